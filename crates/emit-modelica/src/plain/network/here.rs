//! How a component reads what another one owns: through an input, which the model around it binds.

use std::cell::RefCell;

use ir::{ComponentId, EventId, LocationId, Model, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::names::Key;
use crate::translate::{Scope, Translator};
use crate::tree::{Expr, Name};

/// The model as one component sees it.
pub struct Here<'h> {
    pub model: &'h Model,
    pub facts: &'h Facts<'h>,
    pub id: ComponentId,
    /// The variables that its edges assign.
    pub assigned: FxHashSet<VariableId>,
    scope: RefCell<Scope>,
    inputs: RefCell<Inputs>,
}

#[derive(Default)]
struct Inputs {
    /// In the order of first use.
    inputs: Vec<(Key, Name)>,
    positions: FxHashMap<Key, usize>,
}

impl<'h> Here<'h> {
    pub fn new(translator: &Translator, facts: &'h Facts, id: ComponentId) -> Here<'h> {
        let (model, mut assigned) = (facts.model, FxHashSet::default());
        for edge in model[id].locations().iter().flat_map(|&location| &model[location].edges) {
            model.each_assigned(&edge.updates, &mut |variable| _ = assigned.insert(variable));
        }
        // An empty array has nothing to assign, and rumoca 0.10 fails on the attempt.
        assigned.retain(|&variable| !translator.is_empty_array(model[variable].ty));
        Here { model, facts, id, assigned, scope: RefCell::new(facts.names.take_scope(id)), inputs: RefCell::default() }
    }

    pub fn claim(&self, wanted: &str) -> String {
        self.scope.borrow_mut().claim(wanted)
    }

    pub fn into_inputs(self) -> Vec<(Key, Name)> {
        self.inputs.into_inner().inputs
    }

    pub fn refer(&self, key: Key) -> Expr {
        Expr::Name(self.name_of(key))
    }

    /// The path to `key` if that is in or below this component, and else an input.
    pub fn name_of(&self, key: Key) -> Name {
        let Inputs { inputs, positions } = &mut *self.inputs.borrow_mut();
        if let Some(&position) = positions.get(&key) {
            return inputs[position].1.clone();
        }
        let (model, names) = (self.model, &self.facts.names);
        let mut owner = match key {
            Key::Variable(variable) | Key::Derivative(variable) => model.component_of(variable),
            Key::Location(automaton) => automaton,
            Key::Event | Key::Party(..) | Key::Value(..) => model.root,
        };
        let mut path = vec![names.of(key).expect("all that can be read has a name")];
        while owner != self.id && owner != model.root {
            path.push(names.of_item(owner));
            owner = model.component_of(owner);
        }
        path.reverse();
        let path = path.join(".");
        if owner == self.id {
            return path.into();
        }
        let input = Name::from(if key == Key::Event { path } else { self.claim(&path) });
        positions.insert(key, inputs.len());
        inputs.push((key, input.clone()));
        input
    }

    pub fn is_at(&self, location: LocationId) -> Expr {
        let automaton = self.model.component_of(location);
        if self.model[automaton].locations().len() == 1 {
            return Expr::TRUE;
        }
        self.refer(Key::Location(automaton)).equals(self.facts.names.literal(self.model, location))
    }

    pub fn happens(&self, event: EventId) -> Expr {
        self.refer(Key::Event).equals(self.facts.events.literal(event))
    }
}
