//! The location of an automaton, and how its edges change it and the variables.

use ir::VariableId;
use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::edges::{self, NamedEdge};
use super::names::Key;
use super::updates::values_after;
use super::variables::Jumping;
use super::view::View;
use super::{indexes, roles};
use crate::plain::output::dotted;
use crate::translate::trace;
use crate::tree::{Equation, Expr, name};

/// Returns the conditions under which no time may pass.
pub fn declare(draft: &mut Draft, jumping: &FxHashMap<VariableId, Jumping>) -> Vec<Expr> {
    let (here, mut urgent) = (draft.here, Vec::new());
    let (model, locations) = (here.model, here.model[here.id].locations());
    let edges = edges::declare(draft, &mut urgent);
    urgent.extend(locations.iter().filter(|&&id| model[id].urgent).map(|&id| here.is_at(id)));
    let moves = locations.len() > 1 && !edges.is_empty();
    declare_location(draft, moves);

    let choices = roles::offer(draft, &edges);
    if !edges.is_empty() {
        edges::declare_taken(draft, &edges, choices);
        update(draft, &edges, moves, jumping);
        indexes::check(draft, &edges);
    }
    urgent
}

fn declare_location(draft: &mut Draft, moves: bool) {
    let (model, facts, id) = (draft.here.model, draft.here.facts, draft.here.id);
    let (Some(own), Some(initial)) = (facts.names.of(Key::Location(id)), facts.initial.location(id)) else { return };
    let location = facts.names.type_of(draft.translator, Key::Location(id)).declare(own);
    let initial = facts.names.literal(model, initial);
    let location = if moves { location.starting_at(initial) } else { location.bound_to(initial) };
    draft.class.declare(location.annotated(trace::column(model, id, &dotted(draft.path, own))));
}

/// Each variable gets its next value while the scheduler plans, and takes it when the scheduler acts.
fn update(draft: &mut Draft, edges: &[NamedEdge], moves: bool, jumping: &FxHashMap<VariableId, Jumping>) {
    let (here, translator) = (draft.here, &mut *draft.translator);
    let (model, names) = (here.model, &here.facts.names);
    let mut cases: FxHashMap<Key, Vec<(Expr, Expr)>> = FxHashMap::default();
    for named in edges {
        let (view, is_taken) = (View { here, is_update: true, receives: &named.receives }, named.is_taken());
        for (variable, value) in values_after(translator, &view, &named.edge.updates) {
            cases.entry(Key::Variable(variable)).or_default().push((is_taken.clone(), value));
        }
        if let Some(target) = named.edge.target.filter(|&target| target != named.source) {
            cases.entry(Key::Location(here.id)).or_default().push((is_taken, names.literal(model, target)));
        }
    }

    let (mut planning, mut acting) = (Vec::new(), Vec::new());
    let variables = model[here.id].variables().filter(|it| here.assigned.contains(it)).map(Key::Variable);
    for key in moves.then_some(Key::Location(here.id)).into_iter().chain(variables) {
        let next = names.type_of(translator, key).declare(here.claim(&format!("{}_next", here.name_of(key))));
        let (start, jumping) = match key {
            Key::Variable(variable) => (translator.default_of_variable(variable), jumping.get(&variable)),
            _ => (names.literal(model, model[here.id].locations()[0]), None),
        };
        planning
            .push(Equation::equal(next.expr(), Expr::choice(cases.remove(&key).unwrap_or_default(), here.refer(key))));
        match jumping {
            Some(jumping) => acting.extend(jumping.set(next.expr().pre())),
            None => acting.push(Equation::equal(here.refer(key), next.expr().pre())),
        }
        draft.class.hide(next.discrete().starting_at(start));
    }
    if !planning.is_empty() {
        draft.class.equations.push(Equation::When(name("scheduler.planning"), planning));
        draft.class.equations.push(Equation::When(name("scheduler.acting"), acting));
    }
}
