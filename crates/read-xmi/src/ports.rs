//! The ports of component types and the roles of protocols.

use ir::*;
use rustc_hash::FxHashSet;

use crate::definitions::port_elements;
use crate::reader::{Reader, is_chart};
use crate::xml::Node;

const OVERFLOW: [(&str, Overflow); 4] = [
    ("discard incoming message", Overflow::DiscardIncoming),
    ("discard oldest message in buffer", Overflow::DiscardOldest),
    ("displace oldest message in buffer", Overflow::DiscardOldest),
    ("never happens", Overflow::NeverHappens),
];

fn is_signal(port: Node) -> bool {
    port.class().ends_with("ContinuousPort") || port.class().ends_with("HybridPort")
}

impl<'d> Reader<'d, '_> {
    /// Types, messages and values follow in [`Reader::complete_ports`].
    pub fn declare_port(&mut self, node: Node<'d>, definition: ComponentId) {
        let header = self.header(node, definition);
        let kind = if is_signal(node) {
            let variable = Variable { header: header.clone(), ty: TypeId::REAL, kind: VariableKind::Input };
            let output = self.literal_of(node, "kind", &[("IN", false), ("OUT", true)]);
            let variable = self.model.variables.alloc(variable);
            self.model[definition].declarations.push(variable.into());
            PortKind::Signal(SignalPort { output, variable, sampling: None, initial: None })
        } else {
            let upper = node.child("cardinality").and_then(|cardinality| cardinality.child("upperBound"));
            let has_many = upper.is_some_and(|upper| self.natural(upper).is_none_or(|most| most > 1));
            let has_subrole = ["subroleBehavior", "coordinatorBehavior", "adaptationBehavior"].map(|it| node.peek(it));
            let multi = has_many || has_subrole.iter().any(Option::is_some);
            PortKind::Discrete(DiscretePort { multi, ..DiscretePort::default() })
        };
        let port = self.model.ports.alloc(Port { header, kind, instance_of: None, sub_ports: Vec::new() });
        self.model[definition].ports.push(port);
        self.items.insert(node, port.into());
    }

    pub fn complete_ports(&mut self, node: Node<'d>, definition: ComponentId) {
        for (element, port) in port_elements(node).zip(self.model[definition].ports.clone()) {
            match self.model[port].signal() {
                Some(signal) => self.complete_signal(element, port, signal.clone()),
                None => self.complete_discrete(element, port),
            }
        }
    }

    fn complete_signal(&mut self, node: Node<'d>, port: PortId, mut signal: SignalPort) {
        let ty = self.value_type(node, "dataType");
        self.remark_type(signal.variable, node, "dataType");
        let initial = node.child("initializeExpression").map(|value| self.value(value, ty));
        let is_hybrid = node.class().ends_with("HybridPort");
        let in_software = self.model[self.model.component_of(port)].role == Role::Software;
        if is_hybrid && !in_software {
            self.warn(node, "only a software component samples, so it is read as a continuous port");
        }
        let kind = if is_hybrid && in_software {
            signal.sampling = Some(self.period(node, "samplingInterval", "sampling interval"));
            VariableKind::Discrete(initial.map_or(InitialValue::Default, |value| InitialValue::OneOf(vec![value])))
        } else {
            signal.initial = initial;
            if signal.output { VariableKind::Algebraic(None) } else { VariableKind::Input }
        };
        (self.model[signal.variable].ty, self.model[signal.variable].kind) = (ty, kind);
        self.model[port].kind = PortKind::Signal(signal);
    }

    fn complete_discrete(&mut self, node: Node<'d>, port: PortId) {
        let role = node.peek("refinedRole");
        if role.is_none() && node.links("refinedRole").next().is_some() {
            self.warn(node, "the role that it refines is not in the file, so the delay of its protocol is unknown");
        }
        self.roles.extend(role.map(|role| (port, role)));
        if let Some(role) = role.and_then(|role| self.item(role)) {
            self.remark(port, Remark::Refines(role));
        }
        self.remark_cardinality(port, node, self.is_multi(port));
        for message in self.messages(node, "senderMessageTypes") {
            self.list_message(port, message, false, node);
        }
        let receives = self.messages(node, "receiverMessageTypes");
        let holder = role.filter(|_| node.child("receiverMessageBuffer").is_none() && !receives.is_empty());
        for buffer in holder.unwrap_or(node).children("receiverMessageBuffer") {
            self.buffer(buffer, port);
        }
        let in_software = self.model[self.model.component_of(port)].role == Role::Software;
        for message in receives {
            if self.list_message(port, message, true, node) && in_software {
                let name = self.model.name(message);
                self.warn(node, format!("no buffer holds `{name}`, so it gets one of its own, without a bound"));
            }
        }
    }

    fn buffer(&mut self, node: Node<'d>, port: PortId) {
        let mut listed = FxHashSet::default();
        let mut messages = self.messages(node, "messageType");
        messages.retain(|&message| {
            let is_first = listed.insert(message);
            let is_new = self.port_messages.insert((port, message, true));
            if is_first && !is_new {
                self.warn(node, format!("two buffers hold `{}`, so the first is used", self.model.name(message)));
            }
            is_new
        });
        if messages.is_empty() {
            return;
        }
        let size = match node.child("bufferSize").map(|size| self.natural(size)) {
            None => {
                self.warn(node, "a buffer has no size, so it has no bound");
                None
            }
            Some(Some(0)) => {
                self.warn(node, "a buffer of size 0 could deliver nothing, so it is read with size 1");
                Some(1)
            }
            Some(size) => size.and_then(|size| i32::try_from(size).ok()).map(i32::unsigned_abs),
        };
        let overflow = self.literal_of(node, "bufferOverflowAvoidanceStrategy", &OVERFLOW);
        let name = self.claim(port.into(), node.text("name").unwrap_or("buffer"), "buffer");
        self.add_buffer(port, Buffer { name, messages, size, overflow, span: node.span() });
    }

    fn add_buffer(&mut self, port: PortId, buffer: Buffer) {
        if let PortKind::Discrete(discrete) = &mut self.model[port].kind {
            discrete.receives.extend(&buffer.messages);
            discrete.buffers.push(buffer);
        }
    }

    /// Lets `port` send or receive `message`; false if it already does.
    pub fn list_message(&mut self, port: PortId, message: MessageId, receives: bool, cause: Node<'d>) -> bool {
        if !self.port_messages.insert((port, message, receives)) {
            return false;
        }
        if receives {
            let name = self.claim(port.into(), &format!("{}_buffer", self.model.name(message)), "buffer");
            let (messages, overflow) = (vec![message], Overflow::DiscardIncoming);
            self.add_buffer(port, Buffer { name, messages, size: None, overflow, span: cause.span() });
        } else if let PortKind::Discrete(discrete) = &mut self.model[port].kind {
            discrete.sends.push(message);
        }
        true
    }

    pub fn is_multi(&self, port: PortId) -> bool {
        self.model[port].discrete().is_some_and(|port| port.multi)
    }

    /// The `behavior` of a component, port or role, from either end of the reference.
    pub fn chart_of(&mut self, node: Node<'d>) -> Option<Node<'d>> {
        let chart = self.target(node, "behavior").or_else(|| self.charts_of.get(&node).copied())?;
        if !is_chart(chart) {
            self.wrong_kind(node, "behavior", "a statechart");
            return None;
        }
        Some(chart)
    }

    /// The statechart of a port, then that of its subrole.
    pub fn port_charts(&mut self, node: Node<'d>) -> Vec<(Node<'d>, RegionBinding)> {
        let Some(port) = self.item(node).filter(|_| !is_signal(node)) else { return Vec::new() };
        let behaviour = self.chart_of(node);
        let mut chart = |features: &[&'d str]| {
            features.iter().find_map(|feature| self.target(node, feature)).filter(|&chart| is_chart(chart))
        };
        let coordinator = chart(&["coordinatorBehavior", "adaptationBehavior"]);
        let enclosing = chart(&["roleAndAdaptationBehavior", "roleAndcoordinatorBehavior"]);
        let (whole, subrole) = match (chart(&["subroleBehavior"]), behaviour, coordinator) {
            (Some(subrole), ..) => (enclosing.or(behaviour), Some(subrole)),
            (None, Some(whole), Some(coordinator)) if whole.contains(coordinator) => (behaviour, sibling(coordinator)),
            // In the old form, `behavior` is the subrole.
            (None, Some(subrole), Some(_)) => (enclosing.or_else(|| chart_around(subrole)), behaviour),
            (None, ..) if enclosing.is_some() && enclosing != behaviour => (enclosing, behaviour),
            (None, ..) => (behaviour, None),
        };
        let subrole = subrole.filter(|_| self.is_multi(port));
        let whole = whole.filter(|_| whole != subrole).map(|chart| (chart, RegionBinding::PerPort(port)));
        whole.into_iter().chain(subrole.map(|chart| (chart, RegionBinding::PerSubPort(port)))).collect()
    }
}

fn chart_around(region: Node<'_>) -> Option<Node<'_>> {
    region.ancestry().skip(1).find(|&node| is_chart(node))
}

/// The other region of a state that has two.
fn sibling(region: Node<'_>) -> Option<Node<'_>> {
    let regions = region.parent()?.parent()?.children("embeddedRegions");
    let mut others = regions.filter_map(|it| it.child("embeddedStatechart")).filter(|&other| other != region);
    others.next().filter(|_| others.next().is_none())
}
