//! Hybrid ports: an out-port publishes its variable, and an in-port samples its signal, once per interval.

use super::reading::Slot;
use super::{Chart, in_panel};
use crate::syntax::Level;

/// An in-port whose variable actions assign too. A variable has one `when`, so its samples pass through the actions.
pub(super) struct AssignedPort {
    pub slot: Slot,
    pub connector: String,
    /// True while a sample is taken.
    pub sampling: String,
}

impl Chart<'_, '_> {
    pub(super) fn signals(&mut self, assigned: &[Slot]) -> Vec<AssignedPort> {
        let mut assigned_ports = Vec::new();
        let model = self.model;
        for &pin in self.context.wiring.pins(self.instance) {
            let Some(signal) = model[pin.port].signal() else { continue };
            let printer = &mut self.context.printer;
            let start =
                if pin.outward { self.names.variables.fixed_start(printer, signal.variable) } else { String::new() };
            let interval = signal.sampling.map(|it| printer.expr(it, &self.names.in_equations(self.graph, None)));
            let interval = interval.map_or("Runtime.never".to_owned(), |code| code.at(Level::Product));
            let rect = in_panel(0, self.take_rows(1));
            self.class.declare_pin(self.context, pin, rect, &start, "");
            let due = self.class.scope.claim(&format!("{}_due", model.name(pin.port)));
            self.class.declarations.line(format_args!("discrete Real {due}(start = 0, fixed = true);"));
            self.instants.push(format!("pre({due})"));

            let (slot, port) = (Slot::Variable(signal.variable), &self.class.pins[&pin].name);
            let phase = if pin.outward { "publishing" } else { "sampling" };
            let condition = format!("scheduler.{phase} and Runtime.atLeast(scheduler.now, pre({due}))");
            let out = &mut self.class.equations;
            out.open(format_args!("when {condition} then"));
            if pin.outward {
                out.line(format_args!("{port} = {};", self.names.read(slot, "")));
            } else if assigned.contains(&slot) {
                let sampling = self.class.scope.claim(&format!("{}_sampling", model.name(pin.port)));
                self.class.declarations.line(format_args!("Boolean {sampling} = {condition};"));
                assigned_ports.push(AssignedPort { slot, connector: port.clone(), sampling });
            } else {
                out.line(format_args!("{} = {port};", self.names.of_slot(slot)));
            }
            out.line(format_args!("{due} = Runtime.rounded(pre({due}) + {interval});"));
            out.close("end when;");
        }
        assigned_ports
    }
}
