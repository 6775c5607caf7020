//! Finds the statements that have no effect and that some tools therefore refuse: an `if` that changes nothing, and a
//! quotient or remainder that is overwritten. Unread values of local variables count too; other assignments do not.

use rustc_hash::FxHashSet;

use crate::*;

/// The variables whose present value is not needed.
type Dead = FxHashSet<VariableId>;

/// What is needed of an action or of the body of a function.
pub struct Needed {
    pub stmts: Vec<Stmt>,
    /// The locals of the function whose initial values nothing reads.
    pub idle_starts: Vec<VariableId>,
}

impl Model {
    /// `stmts` are an action of `owner`, and hold no jumps. What is left of them can have dead stores in turn.
    pub fn without_dead_stores(&self, owner: Item, stmts: &[Stmt]) -> Needed {
        let locals = if let Item::Function(id) = owner { &self[id].locals[..] } else { &[] };
        let (pruner, declared) = (Pruner { model: self, is_thorough: false }, declared_in(stmts));
        let mut dead: Dead = declared.iter().chain(locals).copied().collect();
        let stmts = pruner.block(stmts, &mut dead);

        let (still_declared, mut idle_starts) = (declared_in(&stmts), Vec::new());
        for local in self.in_order_of_initialisation(locals).into_iter().rev() {
            let Some(start) = self.initial_value(local).filter(|_| !still_declared.contains(&local)) else { continue };
            if dead.contains(&local) || declared.contains(&local) {
                idle_starts.push(local);
            } else {
                pruner.revive(start, &mut dead);
            }
        }
        Needed { stmts, idle_starts }
    }

    pub(crate) fn has_dead_stores(&self, owner: Item, stmts: &[Stmt]) -> bool {
        let needed = self.without_dead_stores(owner, stmts);
        needed.stmts != stmts || !needed.idle_starts.is_empty()
    }
}

#[derive(Clone, Copy)]
struct Pruner<'a> {
    model: &'a Model,
    /// Keeps no assignment that has no effect.
    is_thorough: bool,
}

impl Pruner<'_> {
    /// `dead` comes as it is after `stmts`, and is left as it is before them.
    fn block(self, stmts: &[Stmt], dead: &mut Dead) -> Vec<Stmt> {
        let mut kept = Vec::new();
        for stmt in stmts.iter().rev() {
            match deep(|| self.statement(stmt, dead)) {
                Some(StmtKind::If { branches, otherwise }) if branches.is_empty() => {
                    kept.extend(otherwise.into_iter().rev());
                }
                Some(kind) => kept.push(Stmt { kind, span: stmt.span }),
                None => {}
            }
        }
        kept.reverse();
        kept
    }

    fn statement(self, stmt: &Stmt, dead: &mut Dead) -> Option<StmtKind> {
        let model = self.model;
        match &stmt.kind {
            &StmtKind::Assign { target, value } => {
                if let ExprKind::Ref(Item::Variable(variable)) = model[target].kind {
                    let is_read = dead.insert(variable);
                    if !is_read && !self.stays(variable, value) {
                        return None;
                    }
                } else {
                    self.revive(target, dead);
                }
                self.revive(value, dead);
            }
            &StmtKind::Declare(variable) => {
                if !dead.insert(variable) {
                    return None;
                }
                model[variable].kind.each_expr(&mut |value| self.revive(value, dead));
            }
            StmtKind::If { branches, otherwise } => {
                if !self.is_thorough {
                    Pruner { is_thorough: true, ..self }.conditional(branches, otherwise, &mut dead.clone())?;
                }
                return self.conditional(branches, otherwise, dead);
            }
            StmtKind::While { guards, body } => {
                return Some(StmtKind::While { guards: guards.clone(), body: self.loop_body(stmt, body, dead) });
            }
            StmtKind::Repeat { rounds, body } => {
                return Some(StmtKind::Repeat { rounds: *rounds, body: self.loop_body(stmt, body, dead) });
            }
            StmtKind::Break | StmtKind::Continue => dead.clear(),
            StmtKind::Return(_) | StmtKind::Call(_) | StmtKind::EndLoop { .. } => {
                stmt.each_expr(&mut |expr| self.revive(expr, dead));
            }
        }
        Some(stmt.kind.clone())
    }

    /// The next round may read whatever the loop names.
    fn loop_body(self, the_loop: &Stmt, body: &[Stmt], dead: &mut Dead) -> Vec<Stmt> {
        the_loop.each_expr(&mut |expr| self.revive(expr, dead));
        for local in declared_in(body) {
            self.model[local].kind.each_expr(&mut |value| self.revive(value, dead));
        }
        self.block(body, &mut dead.clone())
    }

    /// May be left with no branch but `otherwise`.
    fn conditional(self, branches: &[Branch<Vec<Stmt>>], otherwise: &[Stmt], dead: &mut Dead) -> Option<StmtKind> {
        let after = dead.clone();
        let otherwise = self.block(otherwise, dead);
        let mut kept = Vec::new();
        for branch in branches.iter().filter(|it| !it.guards.iter().any(|&guard| self.is_false(guard))) {
            let mut own = after.clone();
            kept.push(Branch { guards: branch.guards.clone(), then: self.block(&branch.then, &mut own) });
            dead.retain(|variable| own.contains(variable));
        }
        if otherwise.is_empty() && kept.iter().all(|branch| branch.then.is_empty()) {
            return None;
        }
        for &guard in kept.iter().flat_map(|branch| &branch.guards) {
            self.revive(guard, dead);
        }
        Some(StmtKind::If { branches: kept, otherwise })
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
            return deep(|| self.is_false(right) || self.is_false(left));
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
