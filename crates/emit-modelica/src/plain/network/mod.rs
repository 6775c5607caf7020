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

use std::cell::Cell;

use ir::{ComponentId, VariableId};
use rustc_hash::FxHashMap;
use source::Diagnostic;

use super::declare::{self, dotted};
use super::{Output, Sections, package};
use crate::package::Member;
use crate::syntax::{Code, Lines, Scope};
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
    uses: RuntimeUses,
}

/// Which parts of `Runtime` the comparisons need.
#[derive(Default)]
struct RuntimeUses {
    threshold: Cell<bool>,
    side: Cell<bool>,
}

impl RuntimeUses {
    fn add_to(&self, output: &mut Output) {
        if self.threshold.get() {
            output.needs("Threshold", include_str!("../runtime/Threshold.mo"));
        }
        if self.side.get() {
            output.needs("_side", include_str!("../runtime/_side.mo"));
        }
        if self.threshold.get() || self.side.get() {
            output.needs("_margin", include_str!("../runtime/_margin.mo"));
        }
    }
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
    /// Conditions under which a state invariant is broken.
    expired: Vec<Code>,
    jumping: FxHashMap<VariableId, Jumping>,
}

pub(super) fn emit(output: &mut Output) {
    let model = output.printer.model;
    let (names, events) = (Names::new(model), Events::new(model));
    names.declare_locations(output);
    let definitions = &variables::definitions(model);
    let (timed, invariants) = (tolerance::timed(model, definitions), Invariants::new(model, definitions));
    let (initial, uses) = (Initial::new(model, definitions), RuntimeUses::default());
    let network = Network { names, events, definitions, timed, invariants, initial, uses };
    network.initial.check(&mut output.printer);
    let (text, _) = component(output, &network, model.root, "", &mut events::Offers::default());
    output.add_system("", text);
    network.uses.add_to(output);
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
    let here = Here::new(&output.printer, network, id);
    let (text, urgent, expired, jumping) = Default::default();
    let mut part = Part { output, network, here: &here, id, path, text, offers, urgent, expired, jumping };
    if let Some(first) = model[id].io.first() {
        let warning = Diagnostic::warning(first.span, "Modelica output leaves out print and SVG declarations");
        part.output.printer.report(warning.with_hint("`transform -t remove-io-decls` removes them"));
    }
    part.variables();
    let mut switching = part.switching();
    part.automaton();
    part.invariants();
    part.output.printer.declare_watches(&mut part.text.protected, &mut part.text.equations);
    model[id].children.iter().for_each(|&child| part.child(child));
    for (name, conditions, paths) in [
        ("_urgent", &mut part.urgent, &mut part.offers.urgent),
        ("_expired", &mut part.expired, &mut part.offers.expired),
        ("_switching", &mut switching, &mut part.offers.switching),
    ] {
        if !conditions.is_empty() {
            part.text.public.line(format_args!("Boolean {name};"));
            declare::any(&mut part.text.equations, &format!("{name} ="), std::mem::take(conditions));
            paths.push(dotted(path, name));
        }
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
