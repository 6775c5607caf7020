//! Values of all types, and what operators, casts and the standard library do to them.

mod builtin;
mod format;
mod literal;
mod operators;
mod text;

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

pub use builtin::{real_function, real_power};
pub use format::{FormatPart, Specifier, parse_format};
pub use operators::{int_arithmetic, real_arithmetic};
pub use text::{quoted, real_text};

use crate::*;

/// Sets and dictionaries keep the order of insertion, which equality ignores.
pub type ValueSet = IndexSet<Value, FxBuildHasher>;
pub type ValueMap = IndexMap<Value, Value, FxBuildHasher>;

/// Cheap to clone.
#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    /// Operations keep it within 32 bits.
    Int(i64),
    /// Finite.
    Real(f64),
    String(Arc<str>),
    /// Literals of compatible enumerations are equal if their positions are.
    Literal {
        position: u32,
        id: LiteralId,
    },
    List(Arc<Vec<Value>>),
    Set(Arc<ValueSet>),
    Dict(Arc<ValueMap>),
    Tuple(Arc<Vec<Value>>),
    /// `None` is the default function, which returns the default value of its result type.
    Function(Option<FunctionId>),
    Distribution(Arc<Distribution>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    pub kind: Builtin,
    pub parameters: Vec<Value>,
    /// The state of its random generator.
    pub seed: u64,
}

/// Why an operation has no result, such as "division by zero".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(pub String);

impl Fault {
    pub(crate) fn operand_types() -> Fault {
        Fault("the operands have the wrong types".to_owned())
    }
}

impl Value {
    pub fn string(text: &str) -> Value {
        Value::String(text.into())
    }

    pub fn list(elements: Vec<Value>) -> Value {
        Value::List(Arc::new(elements))
    }

    pub fn tuple(fields: Vec<Value>) -> Value {
        Value::Tuple(Arc::new(fields))
    }

    pub fn set(elements: impl IntoIterator<Item = Value>) -> Value {
        Value::Set(Arc::new(elements.into_iter().collect()))
    }

    /// The value of a dictionary literal, in which no key may occur twice.
    pub fn dict(model: &Model, pairs: impl IntoIterator<Item = (Value, Value)>) -> Result<Value, Fault> {
        let mut map = ValueMap::default();
        for (key, value) in pairs {
            if map.contains_key(&key) {
                return Err(Fault(format!("the dictionary has the key {} twice", key.text(model))));
            }
            map.insert(key, value);
        }
        Ok(Value::Dict(Arc::new(map)))
    }

    pub fn literal(model: &Model, id: LiteralId) -> Value {
        let owner = model[id].header.owner.and_then(|owner| TypeDeclId::try_from(owner).ok());
        let literals = match owner.map(|owner| &model[owner].kind) {
            Some(TypeDeclKind::Enum(literals)) => &literals[..],
            _ => &[],
        };
        // The ids of an enumeration are nearly always ascending, which spares a search through a large one.
        let position = literals.binary_search(&id).ok().or_else(|| literals.iter().position(|&other| other == id));
        Value::Literal { position: position.unwrap_or(0) as u32, id }
    }

    /// What a variable of type `ty` holds if it has no initial value. In a range, that is the number closest to zero.
    pub fn default_of(model: &Model, ty: TypeId) -> Value {
        let default = |ty| Value::default_of(model, ty);
        match &model[model.resolve_type(ty)] {
            Type::Int(Some(range)) => Value::Int(range.lower.max(0).min(range.upper)),
            Type::Int(None) | Type::SubPort(_) => Value::Int(0),
            Type::Real => Value::Real(0.0),
            Type::String => Value::string(""),
            Type::List(element, range) => match range.map_or(0, |range| range.lower) {
                ..=0 => Value::list(Vec::new()),
                length => Value::list(vec![default(*element); length as usize]),
            },
            Type::Set(_) => Value::set([]),
            Type::Dict(..) => Value::Dict(Arc::default()),
            Type::Tuple(fields) => Value::tuple(fields.iter().map(|field| default(field.ty)).collect()),
            Type::Function { .. } => Value::Function(None),
            Type::Distribution(sample) => {
                let parameters = vec![default(*sample)];
                Value::Distribution(Arc::new(Distribution { kind: Builtin::Constant, parameters, seed: 0 }))
            }
            _ => match model.enum_literals(ty) {
                Some(&[id, ..]) => Value::Literal { position: 0, id },
                _ => Value::Bool(false),
            },
        }
    }

    /// Whether all numbers and lengths in the value are within the ranges of `ty`.
    pub fn fits(&self, model: &Model, ty: TypeId) -> bool {
        match (self, &model[model.resolve_type(ty)]) {
            (Value::Int(value), Type::Int(Some(range))) => range.contains(*value),
            (Value::List(elements), Type::List(element, range)) => {
                range.is_none_or(|range| range.contains(elements.len() as i64))
                    && elements.iter().all(|value| value.fits(model, *element))
            }
            (Value::Set(elements), Type::Set(element)) => elements.iter().all(|value| value.fits(model, *element)),
            (Value::Dict(pairs), Type::Dict(keys, values)) => {
                pairs.iter().all(|(key, value)| key.fits(model, *keys) && value.fits(model, *values))
            }
            (Value::Tuple(values), Type::Tuple(fields)) => {
                values.iter().zip(fields).all(|(value, field)| value.fits(model, field.ty))
            }
            _ => true,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(value) = self { Some(*value) } else { None }
    }

    /// The number, be it an integer or a real.
    pub fn as_real(&self) -> Option<f64> {
        match self {
            Value::Int(value) => Some(*value as f64),
            Value::Real(value) => Some(*value),
            _ => None,
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Real(_) | Value::Int(_), Value::Real(_) | Value::Int(_)) => self.as_real() == other.as_real(),
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Literal { position: a, .. }, Value::Literal { position: b, .. }) => a == b,
            (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b)) => a == b,
            (Value::Set(a), Value::Set(b)) => a == b,
            (Value::Dict(a), Value::Dict(b)) => a == b,
            (Value::Function(a), Value::Function(b)) => a == b,
            (Value::Distribution(a), Value::Distribution(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        fn in_any_order(items: impl Iterator<Item = impl Hash>) -> u64 {
            items.map(|item| FxBuildHasher.hash_one(item)).fold(0, u64::wrapping_add)
        }
        match self {
            Value::Bool(value) => value.hash(state),
            Value::Int(value) => (*value as f64).to_bits().swap_bytes().hash(state),
            Value::Real(value) => (value + 0.0).to_bits().swap_bytes().hash(state),
            Value::String(text) => text.hash(state),
            Value::Literal { position, .. } => position.hash(state),
            Value::List(items) | Value::Tuple(items) => items.hash(state),
            Value::Set(elements) => in_any_order(elements.iter()).hash(state),
            Value::Dict(pairs) => in_any_order(pairs.iter()).hash(state),
            Value::Function(function) => function.hash(state),
            Value::Distribution(distribution) => distribution.seed.hash(state),
        }
    }
}

#[cfg(test)]
mod tests;
