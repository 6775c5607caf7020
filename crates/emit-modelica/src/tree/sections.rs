//! Equations and statements.

use std::collections::BTreeSet;

use super::expr::{Expr, Name, call};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Equation {
    Equal(Expr, Expr),
    /// With the arguments of the annotation `Line`, if it is drawn.
    Connect(Expr, Expr, Vec<(&'static str, Expr)>),
    Call(Expr),
    When(Expr, Vec<Equation>),
    Comment(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    Assign(Expr, Expr),
    /// `(a, b) := f(x)`
    AssignAll(Vec<Expr>, Expr),
    Call(Expr),
    /// Conditions with their statements, and the statements if none holds.
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    For(Name, Expr, Vec<Statement>),
    While(Expr, Vec<Statement>),
    When(Expr, Vec<Statement>),
    Comment(String),
}

impl Equation {
    pub fn equal(left: impl Into<Expr>, right: impl Into<Expr>) -> Equation {
        Equation::Equal(left.into(), right.into())
    }

    pub fn assert(holds: Expr, message: Expr) -> Equation {
        Equation::Call(call("assert", [holds, message]))
    }
}

impl Statement {
    pub fn assign(target: impl Into<Expr>, value: impl Into<Expr>) -> Statement {
        Statement::Assign(target.into(), value.into())
    }

    pub fn comment(text: impl Into<String>) -> Statement {
        Statement::Comment(text.into())
    }

    /// The blocks of an `if`, a loop or a `when`.
    pub fn blocks(&self) -> Vec<&[Statement]> {
        match self {
            Statement::If(branches, otherwise) => branches.iter().map(|it| &it.1[..]).chain([&otherwise[..]]).collect(),
            Statement::For(_, _, body) | Statement::While(_, body) | Statement::When(_, body) => vec![body],
            Statement::Assign(..) | Statement::AssignAll(..) | Statement::Call(_) | Statement::Comment(_) => Vec::new(),
        }
    }

    /// The variables that `statements` assign as a whole or in part, in the order of their names.
    pub fn assigned_in(statements: &[Statement]) -> BTreeSet<Name> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![statements]);
        while let Some(block) = pending.pop() {
            for statement in block {
                match statement {
                    Statement::Assign(target, _) => found.extend(target.variable()),
                    Statement::AssignAll(targets, _) => found.extend(targets.iter().filter_map(Expr::variable)),
                    _ => pending.extend(statement.blocks()),
                }
            }
        }
        found
    }

    /// `statements` under `condition`: without an `if` when that holds, and nothing when they cannot run.
    pub fn only_if(condition: Expr, statements: Vec<Statement>) -> Vec<Statement> {
        Statement::first_of([(condition, statements)], Vec::new())
    }

    /// The statements of the first branch whose condition holds. What cannot run, or does nothing, is left out.
    pub fn first_of(
        branches: impl IntoIterator<Item = (Expr, Vec<Statement>)>,
        mut otherwise: Vec<Statement>,
    ) -> Vec<Statement> {
        let mut open = Vec::new();
        for (condition, statements) in branches {
            if condition.is_true() {
                otherwise = statements;
                break;
            }
            if !condition.is_false() {
                open.push((condition, statements));
            }
        }
        while otherwise.is_empty() && open.last().is_some_and(|(_, statements)| statements.is_empty()) {
            open.pop();
        }
        if open.is_empty() { otherwise } else { vec![Statement::If(open, otherwise)] }
    }
}
