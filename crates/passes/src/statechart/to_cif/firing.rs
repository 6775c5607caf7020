//! The edges of a firing. It is one event where its effects fit on one edge, and else passes urgent locations.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::effects::{Effects, entry};
use super::mail::{Arguments, Mail};
use super::rules::{Rule, Rules};
use super::sharing::Sharing;
use super::updates::Part;
use crate::statechart::build::{holder, initial_state, regions, when};
use crate::structure::size;

/// The most nodes of a pair's effects that are repeated for each partner.
const LARGEST_PAIR: u64 = 120;

/// In a pair the sender takes each phase before the receiver.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Store,
    Leave,
    Act,
    Enter,
}

/// By stage, which is twice the phase and one more for the receiver.
const STAGE_FLAGS: [&str; 8] = [
    "sender_stores",
    "receiver_stores",
    "sender_leaves",
    "receiver_leaves",
    "sender_acts",
    "receiver_acts",
    "sender_enters",
    "receiver_enters",
];

/// The edge that starts a firing.
pub struct Start {
    pub event: EventId,
    pub guards: Vec<ExprId>,
    pub urgent: bool,
}

pub struct Firings<'a> {
    rules: &'a Rules,
    mail: &'a mut Mail,
    effects: Effects,
    sharing: Sharing,
    /// The stores, the action and the raise of each rule that has been met.
    actions: FxHashMap<usize, [Part; 3]>,
    /// Where each rule of several steps goes first, and where those steps find the trigger's arguments.
    heads: FxHashMap<usize, (LocationId, Arguments)>,
    /// The event by which all regions in a composite state are left.
    leave_events: FxHashMap<LocationId, EventId>,
    /// The location before a state, and the event by which that state and the regions in it are entered.
    entrances: FxHashMap<LocationId, (LocationId, EventId)>,
    /// The locations in the middle of a firing, each with its stage if it belongs to a pair.
    middle: Vec<(LocationId, Option<usize>)>,
    /// The entrances that a sender goes through, and that its receiver waits for.
    senders_entrances: Vec<LocationId>,
}

