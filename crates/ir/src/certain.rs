//! Values that can be told without a run, because every part of the expression has just one.

use rustc_hash::FxHashMap;

use crate::*;

/// Finds such values. Unlike [`Evaluator`] it skips no operand: `true or x` has no certain value.
#[derive(Default)]
pub struct Certain {
    /// Only the initial state counts, in which `time` is zero and variables have their initial values.
    initial: bool,
    /// Constants and variables count as what they are declared to be.
    follows_references: bool,
    evaluator: Evaluator,
    variables: FxHashMap<VariableId, Option<Value>>,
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
        for part in model.subexprs(expr) {
            if !self.is_certain(model, &model[part].kind) {
                return None;
            }
        }
        let mut lookup = |_: &mut Evaluator, unknown: ExprId| match model[unknown].kind {
            ExprKind::Time => Ok(Value::Real(0.0)),
            ExprKind::Ref(Item::Variable(id)) => self.variables[&id].clone().ok_or(EvalError::NotConstant(unknown)),
            _ => Err(EvalError::NotConstant(unknown)),
        };
        self.evaluator.evaluate_with(model, expr, &mut lookup).ok()
    }

    pub fn is(&mut self, model: &Model, predicate: ExprId, truth: bool) -> bool {
        self.value(model, predicate) == Some(Value::Bool(truth))
    }

    /// For the node itself, apart from its operands.
    fn is_certain(&mut self, model: &Model, kind: &ExprKind) -> bool {
        match *kind {
            ExprKind::Time => self.initial,
            ExprKind::Ref(Item::Literal(_)) => true,
            ExprKind::Ref(Item::Variable(variable)) => self.follows_references && self.knows(model, variable),
            ExprKind::Ref(_) | ExprKind::Derivative(_) | ExprKind::Received | ExprKind::SelfAutomaton => false,
            _ => true,
        }
    }

    fn knows(&mut self, model: &Model, variable: VariableId) -> bool {
        if !self.variables.contains_key(&variable) {
            self.variables.insert(variable, None);
            let value = deep(|| self.declared_value(model, variable));
            self.variables.insert(variable, value);
        }
        self.variables[&variable].is_some()
    }

    fn declared_value(&mut self, model: &Model, variable: VariableId) -> Option<Value> {
        match &model[variable].kind {
            &(VariableKind::Constant(value) | VariableKind::Algebraic(Some(value))) => self.value(model, value),
            _ if !self.initial => None,
            VariableKind::Discrete(InitialValue::OneOf(values)) if values.len() == 1 => self.value(model, values[0]),
            &VariableKind::Continuous { initial: Some(value), .. } => self.value(model, value),
            VariableKind::Discrete(InitialValue::Default) | VariableKind::Continuous { .. } => {
                Some(Value::default_of(model, model[variable].ty))
            }
            _ => None,
        }
    }
}
