//! ```text
//! group a:
//!   const int x = 5;         ->   const int a_x = 5;
//!   automaton p: ... end          automaton a_p: ... end
//! end
//! ```

use ir::{ComponentId, Item, Model, Symbol};
use source::{Diagnostic, Failed};

use super::common::{DEFINITIONS, Names, flat_name};
use super::{io_files, reachability};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-groups",
    contract: include_str!("../../../../specs/passes/elim-groups.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    (io_files::SVG.run)(model, context)?;
    (io_files::PRINT.run)(model, context)?;
    model.pin_trace_names();
    let root = model.root;
    let components = model.all::<ComponentId>();
    let (automata, groups): (Vec<ComponentId>, Vec<ComponentId>) =
        components[1..].iter().partition(|&&id| model[id].automaton().is_some());
    let mut lifted: Vec<Item> = groups.iter().flat_map(|&group| model[group].declarations.clone()).collect();
    lifted.extend(automata.iter().filter(|&&id| model.component_of(id) != root).map(|&id| Item::from(id)));
    let wanted: Vec<String> = lifted.iter().map(|&item| flat_name(model, item)).collect();

    model[root].children = automata.iter().copied().filter(|&id| model.component_of(id) == root).collect();
    let mut names = Names::in_scope(model, root);
    names.announce(wanted.iter().cloned());
    for (&item, wanted) in lifted.iter().zip(&wanted) {
        let name = names.claim(model, wanted, model.header(item).span, context);
        let header = model.header_mut(item);
        (header.name, header.owner) = (name, Some(root.into()));
        if let Item::Type(_) = item {
            claim_literals(model, item, &mut names, context);
        }
    }
    groups.into_iter().for_each(|group| empty_into_root(model, group, &mut names, context));
    model[root].children = automata;
    Ok(())
}

/// Literals keep their names where they can, since those decide which enumerations are compatible.
fn claim_literals(model: &mut Model, enumeration: Item, names: &mut Names, context: &mut Context) {
    let mut is_renamed = false;
    for literal in model.members(enumeration) {
        let wanted = model.name(literal).to_owned();
        let name = names.claim(model, &wanted, model.header(literal).span, context);
        is_renamed |= std::mem::replace(&mut model.header_mut(literal).name, name) != name;
    }
    if is_renamed {
        let message =
            "with other literals, this enumeration is no longer compatible with its equals; the result may be invalid";
        let warning = Diagnostic::warning(model.header(enumeration).span, message);
        context.diagnostics.push(warning.with_hint("run `merge-enums` or `enums-to-ints` first"));
    }
}

fn empty_into_root(model: &mut Model, group: ComponentId, names: &mut Names, context: &mut Context) {
    let prefix = flat_name(model, group);
    let mut from = model[group].clone();
    for invariant in &mut from.invariants {
        let wanted = invariant.name.map(|name: Symbol| format!("{prefix}_{}", &model[name]));
        invariant.name = wanted.map(|wanted| names.claim(model, &wanted, invariant.span, context));
    }
    let (root, requirements) = (model.root, reachability::take_requirements(model, group));
    let root = &mut model[root];
    if !requirements.is_empty() {
        root.header.annotations =
            std::mem::take(&mut root.header.annotations).into_iter().chain(requirements).collect();
    }
    root.declarations.append(&mut from.declarations);
    root.initials.append(&mut from.initials);
    root.marked.append(&mut from.marked);
    root.invariants.append(&mut from.invariants);
    root.equations.append(&mut from.equations);
    root.io.append(&mut from.io);
}
