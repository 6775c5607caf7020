//! Making expressions and items.

use source::Span;

use crate::*;

impl Model {
    #[inline(always)]
    pub fn expr(&mut self, kind: ExprKind, ty: TypeId, span: Span) -> ExprId {
        self.exprs.alloc(Expr { kind, ty, span })
    }

    pub fn bool(&mut self, value: bool, span: Span) -> ExprId {
        self.expr(ExprKind::Bool(value), TypeId::BOOL, span)
    }

    /// A literal, negated if need be. Its type is the range of that one value.
    pub fn int(&mut self, value: i64, span: Span) -> ExprId {
        let kind = match value {
            0.. => ExprKind::Int(value),
            _ => ExprKind::Unary(UnaryOp::Negate, self.int(value.saturating_neg(), span)),
        };
        let ty = self.intern_type(Type::Int(Some(Range::exactly(value))));
        self.expr(kind, ty, span)
    }

    /// A literal, negated if need be.
    pub fn real(&mut self, value: f64, span: Span) -> ExprId {
        let literal = self.expr(ExprKind::Real { value: value.abs(), text: None }, TypeId::REAL, span);
        if value < 0.0 { self.expr(ExprKind::Unary(UnaryOp::Negate, literal), TypeId::REAL, span) } else { literal }
    }

    /// A reference with the type that `item` has in an expression.
    #[inline]
    pub fn reference(&mut self, item: impl Into<Item>, span: Span) -> ExprId {
        let item = item.into();
        let ty = match item {
            Item::Variable(variable) => self[variable].ty,
            Item::Location(_) | Item::Event(_) => TypeId::BOOL,
            Item::Component(component) => self.intern_type(Type::Component(component)),
            Item::Literal(literal) => match self[literal].header.owner {
                Some(Item::Type(enumeration)) => self.intern_type(Type::Named(enumeration)),
                _ => TypeId::UNKNOWN,
            },
            Item::Function(function) => self.function_type(function),
            Item::Type(_) | Item::Port(_) | Item::Message(_) => TypeId::VOID,
        };
        self.expr(ExprKind::Ref(item), ty, span)
    }

    pub fn function_type(&mut self, function: FunctionId) -> TypeId {
        let parameters = self[function].parameters.iter().map(|&parameter| self[parameter].ty).collect();
        let result = match &self[function].results[..] {
            [] => TypeId::VOID,
            [single] => *single,
            several => self.intern_type(Type::Tuple(several.iter().map(|&ty| Field { name: None, ty }).collect())),
        };
        self.intern_type(Type::Function { parameters, result })
    }

    pub fn not(&mut self, operand: ExprId) -> ExprId {
        self.expr(ExprKind::Unary(UnaryOp::Not, operand), TypeId::BOOL, self[operand].span)
    }

    /// A comparison or a logical operation.
    pub fn predicate(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        self.expr(ExprKind::Binary(op, left, right), TypeId::BOOL, self[left].span)
    }

    /// `a and b and ...`; `true` at `span` if there are none.
    pub fn all_of(&mut self, operands: impl IntoIterator<Item = ExprId>, span: Span) -> ExprId {
        let chain = operands.into_iter().reduce(|left, right| self.predicate(BinaryOp::And, left, right));
        chain.unwrap_or_else(|| self.bool(true, span))
    }

    /// `a or b or ...`; `false` at `span` if there are none.
    pub fn any_of(&mut self, operands: impl IntoIterator<Item = ExprId>, span: Span) -> ExprId {
        let chain = operands.into_iter().reduce(|left, right| self.predicate(BinaryOp::Or, left, right));
        chain.unwrap_or_else(|| self.bool(false, span))
    }

    pub fn add_component(&mut self, owner: ComponentId, name: Symbol, kind: ComponentKind, span: Span) -> ComponentId {
        let component = self.components.alloc(Component::new(Header::new(name, owner, span), kind));
        self[owner].children.push(component);
        component
    }

    pub fn add_location(&mut self, automaton: ComponentId, name: Symbol, span: Span) -> LocationId {
        let location = self.locations.alloc(Location::new(Header::new(name, automaton, span)));
        self[automaton].automaton_mut().expect("only an automaton has locations").locations.push(location);
        location
    }

    pub fn add_variable(
        &mut self,
        owner: ComponentId,
        name: Symbol,
        ty: TypeId,
        kind: VariableKind,
        span: Span,
    ) -> VariableId {
        let variable = self.variables.alloc(Variable { header: Header::new(name, owner, span), ty, kind });
        self[owner].declarations.push(variable.into());
        variable
    }

    pub fn add_event(&mut self, owner: ComponentId, name: Symbol, span: Span) -> EventId {
        let header = Header::new(name, owner, span);
        let event = self.events.alloc(Event { header, controllable: None, ty: None, flags: EventFlags::default() });
        self[owner].declarations.push(event.into());
        event
    }

    pub fn add_enum(&mut self, owner: ComponentId, name: Symbol, literals: &[Symbol], span: Span) -> TypeDeclId {
        let header = Header::new(name, owner, span);
        let enumeration = self.type_decls.alloc(TypeDecl { header, kind: TypeDeclKind::Enum(Vec::new()) });
        let literal = |&name| self.literals.alloc(Literal { header: Header::new(name, enumeration, span) });
        let literals = literals.iter().map(literal).collect();
        self[enumeration].kind = TypeDeclKind::Enum(literals);
        self[owner].declarations.push(enumeration.into());
        enumeration
    }
}
