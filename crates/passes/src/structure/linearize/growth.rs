//! How many nodes the edges for an event will have.

use ir::{ComponentId, ExprKind, Model, Uses};
use source::Failed;

use super::product::{idle_locations, roles};
use super::uses::{Offer, Participants, Party};
use crate::Context;
use crate::structure::common::edges;
use crate::structure::size;

/// Asking whether an automaton is in one location, as a part of a longer condition.
const LOCATION_TEST: u64 = 8;

/// An edge is copied for each of its events, before anything is combined.
pub fn check_offers(model: &Model, automata: &[ComponentId], context: &mut Context) -> Result<(), Failed> {
    let mut total = 0u64;
    for edge in automata.iter().flat_map(|&automaton| edges(model, automaton)).filter(|edge| edge.events.len() > 1) {
        let size = size::of_text(model, &edge.guards) + size::of_statements(model, &edge.updates);
        total = total.saturating_add(size * edge.events.len() as u64);
        context.check_size(total, "repeating each edge for each of its events", edge.span)?;
    }
    Ok(())
}

/// Each event asks about every location of its automata, and each `?` repeats all that can be sent.
pub fn of_merge(model: &Model, it: &Participants) -> u64 {
    let (mut nodes, mut sent) = (size::EDGE, 0);
    for party in it.senders.iter().chain(&it.receivers).chain(&it.synchronisers) {
        // A monitor also gets a branch with an update for each location.
        let per_location = if party.monitors { 2 * LOCATION_TEST } else { LOCATION_TEST };
        nodes += per_location * model[party.automaton].locations().len() as u64;
        // The guards stand in the guard of the result and in the branch of the updates.
        nodes += party.offers.iter().map(|offer| of_offer(model, offer) + of_condition(model, offer)).sum::<u64>();
    }
    for offer in offers(&it.senders) {
        sent += of_condition(model, offer) + size::of_text(model, &offer.sent);
    }
    let uses: u64 = offers(&it.receivers).map(|offer| received_count(model, offer)).sum();
    nodes.saturating_add(uses.max(1).saturating_mul(sent))
}

/// The number of combinations times their average size.
pub fn of_product(model: &Model, it: &Participants) -> u64 {
    let (mut combinations, mut nodes) = (1u64, size::EDGE);
    // The choices of each role are made even if another role has none.
    let mut all_choices = 0;
    for parties in roles(model, it) {
        let mut count = offers(parties).count() as u64;
        let mut total: u64 = offers(parties).map(|offer| of_offer(model, offer)).sum();
        for party in parties.iter().filter(|party| party.monitors) {
            let idle = idle_locations(model, party).map(|(_, guards)| LOCATION_TEST + size::of_text(model, &guards));
            let idle: u64 = idle.sum();
            (count, total) = (count + u64::from(idle > 0), total + idle);
        }
        combinations = combinations.saturating_mul(count);
        nodes += total.div_ceil(count.max(1));
        all_choices += total;
    }
    let sent = average(&it.senders, |offer| size::of_text(model, &offer.sent));
    nodes += sent * average(&it.receivers, |offer| received_count(model, offer));
    combinations.saturating_mul(nodes).max(all_choices)
}

fn offers(parties: &[Party]) -> impl Iterator<Item = &Offer> {
    parties.iter().flat_map(|party| &party.offers)
}

fn average(parties: &[Party], measure: impl Fn(&Offer) -> u64) -> u64 {
    offers(parties).map(measure).sum::<u64>().div_ceil(offers(parties).count().max(1) as u64)
}

/// That the location of an offer is active and its guards hold.
fn of_condition(model: &Model, offer: &Offer) -> u64 {
    5 + size::of_text(model, &offer.guards)
}

fn of_offer(model: &Model, offer: &Offer) -> u64 {
    of_condition(model, offer) + size::of_statements(model, &offer.updates)
}

fn received_count(model: &Model, offer: &Offer) -> u64 {
    let mut count = 0;
    offer.updates.each_expr(&mut |root| {
        count += model.subexprs(root).filter(|&part| model[part].kind == ExprKind::Received).count() as u64;
    });
    count
}
