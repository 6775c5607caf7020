//! Tracks whether a real variable holds an integer at present, where `==` or `match` can tell.
//!
//! With `x = 0` at the start and `x' = 1`, `x == 0` holds until time passes, and never again: it becomes
//! `time <= 0.0 and x = 0.0`. If actions write `x` too, `x_is_int` and `x_set_at` record what they wrote and when.

use std::collections::BTreeSet;

use ir::*;
use source::Span;

use super::Lowering;
use crate::kinds::Equality;
use crate::syntax::*;

#[derive(Clone, Copy, Default)]
pub struct Tag {
    /// Whether the last value written was an integer. Without it, every value written is.
    is_int: Option<VariableId>,
    /// When an integer was last written to a variable that is integrated. Without it, that was at the start.
    set_at: Option<VariableId>,
}

impl Lowering<'_> {
    pub(super) fn declare_tags(&mut self) {
        let mut names = FreshNames::in_scope(&self.model, self.automaton);
        for index in self.tracked_variables() {
            let (facts, declaration) = (&self.kinds.variables[index], &self.main.declarations[index]);
            let (stem, span) = (declaration.name.replace('\'', "_dot"), declaration.name_span);
            let starts_as_int = self.kinds.of(declaration.value).int();
            let mut written = facts.writes.iter().map(|&value| self.kinds.of(value));
            let needs_flag = !starts_as_int || written.clone().any(|kind| kind.float);
            let needs_time = facts.integrated && written.any(|kind| kind.int());
            let initials = (self.model.bool(starts_as_int, span), self.model.real(0.0, span));
            let mut declare = |suffix: &str, initial: ExprId| {
                let name = names.claim(&mut self.model, &format!("{stem}_{suffix}"));
                let kind = VariableKind::Discrete(InitialValue::OneOf(vec![initial]));
                self.model.add_variable(self.automaton, name, self.model[initial].ty, kind, span)
            };
            let is_int = needs_flag.then(|| declare("is_int", initials.0));
            let set_at = needs_time.then(|| declare("set_at", initials.1));
            self.tags.insert(index, Tag { is_int, set_at });
        }
    }

    /// The variables whose present type can decide a comparison, directly or by being copied.
    fn tracked_variables(&self) -> Vec<usize> {
        let mut pending = Vec::new();
        each_action(&self.main.body, &mut |action| match &action.kind {
            ActionKind::Write { value, .. } => self.push_compared(*value, &mut pending),
            ActionKind::Claim(_) | ActionKind::Implicit(..) => {}
            ActionKind::If { branches, .. } => branches.iter().for_each(|it| self.push_compared(it.0, &mut pending)),
            ActionKind::Match { subject, .. } => {
                pending.push(*subject);
                self.push_compared(*subject, &mut pending);
            }
        });
        let mut tracked = BTreeSet::new();
        while let Some(node) = pending.pop() {
            for variable in self.mixed_sources(node) {
                if tracked.insert(variable) {
                    pending.extend(&self.kinds.variables[variable].writes);
                }
            }
        }
        tracked.into_iter().collect()
    }

    fn push_compared(&self, root: NodeId, compared: &mut Vec<NodeId>) {
        for node in self.main.nodes_in(root) {
            if let NodeKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) = self.main[node].kind
                && !matches!(self.kinds.equality(left, right), Equality::Never | Equality::Plain)
            {
                compared.extend([left, right]);
            }
        }
    }

    /// A mixed expression is an integer when all these variables are.
    fn mixed_sources(&self, root: NodeId) -> BTreeSet<usize> {
        let (mut sources, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(node) = pending.pop() {
            if self.kinds.of(node).is_mixed() {
                sources.extend(self.kinds.variable_at(node));
                pending.extend(self.main[node].kind.operands());
            }
        }
        sources
    }

    /// What must all hold for `node` to be an integer.
    pub(super) fn int_conditions(&mut self, node: NodeId) -> Vec<ExprId> {
        let span = self.main[node].span;
        if !self.kinds.of(node).int() {
            return vec![self.model.bool(false, span)];
        }
        let mut conditions = Vec::new();
        for index in self.mixed_sources(node) {
            let Tag { is_int, set_at } = self.tags.get(&index).copied().unwrap_or_default();
            conditions.extend(is_int.map(|flag| self.model.reference(flag, span)));
            if self.kinds.variables[index].integrated {
                let time = self.model.expr(ExprKind::Time, TypeId::REAL, span);
                let since =
                    set_at.map(|it| self.model.reference(it, span)).unwrap_or_else(|| self.model.real(0.0, span));
                conditions.push(self.model.predicate(BinaryOp::LessEqual, time, since));
            }
        }
        conditions
    }

    fn is_int(&mut self, node: NodeId) -> ExprId {
        let conditions = self.int_conditions(node);
        self.model.all_of(conditions, self.main[node].span)
    }

    /// When two operands have the same type; `None` if that does not matter.
    pub(super) fn same_type(&mut self, equality: Equality, left: NodeId, right: NodeId, span: Span) -> Option<ExprId> {
        if matches!(equality, Equality::Never | Equality::Plain) {
            return None;
        }
        let mixed = [left, right].into_iter().filter(|&node| self.kinds.of(node).is_mixed());
        let mut tests: Vec<ExprId> = mixed.map(|node| self.is_int(node)).collect();
        match equality {
            Equality::AsEither => return Some(self.model.predicate(BinaryOp::Equal, tests[0], tests[1])),
            Equality::AsFloats => tests.iter_mut().for_each(|test| *test = self.model.not(*test)),
            _ => {}
        }
        Some(self.model.all_of(tests, span))
    }

    /// What is written along with `value` to the variable at `index`.
    pub(super) fn tag_writes(&mut self, index: usize, value: NodeId) -> Vec<(VariableId, ExprId)> {
        let Tag { is_int, set_at } = self.tags.get(&index).copied().unwrap_or_default();
        let flag = is_int.map(|flag| (flag, self.is_int(value)));
        let set_at = set_at.filter(|_| self.kinds.of(value).int());
        let time = set_at.map(|it| (it, self.model.expr(ExprKind::Time, TypeId::REAL, self.main[value].span)));
        flag.into_iter().chain(time).collect()
    }
}
