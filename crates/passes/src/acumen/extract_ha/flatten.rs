//! The step that joins the guards on the way to each list of actions.

use std::rc::Rc;

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, Span};

use super::Work;
use super::conflicts::{self, Referee};
use super::logic::{Facts, Formula};
use super::split::Phases;
use super::transform::{Tree, Trees};
use crate::acumen::Inliner;

pub struct Cases {
    /// Those of one group are adjacent, and their guards exclude each other.
    pub jumps: Vec<Jump>,
    /// Their guards exclude each other.
    pub flows: Vec<Flow>,
}

#[derive(Clone)]
pub struct Jump {
    pub group: usize,
    pub guard: Formula,
    /// When the updates change anything. An assignment that stays active does not keep time from passing.
    pub changes: Formula,
    pub updates: Vec<Update>,
    /// The variables that can differ after it.
    pub affects: FxHashSet<VariableId>,
    /// What holds after it.
    pub outcome: Formula,
    pub next: Next,
    /// Whether another jump is sure to follow, though it is not known which.
    pub is_flagged: bool,
    /// What to tell the user if the jump ends up in a mode that can be reached.
    pub problems: Vec<Diagnostic>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Next {
    Unknown,
    Flow(usize),
    /// No clause of a `match` matches.
    Stop,
}

#[derive(Clone, Copy)]
pub struct Update {
    pub variable: VariableId,
    pub value: ExprId,
    /// Whether it stands for the equation of a latched variable.
    pub is_equation: bool,
    pub span: Span,
}

pub struct Flow {
    pub guard: Formula,
    /// Equations and claims.
    pub rules: Rc<[Rule]>,
    /// For each equation of a latched variable, the condition that it is satisfied. Only then can the flow be entered.
    pub settled: Vec<(VariableId, Formula)>,
    pub problems: Vec<Diagnostic>,
}

impl Flow {
    pub fn entry(&self) -> Formula {
        Formula::all(std::iter::once(&self.guard).chain(self.settled.iter().map(|(_, it)| it)).cloned())
    }

    pub fn has_equations(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Equation { .. }))
    }
}

pub fn flatten(work: &mut Work, phases: &Phases, trees: &Trees) -> Result<Cases, Failed> {
    let mut cases = Cases { jumps: Vec::new(), flows: Vec::new() };
    for (group, tree) in trees.discrete.iter().enumerate() {
        let mut referee = Referee::new(&phases.discrete[group]);
        let mut jumps = Vec::new();
        for (guard, actions) in leaves(work, tree)?.into_iter().filter(|(_, actions)| !actions.is_empty()) {
            jumps.push(jump(work, &mut referee, group, guard, actions)?);
        }
        jumps.retain(|jump| jump.changes.as_constant() != Some(false) || !jump.problems.is_empty());
        let is_kept = |jump: &&Jump| jump.problems.is_empty() || conflicts::may_arise(work, &jump.guard, &jumps);
        cases.jumps.extend(jumps.iter().filter(is_kept).cloned());
    }
    let mut referee = Referee::new(&phases.continuous);
    for (guard, actions) in leaves(work, &trees.continuous)? {
        if no_match(actions).is_none() {
            cases.flows.push(flow(work, &mut referee, guard, actions)?);
        }
    }
    Ok(cases)
}

fn leaves<'t>(work: &mut Work, tree: &'t Tree) -> Result<Vec<(Formula, &'t [Rule])>, Failed> {
    let (mut leaves, mut pending) = (Vec::new(), vec![(Formula::constant(true), tree)]);
    while let Some((guard, tree)) = pending.pop() {
        work.spend(guard.size() as u64)?;
        match tree {
            Tree::Actions(actions) => leaves.push((Facts::default().simplify(&guard), &actions[..])),
            Tree::Fork(branches) => pending.extend(branches.iter().rev().map(|(own, tree)| (guard.and(own), tree))),
        }
    }
    Ok(leaves)
}

fn no_match(actions: &[Rule]) -> Option<Span> {
    if let RuleKind::Switch { .. } = actions.last()?.kind { Some(actions.last()?.span) } else { None }
}

fn flow(work: &mut Work, referee: &mut Referee, guard: Formula, actions: &[Rule]) -> Result<Flow, Failed> {
    let (rules, problems) = referee.resolve(work, actions);
    let equations = writes(&rules, true).filter(|it| work.roles.latched.contains(&it.variable)).collect::<Vec<_>>();
    let settled = settled(work, &equations)?;
    Ok(Flow { guard, rules: rules.into(), settled, problems })
}

