//! The functions and constants of math.h, in terms of the IR's builtins.

use std::f64::consts;

use ir::*;
use source::{Failed, Span};

use crate::scope::{Filler, Scope};
use crate::syntax::{self, Name};

/// Each level of such calls multiplies the size of the printed expression.
const MOST_NESTED_REPEATING_CALLS: usize = 5;

/// The most nodes of an argument that is repeated only for precision.
const LARGEST_REPEATED: usize = 100;

const DIRECT: [(&str, Builtin, usize); 24] = [
    ("sin", Builtin::Sin, 1),
    ("cos", Builtin::Cos, 1),
    ("tan", Builtin::Tan, 1),
    ("asin", Builtin::Asin, 1),
    ("acos", Builtin::Acos, 1),
    ("atan", Builtin::Atan, 1),
    ("sinh", Builtin::Sinh, 1),
    ("cosh", Builtin::Cosh, 1),
    ("tanh", Builtin::Tanh, 1),
    ("asinh", Builtin::Asinh, 1),
    ("acosh", Builtin::Acosh, 1),
    ("atanh", Builtin::Atanh, 1),
    ("exp", Builtin::Exp, 1),
    ("log", Builtin::Ln, 1),
    ("log10", Builtin::Log, 1),
    ("sqrt", Builtin::Sqrt, 1),
    ("cbrt", Builtin::Cbrt, 1),
    ("pow", Builtin::Pow, 2),
    ("fabs", Builtin::Abs, 1),
    ("abs", Builtin::Abs, 1),
    ("fmin", Builtin::Min, 2),
    ("fmax", Builtin::Max, 2),
    ("floor", Builtin::Floor, 1),
    ("ceil", Builtin::Ceil, 1),
];

/// Name, number of arguments, and whether the formula must have an argument more than once.
const DERIVED: [(&str, usize, bool); 16] = [
    ("exp2", 1, false),
    ("expm1", 1, false),
    ("log2", 1, false),
    ("log1p", 1, false),
    ("hypot", 2, false),
    ("fdim", 2, false),
    ("fma", 3, false),
    ("trunc", 1, true),
    ("round", 1, true),
    ("lround", 1, true),
    ("rint", 1, true),
    ("nearbyint", 1, true),
    ("fmod", 2, true),
    ("remainder", 2, true),
    ("copysign", 2, true),
    ("atan2", 2, true),
];

pub fn constant(name: &str) -> Option<f64> {
    Some(match name {
        "M_PI" => consts::PI,
        "M_PI_2" => consts::FRAC_PI_2,
        "M_PI_4" => consts::FRAC_PI_4,
        "M_1_PI" => consts::FRAC_1_PI,
        "M_2_PI" => consts::FRAC_2_PI,
        "M_2_SQRTPI" => consts::FRAC_2_SQRT_PI,
        "M_E" => consts::E,
        "M_LN2" => consts::LN_2,
        "M_LN10" => consts::LN_10,
        "M_LOG2E" => consts::LOG2_E,
        "M_LOG10E" => consts::LOG10_E,
        "M_SQRT2" => consts::SQRT_2,
        "M_SQRT1_2" => consts::FRAC_1_SQRT_2,
        _ => return None,
    })
}

