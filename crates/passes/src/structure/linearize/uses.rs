//! Who takes part in each event, and with which edges.

use ir::{Communication, ComponentId, EventId, ExprId, ExprKind, LocationId, Model, Stmt, Uses};
use rustc_hash::FxHashMap;
use source::Span;

use crate::structure::common::{alphabet, events_on, monitored};
use crate::values::fields::by_position;

pub struct Participants {
    pub event: EventId,
    /// Of the first edge with the event.
    pub span: Span,
    pub senders: Vec<Party>,
    pub receivers: Vec<Party>,
    pub synchronisers: Vec<Party>,
}

/// An automaton in one of the three roles.
pub struct Party {
    pub automaton: ComponentId,
    pub monitors: bool,
    /// In the order of the locations.
    pub offers: Vec<Offer>,
}

/// One mention of the event on an edge.
pub struct Offer {
    pub location: LocationId,
    /// The position of the edge in the location.
    pub edge: usize,
    pub guards: Vec<ExprId>,
    pub updates: Vec<Stmt>,
    pub sent: Option<ExprId>,
}

/// Sorted by name, which is the order in which a simulator tries events.
pub fn by_event(model: &Model, automata: &[ComponentId]) -> Vec<Participants> {
    let mut all = FxHashMap::default();
    for &automaton in automata {
        let monitored = monitored(model, automaton);
        for event in alphabet(model, automaton) {
            let party = Party { automaton, monitors: monitored.contains(&event), offers: Vec::new() };
            of(&mut all, event).synchronisers.push(party);
        }
        model[automaton].locations().iter().for_each(|&location| add_offers(model, automaton, location, &mut all));
    }
    let mut all: Vec<Participants> = all.into_values().collect();
    all.iter_mut().filter(|it| it.span.is_none()).for_each(|it| it.span = model[it.event].header.span);
    all.sort_by_cached_key(|participants| model.name_order(participants.event));
    all
}

fn of(all: &mut FxHashMap<EventId, Participants>, event: EventId) -> &mut Participants {
    let (senders, receivers, synchronisers) = Default::default();
    all.entry(event).or_insert(Participants { event, span: Span::NONE, senders, receivers, synchronisers })
}

fn add_offers(model: &Model, automaton: ComponentId, location: LocationId, all: &mut FxHashMap<EventId, Participants>) {
    for (position, edge) in model[location].edges.iter().enumerate() {
        for (event, communication) in events_on(model, edge) {
            let participants = of(all, event);
            participants.span = if participants.span.is_none() { edge.span } else { participants.span };
            let (parties, sent) = match communication {
                Communication::Synchronise => (&mut participants.synchronisers, None),
                Communication::Send(value) => (&mut participants.senders, value),
                Communication::Receive => (&mut participants.receivers, None),
            };
            if parties.last().is_none_or(|party| party.automaton != automaton) {
                parties.push(Party { automaton, monitors: false, offers: Vec::new() });
            }
            let offer =
                Offer { location, edge: position, guards: edge.guards.clone(), updates: edge.updates.clone(), sent };
            parties.last_mut().into_iter().zip([offer]).for_each(|(party, offer)| party.offers.push(offer));
        }
    }
}

impl Participants {
    pub fn is_channel(&self, model: &Model) -> bool {
        model[self.event].ty.is_some()
    }
}

impl Party {
    /// Each location of the automaton, with its edges for the event, each as often as it lists the event.
    pub fn by_location(&self, model: &Model) -> Vec<(LocationId, Vec<&Offer>)> {
        let mut offers = self.offers.iter().peekable();
        let mut offers_in = |location| std::iter::from_fn(|| offers.next_if(|it| it.location == location)).collect();
        model[self.automaton].locations().iter().map(|&location| (location, offers_in(location))).collect()
    }
}

impl Offer {
    /// The updates, with `value` for each `?`.
    pub fn updates_receiving(&self, model: &mut Model, value: Option<ExprId>) -> Vec<Stmt> {
        let mut updates = self.updates.clone();
        if let Some(value) = value {
            updates.map_exprs(&mut |expr| with_received(model, expr, value));
        }
        updates
    }
}

/// The sent tuple may have other field names than the channel, or none, so fields go by position.
fn with_received(model: &mut Model, expr: ExprId, value: ExprId) -> ExprId {
    if !model.subexprs(expr).any(|part| model[part].kind == ExprKind::Received) {
        return expr;
    }
    if model[expr].kind == ExprKind::Received {
        return value;
    }
    let value = model.rewrite(value, &mut by_position);
    model.rewrite(expr, &mut |model, part| match model[part].kind {
        ExprKind::Received => value,
        _ => by_position(model, part),
    })
}
