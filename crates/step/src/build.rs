//! The walk over a statechart that numbers its parts by rank.

use ir::{ComponentId, Edge, Effect, EventId, ExprKind, LocationId, Model, StateKind, Synchronisation, VariableKind};
use rustc_hash::FxHashMap;

use crate::chart::{Channel, Offer, Region, Selector, Side, State, Step, Transition};
use crate::ids::{ChannelId, Ids, RegionId, StateId, TransitionId};
use crate::work::{Action, Work};

impl Step {
    /// The step of a software instance. It is empty if the instance has no statechart.
    pub fn of(model: &Model, instance: ComponentId) -> Step {
        let mut walk = Walk { model, step: Step::default(), channels: FxHashMap::default() };
        if let Some(&chart) = model[instance].children.iter().find(|&&child| model[child].automaton().is_some()) {
            walk.region(chart, None, None);
        }
        let mut step = walk.step;
        for id in step.transitions() {
            step.transitions[id.index()].target = step.edge(model, id).target.and_then(|target| step.state_of(target));
        }
        step.mark_partners();
        step
    }
}

struct Walk<'m> {
    model: &'m Model,
    step: Step,
    /// A transition out of a transient state never counts together with another, so it has a channel apart.
    channels: FxHashMap<(EventId, bool), ChannelId>,
}

impl Walk<'_> {
    fn region(
        &mut self,
        automaton: ComponentId,
        parent: Option<StateId>,
        outranked_by: Option<TransitionId>,
    ) -> RegionId {
        let (model, id, first) = (self.model, RegionId::from(self.step.regions.len()), self.step.transitions.len());
        self.step.regions.push(Region {
            automaton,
            parent,
            states: Vec::new(),
            initial: None,
            clocks: model[automaton].variables().filter(|&it| model[it].kind == VariableKind::Clock).collect(),
            all_transitions: Ids::new(first..first),
            working_on_exit: Vec::new(),
        });
        for &location in model[automaton].locations() {
            let state = self.state(location, id, outranked_by);
            let State { exit, regions, .. } = &self.step[state];
            let works = !exit.is_empty() || regions.iter().any(|&inner| !self.step[inner].working_on_exit.is_empty());
            let region = &mut self.step.regions[id.index()];
            region.states.push(state);
            if works {
                region.working_on_exit.push(state);
            }
            if region.initial.is_none() && !model[location].initials.is_empty() {
                region.initial = Some(state);
            }
        }
        self.step.regions[id.index()].all_transitions.end = self.step.transitions.len();
        id
    }

    fn state(&mut self, location: LocationId, region: RegionId, mut outranked_by: Option<TransitionId>) -> StateId {
        let (id, own, edges) =
            (StateId::from(self.step.states.len()), &self.model[location].state, &self.model[location].edges);
        let (first, first_region) = (self.step.transitions.len(), self.step.regions.len());
        let is_transient = own.kind == StateKind::Transient;
        if is_transient {
            self.step.transient_states.push(id);
            outranked_by = None;
        }
        self.step.state_of.insert(location, id);
        self.step.states.push(State {
            location,
            region,
            is_transient,
            regions: Vec::new(),
            all_regions: Ids::new(first_region..first_region),
            transitions: Ids::new(first..first + edges.len()),
            all_transitions: Ids::new(first..first),
            exit: work_of(&own.exit, Action::Exit(id)),
            entry: work_of(&own.entry, Action::Entry(id)),
        });
        for edge in edges {
            let transition = self.transition(edge, id, outranked_by);
            if edge.transition.synchronisation.is_none() {
                outranked_by = Some(transition);
            }
        }
        let inner = own.regions.iter().map(|inner| ir::deep(|| self.region(inner.automaton, Some(id), outranked_by)));
        let inner = inner.collect();
        let state = &mut self.step.states[id.index()];
        state.regions = inner;
        state.all_regions.end = self.step.regions.len();
        state.all_transitions.end = self.step.transitions.len();
        id
    }

    fn transition(&mut self, edge: &Edge, source: StateId, outranked_by: Option<TransitionId>) -> TransitionId {
        let id = TransitionId::from(self.step.transitions.len());
        let ir::Transition { trigger, effect, raise, synchronisation, .. } = &*edge.transition;
        let mut consume = Vec::new();
        if let Some(trigger) = trigger {
            consume.push(Work::Consume(id));
            if !trigger.stores.is_empty() {
                consume.push(Work::Run(Action::Stores(id)));
            }
        }
        let mut act = work_of(effect, Action::Effect(id));
        if raise.is_some() {
            act.push(Work::Raise(id));
        }
        let side = if synchronisation.as_ref().is_some_and(|it| !it.sends) { Side::Receiver } else { Side::Sender };
        let offer = synchronisation.as_ref().map(|it| self.offer(it, id, source, side));
        self.step.transitions.push(Transition {
            source,
            target: None,
            region: self.step[source].region,
            offer,
            side,
            awaited: trigger.as_ref().and_then(|trigger| Some((trigger.port?, trigger.message))),
            outranks_partners: false,
            outranked_by,
            consume,
            act,
        });
        id
    }

    fn offer(&mut self, synchronisation: &Synchronisation, id: TransitionId, source: StateId, side: Side) -> Offer {
        let event = synchronisation.channel;
        let channel = *self.channels.entry((event, self.step[source].is_transient)).or_insert_with(|| {
            self.step.channels.push(Channel { event, sides: Default::default() });
            ChannelId::from(self.step.channels.len() - 1)
        });
        let selector = synchronisation.selector.map_or(Selector::Constant(0), |expr| match self.model[expr].kind {
            ExprKind::Int(value) => Selector::Constant(value),
            ExprKind::Bool(value) => Selector::Constant(value.into()),
            _ => Selector::Computed(expr),
        });
        let members = &mut self.step.channels[channel.index()].sides[side as usize];
        match selector {
            Selector::Constant(value) => members.by_constant.entry(value).or_default().push(id),
            Selector::Computed(_) => members.computed.push(id),
        }
        members.all.push(id);
        Offer { channel, position: members.all.len() - 1, selector, can_join: false }
    }
}

fn work_of(effect: &Effect, action: Action) -> Vec<Work> {
    let mut work = Vec::new();
    if !effect.action.is_empty() {
        work.push(Work::Run(action));
    }
    work.extend(effect.resets.iter().copied().map(Work::Reset));
    work
}
