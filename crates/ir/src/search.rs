//! The constructs in functions, actions and clock tests. Few clients refuse them, so they are only searched on demand.

use source::Span;

use crate::*;

pub(crate) fn jump(model: &Model) -> Option<Span> {
    in_actions(model, |_, action| first_jump(action))
}

pub(crate) fn dead_store(model: &Model) -> Option<Span> {
    in_actions(model, |owner, action| model.has_dead_stores(owner, action).then(|| action[0].span))
}

pub(crate) fn unbounded_loop(model: &Model) -> Option<Span> {
    in_actions(model, |_, action| {
        let mut loops = model.rounds_of_loops(action).into_iter();
        loops.find(|(rounds, _)| *rounds != Rounds::Unbounded).map(|(_, span)| span)
    })
}

pub fn first_bounded_loop(model: &Model) -> Option<Span> {
    in_actions(model, |_, action| first(action, |stmt| matches!(stmt.kind, StmtKind::Repeat { .. })))
}

pub(crate) fn clock_test(model: &Model) -> Option<Span> {
    if !model.has_statecharts {
        return None;
    }
    let state = model.all::<LocationId>().into_iter().find(|&state| model.has_clock_tests(state))?;
    Some(model[state].header.span)
}

/// The first `break` or `continue`, or `return` that is not the last of `stmts`.
pub fn first_jump(stmts: &[Stmt]) -> Option<Span> {
    let others = match stmts {
        [others @ .., Stmt { kind: StmtKind::Return(_), .. }] => others,
        _ => stmts,
    };
    first(others, |stmt| matches!(stmt.kind, StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue))
}

impl Model {
    /// The functions, and of a statechart the states: all that can have [`Model::actions`].
    pub fn owners_of_actions(&self) -> Vec<Item> {
        let mut owners: Vec<Item> = self.all::<FunctionId>().into_iter().map(Item::from).collect();
        if self.has_statecharts {
            owners.extend(self.all::<LocationId>().into_iter().map(Item::from));
        }
        owners
    }

    /// Whether `state` or a transition out of it has a clock constraint, or reads a clock without [`ExprKind::Reading`].
    pub fn has_clock_tests(&self, state: LocationId) -> bool {
        if self[state].edges.iter().any(|edge| !edge.transition.clock_constraints.is_empty()) {
            return true;
        }
        let (mut named, mut harmless) = (0, 0);
        self[state].each_expr(&mut |root| {
            for part in self.subexprs(root) {
                named += usize::from(self.clock_of(part).is_some());
                harmless += usize::from(matches!(self[part].kind, ExprKind::Reading(_)));
            }
        });
        for action in self.actions(state) {
            each_stmt(action, &mut |stmt| harmless += usize::from(self.clock_reset_by(stmt).is_some()));
        }
        named > harmless
    }
}

fn in_actions(model: &Model, find: impl Fn(Item, &[Stmt]) -> Option<Span>) -> Option<Span> {
    let in_owner = |owner| model.actions(owner).filter(|action| !action.is_empty()).find_map(|it| find(owner, it));
    model.owners_of_actions().into_iter().find_map(in_owner)
}

fn first(stmts: &[Stmt], is_wanted: impl Fn(&Stmt) -> bool) -> Option<Span> {
    let mut found = None;
    each_stmt(stmts, &mut |stmt| {
        if found.is_none() && is_wanted(stmt) {
            found = Some(stmt.span);
        }
    });
    found
}
