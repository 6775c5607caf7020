//! ```text
//! automaton pump:             automaton aut1:
//!   controllable start;  ->     controllable c_evt1;
//!   location off;               location loc1;
//! ```

use std::collections::VecDeque;

use indexmap::IndexMap;
use ir::{ComponentId, ComponentKind, ExprKind, Item, Model, Symbol, Type, VariableKind};
use rustc_hash::{FxBuildHasher, FxHashMap};
use source::{Diagnostic, Failed};

use super::common::OTHER_LANGUAGES;
use crate::values::enums::warn_about_texts;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "anonymize-names",
    contract: include_str!("../../../../specs/passes/anonymize-names.md"),
    refuses: OTHER_LANGUAGES,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    refuse_location_names(model, context)?;
    warn_about_texts(model, "an anonymous name", context);
    model.pin_trace_names();
    let mut counters = Counters::default();
    counters.literals(model);
    counters.component(model, model.root);
    model.rewrite_types(&mut |model, ty| {
        let Type::Tuple(fields) = ty else { return };
        for (position, field) in fields.iter_mut().enumerate() {
            field.name = field.name.map(|_| model.intern(&format!("field{}", position + 1)));
        }
    });
    // Comments would give the names away.
    model.text_mut().comments.clear();
    Ok(())
}

fn refuse_location_names(model: &Model, context: &mut Context) -> Result<(), Failed> {
    for item in model.items_in(model.root) {
        model.uses(item).each_expr(&mut |root| {
            let casts_automaton = |&expr: &_| matches!(model[expr], ir::Expr { kind: ExprKind::Cast(operand), .. } if matches!(model.type_of(operand), Type::Component(_)));
            for cast in model.subexprs(root).filter(casts_automaton) {
                let error = Diagnostic::error(model[cast].span, "the value of this cast is the name of a location, which would change");
                context.diagnostics.push(error.with_hint("run `elim-aut-casts` first; the names then stay, as strings"));
            }
        });
    }
    context.diagnostics.check()
}

/// Breadth first, as ESCET finds them.
fn type_declarations(model: &Model) -> Vec<Item> {
    let (mut found, mut pending) = (Vec::new(), VecDeque::from([model.root]));
    while let Some(component) = pending.pop_front() {
        found.extend(model[component].declarations.iter().filter(|item| matches!(item, Item::Type(_))));
        let (definitions, others) = children(model, component);
        pending.extend(others.into_iter().chain(definitions));
    }
    found
}

/// The definitions in a component, and its other children.
fn children(model: &Model, component: ComponentId) -> (Vec<ComponentId>, Vec<ComponentId>) {
    model[component].children.iter().partition(|&&child| model[child].is_definition())
}

/// How many names each prefix has given. They are given in the order in which ESCET gives them.
#[derive(Default)]
struct Counters(FxHashMap<&'static str, usize>);

impl Counters {
    /// Enumerations with the same literals are compatible, and have to stay so. Each uses up numbers, and all get the last.
    fn literals(&mut self, model: &mut Model) {
        let mut compatible = IndexMap::<Vec<Symbol>, Vec<Vec<Item>>, FxBuildHasher>::default();
        for literals in type_declarations(model).into_iter().map(|enumeration| model.members(enumeration)) {
            compatible.entry(literals.iter().map(|&it| model.header(it).name).collect()).or_default().push(literals);
        }
        for equals in compatible.into_values() {
            equals.iter().flatten().for_each(|&literal| self.item(model, literal));
            for (&literal, &last) in equals.iter().flat_map(|literals| literals.iter().zip(&equals[equals.len() - 1])) {
                model.header_mut(literal).name = model.header(last).name;
            }
        }
    }

    fn component(&mut self, model: &mut Model, id: ComponentId) {
        self.item(model, id.into());
        let (definitions, others) = children(model, id);
        others.into_iter().for_each(|child| self.component(model, child));
        for declaration in model[id].declarations.clone() {
            let items = model.items_in(declaration).into_iter().filter(|item| !matches!(item, Item::Literal(_)));
            items.for_each(|item| self.item(model, item));
        }
        definitions.into_iter().for_each(|child| self.component(model, child));
        self.invariants(model, id.into());
        for location in model[id].locations().to_vec() {
            let shown = model[location].header.name;
            model.trace_names.entry(location.into()).or_insert(shown);
            self.item(model, location.into());
            self.invariants(model, location.into());
        }
        for parameter in model[id].parameters.clone().into_iter().flatten() {
            self.rename(model, parameter, parameter_prefix(parameter));
        }
    }

    fn item(&mut self, model: &mut Model, item: Item) {
        self.rename(model, item, prefix(model, item));
    }

    fn rename(&mut self, model: &mut Model, item: Item, prefix: &'static str) {
        model.header_mut(item).comment = None;
        if model.name(item).is_empty() {
            return;
        }
        let controllable = if let Item::Event(id) = item { model[id].controllable } else { None };
        let mark = controllable.map_or("", |controllable| if controllable { "c_" } else { "u_" });
        model.header_mut(item).name = model.intern(&format!("{mark}{}", self.next(prefix)));
    }

    fn invariants(&mut self, model: &mut Model, holder: Item) {
        let mut invariants = model.invariants_mut(holder).map(std::mem::take).unwrap_or_default();
        for invariant in &mut invariants {
            invariant.name = invariant.name.map(|_| model.intern(&self.next("inv")));
        }
        model.invariants_mut(holder).into_iter().for_each(|place| place.append(&mut invariants));
    }

    fn next(&mut self, prefix: &'static str) -> String {
        let count = self.0.entry(prefix).or_default();
        *count += 1;
        format!("{prefix}{count}")
    }
}

fn prefix(model: &Model, item: Item) -> &'static str {
    match item {
        Item::Component(id) => match (&model[id].kind, model[id].is_definition()) {
            (ComponentKind::Automaton(_), false) => "aut",
            (ComponentKind::Automaton(_), true) => "autdef",
            (ComponentKind::Group, false) => "grp",
            (ComponentKind::Group, true) => "grpdef",
            _ => "inst",
        },
        Item::Variable(id) => match model[id].kind {
            VariableKind::Constant(_) => "const",
            VariableKind::Discrete(_) => "disc",
            VariableKind::Algebraic(_) => "alg",
            VariableKind::Continuous { .. } | VariableKind::Clock => "cont",
            VariableKind::Input => "input",
            VariableKind::Parameter => "fparam",
            VariableKind::Local(_) => "fvar",
        },
        Item::Type(id) if matches!(model[id].kind, ir::TypeDeclKind::Enum(_)) => "enum",
        Item::Type(_) => "type",
        Item::Literal(_) => "lit",
        Item::Location(_) => "loc",
        Item::Function(_) => "func",
        Item::Event(_) | Item::Port(_) | Item::Message(_) => "evt",
    }
}

fn parameter_prefix(parameter: Item) -> &'static str {
    match parameter {
        Item::Variable(_) => "aparam",
        Item::Event(_) => "eparam",
        Item::Location(_) => "lparam",
        _ => "cparam",
    }
}
