//! A state invariant while time passes. It holds at its bound, so that an edge there comes before time stops.

use ir::{BinaryOp, ExprId, ExprKind, LocationId, UnaryOp, VariableId};
use rustc_hash::FxHashMap;

use super::definitions::defined_variable;
use super::thresholds;
use super::view::View;
use crate::translate::{Crossing, Motion, Part, References, Translator, Watcher};
use crate::tree::Expr;

/// Less than a guard's, so that time stops before a guard can hold that needs more than the bound.
const WIDTH: i64 = 6;

pub struct AtBound<'h> {
    view: View<'h>,
    /// The value that each part needs for the whole to hold. The test of an `if` can count either way.
    needed: FxHashMap<ExprId, Option<bool>>,
}

impl<'h> AtBound<'h> {
    /// `holds` is false under a negation.
    pub fn new(view: View<'h>, predicate: ExprId, holds: bool) -> AtBound<'h> {
        let (mut needed, mut pending) = (FxHashMap::default(), vec![(predicate, holds)]);
        while let Some((expr, holds)) = pending.pop() {
            match view.here.model[expr].kind {
                ExprKind::Unary(UnaryOp::Not, operand) => pending.push((operand, !holds)),
                ExprKind::Binary(BinaryOp::Implies, left, right) => pending.extend([(left, !holds), (right, holds)]),
                ExprKind::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                    pending.extend([(left, holds), (right, holds)]);
                }
                ExprKind::If { ref branches, otherwise } => {
                    pending.extend(branches.iter().map(|it| it.then).chain([otherwise]).map(|it| (it, holds)));
                }
                ExprKind::Switch { ref cases, .. } => pending.extend(cases.iter().map(|&(_, it)| (it, holds))),
                // A pass may have put one node on both sides of a negation.
                _ if *needed.entry(expr).or_insert(Some(holds)) != Some(holds) => _ = needed.insert(expr, None),
                _ => {}
            }
        }
        AtBound { view, needed }
    }
}

impl References for AtBound<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.view.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        self.view.location(location)
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, translator: &mut Translator<'_>, expr: ExprId) -> Option<Expr> {
        let definitions = self.view.here.facts.definitions;
        match (defined_variable(translator.model, expr), self.needed.get(&expr)) {
            // The variable itself need not hold at the bound, so the invariant spells out its definition.
            (Some(variable), Some(&Some(holds))) if definitions.is_timed(variable) => {
                definitions.value(translator, variable, self, |translator, value| {
                    ir::deep(|| translator.expr(value, &AtBound::new(self.view, value, holds)))
                })
            }
            _ => self.view.special(translator, expr),
        }
    }
}

impl Watcher for AtBound<'_> {
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion {
        self.view.motion(variable, is_derivative)
    }

    fn tolerance(&self) -> Option<Expr> {
        self.view.tolerance()
    }

    fn crossing(&self, translator: &mut Translator, crossing: Crossing) -> Expr {
        let Some(&Some(holds)) = self.needed.get(&crossing.node) else {
            return self.view.crossing(translator, crossing);
        };
        let op = match (crossing.op, holds) {
            (BinaryOp::Less, true) => BinaryOp::LessEqual,
            (BinaryOp::Greater, true) => BinaryOp::GreaterEqual,
            (BinaryOp::LessEqual, false) => BinaryOp::Less,
            (BinaryOp::GreaterEqual, false) => BinaryOp::Greater,
            (op, _) => op,
        };
        thresholds::watched(translator, self.view.here.facts, Crossing { op, ..crossing }, Some(WIDTH))
    }
}
