//! Compares two runs of CIF transition by transition.
//!
//! Which transition comes first depends on names, which passes change. So each run's first choice must be one that the
//! other can make too, with the same effect, and both go on with that of the run before the passes.

use super::cells::{Likeness, Pairs, Row};
use super::*;
use crate::machine::{Failure, Machine};
use crate::network::Network;
use crate::run::Passage;

/// At one instant, besides [`TRANSITIONS_PER_EDGE`] for each edge.
const MOST_TRANSITIONS: u64 = 10_000;
const TRANSITIONS_PER_EDGE: u64 = 2;
/// After so many transitions at one instant the first event to try is drawn by lot, which reaches more of a model
/// without time.
const PLAIN_TRANSITIONS: u64 = 100;
/// Algebraic variables are compared after each of the first so many transitions, and then whenever the runs rest.
const FULLY_COMPARED: u64 = 1000;

struct Lockstep<'a, 'm> {
    runs: &'a mut [Run<'m>; 2],
    pairs: &'a Pairs<'a>,
    rows: [Row; 2],
    /// The transitions that have followed each other without time passing, and when the last one was.
    burst: (u64, f64),
    /// The event that is tried first.
    turn: usize,
    lots: fastrand::Rng,
}

/// The event of a transition that has been applied but not committed.
type Found = Result<Option<usize>, Failure>;

pub(super) fn compare(runs: &mut [Run; 2], pairs: &Pairs) -> Result<(), Ending> {
    let lots = fastrand::Rng::with_seed(0);
    let mut lockstep = Lockstep { runs, pairs, rows: Default::default(), burst: (0, 0.0), turn: 0, lots };
    lockstep.check_all()?;
    loop {
        while lockstep.step()? {}
        lockstep.turn = 0;
        lockstep.check_all()?;
        if lockstep.runs[0].is_finished() {
            return Ok(());
        }
        lockstep.advance()?;
    }
}

fn parts<'r, 'm>(run: &'r mut Run<'m>) -> (&'r mut Network, &'r mut Machine<'m>) {
    (run.semantics.as_network().expect("only networks are compared in lockstep"), &mut run.machine)
}

/// Applies the first transition from event `first` on, and around, that `wanted` accepts.
/// An error counts only if there is none, or if it comes first and `strict` is set.
fn find(run: &mut Run, first: usize, strict: bool, wanted: &mut dyn FnMut(&mut Machine) -> bool) -> Found {
    let ((network, machine), mut error) = (parts(run), None);
    for range in [first..usize::MAX, 0..first] {
        let mut next = range.start;
        while let Some(event) = network.next_candidate(next).filter(|event| range.contains(event)) {
            match network.attempt(event, machine, wanted) {
                Ok(true) => return Ok(Some(event)),
                Ok(false) => {}
                Err(failure) if strict => return Err(failure),
                Err(failure) => error = error.or(Some(failure)),
            }
            next = event + 1;
        }
    }
    error.map_or(Ok(None), Err)
}

impl Lockstep<'_, '_> {
    fn time(&self, side: usize) -> f64 {
        self.runs[side].machine.time()
    }

    fn shown_time(&self, side: usize) -> f64 {
        self.runs[side].shown_time()
    }

    fn slack(&self) -> f64 {
        slack(&self.runs[0])
    }

    fn check_all(&mut self) -> Result<(), Ending> {
        (0..2).for_each(|side| self.pairs.capture(side, &mut self.runs[side].machine, &mut self.rows[side]));
        let (machines, time) =
            (self.runs.each_ref().map(|run| &run.machine), self.shown_time(0).min(self.shown_time(1)));
        self.pairs.check(machines, self.rows.each_ref(), time, (self.time(0) - self.time(1)).abs() > 2.0 * self.slack())
    }

    /// Takes one transition in both runs. False if both rest.
    fn step(&mut self) -> Result<bool, Ending> {
        if self.lead(1)?.is_some() {
            self.runs.iter_mut().for_each(|run| run.machine.undo_updates());
        }
        let Some(events) = self.lead(0)? else { return Ok(false) };
        for (run, event) in self.runs.iter_mut().zip(events) {
            let Run { semantics, machine, journal, .. } = run;
            let committed = semantics.as_network().map_or(Ok(()), |network| network.commit(event, machine, journal));
            committed.map_err(|_| Ending::Endless(self.burst.0))?;
        }
        let count = if self.time(0) - self.burst.1 > self.slack() { 1 } else { self.burst.0 + 1 };
        self.burst = (count, self.time(0));
        let choices = if count < PLAIN_TRANSITIONS { 1 } else { parts(&mut self.runs[0]).0.event_count() };
        self.turn = self.lots.u32(..choices as u32) as usize;
        let is_endless = count >= MOST_TRANSITIONS + TRANSITIONS_PER_EDGE * self.runs[0].journal.site_count();
        if is_endless || self.runs[0].journal.firings <= FULLY_COMPARED {
            self.check_all()?;
        }
        if is_endless { Err(Ending::Endless(count)) } else { Ok(true) }
    }

