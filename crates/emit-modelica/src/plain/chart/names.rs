//! What everything in one statechart is called, in its model and in its step function alike.

use ir::{Edge, LocationId, MessageId, Model, PortId, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};
use step::{RegionId, StateId, Step, TransitionId};

use crate::translate::{Part, References, Scope};
use crate::tree::{Expr, name};

pub struct Chart<'a> {
    pub model: &'a Model,
    pub step: Step,
    pub regions: Vec<RegionNames>,
    /// The literal of each state in the enumeration of its region.
    pub states: Vec<String>,
    pub variables: FxHashMap<VariableId, String>,
    /// For each clock, the variable that holds the time of its last reset.
    pub resets: FxHashMap<VariableId, String>,
    /// Those that an in-port overwrites.
    pub sampled: FxHashSet<VariableId>,
    pub outboxes: FxHashMap<PortId, Outbox>,
    pub inboxes: FxHashMap<(PortId, MessageId), Inbox>,
    /// An argument of the oldest message of a port's buffer.
    pub arguments: FxHashMap<(PortId, VariableId), Expr>,
}

pub struct RegionNames {
    /// It holds the active state.
    pub variable: String,
    pub enumeration: String,
}

/// The fields of the message that a port sends. The kind has the key `None`.
pub type Fields = FxHashMap<Option<VariableId>, Expr>;

pub struct Outbox {
    pub sent: Fields,
    /// A port sends one message per step. If both transitions of a pair raise one, the receiver's waits here.
    pub held: Option<Fields>,
}

/// The buffer that holds a type of message.
#[derive(Clone)]
pub struct Inbox {
    pub oldest_kind: Expr,
    pub taken: Expr,
}

pub fn now() -> Expr {
    name("_now")
}

impl<'a> Chart<'a> {
    pub fn new(model: &'a Model, step: Step, variables: &[VariableId], scope: &mut Scope) -> Chart<'a> {
        // A constant that is handed down, or a flag of a pass, takes no name from what the statechart has itself.
        let is_added = |variable| model.handed_down_from(variable).is_some() || model.auxiliary.contains(&variable);
        let (added, own): (Vec<VariableId>, Vec<VariableId>) =
            variables.iter().partition(|&&variable| is_added(variable));
        let mut variables: FxHashMap<_, _> = own.into_iter().map(|it| (it, scope.claim(model.name(it)))).collect();
        let (mut regions, mut states) = (Vec::new(), vec![String::new(); step.states().len()]);
        for region in step.regions().map(|id| &step[id]) {
            let is_top = region.parent.is_none();
            let variable = scope.claim(if is_top { "state" } else { model.name(region.automaton) });
            let enumeration = if is_top { scope.claim("State") } else { scope.claim(&format!("{variable}_State")) };
            regions.push(RegionNames { variable, enumeration });
            let mut literals = Scope::of_literals().with(&["inactive"]);
            for &state in &region.states {
                states[state.index()] = literals.claim(model.name(step[state].location));
            }
        }
        variables.extend(added.into_iter().map(|it| (it, scope.claim(model.name(it)))));
        let (resets, sampled, outboxes, inboxes, arguments) = Default::default();
        Chart { model, step, regions, states, variables, resets, sampled, outboxes, inboxes, arguments }
    }

    pub fn edge(&self, transition: TransitionId) -> &'a Edge {
        self.step.edge(self.model, transition)
    }

    pub fn state_name(&self, state: StateId) -> &'a str {
        self.model.name(self.step[state].location)
    }

    /// `Source_to_Target`, after the name of the region unless that is the statechart itself.
    pub fn stem(&self, transition: TransitionId) -> String {
        let step::Transition { source, target, region, .. } = self.step[transition];
        let prefix =
            self.step[region].parent.map_or(String::new(), |_| format!("{}_", self.regions[region.index()].variable));
        match target {
            Some(target) => format!("{prefix}{}_to_{}", self.state_name(source), self.state_name(target)),
            None => format!("{prefix}in_{}", self.state_name(source)),
        }
    }

    /// `Source -> Target`, as a chart shows it.
    pub fn title(&self, transition: TransitionId) -> String {
        let step::Transition { source, target, region, .. } = self.step[transition];
        let prefix =
            self.step[region].parent.map_or(String::new(), |_| format!("{}: ", self.regions[region.index()].variable));
        match target {
            Some(target) => format!("{prefix}{} -> {}", self.state_name(source), self.state_name(target)),
            None => format!("{prefix}within {}", self.state_name(source)),
        }
    }

    pub fn active_state(&self, region: RegionId) -> Expr {
        name(&self.regions[region.index()].variable)
    }

    pub fn inactive(&self, region: RegionId) -> Expr {
        name(format!("{}.inactive", self.regions[region.index()].enumeration))
    }

    pub fn literal(&self, state: StateId) -> Expr {
        let region = &self.regions[self.step[state].region.index()];
        name(format!("{}.{}", region.enumeration, self.states[state.index()]))
    }

    pub fn is_active(&self, state: StateId) -> Expr {
        self.active_state(self.step[state].region).equals(self.literal(state))
    }

    pub fn inbox(&self, transition: TransitionId) -> Option<&Inbox> {
        self.inboxes.get(&self.step[transition].awaited?)
    }

    /// For what a transition evaluates, which may read the arguments of its trigger, or else for a state.
    pub fn references(&self, transition: Option<TransitionId>) -> InStep<'_> {
        InStep { chart: self, port: transition.and_then(|it| self.step[it].awaited).map(|(port, _)| port) }
    }
}

/// References in the step function.
pub struct InStep<'c> {
    chart: &'c Chart<'c>,
    port: Option<PortId>,
}

impl References for InStep<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        if let Some(reset) = self.chart.resets.get(&variable) {
            return Some(now() - name(reset));
        }
        match self.port.and_then(|port| self.chart.arguments.get(&(port, variable))) {
            Some(argument) => Some(part.of(argument.clone())),
            None => self.chart.variables.variable(variable, part),
        }
    }

    fn target(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.chart.resets.get(&variable).map(name).or_else(|| self.variable(variable, part))
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        Some(self.chart.is_active(self.chart.step.state_of(location)?))
    }

    fn now(&self) -> Expr {
        now()
    }
}
