use source::Span;

use crate::*;

/// A statement of a function or an action, or an update of an edge.
#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    /// The target is a variable, a projection or field of a target, or a tuple of targets.
    Assign {
        target: ExprId,
        value: ExprId,
    },
    If {
        branches: Vec<Branch<Vec<Stmt>>>,
        otherwise: Vec<Stmt>,
    },
    While {
        guards: Vec<ExprId>,
        body: Vec<Stmt>,
    },
    /// Runs the body that many times. It holds no `break` or `continue` of its own.
    Repeat {
        rounds: i64,
        body: Vec<Stmt>,
    },
    /// Follows a `Repeat` that stands for a loop of unknown length, and stops the run if that loop `goes_on`.
    EndLoop {
        /// The variable that tells whether the loop is going. Nothing reads it afterwards.
        flag: ExprId,
        goes_on: ExprId,
        rounds: i64,
    },
    Break,
    Continue,
    /// Several values make a tuple.
    Return(Vec<ExprId>),
    /// A call of an operation for its effect.
    Call(ExprId),
    /// Gives a [`VariableKind::Local`] its initial value, or else the default value of its type.
    Declare(VariableId),
}

impl Stmt {
    pub fn assign(target: ExprId, value: ExprId, span: Span) -> Stmt {
        Stmt { kind: StmtKind::Assign { target, value }, span }
    }
}

impl StmtKind {
    /// The blocks of an `if` or a loop.
    pub fn blocks(&self) -> impl Iterator<Item = &Vec<Stmt>> {
        let (branches, last) = match self {
            StmtKind::If { branches, otherwise } => (&branches[..], Some(otherwise)),
            StmtKind::While { body, .. } | StmtKind::Repeat { body, .. } => (&[][..], Some(body)),
            _ => (&[][..], None),
        };
        branches.iter().map(|branch| &branch.then).chain(last)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Vec<Stmt>> {
        let (branches, last) = match self {
            StmtKind::If { branches, otherwise } => (&mut branches[..], Some(otherwise)),
            StmtKind::While { body, .. } | StmtKind::Repeat { body, .. } => (&mut [][..], Some(body)),
            _ => (&mut [][..], None),
        };
        branches.iter_mut().map(|branch| &mut branch.then).chain(last)
    }
}

/// Visits the statements and those nested in them, in text order.
pub fn each_stmt<'a>(stmts: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in stmts {
        visit(stmt);
        for block in stmt.kind.blocks() {
            each_stmt(block, visit);
        }
    }
}

uses_in_fields!(Stmt: kind; span);
uses_in_variants!(StmtKind:
    Self::Assign { target, value } => [target, value],
    Self::If { branches, otherwise } => [branches, otherwise],
    Self::While { guards, body } => [guards, body],
    Self::Repeat { body, rounds: _ } => [body],
    Self::EndLoop { flag, goes_on, rounds: _ } => [flag, goes_on],
    Self::Break | Self::Continue => [],
    Self::Return(values) => [values],
    Self::Call(call) => [call],
    Self::Declare(variable) => [variable],
);
