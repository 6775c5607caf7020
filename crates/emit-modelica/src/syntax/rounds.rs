//! Loops as `while`, or for rumoca 0.10, which runs none, as `for` with a bound.

use ir::{ExprId, Stmt, StmtKind};
use source::{Diagnostic, Span};

use super::Code;
use super::statements::{Algorithm, Jump, jumps_in};
use crate::Loops;

/// For a loop whose length is not evident. Each call takes all these rounds, most of them idle.
const MOST_ROUNDS: i64 = 10_000;

pub(super) struct Loop<'s> {
    /// What leads up to it.
    pub before: &'s [Stmt],
    pub guards: &'s [ExprId],
    pub body: &'s [Stmt],
    pub span: Span,
}

impl Algorithm<'_, '_> {
    pub(super) fn while_loop(&mut self, guards: &[ExprId], body: &[Stmt]) {
        let outer = std::mem::replace(&mut self.loops, Loops::While);
        self.loop_depth += 1;
        let guard = self.loop_guard(guards, body);
        self.body.out.open(format_args!("while {guard} loop"));
        self.nested(body, false);
        self.clear(Jump::Continue, body);
        self.body.out.close("end while;");
        self.clear(Jump::Break, body);
        self.loop_depth -= 1;
        self.loops = outer;
    }

    /// Whether the length of each loop in `stmts` is evident. rumoca runs no other inside a loop, so a bound is of no use.
    pub(super) fn are_counted(&mut self, stmts: &[Stmt]) -> bool {
        stmts.iter().enumerate().all(|(position, stmt)| match &stmt.kind {
            StmtKind::While { guards, body } => {
                self.printer.most_rounds(&stmts[..position], guards, body).is_some()
                    && ir::deep(|| self.are_counted(body))
            }
            StmtKind::If { branches, otherwise } => {
                let mut blocks = branches.iter().map(|branch| &branch.then).chain([otherwise]);
                blocks.all(|block| ir::deep(|| self.are_counted(block)))
            }
            _ => true,
        })
    }

    pub(super) fn bounded_loop(&mut self, condition: &Code, the_loop: &Loop) {
        let &Loop { before, guards, body, span } = the_loop;
        self.loop_depth += 1;
        let going = Code::primary(format!("_going{}", self.loop_depth));
        self.body.declare(format!("Boolean {going} = false"));
        let goes_on = going.clone().and_then(self.loop_guard(guards, body));
        self.body.leave();
        self.body.out.line(format_args!("{going} := {condition};"));
        if let Some(rounds) = self.printer.most_rounds(before, guards, body) {
            self.rounds(rounds, &going, &goes_on, body);
        } else {
            self.report_bound(span);
            self.body.out.open(format_args!("if {going} then"));
            self.rounds(MOST_ROUNDS, &going, &goes_on, body);
            self.body.out.close("end if;");
            let check = self.printer.loop_check();
            self.body.out.line(format_args!("{going} := {check}({goes_on}, {MOST_ROUNDS});"));
        }
        self.clear(Jump::Break, body);
        self.loop_depth -= 1;
    }

    fn rounds(&mut self, rounds: i64, going: &Code, goes_on: &Code, body: &[Stmt]) {
        self.body.out.open(format_args!("for _round{} in 1:{rounds} loop", self.loop_depth));
        self.body.out.line(format_args!("{going} := {goes_on};"));
        self.block(going, body, false);
        self.body.leave();
        self.clear(Jump::Continue, body);
        self.body.out.close("end for;");
    }

    fn report_bound(&mut self, span: Span) {
        if self.printer.bounded_loops.insert(span) {
            let warning =
                Diagnostic::warning(span, format!("in Modelica this loop can make at most {MOST_ROUNDS} rounds"));
            let hint = "one more stops the run with an error; `--loops while` has no bound, but rumoca cannot run it";
            self.printer.report(warning.with_hint(hint));
        }
    }

    fn loop_guard(&mut self, guards: &[ExprId], body: &[Stmt]) -> Code {
        let ending: Vec<Jump> = jumps_in(body).into_iter().filter(|&jump| jump != Jump::Continue).collect();
        let guard = self.printer.all(guards, self.references);
        self.none_of(&ending).and_then(guard)
    }

    fn clear(&mut self, jump: Jump, body: &[Stmt]) {
        if jumps_in(body).contains(&jump) {
            self.body.out.line(format_args!("{} := false;", self.flag(jump)));
        }
    }
}
