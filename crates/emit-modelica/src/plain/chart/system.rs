//! What the classes of all instances are made with, and what each tells the model around it.

use ir::{ComponentId, Model, PortId, PortKind, Role};
use rustc_hash::FxHashSet;

use super::icons::{self, Pin};
use super::messages::Messages;
use crate::plain::output::Output;
use crate::translate::{Parts, Scope};
use crate::tree::{Causality, Class, Component, Definition, Element, Type};

pub struct System<'o, 'a> {
    pub model: &'a Model,
    pub output: &'o mut Output<'a>,
    pub messages: Messages,
    pub parts: Parts<'a>,
    /// The ports at which a connector ends.
    pub connected: FxHashSet<PortId>,
}

/// A connector of a model: a signal port, or one direction of a discrete port.
pub struct Terminal {
    pub port: PortId,
    pub is_output: bool,
    pub carries: Carries,
    pub declaration: Component,
}

#[derive(Clone, PartialEq)]
pub enum Carries {
    Signal(Type),
    /// Those of one family.
    Messages(usize),
}

/// The variables that tell the scheduler when there is work, by their paths within an instance.
#[derive(Default)]
pub struct Agenda {
    pub publish: Vec<String>,
    pub fire: Vec<String>,
    pub deliver: Vec<String>,
}

/// The model of an instance, before it is shared and named.
pub struct Draft {
    pub model: Class,
    /// The types and the step function of a statechart.
    pub beside: Vec<Element>,
    pub terminals: Vec<Terminal>,
    pub agenda: Agenda,
}

impl Agenda {
    pub fn add_part(&mut self, part: &str, inner: Agenda) {
        for (own, added) in
            [(&mut self.publish, inner.publish), (&mut self.fire, inner.fire), (&mut self.deliver, inner.deliver)]
        {
            own.extend(added.iter().map(|path| format!("{part}.{path}")));
        }
    }
}

pub fn pins(terminals: &[Terminal]) -> Vec<Pin> {
    let pin = |terminal: &Terminal| Pin {
        name: terminal.declaration.name.to_string(),
        is_output: terminal.is_output,
        carries_messages: matches!(terminal.carries, Carries::Messages(_)),
    };
    terminals.iter().map(pin).collect()
}

impl System<'_, '_> {
    /// The connectors of a structured or software instance.
    pub fn terminals(&mut self, id: ComponentId, scope: &mut Scope) -> Vec<Terminal> {
        let model = self.model;
        let mut terminals = Vec::new();
        for port in model[id].ports.iter().flat_map(|&port| model.all_in::<PortId>(port)) {
            let name = model.name(port);
            match &model[port].kind {
                // The statechart's variable has the name of the port.
                PortKind::Signal(_) if model[id].role == Role::Software => {
                    terminals.extend(self.signal_terminal(port, &scope.claim(&format!("{name}_port"))));
                }
                PortKind::Signal(_) => terminals.extend(self.signal_terminal(port, &scope.claim(name))),
                PortKind::Discrete(discrete) if discrete.multi => {}
                PortKind::Discrete(_) => {
                    for (is_output, suffix) in [(true, "out"), (false, "in")] {
                        let Some(family) = self.messages.family_of((port, is_output)) else { continue };
                        let class = self.messages.connector(family, is_output, is_output);
                        let declaration = class.declare(scope.claim(&format!("{name}_{suffix}")));
                        let declaration = declaration.described(self.output.translator.comment_of(port));
                        terminals.push(Terminal { port, is_output, carries: Carries::Messages(family), declaration });
                    }
                }
            }
        }
        terminals
    }

    pub fn signal_terminal(&mut self, port: PortId, name: &str) -> Option<Terminal> {
        let signal = self.model[port].signal()?;
        let ty = self.output.translator.type_of_variable(signal.variable);
        let (suffix, causality) =
            if signal.output { ("Output", Causality::Output) } else { ("Input", Causality::Input) };
        let class = format!("{}{suffix}", ty.class.as_str());
        let (scalar, icon) = (Type { sizes: Vec::new(), ..ty.clone() }, icons::connector_layers(signal.output, false));
        self.output.needs(&class, Definition::SignalConnector(causality, scalar, icon));
        let connector = Type { sizes: ty.sizes.clone(), ..Type::named(format!("Runtime.{class}")) };
        let declaration = connector.declare(name).described(self.output.translator.comment_of(port));
        Some(Terminal { port, is_output: signal.output, carries: Carries::Signal(ty), declaration })
    }
}
