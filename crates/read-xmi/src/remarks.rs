//! What a file says that changes no run, and that `diff` should still compare.

use ir::*;

use crate::link::Link;
use crate::opaque::full_text;
use crate::reader::Reader;
use crate::xml::Node;

/// The built-in type that a feature names, in the spelling of the present generation.
fn primitive<'d>(node: Node<'d>, feature: &'d str) -> Option<&'static str> {
    let written = match node.links(feature).next()? {
        Link::Predefined(name) => name,
        Link::Element(ty) => ty.text("primitiveType")?,
        _ => return None,
    };
    let older = [("byte", "int8"), ("short", "int16"), ("long", "int64"), ("int32", "int"), ("boolean", "bool")];
    let same = ["int8", "int16", "int64", "uint8", "uint16", "uint32", "uint64", "double"].map(|name| (name, name));
    older.into_iter().chain(same).find(|(name, _)| name.eq_ignore_ascii_case(written)).map(|(_, name)| name)
}

/// One that is read as a plain integer although it is no `int32`.
fn wide_type<'d>(node: Node<'d>, feature: &'d str) -> Option<&'static str> {
    primitive(node, feature).filter(|&name| matches!(name, "int64" | "uint32" | "uint64"))
}

fn bound<'d>(cardinality: Node<'d>, tag: &'d str) -> &'d str {
    let Some(bound) = cardinality.child(tag) else { return "1" };
    let value = bound.text("value").unwrap_or("1");
    let is_infinite = bound.text("infinity").is_some_and(|it| it.eq_ignore_ascii_case("true"));
    if is_infinite || value.starts_with('-') { "*" } else { value }
}

impl<'d> Reader<'d, '_> {
    pub fn remark(&mut self, item: impl Into<Item>, remark: Remark) {
        self.model.remarks.entry(item.into()).or_default().push(remark);
    }

    fn remark_text(&mut self, item: impl Into<Item>, kind: fn(Symbol) -> Remark, text: &str) {
        if !text.is_empty() {
            let text = self.model.intern(text);
            self.remark(item, kind(text));
        }
    }

    pub fn remark_type(&mut self, item: impl Into<Item>, node: Node<'d>, feature: &'d str) {
        self.remark_text(item, Remark::Type, wide_type(node, feature).unwrap_or(""));
    }

    pub fn remark_declared_type(&mut self, declaration: TypeDeclId, node: Node<'d>, read: TypeId) {
        match self.model[read] {
            Type::List(_, Some(length)) => {
                let Some(element) = wide_type(node, "type") else { return };
                self.remark_text(declaration, Remark::Type, &format!("{element}[{}]", length.upper));
            }
            Type::Tuple(_) => {
                let field = |it: Node<'d>| Some(format!("{} {}", wide_type(it, "dataType")?, it.name()));
                let fields: Vec<String> = node.children("attributes").filter_map(field).collect();
                self.remark_text(declaration, Remark::FieldTypes, &fields.join("; "));
            }
            _ if node.class() == "RangedPrimitiveDataType" => {
                let base = primitive(node, "rangedType").unwrap_or("int");
                let written = |feature| node.child("range")?.text(feature);
                let (lower, upper) = (written("lowerBound").unwrap_or("0"), written("upperBound").unwrap_or("1"));
                if base != "int" || [lower, upper].iter().any(|bound| bound.parse::<i32>().is_err()) {
                    self.remark_text(declaration, Remark::Type, &format!("{base}[{lower}..{upper}]"));
                }
            }
            _ => {}
        }
    }

    /// Nothing is said of the usual one: exactly one, or for a multi-port at least one.
    pub fn remark_cardinality(&mut self, item: impl Into<Item>, node: Node<'d>, is_multi: bool) {
        let Some(cardinality) = node.child("cardinality") else { return };
        let [lower, upper] = ["lowerBound", "upperBound"].map(|tag| bound(cardinality, tag));
        if (lower, upper) != ("1", if is_multi { "*" } else { "1" }) {
            self.remark_text(item, Remark::Cardinality, &format!("{lower}..{upper}"));
        }
    }

    pub fn remark_other_bodies(&mut self, operation: FunctionId, bodies: impl Iterator<Item = Node<'d>>) {
        let is_filled = |body: &Node| match body.class() {
            "TextualExpression" => body.text("expressionText").is_some(),
            class => class != "Block" || body.child("expressions").is_some(),
        };
        let text = |body: Node| match body.text("language") {
            Some(language) => format!("{language}: {}", full_text(body)),
            None => full_text(body),
        };
        let mut texts: Vec<String> = bodies.filter(is_filled).map(text).collect();
        texts.sort_unstable();
        self.remark_text(operation, Remark::OtherBodies, &texts.join("\n"));
    }
}
