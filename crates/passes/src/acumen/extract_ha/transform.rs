//! The step that moves every action into the innermost conditionals.
//!
//! A switch becomes ifs, `else` becomes a negated guard, and what follows a conditional moves into each of its
//! branches. A branch that the guards above it rule out is never made.

use ir::*;
use source::{Failed, Span};

use super::logic::{Facts, Formula};
use super::split::Phases;
use super::{MOST_MODES, Work};

pub enum Tree {
    /// A `match` among the actions is one of which no clause matches.
    Actions(Vec<Rule>),
    /// Exactly one guard holds.
    Fork(Vec<(Formula, Tree)>),
}

pub struct Trees {
    pub discrete: Vec<Tree>,
    pub continuous: Tree,
}

pub fn transform(work: &mut Work, phases: &Phases) -> Result<Trees, Failed> {
    let mut grow = |rules: &[Rule], things| {
        let mut grower = Grower { work, things, actions: Vec::new(), forks: Vec::new(), leaves: 0 };
        grower.sequence(&mut Facts::default(), vec![Todo::Rules(rules)])
    };
    let continuous = grow(&phases.continuous, "modes")?;
    let discrete =
        phases.discrete.iter().map(|group| grow(group, "transitions in a mode")).collect::<Result<_, _>>()?;
    Ok(Trees { discrete, continuous })
}

#[derive(Clone, Copy)]
enum Todo<'r> {
    Rules(&'r [Rule]),
    /// What is left of an `if` after the branches that do not hold, with the place of its first guard.
    Else(&'r [Branch<Vec<Rule>>], &'r [Rule], Span),
    NoMatch(ExprId, Span),
}

struct Grower<'w, 'a, 'c> {
    work: &'w mut Work<'a, 'c>,
    /// What the leaves will become, for the message about too many.
    things: &'static str,
    /// The actions and the forks on the way to the present branch.
    actions: Vec<Rule>,
    forks: Vec<Span>,
    leaves: usize,
}

impl Grower<'_, '_, '_> {
    /// The tree for what is on the stack `todo`.
    fn sequence(&mut self, facts: &mut Facts, mut todo: Vec<Todo>) -> Result<Tree, Failed> {
        while let Some(next) = todo.pop() {
            self.work.spend(1)?;
            let (mut options, span) = match next {
                Todo::Rules([]) => continue,
                Todo::Rules([rule, rest @ ..]) => {
                    todo.push(Todo::Rules(rest));
                    let RuleKind::Switch { subject, cases } = &rule.kind else {
                        match &rule.kind {
                            RuleKind::If { branches, otherwise } => {
                                todo.push(Todo::Else(branches, otherwise, self.work.model[branches[0].guards[0]].span))
                            }
                            _ => self.actions.push(rule.clone()),
                        }
                        continue;
                    };
                    let span = self.work.model[*subject].span;
                    (self.switch_to_ifs(*subject, cases, span), span)
                }
                Todo::Else([], otherwise, _) => {
                    todo.push(Todo::Rules(otherwise));
                    continue;
                }
                Todo::Else([first, rest @ ..], otherwise, span) => {
                    let guard = self.work.logic.conjunction(self.work.model, &first.guards);
                    (
                        vec![
                            (guard.clone(), Todo::Rules(&first.then)),
                            (guard.not(), Todo::Else(rest, otherwise, span)),
                        ],
                        span,
                    )
                }
                Todo::NoMatch(subject, span) => {
                    self.actions.push(Rule { kind: RuleKind::Switch { subject, cases: Vec::new() }, span });
                    break;
                }
            };
            self.work.spend(options.iter().map(|(guard, _)| guard.size() as u64).sum())?;
            options.retain(|(guard, _)| facts.allows(guard));
            if options.len() > 1 {
                return self.fork(facts, &options, &todo, span);
            }
            todo.extend(options.first().map(|(_, body)| *body));
        }
        self.leaf()
    }

    fn switch_to_ifs<'r>(
        &mut self,
        subject: ExprId,
        cases: &'r [(ExprId, Vec<Rule>)],
        span: Span,
    ) -> Vec<(Formula, Todo<'r>)> {
        let option = |(key, body): &'r (ExprId, Vec<Rule>)| {
            (self.work.logic.matches(self.work.model, subject, *key), Todo::Rules(body))
        };
        let mut options: Vec<_> = cases.iter().map(option).collect();
        options.push((Formula::all(options.iter().map(|(guard, _)| guard.not())), Todo::NoMatch(subject, span)));
        options
    }

    fn fork<'r>(
        &mut self,
        facts: &mut Facts,
        options: &[(Formula, Todo<'r>)],
        rest: &[Todo<'r>],
        span: Span,
    ) -> Result<Tree, Failed> {
        let known_actions = self.actions.len();
        self.forks.push(span);
        // Each fork on the way adds a leaf.
        if self.forks.len() >= MOST_MODES {
            return Err(self.refuse());
        }
        let mut branches = Vec::new();
        for (guard, body) in options {
            let todo = rest.iter().chain([body]).copied().collect();
            branches.push((guard.clone(), facts.with(guard, |facts| deep(|| self.sequence(facts, todo)))?));
            self.actions.truncate(known_actions);
        }
        self.forks.pop();
        Ok(Tree::Fork(branches))
    }

    fn leaf(&mut self) -> Result<Tree, Failed> {
        self.leaves += 1;
        if self.leaves > MOST_MODES {
            return Err(self.refuse());
        }
        self.work.spend(self.actions.len() as u64)?;
        Ok(Tree::Actions(self.actions.clone()))
    }

    fn refuse(&mut self) -> Failed {
        self.forks.dedup();
        let count = self.forks.len();
        let factor = |(&span, number): (&Span, usize)| (span, format!("conditional {number} of {count}"));
        let factors: Vec<_> = self.forks.iter().zip(1..).map(factor).collect();
        let things = match count {
            1 => format!("{}: this conditional has too many cases", self.things),
            _ => format!("{}: the cases of {count} conditionals multiply", self.things),
        };
        self.work.too_many(&things, &factors, "make their guards exclusive, or split the model")
    }
}
