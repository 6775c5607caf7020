//! The guards under which only the best transition of a component is enabled.
//!
//! Each region says whether it is `ready` to fire, and has the `turn` when nothing around or before it is.

use ir::*;
use step::{Contender, RegionId, StateId, TransitionId};

use super::builder::{Builder, Earlier};
use super::firing::{Firings, Start};
use super::mail::Mail;
use super::partners::{Match, Partner, Partners};
use super::rules::Rules;
use super::scheduler::Scheduler;
use crate::statechart::build::choose;

pub fn lower(builder: &mut Builder, scheduler: &mut Scheduler, mail: &mut Mail, instance: ComponentId) {
    let rules = Rules::take(builder, scheduler, mail, instance);
    let Some(chart) = rules.step.top() else { return };
    let span = builder.model[instance].header.span;
    let [clear, turn] = ["clear", "turn"].map(|name| builder.flag(instance, name, span));
    let mut ranking = Ranking {
        partners: Partners::new(&rules, instance),
        firings: Firings::new(&rules, mail, instance),
        clear: builder.read(clear),
        builder,
        scheduler,
        rules: &rules,
        transient_states: Vec::new(),
        transient_ready: Earlier::default(),
        readiness: Vec::new(),
    };
    let top_turn = vec![ranking.builder.read(turn)];
    let ready = ranking.region(chart, top_turn, None);
    let Ranking { partners, firings, transient_states, readiness, clear: is_clear, .. } = ranking;

    let (calling, open) = (partners.is_calling(builder), scheduler.is_open(builder));
    let under_way = firings.finish(builder, chart, calling, open);
    let firing = builder.named_any(instance, "firing", under_way);
    let passing = builder.named_any(instance, "passing", transient_states);
    for (flag, base, unless) in [(clear, open, firing), (turn, is_clear, passing)] {
        let value = [vec![base], builder.none_of(unless)].concat();
        let value = builder.model.all_of(value, span);
        builder.define(flag, value);
    }
    scheduler.busy.extend(builder.named_any(
        instance,
        "busy",
        firing.into_iter().chain(passing).chain([ready]).collect(),
    ));
    readiness.into_iter().for_each(|ready| complete_equations(builder.model, ready));
}

/// A region is not ready in the locations that are no states.
fn complete_equations(model: &mut Model, variable: VariableId) {
    let span = model[variable].header.span;
    let value = model.bool(false, span);
    for location in model[model.component_of(variable)].locations().to_vec() {
        if model[location].equations.is_empty() {
            model[location].equations.push(Equation { variable, derivative: false, value, span });
        }
    }
}

struct Ranking<'a, 'r, 'm> {
    builder: &'a mut Builder<'m>,
    scheduler: &'a mut Scheduler,
    rules: &'r Rules,
    partners: Partners<'r>,
    firings: Firings<'r>,
    /// Whether the component may start a firing out of a transient state.
    clear: ExprId,
    transient_states: Vec<ExprId>,
    transient_ready: Earlier,
    readiness: Vec<VariableId>,
}

/// What has been found out about the transitions of one state so far.
struct Outgoing {
    active: ExprId,
    /// The guards that each of them needs.
    turn: Vec<ExprId>,
    /// Whether a transition of an enclosing state is enabled that outranks partners.
    preempted: Option<ExprId>,
    earlier: Earlier,
    outranking_partners: Earlier,
    /// When each is enabled, and whether it is then urgent.
    enabled: Vec<(ExprId, bool)>,
}

/// What the regions of one state have in common.
struct Inside {
    turn: Vec<ExprId>,
    preempted: Option<ExprId>,
    earlier_regions: Earlier,
}

