//! The expressions of which tools make events: comparisons of reals, and steps from one whole number to the next.

use ir::{BinaryOp, Builtin, ExprId, ExprKind, FunctionId, Item, VariableKind};

use super::references::{Crossing, Motion};
use super::walk::Walk;
use crate::tree::{Expr, Type, call, name};

/// Outside functions Modelica has no `==` for reals.
pub(super) fn unwatched_comparison(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match op {
        BinaryOp::Less => left.less(right),
        BinaryOp::LessEqual => left.at_most(right),
        BinaryOp::GreaterEqual => left.at_least(right),
        BinaryOp::Greater => left.greater(right),
        BinaryOp::NotEqual => left.less(&right).or(left.greater(&right)),
        _ => left.at_least(&right).and(left.at_most(&right)),
    }
}

impl Walk<'_, '_> {
    /// `expr` for a place that is evaluated whatever guards it.
    fn watched_operand(&mut self, expr: ExprId) -> Expr {
        let value = self.expr(expr);
        if self.watching().is_some() && self.model.can_fail(expr) {
            return self.translator.behind_provisos(value, 0);
        }
        value
    }

    /// A comparison of reals, if an operator would get it wrong.
    pub fn watched_comparison(&mut self, node: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Option<Expr> {
        let (model, watcher) = (self.model, self.references.watcher()?);
        if [left, right].iter().all(|&operand| *model.type_of(operand) != ir::Type::Real) {
            return None;
        }
        // rumoca 0.10 watches a comparison of discrete reals too, also in a `when`, and stops if it is not finite.
        let can_fail = model.can_fail(left) || model.can_fail(right);
        let motion = self.motion(left).max(self.motion(right));
        if motion == Motion::Discrete && !can_fail {
            return None;
        }
        let is_smooth = self.is_smooth(left) && self.is_smooth(right);
        let [left, right] = [left, right].map(|operand| self.watched_operand(operand));
        let test = match motion {
            Motion::Discrete if watcher.is_instant() => unwatched_comparison(op, left, right),
            _ => self.crossing(motion, Crossing { op, left, right, is_smooth, node }),
        };
        Some(if watcher.is_instant() && can_fail { call("noEvent", [test]) } else { test })
    }

    fn crossing(&mut self, motion: Motion, crossing: Crossing) -> Expr {
        match self.references.watcher().filter(|_| motion == Motion::Changing) {
            Some(watcher) => watcher.crossing(self.translator, crossing),
            None => self.translator.exact_crossing(crossing),
        }
    }

    fn is_smooth(&self, expr: ExprId) -> bool {
        let model = self.model;
        model.subexprs(expr).all(|part| match model[part].kind {
            ExprKind::Ref(Item::Variable(variable)) => {
                matches!(model[variable].kind, VariableKind::Constant(_) | VariableKind::Continuous { .. })
            }
            ExprKind::Time | ExprKind::Int(_) | ExprKind::Real { .. } | ExprKind::Unary(..) | ExprKind::Binary(..) => {
                true
            }
            _ => false,
        })
    }

    /// The sign of a real. Modelica's `sign` makes no event, and rumoca 0.10 takes its result for a real.
    pub fn sign(&mut self, node: ExprId, operand: ExprId) -> Expr {
        let motion = self.motion(operand);
        if motion == Motion::Discrete {
            let x = name("x");
            let value = Expr::choice([(x.greater(0), 1.into()), (x.less(0), (-1).into())], 0);
            let function = self.translator.formula("signOf", &[(Type::REAL, "x")], Type::INTEGER, value);
            return self.call(&function, &[operand]);
        }
        let (left, is_smooth) = (self.watched_operand(operand), self.is_smooth(operand));
        let cases = [(BinaryOp::Greater, 1), (BinaryOp::Less, -1)].map(|(op, value)| {
            let crossing = Crossing { op, left: left.clone(), right: Expr::Int(0), is_smooth, node };
            (self.crossing(motion, crossing), Expr::Int(value))
        });
        Expr::choice(cases, 0)
    }

    /// `floor`, `ceil` or `round`, which allow for the tolerance of a changing real.
    pub fn rounding(&mut self, builtin: Builtin, operand: ExprId) -> Expr {
        let watcher = self.references.watcher().filter(|_| self.motion(operand) == Motion::Changing);
        let tolerance = watcher.and_then(|watcher| watcher.tolerance());
        self.real_to_whole(&format!("{} of", builtin.as_str()), operand, |value| {
            let value = if builtin == Builtin::Round { value + 0.5 } else { value };
            let rounded = match (builtin, tolerance) {
                (Builtin::Ceil, Some(tolerance)) => call("ceil", [value - tolerance]),
                (Builtin::Ceil, None) => call("ceil", [value]),
                (_, Some(tolerance)) => value + tolerance,
                (_, None) => value,
            };
            call("integer", [rounded])
        })
    }

    pub fn whole_part(&mut self, operand: ExprId) -> Expr {
        self.real_to_whole("whole part of", operand, |value| call("integer", [call("div", [value, Expr::Int(1)])]))
    }

    fn real_to_whole(&mut self, words: &str, operand: ExprId, convert: impl FnOnce(Expr) -> Expr) -> Expr {
        if self.watching().is_some() && (self.motion(operand) != Motion::Discrete || self.model.can_fail(operand)) {
            return self.watched_whole(words, operand, convert);
        }
        convert(self.expr(operand))
    }

    /// `div` or `rem`. OpenModelica 1.26 evaluates those of an equation whatever guards them, but not those of a function.
    pub fn whole_division(&mut self, function: &str, dividend: ExprId, divisor: ExprId) -> Expr {
        let is_fixed = self.model.constant_int(divisor).is_some_and(|value| value != 0);
        if self.watching().is_none() || is_fixed && !self.model.can_fail(dividend) {
            return self.call(function, &[dividend, divisor]);
        }
        if is_fixed {
            let divisor = self.expr(divisor);
            return self
                .watched_whole(&format!("{function} {divisor} of"), dividend, |it| call(function, [it, divisor]));
        }
        let (inputs, value) = ([(Type::INTEGER, "a"), (Type::INTEGER, "b")], call(function, [name("a"), name("b")]));
        let helper = self.translator.formula(&format!("{function} by"), &inputs, Type::INTEGER, value);
        self.call(&helper, &[dividend, divisor])
    }

    /// A variable of its own for the whole number that `convert` makes of `operand`.
    fn watched_whole(&mut self, words: &str, operand: ExprId, convert: impl FnOnce(Expr) -> Expr) -> Expr {
        let mut value = self.expr(operand);
        let words = format!("{words} {value}");
        if self.model.can_fail(operand) {
            value = self.translator.behind_provisos(value, 0);
        }
        self.translator.watch(&words, Type::INTEGER.declare("").bound_to(convert(value)))
    }

    /// A function makes no events, so a Boolean or an integer that it gets from a changing real passes through a real.
    pub fn function_call(&mut self, node: ExprId, function: FunctionId, arguments: &[ExprId]) -> Expr {
        let (model, full_name) = (self.model, self.translator.function(function));
        let motion = arguments.iter().map(|&argument| self.motion(argument)).max().unwrap_or(Motion::Discrete);
        let is_watched = match model.type_of(node) {
            ir::Type::Bool | ir::Type::Int(_) => motion != Motion::Discrete,
            ir::Type::Named(_) => motion == Motion::Changing,
            _ => false,
        };
        let arguments = self.each(arguments);
        if self.watching().is_none() || !is_watched {
            return call(full_name, arguments);
        }
        let words = format!("at {}", call(model.trace_name(function), arguments.clone()));
        let (translator, result) = (&mut *self.translator, call(full_name, arguments));
        let declaration = match model.type_of(node) {
            ir::Type::Bool => {
                // OpenModelica 1.26 would see through an `if`.
                let inputs = [(Type::BOOLEAN, "b")];
                let as_real = translator.formula("asReal", &inputs, Type::REAL, name("b").then_else(1.0, 0.0));
                let value = call(as_real, [translator.behind_provisos(result, false)]);
                Type::BOOLEAN.declare("").bound_to(value.greater(0.5))
            }
            ir::Type::Int(_) => {
                Type::INTEGER.declare("").bound_to(call("integer", [translator.behind_provisos(result, 0) + 0.5]))
            }
            _ => {
                let what = "an enumeration that a function gets from a changing real";
                return translator.refuse(model[node].span, what, "write the function's tests as an `if` expression");
            }
        };
        translator.watch(&words, declaration)
    }
}
