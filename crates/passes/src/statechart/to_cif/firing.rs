//! The edges of a firing. It is one event where its effects fit on one edge, and else passes urgent locations.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use step::{PHASES, Phase, RegionId, Side, StateId, Step, TransitionId, Work};

use super::builder::Builder;
use super::effects::{self, Effects};
use super::mail::{Arguments, Mail};
use super::rules::Rules;
use super::sharing::Sharing;
use super::updates::Part;
use crate::statechart::build::when;
use crate::structure::size;

/// The most nodes of a pair's effects that are repeated for each partner.
const LARGEST_PAIR: u64 = 120;

/// The edge that starts a firing.
pub struct Start {
    pub event: EventId,
    pub guards: Vec<ExprId>,
    pub urgent: bool,
}

pub struct Firings<'a> {
    rules: &'a Rules,
    mail: &'a mut Mail,
    effects: Effects<'a>,
    sharing: Sharing,
    /// The parts of each rule that has been met, apart from leaving and entering.
    actions: FxHashMap<TransitionId, Vec<(Phase, Part)>>,
    /// Where each rule of several steps goes first, and where those steps find the trigger's arguments.
    heads: FxHashMap<TransitionId, (LocationId, Arguments)>,
    /// The event by which all regions in a composite state are left.
    leave_events: FxHashMap<StateId, EventId>,
    /// The location before a state, and the event by which that state and the regions in it are entered.
    entrances: FxHashMap<StateId, (LocationId, EventId)>,
    /// The locations in the middle of a firing, each with its turn if it belongs to a pair.
    middle: Vec<(LocationId, Option<(Phase, Side)>)>,
    /// The entrances that a sender goes through, and that its receiver waits for.
    senders_entrances: Vec<LocationId>,
}

