//! Chooses the best enabled transition. Left to itself, StateGraph2 would fire one in every region at once.

use ir::{StateKind, Type};

use super::timing::clock_test;
use super::{Chart, HAS_CHOSEN, Names};
use crate::package::Member;
use crate::stategraph2::graph::Graph;
use crate::syntax::{Code, Level, Lines};

impl Names {
    /// Whether the transition is the one to fire, or the partner of that one. `read` spells the variables that tell.
    pub(super) fn is_chosen(&self, graph: &Graph, index: usize, read: impl Fn(&str) -> String) -> Code {
        let is =
            |variable| Code::new(format!("{} == Choice.{}", read(variable), self.transitions[index]), Level::Relation);
        let (earlier, later) = graph.partners_around(index);
        let roles = [(earlier.is_empty() || !later.is_empty(), "chosen"), (!earlier.is_empty(), "chosenPartner")];
        Code::any(roles.into_iter().filter(|role| role.0).map(|role| is(role.1)))
    }

    /// Whether a better transition without a channel is enabled in its state, or if `from_outside` in one around it.
    fn outranked(&self, graph: &Graph, index: usize, from_outside: bool) -> Code {
        let owner = graph.transitions[index].owner;
        let outer = graph.ancestors(owner).filter(|_| from_outside).flat_map(|step| graph.steps[step].edges.clone());
        let better = (graph.steps[owner].edges.start..index).chain(outer);
        let better = better.filter(|&other| graph.transitions[other].edge.transition.synchronisation.is_none());
        Code::any(better.map(|other| Code::primary(&self.enabled[other])))
    }
}

