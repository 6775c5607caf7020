//! The inside of a structured instance: its parts, and a connection for each direction of each connector.

use ir::{ComponentId, Connector, PortId};
use rustc_hash::{FxHashMap, FxHashSet};
use source::Diagnostic;

use super::diagram::{self, DrawnWire, End, Wire};
use super::ports::{Carries, Terminal};
use super::{Instance, System, links};
use crate::plain::Sections;
use crate::plain::declare::{column, dotted};
use crate::syntax::{Lines, NoVariables, Scope, string};

/// The connectors that can be joined inside one model.
struct Ends<'i> {
    parts: &'i [Instance],
    own: &'i [Terminal],
}

impl Ends<'_> {
    fn all(&self) -> impl Iterator<Item = End> {
        let own = (0..self.own.len()).map(|terminal| End { part: None, terminal });
        let of_parts = self.parts.iter().enumerate().flat_map(|(part, instance)| {
            (0..instance.terminals.len()).map(move |terminal| End { part: Some(part), terminal })
        });
        own.chain(of_parts)
    }

    fn terminal(&self, end: End) -> &Terminal {
        &end.part.map_or(self.own, |part| &self.parts[part].terminals)[end.terminal]
    }

    fn path(&self, end: End) -> String {
        dotted(end.part.map_or("", |part| &self.parts[part].name), &self.terminal(end).name)
    }

    /// Seen from inside, an input of the model gives a value, as the output of a part does.
    fn gives(&self, end: End) -> bool {
        self.terminal(end).output == end.part.is_some()
    }
}

impl System<'_, '_> {
    pub(super) fn wire(
        &mut self,
        id: ComponentId,
        path: &str,
        scope: &mut Scope,
        parts: &[Instance],
        own: &[Terminal],
    ) -> Sections {
        let (model, ends) = (self.output.printer.model, Ends { parts, own });
        let (wires, connectors): (Vec<Wire>, Vec<&Connector>) =
            self.wires(&model[id].connectors, &ends).into_iter().unzip();
        let diagram = diagram::draw(parts, own, &wires);
        let mut sections = Sections { annotation: Some(diagram.class), ..Sections::default() };
        for (terminal, placement) in own.iter().zip(&diagram.terminals) {
            let variable = model[terminal.port].signal().map(|signal| signal.variable);
            let column = variable.map_or(String::new(), |id| column(model, id, &dotted(path, &terminal.name)));
            let (comment, annotation) =
                (self.output.printer.comment_of(terminal.port), diagram::annotate(&column, placement));
            sections.public.line(format_args!("{}{comment}{annotation};", terminal.declaration));
        }
        for (part, placement) in parts.iter().zip(&diagram.parts) {
            sections.public.line(format_args!("{} {} annotation({placement});", part.class, part.name));
        }
        for ((wire, connector), drawn) in wires.iter().zip(connectors).zip(&diagram.wires) {
            let (from, to) = (ends.path(wire.from), ends.path(wire.to));
            match drawn {
                DrawnWire::Direct(_) if ends.terminal(wire.from).carries != ends.terminal(wire.to).carries => {
                    let value = self.converted(&from, ends.terminal(wire.from), ends.terminal(wire.to), connector);
                    sections.equations.line(format_args!("{to} = {value};"));
                }
                DrawnWire::Direct(line) => {
                    sections.equations.line(format_args!("connect({from}, {to}) annotation({line});"))
                }
                DrawnWire::Linked { before, link, after } => {
                    let name = scope.claim(&format!("to_{to}"));
                    self.link(&mut sections, path, &name, connector, ends.terminal(wire.to).port, link);
                    sections.equations.line(format_args!("connect({from}, {name}.sent) annotation({before});"));
                    sections.equations.line(format_args!("connect({name}.delivery, {to}) annotation({after});"));
                }
            }
        }
        let fed: FxHashSet<End> = wires.iter().map(|wire| wire.to).collect();
        for end in ends.all().filter(|&end| !ends.gives(end) && !fed.contains(&end)) {
            self.leave_open(&mut sections.equations, &ends.path(end), ends.terminal(end));
        }
        sections
    }

