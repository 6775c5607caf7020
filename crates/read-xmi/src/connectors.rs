//! Assemblies, delegations and the connectors of protocols.

use ir::*;
use rustc_hash::FxHashSet;

use crate::reader::Reader;
use crate::xml::Node;

impl<'d> Reader<'d, '_> {
    pub fn connectors(&mut self, nodes: impl Iterator<Item = Node<'d>>, owner: ComponentId) {
        let joined: Vec<_> = nodes.filter_map(|node| Some((node, self.ends(node, owner)?))).collect();
        let mut taken: FxHashSet<PortId> = joined.iter().flat_map(|&(_, ends)| ends).collect();
        for (node, ends) in joined {
            let in_definition = self.model[owner].is_definition();
            let pairs = if in_definition { vec![ends] } else { self.sub_port_pairs(node, ends, &mut taken) };
            for ends in pairs {
                let connector = self.connector(node, ends, owner);
                self.model[owner].connectors.push(connector);
            }
        }
    }

    /// A port of `owner` comes first.
    fn ends(&mut self, node: Node<'d>, owner: ComponentId) -> Option<[PortId; 2]> {
        let feature =
            if node.tag() == "portConnectorInstances" { "connectorEndpointInstances" } else { "connectorEndpoints" };
        let ports: Vec<PortId> = self.targets(node, feature).into_iter().filter_map(|end| self.item(end)).collect();
        let is_own = |port: PortId| self.model.component_of(port) == owner;
        let is_near = |port: PortId| is_own(port) || self.model.component_of(self.model.component_of(port)) == owner;
        let fault = match ports[..] {
            [a, b] if !is_near(a) || !is_near(b) => "a connector reaches outside its component",
            [a, b] if is_own(a) && is_own(b) && self.model[owner].role != Role::Protocol => {
                "a connector ends at no part"
            }
            [a, b] => match (self.model[a].signal(), self.model[b].signal()) {
                (Some(_), None) | (None, Some(_)) => "a connector joins a discrete port to a signal",
                (Some(one), Some(other)) if (one.output == other.output) != (is_own(a) || is_own(b)) => {
                    "the directions of a connector's ports do not fit"
                }
                _ => return Some(if is_own(b) && !is_own(a) { [b, a] } else { [a, b] }),
            },
            _ => "a connector does not join two ports",
        };
        self.warn(node, format!("{fault}, so it is left out"));
        None
    }

    /// Connectors end at sub-ports. One that names a multi-port itself gets a sub-port, or one per free pair of them.
    fn sub_port_pairs(&mut self, node: Node<'d>, ends: [PortId; 2], taken: &mut FxHashSet<PortId>) -> Vec<[PortId; 2]> {
        if ends.iter().all(|&end| self.is_multi(end)) {
            let free = |end: PortId| self.model[end].sub_ports.iter().copied().filter(|it| !taken.contains(it));
            let pairs: Vec<[PortId; 2]> = free(ends[0]).zip(free(ends[1])).map(Into::into).collect();
            taken.extend(pairs.iter().flatten());
            return pairs;
        }
        let single = |end: PortId| {
            if !self.is_multi(end) {
                return Some(end);
            }
            let name = self.model.name(end);
            self.warn(node, format!("a connector ends at the multi-port `{name}` itself, so it gets a new sub-port"));
            self.add_sub_port(node, end).inspect(|&sub_port| _ = taken.insert(sub_port))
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
