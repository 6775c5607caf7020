//! The events in the order in which they are tried, and their literals in the enumeration `Event`.

use ir::{ComponentId, EventId, ExprId, Item, Model, Type, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::readers::invariants_in;
use crate::translate::Scope;
use crate::tree::{Expr, name};

pub struct Events {
    events: Vec<EventId>,
    literals: FxHashMap<Item, String>,
    /// The place of each automaton in the order of their names, from 1.
    ranks: FxHashMap<ComponentId, usize>,
    /// The events that need a second party or an invariant to agree.
    shared: FxHashSet<EventId>,
    /// False if nothing can happen but the passing of time.
    pub has_scheduler: bool,
}

impl Events {
    pub fn new(model: &Model) -> Events {
        let (mut events, mut automata) = (model.all::<EventId>(), model.automata());
        events.sort_by_cached_key(|&event| model.name_order(event));
        automata.sort_by_cached_key(|&automaton| model.name_order(automaton));
        let mut scope = Scope::of_literals().with(&["none"]);
        let named = events.iter().map(|&event| (Item::from(event), model.qualified_name(event)));
        let taus = automata.iter().map(|&id| (id.into(), format!("{}_tau", model.qualified_name(id))));
        let literals = named.chain(taus).map(|(item, name)| (item, scope.claim(&name))).collect();
        let acts = |item| match item {
            Item::Location(id) => model[id].urgent || !model[id].edges.is_empty() || !model[id].invariants.is_empty(),
            // An event that has only monitors needs no edge.
            Item::Component(id) => {
                !model[id].invariants.is_empty() || model[id].automaton().is_some_and(|it| it.alphabet.is_some())
            }
            _ => false,
        };
        let has_scheduler = model.items_in(model.root).into_iter().any(acts);
        Events {
            events,
            literals,
            ranks: automata.into_iter().zip(1..).collect(),
            shared: shared(model),
            has_scheduler,
        }
    }

    pub fn in_order(&self) -> &[EventId] {
        &self.events
    }

    /// Of the literal of an event, or of that of an automaton's `tau`.
    pub fn name(&self, item: impl Into<Item>) -> &str {
        &self.literals[&item.into()]
    }

    pub fn literal(&self, item: impl Into<Item>) -> Expr {
        name(format!("Event.{}", self.name(item)))
    }

    pub fn rank(&self, automaton: ComponentId) -> usize {
        self.ranks[&automaton]
    }

    pub fn is_shared(&self, event: EventId) -> bool {
        self.shared.contains(&event)
    }
}

/// The literal that says that none is possible.
pub fn no_event() -> Expr {
    name("Event.none")
}

fn shared(model: &Model) -> FxHashSet<EventId> {
    let (mut shared, mut first_users) = (FxHashSet::default(), FxHashMap::default());
    for id in model.all::<ComponentId>() {
        let edges = model[id].locations().iter().flat_map(|&location| &model[location].edges);
        let on_edges = edges.flat_map(|edge| &edge.events).filter_map(|used| used.event);
        let alphabet = model[id].automaton().and_then(|automaton| automaton.alphabet.as_ref());
        let used = on_edges.chain(alphabet.into_iter().flat_map(|list| list.events.iter().copied()));
        for event in used.filter_map(|event| event_of(model, event)) {
            if *first_users.entry(event).or_insert(id) != id || model[event].ty.is_some() {
                shared.insert(event);
            }
        }
        shared.extend(invariants_in(model, id).filter_map(|(_, invariant)| event_of(model, invariant.kind.event()?)));
    }
    shared
}

pub fn event_of(model: &Model, reference: ExprId) -> Option<EventId> {
    model.referent(reference)?.try_into().ok()
}

/// The types of the variables that carry a value over a channel: one per field of a tuple.
pub fn received_types(model: &Model, event: EventId) -> Vec<TypeId> {
    match model[event].ty.map(|ty| (ty, &model[model.resolve_type(ty)])) {
        None | Some((_, Type::Void)) => Vec::new(),
        Some((_, Type::Tuple(fields))) => fields.iter().map(|field| field.ty).collect(),
        Some((ty, _)) => vec![ty],
    }
}
