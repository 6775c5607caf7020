//! Clocks, their constraints, invariants and urgency, and the next instant that they call for.
//!
//! The library's constraint blocks answer late after a reset and take no variable bound. So each constraint
//! compares the scheduler's time with the time of the last reset.

use ir::{BinaryOp, ClockConstraint, ExprId, ExprKind, VariableId};

use super::reading::Slot;
use super::{Chart, NEXT_INSTANT, in_panel};
use crate::stategraph2::class::column;
use crate::syntax::graphics::placement;
use crate::syntax::{Code, Level, Printer, References, clocks, in_range, string};

/// What stops the run if it holds when all components rest.
struct Check {
    /// The name of the step or variable.
    subject: String,
    violated: Code,
    message: String,
}

/// The least of `times`.
pub fn earliest(times: &[String]) -> String {
    match times {
        [] => "Runtime.never".to_owned(),
        [only] => only.clone(),
        _ => format!("min({{\n  {}}})", times.join(",\n  ")),
    }
}

pub(super) fn clock_test(printer: &mut Printer, constraint: &ClockConstraint, references: &dyn References) -> Code {
    let clock = references.variable(constraint.clock, "").map(|code| code.text).unwrap_or_default();
    let bound = printer.expr(constraint.bound, references).at(Level::Product);
    let test = |function: &str, later: &str| Code::primary(format!("Runtime.{function}({clock}, {bound}{later})"));
    let (reached, passed) = (test("atLeast", ""), test("atLeast", " + Runtime.justAfter"));
    match constraint.comparison {
        BinaryOp::Less => reached.negated(),
        BinaryOp::LessEqual => test("atMost", ""),
        BinaryOp::Equal => Code::all([reached, test("atMost", "")]),
        BinaryOp::NotEqual => Code::any([reached.negated(), passed]),
        BinaryOp::Greater => passed,
        _ => reached,
    }
}

impl Chart<'_, '_> {
    pub(super) fn clocks(&mut self) {
        let clocks: Vec<VariableId> =
            self.names.variables.all.iter().copied().filter(|it| self.names.resets.contains_key(it)).collect();
        for (row, clock) in (self.take_rows(clocks.len())..).zip(clocks) {
            let (name, reset) = (&self.names.variables.names[&clock], &self.names.resets[&clock]);
            let mut modifiers = Vec::new();
            if self.names.changing.contains(&Slot::Variable(clock)) {
                self.class.declarations.line(format_args!("discrete Real {reset}(start = 0, fixed = true);"));
                modifiers.push(format!("nu = 1, u = {{{reset} > pre({reset})}}"));
            } else {
                self.class.declarations.line(format_args!("constant Real {reset} = 0;"));
            }
            let annotation = format!("{}, {}", placement(in_panel(1, row)), column(self.model, clock, None));
            self.class.place(
                format_args!("RealTimeClock {name}"),
                &modifiers,
                &self.context.printer.comment_of(clock),
                &annotation,
            );
        }
    }

    /// Makes the scheduler visit each instant at which the transition may become enabled.
    pub(super) fn wake_for(&mut self, index: usize) {
        let transition = &self.graph.transitions[index];
        for change in clocks::changes(&mut self.context.printer, transition.edge) {
            let reset = self.names.read(Slot::Variable(change.clock), "");
            let (printer, reading) = (&mut self.context.printer, self.names.in_equations(self.graph, Some(index)));
            let active = self.names.active(transition.owner);
            let trigger = self.mail.has_trigger(index);
            let reached = printer.provided(&active, |printer| change.is_reached(printer, trigger, &reading));
            let reached = active.and_then(reached);
            let bound = printer.provided(&reached, |printer| printer.expr(change.bound, &reading));
            let later = if change.is_just_after { " + Runtime.justAfter" } else { "" };
            self.wake_at(reached, &format!("{reset} + {}{later}", bound.at(Level::Product)));
        }
    }

