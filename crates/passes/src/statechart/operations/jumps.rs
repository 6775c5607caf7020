//! Rewrites a body so that it needs no `return`, `break` or `continue`: a flag skips what follows the jump.

use ir::*;
use source::Span;

use crate::statechart::build::{assign, assign_bool, when};

/// Declares a local variable with a name and a type.
pub type NewLocal<'a> = &'a mut dyn FnMut(&mut Model, &str, TypeId) -> VariableId;

/// `body` without jumps. What it returns is assigned to `result`.
pub fn remove(model: &mut Model, mut body: Vec<Stmt>, result: Option<VariableId>, new_local: NewLocal) -> Vec<Stmt> {
    remove_from_loops(model, &mut body, new_local);
    let skip = returns_early(&body).then(|| new_local(model, "returned", TypeId::BOOL));
    let start = skip.map(|flag| declare(model, flag));
    start.into_iter().chain(Jumps { scope: Scope::Operation { result }, skip }.replace_all(model, body)).collect()
}

pub fn declare(model: &Model, local: VariableId) -> Stmt {
    Stmt { kind: StmtKind::Declare(local), span: model[local].header.span }
}

fn remove_from_loops(model: &mut Model, block: &mut Vec<Stmt>, new_local: NewLocal) {
    for mut stmt in std::mem::take(block) {
        stmt.kind.blocks_mut().for_each(|inner| remove_from_loops(model, inner, new_local));
        if let StmtKind::While { guards, body } = &mut stmt.kind
            && contains(body, |kind| matches!(kind, StmtKind::Break | StmtKind::Continue))
        {
            let [stop, skip] = ["stopped", "skipped"].map(|name| new_local(model, name, TypeId::BOOL));
            *body = Jumps { scope: Scope::Loop { stop }, skip: Some(skip) }.replace_all(model, std::mem::take(body));
            body.insert(0, declare(model, skip));
            guards.insert(0, is_clear(model, stop, stmt.span));
            block.push(declare(model, stop));
        }
        block.push(stmt);
    }
}

fn contains(statements: &[Stmt], wanted: impl Fn(&StmtKind) -> bool) -> bool {
    let mut found = false;
    each_stmt(statements, &mut |stmt| found |= wanted(&stmt.kind));
    found
}

/// Whether any statement could run after a `return`, were that an assignment.
fn returns_early(body: &[Stmt]) -> bool {
    let returns = |statements| contains(statements, |kind| matches!(kind, StmtKind::Return(_)));
    let Some((last, others)) = body.split_last() else { return false };
    returns(others)
        || match &last.kind {
            StmtKind::If { branches, otherwise } => {
                returns_early(otherwise) || branches.iter().any(|branch| returns_early(&branch.then))
            }
            StmtKind::While { body, .. } => returns(body),
            _ => false,
        }
}

fn is_clear(model: &mut Model, flag: VariableId, span: Span) -> ExprId {
    let flag = model.reference(flag, span);
    model.not(flag)
}

/// The jumps that leave one scope. Those of the loops inside it are gone.
struct Jumps {
    scope: Scope,
    /// `None` if nothing follows any jump.
    skip: Option<VariableId>,
}

#[derive(Clone, Copy)]
enum Scope {
    Operation { result: Option<VariableId> },
    Loop { stop: VariableId },
}

impl Jumps {
    fn may_jump(&self, stmt: &Stmt) -> bool {
        contains(std::slice::from_ref(stmt), |kind| match self.scope {
            Scope::Operation { .. } => matches!(kind, StmtKind::Return(_)),
            Scope::Loop { .. } => matches!(kind, StmtKind::Break | StmtKind::Continue),
        })
    }

    fn replace_all(&self, model: &mut Model, body: Vec<Stmt>) -> Vec<Stmt> {
        let mut replaced = Vec::new();
        for (index, stretch) in body.split_inclusive(|stmt| self.may_jump(stmt)).enumerate() {
            let span = stretch[0].span;
            let stretch = stretch.iter().flat_map(|stmt| self.replace(model, stmt.clone())).collect();
            match self.skip.filter(|_| index > 0) {
                Some(skip) => replaced.push(when(vec![is_clear(model, skip, span)], stretch, span)),
                None => replaced.extend(stretch),
            }
        }
        replaced
    }

    fn replace(&self, model: &mut Model, mut stmt: Stmt) -> Vec<Stmt> {
        if !self.may_jump(&stmt) {
            return vec![stmt];
        }
        let span = stmt.span;
        let effect = match (&mut stmt.kind, self.scope) {
            (StmtKind::If { branches, otherwise }, _) => {
                for block in branches.iter_mut().map(|branch| &mut branch.then).chain([otherwise]) {
                    *block = self.replace_all(model, std::mem::take(block));
                }
                return vec![stmt];
            }
            (StmtKind::While { guards, body }, _) => {
                guards.splice(0..0, self.skip.map(|skip| is_clear(model, skip, span)));
                *body = self.replace_all(model, std::mem::take(body));
                return vec![stmt];
            }
            (StmtKind::Return(values), Scope::Operation { result }) => {
                result.zip(values.first()).map(|(result, &value)| assign(model, result, value))
            }
            (StmtKind::Break, Scope::Loop { stop }) => Some(assign_bool(model, stop, true, span)),
            _ => None,
        };
        effect.into_iter().chain(self.skip.map(|skip| assign_bool(model, skip, true, span))).collect()
    }
}
