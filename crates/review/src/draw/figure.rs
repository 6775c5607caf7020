//! What a picture shows: nested shapes with text, and links between those of one parent.
//!
//! No link crosses a border. A connection point or port shows twice: on the border, where a link from outside ends,
//! and inside, as a node of its own.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::view::{At, Status, View};
use crate::compare::NEW;
use crate::outline::{Class, Key, MarkKind, Property, Style, keys};

/// Longer lines are wrapped, and further lines only counted, unless they have changed.
const MOST_COLUMNS: usize = 56;
const MOST_LINES: usize = 30;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Form {
    /// Holds everything, and has no border.
    #[default]
    Sheet,
    Component,
    Instance,
    Region,
    State,
    FinalState,
    Start,
    EntryPoint,
    ExitPoint,
    Port,
}

#[derive(Default)]
pub struct Shape {
    pub form: Form,
    pub status: Status,
    pub title: Vec<Line>,
    pub lines: Vec<Line>,
    pub comment: String,
    /// Shapes that stand side by side.
    pub parts: Vec<Shape>,
    /// Shapes that links join.
    pub nodes: Vec<Shape>,
    pub links: Vec<Link>,
}

#[derive(Default)]
pub struct Link {
    /// Positions among the nodes.
    pub ends: [usize; 2],
    /// The point or port that each end is, with its name.
    pub sockets: [Option<(Form, String)>; 2],
    pub status: Status,
    pub lines: Vec<Line>,
    pub comment: String,
    pub has_arrow: bool,
}

#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub status: Status,
}

/// The nodes of one shape so far.
#[derive(Default)]
struct Nodes {
    shapes: Vec<Shape>,
    positions: FxHashMap<At, usize>,
}

impl Nodes {
    fn add(&mut self, at: At, shape: impl FnOnce() -> Shape) -> usize {
        *self.positions.entry(at).or_insert_with(|| {
            self.shapes.push(shape());
            self.shapes.len() - 1
        })
    }
}