impl Ranking<'_, '_, '_> {
    /// Returns whether the region is ready.
    fn region(&mut self, id: RegionId, turn: Vec<ExprId>, preempted: Option<ExprId>) -> ExprId {
        let step = &self.rules.step;
        let region = step[id].automaton;
        let span = self.builder.model[region].header.span;
        let turn = match turn[..] {
            [same] => same,
            _ => {
                let turn = self.builder.model.all_of(turn, span);
                self.builder.named(region, "turn", turn)
            }
        };
        let kind = VariableKind::Algebraic(None);
        let variable = self.builder.members.declare(self.builder.model, region, "ready", TypeId::BOOL, kind, span);
        let mut overdue = Vec::new();
        for &state in &step[id].states {
            let location = step[state].location;
            overdue.extend(self.overdue(location));
            if step[state].is_transient {
                self.transient_state(region, state);
            } else {
                let value = self.state(state, turn, preempted);
                self.builder.model[location].equations.push(Equation { variable, derivative: false, value, span });
            }
        }
        self.scheduler.overdue.extend(self.builder.named_any(region, "overdue", overdue));
        self.readiness.push(variable);
        self.builder.read(variable)
    }

    fn overdue(&mut self, state: LocationId) -> Vec<ExprId> {
        let invariants = std::mem::take(&mut self.builder.model[state].invariants);
        let overdue = |invariant: Invariant| {
            let (active, expires) =
                (self.builder.read(state), self.scheduler.expires(self.builder, invariant.predicate));
            self.builder.model.predicate(BinaryOp::And, active, expires)
        };
        invariants.into_iter().map(overdue).collect()
    }

    fn contenders(&mut self, state: StateId, turn: Vec<ExprId>, preempted: Option<ExprId>) -> Outgoing {
        let step = &self.rules.step;
        let (earlier, outranking_partners, enabled) = Default::default();
        let active = self.builder.read(step[state].location);
        let mut outgoing = Outgoing { active, turn, preempted, earlier, outranking_partners, enabled };
        let mut inside = None;
        for contender in step.contenders(state) {
            match contender {
                Contender::Transition(id) => self.transition(id, &mut outgoing),
                Contender::Region(id) => {
                    let inside = inside.get_or_insert_with(|| self.inside(state, &mut outgoing));
                    let is_first = inside.earlier_regions.none(self.builder, step[id].automaton, "region", None);
                    let ready = deep(|| self.region(id, [inside.turn.clone(), is_first].concat(), inside.preempted));
                    inside.earlier_regions.push(ready);
                    outgoing.enabled.push((ready, true));
                }
            }
        }
        outgoing
    }

    fn transient_state(&mut self, region: ComponentId, state: StateId) {
        let (location, own) = (self.rules.step[state].location, self.rules.step[state].transitions);
        let (name, span) = (self.builder.model.name(location).to_owned(), self.builder.model[location].header.span);
        self.builder.model[location].urgent = true;
        let turn = [vec![self.clear], self.transient_ready.none(self.builder, region, &name, None)].concat();
        let Outgoing { active, enabled, .. } = self.contenders(state, turn, None);
        let always = own.into_iter().any(|id| self.rules[id].conditions.is_empty());
        let any = (!always).then(|| self.builder.model.any_of(enabled.iter().map(|&(when, _)| when), span));
        self.transient_ready.push(self.builder.model.all_of([active].into_iter().chain(any), span));
        self.transient_states.push(active);
    }

    /// Returns whether the region is ready while it is in `state`.
    fn state(&mut self, state: StateId, turn: ExprId, preempted: Option<ExprId>) -> ExprId {
        let outgoing = self.contenders(state, vec![turn], preempted);
        self.readiness(&outgoing.enabled, self.builder.model[self.rules.step[state].location].header.span)
    }

    /// Names what the transitions so far mean for the regions of their state.
    fn inside(&mut self, state: StateId, outgoing: &mut Outgoing) -> Inside {
        let step = &self.rules.step;
        let (location, region) = (step[state].location, step[step[state].region].automaton);
        let (name, span) = (self.builder.model.name(location).to_owned(), self.builder.model[location].header.span);
        let mut while_active = |earlier: &mut Earlier, suffix: &str, outer: Option<ExprId>| {
            let conditions = earlier.list(self.builder, region, &format!("in_{name}"), Some(outgoing.active));
            if conditions.is_empty() {
                return outer;
            }
            let any = self.builder.model.any_of(conditions, span);
            let any = self.builder.model.all_of([outgoing.active, any], span);
            self.builder.named_any(region, &format!("{name}_{suffix}"), outer.into_iter().chain([any]).collect())
        };
        let fires = while_active(&mut outgoing.earlier, "fires", None);
        let preempted = while_active(&mut outgoing.outranking_partners, "preempts", outgoing.preempted);
        let turn = [outgoing.turn.clone(), self.builder.none_of(fires)].concat();
        Inside { turn, preempted, earlier_regions: Earlier::default() }
    }

    /// A transition that may wait does not make its region ready, yet it still holds back those that it outranks.
    fn readiness(&mut self, enabled: &[(ExprId, bool)], span: source::Span) -> ExprId {
        let mut ready = None;
        for run in enabled.chunk_by(|one, other| one.1 == other.1).rev() {
            let conditions = run.iter().map(|&(when, _)| when);
            let always = conditions.clone().find(|&when| self.builder.model[when].kind == ExprKind::Bool(true));
            let any = always.unwrap_or_else(|| self.builder.model.any_of(conditions, span));
            let eager = (!run[0].1).then(|| self.scheduler.is_eager(self.builder));
            let model = &mut *self.builder.model;
            ready = Some(match (eager, ready.filter(|_| always.is_none())) {
                (Some(eager), None) if always.is_some() => eager,
                (None, rest) => model.any_of([any].into_iter().chain(rest), span),
                (Some(eager), None) => model.all_of([eager, any], span),
                (Some(eager), Some(rest)) => choose(model, any, eager, rest, TypeId::BOOL),
            });
        }
        ready.unwrap_or_else(|| self.builder.model.bool(false, span))
    }

    fn transition(&mut self, id: TransitionId, outgoing: &mut Outgoing) {
        let rule = &self.rules[id];
        let Some(offer) = self.rules.step[id].offer else {
            let start = self.start(id, &rule.label, Vec::new(), true, outgoing);
            if self.rules.step[id].outranks_partners {
                outgoing.outranking_partners.push(self.builder.model.all_of(rule.conditions.clone(), rule.edge.span));
            }
            return self.firings.fire(self.builder, &[id], start);
        };
        self.serve_as_partner(id, outgoing);
        let channel = self.builder.model.name(self.rules.step[offer.channel].event).to_owned();
        for Match { guards, partner, urgent } in self.partners.matches(self.builder, id, offer.channel) {
            match partner {
                Partner::Rule(other) => {
                    let with = self.builder.model.name(self.rules[other].region);
                    let start = self.start(id, &format!("{}_{channel}_{with}", rule.label), guards, urgent, outgoing);
                    self.firings.fire(self.builder, &[id, other], start);
                }
                Partner::Called(call) => {
                    let start = self.start(id, &format!("{}_{channel}", rule.label), guards, urgent, outgoing);
                    self.firings.call(self.builder, id, start, call);
                }
            }
        }
    }

    fn start(
        &mut self,
        id: TransitionId,
        name: &str,
        more: Vec<ExprId>,
        urgent: bool,
        outgoing: &mut Outgoing,
    ) -> Start {
        let (rule, builder) = (&self.rules[id], &mut *self.builder);
        let (conditions, urgent) = ([rule.conditions.clone(), more].concat(), urgent && rule.edge.urgent);
        let event = builder.event(rule.region, name, rule.edge.span);
        builder.model[event].header.comment = rule.edge.transition.comment;
        builder.model[event].controllable = Some(!urgent);

        let not_outranked = outgoing.earlier.none(builder, rule.region, name, Some(outgoing.active));
        let enabled = builder.model.all_of(conditions.clone(), rule.edge.span);
        outgoing.earlier.push(enabled);
        outgoing.enabled.push((enabled, urgent));
        Start { event, guards: [outgoing.turn.clone(), not_outranked, conditions].concat(), urgent }
    }

    /// Only transitions that rank earlier look at this one, and they have been seen.
    fn serve_as_partner(&mut self, id: TransitionId, outgoing: &mut Outgoing) {
        let (rule, builder) = (&self.rules[id], &mut *self.builder);
        let Some(&offer) = self.partners.offers.get(&id) else { return };
        let name = format!("{}_offer", rule.label);
        let own = outgoing.outranking_partners.list(builder, rule.region, &name, Some(outgoing.active));
        let not_outranked = builder.none_of(outgoing.preempted.into_iter().chain(own));
        let offered = [vec![outgoing.active], not_outranked, rule.conditions.clone()].concat();
        let offered = builder.model.all_of(offered, rule.edge.span);
        builder.define(offer, offered);
        if let Some((is_called, answer)) = self.partners.call_on(builder, id) {
            let event = builder.event(rule.region, &format!("{}_joins", rule.label), rule.edge.span);
            self.firings.join(builder, id, Start { event, guards: vec![is_called], urgent: true }, answer);
        }
    }
}
