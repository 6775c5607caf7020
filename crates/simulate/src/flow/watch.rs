//! The thresholds whose crossing can change a guard or a derivative.
//!
//! Each has an owner, who listed it after it came up in an evaluation. Time alone cannot change the result of that
//! evaluation until one of the owner's thresholds changes, so nothing else is looked at between two steps.

use ir::BinaryOp;

use super::batch::Batches;
use crate::machine::*;

/// A threshold that takes more than this many tolerances to reach at its present speed is surely not reached.
const MARGIN: f64 = 100.0;

#[derive(Clone, Copy)]
struct Entry {
    threshold: Code,
    op: BinaryOp,
    owner: u32,
    /// At the start of the step; not a number if the threshold had no value.
    sign: f64,
}

/// An entry that is not on the side where it started.
#[derive(Clone, Copy)]
pub struct Change {
    entry: u32,
    side: Side,
    /// Whether the comparison changed its result on the way.
    matters: bool,
    /// Whether it has passed its threshold, at which the result changes.
    crossed: bool,
}

pub struct Watch {
    batches: Batches,
    entries: Vec<Entry>,
    /// The difference of each entry at the start of the step. It is 0 if the entry is at its threshold, and so needs a
    /// closer look; a free entry has 1 here and in `now`.
    start: Vec<f64>,
    now: Vec<f64>,
    free: Vec<u32>,
    by_owner: Vec<Vec<u32>>,
    thresholds: Vec<Code>,
    changes: Vec<Change>,
}

impl Watch {
    pub fn new(program: &Program, owners: usize) -> Watch {
        let codes = (0..program.nodes.len() as u32).map(Code);
        let batches = Batches::new(program, codes.filter(|&code| matches!(program.node(code), Node::Threshold(..))));
        Watch {
            batches,
            entries: Vec::new(),
            start: Vec::new(),
            now: Vec::new(),
            free: Vec::new(),
            by_owner: vec![Vec::new(); owners],
            thresholds: Vec::new(),
            changes: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    pub fn forget(&mut self, owner: usize) {
        for entry in self.by_owner[owner].drain(..) {
            self.batches.assign(entry as usize, None);
            (self.start[entry as usize], self.now[entry as usize]) = (1.0, 1.0);
            self.free.push(entry);
        }
    }

    /// Ends the machine's recording, and makes what it came across the thresholds of `owner`.
    pub fn adopt(&mut self, machine: &mut Machine, owner: usize) {
        self.forget(owner);
        self.thresholds.clear();
        self.thresholds.extend(machine.stop_recording());
        for &threshold in &self.thresholds {
            let Node::Threshold(op, ..) = machine.program.node(threshold) else { continue };
            let side = side_of(machine, threshold);
            let entry = Entry { threshold, op, owner: owner as u32, sign: side.sign };
            let index = self.free.pop().map_or(self.entries.len(), |index| index as usize);
            if index == self.entries.len() {
                self.entries.push(entry);
                self.start.push(0.0);
                self.now.push(0.0);
            }
            (self.entries[index], self.start[index]) = (entry, side.difference * side.sign.abs());
            self.batches.assign(index, Some(threshold));
            self.by_owner[owner].push(index as u32);
        }
    }

    /// Compares with the start of the step, `elapsed` ago. True if a comparison has changed its result since.
    pub fn look(&mut self, machine: &mut Machine, elapsed: f64) -> Result<bool, Failure> {
        self.batches.evaluate(machine, &mut self.now, |machine, code| Ok(side_of(machine, code).difference))?;
        self.changes.clear();
        let reach = MARGIN * machine.memory.tolerance / elapsed;
        for (index, (&start, &now)) in self.start.iter().zip(&self.now).enumerate() {
            if start * now > 0.0 && now.abs() > reach * (now - start).abs() {
                continue;
            }
            let entry = self.entries[index];
            let side = side_of(machine, entry.threshold);
            let result = |sign: f64| entry.op.compare(sign, 0.0);
            let crossed = entry.sign * side.sign < 0.0 && result(0.0) != result(entry.sign);
            let matters =
                crossed || result(side.sign) != result(entry.sign) || side.sign.is_nan() != entry.sign.is_nan();
            self.changes.push(Change { entry: index as u32, side, matters, crossed });
        }
        Ok(self.has_changed())
    }

    pub fn has_changed(&self) -> bool {
        self.changes.iter().any(|change| change.matters)
    }

    /// Whether the last look came too late for a result that changes at the threshold itself.
    pub fn has_skipped(&self) -> bool {
        self.changes.iter().any(|change| change.crossed)
    }

    /// Whether the last look found a threshold reached only by the tolerance.
    pub fn has_nearly_met(&self) -> bool {
        self.changes.iter().any(|change| change.side.sign == 0.0 && change.side.difference != 0.0)
    }

    /// More than any change of the last look, which came after `elapsed`, has moved within the tolerance.
    pub fn widest_reach(&self, tolerance: f64, elapsed: f64) -> f64 {
        let moved = |change: &Change| (change.side.difference - self.start[change.entry as usize]).abs();
        self.changes.iter().map(moved).fold(0.0, f64::max) * MARGIN * tolerance / elapsed
    }

    /// When the first change of the last look happened, if the differences moved evenly from `from` to `to`.
    /// For a comparison that is only true beyond its threshold, that is just after the crossing.
    pub fn estimate(&self, from: f64, to: f64, tolerance: f64) -> f64 {
        let estimate = |change: &Change| {
            let (entry, start) = (self.entries[change.entry as usize], self.start[change.entry as usize]);
            let crossing = from + (to - from) * start / (start - change.side.difference);
            match entry.op.compare(0.0, 0.0) == entry.op.compare(entry.sign, 0.0) {
                _ if change.side.sign == 0.0 => to,
                true => crossing + 2.0 * tolerance,
                false => crossing,
            }
        };
        self.changes.iter().filter(|change| change.matters).map(estimate).fold(to, f64::min)
    }

    /// Makes the state of the last look the start of the next step, and tells `changed` the owners that must look again.
    pub fn accept(&mut self, mut changed: impl FnMut(usize)) {
        self.start.copy_from_slice(&self.now);
        for &Change { entry: index, side, matters, .. } in &self.changes {
            let entry = &mut self.entries[index as usize];
            (entry.sign, self.start[index as usize]) = (side.sign, side.difference * side.sign.abs());
            if matters {
                changed(entry.owner as usize);
            }
        }
    }

    /// Puts each variable that has just reached a fixed bound exactly on it, so that `x >= 3` is not taken at 2.99...
    pub fn snap(&self, machine: &mut Machine, time_too: bool) {
        for change in self.changes.iter().filter(|change| change.matters && change.side.sign == 0.0) {
            let Node::Threshold(_, left, right) = machine.program.node(self.entries[change.entry as usize].threshold)
            else {
                continue;
            };
            for (variable, bound) in [(left, right), (right, left)] {
                if !machine.program.info(bound).timed
                    && let Some(slot) = machine.flowing_slot(variable)
                    && (slot != Slot::TIME || time_too)
                    && let Ok(bound) = machine.number(bound)
                {
                    machine.set(slot, bound);
                }
            }
        }
    }
}

/// An error here is none of the model's: a guard may never have come this far.
fn side_of(machine: &mut Machine, threshold: Code) -> Side {
    machine.side(threshold).unwrap_or(Side { difference: f64::NAN, sign: f64::NAN })
}
