//! In `raise item(n++)` a local of the action keeps the old `n`. Targets raise apart from the action, when its locals
//! are gone, so such a local becomes a variable of its region.

use ir::*;

use super::build::{assign_declared, is_local, mentions};

pub fn promote(model: &mut Model) {
    if !model.variables.iter().any(|(variable, _)| is_local(model, variable)) {
        return;
    }
    let mut promoted = Vec::new();
    for state in model.all::<LocationId>() {
        for index in 0..model[state].edges.len() {
            let transition = &model[state].edges[index].transition;
            let read = mentions(model, &transition.raise).into_iter().filter_map(|item| item.try_into().ok());
            let mut locals: Vec<VariableId> = read.filter(|&variable| is_local(model, variable)).collect();
            if locals.is_empty() {
                continue;
            }
            // The actions of a schema have locals of their own, which stay.
            let of_action = declared_in(&transition.effect.action);
            locals.retain(|local| of_action.contains(local));
            let action = transition.effect.action.clone();
            let action = assign_declared(model, action, &|local| locals.contains(&local));
            model[state].edges[index].transition.effect.action = action;
            promoted.extend(locals);
        }
    }
    // Copies of a transition share its locals, and each must still find them.
    promoted.into_iter().for_each(|local| model[local].kind = VariableKind::Discrete(InitialValue::Default));
}
