//! Messages and mailboxes: a `Message` per port and type that is raised, and a `Mailbox` per buffer.

use std::ops::Range;

use ir::{Buffer, ExprKind, Item, MessageEvent, MessageId, Overflow, PortId, Uses, VariableId};
use rustc_hash::FxHashMap;
use source::Diagnostic;

use super::reading::Slot;
use super::{Chart, MESSAGE_DUE, in_panel};
use crate::UNBOUNDED_SIZE;
use crate::stategraph2::Library;
use crate::stategraph2::diagram::{Wire, left_of, right_of};
use crate::stategraph2::payload::{Payload, VECTORS, ZEROS, assemble, scalars};
use crate::stategraph2::sockets::{CONDITION, End, FIRE_PORT, MAIL_IN, MAIL_OUT, TRIGGER, across};
use crate::stategraph2::variables::{discrete_prefix, fixed_start};
use crate::stategraph2::wiring::Pin;
use crate::syntax::graphics::placement;
use crate::syntax::{Code, Level, string};

#[derive(Default)]
pub struct Mail {
    boxes: Vec<Mailbox>,
    messages: Vec<Message>,
    /// For each transition with a trigger: its mailbox, its port there and the type of the trigger, both from 1.
    triggers: FxHashMap<usize, (usize, usize, usize)>,
    raises: FxHashMap<usize, Raise>,
}

struct Mailbox {
    name: String,
    inbox: String,
    port: PortId,
    buffer: Buffer,
    payload: Payload,
    takers: Vec<usize>,
}

struct Message {
    name: String,
    pin: Pin,
    parameters: Vec<VariableId>,
    /// The variables that hold the arguments, in `Names::sent`.
    holders: Range<usize>,
    raisers: Vec<usize>,
}

struct Raise {
    message: usize,
    /// A port carries one message at a time. So if both of a pair can raise on it, the receiver's message waits:
    /// this is the block that holds it back, and its own variables for the arguments.
    late: Option<(String, Range<usize>)>,
}

impl Mail {
    pub fn modifiers(&self, transition: usize) -> Vec<String> {
        let raises = self.raises.get(&transition).is_some_and(|raise| raise.late.is_none());
        let mut modifiers = Vec::from_iter(raises.then(|| "use_firePort = true".to_owned()));
        if let Some(&(mailbox, ..)) = self.triggers.get(&transition) {
            modifiers.push("use_messageReceive = true, numberOfMessageReceive = 1".to_owned());
            modifiers.extend(self.boxes[mailbox].payload.modifiers());
        }
        modifiers
    }

    /// Whether the trigger of the transition is the oldest message of its buffer.
    pub fn has_trigger(&self, transition: usize) -> Option<Code> {
        let &(mailbox, port, kind) = self.triggers.get(&transition)?;
        let Mailbox { name, inbox, buffer, .. } = &self.boxes[mailbox];
        let is_oldest =
            (buffer.messages.len() > 1).then(|| Code::new(format!("{inbox}.oldest == {kind}"), Level::Relation));
        Some(Code::all(
            [Code::primary(format!("{name}.mailbox_output_port[{port}].hasMessage"))].into_iter().chain(is_oldest),
        ))
    }

    /// The variables that take the arguments of the message that the transition raises.
    pub fn holders(&self, transition: usize) -> Range<usize> {
        let Some(raise) = self.raises.get(&transition) else { return 0..0 };
        raise.late.as_ref().map_or(&self.messages[raise.message].holders, |(_, own)| own).clone()
    }

    pub fn late_messages(&self) -> impl Iterator<Item = Code> + '_ {
        let raises = self.messages.iter().flat_map(|message| &message.raisers).map(|it| &self.raises[it]);
        raises.filter_map(|raise| raise.late.as_ref()).map(|(block, _)| Code::primary(format!("{block}.waiting")))
    }
}

