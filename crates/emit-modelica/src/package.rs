//! A tree of Modelica classes, stored as one file or as a folder.

/// All names are plain identifiers, since they become file names, and differ by more than case.
#[derive(Clone, Debug, Default)]
pub struct Package {
    pub name: String,
    /// A quoted Modelica string.
    pub description: Option<String>,
    /// Imports and constants, not indented.
    pub elements: String,
    /// The names of the constants among the elements.
    pub constants: Vec<String>,
    pub members: Vec<Member>,
    /// What stands between the parentheses of `annotation`.
    pub annotation: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Member {
    /// The whole text of a class, not indented, through `end Name;` and a line end.
    Class {
        name: String,
        text: String,
    },
    Package(Package),
}

impl Member {
    /// Keeps a copy of the exact size, since the classes of a large model take most of the memory.
    pub fn class(name: &str, text: &str) -> Member {
        Member::Class { name: name.to_owned(), text: text.to_owned() }
    }

    pub fn name(&self) -> &str {
        match self {
            Member::Class { name, .. } | Member::Package(Package { name, .. }) => name,
        }
    }
}

/// Until the last target builds the tree.
impl From<Package> for crate::tree::Package {
    fn from(old: Package) -> Self {
        use crate::tree::{self, Definition, Element, Modifier};
        let description = old.description.unwrap_or_default().trim_matches('"').replace("\\\"", "\"");
        let (mut new, mut constants) = (tree::Package::new(old.name, &description), old.constants.iter());
        for line in old.elements.lines() {
            new.own.declare(match constants.next() {
                Some(name) => Element::definition(name, Definition::HandWritten(line.to_owned().leak())),
                None => Element::Import(None, line.trim_start_matches("import ").trim_end_matches(';').into()),
            });
        }
        new.own.annotation.extend(old.annotation.map(|text| Modifier::nested(&text, [])));
        for member in old.members {
            match member {
                Member::Class { name, text } => new.add(name, Definition::HandWritten(text.leak())),
                Member::Package(inner) => new.members.push(tree::Package::from(inner).into()),
            }
        }
        new
    }
}
