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
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed};

use super::build::{Members, at_least, mentions, transition};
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

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let (mut members, mut clocks) = (Members::default(), ClocksRead::default());
    for state in model.all::<LocationId>() {
        let Some(DoAction { action, period, span }) = model[state].state.periodic.clone() else { continue };
        // The first run joins the entry action, which comes before the entry resets.
        if let Some(clock) = clocks.first_of(model, &model[state].state.entry.resets, &action) {
            let (state, clock) = (model.name(state), model.name(clock));
            let message = format!("the do-action of `{state}` reads the clock `{clock}`, which its entry resets");
            let hint = "reset the clock on the transitions into the state instead";
            return Err(context.diagnostics.fail(Diagnostic::error(span, message).with_hint(hint)));
        }
        let clock = members.region_clock(model, model.component_of(state), "period", span);
        let State { entry, periodic, .. } = &mut *model[state].state;
        *periodic = None;
        entry.action.extend_from_slice(&action);
        entry.resets.push(clock);

        let mut repeat = transition(None, span);
        repeat.transition.clock_constraints.push(at_least(clock, period, span));
        repeat.transition.effect = Effect { action, resets: vec![clock] };
        model[state].edges.push(repeat);
    }
    Ok(())
}

/// The clocks that each operation reads, also through others. Only one from a flow file can read any.
#[derive(Default)]
struct ClocksRead(FxHashMap<FunctionId, Vec<VariableId>>);

impl ClocksRead {
    /// The first of `clocks` that `action` reads.
    fn first_of(&mut self, model: &Model, clocks: &[VariableId], action: &dyn Uses) -> Option<VariableId> {
        if clocks.is_empty() {
            return None;
        }
        mentions(model, action).into_iter().filter_map(|item| item.try_into().ok()).find_map(|operation| {
            let read = self.0.entry(operation).or_insert_with(|| clocks_read_by(model, operation));
            clocks.iter().copied().find(|clock| read.contains(clock))
        })
    }
}

fn clocks_read_by(model: &Model, operation: FunctionId) -> Vec<VariableId> {
    let (mut pending, mut seen, mut clocks) = (vec![operation], FxHashSet::default(), Vec::new());
    while let Some(operation) = pending.pop() {
        let used = model.items_in(operation).into_iter().flat_map(|item| mentions(model, model.uses(item)));
        for item in used.filter(|&item| seen.insert(item)) {
            match item {
                Item::Function(callee) => pending.push(callee),
                Item::Variable(id) if model[id].kind == VariableKind::Clock => clocks.push(id),
                _ => {}
            }
        }
    }
    clocks
}
