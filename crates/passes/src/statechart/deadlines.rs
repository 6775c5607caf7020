//! Turns each deadline into a state in which the region waits.
//!
//! ```text
//! Idle -> Busy   on start(n) / count := n   within [1 s, 3 s]
//! ```
//! becomes
//! ```text
//! Idle -> Idle_to_Busy   on start(n) / Idle_to_Busy_n := n, reset waited
//! Idle_to_Busy -> Busy   when waited >= 1 s, not urgent / count := Idle_to_Busy_n      invariant waited <= 3 s
//! ```

use ir::*;
use source::Failed;

use super::build::{Members, at_least};
use super::waiting::{Firing, split};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "lower-deadlines",
    contract: include_str!("../../../../specs/passes/lower-deadlines.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas],
    removes: &[Construct::Deadlines],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut members = Members::default();
    for source in model.all::<LocationId>() {
        let mut edges = std::mem::take(&mut model[source].edges);
        for edge in edges.iter_mut().filter(|edge| !edge.transition.deadlines.is_empty()) {
            lower(model, &mut members, source, edge, context.options.timing);
        }
        model[source].edges = edges;
    }
    Ok(())
}

fn lower(model: &mut Model, members: &mut Members, source: LocationId, start: &mut Edge, timing: Timing) {
    let firing = Firing::of(model, source, start);
    let waiting = firing.add_state(model, members, start.span);
    let mut finish = split(start);
    let copying = firing.keep_arguments(model, members, start.transition.trigger.as_ref(), &mut finish);
    start.transition.effect.action = copying;
    start.target = Some(waiting);

    let deadlines = std::mem::take(&mut finish.transition.deadlines);
    for &Deadline { clock, bounds, span } in &deadlines {
        let clock = clock.unwrap_or_else(|| {
            let clock = members.region_clock(model, firing.region, "waited", span);
            start.transition.effect.resets.push(clock);
            clock
        });
        finish.transition.clock_constraints.extend(bounds.choose(timing).map(|bound| at_least(clock, bound, span)));
        if timing == Timing::Earliest && deadlines.len() == 1 && leaves_freedom(model, bounds) {
            finish.urgent = false;
            let limit = latest(model, bounds).map(|limit| {
                let clock = model.reference(clock, span);
                Invariant::new(InvariantKind::Obligation, model.predicate(BinaryOp::LessEqual, clock, limit), span)
            });
            model[waiting].invariants.extend(limit);
        }
    }
    model[waiting].edges.push(finish);
}

fn seconds(model: &Model, bound: Option<ExprId>) -> Option<f64> {
    match bound.map(|bound| &model[bound].kind) {
        None => Some(0.0),
        Some(&ExprKind::Real { value, .. }) => Some(value),
        Some(_) => None,
    }
}

fn leaves_freedom(model: &Model, bounds: TimeBounds) -> bool {
    match (seconds(model, bounds.lower), seconds(model, bounds.upper)) {
        (Some(lower), Some(upper)) => bounds.upper.is_none() || lower < upper,
        _ => true,
    }
}

/// The upper bound, kept from falling below the lower one, where it would stop a run that the source allows.
fn latest(model: &mut Model, bounds: TimeBounds) -> Option<ExprId> {
    let upper = bounds.upper?;
    let known = seconds(model, bounds.lower).is_some() && seconds(model, bounds.upper).is_some();
    let Some(lower) = bounds.lower.filter(|_| !known) else { return Some(upper) };
    Some(model.expr(ExprKind::Builtin(Builtin::Max, Box::new([lower, upper])), TypeId::REAL, model[upper].span))
}
