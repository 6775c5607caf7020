//! Runs the functions that the initial state depends on.

use std::cell::Cell;

use ir::*;
use rustc_hash::FxHashMap;

type Outcome<T> = Result<T, EvalError>;

/// For all calls together. What takes more is treated as unknown.
const MOST_STATEMENTS: u32 = 1_000_000;
const DEEPEST: u32 = 1_000;

pub struct Calls<'a> {
    model: &'a Model,
    statements: Cell<u32>,
}

struct Frame<'c> {
    calls: &'c Calls<'c>,
    call: ExprId,
    depth: u32,
    locals: FxHashMap<VariableId, Value>,
}

enum Jump {
    Break,
    Continue,
    Return(Value),
}

impl<'a> Calls<'a> {
    pub fn new(model: &'a Model) -> Calls<'a> {
        Calls { model, statements: Cell::new(0) }
    }

    /// The result of `call`, or an error if it is no call. `outer` gives what its arguments read.
    pub fn result(&self, evaluator: &mut Evaluator, call: ExprId, outer: &mut Lookup) -> Outcome<Value> {
        self.nested_result(evaluator, call, outer, 0)
    }

    fn nested_result(&self, evaluator: &mut Evaluator, call: ExprId, outer: &mut Lookup, depth: u32) -> Outcome<Value> {
        let (model, unknown) = (self.model, Err(EvalError::NotConstant(call)));
        let ExprKind::Call(function, arguments) = &model[call].kind else { return unknown };
        let Some(Item::Function(function)) = model.referent(*function).filter(|_| depth < DEEPEST) else {
            return unknown;
        };
        let Function { parameters, locals, body: FunctionBody::Statements(body), .. } = &model[function] else {
            return unknown;
        };
        let mut frame = Frame { calls: self, call, depth, locals: FxHashMap::default() };
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            frame.locals.insert(parameter, evaluator.evaluate_with(model, argument, outer)?);
        }
        for local in model.in_order_of_initialisation(locals) {
            let value = match model[local].kind {
                VariableKind::Local(Some(value)) => frame.value(evaluator, value)?,
                _ => Value::default_of(model, model[local].ty),
            };
            frame.locals.insert(local, value);
        }
        match frame.run(evaluator, body)? {
            Some(Jump::Return(value)) => Ok(value),
            _ => unknown,
        }
    }
}

impl Frame<'_> {
    fn value(&self, evaluator: &mut Evaluator, expr: ExprId) -> Outcome<Value> {
        evaluator.evaluate_with(self.calls.model, expr, &mut |evaluator, unknown| self.look_up(evaluator, unknown))
    }

    fn look_up(&self, evaluator: &mut Evaluator, expr: ExprId) -> Outcome<Value> {
        if let ExprKind::Ref(Item::Variable(variable)) = self.calls.model[expr].kind {
            return self.locals.get(&variable).cloned().ok_or(EvalError::NotConstant(expr));
        }
        self.calls.nested_result(evaluator, expr, &mut |evaluator, it| self.look_up(evaluator, it), self.depth + 1)
    }

    fn holds(&self, evaluator: &mut Evaluator, guards: &[ExprId]) -> Outcome<bool> {
        guards.iter().try_fold(true, |so_far, &guard| Ok(so_far && self.value(evaluator, guard)? == Value::Bool(true)))
    }

    fn run(&mut self, evaluator: &mut Evaluator, stmts: &[Stmt]) -> Outcome<Option<Jump>> {
        let statements = &self.calls.statements;
        statements.set(statements.get().saturating_add(1 + stmts.len() as u32));
        if statements.get() > MOST_STATEMENTS {
            return Err(EvalError::NotConstant(self.call));
        }
        for stmt in stmts {
            if let Some(jump) = deep(|| self.statement(evaluator, stmt))? {
                return Ok(Some(jump));
            }
        }
        Ok(None)
    }

    fn statement(&mut self, evaluator: &mut Evaluator, stmt: &Stmt) -> Outcome<Option<Jump>> {
        match &stmt.kind {
            &StmtKind::Assign { target, value } => self.assign(evaluator, target, value).map(|()| None),
            StmtKind::If { branches, otherwise } => {
                for branch in branches {
                    if self.holds(evaluator, &branch.guards)? {
                        return self.run(evaluator, &branch.then);
                    }
                }
                self.run(evaluator, otherwise)
            }
            StmtKind::While { guards, body } => {
                while self.holds(evaluator, guards)? {
                    match self.run(evaluator, body)? {
                        Some(Jump::Break) => break,
                        Some(Jump::Continue) | None => {}
                        returned => return Ok(returned),
                    }
                }
                Ok(None)
            }
            StmtKind::Repeat { rounds, body } => {
                for _ in 0..*rounds {
                    self.run(evaluator, body)?;
                }
                Ok(None)
            }
            &StmtKind::EndLoop { goes_on, .. } if !self.holds(evaluator, &[goes_on])? => Ok(None),
            StmtKind::Break => Ok(Some(Jump::Break)),
            StmtKind::Continue => Ok(Some(Jump::Continue)),
            StmtKind::Return(values) if values.len() == 1 => Ok(Some(Jump::Return(self.value(evaluator, values[0])?))),
            _ => Err(EvalError::NotConstant(self.call)),
        }
    }

    fn assign(&mut self, evaluator: &mut Evaluator, target: ExprId, value: ExprId) -> Outcome<()> {
        let (model, value, mut whole, mut path) = (self.calls.model, self.value(evaluator, value)?, target, Vec::new());
        while let ExprKind::Project(base, index, indexing) = model[whole].kind {
            path.insert(0, (self.value(evaluator, index)?, indexing));
            whole = base;
        }
        let variable = model.referent(whole).and_then(|item| VariableId::try_from(item).ok());
        let held =
            variable.and_then(|variable| self.locals.get_mut(&variable)).ok_or(EvalError::NotConstant(target))?;
        held.assign_part(model, &path, value).map_err(|fault| EvalError::Fault(target, fault))
    }
}
