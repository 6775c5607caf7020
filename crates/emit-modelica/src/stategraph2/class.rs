//! The Modelica model of one instance while it is being written, and its ports.

use std::fmt::Display;

use ir::{ComponentId, Item, Model, TypeId};
use layout::{Point, Rect, Size};
use rustc_hash::FxHashMap;

use super::diagram::{self, GAP, Wire, point};
use super::payload::Payload;
use super::wiring::Pin;
use super::{Context, TOP_NAMES};
use crate::package::Member;
use crate::syntax::graphics::{Extent, ICON, connector_placement};
use crate::syntax::{Lines, Scope, string};

pub struct Class {
    pub scope: Scope,
    pub declarations: Lines,
    pub equations: Lines,
    /// The classes that stand beside it in its package.
    pub siblings: Vec<Member>,
    /// What the diagram shows besides components and connections.
    pub graphics: Vec<String>,
    pub size: Size,
    /// The annotation that only `System` has.
    pub experiment: Option<String>,
    pub pins: FxHashMap<Pin, Connector>,
    /// The connector classes that it declares, by the type of their signal and whether they are outputs.
    connector_classes: FxHashMap<(String, bool), String>,
}

pub struct Connector {
    pub name: String,
    /// Its place on the icon, from -1 to 1 on each axis.
    pub on_icon: Point,
    icon_size: f64,
}

impl Class {
    pub fn new() -> Class {
        Class {
            scope: Scope::default().with(TOP_NAMES).with(&["scheduler", "FillPattern", "LinePattern"]),
            declarations: Lines::at_depth(1),
            equations: Lines::at_depth(1),
            siblings: Vec::new(),
            graphics: Vec::new(),
            size: Size::default(),
            experiment: None,
            pins: FxHashMap::default(),
            connector_classes: FxHashMap::default(),
        }
    }

    /// A component with a symbol in the diagram. The annotation has a line of its own, and so has each of several
    /// modifiers, so that edits stay apart.
    pub fn place(&mut self, component: impl Display, modifiers: &[String], comment: &str, annotation: &str) {
        let modifiers = match modifiers {
            [] => String::new(),
            [only] => format!("({only})"),
            _ => format!("(\n  {})", modifiers.join(",\n  ")),
        };
        self.declarations.lines(&format!("{component}{modifiers}{comment}"));
        self.declarations.line(format_args!("  annotation({annotation});"));
    }

    pub fn connect(&mut self, from: impl Display, to: impl Display, wire: Wire, line: &[Point]) {
        self.equations.line(format_args!("connect({from}, {to})"));
        self.equations.line(format_args!("  annotation({});", wire.line(line)));
    }

    /// Names the connectors of `instance`, with inputs along the top of its icon and outputs along the bottom.
    pub fn name_pins(
        &mut self,
        context: &Context,
        instance: ComponentId,
        signal_name: impl Fn(&mut Scope, Pin) -> String,
    ) {
        let model = context.model;
        for outward in [false, true] {
            let pins: Vec<Pin> =
                context.wiring.pins(instance).iter().copied().filter(|pin| pin.outward == outward).collect();
            let spacing = 2.0 / pins.len() as f64;
            for (index, &pin) in pins.iter().enumerate() {
                let name = match pin.message {
                    None => signal_name(&mut self.scope, pin),
                    Some(message) => {
                        let direction = if outward { "out" } else { "in" };
                        self.scope.claim(&format!("{}_{}_{direction}", model.name(pin.port), model.name(message)))
                    }
                };
                let on_icon = point(spacing * (index as f64 + 0.5) - 1.0, if outward { 1.0 } else { -1.0 });
                self.pins.insert(pin, Connector { name, on_icon, icon_size: (spacing * 80.0).min(20.0) });
            }
        }
    }

    /// Declares the connector of `pin` at `rect`. `rest` stands behind its name, and `trace` in its annotation.
    pub fn declare_pin(&mut self, context: &mut Context, pin: Pin, rect: Rect, rest: &str, trace: &str) {
        let model = context.model;
        let direction = if pin.outward { "Output" } else { "Input" };
        let declaration = match (pin.message, model[pin.port].signal()) {
            (Some(message), _) => {
                let sizes = Payload::of(context, message).redeclarations();
                let name = &self.pins[&pin].name;
                format!("RealTimeCoordination.MessageInterface.{direction}DelegationPort {name}(\n  {sizes})")
            }
            (None, signal) => {
                let ty = signal.map_or(TypeId::REAL, |signal| model[signal.variable].ty);
                let mut text = context.printer.type_text(ty, model[pin.port].header.span);
                text.class = self.signal_class(text.class, direction, pin.outward);
                text.declare(&self.pins[&pin].name)
            }
        };
        let Connector { on_icon, icon_size, .. } = self.pins[&pin];
        let size = Size { width: icon_size, height: icon_size };
        let icon = Rect { centre: point(100.0 * on_icon.x, 100.0 * on_icon.y), size };
        let annotation = connector_placement(rect, icon) + trace;
        self.place(format_args!("{declaration}{rest}"), &[], &context.printer.comment_of(pin.port), &annotation);
    }

    fn signal_class(&mut self, class: String, direction: &str, outward: bool) -> String {
        if matches!(class.as_str(), "Real" | "Integer" | "Boolean") {
            return format!("Interfaces.{class}{direction}");
        }
        let name = self.connector_classes.entry((class, outward)).or_insert_with_key(|(class, _)| {
            let name = self.scope.claim(&format!("{}{direction}", class.trim_start_matches("Types.")));
            self.declarations.line(format_args!("connector {name} = {} {class};", direction.to_lowercase()));
            name
        });
        name.clone()
    }

    pub fn finish(self, name: &str, comment: &str) -> Member {
        let mut text = format!("model {name}{comment}\n") + &self.declarations.into_text();
        if !self.equations.is_empty() {
            text += "equation\n";
            text += &self.equations.into_text();
        }
        let size = Size { width: self.size.width + 2.0 * GAP, height: self.size.height + 2.0 * GAP };
        let extent = Extent(Rect { centre: point(self.size.width / 2.0, self.size.height / 2.0), size });
        let graphics = match self.graphics.is_empty() {
            true => String::new(),
            false => format!(", graphics = {{\n      {}}}", self.graphics.join(",\n      ")),
        };
        let experiment = self.experiment.map_or(String::new(), |experiment| format!("\n    {experiment},"));
        text += &format!(
            "  annotation({experiment}\n    {ICON},\n    Diagram(coordinateSystem({extent}){graphics}));\nend {name};\n"
        );
        Member::class(name, &text)
    }
}

/// The annotation that names the column of `item` in a trace of `hybridge simulate`.
pub fn column(model: &Model, item: impl Into<Item>, state: Option<&str>) -> String {
    let state = state.map_or(String::new(), |state| format!(", state = {}", string(state)));
    format!("__hybridge(column = {}{state})", string(&model.trace_name(item)))
}

/// A column of symbols, `x` from the left border. Its rows face the gaps between the rows of a layout.
pub fn in_column(x: f64, row: usize) -> Rect {
    let Size { width, height } = diagram::SYMBOL;
    Rect { centre: point(x + width / 2.0, (row + 1) as f64 * GAP - height / 2.0), size: diagram::SYMBOL }
}
