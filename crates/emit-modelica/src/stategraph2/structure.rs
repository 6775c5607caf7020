//! The system and its structured instances: their parts, and the connections between the parts.

use ir::{ComponentId, Role};
use layout::{Edge, Point, Rect, Size, Spacing};
use rustc_hash::FxHashMap;
use source::Diagnostic;

use super::context::{Context, TOP_NAMES};
use super::diagram::{GAP, SYMBOL, Wire, at_corner, point};
use super::pins::{Connector, Pins};
use super::sheet::Sheet;
use super::sockets::{End, Side, Socket, along};
use super::wiring::Pin;
use super::{chart, continuous};
use crate::translate::trace::own_column;
use crate::translate::{Blueprint, Scope};
use crate::tree::graphics::component_icon;
use crate::tree::{Class, ClassKind, ClassName, Component, Expr, Modifier, Type, name};

const PART: Size = Size { width: 100.0, height: 60.0 };

/// The model of a system or structured instance.
struct Structure {
    sheet: Sheet,
    scope: Scope,
    pins: Pins,
    /// Of the layout of its parts.
    width: f64,
    /// The software instances in it, each as the names of its path from the inside.
    statecharts: Vec<Vec<String>>,
    /// The delays of connectors further out, each with the instance that holds the connector and sets it.
    delays: Vec<(ComponentId, Modifier)>,
}

struct Part {
    declaration: Component,
    pins: Pins,
}

pub fn system(context: &mut Context, configuration: ComponentId) -> Class {
    let Structure { mut sheet, width, statecharts, .. } = structure(context, configuration);
    let path = |names: Vec<String>| name(names.into_iter().rev().collect::<Vec<_>>().join("."));
    let statecharts: Vec<Expr> = statecharts.into_iter().map(path).collect();
    let each = |output: &'static str| statecharts.iter().map(move |statechart| statechart.field(output));
    let scheduler = (Type::named("Runtime.Scheduler").declare("scheduler").inner())
        .with("mostRounds", crate::limits::round_limit(context.model))
        .with("busy", Expr::any(each(chart::HAS_CHOSEN)))
        .with("arriving", Expr::any(each(chart::MESSAGE_DUE)))
        .with("next", Expr::least(each(chart::NEXT_INSTANT), name("Runtime.never")));
    sheet
        .place(scheduler, Rect { centre: point(width + 2.0 * GAP, GAP / 2.0), size: Size { width: GAP, height: GAP } });
    sheet.class.annotation.insert(0, context.translator.experiment());
    sheet.finish()
}

fn structure(context: &mut Context, holder: ComponentId) -> Structure {
    let (model, mut scope) = (context.model, Scope::default().with(TOP_NAMES));
    let children = model[holder].children.iter().copied().filter(|&child| model[child].automaton().is_none());
    let named: Vec<(ComponentId, String)> = children.map(|child| (child, scope.claim(model.name(child)))).collect();
    let pins = Pins::new(context, holder, &mut scope, |scope, pin| scope.claim(model.name(pin.port)));
    let mut sheet = Sheet::new(context.translator.class_for(ClassKind::Model, holder));
    sheet.class.annotation.push(component_icon());
    for parameter in context.translator.parameters_of(holder, &mut scope) {
        sheet.class.declare(parameter);
    }
    let mut whole = Structure { sheet, scope, pins, width: 0.0, statecharts: Vec::new(), delays: Vec::new() };

    let (mut parts, mut position) = (Vec::new(), FxHashMap::default());
    for (child, own) in named {
        position.insert(child, parts.len());
        parts.push(ir::deep(|| whole.part(context, [holder, child], &own)));
    }
    whole.draw(context, holder, &parts, &position);
    whole
}

impl Structure {
    fn part(&mut self, context: &mut Context, [holder, instance]: [ComponentId; 2], own: &str) -> Part {
        let alone = |model| Blueprint { model, beside: Vec::new() };
        let mut modifiers = Vec::new();
        let (blueprint, pins, delays) = match context.model[instance].role {
            Role::Software => {
                self.statecharts.push(vec![own.to_owned()]);
                chart::classes(context, instance)
            }
            Role::Continuous => {
                let (class, pins) = continuous::class(context, instance);
                (alone(class), pins, Vec::new())
            }
            _ => {
                let mut inner = structure(context, instance);
                modifiers = inner.hold_unfed_ports(context, [holder, instance]);
                for mut path in inner.statecharts {
                    path.push(own.to_owned());
                    self.statecharts.push(path);
                }
                (alone(inner.sheet.finish()), inner.pins, inner.delays)
            }
        };
        let declaration =
            context.parts.declare(&context.translator, &mut context.components, (instance, own), blueprint);

        let mut by_holder: Vec<(ComponentId, Vec<Modifier>)> = Vec::new();
        for (sets, delay) in delays {
            match by_holder.iter_mut().find(|(other, _)| *other == sets) {
                _ if sets == holder => modifiers.push(delay),
                Some((_, group)) => group.push(delay),
                None => by_holder.push((sets, vec![delay])),
            }
        }
        self.delays.extend(by_holder.into_iter().map(|(sets, group)| (sets, Modifier::nested(own, group))));
        Part { declaration: declaration.modified(modifiers), pins }
    }

