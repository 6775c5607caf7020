//! Finds out how often each `while` runs.

use source::Span;

use crate::*;

#[derive(Clone, Debug, PartialEq)]
pub enum Rounds {
    /// It counts from a constant to a constant.
    Counted(Count),
    /// It does not, but the loops in it do.
    Unknown,
    /// It is part of a nest with an inner loop that does not. rumoca 0.10 runs no such nest, so a bound is of no use.
    Unbounded,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    pub most: i64,
    /// Nothing ends the loop sooner.
    pub is_exact: bool,
    /// The start, the strides and the limit.
    pub decided_by: Vec<ExprId>,
}

/// The statements that have run before another, up to the start of the action or of a round.
struct Lead<'a> {
    before: &'a [Stmt],
    outer: Outer<'a>,
}

#[derive(Clone, Copy)]
enum Outer<'a> {
    Start,
    Round,
    Branch(&'a Lead<'a>),
}

impl Model {
    /// One for each `while` of an action without jumps, in text order.
    pub fn rounds_of_loops(&self, action: &[Stmt]) -> Vec<(Rounds, Span)> {
        let mut found = Vec::new();
        self.add_rounds(action, Outer::Start, &mut found);
        found
    }

    fn add_rounds(&self, stmts: &[Stmt], outer: Outer, found: &mut Vec<(Rounds, Span)>) {
        for (position, stmt) in stmts.iter().enumerate() {
            let lead = Lead { before: &stmts[..position], outer };
            match &stmt.kind {
                StmtKind::While { guards, body } => {
                    let own = found.len();
                    found.push((self.count(&lead, guards, body).map_or(Rounds::Unknown, Rounds::Counted), stmt.span));
                    deep(|| self.add_rounds(body, Outer::Round, found));
                    if found[own + 1..].iter().any(|(inner, _)| !matches!(inner, Rounds::Counted(_))) {
                        for (rounds, _) in &mut found[own..] {
                            *rounds = Rounds::Unbounded;
                        }
                    }
                }
                StmtKind::Repeat { body, .. } => deep(|| self.add_rounds(body, Outer::Round, found)),
                kind => {
                    for block in kind.blocks() {
                        deep(|| self.add_rounds(block, Outer::Branch(&lead), found));
                    }
                }
            }
        }
    }

    fn count(&self, lead: &Lead, guards: &[ExprId], body: &[Stmt]) -> Option<Count> {
        let tests = self.conjuncts(guards);
        let stops: Vec<VariableId> = tests.iter().filter_map(|&test| self.stop_flag(test, body)).collect();
        let mut count = tests.iter().find_map(|&test| self.count_by(test, lead, body, &stops))?;
        count.is_exact &= tests.len() == 1;
        Some(count)
    }

    fn conjuncts(&self, guards: &[ExprId]) -> Vec<ExprId> {
        let (mut pending, mut found) = (guards.to_vec(), Vec::new());
        while let Some(test) = pending.pop() {
            match self[test].kind {
                ExprKind::Binary(BinaryOp::And, left, right) => pending.extend([left, right]),
                _ => found.push(test),
            }
        }
        found
    }

    /// The `flag` of `not flag`.
    fn negated_variable(&self, test: ExprId) -> Option<VariableId> {
        let ExprKind::Unary(UnaryOp::Not, flag) = self[test].kind else { return None };
        self.variable_of(flag)
    }

    /// The flag of a guard `not flag`, if `body` can set it but not clear it. That is what becomes of a `break`.
    fn stop_flag(&self, test: ExprId, body: &[Stmt]) -> Option<VariableId> {
        let flag = self.negated_variable(test)?;
        self.changes_of(flag, body).iter().all(|stmt| self.sets(stmt, &[flag])).then_some(flag)
    }

    fn sets(&self, stmt: &Stmt, flags: &[VariableId]) -> bool {
        let StmtKind::Assign { target, value } = stmt.kind else { return false };
        self[value].kind == ExprKind::Bool(true) && self.variable_of(target).is_some_and(|it| flags.contains(&it))
    }

