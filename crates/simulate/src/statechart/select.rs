//! Finds the best move of a component.

use ir::{BinaryOp, StateKind};

use super::*;

/// When `c > b` first holds, if `c` reaches `b` at `time`.
fn just_after(time: f64) -> f64 {
    time + 10.0 * instant(time)
}

/// A transition, with the inlet that enables it.
#[derive(Clone, Copy)]
pub struct Firing {
    pub transition: usize,
    pub inlet: usize,
}

#[derive(Clone, Copy)]
pub enum Move {
    Alone(Firing),
    /// The sender and the receiver.
    Pair([Firing; 2]),
    DoAction(usize),
    /// The next move of a transition that is under way.
    Continue(usize, Phase),
    /// A worker is free again, with or without a response.
    Release(usize, bool),
}

/// A transition that is enabled if it has a partner.
pub struct Offer {
    firing: Firing,
    selector: Option<Value>,
}

#[derive(Default)]
struct Search {
    /// The first move that needs no partner, and how many offers outrank it.
    best: Option<(Move, usize)>,
    transient_only: bool,
    /// When something that is not enabled now may be.
    alarm: Option<f64>,
}

impl Search {
    fn wake_at(&mut self, time: f64) {
        self.alarm = Some(self.alarm.map_or(time, |alarm| alarm.min(time)));
    }
}

