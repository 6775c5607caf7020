//! A continuous instance: its ports, and its flows as equations.

use ir::{ComponentId, VariableId, VariableKind};
use layout::Size;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::class::{Class, column, in_column};
use super::diagram::GAP;
use super::variables::Variables;
use super::wiring::Pin;
use crate::syntax::{InFlows, Printer};

pub fn class(context: &mut Context, instance: ComponentId) -> Class {
    let model = context.model;
    let (mut class, mut variables) = (Class::new(), Variables::default());
    model[instance].variables().for_each(|variable| variables.add(&mut class, variable, model.name(variable)));
    let variable_of = |pin: Pin| model[pin.port].signal().map(|signal| signal.variable);
    class.name_pins(context, instance, |_, pin| {
        variable_of(pin).map(|it| variables.names[&it].clone()).unwrap_or_default()
    });
    variables.declare_parameters(&mut context.printer, &mut class);

    let pins = context.wiring.pins(instance).iter().enumerate();
    let pins: FxHashMap<_, _> = pins.filter_map(|(row, &pin)| Some((variable_of(pin)?, (row, pin)))).collect();
    class.size = Size { width: 4.0 * GAP, height: pins.len() as f64 * GAP };
    for &variable in &variables.all {
        let start = match model[variable].kind {
            VariableKind::Constant(_) => continue,
            VariableKind::Continuous { .. } => variables.fixed_start(&mut context.printer, variable),
            _ => String::new(),
        };
        match pins.get(&variable) {
            Some(&(row, pin)) => {
                let rect = in_column(if pin.outward { 3.0 * GAP } else { 0.0 }, row);
                class.declare_pin(context, pin, rect, &start, &format!(", {}", column(model, variable, None)));
            }
            None => variables.declare(&mut context.printer, &mut class, variable, "", &start),
        }
    }
    let fed = pins.iter().filter(|(_, (_, pin))| !pin.outward).map(|(&variable, _)| variable).collect();
    equations(&mut context.printer, &mut class, instance, &variables, fed);
    context.printer.declare_watches(&mut class.declarations, &mut class.equations);
    class
}

/// `defined` holds the variables that connectors feed. What has no flow either keeps the initial value of its port.
fn equations(
    printer: &mut Printer,
    class: &mut Class,
    instance: ComponentId,
    variables: &Variables,
    mut defined: FxHashSet<VariableId>,
) {
    let model = printer.model;
    let declared = variables.all.iter().filter_map(|&variable| match model[variable].kind {
        VariableKind::Algebraic(value) => Some((variable, false, value?)),
        VariableKind::Continuous { derivative, .. } => Some((variable, true, derivative?)),
        _ => None,
    });
    let written =
        model[instance].equations.iter().map(|equation| (equation.variable, equation.derivative, equation.value));
    for (variable, is_derivative, value) in declared.chain(written) {
        let (name, value) = (&variables.names[&variable], printer.expr(value, &InFlows(&variables.names)));
        let left = if is_derivative { format!("der({name})") } else { name.clone() };
        class.equations.line(format_args!("{left} = {value};"));
        defined.insert(variable);
    }
    for signal in model[instance].ports.iter().filter_map(|&port| model[port].signal()) {
        if defined.insert(signal.variable) && !matches!(model[signal.variable].kind, VariableKind::Constant(_)) {
            let value = variables.port_start(printer, signal);
            class.equations.line(format_args!("{} = {value};", variables.names[&signal.variable]));
        }
    }
}
