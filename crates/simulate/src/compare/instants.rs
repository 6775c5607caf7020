//! Compares two runs by the state in which each instant ends. They may take different numbers of transitions to get there.

use super::cells::{Pairs, Row};
use super::*;
use crate::journal::rounded;
use crate::machine::Failure;
use crate::run::{End, Passage};

/// A run that is one settled instant ahead of what has been compared.
struct Reader<'r, 'm> {
    run: &'r mut Run<'m>,
    side: usize,
    row: Row,
    /// How the run ends at its present time, if it has no settled state there that is yet to be read.
    end: Option<End>,
    /// The time at which the other run has fired without end. This one would do the same, perhaps far more slowly.
    horizon: f64,
}

impl<'r, 'm> Reader<'r, 'm> {
    fn start(run: &'r mut Run<'m>, side: usize, horizon: f64) -> Self {
        let mut reader = Reader { run, side, row: Row::new(), end: None, horizon };
        let settled = reader.run.start().and_then(|()| reader.settle());
        reader.note(settled);
        reader
    }

    fn note(&mut self, outcome: Result<Option<End>, Failure>) {
        self.end = outcome.unwrap_or_else(|failure| Some(End::Failed(self.run.at_present_time(*failure))));
    }

    fn endless_from(&self) -> f64 {
        if self.run.journal.is_endless() { self.run.machine.time() - slack(self.run) } else { f64::INFINITY }
    }

    /// Moves past all instants up to `limit`. False if there were none.
    fn read(&mut self, pairs: &Pairs, limit: f64) -> bool {
        let mut has_read = false;
        while self.end.is_none() && self.run.machine.time() <= limit {
            pairs.capture(self.side, &mut self.run.machine, &mut self.row);
            has_read = true;
            let outcome = self.next();
            self.note(outcome);
        }
        has_read
    }

    fn next(&mut self) -> Result<Option<End>, Failure> {
        if self.run.is_finished() {
            return Ok(Some(End::Finished));
        }
        match self.run.advance(f64::INFINITY)? {
            Passage::Deadlock(reason) => Ok(Some(End::Deadlock(reason))),
            _ => self.settle(),
        }
    }

    fn settle(&mut self) -> Result<Option<End>, Failure> {
        if self.run.machine.time() >= self.horizon { Ok(Some(End::Finished)) } else { self.run.settle().map(|_| None) }
    }
}

pub(super) fn compare([before, after]: &mut [Run; 2], pairs: &Pairs) -> Result<(), Ending> {
    let mut before = Reader::start(before, 0, f64::INFINITY);
    let mut after = Reader::start(after, 1, before.endless_from());
    loop {
        let time = before.run.machine.time().min(after.run.machine.time());
        let (limit, shown) = (time + slack(before.run), rounded(time, before.run.instant()));
        let has_read_before = before.read(pairs, limit);
        after.horizon = before.endless_from();
        let has_read = [has_read_before, after.read(pairs, limit)];
        let [first, second] = [&mut before, &mut after].map(|it| it.end.take_if(|_| it.run.machine.time() <= limit));
        // A run that fails within an instant has no row for it.
        if has_read == [true; 2] || (first.is_none() && second.is_none()) {
            let machines = [&before.run.machine, &after.run.machine];
            pairs.check(machines, [&before.row, &after.row], shown, has_read != [true; 2])?;
        }
        // Stopping is part of what a statechart does; CIF, which it may have become, deadlocks instead.
        let must_stop = before.run.machine.model().conventions.errors_are_behaviour;
        return Err(match (first, second) {
            (None, None) if before.run.journal.firings + after.run.journal.firings > MOST_FIRINGS => Ending::Enough,
            (None, None) => continue,
            (Some(End::Failed(error)), None) if must_stop => stops_only(0, error),
            (Some(End::Failed(error)), _) => Ending::Failure(error),
            (_, Some(End::Failed(error))) => stops_only(1, error),
            (Some(End::Deadlock(_)), Some(End::Deadlock(_))) => Ending::Deadlock,
            (Some(End::Deadlock(reason)), _) => deadlock_only(0, &reason, shown),
            (_, Some(End::Deadlock(reason))) => deadlock_only(1, &reason, shown),
            _ => return Ok(()),
        });
    }
}
