//! What the invariants of a component say about the present state.

use ir::{InvariantKind, Item};

use super::after::implication;
use super::at_bound::AtBound;
use super::draft::Draft;
use super::events::event_of;
use super::readers::invariants_in;
use super::view::View;
use crate::translate::References;
use crate::tree::{Equation, Expr, Type, call, name};

/// Returns the conditions under which a state invariant is broken.
pub fn declare(draft: &mut Draft) -> Vec<Expr> {
    let (here, view, mut expired) = (draft.here, View::of(draft.here), Vec::new());
    let model = here.model;
    for (place, invariant) in invariants_in(model, here.id) {
        let (applies, predicate) = (place.map_or(Expr::TRUE, |location| here.is_at(location)), invariant.predicate);
        let can_fail = model.can_fail(predicate);
        let mut translate = |view: &dyn References| draft.translator.provided(&applies, |it| it.expr(predicate, view));
        let (event, holds) = match invariant.kind {
            InvariantKind::Needs(event) => (event, translate(&view)),
            InvariantKind::Disables(event) => (event, !translate(&view)),
            InvariantKind::State | InvariantKind::Obligation | InvariantKind::Claim => {
                let fails = !translate(&AtBound::new(view, predicate, true));
                let fails = if can_fail { applies.and_then(fails) } else { applies.and(fails) };
                if invariant.kind == InvariantKind::Claim {
                    claim(draft, place.map_or(here.id.into(), Item::from), fails);
                } else {
                    expired.push(fails);
                }
                continue;
            }
        };
        if let Some(event) = event_of(model, event) {
            let allowed = Type::BOOLEAN.declare(here.claim(&format!("{}_allowed", model.name(event))));
            let allowed = draft.publish(allowed.bound_to(implication(applies, holds, can_fail)));
            draft.offers.limits.entry(event).or_default().push(allowed);
        }
    }
    expired
}

/// A claim counts when an instant has settled. A sampled guard lets a run step past it, so then it is no fault.
fn claim(draft: &mut Draft, owner: Item, fails: Expr) {
    let declaration = Type::BOOLEAN.declare(draft.here.claim("claim_broken")).starting_at(false);
    let broken = declaration.expr();
    draft.class.declare(declaration.bound_to(broken.pre().or(name("scheduler.settled").and(fails))));
    let message = Expr::string(format!("A claim of {} does not hold.", draft.here.model.qualified_name(owner)));
    let holds = (!broken).or(name("scheduler.step").greater(0));
    draft.class.equations.push(Equation::Call(call("assert", [holds, message, name("AssertionLevel.warning")])));
}
