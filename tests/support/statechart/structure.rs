//! The file, and its types, messages, components, protocols and configurations.

use std::collections::{BTreeMap, HashMap};

use super::chart::with_defaults;
use super::parser::Parser;
use super::xml::{Element, Path, Reference};

const CHARTS: [&str; 5] =
    ["behavior", "coordinatorBehavior", "subroleBehavior", "adaptationBehavior", "roleAndAdaptationBehavior"];

const PACKAGES: [&str; 9] = [
    "actionlanguage",
    "behavior",
    "component",
    "instance",
    "msgtype",
    "one_to_n_schemata",
    "protocol",
    "realtimestatechart",
    "types",
];

/// What an instance of a component or a system is made from.
#[derive(Clone, Default)]
struct Plan {
    /// The name and the class of each port's instance.
    ports: Vec<(String, &'static str)>,
    /// The name, the type and the ports that are left out.
    parts: Vec<(String, String, Path)>,
    connections: Vec<([Path; 2], Option<Element>)>,
}

type Plans = HashMap<String, Plan>;

fn natural(tag: &'static str, value: &str) -> Element {
    if value == "unbounded" { Element::new(tag).set("infinity", true) } else { Element::new(tag).set("value", value) }
}

impl Parser {
    pub fn file(mut self) -> String {
        let mut plans = Plans::new();
        let (mut messages, mut operations, mut elements) = (Vec::new(), Vec::new(), Vec::new());
        for element in self.members(|parser| parser.top_level(&mut plans)) {
            match element.tag {
                "messageTypes" => messages.push(element),
                "operations" => operations.push(element),
                _ => elements.push(element),
            }
        }
        for (class, members) in
            [("msgtype:MessageTypeRepository", messages), ("behavior:OperationRepository", operations)]
        {
            elements.extend((!members.is_empty()).then(|| Element::of(class).set("name", "Shared").with(members)));
        }
        let elements = elements.into_iter().chain(self.charts).map(|element| element.tagged("modelElements"));
        let mut body = String::new();
        Element::new("categories").set("name", "model").with(elements).write(&self.ids, 1, &mut body);
        let own = PACKAGES.into_iter().map(|package| (package, format!("pim/{package}")));
        let general = [("common", "core/expressions/common".into()), ("expressions", "core/expressions".into())];
        let used = own.chain(general).filter(|(prefix, _)| body.contains(&format!("\"{prefix}:")));
        let declare = |(prefix, path)| format!("\n    xmlns:{prefix}=\"http://www.muml.org/{path}/1.0.0\"");
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<modelinstance:RootNode xmi:version=\"2.0\"\n    \
             xmlns:xmi=\"http://www.omg.org/XMI\"\n    xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"{}>\n\
             {body}</modelinstance:RootNode>\n",
            [("modelinstance", "modelinstance".into())].into_iter().chain(used).map(declare).collect::<String>()
        )
    }

    fn top_level(&mut self, plans: &mut Plans) -> Vec<Element> {
        let keywords = ["message", "type", "struct", "protocol", "component", "continuous", "structured", "system"];
        if !keywords.contains(&self.peek(0)) {
            return vec![self.declaration(["variables", "operations"])];
        }
        let keyword = self.word();
        if keyword == "message" {
            return self.list(";", |parser| {
                let name = parser.word();
                let message = parser.declare(Element::new("messageTypes"), "message", &name);
                message.with(parser.inside(&name, |parser| parser.parameters("message parameter")))
            });
        }
        let name = self.word();
        let named = self.declare(Element::of(""), "type", &name);
        if keyword == "type" {
            return vec![self.type_declaration(named)];
        }
        self.expect("{");
        vec![self.inside(&name, |parser| match keyword.as_str() {
            "struct" => named.set("xsi:type", "types:StructureDataType").with(parser.members(Parser::attribute)),
            "protocol" => parser.protocol(named),
            "system" => {
                let mut plan = Plan::default();
                parser.members(|parser| parser.component_member(&mut plan, plans));
                let (members, _) = parser.instances(&plan, plans);
                named.set("xsi:type", "instance:ComponentInstanceConfiguration").with(members)
            }
            _ => parser.component(&keyword, named, plans),
        })]
    }

