//! How an automaton may use events: within its alphabet, and each in one way.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Span};

use super::{Placed, System};

pub fn check(system: &System, found: &mut Vec<Diagnostic>) {
    let has_channels = system.model.events.values().any(|event| event.ty.is_some());
    for (placed, automaton) in system.automata() {
        let events = system.edges(automaton).flat_map(|edge| &edge.events);
        let communicates =
            has_channels && events.clone().any(|event| event.communication != Communication::Synchronise);
        if communicates || automaton.alphabet.is_some() || automaton.monitors.is_some() {
            check_automaton(system, placed, automaton, found);
        }
    }
}

fn check_automaton<'m>(
    system: &System<'m>,
    (frame, id): Placed<ComponentId>,
    automaton: &'m Automaton,
    found: &mut Vec<Diagnostic>,
) {
    let model = system.model;
    let listed = automaton.alphabet.iter().flat_map(|alphabet| &alphabet.events);
    let on_edges =
        system.edges(automaton).flat_map(|edge| &edge.events).filter_map(|it| Some((it.event?, it.communication)));
    let uses = listed.clone().map(|&event| (event, Communication::Synchronise)).chain(on_edges);
    let uses =
        uses.map(|(event, communication)| Some((system.resolve((frame, event))?, communication, model[event].span)));
    let Some(uses) = uses.collect::<Option<Vec<_>>>() else { return };
    let alphabet_size = automaton.alphabet.as_ref().map_or(uses.len(), |alphabet| alphabet.events.len());
    let synchronised = |uses: &[(Placed<Item>, Communication, Span)]| {
        uses.iter()
            .filter(|it| it.1 == Communication::Synchronise)
            .map(|&(event, _, span)| (event, span))
            .collect::<Vec<_>>()
    };
    let alphabet: FxHashSet<Placed<Item>> = synchronised(&uses[..alphabet_size]).into_iter().map(|it| it.0).collect();
    let monitors = automaton.monitors.iter().flat_map(|monitors| &monitors.events);
    let monitored = monitors.filter_map(|&event| Some((system.resolve((frame, event))?, model[event].span)));
    let name = || system.name((frame, id.into()));
    for (event, span) in
        synchronised(&uses[alphabet_size..]).into_iter().chain(monitored).filter(|it| !alphabet.contains(&it.0))
    {
        let error = Diagnostic::error(span, format!("`{}` is not in the alphabet of `{}`", system.name(event), name()));
        found.push(
            error.with_hint("the alphabet is what `alphabet` lists, or else the events that edges synchronise on"),
        );
    }
    let (mut first_uses, mut reported) = (FxHashMap::default(), FxHashSet::default());
    for (event, communication, span) in uses {
        let (first, first_span) = *first_uses.entry(event).or_insert((verb(communication), span));
        if first != verb(communication) && reported.insert(event) {
            let message =
                format!("`{}` uses `{}` both to {first} and to {}", name(), system.name(event), verb(communication));
            let error =
                Diagnostic::error(model[id].header.span, message).with_hint("an automaton uses each event in one way");
            found.push(error.with_related(first_span, "one use").with_related(span, "the other"));
        }
    }
}

fn verb(communication: Communication) -> &'static str {
    match communication {
        Communication::Synchronise => "synchronise",
        Communication::Send(_) => "send",
        Communication::Receive => "receive",
    }
}
