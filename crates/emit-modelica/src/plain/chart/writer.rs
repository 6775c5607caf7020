//! What the statements of a step function are written with: conditions of transitions, and the work of a firing.

use ir::StmtKind;
use step::{TransitionId, Work};

use super::frame::Frame;
use super::messages::Messages;
use super::names::{Chart, now};
use crate::translate::Translator;
use crate::tree::{Expr, Statement, name};

pub struct Writer<'w, 'a> {
    pub translator: &'w mut Translator<'a>,
    pub messages: &'w Messages,
    pub chart: &'w Chart<'a>,
    pub frame: &'w mut Frame,
}

/// How much text some work takes.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub statements: usize,
    pub ifs: usize,
}

impl std::ops::AddAssign for Size {
    fn add_assign(&mut self, other: Size) {
        self.statements += other.statements;
        self.ifs += other.ifs;
    }
}

/// When the step function wants to be called again.
pub fn wake_at() -> Expr {
    name("_wakeAt")
}

impl Writer<'_, '_> {
    /// That the trigger of a transition, if it has one, is the oldest message of its buffer.
    pub fn has_trigger(&self, transition: TransitionId) -> Expr {
        let Some(trigger) = &self.chart.edge(transition).transition.trigger else { return Expr::TRUE };
        match (self.chart.inbox(transition), self.messages.kind(trigger.message)) {
            (Some(inbox), Some(kind)) => inbox.oldest_kind.equals(kind),
            _ => Expr::FALSE,
        }
    }

    /// `first`, and all that a transition needs besides a partner.
    pub fn is_enabled(&mut self, first: Expr, transition: TransitionId) -> Expr {
        let (chart, trigger) = (self.chart, self.has_trigger(transition));
        if trigger.is_false() {
            return trigger;
        }
        let ready = Expr::all([first, chart.is_active(chart.step[transition].source), trigger]);
        self.translator.all_after(ready, &chart.edge(transition).guards, &chart.references(Some(transition)))
    }

    pub fn work(&mut self, work: &[Work]) -> Vec<Statement> {
        let (chart, mut out) = (self.chart, Vec::new());
        for item in work {
            match *item {
                Work::Consume(id) => out.extend(chart.inbox(id).map(|inbox| Statement::assign(&inbox.taken, true))),
                Work::Run(action) => {
                    let statements = chart.step.statements(chart.model, action);
                    out.extend(self.translator.statements(statements, &chart.references(action.transition())));
                }
                Work::Reset(clock) => out.push(Statement::assign(name(&chart.resets[&clock]), now())),
                Work::Raise(id) => out.extend(self.raise(id)),
                Work::InActive(_, ref cases) => {
                    let case = |(state, work): &(_, Vec<Work>)| (chart.is_active(*state), ir::deep(|| self.work(work)));
                    out.extend(Statement::first_of(cases.iter().map(case), Vec::new()));
                }
                Work::Deactivate(regions) => {
                    out.extend(
                        regions.into_iter().map(|it| Statement::assign(chart.active_state(it), chart.inactive(it))),
                    );
                }
                Work::Activate(state) => {
                    out.push(Statement::assign(chart.active_state(chart.step[state].region), chart.literal(state)));
                }
            }
        }
        out
    }

    fn raise(&mut self, transition: TransitionId) -> Vec<Statement> {
        let chart = self.chart;
        let Some(raised) = &chart.edge(transition).transition.raise else { return Vec::new() };
        let (Some(outbox), Some(kind)) =
            (raised.port.and_then(|port| chart.outboxes.get(&port)), self.messages.kind(raised.message))
        else {
            return Vec::new();
        };
        let fields = match (&outbox.held, chart.step[transition].side) {
            (Some(held), step::Side::Receiver) => held,
            _ => &outbox.sent,
        };
        let mut out = vec![Statement::assign(&fields[&None], kind)];
        for (&parameter, &argument) in chart.model[raised.message].parameters.iter().zip(&raised.arguments) {
            let value = self.translator.expr(argument, &chart.references(Some(transition)));
            out.push(Statement::assign(&fields[&Some(parameter)], value));
        }
        out
    }

    pub fn size_of(&self, work: &[Work]) -> Size {
        let (chart, mut size) = (self.chart, Size::default());
        for item in work {
            match item {
                Work::Run(action) => ir::each_stmt(chart.step.statements(chart.model, *action), &mut |stmt| {
                    size += Size { statements: 1, ifs: usize::from(matches!(stmt.kind, StmtKind::If { .. })) };
                }),
                Work::InActive(_, cases) => {
                    size.ifs += 1;
                    cases.iter().for_each(|(_, work)| size += ir::deep(|| self.size_of(work)));
                }
                Work::Deactivate(regions) => size.statements += regions.len(),
                Work::Consume(_) | Work::Reset(_) | Work::Raise(_) | Work::Activate(_) => size.statements += 1,
            }
        }
        size
    }
}
