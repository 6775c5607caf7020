//! Replaces calls by the statements of their operation, keeping the order of evaluation from left to right.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Failed, Span};

use crate::Context;
use crate::statechart::build::*;
use crate::statements::jumps;
use crate::structure::size;

/// An operation as statements over local variables of its statechart. No call is recursive, so all calls share them.
struct Body {
    parameters: Vec<VariableId>,
    statements: Vec<Stmt>,
    result: Option<VariableId>,
    size: u64,
}

#[derive(Default)]
pub struct Inliner {
    members: Members,
    bodies: FxHashMap<FunctionId, Body>,
    /// The nodes that inlining has added.
    size: u64,
}

impl Inliner {
    /// Removes what has been inlined.
    pub fn finish(&self, model: &mut Model) {
        for component in model.all::<ComponentId>() {
            model[component].declarations.retain(|&item| !matches!(item, Item::Function(id) if self.inlines(id)));
        }
    }

    pub fn inlines(&self, operation: FunctionId) -> bool {
        self.bodies.contains_key(&operation)
    }

    /// The operations that `operation` calls have been prepared.
    pub fn prepare(&mut self, model: &mut Model, operation: FunctionId, context: &mut Context) -> Result<(), Failed> {
        let Function { header, parameters, results, locals, .. } = model[operation].clone();
        let mut statements: Vec<Stmt> = model.actions(operation).flatten().cloned().collect();
        let (owner, prefix, span) = (model.component_of(operation), model.name(operation).to_owned(), header.span);
        for &variable in parameters.iter().chain(&locals) {
            let name = format!("{prefix}_{}", model.name(variable));
            model[variable].header.name = self.members.name(model, owner, &name);
            model[variable].header.owner = Some(owner.into());
            model[owner].declarations.push(variable.into());
        }
        parameters.iter().for_each(|&parameter| model[parameter].kind = VariableKind::Local(None));

        let members = &mut self.members;
        let mut new_local = |model: &mut Model, name: &str, ty| {
            members.declare(model, owner, &format!("{prefix}_{name}"), ty, VariableKind::Local(None), span)
        };
        let result = results.first().map(|&ty| new_local(model, "result", ty));
        let declared = declared_in(&statements);
        let undeclared = locals.iter().copied().filter(|local| !declared.contains(local)).chain(result);
        statements.splice(0..0, undeclared.map(|local| jumps::declare(model, local)));
        let statements =
            jumps::remove(model, &statements, result, &mut |model, name| new_local(model, name, TypeId::BOOL));

        let statements = self.hoist(model, operation.into(), statements, context)?;
        // They are locals of actions now, and the statements assign their initial values.
        locals.into_iter().for_each(|local| model[local].kind = VariableKind::Local(None));
        let size = statements.len() as u64 + size::of_exprs(model, &statements);
        self.bodies.insert(operation, Body { parameters, statements, result, size });
        Ok(())
    }

    /// Inlines the calls in the actions of a state or of an operation that stays, and drops calls without an effect.
    pub fn inline_in(&mut self, model: &mut Model, item: Item, context: &mut Context) -> Result<(), Failed> {
        if let Item::Location(state) = item {
            self.move_raise_arguments(model, state);
        }
        let mut actions: Vec<Vec<Stmt>> = model.actions(item).cloned().collect();
        if actions.iter().all(Vec::is_empty) {
            return Ok(());
        }
        for action in &mut actions {
            *action = self.hoist(model, item, std::mem::take(action), context)?;
        }
        model.actions_mut(item).into_iter().zip(actions).for_each(|(old, new)| *old = new);
        Ok(())
    }

    /// Where the arguments of a message have effects, the action computes them.
    fn move_raise_arguments(&mut self, model: &mut Model, state: LocationId) {
        for index in 0..model[state].edges.len() {
            let raise = model[state].edges[index].transition.raise.as_ref();
            let Some(mut raise) = raise.filter(|raise| self.is_called_in(model, &raise.arguments)).cloned() else {
                continue;
            };
            let mut computing = Vec::new();
            for (argument, parameter) in raise.arguments.iter_mut().zip(model[raise.message].parameters.clone()) {
                let name = format!("{}_{}", model.name(raise.message), model.name(parameter));
                let kept =
                    self.members.variable(model, model.component_of(state), &name, model[parameter].ty, raise.span);
                computing.push(assign(model, kept, *argument));
                *argument = model.reference(kept, raise.span);
            }
            let mut effect = std::mem::take(&mut model[state].edges[index].transition.effect);
            model.run_after(&mut effect, computing);
            let transition = &mut *model[state].edges[index].transition;
            (transition.effect, transition.raise) = (effect, Some(raise));
        }
    }

