//! Finds the firing of a self-loop that will repeat for ever, so that the run need not wait for the scheduler's limit.

use ir::{Uses, VariableId};
use rustc_hash::FxHashSet;
use step::{TransitionId, Work};

use super::frame::Frame;
use super::names::Chart;
use crate::translate::in_range;
use crate::tree::{Equation, Expr, Name, Statement, Type, call, name};

pub struct Stuck {
    /// The variables that can end such a loop: those that the choice of a transition reads, and those with a range.
    deciding: FxHashSet<Name>,
    is_checked: bool,
}

impl Stuck {
    pub fn new(chart: &Chart) -> Stuck {
        let model = chart.model;
        let has_range = |&variable: &VariableId| in_range(model, variable, &Expr::Int(0)).is_some();
        let mut variables: Vec<VariableId> = chart.variables.keys().copied().filter(has_range).collect();
        for edge in chart.step.transitions().map(|transition| chart.edge(transition)) {
            let mut add = |root| variables.extend(model.subexprs(root).filter_map(|part| model.variable_of(part)));
            edge.guards.each_expr(&mut add);
            edge.transition.synchronisation.each_expr(&mut add);
        }
        let names =
            variables.iter().filter_map(|variable| chart.resets.get(variable).or(chart.variables.get(variable)));
        let deciding = names.chain(chart.regions.iter().map(|region| &region.variable));
        Stuck { deciding: deciding.map(|own| own.as_str().into()).collect(), is_checked: false }
    }

    /// The statement that follows the `work` of a transition that fires alone, if it can be such a loop.
    pub fn check(
        &mut self,
        chart: &Chart,
        frame: &Frame,
        transition: TransitionId,
        work: &[Statement],
    ) -> Option<Statement> {
        let (own, edge) = (&chart.step[transition], &chart.edge(transition).transition);
        let waits = edge.trigger.is_some() || !edge.alarms.is_empty();
        if own.target.is_some_and(|target| target != own.source) || waits || edge.raise.is_some() {
            return None;
        }
        let mut assigned = Statement::assigned_in(work);
        assigned.remove(chart.regions[own.region.index()].variable.as_str());
        // Otherwise the next choice is the same, whatever the firing has changed.
        let may_end = assigned.iter().any(|variable| self.deciding.contains(variable)) || can_fail(chart, transition);
        let mut unchanged = Vec::new();
        for variable in assigned.into_iter().filter(|_| may_end) {
            let Some(before) = frame.before(&variable) else { continue };
            // A sample may have changed the variable in this step, which the firing then undoes.
            if !before.ty.is_scalar() || chart.sampled.iter().any(|sampled| chart.variables[sampled] == *variable) {
                return None;
            }
            unchanged.push(Expr::Name(variable).equals(before.expr()));
        }
        self.is_checked = true;
        Some(Statement::assign(name("_stuck"), Expr::all(unchanged)))
    }

    pub fn stop_the_run(self, frame: &mut Frame) {
        if self.is_checked {
            let stuck = Type::BOOLEAN.declare("_stuck").described("The last firing will repeat for ever");
            let stuck = frame.hidden_result(stuck, Expr::FALSE);
            let message =
                Expr::string("The model does not settle: a transition keeps firing, and nothing can stop it.");
            frame.model.equations.push(Equation::When(stuck.pre(), vec![Equation::Call(call("terminate", [message]))]));
        }
    }
}

/// Whether a later round may stop the run with an error of its own.
fn can_fail(chart: &Chart, transition: TransitionId) -> bool {
    let mut found = false;
    for work in chart.step.firing(&[transition]) {
        if let Work::Run(action) = work {
            for stmt in chart.step.statements(chart.model, action) {
                stmt.each_expr(&mut |expr| found |= chart.model.can_fail(expr));
            }
        }
    }
    found
}
