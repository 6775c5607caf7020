//! Writes entries, properties and marks.

use std::cell::OnceCell;

use ir::{Header, Item, Language, Model, Range, Symbol, VariableId};
use rustc_hash::FxHashMap;
use source::{FileId, Sources, Span};

use super::{Class, Entry, EntryId, Key, Mark, MarkKind, Outline, Property, keys};
use crate::markup::is_hidden;

pub(super) struct Builder<'a> {
    pub model: &'a Model,
    sources: &'a Sources,
    outline: Outline,
    files: FxHashMap<FileId, u32>,
    /// The entry being written.
    current: EntryId,
    /// The items around it, outermost first.
    scope: Vec<Item>,
    entries: FxHashMap<Item, EntryId>,
    /// Items that the entry of another stands for.
    pub aliases: FxHashMap<Item, Item>,
    /// Each mark that is a reference, until every item has its entry.
    references: Vec<(usize, Item)>,
    pub equation_ranges: OnceCell<FxHashMap<VariableId, Range>>,
}

/// A key whose property is shown in the line of its entry.
macro_rules! in_title {
    ($name:literal, $lead:literal) => {
        &$crate::outline::Key { name: $name, style: $crate::outline::Style::InTitle($lead) }
    };
}

/// A key whose property has a line of its own, with what a drawing puts around it.
macro_rules! own_line {
    ($name:literal) => {
        own_line!($name, concat!($name, " "), "")
    };
    ($name:literal, $before:expr, $after:literal) => {
        &$crate::outline::Key { name: $name, style: $crate::outline::Style::Line($before, $after) }
    };
}

macro_rules! flag {
    ($name:literal) => {
        &$crate::outline::Key { name: $name, style: $crate::outline::Style::Flag }
    };
}
pub(super) use {flag, in_title, own_line};

impl Outline {
    pub fn of(model: &Model, sources: &Sources) -> Outline {
        let (entries, properties, marks, text, files) = Default::default();
        let mut builder = Builder {
            model,
            sources,
            outline: Outline { entries, properties, marks, text, files, focus: 0 },
            files: FxHashMap::default(),
            current: 0,
            scope: Vec::new(),
            entries: FxHashMap::default(),
            aliases: FxHashMap::default(),
            references: Vec::new(),
            equation_ranges: OnceCell::new(),
        };
        builder.component(model.root, None);
        builder.finish()
    }
}

impl<'a> Builder<'a> {
    fn finish(mut self) -> Outline {
        for &(mark, item) in &self.references {
            let entry = self.entries.get(&item).or_else(|| self.entries.get(self.aliases.get(&item)?));
            self.outline.marks[mark].kind = MarkKind::Reference(entry.copied().unwrap_or(0));
        }
        let chosen = self.model.configuration.and_then(|chosen| self.entries.get(&chosen.into()));
        Outline { focus: chosen.copied().unwrap_or(0), ..self.outline }
    }

    pub fn is_chart(&self) -> bool {
        self.model.language == Language::Statechart
    }

    /// `content` writes the properties first and the children after them.
    pub fn entry(&mut self, class: Class, noun: &'static str, name: &str, span: Span, content: impl FnOnce(&mut Self)) {
        let (id, parent, start) = (self.outline.entries.len() as EntryId, self.current, self.offset());
        self.put_name(name);
        let (name, first) = (start..self.offset(), self.outline.properties.len() as u32);
        let (file, line) = self.place(span);
        let entry = Entry { class, noun, name, parent, end: 0, properties: first..first, sequence: None, file, line };
        self.outline.entries.push(entry);
        self.current = id;
        content(self);
        self.current = parent;
        self.outline.entries[id as usize].end = self.outline.entries.len() as EntryId;
    }

    pub fn item(&mut self, class: Class, noun: &'static str, item: impl Into<Item>, content: impl FnOnce(&mut Self)) {
        let (item, model) = (item.into(), self.model);
        let Header { name, span, comment, annotations, .. } = model.header(item);
        self.entries.insert(item, self.outline.entries.len() as EntryId);
        self.scope.push(item);
        self.entry(class, noun, &model[*name], *span, |this| {
            this.comment(*comment);
            this.annotations(annotations);
            this.remarks(item);
            content(this);
        });
        self.scope.pop();
    }

    fn place(&mut self, span: Span) -> (u32, u32) {
        let source = self.sources.get(span.file);
        let file = *self.files.entry(span.file).or_insert_with(|| {
            self.outline.files.push(source.map_or(String::new(), |source| source.path.display().to_string()));
            self.outline.files.len() as u32 - 1
        });
        let line =
            source.map_or(0, |source| source.line_starts().partition_point(|&start| start <= span.start as usize));
        (file, line as u32)
    }

