//! The initial state: the first value of each variable, and the first location of each automaton that can be initial.

use std::cell::RefCell;

use ir::*;
use rustc_hash::FxHashMap;

use super::calls::Calls;
use super::definitions::Definitions;
use crate::translate::{NoVariables, Translator};
use crate::tree::Expr;

type Outcome = Result<Value, EvalError>;

pub struct Initial<'a> {
    model: &'a Model,
    definitions: &'a Definitions,
    calls: Calls<'a>,
    /// Of variables, derivatives and automata; `None` while one is being worked out.
    known: RefCell<FxHashMap<(Item, bool), Option<Outcome>>>,
    evaluator: RefCell<Evaluator>,
}

impl<'a> Initial<'a> {
    pub fn new(model: &'a Model, definitions: &'a Definitions) -> Initial<'a> {
        Initial {
            model,
            definitions,
            calls: Calls::new(model),
            known: RefCell::default(),
            evaluator: RefCell::default(),
        }
    }

    /// The start value of a variable. It is the modeller's expression where that is constant.
    pub fn start(&self, translator: &mut Translator, variable: VariableId) -> Expr {
        let Some(expr) = self.model.initial_value(variable) else { return translator.default_of_variable(variable) };
        if self.model.first_dynamic_part(expr).is_none() {
            return translator.expr(expr, &NoVariables);
        }
        match self.evaluate(expr) {
            Ok(value) => written_out(translator, &value),
            Err(error) => {
                refuse(translator, &error);
                translator.default_of_variable(variable)
            }
        }
    }

    pub fn location(&self, automaton: ComponentId) -> Option<LocationId> {
        let position = self.first_location(&mut self.evaluator.borrow_mut(), automaton).ok()?;
        self.model[automaton].locations().get(position).copied()
    }

    /// Refuses a model that does not allow this initial state: finding another takes a search.
    pub fn check(&self, translator: &mut Translator) {
        let model = self.model;
        for id in model.all::<ComponentId>() {
            let component = &model[id];
            let mut invariants: Vec<&Invariant> = component.invariants.iter().collect();
            if component.automaton().is_some() {
                match self.first_location(&mut self.evaluator.borrow_mut(), id).map(|at| component.locations().get(at))
                {
                    Ok(Some(&location)) => invariants.extend(&model[location].invariants),
                    Ok(None) => {
                        _ = translator.refuse(component.header.span, "an automaton without an initial location", HINT)
                    }
                    Err(error) => refuse(translator, &error),
                }
            }
            invariants.retain(|invariant| invariant.kind == InvariantKind::State);
            for predicate in component.initials.iter().copied().chain(invariants.iter().map(|it| it.predicate)) {
                match self.evaluate(predicate) {
                    Ok(Value::Bool(true)) => {}
                    Ok(_) => {
                        translator.refuse(
                            model[predicate].span,
                            "a search for an initial state in which this holds",
                            HINT,
                        );
                    }
                    Err(error) => refuse(translator, &error),
                }
            }
        }
    }

    fn evaluate(&self, expr: ExprId) -> Outcome {
        self.value(&mut self.evaluator.borrow_mut(), expr)
    }

    fn value(&self, evaluator: &mut Evaluator, expr: ExprId) -> Outcome {
        evaluator.evaluate_with(self.model, expr, &mut |evaluator, unknown| self.look_up(evaluator, unknown))
    }

    fn look_up(&self, evaluator: &mut Evaluator, expr: ExprId) -> Outcome {
        let model = self.model;
        match model[expr].kind {
            ExprKind::Time => Ok(Value::Real(0.0)),
            ExprKind::Ref(Item::Location(location)) => Ok(Value::Bool(self.is_initial(evaluator, location, expr)?)),
            ExprKind::Derivative(variable) => {
                self.once((variable.into(), true), expr, || self.defined(evaluator, variable, expr))
            }
            ExprKind::Ref(Item::Variable(variable)) => self.once((variable.into(), false), expr, || {
                match (&model[variable].kind, model.initial_value(variable)) {
                    (VariableKind::Algebraic(_), _) => self.defined(evaluator, variable, expr),
                    (_, Some(given)) => self.value(evaluator, given),
                    (_, None) => Ok(Value::default_of(model, model[variable].ty)),
                }
            }),
            _ => self.calls.result(evaluator, expr, &mut |evaluator, unknown| self.look_up(evaluator, unknown)),
        }
    }

    fn once(&self, key: (Item, bool), reference: ExprId, work: impl FnOnce() -> Outcome) -> Outcome {
        if let Some(known) = self.known.borrow().get(&key) {
            return known.clone().unwrap_or(Err(EvalError::NotConstant(reference)));
        }
        self.known.borrow_mut().insert(key, None);
        let outcome = work();
        self.known.borrow_mut().insert(key, Some(outcome.clone()));
        outcome
    }

    fn defined(&self, evaluator: &mut Evaluator, variable: VariableId, reference: ExprId) -> Outcome {
        for &(location, value) in self.definitions.of(variable) {
            if location.map_or(Ok(true), |location| self.is_initial(evaluator, location, reference))? {
                return self.value(evaluator, value);
            }
        }
        Err(EvalError::NotConstant(reference))
    }

    fn is_initial(
        &self,
        evaluator: &mut Evaluator,
        location: LocationId,
        reference: ExprId,
    ) -> Result<bool, EvalError> {
        let automaton = self.model.component_of(location);
        let first = || Ok(Value::Int(self.first_location(evaluator, automaton)? as i64));
        let position = self.once((automaton.into(), false), reference, first)?.as_int().unwrap_or_default();
        Ok(self.model[automaton].locations().get(position as usize) == Some(&location))
    }

    /// The number of locations if none can be initial.
    fn first_location(&self, evaluator: &mut Evaluator, automaton: ComponentId) -> Result<usize, EvalError> {
        let locations = self.model[automaton].locations();
        'locations: for (position, &location) in locations.iter().enumerate() {
            for &predicate in &self.model[location].initials {
                if self.value(evaluator, predicate)?.as_bool() != Some(true) {
                    continue 'locations;
                }
            }
            if !self.model[location].initials.is_empty() {
                return Ok(position);
            }
        }
        Ok(locations.len())
    }
}

const HINT: &str = "give each variable one initial value, and each automaton one initial location";

fn refuse(translator: &mut Translator, error: &EvalError) {
    match *error {
        EvalError::NotConstant(expr) => {
            let span = translator.model[expr].span;
            translator.refuse(span, "an initial state that depends on this", "write the value out");
        }
        EvalError::Fault(..) => translator.report(error.diagnostic(translator.model)),
    }
}

fn written_out(translator: &mut Translator, value: &Value) -> Expr {
    match value {
        Value::Bool(value) => Expr::Bool(*value),
        Value::Int(value) => Expr::Int(*value),
        Value::Real(value) => (*value).into(),
        Value::String(text) => translator.string_value(text),
        Value::Literal { id, .. } => translator.literal(*id),
        Value::List(items) => Expr::array(items.iter().map(|item| written_out(translator, item))),
        // The other types are refused where they are declared.
        _ => Expr::Int(0),
    }
}
