//! Makes operations pure: what one reads becomes a parameter, and one that assigns outer variables is inlined.
//!
//! ```text
//! operation int room() { return limit - count }      operation add(n) { count := count + n }
//! when room() > 0 / add(2)
//! ```
//! becomes
//! ```text
//! operation int room(limit, count) { return limit - count }
//! when room(limit, count) > 0 / add_n := 2, count := count + add_n
//! ```

mod inline;

use ir::*;
use source::{Diagnostic, Failed};

use self::inline::Inliner;
use super::arguments::{Reads, call_graph, note_reads, pass_as_arguments};
use super::build::assigned_variables;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "purify-operations",
    contract: include_str!("../../../../../specs/passes/purify-operations.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas, Construct::Choices, Construct::Holes],
    removes: &[Construct::OuterVariables],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let calls = call_graph(model);
    let mut inliner = Inliner::default();
    let mut reads = Reads::default();
    // Callees come before their callers; operations that call each other form one group.
    for group in petgraph::algo::kosaraju_scc(&calls) {
        let callees = || group.iter().flat_map(|&operation| calls.neighbors(operation));
        if group.iter().any(|&id| assigns_outside(model, id)) || callees().any(|callee| inliner.inlines(callee)) {
            if callees().any(|callee| group.contains(&callee)) {
                return Err(context.diagnostics.fail(recursive_writer(model, group[0])));
            }
            inliner.prepare(model, group[0], context)?;
        } else {
            group.iter().try_for_each(|&operation| inliner.inline_in(model, operation.into(), context))?;
            note_reads(&mut reads, &calls, &group, |operation| model.outer_variables(operation));
        }
    }
    for state in model.all::<LocationId>() {
        inliner.inline_in(model, state.into(), context)?;
    }
    inliner.finish(model);
    refuse_side_effects(model, &inliner, context);
    pass_as_arguments(model, &reads);
    Ok(())
}

fn assigns_outside(model: &Model, operation: FunctionId) -> bool {
    let mut assigned = model.actions(operation).flat_map(|body| assigned_variables(model, body));
    assigned.any(|variable| model[variable].header.owner != Some(operation.into()))
}

fn recursive_writer(model: &Model, operation: FunctionId) -> Diagnostic {
    let message = format!("operation `{}` is recursive and assigns statechart variables", model.name(operation));
    Diagnostic::error(model[operation].header.span, message).with_hint("use a loop, or return the value instead")
}

/// A call that inlining has not reached stands where no statement can.
fn refuse_side_effects(model: &Model, inliner: &Inliner, context: &mut Context) {
    for item in model.items_in(model.root) {
        model.uses(item).each_expr(&mut |root| {
            for expr in model.subexprs(root) {
                let Some(Item::Function(operation)) = model.referent(expr) else { continue };
                if inliner.inlines(operation) {
                    let (name, place) = (model.name(operation), model.name(item));
                    let message =
                        format!("`{name}` assigns statechart variables, and `{place}` calls it outside an action");
                    let error = Diagnostic::error(model[expr].span, message);
                    context
                        .diagnostics
                        .push(error.with_hint("call it in an action, and keep its result in a variable"));
                }
            }
        });
    }
}
