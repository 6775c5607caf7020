//! Comparisons of clocks, and the next instant at which one changes.
//!
//! Times less than 1 ns apart are equal, and `c > b` first holds 10 ns after `b`.

use ir::{BinaryOp, ClockConstraint, Edge, ExprId, ExprKind, Model, VariableId, VariableKind};

use super::names::{Chart, InStep};
use crate::plain::declare::{Branches, relation};
use crate::syntax::{Code, Level, Lines, Printer};

fn clock(model: &Model, expr: ExprId) -> Option<VariableId> {
    VariableId::try_from(model.referent(expr)?).ok().filter(|&variable| model[variable].kind == VariableKind::Clock)
}

/// `expr` as a constraint, if it compares a clock.
pub fn as_constraint(model: &Model, expr: ExprId) -> Option<ClockConstraint> {
    use BinaryOp::*;
    let ExprKind::Binary(op, left, right) = model[expr].kind else { return None };
    let mirrored = match op {
        Less => Greater,
        LessEqual => GreaterEqual,
        Greater => Less,
        GreaterEqual => LessEqual,
        Equal | NotEqual => op,
        _ => return None,
    };
    let (clock, comparison, bound) = match clock(model, left) {
        Some(clock) => (clock, op, right),
        None => (clock(model, right)?, mirrored, left),
    };
    Some(ClockConstraint { clock, comparison, bound, span: model[expr].span })
}

pub fn holds(printer: &mut Printer, constraint: &ClockConstraint, references: &InStep) -> Code {
    let bound = printer.expr(constraint.bound, references).at(Level::Sum);
    let reset = &references.chart.resets[&constraint.clock];
    let compare = |op: &str, slack: &str| relation(format!("_now - {reset} {op} {bound} {slack}"));
    match constraint.comparison {
        BinaryOp::Less => compare("<", "- 1e-9"),
        BinaryOp::LessEqual => compare("<=", "+ 1e-9"),
        BinaryOp::GreaterEqual => compare(">=", "- 1e-9"),
        BinaryOp::Greater => compare(">=", "+ 9e-9"),
        BinaryOp::Equal => Code::all([compare(">=", "- 1e-9"), compare("<=", "+ 1e-9")]),
        _ => Code::any([compare("<", "- 1e-9"), compare(">=", "+ 9e-9")]),
    }
}

/// Lowers `_wake` to each instant at which a transition out of an active state may become enabled.
pub fn find_next_instant(printer: &mut Printer, chart: &Chart, out: &mut Lines) {
    let model = printer.model;
    for region in &chart.regions {
        let mut states = Branches::default();
        for &state in model[region.automaton].locations() {
            let mut instants: Vec<String> =
                model[state].edges.iter().flat_map(|edge| instants(printer, chart, edge)).collect();
            instants.dedup();
            if !instants.is_empty() {
                states.add(out, chart.is_active(state));
                instants
                    .iter()
                    .for_each(|instant| out.line(format_args!("_wake := Runtime._sooner(_now, _wake, {instant});")));
            }
        }
        states.end(out);
    }
}

fn instants(printer: &mut Printer, chart: &Chart, edge: &Edge) -> Vec<String> {
    let (model, references) = (printer.model, chart.in_transition(edge));
    let mut constraints = edge.transition.clock_constraints.clone();
    // A comparison in a guard may stand under a negation, so both its instants count.
    let selector = edge.transition.synchronisation.as_ref().and_then(|synchronisation| synchronisation.selector);
    let bounds = constraints.iter().map(|constraint| constraint.bound);
    let roots: Vec<ExprId> = edge.guards.iter().copied().chain(selector).chain(bounds).collect();
    for root in roots {
        let compared: Vec<ClockConstraint> =
            model.subexprs(root).filter_map(|expr| as_constraint(model, expr)).collect();
        if model.subexprs(root).filter(|&expr| clock(model, expr).is_some()).count() > compared.len() {
            printer.refuse(
                model[root].span,
                "a condition that calculates with a clock",
                "compare the clock itself with a bound",
            );
        }
        for constraint in compared {
            let changes = [BinaryOp::GreaterEqual, BinaryOp::Greater];
            constraints.extend(changes.map(|comparison| ClockConstraint { comparison, ..constraint }));
        }
    }
    let instant = |constraint: ClockConstraint| {
        let later = match constraint.comparison {
            BinaryOp::GreaterEqual | BinaryOp::Equal => "",
            BinaryOp::Greater | BinaryOp::NotEqual => " + 1e-8",
            _ => return None,
        };
        let bound = printer.expr(constraint.bound, &references).at(Level::Product);
        Some(format!("{} + {bound}{later}", chart.resets[&constraint.clock]))
    };
    constraints.into_iter().filter_map(instant).collect()
}