impl Chart<'_, '_> {
    /// Finds and names the mailboxes, the messages and the variables for their arguments.
    pub(super) fn plan_mail(&mut self) {
        let (mut boxes, mut messages) = (FxHashMap::default(), FxHashMap::default());
        for &pin in self.context.wiring.pins(self.instance) {
            match pin.message {
                Some(message) if pin.outward => {
                    _ = messages.insert((pin.port, message), self.plan_message(pin, message))
                }
                Some(message) => _ = self.mailbox_for(pin.port, message, &mut boxes),
                None => {}
            }
        }
        for (index, transition) in self.graph.transitions.iter().enumerate() {
            let ir::Transition { trigger, raise, .. } = &*transition.edge.transition;
            if let Some(&MessageEvent { port: Some(port), message, .. }) = trigger.as_ref()
                && let Some((mailbox, kind)) = self.mailbox_for(port, message, &mut boxes)
            {
                self.mail.boxes[mailbox].takers.push(index);
                self.mail.triggers.insert(index, (mailbox, self.mail.boxes[mailbox].takers.len(), kind));
                self.plan_arguments(index, message);
            }
            if let Some(&MessageEvent { port: Some(port), message, .. }) = raise.as_ref() {
                self.plan_raise(index, messages[&(port, message)]);
            }
        }
        if self.context.library == Library::Original {
            self.warn_about_shared_triggers();
        }
    }

    fn warn_about_shared_triggers(&mut self) {
        let awaited = |index: &usize| self.mail.triggers.get(index).map(|&(mailbox, _, kind)| (mailbox, kind));
        for (index, transition) in self.graph.transitions.iter().enumerate() {
            let (own, earlier) = (awaited(&index), self.graph.partners_around(index).0);
            if own.is_some() && earlier.iter().any(|partner| awaited(partner) == own) {
                let text = "this transition and its partner wait for one message, which the original Mailbox gives to only one";
                let hint = "the pair cannot fire there; keep the trigger on one side, or use `--library bundled`";
                self.context.diagnostics.push(Diagnostic::warning(transition.edge.span, text).with_hint(hint));
            }
        }
    }

    /// The mailbox for `message` at `port`, and the number of the message among those that share it.
    fn mailbox_for(
        &mut self,
        port: PortId,
        message: MessageId,
        known: &mut FxHashMap<(PortId, MessageId), (usize, usize)>,
    ) -> Option<(usize, usize)> {
        if let Some(&found) = known.get(&(port, message)) {
            return Some(found);
        }
        let model = self.model;
        let buffers = &model[port].discrete()?.buffers;
        let buffer = buffers.iter().find(|buffer| buffer.messages.contains(&message))?.clone();
        let stem = match buffers.len() {
            1 => model.name(port).to_owned(),
            _ => format!("{}_{}", model.name(port), model.name(buffer.messages[0])),
        };
        let [name, inbox] = ["mailbox", "inbox"].map(|suffix| self.class.scope.claim(&format!("{stem}_{suffix}")));
        let payload =
            buffer.messages.iter().fold(Payload::default(), |all, &it| all.union(Payload::of(self.context, it)));
        known.extend(buffer.messages.iter().zip(1..).map(|(&it, kind)| ((port, it), (self.mail.boxes.len(), kind))));
        self.mail.boxes.push(Mailbox { name, inbox, port, buffer, payload, takers: Vec::new() });
        known.get(&(port, message)).copied()
    }

    fn plan_message(&mut self, pin: Pin, message: MessageId) -> usize {
        let name = self.class.scope.claim(&format!("{}_{}", self.model.name(pin.port), self.model.name(message)));
        let parameters = self.model[message].parameters.clone();
        let holders = self.name_holders(&name, &parameters);
        self.mail.messages.push(Message { name, pin, parameters, holders, raisers: Vec::new() });
        self.mail.messages.len() - 1
    }

    fn name_holders(&mut self, stem: &str, parameters: &[VariableId]) -> Range<usize> {
        let first = self.names.sent.len();
        self.names.sent.extend(
            parameters.iter().map(|&it| (self.class.scope.claim(&format!("{stem}_{}", self.model.name(it))), it)),
        );
        first..self.names.sent.len()
    }

    fn plan_raise(&mut self, index: usize, message: usize) {
        let port_of =
            |index: usize| self.graph.transitions[index].edge.transition.raise.as_ref().and_then(|it| it.port);
        let transition = &self.graph.transitions[index];
        let receives = transition.edge.transition.synchronisation.as_ref().is_some_and(|sync| !sync.sends);
        let is_late = receives && transition.partners.iter().any(|&partner| port_of(partner) == port_of(index));
        let late = is_late.then(|| {
            let block = self.class.scope.claim(&format!("{}_late", self.names.transitions[index]));
            let holders = self.name_holders(&block, &self.mail.messages[message].parameters.clone());
            (block, holders)
        });
        self.mail.messages[message].raisers.push(index);
        self.mail.raises.insert(index, Raise { message, late });
    }

