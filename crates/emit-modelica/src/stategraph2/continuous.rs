//! A continuous instance, with a connector per signal port that is fed or gives a value.

use ir::ComponentId;
use rustc_hash::FxHashMap;

use super::context::{Context, TOP_NAMES};
use super::diagram::{GAP, in_column};
use super::pins::Pins;
use super::sheet::Sheet;
use super::wiring::Pin;
use crate::translate::Scope;
use crate::tree::graphics::component_icon;
use crate::tree::{Class, ClassKind};

pub fn class(context: &mut Context, instance: ComponentId) -> (Class, Pins) {
    let (model, mut scope) = (context.model, Scope::default().with(TOP_NAMES));
    let mut sheet = Sheet::new(context.translator.class_for(ClassKind::Model, instance));
    let names: FxHashMap<_, _> = model[instance].variables().map(|id| (id, scope.claim(model.name(id)))).collect();
    let variable_of = |pin: Pin| model[pin.port].signal().map(|signal| signal.variable);
    let name_of = |_: &mut Scope, pin| variable_of(pin).map(|variable| names[&variable].clone()).unwrap_or_default();
    let (mut pins, mut connectors) = (Pins::new(context, instance, &mut scope, name_of), FxHashMap::default());
    for (row, &pin) in context.wiring.pins(instance).iter().enumerate() {
        let Some(variable) = variable_of(pin) else { continue };
        let rect = in_column(if pin.outward { 3.0 * GAP } else { 0.0 }, row);
        connectors.insert(variable, pins.connector(context, &mut scope, &mut sheet, pin, rect));
    }
    context.translator.add_flows(&mut sheet.class, &mut scope, instance, &names, connectors);
    sheet.class.annotation.push(component_icon());
    (sheet.finish(), pins)
}