    fn is_called_in(&self, model: &Model, node: &dyn Uses) -> bool {
        mentions(model, node).into_iter().any(|item| matches!(item, Item::Function(id) if self.inlines(id)))
    }

    fn hoist(
        &mut self,
        model: &mut Model,
        item: Item,
        action: Vec<Stmt>,
        context: &mut Context,
    ) -> Result<Vec<Stmt>, Failed> {
        let (owner, prefix, max_size) =
            (model.component_of(item), &model.name(item).to_owned(), context.options.max_size);
        let (has_effect, out) = Default::default();
        let action = Hoister { model, inliner: self, owner, prefix, max_size, has_effect, out }.block(action);
        context.check_size(self.size, "inlining the operations", model.header(item).span).map(|()| action)
    }
}

/// Moves the calls of one action out of its expressions.
struct Hoister<'a> {
    model: &'a mut Model,
    inliner: &'a mut Inliner,
    owner: ComponentId,
    prefix: &'a str,
    /// Beyond it bodies are only counted, and the pass fails.
    max_size: u64,
    has_effect: FxHashMap<ExprId, bool>,
    out: Vec<Stmt>,
}

impl Hoister<'_> {
    fn block(&mut self, statements: Vec<Stmt>) -> Vec<Stmt> {
        self.capture(|hoister| statements.into_iter().for_each(|stmt| hoister.statement(stmt)))
    }

    fn capture(&mut self, emit: impl FnOnce(&mut Self)) -> Vec<Stmt> {
        let outer = std::mem::take(&mut self.out);
        emit(self);
        std::mem::replace(&mut self.out, outer)
    }

    fn statement(&mut self, Stmt { kind, span }: Stmt) {
        let kind = match kind {
            StmtKind::Call(call) => {
                self.value(call);
                return;
            }
            // The reader has moved the calls out of the target, and fixed its indices if the value has any.
            StmtKind::Assign { target, value } => StmtKind::Assign { target, value: self.value(value) },
            StmtKind::If { branches, otherwise } => return self.branches(branches, otherwise, span),
            StmtKind::While { guards, body } => self.repeat(guards, body, span),
            StmtKind::Return(values) => StmtKind::Return(self.operands(values)),
            StmtKind::Declare(variable) => match self.model[variable].kind {
                VariableKind::Local(Some(initial)) if self.model[variable].header.owner == Some(self.owner.into()) => {
                    let value = self.value(initial);
                    return self.start(variable, value);
                }
                _ => kind,
            },
            // Loops are bounded only once no call has an effect.
            StmtKind::Break | StmtKind::Continue | StmtKind::Repeat { .. } | StmtKind::EndLoop { .. } => kind,
        };
        self.out.push(Stmt { kind, span });
    }

    fn branches(&mut self, mut branches: Vec<Branch<Vec<Stmt>>>, mut otherwise: Vec<Stmt>, span: Span) {
        let later = branches.iter().skip(1).position(|branch| branch.guards.iter().any(|&it| self.has_effect(it)));
        if let Some(later) = later {
            otherwise = vec![Stmt { kind: StmtKind::If { branches: branches.split_off(later + 1), otherwise }, span }];
        }
        for branch in &mut branches {
            if branch.guards.iter().any(|&guard| self.has_effect(guard)) {
                let guard = self.model.all_of(branch.guards.clone(), span);
                branch.guards = vec![self.value(guard)];
            }
            branch.then = self.block(std::mem::take(&mut branch.then));
        }
        let otherwise = deep(|| self.block(otherwise));
        self.out.push(Stmt { kind: StmtKind::If { branches, otherwise }, span });
    }

    fn repeat(&mut self, guards: Vec<ExprId>, body: Vec<Stmt>, span: Span) -> StmtKind {
        if !guards.iter().any(|&guard| self.has_effect(guard)) {
            return StmtKind::While { guards, body: self.block(body) };
        }
        let (guard, first) = (self.model.all_of(guards, span), self.model.bool(true, span));
        let again = self.keep(first);
        let test = Stmt::assign(again, guard, span);
        StmtKind::While { guards: vec![again], body: self.block(vec![test, when(vec![again], body, span)]) }
    }

    fn has_effect(&mut self, expr: ExprId) -> bool {
        if self.inliner.bodies.is_empty() {
            return false;
        }
        if let Some(&known) = self.has_effect.get(&expr) {
            return known;
        }
        let mut found = matches!(self.model.referent(expr), Some(Item::Function(id)) if self.inliner.inlines(id));
        self.model[expr].kind.clone().each_expr(&mut |operand| found |= deep(|| self.has_effect(operand)));
        self.has_effect.insert(expr, found);
        found
    }

    /// Emits the effects of `expr`, and returns an expression without any for its value.
    fn value(&mut self, expr: ExprId) -> ExprId {
        if !self.has_effect(expr) {
            return expr;
        }
        let Expr { mut kind, ty, span } = self.model[expr].clone();
        match kind {
            ExprKind::Call(callee, ref arguments) if self.has_effect(callee) => self.call(callee, arguments, span),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right)
                if self.has_effect(right) =>
            {
                let decided = self.model.bool(op != BinaryOp::And, span);
                let (then, otherwise) = if op == BinaryOp::Or { (decided, right) } else { (right, decided) };
                self.conditional(&[Branch { guards: vec![left], then }], otherwise, ty, span)
            }
            ExprKind::If { branches, otherwise } => self.conditional(&branches, otherwise, ty, span),
            _ => {
                let mut operands = Vec::new();
                kind.each_expr(&mut |operand| operands.push(operand));
                let mut operands = deep(|| self.operands(operands)).into_iter();
                kind.map_exprs(&mut |operand| operands.next().unwrap_or(operand));
                self.model.expr(kind, ty, span)
            }
        }
    }

    /// An operand that comes before an effect is kept as it was at that time.
    fn operands(&mut self, operands: Vec<ExprId>) -> Vec<ExprId> {
        let last_effect = operands.iter().rposition(|&operand| self.has_effect(operand)).unwrap_or(0);
        let evaluate = |(index, operand)| {
            let value = self.value(operand);
            let varies = self.model.subexprs(value).any(|part| {
                // An operation may read the variables that the effect assigns.
                matches!(self.model[part].kind, ExprKind::Ref(Item::Variable(_)) | ExprKind::Call(..))
            });
            if index < last_effect && varies { self.keep(value) } else { value }
        };
        operands.into_iter().enumerate().map(evaluate).collect()
    }

    fn conditional(&mut self, branches: &[Branch<ExprId>], otherwise: ExprId, ty: TypeId, span: Span) -> ExprId {
        let result = self.temporary(ty, span);
        let set = |value| vec![Stmt::assign(result, value, span)];
        let branches = branches.iter().map(|it| Branch { guards: it.guards.clone(), then: set(it.then) }).collect();
        deep(|| self.branches(branches, set(otherwise), span));
        result
    }

    fn call(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> ExprId {
        let arguments = deep(|| self.operands(arguments.to_vec()));
        let Some(Item::Function(operation)) = self.model.referent(callee) else { return callee };
        for (parameter, argument) in self.inliner.bodies[&operation].parameters.clone().into_iter().zip(arguments) {
            self.start(parameter, argument);
        }
        let body = &self.inliner.bodies[&operation];
        self.inliner.size += 1 + body.size;
        if self.inliner.size <= self.max_size {
            self.out.extend_from_slice(&body.statements);
        }
        match body.result {
            Some(result) => self.model.reference(result, span),
            None => self.model.bool(false, span),
        }
    }

    fn start(&mut self, local: VariableId, value: ExprId) {
        self.out.push(Stmt { kind: StmtKind::Declare(local), span: self.model[value].span });
        self.out.push(assign(self.model, local, value));
    }

    fn temporary(&mut self, ty: TypeId, span: Span) -> ExprId {
        let ty = self.model.without_ranges(ty);
        let name = format!("{}_value", self.prefix);
        let local = self.inliner.members.declare(self.model, self.owner, &name, ty, VariableKind::Local(None), span);
        self.out.push(Stmt { kind: StmtKind::Declare(local), span });
        self.model.reference(local, span)
    }

    fn keep(&mut self, value: ExprId) -> ExprId {
        let Expr { ty, span, .. } = self.model[value];
        let kept = self.temporary(ty, span);
        self.out.push(Stmt::assign(kept, value, span));
        kept
    }
}
