//! Hybrid ports: an out-port publishes its variable, and an in-port samples its signal, once per interval.

use super::function::ACTING;
use super::reading::Slot;
use super::{Chart, in_panel};
use crate::syntax::Level;

impl Chart<'_, '_> {
    /// `acted` holds the values that actions give to the variables of in-ports.
    pub(super) fn signals(&mut self, acted: &[(Slot, String)]) {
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
            let variable = self.names.of_slot(slot);
            let (phase, copy) = match pin.outward {
                true => ("publishing", format!("{port} = {};", self.names.read(slot, ""))),
                false => ("sampling", format!("{variable} = {port};")),
            };
            let out = &mut self.class.equations;
            out.open(format_args!("when scheduler.{phase} and Runtime.atLeast(scheduler.now, pre({due})) then"));
            out.line(copy);
            out.line(format_args!("{due} = pre({due}) + {interval};"));
            if let Some((_, value)) = acted.iter().find(|it| it.0 == slot) {
                out.reopen(format_args!("elsewhen {ACTING} then"));
                out.line(format_args!("{variable} = {value};"));
                out.line(format_args!("{due} = pre({due});"));
            }
            out.close("end when;");
        }
    }
}
