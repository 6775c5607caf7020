//! For each algebraic variable its value, and for each continuous one its derivative.

use ir::{ComponentId, ExprId, ExprKind, Item, LocationId, Model, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::translate::{References, Translator};
use crate::tree::Expr;

/// An expression that counts everywhere, or in one location.
pub type Placed = (Option<LocationId>, ExprId);

pub struct Definitions {
    values: FxHashMap<VariableId, Vec<Placed>>,
    /// The variables whose definition may change as time passes.
    timed: FxHashSet<VariableId>,
}

impl Definitions {
    pub fn new(model: &Model) -> Definitions {
        let mut values: FxHashMap<VariableId, Vec<Placed>> = FxHashMap::default();
        for component in model.all::<ComponentId>().into_iter().map(|id| &model[id]) {
            for variable in component.variables() {
                if let VariableKind::Algebraic(Some(value)) | VariableKind::Continuous { derivative: Some(value), .. } =
                    model[variable].kind
                {
                    values.insert(variable, vec![(None, value)]);
                }
            }
            let located = component.locations().iter().map(|&id| (Some(id), &model[id].equations));
            for (location, equations) in located.chain([(None, &component.equations)]) {
                for equation in equations {
                    values.entry(equation.variable).or_default().push((location, equation.value));
                }
            }
        }
        Definitions { timed: timed(model, &values), values }
    }

    pub fn of(&self, variable: VariableId) -> &[Placed] {
        self.values.get(&variable).map_or(&[], Vec::as_slice)
    }

    /// Whether the definition of `variable` may change as time passes.
    pub fn is_timed(&self, variable: VariableId) -> bool {
        self.timed.contains(&variable)
    }

    /// Whether `expr` may change as time passes.
    pub fn changes_with_time(&self, model: &Model, expr: ExprId) -> bool {
        let is_timed = |part| defined_variable(model, part).is_some_and(|variable| self.is_timed(variable));
        model.subexprs(expr).any(|part| is_flowing(model, part) || is_timed(part))
    }

    /// The definition that applies where `references` say that the automata are.
    pub fn value(
        &self,
        translator: &mut Translator,
        variable: VariableId,
        references: &dyn References,
        mut translate: impl FnMut(&mut Translator, ExprId) -> Expr,
    ) -> Option<Expr> {
        let mut cases = Vec::new();
        for &(location, value) in self.of(variable) {
            let applies = location.and_then(|location| references.location(location)).unwrap_or(Expr::TRUE);
            if !applies.is_false() {
                let value = translator.provided(&applies, |translator| translate(translator, value));
                cases.push((applies, value));
            }
        }
        let (_, last) = cases.pop()?;
        Some(Expr::choice(cases, last))
    }
}

/// The variable whose equations give the value of `expr`.
pub fn defined_variable(model: &Model, expr: ExprId) -> Option<VariableId> {
    match model[expr].kind {
        ExprKind::Derivative(variable) => Some(variable),
        ExprKind::Ref(Item::Variable(id)) if matches!(model[id].kind, VariableKind::Algebraic(_)) => Some(id),
        _ => None,
    }
}

fn timed(model: &Model, values: &FxHashMap<VariableId, Vec<Placed>>) -> FxHashSet<VariableId> {
    let (mut pending, mut readers) = (Vec::new(), FxHashMap::<VariableId, Vec<VariableId>>::default());
    for (&variable, values) in values {
        for part in values.iter().flat_map(|&(_, value)| model.subexprs(value)) {
            if is_flowing(model, part) {
                pending.push(variable);
            }
            if let Some(read) = defined_variable(model, part) {
                readers.entry(read).or_default().push(variable);
            }
        }
    }
    let mut timed = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        timed.insert(variable);
        pending.extend(readers.remove(&variable).unwrap_or_default());
    }
    timed
}

fn is_flowing(model: &Model, node: ExprId) -> bool {
    match model[node].kind {
        ExprKind::Ref(Item::Variable(variable)) => matches!(model[variable].kind, VariableKind::Continuous { .. }),
        ref kind => *kind == ExprKind::Time,
    }
}
