//! Rewrites statements so that they need no `return`, `break` or `continue`.
//!
//! What follows an `if` moves into its branch, if all other branches jump. Otherwise the jump sets a flag that skips it.

use ir::*;
use source::Span;

use super::branches::{self, DEEPEST};
use crate::statechart::build::{assign, assign_bool, when};

/// Declares a Boolean local variable with a name.
pub type NewFlag<'a> = &'a mut dyn FnMut(&mut Model, &str) -> VariableId;

/// `body` without jumps. What it returns is assigned to `result`.
pub fn remove(model: &mut Model, body: &[Stmt], result: Option<VariableId>, new_flag: NewFlag) -> Vec<Stmt> {
    let mut remover = Remover { model, new_flag, result, flags: Flags::default(), loops: 0 };
    let mut body = remover.block(body, Place { is_last: true, depth: 0 });
    if let Some(start) = remover.flags.returned.and_then(|flag| remover.clear(flag)) {
        body.insert(0, start);
    }
    branches::remove_empty(model, &mut body);
    body
}

pub fn declare(model: &Model, local: VariableId) -> Stmt {
    Stmt { kind: StmtKind::Declare(local), span: model[local].header.span }
}

#[derive(Clone, Copy, PartialEq)]
enum Jump {
    Return,
    Break,
    Continue,
}

/// Made when they are first needed. `stopped` and `skipped` are those of the innermost loop.
#[derive(Default)]
struct Flags {
    returned: Option<VariableId>,
    stopped: Option<VariableId>,
    skipped: Option<VariableId>,
}

#[derive(Clone, Copy)]
struct Place {
    /// Nothing follows in this round of the innermost loop, or outside loops in the whole body.
    is_last: bool,
    depth: usize,
}

struct Remover<'a, 'f> {
    model: &'a mut Model,
    new_flag: NewFlag<'f>,
    result: Option<VariableId>,
    flags: Flags,
    /// How many loops are around.
    loops: usize,
}

impl Remover<'_, '_> {
    fn block(&mut self, stmts: &[Stmt], place: Place) -> Vec<Stmt> {
        if place.depth >= DEEPEST {
            return self.flat_block(stmts, place);
        }
        let Some(position) = stmts.iter().position(|stmt| !jumps_out_of(stmt).is_empty()) else {
            return self.stretch(stmts, place);
        };
        let (before, jumping, rest) = (&stmts[..position], &stmts[position], &stmts[position + 1..]);
        let mut out = self.stretch(before, Place { is_last: false, ..place });
        if rest.is_empty() || always_jumps(std::slice::from_ref(jumping)) {
            self.statement(jumping, place, &mut out);
        } else if let Some(absorbing) = absorb(jumping, rest) {
            self.statement(&absorbing, place, &mut out);
        } else {
            self.statement(jumping, Place { is_last: false, ..place }, &mut out);
            let guards = self.none_of(&jumps_out_of(jumping), rest[0].span);
            out.push(when(guards, self.block(rest, Place { depth: place.depth + 1, ..place }), rest[0].span));
        }
        out
    }

    /// Each stretch after a possible jump gets an `if` of its own.
    fn flat_block(&mut self, stmts: &[Stmt], place: Place) -> Vec<Stmt> {
        let (mut out, mut passed) = (Vec::new(), Vec::new());
        let mut stretches = stmts.split_inclusive(|stmt| !jumps_out_of(stmt).is_empty()).peekable();
        while let Some(stretch) = stretches.next() {
            let (guards, span) = (self.none_of(&passed, stretch[0].span), stretch[0].span);
            let replaced =
                self.stretch(stretch, Place { is_last: place.is_last && stretches.peek().is_none(), ..place });
            if guards.is_empty() {
                out.extend(replaced);
            } else {
                out.push(when(guards, replaced, span));
            }
            add_new(&mut passed, jumps_out_of(&stretch[stretch.len() - 1]));
        }
        out
    }

    /// Only the last of `stmts` may jump.
    fn stretch(&mut self, stmts: &[Stmt], place: Place) -> Vec<Stmt> {
        let mut out = Vec::new();
        for stmt in stmts {
            self.statement(stmt, place, &mut out);
        }
        out
    }

    fn statement(&mut self, stmt: &Stmt, place: Place, out: &mut Vec<Stmt>) {
        let (span, inside) = (stmt.span, Place { depth: place.depth + 1, ..place });
        match &stmt.kind {
            StmtKind::If { branches, otherwise } => {
                let then =
                    |it: &Branch<Vec<Stmt>>| Branch { guards: it.guards.clone(), then: self.block(&it.then, inside) };
                let (branches, otherwise) = (branches.iter().map(then).collect(), self.block(otherwise, inside));
                out.push(Stmt { kind: StmtKind::If { branches, otherwise }, span });
            }
            StmtKind::While { guards, body } => self.while_loop(guards, body, span, inside, out),
            StmtKind::Return(values) => {
                if let (Some(result), Some(value)) = (self.result, self.returned_value(values, span)) {
                    out.push(assign(self.model, result, value));
                }
                if self.loops > 0 || !place.is_last {
                    out.push(self.set(Jump::Return, span));
                }
            }
            StmtKind::Break => out.push(self.set(Jump::Break, span)),
            StmtKind::Continue if place.is_last => {}
            StmtKind::Continue => out.push(self.set(Jump::Continue, span)),
            _ => out.push(stmt.clone()),
        }
    }

