//! Continuous ports become algebraic variables, and hybrid ports are copied once per interval.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Span};

use super::builder::Builder;
use super::scheduler::{Duty, Scheduler, arithmetic};
use crate::statechart::build::{assign, choose, default_value, mentions, when};

pub fn connect(builder: &mut Builder, scheduler: &mut Scheduler, diagnostics: &mut Diagnostics) {
    let sources = sources(builder.model);
    let mut published: FxHashMap<PortId, VariableId> = FxHashMap::default();
    let equations = builder.model.all::<ComponentId>().into_iter().flat_map(|id| &builder.model[id].equations);
    let defined: FxHashSet<VariableId> = equations.map(|equation| equation.variable).collect();
    for port in builder.model.all::<PortId>() {
        let Some(signal) = builder.model[port].signal().cloned() else { continue };
        let Variable { ty, ref header, .. } = builder.model[signal.variable];
        let span = header.span;
        let value = sources.get(&port).and_then(|&(source, connector)| {
            let value = outward_value(builder, scheduler, &mut published, source)?;
            let fitted = converted(builder.model, value, ty);
            if fitted != Some(value) && !is_widening(builder.model, value, ty) {
                diagnostics.push(mismatch(builder.model, [source, port], connector, fitted.is_some()));
            }
            fitted
        });
        match (signal.sampling, &builder.model[signal.variable].kind) {
            (Some(interval), _) => {
                let copy = value.map(|value| assign(builder.model, signal.variable, value));
                copy.into_iter().for_each(|copy| repeat(builder, scheduler, Duty::Sample, port, interval, copy));
            }
            (None, VariableKind::Input | VariableKind::Algebraic(None)) if !defined.contains(&signal.variable) => {
                let value = value.or(signal.initial).unwrap_or_else(|| default_value(builder.model, ty, span));
                builder.define(signal.variable, value);
            }
            _ => {}
        }
    }
}

/// For each signal port that a connector feeds, the port at the other end and the connector's place.
fn sources(model: &Model) -> FxHashMap<PortId, (PortId, Span)> {
    let mut sources = FxHashMap::default();
    for connector in model.all::<ComponentId>().into_iter().flat_map(|id| &model[id].connectors) {
        let Some([from, to]) = model.signal_ends(connector) else { continue };
        sources.entry(to).or_insert((from, connector.span));
    }
    sources
}

/// What others see of a port: of a hybrid port, the value that it last published.
fn outward_value(
    builder: &mut Builder,
    scheduler: &mut Scheduler,
    published: &mut FxHashMap<PortId, VariableId>,
    port: PortId,
) -> Option<ExprId> {
    let signal = builder.model[port].signal()?.clone();
    let own = builder.read(signal.variable);
    let Some(interval) = signal.sampling else { return Some(own) };
    let held = *published.entry(port).or_insert_with(|| {
        let held = port_variable(builder, port, "published", builder.model[own].ty);
        builder.model[held].kind = builder.model[signal.variable].kind.clone();
        let copy = assign(builder.model, held, own);
        repeat(builder, scheduler, Duty::Publish, port, interval, copy);
        held
    });
    Some(builder.read(held))
}

fn port_variable(builder: &mut Builder, port: PortId, suffix: &str, ty: TypeId) -> VariableId {
    let name = format!("{}_{suffix}", builder.model.name(port));
    builder.variable(builder.model.component_of(port), &name, ty, builder.model[port].header.span)
}

fn repeat(builder: &mut Builder, scheduler: &mut Scheduler, duty: Duty, port: PortId, interval: ExprId, copy: Stmt) {
    let span = copy.span;
    // Counting the samples keeps rounding errors from adding up.
    let is_fixed = mentions(builder.model, &interval).is_empty();
    let timer = port_variable(builder, port, if is_fixed { "samples" } else { "due" }, TypeId::REAL);
    let count = builder.read(timer);
    let (moment, step) = match is_fixed {
        true => (arithmetic(builder.model, BinaryOp::Multiply, count, interval), builder.model.real(1.0, span)),
        false => (count, interval),
    };
    let due = scheduler.is_time(builder, moment);
    let next = arithmetic(builder.model, BinaryOp::Add, count, step);
    let updates = vec![copy, assign(builder.model, timer, next)];
    scheduler.add(duty, due, vec![when(vec![due], updates, span)]);
}

fn is_widening(model: &Model, value: ExprId, ty: TypeId) -> bool {
    matches!(model.type_of(value), Type::Int(_)) && model.resolve_type(ty) == TypeId::REAL
}

/// `value` as an assignment in the action language would convert it.
fn converted(model: &mut Model, value: ExprId, ty: TypeId) -> Option<ExprId> {
    let span = model[value].span;
    let [zero, one] = [0, 1].map(|number| model.int(number, span));
    match (model.type_of(value), &model[model.resolve_type(ty)]) {
        _ if model.accepts(ty, model[value].ty, Ranges::Ignore) => Some(value),
        (Type::Int(_), Type::Real) => Some(model.expr(ExprKind::Cast(value), TypeId::REAL, span)),
        (Type::Real, Type::Int(_)) => {
            let rounded = |round| model.expr(ExprKind::Builtin(round, Box::new([value])), TypeId::INT, span);
            let [down, up] = [Builtin::Floor, Builtin::Ceil].map(rounded);
            let is_negative = model.predicate(BinaryOp::Less, value, zero);
            Some(choose(model, is_negative, up, down, TypeId::INT))
        }
        (Type::Bool, Type::Int(_) | Type::Real) => {
            let number = choose(model, value, one, zero, TypeId::INT);
            converted(model, number, ty)
        }
        (Type::Int(_) | Type::Real, Type::Bool) => {
            let zero = default_value(
                model,
                if *model.type_of(value) == Type::Real { TypeId::REAL } else { TypeId::INT },
                span,
            );
            Some(model.predicate(BinaryOp::NotEqual, value, zero))
        }
        _ => None,
    }
}

fn mismatch(model: &Model, ends: [PortId; 2], span: Span, is_converted: bool) -> Diagnostic {
    let [from, to] = ends.map(|port| model.qualified_name(port));
    let message = format!("`{from}` is connected to `{to}`, which has another type");
    let diagnostic = match is_converted {
        true => Diagnostic::warning(span, format!("{message}, so the value is converted as in an assignment")),
        false => Diagnostic::error(span, message),
    };
    diagnostic.with_hint("give both ports the same data type")
}
