//! The connectors of a component: one per signal port, and one per direction of a discrete port.

use ir::{ComponentId, PortId, PortKind};

use super::System;
use crate::syntax::{Scope, TypeText};

#[derive(Clone, PartialEq)]
pub enum Carries {
    Signal(TypeText),
    Messages,
}

pub struct Terminal {
    pub port: PortId,
    pub name: String,
    pub output: bool,
    pub carries: Carries,
    /// The type and the name, as in a declaration.
    pub declaration: String,
}

const SENT: &[&str] = &[
    "Real count \"How many messages the port has sent\"",
    "Real latest[WIDTH]",
    "Real previous[WIDTH] \"One firing can send two\"",
];
const DELIVERY: &[&str] = &["Real arrival \"When the next message is due\"", "Real message[WIDTH]"];
const ICON: &str = "annotation(Icon(graphics = {Polygon(points = {{-100, 100}, {100, 100}, {0, -100}, {-100, 100}}, \
                    fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid)}))";

impl System<'_, '_> {
    /// The connectors of a structured or software instance.
    pub(super) fn terminals(&mut self, id: ComponentId, scope: &mut Scope) -> Vec<Terminal> {
        let model = self.output.printer.model;
        let is_software = model[id].role == ir::Role::Software;
        let mut terminals = Vec::new();
        for port in model[id].ports.iter().flat_map(|&port| model.all_in::<PortId>(port)) {
            let name = model.name(port);
            match &model[port].kind {
                // The statechart's variable has the name of the port.
                PortKind::Signal(_) if is_software => {
                    terminals.extend(self.signal_terminal(port, scope.claim(&format!("{name}_port"))));
                }
                PortKind::Signal(_) => terminals.extend(self.signal_terminal(port, scope.claim(name))),
                PortKind::Discrete(discrete) if discrete.multi => {}
                PortKind::Discrete(_) if self.messages.is_empty() => {}
                PortKind::Discrete(discrete) => {
                    for (output, suffix, types) in [(true, "out", &discrete.sends), (false, "in", &discrete.receives)] {
                        if !types.is_empty() {
                            let name = scope.claim(&format!("{name}_{suffix}"));
                            let class = self.message_connector(output, output);
                            let declaration = format!("{class} {name}");
                            terminals.push(Terminal { port, name, output, carries: Carries::Messages, declaration });
                        }
                    }
                }
            }
        }
        terminals
    }

    pub(super) fn signal_terminal(&mut self, port: PortId, name: String) -> Option<Terminal> {
        let model = self.output.printer.model;
        let signal = model[port].signal()?;
        let ty = self.output.printer.type_text(model[signal.variable].ty, model[port].header.span);
        let (suffix, causality) = direction(signal.output);
        let class = format!("{}{suffix}", ty.class);
        self.output.needs(&class, &format!("connector {class} = {causality} {} {ICON};\n", ty.class));
        let declaration = format!("Runtime.{class} {name}{}", ty.dimensions());
        Some(Terminal { port, name, output: signal.output, carries: Carries::Signal(ty), declaration })
    }

    /// The class of a connector between a sender and its link, or else between a link and its receiver.
    pub(super) fn message_connector(&mut self, of_sender: bool, is_output: bool) -> String {
        let (suffix, causality) = direction(is_output);
        let (stem, fields) = if of_sender { ("Sent", SENT) } else { ("Delivery", DELIVERY) };
        let class = format!("{stem}{suffix}");
        let fields: String = fields.iter().map(|field| format!("  {causality} {field};\n")).collect();
        self.output
            .needs(&class, &self.messages.sized(&format!("connector {class}\n{fields}  {ICON};\nend {class};\n")));
        format!("Runtime.{class}")
    }
}

fn direction(output: bool) -> (&'static str, &'static str) {
    if output { ("Output", "output") } else { ("Input", "input") }
}
