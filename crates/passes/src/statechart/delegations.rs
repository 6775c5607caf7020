//! Joins the ports of atomic instances directly.
//!
//! ```text
//! car.brake.command == car.command -- driver.pedal
//! ```
//! becomes
//! ```text
//! car.brake.command -- driver.pedal
//! ```

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed};

use super::build::mentions;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "resolve-delegations",
    contract: include_str!("../../../../specs/passes/resolve-delegations.md"),
    refuses: &[Construct::ComponentTypes],
    removes: &[Construct::Delegations],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let direct = end_to_end(model);
    let mut removed = FxHashSet::default();
    for component in model.all::<ComponentId>() {
        model[component].connectors.clear();
        if model[component].role == Role::Structured {
            let ports = std::mem::take(&mut model[component].ports);
            removed.extend(ports.iter().filter_map(|&port| model[port].signal()).map(|it| Item::from(it.variable)));
            model[component].declarations.retain(|declaration| !removed.contains(declaration));
        }
    }
    for (component, connector) in direct {
        model[component].connectors.push(connector);
    }
    for item in model.items_in(model.root) {
        if let Some(port) = mentions(model, model.uses(item)).into_iter().find(|used| removed.contains(used)) {
            let message = format!("`{}` is a port of a structured instance, and is read here", model.trace_name(port));
            let error = Diagnostic::error(model.header(item).span, message);
            context.diagnostics.push(error.with_hint("read the port of the part that it delegates to"));
        }
    }
    Ok(())
}

/// Each assembly with its component, once for each pair of atomic ports that it joins through delegations.
pub(super) fn end_to_end(model: &Model) -> Vec<(ComponentId, Connector)> {
    let components = model.all::<ComponentId>();
    let connectors = || components.iter().flat_map(|&id| model[id].connectors.iter().map(move |it| (id, it)));
    let mut inner: FxHashMap<PortId, Vec<PortId>> = FxHashMap::default();
    for (_, delegation) in connectors().filter(|(_, connector)| connector.delegation) {
        inner.entry(delegation.ends[0]).or_default().push(delegation.ends[1]);
    }
    let mut direct = Vec::new();
    for (component, assembly) in connectors().filter(|(_, connector)| !connector.delegation) {
        let [left, right] = assembly.ends.map(|end| atomic_ends(model, &inner, end));
        let pairs = left.iter().flat_map(|&left| right.iter().map(move |&right| [left, right]));
        direct.extend(pairs.map(|ends| (component, Connector { ends, ..assembly.clone() })));
    }
    direct
}

fn atomic_ends(model: &Model, inner: &FxHashMap<PortId, Vec<PortId>>, port: PortId) -> Vec<PortId> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![port], FxHashSet::default());
    while let Some(port) = pending.pop() {
        if model[model.component_of(port)].role != Role::Structured {
            found.push(port);
        }
        pending.extend(inner.get(&port).into_iter().flatten().rev().filter(|&&next| seen.insert(next)));
    }
    found
}
