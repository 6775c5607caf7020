//! The expressions of which tools make events: comparisons of reals, and steps from one whole number to the next.

use ir::{BinaryOp, ExprId, ExprKind, Item, Type, VariableKind};

use super::expressions::Writer;
use super::watches::{Crossing, Motion, Watcher, holds_reals, motion};
use super::{Code, Level};

/// Outside functions Modelica has no `==` for reals.
fn unwatched_comparison(op: BinaryOp, left: Code, right: Code) -> Code {
    let (left, right) = (left.at(Level::Sum), right.at(Level::Sum));
    let compare = |op: &str| Code::new(format!("{left} {op} {right}"), Level::Relation);
    match op {
        BinaryOp::Equal => Code::all([compare(">="), compare("<=")]),
        BinaryOp::NotEqual => Code::any([compare("<"), compare(">")]),
        _ => compare(op.as_str()),
    }
}

impl<'w> Writer<'w, '_> {
    /// The watcher, unless the expression is in a function or a `when`.
    pub(super) fn watching(&self) -> Option<&'w dyn Watcher> {
        self.references.watcher().filter(|watcher| !watcher.is_instant())
    }

    /// Whole numbers and Booleans are discrete, since what makes them of reals is watched.
    pub(super) fn motion(&self, expr: ExprId) -> Motion {
        let model = self.printer.model;
        match self.references.watcher().filter(|_| holds_reals(model, expr)) {
            Some(watcher) if watcher.is_instant() && motion(model, watcher, expr) == Motion::Still => Motion::Discrete,
            Some(watcher) => motion(model, watcher, expr),
            None => Motion::Discrete,
        }
    }

    /// `expr` for a place that is evaluated whatever guards it.
    fn watched_operand(&mut self, expr: ExprId) -> Code {
        let code = self.printer.expr(expr, self.references);
        if self.watching().is_some() && self.printer.can_fail(expr) {
            return self.printer.behind_provisos(code, "0");
        }
        code
    }

    /// Writes a comparison of reals that an operator would get wrong, and tells whether it is one.
    pub(super) fn watched_comparison(&mut self, node: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> bool {
        let model = self.printer.model;
        let Some(watcher) = self.references.watcher() else { return false };
        if [left, right].iter().all(|&operand| *model.type_of(operand) != Type::Real) {
            return false;
        }
        // rumoca 0.10 watches a comparison of discrete reals too, also in a `when`, and stops if it is not finite.
        let can_fail = self.printer.can_fail(left) || self.printer.can_fail(right);
        let motion = self.motion(left).max(self.motion(right));
        if motion == Motion::Discrete && !can_fail {
            return false;
        }
        let is_smooth = self.is_smooth(left) && self.is_smooth(right);
        let [left, right] = [left, right].map(|operand| self.watched_operand(operand));
        let mut code = match motion {
            Motion::Discrete if watcher.is_instant() => unwatched_comparison(op, left, right),
            _ => self.crossing(motion, Crossing { op, left, right, is_smooth, node }),
        };
        if watcher.is_instant() && can_fail {
            code = Code::primary(format!("noEvent({code})"));
        }
        self.code(code);
        true
    }

    fn crossing(&mut self, motion: Motion, crossing: Crossing) -> Code {
        match self.references.watcher().filter(|_| motion == Motion::Changing) {
            Some(watcher) => watcher.crossing(self.printer, crossing),
            None => self.printer.exact_crossing(crossing),
        }
    }

    fn is_smooth(&self, expr: ExprId) -> bool {
        let model = self.printer.model;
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

    /// The sign of a real, which some tools take for a real itself, and of whose jumps none makes an event.
    pub(super) fn sign(&mut self, node: ExprId, operand: ExprId) {
        let motion = self.motion(operand);
        if motion != Motion::Discrete {
            let (left, is_smooth) = (self.watched_operand(operand), self.is_smooth(operand));
            let cases = [(BinaryOp::Greater, "1"), (BinaryOp::Less, "-1")].map(|(op, value)| {
                let crossing = Crossing { op, left: left.clone(), right: Code::primary("0"), is_smooth, node };
                (self.crossing(motion, crossing), Code::primary(value))
            });
            return self.code(Code::choice(cases, Code::primary("0")));
        }
        let name =
            self.printer.formula("signOf", &["Real x"], "Integer", "if x > 0 then 1 elseif x < 0 then -1 else 0");
        self.list(&format!("{name}("), &[operand], ")");
    }

    /// A whole number from a real. `template` has `#` for the real, and `~` where a tolerance is added or taken off.
    pub(super) fn rounding(&mut self, name: &str, template: &str, operand: ExprId) {
        let (motion, is_watched) = (self.motion(operand), self.watching().is_some());
        let tolerance = self.references.watcher().and_then(|watcher| watcher.tolerance());
        let template = match tolerance.filter(|_| motion == Motion::Changing) {
            Some(tolerance) => template.replace('~', tolerance),
            None => template.replace(" + ~", "").replace(" - ~", ""),
        };
        if is_watched && (motion != Motion::Discrete || self.printer.can_fail(operand)) {
            return self.whole_number(name, &template, operand);
        }
        self.form(Level::Primary, &template, &[(operand, Level::Sum)]);
    }

    /// `div` or `rem`. OpenModelica 1.26 evaluates those of an equation whatever guards them, but not those of a function.
    pub(super) fn whole_division(&mut self, function: &str, dividend: ExprId, divisor: ExprId) {
        let is_fixed = self.printer.constant_int(divisor).is_some_and(|value| value != 0);
        if self.watching().is_none() || is_fixed && !self.printer.can_fail(dividend) {
            self.list(&format!("{function}("), &[dividend, divisor], ")");
        } else if is_fixed {
            let divisor = self.printer.expr(divisor, self.references);
            self.whole_number(&format!("{function} {divisor} of"), &format!("{function}(#, {divisor})"), dividend);
        } else {
            let (inputs, value) = (["Integer a", "Integer b"], format!("{function}(a, b)"));
            let name = self.printer.formula(&format!("{function} by"), &inputs, "Integer", &value);
            self.list(&format!("{name}("), &[dividend, divisor], ")");
        }
    }

    fn whole_number(&mut self, words: &str, template: &str, operand: ExprId) {
        let code = self.printer.expr(operand, self.references);
        let words = format!("{words} {code}");
        let name = match self.printer.can_fail(operand) {
            true => self.printer.watch_whole(&words, template, code),
            false => {
                self.printer.watch("Integer", &words, &format!(" = {}", template.replace('#', &code.at(Level::Sum))))
            }
        };
        self.code(Code::primary(name));
    }

    /// A function makes no events, so a Boolean or an integer that it gets from a changing real passes through a real.
    pub(super) fn call(&mut self, node: ExprId, name: &str, arguments: &[ExprId]) {
        let model = self.printer.model;
        let motion = arguments.iter().map(|&argument| self.motion(argument)).max().unwrap_or(Motion::Discrete);
        let is_watched = match model.type_of(node) {
            Type::Bool | Type::Int(_) => motion != Motion::Discrete,
            Type::Named(_) => motion == Motion::Changing,
            _ => false,
        };
        if self.watching().is_none() || !is_watched {
            return self.list(&format!("{name}("), arguments, ")");
        }
        let arguments: Vec<String> = arguments.iter().map(|&it| self.printer.expr(it, self.references).text).collect();
        let call = Code::primary(format!("{name}({})", arguments.join(", ")));
        let words = call.text.replacen("Functions.", "at ", 1);
        let (class, value) = match model.type_of(node) {
            Type::Bool => {
                // OpenModelica 1.26 would see through an `if`.
                let as_real = self.printer.formula("asReal", &["Boolean b"], "Real", "if b then 1.0 else 0.0");
                ("Boolean", format!(" = {as_real}({}) > 0.5", self.printer.behind_provisos(call, "false")))
            }
            Type::Int(_) => {
                ("Integer", format!(" = integer({} + 0.5)", self.printer.behind_provisos(call, "0").at(Level::Sum)))
            }
            _ => {
                let what = "an enumeration that a function gets from a changing real";
                return self.printer.refuse(model[node].span, what, "write the function's tests as an `if` expression");
            }
        };
        let name = self.printer.watch(class, &words, &value);
        self.code(Code::primary(name));
    }
}
