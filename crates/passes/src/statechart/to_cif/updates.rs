//! Turns statements that run in order into updates that happen at once, where a little substitution does it.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Diagnostics, Failed};

use crate::statechart::build::{assign, assigned_variable, assigned_variables, initial_value, is_local, when};

/// The most nodes of a value that is repeated where its variable is read.
const LARGEST_SUBSTITUTE: usize = 24;
/// The most statements that are worth the attempt.
const MOST_STATEMENTS: usize = 64;

/// The resets of a firing do not keep their place among its statements. Only a flow file can make an action read a clock.
pub fn refuse_clocks_in_actions(model: &Model, diagnostics: &mut Diagnostics) -> Result<(), Failed> {
    if model.functions.is_empty() {
        return Ok(());
    }
    let is_clock = |&expr: &ExprId| matches!(model[expr].kind, ExprKind::Ref(Item::Variable(id)) if model[id].kind == VariableKind::Clock);
    let mut first = None;
    let mut search = |root| first = first.or_else(|| model.subexprs(root).find(is_clock));
    for location in model.all::<LocationId>() {
        let statements = model.actions(location).flatten().filter(|stmt| model.clock_reset_by(stmt).is_none());
        statements.for_each(|stmt| stmt.each_expr(&mut search));
        model[location].edges.iter().for_each(|edge| edge.transition.raise.each_expr(&mut search));
    }
    let Some(read) = first else { return Ok(()) };
    let error = Diagnostic::error(model[read].span, "CIF output cannot take an action that reads a clock");
    Err(diagnostics.fail(error.with_hint("test the clock in a guard or a clock constraint, or convert to Modelica")))
}

/// Statements in order, and the clocks that are reset with them, each under an optional condition.
#[derive(Clone, Default)]
pub struct Part {
    pub statements: Vec<Stmt>,
    pub resets: Vec<(VariableId, Option<ExprId>)>,
}

impl Part {
    /// Takes the resets out of an action.
    pub fn of(model: &Model, action: &[Stmt]) -> Part {
        let statements = action.iter().filter(|stmt| model.clock_reset_by(stmt).is_none()).cloned().collect();
        let resets = action.iter().filter_map(|stmt| Some((model.clock_reset_by(stmt)?, None))).collect();
        Part { statements, resets }
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty() && self.resets.is_empty()
    }

    pub fn extend(&mut self, later: &Part) {
        self.statements.extend_from_slice(&later.statements);
        self.resets.extend_from_slice(&later.resets);
    }

    /// `None` if the statements need a function or several steps.
    pub fn at_once(&self, model: &mut Model) -> Option<Vec<Stmt>> {
        let mut count = 0;
        each_stmt(&self.statements, &mut |stmt| count += usize::from(!matches!(stmt.kind, StmtKind::Declare(_))));
        let mut run = Run::default();
        (count <= MOST_STATEMENTS).then(|| run.block(model, &self.statements))??;
        Some([run.updates, self.reset_updates(model)].concat())
    }

    /// No action reads a clock, so the resets can go anywhere; but CIF allows each only once.
    fn reset_updates(&self, model: &mut Model) -> Vec<Stmt> {
        let mut resets = self.resets.clone();
        resets.sort_by_key(|&(clock, _)| clock);
        let reset = |same_clock: &[(VariableId, Option<ExprId>)]| {
            let (clock, span) = (same_clock[0].0, model[same_clock[0].0].header.span);
            let zero = model.real(0.0, span);
            let reset = assign(model, clock, zero);
            match same_clock.iter().map(|&(_, condition)| condition).collect::<Option<Vec<ExprId>>>() {
                Some(conditions) => when(vec![model.any_of(conditions, span)], vec![reset], span),
                None => reset,
            }
        };
        resets.chunk_by(|one, other| one.0 == other.0).map(reset).collect()
    }
}

impl From<Vec<Stmt>> for Part {
    fn from(statements: Vec<Stmt>) -> Part {
        Part { statements, resets: Vec::new() }
    }
}

/// What the statements so far have done to a variable.
#[derive(Clone, Copy)]
struct Change {
    /// In terms of the state before; `None` if no short expression gives it.
    value: Option<ExprId>,
    /// The update of this block that assigns the whole variable, and that a later assignment can replace.
    update: Option<usize>,
}

#[derive(Default)]
struct Run {
    updates: Vec<Stmt>,
    changes: FxHashMap<VariableId, Change>,
}

impl Run {
    fn block(&mut self, model: &mut Model, statements: &[Stmt]) -> Option<()> {
        statements.iter().try_for_each(|stmt| self.statement(model, stmt))
    }

