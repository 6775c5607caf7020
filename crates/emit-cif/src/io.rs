//! Print and SVG declarations.

use ir::{ExprId, IoDecl, IoKind, PrePost, PrintFor};

use crate::printer::Printer;

impl Printer<'_> {
    pub fn io(&mut self, declaration: &IoDecl) {
        let model = self.model;
        match declaration.kind {
            IoKind::SvgFile => self.put("svgfile"),
            IoKind::PrintFile => self.put("printfile"),
            IoKind::SvgCopy { id, pre, post } => {
                self.expr_after("svgcopy id ", id);
                self.expr_after(" pre ", pre);
                self.expr_after(" post ", post);
            }
            IoKind::SvgMove { id, x, y } => {
                self.expr_after("svgmove id ", id);
                self.enclosed(" to ", &[x, y], "");
            }
            IoKind::SvgOut { id, attribute, value } => {
                self.expr_after("svgout id ", id);
                match attribute {
                    Some(attribute) => self.out.extend([" attr ", &ir::quoted(&model[attribute])]),
                    None => self.put(" text"),
                }
                self.expr_after(" value ", value);
            }
            IoKind::SvgInEvent { id, ref events } => {
                self.expr_after("svgin id ", id);
                self.put(" event ");
                self.svg_events(events);
            }
            IoKind::SvgInUpdates { id, ref updates } => {
                self.expr_after("svgin id ", id);
                self.put(" do ");
                self.updates(updates);
            }
            IoKind::Print { text, ref filters, when } => {
                self.pre_post("print", text);
                self.put(if filters.is_empty() { "" } else { " for " });
                self.separated(", ", filters.iter().copied(), Self::print_filter);
                self.pre_post(" when", when);
            }
        }
        self.io_file(declaration);
    }

    pub fn io_file(&mut self, declaration: &IoDecl) {
        if let Some(file) = declaration.file {
            let is_file_declaration = matches!(declaration.kind, IoKind::SvgFile | IoKind::PrintFile);
            self.out.extend([if is_file_declaration { " " } else { " file " }, &ir::quoted(&self.model[file])]);
        }
    }

    fn svg_events(&mut self, events: &[(Option<ExprId>, ExprId)]) {
        if let [(None, event)] = events {
            return self.expr(*event);
        }
        for (position, &(guard, event)) in events.iter().enumerate() {
            self.expr_after(if position == 0 { "if " } else { " elif " }, guard);
            self.expr_after(if guard.is_some() { ": " } else { " else " }, event);
        }
        self.put(" end");
    }

    /// `post` is the default, so it is only written after a `pre`.
    fn pre_post(&mut self, keyword: &str, pair: PrePost) {
        if pair != PrePost::default() {
            self.put(keyword);
            self.expr_after(" pre ", pair.pre);
            self.expr_after(if pair.pre.is_some() { " post " } else { " " }, pair.post);
        }
    }

    fn print_filter(&mut self, filter: PrintFor) {
        match filter {
            PrintFor::AnyEvent => self.put("event"),
            PrintFor::Time => self.put("time"),
            PrintFor::Event(event) => self.expr(event),
            PrintFor::Initial => self.put("initial"),
            PrintFor::Final => self.put("final"),
        }
    }
}
