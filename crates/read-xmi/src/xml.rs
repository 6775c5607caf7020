//! The elements of an XMI file, as a flat tree of offsets into its text.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use indexmap::IndexMap;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use source::{Diagnostic, FileId, Span};

/// Twice what the longest chain of operands needs.
const MAX_DEPTH: usize = 200_000;

/// Offsets into the text or, past its end, into the decoded values.
#[derive(Clone, Copy, Default)]
struct Piece(u32, u32);

struct Element {
    tag: Piece,
    class: Piece,
    attributes: std::ops::Range<u32>,
    start_tag: Piece,
    end: u32,
    parent: u32,
    /// The index after the last descendant.
    subtree_end: u32,
    is_link: bool,
}

pub struct Document<'t> {
    file: FileId,
    text: &'t str,
    decoded: String,
    elements: Vec<Element>,
    attributes: Vec<(Piece, Piece)>,
    /// In file order, since most references lead to an element nearby.
    ids: IndexMap<&'t str, u32, FxBuildHasher>,
    /// The elements whose id an earlier one has.
    with_repeated_id: FxHashSet<u32>,
    /// The prefixes of the XMI and XML Schema namespaces, which mark `id` and `type`.
    reserved_prefixes: Vec<&'t str>,
    /// Each element by its parent, its tag and its position among those with that tag. Empty in a file without paths.
    by_position: FxHashMap<(u32, &'t str, u32), u32>,
}

/// An element. Nodes are equal if they are the same element, and are ordered as in the file.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    document: &'d Document<'d>,
    index: u32,
}

