//! ```text
//! alg bool a = x > 0;
//! alg bool b = not a;   ->   alg bool a = x > 0;
//! invariant a;               invariant a;
//! ```

use ir::{Equation, ExprId, Item, Model, Uses, VariableId, VariableKind};
use rustc_hash::FxHashMap;
use source::Failed;

use super::remove_declarations;
use crate::structure::common::DEFINITIONS;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "remove-unused-alg-vars",
    contract: include_str!("../../../../specs/passes/remove-unused-alg-vars.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let items = model.items_in(model.root);
    // Each algebraic variable that no live expression has named yet, with the expressions that define it.
    let mut unused = FxHashMap::<VariableId, Vec<ExprId>>::default();
    let mut live = Vec::new();
    for &item in &items {
        let equations = equations_mut(model, item).map(std::mem::take).unwrap_or_default();
        match item {
            Item::Variable(id) if matches!(model[id].kind, VariableKind::Algebraic(_)) => {
                let defining = unused.entry(id).or_default();
                model[id].each_expr(&mut |expr| defining.push(expr));
            }
            _ => model.uses(item).each_expr(&mut |expr| live.push(expr)),
        }
        for equation in &equations {
            if equation.derivative { &mut live } else { unused.entry(equation.variable).or_default() }
                .push(equation.value);
        }
        equations_mut(model, item).into_iter().zip([equations]).for_each(|(place, equations)| *place = equations);
    }
    while let Some(root) = live.pop() {
        let named = model.subexprs(root).filter_map(|expr| VariableId::try_from(model.referent(expr)?).ok());
        live.extend(named.filter_map(|variable| unused.remove(&variable)).flatten());
    }
    for item in items {
        equations_mut(model, item)
            .into_iter()
            .for_each(|list| list.retain(|equation| !unused.contains_key(&equation.variable)));
    }
    remove_declarations(model, |_, item| matches!(item, Item::Variable(id) if unused.contains_key(&id)));
    Ok(())
}

fn equations_mut(model: &mut Model, item: Item) -> Option<&mut Vec<Equation>> {
    match item {
        Item::Component(id) => Some(&mut model[id].equations),
        Item::Location(id) => Some(&mut model[id].equations),
        _ => None,
    }
}
