//! Statecharts as they were read, or after any of their passes; `specs/statecharts.md` gives the meaning.
//!
//! This shares no code with the passes, so that it can judge them.

mod agenda;
mod build;
mod chart;
mod fire;
mod post;
mod schemas;
mod select;
mod transitions;
mod wiring;

use ir::{ComponentId, LocationId, Model, PortId, Value};
use source::{Diagnostic, Span};

use crate::compile::{Compiled, Compiler};
use crate::flow::Continuum;
use crate::journal::Journal;
use crate::machine::*;
use crate::run::{Semantics, Stride};
use crate::{Error, Events, Options};
use agenda::Agenda;
use chart::*;
use post::Post;

const NANOSECOND: f64 = 1e-9;

/// Around `time`, times less than this apart are one instant. Late in a run a nanosecond is lost in the rounding.
fn instant(time: f64) -> f64 {
    NANOSECOND.max(4.0 * f64::EPSILON * time)
}

/// The ports that connectors end at: the sub-ports of a multi-port, or else the port itself.
pub fn endpoints<'a>(model: &'a Model, port: &'a PortId) -> &'a [PortId] {
    let is_multi = model[*port].discrete().is_some_and(|port| port.multi);
    if is_multi { &model[*port].sub_ports } else { std::slice::from_ref(port) }
}

/// Rounds to a picosecond, which keeps the errors of sums such as 0.1 + 0.2 from adding up.
fn tidy(time: f64) -> f64 {
    if time < 1e3 { (time * 1e12).round() / 1e12 } else { time }
}

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    Inactive,
    In(usize),
    AtExit(LocationId),
    /// In the middle of a transition that has a deadline or a schema.
    Waiting {
        transition: usize,
        phase: Phase,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// `MultiReceive` is about to visit sub-port `next`, and took the first message from `taken`.
    Collect { next: usize, taken: usize, started: f64 },
    /// The action runs once the deadlines allow, after the schema's action for `inlet`.
    Act { inlet: Option<usize>, started: f64 },
    /// A sending schema has served `served` last, and makes its next move at `due`.
    Serve { served: Option<usize>, due: f64 },
}

/// Everything about the statecharts that changes in a run, besides variables.
struct Live {
    /// By region.
    activities: Vec<Activity>,
    /// By region: the arguments of the message that its firing transition consumed.
    arguments: Vec<Vec<Value>>,
    /// By state: when its do-action last ran.
    last_done: Vec<f64>,
    /// By worker: since when it is busy.
    busy_since: Vec<Option<f64>>,
    parts: Vec<LivePart>,
    /// The parts that may have something to fire.
    awake: Vec<usize>,
    alarms: Agenda<usize>,
    samples: Agenda<usize>,
    due_samplers: Vec<(usize, f64)>,
    post: Post,
    offers: Vec<select::Offer>,
    /// The parts that have had an obstacle at this instant.
    hindered: Vec<usize>,
}

#[derive(Clone, Default)]
struct LivePart {
    is_awake: bool,
    /// When time alone next changes what is enabled or allowed.
    alarm: Option<f64>,
    transient_states: u32,
    /// What forbids time to pass: a state, and its invariant unless it is urgent.
    obstacle: Option<(usize, Option<Span>)>,
}

pub struct Statecharts {
    chart: Chart,
    live: Live,
    continuum: Continuum,
    events: Events,
}

/// All that the work at one instant needs.
struct Instant<'a, 'm, 'j> {
    chart: &'a Chart,
    live: &'a mut Live,
    machine: &'a mut Machine<'m>,
    journal: &'a mut Journal<'j>,
    now: f64,
}

impl Statecharts {
    pub fn new<'m>(
        mut compiler: Compiler<'m>,
        configuration: ComponentId,
        options: &Options,
        events: Events,
    ) -> Result<(Compiled<'m>, Statecharts), Error> {
        let chart = build::chart(&mut compiler, configuration, options.timing)?;
        let compiled = compiler.finish(options)?;
        let mut live = Live {
            activities: vec![Activity::Inactive; chart.regions.len()],
            arguments: vec![Vec::new(); chart.regions.len()],
            last_done: vec![0.0; chart.states.len()],
            busy_since: vec![None; chart.workers.len()],
            parts: vec![LivePart::default(); chart.parts.len()],
            awake: Vec::new(),
            alarms: Agenda::default(),
            samples: Agenda::default(),
            due_samplers: Vec::new(),
            post: Post::new(chart.buffers.len()),
            offers: Vec::new(),
            hindered: Vec::new(),
        };
        (0..chart.samplers.len()).for_each(|sampler| live.samples.add(0.0, sampler));
        let continuum = Continuum::new(&compiled.machine.program, chart.parts.len(), events);
        Ok((compiled, Statecharts { chart, live, continuum, events }))
    }

    fn obstacle(&mut self) -> Option<Failure> {
        self.live.hindered.sort_unstable();
        let (state, invariant) = self.live.hindered.drain(..).find_map(|part| self.live.parts[part].obstacle)?;
        let State { region, name, span, .. } = &self.chart.states[state];
        let state = format!("state `{name}` of `{}`", self.chart.regions[*region].name);
        Some(match invariant {
            Some(span) => {
                failure(span, format!("the invariant of {state} is violated, as no transition leaves it in time"))
            }
            None => failure(*span, format!("{state} is urgent, but no transition is enabled")),
        })
    }
}

