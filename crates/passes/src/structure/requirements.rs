//! ```text
//! plant automaton p: ... end
//! requirement automaton r: ... end    ->   plant automaton p: ... end
//! requirement invariant p.x < 5;
//! ```

use ir::{ComponentId, Item, Model, Supervisory, Use, Uses};
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, Span};

use super::common::{DEFINITIONS, Names, forget_controller_properties};
use super::reachability;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "remove-reqs",
    contract: include_str!("../../../../specs/passes/remove-reqs.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: false,
    reach: Reach::Local,
    run,
};

const REQUIREMENT: Option<Supervisory> = Some(Supervisory::Requirement);

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    for item in model.items_in(model.root) {
        model.invariants_mut(item).into_iter().for_each(|all| all.retain(|it| it.supervisory != REQUIREMENT));
    }
    let mut removed = FxHashMap::default();
    for parent in model.all::<ComponentId>() {
        reachability::take_requirements(model, parent);
        let is_requirement =
            |&child: &ComponentId| model[child].automaton().is_some_and(|it| it.supervisory == REQUIREMENT);
        let (requirements, others): (Vec<_>, _) = model[parent].children.iter().copied().partition(is_requirement);
        model[parent].children = others;
        let mut names = None;
        for requirement in requirements {
            let names = names.get_or_insert_with(|| Names::in_scope(model, parent));
            save_invariants(model, requirement, names, context);
            removed.extend(model.items_in(requirement).into_iter().map(|item| (item, requirement)));
        }
    }
    refuse_uses(model, &removed, context);
    forget_controller_properties(model);
    context.diagnostics.check()
}

/// The invariants of a requirement that are none themselves go to the component around it.
fn save_invariants(model: &mut Model, requirement: ComponentId, names: &mut Names, context: &mut Context) {
    for invariant in model[requirement].locations().iter().flat_map(|&location| &model[location].invariants) {
        let error = Diagnostic::error(invariant.span, "this invariant is no requirement, but its location is removed");
        context.diagnostics.push(error.with_hint("mark it `requirement`, or move it out of the location"));
    }
    let parent = model.component_of(requirement);
    for mut invariant in std::mem::take(&mut model[requirement].invariants) {
        let wanted = invariant.name.map(|name| model[name].to_owned());
        invariant.name = wanted.map(|wanted| names.claim(model, &wanted, invariant.span, context));
        model[parent].invariants.push(invariant);
    }
}

/// `removed` has the requirement that each removed item was part of.
fn refuse_uses(model: &Model, removed: &FxHashMap<Item, ComponentId>, context: &mut Context) {
    let mut reported = FxHashSet::default();
    for item in model.items_in(model.root).into_iter().filter(|_| !removed.is_empty()) {
        let mut pending: Vec<(Use, Span)> = Vec::new();
        model.uses(item).each_use(&mut |used| pending.push((used, model.header(item).span)));
        while let Some((used, span)) = pending.pop() {
            match used {
                Use::Expr(expr) => model[expr].each_use(&mut |used| pending.push((used, model[expr].span))),
                Use::Type(ty) => model[ty].each_use(&mut |used| pending.push((used, span))),
                Use::Item(target) => {
                    let Some(&requirement) = removed.get(&target).filter(|_| reported.insert(span)) else { continue };
                    let message =
                        format!("`{}` is used here, but goes with the requirements", model.qualified_name(target));
                    let error = Diagnostic::error(span, message)
                        .with_related(model[requirement].header.span, "this is removed");
                    context.diagnostics.push(error.with_hint("declare it outside the requirement, or drop this use"));
                }
            }
        }
    }
}
