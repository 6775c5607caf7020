//! Decides whether a threshold is reached, by evaluating it again with the flowing slots moved on a little.

use super::*;

/// Operands that differ by more than this part of their size, or of 1, are not at a threshold unless they move very fast.
const NEAR: f64 = 1e-4;
/// A smaller part of a number than this is lost in its rounding.
const GRAIN: f64 = 2.0 * f64::EPSILON;
/// A located step ends less than this many tolerances beyond a threshold.
const OVERSHOOT: f64 = 5.0;
/// The [`Motion::until`] of a slot that still moves.
const STILL_MOVING: f64 = f64::INFINITY;

/// Where the left operand of a threshold is relative to the right one.
#[derive(Clone, Copy)]
pub struct Side {
    pub difference: f64,
    /// -1, 0 or 1; 0 within the tolerance.
    pub sign: f64,
}

/// How a flowing slot came to `value`: it moved by `distance` per tolerance, up to the time `until`.
#[derive(Clone, Copy, Default)]
pub(super) struct Motion {
    value: f64,
    distance: f64,
    until: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Shift {
    movers: Movers,
    times: f64,
}

#[derive(Clone, Copy)]
enum Movers {
    /// The slots that moved up to this time, each by its distance.
    Until(f64),
    /// One slot, by its grain.
    Only(Slot),
}

/// What a shifted evaluation has come across.
#[derive(Default)]
pub(super) struct Sighted {
    /// The last time at which a slot stopped before those that are shifted.
    earlier_stop: Option<f64>,
    /// The largest of the slots that move by less than their grain.
    creeping: Option<Slot>,
}

impl Machine<'_> {
    pub fn side(&mut self, threshold: Code) -> Result<Side, Failure> {
        let Node::Threshold(_, left, right) = self.program.node(threshold) else {
            unreachable!("only thresholds are recorded");
        };
        let a = self.program.number(&mut self.memory, left)?;
        self.program.side(&mut self.memory, a, [left, right])
    }

    /// Keeps the present speeds, by which thresholds are judged for as long as their variables then stand still.
    pub fn remember_motion(&mut self) {
        for flow in &self.program.flows {
            if let Some(motion) = self.memory.motion(flow.variable).filter(|motion| motion.until == STILL_MOVING) {
                self.memory.motions[flow.variable.index()] = Motion { until: self.time(), ..motion };
            }
        }
    }

    /// Tells that some threshold may be reached while its operands are `distance` apart.
    pub fn expect_reach(&mut self, distance: f64) {
        self.memory.widest_reach = self.memory.widest_reach.max(distance);
    }

    /// While set, a threshold that the last located step has only just passed counts as reached.
    pub fn forgive_overshoot(&mut self, forgives: bool) {
        if std::mem::replace(&mut self.memory.forgives_overshoot, forgives) != forgives {
            self.memory.forget_cached();
        }
    }
}

impl Program<'_> {
    /// `a` is the value of the left operand.
    pub(super) fn side(&self, memory: &mut Memory, a: f64, operands: [Code; 2]) -> Result<Side, Failure> {
        let b = self.number(memory, operands[1])?;
        if a == b {
            return Ok(Side { difference: 0.0, sign: 0.0 });
        }
        let difference = a - b;
        let is_near = difference.abs() <= (NEAR * a.abs().max(b.abs()).max(1.0)).max(memory.widest_reach);
        let reached = is_near && self.is_reached(memory, operands, difference);
        Ok(Side { difference, sign: if reached { 0.0 } else { difference.signum() } })
    }

    fn is_reached(&self, memory: &mut Memory, operands: [Code; 2], difference: f64) -> bool {
        if memory.tolerance == 0.0 || memory.shift.is_some() || !difference.is_finite() {
            return false;
        }
        memory.sighted = Sighted::default();
        let leeway = if memory.forgives_overshoot { OVERSHOOT } else { 1.0 };
        let mut reach = leeway * self.drift(memory, operands, difference, Movers::Until(STILL_MOVING));
        // Slots that stopped at different times are shifted apart, or equal speeds would cancel.
        while let Some(stop) = memory.sighted.earlier_stop.take().filter(|_| reach == 0.0) {
            reach = self.drift(memory, operands, difference, Movers::Until(stop));
        }
        let creeping = memory.sighted.creeping;
        let within_grain = |slot| leeway * self.drift(memory, operands, difference, Movers::Only(slot));
        difference.abs() <= reach || creeping.map(within_grain).is_some_and(|reach| difference.abs() <= reach)
    }

    /// How far the difference of the operands goes as `movers` move.
    fn drift(&self, memory: &mut Memory, operands: [Code; 2], difference: f64, movers: Movers) -> f64 {
        let mut shifted = |times| self.shifted_difference(memory, operands, Shift { movers, times });
        let Some(once) = shifted(1.0) else { return 0.0 };
        let drift = (once - difference).abs();
        // The jump of a function such as `floor` is no measure of speed, and does not repeat.
        if drift < NEAR { drift } else { shifted(2.0).map_or(0.0, |twice| drift.min((twice - once).abs())) }
    }

    /// Leaves the cache as it was. Otherwise each link in a chain of definitions would double the work.
    fn shifted_difference(&self, memory: &mut Memory, [left, right]: [Code; 2], shift: Shift) -> Option<f64> {
        memory.shift = Some(shift);
        memory.forget_cached();
        let difference = self.number(memory, left).and_then(|a| Ok(a - self.number(memory, right)?));
        memory.shift = None;
        memory.ticks = memory.ticks.map(|tick| tick - 1);
        while let Some((slot, value, stamp)) = memory.displaced.pop() {
            self.put(memory, slot, value);
            memory.stamps[slot.index()] = stamp;
        }
        difference.ok().filter(|difference| difference.is_finite())
    }
}

impl Memory {
    /// `None` if the slot has not moved since it got its value.
    fn motion(&self, slot: Slot) -> Option<Motion> {
        let (value, last) = (self.numbers[slot.index()], self.motions[slot.index()]);
        let distance = self.tolerance * self.rates[slot.index()];
        let rests = value == last.value && distance.abs() <= GRAIN * value.abs() && last.distance != 0.0;
        if rests { Some(last) } else { (distance != 0.0).then_some(Motion { value, distance, until: STILL_MOVING }) }
    }

    pub(super) fn shifted(&mut self, slot: Slot, Shift { movers, times }: Shift) -> f64 {
        let Some(Motion { value, distance, until }) = self.motion(slot) else { return self.numbers[slot.index()] };
        let (grain, sighted) = (GRAIN * value.abs(), &mut self.sighted);
        if distance.abs() < grain && sighted.creeping.is_none_or(|it| self.numbers[it.index()].abs() < value.abs()) {
            sighted.creeping = Some(slot);
        }
        match movers {
            Movers::Only(only) if only == slot => value + times * grain.copysign(distance),
            Movers::Until(stop) if until == stop => value + times * distance,
            Movers::Until(stop) if until < stop => {
                sighted.earlier_stop = Some(sighted.earlier_stop.map_or(until, |other| other.max(until)));
                value
            }
            _ => value,
        }
    }
}
