//! Assemblies, delegations and the connectors of protocols.

use std::cmp::Reverse;

use ir::*;
use rustc_hash::FxHashSet;

use crate::reader::Reader;
use crate::xml::Node;

impl<'d> Reader<'d, '_> {
    /// Each connector goes to the component below `top` that its ends imply: files often store it a level too high.
    pub fn connectors(&mut self, nodes: impl Iterator<Item = Node<'d>>, top: ComponentId) {
        let mut joined: Vec<_> = nodes.filter_map(|node| Some((node, self.ends(node, top)?))).collect();
        // Inner delegations tell which role the port of a structured instance plays.
        joined.sort_by_cached_key(|&(_, (owner, _))| Reverse(self.model.owners(owner).count()));
        let mut taken = joined.iter().flat_map(|&(_, (owner, ends))| ends.map(|end| (owner, end))).collect();
        let (mut seen, mut fed) = (FxHashSet::default(), FxHashSet::default());
        for (node, (owner, ends)) in joined {
            if !seen.insert((ends[0].min(ends[1]), ends[0].max(ends[1]))) {
                self.warn(node, "two connectors join the same ports, so the second is left out");
                continue;
            }
            let in_definition = self.model[owner].is_definition();
            let sink = ends.into_iter().find(|&end| self.model.is_signal_sink(end, owner) == Some(true));
            if let Some(sink) = sink.filter(|&sink| !in_definition && !fed.insert(sink)) {
                let name = self.model.qualified_name(sink);
                self.warn(node, format!("an earlier connector feeds `{name}`, so this one carries nothing"));
            }
            let pairs = if in_definition { vec![ends] } else { self.sub_port_pairs(node, owner, ends, &mut taken) };
            for ends in pairs {
                let connector = self.connector(node, ends, owner);
                self.model[owner].connectors.push(connector);
            }
        }
    }

    /// The component that holds the connector, and its ends. A port of that component comes first.
    fn ends(&mut self, node: Node<'d>, top: ComponentId) -> Option<(ComponentId, [PortId; 2])> {
        let is_instance = node.tag() == "portConnectorInstances";
        let feature = if is_instance { "connectorEndpointInstances" } else { "connectorEndpoints" };
        let ports: Vec<PortId> = self.targets(node, feature).into_iter().filter_map(|end| self.item(end)).collect();
        let placed = match ports[..] {
            [a, b] if a != b => self.place_connector(a, b, top),
            _ => Err("a connector does not join two ports"),
        };
        placed.map_err(|fault| self.warn(node, format!("{fault}, so it is left out"))).ok()
    }

    fn place_connector(
        &self,
        a: PortId,
        b: PortId,
        top: ComponentId,
    ) -> Result<(ComponentId, [PortId; 2]), &'static str> {
        let model = &self.model;
        let [of_a, of_b] = [a, b].map(|port| model.component_of(port));
        let (owner, ends) = match [of_a, of_b].map(|component| model.component_of(component)) {
            _ if of_a == of_b && model[of_a].role == Role::Protocol => (of_a, [a, b]),
            [_, around] if around == of_a => (of_a, [a, b]),
            [around, _] if around == of_b => (of_b, [b, a]),
            [one, other] if one == other => (one, [a, b]),
            _ => (model.root, [a, b]),
        };
        match (model[a].signal(), model[b].signal()) {
            _ if owner != top && !model.owners(owner).any(|around| around == top.into()) => {
                Err("a connector joins ports of different levels")
            }
            (Some(_), None) | (None, Some(_)) => Err("a connector joins a discrete port to a signal"),
            (Some(one), Some(other)) if (one.output == other.output) != (owner == of_a || owner == of_b) => {
                Err("the directions of a connector's ports do not fit")
            }
            _ => Ok((owner, ends)),
        }
    }

    /// Connectors end at sub-ports. One that names a multi-port itself gets a sub-port, or one per free pair of them.
    fn sub_port_pairs(
        &mut self,
        node: Node<'d>,
        owner: ComponentId,
        ends: [PortId; 2],
        taken: &mut FxHashSet<(ComponentId, PortId)>,
    ) -> Vec<[PortId; 2]> {
        if ends.iter().all(|&end| self.is_multi(end)) {
            let free =
                |end: PortId| self.model[end].sub_ports.iter().copied().filter(|&it| !taken.contains(&(owner, it)));
            let pairs: Vec<[PortId; 2]> = free(ends[0]).zip(free(ends[1])).map(Into::into).collect();
            if pairs.is_empty() && ends.iter().any(|&end| free(end).next().is_some()) {
                self.warn(node, "one of a connector's multi-ports has no free sub-port, so it is left out");
            }
            taken.extend(pairs.iter().flatten().map(|&end| (owner, end)));
            return pairs;
        }
        let single = |end: PortId| {
            if !self.is_multi(end) {
                return Some(end);
            }
            let name = self.model.name(end);
            self.warn(node, format!("a connector ends at the multi-port `{name}` itself, so it gets a new sub-port"));
            self.add_sub_port(node, end).inspect(|&sub_port| _ = taken.insert((owner, sub_port)))
        };
        let [first, second] = ends.map(single);
        first.zip(second).map(Into::into).into_iter().collect()
    }

    fn connector(&mut self, node: Node<'d>, ends: [PortId; 2], owner: ComponentId) -> Connector {
        let delegation = self.model.component_of(ends[0]) == owner && self.model[owner].role != Role::Protocol;
        let mut connector =
            Connector { delegation, ends, delay: TimeBounds::default(), may_lose: false, span: node.span() };
        if delegation {
            if let Some(role) = self.role_of(ends[0]).or(self.role_of(ends[1])) {
                self.roles.insert(ends[0], role);
            }
        } else if let Some(assumptions) = self.assumptions(node, ends) {
            connector.delay = self.delay(assumptions);
            connector.may_lose = self.flag(assumptions, "messageLossPossible", false);
        }
        connector
    }

    fn role_of(&self, port: PortId) -> Option<Node<'d>> {
        self.roles.get(&port).or_else(|| self.roles.get(&self.model[port].instance_of?)).copied()
    }

    /// Those of the connector, of its type, or of the protocol whose role one of its ports refines.
    fn assumptions(&self, node: Node<'d>, ends: [PortId; 2]) -> Option<Node<'d>> {
        let of_roles = ends.map(|end| self.role_of(end)?.parent()?.child("roleConnector"));
        let holders = [Some(node), node.peek("type")].into_iter().chain(of_roles);
        holders.flatten().find_map(|holder| holder.child("connectorQualityOfServiceAssumptions"))
    }

    /// Equal bounds are one expression, and no delay at all is `None` twice.
    fn delay(&mut self, assumptions: Node<'d>) -> TimeBounds {
        let lower = self.optional_time(assumptions, "minMessageDelay");
        let upper = self.optional_time(assumptions, "maxMessageDelay");
        let seconds = |bound: Option<ExprId>| bound.and_then(|bound| self.literal_number(bound));
        let lower = lower.filter(|_| seconds(lower) != Some(0.0));
        match seconds(upper) {
            Some(most) if most <= seconds(lower).unwrap_or(0.0) => TimeBounds { lower, upper: lower },
            _ => TimeBounds { lower, upper },
        }
    }
}