fn jump(
    work: &mut Work,
    referee: &mut Referee,
    group: usize,
    guard: Formula,
    actions: &[Rule],
) -> Result<Jump, Failed> {
    let mut jump = Jump::plain(guard, Next::Unknown, actions[0].span);
    jump.group = group;
    if let Some(span) = no_match(actions) {
        return Ok(Jump { next: Next::Stop, problems: vec![conflicts::no_match(span)], span, ..jump });
    }
    let (rules, problems) = referee.resolve(work, actions);
    (jump.updates, jump.problems) = (writes(&rules, false).collect(), problems);
    let assigned: FxHashMap<VariableId, Span> = jump.updates.iter().map(|it| (it.variable, it.span)).collect();
    let (overridden, equations): (Vec<_>, Vec<_>) =
        writes(&rules, true).partition(|it| assigned.contains_key(&it.variable));

    let mut established: Vec<Formula> = settled(work, &equations)?.into_iter().map(|(_, it)| it).collect();
    let mut after = step(&jump.updates, &equations);
    for equation in &equations {
        jump.updates.push(Update { value: value_after(work, &mut after, equation.value)?, ..*equation });
    }
    let mut differences = Vec::new();
    for update in &jump.updates {
        let is_same = work.logic.equals(work.model, update.variable, update.value);
        differences.push(is_same.not());
        established.extend(work.logic.terms.value(work.model, update.value).map(|_| is_same));
    }
    let mut facts = Facts::of(&jump.guard);
    jump.changes = facts.simplify(&Formula::any(differences));
    for equation in overridden {
        let is_defied = work.logic.equals(work.model, equation.variable, equation.value).not();
        if facts.allows(&jump.changes.not().and(&is_defied)) {
            jump.problems.push(conflicts::lasting_override(work.model, equation, assigned[&equation.variable]));
        }
    }
    jump.affects = work.roles.affected_by(jump.updates.iter().map(|update| update.variable));
    jump.outcome = jump.unaffected(&jump.guard).and(&Formula::all(established));
    Ok(jump)
}

impl Jump {
    /// A jump without updates.
    pub fn plain(guard: Formula, next: Next, span: Span) -> Jump {
        let (updates, affects, problems) = Default::default();
        let (changes, outcome) = (Formula::constant(true), guard.clone());
        Jump { group: usize::MAX, guard, changes, updates, affects, outcome, next, is_flagged: false, problems, span }
    }

    pub fn enabled(&self) -> Formula {
        self.guard.and(&self.changes)
    }

    pub fn disturbs(&self, formula: &Formula) -> bool {
        formula.reads_any(|variable| self.affects.contains(&variable))
    }

    /// The part of `before` that still holds after the jump.
    pub fn unaffected(&self, before: &Formula) -> Formula {
        before.filter(|part| !self.disturbs(part))
    }
}

fn writes(rules: &[Rule], is_equation: bool) -> impl Iterator<Item = Update> + '_ {
    rules.iter().filter_map(move |rule| match (&rule.kind, is_equation) {
        (&RuleKind::Equation { variable, value }, true) | (&RuleKind::Assign { variable, value }, false) => {
            Some(Update { variable, value, is_equation, span: rule.span })
        }
        _ => None,
    })
}

fn settled(work: &mut Work, equations: &[Update]) -> Result<Vec<(VariableId, Formula)>, Failed> {
    let mut after = step(&[], equations);
    let settled = |equation: &Update| {
        let value = value_after(work, &mut after, equation.value)?;
        Ok((equation.variable, work.logic.equals(work.model, equation.variable, value)))
    };
    equations.iter().map(settled).collect()
}

/// The value of `expr` after a step in which `after` applies, in terms of the state before it.
fn value_after(work: &mut Work, after: &mut Inliner, expr: ExprId) -> Result<ExprId, Failed> {
    let value = after.value(work.model, &work.roles.common_values, expr);
    let size = work.logic.terms.size(work.model, value);
    work.spend(size).map(|()| value)
}

/// Assignments read the state before a step, and equations the state after it.
pub fn step(assignments: &[Update], equations: &[Update]) -> Inliner {
    let by_variable = |updates: &[Update]| updates.iter().map(|it| (it.variable, it.value)).collect();
    Inliner { known: by_variable(assignments), pending: by_variable(equations) }
}
