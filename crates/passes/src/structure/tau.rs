//! ```text
//! edge when x > 1 goto l2;  ->  event tau_;
//!                               edge tau_ when x > 1 goto l2;
//! ```

use ir::{Communication, ComponentId, Edge, EdgeEvent, Model};
use source::{Diagnostic, Failed};

use super::common::{Names, OTHER_LANGUAGES, edges};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-tau-event",
    contract: include_str!("../../../../specs/passes/elim-tau-event.md"),
    refuses: OTHER_LANGUAGES,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    for automaton in model.automata() {
        if edges(model, automaton).any(has_tau) {
            name_tau(model, automaton, context);
        }
    }
    Ok(())
}

pub fn has_tau(edge: &Edge) -> bool {
    edge.events.is_empty() || edge.events.iter().any(|it| it.event.is_none())
}

fn name_tau(model: &mut Model, automaton: ComponentId, context: &mut Context) {
    let span = model[automaton].header.span;
    let name = Names::in_scope(model, automaton).claim(model, "tau_", span, context);
    let event = model.add_event(automaton, name, span);
    let reference = model.reference(event, span);
    for location in model[automaton].locations().to_vec() {
        for edge in &mut model[location].edges {
            if edge.events.is_empty() {
                edge.events.push(EdgeEvent { event: None, communication: Communication::Synchronise, span: edge.span });
            }
            edge.events.iter_mut().for_each(|it| it.event = it.event.or(Some(reference)));
        }
    }
    let Some(automaton) = model[automaton].automaton_mut() else { return };
    automaton.alphabet.iter_mut().for_each(|alphabet| alphabet.events.push(reference));
    if let Some(monitors) = automaton.monitors.as_ref().filter(|monitors| monitors.events.is_empty()) {
        let warning = Diagnostic::warning(monitors.span, "this now monitors the event that replaces `tau` as well");
        context.diagnostics.push(warning.with_hint("list the monitored events, or run `elim-monitors` first"));
    }
}
