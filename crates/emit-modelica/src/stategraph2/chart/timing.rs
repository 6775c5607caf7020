//! Clocks, alarms, and what must hold at rest.
//!
//! The constraint blocks of RealTimeCoordinationLibrary 1.0.4 answer late after a reset and take no variable bound.
//! So a clock is read as the scheduler's time less the time of its last reset.

use ir::{Alarm, VariableId};
use step::{StateId, TransitionId};

use super::builder::Chart;
use super::levels::TOP;
use super::names::{NEXT_INSTANT, Slot, scheduler};
use super::reading::InEquations;
use crate::translate::trace::{column_within, own_column};
use crate::translate::{Part, in_range};
use crate::tree::{Equation, Expr, Type, call, name};

/// What stops the run if it holds when all components rest.
struct Check {
    /// The name of the step or variable.
    subject: String,
    violated: Expr,
    message: String,
}

impl Chart<'_, '_> {
    pub fn clocks(&mut self) {
        let model = self.model;
        for &clock in self.names.all_variables.iter().filter(|it| self.names.resets.contains_key(it)) {
            let own = &self.names.variables[&clock];
            let level = self.levels.of_automaton(model.component_of(clock));
            self.levels.settle(own, level, model.name(clock).to_owned());
            let column = own_column(model, self.instance, clock, if level == TOP { own } else { "" });
            let comment = self.context.translator.comment_of(clock);
            let mut block = Type::named("RealTimeClock").declare(own).described(comment).annotated(column);
            let mut reset = Type::REAL.declare(&self.names.resets[&clock]);
            if self.names.changing.contains(&Slot::Variable(clock)) {
                block = block.with("nu", 1).with("u", Expr::array([reset.expr().greater(reset.expr().pre())]));
                reset = reset.discrete().starting_at(0);
            } else {
                reset = reset.constant(0);
            }
            self.levels.top().class.declare(reset);
            let rect = self.levels.all[level].take_cell(1);
            self.levels.all[level].sheet.place(block, rect);
        }
    }

    pub fn timing(&mut self) {
        let (model, graph) = (self.model, self.graph);
        for id in graph.transitions() {
            for alarm in &self.edge(id).transition.alarms {
                self.add_alarm(alarm, graph.step[id].source, Some(id));
            }
        }
        let mut checks = self.range_checks();
        for place in (0..graph.places.len()).filter(|&place| graph.is_state(place)) {
            let state = graph.places[place].state;
            for alarm in &model[graph.step[state].location].state.alarms {
                self.add_alarm(alarm, state, None);
            }
            self.add_checks(place, &mut checks);
        }
        let next = Expr::least(std::mem::take(&mut self.instants), name("Runtime.never"));
        self.class().declare(Type::REAL.declare(NEXT_INSTANT).discrete().output().starting_at(0));
        self.class()
            .equations
            .push(Equation::When(scheduler("choosing"), vec![Equation::equal(name(NEXT_INSTANT), next)]));
        // OpenModelica 1.26 forgives an assertion that holds again within its event, so each is latched.
        // rumoca 0.10 finds no `outer` in an assertion.
        for Check { subject, violated, message } in checks {
            let flag = Type::BOOLEAN.declare(self.scope.claim(&format!("{subject}_violated")));
            let latched = flag.expr().pre().or(scheduler("resting").and(violated));
            let text = Expr::string(format!(": {message} at time "));
            let message = call("getInstanceName", []) + text + call("String", [name("time")]);
            self.class().equations.push(Equation::assert(!flag.expr(), message));
            self.class().declare(flag.starting_at(false).bound_to(latched));
        }
    }

    /// Makes the scheduler visit the alarm of a state, or of one of its transitions.
    fn add_alarm(&mut self, alarm: &Alarm, state: StateId, transition: Option<TransitionId>) {
        let (translator, graph) = (&mut self.context.translator, self.graph);
        let reading = InEquations { names: &self.names, graph, transition };
        let mut is_set = self.names.active(graph, state);
        if self.model.can_fail(alarm.after) {
            let has_trigger = transition.map_or(Expr::TRUE, |id| self.mail.has_trigger(id));
            is_set = translator.all_after(is_set.and(has_trigger), &alarm.provided, &reading);
        }
        let after = translator.provided(&is_set, |translator| translator.expr(alarm.after, &reading));
        let instant = self.names.read(Slot::Variable(alarm.clock), &Part::WHOLE) + after;
        self.instants.push(is_set.then_else(call("Runtime.ahead", [scheduler("now"), instant]), name("Runtime.never")));
    }

    /// For urgency and invariants.
    fn add_checks(&mut self, place: usize, checks: &mut Vec<Check>) {
        let (model, graph, state) = (self.model, self.graph, self.graph.places[place].state);
        let location = graph.step[state].location;
        let described = || match column_within(model, self.instance, model.component_of(location)).1 {
            region if region.is_empty() => format!("state `{}`", model.name(location)),
            region => format!("state `{}` of `{region}`", model.name(location)),
        };
        let active = self.names.active(graph, state);
        let mut add =
            |violated, message| checks.push(Check { subject: self.names.places[place].clone(), violated, message });
        if model[location].urgent {
            add(active.clone(), format!("urgent {} has no enabled transition", described()));
        }
        let reading = InEquations { names: &self.names, graph, transition: None };
        for predicate in model[location].invariants.iter().map(|invariant| invariant.predicate) {
            let violated =
                self.context.translator.and_after(active.clone(), predicate, |it| !it.expr(predicate, &reading));
            add(violated, format!("the invariant of {} is violated", described()));
        }
    }

    /// For the ranged variables that change.
    fn range_checks(&self) -> Vec<Check> {
        let check = |&variable: &VariableId| {
            let own = &self.names.variables[&variable];
            let violated = !in_range(self.model, variable, &name(own))?;
            let message = format!("`{}` leaves its range", column_within(self.model, self.instance, variable).1);
            Some(Check { subject: own.clone(), violated, message })
        };
        let changes = |&&variable: &&VariableId| self.names.changing.contains(&Slot::Variable(variable));
        self.names.all_variables.iter().filter(changes).filter_map(check).collect()
    }
}
