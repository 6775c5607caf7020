//! Operators, casts, projections and slices.

use std::sync::Arc;

use crate::*;

/// `value`, if it fits in 32 bits.
pub(super) fn checked_int(value: Option<i64>, describe: impl FnOnce() -> String) -> Result<i64, Fault> {
    value
        .filter(|&value| i32::try_from(value).is_ok())
        .ok_or_else(|| Fault(format!("integer overflow: {}", describe())))
}

/// `value`, if it is finite; zero loses its sign.
pub(super) fn checked_real(value: f64, describe: impl FnOnce() -> String) -> Result<f64, Fault> {
    match value {
        _ if value.is_finite() => Ok(value + 0.0),
        _ if value.is_nan() => Err(Fault(format!("{} is not defined", describe()))),
        _ => Err(Fault(format!("real overflow: {}", describe()))),
    }
}

/// `+`, `-`, `*`, `div` and `mod` on integers.
pub fn int_arithmetic(op: BinaryOp, a: i64, b: i64) -> Result<i64, Fault> {
    let describe = || format!("{a} {} {b}", op.as_str());
    let result = match op {
        BinaryOp::IntDivide | BinaryOp::Modulo if b == 0 => {
            return Err(Fault(format!("division by zero: {}", describe())));
        }
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::IntDivide => a.checked_div(b),
        BinaryOp::Modulo => a.checked_rem(b),
        _ => return Err(Fault::operand_types()),
    };
    checked_int(result, describe)
}

/// `+`, `-`, `*` and `/` on reals.
pub fn real_arithmetic(op: BinaryOp, a: f64, b: f64) -> Result<f64, Fault> {
    let describe = || format!("{} {} {}", real_text(a), op.as_str(), real_text(b));
    let result = match op {
        BinaryOp::Divide if b == 0.0 => return Err(Fault(format!("division by zero: {}", describe()))),
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        _ => return Err(Fault::operand_types()),
    };
    checked_real(result, describe)
}

/// The position that `index` stands for.
pub(super) fn position(index: &Value, indexing: Indexing, length: usize) -> Result<usize, Fault> {
    let index = index.as_int().ok_or_else(Fault::operand_types)?;
    let from_start = if index < 0 && indexing == Indexing::FromEitherEnd { index + length as i64 } else { index };
    let position = usize::try_from(from_start).ok().filter(|&position| position < length);
    position.ok_or_else(|| Fault(format!("index {index} is out of bounds for length {length}")))
}

impl BinaryOp {
    /// The result of a comparison of numbers; `None` for other operators.
    #[inline]
    pub fn compare(self, a: f64, b: f64) -> Option<bool> {
        Some(match self {
            BinaryOp::Less => a < b,
            BinaryOp::LessEqual => a <= b,
            BinaryOp::Equal => a == b,
            BinaryOp::NotEqual => a != b,
            BinaryOp::GreaterEqual => a >= b,
            BinaryOp::Greater => a > b,
            _ => return None,
        })
    }

    /// The result, if the left operand alone decides it. The right one must then not be evaluated.
    pub fn short_circuit(self, left: &Value) -> Option<Value> {
        match (self, left.as_bool()?) {
            (BinaryOp::And, false) => Some(Value::Bool(false)),
            (BinaryOp::Or, true) | (BinaryOp::Implies, false) => Some(Value::Bool(true)),
            _ => None,
        }
    }
}

impl Value {
    /// Any unary operator but `sample`.
    pub fn unary(self, op: UnaryOp) -> Result<Value, Fault> {
        match (op, self) {
            (UnaryOp::Not, Value::Bool(a)) => Ok(Value::Bool(!a)),
            (UnaryOp::Negate, Value::Int(a)) => checked_int(a.checked_neg(), || format!("-({a})")).map(Value::Int),
            (UnaryOp::Negate, Value::Real(a)) => Ok(Value::Real(0.0 - a)),
            (UnaryOp::Plus, value) => Ok(value),
            _ => Err(Fault::operand_types()),
        }
    }

    pub fn binary(self, op: BinaryOp, right: &Value) -> Result<Value, Fault> {
        use BinaryOp::*;
        Ok(match (op, self, right) {
            (Equal | Iff, left, _) => Value::Bool(left == *right),
            (NotEqual, left, _) => Value::Bool(left != *right),
            (And, Value::Bool(a), Value::Bool(b)) => Value::Bool(a && *b),
            (Or, Value::Bool(a), Value::Bool(b)) => Value::Bool(a || *b),
            (Implies, Value::Bool(a), Value::Bool(b)) => Value::Bool(!a || *b),
            (In, element, Value::List(list)) => Value::Bool(list.contains(&element)),
            (In, element, Value::Set(set)) => Value::Bool(set.contains(&element)),
            (In, key, Value::Dict(dict)) => Value::Bool(dict.contains_key(&key)),
            (Subset, Value::Set(a), Value::Set(b)) => Value::Bool(a.is_subset(b)),
            (And, Value::Set(a), Value::Set(b)) => Value::set(a.intersection(b).cloned()),
            (Or, Value::Set(mut a), Value::Set(b)) => {
                Arc::make_mut(&mut a).extend(b.iter().cloned());
                Value::Set(a)
            }
            (Subtract, Value::Set(a), Value::Set(b)) => Value::set(a.difference(&**b).cloned()),
            (Add, Value::String(a), Value::String(b)) => Value::string(&format!("{a}{b}")),
            (Add, Value::List(mut a), Value::List(b)) => {
                Arc::make_mut(&mut a).extend_from_slice(b);
                Value::List(a)
            }
            (Add, Value::Dict(mut a), Value::Dict(b)) => {
                Arc::make_mut(&mut a).extend(b.iter().map(|(key, value)| (key.clone(), value.clone())));
                Value::Dict(a)
            }
            (Subtract, Value::Dict(mut a), keys) => {
                Arc::make_mut(&mut a).retain(|key, _| key.clone().binary(In, keys) != Ok(Value::Bool(true)));
                Value::Dict(a)
            }
            (Add | Subtract | Multiply | IntDivide | Modulo, Value::Int(a), Value::Int(b)) => {
                Value::Int(int_arithmetic(op, a, *b)?)
            }
            (_, left, _) => {
                let (a, b) = left.as_real().zip(right.as_real()).ok_or_else(Fault::operand_types)?;
                match op.compare(a, b) {
                    Some(holds) => Value::Bool(holds),
                    None => Value::Real(real_arithmetic(op, a, b)?),
                }
            }
        })
    }

