//! Messages are values of one type, and each buffer is an automaton with a list of them.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::format::Format;
use super::lists::{append, concatenate, first, is_filled, slice};
use super::routes::{self, Intake, Peers};
use super::scheduler::{Duty, Scheduler, arithmetic};
use super::transit::{Delivery, Link, Transit};
use crate::statechart::build::*;

pub struct Mail {
    format: Format,
    peers: Peers,
    intakes: FxHashMap<PortId, Intake>,
    /// The position in `queues` of the buffer that holds a message at a port.
    positions: FxHashMap<(PortId, MessageId), usize>,
    opened: FxHashSet<PortId>,
    /// For a queue and a message, whether that is its oldest.
    offers: FxHashMap<(usize, MessageId), ExprId>,
    queues: Vec<Queue>,
}

struct Queue {
    port: PortId,
    buffer: Buffer,
    /// The automaton and its list, once a transition has needed them.
    store: Option<(ComponentId, VariableId)>,
    /// The message that a firing of several steps has consumed.
    taken: Option<VariableId>,
    links: Vec<Link>,
}

/// Where a transition finds the arguments of its trigger.
#[derive(Clone, Copy, PartialEq)]
pub enum Arguments {
    InBuffer,
    Taken,
}

impl Mail {
    pub fn new(builder: &mut Builder) -> Mail {
        let peers = routes::peers(builder.model);
        let (positions, opened, offers, queues) = Default::default();
        Mail {
            format: Format::declare(builder),
            intakes: routes::intakes(&peers),
            peers,
            positions,
            opened,
            offers,
            queues,
        }
    }

    pub fn message_type(&self) -> Option<TypeId> {
        self.format.declared.map(|(_, ty)| ty)
    }

    /// The position of the queue, and its list; `None` if the port does not receive the message.
    fn queue(&mut self, builder: &mut Builder, port: PortId, message: MessageId) -> Option<(usize, VariableId)> {
        if self.opened.insert(port) {
            for buffer in &builder.model[port].discrete()?.buffers {
                self.positions.extend(buffer.messages.iter().map(|&message| ((port, message), self.queues.len())));
                self.queues.push(Queue { port, buffer: buffer.clone(), store: None, taken: None, links: Vec::new() });
            }
        }
        let (position, (_, element)) = (*self.positions.get(&(port, message))?, self.format.declared?);
        let Queue { buffer, store, .. } = &mut self.queues[position];
        let (_, list) = *store.get_or_insert_with(|| {
            let name = format!("{}_{}", builder.model.name(port), &builder.model[buffer.name]);
            let store = builder.store(builder.model.component_of(port), &name, buffer.span);
            let length = buffer.size.map(|size| Range { lower: 0, upper: size.into() });
            let ty = builder.model.intern_type(Type::List(element, length));
            (store, builder.variable(store, "queue", ty, buffer.span))
        });
        Some((position, list))
    }

    /// Whether the trigger is the oldest message of its buffer.
    pub fn is_oldest(&mut self, builder: &mut Builder, trigger: &MessageEvent) -> ExprId {
        let Some((position, list)) = trigger.port.and_then(|port| self.queue(builder, port, trigger.message)) else {
            return builder.model.bool(false, trigger.span);
        };
        *self.offers.entry((position, trigger.message)).or_insert_with(|| {
            let (all, wanted) = (builder.read(list), builder.read(self.format.kinds[&trigger.message]));
            let model = &mut *builder.model;
            let (filled, oldest) = (is_filled(model, all), first(model, all));
            let kind = self.format.kind_of(model, oldest);
            let tests = [filled, model.predicate(BinaryOp::Equal, kind, wanted)];
            let (store, name) = (model.component_of(list), format!("has_{}", model.name(trigger.message)));
            let is_oldest = model.all_of(tests, trigger.span);
            builder.named(store, &name, is_oldest)
        })
    }

    /// Points the references to the trigger's parameters in `node` at the message.
    pub fn bind(&mut self, builder: &mut Builder, trigger: &MessageEvent, from: Arguments, node: &mut dyn Uses) {
        if !self.reads_arguments(builder.model, node) {
            return;
        }
        let message = self.message(builder, trigger, from);
        node.map_exprs(&mut |root| {
            builder.model.rewrite(root, &mut |model, expr| {
                let parameter = model.referent(expr).and_then(|item| VariableId::try_from(item).ok());
                let Some(&field) = parameter.and_then(|parameter| self.format.fields.get(&parameter)) else {
                    return expr;
                };
                let Expr { ty, span, .. } = model[expr];
                match message {
                    Some(message) => model.expr(ExprKind::Field(message, field), ty, span),
                    None => default_value(model, ty, span),
                }
            })
        });
    }

    pub fn reads_arguments(&self, model: &Model, node: &dyn Uses) -> bool {
        mentions(model, node)
            .iter()
            .any(|item| matches!(item, Item::Variable(id) if self.format.fields.contains_key(id)))
    }