    fn type_declaration(&mut self, named: Element) -> Element {
        self.expect("=");
        let is_range = (2..5).any(|at| self.peek(at) == "..");
        let ty = self.typed(named, if is_range { "rangedType" } else { "type" });
        self.expect("[");
        let first = self.signed();
        let ty = if self.eat("..") {
            let range = Element::new("range").set("lowerBound", first).set("upperBound", self.signed());
            ty.set("xsi:type", "types:RangedPrimitiveDataType").with([range])
        } else {
            ty.set("xsi:type", "types:ArrayDataType").with([natural("cardinality", &first)])
        };
        self.expect("]");
        self.expect(";");
        ty
    }

    fn attribute(&mut self) -> Vec<Element> {
        let attribute = self.declaration(["attributes", "operations"]);
        self.alias(&attribute, "attribute", &[attribute.get("name").unwrap().into()]);
        vec![attribute]
    }

    fn component(&mut self, keyword: &str, named: Element, plans: &mut Plans) -> Element {
        let mut plan = Plan::default();
        let members = self.members(|parser| parser.component_member(&mut plan, plans));
        plans.insert(self.scope[0].clone(), plan);
        let is_own = |member: &Element| ["ports", "embeddedComponentParts", "connectors"].contains(&member.tag);
        let (own, chart): (Vec<_>, Vec<_>) = members.into_iter().partition(is_own);
        let component = named.set("xsi:type", "component:StaticAtomicComponent").with(own);
        match keyword {
            "structured" => component.set("xsi:type", "component:StaticStructuredComponent"),
            "continuous" => component.set("componentKind", "continuous component"),
            _ if chart.is_empty() => component,
            _ => self.behaviour(component, chart),
        }
    }

    /// Makes the statechart of the component or role whose scope this is.
    fn behaviour(&mut self, owner: Element, members: Vec<Element>) -> Element {
        let id = self.ids.declare("chart", &self.path_of("chart"));
        let chart = Element::of("realtimestatechart:RealtimeStatechart").set("xmi:id", &id);
        let chart = chart.set("name", format!("{}Chart", owner.get("name").unwrap()));
        self.charts.push(chart.set("behavioralElement", owner.get("xmi:id").unwrap()).with(with_defaults(members)));
        owner.set("behavior", id)
    }

    fn component_member(&mut self, plan: &mut Plan, plans: &Plans) -> Vec<Element> {
        let (port, class) = match self.peek(0) {
            _ if self.peek(1) == ":" => return vec![self.part(plan, plans)],
            "connect" => return vec![self.connection(plan)],
            "port" => (self.discrete_port(Element::of("component:DiscretePort")), "DiscreteSinglePortInstance"),
            "multiport" => (self.discrete_port(Element::of("component:DiscretePort")), "DiscreteMultiPortInstance"),
            "in" | "out" => self.signal_port(),
            _ => return self.chart_member(),
        };
        self.expect(";");
        plan.ports.push((port.get("name").unwrap().into(), class));
        vec![port.tagged("ports")]
    }

    fn signal_port(&mut self) -> (Element, &'static str) {
        let port = Element::of("component:ContinuousPort").set("kind", self.word().to_uppercase());
        let port = self.initialised(port);
        if !self.eat("every") {
            return (port, "ContinuousPortInstance");
        }
        (port.set("xsi:type", "component:HybridPort").with([self.time("samplingInterval")]), "HybridPortInstance")
    }

