//! Declares and connects the inboxes, mailboxes and messages.

use ir::{ComponentId, Overflow};
use source::Diagnostic;
use step::TransitionId;

use super::builder::Chart;
use super::levels::TOP;
use super::links::Terminal;
use super::mail_plan::{Mail, Mailbox, Message};
use super::names::MESSAGE_DUE;
use crate::limits::UNBOUNDED_SIZE;
use crate::stategraph2::context::Library;
use crate::stategraph2::diagram::{Wire, left_of, right_of};
use crate::stategraph2::payload::{Payload, Scalar, assemble, scalars};
use crate::stategraph2::sockets::{CONDITION, End, FIRE_PORT, MAIL_IN, MAIL_OUT, TRIGGER, across};
use crate::stategraph2::wiring::Pin;
use crate::tree::{Component, Expr, Modifier, Type, name};

/// A connector that feeds a mailbox, and the type of its messages among those in there, from 1.
type Source = (Pin, usize);

impl Chart<'_, '_> {
    /// Gives the modifiers that delay the inboxes, each with the instance that holds the connector.
    pub fn mail(&mut self) -> Vec<(ComponentId, Modifier)> {
        let (mail, mut delays) = (std::mem::take(&mut self.mail), Vec::new());
        for mailbox in &mail.boxes {
            let (port, messages) = (mailbox.port, &mailbox.buffer.messages);
            let pins = messages.iter().map(|&message| Pin { port, message: Some(message), outward: false });
            let sources: Vec<Source> = pins.zip(1..).filter(|&(pin, _)| self.context.wiring.has(pin)).collect();
            self.warn_about(mailbox);
            self.mailbox(mailbox, &sources);
            delays.extend(self.delay(mailbox, &sources));
        }
        for message in &mail.messages {
            self.message(message, &mail);
        }
        let is_due = Expr::any(mail.boxes.iter().map(|mailbox| name(&mailbox.inbox).field("arriving")));
        self.class().declare(Type::BOOLEAN.declare(MESSAGE_DUE).output().bound_to(is_due));
        self.mail = mail;
        delays
    }

    fn declare_pin(&mut self, pin: Pin, row: usize) {
        let rect = self.levels.all[TOP].cell(0, row);
        let connector = self.pins.connector(self.context, &mut self.scope, self.levels.top(), pin, rect);
        self.class().declare(connector);
    }

    fn mailbox(&mut self, mailbox: &Mailbox, sources: &[Source]) {
        let Mailbox { buffer, payload, takers, .. } = mailbox;
        let first_row = self.levels.all[TOP].take_rows(sources.len().max(1));
        let [inbox_rect, rect] = [1, 2].map(|column| self.levels.all[TOP].cell(column, first_row));
        for (row, &(pin, _)) in (first_row..).zip(sources) {
            self.declare_pin(pin, row);
            let line = Wire::Message.line(&[right_of(self.levels.all[TOP].cell(0, row)), left_of(inbox_rect)]);
            self.levels.top().graphics.push(Expr::record("Line", line));
        }
        let (size, mut common) = (i64::from(buffer.size.unwrap_or(UNBOUNDED_SIZE)), Vec::new());
        if buffer.overflow == Overflow::DiscardOldest {
            common.push(Modifier::value("overwriteMessageWhenBufferIsFull", true));
        }
        common.extend(payload.modifiers());
        let inbox =
            Type::named("Runtime.Inbox").declare(&mailbox.inbox).with("queueSize", size).modified(common.clone());
        let inbox = self.fed(inbox, mailbox, sources);
        let store = Type::named("Runtime.Mailbox").declare(&mailbox.name).with("nIn", 1).with("nOut", takers.len());
        let (delivery, input) = (inbox.expr().field("delivery"), store.expr().field("mailbox_input_port").at(1));
        self.instants.push(inbox.expr().field("next"));
        let sheet = self.levels.top();
        sheet.place(inbox, inbox_rect);
        sheet.place(store.with("capacity", size).modified(common), rect);
        sheet.connect(delivery, input, Wire::Message, &across(End(inbox_rect, MAIL_OUT), End(rect, MAIL_IN)));

        let port = Type::named("RealTimeCoordination.Internal.Interfaces.Asynchron.transition_input_port");
        let port = port.declare("trigger").modified(payload.redeclarations());
        for (number, &taker) in (1..).zip(takers) {
            let output = mailbox.output(number);
            self.declare_arguments(taker, &output);
            let input = self.names.member(taker, "transition_input_port").at(1);
            let from = Terminal { level: TOP, connector: output, end: End(rect, MAIL_OUT), tip: None, port: None };
            let to = self.terminal(taker, input, TRIGGER, port.clone());
            self.links.connect(&mut self.levels, [from, to], Wire::Message);
        }
    }

