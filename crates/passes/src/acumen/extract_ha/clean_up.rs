//! The step that keeps of each mode's edges only what can happen there.

use rustc_hash::FxHashMap;
use source::Failed;

use super::Work;
use super::flatten::{Flow, Jump, Next, Update};
use super::logic::{Facts, Formula};
use super::modes::{Edge, Hybrid, Mode};

/// A mode that can be followed by more flows than this is left through the discrete mode, which keeps the size linear.
const MOST_DIRECT_EXITS: usize = 4;

/// Roughly the nodes of an edge, for the limit on size.
const EDGE_SIZE: u64 = 20;

pub fn clean_up(work: &mut Work, automaton: &mut Hybrid) -> Result<(), Failed> {
    for (index, mode) in automaton.modes.iter_mut().enumerate() {
        let flow = mode.flow().map(|flow| &automaton.flows[flow]);
        let mut facts = Facts::of(&mode.facts);
        let (entries, jumps) =
            (mode.edges.iter().filter(|it| it.is_entry()), mode.edges.iter().filter(|it| !it.is_entry()));
        let possible = jumps.filter(|edge| !facts.refutes(&edge.guard));
        let mut edges: Vec<Edge> = possible.map(|edge| adapt(work, index, mode, flow, edge)).collect();
        let exits = entries.filter(|edge| edge.target != index && facts.allows(&edge.guard)).cloned();
        let exits: Vec<Edge> = exits.take(if flow.is_some() { MOST_DIRECT_EXITS + 1 } else { usize::MAX }).collect();
        match flow {
            Some(flow) if exits.len() > MOST_DIRECT_EXITS => {
                edges.push(Edge::of(Jump::plain(flow.guard.not(), Next::Unknown, source::Span::NONE)));
            }
            _ => edges.extend(exits),
        }
        prune(work, mode, edges)?;
    }
    Ok(())
}

/// A jump as an edge out of the mode at `index`.
fn adapt(work: &mut Work, index: usize, mode: &Mode, flow: Option<&Flow>, edge: &Edge) -> Edge {
    let (jump, mut edge) = (&edge.jump, edge.clone());
    let keeps = |fact: &Formula| !jump.disturbs(fact) || Facts::of(&jump.outcome).implies(fact);
    if jump.next == Next::Unknown && mode.facts.conjuncts().iter().all(keeps) {
        edge.target = index;
    }
    // Leaving for the flow that applies is right whether or not the updates change anything.
    if edge.target != index && jump.next != Next::Unknown {
        edge.guard = jump.guard.clone();
    }
    let settled = flow.map_or(&[][..], |flow| &flow.settled);
    // The equations of a mode also apply in the step that leaves it, unless an assignment overrides them.
    for (variable, _) in settled.iter().filter(|it| jump.disturbs(&it.1) && !jump.affects.contains(&it.0)) {
        let value = work.model.reference(*variable, jump.span);
        edge.updates.push(Update { variable: *variable, value, is_equation: false, span: source::Span::NONE });
    }
    edge
}

/// Gives `mode` those of `edges` that its facts allow, with simpler guards. An entry that jumps always precede goes.
pub fn prune(work: &mut Work, mode: &mut Mode, edges: Vec<Edge>) -> Result<(), Failed> {
    let (mut facts, mut while_idle) = (Facts::of(&mode.facts), Facts::of(&mode.facts));
    let mut kept = Vec::new();
    for mut edge in edges {
        // Two assignments that change nothing still conflict.
        let is_suspect = !edge.jump.problems.is_empty() && facts.allows(&edge.jump.guard);
        if !is_suspect && !if edge.is_entry() { &mut while_idle } else { &mut facts }.allows(&edge.guard) {
            continue;
        }
        work.spend(EDGE_SIZE + (edge.guard.size() + edge.updates.len()) as u64)?;
        edge.guard = facts.simplify(&edge.guard);
        if !edge.is_entry() {
            while_idle.assume(&edge.guard.not());
        }
        kept.push(edge);
    }
    let no_entry = Formula::all(kept.iter().filter(|edge| edge.is_entry()).map(|edge| edge.guard.not()));
    mode.is_transient |= !while_idle.allows(&no_entry);
    mode.edges = kept.into();
    Ok(())
}

/// Makes one edge of those that differ only in their guards.
pub fn merge_edges(work: &mut Work, automaton: &mut Hybrid) {
    for mode in &mut automaton.modes {
        mode.edges = merge_alike(work, &mode.facts, mode.edges.to_vec()).into();
    }
}

fn merge_alike(work: &mut Work, facts: &Formula, edges: Vec<Edge>) -> Vec<Edge> {
    let (mut groups, mut positions) = (Vec::<Vec<Edge>>::new(), FxHashMap::default());
    for (index, edge) in edges.into_iter().enumerate() {
        let updates: Vec<_> =
            edge.updates.iter().map(|it| (it.variable, work.logic.terms.of(work.model, it.value))).collect();
        // Merging reorders the parts of guards, which is not safe if one of them can fail.
        let stays_apart = edge.guard.has_atom(&|atom| atom.is_partial).then_some(index);
        let position = *positions.entry((edge.target, updates, stays_apart)).or_insert(groups.len());
        match groups.get_mut(position) {
            Some(group) => group.push(edge),
            None => groups.push(vec![edge]),
        }
    }
    let merge = |mut group: Vec<Edge>| {
        let mut others: Vec<Facts> = group[1..].iter().map(|edge| Facts::of(&edge.guard)).collect();
        let shared = group[0].guard.filter(|part| others.iter_mut().all(|other| other.implies(part)));
        let either = Formula::any(group.iter().map(|edge| edge.guard.clone()));
        let guard = if others.is_empty() { either } else { Facts::of(facts).simplify(&shared.and(&either)) };
        Edge { guard, ..group.swap_remove(0) }
    };
    groups.into_iter().map(merge).collect()
}
