//! Ports, connectors and messages of statechart models.

use source::Span;

use crate::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub header: Header,
    /// A port instance repeats the kind of its type, with a variable of its own, so that it can be used alone.
    pub kind: PortKind,
    /// For a port of an instance, and for its sub-ports: the port of the definition.
    pub instance_of: Option<PortId>,
    /// The sub-ports of a multi-port instance, first to last. Connectors end at these.
    pub sub_ports: Vec<PortId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PortKind {
    Discrete(DiscretePort),
    Signal(SignalPort),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DiscretePort {
    pub sends: Vec<MessageId>,
    pub receives: Vec<MessageId>,
    /// Each received message is in exactly one buffer. Each sub-port has buffers of its own.
    pub buffers: Vec<Buffer>,
    /// True for a multi-port and its instances, false for their sub-ports.
    pub multi: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Buffer {
    pub name: Symbol,
    pub messages: Vec<MessageId>,
    /// `None` is unbounded.
    pub size: Option<u32>,
    pub overflow: Overflow,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    DiscardIncoming,
    DiscardOldest,
    /// The modeller assumes that the buffer never overflows; a run in which it does is an error.
    NeverHappens,
}

/// A continuous port, or with `sampling` a hybrid port.
#[derive(Clone, Debug, PartialEq)]
pub struct SignalPort {
    pub output: bool,
    /// A declaration of the port's component, with the port's name.
    /// Of a hybrid port it is the discrete variable that the statechart reads or writes.
    pub variable: VariableId,
    pub sampling: Option<ExprId>,
    /// Of a continuous port. A hybrid port's is that of its variable.
    pub initial: Option<ExprId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Connector {
    /// An assembly joins two children. A delegation joins a port of this component, the first end, to a child's.
    pub delegation: bool,
    pub ends: [PortId; 2],
    pub delay: TimeBounds,
    pub may_lose: bool,
    pub span: Span,
}

/// A message type. An expression that refers to a parameter reads that argument of the transition's trigger.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub header: Header,
    pub parameters: Vec<VariableId>,
    /// The variables that the reader adds to keep an argument for code away from the trigger. Copies are not listed.
    pub keepers: Vec<VariableId>,
}

impl Port {
    pub fn discrete(&self) -> Option<&DiscretePort> {
        if let PortKind::Discrete(port) = &self.kind { Some(port) } else { None }
    }

    pub fn signal(&self) -> Option<&SignalPort> {
        if let PortKind::Signal(port) = &self.kind { Some(port) } else { None }
    }
}

impl Model {
    /// Whether a connector of `owner` gives `port` its value; `None` unless it is a signal port.
    pub fn is_signal_sink(&self, port: PortId, owner: ComponentId) -> Option<bool> {
        Some(self[port].signal()?.output == (self.component_of(port) == owner))
    }

    /// The port that gives its value through `connector`, and the one that gets it; `None` if it carries messages.
    pub fn signal_ends(&self, connector: &Connector) -> Option<[PortId; 2]> {
        let [first, second] = connector.ends;
        Some(if self[first].signal()?.output == connector.delegation { [second, first] } else { [first, second] })
    }
}

uses_in_fields!(Port: header, kind, instance_of; sub_ports);
uses_in_variants!(PortKind: Self::Discrete(port) => [port], Self::Signal(port) => [port],);
uses_in_fields!(DiscretePort: sends, receives, buffers; multi);
uses_in_fields!(Buffer: messages; name, size, overflow, span);
uses_in_fields!(SignalPort: variable, sampling, initial; output);
uses_in_fields!(Connector: ends, delay; delegation, may_lose, span);
uses_in_fields!(Message: header; parameters, keepers);
