//! Finds and names a `Message` per port and type that is raised, a `Mailbox` per buffer, and their variables.

use std::ops::Range;

use ir::{Buffer, ComponentId, MessageEvent, MessageId, Model, PortId, Uses, VariableId};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};
use step::{Side, TransitionId};

use super::names::Names;
use crate::stategraph2::context::{Context, Library};
use crate::stategraph2::graph::Graph;
use crate::stategraph2::payload::Payload;
use crate::stategraph2::wiring::Pin;
use crate::translate::Scope;
use crate::tree::{Expr, Modifier, name};

#[derive(Default)]
pub struct Mail {
    pub boxes: Vec<Mailbox>,
    pub messages: Vec<Message>,
    pub raises: FxHashMap<TransitionId, Raise>,
    triggers: FxHashMap<TransitionId, Trigger>,
}

pub struct Mailbox {
    pub name: String,
    pub inbox: String,
    pub port: PortId,
    pub buffer: Buffer,
    pub payload: Payload,
    pub takers: Vec<TransitionId>,
}

pub struct Message {
    pub name: String,
    pub pin: Pin,
    pub id: MessageId,
    /// The variables that hold the arguments, in [`Names::sent`].
    pub holders: Range<usize>,
    pub raisers: Vec<TransitionId>,
}

pub struct Raise {
    message: usize,
    /// A port carries one message at a time. So if both of a pair can raise on it, the receiver's message waits:
    /// this is the block that holds it back, and its own variables for the arguments.
    pub late: Option<(String, Range<usize>)>,
}

struct Trigger {
    mailbox: usize,
    /// The port of the transition on the mailbox, and the type of its message among those in there, both from 1.
    port: usize,
    kind: usize,
}

impl Mailbox {
    /// The port of its taker with this number, from 1.
    pub fn output(&self, number: usize) -> Expr {
        name(&self.name).field("mailbox_output_port").at(number)
    }
}

impl Mail {
    pub fn plan(
        context: &mut Context,
        instance: ComponentId,
        graph: &Graph,
        names: &mut Names,
        scope: &mut Scope,
    ) -> Mail {
        let (model, pins, (mail, boxes)) = (context.model, context.wiring.pins(instance), Default::default());
        let mut planner = Planner { context, graph, names, scope, mail, boxes };
        let mut messages = FxHashMap::default();
        for &pin in pins {
            match pin.message {
                Some(message) if pin.outward => _ = messages.insert((pin.port, message), planner.message(pin, message)),
                Some(message) => _ = planner.mailbox_for(pin.port, message),
                None => {}
            }
        }
        for id in graph.transitions() {
            if let Some((port, message)) = graph.step[id].awaited {
                planner.trigger(id, port, message);
            }
            if let Some(MessageEvent { port: Some(port), message, .. }) = graph.step.edge(model, id).transition.raise {
                planner.raise(id, messages[&(port, message)]);
            }
        }
        planner.mail
    }

    /// Those of a transition.
    pub fn modifiers(&self, id: TransitionId) -> Vec<Modifier> {
        let mut modifiers = Vec::new();
        if self.raises.get(&id).is_some_and(|raise| raise.late.is_none()) {
            modifiers.push(Modifier::value("use_firePort", true));
        }
        if let Some(trigger) = self.triggers.get(&id) {
            modifiers
                .extend([Modifier::value("use_messageReceive", true), Modifier::value("numberOfMessageReceive", 1)]);
            modifiers.extend(self.boxes[trigger.mailbox].payload.modifiers());
        }
        modifiers
    }

    /// Whether the trigger of the transition, if it has one, is the oldest message of its buffer.
    pub fn has_trigger(&self, id: TransitionId) -> Expr {
        let Some(&Trigger { mailbox, port, kind }) = self.triggers.get(&id) else { return Expr::TRUE };
        let mailbox = &self.boxes[mailbox];
        let has_message = mailbox.output(port).field("hasMessage");
        match mailbox.buffer.messages.len() {
            1 => has_message,
            _ => has_message.and(name(&mailbox.inbox).field("oldest").equals(kind)),
        }
    }

    /// The variables that take the arguments of the message that the transition raises.
    pub fn holders(&self, id: TransitionId) -> Range<usize> {
        let Some(raise) = self.raises.get(&id) else { return 0..0 };
        raise.late.as_ref().map_or(&self.messages[raise.message].holders, |(_, own)| own).clone()
    }

    /// Whether a message is being held back.
    pub fn has_late_message(&self) -> Expr {
        let raises = self.messages.iter().flat_map(|message| &message.raisers).map(|id| &self.raises[id]);
        Expr::any(raises.filter_map(|raise| raise.late.as_ref()).map(|(block, _)| name(block).field("waiting")))
    }
}

