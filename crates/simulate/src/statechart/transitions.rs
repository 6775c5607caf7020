//! Compiles transitions. What a schema evaluates is compiled once for each sub-port.

use ir::{Edge, Item, MessageEvent, MessageId, SchemaKind, StateKind};

use super::build::Builder;
use super::*;
use crate::compile::Scope;
use crate::journal::Site;

impl Builder<'_, '_> {
    /// `from` is the state or point that lists the edge.
    pub fn transition(
        &mut self,
        from: LocationId,
        edge: &Edge,
        source: Option<usize>,
        region: usize,
    ) -> Result<usize, Failure> {
        let (model, declared) = (self.model, &*edge.transition);
        let (owner, target) = (self.chart.regions[region].name.clone(), edge.target.map(|target| model.name(target)));
        let site = Site { owner, source: model.name(from), target, span: edge.span, is_edge: true };
        let site = self.compiler.journal.add_site(site);
        let constraints = declared
            .clock_constraints
            .iter()
            .map(|it| Ok((self.compiler.slot_of(it.clock, it.span)?, it.comparison, self.compiler.expr(it.bound)?)));
        let clock_constraints = constraints.collect::<Result<_, Failure>>()?;
        let deadlines = declared.deadlines.iter().map(|it| {
            let clock = it.clock.map(|clock| self.compiler.slot_of(clock, it.span)).transpose()?;
            Ok((clock, self.compiler.optional(it.bounds.choose(self.timing))?))
        });
        let deadlines = deadlines.collect::<Result<_, Failure>>()?;
        let synchronisation = declared.synchronisation.as_ref().map(|it| {
            let (channel, _) = self.compiler.bound(it.channel, it.span)?;
            Ok::<_, Failure>(Synchronisation {
                channel,
                sends: it.sends,
                selector: self.compiler.optional(it.selector)?,
            })
        });
        let trigger = declared.trigger.as_ref().filter(|_| source.is_some());
        let mut transition = Transition {
            site,
            source,
            region,
            synchronisation: synchronisation.transpose()?,
            target: self.target(edge, region)?,
            clock_constraints,
            alarms: self.alarms(&declared.alarms)?,
            trigger: trigger.map(|it| self.trigger(it.message, &it.stores, it.schema.as_deref())).transpose()?,
            inlets: self.inlets(edge, trigger, region)?,
            effect: self.effect(&declared.effect)?,
            raise: declared.raise.as_ref().map(|event| self.raise(event, region, site)).transpose()?.flatten(),
            deadlines,
            waiting_label: 0,
        };
        if transition.receives_from_all() || transition.spreads() || !transition.deadlines.is_empty() {
            // One end has the label if a pass has already split the transition that was read.
            let given = [Some(from), edge.target].into_iter().find_map(|end| model.trace_names.get(&end?.into()));
            let label = match given {
                Some(&label) => model[label].to_owned(),
                None => format!("{}_to_{}", model.name(from), target.unwrap_or("")),
            };
            transition.waiting_label = self.add_label(region, label);
        }
        self.chart.transitions.push(transition);
        Ok(self.chart.transitions.len() - 1)
    }

    fn add_label(&mut self, region: usize, label: String) -> u32 {
        self.origins[region].labels.push(label);
        self.origins[region].labels.len() as u32 - 1
    }

    fn target(&mut self, edge: &Edge, region: usize) -> Result<Destination, Failure> {
        let Some(target) = edge.target else { return Ok(Destination::Internal) };
        let owner = self.model[target].header.owner.and_then(|owner| LocationId::try_from(owner).ok());
        let (slot, position) = self.compiler.bound(owner.unwrap_or(target), edge.span)?;
        let target_region = self.regions_by_slot[&slot];
        let state = self.chart.regions[target_region].first_state + position as usize;
        match self.model[target].state.kind {
            StateKind::ExitPoint if self.chart.regions[region].parent == Some(state) => Ok(Destination::Exit {
                point: target,
                label: self.add_label(region, self.model.name(target).to_owned()),
            }),
            kind if kind != StateKind::ExitPoint && target_region == region => {
                Ok(Destination::State(state, owner.map(|_| target)))
            }
            _ => {
                Err(failure(edge.span, "this transition crosses the border of a region without an entry or exit point"))
            }
        }
    }

    /// The port or the sub-ports that an event uses, each with its scope, and whether they are those of a multi-port.
    fn lanes(&mut self, event: &MessageEvent, region: usize) -> (Vec<(PortId, Scope)>, bool) {
        let Some(port) = event.port.and_then(|port| self.compiler.port_instance(port)) else {
            return (Vec::new(), false);
        };
        match self.origins[region].subrole {
            Some((multi, own)) if multi == port => (vec![(own, self.compiler.scope)], false),
            _ if !self.model[port].discrete().is_some_and(|port| port.multi) => {
                (vec![(port, self.compiler.scope)], false)
            }
            _ => {
                let sub_ports = self.model[port].sub_ports.iter().enumerate();
                (sub_ports.map(|(index, &own)| (own, self.sub_scope(port, index))).collect(), true)
            }
        }
    }

