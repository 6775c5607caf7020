//! Moves the constants at the top of a flow file to the configuration, and hands them down to where they are read.
//!
//! ```text
//! const capacity = 4;   function warmed(q) { return q / capacity }
//! system { house { room { T' = warmed(power) } } }
//! ```
//! becomes
//! ```text
//! function warmed(q, capacity) { return q / capacity }
//! system { const capacity = 4;
//!   house { const capacity = system.capacity;
//!     room { const capacity = house.capacity;   T' = warmed(power, capacity) } } }
//! ```

use std::collections::BTreeSet;

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::Failed;

use super::arguments::{Reads, call_graph, note_reads, pass_as_arguments};
use super::build::mentions;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "hand-down-constants",
    contract: include_str!("../../../../specs/passes/hand-down-constants.md"),
    refuses: &[
        Construct::ComponentTypes,
        Construct::Schemas,
        Construct::Choices,
        Construct::Holes,
        Construct::OuterVariables,
    ],
    removes: &[Construct::TopConstants],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

/// For the configuration and each instance: the constants that are read in it, at any depth.
type Needs = FxHashMap<ComponentId, BTreeSet<VariableId>>;

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let constants: FxHashSet<VariableId> = model.top_constants().collect();
    let Some(configuration) = model.configuration.filter(|_| !constants.is_empty()) else { return Ok(()) };
    let (calls, mut reads) = (call_graph(model), Reads::default());
    // Callees come before their callers.
    for group in petgraph::algo::kosaraju_scc(&calls) {
        note_reads(&mut reads, &calls, &group, |function| read_in(model, &model.items_in(function), &constants));
    }
    pass_as_arguments(model, &reads);

    let mut needs = Needs::default();
    find_needs(model, configuration, &constants, &mut needs);
    let used = with_sources(model, &needs[&configuration], &constants);
    let root = model.root;
    model[root].declarations.retain(|&item| !VariableId::try_from(item).is_ok_and(|it| constants.contains(&it)));
    let mut names = taken_names(model, configuration);
    // A constant whose name is free keeps it, so those that need another come last.
    let (clashing, free): (Vec<VariableId>, Vec<VariableId>) =
        used.iter().partition(|&&it| names.is_taken(model[it].header.name));
    for constant in free.into_iter().chain(clashing) {
        let wanted = model.name(constant).to_owned();
        model[constant].header.name = names.claim(model, &wanted);
        model[constant].header.owner = Some(configuration.into());
    }
    model[configuration].declarations.splice(0..0, used.iter().map(|&constant| constant.into()));
    let own = used.iter().map(|&constant| (constant.into(), constant.into())).collect();
    hand_down(model, configuration, &own, &needs);
    Ok(())
}

fn read_in(model: &Model, items: &[Item], constants: &FxHashSet<VariableId>) -> Vec<VariableId> {
    let named = items.iter().flat_map(|&item| mentions(model, model.uses(item)));
    named.filter_map(|item| VariableId::try_from(item).ok()).filter(|it| constants.contains(it)).collect()
}

/// The instances directly in `holder`.
fn parts(model: &Model, holder: ComponentId) -> Vec<ComponentId> {
    model[holder].children.iter().copied().filter(|&child| model[child].role != Role::Plain).collect()
}

/// `instance` and all that is in it, but for its parts.
fn own_items(model: &Model, instance: ComponentId) -> Vec<Item> {
    let mut members = model.members(instance);
    members.retain(|&member| !matches!(member, Item::Component(child) if model[child].role != Role::Plain));
    members.into_iter().flat_map(|member| model.items_in(member)).chain([instance.into()]).collect()
}

fn find_needs(model: &Model, instance: ComponentId, constants: &FxHashSet<VariableId>, needs: &mut Needs) {
    let mut needed = BTreeSet::from_iter(read_in(model, &own_items(model, instance), constants));
    for part in parts(model, instance) {
        deep(|| find_needs(model, part, constants, needs));
        needed.extend(&needs[&part]);
    }
    needs.insert(instance, needed);
}

/// `needed`, and the constants that their values come from.
fn with_sources(model: &Model, needed: &BTreeSet<VariableId>, constants: &FxHashSet<VariableId>) -> Vec<VariableId> {
    let (mut found, mut pending) = (needed.clone(), Vec::from_iter(needed.iter().copied()));
    while let Some(constant) = pending.pop() {
        pending.extend(model.initial_reads(constant).filter(|&read| constants.contains(&read) && found.insert(read)));
    }
    found.into_iter().collect()
}

/// Also those within its statechart, since generated code puts them all into one class, and those of its sampling periods.
fn taken_names(model: &mut Model, instance: ComponentId) -> FreshNames {
    let mut names = FreshNames::in_scope(model, instance);
    for item in own_items(model, instance) {
        if item != instance.into() && !matches!(model.header(item).owner, Some(Item::Function(_))) {
            names.reserve(model.header(item).name);
        }
        if matches!(item, Item::Port(port) if model[port].signal().is_some_and(|signal| signal.sampling.is_some())) {
            names.reserve(model.intern(&format!("{}_period", model.name(item))));
        }
    }
    names
}

/// `of_holder` gives the constant of `holder` that stands for each top constant.
fn hand_down(model: &mut Model, holder: ComponentId, of_holder: &ItemMap, needs: &Needs) {
    for part in parts(model, holder).into_iter().filter(|part| !needs[part].is_empty()) {
        let (readers, mut names) = (own_items(model, part), taken_names(model, part));
        let (mut own, mut copies) = (ItemMap::default(), Vec::new());
        for &constant in &needs[&part] {
            let Variable { header, ty, .. } = model[constant].clone();
            let wanted = model.name(constant).to_owned();
            let header = Header { name: names.claim(model, &wanted), owner: Some(part.into()), ..header };
            let kind = VariableKind::Constant(model.reference(of_holder[&constant.into()], header.span));
            let copy = model.variables.alloc(Variable { header, ty, kind });
            if model.counted_with.contains(&constant) {
                model.counted_with.insert(copy);
            }
            own.insert(constant.into(), copy.into());
            copies.push(copy.into());
        }
        model[part].declarations.splice(0..0, copies);
        for item in readers {
            model.map_uses_of(item, &mut |model, used| model.redirect(used, &own));
        }
        deep(|| hand_down(model, part, &own, needs));
    }
}
