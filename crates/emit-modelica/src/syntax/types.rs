//! Types and their default values. Arrays are lists of one length, and records are tuples.

use ir::{Field, Item, LiteralId, Model, Range, Type, TypeDeclId, TypeId, VariableId};
use source::Span;

use super::{Code, Level, Printer, Scope};

/// A class and the sizes of the array around it, outermost first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeText {
    pub class: String,
    pub sizes: Vec<i64>,
}

#[derive(Clone)]
pub(super) struct Record {
    pub class: String,
    pub fields: Vec<String>,
}

impl TypeText {
    /// `Integer name[2, 3]`
    pub fn declare(&self, name: &str) -> String {
        format!("{} {name}{}", self.class, self.dimensions())
    }

    /// `[2, 3]`, or nothing for a scalar.
    pub fn dimensions(&self) -> String {
        if self.sizes.is_empty() { String::new() } else { format!("{:?}", self.sizes) }
    }
}

impl Printer<'_> {
    /// `span` is where a type that Modelica lacks is reported.
    pub fn type_text(&mut self, ty: TypeId, span: Span) -> TypeText {
        let model = self.model;
        let class = match &model[model.resolve_type(ty)] {
            Type::Bool => "Boolean".to_owned(),
            Type::Int(_) | Type::SubPort(_) => "Integer".to_owned(),
            Type::Real => "Real".to_owned(),
            Type::String if model.conventions.strings_are_labels => self.labels().class.clone(),
            Type::String => "String".to_owned(),
            Type::Named(enumeration) => self.enumeration(*enumeration),
            Type::Tuple(fields) => self.record(ty, fields, span).class,
            Type::List(element, Some(length)) if length.lower == length.upper => {
                let mut text = self.type_text(*element, span);
                text.sizes.insert(0, length.lower);
                return text;
            }
            other => {
                self.refuse_type(other, span);
                "Integer".to_owned()
            }
        };
        TypeText { class, sizes: Vec::new() }
    }

    pub(super) fn refuse_type(&mut self, ty: &Type, span: Span) {
        let (what, hint) = match ty {
            Type::List(..) => ("a list whose length can change", "give it one length, as in `list[3] int`"),
            Type::Set(_) => ("a set", "use an array of Booleans, as in `list[3] bool`"),
            Type::Dict(..) => ("a dictionary", "use an array or a function"),
            Type::Function { .. } => ("a function as a value", "call the function by its name"),
            Type::Distribution(_) => ("a random distribution", "use a constant or an input variable"),
            _ => ("a value of this type", "use numbers, Booleans, enumerations, arrays or tuples"),
        };
        self.refuse(span, what, hint);
    }

    /// The length of `ty`, if it is an array.
    pub fn array_length(&self, ty: TypeId) -> Option<i64> {
        match self.model[self.model.resolve_type(ty)] {
            Type::List(_, Some(length)) if length.lower == length.upper => Some(length.lower),
            _ => None,
        }
    }

    pub fn is_empty_array(&self, ty: TypeId) -> bool {
        match self.model[self.model.resolve_type(ty)] {
            Type::List(element, _) => self.array_length(ty) == Some(0) || self.is_empty_array(element),
            _ => false,
        }
    }

    /// What a variable of type `ty` holds when nothing else is said. It binds like a sum or tighter.
    pub fn default_value(&mut self, ty: TypeId, span: Span) -> String {
        let model = self.model;
        match &model[model.resolve_type(ty)] {
            Type::Bool => "false".to_owned(),
            Type::Int(Some(range)) => 0.max(range.lower).min(range.upper).to_string(),
            Type::Real => "0.0".to_owned(),
            Type::String => self.string_value(""),
            Type::List(..) => {
                let (mut element, mut sizes) = (ty, String::new());
                while let Type::List(inner, length) = model[model.resolve_type(element)] {
                    sizes += &format!(", {}", length.map_or(0, |length| length.lower));
                    element = inner;
                }
                format!("fill({}{sizes})", self.default_value(element, span))
            }
            Type::Tuple(fields) => {
                let values: Vec<String> = fields.iter().map(|field| self.default_value(field.ty, span)).collect();
                format!("{}({})", self.record(ty, fields, span).class, values.join(", "))
            }
            _ => match model.enum_literals(ty) {
                Some([first, ..]) => self.literal(*first),
                _ => "0".to_owned(),
            },
        }
    }

    /// The full name of a literal.
    pub fn literal(&mut self, literal: LiteralId) -> String {
        if let Some(Item::Type(enumeration)) = self.model[literal].header.owner {
            self.enumeration(enumeration);
        }
        self.names.get(&literal.into()).cloned().unwrap_or_default()
    }

    fn enumeration(&mut self, enumeration: TypeDeclId) -> String {
        if let Some(name) = self.names.get(&enumeration.into()) {
            return name.clone();
        }
        let model = self.model;
        // CIF's enumerations mix freely if their literals are the same, which no tool lets Modelica's do.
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
            let literal_name = scope.claim(model.name(literal));
            self.names.insert(literal, format!("Types.{name}.{literal_name}"));
            let (comment, shown) = (self.comment_of(literal), super::shown_as(&literal_name, model.name(literal)));
            literals.push(format!("{literal_name}{comment}{shown}"));
        }
        let text = format!("type {name} = enumeration({}){};\n", literals.join(", "), self.comment_of(enumeration));
        let full_name = format!("Types.{name}");
        self.types.add_class(&name, &text);
        self.names.insert(enumeration.into(), full_name.clone());
        full_name
    }

    /// The name of field `position` of the tuple type `ty`.
    pub fn field_name(&mut self, ty: TypeId, position: usize, span: Span) -> String {
        let model = self.model;
        let Type::Tuple(fields) = &model[model.resolve_type(ty)] else { return String::new() };
        self.record(ty, fields, span).fields.swap_remove(position)
    }

    /// CIF's tuples mix freely whatever their fields are called, so those of one shape share the first one's record.
    pub(super) fn record(&mut self, ty: TypeId, fields: &[Field], span: Span) -> Record {
        let model = self.model;
        let types: Vec<TypeText> = fields.iter().map(|field| self.type_text(field.ty, span)).collect();
        let mut scope = Scope::default();
        let mut name_of = |(position, field): (usize, &Field)| match field.name {
            Some(name) => scope.claim(&model[name]),
            None => scope.claim(&format!("field{}", position + 1)),
        };
        let names: Vec<String> = fields.iter().enumerate().map(&mut name_of).collect();
        let key =
            if model.conventions.field_names_matter { format!("{types:?}{names:?}") } else { format!("{types:?}") };
        if let Some(record) = self.records.get(&key) {
            return record.clone();
        }
        let name = match model[ty] {
            Type::Named(alias) => self.types.scope.claim(&model.trace_name(alias)),
            _ => self.types.scope.claim("Tuple"),
        };
        let members: String = types.iter().zip(&names).map(|(ty, name)| format!("  {};\n", ty.declare(name))).collect();
        let record = Record { class: format!("Types.{name}"), fields: names };
        self.types.add_class(&name, &format!("record {name}\n{members}end {name};\n"));
        self.records.insert(key, record.clone());
        record
    }
}

/// The resolved type of the innermost elements of an array, and else `ty` resolved.
pub fn scalar_of(model: &Model, ty: TypeId) -> TypeId {
    match model[model.resolve_type(ty)] {
        Type::List(element, _) => scalar_of(model, element),
        _ => model.resolve_type(ty),
    }
}

/// The condition that `variable`, called `name`, is in its range, if it has one.
pub fn in_range(model: &Model, variable: VariableId, name: &str) -> Option<Code> {
    let (ty, scalar) = (model.resolve_type(model[variable].ty), scalar_of(model, model[variable].ty));
    let Type::Int(Some(Range { lower, upper })) = model[scalar] else { return None };
    let [least, most] = ["min", "max"].map(|end| if ty == scalar { name.to_owned() } else { format!("{end}({name})") });
    Some(Code::new(format!("{least} >= {lower} and {most} <= {upper}"), Level::And))
}
