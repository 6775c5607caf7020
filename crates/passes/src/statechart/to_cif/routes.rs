//! Follows connectors through delegations, from one atomic instance to another.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each port, those that it is joined to, each with the delay.
pub type Peers = FxHashMap<PortId, Vec<(PortId, Option<ExprId>)>>;

pub fn peers(model: &Model) -> Peers {
    let components = model.all::<ComponentId>();
    let connectors = || components.iter().flat_map(|&id| &model[id].connectors);
    let mut inner: FxHashMap<PortId, Vec<PortId>> = FxHashMap::default();
    for delegation in connectors().filter(|connector| connector.delegation) {
        inner.entry(delegation.ends[0]).or_default().push(delegation.ends[1]);
    }
    let mut peers = Peers::default();
    for assembly in connectors().filter(|connector| !connector.delegation) {
        let [left, right] = assembly.ends.map(|end| atomic_ends(model, &inner, end));
        for (senders, receivers) in [(&left, &right), (&right, &left)] {
            for &sender in senders {
                peers.entry(sender).or_default().extend(receivers.iter().map(|&port| (port, assembly.delay.lower)));
            }
        }
    }
    peers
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
