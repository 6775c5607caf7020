//! Configurations, component instances and parts, and their ports.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::reader::Reader;
use crate::xml::Node;

impl<'d> Reader<'d, '_> {
    pub fn declare_configuration(&mut self, node: Node<'d>) -> ComponentId {
        let header = self.header(node, self.model.root);
        self.add_component(node, header, ComponentKind::Group, Role::Configuration)
    }

    pub fn configuration(&mut self, node: Node<'d>, configuration: ComponentId) {
        self.instances(node, configuration);
        self.connectors(node.subtree().filter(|it| it.tag() == "portConnectorInstances"), configuration);
    }

    fn instances(&mut self, configuration: Node<'d>, owner: ComponentId) {
        configuration.children("componentInstances").for_each(|instance| self.instance(instance, owner));
    }

    fn instance(&mut self, node: Node<'d>, owner: ComponentId) {
        let Some((instance, definition)) = self.declare_instance(node, owner) else { return };
        self.port_instances(node, instance, definition);
        match (self.model[instance].role, node.child("embeddedCIC")) {
            (Role::Structured, Some(inner)) => self.nested(node, "instances", |it| it.instances(inner, instance)),
            (Role::Structured, None) => self.warn(node, "it holds no configuration, so it has no parts"),
            (_, Some(_)) => self.wrong_kind(node, "componentType", "a structured component"),
            (Role::Software, _) if self.model[definition].children.is_empty() => {
                self.warn(node, "its component has no statechart, so it does nothing");
            }
            _ => {}
        }
    }

    pub fn part(&mut self, node: Node<'d>, owner: ComponentId) {
        if node.links("componentType").next().is_none() {
            return self.warn(node, "it has no component type, so it is left out");
        }
        let Some((part, definition)) = self.declare_instance(node, owner) else { return };
        self.remark_cardinality(part, node, false);
        for element in node.children("portParts") {
            let ty = element.peek("portType").and_then(|ty| self.port_of(ty, definition));
            if let Some(port) = ty.and_then(|ty| self.add_port(element, ty, part)) {
                self.items.insert(element, port.into());
            }
        }
    }

    fn declare_instance(&mut self, node: Node<'d>, owner: ComponentId) -> Option<(ComponentId, ComponentId)> {
        let ty = self.required_target(node, "componentType")?;
        let is_type = |&id: &ComponentId| self.model[id].is_definition() && self.model[id].role != Role::Protocol;
        let Some(definition) = self.item(ty).filter(is_type) else {
            self.wrong_kind(node, "componentType", "a component");
            return None;
        };
        let header = match node.name() {
            "" => self.header_named(node, owner, ty.name(), "instance"),
            _ => self.header(node, owner),
        };
        let kind = ComponentKind::Instance { definition, arguments: Vec::new() };
        Some((self.add_component(node, header, kind, self.model[definition].role), definition))
    }

    fn port_of(&self, node: Node<'d>, definition: ComponentId) -> Option<PortId> {
        self.item::<PortId>(node).filter(|&port| self.model[port].header.owner == Some(definition.into()))
    }

    /// Ports come in the order of the type. A signal port always has an instance, since it holds a variable.
    fn port_instances(&mut self, node: Node<'d>, instance: ComponentId, definition: ComponentId) {
        let mut by_type = FxHashMap::<PortId, Vec<Node>>::default();
        for element in node.children("portInstances") {
            match self.target(element, "type").and_then(|ty| self.port_of(ty, definition)) {
                Some(ty) => by_type.entry(ty).or_default().push(element),
                None => self.warn(element, "it is no port of the instance's component, so it is left out"),
            }
        }
        if !self.afford(node, self.model[definition].ports.len()) {
            return;
        }
        for ty in self.model[definition].ports.clone() {
            let elements = by_type.remove(&ty).unwrap_or_default();
            if self.model[ty].signal().is_some() {
                let port = self.add_port(elements.first().copied().unwrap_or(node), ty, instance);
                self.items.extend(elements.iter().filter_map(|&element| Some((element, port?.into()))));
            } else if self.is_multi(ty) {
                self.multi_ports(&elements, ty, instance);
            } else {
                for element in elements.into_iter().filter(|it| it.peek("subInteractionEndpointInstances").is_none()) {
                    let port = self.add_port(element, ty, instance);
                    self.items.extend(port.map(|port| (element, port.into())));
                }
            }
        }
    }

    /// Sub-ports that no multi-port instance lists belong to the first one, which is made if need be.
    fn multi_ports(&mut self, elements: &[Node<'d>], ty: PortId, instance: ComponentId) {
        let (singles, multis): (Vec<Node>, Vec<Node>) = elements.iter().partition(|it| it.class().contains("Single"));
        let mut free: FxHashSet<Node> = singles.iter().copied().collect();
        let mut groups: Vec<(Node, Vec<Node>)> = Vec::new();
        for multi in multis {
            let listed = multi.peek_all("subInteractionEndpointInstances");
            groups.push((multi, listed.filter(|sub_port| free.remove(sub_port)).collect()));
        }
        let positions: FxHashMap<Node, usize> = groups.iter().enumerate().map(|(at, group)| (group.0, at)).collect();
        for single in singles.into_iter().filter(|single| free.contains(single)) {
            let at = single.peek("multiInteractionEndpointInstance").and_then(|multi| positions.get(&multi));
            match groups.get_mut(at.copied().unwrap_or(0)) {
                Some((_, sub_ports)) => sub_ports.push(single),
                None => groups.push((single, vec![single])),
            }
        }
        for (multi, sub_ports) in groups {
            let Some(port) = self.add_port(multi, ty, instance) else { return };
            self.items.insert(multi, port.into());
            for element in linked_order(multi, &sub_ports).unwrap_or(sub_ports) {
                let sub_port = self.add_sub_port(element, port);
                self.items.extend(sub_port.map(|sub_port| (element, sub_port.into())));
            }
        }
    }

    /// It has the name of its type, which statecharts and flows use; the editor makes up the one in the file.
    fn add_port(&mut self, node: Node<'d>, ty: PortId, instance: ComponentId) -> Option<PortId> {
        let name = self.model.name(ty).to_owned();
        let mut header = self.header_named(node, instance, &name, "port");
        header.comment = header.comment.filter(|_| node.tag() == "portInstances").or(self.model[ty].header.comment);
        let mut kind = self.copy_kind(node, ty)?;
        if let PortKind::Signal(signal) = &mut kind {
            let variable = Variable { header: header.clone(), ..self.model[signal.variable].clone() };
            signal.variable = self.model.variables.alloc(variable);
            self.model[instance].declarations.push(signal.variable.into());
        }
        let port = self.model.ports.alloc(Port { header, kind, instance_of: Some(ty), sub_ports: Vec::new() });
        self.model[instance].ports.push(port);
        Some(port)
    }

    pub fn add_sub_port(&mut self, node: Node<'d>, multi: PortId) -> Option<PortId> {
        let name = format!("{}_{}", self.model.name(multi), self.model[multi].sub_ports.len() + 1);
        let header = self.header_named(node, multi, &name, "port");
        let (mut kind, instance_of) = (self.copy_kind(node, multi)?, self.model[multi].instance_of);
        if let PortKind::Discrete(discrete) = &mut kind {
            discrete.multi = false;
        }
        let sub_port = self.model.ports.alloc(Port { header, kind, instance_of, sub_ports: Vec::new() });
        self.model[multi].sub_ports.push(sub_port);
        Some(sub_port)
    }

    fn copy_kind(&mut self, node: Node<'d>, port: PortId) -> Option<PortKind> {
        let messages = self.model[port].discrete().map_or(0, |port| port.sends.len() + port.receives.len());
        self.afford(node, 1 + messages / 8).then(|| self.model[port].kind.clone())
    }
}

/// The order that `first` and `next` give, if these links reach every sub-port.
fn linked_order<'d>(multi: Node<'d>, sub_ports: &[Node<'d>]) -> Option<Vec<Node<'d>>> {
    let mut left: FxHashSet<Node> = sub_ports.iter().copied().collect();
    let head = || sub_ports.iter().copied().find(|it| it.peek("previous").is_none() && it.peek("next").is_some());
    let chain = std::iter::successors(multi.peek("first").or_else(head), |sub_port| sub_port.peek("next"));
    let order: Vec<Node> = chain.take_while(|sub_port| left.remove(sub_port)).collect();
    left.is_empty().then_some(order)
}
