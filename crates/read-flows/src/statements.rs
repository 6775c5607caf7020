//! Turns the body of a C function into statements of the IR.

use ir::*;
use source::{Failed, Span};

use crate::scope::{Filler, Names, Scope};
use crate::syntax::{self, Name, StmtKind as Syntax};

/// What `continue` runs before it jumps: the step of the innermost loop. `None` outside loops.
type LoopStep<'s> = Option<&'s [Stmt]>;

impl<'a> Filler<'a> {
    pub fn read_body(&mut self, id: FunctionId, function: &syntax::Function<'a>) -> Result<(), Failed> {
        let mut parameters = Names::default();
        for (&(_, name), parameter) in function.parameters.iter().zip(self.model[id].parameters.clone()) {
            if parameters.insert(name.text.into(), Some(parameter)).is_some() {
                return Err(self.defined_twice(name));
            }
        }
        let mut scope = Scope { blocks: vec![parameters], function: Some(id), ..Scope::default() };
        let body = self.block(id, &function.body, None, &mut scope)?;
        if !self.model[id].results.is_empty() && !always_returns(&body) {
            let message = format!("`{}` can end without a value", function.path.text());
            return Err(self.error(function.path.span(), message, "end it with `return`"));
        }
        self.model[id].body = FunctionBody::Statements(body);
        Ok(())
    }

    fn block(
        &mut self,
        function: FunctionId,
        statements: &[syntax::Stmt<'a>],
        step: LoopStep,
        scope: &mut Scope<'a>,
    ) -> Result<Vec<Stmt>, Failed> {
        scope.blocks.push(Names::default());
        // All are read before the first error counts, so that one run reports them all.
        let read: Vec<_> =
            statements.iter().map(|statement| self.statement(function, statement, step, scope)).collect();
        scope.blocks.pop();
        Ok(read.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    fn statement(
        &mut self,
        function: FunctionId,
        statement: &syntax::Stmt<'a>,
        step: LoopStep,
        scope: &mut Scope<'a>,
    ) -> Result<Vec<Stmt>, Failed> {
        let span = statement.span;
        let body = |filler: &mut Self, body, step: LoopStep, scope: &mut Scope<'a>| {
            filler.block(function, std::slice::from_ref(body), step, scope)
        };
        let kind = match &statement.kind {
            Syntax::Block(statements) => return self.block(function, statements, step, scope),
            Syntax::Declare { ty, name, value } => {
                StmtKind::Declare(self.local(function, *ty, *name, value.as_ref(), scope)?)
            }
            Syntax::Assign { target, operator, value } => self.assignment(target, *operator, value, scope)?,
            Syntax::Call(call) => {
                // Functions of the file are pure where they are called, so nothing is left to run.
                self.expr(call, scope)?;
                return Err(self.error(
                    span,
                    "this call has no effect",
                    "use its result; only an operation itself can assign variables",
                ));
            }
            Syntax::If { branches, otherwise } => {
                let mut read = Vec::new();
                for (guard, then) in branches {
                    read.push(Branch {
                        guards: vec![self.condition(guard, scope)?],
                        then: body(self, then, step, scope)?,
                    });
                }
                let otherwise = otherwise.as_deref().map(|otherwise| body(self, otherwise, step, scope)).transpose()?;
                StmtKind::If { branches: read, otherwise: otherwise.unwrap_or_default() }
            }
            Syntax::Loop { start, test, step, body: inner } => {
                scope.blocks.push(Names::default());
                let start =
                    start.as_deref().map_or(Ok(Vec::new()), |start| self.statement(function, start, None, scope));
                let test = self.condition(test, scope);
                let step = step.as_deref().map_or(Ok(Vec::new()), |step| body(self, step, None, scope));
                let inner = body(self, inner, Some(step.as_deref().unwrap_or_default()), scope);
                scope.blocks.pop();
                let kind = StmtKind::While { guards: vec![test?], body: [inner?, step?].concat() };
                return Ok([start?, vec![Stmt { kind, span }]].concat());
            }
            Syntax::Break | Syntax::Continue if step.is_none() => {
                return Err(self.error(span, "this stands outside a loop", "use `return` to leave a function"));
            }
            Syntax::Break => StmtKind::Break,
            Syntax::Continue => {
                return Ok([step.unwrap_or_default(), &[Stmt { kind: StmtKind::Continue, span }]].concat());
            }
            Syntax::Return(value) => self.result(function, value.as_ref(), span, scope)?,
        };
        Ok(vec![Stmt { kind, span }])
    }

    fn local(
        &mut self,
        function: FunctionId,
        ty: Name,
        name: Name,
        value: Option<&syntax::Expr<'a>>,
        scope: &mut Scope<'a>,
    ) -> Result<VariableId, Failed> {
        let local = self.value_type(ty).and_then(|ty| {
            let value = value.map(|value| self.expr_of_type(value, ty, scope)).transpose()?;
            Ok(self.variable_of_function(function, name, ty, VariableKind::Local(value)))
        });
        self.model[function].locals.extend(local);
        match scope.blocks.last_mut().and_then(|block| block.insert(name.text.into(), local.ok())) {
            Some(_) => Err(self.defined_twice(name)),
            None => local,
        }
    }

    fn assignment(
        &mut self,
        target: &syntax::Expr<'a>,
        operator: Option<Name>,
        value: &syntax::Expr<'a>,
        scope: &mut Scope<'a>,
    ) -> Result<StmtKind, Failed> {
        let variable = match &target.kind {
            syntax::ExprKind::Access(name, _) => self.look_up(name.text, scope).transpose()?,
            _ => None,
        };
        let (target, value) = (self.expr(target, scope)?, self.expr(value, scope)?);
        let assignable = |id: VariableId| {
            matches!(self.model[id].kind, VariableKind::Local(_) | VariableKind::Parameter | VariableKind::Discrete(_))
        };
        if !variable.is_some_and(assignable) {
            return Err(self.error(
                self.model[target].span,
                "this cannot be assigned",
                "only variables and parameters can",
            ));
        }
        let value = operator.map_or(Ok(value), |operator| self.binary(operator.text, target, value))?;
        Ok(StmtKind::Assign { target, value: self.convert(value, self.model[target].ty)? })
    }

    fn result(
        &mut self,
        function: FunctionId,
        value: Option<&syntax::Expr<'a>>,
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Result<StmtKind, Failed> {
        match (value, self.model[function].results.first().copied()) {
            (Some(value), Some(ty)) => Ok(StmtKind::Return(vec![self.expr_of_type(value, ty, scope)?])),
            (None, None) => Ok(StmtKind::Return(Vec::new())),
            (Some(_), None) => Err(self.error(span, "a `void` function returns no value", "write `return;`")),
            (None, Some(_)) => Err(self.error(span, "this function returns a value", "write it after `return`")),
        }
    }
}

fn always_returns(statements: &[Stmt]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StmtKind::Return(_) => true,
        StmtKind::If { branches, otherwise } => {
            always_returns(otherwise) && branches.iter().all(|branch| always_returns(&branch.then))
        }
        _ => false,
    })
}
