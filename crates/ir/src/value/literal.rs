//! From values back to expressions.

use source::Span;

use crate::*;

impl Model {
    /// An expression for `value`, which has type `ty`. Integers and lists get the narrowest range at their top.
    ///
    /// `None` if the value holds a default function, which nothing in the model names.
    pub fn value_expr(&mut self, value: &Value, ty: TypeId, span: Span) -> Option<ExprId> {
        let resolved = self.resolve_type(ty);
        let (kind, ty) = match (value, self[resolved].clone()) {
            (Value::Bool(value), _) => return Some(self.bool(*value, span)),
            (Value::Int(value), Type::Real) => return Some(self.real(*value as f64, span)),
            (Value::Int(value), _) if *value == i64::from(i32::MIN) => {
                let kind = ExprKind::Binary(BinaryOp::Subtract, self.int(value + 1, span), self.int(1, span));
                (kind, self.intern_type(Type::Int(Some(Range::exactly(*value)))))
            }
            (Value::Int(value), _) => return Some(self.int(*value, span)),
            (Value::Real(value), _) => return Some(self.real(*value, span)),
            (Value::String(text), _) => (ExprKind::String(self.intern(text)), TypeId::STRING),
            (Value::Literal { id, .. }, _) => return Some(self.reference(*id, span)),
            (Value::Function(function), _) => return Some(self.reference((*function)?, span)),
            (Value::List(items), Type::List(element, _)) => {
                let ty = self.intern_type(Type::List(element, Some(Range::exactly(items.len() as i64))));
                (ExprKind::List(self.value_exprs(items.iter().map(|item| (item, element)), span)?), ty)
            }
            (Value::Set(items), Type::Set(element)) => {
                (ExprKind::Set(self.value_exprs(items.iter().map(|item| (item, element)), span)?), resolved)
            }
            (Value::Dict(pairs), Type::Dict(key, value)) => {
                let pair = |(k, v)| Some((self.value_expr(k, key, span)?, self.value_expr(v, value, span)?));
                (ExprKind::Dict(pairs.iter().map(pair).collect::<Option<_>>()?), resolved)
            }
            (Value::Tuple(items), Type::Tuple(fields)) => {
                let typed = items.iter().zip(fields.iter().map(|field| field.ty));
                (ExprKind::Tuple(self.value_exprs(typed, span)?), resolved)
            }
            (Value::Distribution(it), _) => {
                let typed = it.parameters.iter().map(|parameter| (parameter, TypeId::UNKNOWN));
                (ExprKind::Builtin(it.kind, self.value_exprs(typed, span)?), resolved)
            }
            _ => return None,
        };
        Some(self.expr(kind, ty, span))
    }

    /// An expression for the default value of `ty`; `None` if that holds a function.
    pub fn default_expr(&mut self, ty: TypeId, span: Span) -> Option<ExprId> {
        self.value_expr(&Value::default_of(self, ty), ty, span)
    }

    fn value_exprs<'a>(
        &mut self,
        items: impl Iterator<Item = (&'a Value, TypeId)>,
        span: Span,
    ) -> Option<Box<[ExprId]>> {
        items.map(|(item, ty)| self.value_expr(item, ty, span)).collect()
    }
}
