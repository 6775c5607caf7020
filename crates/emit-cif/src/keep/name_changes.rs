//! The names that come and go, and so can change what untouched text means.

use ir::{Header, Invariant, Item, Model, Symbol, VariableKind};
use rustc_hash::FxHashSet;
use source::Span;

use super::Shortcuts;

#[derive(Default)]
pub struct NameChanges<'a> {
    /// Items that are removed, renamed or moved, in the order of the text.
    pub lost: Vec<Item>,
    /// Items that are added, renamed or moved.
    pub gained: Vec<Item>,
    /// A type that is written with one of these may mean something else now. The IR has only the value of a range.
    pub words_in_types: FxHashSet<&'a str>,
}

impl<'a> NameChanges<'a> {
    pub fn between(before: &'a Model, after: &'a Model, shortcuts: Shortcuts) -> NameChanges<'a> {
        let mut changes = NameChanges::default();
        let stays = |item: Item| is_named_alike(before.header(item), after.header(item));
        if shortcuts == Shortcuts::Avoided || !has_same_items(before, after) {
            let (old, new) = (before.items_in(before.root), after.items_in(after.root));
            let (in_old, in_new): (FxHashSet<Item>, FxHashSet<Item>) =
                (old.iter().copied().collect(), new.iter().copied().collect());
            changes.lost = old.iter().copied().filter(|item| !in_new.contains(item) || !stays(*item)).collect();
            changes.lost.sort_by_key(|&item| before.header(item).span);
            changes.gained = new.iter().copied().filter(|item| !in_old.contains(item) || !stays(*item)).collect();
        }
        let lost = changes.lost.iter().filter(|&&item| can_occur_in_type(before, item));
        changes.words_in_types.extend(lost.map(|&item| before.name(item)));
        changes.words_in_types.extend(changes.gained.iter().map(|&item| after.name(item)));
        for (old, new) in before.components.values().zip(after.components.values()) {
            let known: FxHashSet<Symbol> = invariant_names(&old.invariants).collect();
            let arrived = invariant_names(&new.invariants).filter(|name| !known.contains(name));
            changes.words_in_types.extend(arrived.map(|name| &after[name]));
        }
        changes
    }

    pub fn loses_any_in(&self, before: &Model, span: Span) -> bool {
        let first = self.lost.partition_point(|&item| before.header(item).span < Span { end: span.start, ..span });
        self.lost.get(first).is_some_and(|&item| span.contains(before.header(item).span))
    }

    /// Whether every name means what it did.
    pub fn is_empty(&self) -> bool {
        self.lost.is_empty() && self.gained.is_empty() && !self.any()
    }

    /// Whether text that no pass touched needs a look.
    pub fn any(&self) -> bool {
        !self.words_in_types.is_empty()
    }
}

fn is_named_alike(old: &Header, new: &Header) -> bool {
    old.name == new.name && old.owner == new.owner
}

/// Whether each item has the name, owner and members that it had. Going by the arenas is faster than by the tree.
fn has_same_items(before: &Model, after: &Model) -> bool {
    macro_rules! all_alike {
        ($arena:ident $(, $members:ident)*) => {
            before.$arena.values().zip(after.$arena.values()).all(|(old, new)| {
                is_named_alike(&old.header, &new.header) $(&& old.$members == new.$members)*
            })
        };
    }
    let mut components = before.components.values().zip(after.components.values());
    before.root == after.root
        && all_alike!(components, parameters, declarations, children)
        && components.all(|(old, new)| old.locations() == new.locations())
        && all_alike!(locations)
        && all_alike!(variables)
        && all_alike!(events)
        && all_alike!(functions, parameters, locals)
        && all_alike!(type_decls, kind)
        && all_alike!(literals)
}

fn invariant_names(invariants: &[Invariant]) -> impl Iterator<Item = Symbol> {
    invariants.iter().filter_map(|invariant| invariant.name)
}

fn can_occur_in_type(model: &Model, item: Item) -> bool {
    match item {
        Item::Variable(id) => matches!(model[id].kind, VariableKind::Constant(_)),
        Item::Component(_) | Item::Type(_) | Item::Literal(_) => true,
        _ => false,
    }
}

/// Whether `before` has a node for `item`.
pub fn is_old(before: &Model, item: Item) -> bool {
    let (index, count) = match item {
        Item::Component(id) => (id.into_raw(), before.components.len()),
        Item::Location(id) => (id.into_raw(), before.locations.len()),
        Item::Variable(id) => (id.into_raw(), before.variables.len()),
        Item::Event(id) => (id.into_raw(), before.events.len()),
        Item::Function(id) => (id.into_raw(), before.functions.len()),
        Item::Type(id) => (id.into_raw(), before.type_decls.len()),
        Item::Literal(id) => (id.into_raw(), before.literals.len()),
        Item::Port(_) | Item::Message(_) => return false,
    };
    (index.into_u32() as usize) < count
}
