//! CIF has no empty blocks, so a branch that is left with nothing to do gives way to a test of the opposite.

use ir::*;
use source::Span;

/// A pass nests statements only down to this depth, which keeps the recursion of all clients shallow.
pub const DEEPEST: usize = 8;

pub fn remove_empty(model: &mut Model, block: &mut Vec<Stmt>) {
    for mut stmt in std::mem::take(block) {
        for inner in stmt.kind.blocks_mut() {
            remove_empty(model, inner);
        }
        match stmt.kind {
            StmtKind::If { branches, otherwise } => block.extend(conditional(model, branches, otherwise, stmt.span)),
            _ => block.push(stmt),
        }
    }
}

fn conditional(
    model: &mut Model,
    mut branches: Vec<Branch<Vec<Stmt>>>,
    mut otherwise: Vec<Stmt>,
    span: Span,
) -> Vec<Stmt> {
    for _ in 0..DEEPEST {
        while otherwise.is_empty() && branches.last().is_some_and(|branch| branch.then.is_empty()) {
            branches.pop();
        }
        let Some(position) = branches.iter().rposition(|branch| branch.then.is_empty()) else { break };
        let later = if_statement(branches.split_off(position + 1), std::mem::take(&mut otherwise), span);
        let taken = model.all_of(branches[position].guards.clone(), span);
        branches[position] = Branch { guards: vec![model.not(taken)], then: later };
    }
    if_statement(branches, otherwise, span)
}

fn if_statement(branches: Vec<Branch<Vec<Stmt>>>, otherwise: Vec<Stmt>, span: Span) -> Vec<Stmt> {
    if branches.is_empty() { otherwise } else { vec![Stmt { kind: StmtKind::If { branches, otherwise }, span }] }
}
