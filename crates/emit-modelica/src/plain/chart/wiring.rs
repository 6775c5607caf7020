//! The inside of a structured instance: its parts, and a connection for each direction of each connector.

use ir::{ComponentId, Connector, PortId};
use rustc_hash::{FxHashMap, FxHashSet};
use source::Diagnostic;

use super::drawing::{self, DrawnWire, End, Wire};
use super::links;
use super::runtime::{about_instance, never};
use super::system::{Agenda, Carries, Draft, System, Terminal, pins};
use crate::plain::output::dotted;
use crate::translate::Scope;
use crate::translate::trace::own_column;
use crate::tree::{Class, ClassKind, ClassName, Component, Equation, Expr, Modifier, call, name};

/// An instance, as the model around it sees it.
pub struct Part {
    pub declaration: Component,
    pub terminals: Vec<Terminal>,
    pub agenda: Agenda,
}

/// The connectors that can be joined inside one model.
struct Ends<'i> {
    parts: &'i [Part],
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
        dotted(end.part.map_or("", |part| &self.parts[part].declaration.name), &self.terminal(end).declaration.name)
    }

    /// Seen from inside, an input of the model gives a value, as the output of a part does.
    fn gives(&self, end: End) -> bool {
        self.terminal(end).is_output == end.part.is_some()
    }
}

/// The model of a structured instance or of the configuration, and for the latter the placement of the scheduler.
pub fn draft(
    system: &mut System,
    id: ComponentId,
    mut scope: Scope,
    parts: Vec<Part>,
    own: Vec<Terminal>,
) -> (Draft, Option<Modifier>) {
    let (model, ends, mut agenda) = (system.model, Ends { parts: &parts, own: &own }, Agenda::default());
    let (wires, connectors): (Vec<Wire>, Vec<&Connector>) =
        wires(system, &model[id].connectors, &ends).into_iter().unzip();
    let of_parts: Vec<_> = parts.iter().map(|part| pins(&part.terminals)).collect();
    let diagram = drawing::draw(&of_parts, &pins(&own), &wires, model.configuration == Some(id));
    let mut class = Class { annotation: diagram.class, ..system.output.translator.class_for(ClassKind::Model, id) };
    for (terminal, placement) in own.iter().zip(diagram.terminals) {
        let signal = model[terminal.port].signal();
        let column = signal.and_then(|signal| own_column(model, id, signal.variable, &terminal.declaration.name));
        class.declare(terminal.declaration.clone().annotated(column).annotated([placement]));
    }
    for (part, placement) in parts.iter().zip(diagram.parts) {
        class.declare(part.declaration.clone().annotated([placement]));
    }
    for ((wire, connector), drawn) in wires.iter().zip(connectors).zip(diagram.wires) {
        let (source, target) = (ends.terminal(wire.from), ends.terminal(wire.to));
        let (from, to) = (name(ends.path(wire.from)), name(ends.path(wire.to)));
        match (drawn, &source.carries) {
            (DrawnWire::Linked { before, link, after }, &Carries::Messages(family)) => {
                let own = scope.claim(&format!("to_{}", ends.path(wire.to)));
                let modifiers = links::modifiers(&mut system.output.translator, id, connector, target.port);
                class.declare(system.messages.link(family).declare(&own).modified(modifiers).annotated([link]));
                let advice = about_instance(&format!(".{own} has too many messages under way: raise its capacity."));
                class.equations.push(Equation::Connect(from, name(&own).field("sent"), before));
                class.equations.push(Equation::Connect(name(&own).field("delivery"), to, after));
                class.equations.push(Equation::assert(!name(&own).field("overflowed"), advice));
                agenda.deliver.push(format!("{own}.delivery.arrival"));
            }
            (DrawnWire::Direct(line), carries) if *carries == target.carries => {
                class.equations.push(Equation::Connect(from, to, line));
            }
            _ => class.equate(to, converted(system, from, source, target, connector)),
        }
    }
    let fed: FxHashSet<End> = wires.iter().map(|wire| wire.to).collect();
    for end in ends.all().filter(|&end| !ends.gives(end) && !fed.contains(&end)) {
        leave_open(system, id, &mut class, name(ends.path(end)), ends.terminal(end));
    }
    for part in parts {
        agenda.add_part(&part.declaration.name, part.agenda);
    }
    (Draft { model: class, beside: Vec::new(), terminals: own, agenda }, diagram.scheduler)
}

fn wires<'c>(system: &mut System, connectors: &'c [Connector], ends: &Ends) -> Vec<(Wire, &'c Connector)> {
    let translator = &mut system.output.translator;
    let by_port: FxHashMap<(PortId, bool), End> =
        ends.all().map(|end| ((ends.terminal(end).port, ends.gives(end)), end)).collect();
    let (mut wires, mut sources) = (Vec::new(), FxHashMap::default());
    for connector in connectors {
        let [a, b] = connector.ends;
        if connector.may_lose {
            translator
                .report(Diagnostic::note(connector.span, "this connector may lose messages, but here it loses none"));
        }
        for (from, to) in [(a, b), (b, a)] {
            let (Some(&from), Some(&to)) = (by_port.get(&(from, true)), by_port.get(&(to, false))) else { continue };
            match sources.insert(to, from) {
                None => {
                    let has_link = !connector.delegation && matches!(ends.terminal(from).carries, Carries::Messages(_));
                    wires.push((Wire { from, to, has_link }, connector));
                }
                Some(earlier) if earlier == from => {}
                Some(_) => {
                    let what =
                        format!("a second connector into port `{}`", system.model.trace_name(ends.terminal(to).port));
                    translator.refuse(connector.span, &what, "give each source a port or a sub-port of its own");
                }
            }
        }
    }
    wires
}

/// The `value` of one connector for another of another type.
fn converted(system: &mut System, value: Expr, from: &Terminal, to: &Terminal, connector: &Connector) -> Expr {
    match (&from.carries, &to.carries) {
        (Carries::Signal(from), Carries::Signal(to)) if from.is_scalar() && to.is_scalar() => {
            match (&from.class, &to.class) {
                (ClassName::Boolean, _) => value.then_else(1, 0),
                (_, ClassName::Boolean) => call("abs", [call("sign", [value])]).greater(0.5),
                (_, ClassName::Integer) => call("integer", [call("div", [value, Expr::Int(1)])]),
                _ => value,
            }
        }
        _ => {
            let what = "a connector between ports of different types";
            system.output.translator.refuse(connector.span, what, "give both one type")
        }
    }
}

/// The equations of a connector that nothing feeds.
fn leave_open(system: &mut System, holder: ComponentId, class: &mut Class, connector: Expr, terminal: &Terminal) {
    let translator = &mut system.output.translator;
    if let Some(signal) = system.model[terminal.port].signal() {
        match signal.initial {
            Some(initial) => class.equate(connector, translator.expr_in(holder, initial)),
            None => class.equate(connector, translator.default_of_variable(signal.variable)),
        }
    } else if let Carries::Messages(family) = terminal.carries {
        for field in system.messages.fields(family) {
            class.equate(connector.field(&field.name), &field.default);
        }
        if !terminal.is_output {
            class.equate(connector.field("arrival"), never());
        }
    }
}
