//! Messages between their raise and their buffer. Those that are due together arrive in the order of sending.

use ir::*;
use rustc_hash::FxHashMap;
use source::Span;

use super::builder::Builder;
use super::functions::{add_function, add_local};
use super::lists::{append, concatenate, element, first, is_filled, size, slice};
use super::scheduler::Scheduler;
use crate::statechart::build::{add_parameter, assign, call, default_value, offset, when};

/// The messages on their way from one instance to one buffer.
#[derive(Clone, Copy)]
pub struct Link {
    pub sender: ComponentId,
    pub messages: VariableId,
    /// When each arrives, if a connector to the buffer has a delay.
    pub times: Option<VariableId>,
}

/// What the event `deliver` means for one buffer.
#[derive(Default)]
pub struct Delivery {
    /// Lists of the messages that enter it.
    pub arriving: Vec<ExprId>,
    /// One of these holds if there is anything to do.
    pub due: Vec<ExprId>,
    /// They take those messages off their links.
    pub updates: Vec<Stmt>,
}

/// Declares each function in `group` when it is first needed.
pub struct Transit {
    group: ComponentId,
    count_due: Option<FunctionId>,
    earliest: Option<FunctionId>,
    /// By the type of the list.
    picks: FxHashMap<TypeId, FunctionId>,
}

impl Transit {
    pub fn new(group: ComponentId) -> Transit {
        Transit { group, count_due: None, earliest: None, picks: FxHashMap::default() }
    }

    pub fn delivery(&mut self, builder: &mut Builder, scheduler: &Scheduler, links: &[Link], merges: bool) -> Delivery {
        let mut delivery = Delivery::default();
        if merges {
            self.merge(builder, scheduler, links, &mut delivery);
        } else {
            links.iter().for_each(|&link| self.take_due(builder, scheduler, link, &mut delivery));
        }
        delivery
    }

    /// The times of the link ascend, so the messages that are due lead it.
    fn take_due(&mut self, builder: &mut Builder, scheduler: &Scheduler, link: Link, delivery: &mut Delivery) {
        let messages = builder.read(link.messages);
        let (filled, span) = (is_filled(builder.model, messages), builder.model[messages].span);
        let Some(times) = link.times else {
            delivery.due.push(filled);
            delivery.updates.push(clear(builder.model, link.messages));
            return delivery.arriving.push(messages);
        };
        let arrivals = builder.read(times);
        let next = first(builder.model, arrivals);
        let is_time = scheduler.is_time(builder, next);
        delivery.due.push(builder.model.predicate(BinaryOp::And, filled, is_time));

        let count_due = *self.count_due.get_or_insert_with(|| add_count_due(builder, self.group, span));
        let now = now(builder, scheduler, span);
        let count = Some(call(builder.model, count_due, vec![arrivals, now], span));
        for list in [messages, arrivals] {
            delivery.updates.push(Stmt::assign(list, slice(builder.model, list, count, None), span));
        }
        delivery.arriving.push(slice(builder.model, messages, None, count));
    }

    /// Whenever the components rest, their links empty into one list, which thus has the order of sending however the
    /// components have interleaved.
    fn merge(&mut self, builder: &mut Builder, scheduler: &Scheduler, links: &[Link], delivery: &mut Delivery) {
        let messages: Vec<VariableId> = links.iter().map(|link| link.messages).collect();
        let times: Vec<VariableId> = links.iter().filter_map(|link| link.times).collect();
        let (store, span) = (builder.model.component_of(messages[0]), builder.model[messages[0]].header.span);
        for &list in &messages {
            let list = builder.read(list);
            delivery.due.push(is_filled(builder.model, list));
        }
        let [(held, sent), (held_times, sent_times)] = [(messages, ""), (times, "_arrivals")].map(|(lists, suffix)| {
            let held = builder.variable(store, &format!("in_transit{suffix}"), builder.model[lists[0]].ty, span);
            let mut sent = builder.read(held);
            for list in lists {
                let new = builder.read(list);
                sent = concatenate(builder.model, sent, new);
                delivery.updates.push(clear(builder.model, list));
            }
            (held, builder.named(store, &format!("sent{suffix}"), sent))
        });

        let arrivals = builder.read(held_times);
        let earliest = *self.earliest.get_or_insert_with(|| add_earliest(builder, self.group, span));
        let (filled, next) = (is_filled(builder.model, arrivals), call(builder.model, earliest, vec![arrivals], span));
        let is_time = scheduler.is_time(builder, next);
        delivery.due.push(builder.model.predicate(BinaryOp::And, filled, is_time));

        let now = now(builder, scheduler, span);
        let mut pick = |builder: &mut Builder, name: &str, items: ExprId, due: bool| {
            let ty = builder.model[items].ty;
            let pick = *self.picks.entry(ty).or_insert_with(|| add_pick(builder, self.group, name, ty, span));
            let due = builder.model.bool(due, span);
            call(builder.model, pick, vec![items, sent_times, now, due], span)
        };
        delivery.arriving.push(pick(builder, "pick_messages", sent, true));
        for (name, list, items) in [("pick_messages", held, sent), ("pick_arrivals", held_times, sent_times)] {
            let later = pick(builder, name, items, false);
            delivery.updates.push(assign(builder.model, list, later));
        }
    }
}

