//! Events that are listed twice, or that can never happen.

use ir::*;
use rustc_hash::FxHashSet;

use super::Linter;
use crate::system::{Placed, System};

impl<'m> Linter<'m> {
    pub(super) fn events(&mut self, system: &System<'m>) {
        let model = self.model;
        let mut in_some_alphabet = FxHashSet::default();
        for (placed, automaton) in system.automata() {
            in_some_alphabet.extend(self.automaton_events(system, placed, automaton));
        }
        for &(frame, id) in &system.components {
            let in_locations = model[id].locations().iter().flat_map(|&location| &model[location].invariants);
            for invariant in model[id].invariants.iter().chain(in_locations) {
                if let InvariantKind::Needs(event) | InvariantKind::Disables(event) = invariant.kind
                    && let Some(unused) = system.resolve((frame, event)).filter(|it| !in_some_alphabet.contains(it))
                {
                    let message = format!("no automaton has `{}` in its alphabet", system.name(unused));
                    self.warn(model[event].span, message, "the event never happens, so the invariant has no effect");
                }
            }
            model[id].io.iter().for_each(|io| self.print_filters(system, (frame, io)));
        }
    }

    /// Gives the events that the automaton uses in any way.
    fn automaton_events(
        &mut self,
        system: &System<'m>,
        (frame, id): Placed<ComponentId>,
        automaton: &'m Automaton,
    ) -> FxHashSet<Placed<Item>> {
        let mut used = FxHashSet::default();
        for edge in system.edges(automaton) {
            let events = edge.events.iter().filter(|it| !matches!(it.communication, Communication::Send(Some(_))));
            self.repeats(system, events.filter_map(|it| Some((frame, it.event?))));
            used.extend(edge.events.iter().filter_map(|it| system.resolve((frame, it.event?))));
        }
        let listed =
            |list: &'m Option<EventList>| list.iter().flat_map(|list| &list.events).map(move |&event| (frame, event));
        self.repeats(system, listed(&automaton.alphabet));
        self.repeats(system, listed(&automaton.monitors));
        let monitored: FxHashSet<_> = listed(&automaton.monitors).filter_map(|event| system.resolve(event)).collect();
        let monitors_all = automaton.monitors.is_some() && monitored.is_empty();
        for reference in listed(&automaton.alphabet) {
            if let Some(event) = system.resolve(reference).filter(|&event| used.insert(event))
                && !monitors_all
                && !monitored.contains(&event)
            {
                let message =
                    format!("`{}` is on no edge of `{}`", system.name(event), system.name((frame, id.into())));
                self.warn(
                    self.model[reference.1].span,
                    message,
                    "being in the alphabet, it is blocked for all automata",
                );
            }
        }
        used
    }

    fn repeats(&mut self, system: &System, references: impl Iterator<Item = Placed<ExprId>>) {
        let mut seen = FxHashSet::default();
        for reference in references {
            if let Some(event) = system.resolve(reference).filter(|&event| !seen.insert(event)) {
                self.warn(
                    self.model[reference.1].span,
                    format!("`{}` is listed twice", system.name(event)),
                    "remove one",
                );
            }
        }
    }

    fn print_filters(&mut self, system: &System, (frame, io): Placed<&IoDecl>) {
        let IoKind::Print { filters, .. } = &io.kind else { return };
        let events = filters
            .iter()
            .filter_map(|filter| if let PrintFor::Event(event) = filter { Some((frame, *event)) } else { None });
        self.repeats(system, events.clone());
        let count = |wanted: PrintFor| filters.iter().filter(|&&filter| filter == wanted).count();
        let repeats_keyword =
            [PrintFor::Time, PrintFor::Initial, PrintFor::Final].into_iter().any(|keyword| count(keyword) > 1);
        if repeats_keyword || count(PrintFor::AnyEvent) + events.take(1).count() > 1 {
            self.warn(
                io.span,
                "a filter after `for` adds nothing to the others",
                "list each once; `event` covers all events",
            );
        }
    }
}