    fn while_loop(&mut self, guards: &[ExprId], body: &[Stmt], span: Span, place: Place, out: &mut Vec<Stmt>) {
        let outer = (self.flags.stopped.take(), self.flags.skipped.take());
        self.loops += 1;
        let mut replaced = self.block(body, Place { is_last: true, ..place });
        if let Some(start) = self.flags.skipped.and_then(|flag| self.clear(flag)) {
            replaced.insert(0, start);
        }
        self.loops -= 1;
        let mut ending = jumps_out_of_block(body);
        ending.retain(|&jump| jump != Jump::Continue);
        let guards = [&self.none_of(&ending, span), guards].concat();
        if let Some(start) = self.flags.stopped.and_then(|flag| self.clear(flag)) {
            out.push(start);
        }
        if does_nothing(&replaced) {
            // CIF has no empty blocks.
            replaced = vec![self.set(Jump::Continue, span)];
        }
        out.push(Stmt { kind: StmtKind::While { guards, body: replaced }, span });
        (self.flags.stopped, self.flags.skipped) = outer;
    }

    fn returned_value(&mut self, values: &[ExprId], span: Span) -> Option<ExprId> {
        match values {
            [] => None,
            [value] => Some(*value),
            several => Some(self.model.expr(ExprKind::Tuple(several.into()), self.model[self.result?].ty, span)),
        }
    }

    fn flag(&mut self, jump: Jump) -> VariableId {
        let (flag, name) = match jump {
            Jump::Return => (&mut self.flags.returned, "returned"),
            Jump::Break => (&mut self.flags.stopped, "stopped"),
            Jump::Continue => (&mut self.flags.skipped, "skipped"),
        };
        *flag.get_or_insert_with(|| (self.new_flag)(self.model, name))
    }

    fn set(&mut self, jump: Jump, span: Span) -> Stmt {
        let flag = self.flag(jump);
        assign_bool(self.model, flag, true, span)
    }

    /// The local of a function starts as false, and CIF has no statement that declares it.
    fn clear(&mut self, flag: VariableId) -> Option<Stmt> {
        let Header { owner, span, .. } = self.model[flag].header;
        match owner {
            Some(Item::Function(_)) => (self.loops > 0).then(|| assign_bool(self.model, flag, false, span)),
            _ => Some(declare(self.model, flag)),
        }
    }

    fn none_of(&mut self, jumps: &[Jump], span: Span) -> Vec<ExprId> {
        let is_clear = |&jump: &Jump| {
            let flag = self.flag(jump);
            let flag = self.model.reference(flag, span);
            self.model.not(flag)
        };
        jumps.iter().map(is_clear).collect()
    }
}

/// `conditional` with `rest` at the end of its only branch that does not always jump, if it has just one.
fn absorb(conditional: &Stmt, mut rest: &[Stmt]) -> Option<Stmt> {
    let StmtKind::If { branches, otherwise } = &conditional.kind else { return None };
    let (mut branches, mut otherwise) = (branches.clone(), otherwise.clone());
    let all_jump = |branches: &[Branch<Vec<Stmt>>]| branches.iter().all(|branch| always_jumps(&branch.then));
    // A row of `if ...: return` becomes one chain of `elif`.
    if all_jump(&branches) {
        while let [Stmt { kind: StmtKind::If { branches: more, otherwise: last }, .. }, others @ ..] = rest
            && otherwise.is_empty()
            && all_jump(more)
        {
            branches.extend_from_slice(more);
            (otherwise, rest) = (last.clone(), others);
        }
    }
    let mut kind = StmtKind::If { branches, otherwise };
    match &mut kind.blocks_mut().filter(|block| !always_jumps(block)).collect::<Vec<_>>()[..] {
        [] => {}
        [open] => open.extend_from_slice(rest),
        _ => return None,
    }
    Some(Stmt { kind, span: conditional.span })
}

fn does_nothing(stmts: &[Stmt]) -> bool {
    stmts.iter().all(|it| matches!(it.kind, StmtKind::If { .. }) && it.kind.blocks().all(|block| does_nothing(block)))
}

fn always_jumps(stmts: &[Stmt]) -> bool {
    stmts.iter().any(|stmt| match &stmt.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue => true,
        kind @ StmtKind::If { .. } => kind.blocks().all(|block| always_jumps(block)),
        _ => false,
    })
}

fn jumps_out_of(stmt: &Stmt) -> Vec<Jump> {
    match &stmt.kind {
        StmtKind::Return(_) => vec![Jump::Return],
        StmtKind::Break => vec![Jump::Break],
        StmtKind::Continue => vec![Jump::Continue],
        StmtKind::While { body, .. } => jumps_out_of_block(body).into_iter().filter(|&it| it == Jump::Return).collect(),
        kind => {
            let mut found = Vec::new();
            for block in kind.blocks() {
                add_new(&mut found, jumps_out_of_block(block));
            }
            found
        }
    }
}

/// Without those of statements that cannot be reached.
fn jumps_out_of_block(stmts: &[Stmt]) -> Vec<Jump> {
    let mut found = Vec::new();
    for stmt in stmts {
        let jumps = jumps_out_of(stmt);
        let is_end = !jumps.is_empty() && always_jumps(std::slice::from_ref(stmt));
        add_new(&mut found, jumps);
        if is_end {
            break;
        }
    }
    found
}

fn add_new(found: &mut Vec<Jump>, jumps: Vec<Jump>) {
    for jump in jumps {
        if !found.contains(&jump) {
            found.push(jump);
        }
    }
}