    /// Tells `inbox` what comes in, what is taken, and what may not happen.
    fn fed(&mut self, mut inbox: Component, mailbox: &Mailbox, sources: &[Source]) -> Component {
        let (model, buffer) = (self.model, &mailbox.buffer);
        if buffer.messages.len() > 1 {
            inbox = inbox.with("shared", true);
        }
        let cause = match (buffer.size, buffer.overflow) {
            (None, _) => Some("is unbounded in the model; raise its queueSize"),
            (_, Overflow::NeverHappens) => Some("overflows, which the model says never happens"),
            _ => None,
        };
        if let Some(cause) = cause {
            let message = format!("buffer `{}` of port `{}` {cause}", &model[buffer.name], model.name(mailbox.port));
            inbox = inbox.with("mayOverflow", false).with("overflowError", Expr::string(message));
        }

        let mut connectors = Vec::new();
        for &(pin, kind) in sources {
            let payload = Payload::of(&mut self.context.translator, buffer.messages[kind - 1]);
            connectors.push((self.pins[pin].expr(), kind, payload));
        }
        let kinds = connectors.iter().map(|(connector, kind, _)| (connector.field("fire"), (*kind).into()));
        inbox = inbox.with("sent", Expr::choice(kinds, 0));
        for scalar in mailbox.payload.used() {
            let element = |index: usize| {
                let long_enough = connectors.iter().filter(|(.., payload)| index <= payload.count(scalar));
                let values = long_enough.map(|(it, ..)| (it.field("fire"), it.field(scalar.vector()).at(index)));
                Expr::choice(values, scalar.zero())
            };
            inbox = inbox.with(scalar.input(), Expr::array((1..=mailbox.payload.count(scalar)).map(element)));
        }
        inbox.with("taken", Expr::any(mailbox.takers.iter().map(|&taker| self.names.member(taker, "fire"))))
    }

    fn delay(&mut self, mailbox: &Mailbox, sources: &[Source]) -> Option<(ComponentId, Modifier)> {
        let feeds: Vec<_> = sources.iter().filter_map(|&(pin, _)| self.context.wiring.feed(pin)).collect();
        if feeds.iter().any(|feed| *feed != feeds[0]) {
            let message =
                format!("the buffer of port `{}` is fed by more than one port", self.model.trace_name(mailbox.port));
            let hint = "a mailbox has one source; give each sender a port of its own";
            self.context.translator.report(Diagnostic::error(mailbox.buffer.span, message).with_hint(hint));
        }
        let delay = feeds.first()?.1?;
        let time = self.context.translator.expr_in(delay.holder, delay.time);
        let modifiers = [Modifier::value("delayed", true), Modifier::value("delayTime", time)];
        Some((delay.holder, Modifier::nested(&mailbox.inbox, modifiers)))
    }

    fn warn_about(&mut self, mailbox: &Mailbox) {
        let (buffer, port) = (&mailbox.buffer, self.model.name(mailbox.port));
        if buffer.size.is_none() {
            let message = format!("the buffer of port `{port}` has no size, which a Mailbox needs");
            let hint =
                format!("it gets room for {UNBOUNDED_SIZE} messages, and a run that needs more stops with an error");
            self.context.translator.report(Diagnostic::warning(buffer.span, message).with_hint(hint));
        }
        if buffer.messages.len() > 1 && self.context.variant.library == Library::Original {
            let count = buffer.messages.len();
            let message = format!(
                "the buffer of port `{port}` is shared by {count} message types, which the original Mailbox cannot tell apart"
            );
            let hint = "the generated `Inbox` beside it keeps track of the types";
            self.context.translator.report(Diagnostic::warning(buffer.span, message).with_hint(hint));
        }
    }

