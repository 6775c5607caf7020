//! ```text
//! monitor e;                           location l:
//! location l:                     ->     edge e when x = 1 goto m;
//!   edge e when x = 1 goto m;            edge e when not(x = 1);
//! ```

use ir::{Communication, Edge, EdgeEvent, EventId, ExprId, LocationId, Model};
use rustc_hash::FxHashMap;
use source::Failed;

use super::common::{DEFINITIONS, Events, edges, events_on, monitored, negations};
use super::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-monitors",
    contract: include_str!("../../../../specs/passes/elim-monitors.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut loops = 0u64;
    for automaton in model.automata() {
        let events = monitored(model, automaton);
        let locations = model[automaton].locations().to_vec();
        loops += size::EDGE * events.len() as u64 * locations.len() as u64;
        for edge in edges(model, automaton).filter(|_| !events.is_empty()) {
            let negations = events_on(model, edge).filter(|(event, _)| events.contains(event)).count() as u64;
            loops += negations * size::of_text(model, &edge.guards);
        }
        context.check_size(loops, "a self loop for each monitored event and location", model[automaton].header.span)?;
        for location in locations.into_iter().filter(|_| !events.is_empty()) {
            add_self_loops(model, location, &events);
        }
        model[automaton].automaton_mut().into_iter().for_each(|automaton| automaton.monitors = None);
    }
    Ok(())
}

fn add_self_loops(model: &mut Model, location: LocationId, monitored: &Events) {
    let mut guards: FxHashMap<EventId, Vec<Vec<ExprId>>> = FxHashMap::default();
    for edge in &model[location].edges {
        let events: Events = events_on(model, edge).map(|(event, _)| event).collect();
        events.intersection(monitored).for_each(|&event| guards.entry(event).or_default().push(edge.guards.clone()));
    }
    let span = model[location].header.span;
    for &event in monitored {
        if let Some(guards) = negations(model, &guards.remove(&event).unwrap_or_default()) {
            let event = EdgeEvent {
                event: Some(model.reference(event, span)),
                communication: Communication::Synchronise,
                span,
            };
            model[location].edges.push(Edge { events: vec![event], guards, span, ..Edge::default() });
        }
    }
}