impl Chart<'_, '_> {
    pub(super) fn choice_variables(&self) -> &'static [&'static str] {
        match &self.graph.transitions[..] {
            [] => &[],
            all if all.iter().all(|transition| transition.partners.is_empty()) => &["chosen"],
            _ => &["chosen", "chosenPartner"],
        }
    }

    /// The selector of the transition's channel, as an integer.
    pub(super) fn selector(&mut self, index: usize) -> Option<Code> {
        let selector = self.graph.transitions[index].edge.transition.synchronisation.as_ref()?.selector?;
        let (enabled, reading) =
            (Code::primary(&self.names.enabled[index]), self.names.in_equations(self.graph, Some(index)));
        let code = self.context.printer.provided(&enabled, |printer| printer.expr(selector, &reading));
        let code = match self.model.type_of(selector) {
            Type::Bool => Code::new(format!("if {code} then 1 else 0"), Level::If),
            _ => code,
        };
        if !self.context.printer.can_fail(selector) {
            return Some(code);
        }
        Some(Code::choice([(enabled, code)], Code::primary("0")))
    }

    pub(super) fn choice(&mut self) {
        let graph = self.graph;
        if graph.transitions.is_empty() {
            self.class.declarations.line("Boolean firing = false;");
            return self.class.declarations.line(format_args!("output Boolean {HAS_CHOSEN} = false;"));
        }
        let enabled: Vec<Code> = (0..graph.transitions.len()).map(|index| self.declare_enabled(index)).collect();
        let willing: Vec<Option<Code>> =
            (0..enabled.len()).map(|index| self.declare_willing(index, &enabled)).collect();
        self.declare_choice();

        let (mut best, mut partners) = (Vec::new(), Vec::new());
        for (index, transition) in graph.transitions.iter().enumerate() {
            let offers = self.offers(index, &willing);
            let chosen = Code::new(format!("chosen == Choice.{}", self.names.transitions[index]), Level::Relation);
            partners.extend(
                offers.iter().map(|(partner, offer)| (Code::all([chosen.clone(), offer.clone()]), Some(*partner))),
            );
            if transition.edge.transition.synchronisation.is_none() {
                best.push((enabled[index].clone(), Some(index)));
            } else if !offers.is_empty() {
                best.push((
                    Code::all([enabled[index].clone(), Code::any(offers.into_iter().map(|it| it.1))]),
                    Some(index),
                ));
            }
        }
        let held = [
            (Code::primary("firing"), Code::primary("Choice.none")),
            (Code::primary("scheduler.choosing").negated(), Code::primary("pre(chosen)")),
        ];
        self.equation("chosen =", held, self.transient_first(best));
        if !partners.is_empty() {
            self.equation("chosenPartner =", [], partners);
        }
    }

    fn declare_choice(&mut self) {
        let (variables, out, names) = (self.choice_variables(), &mut self.class.declarations, &self.names.transitions);
        let mut choice = Lines::default();
        choice.list("type Choice = enumeration(", ["none"].into_iter().chain(names.iter().map(String::as_str)), ");");
        self.class.siblings.push(Member::class("Choice", &choice.into_text()));
        variables.iter().for_each(|name| out.line(format_args!("Choice {name}(start = Choice.none, fixed = true);")));
        out.lines(&format!("Boolean firing =\n  {}.fire;", names.join(".fire or\n  ")));
        let busy =
            [Code::new("pre(chosen) <> Choice.none", Level::Relation)].into_iter().chain(self.mail.late_messages());
        out.line(format_args!("output Boolean {HAS_CHOSEN} = {};", Code::any(busy)));
    }

    /// Whether the transition lacks nothing, or only a partner.
    fn declare_enabled(&mut self, index: usize) -> Code {
        let transition = &self.graph.transitions[index];
        self.wake_for(index);
        let (printer, reading) = (&mut self.context.printer, self.names.in_equations(self.graph, Some(index)));
        let (guards, constraints) = (&transition.edge.guards, &transition.edge.transition.clock_constraints);
        let mut ready =
            Code::all([self.names.active(transition.owner)].into_iter().chain(self.mail.has_trigger(index)));
        let bound_can_fail = constraints.iter().any(|constraint| printer.can_fail(constraint.bound));
        let can_fail = bound_can_fail || guards.iter().any(|&guard| printer.can_fail(guard));
        if can_fail {
            // A better transition may be what keeps it from failing.
            let is_transient =
                self.model[self.graph.steps[transition.owner].location].state.kind == StateKind::Transient;
            ready = Code::all([ready, self.names.outranked(self.graph, index, !is_transient).negated()]);
        }
        let in_time = printer
            .provided(&ready, |printer| Code::all(constraints.iter().map(|it| clock_test(printer, it, &reading))));
        let ready = if bound_can_fail { ready.and_then(in_time) } else { Code::all([ready, in_time]) };
        let value = printer.all_after(ready, guards, &reading);
        let name = &self.names.enabled[index];
        self.class.declarations.line(format_args!("Boolean {name} = {value};"));
        Code::primary(name)
    }

    /// For a transition that can be the second of a pair: whether it is enabled and none without a channel outranks it.
    fn declare_willing(&mut self, index: usize, enabled: &[Code]) -> Option<Code> {
        self.graph.partners_around(index).0.first()?;
        let outranked = self.names.outranked(self.graph, index, true);
        if outranked.text == "false" {
            return Some(enabled[index].clone());
        }
        let name = self.class.scope.claim(&format!("{}_willing", self.names.transitions[index]));
        let value = Code::all([enabled[index].clone(), outranked.negated()]);
        self.class.declarations.line(format_args!("Boolean {name} = {value};"));
        Some(Code::primary(name))
    }

    /// Each partner that ranks after the transition, and when it joins.
    fn offers(&self, index: usize, willing: &[Option<Code>]) -> Vec<(usize, Code)> {
        let sync = self.graph.transitions[index].edge.transition.synchronisation.as_ref();
        let selects = sync.is_some_and(|sync| sync.selector.is_some());
        let offer = |&partner: &usize| {
            let [own, other] = [index, partner].map(|it| &self.names.transitions[it]);
            let same = Code::new(format!("{own}.selectorExpression == {other}.selectorExpression"), Level::Relation);
            (partner, Code::all(willing[partner].clone().into_iter().chain(selects.then_some(same))))
        };
        self.graph.partners_around(index).1.iter().map(offer).collect()
    }

    /// While a transient state is active, only the transitions out of such states count.
    fn transient_first(&self, ranking: Vec<(Code, Option<usize>)>) -> Vec<(Code, Option<usize>)> {
        let graph = self.graph;
        let is_transient = |step: usize| self.model[graph.steps[step].location].state.kind == StateKind::Transient;
        let (mut first, rest): (Vec<_>, Vec<_>) = ranking
            .into_iter()
            .partition(|(_, index)| index.is_some_and(|index| is_transient(graph.transitions[index].owner)));
        if !first.is_empty() {
            let steps = (0..graph.steps.len()).filter(|&step| is_transient(step));
            first.push((Code::any(steps.map(|step| self.names.active(step))), None));
        }
        first.into_iter().chain(rest).collect()
    }

    /// `left` is the transition beside the first condition that holds. The cases of `opening` come first.
    fn equation(
        &mut self,
        left: &str,
        opening: impl IntoIterator<Item = (Code, Code)>,
        cases: Vec<(Code, Option<usize>)>,
    ) {
        let literal = |transition: Option<usize>| {
            Code::primary(format!("Choice.{}", transition.map_or("none", |index| &self.names.transitions[index])))
        };
        let cases = cases.into_iter().map(|(condition, transition)| (condition, literal(transition)));
        self.class.equations.choice(left, opening.into_iter().chain(cases), literal(None));
    }
}
