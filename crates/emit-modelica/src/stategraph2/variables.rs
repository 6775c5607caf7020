//! The declarations of variables and constants, and their values at the start.

use ir::{ComponentId, SignalPort, VariableId, VariableKind};
use rustc_hash::FxHashMap;

use crate::translate::trace::own_column;
use crate::translate::{Part, References, Scope, Translator, scalar_of};
use crate::tree::{Class, Component, Expr, Modifier, name};

/// The names of the variables of one instance.
#[derive(Default)]
pub struct Variables {
    pub all: Vec<VariableId>,
    pub names: FxHashMap<VariableId, String>,
    /// The parameters that hold start values, for variables that the start of another reads.
    starts: FxHashMap<VariableId, String>,
}

/// Reads a variable as it is at the start, which makes a parameter expression.
impl References for Variables {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.starts.get(&variable).or(self.names.get(&variable)).map(|own| part.of(name(own)))
    }
}

impl Variables {
    pub fn add(&mut self, scope: &mut Scope, variable: VariableId, wanted: &str) {
        self.all.push(variable);
        self.names.insert(variable, scope.claim(wanted));
    }

    /// Declares the constants, and the start values that need a name.
    pub fn declare_parameters(&mut self, translator: &mut Translator, scope: &mut Scope, class: &mut Class) {
        let model = translator.model;
        let is_constant = |variable: VariableId| matches!(model[variable].kind, VariableKind::Constant(_));
        // A local variable gets its value in an action.
        for &variable in self.all.iter().filter(|&&it| !matches!(model[it].kind, VariableKind::Local(_))) {
            for read in model.initial_reads(variable) {
                if let Some(own) = self.names.get(&read).filter(|_| !is_constant(read)) {
                    self.starts.entry(read).or_insert_with(|| scope.claim(&format!("{own}_start")));
                }
            }
        }
        for &variable in &self.all {
            if let Some(start) = self.starts.get(&variable) {
                let parameter = Component { is_final: true, ..translator.type_of_variable(variable).declare(start) };
                class.declare(parameter.parameter(self.initial_value(translator, variable)));
            } else if is_constant(variable) {
                class.declare(translator.parameter(variable, &self.names[&variable], self));
            }
        }
    }

    fn initial_value(&self, translator: &mut Translator, variable: VariableId) -> Expr {
        match translator.model.initial_value(variable) {
            Some(value) => translator.expr(value, self),
            None => translator.default_of_variable(variable),
        }
    }

    /// The value at the start, as a parameter expression.
    pub fn start(&self, translator: &mut Translator, variable: VariableId) -> Expr {
        self.starts.get(&variable).map_or_else(|| self.initial_value(translator, variable), name)
    }

    /// The value of a continuous port that nothing defines.
    pub fn port_start(&self, translator: &mut Translator, signal: &SignalPort) -> Expr {
        match signal.initial {
            Some(initial) => translator.expr(initial, self),
            None => self.start(translator, signal.variable),
        }
    }

    /// Gives `component`, which has the sizes of `variable`, the start of that.
    pub fn started(&self, translator: &mut Translator, component: Component, variable: VariableId) -> Component {
        match translator.model.initial_value(variable) {
            Some(_) => component.starting_at(self.start(translator, variable)),
            None => starting_at_default(translator, component, variable),
        }
    }

    /// The declaration of `variable`, with its column in a trace.
    pub fn declaration(&self, translator: &mut Translator, instance: ComponentId, variable: VariableId) -> Component {
        let own = &self.names[&variable];
        translator.declare(variable, own).annotated(own_column(translator.model, instance, variable, own))
    }
}

/// Starts `component` at the default value of the type of `variable`.
pub fn starting_at_default(translator: &mut Translator, component: Component, variable: VariableId) -> Component {
    let ir::Variable { ty, header, .. } = &translator.model[variable];
    let start = translator.default_value(scalar_of(translator.model, *ty), header.span);
    if component.ty.is_scalar() {
        return component.starting_at(start);
    }
    component.modified([Modifier::each("start", start), Modifier::each("fixed", true)])
}
