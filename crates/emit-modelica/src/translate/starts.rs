//! The constants of an instance as parameters, and the start values of its variables in terms of those.

use ir::{Model, VariableId, VariableKind};
use rustc_hash::FxHashMap;

use super::names::Scope;
use super::references::{Part, References};
use super::translator::Translator;
use crate::tree::{Component, Expr, name};

/// The parameter that holds each constant, and the start of each variable that another start reads.
pub struct Starts {
    parameters: FxHashMap<VariableId, String>,
    clocks: Vec<VariableId>,
}

impl Starts {
    /// `names` has one for each of `variables`.
    pub fn new(
        model: &Model,
        variables: &[VariableId],
        names: &FxHashMap<VariableId, String>,
        scope: &mut Scope,
    ) -> Starts {
        let constants = variables.iter().filter(|&&it| matches!(model[it].kind, VariableKind::Constant(_)));
        let mut parameters: FxHashMap<_, _> = constants.map(|&it| (it, names[&it].clone())).collect();
        let mut clocks = Vec::new();
        // A local variable gets its value in an action.
        let started = variables.iter().filter(|&&it| !matches!(model[it].kind, VariableKind::Local(_)));
        for read in started.flat_map(|&variable| model.initial_reads(variable)) {
            if model[read].kind == VariableKind::Clock {
                clocks.push(read);
            } else if let Some(own) = names.get(&read) {
                parameters.entry(read).or_insert_with(|| scope.claim(&format!("{own}_start")));
            }
        }
        Starts { parameters, clocks }
    }

    /// The parameter of `variable`, if it has one. That of a start is `final`.
    pub fn parameter(&self, translator: &mut Translator, variable: VariableId) -> Option<Component> {
        let own = self.parameters.get(&variable)?;
        if matches!(translator.model[variable].kind, VariableKind::Constant(_)) {
            return Some(translator.parameter(variable, own, self));
        }
        let parameter = translator.declare(variable, own);
        Some(Component { is_final: true, ..parameter.parameter(self.declared_value(translator, variable)) })
    }

    pub fn start(&self, translator: &mut Translator, variable: VariableId) -> Expr {
        self.parameters.get(&variable).map_or_else(|| self.declared_value(translator, variable), name)
    }

    fn declared_value(&self, translator: &mut Translator, variable: VariableId) -> Expr {
        match translator.model.initial_value(variable) {
            Some(value) => translator.expr(value, self),
            None => translator.default_of_variable(variable),
        }
    }
}

impl References for Starts {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        if self.clocks.contains(&variable) { Some(0.0.into()) } else { self.parameters.variable(variable, part) }
    }
}
