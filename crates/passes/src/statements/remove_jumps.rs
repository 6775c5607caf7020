//! Leaves no `break` or `continue`, and a `return` only at the end of a function.
//!
//! ```text
//! while i < n: if a[i] = x: return i; end i := i + 1; end return -1;
//! ```
//! becomes
//! ```text
//! while not returned, i < n: if a[i] = x: result := i; returned := true; else i := i + 1; end end
//! if not returned: result := -1; end return result;
//! ```

use ir::*;
use source::Failed;

use super::jumps;
use super::locals::{Locals, change_actions};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "remove-jumps",
    contract: include_str!("../../../../specs/passes/remove-jumps.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas],
    removes: &[Construct::Jumps],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let mut locals = Locals::default();
    for owner in model.owners_of_actions() {
        change_actions(model, owner, |model, action| {
            first_jump(action).map(|_| without_jumps(model, &mut locals, owner, action))
        });
    }
    Ok(())
}

fn without_jumps(model: &mut Model, locals: &mut Locals, owner: Item, action: &[Stmt]) -> Vec<Stmt> {
    let span = model.header(owner).span;
    let (body, mut end) = match action {
        [body @ .., end @ Stmt { kind: StmtKind::Return(_), .. }] if returned_values(body).is_empty() => {
            (body, Some(end.clone()))
        }
        _ => (action, None),
    };
    let result = match owner {
        Item::Function(function) if end.is_none() => add_result(model, locals, function, body),
        _ => None,
    };
    if let Some(result) = result {
        let span = action[action.len() - 1].span;
        end = Some(Stmt { kind: StmtKind::Return(vec![model.reference(result, span)]), span });
    }
    let mut new_flag = |model: &mut Model, name: &str| locals.add(model, owner, name, TypeId::BOOL, span);
    let mut replaced = jumps::remove(model, body, result, &mut new_flag);
    replaced.extend(end);
    replaced
}

/// Those of each `return`.
fn returned_values(stmts: &[Stmt]) -> Vec<&[ExprId]> {
    let mut found = Vec::new();
    each_stmt(stmts, &mut |stmt| {
        if let StmtKind::Return(values) = &stmt.kind {
            found.push(&values[..]);
        }
    });
    found
}

/// `None` if the function has no result.
fn add_result(model: &mut Model, locals: &mut Locals, function: FunctionId, body: &[Stmt]) -> Option<VariableId> {
    let (span, signature) = (model[function].header.span, model.function_type(function));
    let Type::Function { result: ty, .. } = model[signature] else { unreachable!("a function has a function type") };
    if ty == TypeId::VOID {
        return None;
    }
    let result = locals.add(model, function.into(), "result", ty, span);
    // An operation may return a value outside its range, which no variable of that range could hold.
    let fits = |values: &[ExprId]| match values {
        &[value] => model.accepts(ty, model[value].ty, Ranges::Contained),
        _ => true,
    };
    if !returned_values(body).into_iter().all(fits) {
        model[result].ty = model.without_ranges(ty);
        model[result].kind = VariableKind::Local(model.default_expr(ty, span));
    }
    Some(result)
}