    /// Names the arguments of the trigger that the transition reads.
    fn plan_arguments(&mut self, index: usize, message: MessageId) {
        let (model, edge) = (self.model, self.graph.transitions[index].edge);
        for &parameter in &model[message].parameters {
            let reads = |node: &dyn Uses| {
                let mut found = false;
                let is_it = |expr: ir::ExprId| model[expr].kind == ExprKind::Ref(Item::Variable(parameter));
                node.each_expr(&mut |root| found |= model.subexprs(root).any(is_it));
                found
            };
            if reads(edge) {
                let name =
                    self.class.scope.claim(&format!("{}_{}", self.names.transitions[index], model.name(parameter)));
                self.names.received.insert((index, parameter), name);
            }
            let is_read_early = reads(&edge.guards)
                || reads(&edge.transition.clock_constraints)
                || edge.transition.synchronisation.as_ref().is_some_and(|it| reads(it));
            if is_read_early && self.context.library == Library::Original {
                let (argument, message) = (model.name(parameter), model.name(message));
                let text = format!(
                    "a condition reads `{argument}` of `{message}`, which the original Mailbox shows only after the firing"
                );
                let hint = "the condition sees the previous message's value; `--library bundled` shows the right one";
                self.context.diagnostics.push(Diagnostic::warning(edge.span, text).with_hint(hint));
            }
        }
    }

    pub(super) fn mail(&mut self) {
        let mail = std::mem::take(&mut self.mail);
        mail.boxes.iter().for_each(|mailbox| self.mailbox(mailbox));
        mail.messages.iter().for_each(|message| self.message(message, &mail.raises));
        let due = Code::any(mail.boxes.iter().map(|mailbox| Code::primary(format!("{}.arriving", mailbox.inbox))));
        self.class.declarations.line(format_args!("output Boolean {MESSAGE_DUE} = {due};"));
        self.mail = mail;
    }

    fn mailbox(&mut self, mailbox: &Mailbox) {
        let Mailbox { name, inbox, port, buffer, payload, takers } = mailbox;
        let pins = buffer.messages.iter().map(|&message| Pin { port: *port, message: Some(message), outward: false });
        let pins: Vec<(Pin, usize)> = pins.zip(1..).filter(|&(pin, _)| self.context.wiring.has(pin)).collect();
        let row = self.take_rows(pins.len().max(1));
        for (rect, &(pin, _)) in (row..).map(|row| in_panel(0, row)).zip(&pins) {
            self.class.declare_pin(self.context, pin, rect, "", "");
            self.class.graphics.push(Wire::Message.line(&[right_of(rect), left_of(in_panel(1, row))]));
        }
        self.warn_about(mailbox);
        let size = buffer.size.unwrap_or(UNBOUNDED_SIZE);
        let mut common = Vec::from_iter(
            (buffer.overflow == Overflow::DiscardOldest).then(|| "overwriteMessageWhenBufferIsFull = true".to_owned()),
        );
        common.extend(payload.modifiers());
        let modifiers =
            [vec![format!("queueSize = {size}")], common.clone(), self.inbox_modifiers(mailbox, &pins)].concat();
        let [inbox_rect, rect] = [1, 2].map(|column| in_panel(column, row));
        self.class.place(format_args!("Runtime.Inbox {inbox}"), &modifiers, "", &placement(inbox_rect));
        common.insert(0, format!("nIn = 1, nOut = {}, capacity = {size}", takers.len()));
        self.class.place(format_args!("Runtime.Mailbox {name}"), &common, "", &placement(rect));
        let line = across(End(inbox_rect, MAIL_OUT), End(rect, MAIL_IN));
        self.class.connect(
            format_args!("{inbox}.delivery"),
            format_args!("{name}.mailbox_input_port[1]"),
            Wire::Message,
            &line,
        );
        self.instants.push(format!("{inbox}.next"));

        for (number, &taker) in (1..).zip(takers) {
            let (output, transition) =
                (format!("{name}.mailbox_output_port[{number}]"), &self.names.transitions[taker]);
            let line = across(End(rect, MAIL_OUT), self.on_transition(taker, TRIGGER));
            self.class.connect(&output, format_args!("{transition}.transition_input_port[1]"), Wire::Message, &line);
            self.declare_arguments(taker, &output);
        }
    }

