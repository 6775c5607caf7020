//! The comparisons of clocks in a transition, and when time can make them enable it.

use ir::{BinaryOp, ClockConstraint, Edge, ExprId, ExprKind, Model, VariableId, VariableKind};

use super::Printer;

/// The instant at which `clock` reaches `bound`, or the one just after it.
pub struct Change {
    pub clock: VariableId,
    pub bound: ExprId,
    pub is_just_after: bool,
}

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

/// Each instant at which `edge` may become enabled.
pub fn changes(printer: &mut Printer, edge: &Edge) -> Vec<Change> {
    let model = printer.model;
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
    let change = |ClockConstraint { clock, comparison, bound, .. }| match comparison {
        BinaryOp::GreaterEqual | BinaryOp::Equal => Some(Change { clock, bound, is_just_after: false }),
        BinaryOp::Greater | BinaryOp::NotEqual => Some(Change { clock, bound, is_just_after: true }),
        _ => None,
    };
    constraints.into_iter().filter_map(change).collect()
}
