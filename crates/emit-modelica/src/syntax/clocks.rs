//! The comparisons of clocks in a transition, and when time can make them enable it.

use ir::{BinaryOp, ClockConstraint, Edge, ExprId, ExprKind, Model, Uses, VariableId, VariableKind};

use super::{Code, Printer, References};

/// The instant at which `clock` reaches `bound`, or the one just after it.
pub struct Change {
    pub clock: VariableId,
    pub bound: ExprId,
    pub is_just_after: bool,
    /// If the bound can fail: the tests that lead to it, each with the value that it must have.
    provisos: Option<Vec<(ExprId, bool)>>,
}

impl Change {
    /// When the instant may be worked out. `trigger` tells that the message is there, whose arguments the bound may read.
    pub fn is_reached(&self, printer: &mut Printer, trigger: Option<Code>, references: &dyn References) -> Code {
        let Some(provisos) = &self.provisos else { return Code::primary("true") };
        let mut reached = trigger.unwrap_or(Code::primary("true"));
        for &(test, holds) in provisos {
            let test = printer.provided(&reached, |printer| printer.expr(test, references));
            reached = reached.and_then(if holds { test } else { test.negated() });
        }
        reached
    }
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
    let own = &edge.transition.clock_constraints;
    let guards: Vec<(ExprId, bool)> = edge.guards.iter().map(|&guard| (guard, true)).collect();
    let mut found = Vec::new();
    own.iter().for_each(|constraint| add_change(printer, constraint.clone(), &[], &mut found));

    let selector = edge.transition.synchronisation.as_ref().and_then(|synchronisation| synchronisation.selector);
    let bounds = own.iter().map(|constraint| constraint.bound);
    for (position, root) in edge.guards.iter().copied().chain(selector).chain(bounds).enumerate() {
        let compared = model.subexprs(root).filter(|&expr| as_constraint(model, expr).is_some()).count();
        if model.subexprs(root).filter(|&expr| clock(model, expr).is_some()).count() > compared {
            printer.refuse(
                model[root].span,
                "a condition that calculates with a clock",
                "compare the clock itself with a bound",
            );
        }
        if compared > 0 {
            add_comparisons(printer, root, &mut guards[..position.min(guards.len())].to_vec(), &mut found);
        }
    }
    found
}

fn add_change(printer: &Printer, constraint: ClockConstraint, provisos: &[(ExprId, bool)], found: &mut Vec<Change>) {
    let ClockConstraint { clock, comparison, bound, .. } = constraint;
    let is_just_after = match comparison {
        BinaryOp::GreaterEqual | BinaryOp::Equal => false,
        BinaryOp::Greater | BinaryOp::NotEqual => true,
        _ => return,
    };
    found.push(Change { clock, bound, is_just_after, provisos: printer.can_fail(bound).then(|| provisos.to_vec()) });
}

/// A comparison in a guard may stand under a negation, so both its instants count.
fn add_comparisons(printer: &Printer, expr: ExprId, provisos: &mut Vec<(ExprId, bool)>, found: &mut Vec<Change>) {
    let (model, known) = (printer.model, provisos.len());
    if let Some(constraint) = as_constraint(model, expr) {
        for comparison in [BinaryOp::GreaterEqual, BinaryOp::Greater] {
            add_change(printer, ClockConstraint { comparison, ..constraint }, provisos, found);
        }
    }
    ir::deep(|| match model[expr].kind {
        ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right) => {
            add_comparisons(printer, left, provisos, found);
            provisos.push((left, op != BinaryOp::Or));
            add_comparisons(printer, right, provisos, found);
        }
        ref kind => kind.each_expr(&mut |operand| add_comparisons(printer, operand, provisos, found)),
    });
    provisos.truncate(known);
}
