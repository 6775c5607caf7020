//! The package `Messages`: an enumeration of their types, and for each family its connectors, link and buffers.

use ir::{Item, MessageId, Model, VariableId};
use rustc_hash::FxHashMap;

use super::families::{Direction, families};
use super::icons;
use super::links::CAPACITY;
use super::runtime::{self, never, scheduler};
use crate::plain::output::{self, Output};
use crate::translate::{Scope, SharedClasses, Translator, identifier, scalar_of};
use crate::tree::{
    Causality, Class, ClassKind, Component, Definition, Element, Expr, Literal, Modifier, Package, Statement, Type,
    name,
};

pub struct Messages {
    kinds: Vec<Literal>,
    literals: FxHashMap<MessageId, Expr>,
    families: Vec<Family>,
    of_direction: FxHashMap<Direction, usize>,
}

struct Family {
    /// The kind comes first.
    fields: Vec<Field>,
    members: Vec<MessageId>,
    classes: SharedClasses,
}

/// The kind of a message, or an argument of one type of message.
#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub argument: Option<(MessageId, VariableId)>,
    pub ty: Type,
    pub default: Expr,
    description: String,
    /// The ring that a queue keeps it in, and the default of the innermost elements.
    slots: (String, Expr),
}

pub fn kind_type() -> Type {
    Type::named("Messages.Kind")
}

pub fn no_message() -> Expr {
    name("Messages.Kind.none")
}

impl Messages {
    pub fn new(translator: &mut Translator) -> Messages {
        let (model, found) = (translator.model, families(translator.model));
        let (mut kinds, mut literals) = (vec![Literal::new("none", "")], FxHashMap::default());
        let (mut kind_names, mut packages) = (Scope::of_literals().with(&["none"]), output::classes().with(&["Kind"]));
        let mut families = Vec::new();
        for members in &found.members {
            for &message in members {
                let literal = kind_names.claim(model.name(message));
                literals.insert(message, name(format!("Messages.Kind.{literal}")));
                kinds.push(Literal::new(literal, translator.comment_of(message)));
            }
            let package = Package::new(packages.claim(&joined_names(model, members)), "");
            let classes = SharedClasses::new(package, output::classes());
            families.push(Family { fields: fields_of(translator, members), members: members.clone(), classes });
        }
        Messages { kinds, literals, families, of_direction: found.of_direction }
    }

    /// The literal of a type that a transition raises or waits for.
    pub fn kind(&self, message: MessageId) -> Option<&Expr> {
        self.literals.get(&message)
    }

    pub fn family_of(&self, direction: Direction) -> Option<usize> {
        self.of_direction.get(&direction).copied()
    }

    pub fn fields(&self, family: usize) -> &[Field] {
        &self.families[family].fields
    }

    /// The kind, and the arguments of `messages`.
    pub fn fields_for(&self, family: usize, messages: &[MessageId]) -> Vec<Field> {
        let is_needed = |field: &&Field| field.argument.is_none_or(|(message, _)| messages.contains(&message));
        self.fields(family).iter().filter(is_needed).cloned().collect()
    }

    /// A connector between a sender and its link, or else between a link and its receiver.
    pub fn connector(&mut self, family: usize, of_sender: bool, is_output: bool) -> Type {
        let (stem, purpose) = match of_sender {
            true => ("Sent", "The message that the last firing has sent, if any"),
            false => ("Delivery", "The oldest message that is under way"),
        };
        let (suffix, causality) = if is_output { ("Output", Causality::Output) } else { ("Input", Causality::Input) };
        let mut class = Class::new(ClassKind::Connector, purpose);
        let arrival = Type::REAL.declare("arrival").with("unit", Expr::string("s")).described("When it is due");
        let fields = self.fields(family).iter().map(Field::declare);
        for field in fields.chain(Some(arrival).filter(|_| !of_sender)) {
            class.declare(Component { causality: Some(causality), ..field });
        }
        class.annotation = icons::connector_layers(is_output, true);
        self.add(family, &format!("{stem}{suffix}"), class)
    }

    pub fn link(&mut self, family: usize) -> Type {
        let mut link = Class::new(ClassKind::Model, "Carries these messages one way, in order");
        link.declare(Element::Extends("Runtime.Link".into(), vec![Modifier::value("capacity", i64::from(CAPACITY))]));
        let (sent, delivery) = (name("sent"), name("delivery"));
        let [entrance, exit] = icons::link_connectors();
        link.declare(self.connector(family, true, false).declare("sent").annotated([entrance]));
        link.declare(self.connector(family, false, true).declare("delivery").annotated([exit]));
        link.equate(name("offered"), sent.field("kind").differs(no_message()));
        link.equate(delivery.field("arrival"), name("arrival"));
        let Family { fields, members, .. } = &self.families[family];
        for (field, oldest) in fields.iter().zip(self.add_rings(&mut link, fields, members, &sent, "collecting")) {
            link.equate(delivery.field(&field.name), oldest);
        }
        link.annotation = icons::link_layers();
        self.add(family, "Link", link)
    }

