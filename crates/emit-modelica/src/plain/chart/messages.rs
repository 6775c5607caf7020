//! A message is an array of reals: the number of its type, then its arguments.

use ir::{LocationId, MessageId, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::Shape;
use crate::package::Member;
use crate::plain::{Output, package};
use crate::syntax::Scope;

#[derive(Default)]
pub struct Messages {
    /// The constant of each type that a transition raises or waits for.
    types: FxHashMap<MessageId, String>,
    /// The shape of each of their parameters, and its first position in the array.
    arguments: FxHashMap<VariableId, (Shape, i64)>,
    /// The length of the array.
    pub width: i64,
}

impl Messages {
    /// Adds the package `Messages`, if there are any.
    pub fn declare(output: &mut Output) -> Messages {
        let model = output.printer.model;
        let edges = model.all::<LocationId>().into_iter().flat_map(|state| &model[state].edges);
        let events = edges.flat_map(|edge| edge.transition.trigger.iter().chain(&edge.transition.raise));
        let used: FxHashSet<MessageId> = events.map(|event| event.message).collect();

        let mut constants = package("Messages", "A message is an array: the number of its type, then its arguments");
        let (mut messages, mut scope, mut width) = (Messages::default(), Scope::default(), 1);
        for (number, message) in (1..).zip(model.all::<MessageId>().into_iter().filter(|id| used.contains(id))) {
            let name = scope.claim(model.name(message));
            constants.elements += &format!("constant Real {name} = {number}{};\n", output.printer.comment_of(message));
            messages.types.insert(message, format!("Messages.{name}"));
            constants.constants.push(name);
            let mut filled = 1;
            for &parameter in &model[message].parameters {
                let shape = Shape::of(&mut output.printer, parameter);
                let position = filled + 1;
                filled += shape.size();
                messages.arguments.insert(parameter, (shape, position));
            }
            width = width.max(filled);
        }
        if !used.is_empty() {
            output.members.push(Member::Package(constants));
        }
        Messages { width, ..messages }
    }

    /// `text` with the length of a message for each `WIDTH`. Some tools take no constant as the size of a connector.
    pub fn sized(&self, text: &str) -> String {
        text.replace("WIDTH", &self.width.to_string())
    }

    pub fn is_empty(&self) -> bool {
        self.types.is_empty()
    }

    pub fn is_used(&self, message: MessageId) -> bool {
        self.types.contains_key(&message)
    }

    /// Of a message that [`Messages::is_used`].
    pub fn constant(&self, message: MessageId) -> &str {
        &self.types[&message]
    }

    pub fn argument(&self, parameter: VariableId) -> (&Shape, i64) {
        let (shape, position) = &self.arguments[&parameter];
        (shape, *position)
    }
}
