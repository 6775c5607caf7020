//! Automata that synchronise on events: a model per automaton and group.
//!
//! `System` picks the first possible event. In one round each automaton then works out its next values from the present
//! ones, and all take them at once.

mod after;
mod at_bound;
mod automaton;
mod calls;
mod choice;
mod definitions;
mod draft;
mod edges;
mod events;
mod facts;
mod here;
mod indexes;
mod initial;
mod invariants;
mod names;
mod readers;
mod roles;
mod thresholds;
mod updates;
mod variables;
mod view;

use ir::{ComponentId, Time};
use source::Diagnostic;

use super::output::{Output, dotted};
use crate::translate::SharedClasses;
use crate::tree::{Element, Expr, Type, name};
use definitions::Definitions;
use draft::{Draft, Offers};
use facts::Facts;
use here::Here;

pub(super) fn emit(output: &mut Output) {
    let model = output.translator.model;
    let definitions = Definitions::new(model);
    let facts = Facts::new(model, &definitions);
    output.top.add_package(facts.names.locations(&output.translator));
    facts.initial.check(&mut output.translator);

    let (here, mut offers) = (Here::new(&output.translator, &facts, model.root), Offers::default());
    let mut system = Draft::new(&mut output.translator, &here, "", &mut offers);
    fill(&mut system, &mut output.components);
    if facts.events.has_scheduler {
        output.top.add("Event", choice::choose_event(&mut system));
    }
    let mut system = system.class;
    system.documentation.extend(output.translator.heading());
    output.add_system(system);
    add_runtime(output, &facts);
}

/// Gives a class all that its component holds. Those of the children go into `components`.
fn fill(draft: &mut Draft, components: &mut SharedClasses) {
    let component = &draft.here.model[draft.here.id];
    if let Some(first) = component.io.first() {
        let warning = Diagnostic::warning(first.span, "Modelica output leaves out print and SVG declarations");
        draft.translator.report(warning.with_hint("`transform -t remove-io-decls` removes them"));
    }
    let jumping = variables::declare(draft);
    let switching = variables::switching(draft);
    let urgent = automaton::declare(draft, &jumping);
    let expired = invariants::declare(draft);
    draft.translator.declare_watches(&mut draft.class);
    for &child in &component.children {
        ir::deep(|| add_child(draft, components, child));
    }
    for (flag, conditions, paths) in [
        ("_urgent", urgent, &mut draft.offers.urgent),
        ("_expired", expired, &mut draft.offers.expired),
        ("_switching", switching, &mut draft.offers.switching),
    ] {
        if !conditions.is_empty() {
            draft.class.declare(Type::BOOLEAN.declare(flag));
            draft.class.equate(name(flag), Expr::any(conditions));
            paths.push(name(dotted(draft.path, flag)));
        }
    }
}

fn add_child(parent: &mut Draft, components: &mut SharedClasses, child: ComponentId) {
    let facts = parent.here.facts;
    let own = facts.names.of_item(child);
    let (path, here) = (dotted(parent.path, own), Here::new(parent.translator, facts, child));
    let mut draft = Draft::new(parent.translator, &here, &path, parent.offers);
    fill(&mut draft, components);

    let (mut class, inputs) = (draft.class, here.into_inputs());
    let mut from_outside = Vec::new();
    if facts.events.has_scheduler {
        from_outside.push(Element::from(choice::scheduler().outer()));
    }
    for (key, input) in &inputs {
        from_outside.push(facts.names.type_of(parent.translator, *key).declare(input).input().into());
    }
    class.public.splice(0..0, from_outside);
    // No two of these classes are equal, since each has its own locations and events. So none is kept to be compared.
    let class_name = components.scope.claim(&path);
    let mut instance = Type::named(components.define(class_name, &class.into())).declare(own);
    for (key, input) in inputs {
        instance = instance.with(&input, parent.here.refer(key));
    }
    parent.class.declare(instance);
}

fn add_runtime(output: &mut Output, facts: &Facts) {
    if facts.events.has_scheduler {
        output.needs_file("Rounds", include_str!("../runtime/Rounds.mo"));
        output.needs_file("Sequencer", include_str!("../runtime/Sequencer.mo"));
        // A sampled guard is often met exactly at a sample, where the solver's error must not decide.
        let value = if facts.model.conventions.time == Time::Stepped { 1e-7 } else { 1e-9 };
        let tolerance = Type::REAL.declare("tolerance").constant(value);
        output.runtime.own.declare(tolerance.described("A changing real that is this close to another equals it"));
    }
    let (threshold, side) = (facts.uses_threshold.get(), facts.uses_side.get());
    if threshold {
        output.needs_file("Threshold", include_str!("../runtime/Threshold.mo"));
    }
    if side {
        output.needs_file("_side", include_str!("../runtime/_side.mo"));
    }
    if threshold || side {
        output.needs_file("_margin", include_str!("../runtime/_margin.mo"));
    }
}
