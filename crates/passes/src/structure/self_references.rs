//! ```text
//! automaton a:                         automaton a:
//!   alg string x = <string>self;  ->     alg string x = <string>a;
//! ```

use ir::{Construct, ExprKind, Item, Model, Type};
use source::Failed;

use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-self",
    contract: include_str!("../../../../specs/passes/elim-self.md"),
    refuses: &[Construct::Definitions],
    removes: &[Construct::SelfReferences],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    model.automata().into_iter().for_each(|automaton| replace_in(model, automaton));
    Ok(())
}

/// Replaces each `self` in and below `item` by the automaton that it was written in.
pub fn replace_in(model: &mut Model, item: impl Into<Item>) {
    model.rewrite_in(item, &mut |model, expr| match (&model[expr].kind, model.type_of(expr)) {
        (ExprKind::SelfAutomaton, &Type::Component(automaton)) => model.reference(automaton, model[expr].span),
        _ => expr,
    });
}
