//! The translation of one expression. The files beside this one add its cases.

use ir::{ExprId, ExprKind, Item, Model, TypeId, VariableKind};

use super::references::{Motion, References, Watcher};
use super::translator::Translator;
use super::types::scalar_of;
use crate::tree::{Expr, call};

pub(super) struct Walk<'w, 'a> {
    pub model: &'a Model,
    pub translator: &'w mut Translator<'a>,
    pub references: &'w dyn References,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(translator: &'w mut Translator<'a>, references: &'w dyn References) -> Self {
        Walk { model: translator.model, translator, references }
    }

    pub fn expr(&mut self, expr: ExprId) -> Expr {
        self.references.special(self.translator, expr).unwrap_or_else(|| ir::deep(|| self.node(expr)))
    }

    pub fn each(&mut self, exprs: &[ExprId]) -> Vec<Expr> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    pub fn call(&mut self, function: &str, arguments: &[ExprId]) -> Expr {
        call(function, self.each(arguments))
    }

    /// The watcher, unless the expression is in a function or a `when`.
    pub fn watching(&self) -> Option<&'w dyn Watcher> {
        self.references.watcher().filter(|watcher| !watcher.is_instant())
    }

    /// Whole numbers and Booleans are discrete, since what makes them of reals is watched.
    pub fn motion(&self, expr: ExprId) -> Motion {
        let model = self.model;
        let holds_reals = |expr: ExprId| scalar_of(model, model[expr].ty) == TypeId::REAL;
        let Some(watcher) = self.references.watcher().filter(|_| holds_reals(expr)) else { return Motion::Discrete };
        let of_leaf = |leaf: ExprId| match model[leaf].kind {
            ExprKind::Time => Motion::Changing,
            ExprKind::Received => Motion::Still,
            ExprKind::Derivative(id) => watcher.motion(id, true),
            ExprKind::Ref(Item::Variable(id)) => match model[id].kind {
                VariableKind::Constant(_) => Motion::Discrete,
                _ if holds_reals(leaf) => watcher.motion(id, false),
                _ => Motion::Discrete,
            },
            _ => Motion::Discrete,
        };
        match model.subexprs(expr).map(of_leaf).max() {
            Some(Motion::Still) if watcher.is_instant() => Motion::Discrete,
            motion => motion.unwrap_or(Motion::Discrete),
        }
    }
}
