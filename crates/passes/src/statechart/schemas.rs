//! Spells out each one-to-many schema as transitions on single sub-ports.
//!
//! ```text
//! Idle -> Asked / multicast ask on link      with the sub-ports left and right
//! ```
//! becomes
//! ```text
//! Idle -> Idle_to_Asked / served := 0
//! in Idle_to_Asked   when served < 1 / served := 1, send ask on left
//! in Idle_to_Asked   when served < 2 / served := 2, send ask on right
//! Idle_to_Asked -> Asked
//! ```

use ir::*;
use rustc_hash::FxHashMap;
use source::{Failed, Span};

use super::build::*;
use super::sub_ports::{endpoints, fix_own, own_as, spread};
use super::waiting::{Firing, split};
use crate::structure::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "lower-schemas",
    contract: include_str!("../../../../specs/passes/lower-schemas.md"),
    refuses: &[Construct::ComponentTypes],
    removes: &[Construct::Schemas],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    check_size(model, context)?;
    for (_, chart) in statecharts(model) {
        let (members, copies, releases) = Default::default();
        let mut lowering = Lowering { model, chart, members, copies, releases };
        for source in lowering.model.all_in::<LocationId>(chart) {
            let edges = std::mem::take(&mut lowering.model[source].edges);
            lowering.model[source].edges = edges.into_iter().flat_map(|edge| lowering.lower(source, edge)).collect();
        }
        for (state, release) in lowering.releases {
            model[state].edges.push(release);
        }
        model.rewrite_in(chart, &mut |model, expr| own_as(model, expr, 0));
    }
    Ok(())
}

pub(super) fn has_schema(edge: &Edge) -> bool {
    spread_events(edge).next().is_some()
}

fn spread_events(edge: &Edge) -> impl Iterator<Item = &MessageEvent> {
    edge.transition.trigger.iter().chain(&edge.transition.raise).filter(|event| event.schema.is_some())
}

fn check_size(model: &Model, context: &mut Context) -> Result<(), Failed> {
    let mut total = 0u64;
    for edge in model.all::<LocationId>().into_iter().flat_map(|state| &model[state].edges) {
        for port in spread_events(edge).filter_map(|event| event.port) {
            total += (10 + size::of_exprs(model, edge)) * model[port].sub_ports.len() as u64;
            context.check_size(total, "spreading the schemas over their sub-ports", edge.span)?;
        }
    }
    Ok(())
}

struct Lowering<'a> {
    model: &'a mut Model,
    chart: ComponentId,
    members: Members,
    /// For each region, the maps to each sub-port's copies of its declarations.
    copies: FxHashMap<ComponentId, Vec<ItemMap>>,
    /// The edges that free busy sub-ports, each with its state.
    releases: Vec<(LocationId, Edge)>,
}

/// A message event with a schema, as it is for one sub-port.
struct Share {
    position: i64,
    /// On the sub-port, and without a schema.
    event: MessageEvent,
    schema: Schema,
    map: ItemMap,
}

