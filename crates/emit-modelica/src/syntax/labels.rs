//! Acumen only stores and compares its strings, so they make an enumeration, which more tools can simulate.

use std::collections::BTreeMap;

use ir::ExprKind;

use super::{Printer, Scope, shown_as, string};

pub(super) struct Labels {
    pub class: String,
    literals: BTreeMap<String, String>,
}

impl Printer<'_> {
    pub fn string_value(&mut self, text: &str) -> String {
        if !self.model.conventions.strings_are_labels {
            return string(text);
        }
        let labels = self.labels();
        format!("{}.{}", labels.class, labels.literals[text])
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
            let (name, mut scope) = (types.scope.claim("Label"), Scope::of_literals());
            let declare = |(text, literal): (&String, &mut String)| {
                *literal = scope.claim(text);
                format!("{literal}{}", shown_as(literal, text))
            };
            let declared: Vec<String> = literals.iter_mut().map(declare).collect();
            types.add_class(&name, &format!("type {name} = enumeration({});\n", declared.join(", ")));
            Labels { class: format!("Types.{name}"), literals }
        })
    }
}
