//! Leaves out what has no effect and what some tools therefore refuse: an `if` that changes nothing, and a quotient or
//! remainder that is overwritten. Unread values of local variables go too; other assignments stay as they were written.

use ir::{BinaryOp, Branch, ExprId, ExprKind, Item, Model, Stmt, StmtKind, Uses, Value, VariableId, VariableKind};
use rustc_hash::FxHashSet;

/// The variables whose present value is not needed.
type Dead = FxHashSet<VariableId>;

#[derive(Clone, Copy)]
struct Pruner<'a> {
    model: &'a Model,
    /// Keeps no assignment that has no effect.
    is_thorough: bool,
}

/// What `stmts` declare ends with them.
pub fn without_dead_stores(model: &Model, stmts: &[Stmt]) -> Vec<Stmt> {
    Pruner { model, is_thorough: false }.block(stmts, &mut declared_in(stmts))
}

pub fn declared_in(stmts: &[Stmt]) -> FxHashSet<VariableId> {
    let mut declared = FxHashSet::default();
    ir::each_stmt(stmts, &mut |stmt| {
        if let StmtKind::Declare(variable) = stmt.kind {
            declared.insert(variable);
        }
    });
    declared
}

impl Pruner<'_> {
    /// `dead` comes as it is after `stmts`, and is left as it is before them.
    fn block(self, stmts: &[Stmt], dead: &mut Dead) -> Vec<Stmt> {
        let kept = |stmt: &Stmt| Some(Stmt { kind: ir::deep(|| self.statement(stmt, dead))?, span: stmt.span });
        let mut kept: Vec<Stmt> = stmts.iter().rev().filter_map(kept).collect();
        kept.reverse();
        kept
    }

    fn statement(self, stmt: &Stmt, dead: &mut Dead) -> Option<StmtKind> {
        let model = self.model;
        match &stmt.kind {
            &StmtKind::Assign { target, value } => {
                match model[target].kind {
                    ExprKind::Ref(Item::Variable(id)) => (dead.insert(id) || self.stays(id, value)).then_some(())?,
                    _ => self.revive(target, dead),
                }
                self.revive(value, dead);
            }
            &StmtKind::Declare(variable) => {
                dead.insert(variable).then_some(())?;
                model[variable].kind.each_expr(&mut |value| self.revive(value, dead));
            }
            StmtKind::If { branches, otherwise } => {
                if !self.is_thorough {
                    Pruner { is_thorough: true, ..self }.conditional(branches, otherwise, &mut dead.clone())?;
                }
                return self.conditional(branches, otherwise, dead);
            }
            StmtKind::While { guards, body } => {
                stmt.each_expr(&mut |expr| self.revive(expr, dead));
                for local in declared_in(body) {
                    model[local].kind.each_expr(&mut |value| self.revive(value, dead));
                }
                return Some(StmtKind::While { guards: guards.clone(), body: self.block(body, &mut dead.clone()) });
            }
            // Functions have no effects, so a call whose result is unused does nothing.
            StmtKind::Call(_) => return None,
            StmtKind::Break | StmtKind::Continue | StmtKind::Repeat { .. } | StmtKind::EndLoop { .. } => dead.clear(),
            StmtKind::Return(values) => values.iter().for_each(|&value| self.revive(value, dead)),
        }
        Some(stmt.kind.clone())
    }

    fn conditional(self, branches: &[Branch<Vec<Stmt>>], otherwise: &[Stmt], dead: &mut Dead) -> Option<StmtKind> {
        let after = dead.clone();
        let mut otherwise = self.block(otherwise, dead);
        let branch = |branch: &Branch<Vec<Stmt>>| {
            let mut own = after.clone();
            let then = self.block(&branch.then, &mut own);
            dead.retain(|variable| own.contains(variable));
            Branch { guards: branch.guards.clone(), then }
        };
        let possible = branches.iter().filter(|it| !it.guards.iter().any(|&guard| self.is_false(guard)));
        let mut branches: Vec<_> = possible.map(branch).collect();
        if otherwise.is_empty() && branches.iter().all(|branch| branch.then.is_empty()) {
            return None;
        }
        if branches.is_empty() {
            branches.push(Branch { guards: Vec::new(), then: std::mem::take(&mut otherwise) });
        }
        branches.iter().flat_map(|branch| &branch.guards).for_each(|&guard| self.revive(guard, dead));
        Some(StmtKind::If { branches, otherwise })
    }

    /// Whether an assignment stays though nothing reads its value.
    fn stays(self, variable: VariableId, value: ExprId) -> bool {
        let divides = |part: ExprId| {
            matches!(self.model[part].kind, ExprKind::Binary(BinaryOp::IntDivide | BinaryOp::Modulo, ..))
        };
        let is_local = matches!(self.model[variable].kind, VariableKind::Local(_));
        !self.is_thorough && !is_local && !self.model.subexprs(value).any(divides)
    }

    /// Whether `guard` compares literals and fails, as `self == first` does in the copy for the second sub-port.
    fn is_false(self, guard: ExprId) -> bool {
        let model = self.model;
        if let ExprKind::Binary(BinaryOp::And, left, right) = model[guard].kind {
            return ir::deep(|| self.is_false(right) || self.is_false(left));
        }
        model.subexprs(guard).all(|part| model.referent(part).is_none())
            && model.evaluate(guard) == Ok(Value::Bool(false))
    }

    fn revive(self, expr: ExprId, dead: &mut Dead) {
        for part in self.model.subexprs(expr) {
            if let ExprKind::Ref(Item::Variable(variable)) = self.model[part].kind {
                dead.remove(&variable);
            }
        }
    }
}
