//! The automaton that orders one instant: signals first, then the components, then the messages, then time.

use ir::*;
use source::Span;

use super::builder::Builder;
use crate::statechart::build::choose;

/// Work that the scheduler starts, in the order of precedence.
#[derive(Clone, Copy)]
pub enum Duty {
    Publish,
    Sample,
    Deliver,
}

pub struct Scheduler {
    automaton: ComponentId,
    settling: LocationId,
    waiting: LocationId,
    /// Where transitions that are not urgent may wait; only if there are any.
    patient: Option<LocationId>,
    instant: VariableId,
    slack: VariableId,
    open: VariableId,
    /// For each duty, when there is some of it and what it does.
    duties: [(Vec<ExprId>, Vec<Stmt>); 3],
    /// For each component, whether it has a step to take.
    pub busy: Vec<ExprId>,
    /// For each region, whether an invariant forbids time to pass.
    pub overdue: Vec<ExprId>,
    span: Span,
}

impl Scheduler {
    pub fn new(builder: &mut Builder, charts: &[(ComponentId, ComponentId)]) -> Scheduler {
        let (root, span) = (builder.model.root, builder.model[builder.model.root].header.span);
        let states = charts.iter().flat_map(|&(_, chart)| builder.model.all_in::<LocationId>(chart));
        let all_urgent = states.flat_map(|state| &builder.model[state].edges).all(|edge| edge.urgent);

        let automaton = builder.component(root, "scheduler", ComponentKind::Automaton(Automaton::default()), span);
        builder.comment(automaton, "Orders each instant: signals, then the components until all rest, then messages.");
        let [settling, waiting] = ["settling", "waiting"].map(|name| builder.location(automaton, name, span));
        builder.make_initial(settling);
        builder.model[settling].urgent = true;
        let patient = (!all_urgent).then(|| builder.location(automaton, "patient", span));
        patient.inspect(|&id| builder.comment(id, "Here a transition that is not urgent may wait while others go on."));

        let length = VariableKind::Constant(builder.model.real(TOLERANCE, span));
        let instant = builder.helper(root, "instant", TypeId::REAL, length, span);
        builder.comment(instant, "Times less than this apart are one instant.");
        let (guard, some, none) = (builder.read(settling), builder.read(instant), builder.model.real(0.0, span));
        let value = choose(builder.model, guard, some, none, TypeId::REAL);
        let slack = builder.helper(root, "slack", TypeId::REAL, VariableKind::Algebraic(Some(value)), span);
        builder.comment(slack, "Time stops at a bound exactly; whatever is due in the same instant then counts too.");
        let open = builder.flag(automaton, "open", span);
        let (duties, busy, overdue) = Default::default();
        Scheduler { automaton, settling, waiting, patient, instant, slack, open, duties, busy, overdue, span }
    }

    /// Whether components may fire.
    pub fn is_open(&self, builder: &mut Builder) -> ExprId {
        builder.read(self.open)
    }

    /// Whether a transition that is not urgent has to fire like any other.
    pub fn is_eager(&self, builder: &mut Builder) -> ExprId {
        let patient = self.patient.map(|patient| builder.read(patient));
        let eager = builder.none_of(patient);
        builder.model.all_of(eager, self.span)
    }

    pub fn add(&mut self, duty: Duty, due: ExprId, updates: Vec<Stmt>) {
        let (all_due, all_updates) = &mut self.duties[duty as usize];
        all_due.push(due);
        all_updates.extend(updates);
    }

    /// `clock + slack`
    pub fn generously(&self, builder: &mut Builder, clock: ExprId) -> ExprId {
        let slack = builder.read(self.slack);
        arithmetic(builder.model, BinaryOp::Add, clock, slack)
    }

    /// Whether the model's time has come to `moment`.
    pub fn is_time(&self, builder: &mut Builder, moment: ExprId) -> ExprId {
        let time = builder.model.expr(ExprKind::Time, TypeId::REAL, builder.model[moment].span);
        self.compare(builder, time, BinaryOp::GreaterEqual, moment)
    }

