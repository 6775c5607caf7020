//! Invariants that are given twice: in one location, or anywhere outside locations, where each holds for the whole model.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Span};

use super::Linter;
use crate::system::System;

impl Linter<'_> {
    /// Without a `system`, each component is looked at by itself.
    pub(super) fn repeated_invariants(&mut self, items: &[Item], system: Option<&System>) {
        let model = self.model;
        let mut reported = FxHashSet::default();
        for invariants in items.iter().map(|&item| model.invariants(item)).filter(|all| all.len() > 1) {
            let mut seen = FxHashMap::default();
            for invariant in invariants {
                if let Some(earlier) = seen.insert(fingerprint(model, invariant, |it| written(model, it)), invariant) {
                    reported.insert(invariant.span);
                    self.found.push(given_twice(invariant, earlier));
                }
            }
        }
        if let Some(system) = system {
            self.invariants_of_several_components(system, reported);
        }
    }

    fn invariants_of_several_components(&mut self, system: &System, mut reported: FxHashSet<Span>) {
        let model = self.model;
        let mut seen = FxHashMap::default();
        for &(frame, id) in &system.components {
            let meaning = |reference: ExprId| match model[reference].kind {
                ExprKind::SelfAutomaton => Some((frame, id.into())),
                _ => system.resolve((frame, reference)),
            };
            for invariant in model[id].invariants.iter() {
                let (component, key) = ((frame, id.into()), fingerprint(model, invariant, meaning));
                let Some((earlier, earlier_component)) = seen.insert(key, (invariant, component)) else { continue };
                if !reported.insert(invariant.span) {
                    continue;
                }
                if earlier.span == invariant.span {
                    let [one, other] = [earlier_component, component].map(|it| system.name(it));
                    let message = format!("this invariant is given twice, by `{one}` and by `{other}`");
                    self.warn(
                        invariant.span,
                        message,
                        "it is the same for these instances; give it once, outside them",
                    );
                } else {
                    self.found.push(given_twice(invariant, earlier));
                }
            }
        }
    }
}

fn given_twice(invariant: &Invariant, earlier: &Invariant) -> Diagnostic {
    let hint = match invariant.supervisory == earlier.supervisory {
        true => "remove one",
        false => "their kinds differ; keep the one whose kind is meant",
    };
    let warning = Diagnostic::warning(invariant.span, "this invariant is given twice");
    warning.with_related(earlier.span, "the same invariant").with_hint(hint)
}

/// The items on the way of a reference.
fn written(model: &Model, reference: ExprId) -> Vec<Item> {
    let mut items = Vec::new();
    for part in model.subexprs(reference) {
        model[part].kind.each_use(&mut |used| {
            if let Use::Item(item) = used {
                items.push(item);
            }
        });
    }
    items
}

/// Hashes all that tells invariants apart, except their names, kinds and places. `meaning` is asked about references.
fn fingerprint<T: Hash>(model: &Model, invariant: &Invariant, meaning: impl Fn(ExprId) -> T) -> u64 {
    let mut hasher = DefaultHasher::new();
    discriminant(&invariant.kind).hash(&mut hasher);
    let mut pending = vec![invariant.predicate];
    invariant.kind.each_expr(&mut |event| pending.push(event));
    while let Some(expr) = pending.pop() {
        let Expr { kind, ty, .. } = &model[expr];
        let mut named = kind;
        while let &ExprKind::Via(_, inner) = named {
            named = &model[inner].kind;
        }
        discriminant(named).hash(&mut hasher);
        match named {
            ExprKind::Ref(_) | ExprKind::Derivative(_) | ExprKind::SelfAutomaton => {
                meaning(expr).hash(&mut hasher);
                continue;
            }
            ExprKind::Bool(value) => value.hash(&mut hasher),
            ExprKind::Int(value) => value.hash(&mut hasher),
            ExprKind::Real { value, .. } => value.to_bits().hash(&mut hasher),
            ExprKind::String(text) => text.hash(&mut hasher),
            ExprKind::Unary(op, _) => op.hash(&mut hasher),
            ExprKind::Binary(op, ..) => op.hash(&mut hasher),
            ExprKind::Builtin(builtin, _) => builtin.hash(&mut hasher),
            ExprKind::Cast(_) => ty.hash(&mut hasher),
            ExprKind::Field(_, position) => position.hash(&mut hasher),
            ExprKind::Slice { from, .. } => from.is_some().hash(&mut hasher),
            ExprKind::If { branches, .. } => branches.iter().for_each(|it| it.guards.len().hash(&mut hasher)),
            _ => {}
        }
        kind.each_expr(&mut |operand| pending.push(operand));
        // This tells how many operands there are.
        pending.len().hash(&mut hasher);
    }
    hasher.finish()
}
