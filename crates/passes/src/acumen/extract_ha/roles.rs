//! What each variable is to the extraction.
//!
//! Acumen applies equations in discrete steps too, after the guards are read, and a variable keeps its value while it
//! has none. Where a run can tell, the variable is *latched*: its equations also count as discrete assignments.

use std::collections::{BTreeMap, BTreeSet};

use ir::*;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions;
use super::logic::{Formula, Logic};
use super::start::Start;
use crate::acumen::{initial_value, reads, variable_at};

type Variables = FxHashSet<VariableId>;

#[derive(Default)]
pub struct Roles {
    /// The equations that hold at all times and that discrete steps read, each after those that it reads.
    pub common: Vec<Equation>,
    pub common_values: FxHashMap<VariableId, ExprId>,
    common_readers: FxHashMap<VariableId, Vec<VariableId>>,
    pub latched: Variables,
    /// Always defined by an equation and unseen by discrete steps, so that assigning to them does nothing.
    pub overwritten: Variables,
    /// What changes while time passes.
    pub flowing: Variables,
    /// Variables that only get constant values.
    pub enumerated: BTreeSet<VariableId>,
    /// The enumerated strings and subjects of a `match`: the user's names for modes.
    pub naming: BTreeSet<VariableId>,
    /// Whether the equations would have an algebraic loop if all were active.
    pub may_loop: bool,
}

/// Where the rules write and read each variable.
#[derive(Default)]
struct Usage {
    equations: BTreeMap<VariableId, Vec<ExprId>>,
    assignments: FxHashMap<VariableId, Vec<ExprId>>,
    unconditional: FxHashMap<VariableId, Equation>,
    always_defined: Variables,
    integrated: Variables,
    subjects: Variables,
    read_in_steps: Variables,
    read: Variables,
}

impl Roles {
    pub fn of(model: &mut Model, main: ComponentId, logic: &mut Logic, rules: &[Rule]) -> Roles {
        let usage = Usage::of(model, rules);
        let mut roles = Roles::default();
        for variable in model[main].variables().collect::<Vec<_>>() {
            roles.enumerate(model, logic, &usage, variable);
        }
        roles.flowing.extend(usage.equations.keys().chain(&usage.integrated).filter(|it| !roles.naming.contains(it)));
        roles.sort_equations(model, &usage, &Variables::default());
        let stale = roles.stale_at_start(model, rules);
        if !stale.is_empty() {
            roles.sort_equations(model, &usage, &stale);
        }
        for equation in &roles.common {
            roles.common_values.insert(equation.variable, equation.value);
            reads(model, equation.value)
                .for_each(|it| roles.common_readers.entry(it).or_default().push(equation.variable));
        }
        roles
    }

    /// `written` and the variables of the common equations that depend on them.
    pub fn affected_by(&self, written: impl IntoIterator<Item = VariableId>) -> Variables {
        closure(written, |variable| self.common_readers.get(&variable).cloned().unwrap_or_default())
    }

    pub fn feeds_common_equation(&self, variable: VariableId) -> bool {
        self.common_readers.contains_key(&variable)
    }

    /// Whether the passing of time can change the value of `formula`.
    pub fn moves(&self, formula: &Formula) -> bool {
        formula.has_atom(&|atom| atom.is_timed) || formula.reads_any(|variable| self.flowing.contains(&variable))
    }

    fn enumerate(&mut self, model: &mut Model, logic: &mut Logic, usage: &Usage, variable: VariableId) {
        let written = usage.equations.get(&variable).into_iter().chain(usage.assignments.get(&variable)).flatten();
        let values: Vec<ExprId> = written.copied().chain([initial_value(model, variable)]).collect();
        let has_primes = usage.integrated.contains(&variable) || model.acumen.primitives.contains_key(&variable);
        if has_primes || values.iter().any(|&value| logic.terms.value(model, value).is_none()) {
            return;
        }
        let names_modes = model[variable].ty == TypeId::STRING || usage.subjects.contains(&variable);
        if names_modes && usage.read_in_steps.contains(&variable) {
            self.naming.insert(variable);
        }
        if values.len() > 1 {
            logic.enumerate(model, variable, &values);
            self.enumerated.insert(variable);
        }
    }

