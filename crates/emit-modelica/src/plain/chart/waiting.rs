//! What the active states ask of the time to come: the instants to visit, and what must not last.

use ir::Alarm;
use step::{StateId, TransitionId};

use super::names::now;
use super::runtime::{about_instance, scheduler};
use super::writer::{Writer, wake_at};
use crate::translate::Scope;
use crate::translate::trace::column_within;
use crate::tree::{Definition, Element, Equation, Expr, Literal, Statement, Type, call, name};

/// The states that can stop the run, as the literals of an enumeration.
struct Faults {
    enumeration: String,
    scope: Scope,
    /// Each literal with its message.
    all: Vec<(String, String)>,
}

pub fn look_ahead(writer: &mut Writer, instance: ir::ComponentId) -> Vec<Statement> {
    let (chart, mut out) = (writer.chart, Vec::new());
    let scope = Scope::of_literals().with(&["none"]);
    let mut faults = Faults { enumeration: writer.frame.scope.claim("Fault"), scope, all: Vec::new() };
    for region in chart.step.regions().map(|id| &chart.step[id]) {
        let mut branches = Vec::new();
        for &state in &region.states {
            let mut body = alarms(writer, state);
            body.extend(faults.check(writer, instance, state));
            if !body.is_empty() {
                branches.push((chart.is_active(state), body));
            }
        }
        out.extend(Statement::first_of(branches, Vec::new()));
    }
    if !out.is_empty() {
        out.insert(0, Statement::comment("When a clock calls for the next step, and what must not last until then."));
    }
    faults.declare(writer);
    out
}

fn alarms(writer: &mut Writer, state: StateId) -> Vec<Statement> {
    let chart = writer.chart;
    let own = chart.model[chart.step[state].location].state.alarms.iter().map(|alarm| (alarm, None));
    let of_transition = |id: TransitionId| chart.edge(id).transition.alarms.iter().map(move |alarm| (alarm, Some(id)));
    let all = chart.step[state].transitions.into_iter().flat_map(of_transition).chain(own);
    let mut statements: Vec<Statement> = all.map(|(alarm, transition)| visit(writer, alarm, transition)).collect();
    statements.dedup();
    statements
}

fn visit(writer: &mut Writer, alarm: &Alarm, transition: Option<TransitionId>) -> Statement {
    let (chart, references) = (writer.chart, writer.chart.references(transition));
    let trigger =
        transition.filter(|_| chart.model.can_fail(alarm.after)).map_or(Expr::TRUE, |it| writer.has_trigger(it));
    let applies = writer.translator.all_after(trigger, &alarm.provided, &references);
    let instant = name(&chart.resets[&alarm.clock]) + writer.translator.expr(alarm.after, &references);
    Statement::assign(wake_at(), applies.then_else(call("Runtime._sooner", [now(), wake_at(), instant]), wake_at()))
}

impl Faults {
    fn literal(&self, own: &str) -> Expr {
        name(format!("{}.{own}", self.enumeration))
    }

    fn check(&mut self, writer: &mut Writer, instance: ir::ComponentId, state: StateId) -> Option<Statement> {
        let (model, chart) = (writer.chart.model, writer.chart);
        let location = &model[chart.step[state].location];
        let predicates: Vec<_> = location.invariants.iter().map(|invariant| invariant.predicate).collect();
        let (may_last, what) = match (location.urgent, &predicates[..]) {
            (true, _) => (Expr::FALSE, "is urgent, but no transition is enabled"),
            (false, []) => return None,
            (false, _) => (writer.translator.all(&predicates, &chart.references(None)), "violates its invariant"),
        };
        let (_, region) = column_within(model, instance, chart.step[chart.step[state].region].automaton);
        let place = if region.is_empty() { region } else { format!(" of {region}") };
        let own = self.scope.claim(chart.state_name(state));
        let statement = Statement::assign(name("_fault"), may_last.then_else(name("_fault"), self.literal(&own)));
        self.all.push((own, format!(": state {}{place} {what}.", chart.state_name(state))));
        Some(statement)
    }

    /// OpenModelica 1.26 forgives an assertion that holds again within its event, so the first fault is kept.
    fn declare(self, writer: &mut Writer) {
        if self.all.is_empty() {
            return;
        }
        let (frame, ty, none) = (&mut *writer.frame, Type::named(&self.enumeration), self.literal("none"));
        let literals = ["none"].into_iter().chain(self.all.iter().map(|(own, _)| own.as_str()));
        let literals = literals.map(|own| Literal::new(own, "")).collect();
        let purpose = "The states in which time may be unable to pass".to_owned();
        frame.types.push(Element::definition(&self.enumeration, Definition::Enumeration(literals, purpose)));
        let fault = frame.hidden_result(ty.declare("_fault"), none.clone());
        let broken =
            ty.declare("_broken").starting_at(&none).described("The first fault that lasted until time passed");
        let earlier = broken.expr().pre();
        frame
            .model
            .equate(broken.expr(), earlier.equals(&none).and(scheduler("resting")).then_else(fault.pre(), &earlier));
        for (own, message) in &self.all {
            frame
                .model
                .equations
                .push(Equation::assert(broken.expr().differs(self.literal(own)), about_instance(message)));
        }
        frame.model.hide(broken);
    }
}
