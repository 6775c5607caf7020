//! The flat name of each element of a statechart. No name holds a position, so an edit renames nothing else.

use ir::{ComponentId, Item, Model, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};
use step::{StateId, TransitionId};

use crate::stategraph2::graph::Graph;
use crate::translate::{Part, Scope};
use crate::tree::{Expr, name};

/// What each statechart tells the scheduler.
pub const HAS_CHOSEN: &str = "hasChosen";
pub const MESSAGE_DUE: &str = "messageDue";
pub const NEXT_INSTANT: &str = "nextInstant";
/// The enumeration of the transitions, and its variables for the best one and for the partner of that.
pub const CHOICE: &str = "Choice";
pub const CHOSEN: &str = "chosen";
pub const CHOSEN_PARTNER: &str = "chosenPartner";
pub const FIRING: &str = "firing";
/// The function beside the model.
pub const ACTIONS: &str = "_actions";
pub const OWN_NAMES: &[&str] = &[HAS_CHOSEN, MESSAGE_DUE, NEXT_INSTANT, CHOICE, CHOSEN, CHOSEN_PARTNER, FIRING];

#[derive(Default)]
pub struct Names {
    /// Those of the component and of its regions, in order.
    pub all_variables: Vec<VariableId>,
    pub variables: FxHashMap<VariableId, String>,
    pub places: Vec<String>,
    transitions: Vec<String>,
    /// For each transition, the variable that tells whether it lacks nothing but a partner.
    pub enabled: FxHashMap<TransitionId, String>,
    /// For each clock, the variable that holds the time of its last reset.
    pub resets: FxHashMap<VariableId, String>,
    /// For a transition and a parameter of its trigger, the variable that holds the argument.
    pub received: FxHashMap<(TransitionId, VariableId), String>,
    /// The variables that hold the arguments of raised messages, each with its parameter.
    pub sent: Vec<(String, VariableId)>,
    /// What is sampled or assigned. All else keeps its start value.
    pub changing: FxHashSet<Slot>,
}

/// What actions can use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// Of a clock, the time of its last reset.
    Variable(VariableId),
    /// An argument of the trigger of a transition.
    Received(TransitionId, VariableId),
    /// An argument of a raised message, by its place in [`Names::sent`].
    Sent(usize),
    /// Whether a place is active.
    Place(usize),
}

/// An output or a parameter of the scheduler.
pub fn scheduler(member: &str) -> Expr {
    name("scheduler").field(member)
}

impl Names {
    /// Names from the model come first.
    pub fn new(model: &Model, instance: ComponentId, graph: &Graph, scope: &mut Scope) -> Names {
        let (prefixes, step) = (prefixes(model, instance), &graph.step);
        let mut names = Names { transitions: vec![String::new(); step.transitions().len()], ..Names::default() };
        for variable in model.all_in::<VariableId>(instance) {
            if let Some(Item::Component(owner)) = model[variable].header.owner {
                names.all_variables.push(variable);
                names.variables.insert(variable, scope.claim(&[&prefixes[&owner], model.name(variable)].concat()));
            }
        }
        let prefix = |state: StateId| prefixes[&step[step[state].region].automaton].as_str();
        for (index, place) in graph.places.iter().enumerate() {
            names.places.push(scope.claim(&[prefix(place.state), &place_name(model, graph, index)].concat()));
        }
        for id in graph.transitions() {
            let wanted = [prefix(step[id].source), &transition_name(model, graph, id)].concat();
            names.transitions[id.index()] = scope.claim(&wanted);
        }
        for &clock in names.all_variables.iter().filter(|&&variable| model[variable].kind == VariableKind::Clock) {
            names.resets.insert(clock, scope.claim(&format!("{}_reset", names.variables[&clock])));
        }
        names
    }

    pub fn transition(&self, id: TransitionId) -> &str {
        &self.transitions[id.index()]
    }

    /// A variable or connector of a transition.
    pub fn member(&self, id: TransitionId, member: &str) -> Expr {
        name(self.transition(id)).field(member)
    }

    /// The literal of a transition, or that for none.
    pub fn choice(&self, id: Option<TransitionId>) -> Expr {
        name([CHOICE, id.map_or("none", |id| self.transition(id))].join("."))
    }