impl<'a> Firings<'a> {
    pub fn new(rules: &'a Rules, mail: &'a mut Mail, instance: ComponentId) -> Firings<'a> {
        let (actions, heads, leave_events, entrances, middle, senders_entrances) = Default::default();
        let (effects, sharing) = (Effects::new(rules, instance), Sharing::new(&rules.step, instance));
        Firings { rules, mail, effects, sharing, actions, heads, leave_events, entrances, middle, senders_entrances }
    }

    /// Adds the edges by which the rules fire together: one rule, or a pair with the one that `start` guards first.
    pub fn fire(&mut self, builder: &mut Builder, members: &[TransitionId], start: Start) {
        let Some(updates) = self.at_once(builder, members) else {
            let kept: Vec<_> = members.iter().map(|&rule| (rule, self.head(builder, rule).1)).collect();
            let consume = self.consume(builder, &kept);
            return self.begin(builder, members, start, consume);
        };
        let arrivals: Vec<LocationId> = members.iter().map(|&rule| self.arrival(builder, rule)).collect();
        self.add_start(builder, members, &arrivals, start, updates);
    }

    /// Adds the edge by which a rule calls on its partner.
    pub fn call(&mut self, builder: &mut Builder, rule: TransitionId, start: Start, call: Stmt) {
        let (_, own) = self.head(builder, rule);
        let arguments = if self.sharing.may_share(rule) { Arguments::Taken } else { own };
        let mut first = vec![call];
        first.extend(self.sharing.announce(builder, rule));
        first.extend(self.consume(builder, &[(rule, arguments)]));
        self.begin(builder, &[rule], start, first);
    }

    /// Adds the edge by which a rule answers a call.
    pub fn join(&mut self, builder: &mut Builder, rule: TransitionId, start: Start, answer: Stmt) {
        let (_, arguments) = self.head(builder, rule);
        let mut consume = self.consume(builder, &[(rule, arguments)]);
        if let Some(is_left) = self.sharing.is_left_to(builder, rule).filter(|_| !consume.is_empty()) {
            consume = vec![when(vec![is_left], consume, answer.span)];
        }
        self.begin(builder, &[rule], start, [vec![answer], consume].concat());
    }

    /// Only runs `first`, which consumes the triggers; the rest follows in steps.
    fn begin(&mut self, builder: &mut Builder, members: &[TransitionId], start: Start, first: Vec<Stmt>) {
        let heads: Vec<LocationId> = members.iter().map(|&rule| self.head(builder, rule).0).collect();
        let updates =
            Part::from(first).at_once(builder.model).expect("consuming a trigger takes only short assignments");
        self.add_start(builder, members, &heads, start, updates);
    }

    fn head(&mut self, builder: &mut Builder, rule: TransitionId) -> (LocationId, Arguments) {
        self.heads.get(&rule).copied().unwrap_or_else(|| self.add_steps(builder, rule))
    }

    /// Takes the triggers out of their buffers, and one that both rules wait for only once.
    fn consume(&mut self, builder: &mut Builder, members: &[(TransitionId, Arguments)]) -> Vec<Stmt> {
        let mut statements = Vec::new();
        for sharers in members.chunk_by(|one, other| self.rules.step.share_message(one.0, other.0)) {
            let Some(trigger) = &self.rules[sharers[0].0].edge.transition.trigger else { continue };
            let is_read_later = sharers.iter().any(|&(_, arguments)| arguments == Arguments::Taken);
            let keep = if is_read_later { Arguments::Taken } else { Arguments::InBuffer };
            statements.extend(self.mail.consume(builder, trigger, keep));
        }
        statements
    }

    fn add_start(
        &self,
        builder: &mut Builder,
        members: &[TransitionId],
        targets: &[LocationId],
        start: Start,
        updates: Vec<Stmt>,
    ) {
        let Start { event, mut guards, mut urgent } = start;
        for (&rule, &target) in members.iter().zip(targets) {
            let source = self.rules[rule].source;
            let now = std::mem::take(&mut urgent) && !builder.model[source].urgent;
            builder.edge(source, &[event], std::mem::take(&mut guards), target).urgent = now;
        }
        builder.updates.push((event, updates));
    }

    fn at_once(&mut self, builder: &mut Builder, members: &[TransitionId]) -> Option<Vec<Stmt>> {
        let step = &self.rules.step;
        let mut members = members.to_vec();
        members.sort_by_key(|&rule| step[rule].side);
        let sender_enters_regions = members.len() == 2 && enters_regions(step, members[0]);
        if sender_enters_regions || members.iter().any(|&rule| leaves_regions(step, rule)) {
            return None;
        }
        let mut parts = Vec::new();
        for &rule in &members {
            let own = self.parts(builder, rule, Arguments::InBuffer);
            parts.extend(own.into_iter().map(|(phase, part)| ((phase, step[rule].side), part)));
        }
        let mut whole = Part::default();
        for turn in PHASES {
            for (_, part) in parts.iter().filter(|(of, _)| *of == turn) {
                whole.extend(part);
            }
        }
        if members.len() == 2 && size::of_exprs(builder.model, &whole.statements) > LARGEST_PAIR {
            return None;
        }
        let in_buffer: Vec<_> = members.iter().map(|&rule| (rule, Arguments::InBuffer)).collect();
        whole.statements.extend(self.consume(builder, &in_buffer));
        whole.at_once(builder.model)
    }

    fn actions(&mut self, builder: &mut Builder, id: TransitionId) -> Vec<(Phase, Part)> {
        let rule = &self.rules[id];
        let build = || {
            let mut parts = Vec::new();
            for phase in [Phase::Consume, Phase::Act] {
                // A raise always fits on an edge, so it stays out of the function that an action may need.
                let is_raise = |work: &Work| matches!(work, Work::Raise(_));
                for work in self.rules.step.work(id, phase).chunk_by(|one, other| is_raise(one) == is_raise(other)) {
                    parts.push(match &rule.edge.transition.raise {
                        Some(raise) if is_raise(&work[0]) => (phase, Part::from(self.mail.raise(builder, raise))),
                        _ => (phase, self.effects.action(builder, rule, work)),
                    });
                }
            }
            parts
        };
        self.actions.entry(id).or_insert_with(build).clone()
    }

    /// All that a rule does after consuming its trigger, but for leaving and entering composite states.
    fn parts(&mut self, builder: &mut Builder, id: TransitionId, arguments: Arguments) -> Vec<(Phase, Part)> {
        let step = &self.rules.step;
        let mut parts = self.actions(builder, id);
        if let Some(trigger) = &self.rules[id].edge.transition.trigger {
            for (_, part) in &mut parts {
                self.mail.bind(builder, trigger, arguments, &mut part.statements);
            }
        }
        if let Some(target) = step[id].target {
            if !leaves_regions(step, id) {
                parts.push((Phase::Leave, self.effects.exit(builder, step[id].source)));
            }
            if !enters_regions(step, id) {
                parts.push((Phase::Enter, self.effects.entry(builder, target)));
            }
        }
        parts.sort_by_key(|&(phase, _)| phase);
        parts
    }

    /// The parts of a rule, joined where they fit on one edge and no partner or leaving of regions comes between them.
    fn steps(&mut self, builder: &mut Builder, id: TransitionId, arguments: Arguments) -> Vec<(Phase, Part)> {
        let step = &self.rules.step;
        let mut steps: Vec<(Phase, Part)> = Vec::new();
        for (phase, part) in self.parts(builder, id, arguments).into_iter().filter(|(_, part)| !part.is_empty()) {
            let is_cut = |last| step[id].offer.is_some() || (last < Phase::Leave && leaves_regions(step, id));
            let joined = steps.last().filter(|(last, _)| *last == phase || !is_cut(*last)).map(|(_, last)| {
                let mut joined = last.clone();
                joined.extend(&part);
                joined
            });
            match steps.last_mut().zip(joined.filter(|joined| joined.at_once(builder.model).is_some())) {
                Some((last, joined)) => last.1 = joined,
                None => steps.push((phase, part)),
            }
        }
        if step[id].offer.is_some() && enters_regions(step, id) {
            steps.push((Phase::Enter, Part::default()));
        }
        steps
    }

    fn add_steps(&mut self, builder: &mut Builder, id: TransitionId) -> (LocationId, Arguments) {
        let (rule, step) = (&self.rules[id], &self.rules.step);
        let actions = self.actions(builder, id);
        let reads = actions.iter().any(|(_, part)| self.mail.reads_arguments(builder.model, &part.statements));
        let arguments = if reads { Arguments::Taken } else { Arguments::InBuffer };
        let mut steps = Vec::new();
        if leaves_regions(step, id) {
            let event = self.leave_event(builder, step[id].source);
            steps.push((Phase::Leave, self.add_middle(builder, id, Phase::Leave), event));
        }
        for (phase, part) in self.steps(builder, id, arguments) {
            let event = builder.event(rule.region, &format!("{}_{}", rule.label, words(phase).0), rule.edge.span);
            add_updates(builder, event, &part);
            steps.push((phase, self.add_middle(builder, id, phase), event));
        }
        steps.sort_by_key(|&(phase, ..)| phase);
        let mut head = self.arrival(builder, id);
        if enters_regions(step, id) && step[id].offer.is_some() && step[id].side == Side::Sender {
            self.senders_entrances.push(head);
        }
        for (_, location, event) in steps.into_iter().rev() {
            builder.edge(location, &[event], Vec::new(), head);
            head = location;
        }
        self.heads.insert(id, (head, arguments));
        (head, arguments)
    }

    fn add_middle(&mut self, builder: &mut Builder, id: TransitionId, phase: Phase) -> LocationId {
        let (rule, transition) = (&self.rules[id], &self.rules.step[id]);
        let location = builder.location(rule.region, &format!("{}_{}", rule.label, words(phase).1), rule.edge.span);
        builder.model[location].urgent = true;
        self.middle.push((location, transition.offer.map(|_| (phase, transition.side))));
        location
    }

    fn arrival(&mut self, builder: &mut Builder, id: TransitionId) -> LocationId {
        let step = &self.rules.step;
        match step[id].target {
            Some(target) if enters_regions(step, id) => self.entrance(builder, target),
            target => step[target.unwrap_or(step[id].source)].location,
        }
    }

    fn entrance(&mut self, builder: &mut Builder, id: StateId) -> LocationId {
        let add = || {
            let (model, state) = (&*builder.model, self.rules.step[id].location);
            let (region, name, span) =
                (model.component_of(state), model.name(state).to_owned(), model[state].header.span);
            let location = builder.location(region, &format!("entering_{name}"), span);
            let event = builder.event(region, &format!("enter_{name}"), span);
            builder.model[location].urgent = true;
            builder.edge(location, &[event], Vec::new(), state);
            let entry = self.effects.entry(builder, id);
            add_updates(builder, event, &entry);
            self.middle.push((location, None));
            (location, event)
        };
        self.entrances.entry(id).or_insert_with(add).0
    }

    fn leave_event(&mut self, builder: &mut Builder, id: StateId) -> EventId {
        *self.leave_events.entry(id).or_insert_with(|| {
            let state = self.rules.step[id].location;
            let (name, span) = (format!("leave_{}", builder.model.name(state)), builder.model[state].header.span);
            let event = builder.event(builder.model.component_of(state), &name, span);
            let exit = self.effects.exit(builder, id);
            add_updates(builder, event, &exit);
            event
        })
    }

    /// Orders the steps of pairs and sets the initial locations. Returns when a firing is under way.
    /// `joining` holds while a pair lacks its second member, and `open` once the first samples are taken.
    pub fn finish(
        mut self,
        builder: &mut Builder,
        chart: RegionId,
        joining: Option<ExprId>,
        open: ExprId,
    ) -> Vec<ExprId> {
        let step = &self.rules.step;
        let acting =
            step[chart].initial.filter(|_| !effects::part(builder, self.rules, &step.start()).statements.is_empty());
        let entrance = acting.map(|initial| self.entrance(builder, initial));
        self.follow_holder(builder, chart, &[], &[], entrance.is_none());
        if let Some(entrance) = entrance {
            builder.model[entrance].edges[0].guards.push(open);
            builder.make_initial(entrance);
        }
        let flags = self.order_pairs(builder, builder.model.component_of(step[chart].automaton), joining);
        let alone = self.middle.iter().filter(|(_, turn)| turn.is_none());
        alone.map(|&(location, _)| builder.read(location)).chain(flags).chain(joining).collect()
    }

    fn order_pairs(&self, builder: &mut Builder, instance: ComponentId, joining: Option<ExprId>) -> Vec<ExprId> {
        let mut flags: Vec<(Side, ExprId)> = Vec::new();
        for (phase, side) in PHASES {
            let in_turn = self.middle.iter().filter(|(_, turn)| *turn == Some((phase, side)));
            let mut locations: Vec<LocationId> = in_turn.map(|&(location, _)| location).collect();
            let partners_earlier = flags.iter().rev().filter(|(of, _)| *of != side).map(|&(_, flag)| flag);
            let guards = builder.none_of(partners_earlier.chain(joining));
            for &location in &locations {
                builder.model[location].edges[0].guards.clone_from(&guards);
            }
            if (phase, side) == (Phase::Enter, Side::Sender) {
                let mut seen = FxHashSet::default();
                locations.extend(self.senders_entrances.iter().filter(|&&id| seen.insert(id)));
            }
            let active = locations.into_iter().map(|location| builder.read(location)).collect();
            let who = if side == Side::Sender { "sender" } else { "receiver" };
            if let Some(flag) = builder.named_any(instance, &format!("{who}_{}s", words(phase).0), active) {
                flags.push((side, flag));
            }
        }
        flags.into_iter().map(|(_, flag)| flag).collect()
    }

    /// Lets a region take part in the events by which the states around it are entered and left.
    fn follow_holder(&self, builder: &mut Builder, id: RegionId, enters: &[EventId], leaves: &[EventId], starts: bool) {
        let step = &self.rules.step;
        let step::Region { automaton: region, parent, ref states, initial, .. } = step[id];
        for &state in states {
            let is_initial = initial == Some(state);
            let own = self.entrances.get(&state).map(|&(_, event)| event);
            let enters: Vec<EventId> = enters.iter().copied().filter(|_| is_initial).chain(own).collect();
            let leaves: Vec<EventId> = leaves.iter().chain(self.leave_events.get(&state)).copied().collect();
            for &inner in &step[state].regions {
                deep(|| self.follow_holder(builder, inner, &enters, &leaves, starts && is_initial));
            }
            if !(starts && is_initial) {
                builder.model[step[state].location].initials.clear();
            }
        }
        if initial.is_some() && (parent.is_none() || (starts && leaves.is_empty() && enters.is_empty())) {
            return;
        }
        let inactive = builder.members.state(builder.model, region, "inactive", "", builder.model[region].header.span);
        if !starts || initial.is_none() {
            builder.make_initial(inactive);
        }
        // Each event has an edge of its own, since they differ in their updates.
        for &enter in enters {
            builder.edge(inactive, &[enter], Vec::new(), initial.map_or(inactive, |state| step[state].location));
        }
        if !leaves.is_empty() {
            for location in states.iter().map(|&state| step[state].location).chain([inactive]) {
                builder.edge(location, leaves, Vec::new(), inactive);
            }
        }
    }
}

fn add_updates(builder: &mut Builder, event: EventId, part: &Part) {
    let updates = part.at_once(builder.model).expect("each part fits on one edge");
    builder.updates.push((event, updates));
}

/// What the event of a phase and the location before it are named after.
fn words(phase: Phase) -> (&'static str, &'static str) {
    match phase {
        Phase::Consume => ("store", "storing"),
        Phase::Leave => ("leave", "leaving"),
        Phase::Act => ("act", "acting"),
        Phase::Enter => ("enter", "entering"),
    }
}

fn leaves_regions(step: &Step, id: TransitionId) -> bool {
    step[id].target.is_some() && !step[step[id].source].regions.is_empty()
}

fn enters_regions(step: &Step, id: TransitionId) -> bool {
    step[id].target.is_some_and(|target| !step[target].regions.is_empty())
}