    /// Tells the common equations and the latched variables from those that only matter while time passes.
    fn sort_equations(&mut self, model: &Model, usage: &Usage, stale: &Variables) {
        let inputs = |variable| -> Vec<VariableId> {
            let read = usage.equations.get(&variable).into_iter().flatten().flat_map(|&value| reads(model, value));
            read.filter(|input| usage.equations.contains_key(input)).collect()
        };
        let keeps_value = |variable: &VariableId| {
            let is_assigned = usage.assignments.contains_key(variable);
            let is_only_integrated = model.acumen.primitives.contains_key(variable) && !usage.read.contains(variable);
            usage.integrated.contains(variable)
                || !usage.always_defined.contains(variable) && (is_assigned || !is_only_integrated)
        };
        let seeds = usage.equations.keys().filter(|it| usage.read_in_steps.contains(it) || keeps_value(it));
        let seen = closure(seeds.copied(), inputs);
        let unseen = usage.equations.keys().filter(|variable| !seen.contains(variable));
        self.overwritten = unseen.filter(|variable| usage.assignments.contains_key(variable)).copied().collect();

        let mut graph = DiGraphMap::<VariableId, ()>::new();
        for &variable in usage.equations.keys() {
            graph.add_node(variable);
            graph.extend(inputs(variable).into_iter().map(|input| (variable, input)));
        }
        (self.common, self.latched) = Default::default();
        for group in kosaraju_scc(&graph) {
            let is_loop = group.len() > 1 || graph.contains_edge(group[0], group[0]);
            self.may_loop |= is_loop;
            for variable in group.into_iter().filter(|variable| seen.contains(variable)) {
                let is_exposed = is_loop
                    || usage.equations[&variable].len() > 1
                    || usage.assignments.contains_key(&variable)
                    || usage.integrated.contains(&variable)
                    || self.naming.contains(&variable)
                    || stale.contains(&variable)
                    || graph.neighbors(variable).any(|input| self.latched.contains(&input));
                match usage.unconditional.get(&variable) {
                    Some(equation) if !is_exposed => self.common.push(equation.clone()),
                    _ => drop(self.latched.insert(variable)),
                }
            }
        }
    }

    /// The variables whose initial value defies their common equation, if the first step can tell.
    fn stale_at_start(&self, model: &Model, rules: &[Rule]) -> Variables {
        let (written, mut fresh) = (Start::default(), Start::default());
        for equation in &self.common {
            let value = fresh.value(model, equation.value);
            if value.is_none() || value != written.value(model, initial_value(model, equation.variable)) {
                fresh.replaced.insert(equation.variable, value);
            }
        }
        let agree = |(one, other): (Option<&Rule>, Option<&Rule>)| match (one, other) {
            (Some(one), Some(other)) if std::ptr::eq(one, other) => match one.kind {
                RuleKind::Assign { value, .. } if reads(model, value).any(|it| fresh.replaced.contains_key(&it)) => {
                    written.value(model, value).is_some_and(|first| Some(first) == fresh.value(model, value))
                }
                _ => true,
            },
            _ => false,
        };
        let (one, other) = (written.active(model, rules), fresh.active(model, rules));
        if one.len() == other.len() && one.into_iter().zip(other).all(agree) {
            return Variables::default();
        }
        fresh.replaced.keys().copied().collect()
    }
}

impl Usage {
    fn of(model: &Model, rules: &[Rule]) -> Usage {
        let mut usage = Usage { always_defined: always_defined(rules), ..Usage::default() };
        each_rule(rules, &mut |rule| {
            usage.read_in_steps.extend(conditions(rule).into_iter().flat_map(|condition| reads(model, condition)));
            match rule.kind {
                RuleKind::Equation { variable, value } => {
                    usage.equations.entry(variable).or_default().push(value);
                    usage.integrated.extend(model.acumen.integrated_by(variable).map(|(primitive, _)| primitive));
                    usage.read.extend(reads(model, value));
                }
                RuleKind::Assign { variable, value } => {
                    usage.assignments.entry(variable).or_default().push(value);
                    usage.read_in_steps.extend(reads(model, value));
                }
                RuleKind::Claim(predicate) => usage.read.extend(reads(model, predicate)),
                RuleKind::Switch { subject, .. } => usage.subjects.extend(variable_at(model, subject)),
                RuleKind::If { .. } | RuleKind::Set { .. } => {}
            }
        });
        usage.read.extend(&usage.read_in_steps);
        for rule in rules {
            if let RuleKind::Equation { variable, value } = rule.kind {
                usage.unconditional.insert(variable, Equation { variable, derivative: false, value, span: rule.span });
            }
        }
        usage
    }
}

/// The variables that have an equation whichever way the conditionals go.
fn always_defined(rules: &[Rule]) -> Variables {
    let mut defined = Variables::default();
    for rule in rules {
        if let RuleKind::Equation { variable, .. } = rule.kind {
            defined.insert(variable);
        }
        let in_each_body = rule.bodies().into_iter().map(always_defined);
        defined.extend(in_each_body.reduce(|all, next| &all & &next).unwrap_or_default());
    }
    defined
}

fn closure(seeds: impl IntoIterator<Item = VariableId>, next: impl Fn(VariableId) -> Vec<VariableId>) -> Variables {
    let (mut reached, mut pending) = (Variables::default(), Vec::from_iter(seeds));
    while let Some(variable) = pending.pop() {
        if reached.insert(variable) {
            pending.extend(next(variable));
        }
    }
    reached
}
