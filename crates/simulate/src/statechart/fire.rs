//! The steps of one firing.

use ir::StateKind;

use super::post::Shown;
use super::select::{Firing, Move};
use super::*;

impl Instant<'_, '_, '_> {
    pub fn make(&mut self, best: Move) -> Result<(), Failure> {
        match best {
            Move::Alone(firing) => self.fire([firing]),
            Move::Pair(pair) => self.fire(pair),
            Move::Continue(transition, phase) => self.continue_firing(transition, phase),
            Move::Release(worker, has_answered) => self.release(worker, has_answered),
            Move::DoAction(state) => {
                let site = self.chart.states[state].behaviour.periodic.iter().map(|periodic| periodic.site);
                site.into_iter()
                    .try_for_each(|site| self.journal.fire(self.now, site, format_args!(" runs its do-action")))?;
                self.run_do_action(state)
            }
        }
    }

    /// Each step is done for all of `firings` before the next.
    fn fire<const N: usize>(&mut self, firings: [Firing; N]) -> Result<(), Failure> {
        let transitions = firings.map(|firing| &self.chart.transitions[firing.transition]);
        self.consume(&firings)?;
        for transition in transitions.iter().filter(|transition| !matches!(transition.target, Destination::Internal)) {
            self.leave_region(transition.region)?;
        }
        let mut has_acted = [false; N];
        for (firing, has_acted) in firings.into_iter().zip(&mut has_acted) {
            *has_acted = self.act_or_wait(firing)?;
        }
        transitions.iter().zip(has_acted).filter(|(_, has_acted)| *has_acted).try_for_each(|(it, _)| self.arrive(it))
    }

    /// Partners that wait for the same message share it.
    fn consume(&mut self, firings: &[Firing]) -> Result<(), Failure> {
        let mut buffers = [None; 2];
        for (index, firing) in firings.iter().enumerate() {
            let transition = &self.chart.transitions[firing.transition];
            let buffer = transition.inlets[firing.inlet].buffer;
            let arguments = &mut self.live.arguments[transition.region];
            arguments.clear();
            let mut write = |detail: std::fmt::Arguments| match index {
                0 => self.journal.fire(self.now, transition.site, detail),
                _ => {
                    self.journal.join(transition.site, detail);
                    Ok(())
                }
            };
            match &transition.trigger {
                Some(Trigger { message, stores, .. }) => {
                    arguments.extend_from_slice(self.live.post.oldest(buffer, *message).unwrap_or_default());
                    write(format_args!(" on {}", Shown(self.machine.model(), *message, arguments)))?;
                    self.recall_arguments(transition);
                    self.machine.run(stores)?;
                }
                None => write(format_args!(""))?,
            }
            buffers[index] = buffer.filter(|_| buffers[0] != buffer);
        }
        buffers.into_iter().flatten().for_each(|buffer| self.live.post.discard_oldest(buffer));
        Ok(())
    }

    /// Makes the arguments of the message that `transition` consumed readable again.
    pub fn recall_arguments(&mut self, transition: &Transition) {
        let parameters = transition.trigger.iter().flat_map(|trigger| &trigger.parameters);
        let arguments = parameters.zip(&self.live.arguments[transition.region]);
        arguments.for_each(|(&(slot, _), value)| self.machine.store(slot, value.clone()));
    }

    /// Step 3. False if the region now waits.
    fn act_or_wait(&mut self, Firing { transition: index, inlet }: Firing) -> Result<bool, Failure> {
        let (transition, started) = (&self.chart.transitions[index], self.now);
        self.recall_arguments(transition);
        if transition.receives_from_all() {
            self.machine.run(&transition.inlets[inlet].action)?;
            self.collect_from(index, 0, inlet, started);
            return Ok(false);
        }
        if !transition.deadlines.is_empty() {
            self.wait(index, Phase::Act { inlet: Some(inlet), started });
            return Ok(false);
        }
        self.act(index, Some(inlet))
    }

    /// Step 3, begun by the schema's action for `inlet`. False if a sending schema follows.
    pub fn act(&mut self, index: usize, inlet: Option<usize>) -> Result<bool, Failure> {
        let transition = &self.chart.transitions[index];
        inlet.into_iter().try_for_each(|inlet| self.machine.run(&transition.inlets[inlet].action))?;
        self.run_effect(&transition.effect)?;
        if transition.spreads() {
            self.wait(index, Phase::Serve { served: None, due: self.now });
            return Ok(false);
        }
        if let Some(Raise { message, outlets, .. }) = &transition.raise {
            outlets.iter().try_for_each(|outlet| self.send(*message, outlet))?;
        }
        Ok(true)
    }

    pub fn wait(&mut self, index: usize, phase: Phase) {
        let Transition { region, waiting_label, .. } = self.chart.transitions[index];
        self.set_activity(region, Activity::Waiting { transition: index, phase }, waiting_label.into());
    }

    /// Step 4.
    pub fn arrive(&mut self, transition: &Transition) -> Result<(), Failure> {
        match transition.target {
            Destination::Internal => {}
            Destination::State(state, point) => self.enter_state(state, point)?,
            Destination::Exit { point, label } => {
                self.set_activity(transition.region, Activity::AtExit(point), label.into())
            }
        }
        Ok(())
    }

    fn set_activity(&mut self, region: usize, activity: Activity, label: f64) {
        self.live.activities[region] = activity;
        self.machine.set(self.chart.regions[region].slot, label);
    }

    fn run_effect(&mut self, effect: &Effect) -> Result<(), Failure> {
        self.machine.run(&effect.action)?;
        self.reset(&effect.resets);
        Ok(())
    }

    fn reset(&mut self, clocks: &[Slot]) {
        clocks.iter().for_each(|&clock| self.machine.set(clock, self.now));
    }

    fn run_do_action(&mut self, state: usize) -> Result<(), Failure> {
        self.live.last_done[state] = self.now;
        self.chart.states[state].behaviour.periodic.iter().try_for_each(|periodic| self.machine.run(&periodic.action))
    }

    fn leave_region(&mut self, region: usize) -> Result<(), Failure> {
        if let Activity::In(state) = self.live.activities[region] {
            let state = &self.chart.states[state];
            state.regions.iter().try_for_each(|&inner| self.leave_region(inner))?;
            self.run_effect(&state.behaviour.exit)?;
            self.live.parts[self.chart.regions[region].part].transient_states -=
                u32::from(state.kind == StateKind::Transient);
        }
        self.set_activity(region, Activity::Inactive, -1.0);
        Ok(())
    }

    fn enter_state(&mut self, index: usize, point: Option<LocationId>) -> Result<(), Failure> {
        let state = &self.chart.states[index];
        let region = &self.chart.regions[state.region];
        self.set_activity(state.region, Activity::In(index), (index - region.first_state) as f64);
        self.live.parts[region.part].transient_states += u32::from(state.kind == StateKind::Transient);
        self.journal.reach(index);
        self.run_effect(&state.behaviour.entry)?;
        self.run_do_action(index)?;
        state.regions.iter().try_for_each(|&inner| self.enter_region(inner, point))
    }

    pub fn enter_region(&mut self, index: usize, point: Option<LocationId>) -> Result<(), Failure> {
        let region = &self.chart.regions[index];
        self.reset(&region.clocks);
        let Some(&(_, entry)) = region.entries.iter().find(|&&(from, _)| Some(from) == point) else {
            return region.initial.map_or(Ok(()), |state| self.enter_state(state, None));
        };
        let transition = &self.chart.transitions[entry];
        self.journal.join(transition.site, format_args!(""));
        if self.act_or_wait(Firing { transition: entry, inlet: 0 })? { self.arrive(transition) } else { Ok(()) }
    }
}
