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
    let mut targets = IndexMap::<Item, ExprId, FxBuildHasher>::default();
    let mut refused = None;
    let mut frame = 0;
    each_stmt(update, &mut |stmt| match &stmt.kind {
        &StmtKind::Assign { target, .. } => match model.referent(target) {
            Some(variable) => _ = targets.entry(variable).or_insert(target),
            None => refused = refused.or(Some(model[target].span)),
        },
        StmtKind::If { branches, .. } => {
            frame += branches.iter().map(|it| 1 + size::of_exprs(model, &it.guards)).sum::<u64>()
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
    let assignment = |target| Stmt::assign(target, new_value(model, update, target).unwrap_or(target), span);
    Ok(targets.into_values().map(assignment).collect())
}

/// What `updates` make of the variable `target`; `None` if they leave it alone.
fn new_value(model: &mut Model, updates: &[Stmt], target: ExprId) -> Option<ExprId> {
    updates.iter().find_map(|update| match &update.kind {
        &StmtKind::Assign { target: assigned, value } => {
            (model.referent(assigned) == model.referent(target)).then_some(value)
        }
        StmtKind::If { branches, otherwise } => {
            let values: Vec<_> = branches.iter().map(|branch| new_value(model, &branch.then, target)).collect();
            let otherwise = new_value(model, otherwise, target);
            otherwise.or(values.iter().find_map(|&value| value))?;
            let branch = |(old, value): (&Branch<_>, Option<ExprId>)| Branch {
                guards: old.guards.clone(),
                then: value.unwrap_or(target),
            };
            let branches = branches.iter().zip(values).map(branch).collect();
            let kind = ExprKind::If { branches, otherwise: otherwise.unwrap_or(target) };
            Some(model.expr(kind, model[target].ty, update.span))
        }
        _ => None,
    })
}
