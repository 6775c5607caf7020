//! Loops as `while`, or for rumoca 0.10, which runs none, as `for` with a bound.
//!
//! Each bounded loop makes all its rounds, so the bounds of nested loops would multiply. A nest with a loop of unknown
//! length therefore becomes one `for`: an inner loop that goes on puts its number in `_resume`, which skips all else.

use ir::{ExprId, Stmt, StmtKind};
use source::{Diagnostic, Span};

use super::statements::{Algorithm, Jump, count_control, jumps_in};
use super::{Code, Level};

/// How the loops of the source are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    Bounded,
    While,
}

const MOST_ROUNDS: i64 = 10_000;
/// For the loops of a nest together.
const MOST_ROUNDS_OF_NEST: i64 = 100_000;

pub(super) struct Loop<'s> {
    /// What leads up to it.
    pub before: &'s [Stmt],
    pub guards: &'s [ExprId],
    pub body: &'s [Stmt],
    pub span: Span,
}

impl Algorithm<'_, '_> {
    pub(super) fn while_loop(&mut self, guards: &[ExprId], body: &[Stmt]) {
        self.loop_depth += 1;
        let guard = self.loop_guard(guards, body);
        self.body.out.open(format_args!("while {guard} loop"));
        self.nested(body, false);
        self.clear(Jump::Continue, body);
        self.body.out.close("end while;");
        self.clear(Jump::Break, body);
        self.loop_depth -= 1;
    }

    pub(super) fn bounded_loop(&mut self, condition: &Code, the_loop: &Loop) {
        self.loop_depth += 1;
        let going = Code::primary(format!("_going{}", self.loop_depth));
        self.body.declare(format!("Boolean {going} = false"));
        let goes_on = going.clone().and_then(self.loop_guard(the_loop.guards, the_loop.body));
        self.body.leave();
        if self.nest.is_some() {
            self.inner_loop(condition, &going, &goes_on, the_loop.body);
        } else {
            self.body.out.line(format_args!("{going} := {condition};"));
            match self.counted_rounds(the_loop) {
                Some(rounds) => self.rounds(rounds, &going, &goes_on, the_loop.body),
                None => self.open_ended_loop(&going, goes_on, the_loop),
            }
            self.clear(Jump::Break, the_loop.body);
        }
        self.loop_depth -= 1;
    }

    /// That no inner loop of a nest is waiting for its next round.
    pub(super) fn in_turn(&self) -> Code {
        if self.nest.is_some() { Code::new("_resume == 0", Level::Relation) } else { Code::primary("true") }
    }

    fn rounds(&mut self, rounds: i64, going: &Code, goes_on: &Code, body: &[Stmt]) {
        self.body.out.open(format_args!("for _round{} in 1:{rounds} loop", self.loop_depth));
        self.one_round(going, goes_on, body);
        self.body.leave();
        self.body.out.close("end for;");
    }

    fn one_round(&mut self, going: &Code, goes_on: &Code, body: &[Stmt]) {
        let in_turn = self.in_turn();
        self.body.line(&in_turn, format_args!("{going} := {goes_on};"));
        self.block(&Code::all([in_turn.clone(), going.clone()]), body, false);
        self.body.enter(&in_turn, 0);
        self.clear(Jump::Continue, body);
    }

    fn open_ended_loop(&mut self, going: &Code, goes_on: Code, the_loop: &Loop) {
        let is_nest = count_control(the_loop.body).1 > 0;
        let (rounds, subject) = match is_nest {
            true => (MOST_ROUNDS_OF_NEST, "this loop and those in it can together make"),
            false => (MOST_ROUNDS, "this loop can make"),
        };
        if self.printer.bounded_loops.insert(the_loop.span) {
            let warning = Diagnostic::warning(the_loop.span, format!("in Modelica {subject} at most {rounds} rounds"));
            let hint = "one more stops the run with an error; `--loops while` has no bound, but rumoca cannot run it";
            self.printer.report(warning.with_hint(hint));
        }
        if is_nest {
            self.body.declare("Integer _resume = 0".to_owned());
            self.nest = Some(0);
        }
        self.body.out.open(format_args!("if {going} then"));
        self.rounds(rounds, going, &goes_on, the_loop.body);
        self.body.out.close("end if;");
        let unfinished = Code::choice([(self.in_turn(), goes_on)], Code::primary("true"));
        self.nest = None;
        let check = self.printer.loop_check();
        self.body.out.line(format_args!("{going} := {check}({unfinished}, {rounds});"));
    }

    fn inner_loop(&mut self, condition: &Code, going: &Code, goes_on: &Code, body: &[Stmt]) {
        let number = self.nest.map_or(0, |last| last + 1);
        self.nest = Some(number);
        let in_turn = self.in_turn();
        self.body.out.line(format_args!("{going} := if {in_turn} then {condition} else {going};"));
        self.body.out.line(format_args!("_resume := if _resume == {number} then 0 else _resume;"));
        self.one_round(going, goes_on, body);
        // Asked here, so that leaving the loop costs no round.
        self.body.line(&in_turn, format_args!("{going} := {goes_on};"));
        self.clear(Jump::Break, body);
        self.body.leave();
        self.body.out.line(format_args!("_resume := if {in_turn} and {going} then {number} else _resume;"));
    }

    /// How often at most the loop runs, if that is evident of it and of all loops in it.
    fn counted_rounds(&mut self, the_loop: &Loop) -> Option<i64> {
        let rounds = self.printer.most_rounds(the_loop.before, the_loop.guards, the_loop.body)?;
        self.are_counted(the_loop.body).then_some(rounds)
    }

    fn are_counted(&mut self, stmts: &[Stmt]) -> bool {
        stmts.iter().enumerate().all(|(position, stmt)| match &stmt.kind {
            StmtKind::While { guards, body } => {
                let inner = Loop { before: &stmts[..position], guards, body, span: stmt.span };
                ir::deep(|| self.counted_rounds(&inner)).is_some()
            }
            StmtKind::If { branches, otherwise } => {
                let mut blocks = branches.iter().map(|branch| &branch.then).chain([otherwise]);
                blocks.all(|block| ir::deep(|| self.are_counted(block)))
            }
            _ => true,
        })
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