impl View<'_> {
    pub fn sheet(&self) -> Shape {
        let mut root = self.shape(At { side: NEW, id: 0 });
        let lines = std::mem::take(&mut root.lines);
        let title = wrapped("declarations", Status::Same);
        let declarations =
            (!lines.is_empty()).then(|| Shape { form: Form::Component, title, lines, ..Shape::default() });
        Shape { parts: declarations.into_iter().chain(root.parts).collect(), ..Shape::default() }
    }

    pub fn shape(&self, at: At) -> Shape {
        let (outline, entry, status) = (self.outline(at), self.entry(at), self.status(at));
        let form = match (entry.class, entry.noun) {
            (Class::Location, _) if outline.property(at.id, keys::FINAL).is_some() => Form::FinalState,
            (Class::Location, _) => Form::State,
            (_, "region") => Form::Region,
            (_, "instance") => Form::Instance,
            _ => Form::Component,
        };
        let is_plain = entry.class == Class::Location || entry.noun == "instance";
        let title =
            self.versions(at, |at| if is_plain { self.outline(at).title(at.id) } else { self.outline(at).head(at.id) });
        let mut lines = self.property_lines(at, entry.noun == "region" && self.has_rivals(at));
        self.children(at).for_each(|child| self.describe(child, 0, &mut lines));
        let mut shape =
            Shape { form, status, title, lines: limited(lines), comment: self.comment(at), ..Shape::default() };
        let of_class = |class| self.children(at).filter(move |&child| self.entry(child).class == class);
        let mut nodes = Nodes::default();
        if of_class(Class::Connector).next().is_some() {
            shape.links = of_class(Class::Connector).filter_map(|it| self.connector(it, &mut nodes)).collect();
        } else {
            shape.links = self.transitions(at, &mut nodes);
        }
        let loose =
            of_class(Class::Component).filter(|&child| !nodes.positions.contains_key(&child) && self.shows(child));
        shape.parts = loose.map(|child| ir::deep(|| self.shape(child))).collect();
        Shape { nodes: nodes.shapes, ..shape }
    }

    fn comment(&self, at: At) -> String {
        let outline = self.outline(at);
        outline.property(at.id, keys::COMMENT).map_or("", |comment| outline.value(comment)).into()
    }

    /// Whether a sibling of the same class makes the priority of a region or transition matter.
    fn has_rivals(&self, at: At) -> bool {
        self.children(self.parent(at)).any(|other| other != at && self.entry(other).class == self.entry(at).class)
    }

    /// The text of an entry; for a changed one, also the old text if that differs.
    fn versions(&self, at: At, text: impl Fn(At) -> String) -> Vec<Line> {
        let (status, new) = (self.status(at), text(at));
        match self.partner(at).filter(|_| status == Status::Changed).map(text) {
            Some(old) if old != new => [wrapped(&old, Status::Removed), wrapped(&new, Status::Added)].concat(),
            _ => wrapped(&new, status),
        }
    }

    /// Adds the lines of what has no shape of its own.
    fn describe(&self, at: At, depth: usize, lines: &mut Vec<Line>) {
        let entry = self.entry(at);
        if matches!(
            entry.class,
            Class::Parameter | Class::Point | Class::Component | Class::Location | Class::Edge | Class::Connector
        ) {
            return;
        }
        if entry.noun == "conditional" {
            return self.children(at).for_each(|branch| self.describe(branch, depth, lines));
        }
        let indent = "  ".repeat(depth.min(10));
        let is_plain = matches!(entry.noun, "equation" | "update");
        let head = |at: At| {
            if is_plain { self.outline(at).title(at.id).trim_start().into() } else { self.outline(at).head(at.id) }
        };
        lines.extend(self.versions(at, |at| format!("{indent}{}", head(at))));
        if entry.class != Class::Function {
            lines.extend(self.indented_property_lines(at, &format!("{indent}  "), false));
            self.children(at).for_each(|child| ir::deep(|| self.describe(child, depth + 1, lines)));
        }
    }

    fn property_lines(&self, at: At, shows_priority: bool) -> Vec<Line> {
        self.indented_property_lines(at, "", shows_priority)
    }

    /// The properties that are not part of the title, each before and after if it has changed.
    fn indented_property_lines(&self, at: At, indent: &str, shows_priority: bool) -> Vec<Line> {
        let outline = self.outline(at);
        let has_changed = |key: &Key| self.differences(at).iter().any(|difference| difference.name == key.name);
        let old = self.partner(at).map(|old| (self.outline(old), old.id));
        let old_lines = |key: &Key| {
            let text = old.and_then(|(outline, id)| caption(key, outline.value(outline.property(id, key)?), indent));
            wrapped(&text.unwrap_or_default(), Status::Removed)
        };
        let mut lines = Vec::new();
        for property in outline.properties(at.id) {
            let text = caption(property.key, outline.value(property), indent).unwrap_or_default();
            let is_drawn =
                property.key == keys::FINAL || (property.key == keys::INITIAL && outline.value(property) == "true");
            if has_changed(property.key) {
                lines.extend([old_lines(property.key), wrapped(&text, Status::Added)].concat());
            } else if !is_drawn && (shows_priority || property.key != keys::PRIORITY) {
                lines.extend(wrapped(&text, if self.is_alone(at) { self.status(at) } else { Status::Same }));
            }
        }
        let old_keys = old.into_iter().flat_map(|(outline, id)| outline.properties(id)).map(|property| property.key);
        lines.extend(old_keys.filter(|key| outline.property(at.id, key).is_none()).flat_map(old_lines));
        lines
    }

    fn referent(&self, at: At, key: &Key) -> Option<At> {
        let outline = self.outline(at);
        Some(self.follow(at, outline.references(outline.property(at.id, key)?).next()?))
    }

    /// The links of an automaton. Its first nodes are the starts, so that they come out on top.
    fn transitions(&self, automaton: At, nodes: &mut Nodes) -> Vec<Link> {
        let of_class = |at: At, class| self.children(at).filter(move |&child| self.entry(child).class == class);
        let points = |state: At, noun| self.points(state).filter(move |&point| self.entry(point).noun == noun);
        let locations: Vec<At> = of_class(automaton, Class::Location).collect();
        let mut links = self.starts(automaton, &locations, nodes);
        locations.iter().for_each(|&location| _ = nodes.add(location, || ir::deep(|| self.shape(location))));
        let holder = Some(self.parent(automaton)).filter(|_| self.entry(automaton).noun == "region");
        let entries = holder.into_iter().flat_map(|state| points(state, "entry point"));
        let sources = locations.iter().flat_map(|&state| std::iter::once(state).chain(points(state, "exit point")));
        for edge in sources.chain(entries).flat_map(|source| of_class(source, Class::Edge)) {
            // An edge that has another end now is shown where it was, too.
            let has_moved =
                self.differences(edge).iter().any(|difference| ["source", "target"].contains(&difference.name));
            let before =
                self.partner(edge).filter(|_| has_moved).and_then(|old| self.transition(old, automaton, nodes));
            links.extend(before.map(|link| Link {
                status: Status::Removed,
                lines: wrapped("old course", Status::Removed),
                ..link
            }));
            links.extend(self.transition(edge, automaton, nodes));
        }
        links
    }

    fn starts(&self, automaton: At, locations: &[At], nodes: &mut Nodes) -> Vec<Link> {
        let now = self.referent(automaton, keys::INITIAL_STATE);
        let before = self
            .partner(automaton)
            .and_then(|old| self.referent(old, keys::INITIAL_STATE))
            .filter(|&it| Some(it) != now);
        let status = if before.is_some() { Status::Added } else { Status::Same };
        let marked = locations.iter().filter(|&&at| self.outline(at).property(at.id, keys::INITIAL).is_some());
        let starts =
            now.into_iter().chain(marked.copied()).map(|at| (at, status)).chain(before.map(|at| (at, Status::Removed)));
        let link = |(location, status): (At, Status)| {
            nodes.shapes.push(Shape { form: Form::Start, status, ..Shape::default() });
            let ends = [nodes.shapes.len() - 1, nodes.add(location, || ir::deep(|| self.shape(location)))];
            Link { ends, status, has_arrow: true, ..Link::default() }
        };
        starts.map(link).collect()
    }

    /// `None` if the edge leads from an entry point into another region.
    fn transition(&self, edge: At, automaton: At, nodes: &mut Nodes) -> Option<Link> {
        let (source, target) = (self.parent(edge), self.referent(edge, keys::TARGET)?);
        let is_outer = |at: At| self.entry(at).class == Class::Point && self.parent(at) == self.parent(automaton);
        let state_of = |at: At| if self.entry(at).class == Class::Point { self.parent(at) } else { at };
        if !is_outer(target) && self.parent(state_of(target)) != automaton {
            return None;
        }
        let socket = |point: At| {
            let form = if self.entry(point).noun == "entry point" { Form::EntryPoint } else { Form::ExitPoint };
            (form, self.outline(point).name(point.id).to_owned())
        };
        let ends = [source, target].map(|end| match is_outer(end) {
            true => nodes.add(end, || self.inner_socket(end, socket(end).0)),
            false => nodes.add(state_of(end), || self.shape(state_of(end))),
        });
        let sockets = [source, target].map(|end| (state_of(end) != end && !is_outer(end)).then(|| socket(end)));
        let mut lines = self.property_lines(edge, self.has_rivals(edge));
        if lines.iter().all(|line| line.status == Status::Same) && self.status(edge) != Status::Same {
            let what =
                self.differences(edge).first().map_or(self.entry(edge).noun.into(), |it| format!("new {}", it.name));
            lines.extend(wrapped(&what, self.status(edge)));
        }
        Some(Link {
            ends,
            sockets,
            status: self.status(edge),
            lines: limited(lines),
            comment: self.comment(edge),
            has_arrow: true,
        })
    }

    fn inner_socket(&self, at: At, form: Form) -> Shape {
        let title = self.versions(at, |at| self.outline(at).name(at.id).into());
        Shape { form, title, status: self.status(at), comment: self.comment(at), ..Shape::default() }
    }

    fn connector(&self, at: At, nodes: &mut Nodes) -> Option<Link> {
        let (outline, status) = (self.outline(at), self.status(at));
        let property: &Property = outline.property(at.id, keys::ENDS)?;
        let marks = outline.marks(property);
        let middle = marks.iter().position(|mark| mark.kind == MarkKind::Separator)?;
        let mut link = Link { status, has_arrow: outline.slice(&marks[middle].text).contains('>'), ..Link::default() };
        let mut names = Vec::new();
        for (end, (first, last)) in [(1, middle), (middle + 1, marks.len() - 1)].into_iter().enumerate() {
            let MarkKind::Reference(id) = marks[first].kind else { return None };
            let holder = self.follow(at, id);
            if self.entry(holder).class == Class::Port {
                link.ends[end] = nodes.add(holder, || self.inner_socket(holder, Form::Port));
            } else {
                link.ends[end] = nodes.add(holder, || ir::deep(|| self.shape(holder)));
                link.sockets[end] = Some((Form::Port, String::new()));
                names.push(outline.slice(&(marks[first].text.start..marks[last].text.start)));
            }
        }
        let is_rewired = self.differences(at).iter().any(|difference| difference.name == keys::ENDS.name);
        let title = |at: At| self.outline(at).title(at.id).trim_start().to_owned();
        let own = if status == Status::Changed { Status::Same } else { status };
        link.lines =
            if is_rewired { self.versions(at, title) } else { names.iter().flat_map(|it| wrapped(it, own)).collect() };
        link.lines.extend(self.property_lines(at, false));
        Some(link)
    }
}

