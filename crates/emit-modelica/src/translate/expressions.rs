//! Expressions, with the meaning that their operators have in CIF.

use ir::{BinaryOp, Branch, ExprId, ExprKind, Item, Type, UnaryOp};

use super::domains::Unwatched;
use super::references::References;
use super::translator::Translator;
use super::walk::Walk;
use crate::tree::{Expr, Operator, call, name};

impl Translator<'_> {
    pub fn expr(&mut self, expr: ExprId, references: &dyn References) -> Expr {
        Walk::new(self, references).expr(expr)
    }

    /// The condition that a `switch` on `value` takes the case `key`.
    pub fn is_case(&mut self, value: ExprId, key: ExprId, references: &dyn References) -> Expr {
        Walk::new(self, references).is_case(value, key)
    }

    /// The selector of a synchronisation, as a number.
    pub fn channel_selector(&mut self, selector: ExprId, references: &dyn References) -> Expr {
        match self.model.type_of(selector) {
            Type::Bool => self.expr(selector, references).then_else(1, 0),
            Type::Int(_) | Type::SubPort(_) | Type::Real => self.expr(selector, references),
            _ => self.refuse(self.model[selector].span, "a selector of this type", "select by a number or a Boolean"),
        }
    }

    /// The conjunction of `guards`.
    pub fn all(&mut self, guards: &[ExprId], references: &dyn References) -> Expr {
        self.all_after(Expr::TRUE, guards, references)
    }

    /// `first` and all `guards`. A guard that can fail is only evaluated if all before it hold.
    pub fn all_after(&mut self, first: Expr, guards: &[ExprId], references: &dyn References) -> Expr {
        guards.iter().fold(first, |earlier, &guard| self.and_after(earlier, guard, |it| it.expr(guard, references)))
    }

    /// `first` and the condition that `translate` makes of `source`. If that can fail, it needs `first` to hold.
    pub fn and_after(&mut self, first: Expr, source: ExprId, translate: impl FnOnce(&mut Self) -> Expr) -> Expr {
        if self.model.can_fail(source) {
            first.and_then(self.provided(&first, translate))
        } else {
            first.and(translate(self))
        }
    }
}

impl Walk<'_, '_> {
    pub fn node(&mut self, expr: ExprId) -> Expr {
        let model = self.model;
        let ir::Expr { kind, ty, span } = &model[expr];
        match kind {
            ExprKind::Bool(value) => Expr::Bool(*value),
            ExprKind::Int(value) => Expr::Int(*value),
            ExprKind::Real { value, .. } => (*value).into(),
            ExprKind::String(text) => self.translator.string_value(&model[*text]),
            ExprKind::Time => name("time"),
            ExprKind::Ref(_) | ExprKind::Project(..) | ExprKind::Field(..) => self.reference(expr),
            ExprKind::Unary(UnaryOp::Not, operand) => !self.expr(*operand),
            ExprKind::Unary(UnaryOp::Negate, operand) => -self.expr(*operand),
            ExprKind::Unary(UnaryOp::Plus, operand)
            | ExprKind::Reading(operand)
            | ExprKind::Choice { lower: operand, .. } => self.expr(*operand),
            ExprKind::Unary(UnaryOp::Sample, operand) => self.translator.refuse_type(model.type_of(*operand), *span),
            ExprKind::Binary(op, left, right) => self.binary(expr, *op, *left, *right),
            ExprKind::Cast(operand) => self.cast(expr, *operand),
            ExprKind::If { branches, otherwise } => self.conditional(expr, branches, *otherwise),
            ExprKind::Switch { value, cases } => self.switch(*value, cases),
            ExprKind::Call(function, arguments) => match model.referent(*function) {
                Some(Item::Function(function)) => self.function_call(expr, function, arguments),
                _ => self.translator.refuse_type(model.type_of(*function), *span),
            },
            ExprKind::Builtin(builtin, arguments) => self.builtin(expr, *builtin, arguments),
            ExprKind::List(items) if !items.is_empty() => Expr::array(self.each(items)),
            ExprKind::Tuple(items) => {
                let record = self.translator.type_of(*ty, *span);
                self.call(record.class.as_str(), items)
            }
            ExprKind::List(_) | ExprKind::Hole(_) => self.translator.default_value(*ty, *span),
            ExprKind::Set(_) | ExprKind::Dict(_) => self.translator.refuse_type(model.type_of(expr), *span),
            ExprKind::Slice { .. } => self.translator.refuse(*span, "a slice", "list the elements one by one"),
            ExprKind::Derivative(_)
            | ExprKind::Via(..)
            | ExprKind::SelfAutomaton
            | ExprKind::Received
            | ExprKind::SubPort(_) => self.refuse_reference(expr),
        }
    }