impl Instant<'_, '_, '_> {
    /// If there is none, the component's alarm is set and its invariants are checked.
    pub fn best_move(&mut self, part: usize) -> Result<Option<Move>, Failure> {
        self.machine.start_recording();
        self.live.offers.clear();
        let top = self.chart.parts[part];
        let mut search = Search { transient_only: self.live.parts[part].transient_states > 0, ..Search::default() };
        self.visit_region(top, &mut search)?;
        let outranking = search.best.map_or(self.live.offers.len(), |(_, offers)| offers);
        if let Some(best) = (0..outranking).find_map(|offer| self.pair(offer)).or(search.best.map(|(best, _)| best)) {
            return Ok(Some(best));
        }
        let obstacle = self.inspect(top, &mut search)?;
        self.live.hindered.extend(obstacle.map(|_| part));
        let live = &mut self.live.parts[part];
        live.obstacle = obstacle;
        if std::mem::replace(&mut live.alarm, search.alarm) != search.alarm {
            search.alarm.into_iter().for_each(|time| self.live.alarms.add(time, part));
        }
        Ok(None)
    }

    fn visit_region(&mut self, region: usize, search: &mut Search) -> Result<(), Failure> {
        let found = match self.live.activities[region] {
            Activity::In(state) => {
                let found = self.visit_state(state, search)?;
                for &region in self.chart.states[state].regions.iter().filter(|_| found.is_none()) {
                    // Later regions matter only as partners of what outranks the best move.
                    if !matches!(search.best, Some((_, 0))) {
                        self.visit_region(region, search)?;
                    }
                }
                found
            }
            Activity::Waiting { transition, phase } if !search.transient_only => {
                let due = self.time_of_move(transition, phase)?;
                self.due_or_later(due, search).then_some(Move::Continue(transition, phase))
            }
            _ => None,
        };
        search.best = search.best.or(found.map(|found| (found, self.live.offers.len())));
        Ok(())
    }

    fn due_or_later(&self, time: f64, search: &mut Search) -> bool {
        if !self.is_due(time) {
            search.wake_at(time);
        }
        self.is_due(time)
    }

    /// The first move of the state itself that needs no partner. It outranks all that is inside the state.
    fn visit_state(&mut self, index: usize, search: &mut Search) -> Result<Option<Move>, Failure> {
        let State { kind, regions, behaviour, .. } = &self.chart.states[index];
        if search.transient_only && *kind != StateKind::Transient {
            return Ok(None);
        }
        for &(point, transition) in &behaviour.transitions {
            if point.is_some_and(|point| regions.iter().any(|&it| self.live.activities[it] != Activity::AtExit(point)))
            {
                continue;
            }
            let Some(inlet) = self.enabled_inlet(&self.chart.transitions[transition], search)? else { continue };
            let firing = Firing { transition, inlet };
            let Some(synchronisation) = &self.chart.transitions[transition].synchronisation else {
                return Ok(Some(Move::Alone(firing)));
            };
            let selector = synchronisation.selector.map(|selector| self.machine.value(selector)).transpose()?;
            self.live.offers.push(Offer { firing, selector });
        }
        for &worker in &behaviour.workers {
            let (Some(since), Worker { response, working_time, .. }) =
                (self.live.busy_since[worker], &self.chart.workers[worker])
            else {
                continue;
            };
            if response
                .as_ref()
                .is_some_and(|(trigger, buffer)| self.live.post.oldest(Some(*buffer), trigger.message).is_some())
            {
                return Ok(Some(Move::Release(worker, true)));
            }
            let time = working_time.map(|time| self.machine.number(time)).transpose()?;
            if time.is_some_and(|time| self.due_or_later(since + time, search)) {
                return Ok(Some(Move::Release(worker, false)));
            }
        }
        let Some(DoAction { period, .. }) = behaviour.periodic else { return Ok(None) };
        let due = self.live.last_done[index] + self.machine.number(period)?;
        Ok(self.due_or_later(due, search).then_some(Move::DoAction(index)))
    }

    /// Leaves the arguments of the trigger where expressions read them.
    fn enabled_inlet(&mut self, transition: &Transition, search: &mut Search) -> Result<Option<usize>, Failure> {
        for (index, inlet) in transition.inlets.iter().enumerate() {
            if transition.trigger.as_ref().is_some_and(|trigger| !self.peek(trigger, inlet.buffer)) {
                continue;
            }
            self.set_alarms(&transition.alarms, search)?;
            if !self.clocks_allow(transition, search)? {
                return Ok(None);
            }
            if self.machine.holds(inlet.condition)? && self.machine.holds(inlet.guard)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// True if the trigger is the oldest message of `buffer`, whose arguments can then be read.
    pub fn peek(&mut self, trigger: &Trigger, buffer: Option<usize>) -> bool {
        let Some(arguments) = self.live.post.oldest(buffer, trigger.message) else { return false };
        trigger
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(&(slot, _), value)| self.machine.store(slot, value.clone()));
        true
    }

    fn set_alarms(&mut self, alarms: &[Alarm], search: &mut Search) -> Result<(), Failure> {
        for alarm in alarms {
            if self.machine.holds(alarm.provided)? {
                let time = self.machine.get(alarm.clock) + self.machine.number(alarm.after)?;
                self.due_or_later(time, search);
            }
        }
        Ok(())
    }

    fn clocks_allow(&mut self, transition: &Transition, search: &mut Search) -> Result<bool, Failure> {
        for &(clock, comparison, bound) in &transition.clock_constraints {
            let reached = self.machine.get(clock) + self.machine.number(bound)?;
            let is_over = self.now >= reached + instant(reached);
            let holds = match comparison {
                BinaryOp::Less => !self.is_due(reached),
                BinaryOp::LessEqual => !is_over,
                BinaryOp::Equal => !is_over && self.due_or_later(reached, search),
                BinaryOp::GreaterEqual => self.due_or_later(reached, search),
                BinaryOp::Greater => self.due_or_later(just_after(reached), search),
                _ => !self.is_due(reached) || self.due_or_later(just_after(reached), search),
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn pair(&self, offer: usize) -> Option<Move> {
        let describe = |offer: &Offer| {
            let transition = &self.chart.transitions[offer.firing.transition];
            transition.synchronisation.as_ref().zip(transition.source).map(|(it, state)| (it.channel, it.sends, state))
        };
        let first = &self.live.offers[offer];
        let (channel, sends, state) = describe(first)?;
        let fits = |other: &&Offer| {
            describe(other).is_some_and(|(its_channel, it_sends, its_state)| {
                (its_channel, it_sends, &other.selector) == (channel, !sends, &first.selector)
                    && !self.encloses(state, its_state)
                    && !self.encloses(its_state, state)
            })
        };
        let second = self.live.offers.iter().find(fits)?;
        Some(Move::Pair(if sends { [first.firing, second.firing] } else { [second.firing, first.firing] }))
    }

    fn encloses(&self, outer: usize, inner: usize) -> bool {
        let parent = |&state: &usize| self.chart.regions[self.chart.states[state].region].parent;
        std::iter::successors(Some(inner), parent).any(|state| state == outer)
    }

    /// The first active state in `region` that lets no time pass, with its invariant unless it is urgent.
    fn inspect(&mut self, region: usize, search: &mut Search) -> Result<Option<(usize, Option<Span>)>, Failure> {
        let Activity::In(index) = self.live.activities[region] else { return Ok(None) };
        let state = &self.chart.states[index];
        if state.urgent || state.kind == StateKind::Transient {
            return Ok(Some((index, None)));
        }
        for (invariant, span) in &state.behaviour.invariants {
            let is_violated = match *invariant {
                Invariant::Bound(clock, bound) => {
                    let reached = self.machine.get(clock) + self.machine.number(bound)?;
                    self.due_or_later(reached, search)
                }
                Invariant::Predicate(predicate) => !self.machine.holds(predicate)?,
            };
            if is_violated {
                return Ok(Some((index, Some(*span))));
            }
        }
        self.set_alarms(&state.behaviour.alarms, search)?;
        state.regions.iter().find_map(|&region| self.inspect(region, search).transpose()).transpose()
    }
}
