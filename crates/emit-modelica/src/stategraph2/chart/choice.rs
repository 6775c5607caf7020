//! Chooses the best enabled transition. Left to itself, StateGraph2 would fire one in every region at once.

use ir::{ExprId, StateKind, Type};

use super::{Chart, HAS_CHOSEN, Names};
use crate::Member;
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
        let code = self.context.printer.expr(selector, &self.names.in_equations(self.graph, Some(index)));
        Some(match self.model.type_of(selector) {
            Type::Bool => Code::new(format!("if {code} then 1 else 0"), Level::If),
            _ => code,
        })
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
        let ranking = self.transient_first(best);
        self.equation(
            "chosen",
            &["if firing then Choice.none", "elseif not scheduler.choosing then pre(chosen)"],
            ranking,
        );
        if !partners.is_empty() {
            self.equation("chosenPartner", &[], partners);
        }
    }

    fn declare_choice(&mut self) {
        let (variables, out, names) = (self.choice_variables(), &mut self.class.declarations, &self.names.transitions);
        let mut choice = Lines::default();
        choice.list("type Choice = enumeration(", &[&["none".to_owned()], &names[..]].concat(), ");");
        self.class.siblings.push(Member::Class { name: "Choice".to_owned(), text: choice.into_text() });
        variables.iter().for_each(|name| out.line(format_args!("Choice {name}(start = Choice.none, fixed = true);")));
        out.lines(&format!("Boolean firing =\n  {}.fire;", names.join(".fire or\n  ")));
        let busy =
            [Code::new("pre(chosen) <> Choice.none", Level::Relation)].into_iter().chain(self.mail.late_messages());
        out.line(format_args!("output Boolean {HAS_CHOSEN} = {};", Code::any(busy)));
    }

    /// Whether the transition lacks nothing, or only a partner.
    fn declare_enabled(&mut self, index: usize) -> Code {
        let transition = &self.graph.transitions[index];
        let mut conditions = vec![self.names.active(transition.owner)];
        conditions.extend(self.mail.has_trigger(index));
        for constraint in &transition.edge.transition.clock_constraints {
            conditions.push(self.clock_test(index, constraint));
        }
        let guards: &[ExprId] = &transition.edge.guards;
        let guard = self.context.printer.all(guards, &self.names.in_equations(self.graph, Some(index)));
        let value = match guards.iter().any(|&guard| self.context.printer.can_fail(guard)) {
            true => format!("if {} then {} else false", Code::all(conditions), guard.at(Level::Or)),
            false => Code::all(conditions.into_iter().chain([guard])).text,
        };
        self.declare_flag(index, "enabled", &value)
    }

    /// For a transition that can be the second of a pair: whether it is enabled and none without a channel outranks it.
    fn declare_willing(&mut self, index: usize, enabled: &[Code]) -> Option<Code> {
        self.graph.partners_around(index).0.first()?;
        let graph = self.graph;
        let owner = graph.transitions[index].owner;
        let better = (graph.steps[owner].edges.start..index)
            .chain(graph.ancestors(owner).flat_map(|it| graph.steps[it].edges.clone()));
        let better = better.filter(|&other| graph.transitions[other].edge.transition.synchronisation.is_none());
        let outranked = Code::any(better.map(|other| enabled[other].clone()));
        if outranked.text == "false" {
            return Some(enabled[index].clone());
        }
        Some(self.declare_flag(index, "willing", &Code::all([enabled[index].clone(), outranked.negated()]).text))
    }

    fn declare_flag(&mut self, index: usize, suffix: &str, value: &str) -> Code {
        let name = self.class.scope.claim(&format!("{}_{suffix}", self.names.transitions[index]));
        self.class.declarations.line(format_args!("Boolean {name} = {value};"));
        Code::primary(name)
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

    /// `variable` is the transition beside the first condition that holds.
    fn equation(&mut self, variable: &str, opening: &[&str], cases: Vec<(Code, Option<usize>)>) {
        let out = &mut self.class.equations;
        out.open(format_args!("{variable} ="));
        opening.iter().for_each(|line| out.line(line));
        for (position, (condition, transition)) in cases.into_iter().enumerate() {
            let keyword = if position == 0 && opening.is_empty() { "if" } else { "elseif" };
            let name = transition.map_or("none", |index| &self.names.transitions[index]);
            out.line(format_args!("{keyword} {condition} then Choice.{name}"));
        }
        out.close("  else Choice.none;");
    }
}
