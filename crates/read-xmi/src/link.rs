//! References between elements: by id, by path and by href.

use crate::reader::Reader;
use crate::xml::Node;

/// What a reference leads to.
#[derive(Clone, Copy)]
pub enum Link<'d> {
    Element(Node<'d>),
    /// A built-in data type, by its name.
    Predefined(&'d str),
    /// An address in another file, which is never opened.
    External(&'d str),
    /// An id or path that no element of this file has.
    Dangling(&'d str),
}

impl<'d> Node<'d> {
    pub fn links(self, feature: &'d str) -> impl Iterator<Item = Link<'d>> {
        let written = self.attribute(feature);
        // In `dataType="types:PrimitiveDataType other.muml#id"` the first word is a class and no address.
        let has_classes = written.is_some_and(|text| text.contains('#'));
        let is_address = move |word: &&str| !has_classes || word.contains(['#', '/']) || !word.contains(':');
        let words = written.unwrap_or("").split_ascii_whitespace().filter(is_address);
        let hrefs = written.is_none().then(|| self.hrefs(feature)).into_iter().flatten();
        words.chain(hrefs).map(move |address| self.resolve(address))
    }

    /// The element that a reference names, without any complaint if there is none.
    pub fn peek(self, feature: &'d str) -> Option<Node<'d>> {
        self.peek_all(feature).next()
    }

    pub fn peek_all(self, feature: &'d str) -> impl Iterator<Item = Node<'d>> {
        self.links(feature).filter_map(|link| if let Link::Element(node) = link { Some(node) } else { None })
    }

    fn resolve(self, address: &'d str) -> Link<'d> {
        let document = self.document();
        let (file, fragment) = address.split_once('#').unwrap_or(("", address));
        if file.ends_with("predefined.mumltypes") {
            return Link::Predefined(fragment);
        }
        // Ids are unique across files, so one that is found here is meant even if a file is named.
        let found = match fragment.strip_prefix('/') {
            Some(path) if file.is_empty() => follow(document.root(), path),
            _ => document.by_id(fragment),
        };
        match found {
            Some(node) => Link::Element(node),
            None if file.is_empty() => Link::Dangling(address),
            None => Link::External(address),
        }
    }
}

/// Follows `/@categories.1/@modelElements.2`. A number before the first slash picks a root in an `XMI` wrapper.
fn follow<'d>(top: Node<'d>, path: &'d str) -> Option<Node<'d>> {
    let mut steps = path.split('/');
    let position = steps.next().filter(|text| !text.is_empty()).map_or(Some(0), |text| text.parse().ok())?;
    let root = if top.tag().ends_with("XMI") { top.all_children().nth(position)? } else { top };
    steps.try_fold(root, |node, step| {
        let (tag, position) = step.strip_prefix('@')?.split_once('.').unwrap_or((&step[1..], "0"));
        node.nth_child(tag, position.parse().ok()?)
    })
}

impl<'d> Reader<'d, '_> {
    /// `None` if the reference is not set, or after an error if it leads nowhere.
    pub fn target(&mut self, node: Node<'d>, feature: &'d str) -> Option<Node<'d>> {
        let link = node.links(feature).next()?;
        self.linked_element(node, feature, link)
    }

    /// Like [`Reader::target`], for a reference without which the element has no meaning.
    pub fn required_target(&mut self, node: Node<'d>, feature: &'d str) -> Option<Node<'d>> {
        if node.links(feature).next().is_none() {
            self.error(node, format!("`{feature}` is not set"), "complete or delete the element in the editor");
        }
        self.target(node, feature)
    }

    pub fn targets(&mut self, node: Node<'d>, feature: &'d str) -> Vec<Node<'d>> {
        node.links(feature).filter_map(|link| self.linked_element(node, feature, link)).collect()
    }

    pub fn linked_element(&mut self, node: Node<'d>, feature: &str, link: Link<'d>) -> Option<Node<'d>> {
        match link {
            Link::Element(target) if target.has_repeated_id() => self.error(
                node,
                format!("`{feature}` refers to an id that several elements have"),
                "a merge or a copy may have doubled an element",
            ),
            Link::Element(target) => return Some(target),
            Link::Predefined(name) => self.wrong_kind(node, feature, &format!("an element, not the type `{name}`")),
            Link::External(address) => self.error(
                node,
                format!("`{feature}` refers to `{address}`, which is in another file"),
                "only the built-in types are known outside the file; move the element into it",
            ),
            Link::Dangling(address) => self.error(
                node,
                format!("`{feature}` refers to `{address}`, which is not in the file"),
                "the element may have been deleted, or lost in a merge",
            ),
        }
        None
    }

    pub fn wrong_kind(&mut self, node: Node<'d>, feature: &str, expected: &str) {
        self.error(node, format!("`{feature}` must refer to {expected}"), "set the reference anew in the editor");
    }
}