    fn binary(&mut self, expr: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Expr {
        let model = self.model;
        if matches!(op, BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::GreaterEqual | BinaryOp::Greater)
            && let Some(watched) = self.watched_comparison(expr, op, left, right)
        {
            return watched;
        }
        let operator = match op {
            BinaryOp::Equal | BinaryOp::Iff => return self.equality(expr, left, right, true),
            BinaryOp::NotEqual => return self.equality(expr, left, right, false),
            BinaryOp::In => return self.membership(left, right),
            _ if matches!(model.type_of(left), Type::Set(_) | Type::Dict(..)) => {
                return self.translator.refuse_type(model.type_of(left), model[expr].span);
            }
            BinaryOp::Add if matches!(model.type_of(left), Type::List(..)) => {
                return call("cat", [Expr::Int(1), self.expr(left), self.expr(right)]);
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Implies if model.can_fail(right) => {
                return self.short_circuit(op, left, right);
            }
            BinaryOp::Implies => return Expr::binary(Operator::Or, !self.expr(left), self.expr(right)),
            BinaryOp::IntDivide => return self.whole_division("div", left, right),
            BinaryOp::Modulo => return self.whole_division("rem", left, right),
            BinaryOp::Or => Operator::Or,
            BinaryOp::And => Operator::And,
            BinaryOp::Less => Operator::Less,
            BinaryOp::LessEqual | BinaryOp::Subset => Operator::AtMost,
            BinaryOp::GreaterEqual => Operator::AtLeast,
            BinaryOp::Greater => Operator::Greater,
            BinaryOp::Add => Operator::Add,
            BinaryOp::Subtract => Operator::Subtract,
            BinaryOp::Multiply => Operator::Multiply,
            BinaryOp::Divide => Operator::Divide,
        };
        match (operator, self.expr(left), self.expr(right)) {
            // `-a * b` needs no parentheses, since it does not matter which is negated.
            (Operator::Multiply | Operator::Divide, Expr::Negate(negated), right) => {
                -Expr::binary(operator, &*negated, right)
            }
            (_, left, right) => Expr::binary(operator, left, right),
        }
    }

    /// Modelica may evaluate both operands of `and` and `or`, but only one branch of an `if`.
    fn short_circuit(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Expr {
        let (test, references) = (self.expr(left), self.references);
        if op == BinaryOp::Or {
            return test.then_else(true, self.translator.provided(&!test.clone(), |it| it.expr(right, references)));
        }
        test.then_else(self.translator.provided(&test, |it| it.expr(right, references)), op == BinaryOp::Implies)
    }

    fn cast(&mut self, expr: ExprId, operand: ExprId) -> Expr {
        let model = self.model;
        match (model.type_of(operand), model.type_of(expr)) {
            (Type::Real, Type::Int(_)) => self.whole_part(operand),
            (Type::Bool, Type::Int(_) | Type::Real) => self.expr(operand).then_else(1, 0),
            (Type::Int(_), Type::Bool) => self.expr(operand).differs(0),
            (Type::Real, Type::Bool) => call("abs", [self.call("sign", &[operand])]).greater(0.5),
            (Type::Bool | Type::Int(_), Type::String) => self.call("String", &[operand]),
            (from, to) if (*from == Type::String) != (*to == Type::String) => {
                self.translator.refuse(model[expr].span, "this conversion of a string", "keep the value as a number")
            }
            _ => self.expr(operand),
        }
    }

    fn conditional(&mut self, expr: ExprId, branches: &[Branch<ExprId>], otherwise: ExprId) -> Expr {
        let (is_protecting, references) = (self.protects_hidden_root(expr), self.references);
        let test = |translator: &mut Translator, branch: &Branch<ExprId>| match is_protecting {
            true => call("noEvent", [translator.all(&branch.guards, &Unwatched(references))]),
            false => translator.all(&branch.guards, references),
        };
        self.translator.first_of(
            branches,
            test,
            |it, branch| it.expr(branch.then, references),
            |it| it.expr(otherwise, references),
        )
    }

    fn is_case(&mut self, value: ExprId, key: ExprId) -> Expr {
        match self.model.type_of(value) {
            Type::Component(_) => self.expr(key),
            _ => self.equality(key, value, key, true),
        }
    }

    /// The cases are complete, so the last needs no test.
    fn switch(&mut self, value: ExprId, cases: &[(Option<ExprId>, ExprId)]) -> Expr {
        let references = self.references;
        let Some((&(_, last), earlier)) = cases.split_last() else { return self.refuse_reference(value) };
        let keyed: Vec<_> = earlier.iter().filter_map(|&(key, result)| Some((key?, result))).collect();
        self.translator.first_of(
            &keyed,
            |it, &(key, _)| it.is_case(value, key, references),
            |it, &(_, result)| it.expr(result, references),
            |it| it.expr(last, references),
        )
    }
}
