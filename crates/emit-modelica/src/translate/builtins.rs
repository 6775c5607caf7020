//! CIF's standard library in Modelica's built-in functions.

use ir::{Builtin, ExprId, ExprKind};

use super::domains::{NOT_NEGATIVE, domain};
use super::walk::Walk;
use crate::tree::{Expr, Name, Type, call, name};

impl Walk<'_, '_> {
    pub fn builtin(&mut self, expr: ExprId, builtin: Builtin, arguments: &[ExprId]) -> Expr {
        use Builtin::*;
        let (model, span) = (self.model, self.model[expr].span);
        match builtin {
            Abs | Atan | Cos | Cosh | Exp | Max | Min | Sin | Sinh | Tan | Tanh => {
                self.call(builtin.as_str(), arguments)
            }
            Acos | Asin | Sqrt => self.call_within_domain(builtin, builtin.as_str(), arguments),
            Ln => self.call_within_domain(builtin, "log", arguments),
            Log => self.call_within_domain(builtin, "log10", arguments),
            Acosh | Asinh | Atanh | Cbrt | Scale => {
                let function = self.function_for(builtin);
                self.call_within_domain(builtin, &function, arguments)
            }
            Sign => self.sign(expr, arguments[0]),
            Floor | Ceil | Round => self.rounding(builtin, arguments[0]),
            Pow => self.power(expr, arguments[0], arguments[1]),
            Size | Empty => match (model.array_length(model[arguments[0]].ty), model.type_of(arguments[0])) {
                (Some(length), _) if builtin == Size => Expr::Int(length),
                (Some(length), _) => Expr::Bool(length == 0),
                (None, ir::Type::String) => {
                    self.translator.refuse(span, "the length of a string", "keep it in a variable")
                }
                (None, other) => self.translator.refuse_type(other, span),
            },
            Delete | Pop => {
                let what = format!("`{}`, which changes the length of a list", builtin.as_str());
                self.translator.refuse(span, &what, "use an array and a counter")
            }
            Format => self.translator.refuse(span, "`fmt`", "join strings with `+`"),
            Bernoulli | Beta | Binomial | Constant | Erlang | Exponential | Gamma | Geometric | LogNormal | Normal
            | Poisson | Random | Triangle | Uniform | Weibull => self.translator.refuse_type(model.type_of(expr), span),
        }
    }

    fn call_within_domain(&mut self, builtin: Builtin, function: &str, arguments: &[ExprId]) -> Expr {
        match domain(builtin) {
            Some(domain) => call(function, [self.within(builtin.as_str(), domain, arguments[0])]),
            None => self.call(function, arguments),
        }
    }

    /// Defines one that Modelica lacks.
    fn function_for(&mut self, builtin: Builtin) -> Name {
        let (x, one) = (name("x"), Expr::Int(1));
        let [sign, size] = ["sign", "abs"].map(|function| call(function, [x.clone()]));
        let mut inputs = vec![(Type::REAL, "x")];
        let value = match builtin {
            Builtin::Acosh => call("log", [&x + call("sqrt", [&x * &x - 1])]),
            Builtin::Asinh => sign * call("log", [size + call("sqrt", [&x * &x + 1])]),
            Builtin::Atanh => call("log", [(&one + &x) / (&one - &x)]) / 2,
            Builtin::Cbrt => sign * size.power(one / 3),
            _ => {
                let bounds = ["inMin", "inMax", "outMin", "outMax"];
                inputs.extend(bounds.map(|bound| (Type::REAL, bound)));
                let [in_min, in_max, out_min, out_max] = bounds.map(name);
                &out_min + (x - &in_min) / (in_max - &in_min) * (out_max - &out_min)
            }
        };
        self.translator.formula(builtin.as_str(), &inputs, Type::REAL, value)
    }

    fn power(&mut self, expr: ExprId, base: ExprId, exponent: ExprId) -> Expr {
        let whole = |base: Expr, exponent: Expr| call("integer", [base.power(exponent) + 0.5]);
        match self.model.type_of(expr) {
            ir::Type::Int(_) if self.watching().is_some() => {
                let inputs = [(Type::REAL, "a"), (Type::REAL, "b")];
                let function = self.translator.formula("power", &inputs, Type::INTEGER, whole(name("a"), name("b")));
                self.call(&function, &[base, exponent])
            }
            ir::Type::Int(_) => whole(self.expr(base), self.expr(exponent)),
            _ if matches!(self.model[exponent].kind, ExprKind::Real { value, .. } if value.fract() != 0.0) => {
                self.within("pow", NOT_NEGATIVE, base).power(self.expr(exponent))
            }
            _ => self.expr(base).power(self.expr(exponent)),
        }
    }
}