    /// Whether the transition is the one to fire, or the partner of that one. `read` spells the variables that tell.
    pub fn is_chosen(&self, graph: &Graph, id: TransitionId, read: impl Fn(&str) -> Expr) -> Expr {
        let is = |variable| read(variable).equals(self.choice(Some(id)));
        match (&graph[id].callers[..], &graph[id].partners[..]) {
            ([], _) => is(CHOSEN),
            (_, []) => is(CHOSEN_PARTNER),
            _ => is(CHOSEN).or(is(CHOSEN_PARTNER)),
        }
    }

    pub fn active(&self, graph: &Graph, state: StateId) -> Expr {
        graph.place_of(state).map_or(Expr::FALSE, |place| self.read(Slot::Place(place), &Part::WHOLE))
    }

    pub fn of_slot(&self, slot: Slot) -> &str {
        match slot {
            Slot::Variable(variable) => self.resets.get(&variable).unwrap_or_else(|| &self.variables[&variable]),
            Slot::Received(transition, parameter) => &self.received[&(transition, parameter)],
            Slot::Sent(index) => &self.sent[index].0,
            Slot::Place(place) => &self.places[place],
        }
    }

    /// The value of `slot` in equations. What actions assign has its value of the last event iteration, which avoids
    /// algebraic loops.
    pub fn read(&self, slot: Slot, part: &Part) -> Expr {
        let whole = name(self.of_slot(slot));
        match slot {
            Slot::Place(_) => whole.field("active"),
            _ if self.changing.contains(&slot) => part.of(whole).pre(),
            _ => part.of(whole),
        }
    }
}

/// The variables of the enumeration [`CHOICE`] that a statechart needs.
pub fn choice_variables(graph: &Graph) -> &'static [&'static str] {
    match graph.transitions().next() {
        None => &[],
        Some(_) if graph.transitions().all(|id| graph[id].partners.is_empty()) => &[CHOSEN],
        Some(_) => &[CHOSEN, CHOSEN_PARTNER],
    }
}

/// Within its region.
pub fn place_name(model: &Model, graph: &Graph, place: usize) -> String {
    let state = model.name(graph.step[graph.places[place].state].location);
    if graph.is_state(place) { state.to_owned() } else { format!("{state}_during") }
}

/// Within its region.
pub fn transition_name(model: &Model, graph: &Graph, id: TransitionId) -> String {
    let name_of = |state: StateId| model.name(graph.step[state].location);
    match graph.step[id].target {
        Some(target) => format!("{}_to_{}", name_of(graph.step[id].source), name_of(target)),
        None => format!("{}_stays", name_of(graph.step[id].source)),
    }
}

/// For each automaton, what stands before the names in it: its own name, and its path if another has that name too.
fn prefixes(model: &Model, instance: ComponentId) -> FxHashMap<ComponentId, String> {
    const LONGEST: usize = 80;
    let automata = model.all_in::<ComponentId>(instance);
    let regions = automata.iter().filter_map(|&automaton| match model[automaton].header.owner {
        Some(Item::Location(state)) => Some((automaton, state)),
        _ => None,
    });
    let mut namesakes: FxHashMap<&str, usize> = FxHashMap::default();
    for (region, _) in regions.clone() {
        *namesakes.entry(model.name(region)).or_default() += 1;
    }

    let mut prefixes: FxHashMap<ComponentId, String> = automata.iter().map(|&it| (it, String::new())).collect();
    for (region, state) in regions {
        let (name, outer) = (model.name(region), model.component_of(state));
        let path = match (namesakes[name], model[outer].locations()) {
            (1, _) => format!("{name}_"),
            (_, [_]) => format!("{}{name}_", prefixes[&outer]),
            _ => format!("{}{}_{name}_", prefixes[&outer], model.name(state)),
        };
        // Of a deep path, the inner part says most.
        let mut kept = path.as_str();
        while let Some((_, inner)) = kept.split_once('_').filter(|_| kept.len() > LONGEST) {
            kept = inner;
        }
        prefixes.insert(region, kept.to_owned());
    }
    prefixes
}
