//! The function around the actions, and the equations that call it.
//!
//! Open tools run statements in order only inside a function, and evaluate a function once for each of its outputs.
//! So this one gets what the actions use, and gives all that they assign as one vector of reals.

use std::collections::BTreeMap;

use ir::{Model, VariableKind};
use source::Span;

use super::Chart;
use super::reading::Slot;
use super::signals::AssignedPort;
use crate::package::Member;
use crate::stategraph2::payload::{Scalar, assemble, scalars};
use crate::syntax::{Body, Lines};

/// What the actions assign and the component keeps.
pub(super) fn assigned(model: &Model, uses: &BTreeMap<Slot, bool>) -> Vec<Slot> {
    uses.iter().filter(|&(&slot, &assigned)| assigned && !is_local(model, slot)).map(|it| *it.0).collect()
}

fn is_local(model: &Model, slot: Slot) -> bool {
    matches!(slot, Slot::Variable(variable) if matches!(model[variable].kind, VariableKind::Local(_)))
}

impl Chart<'_, '_> {
    pub(super) fn function(
        &mut self,
        function: &str,
        body: Body,
        uses: &BTreeMap<Slot, bool>,
        kept: &[Slot],
        ports: &[AssignedPort],
    ) {
        let (packed, values) = self.pack(kept);
        if packed.is_empty() {
            return;
        }

        let mut inputs = vec![("Boolean _starting".to_owned(), "scheduler.starting".to_owned())];
        inputs.push(("Real _now".to_owned(), "scheduler.now".to_owned()));
        inputs.extend(self.choice_variables().iter().map(|name| (format!("Choice _{name}"), format!("pre({name})"))));
        let (statements, mut locals) = body.finish();
        for (&slot, &assigned) in uses {
            let (ty, name) = (self.names.type_of(self.model, slot), self.names.of_slot(slot));
            let text = self.context.printer.type_text(ty, Span::NONE);
            if is_local(self.model, slot) {
                locals.push(format!("{} = {}", text.declare(name), self.context.printer.default_value(ty, Span::NONE)));
            } else if assigned {
                let mut old = self.names.read(slot, "");
                if let Some(AssignedPort { sampling, connector, .. }) = ports.iter().find(|port| port.slot == slot) {
                    old = format!("if {sampling} then {connector} else {old}");
                }
                inputs.push((text.declare(&format!("_old_{name}")), old));
                locals.push(format!("{} = _old_{name}", text.declare(name)));
            } else {
                inputs.push((text.declare(name), self.names.read(slot, "")));
            }
        }

        let mut out = Lines::default();
        out.open(format_args!("function {function} \"All actions, in the order of one firing\""));
        inputs.iter().for_each(|(input, _)| out.line(format_args!("input {input};")));
        out.line(format_args!("output Real _new[{}];", packed.len()));
        out.reopen("protected");
        locals.iter().for_each(|local| out.line(format_args!("{local};")));
        out.reopen("algorithm");
        out.append(&statements);
        out.list("_new := {", &packed, "};");
        out.close(format_args!("end {function};"));
        self.class.siblings.push(Member::class(function, &out.into_text()));
        self.class
            .declarations
            .line(format_args!("discrete Real acted[{}](each start = 0, each fixed = true);", packed.len()));
        let arguments: Vec<String> = inputs.into_iter().map(|(_, argument)| argument).collect();

        let out = &mut self.class.equations;
        let samples: String = ports.iter().map(|port| format!(", {}", port.sampling)).collect();
        out.open(format_args!("when {{scheduler.starting, firing{samples}}} then"));
        out.list(format_args!("acted = {function}("), &arguments, ");");
        values.iter().for_each(|(slot, value)| out.line(format_args!("{} = {value};", self.names.of_slot(*slot))));
        out.close("end when;");
    }

    /// The elements of the result, and the value of each slot in terms of them.
    fn pack(&mut self, slots: &[Slot]) -> (Vec<String>, Vec<(Slot, String)>) {
        let (mut packed, mut values) = (Vec::new(), Vec::new());
        for &slot in slots {
            let (ty, name, mut position) =
                (self.names.type_of(self.model, slot), self.names.of_slot(slot), packed.len());
            let span = if let Slot::Variable(variable) = slot { self.model[variable].header.span } else { Span::NONE };
            packed.extend(scalars(&mut self.context.printer, ty, span).into_iter().map(
                |(scalar, part)| match scalar {
                    Scalar::Boolean => format!("if {name}{part} then 1 else 0"),
                    _ => format!("{name}{part}"),
                },
            ));
            let mut element = |scalar| {
                position += 1;
                match scalar {
                    Scalar::Integer => format!("integer(acted[{position}])"),
                    Scalar::Real => format!("acted[{position}]"),
                    Scalar::Boolean => format!("acted[{position}] > 0.5"),
                }
            };
            values.push((slot, assemble(&mut self.context.printer, ty, &mut element)));
        }
        (packed, values)
    }
}
