//! Compares two runs by the state in which each instant ends. They may take different numbers of transitions to get there.

use super::cells::{Pairs, Row};
use super::*;
use crate::run::{End, Passage};

/// A run that is one settled instant ahead of what has been compared.
struct Reader<'r, 'm> {
    run: &'r mut Run<'m>,
    side: usize,
    row: Row,
    /// How the run ends at its present time, if it has no settled state there that is yet to be read.
    end: Option<End>,
}

impl Reader<'_, '_> {
    /// Moves past all instants up to `limit`. False if there were none.
    fn read(&mut self, pairs: &Pairs, limit: f64) -> bool {
        let mut has_read = false;
        while self.end.is_none() && self.run.machine.time() <= limit {
            pairs.capture(self.side, &mut self.run.machine, &mut self.row);
            has_read = true;
            self.end = self.next().unwrap_or_else(|failure| Some(End::Failed(self.run.at_present_time(*failure))));
        }
        has_read
    }

    fn next(&mut self) -> Result<Option<End>, crate::machine::Failure> {
        if self.run.is_finished() {
            return Ok(Some(End::Finished));
        }
        match self.run.advance(f64::INFINITY)? {
            Passage::Deadlock(reason) => Ok(Some(End::Deadlock(reason))),
            _ => self.run.settle().map(|_| None),
        }
    }
}

pub(super) fn compare([before, after]: &mut [Run; 2], pairs: &Pairs) -> Result<(), Ending> {
    let [mut before, mut after] = [(before, 0), (after, 1)].map(|(run, side)| {
        let failure = run.start().and_then(|()| run.settle()).err();
        Reader { end: failure.map(|failure| End::Failed(run.at_present_time(*failure))), run, side, row: Row::new() }
    });
    loop {
        let time = before.run.machine.time().min(after.run.machine.time());
        let has_read = [&mut before, &mut after].map(|reader| reader.read(pairs, time + SLACK));
        let [first, second] =
            [&mut before, &mut after].map(|it| it.end.take_if(|_| it.run.machine.time() <= time + SLACK));
        // A run that fails within an instant has no row for it.
        if has_read == [true; 2] || (first.is_none() && second.is_none()) {
            let machines = [&before.run.machine, &after.run.machine];
            pairs.check(machines, [&before.row, &after.row], time, has_read != [true; 2])?;
        }
        // Stopping is part of what a statechart does; CIF, which it may have become, deadlocks instead.
        let must_stop = before.run.machine.model().language == Language::Statechart;
        return Err(match (first, second) {
            (None, None) => continue,
            (Some(End::Failed(error)), None) if must_stop => stops_only(0, error),
            (Some(End::Failed(error)), _) => Ending::Failure(error),
            (_, Some(End::Failed(error))) => stops_only(1, error),
            (Some(End::Deadlock(_)), Some(End::Deadlock(_))) => Ending::Deadlock,
            (Some(End::Deadlock(reason)), _) => deadlock_only(0, &reason, time),
            (_, Some(End::Deadlock(reason))) => deadlock_only(1, &reason, time),
            _ => return Ok(()),
        });
    }
}