    pub fn keep_order(&mut self, sequence: i64) {
        self.outline.entries[self.current as usize].sequence = Some(sequence as i32);
    }

    /// For an item that has been written.
    pub fn keep_order_of(&mut self, item: Item) {
        self.outline.entries[self.entries[&item] as usize].sequence = Some(0);
    }

    /// Left out if `content` writes nothing.
    pub fn property(&mut self, key: &'static Key, content: impl FnOnce(&mut Self)) {
        let (start, first_mark) = (self.offset(), self.outline.marks.len());
        content(self);
        if self.offset() == start && self.outline.marks.len() == first_mark {
            return;
        }
        let (text, marks) = (start..self.offset(), first_mark as u32..self.outline.marks.len() as u32);
        self.outline.properties.push(Property { key, text, marks });
        let properties = &mut self.outline.entries[self.current as usize].properties;
        properties.end += 1;
        debug_assert_eq!(properties.end as usize, self.outline.properties.len(), "a property follows a child");
    }

    pub fn word(&mut self, key: &'static Key, text: &str) {
        self.property(key, |this| this.put(text));
    }

    pub fn flag(&mut self, key: &'static Key, is_set: bool) {
        self.word(key, if is_set { "true" } else { "" });
    }

    pub fn comment(&mut self, comment: Option<Symbol>) {
        comment.into_iter().for_each(|text| self.lines(keys::COMMENT, text));
    }

    pub fn lines(&mut self, key: &'static Key, text: Symbol) {
        let text = &self.model[text];
        self.property(key, |this| this.separated("\n", text.lines(), Self::put_name));
    }

    fn offset(&self) -> u32 {
        self.outline.text.len() as u32
    }

    pub fn put(&mut self, text: &str) {
        self.outline.text.push_str(text);
    }

    pub fn put_display(&mut self, value: impl std::fmt::Display) {
        crate::markup::put!(self.outline.text, "{value}");
    }

    /// Text from the model, on one line and with nothing that would steer a terminal.
    pub fn put_name(&mut self, text: &str) {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return self.put(text);
        }
        for c in text.chars() {
            if is_hidden(c) { self.outline.text.extend(c.escape_default()) } else { self.outline.text.push(c) }
        }
    }

    pub fn marked(&mut self, kind: MarkKind, content: impl FnOnce(&mut Self)) {
        let start = self.offset();
        content(self);
        self.outline.marks.push(Mark { text: start..self.offset(), kind });
    }

    /// By the path from the nearest item around both it and the present entry.
    pub fn reference(&mut self, item: impl Into<Item>) {
        let item = item.into();
        self.reference_as(item, |this| this.path(item));
    }

    pub fn plain_reference(&mut self, item: impl Into<Item>) {
        let item = item.into();
        self.reference_as(item, |this| this.put_name(this.model.name(item)));
    }

    fn reference_as(&mut self, item: Item, content: impl FnOnce(&mut Self)) {
        self.references.push((self.outline.marks.len(), item));
        self.marked(MarkKind::Reference(0), content);
    }

    fn path(&mut self, item: Item) {
        let model = self.model;
        let owner = model.owners(item).nth(usize::from(matches!(item, Item::Literal(_))));
        if let Some(owner) = owner.filter(|owner| !self.scope.iter().rev().any(|around| around == owner)) {
            self.path(owner);
            self.put(".");
        }
        self.put_name(model.name(item));
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        parts: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (position, part) in parts.into_iter().enumerate() {
            self.put(if position > 0 { separator } else { "" });
            write(self, part);
        }
    }

    /// A list whose order has no meaning.
    pub fn unordered<T>(&mut self, separator: &str, parts: &[T], mut write: impl FnMut(&mut Self, &T)) {
        if parts.len() < 2 {
            return parts.iter().for_each(|part| write(self, part));
        }
        for (position, part) in parts.iter().enumerate() {
            let (kind, text) = if position == 0 { (MarkKind::Open, "") } else { (MarkKind::Separator, separator) };
            self.marked(kind, |this| this.put(text));
            write(self, part);
        }
        self.marked(MarkKind::Close, |_| {});
    }

    /// A set of items, sorted by name.
    pub fn names<Id: Into<Item> + Copy>(&mut self, key: &'static Key, items: &[Id]) {
        let mut items = items.to_vec();
        items.sort_by_key(|&item| self.model.name(item));
        self.property(key, |this| this.unordered(", ", &items, |this, &item| this.reference(item)));
    }
}
