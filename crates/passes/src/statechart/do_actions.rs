//! Turns each do-action into an entry action and a timed edge that leaves no state.
//!
//! ```text
//! state Busy { do count := count + 1 every 2 s }
//! ```
//! becomes
//! ```text
//! state Busy { entry count := count + 1, reset period;   when period >= 2 s / count := count + 1, reset period }
//! ```

use ir::*;
use source::Failed;

use super::build::{Members, at_least, transition};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "lower-do-actions",
    contract: include_str!("../../../../specs/passes/lower-do-actions.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas],
    removes: &[Construct::DoActions],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let mut members = Members::default();
    for state in model.all::<LocationId>() {
        let Some(DoAction { action, period, span }) = model[state].state.periodic.clone() else { continue };
        let clock = members.region_clock(model, model.component_of(state), "period", span);
        let mut entry = std::mem::take(&mut model[state].state.entry);
        model.run_after(&mut entry, action.clone());
        entry.resets.push(clock);
        model[state].state.entry = entry;
        model[state].state.periodic = None;

        let mut repeat = transition(None, span);
        repeat.transition.clock_constraints.push(at_least(clock, period, span));
        repeat.transition.effect = Effect { action, resets: vec![clock] };
        model[state].edges.push(repeat);
    }
    Ok(())
}
