//! Follows connectors: from each discrete port to the buffers that it reaches, and from each signal to its origin.

use std::rc::Rc;

use ir::{Connector, ExprId, MessageId, PortKind, Role, SignalPort};
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::*;
use crate::compile::Scope;

#[derive(Default)]
pub(super) struct Wiring {
    /// The instances that a component instance has of a port of its definition.
    pub instances: FxHashMap<(ComponentId, PortId), Vec<PortId>>,
    pub buffers: FxHashMap<(PortId, MessageId), usize>,
    /// The connectors at one side of a port.
    links: FxHashMap<End, Vec<Link>>,
    signals: Vec<Signal>,
    /// The port from which a signal port gets its value.
    drivers: FxHashMap<PortId, PortId>,
}

/// A port, seen from the inside of its component or from the outside.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End {
    port: PortId,
    inside: bool,
}

#[derive(Clone, Copy)]
struct Link {
    to: End,
    delay: Option<ExprId>,
}

struct Signal {
    port: PortId,
    scope: Scope,
    part: Option<usize>,
    variable: Slot,
    /// What other ports see of it.
    outward: Slot,
}

impl Builder<'_, '_> {
    pub fn add_ports(&mut self, component: ComponentId, part: Option<usize>) -> Result<(), Failure> {
        let model = self.model;
        for port in &model[component].ports {
            if let Some(declared) = model[*port].instance_of {
                self.wiring.instances.entry((component, declared)).or_default().push(*port);
            }
            match &model[*port].kind {
                PortKind::Signal(signal) => self.add_signal(*port, signal, part)?,
                PortKind::Discrete(_) if model[component].role == Role::Structured => {}
                PortKind::Discrete(_) => endpoints(model, port).iter().for_each(|&port| self.add_buffers(port, part)),
            }
        }
        model[component].connectors.iter().for_each(|connector| self.add_connector(connector));
        Ok(())
    }

    fn add_signal(&mut self, port: PortId, signal: &SignalPort, part: Option<usize>) -> Result<(), Failure> {
        let span = self.model[port].header.span;
        let variable = self.compiler.slot_of(signal.variable, span)?;
        let publishes = signal.output && signal.sampling.is_some();
        let outward = if publishes { self.compiler.add_copy(variable, span)? } else { variable };
        self.wiring.signals.push(Signal { port, scope: self.compiler.scope, part, variable, outward });
        Ok(())
    }

    fn add_buffers(&mut self, port: PortId, part: Option<usize>) {
        let name: Rc<str> = self.model.trace_name(port).into();
        for &ir::Buffer { ref messages, size, overflow, span, .. } in
            self.model[port].discrete().iter().flat_map(|it| &it.buffers)
        {
            self.wiring.buffers.extend(messages.iter().map(|&message| ((port, message), self.chart.buffers.len())));
            self.chart.buffers.push(Buffer { port: name.clone(), part, size, overflow, span });
        }
    }

    fn add_connector(&mut self, connector: &Connector) {
        if let Some([from, to]) = self.model.signal_ends(connector) {
            self.wiring.drivers.entry(to).or_insert(from);
            return;
        }
        let [first, second] = connector.ends;
        let ends = [End { port: first, inside: connector.delegation }, End { port: second, inside: false }];
        for (from, to) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            self.wiring.links.entry(from).or_default().push(Link { to, delay: connector.delay.choose(self.timing) });
        }
    }

    /// The buffers that `message` ends in when it is sent on `port`.
    pub fn routes(&mut self, port: PortId, message: MessageId) -> Result<Vec<Route>, Failure> {
        let (mut routes, mut pending) = (Vec::new(), vec![(End { port, inside: false }, Vec::new())]);
        let mut visited = FxHashSet::default();
        while let Some((from, delays)) = pending.pop() {
            if !visited.insert(from) {
                continue;
            }
            for &Link { to, delay } in self.wiring.links.get(&from).into_iter().flatten() {
                let delays: Vec<ExprId> = delays.iter().copied().chain(delay).collect();
                match self.wiring.buffers.get(&(to.port, message)) {
                    Some(&buffer) => routes.push(Route { buffer, delays: self.compiler.exprs(&delays)? }),
                    None => pending.push((End { inside: !to.inside, ..to }, delays)),
                }
            }
        }
        Ok(routes)
    }

    pub fn connect_signals(&mut self) -> Result<(), Failure> {
        let (model, signals) = (self.model, std::mem::take(&mut self.wiring.signals));
        let outward: FxHashMap<PortId, Slot> = signals.iter().map(|signal| (signal.port, signal.outward)).collect();
        let driver = |wiring: &Wiring, port| outward.get(wiring.drivers.get(&port)?).copied();
        let ports = || signals.iter().filter_map(|signal| Some((signal, model[signal.port].signal()?)));
        for (signal, port) in ports().filter(|(_, port)| port.sampling.is_none()) {
            if let Some(origin) = driver(&self.wiring, signal.port) {
                self.compiler.alias(port.variable, signal.variable, model.trace_name(port.variable), origin);
                self.chart.unsampled.extend(signal.part);
            }
        }
        for (&Signal { port: id, scope, part, variable, outward }, port) in ports() {
            let (from, to) = if port.output { (Some(variable), outward) } else { (driver(&self.wiring, id), variable) };
            let Some((from, period)) = from.zip(port.sampling) else { continue };
            let (span, ty) = (model[id].header.span, model[port.variable].ty);
            let (from, period) = (self.compiler.read(from, span)?, self.compiler.within(scope, |it| it.expr(period))?);
            self.chart.samplers.push(Sampler { from, to, ty, period, output: port.output, part, span });
        }
        Ok(())
    }
}
