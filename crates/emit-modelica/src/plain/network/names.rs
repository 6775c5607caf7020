//! What everything is called in the class that owns it.

use std::cell::RefCell;

use ir::{ComponentId, EventId, ExprKind, Item, LocationId, Model, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::events::received_types;
use crate::plain::output;
use crate::translate::{Scope, Translator, trace};
use crate::tree::{Definition, Expr, Literal, Package, Type, name};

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
    /// Of components and locations.
    items: FxHashMap<Item, String>,
    variables: FxHashMap<Key, String>,
    /// The enumeration of each automaton with named locations.
    enumerations: FxHashMap<ComponentId, String>,
    scopes: RefCell<FxHashMap<ComponentId, Scope>>,
}

impl Names {
    pub fn new(model: &Model) -> Names {
        let differentiated = differentiated(model);
        let (mut names, mut classes) = (Names::default(), Scope::of_classes());
        names.variables.insert(Key::Event, "_event".to_owned());
        for id in model.all::<ComponentId>() {
            let (component, mut scope) = (&model[id], output::scope().with(&["Edge"]));
            let mut claim = |item: Item| scope.claim(&model.name(item).replace('\'', "_prime"));
            for variable in component.variables().filter(|&id| !matches!(model[id].kind, VariableKind::Constant(_))) {
                names.variables.insert(Key::Variable(variable), claim(variable.into()));
            }
            for &child in &component.children {
                names.items.insert(child.into(), claim(child.into()));
            }
            for variable in component.variables().filter(|variable| differentiated.contains(variable)) {
                let name = scope.claim(&format!("{}_derivative", names.variables[&Key::Variable(variable)]));
                names.variables.insert(Key::Derivative(variable), name);
            }
            if component.locations().iter().any(|&location| !model.name(location).is_empty()) {
                let mut literals = Scope::of_literals();
                names.items.extend(component.locations().iter().map(|&id| (id.into(), literals.claim(model.name(id)))));
                names.variables.insert(Key::Location(id), scope.claim("location"));
                names.enumerations.insert(id, classes.claim(&model.qualified_name(id)));
            }
            if id == model.root {
                names.add_channels(model, &mut scope);
            }
            names.scopes.get_mut().insert(id, scope);
        }
        names
    }

    fn add_channels(&mut self, model: &Model, scope: &mut Scope) {
        for event in model.all::<EventId>().into_iter().filter(|&event| model[event].ty.is_some()) {
            let stem = model.qualified_name(event);
            for (sends, role) in [(true, "sender"), (false, "receiver")] {
                self.variables.insert(Key::Party(event, sends), scope.claim(&format!("{stem}_{role}")));
            }
            for field in 0..received_types(model, event).len() {
                self.variables.insert(Key::Value(event, field), scope.claim(&format!("{stem}_value")));
            }
        }
    }

    /// Of a component, or of a named location.
    pub fn of_item(&self, item: impl Into<Item>) -> &str {
        &self.items[&item.into()]
    }

    /// `None` for a constant, a derivative that nothing reads, and the location of an automaton that names none.
    pub fn of(&self, key: Key) -> Option<&str> {
        self.variables.get(&key).map(String::as_str)
    }

    /// The names that are taken in the class of a component. It is handed out once.
    pub fn take_scope(&self, component: ComponentId) -> Scope {
        self.scopes.borrow_mut().remove(&component).unwrap_or_default()
    }

    /// Of a named location.
    pub fn literal(&self, model: &Model, location: LocationId) -> Expr {
        name(format!("Locations.{}.{}", self.enumerations[&model.component_of(location)], self.of_item(location)))
    }

    pub fn type_of(&self, translator: &mut Translator, key: Key) -> Type {
        let model = translator.model;
        match key {
            Key::Variable(variable) => translator.type_of_variable(variable),
            Key::Derivative(_) => Type::REAL,
            Key::Location(automaton) => Type::named(format!("Locations.{}", self.enumerations[&automaton])),
            Key::Event => Type::named("Event"),
            Key::Party(..) => Type::INTEGER,
            Key::Value(event, field) => {
                translator.type_of(received_types(model, event)[field], model[event].header.span)
            }
        }
    }

    /// The package with an enumeration for each automaton that has named locations.
    pub fn locations(&self, translator: &Translator) -> Package {
        let (model, mut package) = (translator.model, Package::new("Locations", "The locations of each automaton"));
        let literal = |&id: &LocationId| {
            trace::shown_as(Literal::new(self.of_item(id), translator.comment_of(id)), trace::shown_name(model, id))
        };
        for automaton in model.automata() {
            if let Some(class) = self.enumerations.get(&automaton) {
                let literals = model[automaton].locations().iter().map(literal).collect();
                package.add(class, Definition::Enumeration(literals, String::new()));
            }
        }
        package
    }
}

/// The variables whose derivative is read.
fn differentiated(model: &Model) -> FxHashSet<VariableId> {
    let mut found = FxHashSet::default();
    for item in model.items_in(model.root) {
        model.uses(item).each_expr(&mut |root| {
            for expr in model.subexprs(root) {
                if let ExprKind::Derivative(variable) = model[expr].kind {
                    found.insert(variable);
                }
            }
        });
    }
    found
}
