//! Clocks, their constraints, invariants and urgency, and the next instant that they call for.
//!
//! The library's constraint blocks answer late after a reset and take no variable bound. So each constraint
//! compares the scheduler's time with the time of the last reset.

use ir::{BinaryOp, ClockConstraint, ExprId, ExprKind, Range, Type, VariableId};

use super::reading::Slot;
use super::{Chart, NEXT_INSTANT, in_panel};
use crate::stategraph2::class::column;
use crate::stategraph2::variables::scalar_of;
use crate::syntax::graphics::placement;
use crate::syntax::{Code, Level, string};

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

    pub(super) fn clock_test(&mut self, transition: usize, constraint: &ClockConstraint) -> Code {
        let step = self.graph.transitions[transition].owner;
        let reading = self.names.in_equations(self.graph, Some(transition));
        let reset = self.names.read(Slot::Variable(constraint.clock), "");
        let bound = self.context.printer.expr(constraint.bound, &reading).at(Level::Product);
        let beyond = format!("{bound} + Runtime.justAfter");
        let test = |function: &str, bound: &str| {
            Code::primary(format!("Runtime.{function}(scheduler.now - {reset}, {bound})"))
        };
        let (code, first_holds) = match constraint.comparison {
            BinaryOp::Less => (test("atLeast", &bound).negated(), None),
            BinaryOp::LessEqual => (test("atMost", &bound), None),
            BinaryOp::Equal => (Code::all([test("atLeast", &bound), test("atMost", &bound)]), Some(bound)),
            BinaryOp::NotEqual => {
                (Code::any([test("atLeast", &bound).negated(), test("atLeast", &beyond)]), Some(beyond))
            }
            BinaryOp::Greater => (test("atLeast", &beyond), Some(beyond)),
            _ => (test("atLeast", &bound), Some(bound)),
        };
        if let Some(bound) = first_holds {
            self.wake_at(step, &format!("{reset} + {bound}"));
        }
        code
    }

    fn wake_at(&mut self, step: usize, instant: &str) {
        let active = self.names.active(step);
        self.instants.push(format!("if {active} then Runtime.ahead(scheduler.now, {instant}) else Runtime.never"));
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
                let violated = Code::all([self.names.active(step), self.violation(step, invariant.predicate)]);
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
            self.class.declarations.line(format_args!("Boolean {flag} = {violated};"));
            out.line(format_args!("assert(not {flag}, {} + String(time));", string(&format!("{message} at time "))));
        }
    }

    /// For the ranged variables that change.
    fn range_checks(&self) -> Vec<Check> {
        let model = self.model;
        let check = |&variable: &VariableId| {
            let (ty, name) = (model[variable].ty, &self.names.variables.names[&variable]);
            let Type::Int(Some(Range { lower, upper })) = model[scalar_of(model, ty)] else { return None };
            let outside = match self.context.printer.array_length(ty) {
                Some(_) => format!("min({name}) < {lower} or max({name}) > {upper}"),
                None => format!("{name} < {lower} or {name} > {upper}"),
            };
            let message = format!("`{}` leaves its range", model.trace_name(variable));
            Some(Check { subject: name.clone(), violated: Code::new(outside, Level::Or), message })
        };
        let changes = |&&variable: &&VariableId| self.names.changing.contains(&Slot::Variable(variable));
        self.names.variables.all.iter().filter(changes).filter_map(check).collect()
    }

    /// The scheduler visits the first instant at which the invariant fails, and checks it there.
    fn violation(&mut self, step: usize, predicate: ExprId) -> Code {
        let (model, reading) = (self.model, self.names.in_equations(self.graph, None));
        if let ExprKind::Binary(op @ (BinaryOp::Less | BinaryOp::LessEqual), left, bound) = model[predicate].kind
            && let Some(clock) = model.referent(left).and_then(|item| item.try_into().ok())
            && self.names.resets.contains_key(&clock)
        {
            let (reset, bound) =
                (self.names.read(Slot::Variable(clock), ""), self.context.printer.expr(bound, &reading));
            let limit =
                format!("{} {} Runtime.margin", bound.at(Level::Product), if op == BinaryOp::Less { '-' } else { '+' });
            self.wake_at(step, &format!("{reset} + {limit}"));
            return Code::primary(format!("Runtime.atLeast(scheduler.now - {reset}, {limit})"));
        }
        self.context.printer.expr(predicate, &reading).negated()
    }
}
