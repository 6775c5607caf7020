//! The types of operators, casts, projections and slices.

use super::Typed;
use crate::*;

impl Model {
    pub(super) fn unary_type(&mut self, op: UnaryOp, operand: TypeId) -> Typed {
        match (op, self.resolved(operand)) {
            (UnaryOp::Not, Type::Bool) => Ok(TypeId::BOOL),
            (UnaryOp::Negate | UnaryOp::Plus, Type::Real) => Ok(TypeId::REAL),
            (UnaryOp::Plus, &Type::Int(range)) => self.int_type(range),
            (UnaryOp::Negate, &Type::Int(range)) => self.int_type(range.map(Range::negated)),
            (UnaryOp::Sample, &Type::Distribution(sample)) => Ok(self.tuple_type(&[sample, operand])),
            _ => Err(TypeError::Operands),
        }
    }

    pub(super) fn binary_type(&mut self, op: BinaryOp, left: TypeId, right: TypeId) -> Typed {
        use BinaryOp::*;
        let boolean = |valid: bool| if valid { Ok(TypeId::BOOL) } else { Err(TypeError::Operands) };
        let comparable = |a: TypeId, b: TypeId| self.accepts(a, b, Ranges::Ignore) && self.has_equality(a);
        match (op, self.resolved(left), self.resolved(right)) {
            (Implies | Iff | Or | And, Type::Bool, Type::Bool) => Ok(TypeId::BOOL),
            (Equal | NotEqual, ..) => boolean(comparable(left, right)),
            (In, _, &(Type::List(element, _) | Type::Set(element) | Type::Dict(element, _))) => {
                boolean(comparable(left, element))
            }
            (Subset, Type::Set(_), Type::Set(_)) => boolean(comparable(left, right)),
            (Add | Subtract | Multiply | IntDivide | Modulo, &Type::Int(a), &Type::Int(b)) => {
                self.int_operation(op, a, b)
            }
            (_, Type::Int(_) | Type::Real, Type::Int(_) | Type::Real) => match op {
                Add | Subtract | Multiply | Divide => Ok(TypeId::REAL),
                _ => boolean(matches!(op, Less | LessEqual | GreaterEqual | Greater)),
            },
            (Add, Type::String, Type::String) => Ok(TypeId::STRING),
            (Add, &Type::List(a, a_length), &Type::List(b, b_length)) => {
                let element = self.merge_types(a, b).ok_or(TypeError::Operands)?;
                let length = a_length.zip(b_length).map(|(a, b)| a.zip(b, i64::saturating_add));
                self.int_type(length)?;
                Ok(self.intern_type(Type::List(element, length)))
            }
            (Or | And, Type::Set(_), Type::Set(_)) | (Add, Type::Dict(..), Type::Dict(..)) => {
                self.merge_types(left, right).ok_or(TypeError::Operands)
            }
            (Subtract, Type::Set(_), Type::Set(_)) | (Subtract, Type::Dict(..), Type::Dict(..))
                if self.accepts(left, right, Ranges::Ignore) =>
            {
                Ok(left)
            }
            (Subtract, &Type::Dict(key, _), &(Type::Set(element) | Type::List(element, _)))
                if comparable(key, element) =>
            {
                Ok(left)
            }
            _ => Err(TypeError::Operands),
        }
    }

    fn int_operation(&mut self, op: BinaryOp, left: Option<Range>, right: Option<Range>) -> Typed {
        if matches!(op, BinaryOp::IntDivide | BinaryOp::Modulo) && left.is_some() && right == Some(Range::exactly(0)) {
            return Err(TypeError::DivisionByZero);
        }
        self.int_type(left.zip(right).map(|(left, right)| match op {
            BinaryOp::Add => left.zip(right, i64::saturating_add),
            BinaryOp::Subtract => left.zip(right.negated(), i64::saturating_add),
            BinaryOp::Multiply => left.times(right),
            BinaryOp::IntDivide => left.quotient(right),
            _ => left.remainder(right),
        }))
    }

    /// Whether a value can be cast. The cast of an automaton to a string is not about a value, and is not covered.
    pub fn can_cast(&self, from: TypeId, to: TypeId) -> bool {
        match (self.resolved(from), self.resolved(to)) {
            (Type::Int(_), Type::Real)
            | (Type::Int(_) | Type::Real | Type::Bool, Type::String)
            | (Type::String, Type::Int(None) | Type::Real | Type::Bool) => true,
            _ => self.accepts(to, from, Ranges::Equal),
        }
    }

    pub(super) fn projection_type(&mut self, base: ExprId, index: ExprId) -> Typed {
        match (self.type_of(base), self.type_of(index)) {
            (&Type::List(element, length), &Type::Int(position)) => check_position(length, position).map(|()| element),
            (Type::String, Type::Int(_)) => Ok(TypeId::STRING),
            (&Type::Dict(key, value), _) if self.accepts(key, self[index].ty, Ranges::Ignore) => Ok(value),
            (Type::Tuple(_), Type::Int(_)) => {
                let position = self.evaluate(index).ok().and_then(|value| value.as_int());
                self.field_type(base, position.ok_or(TypeError::Operands)?)
            }
            _ => Err(TypeError::Operands),
        }
    }

    pub(super) fn field_type(&self, base: ExprId, position: i64) -> Typed {
        let Type::Tuple(fields) = self.type_of(base) else { return Err(TypeError::Operands) };
        let field = usize::try_from(position).ok().and_then(|position| fields.get(position));
        field.map(|field| field.ty).ok_or(TypeError::OutOfBounds)
    }

    pub(super) fn slice_type(&mut self, base: ExprId, from: Option<ExprId>, to: Option<ExprId>) -> Typed {
        let bound = |bound: Option<ExprId>| match bound.map(|bound| self.type_of(bound)) {
            None => Ok(Bound::Omitted),
            Some(Type::Int(range)) => Ok(range.and_then(Range::single).map_or(Bound::Varies, Bound::At)),
            Some(_) => Err(TypeError::Operands),
        };
        let (from, to) = (bound(from)?, bound(to)?);
        match *self.type_of(base) {
            Type::String => Ok(TypeId::STRING),
            Type::List(element, length) => {
                Ok(self.intern_type(Type::List(element, length.map(|length| slice_length(length, from, to)))))
            }
            _ => Err(TypeError::Operands),
        }
    }
}

pub(super) fn check_position(length: Option<Range>, position: Option<Range>) -> Result<(), TypeError> {
    match length.zip(position) {
        Some((length, position)) if position.lower >= length.upper || position.upper < -length.upper => {
            Err(TypeError::OutOfBounds)
        }
        _ => Ok(()),
    }
}

#[derive(Clone, Copy)]
enum Bound {
    Omitted,
    At(i64),
    Varies,
}

fn slice_length(length: Range, from: Bound, to: Bound) -> Range {
    let is_known = |bound| match bound {
        Bound::Omitted => true,
        Bound::At(index) => length.single().is_some() || (0..=length.lower).contains(&index),
        Bound::Varies => false,
    };
    if !is_known(from) || !is_known(to) {
        return Range { lower: 0, upper: length.upper };
    }
    length.map(|length| {
        let position = |bound, omitted| match bound {
            Bound::At(index) => (if index < 0 { index + length } else { index }).clamp(0, length),
            _ => omitted,
        };
        (position(to, length) - position(from, 0)).max(0)
    })
}
