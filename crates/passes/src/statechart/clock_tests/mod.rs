//! Writes the tolerance into each comparison of a clock, and lists the instants that a run must visit as alarms.
//!
//! ```text
//! Idle -> Busy   when c > 5 s                    invariant c <= 6 s
//! ```
//! becomes
//! ```text
//! Idle -> Busy   if c >= 5 + justAfter - tolerance, alarm at c = 5 + justAfter
//! invariant c < 6 + margin - tolerance, alarm at c = 6 + margin
//! ```

mod alarms;
mod tolerance;

use ir::*;
use source::{Diagnostic, Diagnostics, Failed};

use self::alarms::Alarms;
use self::tolerance::{Slack, Tolerances, as_constraint};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "lower-clock-tests",
    contract: include_str!("../../../../../specs/passes/lower-clock-tests.md"),
    refuses: &[
        Construct::ComponentTypes,
        Construct::Schemas,
        Construct::Deadlines,
        Construct::EntryPoints,
        Construct::ExitPoints,
        Construct::DoActions,
        Construct::Choices,
        Construct::Holes,
        Construct::OuterVariables,
    ],
    removes: &[Construct::ClockTests],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut tolerances = Tolerances::default();
    for state in model.all::<LocationId>() {
        if !model.has_clock_tests(state) {
            continue;
        }
        let mut edges = std::mem::take(&mut model[state].edges);
        for edge in edges.iter_mut() {
            refuse_calculations(model, edge, context.diagnostics);
            lower_transition(model, &mut tolerances, edge);
        }
        model[state].edges = edges;
        lower_state(model, &mut tolerances, state);
    }
    Ok(())
}

/// No alarm could tell when such a condition changes.
fn refuse_calculations(model: &Model, edge: &Edge, diagnostics: &mut Diagnostics) {
    let bounds = edge.transition.clock_constraints.iter().map(|constraint| constraint.bound);
    for root in edge.guards.iter().copied().chain(selector(edge)).chain(bounds) {
        let compared = model.subexprs(root).filter(|&expr| as_constraint(model, expr).is_some()).count();
        if model.subexprs(root).filter_map(|expr| model.clock_of(expr)).count() > compared {
            let message = "Modelica cannot express a condition that calculates with a clock";
            let error = Diagnostic::error(model[root].span, message);
            diagnostics.push(error.with_hint("compare the clock itself with a bound"));
        }
    }
}

fn selector(edge: &Edge) -> Option<ExprId> {
    edge.transition.synchronisation.as_ref()?.selector
}

/// The constraints become the first guards, since they are tested first.
fn lower_transition(model: &mut Model, tolerances: &mut Tolerances, edge: &mut Edge) {
    let mut alarms = Alarms::new(model, tolerances);
    let mut guards = Vec::new();
    for constraint in std::mem::take(&mut edge.transition.clock_constraints) {
        alarms.add_for_constraint(&constraint);
        guards.push(alarms.assume_constraint(&constraint));
    }
    for &guard in &edge.guards {
        alarms.add_for_comparisons(guard);
        guards.push(alarms.assume_guard(guard));
    }
    if let Some(selector) = selector(edge) {
        alarms.add_for_comparisons(selector);
    }
    let alarms = alarms.found;

    edge.guards = guards;
    let transition = &mut *edge.transition;
    transition.synchronisation.map_exprs(&mut |selector| tolerances.lower(model, selector));
    transition.raise.map_exprs(&mut |argument| tolerances.lower(model, argument));
    lower_action(model, tolerances, &mut transition.effect.action);
    transition.alarms = alarms;
}

fn lower_state(model: &mut Model, tolerances: &mut Tolerances, id: LocationId) {
    let mut invariants = std::mem::take(&mut model[id].invariants);
    let mut state = std::mem::take(&mut model[id].state);
    for invariant in invariants.iter_mut() {
        let (predicate, alarms) = lower_invariant(model, tolerances, invariant.predicate);
        invariant.predicate = predicate;
        state.alarms.extend(alarms);
    }
    if !state.is_default() {
        lower_action(model, tolerances, &mut state.entry.action);
        lower_action(model, tolerances, &mut state.exit.action);
    }
    (model[id].invariants, model[id].state) = (invariants, state);
}

/// Like `c <= b`, `c < b` lets a transition fire at `b`. So both are found violated at a later instant.
fn lower_invariant(model: &mut Model, tolerances: &mut Tolerances, predicate: ExprId) -> (ExprId, Vec<Alarm>) {
    match as_constraint(model, predicate) {
        Some(limit @ ClockConstraint { comparison: BinaryOp::Less | BinaryOp::LessEqual, clock, .. }) => {
            let bound = tolerances.lower(model, limit.bound);
            let after = tolerances.shifted(model, bound, BinaryOp::Add, Slack::Margin);
            let reading = tolerance::reading(model, clock, limit.span);
            let predicate = tolerances.comparison(model, reading, BinaryOp::Less, after, limit.span);
            (predicate, vec![Alarm { clock, after, provided: Vec::new() }])
        }
        _ => {
            let mut alarms = Alarms::new(model, tolerances);
            alarms.add_for_comparisons(predicate);
            let alarms = alarms.found;
            (tolerances.lower(model, predicate), alarms)
        }
    }
}

/// A reset stands outside any `if` or loop.
fn lower_action(model: &mut Model, tolerances: &mut Tolerances, action: &mut [Stmt]) {
    for stmt in action {
        if model.clock_reset_by(stmt).is_none() {
            stmt.map_exprs(&mut |expr| tolerances.lower(model, expr));
        }
    }
}
