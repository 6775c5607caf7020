//! How an automaton takes part in each event: what it tells `System`, and which edge it takes when the event is chosen.

use ir::{Communication, EventId, ExprId, ExprKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Party};
use super::edges::NamedEdge;
use super::events::{event_of, received_types};
use super::here::Here;
use super::names::Key;
use super::view::View;
use crate::tree::{Expr, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Tau,
    Synchronises(EventId),
    /// The same, but it goes along without an edge.
    Monitors(EventId),
    /// As the sender, or else as the receiver.
    Communicates(EventId, bool),
}

/// An edge in one role, and the value that it sends.
type Use<'e> = (&'e NamedEdge<'e>, Option<ExprId>);

/// Tells `System` what the automaton is ready for. Returns each literal of `Edge` behind the condition to take it.
pub fn offer(draft: &mut Draft, edges: &[NamedEdge]) -> Vec<(Expr, Expr)> {
    let mut choices = Vec::new();
    for (role, uses) in roles(draft.here, edges) {
        let is_chosen = offer_role(draft, role, &uses);
        choices.extend(uses.iter().map(|(edge, _)| (is_chosen.and(&edge.possible), edge.literal())));
    }
    choices
}

/// In the order of the alphabet, then of first use.
fn roles<'e>(here: &Here, edges: &'e [NamedEdge]) -> Vec<(Role, Vec<Use<'e>>)> {
    let model = here.model;
    let Some(automaton) = model[here.id].automaton() else { return Vec::new() };
    let listed =
        |list: &ir::EventList| list.events.iter().filter_map(|&event| event_of(model, event)).collect::<Vec<_>>();
    let monitored: Option<FxHashSet<EventId>> =
        automaton.monitors.as_ref().map(|list| listed(list).into_iter().collect());
    let synchronising = |event| match &monitored {
        Some(monitored) if monitored.is_empty() || monitored.contains(&event) => Role::Monitors(event),
        _ => Role::Synchronises(event),
    };

    let (mut roles, mut positions) = (Vec::new(), FxHashMap::default());
    let mut add = |role: Role, used: Option<Use<'e>>| {
        let position = *positions.entry(role).or_insert_with(|| {
            roles.push((role, Vec::new()));
            roles.len() - 1
        });
        roles[position].1.extend(used);
    };
    for event in automaton.alphabet.iter().flat_map(listed) {
        add(synchronising(event), None);
    }
    for named in edges {
        if named.edge.events.is_empty() {
            add(Role::Tau, Some((named, None)));
        }
        for used in &named.edge.events {
            let (role, value) = match (used.event.and_then(|event| event_of(model, event)), used.communication) {
                (None, _) => (Role::Tau, None),
                (Some(event), Communication::Synchronise) => (synchronising(event), None),
                (Some(event), Communication::Send(value)) => (Role::Communicates(event, true), value),
                (Some(event), Communication::Receive) => (Role::Communicates(event, false), None),
            };
            add(role, Some((named, value)));
        }
    }
    roles
}

/// Returns the condition that the automaton is given the role.
fn offer_role(draft: &mut Draft, role: Role, uses: &[Use]) -> Expr {
    let (here, events) = (draft.here, &draft.here.facts.events);
    let stem = match role {
        Role::Tau => "tau",
        Role::Synchronises(event) | Role::Monitors(event) | Role::Communicates(event, _) => here.model.name(event),
    };
    let declaration = Type::BOOLEAN.declare(here.claim(&format!("{stem}_ready")));
    let is_ready = declaration.expr();
    draft.class.equate(&is_ready, Expr::any(uses.iter().map(|(edge, _)| edge.possible.clone())));
    let ready = draft.publish(declaration);
    match role {
        Role::Tau => {
            draft.offers.taus.push((here.id, ready));
            here.refer(Key::Event).equals(events.literal(here.id))
        }
        Role::Synchronises(event) => {
            draft.offers.parties.entry(event).or_default().push(ready);
            here.happens(event)
        }
        Role::Monitors(event) => {
            // A monitor must take an enabled edge, so it blocks the event if invariants forbid each.
            let enabled = Expr::any(uses.iter().filter_map(|(edge, _)| edge.enabled.clone()));
            let mut consent = Expr::TRUE;
            if !enabled.is_false() {
                let allowed = Type::BOOLEAN.declare(here.claim(&format!("{stem}_allowed")));
                consent = draft.publish(allowed.bound_to(is_ready.or(!enabled)));
            }
            draft.offers.parties.entry(event).or_default().push(consent);
            here.happens(event)
        }
        Role::Communicates(event, sends) => {
            let values = if sends { sent_values(draft, event, uses) } else { Vec::new() };
            draft.offers.channels.entry((event, sends)).or_default().push(Party { automaton: here.id, ready, values });
            let is_party = here.refer(Key::Party(event, sends)).equals(events.rank(here.id));
            here.happens(event).and(is_party)
        }
    }
}

/// Declares what the first possible edge sends, and returns how `System` refers to those variables.
fn sent_values(draft: &mut Draft, event: EventId, uses: &[Use]) -> Vec<Expr> {
    let (model, view, mut paths) = (draft.here.model, View::of(draft.here), Vec::new());
    let (types, span) = (received_types(model, event), model[event].header.span);
    for (field, &ty) in types.iter().enumerate() {
        let (translator, mut cases) = (&mut *draft.translator, Vec::new());
        for (edge, value) in uses.iter().filter_map(|&(edge, value)| Some((edge, value?))) {
            let part = if let ExprKind::Tuple(fields) = &model[value].kind { fields[field] } else { value };
            if part == value && types.len() > 1 {
                translator.refuse(model[value].span, "this tuple on a channel", "list its fields, as in `(a, b)`");
            }
            cases.push((edge.possible.clone(), translator.provided(&edge.possible, |it| it.expr(part, &view))));
        }
        let sent = translator.type_of(ty, span).declare(draft.here.claim(&format!("{}_sent", model.name(event))));
        draft.class.equate(sent.expr(), Expr::choice(cases, translator.default_value(ty, span)));
        paths.push(draft.publish(sent));
    }
    paths
}