    /// Declares the arguments of the trigger that the transition reads from `output`.
    fn declare_arguments(&mut self, id: TransitionId, output: &Expr) {
        let Some((_, message)) = self.graph.step[id].awaited else { return };
        let mut taken = Payload::default();
        for &parameter in &self.model[message].parameters {
            let ty = self.context.translator.type_of_variable(parameter);
            let value = assemble(&ty, &mut || taken.take(output, Scalar::of(&ty)));
            if let Some(own) = self.names.received.get(&(id, parameter)) {
                self.levels.top().class.declare(ty.declare(own).bound_to(value));
            }
        }
    }

    fn message(&mut self, message: &Message, mail: &Mail) {
        let row = self.levels.all[TOP].take_rows(1);
        let [port_rect, mut rect] = [0, 2].map(|column| self.levels.all[TOP].cell(column, row));
        // Mirrored, so that its output faces the port.
        rect.size.width *= -1.0;
        self.declare_pin(message.pin, row);
        let (payload, values) = (Payload::of(&mut self.context.translator, message.id), self.arguments(message, mail));
        let block = (Type::named("RealTimeCoordination.Message").declare(&message.name))
            .with("nIn", message.raisers.len())
            .with("logMessageResults", false)
            .modified(payload.modifiers())
            .modified(payload.used().map(|it| Modifier::value(it.input(), Expr::array(values[it as usize].clone()))));
        let (own, line) = (block.expr(), [End(rect, MAIL_OUT).at(), End(port_rect, MAIL_OUT).at()]);
        let sheet = self.levels.top();
        sheet.place(block, rect);
        sheet.connect(own.field("message_output_port"), self.pins[message.pin].expr(), Wire::Message, &line);

        for (number, &raiser) in (1..).zip(&message.raisers) {
            let cause = match &mail.raises[&raiser].late {
                None => self.names.member(raiser, "firePort"),
                Some((block, _)) => {
                    let echo = Type::named("Runtime.Echo").declare(block).with("u", self.names.member(raiser, "fire"));
                    let level = self.level_of(raiser);
                    self.levels.all[level].sheet.class.declare(echo);
                    self.levels.settle_beside(block, self.names.transition(raiser), "_late");
                    name(block).field("y")
                }
            };
            // The line crosses the regions at the height of the symbol's middle, where their rows leave a gap.
            let (end, tip) = (End(rect, MAIL_IN), Some(End(rect, CONDITION).at()));
            let from = Terminal { level: TOP, connector: own.field("conditionPort").at(number), end, tip, port: None };
            let to = self.terminal(raiser, cause, FIRE_PORT, Type::named("Interfaces.BooleanOutput").declare("raises"));
            self.links.connect(&mut self.levels, [from, to], Wire::Signal);
        }
    }

    /// Declares the variables that hold the arguments of a message, and gives the elements of its three vectors.
    fn arguments(&mut self, message: &Message, mail: &Mail) -> [Vec<Expr>; 3] {
        let late: Vec<_> = message.raisers.iter().filter_map(|raiser| mail.raises[raiser].late.as_ref()).collect();
        let mut values: [Vec<Expr>; 3] = Default::default();
        for (position, &parameter) in self.model[message.id].parameters.iter().enumerate() {
            let scalar = Scalar::of(&self.context.translator.type_of_variable(parameter));
            let held_back: Vec<(Expr, Vec<Expr>)> = (late.iter())
                .map(|(block, holders)| (name(block).field("y"), self.declare_holder(holders.start + position)))
                .collect();
            let at_once = match late.len() < message.raisers.len() {
                true => self.declare_holder(message.holders.start + position),
                false => vec![scalar.zero(); held_back[0].1.len()],
            };
            for (index, otherwise) in at_once.into_iter().enumerate() {
                let cases = held_back.iter().map(|(is_sent, parts)| (is_sent.clone(), parts[index].clone()));
                values[scalar as usize].push(Expr::choice(cases, otherwise));
            }
        }
        values
    }

    /// Gives the value of each of its scalars.
    fn declare_holder(&mut self, holder: usize) -> Vec<Expr> {
        let (translator, (own, parameter)) = (&mut self.context.translator, &self.names.sent[holder]);
        let declaration = translator.type_of_variable(*parameter).declare(own).discrete();
        let parts = scalars(translator, declaration.expr(), &declaration.ty, self.model[*parameter].header.span);
        self.levels.top().class.declare(declaration.starting_at(translator.default_of_variable(*parameter)));
        parts.iter().map(Expr::pre).collect()
    }
}
