//! One edge per combination of edges, which keeps every choice.

use ir::{ExprId, Model, Stmt};
use source::Span;

use super::Step;
use super::uses::{Offer, Participants, Party};
use crate::structure::common::{conjunction, disjunction, negations};
use crate::structure::location_pointers::Pointers;

/// One edge of each of these takes part: each synchroniser, then all senders, then all receivers.
pub fn roles<'a>(model: &Model, it: &'a Participants) -> impl Iterator<Item = &'a [Party]> + use<'a> {
    let channel = it.is_channel(model).then_some([&it.senders[..], &it.receivers[..]]);
    it.synchronisers.chunks(1).chain(channel.into_iter().flatten())
}

/// One way to fill a role. Without an offer it is a monitor that stays where it is.
struct Choice<'a> {
    guards: Vec<ExprId>,
    offer: Option<&'a Offer>,
}

pub fn edges(model: &mut Model, pointers: &Pointers, it: &Participants) -> Vec<Step> {
    let roles: Vec<Vec<Choice>> = roles(model, it).map(|parties| choices(model, pointers, parties, it.span)).collect();
    let mut steps = Vec::new();
    let mut positions = vec![0; roles.len()];
    while let Some(chosen) =
        roles.iter().zip(&positions).map(|(role, &position)| role.get(position)).collect::<Option<Vec<_>>>()
    {
        steps.push(combine(model, &chosen, it.span));
        let Some(last) = (0..roles.len()).rfind(|&role| positions[role] + 1 < roles[role].len()) else { break };
        positions[last] += 1;
        positions[last + 1..].fill(0);
    }
    steps
}

fn combine(model: &mut Model, chosen: &[&Choice], span: Span) -> Step {
    let guards: Vec<ExprId> = chosen.iter().flat_map(|choice| &choice.guards).copied().collect();
    let offers = chosen.iter().filter_map(|choice| choice.offer);
    let sent = offers.clone().find_map(|offer| offer.sent);
    let updates: Vec<Stmt> = offers.flat_map(|offer| offer.updates_receiving(model, sent)).collect();
    (conjunction(model, &guards, span), updates)
}

fn choices<'a>(model: &mut Model, pointers: &Pointers, parties: &'a [Party], span: Span) -> Vec<Choice<'a>> {
    let guarded = |model: &mut Model, location, guards: &[ExprId]| -> Vec<ExprId> {
        let is_active = pointers.has(location).then(|| pointers.is_at(model, location, span));
        is_active.into_iter().chain(guards.iter().copied()).collect()
    };
    let mut choices = Vec::new();
    for party in parties {
        choices.extend(
            party.offers.iter().map(|it| Choice { guards: guarded(model, it.location, &it.guards), offer: Some(it) }),
        );
        let mut idle = Vec::new();
        for (location, guards) in party.monitors.then(|| idle_locations(model, party)).into_iter().flatten() {
            let disabled = negations(model, &guards).unwrap_or_default();
            let guards = guarded(model, location, &disabled);
            idle.push(conjunction(model, &guards, span));
        }
        if !idle.is_empty() {
            choices.push(Choice { guards: vec![disjunction(model, &idle, span)], offer: None });
        }
    }
    choices
}

/// The locations in which no edge for the event is always enabled, with the guards of those edges.
pub fn idle_locations<'a>(
    model: &Model,
    party: &'a Party,
) -> impl Iterator<Item = (ir::LocationId, Vec<Vec<ExprId>>)> + use<'a> {
    let guards = |offers: Vec<&Offer>| offers.iter().map(|offer| offer.guards.clone()).collect::<Vec<_>>();
    let all = party.by_location(model).into_iter().map(move |(location, offers)| (location, guards(offers)));
    all.filter(|(_, guards)| !guards.iter().any(Vec::is_empty))
}