struct Planner<'p, 'a> {
    context: &'p mut Context<'a>,
    graph: &'p Graph,
    names: &'p mut Names,
    scope: &'p mut Scope,
    mail: Mail,
    /// For a message at a port: its mailbox, and its number among those that share that.
    boxes: FxHashMap<(PortId, MessageId), (usize, usize)>,
}

impl Planner<'_, '_> {
    fn mailbox_for(&mut self, port: PortId, message: MessageId) -> Option<(usize, usize)> {
        if let Some(&found) = self.boxes.get(&(port, message)) {
            return Some(found);
        }
        let model = self.context.model;
        let buffers = &model[port].discrete()?.buffers;
        let buffer = buffers.iter().find(|buffer| buffer.messages.contains(&message))?.clone();
        let stem = match buffers.len() {
            1 => model.name(port).to_owned(),
            _ => format!("{}_{}", model.name(port), model.name(buffer.messages[0])),
        };
        let [name, inbox] = ["mailbox", "inbox"].map(|suffix| self.scope.claim(&format!("{stem}_{suffix}")));
        let mut payload = Payload::default();
        for (&shared, kind) in buffer.messages.iter().zip(1..) {
            payload = payload.union(Payload::of(&mut self.context.translator, shared));
            self.boxes.insert((port, shared), (self.mail.boxes.len(), kind));
        }
        self.mail.boxes.push(Mailbox { name, inbox, port, buffer, payload, takers: Vec::new() });
        self.boxes.get(&(port, message)).copied()
    }

    fn message(&mut self, pin: Pin, id: MessageId) -> usize {
        let model = self.context.model;
        let name = self.scope.claim(&format!("{}_{}", model.name(pin.port), model.name(id)));
        let holders = self.holders(&name, id);
        self.mail.messages.push(Message { name, pin, id, holders, raisers: Vec::new() });
        self.mail.messages.len() - 1
    }

    fn holders(&mut self, stem: &str, message: MessageId) -> Range<usize> {
        let (model, first) = (self.context.model, self.names.sent.len());
        for &parameter in &model[message].parameters {
            self.names.sent.push((self.scope.claim(&format!("{stem}_{}", model.name(parameter))), parameter));
        }
        first..self.names.sent.len()
    }

    fn raise(&mut self, id: TransitionId, message: usize) {
        let (model, graph) = (self.context.model, self.graph);
        let port_of = |id| graph.step.edge(model, id).transition.raise.as_ref().and_then(|raise| raise.port);
        let is_late = graph.step[id].side == Side::Receiver && graph[id].joined().any(|it| port_of(it) == port_of(id));
        let late = is_late.then(|| {
            let block = self.scope.claim(&format!("{}_late", self.names.transition(id)));
            let holders = self.holders(&block, self.mail.messages[message].id);
            (block, holders)
        });
        self.mail.messages[message].raisers.push(id);
        self.mail.raises.insert(id, Raise { message, late });
    }

    /// Also names the arguments that the transition reads.
    fn trigger(&mut self, id: TransitionId, port: PortId, message: MessageId) {
        let Some((mailbox, kind)) = self.mailbox_for(port, message) else { return };
        self.mail.boxes[mailbox].takers.push(id);
        self.mail.triggers.insert(id, Trigger { mailbox, port: self.mail.boxes[mailbox].takers.len(), kind });

        let (model, graph) = (self.context.model, self.graph);
        let edge = graph.step.edge(model, id);
        for &parameter in model[message].parameters.iter().filter(|&&parameter| reads(model, edge, parameter)) {
            let own = self.scope.claim(&format!("{}_{}", self.names.transition(id), model.name(parameter)));
            self.names.received.insert((id, parameter), own);
            if reads(model, &edge.guards, parameter) || reads(model, &edge.transition.synchronisation, parameter) {
                let (argument, message) = (model.name(parameter), model.name(message));
                let text = format!(
                    "a condition reads `{argument}` of `{message}`, which the original Mailbox shows only after the firing"
                );
                let hint = "the condition sees the previous message's value; `--library bundled` shows the right one";
                self.warn_about_original(edge.span, &text, hint);
            }
        }
        if graph[id].callers.iter().any(|&caller| graph.step.share_message(caller, id)) {
            let text =
                "this transition and its partner wait for one message, which the original Mailbox gives to only one";
            let hint = "the pair cannot fire there; keep the trigger on one side, or use `--library bundled`";
            self.warn_about_original(edge.span, text, hint);
        }
    }

    fn warn_about_original(&mut self, span: Span, text: &str, hint: &str) {
        if self.context.variant.library == Library::Original {
            self.context.translator.report(Diagnostic::warning(span, text).with_hint(hint));
        }
    }
}

fn reads(model: &Model, node: &dyn Uses, variable: VariableId) -> bool {
    let mut found = false;
    node.each_expr(&mut |root| found |= model.subexprs(root).any(|part| model.variable_of(part) == Some(variable)));
    found
}