    fn statement(&mut self, model: &mut Model, stmt: &Stmt) -> Option<()> {
        let kind = match stmt.kind {
            StmtKind::Declare(local) => {
                let initial = initial_value(model, local);
                return self.assign(model, local, initial);
            }
            StmtKind::Assign { target, value } => match model.referent(target) {
                Some(Item::Variable(variable)) => return self.assign(model, variable, value),
                _ => {
                    let assigned = assigned_variables(model, std::slice::from_ref(stmt));
                    if assigned.iter().any(|&id| self.changes.contains_key(&id) || is_local(model, id)) {
                        return None;
                    }
                    StmtKind::Assign { target: self.read(model, target)?, value: self.read(model, value)? }
                }
            },
            StmtKind::If { ref branches, ref otherwise } => {
                let mut branches = branches.clone();
                for branch in &mut branches {
                    branch.guards =
                        branch.guards.iter().map(|&guard| self.read(model, guard)).collect::<Option<_>>()?;
                    branch.then = self.branch(model, &branch.then)?;
                }
                StmtKind::If { branches, otherwise: self.branch(model, otherwise)? }
            }
            _ => return None,
        };
        let assigned = assigned_variables(model, std::slice::from_ref(stmt));
        self.changes.extend(assigned.into_iter().map(|variable| (variable, Change { value: None, update: None })));
        self.updates.push(Stmt { kind, span: stmt.span });
        Some(())
    }

    fn branch(&self, model: &mut Model, statements: &[Stmt]) -> Option<Vec<Stmt>> {
        let changes = self.changes.iter().map(|(&id, &change)| (id, Change { update: None, ..change })).collect();
        let mut run = Run { updates: Vec::new(), changes };
        run.block(model, statements)?;
        Some(run.updates)
    }

    fn assign(&mut self, model: &mut Model, variable: VariableId, value: ExprId) -> Option<()> {
        let value = self.read(model, value)?;
        let update = match self.changes.get(&variable) {
            _ if is_local(model, variable) => None,
            Some(earlier) => {
                self.updates[earlier.update?] = assign(model, variable, value);
                earlier.update
            }
            None => {
                self.updates.push(assign(model, variable, value));
                Some(self.updates.len() - 1)
            }
        };
        // The fields of a tuple literal have no names, so it cannot stand in for a structure.
        let mut nodes = model.subexprs(value).enumerate();
        let is_short = nodes.all(|(at, id)| at < LARGEST_SUBSTITUTE && !matches!(model[id].kind, ExprKind::Tuple(_)));
        self.changes.insert(variable, Change { value: is_short.then_some(value), update });
        Some(())
    }

    fn read(&self, model: &mut Model, root: ExprId) -> Option<ExprId> {
        if self.changes.is_empty() {
            return Some(root);
        }
        let mut known = true;
        let read = model.rewrite(root, &mut |model, expr| {
            let ExprKind::Ref(Item::Variable(variable)) = model[expr].kind else { return expr };
            let value = self.changes.get(&variable).map_or(Some(expr), |change| change.value);
            known &= value.is_some();
            value.unwrap_or(expr)
        });
        known.then_some(read)
    }
}

/// The assignments to the variables that `wanted` accepts, with their conditions. No block of the result is empty.
pub fn select(model: &mut Model, statements: &[Stmt], wanted: &dyn Fn(&Model, VariableId) -> bool) -> Vec<Stmt> {
    let mut selected = Vec::new();
    for stmt in statements {
        match &stmt.kind {
            StmtKind::If { branches, otherwise } => {
                let mut inner = |branch: &Branch<Vec<Stmt>>| Branch {
                    guards: branch.guards.clone(),
                    then: select(model, &branch.then, wanted),
                };
                let branches = branches.iter().map(&mut inner).collect();
                let otherwise = select(model, otherwise, wanted);
                selected.extend(without_empty_branches(model, branches, otherwise, stmt.span));
            }
            StmtKind::While { guards, body } => {
                let body = select(model, body, wanted);
                let kind = (!body.is_empty()).then(|| StmtKind::While { guards: guards.clone(), body });
                selected.extend(kind.map(|kind| Stmt { kind, span: stmt.span }));
            }
            StmtKind::Assign { target, .. } => {
                let first = if let ExprKind::Tuple(targets) = &model[*target].kind { targets[0] } else { *target };
                selected.extend(assigned_variable(model, first).filter(|&id| wanted(model, id)).map(|_| stmt.clone()));
            }
            _ => selected.push(stmt.clone()),
        }
    }
    selected
}

/// CIF has no empty branch, so the opposite of its condition guards those after it.
fn without_empty_branches(
    model: &mut Model,
    branches: Vec<Branch<Vec<Stmt>>>,
    mut otherwise: Vec<Stmt>,
    span: source::Span,
) -> Vec<Stmt> {
    for run in branches.chunk_by(|one, other| one.then.is_empty() == other.then.is_empty()).rev() {
        if !run[0].then.is_empty() {
            otherwise = vec![Stmt { kind: StmtKind::If { branches: run.to_vec(), otherwise }, span }];
        } else if !otherwise.is_empty() {
            let skipped: Vec<ExprId> = run.iter().map(|branch| model.all_of(branch.guards.clone(), span)).collect();
            otherwise = vec![when(skipped.into_iter().map(|guard| model.not(guard)).collect(), otherwise, span)];
        }
    }
    otherwise
}
