//! The parameters of a link. A burst of messages waits in it until its sender rests, and must not overflow it.

use ir::{Buffer, Connector, Model, Overflow, PortId, Value};

use crate::syntax::{NoVariables, Printer};

/// The default of `Runtime.Link`.
const CAPACITY: u32 = 32;

/// For the direction of `connector` that ends at port `to`.
pub fn modifiers(printer: &mut Printer, connector: &Connector, to: PortId) -> Vec<String> {
    let (model, mut modifiers) = (printer.model, Vec::new());
    if let Some(delay) = connector.delay.lower {
        modifiers.push(format!("latency = {}", printer.expr(delay, &NoVariables)));
    }
    let buffers = buffers_behind(model, to);
    // One more shows an overflow, and a firing can send two at once.
    let needed = buffers.iter().filter_map(|buffer| buffer.size).fold(2, u32::saturating_add);
    if needed > CAPACITY {
        modifiers.push(format!("capacity = {needed}"));
    }
    if let [buffer @ Buffer { size: Some(_), .. }] = buffers
        && arrives_together(model, connector, to, buffer)
    {
        match buffer.overflow {
            Overflow::DiscardIncoming => modifiers.push("dropsNewest = true".to_owned()),
            Overflow::DiscardOldest => modifiers.push("dropsOldest = true".to_owned()),
            Overflow::NeverHappens => {}
        }
    }
    modifiers
}

fn buffers_behind(model: &Model, port: PortId) -> &[Buffer] {
    let connectors = &model[model.component_of(port)].connectors;
    match connectors.iter().find(|connector| connector.delegation && connector.ends[0] == port) {
        Some(inward) => ir::deep(|| buffers_behind(model, inward.ends[1])),
        None => model[port].discrete().map_or(&[], |port| &port.buffers),
    }
}

/// Whether all that is under way goes into `buffer` before any transition can take from it.
fn arrives_together(model: &Model, connector: &Connector, to: PortId, buffer: &Buffer) -> bool {
    let is_zero = |delay| model.evaluate(delay).ok().as_ref().and_then(Value::as_real) == Some(0.0);
    let from = if connector.ends[0] == to { connector.ends[1] } else { connector.ends[0] };
    let mut sent = model[from].discrete().into_iter().flat_map(|port| &port.sends);
    connector.delay.lower.is_none_or(is_zero) && sent.all(|message| buffer.messages.contains(message))
}
