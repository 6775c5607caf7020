//! The guards under which only the best transition of a component is enabled.
//!
//! Each region says whether it is `ready` to fire, and has the `turn` when nothing around or before it is.

use ir::*;

use super::builder::{Builder, Earlier};
use super::firing::{Firings, Start};
use super::mail::Mail;
use super::partners::{Match, Partner, Partners};
use super::rules::Rules;
use super::scheduler::Scheduler;
use crate::statechart::build::{choose, regions};

pub fn lower(
    builder: &mut Builder,
    scheduler: &mut Scheduler,
    mail: &mut Mail,
    instance: ComponentId,
    chart: ComponentId,
) {
    let mut rules = Rules::default();
    rules.collect(builder, scheduler, mail, chart);
    let span = builder.model[instance].header.span;
    let [clear, turn] = ["clear", "turn"].map(|name| builder.flag(instance, name, span));
    let mut ranking = Ranking {
        partners: Partners::new(builder.model, &rules, instance),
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
    /// Whether a transition without a channel is enabled in an enclosing state.
    preempted: Option<ExprId>,
    earlier: Earlier,
    earlier_without_channel: Earlier,
    /// When each is enabled, and whether it is then urgent.
    enabled: Vec<(ExprId, bool)>,
}

impl Ranking<'_, '_, '_> {
    /// Returns whether the region is ready.
    fn region(&mut self, region: ComponentId, turn: Vec<ExprId>, preempted: Option<ExprId>) -> ExprId {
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
        for &state in &self.rules.states[&region] {
            overdue.extend(self.overdue(state));
            if self.builder.model[state].state.kind == StateKind::Transient {
                self.transient_state(region, state);
            } else {
                let value = self.state(region, state, turn, preempted);
                self.builder.model[state].equations.push(Equation { variable, derivative: false, value, span });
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

    fn transitions(&mut self, state: LocationId, turn: Vec<ExprId>, preempted: Option<ExprId>) -> Outgoing {
        let (earlier, earlier_without_channel, enabled) = Default::default();
        let active = self.builder.read(state);
        let mut outgoing = Outgoing { active, turn, preempted, earlier, earlier_without_channel, enabled };
        self.rules.of_state[&state].clone().for_each(|rule| self.transition(rule, &mut outgoing));
        outgoing
    }

    fn transient_state(&mut self, region: ComponentId, state: LocationId) {
        let (name, span) = (self.builder.model.name(state).to_owned(), self.builder.model[state].header.span);
        self.builder.model[state].urgent = true;
        let turn = [vec![self.clear], self.transient_ready.none(self.builder, region, &name, None)].concat();
        let Outgoing { active, enabled, .. } = self.transitions(state, turn, None);
        let always = self.rules.all[self.rules.of_state[&state].clone()].iter().any(|rule| rule.conditions.is_empty());
        let any = (!always).then(|| self.builder.model.any_of(enabled.iter().map(|&(when, _)| when), span));
        self.transient_ready.push(self.builder.model.all_of([active].into_iter().chain(any), span));
        self.transient_states.push(active);
    }

    /// Returns whether the region is ready while it is in `state`.
    fn state(&mut self, region: ComponentId, state: LocationId, turn: ExprId, preempted: Option<ExprId>) -> ExprId {
        let mut outgoing = self.transitions(state, vec![turn], preempted);
        let (name, span) = (self.builder.model.name(state).to_owned(), self.builder.model[state].header.span);
        let inner = regions(self.builder.model, state);
        if !inner.is_empty() {
            let mut while_active = |earlier: &mut Earlier, suffix: &str, outer: Option<ExprId>| {
                let conditions = earlier.list(self.builder, region, &format!("in_{name}"), Some(outgoing.active));
                let any = (!conditions.is_empty()).then(|| self.builder.model.any_of(conditions, span));
                let Some(any) = any.map(|any| self.builder.model.all_of([outgoing.active, any], span)) else {
                    return outer;
                };
                self.builder.named_any(region, &format!("{name}_{suffix}"), outer.into_iter().chain([any]).collect())
            };
            let fires = while_active(&mut outgoing.earlier, "fires", None);
            let preempted = while_active(&mut outgoing.earlier_without_channel, "preempts", preempted);
            let turn = [vec![turn], self.builder.none_of(fires)].concat();
            let mut earlier = Earlier::default();
            for inner in inner {
                let turn = [turn.clone(), earlier.none(self.builder, inner, "region", None)].concat();
                let ready = self.region(inner, turn, preempted);
                earlier.push(ready);
                outgoing.enabled.push((ready, true));
            }
        }
        self.readiness(&outgoing.enabled, span)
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

    fn transition(&mut self, index: usize, outgoing: &mut Outgoing) {
        let rule = &self.rules.all[index];
        let Some(sync) = rule.sync() else {
            let start = self.start(index, &rule.label, Vec::new(), true, outgoing);
            outgoing.earlier_without_channel.push(self.builder.model.all_of(rule.conditions.clone(), rule.edge.span));
            return self.firings.fire(self.builder, &[index], start);
        };
        self.serve_as_partner(index, outgoing);
        let channel = self.builder.model.name(sync.channel).to_owned();
        for Match { guards, partner, urgent } in self.partners.matches(self.builder, index, sync) {
            match partner {
                Partner::Rule(other) => {
                    let with = self.builder.model.name(self.rules.all[other].region);
                    let start =
                        self.start(index, &format!("{}_{channel}_{with}", rule.label), guards, urgent, outgoing);
                    self.firings.fire(self.builder, &[index, other], start);
                }
                Partner::Called(call) => {
                    let start = self.start(index, &format!("{}_{channel}", rule.label), guards, urgent, outgoing);
                    self.firings.call(self.builder, index, start, call);
                }
            }
        }
    }

    fn start(&mut self, index: usize, name: &str, more: Vec<ExprId>, urgent: bool, outgoing: &mut Outgoing) -> Start {
        let (rule, builder) = (&self.rules.all[index], &mut *self.builder);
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
    fn serve_as_partner(&mut self, index: usize, outgoing: &mut Outgoing) {
        let (rule, builder) = (&self.rules.all[index], &mut *self.builder);
        let Some(&offer) = self.partners.offers.get(&index) else { return };
        let name = format!("{}_offer", rule.label);
        let own = outgoing.earlier_without_channel.list(builder, rule.region, &name, Some(outgoing.active));
        let not_outranked = builder.none_of(outgoing.preempted.into_iter().chain(own));
        let offered = [vec![outgoing.active], not_outranked, rule.conditions.clone()].concat();
        let offered = builder.model.all_of(offered, rule.edge.span);
        builder.define(offer, offered);
        if let Some((is_called, answer)) = self.partners.call_on(builder, index) {
            let event = builder.event(rule.region, &format!("{}_joins", rule.label), rule.edge.span);
            self.firings.join(builder, index, Start { event, guards: vec![is_called], urgent: true }, answer);
        }
    }
}
