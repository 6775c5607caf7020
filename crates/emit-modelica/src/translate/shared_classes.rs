//! A package in which equal classes stand once.

use rustc_hash::FxHashMap;

use super::names::Scope;
use crate::tree::{Definition, Name, Package};

pub struct SharedClasses {
    pub package: Package,
    pub scope: Scope,
    /// The full name of each class, by the name that it asked for and its content.
    known: FxHashMap<(String, Definition), Name>,
}

impl SharedClasses {
    pub fn new(package: Package, scope: Scope) -> SharedClasses {
        SharedClasses { package, scope, known: FxHashMap::default() }
    }

    /// The full name of the class. It is added, unless an equal one has asked for the same name.
    pub fn add(&mut self, wanted: &str, definition: impl Into<Definition>) -> Name {
        let key = (wanted.to_owned(), definition.into());
        if let Some(name) = self.known.get(&key) {
            return name.clone();
        }
        let name = self.scope.claim(wanted);
        let full_name = self.define(name, &key.1);
        self.known.insert(key, full_name.clone());
        full_name
    }

    /// Adds a class under a name that has been claimed in [`SharedClasses::scope`], and returns its full name.
    pub fn define(&mut self, name: String, definition: &Definition) -> Name {
        let full_name = self.full_name(&name);
        self.package.members.push(crate::tree::Member::class(name, definition));
        full_name
    }

    pub fn full_name(&self, name: &str) -> Name {
        format!("{}.{name}", self.package.name).into()
    }
}
