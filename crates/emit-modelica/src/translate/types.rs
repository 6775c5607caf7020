//! Types and their default values. Arrays are lists of one length, and records are tuples.

use ir::{Field, Item, LiteralId, Model, Range, TypeDeclId, TypeId, VariableId};
use source::Span;

use super::names::Scope;
use super::trace::shown_as;
use super::translator::{Record, Translator};
use crate::tree::{Class, ClassKind, Component, Definition, Expr, Literal, Name, Type, call};

impl Translator<'_> {
    /// `span` is where a type that Modelica lacks is reported.
    pub fn type_of(&mut self, ty: TypeId, span: Span) -> Type {
        let model = self.model;
        match &model[model.resolve_type(ty)] {
            ir::Type::Bool => Type::BOOLEAN,
            ir::Type::Int(_) | ir::Type::SubPort(_) => Type::INTEGER,
            ir::Type::Real => Type::REAL,
            ir::Type::String if model.conventions.strings_are_labels => Type::named(&self.labels().class),
            ir::Type::String => Type::STRING,
            ir::Type::Named(enumeration) => Type::named(self.enumeration(*enumeration)),
            ir::Type::Tuple(fields) => Type::named(self.record(ty, fields, span).class),
            ir::Type::List(element, Some(length)) if length.lower == length.upper => {
                self.type_of(*element, span).times(length.lower)
            }
            other => {
                self.refuse_type(other, span);
                Type::INTEGER
            }
        }
    }

    pub fn type_of_variable(&mut self, variable: VariableId) -> Type {
        self.type_of(self.model[variable].ty, self.model[variable].header.span)
    }

    /// `variable` with its type and its comment.
    pub fn declare(&mut self, variable: VariableId, name: impl AsRef<str>) -> Component {
        self.type_of_variable(variable).declare(name).described(self.comment_of(variable))
    }

    pub(super) fn refuse_type(&mut self, ty: &ir::Type, span: Span) -> Expr {
        let (what, hint) = match ty {
            ir::Type::List(..) => ("a list whose length can change", "give it one length, as in `list[3] int`"),
            ir::Type::Set(_) => ("a set", "use an array of Booleans, as in `list[3] bool`"),
            ir::Type::Dict(..) => ("a dictionary", "use an array or a function"),
            ir::Type::Function { .. } => ("a function as a value", "call the function by its name"),
            ir::Type::Distribution(_) => ("a random distribution", "use a constant or an input variable"),
            _ => ("a value of this type", "use numbers, Booleans, enumerations, arrays or tuples"),
        };
        self.refuse(span, what, hint)
    }

    pub fn is_empty_array(&self, ty: TypeId) -> bool {
        match self.model[self.model.resolve_type(ty)] {
            ir::Type::List(element, _) => self.model.array_length(ty) == Some(0) || self.is_empty_array(element),
            _ => false,
        }
    }

    pub fn default_of_variable(&mut self, variable: VariableId) -> Expr {
        self.default_value(self.model[variable].ty, self.model[variable].header.span)
    }

    /// What a variable of type `ty` holds when nothing else is said.
    pub fn default_value(&mut self, ty: TypeId, span: Span) -> Expr {
        let model = self.model;
        match &model[model.resolve_type(ty)] {
            ir::Type::Bool => Expr::FALSE,
            ir::Type::Int(Some(range)) => Expr::Int(0.max(range.lower).min(range.upper)),
            ir::Type::Real => 0.0.into(),
            ir::Type::String => self.string_value(""),
            ir::Type::List(..) => {
                let (mut element, mut sizes) = (ty, Vec::new());
                while let ir::Type::List(inner, length) = model[model.resolve_type(element)] {
                    sizes.push(Expr::Int(length.map_or(0, |length| length.lower)));
                    element = inner;
                }
                call("fill", [self.default_value(element, span)].into_iter().chain(sizes))
            }
            ir::Type::Tuple(fields) => {
                let values: Vec<Expr> = fields.iter().map(|field| self.default_value(field.ty, span)).collect();
                call(self.record(ty, fields, span).class, values)
            }
            _ => match model.enum_literals(ty) {
                Some([first, ..]) => self.literal(*first),
                _ => Expr::Int(0),
            },
        }
    }

    pub fn literal(&mut self, literal: LiteralId) -> Expr {
        if let Some(Item::Type(enumeration)) = self.model[literal].header.owner {
            self.enumeration(enumeration);
        }
        Expr::Name(self.names.get(&literal.into()).cloned().unwrap_or_default())
    }

    fn enumeration(&mut self, enumeration: TypeDeclId) -> Name {
        if let Some(name) = self.names.get(&enumeration.into()) {
            return name.clone();
        }
        let model = self.model;
        // CIF's enumerations mix freely if their literals are the same, and Modelica's do not in OpenModelica 1.26.
        let spelling = model.members(enumeration).into_iter().map(|literal| model.name(literal)).collect();
        let first = *self.enumerations.entry(spelling).or_insert(enumeration);
        if first != enumeration {
            let twins = model.members(enumeration).into_iter().zip(model.members(first));
            for (own, twin) in twins.chain([(enumeration.into(), first.into())]) {
                self.names.insert(own, self.names[&twin].clone());
            }
            return self.names[&enumeration.into()].clone();
        }
        let name = self.types.scope.claim(&model.trace_name(enumeration));
        let (mut scope, mut literals) = (Scope::of_literals(), Vec::new());
        for literal in model.members(enumeration) {
            let own = scope.claim(model.name(literal));
            self.names.insert(literal, self.types.full_name(&format!("{name}.{own}")));
            literals.push(shown_as(Literal::new(own, self.comment_of(literal)), model.name(literal)));
        }
        let full_name = self.types.define(name, &Definition::Enumeration(literals, self.comment_of(enumeration)));
        self.names.insert(enumeration.into(), full_name.clone());
        full_name
    }

    /// The name of field `position` of the tuple type `ty`.
    pub fn field_name(&mut self, ty: TypeId, position: usize, span: Span) -> String {
        let model = self.model;
        let ir::Type::Tuple(fields) = &model[model.resolve_type(ty)] else { return String::new() };
        self.record(ty, fields, span).fields.swap_remove(position)
    }

    /// Tuples that mix freely share the first one's record.
    pub(super) fn record(&mut self, ty: TypeId, fields: &[Field], span: Span) -> Record {
        let model = self.model;
        let types: Vec<Type> = fields.iter().map(|field| self.type_of(field.ty, span)).collect();
        let field_names = fields.iter().filter(|_| model.conventions.field_names_matter).map(|field| field.name);
        let key = (types.clone(), field_names.collect());
        if let Some(record) = self.records.get(&key) {
            return record.clone();
        }
        let (mut scope, mut names, mut class) = (Scope::default(), Vec::new(), Class::new(ClassKind::Record, ""));
        for (position, (field, ty)) in (1..).zip(fields.iter().zip(&types)) {
            let name = scope.claim(&field.name.map_or(format!("field{position}"), |name| model[name].to_owned()));
            class.declare(ty.declare(&name));
            names.push(name);
        }
        let wanted = if let ir::Type::Named(alias) = model[ty] { model.trace_name(alias) } else { "Tuple".to_owned() };
        let record = Record { class: self.types.add(&wanted, class), fields: names };
        self.records.insert(key, record.clone());
        record
    }
}

/// The resolved type of the innermost elements of an array, and else `ty` resolved.
pub fn scalar_of(model: &Model, ty: TypeId) -> TypeId {
    match model[model.resolve_type(ty)] {
        ir::Type::List(element, _) => scalar_of(model, element),
        _ => model.resolve_type(ty),
    }
}

/// The condition that `value`, which stands for `variable`, is in its range, if it has one.
pub fn in_range(model: &Model, variable: VariableId, value: &Expr) -> Option<Expr> {
    let (ty, scalar) = (model.resolve_type(model[variable].ty), scalar_of(model, model[variable].ty));
    let ir::Type::Int(Some(Range { lower, upper })) = model[scalar] else { return None };
    let [least, most] = ["min", "max"].map(|end| if ty == scalar { value.clone() } else { call(end, [value.clone()]) });
    Some(least.at_least(lower).and(most.at_most(upper)))
}