    /// Applies the first choice of one run, and a transition of the other with the same effect. Returns their events.
    fn lead(&mut self, leader: usize) -> Result<Option<[usize; 2]>, Ending> {
        let chosen = match find(&mut self.runs[leader], self.turn, true, &mut |_| true) {
            Ok(None) => return Ok(None),
            Ok(Some(event)) => event,
            Err(failure) => return Err(self.failed(leader, failure)),
        };
        let follower = 1 - leader;
        let mut matched = self.follow(follower);
        // The other run may find the same instant a little later.
        let limit = self.time(leader) + self.slack();
        while matches!(matched, Ok(None)) && self.time(follower) < limit && !self.runs[follower].is_finished() {
            let Ok(Passage::Step | Passage::Interrupted) = self.runs[follower].advance(limit) else { break };
            matched = self.follow(follower);
        }
        match matched {
            Ok(Some(event)) => Ok(Some(if leader == 0 { [chosen, event] } else { [event, chosen] })),
            Ok(None) => Err(self.unmatched(leader)),
            Err(failure) => {
                self.runs[leader].machine.undo_updates();
                Err(self.failed(follower, failure))
            }
        }
    }

    /// Transitions that look alike may still lead apart, so the one that is most like the leader's is taken.
    fn follow(&mut self, follower: usize) -> Found {
        let ([before, after], pairs, first) = (&mut *self.runs, self.pairs, self.turn);
        let mut find_as = |likeness| match follower {
            0 => find(before, first, false, &mut |machine| pairs.updates_agree([machine, &after.machine], likeness)),
            _ => find(after, first, false, &mut |machine| pairs.updates_agree([&before.machine, machine], likeness)),
        };
        let close = [Likeness::Identical, Likeness::Proportional].into_iter().find_map(|it| find_as(it).ok()?);
        close.map_or_else(|| find_as(Likeness::Near), |event| Ok(Some(event)))
    }

    /// An error after the passes is a difference unless some transition fails before them too.
    fn failed(&mut self, side: usize, failure: Failure) -> Ending {
        let original =
            if side == 0 { Some(failure.clone()) } else { find(&mut self.runs[0], 0, false, &mut |_| false).err() };
        match original {
            Some(failure) => Ending::Failure(self.runs[0].at_present_time(*failure)),
            None => stops_only(1, self.runs[1].at_present_time(*failure)),
        }
    }

    /// Shows the difference by the other run's own first choice.
    fn unmatched(&mut self, leader: usize) -> Ending {
        _ = find(&mut self.runs[1 - leader], 0, true, &mut |_| true);
        self.only_in(leader)
    }

    /// Names a column that the applied transition makes differ, or else the transition.
    fn only_in(&mut self, side: usize) -> Ending {
        if let Err(difference) = self.check_all() {
            return difference;
        }
        let site = parts(&mut self.runs[side]).0.attempted_site().map(|site| self.runs[side].journal.site(site));
        let name = site.map_or("a transition".to_owned(), |site| format!("`{site}`"));
        let what = format!("{name} is possible only {} them", SIDES[side]);
        difference(site.map_or(Span::NONE, |site| site.span), self.shown_time(side), &what)
    }

    /// Near the edge of a function's domain, rounding decides when a run fails. So the same step is good enough.
    fn failed_in_step(&mut self, failure: Diagnostic) -> Ending {
        let original = &mut self.runs[0];
        let limit = original.machine.time() + original.times().0;
        while original.machine.time() < limit && !original.is_finished() {
            match original.settle().and_then(|_| original.advance(limit)) {
                Ok(Passage::Deadlock(_)) => break,
                Ok(_) => {}
                Err(failure) => return Ending::Failure(original.at_present_time(*failure)),
            }
        }
        stops_only(1, self.runs[1].at_present_time(failure))
    }

    /// The run before the passes goes to its next stop, and the other follows.
    fn advance(&mut self) -> Result<(), Ending> {
        let passage =
            self.runs[0].advance(f64::INFINITY).map_err(|it| Ending::Failure(self.runs[0].at_present_time(*it)))?;
        let deadlock = if let Passage::Deadlock(reason) = passage { Some(reason) } else { None };
        let goal = if deadlock.is_some() { self.time(0).max(self.time(1)) + self.slack() } else { self.time(0) };
        while self.time(1) < goal && !self.runs[1].is_finished() {
            let passage = self.runs[1].advance(goal).map_err(|it| self.failed_in_step(*it))?;
            let is_near = self.time(1) >= self.time(0) - self.slack();
            match passage {
                Passage::Deadlock(reason) if !is_near => return Err(deadlock_only(1, &reason, self.shown_time(1))),
                Passage::Deadlock(_) => return deadlock.map_or(Ok(()), |_| Err(Ending::Deadlock)),
                _ if find(&mut self.runs[1], 0, true, &mut |_| true).map_err(|it| self.failed(1, it))?.is_none() => {}
                _ if !is_near || deadlock.is_some() => return Err(self.only_in(1)),
                _ => {
                    self.runs[1].machine.undo_updates();
                    break;
                }
            }
        }
        deadlock.map_or(Ok(()), |reason| Err(deadlock_only(0, &reason, self.shown_time(0))))
    }
}
