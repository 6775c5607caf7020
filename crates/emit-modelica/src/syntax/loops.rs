//! Bounds for counting loops. Some tools run `for` but no `while`.

use ir::{BinaryOp, ExprId, ExprKind, Item, Stmt, StmtKind, UnaryOp, VariableId, VariableKind};

use super::Printer;
use super::order::initial_value;

impl Printer<'_> {
    /// The value of an integer expression that is the same in every run.
    pub fn constant_int(&self, expr: ExprId) -> Option<i64> {
        let value = |operand| ir::deep(|| self.constant_int(operand));
        match self.model[expr].kind {
            ExprKind::Int(value) => Some(value),
            ExprKind::Cast(operand) | ExprKind::Unary(UnaryOp::Plus, operand) => value(operand),
            ExprKind::Unary(UnaryOp::Negate, operand) => value(operand)?.checked_neg(),
            ExprKind::Binary(BinaryOp::Add, left, right) => value(left)?.checked_add(value(right)?),
            ExprKind::Binary(BinaryOp::Subtract, left, right) => value(left)?.checked_sub(value(right)?),
            ExprKind::Binary(BinaryOp::Multiply, left, right) => value(left)?.checked_mul(value(right)?),
            ExprKind::Builtin(ir::Builtin::Size, ref arguments) => self.array_length(self.model[arguments[0]].ty),
            ExprKind::Ref(Item::Variable(variable)) => match self.model[variable].kind {
                VariableKind::Constant(constant) if !self.model.tunable.contains(&variable) => value(constant),
                _ => None,
            },
            _ => None,
        }
    }

    /// How often at most a loop runs that counts from a constant to a constant. `before` leads up to the loop.
    pub fn most_rounds(&mut self, before: &[Stmt], guards: &[ExprId], body: &[Stmt]) -> Option<i64> {
        let mut continues = false;
        ir::each_stmt(body, &mut |stmt| continues |= stmt.kind == StmtKind::Continue);
        let mut tests = guards.to_vec();
        while let Some(test) = tests.pop().filter(|_| !continues) {
            match self.model[test].kind {
                ExprKind::Binary(BinaryOp::And, left, right) => tests.extend([left, right]),
                ExprKind::Binary(op, counter, limit) => {
                    if let Some(rounds) = self.rounds_until(before, op, counter, limit, body) {
                        return Some(rounds);
                    }
                }
                _ => {}
            }
        }
        None
    }

    fn rounds_until(
        &mut self,
        before: &[Stmt],
        op: BinaryOp,
        counter: ExprId,
        limit: ExprId,
        body: &[Stmt],
    ) -> Option<i64> {
        let counter: VariableId = self.model.referent(counter)?.try_into().ok()?;
        let start = match before.iter().rfind(|stmt| self.assigns(std::slice::from_ref(stmt), counter))?.kind {
            StmtKind::Assign { value, .. } => Some(value),
            StmtKind::Declare(_) => initial_value(self.model, counter),
            _ => return None,
        };
        let first = start.map_or(Some(0), |start| self.constant_int(start))?;
        let mut changes = body.iter().filter(|stmt| self.assigns(std::slice::from_ref(stmt), counter));
        let (StmtKind::Assign { value, .. }, None) = (&changes.next()?.kind, changes.next()) else { return None };
        let ExprKind::Binary(direction, from, stride) = self.model[*value].kind else { return None };
        let step =
            self.constant_int(stride).filter(|&step| step > 0 && self.model.referent(from) == Some(counter.into()))?;
        let distance = self.constant_int(limit)?.checked_sub(first)?;
        let values = match (direction, op) {
            (BinaryOp::Add, BinaryOp::Less) => distance,
            (BinaryOp::Add, BinaryOp::LessEqual) => distance.checked_add(1)?,
            (BinaryOp::Subtract, BinaryOp::Greater) => distance.checked_neg()?,
            (BinaryOp::Subtract, BinaryOp::GreaterEqual) => 1i64.checked_sub(distance)?,
            _ => return None,
        };
        let rounds = values.max(0).checked_add(step - 1)? / step;
        self.note_folded(start.into_iter().chain([stride, limit]).collect());
        Some(rounds)
    }

    fn note_folded(&mut self, mut pending: Vec<ExprId>) {
        let model = self.model;
        while let Some(root) = pending.pop() {
            let read = model.subexprs(root).filter_map(|expr| VariableId::try_from(model.referent(expr)?).ok());
            pending.extend(read.filter(|&it| self.folded.insert(it)).filter_map(|it| initial_value(model, it)));
        }
    }

    /// Whether the text so far is right only for the value that `constant` has in the source.
    pub fn is_folded(&self, constant: VariableId) -> bool {
        self.folded.contains(&constant)
    }

    /// The function that stops the run if a loop would go on. Some tools skip assertions in functions, but none a bad index.
    pub(super) fn loop_check(&mut self) -> String {
        let body = "  input Boolean goesOn;\n  input Integer rounds;\n  output Boolean result;\n\
                    protected\n  Boolean ended[1] = {false};\nalgorithm\n  \
                    assert(not goesOn, \"a loop needs more than \" + String(rounds) + \" rounds; convert with --loops while\");\n  \
                    result := ended[if goesOn then 2 else 1];\n";
        self.helper("endLoop", body.to_owned())
    }

    /// Whether `stmts` can change `variable`.
    pub fn assigns(&self, stmts: &[Stmt], variable: VariableId) -> bool {
        let mut found = false;
        self.each_assigned(stmts, &mut |assigned| found |= assigned == variable);
        found
    }

    /// Visits each variable that `stmts` assign as a whole or in part, or declare.
    pub fn each_assigned(&self, stmts: &[Stmt], visit: &mut dyn FnMut(VariableId)) {
        ir::each_stmt(stmts, &mut |stmt| match stmt.kind {
            StmtKind::Assign { target, .. } => self.each_in_target(target, visit),
            StmtKind::Declare(variable) => visit(variable),
            _ => {}
        });
    }

    fn each_in_target(&self, target: ExprId, visit: &mut dyn FnMut(VariableId)) {
        match &self.model[target].kind {
            ExprKind::Ref(Item::Variable(variable)) => visit(*variable),
            ExprKind::Project(base, ..) | ExprKind::Field(base, _) => self.each_in_target(*base, visit),
            _ => {}
        }
    }
}
