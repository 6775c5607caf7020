//! Gives each loop a fixed number of rounds, since rumoca 0.10 runs no `while`.
//!
//! ```text
//! i := 0; while i < 3: ...; i := i + 1; end        while n > 0: ... end
//! ```
//! becomes
//! ```text
//! i := 0; repeat 3 times: ...; i := i + 1; end     going := true;
//!                                                  repeat 10000 times: going := going and n > 0; if going: ... end end
//!                                                  fail if going and n > 0;
//! ```

use ir::*;
use rustc_hash::FxHashSet;
use source::{Diagnostic, Failed, Span};

use super::locals::{Locals, change_actions};
use crate::statechart::build::{assign, assign_bool, mentions, when};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "bound-loops",
    contract: include_str!("../../../../specs/passes/bound-loops.md"),
    refuses: &[
        Construct::ComponentTypes,
        Construct::Schemas,
        Construct::Choices,
        Construct::OuterVariables,
        Construct::Jumps,
    ],
    removes: &[Construct::UnboundedLoops],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

/// For a loop whose length is not evident. Each call takes all these rounds, most of them idle.
const MOST_ROUNDS: i64 = 10_000;

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let (mut locals, mut guessed) = (Locals::default(), Vec::new());
    for owner in model.owners_of_actions() {
        change_actions(model, owner, |model, action| {
            let loops = model.rounds_of_loops(action);
            if loops.is_empty() {
                return None;
            }
            let unknown = loops.iter().filter(|(rounds, _)| *rounds == Rounds::Unknown);
            guessed.extend(unknown.map(|&(_, span)| (owner, span)));
            Some(Bounder { model, locals: &mut locals, owner, loops: loops.into_iter() }.block(action.to_vec()))
        });
    }
    warn(model, &guessed, context);
    Ok(())
}

struct Bounder<'a> {
    model: &'a mut Model,
    locals: &'a mut Locals,
    owner: Item,
    /// Those that are yet to come, in text order.
    loops: std::vec::IntoIter<(Rounds, Span)>,
}

impl Bounder<'_> {
    fn block(&mut self, stmts: Vec<Stmt>) -> Vec<Stmt> {
        let mut out = Vec::new();
        for Stmt { mut kind, span } in stmts {
            let rounds = if matches!(kind, StmtKind::While { .. }) { self.loops.next() } else { None };
            for block in kind.blocks_mut() {
                *block = self.block(std::mem::take(block));
            }
            match (kind, rounds) {
                (StmtKind::While { guards, body }, Some((Rounds::Counted(count), _))) => {
                    let body = if count.is_exact { body } else { vec![when(guards, body, span)] };
                    out.push(Stmt { kind: StmtKind::Repeat { rounds: count.most, body }, span });
                    self.note_constants(&count.decided_by);
                }
                (StmtKind::While { guards, body }, Some((Rounds::Unknown, _))) => {
                    out.extend(self.with_guessed_bound(guards, body, span));
                }
                (kind, _) => out.push(Stmt { kind, span }),
            }
        }
        out
    }

    /// The flag spares the idle rounds the guards, which may call a function with such a loop.
    fn with_guessed_bound(&mut self, guards: Vec<ExprId>, body: Vec<Stmt>, span: Span) -> [Stmt; 3] {
        let model = &mut *self.model;
        let flag = self.locals.add(model, self.owner, "going", TypeId::BOOL, span);
        let going = model.reference(flag, span);
        let goes_on = model.all_of([going].into_iter().chain(guards), span);
        let body = vec![assign(model, flag, goes_on), when(vec![going], body, span)];
        [
            assign_bool(model, flag, true, span),
            Stmt { kind: StmtKind::Repeat { rounds: MOST_ROUNDS, body }, span },
            Stmt { kind: StmtKind::EndLoop { flag: going, goes_on, rounds: MOST_ROUNDS }, span },
        ]
    }

    fn note_constants(&mut self, roots: &[ExprId]) {
        let mut pending = roots.to_vec();
        while let Some(root) = pending.pop() {
            for item in mentions(self.model, &root) {
                if let Item::Variable(constant) = item
                    && let VariableKind::Constant(value) = self.model[constant].kind
                    && self.model.counted_with.insert(constant)
                {
                    pending.push(value);
                }
            }
        }
    }
}

/// Once per loop of the source, however many copies it has, and only if it can run.
fn warn(model: &Model, guessed: &[(Item, Span)], context: &mut Context) {
    if guessed.is_empty() {
        return;
    }
    let (called, mut reported) = (called_functions(model), FxHashSet::default());
    for &(owner, span) in guessed {
        let can_run = FunctionId::try_from(owner).map_or(true, |function| called.contains(&function));
        if can_run && reported.insert(span) {
            let warning =
                Diagnostic::warning(span, format!("in Modelica this loop can make at most {MOST_ROUNDS} rounds"));
            let hint = "one more stops the run with an error; `--loops while` has no bound, but rumoca cannot run it";
            context.diagnostics.push(warning.with_hint(hint));
        }
    }
}

fn called_functions(model: &Model) -> FxHashSet<FunctionId> {
    let is_function = |item| matches!(item, Item::Function(_));
    let mut pending = model.items_in(model.root);
    pending.retain(|&item| !is_function(item) && !model.header(item).owner.is_some_and(is_function));
    let mut called = FxHashSet::default();
    while let Some(item) = pending.pop() {
        for named in mentions(model, model.uses(item)) {
            if let Item::Function(function) = named
                && called.insert(function)
            {
                pending.extend(model.items_in(function));
            }
        }
    }
    called
}
