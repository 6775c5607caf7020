//! ```text
//! supervisor automaton s: ... end   ->   plant automaton s: ... end
//! supervisor invariant e needs p;        plant invariant e needs p;
//! ```

use ir::{Model, Supervisory};
use source::Failed;

use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "relabel-supervisors-as-plants",
    contract: include_str!("../../../../specs/passes/relabel-supervisors-as-plants.md"),
    refuses: &[],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    for item in model.items_in(model.root) {
        model.invariants_mut(item).into_iter().flatten().for_each(|invariant| relabel(&mut invariant.supervisory));
    }
    for id in model.automata() {
        model[id].automaton_mut().into_iter().for_each(|automaton| relabel(&mut automaton.supervisory));
    }
    Ok(())
}

fn relabel(kind: &mut Option<Supervisory>) {
    if *kind == Some(Supervisory::Supervisor) {
        *kind = Some(Supervisory::Plant);
    }
}
