//! Follows each signal and each type of message from its source through assemblies and delegations.

use ir::{ComponentId, Connector, ExprId, MessageId, Model, PortId, Role};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Diagnostics};

use super::graph::Graph;

/// A Modelica connector of an instance: one signal, or one type of message in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin {
    pub port: PortId,
    pub message: Option<MessageId>,
    pub outward: bool,
}

/// How long messages travel, and the instance that holds the connector on which they do.
#[derive(Clone, Copy, PartialEq)]
pub struct Delay {
    pub time: ExprId,
    pub holder: ComponentId,
}

/// Ports of atomic instances that nothing reaches get no pin, since Modelica wants a source for each input.
#[derive(Default)]
pub struct Wiring {
    pins: FxHashMap<ComponentId, Vec<Pin>>,
    /// The connections that each structured instance holds, from source to target.
    links: FxHashMap<ComponentId, Vec<[Pin; 2]>>,
    /// For each pin, the first pin on the way to it and the delay on the way.
    feeds: FxHashMap<Pin, (Pin, Option<Delay>)>,
}

struct Tracer<'a> {
    model: &'a Model,
    /// For each port and direction, the connectors that lead on: their component, and the port and direction beyond.
    onward: FxHashMap<(PortId, bool), Vec<Hop<'a>>>,
    wiring: Wiring,
    diagnostics: &'a mut Diagnostics,
}

#[derive(Clone, Copy)]
struct Hop<'a> {
    holder: ComponentId,
    connector: &'a Connector,
    port: PortId,
    outward: bool,
}

impl Wiring {
    pub fn new(
        model: &Model,
        configuration: ComponentId,
        graphs: &FxHashMap<ComponentId, Graph>,
        diagnostics: &mut Diagnostics,
    ) -> Wiring {
        let components = model.all_in::<ComponentId>(configuration);
        let mut tracer = Tracer { model, onward: FxHashMap::default(), wiring: Wiring::default(), diagnostics };
        for &holder in &components {
            model[holder].connectors.iter().for_each(|connector| tracer.add_hops(holder, connector));
        }
        for &instance in components.iter().filter(|&&id| matches!(model[id].role, Role::Software | Role::Continuous)) {
            let signals =
                model[instance].ports.iter().filter(|&&port| model[port].signal().is_some_and(|it| it.output));
            let edges = graphs.get(&instance).map(|graph| graph.transitions().map(|id| graph.step.edge(model, id)));
            let raises = edges.into_iter().flatten().filter_map(|edge| edge.transition.raise.as_ref());
            let sent = raises.filter_map(|raise| Some((raise.port?, Some(raise.message))));
            for (port, message) in signals.map(|&port| (port, None)).chain(sent) {
                tracer.start_at(Pin { port, message, outward: true });
            }
        }
        // Of ports that pass a signal on and are not fed, the first on the way is the source.
        let ports = |&instance: &ComponentId| model[instance].ports.iter().map(move |&port| (instance, port));
        let signals =
            components.iter().flat_map(ports).filter_map(|(it, port)| Some((it, port, model[port].signal()?.output)));
        let (outputs, inputs): (Vec<_>, Vec<_>) = signals.partition(|&(.., output)| output);
        for (instance, port, outward) in outputs.into_iter().rev().chain(inputs) {
            let pin = Pin { port, message: None, outward };
            if model[instance].role == Role::Structured {
                tracer.start_at(pin);
            } else if !tracer.wiring.has(pin) {
                let message = format!("port `{}` gets no connector, since nothing feeds it", model.trace_name(port));
                let note = Diagnostic::note(model[port].header.span, message);
                tracer
                    .diagnostics
                    .push(note.with_hint("connect it to a continuous component, and give that one flows"));
            }
        }
        // The order in which they were found depends on the surroundings, which a shared class must not.
        tracer.wiring.pins.values_mut().for_each(|pins| pins.sort_unstable());
        tracer.wiring.links.values_mut().for_each(|links| links.sort_unstable());
        tracer.wiring
    }

