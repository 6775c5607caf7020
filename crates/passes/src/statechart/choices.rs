//! Replaces each nondeterministic choice by a constant that holds its lower bound.
//!
//! ```text
//! speed := any of 3..7
//! ```
//! becomes
//! ```text
//! const int speed_choice = 3      speed := speed_choice
//! ```

use ir::*;
use rustc_hash::FxHashMap;
use source::Failed;

use super::build::{Members, assigned_variable, instance_around};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "name-choices",
    contract: include_str!("../../../../specs/passes/name-choices.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas],
    removes: &[Construct::Choices],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let mut members = Members::default();
    let mut constants: FxHashMap<(ComponentId, ExprId), VariableId> = FxHashMap::default();
    for item in model.items_in(model.root) {
        let targets = assignment_targets(model, item);
        model.map_uses_of(item, &mut |model, used| {
            let Use::Expr(root) = used else { return used };
            Use::Expr(model.rewrite(root, &mut |model, expr| {
                let Expr { kind: ExprKind::Choice { lower, .. }, ty, span } = model[expr] else { return expr };
                let owner = instance_around(model, item);
                let constant = *constants.entry((owner, expr)).or_insert_with(|| {
                    let name = format!("{}_choice", model.name(targets.get(&expr).map_or(item, |&id| id.into())));
                    let value = fitted(model, lower, ty);
                    let constant = members.declare(model, owner, &name, ty, VariableKind::Constant(value), span);
                    model[constant].header.comment = Some(comment(model, expr));
                    model.tunable.extend((owner != model.root).then_some(constant));
                    constant
                });
                model.reference(constant, span)
            }))
        });
    }
    Ok(())
}

/// The choices that are assigned directly, each with its variable.
fn assignment_targets(model: &Model, item: Item) -> FxHashMap<ExprId, VariableId> {
    let mut targets = FxHashMap::default();
    for action in model.actions(item) {
        each_stmt(action, &mut |stmt| match stmt.kind {
            StmtKind::Assign { target, value } if matches!(model[value].kind, ExprKind::Choice { .. }) => {
                targets.extend(assigned_variable(model, target).map(|variable| (value, variable)));
            }
            _ => {}
        });
    }
    targets
}

fn fitted(model: &mut Model, bound: ExprId, ty: TypeId) -> ExprId {
    let needs_cast = model.resolve_type(ty) == TypeId::REAL && *model.type_of(bound) != Type::Real;
    if needs_cast { model.expr(ExprKind::Cast(bound), TypeId::REAL, model[bound].span) } else { bound }
}

fn comment(model: &mut Model, choice: ExprId) -> Symbol {
    let mut bounds = Vec::new();
    model[choice].kind.each_expr(&mut |bound| {
        if let Type::Int(Some(range)) = model.type_of(bound) {
            bounds.push(range.lower);
        }
    });
    match bounds[..] {
        [lower, upper] => model.intern(&format!("The model allows any integer from {lower} to {upper}.")),
        _ => model.intern("The model allows a range of integers; this is the lowest."),
    }
}