    fn wake_at(&mut self, condition: Code, instant: &str) {
        let condition = condition.at(Level::Or);
        self.instants.push(format!("if {condition} then Runtime.ahead(scheduler.now, {instant}) else Runtime.never"));
    }

    pub(super) fn timing(&mut self) {
        let (model, graph) = (self.model, self.graph);
        let mut checks = self.range_checks();
        for (step, location) in
            graph.steps.iter().map(|step| step.location).enumerate().filter(|it| graph.is_state(it.0))
        {
            let state =
                || format!("state `{}` of `{}`", model.name(location), model.trace_name(model.component_of(location)));
            if model[location].urgent {
                let message = format!("urgent {} has no enabled transition", state());
                checks.push(Check {
                    subject: self.names.steps[step].clone(),
                    violated: self.names.active(step),
                    message,
                });
            }
            for invariant in &model[location].invariants {
                let (active, fails) = (self.names.active(step), self.violation(step, invariant.predicate));
                let can_fail = self.context.printer.can_fail(invariant.predicate);
                let violated = if can_fail { active.and_then(fails) } else { Code::all([active, fails]) };
                let message = format!("the invariant of {} is violated", state());
                checks.push(Check { subject: self.names.steps[step].clone(), violated, message });
            }
        }
        self.class.declarations.line(format_args!("discrete output Real {NEXT_INSTANT}(start = 0, fixed = true);"));
        let out = &mut self.class.equations;
        out.open("when scheduler.choosing then");
        out.lines(&format!("{NEXT_INSTANT} = {};", earliest(&self.instants)));
        out.close("end when;");
        // Some tools miss an assertion in a `when` whose condition held before the event, and find no `outer` in one.
        for Check { subject, violated, message } in checks {
            let flag = self.class.scope.claim(&format!("{subject}_violated"));
            let violated = Code::all([Code::primary("scheduler.resting"), violated]);
            let latched = Code::any([Code::primary(format!("pre({flag})")), violated]);
            self.class.declarations.line(format_args!("Boolean {flag}(start = false, fixed = true) = {latched};"));
            out.line(format_args!("assert(not {flag}, {} + String(time));", string(&format!("{message} at time "))));
        }
    }

    /// For the ranged variables that change.
    fn range_checks(&self) -> Vec<Check> {
        let model = self.model;
        let check = |&variable: &VariableId| {
            let name = &self.names.variables.names[&variable];
            let violated = in_range(model, variable, name)?.negated();
            let message = format!("`{}` leaves its range", model.trace_name(variable));
            Some(Check { subject: name.clone(), violated, message })
        };
        let changes = |&&variable: &&VariableId| self.names.changing.contains(&Slot::Variable(variable));
        self.names.variables.all.iter().filter(changes).filter_map(check).collect()
    }

    /// The scheduler visits the first instant at which the invariant fails, and checks it there.
    /// Like `c <= b`, `c < b` lets a transition fire at `b`.
    fn violation(&mut self, step: usize, predicate: ExprId) -> Code {
        let (model, reading) = (self.model, self.names.in_equations(self.graph, None));
        let active = self.names.active(step);
        if let ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual, left, bound) = model[predicate].kind
            && let Some(clock) = model.referent(left).and_then(|item| item.try_into().ok())
            && self.names.resets.contains_key(&clock)
        {
            let (reset, bound) = (
                self.names.read(Slot::Variable(clock), ""),
                self.context.printer.provided(&active, |it| it.expr(bound, &reading)),
            );
            let limit = format!("{} + Runtime.margin", bound.at(Level::Product));
            self.wake_at(active, &format!("{reset} + {limit}"));
            return Code::primary(format!("Runtime.atLeast(scheduler.now - {reset}, {limit})"));
        }
        self.context.printer.provided(&active, |printer| printer.expr(predicate, &reading)).negated()
    }
}