    /// They keep their initial values. Those of inputs are modifiers, so that a model which extends `System` can feed them.
    fn hold_unfed_ports(&mut self, context: &mut Context, [holder, instance]: [ComponentId; 2]) -> Vec<Modifier> {
        let (model, mut modifiers) = (context.model, Vec::new());
        for pin in context.wiring.sources(instance) {
            let Some(signal) = model[pin.port].signal() else { continue };
            let value = match signal.initial {
                Some(initial) => context.translator.expr_in(if pin.outward { instance } else { holder }, initial),
                None => context.translator.default_of_variable(signal.variable),
            };
            if pin.outward {
                self.sheet.class.equate(self.pins[pin].expr(), value);
            } else {
                modifiers.push(Modifier::value(&self.pins[pin].name, value));
            }
        }
        modifiers
    }

    /// Declares and connects the parts and the own ports of `holder`, which are the nodes of its diagram in that order.
    fn draw(
        &mut self,
        context: &mut Context,
        holder: ComponentId,
        parts: &[Part],
        position: &FxHashMap<ComponentId, usize>,
    ) {
        let (model, own_pins, links) = (context.model, context.wiring.pins(holder), context.wiring.links(holder));
        let own: FxHashMap<Pin, usize> = own_pins.iter().copied().zip(parts.len()..).collect();
        let node = |pin: Pin| own.get(&pin).copied().unwrap_or_else(|| position[&model.component_of(pin.port)]);
        let nodes: Vec<Size> = parts.iter().map(|_| PART).chain(own_pins.iter().map(|_| SYMBOL)).collect();
        let edges: Vec<Edge> =
            links.iter().map(|&[from, to]| Edge { from: node(from), to: node(to), label: Size::default() }).collect();
        let layout = layout::layered(&nodes, &edges, Spacing { horizontal: GAP / 2.0, vertical: GAP / 2.0 });
        self.width = layout.size.width;
        self.sheet.cover(at_corner(Point::default(), layout.size));

        for (&pin, &rect) in own_pins.iter().zip(&layout.nodes[parts.len()..]) {
            let connector = self.pins.connector(context, &mut self.scope, &mut self.sheet, pin, rect);
            let signal = model[pin.port].signal();
            let column = signal.and_then(|signal| own_column(model, holder, signal.variable, &connector.name));
            self.sheet.class.declare(connector.annotated(column));
        }
        for (part, &rect) in parts.iter().zip(&layout.nodes) {
            self.sheet.place(part.declaration.clone(), rect);
        }
        for (&[from, to], route) in links.iter().zip(&layout.edges) {
            let [(source, start), (target, end)] = [from, to].map(|pin| {
                let rect = layout.nodes[node(pin)];
                let Some(part) = parts.get(node(pin)) else {
                    let (y, side) = if pin.outward { (-1.0, Side::Top) } else { (1.0, Side::Bottom) };
                    return (self.pins[pin].expr(), End(rect, Socket { x: 0.0, y, side }));
                };
                let Connector { name, on_icon: Point { x, y }, .. } = &part.pins[pin];
                let side = if pin.outward { Side::Bottom } else { Side::Top };
                (part.declaration.expr().field(name), End(rect, Socket { x: *x, y: *y, side }))
            });
            let mut route = [&route.before[..], &route.after[..]].concat();
            // Neighbours need no detour through the empty label.
            if (0.0..=GAP).contains(&f64::max(end.0.top() - start.0.bottom(), start.0.top() - end.0.bottom())) {
                route.drain(1..route.len() - 1);
            }
            let wire = if from.message.is_some() { Wire::Message } else { Wire::Signal };
            match needs_conversion(context, from, to) {
                true => self.sheet.class.equate(target, source),
                false => self.sheet.connect(source, target, wire, &along(start, &route, end)),
            }
        }
    }
}

/// An integer signal may feed a real one, which `connect` does not allow. Other mixtures are errors.
fn needs_conversion(context: &mut Context, from: Pin, to: Pin) -> bool {
    let model = context.model;
    let [Some(source), Some(target)] = [from, to].map(|pin| {
        let signal = model[pin.port].signal()?;
        Some(context.translator.type_of(model[signal.variable].ty, model[pin.port].header.span))
    }) else {
        return false;
    };
    let widens = source.class == ClassName::Integer && target.class == ClassName::Real && source.sizes == target.sizes;
    if source != target && !widens {
        let [source, target] = [from, to].map(|pin| model.trace_name(pin.port));
        let message = format!("the type of `{source}` does not fit that of `{target}`, which it is connected to");
        let error = Diagnostic::error(model[to.port].header.span, message);
        context.translator.report(error.with_hint("give both ports the same data type"));
    }
    widens
}
