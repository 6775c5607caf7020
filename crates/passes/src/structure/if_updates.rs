//! ```text
//! do if g: x := 5 else y := 6 end  ->  do x := if g: 5 else x end, y := if g: y else 6 end
//! ```

use indexmap::IndexMap;
use ir::{Branch, ExprId, ExprKind, IoKind, Item, Model, Stmt, StmtKind, each_stmt};
use rustc_hash::FxBuildHasher;
use source::{Diagnostic, Failed};

use super::common::OTHER_LANGUAGES;
use super::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-if-updates",
    contract: include_str!("../../../../specs/passes/elim-if-updates.md"),
    refuses: OTHER_LANGUAGES,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

type ByVariable = IndexMap<Item, ExprId, FxBuildHasher>;

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut nodes = 0;
    for item in model.items_in(model.root) {
        let mut lists: Vec<Vec<Stmt>> = update_lists(model, item).into_iter().map(std::mem::take).collect();
        for updates in &mut lists {
            for update in std::mem::take(updates) {
                match update.kind {
                    StmtKind::If { .. } => updates.extend(assignments(model, &update, &mut nodes, context)?),
                    _ => updates.push(update),
                }
            }
        }
        update_lists(model, item).into_iter().zip(lists).for_each(|(place, updates)| *place = updates);
    }
    Ok(())
}

fn update_lists(model: &mut Model, item: Item) -> Vec<&mut Vec<Stmt>> {
    match item {
        Item::Location(id) => model[id].edges.iter_mut().map(|edge| &mut edge.updates).collect(),
        Item::Component(id) => {
            let kinds = model[id].io.iter_mut().map(|declaration| &mut declaration.kind);
            kinds
                .filter_map(|kind| if let IoKind::SvgInUpdates { updates, .. } = kind { Some(updates) } else { None })
                .collect()
        }
        _ => Vec::new(),
    }
}

/// One assignment for each variable that `update` can assign. `nodes` counts what the pass has made.
fn assignments(model: &mut Model, update: &Stmt, nodes: &mut u64, context: &mut Context) -> Result<Vec<Stmt>, Failed> {
    let update = std::slice::from_ref(update);
    let mut targets = ByVariable::default();
    let mut refused = None;
    let mut frame = 0;
    each_stmt(update, &mut |stmt| match &stmt.kind {
        &StmtKind::Assign { target, .. } => match model.referent(target) {
            Some(variable) => _ = targets.entry(variable).or_insert(target),
            None => refused = refused.or(Some(model[target].span)),
        },
        StmtKind::If { branches, .. } => {
            frame += branches.iter().map(|it| 3 + size::of_text(model, &it.guards)).sum::<u64>()
        }
        _ => {}
    });
    if let Some(span) = refused {
        let error =
            Diagnostic::error(span, "`elim-if-updates` cannot take an assignment to a part or to several variables");
        return Err(context.diagnostics.fail(error.with_hint("within an `if`, assign whole variables, one at a time")));
    }
    let span = update[0].span;
    *nodes += frame * targets.len() as u64;
    context.check_size(*nodes, "repeating the guards for each variable", span)?;
    let values = new_values(model, update, &targets);
    Ok(targets.iter().map(|(variable, &target)| Stmt::assign(target, values[variable], span)).collect())
}

/// What `updates` make of each variable that they can assign. `targets` has a reference to each.
fn new_values(model: &mut Model, updates: &[Stmt], targets: &ByVariable) -> ByVariable {
    let mut values = ByVariable::default();
    for update in updates {
        match &update.kind {
            &StmtKind::Assign { target, value } => values.extend(model.referent(target).zip(Some(value))),
            StmtKind::If { branches, otherwise } => {
                let in_branches: Vec<_> = branches.iter().map(|it| new_values(model, &it.then, targets)).collect();
                let otherwise = new_values(model, otherwise, targets);
                for &variable in in_branches.iter().chain([&otherwise]).flat_map(ByVariable::keys) {
                    values.entry(variable).or_insert_with(|| {
                        let value = |values: &ByVariable| *values.get(&variable).unwrap_or(&targets[&variable]);
                        let branch =
                            |(old, new): (&Branch<_>, _)| Branch { guards: old.guards.clone(), then: value(new) };
                        let branches = branches.iter().zip(&in_branches).map(branch).collect();
                        let kind = ExprKind::If { branches, otherwise: value(&otherwise) };
                        model.expr(kind, model[targets[&variable]].ty, update.span)
                    });
                }
            }
            _ => {}
        }
    }
    values
}