    fn trigger(
        &mut self,
        message: MessageId,
        stores: &[ir::Stmt],
        schema: Option<&ir::Schema>,
    ) -> Result<Trigger, Failure> {
        let model = self.model;
        let parameters = model[message].parameters.iter().map(|&it| (self.compiler.local(it), model[it].ty)).collect();
        let is_argument =
            |expr| model.referent(expr).is_some_and(|it| model.header(it).owner == Some(Item::Message(message)));
        Ok(Trigger {
            message,
            parameters,
            stores: self.compiler.block(stores)?,
            from_all: schema.is_some_and(|schema| matches!(schema.kind, SchemaKind::MultiReceive { .. })),
            condition_reads_arguments: schema
                .and_then(|it| it.condition)
                .is_some_and(|it| model.subexprs(it).any(is_argument)),
        })
    }

    fn inlets(&mut self, edge: &Edge, trigger: Option<&MessageEvent>, region: usize) -> Result<Vec<Inlet>, Failure> {
        let Some(event) = trigger else { return Ok(vec![self.inlet(edge, None, None)?]) };
        let (lanes, _) = self.lanes(event, region);
        let inlet = |(port, scope)| {
            let buffer = self.wiring.buffers.get(&(port, event.message)).copied();
            self.within(scope, |builder| builder.inlet(edge, event.schema.as_deref(), buffer))
        };
        lanes.into_iter().map(inlet).collect()
    }

    fn inlet(&mut self, edge: &Edge, schema: Option<&ir::Schema>, buffer: Option<usize>) -> Result<Inlet, Failure> {
        let on_failure = match schema.map(|schema| &schema.kind) {
            Some(SchemaKind::MultiReceive { on_failure }) => &on_failure[..],
            _ => &[],
        };
        Ok(Inlet {
            buffer,
            condition: self.compiler.all(schema.and_then(|schema| schema.condition).as_slice())?,
            guard: self.compiler.all(&edge.guards)?,
            action: self.compiler.block(schema.map_or(&[], |schema| &schema.action))?,
            on_failure: self.compiler.block(on_failure)?,
        })
    }

    /// `None` if the instance lacks the port.
    fn raise(&mut self, event: &MessageEvent, region: usize, site: u32) -> Result<Option<Raise>, Failure> {
        let ((lanes, is_multi), schema) = (self.lanes(event, region), event.schema.as_deref());
        if lanes.is_empty() && !is_multi {
            return Ok(None);
        }
        let first_scope = lanes.first().map_or(self.compiler.scope, |&(_, scope)| scope);
        let retry_after =
            self.compiler.within(first_scope, |it| it.optional(schema.and_then(|schema| schema.retry_after)))?;
        let outlet = |(port, scope)| self.within(scope, |builder| builder.outlet(event, port, region, site));
        let mut outlets = lanes.into_iter().map(outlet).collect::<Result<Vec<_>, _>>()?;
        let spread = match schema.map(|schema| &schema.kind) {
            None => is_multi.then_some(Spread::ToEach),
            Some(SchemaKind::Unicast | SchemaKind::LoadBalancing { .. }) => Some(Spread::ToOne),
            Some(_) => Some(Spread::ToEach),
        };
        if schema.is_some_and(|schema| matches!(schema.kind, SchemaKind::Iterate { from_first: false, .. })) {
            outlets.reverse();
        }
        Ok(Some(Raise { message: event.message, spread, outlets, retry_after }))
    }

    fn outlet(&mut self, event: &MessageEvent, port: PortId, region: usize, site: u32) -> Result<Outlet, Failure> {
        let schema = event.schema.as_deref();
        let mut conditions = self.compiler.exprs(schema.and_then(|schema| schema.condition).as_slice())?;
        let (mut pause, mut worker) = (None, None);
        match schema.map(|schema| &schema.kind) {
            Some(SchemaKind::Iterate { until, delay, .. }) => {
                conditions.extend(self.compiler.optional(*until)?.map(|until| self.compiler.not(until)));
                pause = self.compiler.optional(*delay)?;
            }
            Some(SchemaKind::LoadBalancing { response, max_working_time, on_response })
                if response.is_some() || max_working_time.is_some() =>
            {
                let buffer = response.and_then(|message| self.wiring.buffers.get(&(port, message))).copied();
                let response = response.map(|message| self.trigger(message, &[], None)).transpose()?.zip(buffer);
                let (on_response, working_time) =
                    (self.compiler.block(on_response)?, self.compiler.optional(*max_working_time)?);
                worker = Some(self.add_worker(Worker { site, response, on_response, working_time }, region));
            }
            _ => {}
        }
        Ok(Outlet {
            port: self.model.name(port).into(),
            routes: self.routes(port, event.message)?,
            arguments: self.compiler.exprs(&event.arguments)?,
            condition: self.compiler.conjunction(&conditions, event.span),
            action: self.compiler.block(schema.map_or(&[], |schema| &schema.action))?,
            delay: pause,
            worker,
        })
    }

    fn add_worker(&mut self, worker: Worker, region: usize) -> usize {
        if let Some(holder) = self.chart.regions[region].parent {
            self.chart.states[holder].behaviour.workers.push(self.chart.workers.len());
        }
        self.chart.workers.push(worker);
        self.chart.workers.len() - 1
    }
}

impl Transition {
    pub fn receives_from_all(&self) -> bool {
        self.trigger.as_ref().is_some_and(|trigger| trigger.from_all)
    }

    pub fn spreads(&self) -> bool {
        self.raise.as_ref().is_some_and(|raise| raise.spread.is_some())
    }
}
