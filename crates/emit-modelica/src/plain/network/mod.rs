//! Automata that synchronise on events: a model per automaton and group.
//!
//! `System` picks the first possible event. In one round each automaton then works out its next values from the present
//! ones, and all take them at once.

mod automaton;
mod calls;
mod events;
mod indexes;
mod initial;
mod invariants;
mod references;
mod tolerance;
mod updates;
mod variables;

use ir::{ComponentId, Language, VariableId};
use rustc_hash::FxHashMap;
use source::Diagnostic;

use super::declare::{self, dotted};
use super::{Output, Sections, package};
use crate::Member;
use crate::syntax::{Code, Lines, Scope, real};
use events::Events;
use initial::Initial;
use invariants::Invariants;
use references::{Here, Key, Names};
use tolerance::Timed;
use variables::{Definitions, Jumping};

/// What is known about the whole model before any component is printed.
struct Network<'a> {
    names: Names,
    events: Events,
    definitions: &'a Definitions,
    timed: Timed,
    invariants: Invariants<'a>,
    initial: Initial<'a>,
}

/// A component while it is printed.
struct Part<'p, 'a> {
    output: &'p mut Output<'a>,
    network: &'p Network<'p>,
    here: &'p Here<'p>,
    id: ComponentId,
    path: &'p str,
    text: Sections,
    /// What the component contributes to the choice of an event.
    offers: &'p mut events::Offers,
    /// Conditions under which no time may pass.
    urgent: Vec<Code>,
    jumping: FxHashMap<VariableId, Jumping>,
}

pub(super) fn emit(output: &mut Output) {
    let model = output.printer.model;
    let (names, events) = (Names::new(model), Events::new(model));
    names.declare_locations(output);
    let definitions = &variables::definitions(model);
    let (timed, invariants) = (tolerance::timed(model, definitions), Invariants::new(model, definitions));
    let network = Network { names, events, definitions, timed, invariants, initial: Initial::new(model, definitions) };
    network.initial.check(&mut output.printer);
    let (mut text, _) = component(output, &network, model.root, "", &mut events::Offers::default());
    let has_end = model.language == Language::Acumen;
    text.annotation = has_end.then(|| format!("experiment(StopTime = {})", real(model.end_time())));
    output.add_system("", &text);
}

/// The text of a component, and the inputs that the model around it has to give it.
fn component(
    output: &mut Output,
    network: &Network,
    id: ComponentId,
    path: &str,
    offers: &mut events::Offers,
) -> (Sections, Vec<(Key, String)>) {
    let model = output.printer.model;
    let here = Here::new(model, network, id);
    let (text, urgent, jumping) = Default::default();
    let mut part = Part { output, network, here: &here, id, path, text, offers, urgent, jumping };
    if let Some(first) = model[id].io.first() {
        let warning = Diagnostic::warning(first.span, "Modelica output leaves out print and SVG declarations");
        part.output.printer.report(warning.with_hint("`transform -t remove-io-decls` removes them"));
    }
    part.variables();
    part.automaton();
    part.invariants();
    model[id].children.iter().for_each(|&child| part.child(child));
    if !part.urgent.is_empty() {
        let urgent = std::mem::take(&mut part.urgent);
        part.text.public.line("Boolean _urgent;");
        declare::any(&mut part.text.equations, "_urgent =", urgent);
        part.offers.urgent.push(dotted(path, "_urgent"));
    }
    if id == model.root {
        part.choose_event();
    }
    let mut text = part.text;
    let inputs = here.into_inputs();
    let mut public = Lines::default();
    if id != model.root && network.events.has_scheduler {
        public.line("outer Runtime.Sequencer scheduler;");
    }
    for (key, name) in &inputs {
        public.line(format_args!("input {};", network.names.type_of(&mut output.printer, *key).declare(name)));
    }
    public.append(&text.public);
    text.public = public;
    (text, inputs)
}

impl Part<'_, '_> {
    fn child(&mut self, child: ComponentId) {
        let name = &self.network.names.items[&child.into()];
        let path = dotted(self.path, name);
        let (text, inputs) = ir::deep(|| component(self.output, self.network, child, &path, self.offers));
        let comment = self.output.printer.comment_of(child);
        let class = self.output.add_component("model", &path, &comment, &text);
        if inputs.is_empty() {
            return self.text.public.line(format_args!("{class} {name};"));
        }
        let bindings: Vec<String> =
            inputs.iter().map(|(key, input)| format!("{input} = {}", self.here.refer(*key))).collect();
        self.text.public.list(format_args!("{class} {name}("), &bindings, ");");
    }
}

impl Names {
    /// Adds the package `Locations`, with an enumeration for each automaton that has named locations.
    fn declare_locations(&self, output: &mut Output) {
        let model = output.printer.model;
        let mut types = package("Locations", "The locations of each automaton");
        for automaton in model.automata() {
            let Some(class) = self.enumerations.get(&automaton) else { continue };
            let literal = |&id: &ir::LocationId| declare::state_literal(&output.printer, id, &self.items[&id.into()]);
            let mut text = Lines::default();
            declare::enumeration(&mut text, class, model[automaton].locations().iter().map(literal));
            types.members.push(Member::class(class, &text.into_text()));
        }
        output.members.extend(Some(types).filter(|types| !types.members.is_empty()).map(Member::Package));
    }
}

/// The names within the model of a component.
fn scope() -> Scope {
    declare::scope().with(&["Edge"])
}