    fn discrete_port(&mut self, element: Element) -> Element {
        let most = if self.word().starts_with("multi") { "unbounded" } else { "1" };
        let name = self.word();
        let cardinality = Element::new("cardinality").with([natural("lowerBound", "1"), natural("upperBound", most)]);
        let mut port = self.declare(element, "value", &name).with([cardinality]);
        let path = self.path_of(&name);
        self.alias(&port, "type", &path);
        let chart = |feature| Reference { is_optional: true, ..self.to(feature, feature, path.clone()) };
        port = port.refer(CHARTS.map(chart));
        loop {
            port = match self.choose(&[("sends", 's'), ("receives", 'r'), ("refines", 'p')]) {
                Some('s') => port.refer(self.references("senderMessageTypes", "message")),
                Some('r') => self.receiving(port),
                Some(_) => port.refer(self.reference("refinedRole", "value")),
                None => return port,
            };
        }
    }

    fn receiving(&mut self, port: Element) -> Element {
        let messages = self.references("receiverMessageTypes", "message");
        let size = if self.eat("buffer") { self.word() } else { "5".into() };
        let held = messages.iter().map(|message| Reference { feature: "messageType", ..message.clone() });
        let mut buffer = Element::new("receiverMessageBuffer").set("name", format!("{}_buffer", messages[0].name[0]));
        buffer = buffer.refer(held).with([natural("bufferSize", &size)]);
        if let Some(strategy) =
            self.choose(&[("oldest", "discard oldest message in buffer"), ("never", "never happens")])
        {
            buffer = buffer.set("bufferOverflowAvoidanceStrategy", strategy);
        }
        port.refer(messages).with((size != "none").then_some(buffer))
    }

    fn protocol(&mut self, named: Element) -> Element {
        let members = self.members(|parser| {
            if let Some(assumptions) = parser.delay() {
                parser.expect(";");
                return vec![assumptions];
            }
            let role = parser.discrete_port(Element::new("roles"));
            if parser.eat(";") {
                return vec![role];
            }
            parser.expect("{");
            let name = role.get("name").unwrap().to_owned();
            parser.port = (parser.path_of(&name), false);
            parser.inside(&name, |parser| {
                let members = parser.members(Parser::chart_member);
                vec![parser.behaviour(role, members)]
            })
        });
        let (roles, assumptions): (Vec<_>, Vec<_>) = members.into_iter().partition(|member| member.tag == "roles");
        let ends: Vec<&str> = roles.iter().filter_map(|role| role.get("xmi:id")).collect();
        let connector = Element::new("roleConnector").set("connectorEndpoints", ends.join(" ")).with(assumptions);
        named.set("xsi:type", "protocol:CoordinationProtocol").with(roles).with([connector])
    }

    fn delay(&mut self) -> Option<Element> {
        let bounds = self.eat("delay").then(|| self.time_range(["minMessageDelay", "maxMessageDelay"]))?;
        Some(Element::new("connectorQualityOfServiceAssumptions").with(bounds))
    }

    fn part(&mut self, plan: &mut Plan, plans: &Plans) -> Element {
        let name = self.word();
        self.expect(":");
        let Some(ports) = plans.get(self.peek(0).trim_matches('"')) else { self.fail("a component declared above") };
        let ty = self.word();
        let without = if self.eat("without") { self.separated(",", Parser::word) } else { Vec::new() };
        self.expect(";");
        let port_part = |(port, _): &(String, &str)| {
            let id = self.ids.declare("value", &[self.scope[0].clone(), name.clone(), port.clone()]);
            let port = self.to("portType", "value", vec![ty.clone(), port.clone()]);
            Element::new("portParts").set("xmi:id", id).refer([port])
        };
        let part = Element::new("embeddedComponentParts").set("name", &name).with(ports.ports.iter().map(port_part));
        plan.parts.push((name, ty.clone(), without));
        part.refer([self.to("componentType", "type", vec![ty])])
    }

