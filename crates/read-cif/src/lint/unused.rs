//! Declarations that nothing names.
//!
//! As in ESCET, constants, types, functions and algebraic, continuous and input variables are left out: libraries offer
//! them, and traces show them.

use ir::*;
use rustc_hash::FxHashMap;

use super::Linter;

impl Linter<'_> {
    pub(super) fn unused_declarations(&mut self, items: &[Item]) {
        let model = self.model;
        let mut unused = candidates(model, items);
        // Unlike a walk, this also comes by the bounds of ranges, of which a type keeps only the values.
        for expr in model.all_exprs() {
            match expr.kind {
                ExprKind::Ref(item) => _ = unused.remove(&item),
                ExprKind::Via(step, _) => _ = unused.remove(&step.into()),
                _ => {}
            }
        }
        for ty in model.all_types() {
            if let &Type::Via(step, _) = ty {
                unused.remove(&step.into());
            }
        }
        for component in model.components.values() {
            if let ComponentKind::Parameter { via, .. } = &component.kind {
                via.iter().for_each(|&step| _ = unused.remove(&step.into()));
            }
        }
        for (item, noun) in unused {
            let hint =
                if noun == PARAMETER { "use it, or remove it with its arguments" } else { "use it, or remove it" };
            self.warn(model.header(item).span, format!("{noun} `{}` is never used", model.name(item)), hint);
        }
    }
}

const PARAMETER: &str = "parameter";

/// The items that should be used, each with the word for it.
fn candidates(model: &Model, items: &[Item]) -> FxHashMap<Item, &'static str> {
    let mut found = FxHashMap::default();
    for &item in items {
        match item {
            Item::Component(id) => found.extend(model[id].parameters.iter().flatten().map(|&it| (it, PARAMETER))),
            Item::Function(id) if matches!(model[id].body, FunctionBody::Statements(_)) => {
                found.extend(model[id].parameters.iter().map(|&it| (it.into(), PARAMETER)));
                found.extend(model[id].locals.iter().map(|&it| (it.into(), "variable")));
            }
            Item::Variable(id) if matches!(model[id].kind, VariableKind::Discrete(_)) => {
                found.insert(item, "variable");
            }
            // An event parameter has come with its definition.
            Item::Event(_) => _ = found.entry(item).or_insert("event"),
            _ => {}
        }
    }
    found
}
