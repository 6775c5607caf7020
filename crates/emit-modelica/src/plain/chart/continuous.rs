//! A continuous instance, with a connector per signal port.

use ir::ComponentId;
use rustc_hash::FxHashMap;

use super::icons;
use super::system::{Agenda, Draft, System, Terminal, pins};
use crate::plain::output;
use crate::tree::ClassKind;

pub fn draft(system: &mut System, id: ComponentId) -> Draft {
    let (model, component, mut scope) = (system.model, &system.model[id], output::scope());
    let names: FxHashMap<_, _> = component.variables().map(|id| (id, scope.claim(model.name(id)))).collect();
    let signals: Vec<_> = component.ports.iter().filter_map(|&port| Some((port, model[port].signal()?))).collect();
    let terminals: Vec<Terminal> =
        signals.iter().filter_map(|(port, signal)| system.signal_terminal(*port, &names[&signal.variable])).collect();
    let mut connectors = FxHashMap::default();
    for (((_, signal), terminal), placement) in signals.iter().zip(&terminals).zip(icons::on_border(&pins(&terminals)))
    {
        connectors.insert(signal.variable, terminal.declaration.clone().annotated([placement]));
    }
    let mut class = system.output.translator.class_for(ClassKind::Model, id);
    system.output.translator.add_flows(&mut class, &mut scope, id, &names, connectors);
    class.annotation.extend(icons::atomic_layers(&pins(&terminals)));
    Draft { model: class, beside: Vec::new(), terminals, agenda: Agenda::default() }
}
