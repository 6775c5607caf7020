//! The standard library, apart from distributions.

use super::format::format;
use super::operators::{checked_int, checked_real, position};
use crate::*;

/// The builtins that take one real and give one. Outside its domain, such a function is not finite.
pub fn real_function(builtin: Builtin) -> Option<fn(f64) -> f64> {
    Some(match builtin {
        Builtin::Acosh => f64::acosh,
        Builtin::Acos => f64::acos,
        Builtin::Asinh => f64::asinh,
        Builtin::Asin => f64::asin,
        // This form rounds as ESCET does.
        Builtin::Atanh => |x| 0.5 * ((1.0 + x) / (1.0 - x)).ln(),
        Builtin::Atan => f64::atan,
        Builtin::Cosh => f64::cosh,
        Builtin::Cos => f64::cos,
        Builtin::Sinh => f64::sinh,
        Builtin::Sin => f64::sin,
        Builtin::Tanh => f64::tanh,
        Builtin::Tan => f64::tan,
        Builtin::Cbrt => f64::cbrt,
        Builtin::Exp => f64::exp,
        Builtin::Ln => |x| if x > 0.0 { x.ln() } else { f64::NAN },
        Builtin::Log => |x| if x > 0.0 { x.log10() } else { f64::NAN },
        Builtin::Sqrt => f64::sqrt,
        _ => return None,
    })
}

pub fn real_power(base: f64, exponent: f64) -> Result<f64, Fault> {
    let result = if base == 0.0 && exponent < 0.0 { f64::NAN } else { base.powf(exponent) };
    checked_real(result, || format!("pow({}, {})", real_text(base), real_text(exponent)))
}

impl Builtin {
    pub fn is_distribution(self) -> bool {
        self >= Builtin::Bernoulli
    }

    /// Calls any builtin but a distribution. `ty` is the type of the call, which tells the two kinds of `pow` apart.
    pub fn apply(self, model: &Model, arguments: &[Value], ty: TypeId) -> Result<Value, Fault> {
        let describe = || {
            let arguments: Vec<String> = arguments.iter().map(|argument| argument.text(model)).collect();
            format!("{}({})", self.as_str(), arguments.join(", "))
        };
        let int = |value: Option<i64>| checked_int(value, describe).map(Value::Int);
        let real = |index: usize| arguments.get(index).and_then(Value::as_real).ok_or_else(Fault::operand_types);
        if let Some(function) = real_function(self) {
            return checked_real(function(real(0)?), describe).map(Value::Real);
        }
        match (self, arguments) {
            (Builtin::Abs, [Value::Int(x)]) => int(x.checked_abs()),
            (Builtin::Abs, _) => Ok(Value::Real(real(0)?.abs())),
            (Builtin::Ceil, _) => int(Some(real(0)?.ceil() as i64)),
            (Builtin::Floor, _) => int(Some(real(0)?.floor() as i64)),
            (Builtin::Round, _) => int(Some((real(0)? + 0.5).floor() as i64)),
            (Builtin::Sign, _) => Ok(Value::Int(i64::from(real(0)? > 0.0) - i64::from(real(0)? < 0.0))),
            (Builtin::Max, [Value::Int(x), Value::Int(y)]) => Ok(Value::Int(*x.max(y))),
            (Builtin::Min, [Value::Int(x), Value::Int(y)]) => Ok(Value::Int(*x.min(y))),
            (Builtin::Max, _) => Ok(Value::Real(real(0)?.max(real(1)?))),
            (Builtin::Min, _) => Ok(Value::Real(real(0)?.min(real(1)?))),
            (Builtin::Pow, [Value::Int(x), Value::Int(y)]) if model[model.resolve_type(ty)] != Type::Real => {
                int(u32::try_from(*y).ok().and_then(|y| x.checked_pow(y)))
            }
            (Builtin::Pow, _) => real_power(real(0)?, real(1)?).map(Value::Real),
            (Builtin::Scale, _) => {
                let fraction = real_arithmetic(BinaryOp::Divide, real(0)? - real(1)?, real(2)? - real(1)?)?;
                checked_real(real(3)? + fraction * (real(4)? - real(3)?), describe).map(Value::Real)
            }
            (Builtin::Size, [container]) => Ok(Value::Int(size(container)? as i64)),
            (Builtin::Empty, [container]) => Ok(Value::Bool(size(container)? == 0)),
            (Builtin::Delete, [Value::List(list), index]) => {
                let position = position(index, Indexing::FromEitherEnd, list.len())?;
                Ok(Value::list([&list[..position], &list[position + 1..]].concat()))
            }
            (Builtin::Pop, [Value::List(list)]) => match list.split_first() {
                Some((head, tail)) => Ok(Value::tuple(vec![head.clone(), Value::list(tail.to_vec())])),
                None => Err(Fault("cannot pop an empty list".to_owned())),
            },
            (Builtin::Format, [Value::String(pattern), values @ ..]) => {
                Ok(Value::string(&format(model, pattern, values)?))
            }
            _ => Err(Fault::operand_types()),
        }
    }
}

fn size(container: &Value) -> Result<usize, Fault> {
    match container {
        Value::String(text) => Ok(text.chars().count()),
        Value::List(list) => Ok(list.len()),
        Value::Set(set) => Ok(set.len()),
        Value::Dict(dict) => Ok(dict.len()),
        _ => Err(Fault::operand_types()),
    }
}
