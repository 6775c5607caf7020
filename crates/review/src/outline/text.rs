//! An outline as indented text, which is the same whatever ids, layout and order the file has.

use super::{Class, EntryId, MarkKind, Outline, Property, Style, keys};
use crate::markup::put;

impl Outline {
    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write_content(0, 0, true, &mut text);
        text
    }

    /// An entry without comments or a final line end. With `is_whole`, also all below it.
    pub(crate) fn text_of(&self, id: EntryId, is_whole: bool) -> String {
        let mut text = self.head(id) + "\n";
        if is_whole {
            self.write_content(id, 1, false, &mut text)
        } else {
            self.write_properties(id, 1, &mut text)
        }
        text.pop();
        text
    }

    pub(crate) fn value(&self, property: &Property) -> &str {
        self.slice(&property.text)
    }

    /// With each reference in full, and the position of each field.
    pub(crate) fn qualified_value(&self, property: &Property) -> String {
        let (mut value, mut done) = (String::new(), property.text.start);
        for mark in self.marks(property) {
            let meaning = match mark.kind {
                MarkKind::Reference(target) => self.qualified_name(target),
                MarkKind::Field(position) => format!("{} (field {position})", self.slice(&mark.text)),
                _ => continue,
            };
            put!(value, "{}{meaning}", self.slice(&(done..mark.text.start)));
            done = mark.text.end;
        }
        value + self.slice(&(done..property.text.end))
    }

    /// The names from the root down. An edge adds its target; other nameless entries go by what holds them.
    pub(crate) fn qualified_name(&self, id: EntryId) -> String {
        let mut names: Vec<&str> = self.ancestry(id).map(|id| self.name(id)).filter(|name| !name.is_empty()).collect();
        names.reverse();
        let mut name = names.join(".");
        if let Some(target) = self.property(id, keys::TARGET).filter(|target| !target.text.is_empty()) {
            put!(name, " -> {}", self.value(target));
        }
        name
    }

    /// The first line of an entry.
    pub(crate) fn head(&self, id: EntryId) -> String {
        let name = self.title(id);
        let needs_space = !name.is_empty() && !name.starts_with([' ', ',']);
        format!("{}{}{name}", self[id].noun, if needs_space { " " } else { "" })
    }

    /// The first line of an entry, without its noun.
    pub(crate) fn title(&self, id: EntryId) -> String {
        let mut title = self.name(if self[id].class == Class::Edge { self[id].parent } else { id }).to_owned();
        let parameters = self.children(id).filter(|&child| self[child].class == Class::Parameter);
        let parameters: Vec<String> = parameters.map(|parameter| self.title(parameter)).collect();
        if !parameters.is_empty() || self[id].class == Class::Function {
            put!(title, "({})", parameters.join(", "));
        }
        for property in self.properties(id).filter(|property| !property.text.is_empty()) {
            if let Style::InTitle(lead) = property.key.style {
                put!(title, "{lead}{}", self.value(property));
            }
        }
        title
    }

    fn write(&self, id: EntryId, depth: usize, comments: bool, out: &mut String) {
        let comment = self.property(id, keys::COMMENT).filter(|_| comments);
        for line in comment.into_iter().flat_map(|comment| self.value(comment).lines()) {
            put!(out, "{:1$}// {line}\n", "", 2 * depth);
        }
        put!(out, "{:2$}{}\n", "", self.head(id), 2 * depth);
        ir::deep(|| self.write_content(id, depth + 1, comments, out));
    }

    fn write_content(&self, id: EntryId, depth: usize, comments: bool, out: &mut String) {
        self.write_properties(id, depth, out);
        self.sorted_children(id).into_iter().for_each(|child| self.write(child, depth, comments, out));
    }

    fn write_properties(&self, id: EntryId, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth);
        for property in self.properties(id) {
            let (name, value) = (property.key.name, self.value(property));
            match property.key.style {
                Style::Flag => put!(out, "{indent}{name}\n"),
                Style::Line(..) if value.contains('\n') => {
                    put!(out, "{indent}{name}:\n");
                    value.lines().for_each(|line| put!(out, "{indent}  {line}\n"));
                }
                Style::Line(..) => put!(out, "{indent}{name}: {value}\n"),
                Style::InTitle(_) | Style::Comment => {}
            }
        }
    }

    /// By class, then in their order if that has a meaning, or else by name.
    fn sorted_children(&self, id: EntryId) -> Vec<EntryId> {
        let mut children: Vec<_> = self.children(id).filter(|&child| self[child].class != Class::Parameter).collect();
        children.sort_by_cached_key(|&child| {
            let entry = &self[child];
            let key = match (entry.sequence, entry.class.is_named()) {
                (Some(_), _) => Vec::new(),
                (None, true) => vec![self.name(child)],
                (None, false) => {
                    [entry.noun].into_iter().chain(self.properties(child).map(|it| self.value(it))).collect()
                }
            };
            (entry.class, key)
        });
        children
    }
}