fn now(builder: &mut Builder, scheduler: &Scheduler, span: Span) -> ExprId {
    let time = builder.model.expr(ExprKind::Time, TypeId::REAL, span);
    scheduler.generously(builder, time)
}

fn clear(model: &mut Model, list: VariableId) -> Stmt {
    let empty = default_value(model, model[list].ty, model[list].header.span);
    assign(model, list, empty)
}

/// `while count < size(arrivals) and arrivals[count] <= moment: count := count + 1; end return count;`
fn add_count_due(builder: &mut Builder, group: ComponentId, span: Span) -> FunctionId {
    let function = add_function(builder, group, "count_due", vec![TypeId::INT], span);
    let model = &mut *builder.model;
    let times = model.intern_type(Type::List(TypeId::REAL, None));
    let [arrivals, moment] = parameters(model, function, [("arrivals", times), ("moment", TypeId::REAL)]);
    let (_, count) = local(model, function, "count", TypeId::INT);

    let next = element(model, arrivals, count);
    let is_due = model.predicate(BinaryOp::LessEqual, next, moment);
    let body = vec![walk(model, arrivals, count, Some(is_due), None), give(count, span)];
    model[function].body = FunctionBody::Statements(body);
    function
}

/// The least of some times.
fn add_earliest(builder: &mut Builder, group: ComponentId, span: Span) -> FunctionId {
    let function = add_function(builder, group, "earliest", vec![TypeId::REAL], span);
    let model = &mut *builder.model;
    let times = model.intern_type(Type::List(TypeId::REAL, None));
    let [arrivals] = parameters(model, function, [("arrivals", times)]);
    let [(_, least), (_, index)] =
        [("least", TypeId::REAL), ("index", TypeId::INT)].map(|(name, ty)| local(model, function, name, ty));

    let (start, next) = (Stmt::assign(least, first(model, arrivals), span), element(model, arrivals, index));
    let lower = when(vec![model.predicate(BinaryOp::Less, next, least)], vec![Stmt::assign(least, next, span)], span);
    let body = vec![start, walk(model, arrivals, index, None, Some(lower)), give(least, span)];
    model[function].body = FunctionBody::Statements(body);
    function
}

fn add_pick(builder: &mut Builder, group: ComponentId, name: &str, list: TypeId, span: Span) -> FunctionId {
    let function = add_function(builder, group, name, vec![list], span);
    builder.comment(function, "The items that are due at this moment, or else the others.");
    let model = &mut *builder.model;
    let times = model.intern_type(Type::List(TypeId::REAL, None));
    let signature = [("items", list), ("arrivals", times), ("moment", TypeId::REAL), ("due", TypeId::BOOL)];
    let [items, arrivals, moment, due] = parameters(model, function, signature);
    let [(picked, result), (_, index)] =
        [("picked", list), ("index", TypeId::INT)].map(|(name, ty)| local(model, function, name, ty));

    let (item, arrival) = (element(model, items, index), element(model, arrivals, index));
    let is_due = model.predicate(BinaryOp::LessEqual, arrival, moment);
    let keep = when(vec![model.predicate(BinaryOp::Iff, is_due, due)], vec![append(model, picked, item)], span);
    let body = vec![walk(model, items, index, None, Some(keep)), give(result, span)];
    model[function].body = FunctionBody::Statements(body);
    function
}

fn parameters<const N: usize>(model: &mut Model, function: FunctionId, signature: [(&str, TypeId); N]) -> [ExprId; N] {
    signature.map(|(name, ty)| {
        let (name, span) = (model.intern(name), model[function].header.span);
        let parameter = add_parameter(model, function, name, ty, span);
        model.reference(parameter, span)
    })
}

/// The variable, and a reference to it.
fn local(model: &mut Model, function: FunctionId, name: &str, ty: TypeId) -> (VariableId, ExprId) {
    let name = model.intern(name);
    let local = add_local(model, function, name, ty);
    (local, model.reference(local, model[function].header.span))
}

/// `while index < size(list) and condition: step; index := index + 1; end`
fn walk(model: &mut Model, list: ExprId, index: ExprId, condition: Option<ExprId>, step: Option<Stmt>) -> Stmt {
    let (length, span) = (size(model, list), model[list].span);
    let is_inside = model.predicate(BinaryOp::Less, index, length);
    let guards = vec![model.all_of([is_inside].into_iter().chain(condition), span)];
    let body = step.into_iter().chain([Stmt::assign(index, offset(model, index, 1), span)]).collect();
    Stmt { kind: StmtKind::While { guards, body }, span }
}

fn give(value: ExprId, span: Span) -> Stmt {
    Stmt { kind: StmtKind::Return(vec![value]), span }
}
