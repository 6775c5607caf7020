//! The discrete ports of a software instance: what its step function sends, and the buffers that it reads.

use ir::{MessageId, Overflow, PortId};
use rustc_hash::FxHashSet;
use step::Side;

use super::frame::Frame;
use super::messages::{Field, Messages, kind_type, no_message};
use super::names::{Chart, Fields, Inbox, Outbox};
use super::runtime::about_instance;
use crate::limits::UNBOUNDED_SIZE;
use crate::translate::Translator;
use crate::tree::{Component, Equation, Expr, Type};

/// `connector` shows the message that the last step has sent on `port`.
pub fn outbox(chart: &mut Chart, frame: &mut Frame, fields: &[Field], port: PortId, connector: &Component) {
    let (mut raised, mut in_pairs) = (FxHashSet::default(), FxHashSet::default());
    for transition in chart.step.transitions() {
        if let Some(event) = chart.edge(transition).transition.raise.as_ref().filter(|it| it.port == Some(port)) {
            raised.insert(event.message);
            in_pairs.extend(chart.step[transition].offer.map(|offer| (offer.channel, chart.step[transition].side)));
        }
    }
    let can_send_two =
        in_pairs.iter().any(|&(channel, side)| side == Side::Sender && in_pairs.contains(&(channel, Side::Receiver)));
    let (mut sent, mut held) = (Fields::default(), Fields::default());
    for field in fields {
        let shown = connector.expr().field(&field.name);
        if !field.argument.map_or(!raised.is_empty(), |(message, _)| raised.contains(&message)) {
            frame.model.equate(shown, &field.default);
            continue;
        }
        let (key, own) =
            (field.argument.map(|it| it.1), frame.scope.claim(&format!("{}_{}", connector.name, field.name)));
        sent.insert(key, frame.hidden_result(field.ty.declare(&own), field.default.clone()));
        frame.model.equate(shown, &sent[&key]);
        if can_send_two {
            let variable = field.ty.declare(frame.scope.claim(&format!("{own}_held")));
            held.insert(key, variable.expr());
            let declaration = frame.keep(variable, &field.default);
            frame.model.hide(declaration);
        }
    }
    chart.outboxes.insert(port, Outbox { sent, held: can_send_two.then_some(held) });
}

/// A buffer behind `connector` for each of `port` that holds a type of message that is in use.
pub fn inboxes(chart: &mut Chart, frame: &mut Frame, messages: &mut Messages, port: PortId, connector: &Component) {
    let model = chart.model;
    let (Some(family), Some(discrete)) = (messages.family_of((port, false)), model[port].discrete()) else { return };
    for buffer in &discrete.buffers {
        let types: Vec<MessageId> = buffer.messages.iter().copied().filter(|&it| messages.kind(it).is_some()).collect();
        if types.is_empty() {
            continue;
        }
        let own = frame.scope.claim(&format!("{}_buffer", model.name(port)));
        let taken = Type::BOOLEAN.declare(frame.scope.claim(&format!("{own}_taken")));
        let taken = frame.hidden_result(taken, Expr::FALSE);
        let mut part = messages.buffer(model, family, &types).declare(&own);
        part = part.with("capacity", i64::from(buffer.size.unwrap_or(UNBOUNDED_SIZE))).with("taken", taken.pre());
        if buffer.overflow == Overflow::DiscardOldest {
            part = part.with("dropsOldest", true);
        }
        frame.model.equations.push(Equation::Connect(connector.expr(), part.expr().field("delivery"), Vec::new()));
        let failure = match (buffer.size, buffer.overflow) {
            (None, _) => Some(format!(".{own} is full, though it has no size in the model: raise its capacity.")),
            (_, Overflow::NeverHappens) => Some(format!(": a buffer of port {} overflows.", model.name(port))),
            _ => None,
        };
        if let Some(failure) = failure {
            frame.model.equations.push(Equation::assert(!part.expr().field("overflowed"), about_instance(&failure)));
        }

        frame.reasons.push(part.expr().field("kind").differs(no_message()));
        let oldest = frame.scope.claim(&format!("{own}_oldest"));
        let inbox = Inbox { oldest_kind: frame.input(&kind_type(), &oldest, part.expr().field("kind")), taken };
        chart.inboxes.extend(types.iter().map(|&message| ((port, message), inbox.clone())));
        for field in messages.fields_for(family, &types) {
            let Some((_, parameter)) = field.argument else { continue };
            let input = frame.scope.claim(&field.name);
            chart.arguments.insert((port, parameter), frame.input(&field.ty, &input, part.expr().field(&field.name)));
        }
        frame.model.declare(part);
    }
}

/// A trigger that no buffer holds never comes, but its transition may still name its arguments.
pub fn missing_arguments(chart: &mut Chart, frame: &mut Frame, translator: &mut Translator) {
    let model = chart.model;
    for (port, message) in chart.step.transitions().filter_map(|transition| chart.step[transition].awaited) {
        for &parameter in &model[message].parameters {
            chart.arguments.entry((port, parameter)).or_insert_with(|| {
                let wanted = format!("{}_{}", model.name(message), model.name(parameter));
                frame.local(&translator.type_of_variable(parameter), &wanted, translator.default_of_variable(parameter))
            });
        }
    }
}
