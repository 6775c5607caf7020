//! Gives functions what they read from outside as further arguments.

use ir::*;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use super::build::{add_parameter, call, mentions};

/// What each function reads, itself or through its callees. One that reads nothing is not listed.
pub type Reads = FxHashMap<FunctionId, Vec<VariableId>>;

pub fn call_graph(model: &Model) -> DiGraphMap<FunctionId, ()> {
    let mut calls = DiGraphMap::new();
    for caller in model.all::<FunctionId>() {
        calls.add_node(caller);
        for used in model.items_in(caller).into_iter().flat_map(|item| mentions(model, model.uses(item))) {
            if let Item::Function(callee) = used {
                calls.add_edge(caller, callee, ());
            }
        }
    }
    calls
}

/// For a `group` of functions that call each other, after all others that they call. `own` is what the text of one names.
pub fn note_reads(
    reads: &mut Reads,
    calls: &DiGraphMap<FunctionId, ()>,
    group: &[FunctionId],
    own: impl Fn(FunctionId) -> Vec<VariableId>,
) {
    let callees = group.iter().flat_map(|&function| calls.neighbors(function));
    let of_callees = callees.filter_map(|callee| reads.get(&callee)).flatten().copied();
    let mut read: Vec<_> = group.iter().flat_map(|&function| own(function)).chain(of_callees).collect();
    read.sort_unstable();
    read.dedup();
    if !read.is_empty() {
        reads.extend(group.iter().map(|&function| (function, read.clone())));
    }
}

pub fn pass_as_arguments(model: &mut Model, reads: &Reads) {
    if reads.is_empty() {
        return;
    }
    let mut stand_ins = Vec::new();
    for operation in model.all::<FunctionId>() {
        let Some(read) = reads.get(&operation) else { continue };
        let (mut names, mut map) = (FreshNames::in_scope(model, operation), ItemMap::default());
        for &variable in read {
            let (name, span) = (model.name(variable).to_owned(), model[operation].header.span);
            let name = names.claim(model, &name);
            map.insert(variable.into(), add_parameter(model, operation, name, model[variable].ty, span).into());
        }
        stand_ins.push((operation, map));
    }
    model.rewrite_in(model.root, &mut |model, expr| {
        let Expr { kind: ExprKind::Call(callee, ref arguments), span, .. } = model[expr] else { return expr };
        let Some(Item::Function(operation)) = model.referent(callee) else { return expr };
        let Some(read) = reads.get(&operation) else { return expr };
        let mut arguments = arguments.to_vec();
        arguments.extend(read.iter().map(|&variable| model.reference(variable, span)));
        call(model, operation, arguments, span)
    });
    for (operation, map) in stand_ins {
        for item in model.items_in(operation) {
            model.map_uses_of(item, &mut |model, used| model.redirect(used, &map));
        }
    }
}
