//! A solver finds the instant of a crossing only nearly, so reals that change are compared with a tolerance.

use ir::{BinaryOp, ExprId, ExprKind, Model};

use super::facts::Facts;
use crate::translate::{Crossing, Translator};
use crate::tree::{Expr, Type, call, name};

pub fn threshold() -> Type {
    Type::named("Runtime.Threshold")
}

/// A comparison while time passes. `width` is how many tolerances the sides must part, if not as many as usual.
pub fn watched(translator: &mut Translator, facts: &Facts, crossing: Crossing, width: Option<i64>) -> Expr {
    let Crossing { op, left, right, node, .. } = crossing;
    facts.uses_threshold.set(true);
    let mut block = threshold().declare("");
    if let Some(width) = width {
        block = block.with("width", width);
    }
    if let Some(nominal) = nominal(facts.model, node) {
        block = block.with("nominal", nominal);
    }
    let block = translator.watch(&format!("{left} vs {right}"), block.with("left", left).with("right", right));
    let (less, greater) = (block.field("less"), block.field("greater"));
    match op {
        BinaryOp::Less => less,
        BinaryOp::Greater => greater,
        BinaryOp::LessEqual => !greater,
        BinaryOp::GreaterEqual => !less,
        BinaryOp::NotEqual => less.or(greater),
        _ => !less.or(greater),
    }
}

/// A comparison in an update.
pub fn at_instant(facts: &Facts, crossing: Crossing) -> Expr {
    let Crossing { op, left, right, node, .. } = crossing;
    facts.uses_side.set(true);
    let side = call("Runtime._side", [left, right, nominal(facts.model, node).unwrap_or(1.0).into(), name("time")]);
    match op {
        BinaryOp::Less => side.less(0),
        BinaryOp::Greater => side.greater(0),
        BinaryOp::LessEqual => side.at_most(0),
        BinaryOp::GreaterEqual => side.at_least(0),
        BinaryOp::NotEqual => side.differs(0),
        _ => side.equals(0),
    }
}

/// The scale of a comparison with a constant so small that the usual tolerance would be a large part of it.
fn nominal(model: &Model, comparison: ExprId) -> Option<f64> {
    let ExprKind::Binary(_, left, right) = model[comparison].kind else { return None };
    let size = |side| Some(model.evaluate(side).ok()?.as_real()?.abs());
    let bound = size(right).or_else(|| size(left))?;
    (bound > 0.0 && bound < 1e-3).then(|| 10_f64.powi(bound.log10().floor() as i32 + 3))
}
