//! Values that are fixed once each parameter has its argument. Unlike constants, they may use algebraic variables.

use ir::*;
use rustc_hash::FxHashMap;
use source::Diagnostic;

use super::{Placed, System};

pub struct Values<'a> {
    system: &'a System<'a>,
    evaluator: Evaluator,
    /// `None` while it is being worked out.
    variables: FxHashMap<Placed<Item>, Option<Result<Value, EvalError>>>,
    /// The equations that hold in every location; filled on first use.
    equations: Option<FxHashMap<VariableId, ExprId>>,
}

impl<'a> Values<'a> {
    pub fn new(system: &'a System<'a>) -> Values<'a> {
        Values { system, evaluator: Evaluator::default(), variables: FxHashMap::default(), equations: None }
    }

    /// Reports why, if there is none. `what` is the role of the expression.
    pub fn get(&mut self, expr: Placed<ExprId>, what: &str, found: &mut Vec<Diagnostic>) -> Option<Value> {
        let model = self.system.model;
        let mut evaluator = std::mem::take(&mut self.evaluator);
        let result = self.evaluate(&mut evaluator, expr);
        self.evaluator = evaluator;
        match &result {
            Ok(_) => {}
            Err(EvalError::NotConstant(part)) if model[*part].ty == TypeId::UNKNOWN => {}
            Err(EvalError::NotConstant(part)) => {
                let error =
                    Diagnostic::error(model[expr.1].span, format!("{what} must be known before the model runs"));
                found.push(error.with_related(model[*part].span, "this is not"));
            }
            Err(fault) => found.push(fault.diagnostic(model)),
        }
        result.ok()
    }

    /// The parts that evaluation skips must be fixed too.
    fn evaluate(&mut self, evaluator: &mut Evaluator, (frame, expr): Placed<ExprId>) -> Result<Value, EvalError> {
        let (model, mut pending) = (self.system.model, vec![expr]);
        while let Some(part) = pending.pop() {
            if !model.is_dynamic(part) && model.referent(part).is_none() {
                model[part].kind.each_expr(&mut |operand| pending.push(operand));
            } else if let unknown @ Err(EvalError::NotConstant(_)) = self.value(evaluator, (frame, part)) {
                return unknown;
            }
        }
        self.value(evaluator, (frame, expr))
    }

    fn value(&mut self, evaluator: &mut Evaluator, (frame, expr): Placed<ExprId>) -> Result<Value, EvalError> {
        evaluator.evaluate_with(self.system.model, expr, &mut |evaluator, unknown| {
            let variable = self.system.resolve((frame, unknown)).ok_or(EvalError::NotConstant(unknown))?;
            if let Some(known) = self.variables.get(&variable) {
                return known.clone().unwrap_or(Err(EvalError::NotConstant(unknown)));
            }
            let definition = self.definition(variable).ok_or(EvalError::NotConstant(unknown))?;
            self.variables.insert(variable, None);
            let result = self.evaluate(evaluator, definition);
            self.variables.insert(variable, Some(result.clone()));
            result
        })
    }

    fn definition(&mut self, (frame, item): Placed<Item>) -> Option<Placed<ExprId>> {
        let (model, variable) = (self.system.model, VariableId::try_from(item).ok()?);
        let VariableKind::Algebraic(value) = model[variable].kind else { return None };
        let equations = self.equations.get_or_insert_with(|| {
            let equations = model.components.values().flat_map(|component| {
                let located = if let &[only] = component.locations() { &model[only].equations[..] } else { &[] };
                component.equations.iter().chain(located)
            });
            equations.map(|equation| (equation.variable, equation.value)).collect()
        });
        value
            .or(equations.get(&variable).copied())
            .map(|value| (frame, value))
            .or_else(|| self.system.argument((frame, item)))
    }
}