    /// The assignments and declarations of `variable`, at any depth.
    fn changes_of<'a>(&self, variable: VariableId, stmts: &'a [Stmt]) -> Vec<&'a Stmt> {
        let mut found = Vec::new();
        each_stmt(stmts, &mut |stmt| {
            if stmt.kind.blocks().next().is_none() && self.assigns(std::slice::from_ref(stmt), variable) {
                found.push(stmt);
            }
        });
        found
    }

    /// The count, if `test` compares a counter with a limit that each round brings it nearer to.
    fn count_by(&self, test: ExprId, lead: &Lead, body: &[Stmt], stops: &[VariableId]) -> Option<Count> {
        let ExprKind::Binary(op, counter, limit) = self[test].kind else { return None };
        let (counter, last) = (self.variable_of(counter)?, self.constant_int(limit)?);
        let start = self.start_of(counter, lead)?;
        let first = match start {
            Some(start) => self.constant_int(start)?,
            None => self.default_int(self[counter].ty)?,
        };
        let (direction, values) = match op {
            BinaryOp::Less => (BinaryOp::Add, last.checked_sub(first)?),
            BinaryOp::LessEqual => (BinaryOp::Add, last.checked_sub(first)?.checked_add(1)?),
            BinaryOp::Greater => (BinaryOp::Subtract, first.checked_sub(last)?),
            BinaryOp::GreaterEqual => (BinaryOp::Subtract, first.checked_sub(last)?.checked_add(1)?),
            _ => return None,
        };
        let changes = self.changes_of(counter, body);
        let mut decided_by: Vec<ExprId> = start.into_iter().chain([limit]).collect();
        let mut least_step = i64::MAX;
        for change in &changes {
            let stride = self.stride(change, counter, direction)?;
            least_step = least_step.min(self.constant_int(stride).filter(|&step| step > 0)?);
            decided_by.push(stride);
        }
        if changes.is_empty() || !self.steps_or_stops(body, counter, stops) {
            return None;
        }
        let most = values.max(0).checked_add(least_step - 1)? / least_step;
        let is_exact = matches!(changes[..], [only] if body.iter().any(|stmt| std::ptr::eq(stmt, only)));
        Some(Count { most, is_exact, decided_by })
    }

    fn default_int(&self, ty: TypeId) -> Option<i64> {
        match self[self.resolve_type(ty)] {
            Type::Int(Some(range)) => Some(0.max(range.lower).min(range.upper)),
            Type::Int(None) | Type::Real => Some(0),
            _ => None,
        }
    }

    /// The value that `counter` was given last, if that is evident. The inner `None` is the default of its type.
    fn start_of(&self, counter: VariableId, mut lead: &Lead) -> Option<Option<ExprId>> {
        loop {
            let last = lead.before.iter().rfind(|stmt| self.assigns(std::slice::from_ref(stmt), counter));
            match (last.map(|stmt| &stmt.kind), lead.outer, &self[counter].kind) {
                (Some(&StmtKind::Assign { value, .. }), ..) => return Some(Some(value)),
                (Some(StmtKind::Declare(_)), ..) => return Some(self.initial_value(counter)),
                (None, Outer::Branch(outer), _) => lead = outer,
                (None, Outer::Start, &VariableKind::Local(start)) => {
                    return matches!(self[counter].header.owner, Some(Item::Function(_))).then_some(start);
                }
                _ => return None,
            }
        }
    }

    /// The `stride` of `counter := counter + stride`, or of the same with a minus.
    fn stride(&self, change: &Stmt, counter: VariableId, direction: BinaryOp) -> Option<ExprId> {
        let StmtKind::Assign { value, .. } = change.kind else { return None };
        let ExprKind::Binary(op, from, stride) = self[value].kind else { return None };
        (op == direction && self.variable_of(from) == Some(counter)).then_some(stride)
    }

    /// Whether each way through `stmts` changes the counter, or leaves one of `stops` set.
    fn steps_or_stops(&self, stmts: &[Stmt], counter: VariableId, stops: &[VariableId]) -> bool {
        stmts.iter().any(|stmt| match &stmt.kind {
            StmtKind::Assign { target, .. } => self.variable_of(*target) == Some(counter) || self.sets(stmt, stops),
            StmtKind::If { branches, otherwise } => {
                let holds = |block: &[Stmt]| deep(|| self.steps_or_stops(block, counter, stops));
                let is_stop = |&guard: &ExprId| self.negated_variable(guard).is_some_and(|it| stops.contains(&it));
                let is_skipped_only_if_stopped = branches.iter().any(|branch| branch.guards.iter().all(is_stop));
                branches.iter().all(|branch| holds(&branch.then)) && (is_skipped_only_if_stopped || holds(otherwise))
            }
            _ => false,
        })
    }
}
