//! Which state invariants a change can break.

use std::cell::RefCell;

use ir::{ComponentId, EventId, ExprId, ExprKind, Invariant, InvariantKind, Item, LocationId, Model};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definitions, Placed, defined_variable};

#[derive(Default)]
pub struct Readers {
    pub invariants: Vec<Placed>,
    /// The invariants that read a variable or the location of an automaton, and those of a location.
    of_item: FxHashMap<Item, Vec<usize>>,
    /// For each event and invariant, the automaton whose edges on that event can change it.
    changers: RefCell<FxHashMap<(EventId, usize), ComponentId>>,
}

impl Readers {
    pub fn new(model: &Model, definitions: &Definitions) -> Readers {
        let mut readers = Readers::default();
        for component in model.all::<ComponentId>() {
            for (place, invariant) in invariants_in(model, component).filter(|(_, it)| it.kind == InvariantKind::State)
            {
                for item in reads(model, definitions, invariant.predicate).into_iter().chain(place.map(Item::from)) {
                    readers.of_item.entry(item).or_default().push(readers.invariants.len());
                }
                readers.invariants.push((place, invariant.predicate));
            }
        }
        readers
    }

    /// The positions of the invariants that depend on any of `changed`, in order.
    pub fn of(&self, changed: &[Item]) -> Vec<usize> {
        let mut affected: Vec<usize> =
            changed.iter().filter_map(|item| self.of_item.get(item)).flatten().copied().collect();
        affected.sort_unstable();
        affected.dedup();
        affected
    }

    /// Notes that `automaton` can change an invariant on `event`. Returns whether no other one is known to.
    pub fn is_only_changer(&self, invariant: usize, event: EventId, automaton: ComponentId) -> bool {
        *self.changers.borrow_mut().entry((event, invariant)).or_insert(automaton) == automaton
    }
}

/// Those of the component itself, then those of its locations.
pub fn invariants_in(model: &Model, component: ComponentId) -> impl Iterator<Item = (Option<LocationId>, &Invariant)> {
    let located = model[component].locations().iter().map(|&id| (Some(id), &model[id].invariants));
    let all = [(None, &model[component].invariants)].into_iter().chain(located);
    all.flat_map(|(place, invariants)| invariants.iter().map(move |invariant| (place, invariant)))
}

/// The variables and automata that `predicate` reads, also through algebraic variables and derivatives.
fn reads(model: &Model, definitions: &Definitions, predicate: ExprId) -> FxHashSet<Item> {
    let (mut found, mut expanded, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![predicate]);
    while let Some(root) = pending.pop() {
        for expr in model.subexprs(root) {
            match (defined_variable(model, expr), &model[expr].kind) {
                (Some(variable), _) if expanded.insert(variable) => {
                    for &(location, value) in definitions.of(variable) {
                        if let Some(location) = location {
                            found.insert(model.component_of(location).into());
                        }
                        pending.push(value);
                    }
                }
                (_, &ExprKind::Ref(Item::Location(location))) => _ = found.insert(model.component_of(location).into()),
                (_, &ExprKind::Ref(item @ Item::Variable(_))) => _ = found.insert(item),
                _ => {}
            }
        }
    }
    found
}
