//! The step that separates what discrete steps do from what holds while time passes.

use std::collections::BTreeMap;

use ir::*;
use petgraph::unionfind::UnionFind;
use source::Diagnostic;

use super::{Work, conditions, retain_actions};
use crate::acumen::reads;

pub struct Phases {
    /// Groups of rules of which none writes what another reads or writes. They can take their steps one after another.
    pub discrete: Vec<Vec<Rule>>,
    pub continuous: Vec<Rule>,
}

/// The discrete phase keeps every `match`, since it is the one to stop a run when no clause matches.
pub fn split(work: &mut Work, rules: &[Rule]) -> Phases {
    let roles = &work.roles;
    let discrete = retain_actions(rules, true, &mut |rule| match rule.kind {
        RuleKind::Assign { variable, .. } if roles.overwritten.contains(&variable) => {
            let name = work.model.name(variable);
            let warning = Diagnostic::warning(
                rule.span,
                format!("this assignment is left out: nothing reads it before the equation of `{name}` takes over"),
            );
            work.context
                .diagnostics
                .push(warning.with_hint("assign to a variable that is integrated, or that has no equation"));
            false
        }
        RuleKind::Equation { variable, .. } => roles.latched.contains(&variable),
        _ => matches!(rule.kind, RuleKind::Assign { .. }),
    });
    let continuous = retain_actions(rules, false, &mut |rule| match rule.kind {
        RuleKind::Equation { variable, .. } => {
            roles.flowing.contains(&variable) && !roles.common_values.contains_key(&variable)
        }
        _ => matches!(rule.kind, RuleKind::Claim(_)),
    });
    Phases { discrete: independent_groups(work, discrete), continuous }
}

fn independent_groups(work: &Work, rules: Vec<Rule>) -> Vec<Vec<Rule>> {
    let model = &*work.model;
    let mut written = Vec::new();
    let mut touched = vec![Vec::new(); rules.len()];
    for (rule, touched) in rules.iter().zip(&mut touched) {
        each_rule(std::slice::from_ref(rule), &mut |rule| {
            touched.extend(conditions(rule).into_iter().flat_map(|condition| reads(model, condition)));
            if let RuleKind::Assign { variable, value } | RuleKind::Equation { variable, value } = rule.kind {
                touched.extend(reads(model, value).chain([variable]));
                written.push(variable);
            }
        });
    }
    let changing = work.roles.affected_by(written);
    // The rules are numbered first, and the variables after them.
    let node = |variable: VariableId| rules.len() + variable.into_raw().into_u32() as usize;
    let mut sets = UnionFind::new(rules.len() + model.variables.len());
    let common = work.roles.common.iter().map(|it| (node(it.variable), reads(model, it.value).collect()));
    for (user, variables) in touched.into_iter().enumerate().chain(common) {
        for variable in variables.into_iter().filter(|variable| changing.contains(variable)) {
            sets.union(user, node(variable));
        }
    }
    let mut positions = BTreeMap::new();
    let mut groups = Vec::new();
    for (index, rule) in rules.into_iter().enumerate() {
        let position = *positions.entry(sets.find_mut(index)).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(rule);
    }
    groups
}
