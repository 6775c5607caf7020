//! Comparisons of times with the tolerance of `specs/statecharts.md` written in.

use ir::*;
use source::Span;

use crate::statechart::build::Members;

#[derive(Clone, Copy)]
pub enum Slack {
    Tolerance,
    JustAfter,
    Margin,
}

/// Makes the constants of the root that name the slacks, as they are needed.
#[derive(Default)]
pub struct Tolerances {
    members: Members,
    constants: [Option<VariableId>; 3],
}

impl Tolerances {
    /// `expr` with each clock in it read exactly, and each comparison of such a time made tolerant.
    pub fn lower(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        model.rewrite(expr, &mut |model, expr| {
            let span = model[expr].span;
            if let Some(clock) = model.clock_of(expr) {
                return reading(model, clock, span);
            }
            let ExprKind::Binary(op, left, right) = model[expr].kind else { return expr };
            match mirrored(op) {
                Some(_) if is_time(model, left) => self.comparison(model, left, op, right, span),
                Some(op) if is_time(model, right) => self.comparison(model, right, op, left, span),
                _ => expr,
            }
        })
    }

    /// `time op bound`, by exact comparisons. Each holds from an alarm on, or up to one, however that is rounded.
    pub fn comparison(&mut self, model: &mut Model, time: ExprId, op: BinaryOp, bound: ExprId, span: Span) -> ExprId {
        use BinaryOp::*;
        let mut compare = |op, bound| self.comparison(model, time, op, bound, span);
        let kind = match op {
            Equal => ExprKind::Binary(And, compare(GreaterEqual, bound), compare(LessEqual, bound)),
            NotEqual => ExprKind::Binary(Or, compare(Less, bound), compare(Greater, bound)),
            Greater => {
                let later = self.shifted(model, bound, Add, Slack::JustAfter);
                return self.comparison(model, time, GreaterEqual, later, span);
            }
            LessEqual => ExprKind::Binary(op, time, self.shifted(model, bound, Add, Slack::Tolerance)),
            _ => ExprKind::Binary(op, time, self.shifted(model, bound, Subtract, Slack::Tolerance)),
        };
        model.expr(kind, TypeId::BOOL, span)
    }

    /// `bound + slack` or `bound - slack`.
    pub fn shifted(&mut self, model: &mut Model, bound: ExprId, op: BinaryOp, slack: Slack) -> ExprId {
        let (constant, span) = (self.constant(model, slack), model[bound].span);
        let slack = model.reference(constant, span);
        model.expr(ExprKind::Binary(op, bound, slack), TypeId::REAL, span)
    }

    fn constant(&mut self, model: &mut Model, slack: Slack) -> VariableId {
        *self.constants[slack as usize].get_or_insert_with(|| {
            let (name, seconds, comment) = match slack {
                Slack::Tolerance => ("tolerance", TOLERANCE, "Times less than this apart are one instant"),
                Slack::JustAfter => ("justAfter", JUST_AFTER, "c > b first holds this long after b"),
                Slack::Margin => ("margin", MARGIN, "An invariant c <= b is found violated this long after b"),
            };
            let (root, span) = (model.root, model[model.root].header.span);
            let kind = VariableKind::Constant(model.real(seconds, span));
            let constant = self.members.declare(model, root, name, TypeId::REAL, kind, span);
            model[constant].header.comment = Some(model.intern(comment));
            model.auxiliary.insert(constant);
            constant
        })
    }
}

pub fn reading(model: &mut Model, clock: VariableId, span: Span) -> ExprId {
    let clock = model.reference(clock, span);
    model.expr(ExprKind::Reading(clock), TypeId::REAL, span)
}

/// `expr` as a constraint, if it compares a clock that is not lowered.
pub fn as_constraint(model: &Model, expr: ExprId) -> Option<ClockConstraint> {
    let ExprKind::Binary(op, left, right) = model[expr].kind else { return None };
    let mirrored = mirrored(op)?;
    let (clock, comparison, bound) = match model.clock_of(left) {
        Some(clock) => (clock, op, right),
        None => (model.clock_of(right)?, mirrored, left),
    };
    Some(ClockConstraint { clock, comparison, bound, span: model[expr].span })
}

/// The same comparison with its operands swapped; `None` for any other operator.
fn mirrored(op: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::*;
    match op {
        Less => Some(Greater),
        LessEqual => Some(GreaterEqual),
        Greater => Some(Less),
        GreaterEqual => Some(LessEqual),
        Equal | NotEqual => Some(op),
        _ => None,
    }
}

/// Whether `operand` is a real that depends on a clock. Only an action may calculate with one.
fn is_time(model: &Model, operand: ExprId) -> bool {
    *model.type_of(operand) == Type::Real
        && model.subexprs(operand).any(|part| matches!(model[part].kind, ExprKind::Reading(_)))
}