    fn inbox_modifiers(&mut self, mailbox: &Mailbox, pins: &[(Pin, usize)]) -> Vec<String> {
        let (model, buffer) = (self.model, &mailbox.buffer);
        let mut modifiers = Vec::from_iter((buffer.messages.len() > 1).then(|| "shared = true".to_owned()));
        let cause = match (buffer.size, buffer.overflow) {
            (None, _) => Some("is unbounded in the model; raise its queueSize"),
            (_, Overflow::NeverHappens) => Some("overflows, which the model says never happens"),
            _ => None,
        };
        if let Some(cause) = cause {
            let message = format!("buffer `{}` of `{}` {cause}", &model[buffer.name], model.trace_name(mailbox.port));
            modifiers.push(format!("mayOverflow = false, overflowError = {}", string(&message)));
        }
        let feeds: Vec<_> = pins.iter().filter_map(|&(pin, _)| self.context.wiring.feed(pin)).collect();
        if feeds.iter().any(|feed| *feed != feeds[0]) {
            let message =
                format!("the buffer of port `{}` is fed by more than one port", model.trace_name(mailbox.port));
            let hint = "a mailbox has one source; give each sender a port of its own";
            self.context.diagnostics.push(Diagnostic::error(buffer.span, message).with_hint(hint));
        }
        if let Some(&(_, Some(delay))) = feeds.first() {
            modifiers.push(format!(
                "delayed = true, delayTime = {}",
                self.context.printer.expr(delay, &self.names.variables)
            ));
        }

        let mut sources = Vec::new();
        for &(pin, kind) in pins {
            let payload = pin.message.map(|message| Payload::of(self.context, message)).unwrap_or_default();
            sources.push((&self.class.pins[&pin].name, kind, payload));
        }
        let kinds = sources.iter().map(|&(name, kind, _)| (format!("{name}.fire"), kind.to_string()));
        modifiers.push(format!("sent = {}", first_of(kinds, "0")));
        for (vector, &count) in mailbox.payload.counts.iter().enumerate().filter(|it| *it.1 > 0) {
            let element = |index: usize| {
                let long_enough = sources.iter().filter(|(.., payload)| index <= payload.counts[vector]);
                let values = long_enough
                    .map(|(name, ..)| (format!("{name}.fire"), format!("{name}.{}[{index}]", VECTORS[vector])));
                first_of(values, ZEROS[vector])
            };
            modifiers.push(format!(
                "u_{} = {{{}}}",
                VECTORS[vector],
                (1..=count).map(element).collect::<Vec<_>>().join(", ")
            ));
        }
        let taken =
            mailbox.takers.iter().map(|&taker| Code::primary(format!("{}.fire", self.names.transitions[taker])));
        modifiers.push(format!("taken = {}", Code::any(taken)));
        modifiers
    }

    fn warn_about(&mut self, mailbox: &Mailbox) {
        let (buffer, port) = (&mailbox.buffer, self.model.name(mailbox.port));
        if buffer.size.is_none() {
            let message = format!("the buffer of port `{port}` has no size, which a Mailbox needs");
            let hint =
                format!("it gets room for {UNBOUNDED_SIZE} messages, and a run that needs more stops with an error");
            self.context.diagnostics.push(Diagnostic::warning(buffer.span, message).with_hint(hint));
        }
        if buffer.messages.len() > 1 && self.context.library == Library::Original {
            let count = buffer.messages.len();
            let message = format!(
                "the buffer of port `{port}` is shared by {count} message types, which the original Mailbox cannot tell apart"
            );
            let hint = "the generated `Inbox` beside it keeps track of the types";
            self.context.diagnostics.push(Diagnostic::warning(buffer.span, message).with_hint(hint));
        }
    }

