//! CIF: automata that synchronise on events.
//!
//! An action is looked at only while it is pending. It becomes so when something that it reads is written, or when time
//! changes a threshold that its last test came across. An event whose guards read only strictly continuous
//! variables is therefore found disabled at most once per settling, unless one of its automata moves.

mod attempt;
mod build;
mod pending;

use ir::Time;
use source::{Diagnostic, Span};

use crate::compile::{Compiled, Compiler};
use crate::flow::{Continuum, Rehearsal};
use crate::journal::Journal;
use crate::machine::*;
use crate::run::{Semantics, Stride};
use crate::{Error, Events, Options};
use pending::Pending;

/// The compiled automata. Actions are numbered: the events in the order in which they are tried, then the conditions.
#[derive(Default)]
struct Layout {
    automata: Vec<Automaton>,
    edges: Vec<Edge>,
    events: Vec<Event>,
    conditions: Vec<Condition>,
    has_invariants: bool,
    /// By slot.
    readers: Vec<Vec<Reader>>,
}

struct Automaton {
    slot: Slot,
    /// In the journal.
    first_location: usize,
    /// For each location, the actions that depend on being there.
    actions: Vec<Vec<u32>>,
}

struct Edge {
    site: u32,
    automaton: u32,
    source: u32,
    target: Option<u32>,
    guard: Code,
    updates: Vec<Statement>,
    received: Option<Slot>,
}

/// An event, or one `tau` edge.
#[derive(Default)]
struct Event {
    /// Empty for `tau`.
    name: String,
    /// From the invariants that need or disable something.
    guards: Vec<Code>,
    /// The senders and the receivers of a channel.
    channel: Option<[Vec<Party>; 2]>,
    parties: Vec<Party>,
    /// Stands for a transition without any edge, which an event has if all its parties monitor it.
    site: Option<u32>,
}

/// An automaton's part in an event.
struct Party {
    automaton: Slot,
    monitors: bool,
    /// Ordered by location.
    offers: Vec<Offer>,
}

#[derive(Clone, Copy)]
struct Offer {
    location: u32,
    edge: u32,
    sent: Option<Code>,
}

/// Time passes only while all conditions hold.
struct Condition {
    predicate: Code,
    kind: ConditionKind,
    span: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum ConditionKind {
    Invariant,
    UrgentLocation,
    UrgentEdge,
}

#[derive(Clone, Copy)]
enum Reader {
    Definition(Slot),
    Action(u32),
}

pub struct Network {
    layout: Layout,
    continuum: Continuum,
    pending: Pending,
    /// The conditions that are false.
    violated: Pending,
    /// The events that only an invariant of their target state holds back. Any change may free them.
    blocked: Pending,
    scratch: attempt::Scratch,
}

impl Network {
    pub fn new<'m>(
        mut compiler: Compiler<'m>,
        options: &Options,
        events: Events,
    ) -> Result<(Compiled<'m>, Network), Error> {
        let mut layout = build::layout(&mut compiler)?;
        let mut compiled = compiler.finish(options)?;
        layout.add_definitions(&compiled.machine.program);
        for automaton in &layout.automata {
            compiled.journal.reach(automaton.first_location + compiled.machine.get(automaton.slot) as usize);
        }
        let actions = layout.events.len() + layout.conditions.len();
        let mut network = Network {
            continuum: Continuum::new(&compiled.machine.program, actions, events),
            pending: Pending::new(actions),
            violated: Pending::new(layout.conditions.len()),
            blocked: Pending::new(actions),
            scratch: attempt::Scratch::new(layout.readers.len()),
            layout,
        };
        (0..actions).for_each(|action| network.pending.insert(action));
        Ok((compiled, network))
    }

    pub fn event_count(&self) -> usize {
        self.layout.events.len()
    }

    /// The first event from `first` on that may be enabled.
    pub fn next_candidate(&mut self, first: usize) -> Option<usize> {
        self.pending.next(first).filter(|&action| action < self.layout.events.len())
    }

    /// Makes the transition of the last successful [`Network::attempt`] final.
    pub fn commit(&mut self, event: usize, machine: &Machine, journal: &mut Journal) -> Result<(), Failure> {
        self.scratch.affected.iter().for_each(|&action| self.pending.insert(action as usize));
        self.wake_blocked();
        self.continuum.note_discrete_change();
        let Event { name, site, .. } = &self.layout.events[event];
        if let Some(site) = site.filter(|_| self.attempted_site().is_none()) {
            return journal.fire(machine.time(), site, format_args!(""));
        }
        for (index, edge) in self.scratch.taken().map(|offer| &self.layout.edges[offer.edge as usize]).enumerate() {
            let first_location = self.layout.automata[edge.automaton as usize].first_location;
            journal.reach(first_location + edge.target.unwrap_or(edge.source) as usize);
            match index {
                0 if name.is_empty() => journal.fire(machine.time(), edge.site, format_args!(""))?,
                0 => journal.fire(machine.time(), edge.site, format_args!(" on {name}"))?,
                _ => journal.join(edge.site, format_args!("")),
            }
        }
        Ok(())
    }

