//! The compiled statecharts of all component instances, with a region for each copy that runs. All are numbered.

use std::rc::Rc;

use ir::{BinaryOp, LocationId, MessageId, Overflow, StateKind, TypeId};
use source::Span;

use crate::machine::{Code, Slot, Statement};

#[derive(Default)]
pub struct Chart {
    /// The top region of each software component.
    pub parts: Vec<usize>,
    /// The parts that read a signal without sampling it.
    pub unsampled: Vec<usize>,
    pub regions: Vec<Region>,
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    pub buffers: Vec<Buffer>,
    pub samplers: Vec<Sampler>,
    pub workers: Vec<Worker>,
}

pub struct Region {
    pub name: Rc<str>,
    /// Holds the position of the label that its column shows: first those of its states, and -1 while inactive.
    pub slot: Slot,
    pub part: usize,
    pub parent: Option<usize>,
    /// Its states are numbered from here, in the chart as in the journal.
    pub first_state: usize,
    pub initial: Option<usize>,
    pub clocks: Vec<Slot>,
    /// Its transitions out of the entry points of its parent.
    pub entries: Vec<(LocationId, usize)>,
}

pub struct State {
    pub name: String,
    pub span: Span,
    pub region: usize,
    pub kind: StateKind,
    pub urgent: bool,
    pub regions: Vec<usize>,
    pub behaviour: Behaviour,
}

#[derive(Default)]
pub struct Behaviour {
    /// Those out of exit points first, each with its point.
    pub transitions: Vec<(Option<LocationId>, usize)>,
    pub workers: Vec<usize>,
    pub entry: Effect,
    pub exit: Effect,
    pub periodic: Option<DoAction>,
    pub invariants: Vec<(Invariant, Span)>,
    pub alarms: Vec<Alarm>,
}

pub struct Alarm {
    pub clock: Slot,
    pub after: Code,
    pub provided: Code,
}

#[derive(Default)]
pub struct Effect {
    pub action: Vec<Statement>,
    pub resets: Vec<Slot>,
}

pub struct DoAction {
    pub site: u32,
    pub action: Vec<Statement>,
    pub period: Code,
}

pub enum Invariant {
    /// The clock must not run beyond the bound.
    Bound(Slot, Code),
    Predicate(Code),
}

pub struct Transition {
    pub site: u32,
    /// The state that it leaves; `None` out of an entry point.
    pub source: Option<usize>,
    pub region: usize,
    pub target: Destination,
    pub clock_constraints: Vec<(Slot, BinaryOp, Code)>,
    pub alarms: Vec<Alarm>,
    pub synchronisation: Option<Synchronisation>,
    pub trigger: Option<Trigger>,
    /// One per sub-port that the trigger can come from; without a trigger, one.
    pub inlets: Vec<Inlet>,
    pub effect: Effect,
    pub raise: Option<Raise>,
    /// The clock, unless it counts from the firing, and the chosen bound.
    pub deadlines: Vec<(Option<Slot>, Option<Code>)>,
    /// What the region's column shows while the transition is under way.
    pub waiting_label: u32,
}

#[derive(Clone, Copy)]
pub enum Destination {
    /// No state is left or entered.
    Internal,
    /// With the entry point that leads into it.
    State(usize, Option<LocationId>),
    Exit {
        point: LocationId,
        label: u32,
    },
}

pub struct Synchronisation {
    pub channel: Slot,
    pub sends: bool,
    pub selector: Option<Code>,
}

pub struct Trigger {
    pub message: MessageId,
    pub parameters: Vec<(Slot, TypeId)>,
    pub stores: Vec<Statement>,
    /// The schema is `MultiReceive`.
    pub from_all: bool,
    pub condition_reads_arguments: bool,
}

pub struct Inlet {
    pub buffer: Option<usize>,
    pub condition: Code,
    pub guard: Code,
    pub action: Vec<Statement>,
    pub on_failure: Vec<Statement>,
}

pub struct Raise {
    pub message: MessageId,
    /// `None` for a plain message.
    pub spread: Option<Spread>,
    /// One per sub-port, in the order in which they are served.
    pub outlets: Vec<Outlet>,
    pub retry_after: Option<Code>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    ToEach,
    ToOne,
}

pub struct Outlet {
    pub port: Rc<str>,
    pub routes: Vec<Route>,
    pub arguments: Vec<Code>,
    pub condition: Code,
    pub action: Vec<Statement>,
    /// The pause after it is served.
    pub delay: Option<Code>,
    pub worker: Option<usize>,
}

pub struct Route {
    pub buffer: usize,
    /// Of the connectors on the way.
    pub delays: Vec<Code>,
}

/// A sub-port that `LoadBalancing` makes busy.
pub struct Worker {
    pub site: u32,
    pub response: Option<(Trigger, usize)>,
    pub on_response: Vec<Statement>,
    pub working_time: Option<Code>,
}

pub struct Buffer {
    pub port: Rc<str>,
    pub part: Option<usize>,
    pub size: Option<u32>,
    pub overflow: Overflow,
    pub span: Span,
}

/// Copies between the variable of a hybrid port and its signal.
pub struct Sampler {
    pub from: Code,
    pub to: Slot,
    pub ty: TypeId,
    pub period: Code,
    pub output: bool,
    pub part: Option<usize>,
    pub span: Span,
}