impl Live {
    fn wake(&mut self, part: usize) {
        if !std::mem::replace(&mut self.parts[part].is_awake, true) {
            self.awake.push(part);
        }
    }
}

impl Semantics for Statecharts {
    fn start(&mut self, machine: &mut Machine, journal: &mut Journal) -> Result<(), Failure> {
        let mut instant = Instant { chart: &self.chart, live: &mut self.live, machine, journal, now: 0.0 };
        instant.sample()?;
        for (part, &region) in self.chart.parts.iter().enumerate() {
            instant.live.wake(part);
            instant.enter_region(region, None)?;
        }
        Ok(())
    }

    fn settle(&mut self, machine: &mut Machine, journal: &mut Journal) -> Result<bool, Failure> {
        let (now, firings) = (machine.time(), journal.firings);
        let mut instant = Instant { chart: &self.chart, live: &mut self.live, machine, journal, now };
        let sampled = instant.sample()?;
        while let Some((time, part)) = instant.live.alarms.take_due(now) {
            if instant.live.parts[part].alarm.take_if(|alarm| *alarm == time).is_some() {
                instant.live.wake(part);
            }
        }
        self.chart.unsampled.iter().for_each(|&part| instant.live.wake(part));
        loop {
            instant.live.awake.sort_unstable_by(|a, b| b.cmp(a));
            while let Some(part) = instant.live.awake.pop() {
                instant.run_to_completion(part)?;
                self.continuum.watch(instant.machine, part);
            }
            if !instant.deliver()? {
                break;
            }
        }
        let changed = sampled || journal.firings > firings;
        if changed {
            self.continuum.note_discrete_change();
        }
        Ok(changed)
    }

    fn advance(&mut self, machine: &mut Machine, mut stride: Stride) -> Result<Option<Diagnostic>, Failure> {
        if let Some(violation) = self.obstacle() {
            return Err(violation);
        }
        let live = &mut self.live;
        let next = live.alarms.next_time().min(live.samples.next_time()).min(live.post.next_time());
        if self.events == Events::Located && next <= stride.end - instant(stride.end) {
            stride.end = tidy(next);
        }
        self.continuum.advance(machine, stride, None, |part| live.wake(part)).map(|()| None)
    }
}

impl Instant<'_, '_, '_> {
    fn is_due(&self, time: f64) -> bool {
        time < self.now + instant(self.now)
    }

    /// True if a variable changed.
    fn sample(&mut self) -> Result<bool, Failure> {
        self.live.due_samplers.clear();
        while let Some((time, sampler)) = self.live.samples.take_due(self.now) {
            self.live.due_samplers.push((sampler, time));
        }
        self.live.due_samplers.sort_unstable_by_key(|&(sampler, _)| (!self.chart.samplers[sampler].output, sampler));
        let mut changed = false;
        for index in 0..self.live.due_samplers.len() {
            let (index, time) = self.live.due_samplers[index];
            let Sampler { from, to, ty, period, output, part, span } = self.chart.samplers[index];
            let period = self.machine.number(period)?;
            if period < NANOSECOND {
                let fault = if period > 0.0 { "shorter than 1 ns, the limit" } else { "not positive" };
                return Err(failure(span, format!("the sampling interval of this port is {fault}")));
            }
            let missed = ((self.now + instant(self.now) - time) / period).floor();
            self.live.samples.add(tidy(time + (missed + 1.0) * period), index);
            let value =
                self.machine.value(from)?.cast(self.machine.model(), ty).map_err(|fault| failure(span, fault.0))?;
            if value != self.machine.load(to) {
                self.machine.store(to, value);
                part.filter(|_| !output).into_iter().for_each(|part| self.live.wake(part));
                changed = true;
            }
        }
        Ok(changed)
    }

    /// Leaves the machine's recording of the last, fruitless search open.
    fn run_to_completion(&mut self, part: usize) -> Result<(), Failure> {
        self.live.parts[part].is_awake = false;
        while let Some(best) = self.best_move(part)? {
            self.machine.stop_recording();
            self.make(best)?;
        }
        Ok(())
    }
}
