//! The rules of SVG declarations that can be checked without the image.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use super::instances::FrameId;
use super::values::Values;
use super::{Placed, System};

/// What only one declaration may do to an element.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    Attribute(String),
    Text,
    Click,
    /// Being a copy with this id.
    Existence,
}

struct Svg<'a, 'v> {
    model: &'a Model,
    values: &'a mut Values<'v>,
    found: &'a mut Vec<Diagnostic>,
    /// By image and id.
    claims: FxHashMap<(Symbol, String, Claim), Span>,
}

pub fn check(system: &System, values: &mut Values, found: &mut Vec<Diagnostic>) {
    let model = system.model;
    let declared_image = |(id, component): (ComponentId, &Component)| {
        Some((id, component.io.iter().find(|io| io.kind == IoKind::SvgFile)?.file?))
    };
    let images: FxHashMap<ComponentId, Symbol> = model.components.iter().filter_map(declared_image).collect();
    let mut svg = Svg { model, values, found, claims: FxHashMap::default() };
    for &(frame, id) in system.components.iter().filter(|&&(_, id)| !model[id].io.is_empty()) {
        let mut around = std::iter::successors(Some((frame, id)), |&component| system.parent(component));
        let inherited = around.find_map(|(_, id)| images.get(&id).copied());
        model[id].io.iter().for_each(|io| _ = svg.declaration(frame, io, io.file.or(inherited)));
    }
}

impl Svg<'_, '_> {
    fn declaration(&mut self, frame: FrameId, io: &IoDecl, image: Option<Symbol>) -> Option<()> {
        let (id, claim) = match io.kind {
            IoKind::SvgFile | IoKind::PrintFile | IoKind::Print { .. } => return None,
            IoKind::SvgCopy { id, pre, post } => {
                let mut part = |part: Option<ExprId>, is_start| {
                    part.map_or(Some(String::new()), |it| self.name((frame, it), is_start))
                };
                ([part(pre, true), part(Some(id), true), part(post, false)].into_iter().collect(), Claim::Existence)
            }
            IoKind::SvgMove { id, x, y } => {
                for coordinate in [x, y] {
                    self.values.get((frame, coordinate), "a coordinate", self.found);
                }
                (self.name((frame, id), true), Claim::Attribute("transform".to_owned()))
            }
            IoKind::SvgOut { id, attribute, .. } => {
                let claim = attribute.map_or(Claim::Text, |attribute| self.attribute(&self.model[attribute], io.span));
                (self.name((frame, id), true), claim)
            }
            IoKind::SvgInEvent { id, .. } | IoKind::SvgInUpdates { id, .. } => {
                (self.name((frame, id), true), Claim::Click)
            }
        };
        let Some(image) = image else {
            return self.error(
                io.span,
                "this declaration has no image".to_owned(),
                "add `svgfile \"...\";` to this component or one around it",
            );
        };
        self.claim(image, id?, claim, io.span)
    }

    fn claim(&mut self, image: Symbol, id: String, claim: Claim, span: Span) -> Option<()> {
        let message = match &claim {
            Claim::Attribute(name) => format!("attribute `{name}` of element `{id}` is set twice"),
            Claim::Text => format!("the text of element `{id}` is set twice"),
            Claim::Click => format!("element `{id}` has two input mappings"),
            Claim::Existence => format!("two copies get the id `{id}`"),
        };
        let other = self.claims.insert((image, id, claim), span)?;
        let label = if other == span { "another instance has the same id" } else { "the other declaration" };
        self.found.push(Diagnostic::error(span, message).with_related(other, label).with_hint("keep only one of them"));
        None
    }

    fn attribute(&mut self, name: &str, span: Span) -> Claim {
        if ["id", "style"].iter().any(|reserved| name.eq_ignore_ascii_case(reserved)) {
            self.error(span, format!("attribute `{name}` cannot be set"), "set a single property, such as `fill`");
        } else if name.is_empty() || !is_xml_name(name, true) {
            self.error(span, format!("{} is not the name of an attribute", quoted(name)), NAME_RULE);
        }
        Claim::Attribute(name.to_owned())
    }

    /// The value of an id, or of a part of one.
    fn name(&mut self, expr: Placed<ExprId>, is_start: bool) -> Option<String> {
        let Value::String(name) = self.values.get(expr, "an SVG id", self.found)? else { return None };
        if name.is_empty() || !is_xml_name(&name, is_start) {
            self.error(self.model[expr.1].span, format!("{} cannot be used in an SVG id", quoted(&name)), NAME_RULE)?;
        }
        Some(name.to_string())
    }

    fn error(&mut self, span: Span, message: String, hint: &str) -> Option<()> {
        self.found.push(Diagnostic::error(span, message).with_hint(hint));
        None
    }
}

const NAME_RULE: &str = "an XML name starts with a letter, `_` or `:`, and goes on with those, digits, `-` and `.`";

fn is_xml_name(text: &str, is_start: bool) -> bool {
    let may_start = |character: char| character.is_alphabetic() || matches!(character, '_' | ':');
    (!is_start || text.starts_with(may_start))
        && text.chars().all(|it| may_start(it) || it.is_numeric() || matches!(it, '-' | '.'))
}
