//! The rules that hold for every annotation. Those of the built-in ones are in `system`.

use ir::*;
use rustc_hash::FxHashSet;

use super::{Checker, Context};
use crate::syntax;

impl Checker<'_> {
    pub(super) fn annotations(&mut self, written: &[syntax::Annotation], scope: Item) -> Box<[Annotation]> {
        written.iter().map(|annotation| self.annotation(annotation, Context::of(scope))).collect()
    }

    fn annotation(&mut self, written: &syntax::Annotation, context: Context) -> Annotation {
        self.tables.has_made_annotations = true;
        let mut names = FxHashSet::default();
        let arguments = written.arguments.iter().map(|&(name, value)| {
            let name = name.map(|span| {
                let name = self.model.intern(&self.text(span).replace('$', ""));
                if !names.insert(name) {
                    self.error(span, format!("the annotation has two arguments `{}`", &self.model[name]), "remove one");
                }
                name
            });
            (name, self.expr(value, None, context).unwrap_or(self.invalid))
        });
        let arguments = arguments.collect();
        Annotation {
            name: self.model.intern(self.text(written.name).trim_start_matches('@')),
            arguments,
            span: written.span,
        }
    }
}
