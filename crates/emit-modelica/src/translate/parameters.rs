//! Constants as parameters. One that `hand-down-constants` has made gets its value by a modifier, from the holder.

use ir::{ComponentId, ExprId, VariableId, VariableKind};
use rustc_hash::FxHashMap;

use super::names::Scope;
use super::references::References;
use super::translator::Translator;
use crate::tree::{Component, Expr, Modifier, Variability, name};

impl Translator<'_> {
    /// The parameter `own` for a constant of an instance. It is `final` if a loop has been counted with it.
    pub fn parameter(&mut self, constant: VariableId, own: &str, references: &dyn References) -> Component {
        let (model, declaration) = (self.model, self.declare(constant, own));
        self.parameters.insert(constant, own.to_owned());
        match model.initial_value(constant).filter(|_| model.handed_down_from(constant).is_none()) {
            Some(value) => Component {
                is_final: model.counted_with.contains(&constant),
                ..declaration.parameter(self.expr(value, references))
            },
            None => Component { variability: Some(Variability::Parameter), ..declaration },
        }
    }

    /// The parameters of the configuration or of a structured instance. They are needed before its parts are.
    pub fn parameters_of(&mut self, holder: ComponentId, scope: &mut Scope) -> Vec<Component> {
        let model = self.model;
        let constants = || model[holder].variables().filter(|&it| matches!(model[it].kind, VariableKind::Constant(_)));
        let names: FxHashMap<_, _> = constants().map(|it| (it, scope.claim(model.name(it)))).collect();
        constants().map(|constant| self.parameter(constant, &names[&constant], &names)).collect()
    }

    /// The modifiers by which its holder sets the parameters of `instance`, once both have theirs.
    pub fn handed_to(&self, instance: ComponentId) -> Vec<Modifier> {
        let modifier = |constant: VariableId| {
            let value = name(self.parameters.get(&self.model.handed_down_from(constant)?)?);
            let kind = if self.model.counted_with.contains(&constant) { Modifier::Final } else { Modifier::Value };
            Some(kind(self.parameters.get(&constant)?.as_str().into(), value))
        };
        self.model[instance].variables().filter_map(modifier).collect()
    }

    /// The delay of a connector or the initial value of a port, for the class of `holder`. The port may be a part's.
    pub fn expr_in(&mut self, holder: ComponentId, expr: ExprId) -> Expr {
        let model = self.model;
        let named = |read: VariableId| {
            let own = if model.component_of(read) == holder { read } else { model.handed_down_from(read)? };
            Some((read, self.parameters.get(&own)?.clone()))
        };
        let reads = model.subexprs(expr).filter_map(|part| model.variable_of(part));
        let names: FxHashMap<_, _> = reads.filter_map(named).collect();
        self.expr(expr, &names)
    }
}
