//! Tries the transitions of one event.

use std::ops::Range;

use ir::Value;

use super::*;

const MOST_COMBINATIONS: u32 = 1_000_000;

pub(super) struct Scratch {
    /// The offers whose guards hold, and for each party the run of them that it chooses from.
    enabled: Vec<Offer>,
    choices: Vec<Choice>,
    /// The actions that the applied transition may have changed.
    pub affected: Vec<u32>,
    unvisited: Vec<Slot>,
    visited: Vec<u64>,
    visit: u64,
}

struct Choice {
    among: Range<usize>,
    taken: usize,
}

enum Outcome {
    Applied,
    Refused,
    Disabled,
    Blocked,
}

impl Network {
    /// Applies the first transition of `event` that `wanted` accepts, once it is applied. The caller must then commit
    /// it or undo the machine's updates. An event that has no transition stops being pending.
    pub fn attempt(
        &mut self,
        event: usize,
        machine: &mut Machine,
        wanted: &mut dyn FnMut(&mut Machine) -> bool,
    ) -> Result<bool, Failure> {
        machine.start_recording();
        machine.begin_updates();
        let outcome = self.scratch.search(&self.layout, &self.layout.events[event], machine, wanted);
        machine.stop_recording();
        match outcome.inspect_err(|_| machine.undo_updates())? {
            Outcome::Applied => return Ok(true),
            Outcome::Refused => return Ok(false),
            Outcome::Blocked => self.blocked.insert(event),
            Outcome::Disabled => {}
        }
        self.pending.remove(event);
        self.continuum.watch(machine, event);
        Ok(false)
    }
}

impl Scratch {
    pub fn new(slots: usize) -> Scratch {
        let visited = vec![0; slots];
        Scratch {
            enabled: Vec::new(),
            choices: Vec::new(),
            affected: Vec::new(),
            unvisited: Vec::new(),
            visited,
            visit: 0,
        }
    }

    /// The sender comes first, then the receiver.
    pub fn taken(&self) -> impl Iterator<Item = Offer> + '_ {
        self.choices.iter().map(|choice| self.enabled[choice.taken])
    }

    /// Tries all transitions of `event` and takes none, for the machine's fingerprint.
    pub fn rehearse(&mut self, layout: &Layout, event: usize, machine: &mut Machine) {
        machine.begin_updates();
        let outcome = self.search(layout, &layout.events[event], machine, &mut |_| false);
        machine.undo_updates();
        machine.memory.trace(outcome.map_or(-1.0, |outcome| f64::from(outcome as u8)));
    }

    fn search(
        &mut self,
        layout: &Layout,
        event: &Event,
        machine: &mut Machine,
        wanted: &mut dyn FnMut(&mut Machine) -> bool,
    ) -> Result<Outcome, Failure> {
        if !self.gather(layout, event, machine)? {
            return Ok(Outcome::Disabled);
        }
        let mut outcome = Outcome::Blocked;
        for _ in 0..MOST_COMBINATIONS {
            self.apply(layout, machine)?;
            if self.invariants_hold(layout, machine)? {
                if wanted(machine) {
                    return Ok(Outcome::Applied);
                }
                outcome = Outcome::Refused;
            }
            machine.undo_updates();
            if !self.next_combination() {
                return Ok(outcome);
            }
        }
        let span = self
            .taken()
            .next()
            .map_or(Span::NONE, |it| machine.program.info(layout.edges[it.edge as usize].guard).span);
        Err(failure(span, format!("none of the first {MOST_COMBINATIONS} ways to take `{}` is allowed", event.name)))
    }

    /// False if the event is not possible.
    fn gather(&mut self, layout: &Layout, event: &Event, machine: &mut Machine) -> Result<bool, Failure> {
        self.enabled.clear();
        self.choices.clear();
        for &guard in &event.guards {
            if !machine.holds(guard)? {
                return Ok(false);
            }
        }
        let groups = event.channel.iter().flatten().map(Vec::as_slice).chain(event.parties.chunks(1));
        for parties in groups {
            let first = self.enabled.len();
            for party in parties {
                let location = machine.get(party.automaton) as u32;
                let offers = &party.offers[party.offers.partition_point(|offer| offer.location < location)..];
                for &offer in offers.iter().take_while(|offer| offer.location == location) {
                    if machine.holds(layout.edges[offer.edge as usize].guard)? {
                        self.enabled.push(offer);
                    }
                }
            }
            match parties {
                _ if self.enabled.len() > first => {
                    self.choices.push(Choice { among: first..self.enabled.len(), taken: first })
                }
                [party] if party.monitors => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The last party changes its choice first.
    fn next_combination(&mut self) -> bool {
        self.choices.iter_mut().rev().any(|choice| {
            choice.taken = if choice.taken + 1 < choice.among.end { choice.taken + 1 } else { choice.among.start };
            choice.taken != choice.among.start
        })
    }

    fn apply(&mut self, layout: &Layout, machine: &mut Machine) -> Result<(), Failure> {
        machine.begin_updates();
        self.affected.clear();
        let mut sent = None;
        for choice in &self.choices {
            let offer = self.enabled[choice.taken];
            let edge = &layout.edges[offer.edge as usize];
            if let Some((slot, value)) = edge.received.zip(sent.take()) {
                machine.store(slot, value);
            }
            sent = offer.sent.map(|value| machine.value(value)).transpose()?;
            machine.prepare(&edge.updates)?;
            if let Some(target) = edge.target.filter(|&target| target != edge.source) {
                let automaton = &layout.automata[edge.automaton as usize];
                machine.prepare_store(automaton.slot, Value::Int(target.into()));
                self.affected.extend([edge.source, target].iter().flat_map(|&at| &automaton.actions[at as usize]));
            }
        }
        machine.apply_updates()?;
        self.find_readers(layout, machine);
        Ok(())
    }

    fn find_readers(&mut self, layout: &Layout, machine: &Machine) {
        self.visit += 1;
        self.unvisited.extend(machine.updated());
        while let Some(slot) = self.unvisited.pop() {
            if std::mem::replace(&mut self.visited[slot.index()], self.visit) == self.visit {
                continue;
            }
            for &reader in &layout.readers[slot.index()] {
                match reader {
                    Reader::Definition(defined) => self.unvisited.push(defined),
                    Reader::Action(action) => self.affected.push(action),
                }
            }
        }
    }

    fn invariants_hold(&self, layout: &Layout, machine: &mut Machine) -> Result<bool, Failure> {
        for &action in self.affected.iter().take_while(|_| layout.has_invariants) {
            let condition = (action as usize).checked_sub(layout.events.len()).map(|index| &layout.conditions[index]);
            if let Some(&Condition { predicate, kind: ConditionKind::Invariant, .. }) = condition
                && !machine.holds(predicate)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