impl Lowering<'_> {
    fn lower(&mut self, source: LocationId, mut edge: Edge) -> Vec<Edge> {
        if !has_schema(&edge) {
            return vec![edge];
        }
        let firing = Firing::of(self.model, source, &edge);
        if let Some(mut raise) = edge.transition.raise.take_if(|raise| raise.schema.is_some()) {
            let trigger = edge.transition.trigger.as_ref();
            // The response has arguments of its own, even if it is of the trigger's type.
            let mut on_response = response_action(&mut raise).map(std::mem::take);
            let copying = firing.keep_arguments(self.model, &mut self.members, trigger, &mut raise);
            response_action(&mut raise).into_iter().for_each(|action| *action = on_response.take().unwrap_or_default());
            edge.transition.effect.action.extend(copying);
            self.send(&firing, &raise, &mut edge);
        }
        match edge.transition.trigger.clone() {
            Some(trigger) if trigger.schema.is_some() => self.receive(&firing, &trigger, edge),
            _ => vec![edge],
        }
    }

    fn shares(&mut self, firing: &Firing, event: &MessageEvent) -> Vec<Share> {
        let sub_ports = event.port.map(|port| endpoints(self.model, port)).unwrap_or_default();
        let enclosing = self.model.owners(firing.region).filter_map(|owner| ComponentId::try_from(owner).ok());
        let enclosing: Vec<ComponentId> = enclosing.chain([firing.region]).collect();
        for &region in &enclosing {
            if self.model[region].automaton().is_some_and(|automaton| !automaton.per_sub_port.is_empty()) {
                self.copies.insert(region, spread(self.model, &mut self.members, region, &sub_ports));
            }
        }
        let share = |(index, &sub_port): (usize, &PortId)| {
            let maps = enclosing.iter().filter_map(|region| self.copies.get(region)?.get(index));
            let (map, position): (ItemMap, i64) = (maps.flat_map(ItemMap::clone).collect(), index as i64 + 1);
            let mut event = MessageEvent { port: Some(sub_port), ..redirected(self.model, event, &map) };
            fix_own(self.model, &mut event, position);
            Some(Share { position, schema: *event.schema.take()?, event, map })
        };
        sub_ports.iter().enumerate().filter_map(share).collect()
    }

    fn receive(&mut self, firing: &Firing, trigger: &MessageEvent, mut edge: Edge) -> Vec<Edge> {
        let shares = self.shares(firing, trigger);
        let collects = shares.iter().any(|share| matches!(share.schema.kind, SchemaKind::MultiReceive { .. }));
        let taken = collects.then(|| self.collect(firing, trigger, &shares, &mut edge));
        let start = |share: Share| {
            let mut start = edge.clone();
            start.guards = redirected(self.model, &edge.guards, &share.map);
            fix_own(self.model, &mut start.guards, share.position);
            start.guards.splice(0..0, share.schema.condition);
            let mark = taken.map(|taken| assign_int(self.model, taken, share.position, edge.span));
            start.transition.effect.action.splice(0..0, share.schema.action.into_iter().chain(mark));
            start.transition.trigger = Some(share.event);
            start
        };
        shares.into_iter().map(start).collect()
    }

    /// Leads `start` to a state that visits the other sub-ports. Returns the variable for the one that `start` took.
    fn collect(&mut self, firing: &Firing, trigger: &MessageEvent, shares: &[Share], start: &mut Edge) -> VariableId {
        let span = start.span;
        let state = firing.add_state(self.model, &mut self.members, span);
        let mut finish = split(start);
        let copying = firing.keep_arguments(self.model, &mut self.members, Some(trigger), &mut finish);
        let [taken, visited] = ["taken", "visited"].map(|name| self.position_variable(firing, name, shares, span));
        let model = &mut *self.model;
        start.transition.effect.action = copying;
        start.transition.effect.action.push(assign_int(model, visited, 0, span));
        start.target = Some(state);

        for Share { position, event, schema, .. } in shares {
            let mut visit = transition(None, span);
            visit.guards.push(compare(model, visited, BinaryOp::Less, *position, span));
            visit.guards.push(compare(model, taken, BinaryOp::NotEqual, *position, span));
            visit.transition.effect.action.push(assign_int(model, visited, *position, span));

            let mut miss = visit.clone();
            miss.transition.effect.action.extend(failure_action(model, event, schema));
            visit.guards.extend(schema.condition);
            visit.transition.trigger = Some(event.clone());
            visit.transition.effect.action.extend_from_slice(&schema.action);
            model[state].edges.extend([visit, miss]);
        }
        model[state].edges.push(finish);
        taken
    }

    fn position_variable(&mut self, firing: &Firing, name: &str, shares: &[Share], span: Span) -> VariableId {
        let ty = self.model.intern_type(Type::Int(Some(Range { lower: 0, upper: shares.len().max(1) as i64 })));
        self.variable(firing, name, ty, span)
    }

    fn variable(&mut self, firing: &Firing, name: &str, ty: TypeId, span: Span) -> VariableId {
        self.members.variable(self.model, firing.region, &format!("{}_{name}", firing.label), ty, span)
    }

    /// Leads `start` to a state that serves the sub-ports and then enters the target.
    fn send(&mut self, firing: &Firing, raise: &MessageEvent, start: &mut Edge) {
        let (span, target) = (start.span, start.target);
        let Some(schema) = raise.schema.as_deref() else { return };
        let state = firing.add_state(self.model, &mut self.members, span);
        start.target = Some(state);
        let mut shares = self.shares(firing, raise);
        let retry_after = shares.first().map_or(schema.retry_after, |first| first.schema.retry_after);
        if let SchemaKind::Iterate { from_first: false, .. } = schema.kind {
            shares.reverse();
        }
        let serves_all = matches!(schema.kind, SchemaKind::Multicast | SchemaKind::Iterate { .. });
        let served = serves_all.then(|| self.position_variable(firing, "served", &shares, span));
        start.transition.effect.action.extend(served.map(|served| assign_int(self.model, served, 0, span)));
        let pauses = retry_after.is_some() || matches!(schema.kind, SchemaKind::Iterate { delay: Some(_), .. });
        let pause = pauses.then(|| self.pause(firing, start));

        let mut moves = Vec::new();
        for (share, turn) in shares.into_iter().zip(1..) {
            let mut serve = self.serve(firing, share, pause, span);
            match served {
                Some(served) => {
                    serve.guards.insert(0, compare(self.model, served, BinaryOp::Less, turn, span));
                    serve.transition.effect.action.push(assign_int(self.model, served, turn, span));
                }
                None => serve.target = target,
            }
            moves.push(serve);
        }
        if let Some((pause, length)) = pause.zip(retry_after) {
            let mut retry = transition(None, span);
            retry.guards.extend(served.map(|served| compare(self.model, served, BinaryOp::Equal, 0, span)));
            pause.start(self.model, &mut retry, length);
            moves.push(retry);
        }
        moves.push(transition(target, span));
        if let Some(Pause { clock, length }) = pause {
            let over = at_least(clock, self.model.reference(length, span), span);
            moves.iter_mut().for_each(|edge| edge.transition.clock_constraints.push(over.clone()));
        }
        self.model[state].edges = moves.into();
    }

    fn pause(&mut self, firing: &Firing, start: &mut Edge) -> Pause {
        let clock = self.members.region_clock(self.model, firing.region, "paused", start.span);
        let pause = Pause { clock, length: self.variable(firing, "pause", TypeId::REAL, start.span) };
        let none = self.model.real(0.0, start.span);
        pause.start(self.model, start, none);
        pause
    }

    fn serve(&mut self, firing: &Firing, share: Share, pause: Option<Pause>, span: Span) -> Edge {
        let mut serve = transition(None, span);
        serve.guards.extend(share.schema.condition);
        serve.transition.effect.action = share.schema.action;
        match share.schema.kind {
            SchemaKind::Iterate { until, delay, .. } => {
                serve.guards.extend(until.map(|until| self.model.not(until)));
                if let Some((pause, delay)) = pause.zip(delay) {
                    pause.start(self.model, &mut serve, delay);
                }
            }
            SchemaKind::LoadBalancing { response, max_working_time, on_response } => {
                let response = response.map(|message| {
                    let event = MessageEvent { message, arguments: Vec::new(), ..share.event.clone() };
                    (event, on_response)
                });
                if let Some(port) = share.event.port.filter(|_| response.is_some() || max_working_time.is_some()) {
                    self.occupy(firing, port, &mut serve, response, max_working_time);
                }
            }
            _ => {}
        }
        serve.transition.raise = Some(share.event);
        serve
    }

    /// Makes `serve` leave `port` busy until the response comes or the time is up.
    fn occupy(
        &mut self,
        firing: &Firing,
        port: PortId,
        serve: &mut Edge,
        response: Option<(MessageEvent, Vec<Stmt>)>,
        time: Option<ExprId>,
    ) {
        let (name, span) = (self.model.name(port).to_owned(), serve.span);
        let busy = self.variable(firing, &format!("{name}_busy"), TypeId::BOOL, span);
        let model = &mut *self.model;
        let is_busy = model.reference(busy, span);
        serve.guards.insert(0, model.not(is_busy));
        serve.transition.effect.action.push(assign_bool(model, busy, true, span));

        let mut release = Edge { guards: vec![is_busy], ..transition(None, span) };
        release.transition.effect.action.push(assign_bool(model, busy, false, span));
        let mut releases = Vec::new();
        if let Some((event, action)) = response {
            let mut answered = release.clone();
            answered.transition.trigger = Some(event);
            answered.transition.effect.action.extend(action);
            releases.push(answered);
        }
        if let Some(time) = time {
            // In the region itself, entering it again would reset the clock.
            let name = format!("{}_{name}_working", firing.label);
            let clock = self.members.declare(model, self.chart, &name, TypeId::REAL, VariableKind::Clock, span);
            serve.transition.effect.resets.push(clock);
            release.transition.clock_constraints.push(at_least(clock, time, span));
            releases.push(release);
        }
        let state = holder(model, firing.region).expect("the reader refuses busy sub-ports outside a region");
        self.releases.extend(releases.into_iter().map(|release| (state, release)));
    }
}

