//! Warnings about what is legal but probably not meant.

mod declarations;
mod events;
mod expressions;
mod invariants;
mod locations;
mod unused;

use ir::{Evaluator, Item, Model};
use source::{Diagnostic, Diagnostics, Span};

use crate::system::System;

/// Adds the warnings for a model that has just been read without errors, in the order of the text.
pub fn lint(model: &Model, diagnostics: &mut Diagnostics) {
    let mut linter = Linter { model, evaluator: Evaluator::default(), found: Vec::new() };
    let items = model.items_in(model.root);
    for &item in &items {
        linter.declaration(item);
        linter.expressions(item);
        if let Item::Component(id) = item {
            linter.locations(id);
        }
    }
    linter.unused_declarations(&items);
    // Reading has said so if there are too many instances.
    let system = System::of(model, &mut Vec::new());
    linter.repeated_invariants(&items, system.as_ref());
    if let Some(system) = &system {
        linter.events(system);
    }
    linter.found.sort_by_key(|warning| warning.span);
    linter.found.dedup();
    linter.found.into_iter().for_each(|warning| diagnostics.push(warning));
}

struct Linter<'m> {
    model: &'m Model,
    evaluator: Evaluator,
    found: Vec<Diagnostic>,
}

impl Linter<'_> {
    fn warn(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.found.push(Diagnostic::warning(span, message).with_hint(hint));
    }
}