    pub fn pins(&self, instance: ComponentId) -> &[Pin] {
        self.pins.get(&instance).map_or(&[], Vec::as_slice)
    }

    pub fn links(&self, holder: ComponentId) -> &[[Pin; 2]] {
        self.links.get(&holder).map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, pin: Pin) -> bool {
        self.feeds.contains_key(&pin)
    }

    /// The pins of `instance` that nothing feeds.
    pub fn sources(&self, instance: ComponentId) -> impl Iterator<Item = Pin> + '_ {
        self.pins(instance).iter().copied().filter(|pin| self.feeds[pin].0 == *pin)
    }

    /// The port that feeds `pin`, and the delay.
    pub fn feed(&self, pin: Pin) -> Option<(PortId, Option<Delay>)> {
        self.feeds.get(&pin).map(|&(source, delay)| (source.port, delay))
    }
}

impl<'a> Tracer<'a> {
    fn add_hops(&mut self, holder: ComponentId, connector: &'a Connector) {
        let [first, second] = connector.ends;
        if connector.may_lose {
            let [first, second] = connector.ends.map(|port| self.model.trace_name(port));
            let message =
                format!("the connector of `{first}` and `{second}` may lose messages, but here it loses none");
            self.diagnostics.push(Diagnostic::note(connector.span, message));
        }
        let hops = match connector.delegation {
            true => [((first, false), (second, false)), ((second, true), (first, true))],
            false => [((first, true), (second, false)), ((second, true), (first, false))],
        };
        for (from, (port, outward)) in hops {
            self.onward.entry(from).or_default().push(Hop { holder, connector, port, outward });
        }
    }

    fn start_at(&mut self, pin: Pin) {
        if !self.wiring.has(pin) {
            self.add_pin(pin, pin, None);
            self.follow(pin, pin, None);
        }
    }

    fn add_pin(&mut self, pin: Pin, source: Pin, delay: Option<Delay>) {
        self.wiring.feeds.insert(pin, (source, delay));
        self.wiring.pins.entry(self.model.component_of(pin.port)).or_default().push(pin);
    }

    /// Whether anything beyond `from` has a use for what `source` sends.
    fn follow(&mut self, source: Pin, from: Pin, delay: Option<Delay>) -> bool {
        let mut is_used = false;
        for hop in self.onward.get(&(from.port, from.outward)).cloned().unwrap_or_default() {
            let to = Pin { port: hop.port, message: source.message, outward: hop.outward };
            let delay = delay.or(hop.connector.delay.lower.map(|time| Delay { time, holder: hop.holder }));
            if let Some(&(other, _)) = self.wiring.feeds.get(&to) {
                if other != source {
                    self.refuse_second_source(hop, [other, source]);
                }
            } else if self.accepts(source, to, delay) {
                self.add_pin(to, source, delay);
                self.wiring.links.entry(hop.holder).or_default().push([from, to]);
                is_used = true;
            }
        }
        is_used
    }

    fn accepts(&mut self, source: Pin, to: Pin, delay: Option<Delay>) -> bool {
        let port = &self.model[to.port];
        let passes_on = self.model[self.model.component_of(to.port)].role == Role::Structured;
        let used_beyond = passes_on && ir::deep(|| self.follow(source, to, delay));
        match source.message {
            Some(message) if !passes_on => port.discrete().is_some_and(|port| port.receives.contains(&message)),
            Some(_) => used_beyond,
            None => port.signal().is_some_and(|signal| passes_on || !signal.output),
        }
    }

    fn refuse_second_source(&mut self, hop: Hop, sources: [Pin; 2]) {
        let [port, first, second] = [hop.port, sources[0].port, sources[1].port].map(|it| self.model.trace_name(it));
        let message = format!("port `{port}` is fed by both `{first}` and `{second}`");
        let error = Diagnostic::error(hop.connector.span, message);
        self.diagnostics.push(error.with_hint("a Modelica input has one source; give each sender a port of its own"));
    }
}
