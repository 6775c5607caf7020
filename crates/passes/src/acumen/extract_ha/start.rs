//! The state in which a run starts.

use ir::*;
use rustc_hash::FxHashMap;

use crate::acumen::{initial_value, variable_at};

#[derive(Default)]
pub struct Start {
    /// Variables that are taken to have another value than their initial one.
    pub replaced: FxHashMap<VariableId, Option<Value>>,
}

impl Start {
    /// `None` if it fails, or calls a function.
    pub fn value(&self, model: &Model, expr: ExprId) -> Option<Value> {
        let mut lookup = |evaluator: &mut Evaluator, unknown: ExprId| match variable_at(model, unknown) {
            Some(variable) => match self.replaced.get(&variable) {
                Some(value) => value.clone().ok_or(EvalError::NotConstant(unknown)),
                None => evaluator.evaluate(model, initial_value(model, variable)),
            },
            None if model[unknown].kind == ExprKind::Time => Ok(Value::Real(0.0)),
            None => Err(EvalError::NotConstant(unknown)),
        };
        Evaluator::default().evaluate_with(model, expr, &mut lookup).ok()
    }

    pub fn holds(&self, model: &Model, guards: &[ExprId]) -> Option<bool> {
        guards.iter().try_fold(true, |all, &guard| if all { self.value(model, guard)?.as_bool() } else { Some(false) })
    }

    /// The actions of the first step, each conditional followed by those it selects. `None` if a guard has no value.
    pub fn active<'r>(&self, model: &Model, rules: &'r [Rule]) -> Vec<Option<&'r Rule>> {
        let mut active = Vec::new();
        for rule in rules {
            match self.selected(model, rule) {
                Some(body) => active.extend(std::iter::once(Some(rule)).chain(self.active(model, body))),
                None => active.push(None),
            }
        }
        active
    }

    fn selected<'r>(&self, model: &Model, rule: &'r Rule) -> Option<&'r [Rule]> {
        match &rule.kind {
            RuleKind::If { branches, otherwise } => {
                for branch in branches {
                    if self.holds(model, &branch.guards)? {
                        return Some(&branch.then);
                    }
                }
                Some(otherwise)
            }
            RuleKind::Switch { subject, cases } => {
                let subject = Some(self.value(model, *subject)?);
                cases.iter().find(|(key, _)| self.value(model, *key) == subject).map(|(_, body)| &body[..])
            }
            _ => Some(&[]),
        }
    }
}
