//! What each name means in each component and function.

use ir::{Item, Symbol};
use rustc_hash::FxHashMap;

use super::names::Named;

/// A table per scope, since a body mostly uses its own names, and those then lie together in memory.
#[derive(Default)]
pub(super) struct Scopes {
    tables: FxHashMap<Item, FxHashMap<Symbol, Named>>,
    count: usize,
}

impl Scopes {
    pub fn reserve(&mut self, scope: Item, count: usize) {
        self.tables.entry(scope).or_default().reserve(count);
    }

    /// Gives `name` its meaning unless it has one, and returns the one that holds.
    pub fn bind(&mut self, scope: Item, name: Symbol, meaning: Named) -> Named {
        self.count += 1;
        *self.tables.entry(scope).or_default().entry(name).or_insert(meaning)
    }

    #[inline]
    pub fn get(&self, scope: Item, name: Symbol) -> Option<Named> {
        self.tables.get(&scope)?.get(&name).copied()
    }

    pub fn names_in(&self, scope: Item) -> impl Iterator<Item = Symbol> {
        self.tables.get(&scope).into_iter().flat_map(|table| table.keys().copied())
    }

    /// What `name` means in any scope.
    pub fn namesakes(&self, name: Symbol) -> impl Iterator<Item = Named> {
        self.tables.values().filter_map(move |table| table.get(&name).copied())
    }

    pub fn count(&self) -> usize {
        self.count
    }
}
