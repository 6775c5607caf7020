//! Lets time pass: integrates, and finds the instant at which a threshold is crossed.

mod batch;
mod rk4;
mod watch;

pub use rk4::{Rk4, overflow};

use crate::Events;
use crate::machine::*;
use crate::run::Stride;
use rk4::Derivatives;
use watch::Watch;

/// The tolerance for a step of 0.1 ms or more; shorter steps get a millionth of their length.
const TOLERANCE: f64 = 1e-10;
/// Every so many probes, the search halves its interval, in case the estimates are poor.
const PROBES_PER_BISECTION: u32 = 5;

/// Evaluates what may change with time although no threshold of the present state does.
pub type Rehearsal<'a> = Option<&'a mut dyn FnMut(&mut Machine)>;

pub struct Continuum {
    rk4: Rk4,
    derivatives: Derivatives,
    watch: Watch,
    events: Events,
    /// The derivatives that can jump as time passes. They own their thresholds together, as the last owner.
    jumping: Vec<Code>,
    flow_owner: usize,
    /// Of the rehearsal at the start of the step, if a change in it is to be located.
    fingerprint: Option<u64>,
    /// How often this step has been interrupted since something last fired.
    interruptions: usize,
    /// The same for the fingerprint alone. They count apart, so that they never use up the patience with thresholds.
    detours: usize,
}

impl Continuum {
    /// Thresholds belong to numbered owners, of which there are `owners`.
    pub fn new(program: &Program, owners: usize, events: Events) -> Continuum {
        let mut rk4 = Rk4::default();
        rk4.set_variables(program.flows.iter().map(|flow| flow.variable));
        let derivatives = program.flows.iter().map(|flow| flow.derivative);
        Continuum {
            rk4,
            derivatives: Derivatives::new(program),
            watch: Watch::new(program, owners + 1),
            events,
            jumping: derivatives
                .filter(|&code| events == Events::Located && program.info(code).has_threshold)
                .collect(),
            flow_owner: owners,
            fingerprint: None,
            interruptions: 0,
            detours: 0,
        }
    }

    /// Ends the machine's recording; `owner` is woken when time changes a threshold that it came across.
    pub fn watch(&mut self, machine: &mut Machine, owner: usize) {
        self.watch.adopt(machine, owner);
    }

    pub fn locates_events(&self) -> bool {
        self.events == Events::Located
    }

    pub fn note_discrete_change(&mut self) {
        (self.interruptions, self.detours) = (0, 0);
    }

    /// Moves to the end of `stride`, or with located events to the first change before it.
    pub fn advance(
        &mut self,
        machine: &mut Machine,
        stride: Stride,
        mut rehearsal: Rehearsal,
        mut wake: impl FnMut(usize),
    ) -> Result<(), Failure> {
        let start = machine.time();
        let is_exact = machine.model().conventions.time == ir::Time::Stepped && self.events == Events::Sampled;
        let tolerance = TOLERANCE.min(stride.step * 1e-6).max(stride.end * 64.0 * f64::EPSILON);
        machine.memory.tolerance = if is_exact { 0.0 } else { tolerance };
        let duration = if is_exact { stride.duration_from(start) } else { stride.end - start };

        // A system that slides along a threshold would be interrupted for ever.
        let patience = 8 + 2 * self.watch.len();
        self.watch_derivatives(machine, self.interruptions < patience)?;
        let rehearses = self.locates_events() && self.detours < patience && self.interruptions < patience;
        self.fingerprint = if rehearses { take_fingerprint(machine, &mut rehearsal) } else { None };
        self.derivatives.follow_locations(machine);
        self.rk4.start_here(machine);
        let probed =
            self.step(machine, duration).and_then(|()| self.look(machine, stride.end, duration, &mut rehearsal));
        if self.locates_events() && self.interruptions < 2 * patience + 8 && !matches!(probed, Ok(false)) {
            if probed.is_ok() {
                machine.expect_reach(self.watch.widest_reach(tolerance, duration));
            }
            self.locate(machine, start, stride.end, probed, &mut rehearsal)?;
            self.watch.snap(machine, machine.time() < stride.end - tolerance);
        } else {
            probed?;
        }
        if self.locates_events() || self.watch.has_nearly_met() {
            machine.remember_motion();
        }
        if machine.time() >= stride.end {
            (self.interruptions, self.detours) = (0, 0);
        } else if self.fingerprint.is_some() && !self.watch.has_changed() {
            self.detours += 1;
        } else {
            self.interruptions += 1;
        }
        self.watch
            .accept(|owner| Some(owner).filter(|&owner| owner != self.flow_owner).into_iter().for_each(&mut wake));
        Ok(())
    }

