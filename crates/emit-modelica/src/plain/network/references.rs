//! Names, and how a component reads what another one owns: through an input, which the model around it binds.

use std::cell::RefCell;

use ir::{ComponentId, EventId, ExprId, ExprKind, Item, LocationId, Model, Type, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::events::{Events, received_types};
use super::tolerance::Timed;
use super::variables::{Definitions, assigned};
use super::{Network, RuntimeUses};
use crate::plain::declare::relation;
use crate::syntax::{Code, Printer, References, Scope, TypeText, Watcher};

/// Something that a component can read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Variable(VariableId),
    Derivative(VariableId),
    Location(ComponentId),
    /// The event that happens next.
    Event,
    /// Which sender, or else which receiver, takes part in a channel.
    Party(EventId, bool),
    /// A field of the value on a channel.
    Value(EventId, usize),
}

#[derive(Default)]
pub struct Names {
    /// Of variables, components and locations, each within its owner.
    pub items: FxHashMap<Item, String>,
    /// Of the variables that hold a location or a derivative, and those of `System` for channels.
    pub others: FxHashMap<Key, String>,
    /// The enumeration of each automaton with named locations.
    pub enumerations: FxHashMap<ComponentId, String>,
    scopes: RefCell<FxHashMap<ComponentId, Scope>>,
}

impl Names {
    pub fn new(model: &Model) -> Names {
        let mut differentiated = FxHashSet::default();
        for item in model.items_in(model.root) {
            model.uses(item).each_expr(&mut |root| {
                for expr in model.subexprs(root) {
                    if let ExprKind::Derivative(variable) = model[expr].kind {
                        differentiated.insert(variable);
                    }
                }
            });
        }
        let (mut names, mut classes) = (Names::default(), Scope::of_classes());
        for id in model.all::<ComponentId>() {
            let (component, mut scope) = (&model[id], super::scope());
            let variables = component.variables().filter(|&id| !matches!(model[id].kind, VariableKind::Constant(_)));
            for item in variables.map(Item::from).chain(component.children.iter().map(|&child| child.into())) {
                names.items.insert(item, scope.claim(&model.name(item).replace('\'', "_prime")));
            }
            for variable in component.variables().filter(|variable| differentiated.contains(variable)) {
                let name = scope.claim(&format!("{}_derivative", names.items[&variable.into()]));
                names.others.insert(Key::Derivative(variable), name);
            }
            if component.locations().iter().any(|&location| !model.name(location).is_empty()) {
                let mut literals = Scope::of_literals();
                names.items.extend(component.locations().iter().map(|&id| (id.into(), literals.claim(model.name(id)))));
                names.others.insert(Key::Location(id), scope.claim("location"));
                names.enumerations.insert(id, classes.claim(&model.qualified_name(id)));
            }
            for event in if id == model.root { model.all::<EventId>() } else { Vec::new() } {
                let stem = model.qualified_name(event);
                for (sends, role) in
                    [(true, "sender"), (false, "receiver")].into_iter().filter(|_| model[event].ty.is_some())
                {
                    names.others.insert(Key::Party(event, sends), scope.claim(&format!("{stem}_{role}")));
                }
                for field in 0..received_types(model, event).len() {
                    names.others.insert(Key::Value(event, field), scope.claim(&format!("{stem}_value")));
                }
            }
            names.scopes.get_mut().insert(id, scope);
        }
        names
    }

    /// The full name of the literal of a named location.
    pub fn literal(&self, model: &Model, location: LocationId) -> String {
        format!("Locations.{}.{}", self.enumerations[&model.component_of(location)], self.items[&location.into()])
    }

    pub fn type_of(&self, printer: &mut Printer, key: Key) -> TypeText {
        let model = printer.model;
        let scalar = |class: &str| TypeText { class: class.to_owned(), sizes: Vec::new() };
        match key {
            Key::Variable(variable) => printer.type_text(model[variable].ty, model[variable].header.span),
            Key::Derivative(_) => scalar("Real"),
            Key::Location(automaton) => scalar(&format!("Locations.{}", self.enumerations[&automaton])),
            Key::Event => scalar("Event"),
            Key::Party(..) => scalar("Integer"),
            Key::Value(event, field) => {
                printer.type_text(received_types(model, event)[field], model[event].header.span)
            }
        }
    }
}

