//! The typing rules of CIF, with the inference of integer and list ranges.

mod builtins;
mod operators;
mod ranges;
mod relations;

pub use relations::Ranges;

use crate::*;

/// Why an expression has no type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeError {
    /// No rule takes operands of these types.
    Operands,
    /// This operand does not go with those before it, which have this type.
    Mixed(ExprId, TypeId),
    /// The ranges of the operands allow a result beyond 32 bits.
    Overflow,
    /// The divisor can only be zero.
    DivisionByZero,
    /// No value of the index is a position in the list or tuple.
    OutOfBounds,
}

type Typed = Result<TypeId, TypeError>;

impl Model {
    /// The type that follows from the operands of an expression.
    ///
    /// Literals, references, casts and empty containers have a type of their own, and give [`TypeError::Operands`].
    #[inline(always)]
    pub fn infer(&mut self, kind: &ExprKind) -> Result<TypeId, TypeError> {
        match kind {
            ExprKind::Unary(op, operand) => self.unary_type(*op, self[*operand].ty),
            ExprKind::Binary(op, left, right) => self.binary_type(*op, self[*left].ty, self[*right].ty),
            _ => self.compound_type(kind),
        }
    }

    fn compound_type(&mut self, kind: &ExprKind) -> Typed {
        match kind {
            ExprKind::Builtin(builtin, arguments) => {
                let types: Vec<TypeId> = arguments.iter().map(|&argument| self[argument].ty).collect();
                self.builtin_type(*builtin, &types)
            }
            ExprKind::If { branches, otherwise } => {
                self.common_type(branches.iter().map(|branch| branch.then).chain([*otherwise]))
            }
            ExprKind::Switch { cases, .. } => self.common_type(cases.iter().map(|&(_, value)| value)),
            ExprKind::Project(base, index, _) => self.projection_type(*base, *index),
            ExprKind::Field(base, position) => self.field_type(*base, (*position).into()),
            ExprKind::Slice { base, from, to } => self.slice_type(*base, *from, *to),
            ExprKind::Call(function, _) => match self.type_of(*function) {
                Type::Function { result, .. } => Ok(*result),
                _ => Err(TypeError::Operands),
            },
            ExprKind::List(items) => {
                let element = self.common_type(items.iter().copied())?;
                Ok(self.intern_type(Type::List(element, Some(Range::exactly(items.len() as i64)))))
            }
            ExprKind::Set(items) => {
                let element = self.common_type(items.iter().copied())?;
                Ok(self.intern_type(Type::Set(element)))
            }
            ExprKind::Dict(pairs) => {
                let key = self.common_type(pairs.iter().map(|pair| pair.0))?;
                let value = self.common_type(pairs.iter().map(|pair| pair.1))?;
                Ok(self.intern_type(Type::Dict(key, value)))
            }
            ExprKind::Tuple(items) => {
                let types: Vec<TypeId> = items.iter().map(|&item| self[item].ty).collect();
                Ok(self.tuple_type(&types))
            }
            _ => Err(TypeError::Operands),
        }
    }

    /// A tuple whose fields have no names.
    pub fn tuple_type(&mut self, fields: &[TypeId]) -> TypeId {
        self.intern_type(Type::Tuple(fields.iter().map(|&ty| Field { name: None, ty }).collect()))
    }

    /// For messages.
    pub fn describe_type(&self, ty: TypeId) -> String {
        let text = |ty: &TypeId| self.describe_type(*ty);
        match &self[ty] {
            Type::Bool => "bool".to_owned(),
            Type::Int(None) | Type::SubPort(_) => "int".to_owned(),
            Type::Int(Some(range)) => format!("int[{}..{}]", range.lower, range.upper),
            Type::Real => "real".to_owned(),
            Type::String => "string".to_owned(),
            Type::Void => "void".to_owned(),
            Type::Unknown => "?".to_owned(),
            Type::List(element, None) => format!("list {}", text(element)),
            Type::List(element, Some(range)) => match range.single() {
                Some(length) => format!("list[{length}] {}", text(element)),
                None => format!("list[{}..{}] {}", range.lower, range.upper, text(element)),
            },
            Type::Set(element) => format!("set {}", text(element)),
            Type::Dict(key, value) => format!("dict({}:{})", text(key), text(value)),
            Type::Tuple(fields) => {
                let field = |field: &Field| match field.name {
                    Some(name) => format!("{} {}", text(&field.ty), &self[name]),
                    None => text(&field.ty),
                };
                format!("tuple({})", fields.iter().map(field).collect::<Vec<_>>().join("; "))
            }
            Type::Function { parameters, result } => {
                format!("func {}({})", text(result), parameters.iter().map(text).collect::<Vec<_>>().join(", "))
            }
            Type::Distribution(sample) => format!("dist {}", text(sample)),
            Type::Named(declaration) => self.qualified_name(*declaration),
            Type::Via(_, inner) => text(inner),
            Type::Component(component) => format!("component {}", self.qualified_name(*component)),
        }
    }

    fn resolved(&self, ty: TypeId) -> &Type {
        &self[self.resolve_type(ty)]
    }

    fn common_type(&mut self, mut exprs: impl Iterator<Item = ExprId>) -> Typed {
        let first = self[exprs.next().ok_or(TypeError::Operands)?].ty;
        exprs.try_fold(first, |so_far, expr| {
            self.merge_types(so_far, self[expr].ty).ok_or(TypeError::Mixed(expr, so_far))
        })
    }

    fn int_type(&mut self, range: Option<Range>) -> Typed {
        match range {
            None => Ok(TypeId::INT),
            Some(range) if Range::INT.covers(range) => Ok(self.intern_type(Type::Int(Some(range)))),
            Some(_) => Err(TypeError::Overflow),
        }
    }
}

#[cfg(test)]
mod tests;
