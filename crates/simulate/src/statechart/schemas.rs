//! The moves of a transition that is under way: its deadline, and its one-to-many schemas.

use super::post::Shown;
use super::*;

impl Instant<'_, '_, '_> {
    pub fn time_of_move(&mut self, transition: usize, phase: Phase) -> Result<f64, Failure> {
        let transition = &self.chart.transitions[transition];
        match phase {
            Phase::Collect { .. } => Ok(self.now),
            Phase::Serve { due, .. } => Ok(due),
            Phase::Act { started, .. } => {
                self.recall_arguments(transition);
                transition.deadlines.iter().try_fold(started, |latest, &(clock, bound)| {
                    let bound = bound.map_or(Ok(0.0), |bound| self.machine.number(bound))?;
                    Ok(latest.max(clock.map_or(started, |clock| self.machine.get(clock)) + bound))
                })
            }
        }
    }

    pub fn continue_firing(&mut self, index: usize, phase: Phase) -> Result<(), Failure> {
        let transition = &self.chart.transitions[index];
        self.journal.fire(self.now, transition.site, format_args!(" goes on"))?;
        self.recall_arguments(transition);
        let is_done = match phase {
            Phase::Collect { next, taken, started } => {
                transition.trigger.iter().try_for_each(|trigger| self.collect(trigger, &transition.inlets[next]))?;
                self.collect_from(index, next + 1, taken, started);
                false
            }
            Phase::Act { inlet, .. } => self.act(index, inlet)?,
            Phase::Serve { served, .. } => {
                transition.raise.as_ref().map_or(Ok(true), |it| self.serve(index, it, served))?
            }
        };
        if is_done { self.arrive(transition) } else { Ok(()) }
    }

    /// Waits to visit the sub-ports from `next` on, but for the one whose message was `taken`.
    pub fn collect_from(&mut self, index: usize, next: usize, taken: usize, started: f64) {
        let next = next + usize::from(next == taken);
        let is_left = next < self.chart.transitions[index].inlets.len();
        self.wait(
            index,
            if is_left { Phase::Collect { next, taken, started } } else { Phase::Act { inlet: None, started } },
        );
    }

    fn collect(&mut self, trigger: &Trigger, inlet: &Inlet) -> Result<(), Failure> {
        if self.peek(trigger, inlet.buffer) && self.machine.holds(inlet.condition)? {
            inlet.buffer.into_iter().try_for_each(|buffer| self.take(trigger, buffer))?;
            return self.machine.run(&inlet.action);
        }
        for &(slot, ty) in &trigger.parameters {
            self.machine.store(slot, Value::default_of(self.machine.model(), ty));
        }
        let has_failed = trigger.condition_reads_arguments || self.machine.holds(inlet.condition)?;
        if has_failed { self.machine.run(&inlet.on_failure) } else { Ok(()) }
    }

    /// Consumes the message that has been peeked at.
    fn take(&mut self, trigger: &Trigger, buffer: usize) -> Result<(), Failure> {
        let arguments = self.live.post.oldest(Some(buffer), trigger.message).unwrap_or_default();
        let shown = Shown(self.machine.model(), trigger.message, arguments);
        self.journal.remark(None, format_args!("takes {shown} from {}", self.chart.buffers[buffer].port));
        self.live.post.discard_oldest(buffer);
        self.machine.run(&trigger.stores)
    }

    /// True if this is the last move.
    fn serve(&mut self, index: usize, raise: &Raise, served: Option<usize>) -> Result<bool, Failure> {
        for (position, outlet) in raise.outlets.iter().enumerate().skip(served.map_or(0, |served| served + 1)) {
            let is_busy = outlet.worker.is_some_and(|worker| self.live.busy_since[worker].is_some());
            if is_busy || !self.machine.holds(outlet.condition)? {
                continue;
            }
            self.machine.run(&outlet.action)?;
            let pause = outlet.delay.map_or(Ok(0.0), |delay| self.machine.number(delay))?;
            self.send(raise.message, outlet)?;
            outlet.worker.into_iter().for_each(|worker| self.live.busy_since[worker] = Some(self.now));
            self.wait(index, Phase::Serve { served: Some(position), due: self.now + pause });
            return Ok(raise.spread == Some(Spread::ToOne));
        }
        let Some(retry_after) = raise.retry_after.filter(|_| served.is_none()) else { return Ok(true) };
        let due = self.now + self.machine.number(retry_after)?;
        self.wait(index, Phase::Serve { served: None, due });
        Ok(false)
    }

    pub fn release(&mut self, worker: usize, has_answered: bool) -> Result<(), Failure> {
        let Worker { site, response, on_response, .. } = &self.chart.workers[worker];
        self.journal.fire(self.now, *site, format_args!(" frees a sub-port"))?;
        self.live.busy_since[worker] = None;
        let Some((trigger, buffer)) = response.as_ref().filter(|_| has_answered) else { return Ok(()) };
        self.peek(trigger, Some(*buffer));
        self.take(trigger, *buffer)?;
        self.machine.run(on_response)
    }
}
