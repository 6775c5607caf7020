//! Gives each region of a state with entry points a delegation state, which branches on the point that was taken.
//!
//! ```text
//! Idle -> resume    state Work { entry point resume; region a { initial A; resume -> B } }
//! ```
//! becomes
//! ```text
//! Idle -> Work / Work_via_resume := true
//! state Work { region a { initial DelegationState; DelegationState -> B when Work_via_resume; DelegationState -> A } }
//! ```
//!
//! A delegation state puts off the rest of its region's entry. Whatever has to follow that entry is put off as well.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::Failed;

use super::build::*;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "delegate-entry-points",
    contract: include_str!("../../../../specs/passes/delegate-entry-points.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas, Construct::Deadlines],
    removes: &[Construct::EntryPoints],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    for (_, chart) in statecharts(model) {
        let states = model.all_in::<LocationId>(chart);
        let mut delegator = Delegator::default();
        delegator.flag_points(model, &states);
        for &state in states.iter().rev() {
            delegator.delegate(model, state);
        }
        delegator.hold_back_receivers(model, chart, &states);
    }
    Ok(())
}

#[derive(Default)]
struct Delegator {
    members: Members,
    flags: FxHashMap<LocationId, VariableId>,
    delegation_states: Vec<LocationId>,
    /// States whose entry leaves a delegation state active.
    deferring: FxHashSet<LocationId>,
    /// States whose entry runs an action or raises a message.
    acting: FxHashSet<LocationId>,
}

impl Delegator {
    /// Makes each transition to a point set the point's flag and enter its state.
    fn flag_points(&mut self, model: &mut Model, states: &[LocationId]) {
        for &state in states {
            for point in points(model, state, StateKind::EntryPoint) {
                let (name, span) =
                    (format!("{}_via_{}", model.name(state), model.name(point)), model[point].header.span);
                let flag = self.members.variable(model, model.component_of(state), &name, TypeId::BOOL, span);
                model[flag].header.comment = model[point].header.comment;
                let clear = assign_bool(model, flag, false, span);
                model[state].state.exit.action.push(clear);
                self.flags.insert(point, flag);
            }
        }
        for &source in states {
            for index in 0..model[source].edges.len() {
                let Edge { target: Some(point), span, .. } = model[source].edges[index] else { continue };
                let Some(&flag) = self.flags.get(&point) else { continue };
                let (set, state) = (assign_bool(model, flag, true, span), holder(model, point));
                let edge = &mut model[source].edges[index];
                edge.transition.effect.action.push(set);
                edge.target = state;
            }
        }
    }

    /// The states inside `state` have been handled.
    fn delegate(&mut self, model: &mut Model, state: LocationId) {
        let entries = points(model, state, StateKind::EntryPoint);
        let mut branches = self.take_branches(model, &entries);
        let State { entry, periodic, .. } = &*model[state].state;
        let (mut acts, mut defers) = (!entry.action.is_empty() || periodic.is_some(), false);
        for region in regions(model, state) {
            let initial = initial_state(model, region);
            let region_acts = initial.is_some_and(|initial| self.acting.contains(&initial));
            if !entries.is_empty() || (defers && region_acts) {
                self.add_delegation_state(model, region, branches.remove(&region).unwrap_or_default());
            }
            acts |= region_acts || !entries.is_empty();
            defers |= !entries.is_empty() || initial.is_some_and(|initial| self.deferring.contains(&initial));
        }
        self.acting.extend(acts.then_some(state));
        self.deferring.extend(defers.then_some(state));
        if !entries.is_empty() {
            model[state].state.points.retain(|point| !self.flags.contains_key(point));
        }
    }

    /// The transitions out of the points by region, each with its point's flag as its only condition.
    fn take_branches(&self, model: &mut Model, entries: &[LocationId]) -> FxHashMap<ComponentId, Vec<Edge>> {
        let mut branches: FxHashMap<ComponentId, Vec<Edge>> = FxHashMap::default();
        for &point in entries {
            for edge in std::mem::take(&mut model[point].edges) {
                let Transition { effect, raise, comment, .. } = (*edge.transition).clone();
                let branch = Edge {
                    guards: vec![model.reference(self.flags[&point], edge.span)],
                    transition: Transition { effect, raise, comment, ..Transition::default() }.into(),
                    ..transition(edge.target, edge.span)
                };
                branches.entry(region_of(model, point, &edge)).or_default().push(branch);
            }
        }
        branches
    }

    fn add_delegation_state(&mut self, model: &mut Model, region: ComponentId, mut branches: Vec<Edge>) {
        let span = model[region].header.span;
        let initial = initial_state(model, region);
        let initial = initial.unwrap_or_else(|| self.members.state(model, region, "NotEntered", "", span));
        branches.push(transition(Some(initial), span));
        for state in model[region].locations().to_vec() {
            model[state].initials.clear();
        }
        let delegation = self.add_transient(model, region, "DelegationState", branches);
        model[delegation].initials = vec![model.bool(true, span)].into();
        self.delegation_states.push(delegation);
    }

    fn add_transient(&mut self, model: &mut Model, region: ComponentId, name: &str, edges: Vec<Edge>) -> LocationId {
        let state = self.members.state(model, region, name, name, edges[0].span);
        model[state].state.kind = StateKind::Transient;
        model[state].edges = edges.into();
        state
    }

    /// The receiver of a pair enters its target after the sender has, so it waits while delegation states are active.
    fn hold_back_receivers(&mut self, model: &mut Model, chart: ComponentId, states: &[LocationId]) {
        let on_channels = |sends: bool, targets: &FxHashSet<LocationId>| {
            let edges = states.iter().flat_map(|&id| model[id].edges.iter().enumerate().map(move |edge| (id, edge)));
            let on_channel = edges.filter_map(|(source, (index, edge))| {
                let sync = edge.transition.synchronisation.as_ref().filter(|sync| sync.sends == sends)?;
                edge.target
                    .filter(|target| targets.contains(target))
                    .map(|target| (sync.channel, source, index, target))
            });
            on_channel.collect::<Vec<_>>()
        };
        let slow: FxHashSet<EventId> = on_channels(true, &self.deferring).iter().map(|sender| sender.0).collect();
        let mut receivers = on_channels(false, &self.acting);
        receivers.retain(|receiver| slow.contains(&receiver.0));
        if receivers.is_empty() {
            return;
        }
        let counter = self.count_delegation_states(model, chart);
        for (_, source, index, target) in receivers {
            let (name, span) = (format!("before_{}", model.name(target)), model[source].edges[index].span);
            let guards = vec![compare(model, counter, BinaryOp::Equal, 0, span)];
            let enter = Edge { guards, ..transition(Some(target), span) };
            let held = self.add_transient(model, model.component_of(target), &name, vec![enter]);
            model[source].edges[index].target = Some(held);
        }
    }

    fn count_delegation_states(&mut self, model: &mut Model, chart: ComponentId) -> VariableId {
        let span = model[chart].header.span;
        let counter = self.members.variable(model, chart, "delegating", TypeId::INT, span);
        let [up, down] = [1, -1].map(|step| {
            let count = model.reference(counter, span);
            let count = offset(model, count, step);
            assign(model, counter, count)
        });
        for &state in &self.delegation_states {
            model[state].state.entry.action.push(up.clone());
            model[state].state.exit.action.push(down.clone());
        }
        counter
    }
}
