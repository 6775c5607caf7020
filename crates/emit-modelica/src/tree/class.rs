//! Classes and what they declare. A class gets its name where it is defined, so equal ones can be found and shared.

use super::expr::{Expr, Name};
use super::sections::{Equation, Statement};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Class(Class),
    /// The literals and a description.
    Enumeration(Vec<Literal>, String),
    /// `connector Name = input Real annotation(...)`
    SignalConnector(Causality, Type, Vec<Modifier>),
    /// The whole text of a class that is kept as a `.mo` file beside the code.
    HandWritten(&'static str),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class {
    pub kind: ClassKind,
    pub description: String,
    pub public: Vec<Element>,
    pub protected: Vec<Element>,
    pub initial_equations: Vec<Equation>,
    pub equations: Vec<Equation>,
    pub algorithm: Vec<Statement>,
    /// Paragraphs of plain text, for the annotation `Documentation`.
    pub documentation: Vec<String>,
    pub annotation: Vec<Modifier>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum ClassKind {
    #[default]
    Model,
    Connector,
    Function,
    Package,
    Record,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Component(Component),
    Definition(Name, Box<Definition>),
    Extends(Name, Vec<Modifier>),
    /// The name that it gets here, if that is another, and what is imported.
    Import(Option<Name>, Name),
    Comment(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Literal {
    pub name: Name,
    pub description: String,
    pub annotation: Vec<Modifier>,
}

/// A class and the sizes of the array around it, outermost first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub class: ClassName,
    pub sizes: Vec<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ClassName {
    Boolean,
    Integer,
    Real,
    String,
    Other(Name),
}

/// A variable, a constant or an instance of a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Component {
    pub is_final: bool,
    pub sharing: Option<Sharing>,
    pub variability: Option<Variability>,
    pub causality: Option<Causality>,
    pub ty: Type,
    pub name: Name,
    /// Sizes that are no numbers. They come before those of the type.
    pub open_sizes: Vec<Expr>,
    pub modifiers: Vec<Modifier>,
    pub value: Option<Expr>,
    pub description: String,
    pub annotation: Vec<Modifier>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sharing {
    Inner,
    Outer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variability {
    Constant,
    Parameter,
    Discrete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Causality {
    Input,
    Output,
}

/// Also an entry of an annotation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Modifier {
    /// `name = value`
    Value(Name, Expr),
    /// `each name = value`
    Each(Name, Expr),
    /// `final name = value`
    Final(Name, Expr),
    /// `name(modifiers)`
    Nested(Name, Vec<Modifier>),
    Redeclare(Box<Component>),
}

impl Class {
    pub fn new(kind: ClassKind, description: impl Into<String>) -> Class {
        Class { kind, description: description.into(), ..Class::default() }
    }

    /// Adds a public element.
    pub fn declare(&mut self, element: impl Into<Element>) {
        self.public.push(element.into());
    }

    /// Adds a protected element.
    pub fn hide(&mut self, element: impl Into<Element>) {
        self.protected.push(element.into());
    }

    pub fn equate(&mut self, left: impl Into<Expr>, right: impl Into<Expr>) {
        self.equations.push(Equation::equal(left, right));
    }
}

impl From<Class> for Definition {
    fn from(class: Class) -> Definition {
        Definition::Class(class)
    }
}

impl Element {
    pub fn definition(name: impl AsRef<str>, definition: impl Into<Definition>) -> Element {
        Element::Definition(name.as_ref().into(), Box::new(definition.into()))
    }
}

impl From<Component> for Element {
    fn from(component: Component) -> Element {
        Element::Component(component)
    }
}

impl Literal {
    pub fn new(name: impl AsRef<str>, description: impl Into<String>) -> Literal {
        Literal { name: name.as_ref().into(), description: description.into(), annotation: Vec::new() }
    }
}

impl Type {
    pub const BOOLEAN: Type = Type { class: ClassName::Boolean, sizes: Vec::new() };
    pub const INTEGER: Type = Type { class: ClassName::Integer, sizes: Vec::new() };
    pub const REAL: Type = Type { class: ClassName::Real, sizes: Vec::new() };
    pub const STRING: Type = Type { class: ClassName::String, sizes: Vec::new() };

    pub fn named(class: impl AsRef<str>) -> Type {
        Type { class: ClassName::Other(class.as_ref().into()), sizes: Vec::new() }
    }

    pub fn is_scalar(&self) -> bool {
        self.sizes.is_empty()
    }

    /// An array of `length` of these.
    pub fn times(&self, length: i64) -> Type {
        Type { class: self.class.clone(), sizes: [&[length], &self.sizes[..]].concat() }
    }

    pub fn declare(&self, name: impl AsRef<str>) -> Component {
        Component {
            is_final: false,
            sharing: None,
            variability: None,
            causality: None,
            ty: self.clone(),
            name: name.as_ref().into(),
            open_sizes: Vec::new(),
            modifiers: Vec::new(),
            value: None,
            description: String::new(),
            annotation: Vec::new(),
        }
    }
}

impl ClassName {
    pub fn as_str(&self) -> &str {
        match self {
            ClassName::Boolean => "Boolean",
            ClassName::Integer => "Integer",
            ClassName::Real => "Real",
            ClassName::String => "String",
            ClassName::Other(name) => name,
        }
    }
}

impl Component {
    /// A reference to it from its own class.
    pub fn expr(&self) -> Expr {
        Expr::Name(self.name.clone())
    }

    pub fn inner(self) -> Component {
        Component { sharing: Some(Sharing::Inner), ..self }
    }

    pub fn outer(self) -> Component {
        Component { sharing: Some(Sharing::Outer), ..self }
    }

    pub fn constant(self, value: impl Into<Expr>) -> Component {
        Component { variability: Some(Variability::Constant), ..self.bound_to(value) }
    }

    pub fn parameter(self, value: impl Into<Expr>) -> Component {
        Component { variability: Some(Variability::Parameter), ..self.bound_to(value) }
    }

    /// Only reals say so, since the other types are discrete anyway.
    pub fn discrete(self) -> Component {
        Component { variability: (self.ty.class == ClassName::Real).then_some(Variability::Discrete), ..self }
    }

    pub fn input(self) -> Component {
        Component { causality: Some(Causality::Input), ..self }
    }

    pub fn output(self) -> Component {
        Component { causality: Some(Causality::Output), ..self }
    }

    pub fn bound_to(self, value: impl Into<Expr>) -> Component {
        Component { value: Some(value.into()), ..self }
    }

    /// Adds the modifier `name = value`.
    pub fn with(self, name: &str, value: impl Into<Expr>) -> Component {
        self.modified([Modifier::value(name, value)])
    }

    pub fn modified(mut self, modifiers: impl IntoIterator<Item = Modifier>) -> Component {
        self.modifiers.extend(modifiers);
        self
    }

    /// Fixes its start value, which for an array is the whole array.
    pub fn starting_at(self, start: impl Into<Expr>) -> Component {
        let is_scalar = self.ty.is_scalar() && self.open_sizes.is_empty();
        let fixed = if is_scalar { Modifier::Value } else { Modifier::Each };
        self.with("start", start).modified([fixed("fixed".into(), Expr::TRUE)])
    }

    pub fn described(self, description: impl Into<String>) -> Component {
        Component { description: description.into(), ..self }
    }

    pub fn annotated(mut self, entries: impl IntoIterator<Item = Modifier>) -> Component {
        self.annotation.extend(entries);
        self
    }
}

impl Modifier {
    pub fn value(name: &str, value: impl Into<Expr>) -> Modifier {
        Modifier::Value(name.into(), value.into())
    }

    pub fn each(name: &str, value: impl Into<Expr>) -> Modifier {
        Modifier::Each(name.into(), value.into())
    }

    pub fn nested(name: &str, modifiers: impl IntoIterator<Item = Modifier>) -> Modifier {
        Modifier::Nested(name.into(), modifiers.into_iter().collect())
    }
}
