//! Prints Acumen, in its present syntax. Internal to hybridge: use the `hybridge` crate.

mod action;
mod comments;
mod expr;
mod names;

use ir::{ExprId, Model, Rule};
use source::{Diagnostic, Diagnostics, Failed, Sources, Span};

use crate::comments::Comments;
use crate::names::Names;

/// A model as it was read, or with its automaton extracted.
pub fn print(model: &Model, sources: &Sources, diagnostics: &mut Diagnostics) -> Result<String, Failed> {
    let mut printer = Printer::new(model, Names::legal(model), Comments::attach(model, sources));
    printer.main();
    let Some(span) = printer.foreign else { return Ok(printer.text) };
    let error = Diagnostic::error(span, "the passes have made this into something that Acumen cannot express");
    Err(diagnostics.fail(error.with_hint("use `convert --to cif`, and run the passes on its result")))
}

/// For messages and reviews; names stay as they are.
pub fn expression(model: &Model, expr: ExprId) -> String {
    let mut printer = Printer::new(model, Names::default(), Comments::default());
    printer.expr(expr);
    printer.text
}

/// Like [`expression`]. A conditional takes several lines.
pub fn rule(model: &Model, rule: &Rule) -> String {
    let mut printer = Printer::new(model, Names::default(), Comments::default());
    printer.actions(&[action::Action::of_rule(rule)]);
    printer.text.trim_start().to_owned()
}

struct Printer<'a> {
    model: &'a Model,
    names: Names,
    comments: Comments<'a>,
    text: String,
    depth: usize,
    /// The comments that go at the end of this line.
    trailing: Vec<&'a str>,
    /// The first thing that has no spelling in Acumen.
    foreign: Option<Span>,
}

impl<'a> Printer<'a> {
    fn new(model: &'a Model, names: Names, comments: Comments<'a>) -> Printer<'a> {
        Printer { model, names, comments, text: String::new(), depth: 0, trailing: Vec::new(), foreign: None }
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Ends the present line and starts one with `text`.
    fn line(&mut self, text: &str) {
        for comment in self.trailing.drain(..) {
            self.text.extend([" ", comment]);
        }
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.depth).chain([text]));
    }

    fn refuse(&mut self, span: Span) {
        self.foreign.get_or_insert(span);
    }
}
