//! Comparing and merging types.

use crate::*;

/// How the ranges of two types must relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranges {
    Ignore,
    /// Some value has both types, as an assignment needs.
    Overlap,
    /// Each value of the actual type has the wanted type.
    Contained,
    Equal,
}

impl Ranges {
    fn hold(self, wanted: Range, actual: Range) -> bool {
        match self {
            Ranges::Ignore => true,
            Ranges::Overlap => wanted.overlaps(actual),
            Ranges::Contained => wanted.covers(actual),
            Ranges::Equal => wanted == actual,
        }
    }
}

impl Model {
    /// Whether a value of type `actual` can stand where `wanted` is needed.
    ///
    /// Names of fields do not count, and enumerations match if their literals have the same names in the same order.
    pub fn accepts(&self, wanted: TypeId, actual: TypeId, ranges: Ranges) -> bool {
        let (wanted, actual) = (self.resolve_type(wanted), self.resolve_type(actual));
        if wanted == actual {
            return true;
        }
        let accepts = |wanted: &TypeId, actual: &TypeId| self.accepts(*wanted, *actual, ranges);
        match (&self[wanted], &self[actual]) {
            (Type::Unknown, _) | (_, Type::Unknown) => true,
            (Type::Int(a), Type::Int(b)) => ranges.hold(a.unwrap_or(Range::INT), b.unwrap_or(Range::INT)),
            (Type::List(a, a_length), Type::List(b, b_length)) => {
                ranges.hold(a_length.unwrap_or(Range::LENGTH), b_length.unwrap_or(Range::LENGTH)) && accepts(a, b)
            }
            (Type::Set(a), Type::Set(b)) | (Type::Distribution(a), Type::Distribution(b)) => accepts(a, b),
            (Type::Dict(a_key, a), Type::Dict(b_key, b)) => accepts(a_key, b_key) && accepts(a, b),
            (Type::Tuple(a), Type::Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| accepts(&a.ty, &b.ty))
            }
            (
                Type::Function { parameters: a, result: a_result },
                Type::Function { parameters: b, result: b_result },
            ) => {
                // No run-time check guards what a function takes or returns.
                let ranges = if ranges == Ranges::Overlap { Ranges::Contained } else { ranges };
                a.len() == b.len()
                    && self.accepts(*a_result, *b_result, ranges)
                    && a.iter().zip(b).all(|(&a, &b)| self.accepts(b, a, ranges))
            }
            (Type::Named(_), Type::Named(_)) => {
                let names = |ty| self.enum_literals(ty).unwrap_or_default().iter().map(|&id| self[id].header.name);
                names(wanted).eq(names(actual))
            }
            _ => false,
        }
    }

    /// The narrowest type that has the values of both; `None` if they differ in more than their ranges.
    pub fn merge_types(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        if a == b {
            return Some(a);
        }
        let hull = |a: Option<Range>, b: Option<Range>| Some(a?.hull(b?));
        let merged = match (self.resolved(a).clone(), self.resolved(b).clone()) {
            (Type::Int(a), Type::Int(b)) => Type::Int(hull(a, b)),
            (Type::List(a, a_length), Type::List(b, b_length)) => {
                Type::List(self.merge_types(a, b)?, hull(a_length, b_length))
            }
            (Type::Set(a), Type::Set(b)) => Type::Set(self.merge_types(a, b)?),
            (Type::Dict(a_key, a), Type::Dict(b_key, b)) => {
                Type::Dict(self.merge_types(a_key, b_key)?, self.merge_types(a, b)?)
            }
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                let field = |(a, b): (&Field, &Field)| {
                    Some(Field { name: a.name.filter(|_| a.name == b.name), ty: self.merge_types(a.ty, b.ty)? })
                };
                Type::Tuple(a.iter().zip(&b).map(field).collect::<Option<_>>()?)
            }
            (
                Type::Function { parameters: a, result: a_result },
                Type::Function { parameters: b, result: b_result },
            ) if a.len() == b.len() => {
                let parameters = a.iter().zip(&b).map(|(&a, &b)| self.merge_types(a, b)).collect::<Option<_>>()?;
                Type::Function { parameters, result: self.merge_types(a_result, b_result)? }
            }
            _ => return self.accepts(a, b, Ranges::Ignore).then_some(a),
        };
        Some(self.intern_type(merged))
    }

    /// Whether values of the type can be compared, and so be elements of sets and keys of dictionaries.
    pub fn has_equality(&self, ty: TypeId) -> bool {
        match self.resolved(ty) {
            Type::Function { .. } | Type::Distribution(_) | Type::Component(_) | Type::Void => false,
            Type::List(element, _) | Type::Set(element) => self.has_equality(*element),
            Type::Dict(key, value) => self.has_equality(*key) && self.has_equality(*value),
            Type::Tuple(fields) => fields.iter().all(|field| self.has_equality(field.ty)),
            _ => true,
        }
    }

    /// How many parts the default value of the type has.
    pub fn default_size(&self, ty: TypeId) -> u64 {
        let inside = match self.resolved(ty) {
            Type::List(element, Some(length)) => self.default_size(*element).saturating_mul(length.lower as u64),
            Type::Tuple(fields) => fields.iter().map(|field| self.default_size(field.ty)).fold(0, u64::saturating_add),
            Type::Function { result, .. } => self.default_size(*result),
            _ => 0,
        };
        inside.saturating_add(1)
    }

    /// How many values the type has; `u64::MAX` for that many or more.
    pub fn value_count(&self, ty: TypeId) -> u64 {
        let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(64) as u32);
        let width = |range: Range| range.upper.abs_diff(range.lower).saturating_add(1);
        match self.resolved(ty) {
            Type::Bool => 2,
            Type::Int(range) => width(range.unwrap_or(Range::INT)),
            Type::List(element, length) => match (self.value_count(*element), length.unwrap_or(Range::LENGTH)) {
                (1, length) => width(length),
                (count, length) => {
                    let lengths = (length.lower..=length.upper).take(65);
                    lengths.map(|length| power(count, length as u64)).fold(0, u64::saturating_add)
                }
            },
            Type::Set(element) => power(2, self.value_count(*element)),
            Type::Dict(key, value) => power(self.value_count(*value).saturating_add(1), self.value_count(*key)),
            Type::Tuple(fields) => fields.iter().map(|field| self.value_count(field.ty)).fold(1, u64::saturating_mul),
            _ => self.enum_literals(ty).map_or(u64::MAX, |literals| literals.len() as u64),
        }
    }
}
