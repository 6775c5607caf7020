use crate::*;

/// An interned type: equal ids mean types that are written alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub(crate) u32);

impl TypeId {
    pub const BOOL: TypeId = TypeId(0);
    /// Without a range.
    pub const INT: TypeId = TypeId(1);
    pub const REAL: TypeId = TypeId(2);
    pub const STRING: TypeId = TypeId(3);
    pub const VOID: TypeId = TypeId(4);
    pub const UNKNOWN: TypeId = TypeId(5);

    /// Whether it is one of the constants above.
    pub fn is_predefined(self) -> bool {
        self <= TypeId::UNKNOWN
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int(Option<Range>),
    Real,
    String,
    Void,
    /// Of an expression with an error. It never leaves a reader.
    Unknown,
    /// The range bounds the length. An array is a list whose range is one number.
    List(TypeId, Option<Range>),
    Set(TypeId),
    Dict(TypeId, TypeId),
    /// Also a structure of a statechart model.
    Tuple(Box<[Field]>),
    Function {
        parameters: Box<[TypeId]>,
        result: TypeId,
    },
    Distribution(TypeId),
    Named(TypeDeclId),
    /// A type of a definition, reached through an instance or a component parameter.
    Via(ComponentId, TypeId),
    /// Of a reference to this component, or to an instance of this definition.
    Component(ComponentId),
    /// One sub-port of this multi-port, or none. Its value is the position from 1, and 0 for none.
    SubPort(PortId),
}

/// Both bounds are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub lower: i64,
    pub upper: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Option<Symbol>,
    pub ty: TypeId,
}

impl Type {
    /// In the order of the constants of [`TypeId`].
    pub(crate) const PREDEFINED: [Type; 6] =
        [Type::Bool, Type::Int(None), Type::Real, Type::String, Type::Void, Type::Unknown];
}

impl Range {
    pub fn exactly(value: i64) -> Range {
        Range { lower: value, upper: value }
    }

    pub fn contains(self, value: i64) -> bool {
        (self.lower..=self.upper).contains(&value)
    }
}

impl Model {
    pub fn intern_type(&mut self, ty: Type) -> TypeId {
        TypeId(self.types.insert_full(ty).0 as u32)
    }

    /// Each type that anything in the model has used.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.types.iter()
    }

    /// `ty` without integer ranges, also in arrays and structures; the same id if it has none.
    pub fn without_ranges(&mut self, ty: TypeId) -> TypeId {
        let resolved = self.resolve_type(ty);
        let mut loose = match self[resolved].clone() {
            Type::Int(_) => Type::Int(None),
            composite @ (Type::List(..) | Type::Tuple(_)) => composite,
            _ => return ty,
        };
        loose
            .map_uses(&mut |used| if let Use::Type(part) = used { Use::Type(self.without_ranges(part)) } else { used });
        if loose == self[resolved] { ty } else { self.intern_type(loose) }
    }

    /// `ty` without the aliases and `Via` steps at its top. What stays `Named` is an enumeration.
    #[inline]
    pub fn resolve_type(&self, mut ty: TypeId) -> TypeId {
        while !ty.is_predefined() {
            ty = match self[ty] {
                Type::Via(_, inner) => inner,
                Type::Named(declaration) => match self[declaration].kind {
                    TypeDeclKind::Alias(aliased) => aliased,
                    TypeDeclKind::Enum(_) => return ty,
                },
                _ => return ty,
            };
        }
        ty
    }

    /// Whether `ty` is a tuple, or a list of them at any depth.
    pub fn holds_tuple(&self, ty: TypeId) -> bool {
        match self[self.resolve_type(ty)] {
            Type::Tuple(_) => true,
            Type::List(element, _) => self.holds_tuple(element),
            _ => false,
        }
    }

    /// The resolved type of an expression.
    #[inline]
    pub fn type_of(&self, expr: ExprId) -> &Type {
        &self[self.resolve_type(self[expr].ty)]
    }

    /// The literals of `ty`, if it resolves to an enumeration.
    pub fn enum_literals(&self, ty: TypeId) -> Option<&[LiteralId]> {
        let Type::Named(declaration) = self[self.resolve_type(ty)] else { return None };
        if let TypeDeclKind::Enum(literals) = &self[declaration].kind { Some(literals) } else { None }
    }
}

uses_in_variants!(Type:
    Self::Bool | Self::Int(_) | Self::Real | Self::String | Self::Void | Self::Unknown => [],
    Self::List(element, _) | Self::Set(element) | Self::Distribution(element) => [element],
    Self::Dict(key, value) => [key, value],
    Self::Tuple(fields) => [fields],
    Self::Function { parameters, result } => [parameters, result],
    Self::Named(declaration) => [declaration],
    Self::Via(component, ty) => [component, ty],
    Self::Component(component) => [component],
    Self::SubPort(port) => [port],
);
uses_in_fields!(Field: ty; name);