    /// An edge of the last successful [`Network::attempt`].
    pub fn attempted_site(&self) -> Option<u32> {
        self.scratch.taken().next().map(|offer| self.layout.edges[offer.edge as usize].site)
    }

    fn wake_blocked(&mut self) {
        while let Some(event) = self.blocked.next(0) {
            self.blocked.remove(event);
            self.pending.insert(event);
        }
    }

    /// If the last step has ended just beyond the bound of an invariant such as `x <= 3`, the settling takes the state
    /// to be on that bound, so that `x > 3` offers no way out.
    fn forgive_overshoot(&self, machine: &mut Machine) {
        let first = self.layout.events.len();
        for action in self.pending.members(first) {
            let Condition { predicate, kind, .. } = self.layout.conditions[action - first];
            // The next step reports the errors.
            if kind == ConditionKind::Invariant && matches!(machine.holds(predicate), Ok(false)) {
                machine.forgive_overshoot(true);
                if matches!(machine.holds(predicate), Ok(true)) {
                    return;
                }
                machine.forgive_overshoot(false);
            }
        }
    }

    fn review_conditions(&mut self, machine: &mut Machine) -> Result<(), Failure> {
        let first = self.layout.events.len();
        let mut next = first;
        while let Some(action) = self.pending.next(next) {
            next = action;
            machine.start_recording();
            let holds = machine.holds(self.layout.conditions[action - first].predicate);
            self.continuum.watch(machine, action);
            self.pending.remove(action);
            if holds? { self.violated.remove(action - first) } else { self.violated.insert(action - first) }
        }
        Ok(())
    }
}

impl Semantics for Network {
    fn settle(&mut self, machine: &mut Machine, journal: &mut Journal) -> Result<bool, Failure> {
        let firings = journal.firings;
        while let Some(event) = self.next_candidate(0) {
            if self.attempt(event, machine, &mut |_| true)? {
                self.commit(event, machine, journal)?;
            }
        }
        Ok(journal.firings > firings)
    }

    fn advance(&mut self, machine: &mut Machine, stride: Stride) -> Result<Option<Diagnostic>, Failure> {
        machine.forgive_overshoot(false);
        self.review_conditions(machine)?;
        if let Some(Condition { kind, span, .. }) = self.violated.next(0).map(|index| &self.layout.conditions[index]) {
            let obstacle = match kind {
                ConditionKind::Invariant => "this invariant lets no more time pass",
                ConditionKind::UrgentLocation => "this location is urgent",
                ConditionKind::UrgentEdge => "this edge is urgent",
            };
            return Ok(Some(Diagnostic::note(*span, format!("no transition is possible, and {obstacle}"))));
        }
        let mut rehearse = |machine: &mut Machine| {
            self.blocked.members(0).for_each(|event| self.scratch.rehearse(&self.layout, event, machine));
        };
        let rehearsal: Rehearsal = if self.blocked.next(0).is_some() { Some(&mut rehearse) } else { None };
        self.continuum.advance(machine, stride, rehearsal, |action| self.pending.insert(action))?;
        self.wake_blocked();
        if self.layout.has_invariants && self.continuum.locates_events() {
            self.forgive_overshoot(machine);
        }
        Ok(None)
    }

    fn settles_at_end(&self, machine: &Machine) -> bool {
        machine.model().conventions.settles_at_end
    }

    fn default_times(&self, machine: &Machine) -> (f64, f64) {
        match machine.model() {
            model if model.conventions.time == Time::Stepped => (model.time_step(), model.end_time()),
            _ => crate::run::DEFAULT_TIMES,
        }
    }

    fn as_network(&mut self) -> Option<&mut Network> {
        Some(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Run;

    #[test]
    fn a_guard_is_evaluated_again_only_if_what_it_reads_is_assigned() {
        let text = "cont strict der 1.0; alg real twice = 2 * p.reset;
            automaton p: cont reset der 1.0; location: initial;
              edge when strict >= 5;
              edge when twice >= 5;
              edge when reset = 0.0 do reset := 1.0;
            end";
        let mut sources = source::Sources::default();
        let file = sources.add_text("a.cif", text);
        let model = read_cif::read(&mut sources, file, &mut source::Diagnostics::default()).unwrap();
        let Run { mut semantics, mut machine, mut journal, .. } = Run::new(&model, &Options::default()).unwrap();
        let network = semantics.as_network().unwrap();
        let enabled = [0, 1, 2].map(|edge| network.attempt(edge, &mut machine, &mut |_| true).unwrap());
        assert_eq!(enabled, [false, false, true]);
        network.commit(2, &machine, &mut journal).unwrap();
        assert_eq!(network.next_candidate(0), Some(1));
    }
}
