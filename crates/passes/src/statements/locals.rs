//! Changes the code of functions and actions, and gives it new local variables.

use ir::*;
use rustc_hash::FxHashMap;
use source::Span;

use crate::statechart::build::{Members, mentions};

#[derive(Default)]
pub struct Locals {
    of_regions: Members,
    of_functions: FxHashMap<FunctionId, FreshNames>,
}

impl Locals {
    /// `owner` is a function, or the state whose action needs the variable.
    pub fn add(&mut self, model: &mut Model, owner: Item, wanted: &str, ty: TypeId, span: Span) -> VariableId {
        let kind = VariableKind::Local(None);
        let Item::Function(function) = owner else {
            let local = self.of_regions.declare(model, model.component_of(owner), wanted, ty, kind, span);
            model.auxiliary.insert(local);
            return local;
        };
        let names = self.of_functions.entry(function).or_insert_with(|| names_in(model, function));
        let header = Header::new(names.claim(model, wanted), function, span);
        let local = model.variables.alloc(Variable { header, ty, kind });
        model[function].locals.push(local);
        local
    }
}

/// A new variable is to hide nothing that the function names.
fn names_in(model: &Model, function: FunctionId) -> FreshNames {
    let mut names = FreshNames::in_scope(model, function);
    for item in model.items_in(function) {
        for named in mentions(model, model.uses(item)) {
            names.reserve(model.header(named).name);
        }
    }
    names
}

/// Replaces each action of `owner` that `change` gives a replacement for.
pub fn change_actions(
    model: &mut Model,
    owner: Item,
    mut change: impl FnMut(&mut Model, &[Stmt]) -> Option<Vec<Stmt>>,
) {
    let actions: Vec<Vec<Stmt>> = model.actions(owner).cloned().collect();
    let changed: Vec<_> = actions.iter().map(|action| change(model, action)).collect();
    // Writing gives each edge a transition of its own, and copies what the model shares with its original.
    if changed.iter().any(Option::is_some) {
        for (action, new) in model.actions_mut(owner).into_iter().zip(changed) {
            if let Some(new) = new {
                *action = new;
            }
        }
    }
}
