//! A continuous instance: its ports, and its flows as equations.

use ir::{ComponentId, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, TOP_NAMES};
use super::diagram::{GAP, in_column};
use super::pins::Pins;
use super::sheet::Sheet;
use super::variables::Variables;
use super::wiring::Pin;
use crate::translate::trace::own_column;
use crate::translate::{InFlows, Scope, Translator};
use crate::tree::graphics::component_icon;
use crate::tree::{Class, ClassKind, name};

pub fn class(context: &mut Context, instance: ComponentId) -> (Class, Pins) {
    let model = context.model;
    let mut sheet = Sheet::new(context.translator.class_for(ClassKind::Model, instance));
    let (mut scope, mut variables) = (Scope::default().with(TOP_NAMES), Variables::default());
    for variable in model[instance].variables() {
        variables.add(&mut scope, variable, model.name(variable));
    }
    let variable_of = |pin: Pin| model[pin.port].signal().map(|signal| signal.variable);
    let mut pins = Pins::new(context, instance, &mut scope, |_, pin| {
        variable_of(pin).map(|it| variables.names[&it].clone()).unwrap_or_default()
    });
    variables.declare_parameters(&mut context.translator, &mut scope, &mut sheet.class);

    let rows = context.wiring.pins(instance).iter().enumerate();
    let rows: FxHashMap<_, _> = rows.filter_map(|(row, &pin)| Some((variable_of(pin)?, (row, pin)))).collect();
    for &variable in variables.all.iter().filter(|&&it| !matches!(model[it].kind, VariableKind::Constant(_))) {
        let mut declaration = match rows.get(&variable) {
            Some(&(row, pin)) => {
                let rect = in_column(if pin.outward { 3.0 * GAP } else { 0.0 }, row);
                let column = own_column(model, instance, variable, &variables.names[&variable]);
                pins.connector(context, &mut scope, &mut sheet, pin, rect).annotated(column)
            }
            None => variables.declaration(&mut context.translator, instance, variable),
        };
        if matches!(model[variable].kind, VariableKind::Continuous { .. }) {
            declaration = variables.started(&mut context.translator, declaration, variable);
        }
        sheet.class.declare(declaration);
    }
    let fed = rows.iter().filter(|(_, (_, pin))| !pin.outward).map(|(&variable, _)| variable).collect();
    equations(&mut context.translator, &mut sheet.class, instance, &variables, fed);
    context.translator.declare_watches(&mut sheet.class);
    sheet.class.annotation.push(component_icon());
    (sheet.finish(), pins)
}

/// `defined` holds the variables that connectors feed. What has no flow either keeps the initial value of its port.
fn equations(
    translator: &mut Translator,
    class: &mut Class,
    instance: ComponentId,
    variables: &Variables,
    mut defined: FxHashSet<VariableId>,
) {
    let model = translator.model;
    let declared = variables.all.iter().filter_map(|&variable| match model[variable].kind {
        VariableKind::Algebraic(value) => Some((variable, false, value?)),
        VariableKind::Continuous { derivative, .. } => Some((variable, true, derivative?)),
        _ => None,
    });
    let written =
        model[instance].equations.iter().map(|equation| (equation.variable, equation.derivative, equation.value));
    for (variable, is_derivative, value) in declared.chain(written) {
        let (own, value) = (name(&variables.names[&variable]), translator.expr(value, &InFlows(&variables.names)));
        class.equate(if is_derivative { own.der() } else { own }, value);
        defined.insert(variable);
    }
    for signal in model[instance].ports.iter().filter_map(|&port| model[port].signal()) {
        if defined.insert(signal.variable) && !matches!(model[signal.variable].kind, VariableKind::Constant(_)) {
            class.equate(name(&variables.names[&signal.variable]), variables.port_start(translator, signal));
        }
    }
}
