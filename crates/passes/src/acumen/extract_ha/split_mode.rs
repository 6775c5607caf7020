//! The step that makes the values of the user's mode variables part of the modes, so that the variables can go.
//!
//! It follows the edges from the initial state, so it also drops the modes that no run reaches.

use std::collections::BTreeSet;

use ir::{ExprId, VariableId};
use rustc_hash::FxHashMap;
use source::Failed;

use super::clean_up::prune;
use super::flatten::{Flow, Next};
use super::jumps::find_certain;
use super::logic::{Facts, Formula, Term};
use super::modes::{Edge, Hybrid, Mode, position};
use super::{MOST_MODES, Work};
use crate::acumen::initial_value;

type Values = Vec<(VariableId, ExprId)>;

/// If the variables that name modes make too many, only those that select flows are eliminated.
pub fn split_discrete_mode(work: &mut Work, automaton: &mut Hybrid) -> Result<(), Failed> {
    let mut selecting = BTreeSet::new();
    automaton.flows.iter().for_each(|flow| flow.guard.each_read(&mut |variable| selecting.extend([variable])));
    selecting.retain(|variable| work.roles.enumerated.contains(variable) && !work.roles.flowing.contains(variable));
    let mut all = &selecting | &work.roles.naming;
    for variables in [&mut selecting, &mut all] {
        variables.retain(|&variable| !work.roles.feeds_common_equation(variable));
    }
    let mut modes = explore(work, automaton, &all)?;
    if modes.is_none() && selecting != all {
        modes = explore(work, automaton, &selecting)?;
    }
    let Some(modes) = modes else {
        let factor = |&it: &VariableId| (work.model[it].header.span, "each of its values has its own modes".to_owned());
        let factors: Vec<_> = selecting.iter().map(factor).collect();
        return Err(work.too_many("modes: the values of its mode variables multiply", &factors, "split the model"));
    };
    (automaton.modes, automaton.initial) = (modes, 0);
    Ok(())
}

/// `None` if there are too many modes.
fn explore(work: &mut Work, whole: &Hybrid, variables: &BTreeSet<VariableId>) -> Result<Option<Vec<Mode>>, Failed> {
    let entries = whole.flows.iter().map(Flow::entry).collect();
    let mut explorer = Explorer { whole, entries, modes: Vec::new(), known: FxHashMap::default() };
    let values = variables.iter().map(|&variable| (variable, initial_value(work.model, variable))).collect();
    explorer.mode(work, whole.initial, values);
    let mut next = 0;
    while next < explorer.modes.len() {
        let edges = explorer.modes[next].edges.to_vec();
        prune(work, &mut explorer.modes[next], edges)?;
        let edges = explorer.modes[next].edges.to_vec();
        explorer.modes[next].edges = edges.into_iter().map(|edge| explorer.follow(work, next, edge)).collect();
        next += 1;
        if explorer.modes.iter().rev().filter(|mode| mode.flow().is_some()).nth(MOST_MODES).is_some()
            || next > 2 * MOST_MODES
        {
            return Ok(None);
        }
    }
    Ok(Some(explorer.modes))
}

struct Explorer<'a> {
    whole: &'a Hybrid,
    entries: Vec<Formula>,
    modes: Vec<Mode>,
    known: FxHashMap<(usize, Vec<Term>), usize>,
}

impl Explorer<'_> {
    /// The part of the mode at `original` in which the variables have `values`.
    fn mode(&mut self, work: &mut Work, original: usize, values: Values) -> usize {
        let Mode { kind, facts, edges, is_transient, .. } = &self.whole.modes[original];
        let values = if *kind == Next::Stop { Vec::new() } else { values };
        let terms = values.iter().map(|&(_, value)| work.logic.terms.of(work.model, value)).collect();
        *self.known.entry((original, terms)).or_insert_with(|| {
            let facts = facts.and(&pinned(work, &values));
            self.modes.push(Mode { kind: *kind, values, facts, edges: edges.clone(), is_transient: *is_transient });
            self.modes.len() - 1
        })
    }

    /// With the values known, an edge into the discrete mode may be able to pass it by.
    fn follow(&mut self, work: &mut Work, source: usize, mut edge: Edge) -> Edge {
        let Mode { values, facts, .. } = &self.modes[source];
        let mut values = values.clone();
        edge.updates.retain(|update| {
            let position = values.binary_search_by_key(&update.variable, |&(variable, _)| variable);
            position.map(|position| values[position].1 = update.value).is_err()
        });
        if edge.target == position(Next::Unknown) {
            let after = Formula::all([edge.jump.outcome.clone(), edge.jump.unaffected(facts), pinned(work, &values)]);
            let flow = find_certain(&mut Facts::of(&after), self.entries.iter());
            edge.target = position(flow.map_or(Next::Unknown, Next::Flow));
        }
        edge.target = self.mode(work, edge.target, values);
        if let Some(flow) = self.modes[source].flow().filter(|_| edge.target == source) {
            let has_equation = |variable| self.whole.flows[flow].settled.iter().any(|it| it.0 == variable);
            edge.updates.retain(|update| !(update.is_equation && has_equation(update.variable)));
        }
        edge
    }
}

fn pinned(work: &mut Work, values: &Values) -> Formula {
    Formula::all(values.iter().map(|&(variable, value)| work.logic.equals(work.model, variable, value)))
}
