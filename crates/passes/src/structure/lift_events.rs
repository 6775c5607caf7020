//! ```text
//! automaton a:       event a_e;
//!   event e;     ->  automaton a:
//! ```

use ir::{ComponentId, Item, Model};
use source::Failed;

use super::common::{DEFINITIONS, Names, flat_name};
use super::self_references;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "lift-events",
    contract: include_str!("../../../../specs/passes/lift-events.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let root = model.root;
    let mut events = Vec::new();
    for &component in &model.all::<ComponentId>()[1..] {
        events.extend(model[component].declarations.extract_if(.., |item| matches!(item, Item::Event(_))));
    }
    let wanted: Vec<String> = events.iter().map(|&event| flat_name(model, event)).collect();
    let mut names = Names::in_scope(model, root);
    names.announce(wanted.iter().cloned());
    for (&event, wanted) in events.iter().zip(&wanted) {
        let name = names.claim(model, wanted, model.header(event).span, context);
        let header = model.header_mut(event);
        (header.name, header.owner) = (name, Some(root.into()));
        self_references::replace_in(model, event);
    }
    model[root].declarations.extend(events);
    Ok(())
}
