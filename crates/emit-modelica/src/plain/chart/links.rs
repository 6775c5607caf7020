//! The parameters of a link. A burst of messages waits in it until its sender rests, and must not overflow it.

use ir::{Buffer, ComponentId, Connector, ExprId, Model, Overflow, PortId, Value};

use crate::translate::Translator;
use crate::tree::Modifier;

/// How many messages can be under way, unless the buffers behind the link hold more.
pub const CAPACITY: u32 = 32;

/// For the direction of `connector` that ends at port `to`.
pub fn modifiers(translator: &mut Translator, holder: ComponentId, connector: &Connector, to: PortId) -> Vec<Modifier> {
    let (model, mut modifiers) = (translator.model, Vec::new());
    if let Some(delay) = delay_of(model, connector) {
        // Left to its default, this would fix the latency when the model is built.
        modifiers.push(Modifier::value("isDelayed", true));
        modifiers.push(Modifier::value("latency", translator.expr_in(holder, delay)));
    }
    let buffers = buffers_behind(model, to);
    // One more shows an overflow.
    let needed = buffers.iter().filter_map(|buffer| buffer.size).fold(1, u32::saturating_add);
    if needed > CAPACITY {
        modifiers.push(Modifier::value("capacity", i64::from(needed)));
    }
    if let [buffer @ Buffer { size: Some(_), .. }] = buffers
        && arrives_together(model, connector, to, buffer)
    {
        match buffer.overflow {
            Overflow::DiscardIncoming => modifiers.push(Modifier::value("dropsNewest", true)),
            Overflow::DiscardOldest => modifiers.push(Modifier::value("dropsOldest", true)),
            Overflow::NeverHappens => {}
        }
    }
    modifiers
}

/// `None` if it is 0, whatever the parameters are.
fn delay_of(model: &Model, connector: &Connector) -> Option<ExprId> {
    let delay = connector.delay.lower?;
    let is_fixed = model.subexprs(delay).filter_map(|it| model.variable_of(it)).all(|it| model.auxiliary.contains(&it));
    let is_zero = model.evaluate(delay).ok().as_ref().and_then(Value::as_real) == Some(0.0);
    if is_fixed && is_zero { None } else { Some(delay) }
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
    let from = if connector.ends[0] == to { connector.ends[1] } else { connector.ends[0] };
    let mut sent = model[from].discrete().into_iter().flat_map(|port| &port.sends);
    delay_of(model, connector).is_none() && sent.all(|message| buffer.messages.contains(message))
}
