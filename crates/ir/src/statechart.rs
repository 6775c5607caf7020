//! What statecharts add to locations and edges. `specs/statecharts.md` gives the meaning.
//!
//! Every time value is an expression of type real, in seconds.

use source::Span;

use crate::*;

/// Times less than this apart are one instant.
pub const TOLERANCE: f64 = 1e-9;
/// `c > b` first holds this long after `b`.
pub const JUST_AFTER: f64 = 1e-8;
/// An invariant `c <= b` is found violated this long after `b`: at a later instant, but before `c > b` holds.
pub const MARGIN: f64 = 3e-9;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub kind: StateKind,
    /// By descending priority.
    pub regions: Vec<Region>,
    /// Entry and exit points. The edges that leave a point are that point's `edges`.
    pub points: Vec<LocationId>,
    /// Synchronisation channels. The type of such an event is that of its selector.
    pub channels: Vec<EventId>,
    pub entry: Effect,
    pub exit: Effect,
    pub periodic: Option<DoAction>,
    /// When an invariant may end.
    pub alarms: Vec<Alarm>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StateKind {
    #[default]
    Plain,
    Final,
    EntryPoint,
    ExitPoint,
    /// Made by passes for the middle of a firing: while one is active, only edges out of such states fire.
    Transient,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub automaton: ComponentId,
    /// As the modeller numbered it; the order of the list decides.
    pub priority: i64,
    pub binding: RegionBinding,
}

/// How often a region exists in a component instance. After `instantiate-regions` all are `Once`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionBinding {
    Once,
    /// Once per instance of this port of the definition, so not at all if there is none.
    PerPort(PortId),
    /// Once per sub-port of the instance of this multi-port.
    PerSubPort(PortId),
}

/// Statements that run in order, followed by clock resets.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effect {
    pub action: Vec<Stmt>,
    pub resets: Vec<VariableId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DoAction {
    pub action: Vec<Stmt>,
    pub period: ExprId,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    /// As the modeller numbered it; the order of the edges decides.
    pub priority: i64,
    pub clock_constraints: Vec<ClockConstraint>,
    /// When time alone may enable it. They count only while its trigger is the oldest message of its buffer.
    pub alarms: Vec<Alarm>,
    pub synchronisation: Option<Synchronisation>,
    pub trigger: Option<MessageEvent>,
    pub effect: Effect,
    pub raise: Option<MessageEvent>,
    pub deadlines: Vec<Deadline>,
    pub comment: Option<Symbol>,
}

/// `clock comparison bound`. An invariant of a state is an [`Invariant`] whose predicate has this shape.
#[derive(Clone, Debug, PartialEq)]
pub struct ClockConstraint {
    pub clock: VariableId,
    pub comparison: BinaryOp,
    pub bound: ExprId,
    pub span: Span,
}