    /// The casts of CIF, and those that C makes without being asked: a real loses its fraction, and zero is false.
    pub fn cast(self, model: &Model, ty: TypeId) -> Result<Value, Fault> {
        let invalid = |text: &str, ty: &str| Fault(format!("{} is not a value of type `{ty}`", quoted(text)));
        Ok(match (self, &model[model.resolve_type(ty)]) {
            (Value::String(text), Type::Bool) => Value::Bool(text.parse().map_err(|_| invalid(&text, "bool"))?),
            (Value::String(text), Type::Int(_)) => {
                Value::Int(text.parse::<i32>().map_err(|_| invalid(&text, "int"))?.into())
            }
            (Value::String(text), Type::Real) => {
                let value = text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
                Value::Real(value.ok_or_else(|| invalid(&text, "real"))? + 0.0)
            }
            (value @ Value::String(_), _) => value,
            (value, Type::String) => Value::string(&value.text(model)),
            (Value::Int(value), Type::Real) => Value::Real(value as f64),
            (Value::Real(value), Type::Int(_)) => Value::Int(checked_int(Some(value as i64), || real_text(value))?),
            (Value::Bool(value), Type::Int(_)) => Value::Int(value.into()),
            (Value::Bool(value), Type::Real) => Value::Real(value.into()),
            (Value::Literal { position, .. }, Type::Int(_)) => Value::Int(position.into()),
            (number @ (Value::Int(_) | Value::Real(_)), Type::Bool) => Value::Bool(number != Value::Int(0)),
            (value, _) => value,
        })
    }

    /// `self[index]` of a list, tuple, string or dictionary.
    pub fn project(&self, model: &Model, index: &Value, indexing: Indexing) -> Result<Value, Fault> {
        match self {
            Value::List(items) | Value::Tuple(items) => Ok(items[position(index, indexing, items.len())?].clone()),
            Value::String(text) => {
                let position = position(index, indexing, text.chars().count())?;
                Ok(Value::string(&text.chars().skip(position).take(1).collect::<String>()))
            }
            Value::Dict(pairs) => pairs.get(index).cloned().ok_or_else(|| missing_key(model, index)),
            _ => Err(Fault::operand_types()),
        }
    }

    /// Assigns to `self[path[0]][path[1]]...`. The last step may add a key to a dictionary.
    pub fn assign_part(&mut self, model: &Model, path: &[(Value, Indexing)], value: Value) -> Result<(), Fault> {
        let Some((&(ref index, indexing), rest)) = path.split_first() else {
            *self = value;
            return Ok(());
        };
        let part = match self {
            Value::List(items) | Value::Tuple(items) => {
                let position = position(index, indexing, items.len())?;
                &mut Arc::make_mut(items)[position]
            }
            Value::Dict(pairs) if rest.is_empty() => Arc::make_mut(pairs).entry(index.clone()).or_insert(Value::Int(0)),
            Value::Dict(pairs) => Arc::make_mut(pairs).get_mut(index).ok_or_else(|| missing_key(model, index))?,
            _ => return Err(Fault::operand_types()),
        };
        part.assign_part(model, rest, value)
    }

    /// `self[from:to]` of a list or string. Bounds that are out of range are moved to the nearest end.
    pub fn slice(&self, from: Option<i64>, to: Option<i64>) -> Result<Value, Fault> {
        let range = |length: usize| {
            let clamp = |bound: i64| (if bound < 0 { bound + length as i64 } else { bound }).clamp(0, length as i64);
            let start = from.map_or(0, clamp) as usize;
            start..to.map_or(length, |to| clamp(to) as usize).max(start)
        };
        match self {
            Value::List(items) => Ok(Value::list(items[range(items.len())].to_vec())),
            Value::String(text) => {
                let range = range(text.chars().count());
                Ok(Value::string(&text.chars().skip(range.start).take(range.len()).collect::<String>()))
            }
            _ => Err(Fault::operand_types()),
        }
    }
}

fn missing_key(model: &Model, key: &Value) -> Fault {
    Fault(format!("the dictionary has no key {}", key.text(model)))
}
