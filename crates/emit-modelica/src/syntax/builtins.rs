//! CIF's standard library in Modelica's built-in functions.

use ir::{Builtin, ExprId, Type};

use super::expressions::Writer;
use super::{Code, Level};

/// Whether some reals are outside the domain of `builtin`.
pub fn is_partial(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(builtin, Acos | Acosh | Asin | Atanh | Ln | Log | Sqrt)
}

impl Writer<'_, '_> {
    pub(super) fn builtin(&mut self, expr: ExprId, builtin: Builtin, arguments: &[ExprId]) {
        use Builtin::*;
        let model = self.printer.model;
        let span = model[expr].span;
        let powers: Vec<_> = arguments.iter().map(|&argument| (argument, Level::Primary)).collect();
        match builtin {
            Abs | Acos | Asin | Atan | Cos | Cosh | Exp | Max | Min | Sign | Sin | Sinh | Sqrt | Tan | Tanh => {
                self.list(&format!("{}(", builtin.as_str()), arguments, ")");
            }
            Ln => self.list("log(", arguments, ")"),
            Log => self.list("log10(", arguments, ")"),
            Floor => self.list("integer(", arguments, ")"),
            Ceil => self.list("integer(ceil(", arguments, "))"),
            Round => self.form(Level::Primary, "integer(# + 0.5)", &[(arguments[0], Level::Sum)]),
            Pow if matches!(model.type_of(expr), Type::Int(_)) => {
                self.form(Level::Primary, "integer(#^# + 0.5)", &powers)
            }
            Pow => self.form(Level::Power, "#^#", &powers),
            Acosh => self.formula(builtin, &["x"], "log(x + sqrt(x * x - 1))", arguments),
            Asinh => self.formula(builtin, &["x"], "sign(x) * log(abs(x) + sqrt(x * x + 1))", arguments),
            Atanh => self.formula(builtin, &["x"], "log((1 + x) / (1 - x)) / 2", arguments),
            Cbrt => self.formula(builtin, &["x"], "sign(x) * abs(x)^(1 / 3)", arguments),
            Scale => {
                let inputs = ["x", "inMin", "inMax", "outMin", "outMax"];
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

    fn formula(&mut self, builtin: Builtin, inputs: &[&str], value: &str, arguments: &[ExprId]) {
        let inputs: String = inputs.iter().map(|input| format!("  input Real {input};\n")).collect();
        let name =
            self.printer.helper(builtin.as_str(), format!("{inputs}  output Real y;\nalgorithm\n  y := {value};\n"));
        self.list(&format!("{name}("), arguments, ")");
    }
}
