//! The choice of the next event in `System`: the first possible one by name, and `tau` last.

use ir::{EventId, Time};

use super::draft::Draft;
use super::events::{no_event, received_types};
use super::names::Key;
use crate::limits::round_limit;
use crate::tree::{Component, Definition, Expr, Literal, Type};

pub fn scheduler() -> Component {
    Type::named("Runtime.Sequencer").declare("scheduler")
}

/// Completes `System`, and returns the enumeration `Event`.
pub fn choose_event(system: &mut Draft) -> Definition {
    let (model, events) = (system.here.model, &system.here.facts.events);
    let (mut literals, mut choices) = (vec![Literal::new("none", "")], Vec::new());
    for &event in events.in_order() {
        let mut conditions = system.offers.parties.remove(&event);
        if model[event].ty.is_some() {
            conditions.get_or_insert_default().extend([true, false].map(|sends| channel_side(system, event, sends)));
        }
        let limits = system.offers.limits.remove(&event).unwrap_or_default();
        let condition = conditions.map_or(Expr::FALSE, |all| Expr::all(all.into_iter().chain(limits)));
        choices.push((condition, events.literal(event)));
        literals.push(Literal::new(events.name(event), system.translator.comment_of(event)));
    }
    let offers = std::mem::take(system.offers);
    let mut taus = offers.taus;
    taus.sort_by_key(|&(automaton, _)| events.rank(automaton));
    for (automaton, ready) in taus {
        choices.push((ready, events.literal(automaton)));
        literals.push(Literal::new(events.name(automaton), ""));
    }

    let next = declaration(system, Key::Event).described("The first event that is possible");
    system.class.equate(next.expr(), Expr::choice(choices, no_event()));
    let mut scheduler = scheduler()
        .inner()
        .with("limit", round_limit(model))
        .with("possible", next.expr().differs(no_event()))
        .with("urgent", Expr::any(offers.urgent))
        .with("expired", Expr::any(offers.expired))
        .with("switching", Expr::any(offers.switching));
    if model.conventions.time == Time::Stepped {
        scheduler = scheduler.with("step", model.time_step());
    }
    system.class.declare(next);
    system.class.declare(scheduler);
    Definition::Enumeration(literals, String::new())
}

/// Declares which sender or receiver takes part, and the value. Returns the condition that there is one.
fn channel_side(system: &mut Draft, event: EventId, sends: bool) -> Expr {
    let (model, events) = (system.here.model, &system.here.facts.events);
    let mut parties = system.offers.channels.remove(&(event, sends)).unwrap_or_default();
    parties.sort_by_key(|party| events.rank(party.automaton));

    let first = declaration(system, Key::Party(event, sends));
    let ranks = parties.iter().map(|party| (party.ready.clone(), events.rank(party.automaton).into()));
    system.class.equate(first.expr(), Expr::choice(ranks, 0));
    let is_any_ready = first.expr().greater(0);
    system.class.declare(first.described("The number of the first one that is ready, or 0"));
    if sends {
        for (field, ty) in received_types(model, event).into_iter().enumerate() {
            let value = declaration(system, Key::Value(event, field));
            let default = system.translator.default_value(ty, model[event].header.span);
            let values = parties.iter().map(|party| (party.ready.clone(), party.values[field].clone()));
            system.class.equate(value.expr(), Expr::choice(values, default));
            system.class.declare(value);
        }
    }
    is_any_ready
}

fn declaration(system: &mut Draft, key: Key) -> Component {
    system.here.facts.names.type_of(system.translator, key).declare(system.here.name_of(key))
}