impl<'t> Document<'t> {
    pub fn parse(file: FileId, text: &'t str) -> Result<Document<'t>, Diagnostic> {
        let mut document = Document {
            file,
            text,
            decoded: String::new(),
            elements: Vec::new(),
            attributes: Vec::new(),
            ids: IndexMap::default(),
            with_repeated_id: FxHashSet::default(),
            reserved_prefixes: vec!["xmi", "xsi"],
            by_position: FxHashMap::default(),
        };
        document.reserve();
        document.read_elements()?;
        if text.contains("/@") {
            document.index_positions();
        }
        Ok(document)
    }

    /// Growing would copy. The counts are estimates, so it does not matter if there is no room for them.
    fn reserve(&mut self) {
        let count = |mark: u8| memchr::memchr_iter(mark, self.text.as_bytes()).count();
        _ = self.elements.try_reserve_exact(count(b'<'));
        _ = self.attributes.try_reserve_exact(count(b'='));
        _ = self.ids.try_reserve(memchr::memmem::find_iter(self.text.as_bytes(), b":id=").count());
    }

    fn index_positions(&mut self) {
        let mut by_position = FxHashMap::with_capacity_and_hasher(self.elements.len(), Default::default());
        for parent in self.root().subtree() {
            let mut counts = FxHashMap::default();
            for child in parent.all_children() {
                let tag = self.piece(child.element().tag);
                let position = *counts.entry(tag).and_modify(|count| *count += 1).or_insert(0);
                by_position.insert((parent.index, tag, position), child.index);
            }
        }
        self.by_position = by_position;
    }

    fn read_elements(&mut self) -> Result<(), Diagnostic> {
        let mut reader = quick_xml::Reader::from_str(self.text);
        let mut open = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| self.malformed(reader.error_position() as usize, error))?;
            let end = reader.buffer_position() as u32;
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    self.open(tag, Piece(start as u32, end), &mut open)?;
                    if matches!(event, Event::Empty(_)) {
                        self.close(end, &mut open);
                    }
                }
                Event::End(_) => self.close(end, &mut open),
                Event::DocType(_) if self.text[start..end as usize].contains("<!ENTITY") => {
                    let error = self.error(start, "the file declares XML entities, which are never expanded");
                    return Err(error.with_hint("remove the `<!DOCTYPE>` and write the values out"));
                }
                Event::Eof => return self.check_end(&open),
                _ => {}
            }
        }
    }

    fn check_end(&self, open: &[u32]) -> Result<(), Diagnostic> {
        match open.last().map(|&index| self.node(index)) {
            Some(node) => Err(Diagnostic::error(node.span(), format!("the file ends inside `<{}>`", node.tag()))
                .with_hint("it may have been cut short while it was saved or copied")),
            None if self.elements.is_empty() => {
                Err(self.error(0, "the file holds no XML element").with_hint("a MechatronicUML model is an XMI file"))
            }
            None => Ok(()),
        }
    }

    fn open(&mut self, tag: &BytesStart, start_tag: Piece, open: &mut Vec<u32>) -> Result<(), Diagnostic> {
        let (start, index) = (start_tag.0 as usize, self.elements.len() as u32);
        if open.len() == MAX_DEPTH {
            return Err(self.error(start, format!("XML elements are nested more than {MAX_DEPTH} deep")));
        }
        if open.is_empty() && index > 0 {
            return Err(self.malformed(start, "a second root element follows the first"));
        }
        let name = self.piece_of(tag.name().as_ref());
        let first = self.attributes.len() as u32;
        self.read_attributes(self.piece(self.piece_of(tag)), tag.name().as_ref().len(), start)?;
        let attributes = first..self.attributes.len() as u32;
        let (class, parent) = (Piece::default(), open.last().copied().unwrap_or(0));
        let element =
            Element { tag: name, class, attributes, start_tag, end: 0, parent, subtree_end: 0, is_link: false };
        self.elements.push(element);
        self.note_reserved_attributes(index);
        open.push(index);
        Ok(())
    }

    fn close(&mut self, end: u32, open: &mut Vec<u32>) {
        let subtree_end = self.elements.len() as u32;
        if let Some(element) = open.pop().map(|index| &mut self.elements[index as usize]) {
            (element.end, element.subtree_end) = (end, subtree_end);
        }
    }

    fn read_attributes(&mut self, content: &'t str, name_length: usize, start: usize) -> Result<(), Diagnostic> {
        for attribute in Attributes::new(content, name_length).with_checks(false) {
            let attribute = attribute.map_err(|_| self.malformed(start, "an attribute is not `name=\"value\"`"))?;
            let (name, mut value) = (self.piece_of(attribute.key.as_ref()), self.piece_of(&attribute.value));
            if let Some(prefix) = self.piece(name).strip_prefix("xmlns:") {
                self.declare_prefix(prefix, self.piece(value));
            }
            if attribute.value.iter().fold(false, |found, &byte| found | (byte == b'&') | (byte < b' ')) {
                value = self.decode(value)?;
            }
            self.attributes.push((name, value));
        }
        Ok(())
    }

    fn declare_prefix(&mut self, prefix: &'t str, namespace: &str) {
        let is_reserved = namespace.ends_with("/XMLSchema-instance") || namespace.contains("omg.org/");
        if is_reserved && self.reserved_prefixes.len() < 16 && !self.reserved_prefixes.contains(&prefix) {
            self.reserved_prefixes.push(prefix);
        }
    }

    /// As XML prescribes, a line end or tab that is written out counts as a space.
    fn decode(&mut self, value: Piece) -> Result<Piece, Diagnostic> {
        let spaced = self.piece(value).replace("\r\n", " ").replace(['\r', '\n', '\t'], " ");
        let decoded = quick_xml::escape::unescape(&spaced).map_err(|_| {
            let error = self.error(value.0 as usize, "this value has an `&` that starts no predefined XML entity");
            error.with_hint("write `&amp;` for the character; other entities are never expanded")
        })?;
        let start = self.text.len() + self.decoded.len();
        self.decoded.push_str(&decoded);
        Ok(Piece(start as u32, (start + decoded.len()) as u32))
    }

    fn note_reserved_attributes(&mut self, index: u32) {
        for at in self.elements[index as usize].attributes.clone() {
            let (name, value) = self.attributes[at as usize];
            let name = self.piece(name);
            let is_reserved = |local: &str| {
                let prefix = name.strip_suffix(local);
                prefix.is_some_and(|prefix| self.reserved_prefixes.contains(&prefix))
            };
            if is_reserved(":id") {
                let earlier = self.ids.insert(self.piece(value), index);
                self.with_repeated_id.extend(earlier.map(|_| index));
            } else if is_reserved(":type") {
                let prefix = self.piece(value).find(':').map_or(0, |colon| colon as u32 + 1);
                self.elements[index as usize].class = Piece(value.0 + prefix, value.1);
            } else if name == "href" || is_reserved(":idref") {
                self.attributes.swap(self.elements[index as usize].attributes.start as usize, at as usize);
                self.elements[index as usize].is_link = true;
            }
        }
    }

    /// `bytes` is a part of the text, as everything is that the parser hands out.
    fn piece_of(&self, bytes: &[u8]) -> Piece {
        let start = bytes.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        Piece(start as u32, start.wrapping_add(bytes.len()) as u32)
    }

    fn piece(&self, Piece(start, end): Piece) -> &'t str {
        self.text.get(start as usize..end as usize).unwrap_or("")
    }

    fn value(&self, piece: Piece) -> &str {
        match (piece.0 as usize).checked_sub(self.text.len()) {
            Some(start) => &self.decoded[start..piece.1 as usize - self.text.len()],
            None => self.piece(piece),
        }
    }

    fn error(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Span::new(self.file, at..at), message)
    }

    fn malformed(&self, at: usize, reason: impl std::fmt::Display) -> Diagnostic {
        let reason = reason.to_string();
        let reason = reason.trim_start_matches("ill-formed document: ").trim_start_matches("syntax error: ");
        self.error(at, format!("the XML is not well-formed: {reason}"))
    }

    fn node(&self, index: u32) -> Node<'_> {
        Node { document: self, index }
    }

    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    pub fn by_id(&self, id: &str) -> Option<Node<'_>> {
        self.ids.get(id).map(|&index| self.node(index))
    }
}

