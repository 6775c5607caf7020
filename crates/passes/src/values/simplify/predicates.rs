//! Removes the literals that add nothing from lists of predicates that must all hold.

use std::hash::Hash;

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

/// One that allows nothing replaces the others about the same event and of the same supervisory kind.
/// If there is one, ESCET brings the invariants together by event and then by kind.
pub fn invariants(model: &Model, mut invariants: Vec<Invariant>) -> Vec<Invariant> {
    let allows = |invariant: &Invariant, all: bool| {
        is(model, invariant.predicate, all != matches!(invariant.kind, InvariantKind::Disables(_)))
    };
    invariants.retain(|invariant| !allows(invariant, true));
    if invariants.iter().any(|invariant| allows(invariant, false)) {
        let event = |invariant: &Invariant| model.referent(invariant.kind.event()?);
        let groups = grouped(invariants, event).flat_map(|group| grouped(group, |it| it.supervisory));
        let shortened = groups.flat_map(|mut group| match group.iter().position(|it| allows(it, false)) {
            Some(strictest) => vec![group.swap_remove(strictest)],
            None => group,
        });
        invariants = shortened.collect();
    }
    invariants
}

/// In the order in which the keys first occur.
fn grouped<Key: Hash + Eq>(
    invariants: Vec<Invariant>,
    key: impl Fn(&Invariant) -> Key,
) -> impl Iterator<Item = Vec<Invariant>> {
    let mut groups = IndexMap::<Key, Vec<Invariant>, FxBuildHasher>::default();
    for invariant in invariants {
        groups.entry(key(&invariant)).or_default().push(invariant);
    }
    groups.into_values()
}
