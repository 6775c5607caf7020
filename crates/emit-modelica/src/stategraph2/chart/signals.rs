//! Hybrid ports: an out-port publishes its variable, and an in-port samples its signal, once per period.

use ir::{ExprId, PortId, VariableKind};

use super::builder::Chart;
use super::levels::TOP;
use super::names::{Slot, scheduler};
use super::reading::InEquations;
use crate::translate::Part;
use crate::tree::{Equation, Expr, Type, call, name};

/// An in-port whose variable actions assign too. A variable has one `when`, so its samples pass through the actions.
pub struct AssignedPort {
    pub slot: Slot,
    pub connector: Expr,
    /// True while a sample is taken.
    pub sampling: Expr,
}

impl Chart<'_, '_> {
    pub fn signals(&mut self, is_assigned: impl Fn(Slot) -> bool) -> Vec<AssignedPort> {
        let (model, mut assigned_ports) = (self.model, Vec::new());
        for &pin in self.context.wiring.pins(self.instance) {
            let Some(signal) = model[pin.port].signal() else { continue };
            let period = signal.sampling.map_or(name("Runtime.never"), |period| self.period(pin.port, period));
            let rect = self.levels.all[TOP].take_cell(0);
            let mut connector = self.pins.connector(self.context, &mut self.scope, self.levels.top(), pin, rect);
            if pin.outward {
                connector = connector.starting_at(self.starts.start(&mut self.context.translator, signal.variable));
            }
            let due = Type::REAL.declare(self.scope.claim(&format!("{}_due", model.name(pin.port))));
            let (port, next) = (connector.expr(), due.expr());
            self.class().declare(connector);
            self.class().declare(due.discrete().starting_at(0));
            self.instants.push(next.pre());

            let is_due = scheduler("now").at_least(next.pre() - name("Runtime.tolerance"));
            let condition = scheduler(if pin.outward { "publishing" } else { "sampling" }).and(is_due);
            let (slot, mut equations) = (Slot::Variable(signal.variable), Vec::new());
            if pin.outward {
                equations.push(Equation::equal(port, self.names.read(slot, &Part::WHOLE)));
            } else if is_assigned(slot) {
                let sampling = Type::BOOLEAN.declare(self.scope.claim(&format!("{}_sampling", model.name(pin.port))));
                assigned_ports.push(AssignedPort { slot, connector: port, sampling: sampling.expr() });
                self.class().declare(sampling.bound_to(&condition));
            } else {
                equations.push(Equation::equal(name(self.names.of_slot(slot)), port));
            }
            equations.push(Equation::equal(&next, call("Runtime.rounded", [next.pre() + period])));
            self.class().equations.push(Equation::When(condition, equations));
        }
        assigned_ports
    }

    /// A parameter, unless the period reads a variable.
    fn period(&mut self, port: PortId, period: ExprId) -> Expr {
        let (model, reading) = (self.model, InEquations { names: &self.names, graph: self.graph, transition: None });
        let value = self.context.translator.expr(period, &reading);
        let mut variables = model.subexprs(period).filter_map(|part| model.variable_of(part));
        if !variables.all(|variable| matches!(model[variable].kind, VariableKind::Constant(_))) {
            return value;
        }
        let own = self.scope.claim(&format!("{}_period", model.name(port)));
        let description = format!("Seconds between two samples of {}", model.name(port));
        self.class().declare(Type::REAL.declare(&own).parameter(value).described(description));
        name(own)
    }
}
