//! Which entry of a scope became which.

use std::mem::{Discriminant, discriminant};

use ir::{ComponentKind, Item, Model};
use rustc_hash::FxHashMap;
use source::Span;

use super::{Unfit, ensure};
use crate::entry::{Entry, entries};

#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub old: Entry<'a>,
    /// `None` if it is gone.
    pub new: Option<Entry<'a>>,
}

pub struct Pairing<'a> {
    /// Each old entry.
    pub pairs: Vec<Pair<'a>>,
    /// Each new entry, with the position of its pair unless it is added.
    pub new: Vec<(Entry<'a>, Option<usize>)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Item(Item),
    Statement(Discriminant<Entry<'a>>, Span),
}

fn identity<'a>(entry: Entry<'a>, model: &Model) -> Identity<'a> {
    match entry {
        Entry::Item(item) => Identity::Item(item),
        Entry::Alphabet(_) | Entry::Monitors(_) => Identity::Statement(discriminant(&entry), Span::NONE),
        _ => Identity::Statement(discriminant(&entry), entry.span(model)),
    }
}

impl<'a> Pairing<'a> {
    /// Fails if entries whose order has a meaning have changed places.
    pub fn of(before: &'a Model, after: &'a Model, scope: Item) -> Result<Pairing<'a>, Unfit> {
        let pairs = entries(before, scope).into_iter().map(|old| Pair { old, new: None }).collect();
        let new = entries(after, scope).into_iter().map(|entry| (entry, None)).collect();
        let mut pairing = Pairing { pairs, new };
        pairing.join_alike(before, after);
        if pairing.added().next().is_some() {
            pairing.join_leftovers(|entry| matches!(entry, Entry::Initial(_)));
            pairing.join_leftovers(|entry| matches!(entry, Entry::Marked(_)));
        }
        let is_ordered =
            |entry: &Entry| matches!(entry, Entry::Edge(_) | Entry::Io(_) | Entry::Item(Item::Location(_)));
        ensure(pairing.new.iter().filter(|(entry, _)| is_ordered(entry)).filter_map(|&(_, old)| old).is_sorted())?;
        Ok(pairing)
    }

    pub fn added(&self) -> impl Iterator<Item = usize> {
        (0..self.new.len()).filter(|&new| self.new[new].1.is_none())
    }

    fn join(&mut self, old: usize, new: usize) {
        self.pairs[old].new = Some(self.new[new].0);
        self.new[new].1 = Some(old);
    }

    fn join_alike(&mut self, before: &Model, after: &Model) {
        let (mut old, mut new) = (0..self.pairs.len(), 0..self.new.len());
        let alike =
            |it: &Self, old: usize, new: usize| identity(it.pairs[old].old, before) == identity(it.new[new].0, after);
        while !old.is_empty() && !new.is_empty() && alike(self, old.start, new.start) {
            self.join(old.start, new.start);
            (old.start, new.start) = (old.start + 1, new.start + 1);
        }
        while !old.is_empty() && !new.is_empty() && alike(self, old.end - 1, new.end - 1) {
            (old.end, new.end) = (old.end - 1, new.end - 1);
            self.join(old.end, new.end);
        }
        if new.is_empty() {
            return;
        }
        let mut waiting: FxHashMap<Identity, Vec<usize>> = FxHashMap::default();
        old.rev().for_each(|old| waiting.entry(identity(self.pairs[old].old, before)).or_default().push(old));
        for new in new {
            if let Some(old) = waiting.get_mut(&identity(self.new[new].0, after)).and_then(Vec::pop) {
                self.join(old, new);
            }
        }
    }

    /// A predicate has no span but that of its expression, which a pass may have replaced.
    fn join_leftovers(&mut self, is_of_kind: impl Fn(Entry) -> bool) {
        let is_left = |&old: &usize| self.pairs[old].new.is_none() && is_of_kind(self.pairs[old].old);
        let old: Vec<usize> = (0..self.pairs.len()).filter(is_left).collect();
        let new: Vec<usize> = self.added().filter(|&new| is_of_kind(self.new[new].0)).collect();
        if old.len() == new.len() {
            old.into_iter().zip(new).for_each(|(old, new)| self.join(old, new));
        }
    }
}

impl Pair<'_> {
    /// For a component or location with a body, this is about the head alone.
    pub fn is_unchanged(self, before: &Model, after: &Model) -> bool {
        self.new == Some(self.old)
            && match self.old {
                Entry::Item(item) => is_same_item(before, after, item),
                _ => true,
            }
    }
}

fn is_same_item(before: &Model, after: &Model, item: Item) -> bool {
    let all_same = |items: &[Item]| items.iter().all(|&member| is_same_item(before, after, member));
    match item {
        Item::Variable(id) => before[id] == after[id],
        Item::Event(id) => before[id] == after[id],
        Item::Type(id) => before[id] == after[id] && all_same(&before.members(item)),
        Item::Function(id) => before[id] == after[id] && all_same(&before.members(item)),
        Item::Component(id) => {
            let (old, new) = (&before[id], &after[id]);
            let same_kind = match (&old.kind, &new.kind) {
                (ComponentKind::Automaton(old), ComponentKind::Automaton(new)) => old.supervisory == new.supervisory,
                (old, new) => old == new,
            };
            let same_parameters =
                old.parameters == new.parameters && all_same(old.parameters.as_deref().unwrap_or_default());
            same_kind && same_parameters && old.header == new.header
        }
        _ => before.header(item) == after.header(item),
    }
}
