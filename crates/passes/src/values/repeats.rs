//! ```text
//! location l:                   location l:
//!   edge a, b, a goto l;   ->     edge b, a;
//! ```

use ir::{Communication, ExprId, Item, Model};
use rustc_hash::FxHashSet;
use source::Failed;

use crate::structure::common::DEFINITIONS;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "simplify-others",
    contract: include_str!("../../../../specs/passes/simplify-others.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    for id in model.automata() {
        let Some(mut automaton) = model[id].automaton_mut().map(std::mem::take) else { continue };
        for list in automaton.alphabet.iter_mut().chain(&mut automaton.monitors) {
            let mut is_new = new_events(model);
            retain_from_the_end(&mut list.events, |&event| is_new(Some(event)));
        }
        for &location in &automaton.locations {
            let mut edges = std::mem::take(&mut model[location].edges);
            for edge in &mut edges {
                let mut is_new = new_events(model);
                // Two sends may send different values.
                retain_from_the_end(&mut edge.events, |it| {
                    matches!(it.communication, Communication::Send(_)) || is_new(it.event)
                });
                edge.target = edge.target.filter(|&target| target != location);
            }
            model[location].edges = edges;
        }
        model[id].kind = ir::ComponentKind::Automaton(automaton);
    }
    Ok(())
}

/// Of repeated events, ESCET keeps the last.
fn retain_from_the_end<T>(list: &mut Vec<T>, keeps: impl FnMut(&T) -> bool) {
    list.reverse();
    list.retain(keeps);
    list.reverse();
}

/// Tells whether an event, or `tau`, is seen for the first time.
fn new_events(model: &Model) -> impl FnMut(Option<ExprId>) -> bool {
    let mut seen = FxHashSet::<Option<Item>>::default();
    move |event| seen.insert(event.and_then(|event| model.referent(event)))
}
