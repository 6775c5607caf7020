//! ```text
//! automaton a:                         automaton a:
//!   alg string x = <string>self;  ->     alg string x = <string>a;
//! ```

use ir::{Construct, ExprKind, Model};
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
    for automaton in model.automata() {
        model.rewrite_in(automaton, &mut |model, expr| match model[expr].kind {
            ExprKind::SelfAutomaton => model.reference(automaton, model[expr].span),
            _ => expr,
        });
    }
    Ok(())
}
