//! Component types and coordination protocols.

use ir::*;

use crate::reader::Reader;
use crate::xml::Node;

/// The ports of a component, or the roles of a protocol.
pub fn port_elements(definition: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    definition.children("ports").chain(definition.children("roles"))
}

impl<'d> Reader<'d, '_> {
    /// Declares each definition and its discrete ports, so that data types can refer to them.
    pub fn declare_definitions(&mut self, elements: &[Node<'d>]) -> Vec<(Node<'d>, ComponentId)> {
        let root = self.model.root;
        let components = elements.iter().filter(|node| node.class().ends_with("Component"));
        let protocols = elements.iter().filter(|node| node.class().starts_with("Coordination"));
        let mut definitions = Vec::new();
        for &node in components {
            let (header, role) = (self.header(node, root), self.component_role(node));
            definitions.push((node, self.declare_definition(node, header, role)));
            self.declare_controllers(node, &mut definitions);
        }
        for &node in protocols {
            let header = self.header(node, root);
            definitions.push((node, self.declare_definition(node, header, Role::Protocol)));
        }
        definitions
    }

    fn component_role(&mut self, node: Node<'d>) -> Role {
        // Late 0.3 calls the kind `componentType`.
        let kind = node.text("componentKind").or(node.text("componentType")).unwrap_or("");
        if node.class().contains("Structured") {
            Role::Structured
        } else if kind.to_ascii_lowercase().starts_with("continuous") && node.links("behavior").next().is_none() {
            Role::Continuous
        } else {
            Role::Software
        }
    }

    /// The manager and the executor of a reconfigurable component become types that nothing instantiates.
    fn declare_controllers(&mut self, node: Node<'d>, definitions: &mut Vec<(Node<'d>, ComponentId)>) {
        if node.class().starts_with("Reconfigurable") {
            self.warn(node, "reconfiguration is not carried out, so each configuration stays as it stands");
        }
        let controllers =
            node.children("controller").flat_map(|it| it.children("manager").chain(it.children("executor")));
        for controller in controllers {
            let name = format!("{}_{}", node.name(), controller.tag());
            let header = self.header_named(controller, self.model.root, &name, "controller");
            definitions.push((controller, self.declare_definition(controller, header, Role::Software)));
        }
    }

    fn declare_definition(&mut self, node: Node<'d>, header: Header, role: Role) -> ComponentId {
        let definition = self.add_component(node, header, ComponentKind::Group, role);
        self.model[definition].parameters = Some(Vec::new());
        port_elements(node).for_each(|port| self.declare_port(port, definition));
        definition
    }

    pub fn add_component(&mut self, node: Node<'d>, header: Header, kind: ComponentKind, role: Role) -> ComponentId {
        let component = self.model.components.alloc(Component { role, ..Component::new(header, kind) });
        let owner = self.model.component_of(component);
        self.model[owner].children.push(component);
        self.items.insert(node, component.into());
        component
    }

    /// The statechart of a component, or those of a protocol's roles.
    pub fn behaviours(&mut self, node: Node<'d>, definition: ComponentId) {
        match self.model[definition].role {
            Role::Software => {
                if let Some(chart) = self.chart_of(node) {
                    let bindings = port_elements(node).flat_map(|port| self.port_charts(port)).collect();
                    self.read_behaviour(chart, definition, bindings);
                }
            }
            Role::Protocol => {
                for role in port_elements(node) {
                    let bindings = self.port_charts(role);
                    if let Some(&(chart, _)) = bindings.first() {
                        self.read_behaviour(chart, definition, bindings.into_iter().collect());
                    }
                }
            }
            _ => {}
        }
    }

    /// The parts and connectors of a structured component, or the connector of a protocol.
    pub fn structure(&mut self, node: Node<'d>, definition: ComponentId) {
        node.children("embeddedComponentParts").for_each(|part| self.part(part, definition));
        let connectors = node.children("connectors").chain(node.children("roleConnector"));
        self.connectors(connectors.filter(|it| !it.class().starts_with("Reconfiguration")), definition);
    }
}
