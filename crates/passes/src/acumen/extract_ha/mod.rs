//! Turns the guarded rules of an Acumen model into a hybrid automaton.
//!
//! ```text
//! if x <= 0 then up+ = true noelse,           match ha_mode with [
//! if x >= 1 then up+ = false noelse,    =>      "up"     -> if x >= 1 then ha_mode+ = "not_up" noelse, x' = 1.0
//! if up then x' = 1 else x' = -1              | "not_up" -> if x <= 0 then ha_mode+ = "up" noelse, x' = -1.0 ]
//! ```
//!
//! A *jump* is what one discrete step does in one case, and a *flow* is what holds while time passes in one case.
//! Each flow becomes a continuous mode; the discrete mode is where a run is while the flow is not yet known.

mod check;
mod clean_up;
mod conflicts;
mod explain;
mod flatten;
mod jumps;
mod logic;
mod modes;
mod roles;
mod split;
mod split_mode;
mod start;
mod switch;
mod transform;

use ir::*;
use source::{Diagnostic, Failed, Span};

use self::logic::Logic;
use self::roles::Roles;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "extract-ha",
    contract: include_str!("../../../../../specs/passes/extract-ha.md"),
    refuses: &[],
    removes: &[Construct::Rules],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run: extract_ha,
};

/// The most modes of a result, and the most cases of a group of discrete actions.
const MOST_MODES: usize = 4096;

/// What all steps share.
struct Work<'a, 'c> {
    model: &'a mut Model,
    context: &'a mut Context<'c>,
    main: ComponentId,
    /// Of the name `Main`.
    span: Span,
    logic: Logic,
    roles: Roles,
    /// The nodes made or visited so far, which count against the limit on size.
    spent: u64,
}

fn extract_ha(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let Some(location) = model.all::<LocationId>().into_iter().find(|&it| model[it].rules.is_some()) else {
        context.diagnostics.push(Diagnostic::note(Span::NONE, "`extract-ha` found no rules of Acumen to work on"));
        return Ok(());
    };
    let (main, span) = (model.component_of(location), model[location].header.span);
    let rules = model[location].rules.take().unwrap_or_default();
    let (logic, roles) = Default::default();
    let work = &mut Work { model, context, main, span, logic, roles, spent: 0 };

    let (rules, settings) = check::check(work, &rules)?;
    work.explain("check", |_| rules.clone());
    work.roles = Roles::of(work.model, main, &mut work.logic, &rules);
    let phases = split::split(work, &rules);
    work.explain("split", |_| explain::phases(&phases));
    let trees = transform::transform(work, &phases)?;
    work.explain("transform", |view| view.trees(&trees));
    let mut cases = flatten::flatten(work, &phases, &trees)?;
    work.explain("flatten", |view| view.cases(&cases));
    jumps::fold_discrete_states(work, &mut cases);
    work.explain("fold discrete states", |view| view.cases(&cases));
    jumps::determine_continuous_states(&mut cases);
    work.explain("determine continuous states", |view| view.cases(&cases));
    let kills = work.context.options.kill_continuous_guards;
    if kills && jumps::kill_continuous_guards(&mut cases) {
        jumps::determine_continuous_states(&mut cases);
    }
    work.explain(if kills { "kill continuous guards" } else { "kill continuous guards (off)" }, |view| {
        view.cases(&cases)
    });
    modes::add_mode_variable(&mut cases);
    work.explain("add the mode variable", |view| view.cases(&cases));
    let mut automaton = modes::add_resets_and_special_modes(work, cases);
    work.explain("add resets and special modes", |view| view.automaton(&automaton));
    clean_up::clean_up(work, &mut automaton)?;
    work.explain("clean up", |view| view.automaton(&automaton));
    split_mode::split_discrete_mode(work, &mut automaton)?;
    conflicts::report(work, &automaton)?;
    clean_up::merge_edges(work, &mut automaton);
    work.explain("split the discrete mode", |view| view.automaton(&automaton));
    switch::convert_to_switch(work, &automaton);
    work.context.explain("convert to a switch", work.model);
    switch::fix_up(work, settings);
    work.context.explain("fix up", work.model);
    Ok(())
}

impl Work<'_, '_> {
    fn spend(&mut self, nodes: u64) -> Result<(), Failed> {
        self.spent = self.spent.saturating_add(nodes);
        self.context.check_size(self.spent, "extracting the automaton", self.span)
    }

    /// Refuses a model in which the conditionals or variables at `factors` make too many `things`.
    fn too_many(&mut self, things: &str, factors: &[(Span, String)], hint: &str) -> Failed {
        const SHOWN: usize = 16;
        let message = format!("the automaton would have more than {MOST_MODES} {things}");
        let mut error = Diagnostic::error(factors.first().map_or(self.span, |(span, _)| *span), message);
        error.related.extend(factors.iter().take(SHOWN).cloned());
        self.context.diagnostics.fail(error.with_hint(hint))
    }
}

/// `rules` with only the actions that pass `keep`. A conditional that is left empty goes, but for `keeps_switches`.
fn retain_actions(rules: &[Rule], keeps_switches: bool, keep: &mut dyn FnMut(&Rule) -> bool) -> Vec<Rule> {
    let mut kept = Vec::new();
    for rule in rules {
        let mut inner = |body: &[Rule]| deep(|| retain_actions(body, keeps_switches, keep));
        let (kind, is_needed) = match &rule.kind {
            RuleKind::If { branches, otherwise } => {
                let branch = |it: &Branch<Vec<Rule>>| Branch { guards: it.guards.clone(), then: inner(&it.then) };
                let mut branches: Vec<_> = branches.iter().map(branch).collect();
                let otherwise = inner(otherwise);
                while otherwise.is_empty() && branches.pop_if(|last| last.then.is_empty()).is_some() {}
                let is_needed = !branches.is_empty();
                (RuleKind::If { branches, otherwise }, is_needed)
            }
            RuleKind::Switch { subject, cases } => {
                let cases: Vec<_> = cases.iter().map(|(key, body)| (*key, inner(body))).collect();
                let is_needed = keeps_switches || cases.iter().any(|(_, body)| !body.is_empty());
                (RuleKind::Switch { subject: *subject, cases }, is_needed)
            }
            action => (action.clone(), keep(rule)),
        };
        kept.extend(is_needed.then_some(Rule { kind, span: rule.span }));
    }
    kept
}

/// The guards or the subject of a conditional.
fn conditions(rule: &Rule) -> Vec<ExprId> {
    match &rule.kind {
        RuleKind::If { branches, .. } => branches.iter().flat_map(|branch| branch.guards.iter().copied()).collect(),
        RuleKind::Switch { subject, .. } => vec![*subject],
        _ => Vec::new(),
    }
}
