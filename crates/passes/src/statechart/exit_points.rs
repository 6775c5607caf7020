//! Lets each region wait in a state of its own for an exit point, and the composite state leave once all do.
//!
//! ```text
//! state Work { exit point done; region a { A -> done }; region b { B -> done } }    done -> Rest
//! ```
//! becomes
//! ```text
//! state Work { region a { A -> done }; region b { B -> done } }    Work -> Rest when a.done and b.done
//! ```

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Failed};

use super::build::{Members, holder, initial_state, points, regions};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "delegate-exit-points",
    contract: include_str!("../../../../specs/passes/delegate-exit-points.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas, Construct::Deadlines],
    removes: &[Construct::ExitPoints],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut members = Members::default();
    // Inner states come first, so that a chain of points has become a transition of a state when its end is reached.
    for state in model.all::<LocationId>().into_iter().rev() {
        let exits = points(model, state, StateKind::ExitPoint);
        if !exits.is_empty() {
            warn_about_deadlocks(model, state, &exits, context.diagnostics);
            delegate(model, &mut members, state, &exits);
        }
    }
    Ok(())
}

fn delegate(model: &mut Model, members: &mut Members, state: LocationId, exits: &[LocationId]) {
    let regions = regions(model, state);
    let mut steps: FxHashMap<LocationId, Vec<LocationId>> = exits.iter().map(|&exit| (exit, Vec::new())).collect();
    for &region in &regions {
        for (exit, step) in add_steps(model, members, region, |target| steps.contains_key(&target)) {
            steps.entry(exit).or_default().push(step);
        }
    }
    let mut edges = Vec::new();
    for &exit in exits {
        let span = model[exit].header.span;
        let all_wait: Vec<ExprId> = match &steps[&exit] {
            steps if steps.len() == regions.len() => steps.iter().map(|&step| model.reference(step, span)).collect(),
            _ => vec![model.bool(false, span)],
        };
        for mut edge in std::mem::take(&mut model[exit].edges) {
            edge.guards.splice(0..0, all_wait.iter().copied());
            edges.push(edge);
        }
    }
    model[state].edges.splice(0..0, edges);
    model[state].state.points.retain(|point| !steps.contains_key(point));
}

/// Points the region's transitions to exit points at new states, and returns each point with its state.
fn add_steps(
    model: &mut Model,
    members: &mut Members,
    region: ComponentId,
    is_exit: impl Fn(LocationId) -> bool,
) -> FxHashMap<LocationId, LocationId> {
    let mut steps = FxHashMap::default();
    for source in model[region].locations().to_vec() {
        for index in 0..model[source].edges.len() {
            let Some(exit) = model[source].edges[index].target.filter(|&target| is_exit(target)) else { continue };
            let step = *steps.entry(exit).or_insert_with(|| {
                let name = model.name(exit).to_owned();
                let step = members.state(model, region, &name, &name, model[exit].header.span);
                model[step].header.comment = model[exit].header.comment;
                step
            });
            model[source].edges[index].target = Some(step);
        }
    }
    steps
}

fn warn_about_deadlocks(model: &Model, state: LocationId, exits: &[LocationId], diagnostics: &mut Diagnostics) {
    let entered = points(model, state, StateKind::EntryPoint).into_iter().flat_map(|point| &model[point].edges);
    let starts = regions(model, state).into_iter().filter_map(|region| initial_state(model, region));
    let reached = reach(model, state, starts.chain(entered.filter_map(|edge| edge.target)).collect());
    let regions = regions(model, state);
    let reaches = |region: ComponentId, exit: LocationId| reached.contains(&(region, exit));

    for &exit in exits {
        let Some(&stuck) = regions.iter().find(|&&region| !reaches(region, exit)) else { continue };
        let (region, point, state) = (model.name(stuck), model.name(exit), model.name(state));
        let message = format!("region `{region}` never reaches exit point `{point}`, so `{state}` is never left there");
        let warning = Diagnostic::warning(model[exit].header.span, message);
        diagnostics.push(warning.with_hint("a state is left once all its regions wait at the same exit point"));
    }
    let choices = regions.iter().flat_map(|&region| exits.iter().map(move |&exit| (region, exit)));
    let choices: Vec<_> = choices.filter(|&(region, exit)| reaches(region, exit)).collect();
    // If any two choices conflict, then one of those of the first region does.
    let mut first_region = choices.iter().take_while(|(region, _)| *region == choices[0].0).take(2);
    let conflict = first_region.find_map(|&(a, p)| Some(((a, p), *choices.iter().find(|&&(b, q)| a != b && p != q)?)));
    if let Some(((a, p), (b, q))) = conflict {
        let message =
            format!("the regions of `{}` can choose different exit points, which deadlocks", model.name(state));
        let label = |region, exit| format!("region `{}` can wait at `{}`", model.name(region), model.name(exit));
        let warning = Diagnostic::warning(model[state].header.span, message)
            .with_related(model[p].header.span, label(a, p))
            .with_related(model[q].header.span, label(b, q));
        diagnostics.push(warning.with_hint("let the regions agree through a channel or a variable, or keep one point"));
    }
}

/// The exit points of `state` that each region can get to from `pending`, whatever the guards.
fn reach(model: &Model, state: LocationId, mut pending: Vec<LocationId>) -> FxHashSet<(ComponentId, LocationId)> {
    let (mut reached, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some(next) = pending.pop() {
        let source = holder(model, next).unwrap_or(next);
        if !seen.insert(source) {
            continue;
        }
        for target in model[source].edges.iter().filter_map(|edge| edge.target) {
            if holder(model, target) == Some(state) {
                reached.insert((model.component_of(source), target));
            } else {
                pending.push(target);
            }
        }
    }
    reached
}