impl<'d> Node<'d> {
    fn element(self) -> &'d Element {
        &self.document.elements[self.index as usize]
    }

    pub fn document(self) -> &'d Document<'d> {
        self.document
    }

    pub fn tag(self) -> &'d str {
        self.document.piece(self.element().tag)
    }

    /// Without its prefix. Empty if the element has just the class that its tag implies.
    pub fn class(self) -> &'d str {
        self.document.piece(self.element().class)
    }

    pub fn attribute(self, name: &str) -> Option<&'d str> {
        let range = &self.element().attributes;
        let attributes = &self.document.attributes[range.start as usize..range.end as usize];
        let found = attributes.iter().find(|(key, _)| self.is(*key, name))?;
        Some(self.document.value(found.1))
    }

    fn is(self, piece: Piece, text: &str) -> bool {
        (piece.1 - piece.0) as usize == text.len() && self.document.piece(piece) == text
    }

    /// An attribute that holds more than white space.
    pub fn text(self, name: &str) -> Option<&'d str> {
        self.attribute(name).map(str::trim).filter(|text| !text.is_empty())
    }

    pub fn name(self) -> &'d str {
        self.text("name").unwrap_or("")
    }

    pub fn has_repeated_id(self) -> bool {
        self.document.with_repeated_id.contains(&self.index)
    }

    /// The start tag.
    pub fn span(self) -> Span {
        let Piece(start, end) = self.element().start_tag;
        Span { file: self.document.file, start, end }
    }

    pub fn extent(self) -> Span {
        Span { end: self.element().end, ..self.span() }
    }

    pub fn parent(self) -> Option<Node<'d>> {
        (self.index > 0).then(|| self.document.node(self.element().parent))
    }

    /// This element, its parent, and so on.
    pub fn ancestry(self) -> impl Iterator<Item = Node<'d>> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// This element and all below it.
    pub fn subtree(self) -> impl ExactSizeIterator<Item = Node<'d>> {
        (self.index..self.element().subtree_end).map(move |index| self.document.node(index))
    }

    pub fn contains(self, other: Node) -> bool {
        (self.index..self.element().subtree_end).contains(&other.index)
    }

    pub fn all_children(self) -> impl Iterator<Item = Node<'d>> {
        let inside = move |index: u32| (index < self.element().subtree_end).then(|| self.document.node(index));
        std::iter::successors(inside(self.index + 1), move |child| inside(child.element().subtree_end))
    }

    /// The contained objects with this tag.
    pub fn children(self, tag: &'d str) -> impl Iterator<Item = Node<'d>> {
        self.all_children().filter(move |child| self.is(child.element().tag, tag) && !child.element().is_link)
    }

    pub fn child(self, tag: &'d str) -> Option<Node<'d>> {
        self.children(tag).next()
    }

    /// The addresses in the children with this tag that are references and no objects.
    pub fn hrefs(self, tag: &'d str) -> impl Iterator<Item = &'d str> {
        let links = self.all_children().filter(move |child| child.element().is_link && child.tag() == tag);
        links.map(|link| link.document.value(link.document.attributes[link.element().attributes.start as usize].1))
    }

    /// One step of a path.
    pub fn nth_child(self, tag: &'d str, position: u32) -> Option<Node<'d>> {
        self.document.by_position.get(&(self.index, tag, position)).map(|&index| self.document.node(index))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Node<'_> {}

impl Ord for Node<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.index.cmp(&other.index)
    }
}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}
