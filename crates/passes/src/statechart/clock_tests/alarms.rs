//! The instants at which time alone can change the conditions of one transition, or one invariant.

use ir::*;

use super::tolerance::{Slack, Tolerances, as_constraint, reading};

/// Gets the conditions in the order in which they are tested, and before they are lowered.
pub struct Alarms<'a> {
    model: &'a mut Model,
    tolerances: &'a mut Tolerances,
    /// What must hold for the evaluation to get this far.
    assumed: Vec<Assumption>,
    pub found: Vec<Alarm>,
}

/// Few are ever needed, and lowering each operand of a long chain would take quadratic time.
#[derive(Clone, Copy)]
enum Assumption {
    Lowered(ExprId),
    Has(ExprId, bool),
}

impl<'a> Alarms<'a> {
    pub fn new(model: &'a mut Model, tolerances: &'a mut Tolerances) -> Alarms<'a> {
        Alarms { model, tolerances, assumed: Vec::new(), found: Vec::new() }
    }

    /// Returns it lowered.
    pub fn assume_constraint(&mut self, constraint: &ClockConstraint) -> ExprId {
        let &ClockConstraint { clock, comparison, bound, span } = constraint;
        let (time, bound) = (reading(self.model, clock, span), self.tolerances.lower(self.model, bound));
        let lowered = self.tolerances.comparison(self.model, time, comparison, bound, span);
        self.assumed.push(Assumption::Lowered(lowered));
        lowered
    }

    /// Returns it lowered.
    pub fn assume_guard(&mut self, guard: ExprId) -> ExprId {
        let lowered = self.tolerances.lower(self.model, guard);
        self.assumed.push(Assumption::Lowered(lowered));
        lowered
    }

    /// The instant at which it becomes true, if it ever does.
    pub fn add_for_constraint(&mut self, constraint: &ClockConstraint) {
        let is_just_after = match constraint.comparison {
            BinaryOp::GreaterEqual | BinaryOp::Equal => false,
            BinaryOp::Greater | BinaryOp::NotEqual => true,
            _ => return,
        };
        let mut after = self.tolerances.lower(self.model, constraint.bound);
        if is_just_after {
            after = self.tolerances.shifted(self.model, after, BinaryOp::Add, Slack::JustAfter);
        }
        let provided = if self.model.can_fail(after) { self.provisos() } else { Vec::new() };
        self.found.push(Alarm { clock: constraint.clock, after, provided });
    }

    /// A comparison within `expr` may stand under a negation, so both its instants count.
    pub fn add_for_comparisons(&mut self, expr: ExprId) {
        if let Some(constraint) = as_constraint(self.model, expr) {
            for comparison in [BinaryOp::GreaterEqual, BinaryOp::Greater] {
                self.add_for_constraint(&ClockConstraint { comparison, ..constraint });
            }
        }
        let known = self.assumed.len();
        deep(|| match self.model[expr].kind.clone() {
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right) => {
                self.add_for_comparisons(left);
                self.assumed.push(Assumption::Has(left, op != BinaryOp::Or));
                self.add_for_comparisons(right);
            }
            kind => kind.each_expr(&mut |operand| self.add_for_comparisons(operand)),
        });
        self.assumed.truncate(known);
    }

    fn provisos(&mut self) -> Vec<ExprId> {
        let mut provisos = Vec::new();
        for assumption in &mut self.assumed {
            let lowered = match *assumption {
                Assumption::Lowered(lowered) => lowered,
                Assumption::Has(test, true) => self.tolerances.lower(self.model, test),
                Assumption::Has(test, false) => {
                    let test = self.tolerances.lower(self.model, test);
                    self.model.not(test)
                }
            };
            *assumption = Assumption::Lowered(lowered);
            provisos.push(lowered);
        }
        provisos
    }
}
