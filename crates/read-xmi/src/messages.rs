//! Message types, and the events of transitions that send and receive them.

use ir::*;
use rustc_hash::FxHashMap;

use crate::chart::Scope;
use crate::reader::Reader;
use crate::xml::Node;

impl<'d> Reader<'d, '_> {
    pub fn declare_messages(&mut self, repositories: impl Iterator<Item = Node<'d>>) {
        let messages: Vec<Node> = repositories.flat_map(|repository| repository.children("messageTypes")).collect();
        let mut first_holders = FxHashMap::default();
        for node in &messages {
            if *first_holders.entry(node.name()).or_insert(node.parent()) != node.parent() {
                self.ambiguous_messages.insert(node.name());
            }
        }
        messages.into_iter().for_each(|node| _ = self.message(node));
    }

    /// `None` if the element is no message type.
    pub fn message(&mut self, node: Node<'d>) -> Option<MessageId> {
        if node.tag() != "messageTypes" || self.items.contains_key(&node) {
            return self.item(node);
        }
        // Repositories are no name spaces here. Numbering the namesakes would make their order in the file count.
        let name = match node.parent().and_then(|repository| repository.text("name")) {
            Some(repository) if self.ambiguous_messages.contains(node.name()) => {
                format!("{repository}_{}", node.name())
            }
            _ => node.name().to_owned(),
        };
        let header = self.header_named(node, self.model.root, &name, "message");
        let message = self.model.messages.alloc(Message { header, parameters: Vec::new(), keepers: Vec::new() });
        let root = self.model.root;
        self.model[root].declarations.push(message.into());
        self.items.insert(node, message.into());
        for element in node.children("parameters") {
            let parameter = self.parameter(element, message.into());
            self.model[message].parameters.push(parameter);
            self.items.insert(element, parameter.into());
        }
        Some(message)
    }

    pub fn messages(&mut self, node: Node<'d>, feature: &'d str) -> Vec<MessageId> {
        let targets = self.targets(node, feature);
        let messages: Vec<_> = targets.iter().filter_map(|&target| self.message(target)).collect();
        if messages.len() < targets.len() {
            self.wrong_kind(node, feature, "message types");
        }
        messages
    }

    /// The type of an event's message.
    pub fn event_message(&mut self, event: Node<'d>) -> Option<(Node<'d>, MessageId)> {
        let Some(message) = event.child("message").filter(|message| message.links("instanceOf").next().is_some())
        else {
            self.warn(event, "an event names no message, so it is left out");
            return None;
        };
        Some((message, *self.messages(message, "instanceOf").first()?))
    }

    pub fn message_event(
        &mut self,
        event: Node<'d>,
        (node, message): (Node<'d>, MessageId),
        receives: bool,
    ) -> MessageEvent {
        let port = self.event_port(event, message, receives);
        let is_multi = port.is_some_and(|port| self.is_multi(port));
        let outer = self.scope;
        let mut schema = event.child("oneToManyCommunicationSchema");
        if let Some(node) = schema.take_if(|_| !is_multi || outer.has_self) {
            self.warn(node, "a one-to-many schema has no meaning on a single port, so it is left out");
        }
        if is_multi && !outer.has_self {
            self.scope = Scope { port, has_self: true, ..outer };
            self.hoisted = None;
        }
        let mut arguments = Vec::new();
        if !receives {
            let parameters = node.peek("instanceOf").into_iter().flat_map(|ty| ty.children("parameters"));
            let parameters = parameters.zip(self.model[message].parameters.clone()).collect();
            self.scope.in_raise = true;
            arguments = self.arguments(node, parameters);
            self.scope.in_raise = false;
        }
        let schema = schema.and_then(|schema| self.schema(schema, receives)).map(Box::new);
        self.scope = outer;
        MessageEvent { port, message, arguments, stores: Vec::new(), schema, span: event.span() }
    }

    fn event_port(&mut self, event: Node<'d>, message: MessageId, receives: bool) -> Option<PortId> {
        let (name, verb) = (self.model[message].header.name, if receives { "receives" } else { "sends" });
        if let Some(port) = self.scope.port {
            if self.list_message(port, message, receives, event) {
                let (port, name) = (self.model.name(port), &self.model[name]);
                self.warn(event, format!("port `{port}` does not list `{name}` among what it {verb}, so it is added"));
            }
            return Some(port);
        }
        if self.behaviour.owner == self.model.root {
            return None;
        }
        let ports = self.model[self.behaviour.owner].ports.iter().copied();
        let fitting: Vec<_> = ports.filter(|&port| self.port_messages.contains(&(port, message, receives))).collect();
        let (port, reading) = match fitting[..] {
            [port] => (Some(port), format!("it uses `{}`, the only port that {verb} it", self.model.name(port))),
            _ if receives => (None, "it never arrives".into()),
            _ => (None, "it is sent to nobody".into()),
        };
        self.warn(event, format!("`{}` is used outside the region of a port, so {reading}", &self.model[name]));
        port
    }

    fn schema(&mut self, node: Node<'d>, receives: bool) -> Option<Schema> {
        let kind = match (node.class(), receives) {
            ("Multicast", false) => SchemaKind::Multicast,
            ("Unicast", false) => SchemaKind::Unicast,
            ("Iterate", false) => SchemaKind::Iterate {
                until: self.condition(node, "terminationCondition"),
                delay: self.optional_time(node, "delay"),
                from_first: self.flag(node, "startFromFirst", true),
            },
            ("LoadBalancing", false) => self.load_balancing(node),
            ("SingleReceive", true) => SchemaKind::SingleReceive,
            ("MultiReceive", true) => SchemaKind::MultiReceive { on_failure: self.action(node, "failureAction") },
            (class, _) => {
                let (event, default) = if receives { ("trigger", "SingleReceive") } else { ("raise", "Multicast") };
                self.warn(node, format!("`{class}` is no schema for a {event}, so it is read as `{default}`"));
                return None;
            }
        };
        let (condition, action) = (self.condition(node, "condition"), self.action(node, "action"));
        Some(Schema { kind, condition, action, retry_after: self.optional_time(node, "retryAfter"), span: node.span() })
    }

    fn load_balancing(&mut self, node: Node<'d>) -> SchemaKind {
        let response = self.messages(node, "responseMessage").first().copied();
        if let Some(response) = response {
            self.event_port(node, response, true);
        }
        let trigger = std::mem::replace(&mut self.scope.trigger, response);
        let on_response = self.action(node, "onResponseAction");
        self.scope.trigger = trigger;
        let max_working_time = self.optional_time(node, "maxWorkingTime");
        // The state around the region frees a busy sub-port, and the outermost statechart has none.
        if self.can_run()
            && self.scope.automaton == self.behaviour.top
            && (response.is_some() || max_working_time.is_some())
        {
            let message = "`LoadBalancing` cannot have a response or a `maxWorkingTime` in the outermost statechart";
            self.error(node, message, "move the transition into the region of its port");
        }
        SchemaKind::LoadBalancing { response, max_working_time, on_response }
    }
}
