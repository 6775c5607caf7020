//! In `raise item(n++)` a local of the action keeps the old `n`. Targets raise apart from the action, when its locals
//! are gone, so such a local becomes a variable of its region.

use ir::*;

use super::build::{assign, initial_value, is_local, mentions};

pub fn promote(model: &mut Model) {
    let mut promoted = Vec::new();
    for state in model.all::<LocationId>() {
        for index in 0..model[state].edges.len() {
            let transition = &model[state].edges[index].transition;
            let read = mentions(model, &transition.raise).into_iter().filter_map(|item| item.try_into().ok());
            let locals: Vec<VariableId> = read.filter(|&variable| is_local(model, variable)).collect();
            if locals.is_empty() {
                continue;
            }
            let mut action = transition.effect.action.clone();
            assign_initials(model, &locals, &mut action);
            model[state].edges[index].transition.effect.action = action;
            promoted.extend(locals);
        }
    }
    // Copies of a transition share its locals, and each needs their initial values.
    promoted.into_iter().for_each(|local| model[local].kind = VariableKind::Discrete(InitialValue::Default));
}

fn assign_initials(model: &mut Model, locals: &[VariableId], action: &mut [Stmt]) {
    for stmt in action {
        if let StmtKind::Declare(local) = stmt.kind
            && locals.contains(&local)
        {
            let initial = initial_value(model, local);
            *stmt = assign(model, local, initial);
        }
        stmt.kind.blocks_mut().for_each(|block| assign_initials(model, locals, block));
    }
}
