//! Variables, events, functions and named types.

use crate::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub header: Header,
    pub ty: TypeId,
    pub kind: VariableKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum VariableKind {
    Constant(ExprId),
    Discrete(InitialValue),
    /// Without a value it has equations, is a parameter of a definition, or is a signal that awaits its flows.
    Algebraic(Option<ExprId>),
    /// Without a derivative it has equations.
    Continuous {
        initial: Option<ExprId>,
        derivative: Option<ExprId>,
    },
    /// Set from outside: by the user, or through a connector.
    Input,
    /// Starts at zero, runs with time, and can only be reset.
    Clock,
    /// Of a function or a message.
    Parameter,
    /// Of a function, or of an action, where [`StmtKind::Declare`] starts its life. Only that of a function has a
    /// value here: an action assigns it.
    Local(Option<ExprId>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum InitialValue {
    /// The default value of the type.
    Default,
    Any,
    /// At least one value.
    OneOf(Vec<ExprId>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub header: Header,
    pub controllable: Option<bool>,
    /// `Some` makes it a channel; [`TypeId::VOID`] one without data.
    pub ty: Option<TypeId>,
    pub flags: EventFlags,
}

/// The `!`, `?` and `~` of an event parameter. None of them allows every use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EventFlags {
    pub send: bool,
    pub receive: bool,
    pub synchronise: bool,
}

/// A function of CIF or of a flow file, or an operation of a statechart. Only an operation may use outer variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub header: Header,
    pub parameters: Vec<VariableId>,
    /// Several results are returned as a tuple. An operation may have none.
    pub results: Vec<TypeId>,
    pub locals: Vec<VariableId>,
    pub body: FunctionBody,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FunctionBody {
    Statements(Vec<Stmt>),
    /// A reference such as `java:java.lang.Math.abs`.
    External(Symbol),
    /// A hole: the function does nothing and returns the default value.
    Missing,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeDecl {
    pub header: Header,
    pub kind: TypeDeclKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeDeclKind {
    Alias(TypeId),
    Enum(Vec<LiteralId>),
}

/// A literal of an enumeration. The enumeration owns it, but its name is visible beside the enumeration's.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub header: Header,
}

uses_in_fields!(Variable: header, ty, kind);
uses_in_variants!(VariableKind:
    Self::Constant(value) => [value],
    Self::Discrete(initial) => [initial],
    Self::Algebraic(value) | Self::Local(value) => [value],
    Self::Continuous { initial, derivative } => [initial, derivative],
    Self::Input | Self::Clock | Self::Parameter => [],
);
uses_in_variants!(InitialValue: Self::Default | Self::Any => [], Self::OneOf(values) => [values],);
uses_in_fields!(Event: header, ty; controllable, flags);
uses_in_fields!(Function: header, results, body; parameters, locals);
uses_in_variants!(FunctionBody: Self::Statements(body) => [body], Self::External(_) | Self::Missing => [],);
uses_in_fields!(TypeDecl: header, kind);
uses_in_variants!(TypeDeclKind: Self::Alias(ty) => [ty], Self::Enum(_) => [],);
uses_in_fields!(Literal: header);