/// An instant that a run must visit while a state is active: `after` the last reset of `clock`. A further visit does
/// no harm, so a target may ignore the conditions unless `after` [can fail](Model::can_fail).
#[derive(Clone, Debug, PartialEq)]
pub struct Alarm {
    pub clock: VariableId,
    pub after: ExprId,
    /// To be tested in order, before `after` is evaluated. Empty unless that can fail.
    pub provided: Vec<ExprId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Synchronisation {
    pub channel: EventId,
    pub sends: bool,
    pub selector: Option<ExprId>,
    pub span: Span,
}

/// The trigger of a transition, or the message that it raises.
#[derive(Clone, Debug, PartialEq)]
pub struct MessageEvent {
    /// The port of the enclosing region; in a `PerSubPort` region, that sub-port of it. `None` if there is no port.
    pub port: Option<PortId>,
    pub message: MessageId,
    /// When raised, one per parameter of the message, in their order.
    pub arguments: Vec<ExprId>,
    /// Of a trigger: assignments of its arguments to variables, which are part of consuming it.
    pub stores: Vec<Stmt>,
    pub schema: Option<Box<Schema>>,
    pub span: Span,
}

/// How one event of a multi-port is spread over the sub-ports.
#[derive(Clone, Debug, PartialEq)]
pub struct Schema {
    pub kind: SchemaKind,
    pub condition: Option<ExprId>,
    pub action: Vec<Stmt>,
    pub retry_after: Option<ExprId>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SchemaKind {
    Multicast,
    Unicast,
    Iterate { until: Option<ExprId>, delay: Option<ExprId>, from_first: bool },
    LoadBalancing { response: Option<MessageId>, max_working_time: Option<ExprId>, on_response: Vec<Stmt> },
    SingleReceive,
    MultiReceive { on_failure: Vec<Stmt> },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Deadline {
    /// `None` for a relative deadline, which counts from the start of the firing.
    pub clock: Option<VariableId>,
    pub bounds: TimeBounds,
    pub span: Span,
}

/// A missing lower bound is zero; a missing upper bound is infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TimeBounds {
    pub lower: Option<ExprId>,
    pub upper: Option<ExprId>,
}

/// Which instant is taken where a model leaves freedom in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timing {
    #[default]
    Earliest,
    Latest,
}

impl TimeBounds {
    /// The bound that `timing` takes; `None` is zero. Without an upper bound, `Latest` takes the lower one.
    pub fn choose(self, timing: Timing) -> Option<ExprId> {
        match timing {
            Timing::Earliest => self.lower,
            Timing::Latest => self.upper.or(self.lower),
        }
    }
}

impl Effect {
    pub fn is_empty(&self) -> bool {
        self.action.is_empty() && self.resets.is_empty()
    }
}

impl Model {
    /// Adds statements that run after the resets of `effect`. If they may read a clock, as an operation from a flow
    /// file can, each reset becomes a statement `clock := 0.0` before them.
    pub fn run_after(&mut self, effect: &mut Effect, later: Vec<Stmt>) {
        let may_read_clock = |expr| match self.referent(expr) {
            Some(Item::Variable(variable)) => effect.resets.contains(&variable),
            item => matches!(item, Some(Item::Function(_))),
        };
        let reads = |stmt: &&Stmt| {
            let mut found = false;
            stmt.each_expr(&mut |root| found |= self.subexprs(root).any(may_read_clock));
            found
        };
        if let Some(&Stmt { span, .. }) = later.iter().find(reads) {
            let reset = |clock| Stmt::assign(self.reference(clock, span), self.real(0.0, span), span);
            effect.action.extend(effect.resets.drain(..).map(reset));
        }
        effect.action.extend(later);
    }

    /// The clock of a statement that [`Model::run_after`] has made of a reset.
    pub fn clock_reset_by(&self, stmt: &Stmt) -> Option<VariableId> {
        let StmtKind::Assign { target, .. } = stmt.kind else { return None };
        self.clock_of(target)
    }

    /// The clock that `expr` names, if it names one.
    pub fn clock_of(&self, expr: ExprId) -> Option<VariableId> {
        self.variable_of(expr).filter(|&id| self[id].kind == VariableKind::Clock)
    }
}

shared_default!(State);
shared_default!(Transition);

uses_in_fields!(State: regions, entry, exit, periodic, alarms; kind, points, channels);
uses_in_fields!(Region: binding; automaton, priority);
uses_in_variants!(RegionBinding: Self::Once => [], Self::PerPort(port) | Self::PerSubPort(port) => [port],);
uses_in_fields!(Effect: action, resets);
uses_in_fields!(DoAction: action, period; span);
uses_in_fields!(Transition:
    clock_constraints, alarms, synchronisation, trigger, effect, raise, deadlines;
    priority, comment
);
uses_in_fields!(ClockConstraint: clock, bound; comparison, span);
uses_in_fields!(Alarm: clock, after, provided);
uses_in_fields!(Synchronisation: channel, selector; sends, span);
uses_in_fields!(MessageEvent: port, message, arguments, stores, schema; span);
uses_in_fields!(Schema: kind, condition, action, retry_after; span);
uses_in_variants!(SchemaKind:
    Self::Multicast | Self::Unicast | Self::SingleReceive => [],
    Self::Iterate { until, delay, from_first: _ } => [until, delay],
    Self::LoadBalancing { response, max_working_time, on_response } => [response, max_working_time, on_response],
    Self::MultiReceive { on_failure } => [on_failure],
);
uses_in_fields!(Deadline: clock, bounds; span);
uses_in_fields!(TimeBounds: lower, upper);
