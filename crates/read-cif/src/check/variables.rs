//! The types and values of variables and constants, and the types of events.

use ir::*;
use source::{Failed, Span};

use super::names::Named;
use super::{Checked, Checker, Context, Progress};
use crate::syntax::{self, NodeId, VariableKind as Written};

impl Checker<'_> {
    #[inline(always)]
    pub(super) fn variable_type(&mut self, id: VariableId, used_at: Span) -> Checked<TypeId> {
        let ty = self.model[id].ty;
        if ty == TypeId::UNKNOWN { self.pending_type(id, used_at) } else { Ok(ty) }
    }

    fn pending_type(&mut self, id: VariableId, used_at: Span) -> Checked<TypeId> {
        let pending = self.tables.variables[id];
        match pending.progress {
            Progress::Started => return Err(self.circular(id.into(), used_at)),
            Progress::Waiting => {
                self.tables.variables[id].progress = Progress::Started;
                let ty = deep(|| self.work_out_type(id, pending.syntax));
                self.model[id].ty = ty.unwrap_or(TypeId::UNKNOWN);
                self.tables.variables[id].progress = Progress::Done;
            }
            Progress::Done => {}
        }
        Some(self.model[id].ty).filter(|&ty| ty != TypeId::UNKNOWN).ok_or(Failed)
    }

    fn work_out_type(&mut self, id: VariableId, variable: &syntax::Variable) -> Checked<TypeId> {
        let owner = self.owner(id);
        let is_parameter = matches!(variable.kind, Written::AlgebraicParameter | Written::Parameter);
        let scope = if is_parameter { self.owner(owner) } else { owner };
        let declared = variable.ty.map_or(Ok(TypeId::REAL), |ty| self.ty(ty, scope));
        match variable.kind {
            Written::Constant(value) => {
                let value = self.stored(value, declared, Context::of(owner))?;
                self.constant(value, "the value of a constant")?;
                self.model[id].kind = VariableKind::Constant(value);
                Ok(self.narrowed(declared?, &[value]))
            }
            Written::Algebraic(value) if self.model.resolve_type(declared?) == TypeId::INT => {
                Ok(self.infer_range(id, declared?, value))
            }
            _ => declared,
        }
    }

    /// A constant or an algebraic variable that is an `int` without a range gets the type of its value, alias and all,
    /// or the range of its values.
    fn narrowed(&mut self, declared: TypeId, values: &[ExprId]) -> TypeId {
        let is_int = |&value: &ExprId| matches!(self.model.type_of(value), Type::Int(_));
        if self.model.resolve_type(declared) != TypeId::INT || !values.iter().all(is_int) {
            return declared;
        }
        let range = |&value: &ExprId| if let Type::Int(range) = self.model.type_of(value) { *range } else { None };
        match *values {
            [] => declared,
            [value] => self.model[value].ty,
            _ => {
                let hull = values.iter().map(range).reduce(|a, b| Some(a?.hull(b?))).flatten();
                self.model.intern_type(Type::Int(hull))
            }
        }
    }

    fn infer_range(&mut self, id: VariableId, declared: TypeId, value: Option<NodeId>) -> TypeId {
        // Within its own values the variable has no range. Whether that is a cycle shows once there are instances.
        self.model[id].ty = declared;
        self.tables.variables[id].progress = Progress::Done;
        let context = Context::of(self.owner(id));
        let values = match value {
            Some(value) => {
                let value = self.stored(value, Ok(TypeId::INT), context);
                self.model[id].kind = VariableKind::Algebraic(Some(value.unwrap_or(self.invalid)));
                value.map(|value| vec![value])
            }
            None => {
                let sources = self.tables.range_sources.remove(&id).unwrap_or_default();
                self.all(sources, |this, value| this.stored(value, Ok(TypeId::INT), context))
            }
        };
        self.narrowed(declared, &values.unwrap_or_default())
    }

    pub(super) fn define_variable(&mut self, id: VariableId) {
        let ty = self.variable_type(id, Span::NONE);
        let variable = self.tables.variables[id].syntax;
        let allows_distributions = matches!(variable.kind, Written::Discrete(_));
        let context = Context { allows_distributions, ..Context::of(self.owner(id)) };
        let lacks_value = self.model[id].kind == VariableKind::Algebraic(None);
        let mut value = |value: &NodeId| self.stored(*value, ty, context).unwrap_or(self.invalid);
        let kind = match &variable.kind {
            Written::Algebraic(Some(written)) if lacks_value => VariableKind::Algebraic(Some(value(written))),
            Written::Continuous { initial, derivative } => VariableKind::Continuous {
                initial: initial.as_ref().map(&mut value),
                derivative: derivative.as_ref().map(value),
            },
            Written::Discrete(values) if !values.is_empty() => {
                VariableKind::Discrete(InitialValue::OneOf(values.iter().map(value).collect()))
            }
            Written::Local(Some(written)) => VariableKind::Local(Some(value(written))),
            _ => return,
        };
        self.model[id].kind = kind;
    }

    pub(super) fn define_event(&mut self, id: EventId, event: &syntax::Event) {
        let owner = self.owner(id);
        let is_parameter =
            self.tables.names.get(owner, self.model[id].header.name) == Some(Named::Parameter(id.into()));
        let scope = if is_parameter { self.owner(owner) } else { owner };
        self.model[id].ty = event.ty.map(|ty| self.ty(ty, scope).unwrap_or(TypeId::UNKNOWN));
        if event.ty.is_none() && event.flags != EventFlags::default() {
            let hint = "give the parameter a type, which may be `void`";
            self.error(event.head.extent, "only a channel can have the flags `!`, `?` and `~`", hint);
        }
    }

    pub(super) fn owner(&self, item: impl Into<Item>) -> Item {
        self.model.header(item).owner.unwrap_or(self.model.root.into())
    }

    /// The value of an expression that must be known before the model runs. `what` is its role.
    pub(super) fn constant(&mut self, expr: ExprId, what: &str) -> Checked<Value> {
        if let Some(part) = self.model.first_dynamic_part(expr) {
            let span = self.model[part].span;
            let hint = "it can use literals, constants, operators and the standard functions";
            return Err(self.error(span, format!("{what} must be known before the model runs, and this is not"), hint));
        }
        self.tables.evaluator.evaluate(&self.model, expr).map_err(|error| self.report(error.diagnostic(&self.model)))
    }

    /// `None` if the value is only known when the model runs.
    pub(super) fn value_if_constant(&mut self, expr: ExprId) -> Checked<Option<Value>> {
        self.model.first_dynamic_part(expr).is_none().then(|| self.constant(expr, "this value")).transpose()
    }
}
