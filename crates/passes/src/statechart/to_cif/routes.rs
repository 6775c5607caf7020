//! Follows connectors through delegations, from one atomic instance to another.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each port, those that it is joined to, each with the delay.
pub type Peers = FxHashMap<PortId, Vec<(PortId, Option<ExprId>)>>;

/// The routes that end at one port.
#[derive(Default)]
pub struct Intake {
    routes: usize,
    /// Whether any has a delay.
    pub is_delayed: bool,
}

impl Intake {
    /// Whether the messages that arrive together may have been sent in another order than that of their senders.
    pub fn needs_merging(&self) -> bool {
        self.is_delayed && self.routes > 1
    }
}

pub fn intakes(peers: &Peers) -> FxHashMap<PortId, Intake> {
    let mut intakes: FxHashMap<PortId, Intake> = FxHashMap::default();
    for &(port, delay) in peers.values().flatten() {
        let intake = intakes.entry(port).or_default();
        intake.routes += 1;
        intake.is_delayed |= delay.is_some();
    }
    intakes
}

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