/// The time that has to pass before the next move of a sending schema.
#[derive(Clone, Copy)]
struct Pause {
    clock: VariableId,
    length: VariableId,
}

impl Pause {
    fn start(self, model: &mut Model, edge: &mut Edge, length: ExprId) {
        edge.transition.effect.action.push(assign(model, self.length, length));
        edge.transition.effect.resets.push(self.clock);
    }
}

fn response_action(raise: &mut MessageEvent) -> Option<&mut Vec<Stmt>> {
    match &mut raise.schema.as_mut()?.kind {
        SchemaKind::LoadBalancing { on_response, .. } => Some(on_response),
        _ => None,
    }
}

/// What a `MultiReceive` does for a sub-port that is not ready. With no message, its arguments have default values.
fn failure_action(model: &mut Model, trigger: &MessageEvent, schema: &Schema) -> Vec<Stmt> {
    let SchemaKind::MultiReceive { on_failure } = &schema.kind else { return Vec::new() };
    let is_argument = |model: &Model, item: Item| model.header(item).owner == Some(trigger.message.into());
    let mut action = on_failure.clone();
    action.map_exprs(&mut |root| {
        model.rewrite(root, &mut |model, expr| match model.referent(expr) {
            Some(item) if is_argument(model, item) => default_value(model, model[expr].ty, model[expr].span),
            _ => expr,
        })
    });
    let asked = |condition: &ExprId| !mentions(model, condition).into_iter().any(|item| is_argument(model, item));
    match schema.condition.filter(asked) {
        Some(condition) if !action.is_empty() => vec![when(vec![condition], action, schema.span)],
        _ => action,
    }
}
