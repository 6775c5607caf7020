//! The order in which variables get their initial values.

use ir::{ExprId, InitialValue, Model, VariableId, VariableKind};
use rustc_hash::FxHashSet;

pub fn initial_value(model: &Model, variable: VariableId) -> Option<ExprId> {
    match &model[variable].kind {
        VariableKind::Constant(value) => Some(*value),
        VariableKind::Discrete(InitialValue::OneOf(values)) => values.first().copied(),
        VariableKind::Continuous { initial, .. } | VariableKind::Local(initial) => *initial,
        _ => None,
    }
}

/// The variables that the initial value of `variable` reads.
pub fn initial_reads(model: &Model, variable: VariableId) -> impl Iterator<Item = VariableId> {
    let parts = initial_value(model, variable).into_iter().flat_map(|value| model.subexprs(value));
    parts.filter_map(|expr| model.referent(expr)?.try_into().ok())
}

/// Each of `variables` after those among them that its initial value reads.
pub fn in_order_of_initialisation(model: &Model, variables: &[VariableId]) -> Vec<VariableId> {
    fn visit(model: &Model, variable: VariableId, pending: &mut FxHashSet<VariableId>, order: &mut Vec<VariableId>) {
        if pending.remove(&variable) {
            initial_reads(model, variable).for_each(|read| ir::deep(|| visit(model, read, pending, order)));
            order.push(variable);
        }
    }
    let (mut pending, mut order) = (variables.iter().copied().collect(), Vec::new());
    variables.iter().for_each(|&variable| visit(model, variable, &mut pending, &mut order));
    order
}
