//! Removes the literals that add nothing from lists of predicates that must all hold.

use indexmap::IndexMap;
use ir::{ExprId, ExprKind, Invariant, InvariantKind, Model};
use rustc_hash::FxBuildHasher;

fn is(model: &Model, predicate: ExprId, truth: bool) -> bool {
    model[predicate].kind == ExprKind::Bool(truth)
}

/// For a list that holds when it is empty.
pub fn true_if_none(model: &Model, predicates: &mut Vec<ExprId>) {
    match predicates.iter().find(|&&predicate| is(model, predicate, false)) {
        Some(&never) => *predicates = vec![never],
        None => predicates.retain(|&predicate| !is(model, predicate, true)),
    }
}

/// For a list that cannot be empty.
pub fn at_least_one(model: &Model, predicates: &mut Vec<ExprId>) {
    let first = predicates.first().copied();
    true_if_none(model, predicates);
    predicates.extend(first.filter(|_| predicates.is_empty()));
}

/// For a list that fails when it is empty.
pub fn false_if_none(model: &Model, predicates: &mut Vec<ExprId>) {
    at_least_one(model, predicates);
    predicates.retain(|&predicate| !is(model, predicate, false));
}

/// Invariants only affect those about the same event and of the same supervisory kind.
/// If any is a literal, each such group comes together.
pub fn invariants(model: &Model, invariants: Vec<Invariant>) -> Vec<Invariant> {
    if !invariants.iter().any(|invariant| matches!(model[invariant.predicate].kind, ExprKind::Bool(_))) {
        return invariants;
    }
    let mut groups = IndexMap::<_, Vec<Invariant>, FxBuildHasher>::default();
    for invariant in invariants {
        let event = match invariant.kind {
            InvariantKind::State => None,
            InvariantKind::Needs(event) | InvariantKind::Disables(event) => model.referent(event),
        };
        groups.entry((event, invariant.supervisory)).or_default().push(invariant);
    }
    let allows = |invariant: &Invariant, all: bool| {
        is(model, invariant.predicate, all != matches!(invariant.kind, InvariantKind::Disables(_)))
    };
    let shortened = groups.into_values().flat_map(|mut group| {
        match group.iter().position(|invariant| allows(invariant, false)) {
            Some(strictest) => group = vec![group.swap_remove(strictest)],
            None => group.retain(|invariant| !allows(invariant, true)),
        }
        group
    });
    shortened.collect()
}