    fn watch_derivatives(&mut self, machine: &mut Machine, wanted: bool) -> Result<(), Failure> {
        if !wanted || self.jumping.is_empty() {
            self.watch.forget(self.flow_owner);
            return Ok(());
        }
        machine.start_recording();
        let evaluated = self.jumping.iter().try_for_each(|&derivative| machine.number(derivative).map(drop));
        self.watch.adopt(machine, self.flow_owner);
        evaluated
    }

    fn step(&mut self, machine: &mut Machine, duration: f64) -> Result<(), Failure> {
        self.rk4.step(machine, duration, |machine, slopes| self.derivatives.evaluate(machine, slopes))
    }

    /// Ends a step at `end`. True if a comparison or the fingerprint has changed.
    fn look(
        &mut self,
        machine: &mut Machine,
        end: f64,
        duration: f64,
        rehearsal: &mut Rehearsal,
    ) -> Result<bool, Failure> {
        machine.set(Slot::TIME, end);
        Ok(self.watch.look(machine, duration)?
            || (self.fingerprint.is_some() && self.fingerprint != take_fingerprint(machine, rehearsal)))
    }

    /// Narrows down a change or an error that the probe from `from` to `to` found, and stops there.
    ///
    /// A probe without a change becomes the new start, so the step that ends beyond a jump in a derivative is tiny.
    /// An error counts only if no change comes before it.
    fn locate(
        &mut self,
        machine: &mut Machine,
        mut from: f64,
        mut to: f64,
        first: Result<bool, Failure>,
        rehearsal: &mut Rehearsal,
    ) -> Result<(), Failure> {
        let tolerance = machine.memory.tolerance;
        let (mut probed, mut probes) = (first, 0);
        self.rk4.begin_series();
        loop {
            probes += 1;
            let is_short = to - from <= 3.0 * tolerance;
            let next = match probed {
                Ok(false) if machine.time() == to => return Ok(()),
                Ok(false) => {
                    from = machine.time();
                    self.watch.accept(drop);
                    self.rk4.continue_here(machine);
                    to
                }
                Ok(true) if to - from <= tolerance || (is_short && !self.watch.has_skipped()) => return Ok(()),
                Err(error) if to - from <= tolerance / 4.0 => return Err(error),
                Ok(true) if !is_short && probes % PROBES_PER_BISECTION != 0 && self.watch.has_changed() => {
                    self.watch.estimate(from, to, tolerance).max(from + tolerance / 2.0).min(to - 2.0 * tolerance)
                }
                _ => from + (to - from) / 2.0,
            };
            self.rk4.return_to_start(machine);
            probed = self.step(machine, next - from).and_then(|()| {
                self.rk4.compensate(machine, next - from);
                self.look(machine, next, next - from, rehearsal)
            });
            if !matches!(probed, Ok(false)) {
                to = next;
            }
        }
    }
}

fn take_fingerprint(machine: &mut Machine, rehearsal: &mut Rehearsal) -> Option<u64> {
    rehearsal.as_mut().map(|rehearse| machine.fingerprint(rehearse))
}