    fn message(&mut self, builder: &mut Builder, trigger: &MessageEvent, from: Arguments) -> Option<ExprId> {
        let (position, list) = self.queue(builder, trigger.port?, trigger.message)?;
        if from == Arguments::InBuffer {
            let list = builder.read(list);
            return Some(first(builder.model, list));
        }
        let (queue, (_, ty)) = (&mut self.queues[position], self.format.declared?);
        let (store, _) = queue.store?;
        let taken = *queue.taken.get_or_insert_with(|| builder.variable(store, "taken", ty, queue.buffer.span));
        Some(builder.read(taken))
    }

    /// Takes the trigger out of its buffer, and leaves its arguments where `keep` says.
    pub fn consume(&mut self, builder: &mut Builder, trigger: &MessageEvent, keep: Arguments) -> Vec<Stmt> {
        let Some((_, list)) = trigger.port.and_then(|port| self.queue(builder, port, trigger.message)) else {
            return Vec::new();
        };
        let (all, one) = (builder.read(list), builder.model.int(1, trigger.span));
        let taken = if keep == Arguments::Taken { self.message(builder, trigger, keep) } else { None };
        let copy = taken.map(|taken| Stmt::assign(taken, first(builder.model, all), trigger.span));
        let rest = slice(builder.model, all, Some(one), None);
        copy.into_iter().chain([assign(builder.model, list, rest)]).collect()
    }

    pub fn raise(&mut self, builder: &mut Builder, raise: &MessageEvent) -> Vec<Stmt> {
        let mut statements = Vec::new();
        let Some(from) = raise.port else { return statements };
        for (to, delay) in self.peers.get(&from).cloned().unwrap_or_default() {
            let Some(link) = self.link(builder, from, to, raise.message) else { continue };
            let message = self.format.construct(builder, raise);
            statements.push(append(builder.model, link.messages, message));
            if let Some(times) = link.times {
                let time = builder.model.expr(ExprKind::Time, TypeId::REAL, raise.span);
                let arrival = delay.map_or(time, |delay| arithmetic(builder.model, BinaryOp::Add, time, delay));
                statements.push(append(builder.model, times, arrival));
            }
        }
        statements
    }

    /// Instances are lowered one by one, so the links of a queue are in their order.
    fn link(&mut self, builder: &mut Builder, from: PortId, to: PortId, message: MessageId) -> Option<Link> {
        let (position, _) = self.queue(builder, to, message)?;
        let (queue, (_, element)) = (&mut self.queues[position], self.format.declared?);
        let sender = builder.model.component_of(from);
        if let Some(&link) = queue.links.last().filter(|link| link.sender == sender) {
            return Some(link);
        }
        let (store, name) = (queue.store?.0, builder.model.name(sender).to_owned());
        let mut list = |name: String, element| {
            let ty = builder.model.intern_type(Type::List(element, None));
            builder.variable(store, &name, ty, queue.buffer.span)
        };
        let messages = list(format!("from_{name}"), element);
        let times = self.intakes[&to].is_delayed.then(|| list(format!("from_{name}_arrivals"), TypeId::REAL));
        queue.links.push(Link { sender, messages, times });
        queue.links.last().copied()
    }

    /// Tells the scheduler when messages are due, and how they enter their buffers.
    pub fn deliver(mut self, builder: &mut Builder, scheduler: &mut Scheduler) {
        let Some((group, _)) = self.format.declared else { return };
        let mut transit = Transit::new(group);
        self.queues.sort_by_key(|queue| queue.port);
        for Queue { port, buffer, store, links, .. } in self.queues {
            let Some((store, list)) = store.filter(|_| !links.is_empty()) else { continue };
            let Delivery { arriving, due, mut updates } =
                transit.delivery(builder, scheduler, &links, self.intakes[&port].needs_merging());
            let waiting = builder.read(list);
            let content = arriving.into_iter().fold(waiting, |front, back| concatenate(builder.model, front, back));
            let kept = keep_within_size(builder.model, content, &buffer);
            updates.insert(0, assign(builder.model, list, kept));
            let due = builder.model.any_of(due, buffer.span);
            let due = builder.named(store, "due", due);
            scheduler.add(Duty::Deliver, due, updates);
        }
    }
}

/// Under `never happens`, the type of the list makes an overflow a run-time error.
fn keep_within_size(model: &mut Model, content: ExprId, buffer: &Buffer) -> ExprId {
    let Some(size) = buffer.size.map(i64::from) else { return content };
    let [size, from_end] = [size, -size].map(|bound| Some(model.int(bound, buffer.span)));
    match buffer.overflow {
        Overflow::DiscardIncoming => slice(model, content, None, size),
        Overflow::DiscardOldest => slice(model, content, from_end, None),
        Overflow::NeverHappens => content,
    }
}