    fn connection(&mut self, plan: &mut Plan) -> Element {
        self.expect("connect");
        let ends: [Path; 2] = self.separated(",", Parser::path).try_into().unwrap_or_else(|_| self.fail("two ports"));
        plan.connections.push((ends.clone(), self.delay()));
        self.expect(";");
        let connector = Element::of(&format!("component:{}Connector", connector_kind(&ends))).tagged("connectors");
        connector.refer(ends.map(|end| self.to("connectorEndpoints", "value", end)))
    }

    /// The members of a configuration, and how many connectors end at each port.
    fn instances(&mut self, plan: &Plan, plans: &Plans) -> (Vec<Element>, BTreeMap<Path, usize>) {
        let (mut uses, mut connectors) = (BTreeMap::new(), Vec::new());
        for (ends, delay) in &plan.connections {
            let numbered = ends.clone().map(|end| {
                let number = uses.entry(end.clone()).and_modify(|count| *count += 1).or_insert(1);
                self.to("connectorEndpointInstances", "end", [end, vec![number.to_string()]].concat())
            });
            let connector = Element::of(&format!("instance:{}ConnectorInstance", connector_kind(ends)));
            connectors.push(connector.tagged("portConnectorInstances").refer(numbered).with(delay.clone()));
        }
        let instance =
            |part: &(String, String, Path)| self.inside(&part.0, |parser| parser.instance(part, &uses, plans));
        (plan.parts.iter().map(instance).chain(connectors).collect(), uses)
    }

    fn instance(
        &mut self,
        (name, ty, without): &(String, String, Path),
        uses: &BTreeMap<Path, usize>,
        plans: &Plans,
    ) -> Element {
        let plan = &plans[ty];
        let (inner, inner_uses) = self.instances(plan, plans);
        let class = if inner.is_empty() { "Atomic" } else { "Structured" };
        let mut instance = Element::of(&format!("instance:{class}ComponentInstance")).set("name", name);
        for (port, class) in plan.ports.iter().filter(|(port, _)| !without.contains(port)) {
            let count = uses.get(&vec![name.clone(), port.clone()]).max(inner_uses.get(&vec![port.clone()]));
            instance = instance.with(self.port_instances(ty, port, class, count.copied().unwrap_or(0)));
        }
        let inner = (!inner.is_empty()).then(|| Element::new("embeddedCIC").with(inner));
        instance.tagged("componentInstances").refer([self.to("componentType", "type", vec![ty.clone()])]).with(inner)
    }

    /// A port, and the sub-ports of a multi-port. The end of connector `n` is known as `port.n`.
    fn port_instances(&mut self, ty: &str, name: &str, class: &str, connectors: usize) -> Vec<Element> {
        let ty = Reference { scope: Path::new(), ..self.to("type", "value", vec![ty.into(), name.into()]) };
        let new = |class: &str| Element::of(&format!("instance:{class}")).tagged("portInstances").refer([ty.clone()]);
        let mut ports = vec![self.declare(new(class), "port instance", name)];
        for number in (1..=connectors).map(|number| number.to_string()) {
            if class.contains("Multi") {
                let sub_port =
                    self.declare(new("DiscreteSinglePortInstance"), "port instance", &format!("{name}{number}"));
                ports.push(sub_port.set("multiInteractionEndpointInstance", ports[0].get("xmi:id").unwrap()));
            }
            self.alias(ports.last().unwrap(), "end", &[self.path_of(name), vec![number]].concat());
        }
        if ports.len() > 1 {
            let listed: Vec<&str> = ports[1..].iter().filter_map(|port| port.get("xmi:id")).collect();
            ports[0] = ports[0].clone().set("subInteractionEndpointInstances", listed.join(" "));
        }
        ports
    }
}

fn connector_kind(ends: &[Path; 2]) -> &'static str {
    if ends.iter().any(|end| end.len() == 1) { "Delegation" } else { "Assembly" }
}
