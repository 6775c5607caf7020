//! Actions that are active together and contradict each other.

use ir::*;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, Span};

use super::Work;
use super::flatten::{Jump, Update};
use super::jumps::MOST_SEARCHED;
use super::logic::{Facts, Formula};
use super::modes::Hybrid;
use super::start::Start;
use crate::acumen::reads;

/// Decides between the actions of one phase that write the same variable.
pub struct Referee<'r> {
    rules: &'r [Rule],
    /// The condition under which each action is active, and the actions beside it. It is filled at the first conflict.
    places: FxHashMap<Span, (Formula, &'r [Rule])>,
    /// For two actions that have been in conflict, whether the first wins a race, or the second, or neither.
    winners: FxHashMap<(Span, Span), Option<usize>>,
}

impl<'r> Referee<'r> {
    pub fn new(rules: &'r [Rule]) -> Referee<'r> {
        Referee { rules, places: FxHashMap::default(), winners: FxHashMap::default() }
    }

    /// `actions` with at most one equation and one assignment per variable, and what is wrong with them.
    pub fn resolve(&mut self, work: &mut Work, actions: &[Rule]) -> (Vec<Rule>, Vec<Diagnostic>) {
        let (mut kept, mut problems) = (Vec::<Rule>::new(), Vec::new());
        let mut rivals = FxHashMap::default();
        for action in actions {
            let Some((variable, value, is_equation)) = written(action) else {
                kept.push(action.clone());
                continue;
            };
            let position = *rivals.entry((variable, is_equation)).or_insert(kept.len());
            let Some(rival) = kept.get(position) else {
                kept.push(action.clone());
                continue;
            };
            let terms = &mut work.logic.terms;
            if written(rival).is_some_and(|(_, other, _)| terms.of(work.model, other) == terms.of(work.model, value)) {
                continue;
            }
            let name = work.model.name(variable).to_owned();
            match (!is_equation).then(|| self.winner(work, rival.span, action.span)).flatten() {
                Some(winner) => {
                    let (first, second) = ([rival, action][winner], [action, rival][winner]);
                    problems.push(race(&name, first.span, second.span));
                    kept[position] = first.clone();
                }
                None => problems.push(conflict(&name, is_equation, rival.span, action.span)),
            }
        }
        problems.extend(work.roles.may_loop.then(|| algebraic_loop(work.model, &kept)).flatten());
        (kept, problems)
    }

    /// Two exits of a mode race if only a step that crosses two thresholds at once can make both active.
    fn winner(&mut self, work: &mut Work, one: Span, other: Span) -> Option<usize> {
        if self.places.is_empty() {
            self.collect_places(work, self.rules, &Formula::constant(true));
        }
        *self.winners.entry((one, other)).or_insert_with(|| {
            let [(a, beside_a), (b, beside_b)] = [&self.places[&one], &self.places[&other]];
            let at_start = a.and(b).to_exprs(work.model, other);
            if Start::default().holds(work.model, &at_start) != Some(false) {
                return None;
            }
            match [disables(work, beside_a, b), disables(work, beside_b, a)] {
                [true, _] if is_on_the_way(work, a, b) => Some(0),
                [_, true] if is_on_the_way(work, b, a) => Some(1),
                [true, true] if can_come_alone(work, a, b) && can_come_alone(work, b, a) => Some(0),
                _ => None,
            }
        })
    }

    fn collect_places(&mut self, work: &mut Work, rules: &'r [Rule], around: &Formula) {
        for rule in rules {
            match &rule.kind {
                RuleKind::If { branches, otherwise } => {
                    let mut around = around.clone();
                    for branch in branches {
                        let guard = work.logic.conjunction(work.model, &branch.guards);
                        self.collect_places(work, &branch.then, &around.and(&guard));
                        around = around.and(&guard.not());
                    }
                    self.collect_places(work, otherwise, &around);
                }
                RuleKind::Switch { subject, cases } => {
                    for (key, body) in cases {
                        let guard = work.logic.matches(work.model, *subject, *key);
                        self.collect_places(work, body, &around.and(&guard));
                    }
                }
                _ => drop(self.places.insert(rule.span, (around.clone(), rules))),
            }
        }
    }
}

/// Whether one of `actions` gives a mode variable a value that makes `condition` false.
fn disables(work: &mut Work, actions: &[Rule], condition: &Formula) -> bool {
    actions.iter().filter_map(written).any(|(variable, value, is_equation)| {
        !is_equation
            && work.roles.enumerated.contains(&variable)
            && !Facts::of(&work.logic.equals(work.model, variable, value)).allows(condition)
    })
}

/// Whether the state cannot move to where `narrow` holds without passing through where only `wide` does.
fn is_on_the_way(work: &Work, wide: &Formula, narrow: &Formula) -> bool {
    let moving = wide.filter(|part| work.roles.moves(part));
    let has_margin = |part: &Formula| narrow.conjuncts().iter().any(|other| lies_beyond(other, part));
    moving.as_constant().is_none() && moving.conjuncts().iter().all(has_margin) && Facts::of(narrow).implies(wide)
}

/// Whether time can make `own` true and leave `other` false, where the discrete variables allow both.
fn can_come_alone(work: &Work, own: &Formula, other: &Formula) -> bool {
    let lasting = other.filter(|part| !work.roles.moves(part));
    Facts::of(&own.and(&lasting)).allows(&other.not())
}

/// False if `state` does not hold at the start, and neither one of `jumps` nor the passing of time can bring it about.
pub fn may_arise(work: &mut Work, state: &Formula, jumps: &[Jump]) -> bool {
    let at_start = state.to_exprs(work.model, work.span);
    if jumps.len() > MOST_SEARCHED || Start::default().holds(work.model, &at_start) != Some(false) {
        return true;
    }
    let lasting = state.filter(|part| !work.roles.moves(part));
    let time_can_pass = Formula::all(jumps.iter().map(|jump| jump.enabled().not()));
    let leads_there = |jump: &Jump| jump.disturbs(state) && Facts::of(&jump.outcome).allows(state);
    Facts::of(&lasting).allows(&time_can_pass) || jumps.iter().any(leads_there)
}

fn written(rule: &Rule) -> Option<(VariableId, ExprId, bool)> {
    match rule.kind {
        RuleKind::Equation { variable, value } => Some((variable, value, true)),
        RuleKind::Assign { variable, value } => Some((variable, value, false)),
        _ => None,
    }
}

/// Whether both bound the same sum from the same side, and `far` does so at a later point than `near`.
fn lies_beyond(far: &Formula, near: &Formula) -> bool {
    use BinaryOp::*;
    let (Some((direction, far_op, far)), Some((other, near_op, near))) = (far.as_bound(), near.as_bound()) else {
        return false;
    };
    match (far_op, near_op) {
        (Greater | GreaterEqual, Greater | GreaterEqual) => direction == other && far > near,
        (Less | LessEqual, Less | LessEqual) => direction == other && far < near,
        _ => false,
    }
}

fn conflict(name: &str, is_equation: bool, first: Span, second: Span) -> Diagnostic {
    let what =
        if is_equation { "have two equations at the same time" } else { "be assigned two values in the same step" };
    let error =
        Diagnostic::error(second, format!("conflict: `{name}` can {what}")).with_related(first, "the other one");
    error.with_hint("make the conditions exclusive, for instance with `elseif`")
}

fn race(name: &str, first: Span, second: Span) -> Diagnostic {
    let message = format!("a step that crosses two thresholds at once assigns `{name}` twice");
    let warning = Diagnostic::warning(second, message).with_related(first, "the automaton takes this one");
    warning.with_hint("Acumen stops with an error in such a step; `elseif` says which assignment is meant")
}

pub fn lasting_override(model: &Model, equation: Update, assignment: Span) -> Diagnostic {
    let message =
        format!("conflict: `{}` can be assigned while time passes under its equation", model.name(equation.variable));
    let error = Diagnostic::error(assignment, message).with_related(equation.span, "the equation");
    error.with_hint("move the equation into an `else` of the assignment's condition")
}

pub fn no_match(span: Span) -> Diagnostic {
    let warning = Diagnostic::warning(span, "a run may reach a value for which no clause matches");
    warning.with_hint("Acumen stops there with an error; the automaton goes to a mode `no_match` that it cannot leave")
}

fn algebraic_loop(model: &Model, rules: &[Rule]) -> Option<Diagnostic> {
    let (mut graph, mut spans) = (DiGraphMap::<VariableId, ()>::new(), FxHashMap::default());
    for rule in rules {
        if let RuleKind::Equation { variable, value } = rule.kind {
            graph.extend(reads(model, value).map(|input| (variable, input)));
            spans.insert(variable, rule.span);
        }
    }
    let mut members = kosaraju_scc(&graph).into_iter().find(|it| it.len() > 1 || graph.contains_edge(it[0], it[0]))?;
    members.sort_by_key(|member| spans[member]);
    Some(model.algebraic_loop(&members.iter().map(|member| (*member, spans[member])).collect::<Vec<_>>()))
}

/// Reports the problems of the jumps and flows that are left in the automaton.
pub fn report(work: &mut Work, automaton: &Hybrid) -> Result<(), Failed> {
    let mut told = FxHashSet::default();
    for mode in &automaton.modes {
        let of_flow = mode.flow().into_iter().flat_map(|flow| &automaton.flows[flow].problems);
        for problem in of_flow.chain(mode.edges.iter().flat_map(|edge| &edge.jump.problems)) {
            if told.insert(problem) {
                work.context.diagnostics.push(problem.clone());
            }
        }
    }
    work.context.diagnostics.check()
}
