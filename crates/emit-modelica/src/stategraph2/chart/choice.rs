//! Encodes which transition is the best. Left to itself, StateGraph2 would fire one in every region at once.

use rustc_hash::FxHashMap;
use step::TransitionId;

use super::builder::Chart;
use super::names::{CHOICE, CHOSEN, CHOSEN_PARTNER, FIRING, HAS_CHOSEN, choice_variables, scheduler};
use super::reading::InEquations;
use crate::tree::{Definition, Element, Expr, Literal, Type, name};

impl Chart<'_, '_> {
    pub fn name_conditions(&mut self) {
        for id in self.graph.transitions() {
            let enabled = self.scope.claim(&format!("{}_enabled", self.names.transition(id)));
            self.levels.settle_beside(&enabled, self.names.transition(id), "_enabled");
            self.names.enabled.insert(id, enabled);
        }
    }

    /// For each transition: whether it lacks nothing, or only a partner.
    pub fn conditions(&mut self) {
        let graph = self.graph;
        for id in graph.transitions() {
            let guards = &self.edge(id).guards;
            let mut ready = self.names.active(graph, graph.step[id].source).and(self.mail.has_trigger(id));
            if guards.iter().any(|&guard| self.model.can_fail(guard)) {
                // A better transition may be what keeps it from failing.
                ready = ready.and(!self.is_outranked(id));
            }
            let reading = InEquations { names: &self.names, graph, transition: Some(id) };
            let value = self.context.translator.all_after(ready, guards, &reading);
            let level = self.level_of(id);
            self.levels.all[level].sheet.class.declare(Type::BOOLEAN.declare(&self.names.enabled[&id]).bound_to(value));
        }
    }

    fn is_enabled(&self, id: TransitionId) -> Expr {
        name(&self.names.enabled[&id])
    }

    fn is_outranked(&self, id: TransitionId) -> Expr {
        Expr::any(self.graph.step.outranking(id).map(|better| self.is_enabled(better)))
    }

    /// Gives the enumeration of the transitions, if there are any.
    pub fn choice(&mut self) -> Option<Element> {
        let (graph, none) = (self.graph, self.names.choice(None));
        let variables = choice_variables(graph);
        let willing: FxHashMap<TransitionId, Expr> =
            graph.transitions().filter(|&id| !graph[id].callers.is_empty()).map(|id| (id, self.willing(id))).collect();
        for variable in variables {
            self.class().declare(Type::named(CHOICE).declare(variable).starting_at(&none));
        }
        let firing = Expr::any(graph.transitions().map(|id| self.names.member(id, "fire")));
        self.class().declare(Type::BOOLEAN.declare(FIRING).bound_to(firing));
        let has_chosen = if variables.is_empty() { Expr::FALSE } else { name(CHOSEN).pre().differs(&none) };
        let busy = has_chosen.or(self.mail.has_late_message());
        self.class().declare(Type::BOOLEAN.declare(HAS_CHOSEN).output().bound_to(busy));
        if variables.is_empty() {
            return None;
        }

        let (transient, lasting) = graph.step.ranked();
        let in_transit = Expr::any(graph.step.transient_states().iter().map(|&state| self.names.active(graph, state)));
        let mut best = vec![(name(FIRING), none.clone()), (!scheduler("choosing"), name(CHOSEN).pre())];
        let mut partners = Vec::new();
        self.add_cases(&transient, &willing, &mut best, &mut partners);
        best.push((in_transit, none.clone()));
        self.add_cases(&lasting, &willing, &mut best, &mut partners);
        self.class().equate(name(CHOSEN), Expr::choice(best, &none));
        if !partners.is_empty() {
            self.class().equate(name(CHOSEN_PARTNER), Expr::choice(partners, &none));
        }
        let literals = ["none"].into_iter().chain(graph.transitions().map(|id| self.names.transition(id)));
        let literals = literals.map(|literal| Literal::new(literal, "")).collect();
        Some(Element::definition(CHOICE, Definition::Enumeration(literals, String::new())))
    }

    /// Whether the transition can be taken as a partner.
    fn willing(&mut self, id: TransitionId) -> Expr {
        let outranked = self.is_outranked(id);
        if outranked.is_false() {
            return self.is_enabled(id);
        }
        let willing = self.scope.claim(&format!("{}_willing", self.names.transition(id)));
        let value = self.is_enabled(id).and(!outranked);
        self.class().declare(Type::BOOLEAN.declare(&willing).bound_to(value));
        name(willing)
    }

    /// Adds when each of `ranked` is the best, unless an earlier one is, and when it then takes which partner.
    fn add_cases(
        &self,
        ranked: &[TransitionId],
        willing: &FxHashMap<TransitionId, Expr>,
        best: &mut Vec<(Expr, Expr)>,
        partners: &mut Vec<(Expr, Expr)>,
    ) {
        let (graph, names) = (self.graph, &self.names);
        for &id in ranked.iter().filter(|&&id| graph.has(id)) {
            let (own, mut offers) = (names.choice(Some(id)), Vec::new());
            for &partner in &graph[id].partners {
                let mut joins = willing[&partner].clone();
                if graph.step.compares_selectors(id, partner) {
                    let [one, other] = [id, partner].map(|it| names.member(it, "selectorExpression"));
                    joins = joins.and(one.equals(other));
                }
                partners.push((name(CHOSEN).equals(&own).and(&joins), names.choice(Some(partner))));
                offers.push(joins);
            }
            if graph.step[id].offer.is_none() {
                best.push((self.is_enabled(id), own));
            } else if !offers.is_empty() {
                best.push((self.is_enabled(id).and(Expr::any(offers)), own));
            }
        }
    }
}
