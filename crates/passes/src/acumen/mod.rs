//! Passes on Acumen models.

pub mod classify_variables;
pub mod extract_ha;

use ir::{ExprId, ExprKind, InitialValue, Item, Model, VariableId, VariableKind};
use rustc_hash::FxHashMap;

/// The variables that `expr` names, with repeats.
fn reads(model: &Model, expr: ExprId) -> impl Iterator<Item = VariableId> + '_ {
    model.subexprs(expr).filter_map(|part| variable_at(model, part))
}

fn variable_at(model: &Model, expr: ExprId) -> Option<VariableId> {
    if let ExprKind::Ref(Item::Variable(variable)) = model[expr].kind { Some(variable) } else { None }
}

fn initial_value(model: &Model, variable: VariableId) -> ExprId {
    match &model[variable].kind {
        VariableKind::Constant(value) => *value,
        VariableKind::Discrete(InitialValue::OneOf(values)) => values[0],
        _ => unreachable!("a variable of Acumen has one initial value until it is classified"),
    }
}

/// Replaces variables by their values.
#[derive(Default)]
struct Inliner {
    /// Values that are put in as they are.
    known: FxHashMap<VariableId, ExprId>,
    /// Values whose own variables are replaced first. Each is taken out at its first use, which ends any loop.
    pending: FxHashMap<VariableId, ExprId>,
}

impl Inliner {
    /// `shared` holds more pending values, among which there is no loop.
    fn value(&mut self, model: &mut Model, shared: &FxHashMap<VariableId, ExprId>, expr: ExprId) -> ExprId {
        model.rewrite(expr, &mut |model, part| {
            let Some(variable) = variable_at(model, part) else { return part };
            let unused = shared.get(&variable).copied().filter(|_| !self.known.contains_key(&variable));
            if let Some(definition) = unused.or_else(|| self.pending.remove(&variable)) {
                let value = ir::deep(|| self.value(model, shared, definition));
                self.known.insert(variable, value);
            }
            self.known.get(&variable).copied().unwrap_or(part)
        })
    }
}
