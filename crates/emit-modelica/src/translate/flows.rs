//! A continuous instance: its flows are its equations.

use ir::{ComponentId, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Scope;
use super::references::InFlows;
use super::starts::Starts;
use super::trace::own_column;
use super::translator::Translator;
use crate::tree::{Class, Component, name};

impl Translator<'_> {
    /// Adds the variables and equations of `instance`. `connectors` declares those variables that are connectors.
    /// What neither a flow nor a connector defines keeps its initial value.
    pub fn add_flows(
        &mut self,
        class: &mut Class,
        scope: &mut Scope,
        instance: ComponentId,
        names: &FxHashMap<VariableId, String>,
        mut connectors: FxHashMap<VariableId, Component>,
    ) {
        let (model, component) = (self.model, &self.model[instance]);
        let variables: Vec<VariableId> = component.variables().collect();
        let signals = component.ports.iter().filter_map(|&port| model[port].signal());
        let port_starts: FxHashMap<_, _> = signals.filter_map(|it| Some((it.variable, it.initial?))).collect();
        let defined: FxHashSet<VariableId> = component.equations.iter().map(|equation| equation.variable).collect();
        let starts = Starts::new(model, &variables, names, scope);
        for &variable in &variables {
            if let Some(parameter) = starts.parameter(self, variable) {
                class.declare(parameter);
            }
            let (own, connector) = (&names[&variable], connectors.remove(&variable));
            let start = |translator: &mut Translator| match port_starts.get(&variable) {
                Some(&start) if model.initial_value(variable).is_none() => translator.expr(start, &starts),
                _ => starts.start(translator, variable),
            };
            let is_connector = connector.is_some();
            let mut declaration = match connector {
                Some(connector) => connector.described(self.comment_of(variable)),
                None => self.declare(variable, own),
            };
            match model[variable].kind {
                VariableKind::Constant(_) => continue,
                VariableKind::Continuous { derivative, .. } => {
                    declaration = declaration.starting_at(start(self));
                    if let Some(derivative) = derivative {
                        class.equate(name(own).der(), self.expr(derivative, &InFlows(names)));
                    }
                }
                VariableKind::Algebraic(Some(value)) => class.equate(name(own), self.expr(value, &InFlows(names))),
                VariableKind::Algebraic(None) if !defined.contains(&variable) => class.equate(name(own), start(self)),
                VariableKind::Input if !is_connector => class.equate(name(own), start(self)),
                _ => {}
            }
            class.declare(declaration.annotated(own_column(model, instance, variable, own)));
        }
        for equation in &component.equations {
            let (own, value) = (name(&names[&equation.variable]), self.expr(equation.value, &InFlows(names)));
            class.equate(if equation.derivative { own.der() } else { own }, value);
        }
        self.declare_watches(class);
    }
}
