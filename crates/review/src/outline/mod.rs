//! A model as a tree of entries, each with properties in readable text.
//!
//! Marks in that text say which words are references and which lists have no order, so that two properties can be
//! compared by meaning. An outline borrows nothing from its model.

mod behaviour;
mod builder;
mod code;
mod io;
mod remarks;
mod structure;
mod text;

use std::ops::Range;

/// Entries are numbered parents first; the root is 0.
pub type EntryId = u32;

pub struct Outline {
    pub(crate) entries: Vec<Entry>,
    pub(crate) properties: Vec<Property>,
    pub(crate) marks: Vec<Mark>,
    text: String,
    /// The model's own file, then those that it imports.
    pub(crate) files: Vec<String>,
    /// The chosen configuration of a statechart model; otherwise the root.
    pub(crate) focus: EntryId,
}

#[derive(Clone)]
pub struct Entry {
    pub class: Class,
    /// What the modeller calls it: "state", "clock", "plant automaton".
    pub noun: &'static str,
    name: Range<u32>,
    pub parent: EntryId,
    /// The id after the last descendant.
    pub end: EntryId,
    pub properties: Range<u32>,
    /// Neighbours with the same number keep their order, since it has a meaning.
    pub sequence: Option<i32>,
    pub file: u32,
    /// 0 if it stems from no text.
    pub line: u32,
}

/// Only entries of one class can be the same thing in two models. Text shows them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    /// A parameter or an enumeration literal, which is shown in the line of its owner.
    Parameter,
    Type,
    Message,
    Port,
    Event,
    Variable,
    Function,
    /// An equation, invariant, rule or the like. It has no name.
    Statement,
    Point,
    Component,
    Location,
    Edge,
    Connector,
}

#[derive(Clone)]
pub struct Property {
    pub key: &'static Key,
    pub text: Range<u32>,
    pub marks: Range<u32>,
}

#[derive(PartialEq, Eq)]
pub struct Key {
    pub name: &'static str,
    pub style: Style,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// In the entry's own line, after this text.
    InTitle(&'static str),
    /// In a line of its own. A drawing shows it between these texts.
    Line(&'static str, &'static str),
    /// Present or not.
    Flag,
    /// Shown, but never compared.
    Comment,
}

#[derive(Clone)]
pub struct Mark {
    pub text: Range<u32>,
    pub kind: MarkKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkKind {
    Reference(EntryId),
    /// The name of the field at this position.
    Field(u32),
    /// A list whose order has no meaning starts, goes on, or ends.
    Open,
    Separator,
    Close,
}

/// The keys that drawings and comparisons single out.
pub mod keys {
    use super::{Key, Style};

    pub const TARGET: &Key = &Key { name: "target", style: Style::InTitle(" -> ") };
    pub const ENDS: &Key = &Key { name: "ends", style: Style::InTitle(" ") };
    pub const PRIORITY: &Key = &Key { name: "priority", style: Style::Line("priority ", "") };
    pub const INITIAL: &Key = &Key { name: "initial", style: Style::Line("initial ", "") };
    pub const INITIAL_STATE: &Key = &Key { name: "initial state", style: Style::Line("", "") };
    pub const FINAL: &Key = &Key { name: "final", style: Style::Flag };
    pub const COMMENT: &Key = &Key { name: "comment", style: Style::Comment };
}

impl Class {
    pub fn is_named(self) -> bool {
        !matches!(self, Class::Statement | Class::Edge | Class::Connector)
    }
}

impl Outline {
    /// Stands for a file that does not exist.
    pub fn empty() -> Outline {
        let model = ir::Model::new(ir::Language::Cif, source::Span::NONE);
        Outline::of(&model, &source::Sources::default())
    }

    /// Reports use `name` for the model's own file.
    #[must_use]
    pub fn named(mut self, name: &str) -> Outline {
        self.files[0] = name.into();
        self
    }

    pub(crate) fn slice(&self, range: &Range<u32>) -> &str {
        &self.text[range.start as usize..range.end as usize]
    }

    pub(crate) fn name(&self, id: EntryId) -> &str {
        self.slice(&self[id].name)
    }

    pub(crate) fn children(&self, id: EntryId) -> impl Iterator<Item = EntryId> + Clone + '_ {
        let inside = move |child: EntryId| (child < self[id].end).then_some(child);
        std::iter::successors(inside(id + 1), move |&child| inside(self[child].end))
    }

    /// `id`, its parent, and so on up to the root.
    pub(crate) fn ancestry(&self, id: EntryId) -> impl Iterator<Item = EntryId> + '_ {
        std::iter::successors(Some(id), |&id| (id > 0).then(|| self[id].parent))
    }

    /// Without the comment.
    pub(crate) fn properties(&self, id: EntryId) -> impl Iterator<Item = &Property> + Clone {
        self.all_properties(id).iter().filter(|property| property.key.style != Style::Comment)
    }

    fn all_properties(&self, id: EntryId) -> &[Property] {
        &self.properties[self[id].properties.start as usize..self[id].properties.end as usize]
    }

    pub(crate) fn property(&self, id: EntryId, key: &Key) -> Option<&Property> {
        self.all_properties(id).iter().find(|property| property.key.name == key.name)
    }

    pub(crate) fn marks(&self, property: &Property) -> &[Mark] {
        &self.marks[property.marks.start as usize..property.marks.end as usize]
    }

    pub(crate) fn references(&self, property: &Property) -> impl Iterator<Item = EntryId> + '_ {
        let target = |mark: &Mark| if let MarkKind::Reference(id) = mark.kind { Some(id) } else { None };
        self.marks(property).iter().filter_map(target)
    }
}

impl std::ops::Index<EntryId> for Outline {
    type Output = Entry;

    fn index(&self, id: EntryId) -> &Entry {
        &self.entries[id as usize]
    }
}
