//! The connectors of an instance.

use std::ops::Index;

use ir::{ComponentId, TypeId};
use layout::{Point, Rect, Size};
use rustc_hash::FxHashMap;

use super::context::Context;
use super::diagram::point;
use super::payload::Payload;
use super::sheet::Sheet;
use super::wiring::Pin;
use crate::translate::Scope;
use crate::tree::graphics::connector_placement;
use crate::tree::{Causality, ClassName, Component, Definition, Element, Expr, Type, name};

#[derive(Default)]
pub struct Pins {
    connectors: FxHashMap<Pin, Connector>,
    /// The connector classes that the model declares itself.
    classes: FxHashMap<(ClassName, Causality), String>,
}

pub struct Connector {
    pub name: String,
    /// Its place on the icon, from -1 to 1 on each axis.
    pub on_icon: Point,
    icon_size: f64,
}

impl Connector {
    pub fn expr(&self) -> Expr {
        name(&self.name)
    }
}

impl Index<Pin> for Pins {
    type Output = Connector;

    fn index(&self, pin: Pin) -> &Connector {
        &self.connectors[&pin]
    }
}

impl Pins {
    /// Names the connectors of `instance`, with inputs along the top of its icon and outputs along the bottom.
    pub fn new(
        context: &Context,
        instance: ComponentId,
        scope: &mut Scope,
        signal_name: impl Fn(&mut Scope, Pin) -> String,
    ) -> Pins {
        let (model, mut named) = (context.model, Pins::default());
        for outward in [false, true] {
            let pins: Vec<Pin> =
                context.wiring.pins(instance).iter().copied().filter(|pin| pin.outward == outward).collect();
            let spacing = 2.0 / pins.len() as f64;
            for (index, &pin) in pins.iter().enumerate() {
                let name = match pin.message {
                    None => signal_name(scope, pin),
                    Some(message) => {
                        let direction = if outward { "out" } else { "in" };
                        scope.claim(&format!("{}_{}_{direction}", model.name(pin.port), model.name(message)))
                    }
                };
                let on_icon = point(spacing * (index as f64 + 0.5) - 1.0, if outward { 1.0 } else { -1.0 });
                named.connectors.insert(pin, Connector { name, on_icon, icon_size: (spacing * 80.0).min(20.0) });
            }
        }
        named
    }

    /// The connector of `pin`, with its symbol at `rect`. The caller declares it.
    pub fn connector(
        &mut self,
        context: &mut Context,
        scope: &mut Scope,
        sheet: &mut Sheet,
        pin: Pin,
        rect: Rect,
    ) -> Component {
        let port = &context.model[pin.port];
        let connector = match pin.message {
            Some(message) => {
                let class = match pin.outward {
                    true => "RealTimeCoordination.MessageInterface.OutputDelegationPort",
                    false => "RealTimeCoordination.MessageInterface.InputDelegationPort",
                };
                let sizes = Payload::of(&mut context.translator, message).redeclarations();
                Type::named(class).declare(&self[pin].name).modified(sizes)
            }
            None => {
                let ty = port.signal().map_or(TypeId::REAL, |signal| context.model[signal.variable].ty);
                let Type { class, sizes } = context.translator.type_of(ty, port.header.span);
                let causality = if pin.outward { Causality::Output } else { Causality::Input };
                let class = self.signal_class(class, causality, scope, sheet);
                Type { sizes, ..Type::named(class) }.declare(&self[pin].name)
            }
        };
        let Connector { on_icon, icon_size, .. } = self[pin];
        let size = Size { width: icon_size, height: icon_size };
        let icon = Rect { centre: point(100.0 * on_icon.x, 100.0 * on_icon.y), size };
        sheet.cover(rect);
        connector.described(context.translator.comment_of(pin.port)).annotated([connector_placement(rect, icon)])
    }

    fn signal_class(&mut self, class: ClassName, causality: Causality, scope: &mut Scope, sheet: &mut Sheet) -> String {
        let wanted = [class.as_str(), if causality == Causality::Output { "Output" } else { "Input" }].concat();
        if matches!(class, ClassName::Real | ClassName::Integer | ClassName::Boolean) {
            return ["Interfaces", &wanted].join(".");
        }
        let own = self.classes.entry((class.clone(), causality)).or_insert_with(|| {
            let own = scope.claim(&wanted);
            let definition = Definition::SignalConnector(causality, Type { class, sizes: Vec::new() }, Vec::new());
            sheet.class.declare(Element::definition(&own, definition));
            own
        });
        own.clone()
    }
}
