use std::fmt::Write;

use ir::{Field, Range, Type, TypeId};

use crate::printer::Printer;

impl Printer<'_> {
    pub fn ty(&mut self, ty: TypeId) {
        let model = self.model;
        match &model[ty] {
            Type::Bool => self.put("bool"),
            Type::Int(range) => {
                self.put("int");
                range.iter().for_each(|&range| self.range(range));
            }
            Type::SubPort(_) => self.put("int"),
            Type::Real => self.put("real"),
            Type::String => self.put("string"),
            Type::Void | Type::Unknown => self.put("void"),
            &Type::List(element, range) => self.list_type(element, range),
            &Type::Set(element) => self.type_after("set ", element),
            &Type::Distribution(element) => self.type_after("dist ", element),
            &Type::Dict(key, value) => {
                self.type_after("dict(", key);
                self.type_after(":", value);
                self.put(")");
            }
            Type::Tuple(fields) => self.tuple_type(fields),
            Type::Function { parameters, result } => {
                self.type_after("func ", *result);
                self.put("(");
                self.separated(", ", parameters.iter().copied(), Self::ty);
                self.put(")");
            }
            Type::Named(_) | Type::Component(_) | Type::Via(..) => self.named_type(ty),
        }
    }

    pub fn type_after(&mut self, text: &str, ty: TypeId) {
        self.put(text);
        self.ty(ty);
    }

    fn named_type(&mut self, mut ty: TypeId) {
        let mut steps = Vec::new();
        while let Type::Via(step, inner) = self.model[ty] {
            steps.push(step);
            ty = inner;
        }
        match self.model[ty] {
            Type::Named(declaration) => self.reference_via(&steps, declaration.into()),
            Type::Component(component) => self.reference_via(&steps, component.into()),
            _ => self.ty(ty),
        }
    }

    fn list_type(&mut self, element: TypeId, range: Option<Range>) {
        self.put("list");
        match range {
            Some(Range { lower, upper }) if lower == upper => _ = write!(self.out, "[{lower}]"),
            Some(range) => self.range(range),
            None => {}
        }
        self.type_after(" ", element);
    }

    fn tuple_type(&mut self, fields: &[Field]) {
        let model = self.model;
        self.put("tuple(");
        self.separated("; ", fields.iter().enumerate(), |printer, (position, field)| {
            printer.ty(field.ty);
            printer.put(" ");
            match field.name {
                Some(name) => printer.identifier(&model[name]),
                // The type of a tuple literal has no field names, but the syntax needs them.
                None => _ = write!(printer.out, "field{position}"),
            }
        });
        self.put(")");
    }

    fn range(&mut self, range: Range) {
        self.put("[");
        self.separated("..", [range.lower, range.upper], |printer, bound| {
            // The smallest integer has no literal, since its negation is too large.
            if bound == i64::from(i32::MIN) {
                printer.put("-2147483647-1");
            } else {
                _ = write!(printer.out, "{bound}");
            }
        });
        self.put("]");
    }
}