impl<'a> Filler<'a> {
    pub fn math_call(
        &mut self,
        name: Name,
        arguments: &[syntax::Expr<'a>],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Result<ExprId, Failed> {
        let direct = DIRECT.into_iter().find(|entry| entry.0 == name.text);
        let derived = DERIVED.into_iter().find(|entry| entry.0 == name.text);
        let Some((_, count, repeats)) = derived.or(direct.map(|(name, _, count)| (name, count, false))) else {
            let own = self.syntax.functions.iter().map(|function| function.path.last().text);
            let known = DIRECT.map(|entry| entry.0).into_iter().chain(DERIVED.map(|entry| entry.0)).chain(own);
            return Err(self.unknown("function", name, known.map(String::from).collect()));
        };
        self.check_argument_count(name, count, arguments.len())?;
        let read = |filler: &mut Self, scope: &mut Scope<'a>| -> Result<Vec<_>, _> {
            arguments.iter().map(|argument| filler.expr(argument, scope)).collect()
        };
        let values = if repeats { self.repeated(span, scope, read)? } else { read(self, scope)? };
        if name.text == "abs" && self.type_of(values[0]) == TypeId::INT {
            return Ok(self.model.expr(ExprKind::Builtin(Builtin::Abs, values.into()), TypeId::INT, span));
        }
        let values = values.into_iter().map(|value| self.real(value)).collect::<Result<Vec<_>, _>>()?;
        let result = match direct {
            Some((_, builtin, _)) => self.builtin(builtin, &values),
            None => self.derived(name.text, &values, span)?,
        };
        let Expr { kind, ty, .. } = self.model[result].clone();
        let result = self.model.expr(kind, ty, span);
        if name.text == "lround" { Ok(result) } else { self.real(result) }
    }

