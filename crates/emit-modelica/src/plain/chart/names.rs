//! The regions and transitions of one statechart, and what everything in it is called.

use std::ops::Range;

use ir::{ComponentId, Edge, ExprId, LocationId, MessageId, Model, PortId, VariableId};
use rustc_hash::FxHashMap;

use super::clocks;
use crate::plain::declare::relation;
use crate::syntax::clocks::as_constraint;
use crate::syntax::{Code, Level, Printer, References, Scope};

pub struct Region {
    pub automaton: ComponentId,
    /// The region around it, and the state that holds it.
    pub parent: Option<(usize, LocationId)>,
    /// The variable that holds the active state.
    pub name: String,
    /// Its enumeration.
    pub class: String,
}

pub struct Transition<'a> {
    pub edge: &'a Edge,
    pub region: usize,
    /// A literal of the enumeration `Transition`.
    pub name: String,
}

pub struct State {
    pub region: usize,
    pub literal: String,
    /// Its own transitions.
    pub own: Range<usize>,
    /// The first transition after those of the state and of all that is nested in it.
    pub end: usize,
}

/// The variables of a port that sends.
pub struct Sender {
    pub count: String,
    pub latest: String,
    pub previous: Option<String>,
}

/// A message type, and the variables of the buffer that holds it.
#[derive(Clone)]
pub struct Receiver {
    /// The constant of the message type.
    pub constant: String,
    pub oldest: String,
    pub taken: String,
    /// Where the memory keeps `taken`.
    pub position: i64,
}

/// Regions and transitions are in the order in which they rank.
#[derive(Default)]
pub struct Chart<'a> {
    pub regions: Vec<Region>,
    pub transitions: Vec<Transition<'a>>,
    /// Whether any transition has a channel.
    pub is_paired: bool,
    /// The function that finds the partner of such a transition.
    pub partner: String,
    pub states: FxHashMap<LocationId, State>,
    pub variables: FxHashMap<VariableId, String>,
    /// For each clock, the variable that holds the time of its last reset.
    pub resets: FxHashMap<VariableId, String>,
    pub senders: FxHashMap<PortId, Sender>,
    pub receivers: FxHashMap<(PortId, MessageId), Receiver>,
    /// For each port, the variable that holds an argument of its oldest message.
    pub arguments: FxHashMap<(PortId, VariableId), String>,
}

impl<'a> Chart<'a> {
    /// `names` holds the names of the model, and `literals` those of the transitions.
    pub fn add_region(
        &mut self,
        model: &'a Model,
        automaton: ComponentId,
        parent: Option<(usize, LocationId)>,
        names: &mut Scope,
        literals: &mut Scope,
    ) {
        let name = names.claim(if parent.is_some() { model.name(automaton) } else { "state" });
        let (class, prefix) = match parent {
            Some(_) => (names.claim(&format!("{name}_State")), format!("{name}_")),
            None => (names.claim("State"), String::new()),
        };
        let region = self.regions.len();
        self.regions.push(Region { automaton, parent, name, class });
        let mut state_names = Scope::of_literals().with(&["inactive"]);
        for &state in model[automaton].locations() {
            let first = self.transitions.len();
            for edge in &model[state].edges {
                let source = model.name(state);
                let name = literals.claim(&match edge.target {
                    Some(target) => format!("{prefix}{source}_to_{}", model.name(target)),
                    None => format!("{prefix}in_{source}"),
                });
                self.is_paired |= edge.transition.synchronisation.is_some();
                self.transitions.push(Transition { edge, region, name });
            }
            let own = first..self.transitions.len();
            for nested in &model[state].state.regions {
                ir::deep(|| self.add_region(model, nested.automaton, Some((region, state)), names, literals));
            }
            let literal = state_names.claim(model.name(state));
            self.states.insert(state, State { region, literal, own, end: self.transitions.len() });
        }
    }

    /// The full name of the literal of a state.
    pub fn literal(&self, state: LocationId) -> String {
        let state = &self.states[&state];
        format!("{}.{}", self.regions[state.region].class, state.literal)
    }

    pub fn is_active(&self, state: LocationId) -> Code {
        relation(format!("{} == {}", self.regions[self.states[&state].region].name, self.literal(state)))
    }

    /// For a transition with a trigger: that this is the oldest message of its buffer.
    pub fn has_trigger(&self, edge: &Edge) -> Option<Code> {
        let trigger = edge.transition.trigger.as_ref()?;
        Some(match trigger.port.and_then(|port| self.receivers.get(&(port, trigger.message))) {
            Some(receiver) => relation(format!("{}[1] == {}", receiver.oldest, receiver.constant)),
            None => Code::primary("false"),
        })
    }

    /// For the actions of states.
    pub fn in_step(&self) -> InStep<'_> {
        InStep { chart: self, port: None }
    }

    /// For what a transition evaluates, which may read the arguments of its trigger.
    pub fn in_transition(&self, edge: &Edge) -> InStep<'_> {
        InStep { chart: self, port: edge.transition.trigger.as_ref().and_then(|trigger| trigger.port) }
    }
}

impl Transition<'_> {
    pub fn literal(&self) -> String {
        format!("Transition.{}", self.name)
    }

    /// Whether it is the second of a pair.
    pub fn receives(&self) -> bool {
        self.edge.transition.synchronisation.as_ref().is_some_and(|synchronisation| !synchronisation.sends)
    }

    /// Whether the step function has chosen it.
    pub fn fires(&self) -> Code {
        relation(format!("{} == {}", if self.receives() { "_second" } else { "_first" }, self.literal()))
    }
}

/// References in the model, outside its step function.
impl References for Chart<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.variables.get(&variable).map(|name| Code::primary(format!("{name}{part}")))
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        self.states.contains_key(&location).then(|| self.is_active(location))
    }
}

/// References in the step function.
pub struct InStep<'c> {
    pub chart: &'c Chart<'c>,
    port: Option<PortId>,
}

impl References for InStep<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        if let Some(reset) = self.chart.resets.get(&variable) {
            return Some(Code::new(format!("_now - {reset}"), Level::Sum));
        }
        match self.port.and_then(|port| self.chart.arguments.get(&(port, variable))) {
            Some(argument) => Some(Code::primary(format!("{argument}{part}"))),
            None => self.chart.variable(variable, part),
        }
    }

    fn target(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.chart.resets.get(&variable).map(Code::primary).or_else(|| self.variable(variable, part))
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        self.chart.location(location)
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        let constraint = as_constraint(printer.model, expr)?;
        Some(clocks::holds(printer, &constraint, self))
    }
}
