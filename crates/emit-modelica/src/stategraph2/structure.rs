//! The system and its structured instances: a package per part, and the connections between the parts.

use ir::{ComponentId, Role};
use layout::{Edge, Point, Rect, Size, Spacing};
use rustc_hash::FxHashMap;
use source::Diagnostic;

use super::class::{Class, Connector, column};
use super::diagram::{GAP, SYMBOL, Wire, point};
use super::sockets::{End, Side, Socket, along};
use super::variables::Variables;
use super::wiring::Pin;
use super::{Context, TOP_NAMES, chart, continuous};
use crate::package::{Member, Package};
use crate::syntax::Scope;
use crate::syntax::graphics::placement;

const PART: Size = Size { width: 100.0, height: 60.0 };

/// The model of a system or structured instance, with what belongs beside it.
struct Structure {
    class: Class,
    packages: Vec<Member>,
    /// The paths of the software instances in it.
    statecharts: Vec<String>,
}

struct Part {
    name: String,
    declaration: String,
    modifiers: Vec<String>,
    pins: FxHashMap<Pin, Connector>,
}

/// The model `System` and the packages of its parts.
pub fn system(context: &mut Context, configuration: ComponentId) -> Vec<Member> {
    let Structure { mut class, mut packages, statecharts } = structure(context, configuration);
    let each = |output: &'static str| statecharts.iter().map(move |path| format!("{path}.{output}"));
    let any = |output| match statecharts.is_empty() {
        true => "false".to_owned(),
        false => each(output).collect::<Vec<_>>().join(" or\n    "),
    };
    let modifiers = [
        format!("mostRounds = {}", crate::round_limit(context.model)),
        format!("busy = {}", any(chart::HAS_CHOSEN)),
        format!("arriving = {}", any(chart::MESSAGE_DUE)),
        format!("next = {}", chart::earliest(&each(chart::NEXT_INSTANT).collect::<Vec<_>>()).replace('\n', "\n  ")),
    ];
    let rect = Rect { centre: point(class.size.width + 2.0 * GAP, GAP / 2.0), size: Size { width: GAP, height: GAP } };
    class.place("inner Runtime.Scheduler scheduler", &modifiers, "", &placement(rect));
    class.size.width = rect.right();
    class.experiment = Some(context.printer.experiment());
    packages.insert(0, class.finish("System", &context.printer.comment_of(configuration)));
    packages
}

fn structure(context: &mut Context, holder: ComponentId) -> Structure {
    let model = context.model;
    let mut whole = Structure { class: Class::new(), packages: Vec::new(), statecharts: Vec::new() };
    let children = model[holder].children.iter().copied().filter(|&child| model[child].automaton().is_none());
    let named: Vec<(ComponentId, String)> =
        children.map(|child| (child, whole.class.scope.claim(model.name(child)))).collect();
    whole.class.name_pins(context, holder, |scope, pin| scope.claim(model.name(pin.port)));

    let mut packages = Scope::of_classes().with(TOP_NAMES);
    let (mut parts, mut position) = (Vec::new(), FxHashMap::default());
    for (child, name) in named {
        // The name must be free both among the files and in the model that uses it.
        let mut package = packages.claim(&format!("{name}_instance"));
        while whole.class.scope.claim_uncut(package.clone()) != package {
            package = packages.claim(&format!("{name}_instance"));
        }
        position.insert(child, parts.len());
        parts.push(ir::deep(|| part(context, child, name, package, &mut whole)));
    }
    draw(context, holder, &mut whole.class, &parts, &position);
    whole
}

