//! Elements whose references are names until the file is written.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

pub type Path = Vec<String>;

#[derive(Clone)]
pub struct Element {
    pub tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    references: Vec<Reference>,
    pub children: Vec<Element>,
}

/// A name, to be looked up in a name space from `scope` outward.
#[derive(Clone)]
pub struct Reference {
    pub feature: &'static str,
    pub space: &'static str,
    pub scope: Path,
    pub name: Path,
    pub is_optional: bool,
}

/// The id of each declared name.
#[derive(Default)]
pub struct Ids {
    by_name: HashMap<(&'static str, Path), String>,
    taken: HashSet<String>,
}

impl Ids {
    pub fn declare(&mut self, space: &'static str, path: &[String]) -> String {
        let plain = |c: char| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' };
        let mut id: String = path.join(".").chars().map(plain).collect();
        while !self.taken.insert(id.clone()) {
            id.push('_');
        }
        self.alias(space, path, &id);
        id
    }

    pub fn alias(&mut self, space: &'static str, path: &[String], id: &str) {
        self.by_name.entry((space, path.to_vec())).or_insert_with(|| id.into());
    }

    fn find(&self, reference: &Reference) -> Option<&String> {
        let from = |depth| self.by_name.get(&(reference.space, [&reference.scope[..depth], &reference.name].concat()));
        let id = (0..=reference.scope.len()).rev().find_map(from);
        let (name, scope) = (&reference.name, &reference.scope);
        assert!(id.is_some() || reference.is_optional, "no {} {name:?} is visible in {scope:?}", reference.space);
        id
    }
}

impl Element {
    pub fn new(tag: &'static str) -> Element {
        Element { tag, attributes: Vec::new(), references: Vec::new(), children: Vec::new() }
    }

    pub fn of(class: &str) -> Element {
        Element::new("").set("xsi:type", class)
    }

    pub fn tagged(self, tag: &'static str) -> Element {
        Element { tag, ..self }
    }

    pub fn set(mut self, name: &'static str, value: impl ToString) -> Element {
        self.attributes.retain(|(other, _)| *other != name);
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(other, _)| *other == name).map(|(_, value)| value.as_str())
    }

    /// The name of a transition's source.
    pub fn source(&self) -> Option<Path> {
        self.references.iter().find(|reference| reference.feature == "source").map(|source| source.name.clone())
    }

    pub fn refer(mut self, references: impl IntoIterator<Item = Reference>) -> Element {
        self.references.extend(references);
        self
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Element>) -> Element {
        self.children.extend(children);
        self
    }

    pub fn child(self, tag: &'static str, child: Element) -> Element {
        self.with([child.tagged(tag)])
    }

    /// For a place where the class is implied.
    pub fn untyped(mut self) -> Element {
        self.attributes.retain(|(name, _)| *name != "xsi:type");
        self
    }

    pub fn write(&self, ids: &Ids, depth: usize, out: &mut String) {
        let mut attributes = self.attributes.clone();
        for (feature, id) in self.references.iter().filter_map(|it| Some((it.feature, ids.find(it)?))) {
            match attributes.iter_mut().find(|(name, _)| *name == feature) {
                Some((_, list)) => write!(list, " {id}").unwrap(),
                None => attributes.push((feature, id.clone())),
            }
        }
        let indent = "  ".repeat(depth.min(40));
        write!(out, "{indent}<{}", self.tag).unwrap();
        for (name, value) in attributes {
            let value = value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;").replace('\n', "&#xA;");
            write!(out, " {name}=\"{value}\"").unwrap();
        }
        if self.children.is_empty() {
            return out.push_str("/>\n");
        }
        out.push_str(">\n");
        self.children.iter().for_each(|child| child.write(ids, depth + 1, out));
        writeln!(out, "{indent}</{}>", self.tag).unwrap();
    }
}
