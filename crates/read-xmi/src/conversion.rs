//! Makes explicit the conversions that the action language takes from C.

use ir::*;

use crate::reader::Reader;
use crate::xml::Node;

impl<'d> Reader<'d, '_> {
    /// Like [`Reader::cast`], with a warning where the modeller may not have meant it.
    pub fn convert(&mut self, node: Node<'d>, value: ExprId, ty: TypeId) -> ExprId {
        let is_whole = self.literal_number(value).is_some_and(|number| number.fract() == 0.0);
        let doubt = match (self.model.type_of(value), &self.model[self.model.resolve_type(ty)]) {
            _ if matches!(
                self.model[value].kind,
                ExprKind::Hole(_) | ExprKind::Choice { .. } | ExprKind::Int(0 | 1)
            ) =>
            {
                None
            }
            (Type::Real, Type::Int(_)) if !is_whole => {
                Some("a real is used as an integer, so it is rounded toward zero")
            }
            (Type::Bool, Type::Int(_) | Type::Real) => {
                Some("a truth value is used as a number, so it counts as 1 or 0")
            }
            (Type::Int(_) | Type::Real, Type::Bool) => Some("a number is used as a truth value, so all but 0 is true"),
            _ => None,
        };
        if let Some(doubt) = doubt {
            self.warn(node, doubt);
        }
        self.cast(node, value, ty)
    }

    /// `value` with the kind of type that `ty` has. Ranges are checked when the model runs.
    pub fn cast(&mut self, node: Node<'d>, value: ExprId, ty: TypeId) -> ExprId {
        let (span, literal) = (self.model[value].span, self.literal_number(value));
        if let hole @ ExprKind::Hole(_) = self.model[value].kind.clone() {
            return self.model.expr(hole, ty, span);
        }
        if self.is_same_kind(self.model[value].ty, ty) {
            return value;
        }
        let target = self.model.resolve_type(ty);
        match (self.model.type_of(value), &self.model[target], literal) {
            (_, Type::Real, Some(number)) => self.model.real(number, span),
            (_, Type::Int(_), Some(number)) => self.model.int(number as i64, span),
            (_, Type::Bool, Some(number)) => self.model.bool(number != 0.0, span),
            (_, Type::SubPort(_), Some(0.0)) => self.model.expr(ExprKind::SubPort(SubPort::Null), target, span),
            (Type::Int(_), Type::Real | Type::SubPort(_), _) => self.model.expr(ExprKind::Cast(value), target, span),
            (Type::SubPort(_), Type::Int(_), _) => self.model.expr(ExprKind::Cast(value), TypeId::INT, span),
            (Type::Real, Type::Int(_), _) => self.toward_zero(node, value),
            (Type::Int(_) | Type::Real | Type::SubPort(_), Type::Bool, _) => {
                let zero = self.default_value(node, self.model[value].ty);
                self.model.predicate(BinaryOp::NotEqual, value, zero)
            }
            (Type::Bool, Type::Int(_) | Type::Real, _) => {
                let [then, otherwise] = [1, 0].map(|number| self.model.int(number, span));
                let branches = [Branch { guards: vec![value], then }].into();
                let number = self.model.expr(ExprKind::If { branches, otherwise }, TypeId::INT, span);
                self.cast(node, number, ty)
            }
            _ => self.hole(node, Some(ty), "a value does not have the type that is needed here"),
        }
    }

    fn is_same_kind(&self, one: TypeId, other: TypeId) -> bool {
        let (one, other) = (self.model.resolve_type(one), self.model.resolve_type(other));
        match (&self.model[one], &self.model[other]) {
            _ if one == other => true,
            (Type::List(a, a_length), Type::List(b, b_length)) => a_length == b_length && self.is_same_kind(*a, *b),
            (Type::Tuple(a), Type::Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.is_same_kind(a.ty, b.ty))
            }
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        }
    }

    pub fn as_number(&mut self, node: Node<'d>, value: ExprId) -> ExprId {
        if *self.model.type_of(value) == Type::Real { value } else { self.convert(node, value, TypeId::INT) }
    }

    /// The type in which two values are compared for equality.
    pub fn common_type(&self, left: ExprId, right: ExprId) -> TypeId {
        let (left_type, right_type) = (self.model[left].ty, self.model[right].ty);
        let adapts = |value: ExprId| matches!(self.model[value].kind, ExprKind::Hole(_) | ExprKind::Int(0));
        match (self.model.type_of(left), self.model.type_of(right)) {
            _ if adapts(right) || self.is_same_kind(left_type, right_type) => left_type,
            _ if adapts(left) => right_type,
            (Type::Bool, _) if self.model[right].kind == ExprKind::Int(1) => left_type,
            (Type::List(..) | Type::Tuple(_), _) => left_type,
            (Type::Real, _) | (_, Type::Real) => TypeId::REAL,
            _ => TypeId::INT,
        }
    }

    pub fn literal_number(&self, value: ExprId) -> Option<f64> {
        let plain = |value: ExprId| match self.model[value].kind {
            ExprKind::Int(number) => Some(number as f64),
            ExprKind::Real { value, .. } => Some(value),
            _ => None,
        };
        match self.model[value].kind {
            ExprKind::Unary(UnaryOp::Negate, operand) => plain(operand).map(|number| -number),
            _ => plain(value),
        }
    }

    /// Zero, false or null. An array or a structure is a hole, which means the same and stays small.
    pub fn default_value(&mut self, node: Node<'d>, ty: TypeId) -> ExprId {
        let zero = self.model.int(0, node.span());
        match self.model[self.model.resolve_type(ty)] {
            Type::Int(Some(range)) => self.model.int(0.clamp(range.lower, range.upper), node.span()),
            Type::List(..) | Type::Tuple(_) => {
                let text = self.model.intern("default");
                self.model.expr(ExprKind::Hole(text), ty, node.span())
            }
            _ => self.cast(node, zero, ty),
        }
    }

    /// Rounding names its operand three times, so all but a plain variable goes through a function.
    fn toward_zero(&mut self, node: Node<'d>, value: ExprId) -> ExprId {
        if self.model.referent(value).is_some() {
            return self.floor_or_ceiling(value);
        }
        let function = self.truncate.unwrap_or_else(|| self.declare_truncate(node));
        let callee = self.model.reference(function, node.span());
        self.model.expr(ExprKind::Call(callee, [value].into()), TypeId::INT, node.span())
    }

    fn floor_or_ceiling(&mut self, value: ExprId) -> ExprId {
        let span = self.model[value].span;
        let zero = self.model.real(0.0, span);
        let guards = vec![self.model.predicate(BinaryOp::GreaterEqual, value, zero)];
        let [then, otherwise] = [Builtin::Floor, Builtin::Ceil]
            .map(|round| self.model.expr(ExprKind::Builtin(round, [value].into()), TypeId::INT, span));
        self.model.expr(ExprKind::If { branches: [Branch { guards, then }].into(), otherwise }, TypeId::INT, span)
    }

    fn declare_truncate(&mut self, node: Node<'d>) -> FunctionId {
        let (root, span) = (self.model.root, node.span());
        let header = Header::new(self.claim(root.into(), "towardZero", "function"), root, span);
        let function = self.add_function(header, vec![TypeId::INT]);
        let header = Header::new(self.model.intern("x"), function, span);
        let parameter =
            self.model.variables.alloc(Variable { header, ty: TypeId::REAL, kind: VariableKind::Parameter });
        let argument = self.model.reference(parameter, span);
        let result = Stmt { kind: StmtKind::Return(vec![self.floor_or_ceiling(argument)]), span };
        self.model[function].parameters.push(parameter);
        self.model[function].body = FunctionBody::Statements(vec![result]);
        self.model[root].declarations.push(function.into());
        *self.truncate.insert(function)
    }
}