/// How a drawing shows a property, unless it is part of the title or has a symbol.
fn caption(key: &Key, value: &str, indent: &str) -> Option<String> {
    match key.style {
        Style::Flag => Some(format!("{indent}{}", key.name)),
        Style::Line(..) if key == keys::INITIAL_STATE => None,
        Style::Line(..) if value == "true" && matches!(key.name, "marked" | "initial") => {
            Some(format!("{indent}{}", key.name))
        }
        Style::Line(before, after) => Some(format!("{indent}{before}{}{after}", value.replace('\n', "\n  "))),
        Style::InTitle(_) | Style::Comment => None,
    }
}

/// Breaks at spaces where it can. Each line starts with the sign of its status.
fn wrapped(text: &str, status: Status) -> Vec<Line> {
    let mut lines = Vec::new();
    for mut rest in text.lines() {
        let mut lead = "";
        while let Some((most, _)) = rest.char_indices().nth(MOST_COLUMNS) {
            let end = rest[..most].rfind(' ').filter(|&space| space > most / 2).unwrap_or(most);
            lines.push(format!("{}{lead}{}", status.sign(), &rest[..end]));
            (rest, lead) = (rest[end..].trim_start(), "    ");
        }
        lines.push(format!("{}{lead}{rest}", status.sign()));
    }
    lines.into_iter().map(|text| Line { text, status }).collect()
}

fn limited(lines: Vec<Line>) -> Vec<Line> {
    let count = lines.len();
    let is_shown =
        |(at, line): &(usize, Line)| count <= MOST_LINES + 1 || *at < MOST_LINES || line.status != Status::Same;
    let mut shown: Vec<Line> =
        lines.into_iter().enumerate().filter(is_shown).map(|it| it.1).take(4 * MOST_LINES).collect();
    if shown.len() < count {
        shown.push(Line { text: format!("… {} more lines", count - shown.len()), status: Status::Same });
    }
    shown
}

/// In characters of a font with fixed width.
pub fn columns(lines: &[Line]) -> usize {
    lines.iter().map(|line| line.text.width()).max().unwrap_or(0)
}
