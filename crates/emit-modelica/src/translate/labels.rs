//! Acumen only stores and compares its strings, so they make an enumeration. rumoca 0.10 simulates no string.

use std::collections::BTreeMap;

use ir::ExprKind;

use super::names::Scope;
use super::trace::shown_as;
use super::translator::{Labels, Translator};
use crate::tree::{Definition, Expr, Literal, name};

impl Translator<'_> {
    pub fn string_value(&mut self, text: &str) -> Expr {
        if !self.model.conventions.strings_are_labels {
            return Expr::string(text);
        }
        let labels = self.labels();
        name(format!("{}.{}", labels.class, labels.literals[text]))
    }

    pub(super) fn labels(&mut self) -> &Labels {
        let (model, types) = (self.model, &mut self.types);
        self.labels.get_or_insert_with(|| {
            let mut literals = BTreeMap::from([(String::new(), String::new())]);
            for item in model.items_in(model.root) {
                model.uses(item).each_expr(&mut |root| {
                    for expr in model.subexprs(root) {
                        if let ExprKind::String(text) = model[expr].kind {
                            literals.entry(model[text].to_owned()).or_default();
                        }
                    }
                });
            }
            let (mut scope, mut declared) = (Scope::of_literals(), Vec::new());
            for (text, literal) in &mut literals {
                *literal = scope.claim(text);
                declared.push(shown_as(Literal::new(&literal, ""), text));
            }
            Labels { class: types.add("Label", Definition::Enumeration(declared, String::new())), literals }
        })
    }
}
