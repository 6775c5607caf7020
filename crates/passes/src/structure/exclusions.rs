//! ```text
//! requirement invariant e needs x < 10;        requirement automaton RequirementStateEvtExcls:
//! requirement invariant x = 0 disables e;  ->    location:
//!                                                  initial;
//!                                                  marked;
//!                                                  edge e when x < 10, not(x = 0);
//!                                              end
//! ```

use indexmap::IndexMap;
use ir::{
    Automaton, BinaryOp, Communication, ComponentId, ComponentKind, Edge, EdgeEvent, EventId, ExprId, ExprKind,
    Invariant, InvariantKind, Item, Model, Supervisory, Type,
};
use rustc_hash::FxBuildHasher;
use source::{Diagnostic, Failed};

use super::common::{DEFINITIONS, Events, Names, add_only_location, alphabet, edges, event_of, events_on};
use super::self_references;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-state-evt-excl-invs",
    contract: include_str!("../../../../specs/passes/elim-state-evt-excl-invs.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

/// An invariant, as a guard for its event.
struct Exclusion {
    event: EventId,
    reference: ExprId,
    guard: ExprId,
    invariant: Invariant,
}

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut possible = Events::default();
    for automaton in model.automata() {
        possible.extend(alphabet(model, automaton));
        possible.extend(edges(model, automaton).flat_map(|edge| events_on(model, edge)).map(|(event, _)| event));
    }
    for group in
        model.all::<ComponentId>().into_iter().filter(|&id| model[id].automaton().is_none()).collect::<Vec<_>>()
    {
        let automata = model[group].children.iter().copied().filter(|&child| model[child].automaton().is_some());
        let holders: Vec<ComponentId> = std::iter::once(group).chain(automata).collect();
        let taken: Vec<_> = holders.iter().map(|&holder| take_exclusions(model, holder, &possible, context)).collect();
        let mut names = Names::in_scope(model, group);
        for (holder, exclusions) in holders.into_iter().zip(taken) {
            let prefix = if holder == group { String::new() } else { model.name(holder).to_owned() };
            for (wanted, members) in partitions(model, &prefix, &exclusions) {
                let name = names.claim(model, &wanted, members[0].invariant.span, context);
                let automaton = add_automaton(model, group, name, &members);
                if context.options.as_escet {
                    capture_self_references(model, automaton, context);
                } else {
                    self_references::replace_in(model, automaton);
                }
            }
        }
    }
    Ok(())
}

fn take_exclusions(model: &mut Model, holder: ComponentId, possible: &Events, context: &mut Context) -> Vec<Exclusion> {
    let locations = model[holder].locations().to_vec();
    let mut exclusions = Vec::new();
    for item in std::iter::once(holder.into()).chain(locations.iter().map(|&location| Item::from(location))) {
        let all = model.invariants_mut(item).into_iter();
        let taken: Vec<_> = all.flat_map(|all| all.extract_if(.., |it| it.kind.event().is_some())).collect();
        let condition = Some(item).filter(|&item| item != holder.into() && locations.len() > 1);
        exclusions.extend(taken.into_iter().filter_map(|invariant| exclusion(model, invariant, condition)));
    }
    // A new automaton would bring the event into the alphabet, and so make it possible.
    for impossible in exclusions.extract_if(.., |exclusion| !possible.contains(&exclusion.event)) {
        let message = format!(
            "no automaton has the event `{}`, so this invariant is dropped",
            model.qualified_name(impossible.event)
        );
        context.diagnostics.push(Diagnostic::warning(impossible.invariant.span, message));
    }
    exclusions
}

/// The invariant applies only in `location`, if that is given.
fn exclusion(model: &mut Model, invariant: Invariant, location: Option<Item>) -> Option<Exclusion> {
    let (reference, mut guard) = match invariant.kind {
        InvariantKind::Needs(event) => (event, invariant.predicate),
        InvariantKind::Disables(event) => (event, model.not(invariant.predicate)),
        InvariantKind::State | InvariantKind::Obligation | InvariantKind::Claim => return None,
    };
    if let Some(location) = location {
        let is_active = model.reference(location, invariant.span);
        guard = model.predicate(BinaryOp::Implies, is_active, guard);
    }
    Some(Exclusion { event: event_of(model, reference)?, reference, guard, invariant })
}

/// The name and the members of each automaton: one per named invariant, then one per kind, as the kinds first occur.
fn partitions<'a>(model: &Model, prefix: &str, exclusions: &'a [Exclusion]) -> Vec<(String, Vec<&'a Exclusion>)> {
    let mut named = Vec::new();
    let mut by_kind = IndexMap::<String, Vec<&Exclusion>, FxBuildHasher>::default();
    for exclusion in exclusions {
        if let Some(name) = exclusion.invariant.name {
            named.push((format!("{prefix}{}", &model[name]), vec![exclusion]));
            continue;
        }
        let kind = match exclusion.invariant.supervisory {
            None => "",
            Some(Supervisory::Plant) => "Plant",
            Some(Supervisory::Requirement) => "Requirement",
            Some(Supervisory::Supervisor) => "Supervisor",
        };
        by_kind.entry(format!("{prefix}{kind}StateEvtExcls")).or_default().push(exclusion);
    }
    named.into_iter().chain(by_kind).collect()
}

fn add_automaton(model: &mut Model, group: ComponentId, name: ir::Symbol, members: &[&Exclusion]) -> ComponentId {
    let Invariant { supervisory, span, .. } = members[0].invariant;
    let kind = ComponentKind::Automaton(Automaton { supervisory, ..Automaton::default() });
    let automaton = model.add_component(group, name, kind, span);
    if members[0].invariant.name.is_some() {
        model[automaton].header.annotations.clone_from(&members[0].invariant.annotations);
    }
    let mut edges = IndexMap::<EventId, Edge, FxBuildHasher>::default();
    for member in members {
        let span = member.invariant.span;
        let event = EdgeEvent { event: Some(member.reference), communication: Communication::Synchronise, span };
        let edge = edges.entry(member.event).or_insert_with(|| Edge { events: vec![event], span, ..Edge::default() });
        edge.guards.push(member.guard);
    }
    let nameless = model.intern("");
    add_only_location(model, automaton, nameless, edges.into_values().collect());
    automaton
}

/// Leaves each `self` that has moved into `automaton` as it is written, so that it now means that one.
fn capture_self_references(model: &mut Model, automaton: ComponentId, context: &mut Context) {
    model.rewrite_in(automaton, &mut |model, expr| {
        if model[expr].kind != ExprKind::SelfAutomaton {
            return expr;
        }
        let (name, span) = (model.name(automaton), model[expr].span);
        let message =
            format!("this `self` moves into `{name}` and then means that automaton, so the result is wrong or invalid");
        context.diagnostics.push(Diagnostic::warning(span, message).with_hint("run `elim-self` first"));
        let ty = model.intern_type(Type::Component(automaton));
        model.expr(ExprKind::SelfAutomaton, ty, span)
    });
}