    /// A buffer for `messages`, each of which has a [`Messages::kind`]. It shows the fields of its oldest message.
    pub fn buffer(&mut self, model: &Model, family: usize, messages: &[MessageId]) -> Type {
        let mut buffer = Class::new(ClassKind::Model, "Holds these messages, and shows the oldest");
        let (fields, delivery) = (self.fields_for(family, messages), name("delivery"));
        buffer.declare(Element::Extends("Runtime.Buffer".into(), Vec::new()));
        buffer.declare(self.connector(family, false, false).declare("delivery"));
        for (field, oldest) in
            fields.iter().zip(self.add_rings(&mut buffer, &fields, messages, &delivery, "delivering"))
        {
            buffer.declare(field.declare().bound_to(oldest));
        }
        let is_own = Expr::any(messages.iter().map(|message| delivery.field("kind").equals(&self.literals[message])));
        buffer.equate(name("arrival"), is_own.then_else(delivery.field("arrival"), never()));
        self.add(family, &format!("Buffer_{}", joined_names(model, messages)), buffer)
    }

    /// Lets `queue` keep `fields` of `messages`, and returns those of its oldest message. In each round of `work`, what
    /// is at `entrance` goes into the free slot, and the queue decides whether it stays there.
    fn add_rings(
        &self,
        queue: &mut Class,
        fields: &[Field],
        messages: &[MessageId],
        entrance: &Expr,
        work: &str,
    ) -> Vec<Expr> {
        let (mut stores, mut oldest, holds_any) = (Vec::new(), Vec::new(), name("held").pre().greater(0));
        for field in fields {
            if let (None, [only]) = (field.argument, messages) {
                oldest.push(holds_any.then_else(&self.literals[only], no_message()));
                continue;
            }
            let (ring, element) = &field.slots;
            let start = [Modifier::each("start", element), Modifier::each("fixed", true)];
            let ring = field.ty.declare(ring).discrete().modified(start);
            queue.hide(Component { open_sizes: vec![name("capacity") + 1], ..ring });
            stores.push(Statement::assign(field.slot(name("free").pre()), entrance.field(&field.name)));
            oldest.push(holds_any.then_else(
                previous_elements(name(&field.slots.0).at(name("oldest").pre()), &field.ty.sizes),
                &field.default,
            ));
        }
        if !stores.is_empty() {
            queue.algorithm.push(Statement::When(scheduler(work), stores));
        }
        oldest
    }

    fn add(&mut self, family: usize, wanted: &str, class: Class) -> Type {
        Type::named(format!("Messages.{}", self.families[family].classes.add(wanted, class)))
    }

    pub fn finish(self, output: &mut Output) {
        if self.families.is_empty() {
            return;
        }
        let mut package = Package::new("Messages", "A message has a kind, and a field for each argument");
        package.add("Kind", Definition::Enumeration(self.kinds, String::new()));
        for family in self.families {
            package.add_package(family.classes.package);
        }
        output.top.add_package(package);
        runtime::add_queues(output);
    }
}

impl Field {
    fn declare(&self) -> Component {
        self.ty.declare(&self.name).described(&self.description)
    }

    fn slot(&self, position: Expr) -> Expr {
        self.ty.sizes.iter().fold(name(&self.slots.0).at(position), |outer, _| outer.at(Expr::All))
    }
}

fn fields_of(translator: &mut Translator, messages: &[MessageId]) -> Vec<Field> {
    let (model, mut scope) = (translator.model, output::scope());
    let (name, slots) = (scope.claim("kind"), (scope.claim("kind_slots"), no_message()));
    let (ty, default) = (kind_type(), no_message());
    let mut fields = vec![Field { name, argument: None, ty, default, description: String::new(), slots }];
    for &message in messages {
        for &parameter in &model[message].parameters {
            // No name of the queues in `Runtime` has an underscore, so none is hidden.
            let name =
                scope.claim(&[message.into(), parameter.into()].map(|it: Item| identifier(model.name(it))).join("_"));
            let element = translator.default_value(scalar_of(model, model[parameter].ty), model[parameter].header.span);
            fields.push(Field {
                slots: (scope.claim(&format!("{name}_slots")), element),
                name,
                argument: Some((message, parameter)),
                ty: translator.type_of_variable(parameter),
                default: translator.default_of_variable(parameter),
                description: translator.comment_of(parameter),
            });
        }
    }
    fields
}

/// `pre(array)`, element by element. OpenModelica 1.26 cannot compile that of a slice.
fn previous_elements(array: Expr, sizes: &[i64]) -> Expr {
    match sizes.split_first() {
        Some((&length, inner)) => Expr::array((1..=length).map(|index| previous_elements(array.at(index), inner))),
        None => array.pre(),
    }
}

fn joined_names(model: &Model, messages: &[MessageId]) -> String {
    const MOST: usize = 3;
    let names: Vec<&str> = messages.iter().take(MOST).map(|&message| model.name(message)).collect();
    names.join("_") + if messages.len() > MOST { "_etc" } else { "" }
}