    /// Reads operands that the caller puts into its formula more than once.
    pub fn repeated<T>(
        &mut self,
        span: Span,
        scope: &mut Scope<'a>,
        read: impl FnOnce(&mut Self, &mut Scope<'a>) -> Result<T, Failed>,
    ) -> Result<T, Failed> {
        if scope.repeating_calls == MOST_NESTED_REPEATING_CALLS {
            let message =
                format!("more than {MOST_NESTED_REPEATING_CALLS} roundings, remainders or angles are nested here");
            return Err(self.error(span, message, "give the inner value a name"));
        }
        scope.repeating_calls += 1;
        let operands = read(self, scope);
        scope.repeating_calls -= 1;
        operands
    }

    fn derived(&mut self, name: &str, arguments: &[ExprId], span: Span) -> Result<ExprId, Failed> {
        let [zero, one, two, log_of_two] = [0.0, 1.0, 2.0, consts::LOG10_2].map(|value| self.model.real(value, span));
        let (x, y) = (arguments[0], arguments[1.min(arguments.len() - 1)]);
        Ok(match name {
            "exp2" => self.builtin(Builtin::Pow, &[two, x]),
            // Unlike the natural logarithm, this gives whole numbers for the usual powers of two.
            "log2" => {
                let logarithm = self.builtin(Builtin::Log, &[x]);
                self.binary("/", logarithm, log_of_two)?
            }
            "expm1" => self.exp_minus_one(x, one, two)?,
            "log1p" => self.log_of_one_plus(x, one)?,
            "hypot" => {
                let [x, y] = [x, y].map(|side| self.builtin(Builtin::Pow, &[side, two]));
                self.binary("+", x, y).map(|sum| self.builtin(Builtin::Sqrt, &[sum]))?
            }
            "fdim" => self.binary("-", x, y).map(|difference| self.builtin(Builtin::Max, &[difference, zero]))?,
            "fma" => self.binary("*", x, y).and_then(|product| self.binary("+", product, arguments[2]))?,
            "trunc" => self.truncate(x),
            "round" | "lround" => self.round_away_from_zero(x)?,
            "rint" | "nearbyint" => self.round_to_even(x)?,
            "fmod" | "remainder" => {
                let quotient = self.binary("/", x, y)?;
                let whole = if name == "fmod" { self.truncate(quotient) } else { self.round_to_even(quotient)? };
                self.binary("*", y, whole).and_then(|product| self.binary("-", x, product))?
            }
            "copysign" => {
                let size = self.builtin(Builtin::Abs, &[x]);
                self.with_sign_of(y, size)
            }
            _ => self.angle(x, y)?,
        })
    }

    /// `tanh(x / 2) * (exp(x) + 1)`, in which nothing cancels near 0.
    fn exp_minus_one(&mut self, x: ExprId, one: ExprId, two: ExprId) -> Result<ExprId, Failed> {
        let power = self.builtin(Builtin::Exp, &[x]);
        if self.is_large(x) {
            return self.binary("-", power, one);
        }
        let ratio = self.binary("/", x, two).map(|half| self.builtin(Builtin::Tanh, &[half]))?;
        self.binary("+", power, one).and_then(|sum| self.binary("*", ratio, sum))
    }

    /// `log(u) - (u - 1 - x) / u` with `u = 1 + x`, which makes up for the rounding of `u`.
    fn log_of_one_plus(&mut self, x: ExprId, one: ExprId) -> Result<ExprId, Failed> {
        let sum = self.binary("+", one, x)?;
        let logarithm = self.builtin(Builtin::Ln, &[sum]);
        if self.is_large(x) {
            return Ok(logarithm);
        }
        let excess = self.binary("-", sum, one).and_then(|rounded| self.binary("-", rounded, x))?;
        self.binary("/", excess, sum).and_then(|correction| self.binary("-", logarithm, correction))
    }

    fn is_large(&self, x: ExprId) -> bool {
        self.model.subexprs(x).nth(LARGEST_REPEATED).is_some()
    }

    pub fn truncate(&mut self, x: ExprId) -> ExprId {
        let negative = self.compare_with_zero(BinaryOp::Less, x);
        let (up, down) = (self.builtin(Builtin::Ceil, &[x]), self.builtin(Builtin::Floor, &[x]));
        self.choose(negative, up, down)
    }

    /// Adding 0.5 would round the double just below 0.5 up to 1.
    fn round_away_from_zero(&mut self, x: ExprId) -> Result<ExprId, Failed> {
        let almost_half = self.model.real(0.499_999_999_999_999_94, self.model[x].span);
        let size = self.builtin(Builtin::Abs, &[x]);
        let rounded = self.binary("+", size, almost_half).map(|sum| self.builtin(Builtin::Floor, &[sum]))?;
        Ok(self.with_sign_of(x, rounded))
    }

    fn round_to_even(&mut self, x: ExprId) -> Result<ExprId, Failed> {
        let span = self.model[x].span;
        let (half, two) = (self.model.real(0.5, span), self.model.int(2, span));
        let up = self.builtin(Builtin::Round, &[x]);
        let is_tie = self.binary("-", up, x).and_then(|excess| self.binary("==", excess, half))?;
        let wrong_way = self.binary("%", up, two).and_then(|odd| self.binary("&&", is_tie, odd))?;
        self.binary("-", up, wrong_way)
    }

    fn angle(&mut self, y: ExprId, x: ExprId) -> Result<ExprId, Failed> {
        let span = self.model[y].span;
        let [zero, quarter, half] = [0.0, consts::FRAC_PI_2, consts::PI].map(|value| self.model.real(value, span));
        let slope = self.binary("/", y, x).map(|ratio| self.builtin(Builtin::Atan, &[ratio]))?;
        let turn = self.with_sign_of(y, half);
        let turned = self.binary("+", slope, turn)?;
        let cases = [(BinaryOp::Greater, x, slope), (BinaryOp::Less, x, turned), (BinaryOp::Equal, y, zero)];
        let branches =
            cases.map(|(op, tested, then)| Branch { guards: vec![self.compare_with_zero(op, tested)], then });
        let otherwise = self.with_sign_of(y, quarter);
        Ok(self.model.expr(ExprKind::If { branches: branches.into(), otherwise }, TypeId::REAL, span))
    }

    fn with_sign_of(&mut self, sign: ExprId, size: ExprId) -> ExprId {
        let negative = self.compare_with_zero(BinaryOp::Less, sign);
        let negated =
            self.model.expr(ExprKind::Unary(UnaryOp::Negate, size), self.type_of(size), self.model[size].span);
        self.choose(negative, negated, size)
    }

    fn compare_with_zero(&mut self, op: BinaryOp, value: ExprId) -> ExprId {
        let zero = self.model.real(0.0, self.model[value].span);
        self.model.predicate(op, value, zero)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[ExprId]) -> ExprId {
        let ty =
            if matches!(builtin, Builtin::Floor | Builtin::Ceil | Builtin::Round) { TypeId::INT } else { TypeId::REAL };
        self.model.expr(ExprKind::Builtin(builtin, arguments.into()), ty, self.model[arguments[0]].span)
    }
}
