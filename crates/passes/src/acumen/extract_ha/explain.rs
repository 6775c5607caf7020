//! Shows the state between two steps as rules, for `--explain`.

use ir::*;
use source::Span;

use super::Work;
use super::flatten::{Cases, Next, Update};
use super::logic::Formula;
use super::modes::Hybrid;
use super::split::Phases;
use super::transform::{Tree, Trees};

/// A copy of the model to build the rules in.
pub struct View {
    model: Model,
    main: ComponentId,
    /// Declared when it is first used.
    mode_variable: Option<VariableId>,
}

impl Work<'_, '_> {
    pub fn explain(&mut self, step: &str, rules: impl FnOnce(&mut View) -> Vec<Rule>) {
        if self.context.observer.is_none() {
            return;
        }
        let mut view = View { model: self.model.clone(), main: self.main, mode_variable: None };
        let rules = rules(&mut view);
        let location = view.model[self.main].locations()[0];
        view.model[location].rules = Some(rules);
        view.model[self.main].equations.clone_from(&self.roles.common);
        self.context.explain(step, &view.model);
    }
}

pub fn phases(phases: &Phases) -> Vec<Rule> {
    phases.discrete.iter().flatten().chain(&phases.continuous).cloned().collect()
}

impl View {
    pub fn trees(&mut self, trees: &Trees) -> Vec<Rule> {
        trees.discrete.iter().chain([&trees.continuous]).flat_map(|tree| self.tree(tree)).collect()
    }

    fn tree(&mut self, tree: &Tree) -> Vec<Rule> {
        let branches = match tree {
            Tree::Actions(actions) => return actions.clone(),
            Tree::Fork(branches) => branches,
        };
        let conditional = |(guard, tree): &(Formula, Tree)| {
            let body = deep(|| self.tree(tree));
            (!body.is_empty()).then(|| self.when(guard, body))
        };
        branches.iter().filter_map(conditional).collect()
    }

    /// A flow is selected by its label once a jump names it; its guard is then a claim.
    pub fn cases(&mut self, cases: &Cases) -> Vec<Rule> {
        let mut rules = Vec::new();
        let mut is_named = vec![false; cases.flows.len()];
        for jump in &cases.jumps {
            let label = (jump.next != Next::Unknown).then(|| label(jump.next));
            rules.push(self.reset(&jump.enabled(), &jump.updates, label));
            if let Next::Flow(flow) = jump.next {
                is_named[flow] = true;
            }
        }
        for (index, flow) in cases.flows.iter().enumerate() {
            let body = flow.rules.to_vec();
            rules.push(match is_named[index] {
                true => self.in_mode(&label(Next::Flow(index)), &flow.guard, body),
                false => self.when(&flow.guard, body),
            });
        }
        rules
    }

    pub fn automaton(&mut self, automaton: &Hybrid) -> Vec<Rule> {
        let mut labels: Vec<String> = automaton.modes.iter().map(|mode| label(mode.kind)).collect();
        for (label, mode) in labels.iter_mut().zip(&automaton.modes) {
            let values = mode.values.iter().filter_map(|&(_, value)| self.model.evaluate(value).ok());
            label.extend(values.map(|value| format!(".{}", value.text(&self.model).replace('"', ""))));
        }
        self.mode_variable(&labels[automaton.initial]);
        let mut rules = Vec::new();
        for (mode, label) in automaton.modes.iter().zip(&labels).filter(|(mode, _)| mode.kind != Next::Stop) {
            let target = |target: usize| Some(labels[target].clone()).filter(|target| target != label);
            let mut body: Vec<Rule> =
                mode.edges.iter().map(|it| self.reset(&it.guard, &it.updates, target(it.target))).collect();
            let flow = mode.flow().map(|flow| &automaton.flows[flow]);
            body.extend(flow.iter().flat_map(|flow| flow.rules.iter().cloned()));
            let claim =
                flow.filter(|_| mode.values.is_empty()).map_or(Formula::constant(true), |flow| flow.guard.clone());
            rules.push(self.in_mode(label, &claim, body));
        }
        rules
    }

    fn reset(&mut self, guard: &Formula, updates: &[Update], target: Option<String>) -> Rule {
        let assign =
            |it: &Update| Rule { kind: RuleKind::Assign { variable: it.variable, value: it.value }, span: it.span };
        let mut body: Vec<Rule> = updates.iter().map(assign).collect();
        if let Some(target) = target {
            body.push(rule(RuleKind::Assign { variable: self.mode_variable("d0"), value: self.string(&target) }));
        }
        self.when(guard, body)
    }

    fn in_mode(&mut self, label: &str, claim: &Formula, mut then: Vec<Rule>) -> Rule {
        if claim.as_constant() != Some(true) {
            then.insert(0, rule(RuleKind::Claim(claim.to_expr(&mut self.model, Span::NONE))));
        }
        let (variable, label) = (self.mode_variable("d0"), self.string(label));
        let variable = self.model.reference(variable, Span::NONE);
        conditional(vec![self.model.predicate(BinaryOp::Equal, variable, label)], then)
    }

    fn when(&mut self, guard: &Formula, then: Vec<Rule>) -> Rule {
        conditional(guard.to_exprs(&mut self.model, Span::NONE), then)
    }

    fn mode_variable(&mut self, initial: &str) -> VariableId {
        if let Some(variable) = self.mode_variable {
            return variable;
        }
        let name = FreshNames::in_scope(&self.model, self.main).claim(&mut self.model, "ha_mode");
        let kind = VariableKind::Discrete(InitialValue::OneOf(vec![self.string(initial)]));
        *self.mode_variable.insert(self.model.add_variable(self.main, name, TypeId::STRING, kind, Span::NONE))
    }

    fn string(&mut self, text: &str) -> ExprId {
        let text = self.model.intern(text);
        self.model.expr(ExprKind::String(text), TypeId::STRING, Span::NONE)
    }
}

fn label(kind: Next) -> String {
    match kind {
        Next::Unknown => "d0".to_owned(),
        Next::Flow(flow) => format!("c{}", flow + 1),
        Next::Stop => "no_match".to_owned(),
    }
}

fn conditional(guards: Vec<ExprId>, then: Vec<Rule>) -> Rule {
    rule(RuleKind::If { branches: vec![Branch { guards, then }], otherwise: Vec::new() })
}

fn rule(kind: RuleKind) -> Rule {
    Rule { kind, span: Span::NONE }
}