impl<'a> Firings<'a> {
    pub fn new(rules: &'a Rules, mail: &'a mut Mail, instance: ComponentId) -> Firings<'a> {
        let (actions, heads, leave_events, entrances, middle, senders_entrances) = Default::default();
        let (effects, sharing) = (Effects::new(instance), Sharing::new(rules, instance));
        Firings { rules, mail, effects, sharing, actions, heads, leave_events, entrances, middle, senders_entrances }
    }

    /// Adds the edges by which the rules fire together: one rule, or a pair with the one that `start` guards first.
    pub fn fire(&mut self, builder: &mut Builder, members: &[usize], start: Start) {
        let Some(updates) = self.at_once(builder, members) else {
            let kept: Vec<_> = members.iter().map(|&rule| (rule, self.head(builder, rule).1)).collect();
            let consume = self.consume(builder, &kept);
            return self.begin(builder, members, start, consume);
        };
        let arrivals: Vec<LocationId> = members.iter().map(|&rule| self.arrival(builder, rule)).collect();
        self.add_start(builder, members, &arrivals, start, updates);
    }

    /// Adds the edge by which a rule calls on its partner.
    pub fn call(&mut self, builder: &mut Builder, rule: usize, start: Start, call: Stmt) {
        let (_, own) = self.head(builder, rule);
        let arguments = if self.sharing.may_share(rule) { Arguments::Taken } else { own };
        let mut first = vec![call];
        first.extend(self.sharing.announce(builder, rule));
        first.extend(self.consume(builder, &[(rule, arguments)]));
        self.begin(builder, &[rule], start, first);
    }

    /// Adds the edge by which a rule answers a call.
    pub fn join(&mut self, builder: &mut Builder, rule: usize, start: Start, answer: Stmt) {
        let (_, arguments) = self.head(builder, rule);
        let mut consume = self.consume(builder, &[(rule, arguments)]);
        if let Some(is_left) = self.sharing.is_left_to(builder, rule).filter(|_| !consume.is_empty()) {
            consume = vec![when(vec![is_left], consume, answer.span)];
        }
        self.begin(builder, &[rule], start, [vec![answer], consume].concat());
    }

    /// Only runs `first`, which consumes the triggers; the rest follows in steps.
    fn begin(&mut self, builder: &mut Builder, members: &[usize], start: Start, first: Vec<Stmt>) {
        let heads: Vec<LocationId> = members.iter().map(|&rule| self.head(builder, rule).0).collect();
        let updates =
            Part::from(first).at_once(builder.model).expect("consuming a trigger takes only short assignments");
        self.add_start(builder, members, &heads, start, updates);
    }

    fn head(&mut self, builder: &mut Builder, rule: usize) -> (LocationId, Arguments) {
        self.heads.get(&rule).copied().unwrap_or_else(|| self.add_steps(builder, rule))
    }

    /// Takes the triggers out of their buffers, and one that both rules wait for only once.
    fn consume(&mut self, builder: &mut Builder, members: &[(usize, Arguments)]) -> Vec<Stmt> {
        let mut statements = Vec::new();
        for sharers in
            members.chunk_by(|one, other| self.rules.all[one.0].awaited() == self.rules.all[other.0].awaited())
        {
            let Some(trigger) = &self.rules.all[sharers[0].0].edge.transition.trigger else { continue };
            let is_read_later = sharers.iter().any(|&(_, arguments)| arguments == Arguments::Taken);
            let keep = if is_read_later { Arguments::Taken } else { Arguments::InBuffer };
            statements.extend(self.mail.consume(builder, trigger, keep));
        }
        statements
    }

    fn add_start(
        &self,
        builder: &mut Builder,
        members: &[usize],
        targets: &[LocationId],
        start: Start,
        updates: Vec<Stmt>,
    ) {
        let Start { event, mut guards, mut urgent } = start;
        for (&rule, &target) in members.iter().zip(targets) {
            let source = self.rules.all[rule].source;
            let now = std::mem::take(&mut urgent) && !builder.model[source].urgent;
            builder.edge(source, &[event], std::mem::take(&mut guards), target).urgent = now;
        }
        builder.updates.push((event, updates));
    }

    fn at_once(&mut self, builder: &mut Builder, members: &[usize]) -> Option<Vec<Stmt>> {
        let mut members = members.to_vec();
        members.sort_by_key(|&rule| self.rules.all[rule].receives());
        let rules: Vec<&Rule> = members.iter().map(|&rule| &self.rules.all[rule]).collect();
        let sender_enters_regions = rules.len() == 2 && enters_regions(builder.model, rules[0]);
        if sender_enters_regions || rules.iter().any(|rule| leaves_regions(builder.model, rule)) {
            return None;
        }
        let parts: Vec<_> = members.iter().map(|&rule| self.parts(builder, rule, Arguments::InBuffer)).collect();
        let mut whole = Part::default();
        for phase in [Phase::Store, Phase::Leave, Phase::Act, Phase::Enter] {
            parts.iter().flatten().filter(|(of, _)| *of == phase).for_each(|(_, part)| whole.extend(part));
        }
        if rules.len() == 2 && size::of_exprs(builder.model, &whole.statements) > LARGEST_PAIR {
            return None;
        }
        let in_buffer: Vec<_> = members.iter().map(|&rule| (rule, Arguments::InBuffer)).collect();
        whole.statements.extend(self.consume(builder, &in_buffer));
        whole.at_once(builder.model)
    }

    fn action(&mut self, builder: &mut Builder, index: usize) -> [Part; 3] {
        let Rule { region, edge, label, .. } = &self.rules.all[index];
        let build = || {
            let raise = edge.transition.raise.iter().flat_map(|raise| self.mail.raise(builder, raise));
            let raise = Part::from(raise.collect::<Vec<Stmt>>());
            let stores = edge.transition.trigger.iter().flat_map(|trigger| &trigger.stores).cloned();
            let own = [Part::from(stores.collect::<Vec<Stmt>>()), Part::of(builder.model, &edge.transition.effect)];
            let [stores, action] = own.map(|part| self.effects.action(builder, *region, label, part));
            [stores, action, raise]
        };
        self.actions.entry(index).or_insert_with(build).clone()
    }

    /// All that a rule does after consuming its trigger, but for leaving and entering composite states.
    fn parts(&mut self, builder: &mut Builder, index: usize, arguments: Arguments) -> [(Phase, Part); 5] {
        let rule = &self.rules.all[index];
        let mut own = self.action(builder, index);
        if let Some(trigger) = &rule.edge.transition.trigger {
            own.iter_mut().for_each(|part| self.mail.bind(builder, trigger, arguments, &mut part.statements));
        }
        let [stores, action, raise] = own;
        let source = rule.edge.target.and(Some(rule.source)).filter(|_| !leaves_regions(builder.model, rule));
        let target = rule.edge.target.filter(|_| !enters_regions(builder.model, rule));
        let exit = source.map(|source| self.effects.exit(builder, source)).unwrap_or_default();
        let entry = target.map(|target| self.effects.entry(builder, target)).unwrap_or_default();
        [(Phase::Store, stores), (Phase::Leave, exit), (Phase::Act, action), (Phase::Act, raise), (Phase::Enter, entry)]
    }

    /// The parts of a rule, joined where they fit on one edge and no partner or leaving of regions comes between them.
    fn steps(&mut self, builder: &mut Builder, index: usize, arguments: Arguments) -> Vec<(Phase, Part)> {
        let rule = &self.rules.all[index];
        let mut steps: Vec<(Phase, Part)> = Vec::new();
        for (phase, part) in self.parts(builder, index, arguments).into_iter().filter(|(_, part)| !part.is_empty()) {
            let is_cut = |last| rule.sync().is_some() || (last == Phase::Store && leaves_regions(builder.model, rule));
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
        if rule.sync().is_some() && enters_regions(builder.model, rule) {
            steps.push((Phase::Enter, Part::default()));
        }
        steps
    }

    fn add_steps(&mut self, builder: &mut Builder, index: usize) -> (LocationId, Arguments) {
        let rule = &self.rules.all[index];
        let reads =
            self.action(builder, index).iter().any(|it| self.mail.reads_arguments(builder.model, &it.statements));
        let arguments = if reads { Arguments::Taken } else { Arguments::InBuffer };
        let mut steps = Vec::new();
        if leaves_regions(builder.model, rule) {
            let event = self.leave_event(builder, rule.source);
            steps.push((self.add_middle(builder, rule, Phase::Leave), event));
        }
        for (phase, part) in self.steps(builder, index, arguments) {
            let verb = ["store", "leave", "act", "enter"][phase as usize];
            let event = builder.event(rule.region, &format!("{}_{verb}", rule.label), rule.edge.span);
            add_updates(builder, event, &part);
            let position = if phase == Phase::Store { 0 } else { steps.len() };
            steps.insert(position, (self.add_middle(builder, rule, phase), event));
        }
        let mut head = self.arrival(builder, index);
        if enters_regions(builder.model, rule) && rule.sync().is_some_and(|sync| sync.sends) {
            self.senders_entrances.push(head);
        }
        for (location, event) in steps.into_iter().rev() {
            builder.edge(location, &[event], Vec::new(), head);
            head = location;
        }
        self.heads.insert(index, (head, arguments));
        (head, arguments)
    }

    fn add_middle(&mut self, builder: &mut Builder, rule: &Rule, phase: Phase) -> LocationId {
        let doing = ["storing", "leaving", "acting", "entering"][phase as usize];
        let location = builder.location(rule.region, &format!("{}_{doing}", rule.label), rule.edge.span);
        builder.model[location].urgent = true;
        self.middle.push((location, rule.sync().map(|_| 2 * phase as usize + usize::from(rule.receives()))));
        location
    }

    fn arrival(&mut self, builder: &mut Builder, index: usize) -> LocationId {
        let rule = &self.rules.all[index];
        match rule.edge.target {
            Some(target) if enters_regions(builder.model, rule) => self.entrance(builder, target),
            target => target.unwrap_or(rule.source),
        }
    }

    fn entrance(&mut self, builder: &mut Builder, state: LocationId) -> LocationId {
        let add = || {
            let model = &*builder.model;
            let (region, name, span) =
                (model.component_of(state), model.name(state).to_owned(), model[state].header.span);
            let location = builder.location(region, &format!("entering_{name}"), span);
            let event = builder.event(region, &format!("enter_{name}"), span);
            builder.model[location].urgent = true;
            builder.edge(location, &[event], Vec::new(), state);
            let entry = self.effects.entry(builder, state);
            add_updates(builder, event, &entry);
            self.middle.push((location, None));
            (location, event)
        };
        self.entrances.entry(state).or_insert_with(add).0
    }

    fn leave_event(&mut self, builder: &mut Builder, state: LocationId) -> EventId {
        *self.leave_events.entry(state).or_insert_with(|| {
            let (name, span) = (format!("leave_{}", builder.model.name(state)), builder.model[state].header.span);
            let event = builder.event(builder.model.component_of(state), &name, span);
            let exit = self.effects.exit(builder, state);
            add_updates(builder, event, &exit);
            event
        })
    }

    /// Orders the steps of pairs and sets the initial locations. Returns when a firing is under way.
    /// `joining` holds while a pair lacks its second member, and `open` once the first samples are taken.
    pub fn finish(
        mut self,
        builder: &mut Builder,
        chart: ComponentId,
        joining: Option<ExprId>,
        open: ExprId,
    ) -> Vec<ExprId> {
        let initial = initial_state(builder.model, chart);
        let acting = initial.filter(|&initial| !entry(builder.model, initial).statements.is_empty());
        let entrance = acting.map(|initial| self.entrance(builder, initial));
        self.follow_holder(builder, chart, &[], &[], entrance.is_none());
        if let Some(entrance) = entrance {
            builder.model[entrance].edges[0].guards.push(open);
            builder.make_initial(entrance);
        }
        let flags = self.order_pairs(builder, builder.model.component_of(chart), joining);
        let alone = self.middle.iter().filter(|(_, stage)| stage.is_none());
        alone.map(|&(location, _)| builder.read(location)).chain(flags).chain(joining).collect()
    }

    fn order_pairs(&self, builder: &mut Builder, instance: ComponentId, joining: Option<ExprId>) -> Vec<ExprId> {
        let mut stages: [Vec<LocationId>; STAGE_FLAGS.len()] = Default::default();
        for &(location, stage) in &self.middle {
            stage.into_iter().for_each(|stage| stages[stage].push(location));
        }
        let mut flags: Vec<Option<ExprId>> = Vec::new();
        for (stage, locations) in stages.iter().enumerate() {
            let partners_earlier = flags.iter().rev().step_by(2).flatten().copied();
            let guards = builder.none_of(partners_earlier.chain(joining).collect::<Vec<_>>());
            locations.iter().for_each(|&location| builder.model[location].edges[0].guards.clone_from(&guards));
            let mut seen = FxHashSet::default();
            let entrances =
                self.senders_entrances.iter().filter(|&&id| stage == 2 * Phase::Enter as usize && seen.insert(id));
            let active = locations.iter().chain(entrances).map(|&location| builder.read(location)).collect();
            flags.push(builder.named_any(instance, STAGE_FLAGS[stage], active));
        }
        flags.into_iter().flatten().collect()
    }

    /// Lets `region` take part in the events by which the states around it are entered and left.
    fn follow_holder(
        &self,
        builder: &mut Builder,
        region: ComponentId,
        enters: &[EventId],
        leaves: &[EventId],
        starts: bool,
    ) {
        let (states, initial) = (&self.rules.states[&region], initial_state(builder.model, region));
        for &state in states {
            let is_initial = initial == Some(state);
            let own = self.entrances.get(&state).map(|&(_, event)| event);
            let enters: Vec<EventId> = enters.iter().copied().filter(|_| is_initial).chain(own).collect();
            let leaves: Vec<EventId> = leaves.iter().chain(self.leave_events.get(&state)).copied().collect();
            for inner in regions(builder.model, state) {
                self.follow_holder(builder, inner, &enters, &leaves, starts && is_initial);
            }
            if !(starts && is_initial) {
                builder.model[state].initials.clear();
            }
        }
        let is_top = holder(builder.model, region).is_none();
        if initial.is_some() && (is_top || (starts && leaves.is_empty() && enters.is_empty())) {
            return;
        }
        let inactive = builder.members.state(builder.model, region, "inactive", "", builder.model[region].header.span);
        if !starts || initial.is_none() {
            builder.make_initial(inactive);
        }
        // Each event has an edge of its own, since they differ in their updates.
        for &enter in enters {
            builder.edge(inactive, &[enter], Vec::new(), initial.unwrap_or(inactive));
        }
        for &state in states.iter().chain([&inactive]).filter(|_| !leaves.is_empty()) {
            builder.edge(state, leaves, Vec::new(), inactive);
        }
    }
}

fn add_updates(builder: &mut Builder, event: EventId, part: &Part) {
    let updates = part.at_once(builder.model).expect("each part fits on one edge");
    builder.updates.push((event, updates));
}

fn leaves_regions(model: &Model, rule: &Rule) -> bool {
    rule.edge.target.is_some() && !model[rule.source].state.regions.is_empty()
}

fn enters_regions(model: &Model, rule: &Rule) -> bool {
    rule.edge.target.is_some_and(|target| !model[target].state.regions.is_empty())
}
