//! A continuous instance: its flows are its equations.

use ir::{ComponentId, ExprId, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::icons;
use super::system::{Agenda, Draft, System, Terminal, pins};
use crate::plain::output;
use crate::translate::trace::own_column;
use crate::translate::{InFlows, Starts, Translator};
use crate::tree::{ClassKind, Expr, name};

pub fn draft(system: &mut System, id: ComponentId) -> Draft {
    let (model, component, mut scope) = (system.model, &system.model[id], output::scope());
    let variables: Vec<VariableId> = component.variables().collect();
    let names: FxHashMap<_, _> = variables.iter().map(|&id| (id, scope.claim(model.name(id)))).collect();
    let signals: Vec<_> = component.ports.iter().filter_map(|&port| Some((port, model[port].signal()?))).collect();
    let terminals: Vec<Terminal> =
        signals.iter().filter_map(|(port, signal)| system.signal_terminal(*port, &names[&signal.variable])).collect();
    let mut connectors = FxHashMap::default();
    for (((_, signal), terminal), placement) in signals.iter().zip(&terminals).zip(icons::on_border(&pins(&terminals)))
    {
        connectors.insert(signal.variable, (terminal.declaration.clone().annotated([placement]), signal.initial));
    }
    let defined: FxHashSet<VariableId> = component.equations.iter().map(|equation| equation.variable).collect();

    let (translator, starts) = (&mut system.output.translator, Starts::new(model, &variables, &names, &mut scope));
    let mut class = translator.class_for(ClassKind::Model, id);
    for &variable in &variables {
        class.public.extend(starts.parameter(translator, variable).map(Into::into));
        let own = &names[&variable];
        let (declaration, port_start) = match connectors.remove(&variable) {
            Some((connector, start)) => (connector.described(translator.comment_of(variable)), start),
            None => (translator.declare(variable, own), None),
        };
        let start = |translator: &mut Translator| match port_start.filter(|_| model.initial_value(variable).is_none()) {
            Some(start) => translator.expr(start, &starts),
            None => starts.start(translator, variable),
        };
        let flow = |translator: &mut Translator, value: ExprId| -> Expr { translator.expr(value, &InFlows(&names)) };
        let mut declaration = declaration.annotated(own_column(model, id, variable, own));
        match model[variable].kind {
            VariableKind::Constant(_) => continue,
            VariableKind::Continuous { derivative, .. } => {
                declaration = declaration.starting_at(start(translator));
                if let Some(derivative) = derivative {
                    class.equate(name(own).der(), flow(translator, derivative));
                }
            }
            VariableKind::Algebraic(Some(value)) => class.equate(name(own), flow(translator, value)),
            VariableKind::Algebraic(None) if !defined.contains(&variable) => class.equate(name(own), start(translator)),
            _ => {}
        }
        class.declare(declaration);
    }
    for equation in &component.equations {
        let (own, value) = (name(&names[&equation.variable]), translator.expr(equation.value, &InFlows(&names)));
        class.equate(if equation.derivative { own.der() } else { own }, value);
    }
    translator.declare_watches(&mut class);
    class.annotation.extend(icons::atomic_layers(&pins(&terminals)));
    Draft { model: class, beside: Vec::new(), terminals, agenda: Agenda::default() }
}
