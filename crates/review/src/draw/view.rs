//! One outline, or two laid over each other: the new one, with what was removed put back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compare::{Comparison, Difference, NEW, OLD};
use crate::outline::{Class, Entry, EntryId, Outline};

/// An entry of the new outline, or of the old one if it has no partner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct At {
    pub side: usize,
    pub id: EntryId,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Same,
    Added,
    Removed,
    Changed,
}

pub struct View<'a> {
    outlines: [&'a Outline; 2],
    partners: Option<&'a [Vec<Option<EntryId>>; 2]>,
    differences: FxHashMap<EntryId, &'a [Difference]>,
    /// Top-level entries that the chosen configuration does not need.
    hidden: FxHashSet<EntryId>,
}

impl Status {
    pub fn sign(self) -> &'static str {
        match self {
            Status::Same => "",
            Status::Added => "+ ",
            Status::Removed => "− ",
            Status::Changed => "~ ",
        }
    }
}

impl<'a> View<'a> {
    pub fn of(outline: &'a Outline) -> View<'a> {
        let mut hidden: FxHashSet<EntryId> = outline.children(0).filter(|_| outline.focus > 0).collect();
        let mut needed = vec![outline.focus];
        while let Some(id) = needed.pop() {
            if hidden.remove(&id) {
                let properties = (id..outline[id].end).flat_map(|inner| outline.properties(inner));
                needed.extend(properties.flat_map(|property| outline.references(property)));
            }
        }
        View { outlines: [outline; 2], partners: None, differences: FxHashMap::default(), hidden }
    }

    pub fn of_changes(comparison: &'a Comparison) -> View<'a> {
        let differences = comparison.edits.iter().filter_map(|edit| Some((edit.entries[NEW]?, &edit.differences[..])));
        let (outlines, partners) = (comparison.outlines, Some(&comparison.partners));
        View { outlines, partners, differences: differences.collect(), hidden: FxHashSet::default() }
    }

    pub fn shows(&self, at: At) -> bool {
        !self.hidden.contains(&at.id)
    }

    pub fn outline(&self, at: At) -> &'a Outline {
        self.outlines[at.side]
    }

    pub fn entry(&self, at: At) -> &'a Entry {
        &self.outline(at)[at.id]
    }

    /// The same entry in the other outline.
    pub fn partner(&self, at: At) -> Option<At> {
        Some(At { side: 1 - at.side, id: self.partners?[at.side][at.id as usize]? })
    }

    pub fn is_alone(&self, at: At) -> bool {
        self.partners.is_some() && self.partner(at).is_none()
    }

    /// Where the entry `id` of the outline of `from` is shown.
    pub fn follow(&self, from: At, id: EntryId) -> At {
        let at = At { id, ..from };
        self.partner(at).filter(|_| at.side == OLD).unwrap_or(at)
    }

    pub fn parent(&self, at: At) -> At {
        self.follow(at, self.entry(at).parent)
    }

    pub fn ancestry(&self, at: At) -> impl Iterator<Item = At> + '_ {
        std::iter::successors(Some(at), |&at| (at.id > 0).then(|| self.parent(at)))
    }

    pub fn children(&self, at: At) -> impl Iterator<Item = At> + '_ {
        let of = |at: At| self.outline(at).children(at.id).map(move |id| At { id, ..at });
        of(at).chain(self.partner(at).into_iter().flat_map(of).filter(|&child| self.is_alone(child)))
    }

    /// The entry and exit points of a state. They come before its regions, which can be many.
    pub fn points(&self, state: At) -> impl Iterator<Item = At> + '_ {
        let of = |at: At| {
            let children = self.outline(at).children(at.id).map(move |id| At { id, ..at });
            let early = children.take_while(|&child| self.entry(child).class != Class::Component);
            early.filter(|&child| self.entry(child).class == Class::Point)
        };
        of(state).chain(self.partner(state).into_iter().flat_map(of).filter(|&point| self.is_alone(point)))
    }

    pub fn differences(&self, at: At) -> &'a [Difference] {
        self.differences.get(&at.id).filter(|_| at.side == NEW).copied().unwrap_or_default()
    }

    pub fn status(&self, at: At) -> Status {
        match (self.is_alone(at), at.side) {
            (true, OLD) => Status::Removed,
            (true, _) => Status::Added,
            _ if self.differences(at).is_empty() => Status::Same,
            _ => Status::Changed,
        }
    }
}