/// The view from one component.
pub struct Here<'h> {
    pub model: &'h Model,
    pub names: &'h Names,
    pub events: &'h Events,
    pub definitions: &'h Definitions,
    pub timed: &'h Timed,
    pub(super) uses: &'h RuntimeUses,
    /// The variables that its edges assign.
    pub assigned: FxHashSet<VariableId>,
    id: ComponentId,
    scope: RefCell<Scope>,
    inputs: RefCell<Inputs>,
}

#[derive(Default)]
struct Inputs {
    /// In the order of first use.
    inputs: Vec<(Key, String)>,
    positions: FxHashMap<Key, usize>,
}

impl<'h> Here<'h> {
    pub(super) fn new(printer: &Printer<'h>, network: &'h Network, id: ComponentId) -> Here<'h> {
        let Network { names, events, definitions, timed, uses, .. } = network;
        let (model, assigned) = (printer.model, assigned(printer, id));
        let scope = RefCell::new(names.scopes.borrow_mut().remove(&id).unwrap_or_default());
        Here { model, names, events, definitions, timed, uses, assigned, id, scope, inputs: RefCell::default() }
    }

    pub fn claim(&self, wanted: &str) -> String {
        self.scope.borrow_mut().claim(wanted)
    }

    pub fn into_inputs(self) -> Vec<(Key, String)> {
        self.inputs.into_inner().inputs
    }

    /// The path to `key` if that is in or below this component, and else an input.
    pub fn refer(&self, key: Key) -> String {
        let (model, names) = (self.model, self.names);
        let (mut owner, name) = match key {
            Key::Variable(variable) => (model.component_of(variable), names.items[&variable.into()].as_str()),
            Key::Derivative(variable) => (model.component_of(variable), names.others[&key].as_str()),
            Key::Location(automaton) => (automaton, names.others[&key].as_str()),
            Key::Event => (model.root, "_event"),
            Key::Party(..) | Key::Value(..) => (model.root, names.others[&key].as_str()),
        };
        let mut path = name.to_owned();
        while owner != self.id && owner != model.root {
            path = format!("{}.{path}", names.items[&owner.into()]);
            owner = model.component_of(owner);
        }
        if owner == self.id {
            return path;
        }
        let Inputs { inputs, positions } = &mut *self.inputs.borrow_mut();
        let position = *positions.entry(key).or_insert_with(|| {
            inputs.push((key, if key == Key::Event { path } else { self.claim(&path) }));
            inputs.len() - 1
        });
        inputs[position].1.clone()
    }

    pub fn is_at(&self, location: LocationId) -> Code {
        let automaton = self.model.component_of(location);
        if self.model[automaton].locations().len() == 1 {
            return Code::primary("true");
        }
        relation(format!("{} == {}", self.refer(Key::Location(automaton)), self.names.literal(self.model, location)))
    }

    pub fn happens(&self, event: EventId) -> Code {
        relation(format!("{} == Event.{}", self.refer(Key::Event), self.events.literal(event)))
    }

    pub fn view(&'h self) -> View<'h> {
        View { here: self, is_update: false, receives: &[] }
    }
}

#[derive(Clone, Copy)]
pub struct View<'h> {
    pub here: &'h Here<'h>,
    /// Whether the value is needed only at the instant of an edge.
    pub is_update: bool,
    /// The channels that the edge receives from.
    pub receives: &'h [EventId],
}

impl References for View<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        let is_named = self.here.names.items.contains_key(&variable.into());
        is_named.then(|| Code::primary(self.here.refer(Key::Variable(variable)) + part))
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        Some(self.here.is_at(location))
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, _: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        let model = self.here.model;
        match model[expr].kind {
            ExprKind::Derivative(variable) => Some(Code::primary(self.here.refer(Key::Derivative(variable)))),
            ExprKind::Received if !matches!(model.type_of(expr), Type::Tuple(_)) => self.received(0),
            ExprKind::Field(base, field) if model[base].kind == ExprKind::Received => self.received(field as usize),
            _ => None,
        }
    }
}

impl View<'_> {
    fn received(&self, field: usize) -> Option<Code> {
        let value = |&event: &EventId| self.here.refer(Key::Value(event, field));
        let (last, earlier) = self.receives.split_last()?;
        let choices = earlier.iter().map(|event| (self.here.happens(*event), Code::primary(value(event))));
        Some(Code::choice(choices, Code::primary(value(last))))
    }
}
