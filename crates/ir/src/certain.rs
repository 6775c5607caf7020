//! Values that can be told without a run, because every part of the expression that counts has just one.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::{of_modest_length, operate};
use crate::*;

/// The most parts that a default value may have to count as known. An array type can ask for billions.
const LARGEST: u64 = 1 << 20;

/// Finds such values, as ESCET does. Unlike [`Evaluator`] it skips no operand: `true or x` has no certain value.
#[derive(Default)]
pub struct Certain {
    /// Only the initial state counts, in which `time` is zero and variables have their initial values.
    initial: bool,
    /// Constants, variables and locations count as what they are declared to be.
    follows_references: bool,
    /// With this, asking for an expression and then for its parts takes linear time.
    uncertain: FxHashSet<ExprId>,
    /// By variable, and whether it is about the derivative.
    variables: FxHashMap<(VariableId, bool), Option<Value>>,
    /// Of each component, the positions of the equations outside its locations.
    equations: FxHashMap<ComponentId, FxHashMap<VariableId, usize>>,
}

impl Certain {
    /// Knows only literals, and operations on them.
    pub fn of_literals(initial: bool) -> Certain {
        Certain { initial, ..Certain::default() }
    }

    pub fn of_declarations(initial: bool) -> Certain {
        Certain { initial, follows_references: true, ..Certain::default() }
    }

    /// `None` also if the evaluation fails.
    pub fn value(&mut self, model: &Model, expr: ExprId) -> Option<Value> {
        if self.uncertain.contains(&expr) {
            return None;
        }
        let value = deep(|| self.node(model, expr)).or_else(|| self.only_value(model, expr));
        if value.is_none() {
            self.uncertain.insert(expr);
        }
        value
    }

    pub fn is(&mut self, model: &Model, predicate: ExprId, truth: bool) -> bool {
        self.value(model, predicate) == Some(Value::Bool(truth))
    }

    /// To be called when the definition of `variable` has been simplified, which can make it and others certain.
    pub fn reconsider(&mut self, model: &Model, variable: VariableId) {
        for derivative in [false, true] {
            let was_uncertain = self.variables.get(&(variable, derivative)) == Some(&None);
            if was_uncertain && self.declared_value(model, variable, derivative).is_some() {
                self.uncertain = FxHashSet::default();
                self.variables.retain(|_, value| value.is_some());
            }
        }
    }

    /// Of a stored or a received value whose type has just one. A computed value of such a type can still fail.
    fn only_value(&self, model: &Model, expr: ExprId) -> Option<Value> {
        let ty = model[expr].ty;
        let is_variable = match model[expr].kind {
            ExprKind::Ref(Item::Variable(id)) => !matches!(model[id].kind, VariableKind::Algebraic(_)),
            ExprKind::Received => true,
            _ => false,
        };
        let is_known =
            self.follows_references && is_variable && model.value_count(ty) == 1 && model.default_size(ty) <= LARGEST;
        is_known.then(|| Value::default_of(model, ty))
    }

    fn node(&mut self, model: &Model, expr: ExprId) -> Option<Value> {
        match model[expr].kind {
            ExprKind::Time => self.initial.then_some(Value::Real(0.0)),
            ExprKind::Via(_, inner) => self.value(model, inner),
            ExprKind::Ref(Item::Literal(literal)) => Some(Value::literal(model, literal)),
            ExprKind::Ref(_) | ExprKind::Derivative(_) if !self.follows_references => None,
            ExprKind::Ref(Item::Variable(variable)) => self.variable(model, variable, false),
            ExprKind::Derivative(variable) => self.variable(model, variable, true),
            ExprKind::Ref(Item::Function(function)) => Some(Value::Function(Some(function))),
            ExprKind::Ref(Item::Location(id)) => {
                (model[model.component_of(id)].locations() == [id]).then_some(Value::Bool(true))
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.value(model, left)?, self.value(model, right)?);
                op.short_circuit(&left).or_else(|| left.binary(op, &right).and_then(of_modest_length).ok())
            }
            ExprKind::Cast(operand) | ExprKind::Switch { value: operand, .. }
                if matches!(model.type_of(operand), Type::Component(_)) =>
            {
                self.about_automaton(model, expr, operand)
            }
            ExprKind::If { ref branches, otherwise } => self.conditional(model, branches, otherwise),
            ExprKind::Switch { ref cases, .. } if self.has_uncertain_case(model, cases) => None,
            _ => {
                operate(model, expr, |&operand| self.value(model, operand).ok_or(EvalError::NotConstant(operand))).ok()
            }
        }
    }

    /// All guards of a branch count, also those after one that fails.
    fn conditional(&mut self, model: &Model, branches: &[Branch<ExprId>], otherwise: ExprId) -> Option<Value> {
        for branch in branches {
            let values: Vec<Value> = branch.guards.iter().map(|&it| self.value(model, it)).collect::<Option<_>>()?;
            if values.iter().all(|value| *value == Value::Bool(true)) {
                return self.value(model, branch.then);
            }
        }
        self.value(model, otherwise)
    }

    /// An `if` skips the branches that it does not take, but in a `switch` all cases count.
    fn has_uncertain_case(&mut self, model: &Model, cases: &[(Option<ExprId>, ExprId)]) -> bool {
        cases
            .iter()
            .flat_map(|&(key, result)| key.into_iter().chain([result]))
            .any(|part| self.value(model, part).is_none())
    }

    /// A cast of an automaton, or a switch on one.
    fn about_automaton(&mut self, model: &Model, expr: ExprId, reference: ExprId) -> Option<Value> {
        let &Type::Component(automaton) = model.type_of(reference) else { return None };
        let &[location] = model[automaton].locations() else { return None };
        match &model[expr].kind {
            _ if !self.follows_references => None,
            ExprKind::Switch { cases, .. } => self.value(model, cases.first()?.1),
            _ => Some(Value::string(model.location_text(location))),
        }
    }

    fn variable(&mut self, model: &Model, variable: VariableId, derivative: bool) -> Option<Value> {
        if let Some(known) = self.variables.get(&(variable, derivative)) {
            return known.clone();
        }
        self.variables.insert((variable, derivative), None);
        let value = self.declared_value(model, variable, derivative);
        self.variables.insert((variable, derivative), value.clone());
        value
    }

    fn declared_value(&mut self, model: &Model, variable: VariableId, derivative: bool) -> Option<Value> {
        let definition = match &model[variable].kind {
            &VariableKind::Constant(value) => value,
            VariableKind::Algebraic(value) => value.or_else(|| self.equation(model, variable))?,
            VariableKind::Continuous { derivative: value, .. } if derivative => {
                value.or_else(|| self.equation(model, variable))?
            }
            _ if !self.initial => return None,
            VariableKind::Discrete(InitialValue::OneOf(values)) if values.len() == 1 => values[0],
            &VariableKind::Continuous { initial: Some(value), .. } => value,
            VariableKind::Discrete(InitialValue::Default) | VariableKind::Continuous { .. } => {
                let ty = model[variable].ty;
                return (model.has_equality(ty) && model.default_size(ty) <= LARGEST)
                    .then(|| Value::default_of(model, ty));
            }
            _ => return None,
        };
        self.value(model, definition)
    }

    fn equation(&mut self, model: &Model, variable: VariableId) -> Option<ExprId> {
        let owner = model.component_of(variable);
        let equations = &model[owner].equations;
        let by_variable = || equations.iter().map(|equation| equation.variable).zip(0..).collect();
        let position = *self.equations.entry(owner).or_insert_with(by_variable).get(&variable)?;
        Some(equations[position].value)
    }
}
