//! Types as they are written, and the limits on all types.

use ir::*;
use rustc_hash::FxHashSet;
use source::{Diagnostic, Failed, Span};

use super::{Checked, Checker, Context, Progress};
use crate::limits::{NESTING, TYPE_SIZE};
use crate::syntax::{NodeId, TypeKind, TypeRef};

/// Of a type with all its named types written out.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    depth: u32,
    size: u32,
}

impl Checker<'_> {
    pub(super) fn ty(&mut self, written: TypeRef, scope: Item) -> Checked<TypeId> {
        let (kind, span) = (&self.tree.types[written].kind, self.tree.types[written].span);
        if let TypeKind::Plain(ty) = kind {
            return Ok(*ty);
        }
        let ty = deep(|| self.compound_type(kind, scope, span))?;
        self.within_limits(ty, span)
    }

    fn compound_type(&mut self, kind: &TypeKind, scope: Item, span: Span) -> Checked<TypeId> {
        let ty = match kind {
            TypeKind::Plain(ty) => return Ok(*ty),
            TypeKind::Name => return self.named_type(scope, span),
            TypeKind::Int(lower, upper) => Type::Int(Some(self.range((*lower, *upper), scope, i64::MIN)?)),
            TypeKind::List(length, element) => {
                let length = length.map(|length| self.range(length, scope, 0)).transpose();
                Type::List(self.ty(*element, scope)?, length?)
            }
            TypeKind::Set(element) => Type::Set(self.key_type(*element, scope)?),
            TypeKind::Dict(key, value) => {
                let key = self.key_type(*key, scope);
                let value = self.ty(*value, scope)?;
                Type::Dict(key?, value)
            }
            TypeKind::Tuple(fields) => Type::Tuple(self.fields(fields, scope, span)?.into()),
            TypeKind::Function(result, parameters) => {
                let result = self.ty(*result, scope);
                let parameters = self.all(parameters, |this, parameter| this.ty(*parameter, scope))?.into();
                Type::Function { parameters, result: result? }
            }
            TypeKind::Distribution(sample) => {
                let sample = self.ty(*sample, scope)?;
                if !matches!(self.model.resolve_type(sample), TypeId::BOOL | TypeId::INT | TypeId::REAL) {
                    let message = format!("there is no distribution of `{}`", self.model.describe_type(sample));
                    return Err(self.error(span, message, "samples are `bool`, `real`, or `int` without a range"));
                }
                Type::Distribution(sample)
            }
        };
        Ok(self.model.intern_type(ty))
    }

    fn named_type(&mut self, scope: Item, name: Span) -> Checked<TypeId> {
        let path = self.resolve(scope, name)?;
        let Item::Type(declaration) = path.item else { return Err(self.wrong_kind(name, path.item, "a type")) };
        self.define_alias(declaration, name)?;
        let ty = self.model.intern_type(Type::Named(declaration));
        Ok(path.via.iter().rfold(ty, |inner, &step| self.model.intern_type(Type::Via(step, inner))))
    }

    /// Does nothing for an enumeration.
    pub(super) fn define_alias(&mut self, id: TypeDeclId, used_at: Span) -> Checked<()> {
        let Some(&pending) = self.tables.aliases.get(id) else { return Ok(()) };
        match pending.progress {
            Progress::Started => return Err(self.circular(id.into(), used_at)),
            Progress::Waiting => {
                self.tables.aliases[id].progress = Progress::Started;
                let ty = self.ty(pending.syntax, self.model.component_of(id).into());
                self.model[id].kind = TypeDeclKind::Alias(ty.unwrap_or(TypeId::UNKNOWN));
                self.tables.aliases[id].progress = Progress::Done;
            }
            Progress::Done => {}
        }
        if self.model[id].kind == TypeDeclKind::Alias(TypeId::UNKNOWN) { Err(Failed) } else { Ok(()) }
    }

    pub(super) fn circular(&mut self, item: Item, used_at: Span) -> Failed {
        let message = format!("`{}` is defined in terms of itself", self.model.name(item));
        let error = Diagnostic::error(self.model.header(item).span, message);
        self.report(error.with_related(used_at, "its definition leads to this use"))
    }

    fn range(&mut self, (lower, upper): (NodeId, NodeId), scope: Item, least: i64) -> Checked<Range> {
        let bounds = self.all([lower, upper], |this, bound| {
            let bound = this.typed(bound, TypeId::INT, Context::of(scope))?;
            match this.constant(bound, "a bound of a range")?.as_int() {
                Some(value) if value >= least => Ok(value),
                _ => {
                    Err(this.error(this.model[bound].span, "this length is negative", "a list has 0 or more elements"))
                }
            }
        })?;
        let range = Range { lower: bounds[0], upper: bounds[1] };
        if range.lower > range.upper {
            let span = self.tree.nodes[lower].span.to(self.tree.nodes[upper].span);
            return Err(self.error(
                span,
                format!("the range {}..{} is empty", range.lower, range.upper),
                "the lower bound comes first",
            ));
        }
        Ok(range)
    }

    fn key_type(&mut self, written: TypeRef, scope: Item) -> Checked<TypeId> {
        let ty = self.ty(written, scope)?;
        self.require_equality(ty, self.tree.types[written].span).map(|()| ty)
    }

    pub(super) fn require_equality(&mut self, ty: TypeId, span: Span) -> Checked<()> {
        if self.model.has_equality(ty) {
            return Ok(());
        }
        let message = format!("values of type `{}` cannot be compared", self.model.describe_type(ty));
        Err(self.error(span, message, "elements of sets, keys of dictionaries and the value of a `switch` need `=`"))
    }

    fn fields(&mut self, fields: &[(TypeRef, Span)], scope: Item, span: Span) -> Checked<Vec<Field>> {
        if fields.len() < 2 {
            return Err(self.error(span, "a tuple has at least two fields", "use the type of the field itself"));
        }
        let mut names = FxHashSet::default();
        self.all(fields, |this, &(ty, written)| {
            let name = this.symbol(written);
            if !names.insert(name) {
                return Err(this.error(
                    written,
                    format!("the tuple has two fields `{}`", &this.model[name]),
                    "rename one of them",
                ));
            }
            Ok(Field { name: Some(name), ty: this.ty(ty, scope)? })
        })
    }

    /// Every type that has parts passes here, so later stages can recurse over types.
    pub(super) fn within_limits(&mut self, ty: TypeId, span: Span) -> Checked<TypeId> {
        let message = match self.measure(ty) {
            Measure { depth, .. } if depth > NESTING => format!("this type is nested more than {NESTING} levels deep"),
            Measure { size, .. } if size > TYPE_SIZE => {
                format!("written out, this type has more than {TYPE_SIZE} parts")
            }
            _ => return Ok(ty),
        };
        Err(self.error(span, message, "use a flatter type, such as a list"))
    }

    fn measure(&mut self, ty: TypeId) -> Measure {
        if let Some(&known) = self.tables.measures.get(&ty) {
            return known;
        }
        let mut parts = Vec::new();
        let mut add = |used| parts.extend(if let Use::Type(part) = used { Some(part) } else { None });
        match &self.model[ty] {
            Type::Named(declaration) => self.model[*declaration].kind.each_use(&mut add),
            other => other.each_use(&mut add),
        }
        let measure = parts.into_iter().fold(Measure { depth: 1, size: 1 }, |whole, part| {
            let part = deep(|| self.measure(part));
            Measure { depth: whole.depth.max(part.depth + 1), size: whole.size.saturating_add(part.size) }
        });
        self.tables.measures.insert(ty, measure);
        measure
    }
}
