//! CIF's print and SVG declarations.

use ir::*;

use super::builder::{Builder, in_title};
use super::{Class, Key};

impl Builder<'_> {
    pub fn io(&mut self, declaration: &IoDecl) {
        let noun = match declaration.kind {
            IoKind::SvgFile => "svgfile",
            IoKind::SvgCopy { .. } => "svgcopy",
            IoKind::SvgMove { .. } => "svgmove",
            IoKind::SvgOut { .. } => "svgout",
            IoKind::SvgInEvent { .. } | IoKind::SvgInUpdates { .. } => "svgin",
            IoKind::PrintFile => "printfile",
            IoKind::Print { .. } => "print",
        };
        self.entry(Class::Statement, noun, "", declaration.span, |this| {
            this.io_properties(&declaration.kind);
            let key = if noun.ends_with("file") { in_title!("file", " ") } else { in_title!("file", " file ") };
            this.property(key, |this| declaration.file.into_iter().for_each(|it| this.string(it)));
        });
    }

    fn io_properties(&mut self, kind: &IoKind) {
        const ID: &Key = in_title!("id", " id ");
        const PRE: &Key = in_title!("pre", " pre ");
        const POST: &Key = in_title!("post", " post ");
        match kind {
            IoKind::SvgFile | IoKind::PrintFile => {}
            IoKind::SvgCopy { id, pre, post } => self.optionals([(ID, Some(*id)), (PRE, *pre), (POST, *post)]),
            IoKind::SvgMove { id, x, y } => {
                self.optionals([(ID, Some(*id)), (in_title!("x", " to "), Some(*x)), (in_title!("y", ", "), Some(*y))]);
            }
            IoKind::SvgOut { id, attribute, value } => {
                self.optional(ID, Some(*id));
                self.property(in_title!("attribute", " attr "), |this| {
                    attribute.iter().for_each(|&it| this.string(it))
                });
                self.optional(in_title!("value", " value "), Some(*value));
            }
            IoKind::SvgInEvent { id, events } => {
                self.optional(ID, Some(*id));
                self.property(in_title!("events", " event "), |this| this.cases(", ", events));
            }
            IoKind::SvgInUpdates { id, updates } => {
                self.optional(ID, Some(*id));
                self.property(in_title!("updates", " do "), |this| this.updates(updates));
            }
            IoKind::Print { text, filters, when } => {
                self.optionals([(PRE, text.pre), (POST, text.post)]);
                self.property(in_title!("for", " for "), |this| this.unordered(", ", filters, Self::print_filter));
                self.optionals([
                    (in_title!("when pre", " when pre "), when.pre),
                    (in_title!("when post", " when post "), when.post),
                ]);
            }
        }
    }

    fn optionals<const N: usize>(&mut self, properties: [(&'static Key, Option<ExprId>); N]) {
        properties.into_iter().for_each(|(key, value)| self.optional(key, value));
    }

    fn print_filter(&mut self, filter: &PrintFor) {
        match filter {
            PrintFor::Event(event) => self.expr(*event),
            PrintFor::AnyEvent => self.put("event"),
            PrintFor::Time => self.put("time"),
            PrintFor::Initial => self.put("initial"),
            PrintFor::Final => self.put("final"),
        }
    }
}
