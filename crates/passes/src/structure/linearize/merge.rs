//! One edge per event. Where several edges are enabled, the first wins.

use ir::{Branch, ExprId, ExprKind, LocationId, Model, Stmt, StmtKind, TypeId, each_stmt};
use source::Span;

use super::uses::{Offer, Participants, Party};
use super::{Step, enabled};
use crate::structure::common::{conjunction, disjunction, negations};
use crate::structure::location_pointers::Pointers;

pub fn edges(model: &mut Model, pointers: &Pointers, it: &Participants) -> Vec<Step> {
    let mut merger = Merger { model, pointers, span: it.span };
    let (mut guards, mut updates) = (Vec::new(), Vec::new());
    if it.is_channel(merger.model) {
        for parties in [&it.senders, &it.receivers] {
            let any: Vec<ExprId> = parties.iter().map(|party| merger.guard(party)).collect();
            guards.push(disjunction(merger.model, &any, it.span));
        }
        let value = merger.sent_value(it);
        updates.extend(merger.updates(&it.senders, None));
        updates.extend(merger.updates(&it.receivers, value));
    }
    for party in &it.synchronisers {
        guards.push(merger.guard(party));
        updates.extend(merger.updates(std::slice::from_ref(party), None));
    }
    // Without a sender the edge is never taken, and nothing can take the place of `?`.
    if it.senders.is_empty() && model[it.event].ty.is_some_and(|ty| ty != TypeId::VOID) {
        updates.clear();
    }
    vec![(conjunction(model, &guards, it.span), updates)]
}

struct Merger<'a> {
    model: &'a mut Model,
    pointers: &'a Pointers,
    span: Span,
}

impl Merger<'_> {
    /// That the automaton can take part.
    fn guard(&mut self, party: &Party) -> ExprId {
        if party.monitors {
            return self.model.bool(true, self.span);
        }
        let mut cases = Vec::new();
        for (location, mut offers) in party.by_location(self.model) {
            offers.dedup_by_key(|offer| offer.edge);
            let guards: Vec<ExprId> =
                offers.iter().map(|offer| conjunction(self.model, &offer.guards, self.span)).collect();
            let any = disjunction(self.model, &guards, self.span);
            cases.push(enabled(self.model, self.pointers, location, &[any]));
        }
        disjunction(self.model, &cases, self.span)
    }

    fn condition(&mut self, location: LocationId, guards: &[ExprId]) -> Vec<ExprId> {
        let guards = if guards.is_empty() { &[self.model.bool(true, self.span)] } else { guards };
        vec![enabled(self.model, self.pointers, location, guards)]
    }

    /// The updates of the first enabled edge among those of `parties`.
    fn updates(&mut self, parties: &[Party], received: Option<ExprId>) -> Vec<Stmt> {
        let Some(assigned) = first_assigned(self.model, parties) else { return Vec::new() };
        let mut branches = Vec::new();
        for party in parties {
            for (location, mut offers) in party.by_location(self.model) {
                for offer in &offers {
                    branches.push((location, offer.guards.clone(), offer.updates_receiving(self.model, received)));
                }
                offers.dedup_by_key(|offer| offer.edge);
                let guards: Vec<_> =
                    offers.iter().filter(|_| party.monitors).map(|offer| offer.guards.clone()).collect();
                let otherwise = party.monitors.then(|| negations(self.model, &guards)).flatten();
                branches.extend(otherwise.map(|guards| (location, guards, Vec::new())));
            }
        }
        if let [(_, _, updates)] = &mut branches[..] {
            return std::mem::take(updates);
        }
        let span = self.span;
        let mut branch = |(location, guards, mut then): (LocationId, Vec<ExprId>, Vec<Stmt>)| {
            // A branch needs an update, and without the branch a later one would be taken.
            if then.is_empty() {
                then.push(
                    self.pointers.move_to(self.model, location, span).unwrap_or(Stmt::assign(assigned, assigned, span)),
                );
            }
            Branch { guards: self.condition(location, &guards), then }
        };
        let branches = branches.into_iter().map(&mut branch).collect();
        vec![Stmt { kind: StmtKind::If { branches, otherwise: Vec::new() }, span }]
    }

    /// `None` for a channel without data.
    fn sent_value(&mut self, it: &Participants) -> Option<ExprId> {
        let locations = it.senders.iter().flat_map(|party| party.by_location(self.model));
        let offers: Vec<&Offer> = locations.flat_map(|(_, offers)| offers).collect();
        let (last, others) = offers.split_last()?;
        let otherwise = last.sent?;
        if others.is_empty() {
            return Some(otherwise);
        }
        let branch =
            |offer: &&Offer| Some(Branch { guards: self.condition(offer.location, &offer.guards), then: offer.sent? });
        let branches = others.iter().map(branch).collect::<Option<_>>()?;
        let ty = self.model[it.event].ty?;
        Some(self.model.expr(ExprKind::If { branches, otherwise }, ty, self.span))
    }
}

/// A reference to the first variable that an edge of `parties` assigns.
fn first_assigned(model: &Model, parties: &[Party]) -> Option<ExprId> {
    let mut first = None;
    let offer = parties.iter().flat_map(|party| &party.offers).find(|offer| !offer.updates.is_empty())?;
    each_stmt(&offer.updates, &mut |update| {
        if let StmtKind::Assign { target, .. } = update.kind {
            first = first.or(model.subexprs(target).find(|&part| model.referent(part).is_some()));
        }
    });
    first
}