    /// A clock constraint that rounding cannot decide.
    pub fn compare(&self, builder: &mut Builder, clock: ExprId, op: BinaryOp, bound: ExprId) -> ExprId {
        let instant = builder.read(self.instant);
        let (first, second, join) = match op {
            BinaryOp::Less | BinaryOp::LessEqual => {
                let margin = if op == BinaryOp::Less { BinaryOp::Subtract } else { BinaryOp::Add };
                let bound = arithmetic(builder.model, margin, bound, instant);
                return builder.model.predicate(op, clock, bound);
            }
            BinaryOp::Greater => {
                let count = builder.model.int((JUST_AFTER / TOLERANCE).round() as i64, self.span);
                let margin = arithmetic(builder.model, BinaryOp::Multiply, count, instant);
                let bound = arithmetic(builder.model, BinaryOp::Add, bound, margin);
                return self.compare(builder, clock, BinaryOp::GreaterEqual, bound);
            }
            BinaryOp::Equal => (BinaryOp::GreaterEqual, BinaryOp::LessEqual, BinaryOp::And),
            BinaryOp::NotEqual => (BinaryOp::Less, BinaryOp::Greater, BinaryOp::Or),
            _ => {
                let clock = self.generously(builder, clock);
                return builder.model.predicate(op, clock, bound);
            }
        };
        let [first, second] = [first, second].map(|op| self.compare(builder, clock, op, bound));
        builder.model.predicate(join, first, second)
    }

    /// Whether time cannot pass without violating an invariant.
    pub fn expires(&self, builder: &mut Builder, invariant: ExprId) -> ExprId {
        let ExprKind::Binary(op, clock, bound) = builder.model[invariant].kind else {
            return builder.model.not(invariant);
        };
        let opposite = match op {
            BinaryOp::Less | BinaryOp::LessEqual => BinaryOp::GreaterEqual,
            BinaryOp::Greater | BinaryOp::GreaterEqual => BinaryOp::Less,
            BinaryOp::NotEqual => BinaryOp::Equal,
            _ => return builder.model.bool(true, builder.model[invariant].span),
        };
        self.compare(builder, clock, opposite, bound)
    }

    pub fn finish(self, builder: &mut Builder) {
        let Scheduler { automaton, settling, waiting, patient, span, .. } = self;
        let busy = builder.named_any(automaton, "busy", self.busy);
        let overdue = builder.named_any(automaton, "overdue", self.overdue);
        let names = [("publish", "outputs_due"), ("sample_inputs", "inputs_due"), ("deliver", "messages_due")];
        let mut before = Vec::new();
        for (index, ((due, updates), (event, flag))) in self.duties.into_iter().zip(names).enumerate() {
            if index == Duty::Deliver as usize {
                let blocking = before.iter().copied().chain([builder.read(waiting)]).collect::<Vec<_>>();
                let open = builder.none_of(blocking);
                let open = builder.model.all_of(open, span);
                builder.define(self.open, open);
                before.extend(busy);
            }
            let Some(due) = builder.named_any(automaton, flag, due) else { continue };
            let event = builder.event(automaton, event, span);
            let guards = [vec![due], builder.none_of(before.clone())].concat();
            for location in [settling].into_iter().chain(patient) {
                builder.edge(location, &[event], guards.clone(), location).urgent = location != settling;
            }
            builder.updates.push((event, updates));
            before.push(due);
        }
        before.extend(overdue);
        let [rest, wake] = ["rest", "wake"].map(|name| builder.event(automaton, name, span));
        let quiet = builder.none_of(before.clone());
        builder.edge(settling, &[rest], quiet, waiting);
        let work = builder.model.any_of(before, span);
        builder.edge(waiting, &[wake], vec![work], settling).urgent = true;
        // A simulator that takes the first transition comes to `tau` last, and so never gets here.
        if let Some(patient) = patient {
            builder.edge(settling, &[], busy.into_iter().collect(), patient);
            overdue.inspect(|&overdue| builder.edge(patient, &[], vec![overdue], settling).urgent = true);
        }
    }
}

pub fn arithmetic(model: &mut Model, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
    model.expr(ExprKind::Binary(op, left, right), TypeId::REAL, model[left].span)
}