    /// Declares the arguments of the trigger that the transition reads from `output`.
    fn declare_arguments(&mut self, index: usize, output: &str) {
        let (model, printer) = (self.model, &mut self.context.printer);
        let Some(trigger) = &self.graph.transitions[index].edge.transition.trigger else { return };
        let mut taken = Payload::default();
        for &parameter in &model[trigger.message].parameters {
            let (ty, span) = (model[parameter].ty, model[parameter].header.span);
            let value = assemble(printer, ty, &mut |scalar| taken.take(output, scalar));
            if let Some(name) = self.names.received.get(&(index, parameter)) {
                self.class.declarations.line(format_args!("{} = {value};", printer.type_text(ty, span).declare(name)));
            }
        }
    }

    fn message(&mut self, message: &Message, raises: &FxHashMap<usize, Raise>) {
        let Message { name, pin, parameters, holders, raisers } = message;
        let row = self.take_rows(1);
        let [port_rect, mut rect] = [0, 2].map(|column| in_panel(column, row));
        // Mirrored, so that its output faces the port.
        rect.size.width *= -1.0;
        self.class.declare_pin(self.context, *pin, port_rect, "", "");
        let late: Vec<_> = raisers.iter().filter_map(|raiser| raises[raiser].late.as_ref()).collect();
        let mut values: [Vec<String>; 3] = Default::default();
        for (position, &parameter) in parameters.iter().enumerate() {
            let own = (late.len() < raisers.len()).then_some(holders.start + position);
            let held_back = || late.iter().map(|(block, holders)| (block, holders.start + position));
            held_back().map(|it| it.1).chain(own).for_each(|holder| self.declare_holder(holder));
            let ir::Variable { ty, header, .. } = &self.model[parameter];
            for (scalar, part) in scalars(&mut self.context.printer, *ty, header.span) {
                let read = |holder| self.names.read(Slot::Sent(holder), &part);
                let cases = held_back().map(|(block, holder)| (format!("{block}.y"), read(holder)));
                values[scalar as usize].push(first_of(cases, &own.map_or(ZEROS[scalar as usize].to_owned(), read)));
            }
        }
        let mut modifiers = vec![format!("nIn = {}, logMessageResults = false", raisers.len())];
        modifiers.extend(Payload { counts: [0, 1, 2].map(|vector| values[vector].len()) }.modifiers());
        let used = VECTORS.iter().zip(&values).filter(|(_, values)| !values.is_empty());
        modifiers.extend(used.map(|(vector, values)| format!("u_{vector} = {{{}}}", values.join(", "))));
        self.class.place(format_args!("RealTimeCoordination.Message {name}"), &modifiers, "", &placement(rect));

        let connector = self.class.pins[pin].name.clone();
        self.class.connect(
            format_args!("{name}.message_output_port"),
            connector,
            Wire::Message,
            &[End(rect, MAIL_OUT).at(), End(port_rect, MAIL_OUT).at()],
        );
        for (number, raiser) in (1..).zip(raisers) {
            let transition = &self.names.transitions[*raiser];
            let cause = match &raises[raiser].late {
                None => format!("{transition}.firePort"),
                Some((block, _)) => {
                    self.class.declarations.line(format_args!("Runtime.Echo {block}(u = {transition}.fire);"));
                    format!("{block}.y")
                }
            };
            // It crosses the regions at the height of the symbol's middle, where their rows leave a gap.
            let mut line = across(End(rect, MAIL_IN), self.on_transition(*raiser, FIRE_PORT));
            line.insert(0, End(rect, CONDITION).at());
            self.class.connect(format_args!("{name}.conditionPort[{number}]"), cause, Wire::Signal, &line);
        }
    }

    fn declare_holder(&mut self, holder: usize) {
        let (name, parameter) = &self.names.sent[holder];
        let (ty, span) = (self.model[*parameter].ty, self.model[*parameter].header.span);
        let printer = &mut self.context.printer;
        let (declaration, start) = (printer.type_text(ty, span).declare(name), fixed_start(printer, ty, None, span));
        self.class.declarations.line(format_args!("{}{declaration}{start};", discrete_prefix(self.model, ty)));
    }
}

/// The value beside the first condition that holds.
fn first_of(cases: impl Iterator<Item = (String, String)>, otherwise: &str) -> String {
    let cases = cases.map(|(condition, value)| (Code::primary(condition), Code::primary(value)));
    Code::choice(cases, Code::primary(otherwise)).text
}