fn part(context: &mut Context, instance: ComponentId, name: String, package: String, whole: &mut Structure) -> Part {
    let mut modifiers = Vec::new();
    let (mut class, mut members) = match context.model[instance].role {
        Role::Software => {
            whole.statecharts.push(name.clone());
            (chart::class(context, instance), Vec::new())
        }
        Role::Continuous => (continuous::class(context, instance), Vec::new()),
        _ => {
            let mut inner = structure(context, instance);
            modifiers = hold_unfed_ports(context, instance, &mut inner.class);
            whole.statecharts.extend(inner.statecharts.iter().map(|path| format!("{name}.{path}")));
            (inner.class, inner.packages)
        }
    };
    let pins = std::mem::take(&mut class.pins);
    members.append(&mut class.siblings);
    members.insert(0, class.finish("Component", &context.printer.comment_of(instance)));
    let declaration = format!("{package}.Component {name}");
    whole.packages.push(Member::Package(Package { name: package, members, ..Package::default() }));
    Part { name, declaration, modifiers, pins }
}

/// They keep their initial values. Those of inputs are modifiers, so that a model which extends `System` can feed them.
fn hold_unfed_ports(context: &mut Context, instance: ComponentId, class: &mut Class) -> Vec<String> {
    let (model, mut modifiers) = (context.model, Vec::new());
    for pin in context.wiring.sources(instance) {
        let Some(signal) = model[pin.port].signal() else { continue };
        let value = Variables::default().port_start(&mut context.printer, signal);
        let binding = format!("{} = {value}", class.pins[&pin].name);
        if pin.outward { class.equations.line(format_args!("{binding};")) } else { modifiers.push(binding) }
    }
    modifiers
}

/// Declares and connects the parts and the own ports of `holder`, which are the nodes of its diagram in that order.
fn draw(
    context: &mut Context,
    holder: ComponentId,
    class: &mut Class,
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
    class.size = layout.size;

    for (&pin, &rect) in own_pins.iter().zip(&layout.nodes[parts.len()..]) {
        let trace = model[pin.port].signal().map(|signal| format!(", {}", column(model, signal.variable, None)));
        class.declare_pin(context, pin, rect, "", &trace.unwrap_or_default());
    }
    for (part, &rect) in parts.iter().zip(&layout.nodes) {
        class.place(&part.declaration, &part.modifiers, "", &placement(rect));
    }
    for (&[from, to], route) in links.iter().zip(&layout.edges) {
        let [(source, start), (target, end)] = [from, to].map(|pin| {
            let rect = layout.nodes[node(pin)];
            let Some(part) = parts.get(node(pin)) else {
                let (y, side) = if pin.outward { (-1.0, Side::Top) } else { (1.0, Side::Bottom) };
                return (class.pins[&pin].name.clone(), End(rect, Socket { x: 0.0, y, side }));
            };
            let Connector { name, on_icon: Point { x, y }, .. } = &part.pins[&pin];
            let side = if pin.outward { Side::Bottom } else { Side::Top };
            (format!("{}.{name}", part.name), End(rect, Socket { x: *x, y: *y, side }))
        });
        let mut route = [&route.before[..], &route.after[..]].concat();
        // Neighbours need no detour through the empty label.
        if (0.0..=GAP).contains(&f64::max(end.0.top() - start.0.bottom(), start.0.top() - end.0.bottom())) {
            route.drain(1..route.len() - 1);
        }
        let wire = if from.message.is_some() { Wire::Message } else { Wire::Signal };
        match needs_conversion(context, from, to) {
            true => class.equations.line(format_args!("{target} = {source};")),
            false => class.connect(source, target, wire, &along(start, &route, end)),
        }
    }
}

/// An integer signal may feed a real one, which `connect` does not allow. Other mixtures are errors.
fn needs_conversion(context: &mut Context, from: Pin, to: Pin) -> bool {
    let model = context.model;
    let [Some(source), Some(target)] = [from, to].map(|pin| {
        let signal = model[pin.port].signal()?;
        Some(context.printer.type_text(model[signal.variable].ty, model[pin.port].header.span))
    }) else {
        return false;
    };
    let widens = source.class == "Integer" && target.class == "Real" && source.sizes == target.sizes;
    if source != target && !widens {
        let [source, target] = [from, to].map(|pin| model.trace_name(pin.port));
        let message = format!("the type of `{source}` does not fit that of `{target}`, which it is connected to");
        let error = Diagnostic::error(model[to.port].header.span, message);
        context.diagnostics.push(error.with_hint("give both ports the same data type"));
    }
    widens
}