    fn wires<'c>(&mut self, connectors: &'c [Connector], ends: &Ends) -> Vec<(Wire, &'c Connector)> {
        let mut by_port: FxHashMap<(PortId, bool), End> = FxHashMap::default();
        by_port.extend(ends.all().map(|end| ((ends.terminal(end).port, ends.gives(end)), end)));
        let (mut wires, mut sources) = (Vec::new(), FxHashMap::default());
        for connector in connectors {
            let [a, b] = connector.ends;
            if connector.may_lose {
                let note = Diagnostic::note(connector.span, "this connector may lose messages, but here it loses none");
                self.output.printer.report(note);
            }
            for (from, to) in [(a, b), (b, a)] {
                let (Some(&from), Some(&to)) = (by_port.get(&(from, true)), by_port.get(&(to, false))) else {
                    continue;
                };
                match sources.insert(to, from) {
                    None => {
                        let has_link = !connector.delegation && ends.terminal(from).carries == Carries::Messages;
                        wires.push((Wire { from, to, has_link }, connector));
                    }
                    Some(earlier) if earlier == from => {}
                    Some(_) => {
                        let what = format!(
                            "a second connector into port `{}`",
                            self.output.printer.model.trace_name(ends.terminal(to).port)
                        );
                        self.output.printer.refuse(
                            connector.span,
                            &what,
                            "give each source a port or a sub-port of its own",
                        );
                    }
                }
            }
        }
        wires
    }

    fn link(
        &mut self,
        sections: &mut Sections,
        path: &str,
        name: &str,
        connector: &Connector,
        to: PortId,
        placement: &str,
    ) {
        self.message_connector(true, false);
        self.message_connector(false, true);
        self.output.needs("Link", &self.messages.sized(include_str!("../runtime/Link.mo")));
        let modifiers = links::modifiers(&mut self.output.printer, connector, to);
        let modifier = if modifiers.is_empty() { String::new() } else { format!("({})", modifiers.join(", ")) };
        sections.public.line(format_args!("Runtime.Link {name}{modifier} annotation({placement});"));
        let link = dotted(path, name);
        let advice = string(&format!("Too many messages are under way: raise {link}.capacity."));
        sections.equations.line(format_args!("assert(not {name}.overflowed, {advice});"));
        self.agenda.deliver.push(format!("{link}.delivery.arrival"));
    }

    /// The value of connector `path` for one of another type.
    fn converted(&mut self, path: &str, from: &Terminal, to: &Terminal, connector: &Connector) -> String {
        if let (Carries::Signal(from), Carries::Signal(to)) = (&from.carries, &to.carries)
            && from.sizes.is_empty()
            && to.sizes.is_empty()
        {
            return match (from.class.as_str(), to.class.as_str()) {
                ("Boolean", _) => format!("if {path} then 1 else 0"),
                (_, "Boolean") => format!("abs(sign({path})) > 0.5"),
                (_, "Integer") => format!("integer(div({path}, 1))"),
                _ => path.to_owned(),
            };
        }
        self.output.printer.refuse(
            connector.span,
            "a connector between ports of different types",
            "give both one type",
        );
        String::new()
    }

    /// The equations of a connector that nothing feeds.
    fn leave_open(&mut self, out: &mut Lines, path: &str, terminal: &Terminal) {
        let printer = &mut self.output.printer;
        let (port, width) = (&printer.model[terminal.port], self.messages.width);
        match port.signal() {
            Some(signal) => {
                let value = match signal.initial {
                    Some(initial) => printer.expr(initial, &NoVariables).text,
                    None => printer.default_value(printer.model[signal.variable].ty, port.header.span),
                };
                out.line(format_args!("{path} = {value};"));
            }
            None if terminal.output => {
                out.line(format_args!("{path}.count = 0;"));
                out.line(format_args!("{path}.latest = zeros({width});"));
                out.line(format_args!("{path}.previous = zeros({width});"));
            }
            None => {
                out.line(format_args!("{path}.arrival = Runtime.never;"));
                out.line(format_args!("{path}.message = zeros({width});"));
            }
        }
    }
}
