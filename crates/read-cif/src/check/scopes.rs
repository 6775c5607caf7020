//! What each name means in each component and function.

use std::collections::hash_map::Entry;

use ir::{ArenaMap, ComponentId, Item, Symbol};
use rustc_hash::FxHashMap;

use super::names::Named;

type Table = FxHashMap<Symbol, Named>;

/// A table per scope, since a body mostly uses its own names, and those then lie together in memory.
#[derive(Clone, Default)]
pub(super) struct Scopes {
    of_components: ArenaMap<ComponentId, Table>,
    of_others: FxHashMap<Item, Table>,
    count: usize,
}

impl Scopes {
    pub fn reserve(&mut self, scope: Item, count: usize) {
        self.table_mut(scope).reserve(count);
    }

    /// Gives `name` its meaning, or returns the one that it has.
    #[inline(always)]
    pub fn bind(&mut self, scope: Item, name: Symbol, meaning: Named) -> Result<(), Named> {
        self.count += 1;
        match self.table_mut(scope).entry(name) {
            Entry::Occupied(first) => return Err(*first.get()),
            Entry::Vacant(place) => place.insert(meaning),
        };
        Ok(())
    }

    #[inline]
    pub fn get(&self, scope: Item, name: Symbol) -> Option<Named> {
        self.table(scope)?.get(&name).copied()
    }

    pub fn names_in(&self, scope: Item) -> impl Iterator<Item = Symbol> {
        self.table(scope).into_iter().flat_map(|table| table.keys().copied())
    }

    /// What `name` means in any scope.
    pub fn namesakes(&self, name: Symbol) -> impl Iterator<Item = Named> {
        self.of_components.values().chain(self.of_others.values()).filter_map(move |table| table.get(&name).copied())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    fn table(&self, scope: Item) -> Option<&Table> {
        if let Item::Component(id) = scope { self.of_components.get(id) } else { self.of_others.get(&scope) }
    }

    fn table_mut(&mut self, scope: Item) -> &mut Table {
        match scope {
            Item::Component(id) => self.of_components.entry(id).or_default(),
            _ => self.of_others.entry(scope).or_default(),
        }
    }
}
