//! CIF's standard library in Modelica's built-in functions.

use ir::{Builtin, ExprId, ExprKind, Type};

use super::domains::{Domain, domain};
use super::expressions::Writer;
use super::{Code, Level};

impl Writer<'_, '_> {
    pub(super) fn builtin(&mut self, expr: ExprId, builtin: Builtin, arguments: &[ExprId]) {
        use Builtin::*;
        let model = self.printer.model;
        let span = model[expr].span;
        match builtin {
            Abs | Atan | Cos | Cosh | Exp | Max | Min | Sin | Sinh | Tan | Tanh => {
                self.list(&format!("{}(", builtin.as_str()), arguments, ")");
            }
            Acos | Asin | Sqrt => self.partial(builtin, builtin.as_str(), arguments[0]),
            Ln => self.partial(builtin, "log", arguments[0]),
            Log => self.partial(builtin, "log10", arguments[0]),
            Acosh | Atanh => {
                let value = if builtin == Acosh { "log(x + sqrt(x * x - 1))" } else { "log((1 + x) / (1 - x)) / 2" };
                let name = self.printer.formula(builtin.as_str(), &["Real x"], "Real", value);
                self.partial(builtin, &name, arguments[0]);
            }
            Sign => self.sign(expr, arguments[0]),
            Floor => self.rounding("floor of", "integer(# + ~)", arguments[0]),
            Ceil => self.rounding("ceil of", "integer(ceil(# - ~))", arguments[0]),
            Round => self.rounding("round of", "integer(# + 0.5 + ~)", arguments[0]),
            Pow => self.power(expr, arguments[0], arguments[1]),
            Asinh => self.formula(builtin, &["Real x"], "sign(x) * log(abs(x) + sqrt(x * x + 1))", arguments),
            Cbrt => self.formula(builtin, &["Real x"], "sign(x) * abs(x)^(1 / 3)", arguments),
            Scale => {
                let inputs = ["Real x", "Real inMin", "Real inMax", "Real outMin", "Real outMax"];
                self.formula(builtin, &inputs, "outMin + (x - inMin) / (inMax - inMin) * (outMax - outMin)", arguments);
            }
            Size | Empty => match (self.printer.array_length(model[arguments[0]].ty), model.type_of(arguments[0])) {
                (Some(length), _) if builtin == Size => self.code(Code::primary(length.to_string())),
                (Some(length), _) => self.code(Code::primary((length == 0).to_string())),
                (None, Type::String) => self.printer.refuse(span, "the length of a string", "keep it in a variable"),
                (None, other) => self.printer.refuse_type(other, span),
            },
            Delete | Pop => {
                let what = format!("`{}`, which changes the length of a list", builtin.as_str());
                self.printer.refuse(span, &what, "use an array and a counter");
            }
            Format => self.printer.refuse(span, "`fmt`", "join strings with `+`"),
            Bernoulli | Beta | Binomial | Constant | Erlang | Exponential | Gamma | Geometric | LogNormal | Normal
            | Poisson | Random | Triangle | Uniform | Weibull => self.printer.refuse_type(model.type_of(expr), span),
        }
    }

    fn partial(&mut self, builtin: Builtin, name: &str, argument: ExprId) {
        let Some(domain) = domain(builtin) else { return };
        let argument = self.within(builtin.as_str(), &domain, argument);
        self.code(Code::primary(format!("{name}({argument})")));
    }

    fn power(&mut self, expr: ExprId, base: ExprId, exponent: ExprId) {
        let model = self.printer.model;
        let operands = [(base, Level::Primary), (exponent, Level::Primary)];
        match model.type_of(expr) {
            Type::Int(_) if self.watching().is_some() => {
                let name = self.printer.formula("power", &["Real a", "Real b"], "Integer", "integer(a^b + 0.5)");
                self.list(&format!("{name}("), &[base, exponent], ")");
            }
            Type::Int(_) => self.form(Level::Primary, "integer(#^# + 0.5)", &operands),
            _ if matches!(model[exponent].kind, ExprKind::Real { value, .. } if value.fract() != 0.0) => {
                let base = self.within("pow", &Domain { least: "0", most: None }, base).at(Level::Primary);
                let exponent = self.printer.expr(exponent, self.references);
                self.code(Code::new(format!("{base}^{exponent}"), Level::Power));
            }
            _ => self.form(Level::Power, "#^#", &operands),
        }
    }

    fn formula(&mut self, builtin: Builtin, inputs: &[&str], value: &str, arguments: &[ExprId]) {
        let name = self.printer.formula(builtin.as_str(), inputs, "Real", value);
        self.list(&format!("{name}("), arguments, ")");
    }
}
