//! Passes that only take something out.
//!
//! ```text
//! @doc("Counts parts.")
//! disc int n;              ->   disc int n;
//! print n;
//! ```

use ir::{ComponentId, IoKind, Item, Model};
use rustc_hash::FxHashSet;
use source::Failed;

use super::common::DEFINITIONS;
use crate::{Context, Pass, Reach};

pub const ANNOTATIONS: Pass = Pass {
    name: "remove-annos",
    contract: include_str!("../../../../specs/passes/remove-annos.md"),
    refuses: &[],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::InFile,
    run: remove_annotations,
};

pub const IO: Pass = Pass {
    name: "remove-io-decls",
    contract: include_str!("../../../../specs/passes/remove-io-decls.md"),
    refuses: &[],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, _| remove_io(model, |_| true),
};

pub const SVG: Pass = Pass {
    name: "remove-cif-svg-decls",
    contract: include_str!("../../../../specs/passes/remove-cif-svg-decls.md"),
    refuses: &[],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, _| remove_io(model, IoKind::is_svg),
};

pub const PRINT: Pass = Pass {
    name: "remove-print-decls",
    contract: include_str!("../../../../specs/passes/remove-print-decls.md"),
    refuses: &[],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, _| remove_io(model, |kind| !kind.is_svg()),
};

/// ESCET drops positions to save memory. Here they cost little, and messages need them.
pub const POSITIONS: Pass = Pass {
    name: "remove-pos-info",
    contract: include_str!("../../../../specs/passes/remove-pos-info.md"),
    refuses: &[],
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::InFile,
    run: |_, _| Ok(()),
};

pub const UNUSED_EVENTS: Pass = Pass {
    name: "remove-unused-events",
    contract: include_str!("../../../../specs/passes/remove-unused-events.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: remove_unused_events,
};

fn remove_annotations(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    for item in model.items_in(model.root) {
        model.header_mut(item).annotations = Box::default();
        model.invariants_mut(item).into_iter().flatten().for_each(|invariant| invariant.annotations = Box::default());
        if let Item::Location(id) = item {
            model[id].edges.iter_mut().for_each(|edge| edge.annotations = Box::default());
        }
    }
    Ok(())
}

fn remove_io(model: &mut Model, is_removed: fn(&IoKind) -> bool) -> Result<(), Failed> {
    for component in model.all::<ComponentId>() {
        model[component].io.retain(|declaration| !is_removed(&declaration.kind));
    }
    Ok(())
}

fn remove_unused_events(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let mut used = FxHashSet::default();
    for item in model.items_in(model.root) {
        model.uses(item).each_expr(&mut |root| used.extend(model.subexprs(root).filter_map(|it| model.referent(it))));
    }
    for component in model.all::<ComponentId>() {
        model[component].declarations.retain(|item| !matches!(item, Item::Event(_)) || used.contains(item));
    }
    Ok(())
}
