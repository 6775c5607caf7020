//! Leaves out the statements that have no effect and that some tools therefore refuse. `ir` finds them.
//!
//! ```text
//! int unused = n; q := n div 2; if n > 0: q := 1; end q := 3;
//! ```
//! becomes
//! ```text
//! q := 3;
//! ```

use ir::*;
use source::Failed;

use super::branches;
use super::locals::change_actions;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "drop-dead-stores",
    contract: include_str!("../../../../specs/passes/drop-dead-stores.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas, Construct::OuterVariables, Construct::Jumps],
    removes: &[Construct::DeadStores],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    for owner in model.owners_of_actions() {
        change_actions(model, owner, |model, action| prune(model, owner, action));
    }
    Ok(())
}

/// `None` if all statements stay. What a statement has kept alive may go with it, so this repeats.
fn prune(model: &mut Model, owner: Item, action: &[Stmt]) -> Option<Vec<Stmt>> {
    let mut pruned: Option<Vec<Stmt>> = None;
    loop {
        let present = pruned.as_deref().unwrap_or(action);
        let Needed { mut stmts, idle_starts } = model.without_dead_stores(owner, present);
        for local in idle_starts {
            model[local].kind = VariableKind::Local(None);
        }
        if stmts == present {
            return pruned;
        }
        branches::remove_empty(model, &mut stmts);
        pruned = Some(stmts);
    }
}
