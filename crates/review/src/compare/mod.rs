//! Finds what differs between two outlines.
//!
//! Entries are paired in three rounds: by name, then those that were renamed, then those that have no name. A
//! reference counts as unchanged if it leads to the partner of what it led to, so a rename is one change.

mod fingerprint;
mod pairing;
mod similarity;

use rustc_hash::FxHashMap;

use crate::outline::{Class, EntryId, Outline, Property};
use pairing::Pairing;

pub const OLD: usize = 0;
pub const NEW: usize = 1;

/// Two outlines, and what changed from the first to the second.
pub struct Comparison<'a> {
    pub(crate) outlines: [&'a Outline; 2],
    /// By side and entry.
    pub(crate) partners: [Vec<Option<EntryId>>; 2],
    /// In the order of the new outline; removals follow the entry that held them.
    pub(crate) edits: Vec<Edit>,
}

/// What happened to one entry. What an added or removed entry holds has no edits of its own.
pub(crate) struct Edit {
    /// By side.
    pub entries: [Option<EntryId>; 2],
    pub differences: Vec<Difference>,
}

/// A property with its value on each side.
#[derive(Clone)]
pub(crate) struct Difference {
    pub name: &'static str,
    pub values: [Option<String>; 2],
}

impl<'a> Comparison<'a> {
    pub fn of(old: &'a Outline, new: &'a Outline) -> Comparison<'a> {
        let pairing = Pairing::of([old, new]);
        let mut edits = Vec::new();
        let mut removed = FxHashMap::<EntryId, Vec<Edit>>::default();
        for id in (0..old.entries.len() as EntryId).filter(|&id| pairing.partner(OLD, id).is_none()) {
            if let Some(holder) = pairing.partner(OLD, old[id].parent) {
                removed.entry(holder).or_default().push(Edit { entries: [Some(id), None], differences: Vec::new() });
            }
        }
        for id in 0..new.entries.len() as EntryId {
            match pairing.partner(NEW, id) {
                Some(partner) => {
                    let differences = pairing.differences([partner, id]);
                    edits.extend(
                        (!differences.is_empty()).then_some(Edit { entries: [Some(partner), Some(id)], differences }),
                    );
                    edits.extend(removed.remove(&id).into_iter().flatten());
                }
                None if pairing.partner(NEW, new[id].parent).is_some() => {
                    edits.push(Edit { entries: [None, Some(id)], differences: Vec::new() });
                }
                None => {}
            }
        }
        Comparison { outlines: [old, new], partners: pairing.partners, edits }
    }
}

impl Pairing<'_> {
    fn differences(&self, pair: [EntryId; 2]) -> Vec<Difference> {
        let [old, new] = self.outlines;
        let mut differences = Vec::new();
        let mut compare = |name, values: [&str; 2]| {
            differences.extend(
                (values[OLD] != values[NEW]).then(|| Difference { name, values: values.map(|it| Some(it.into())) }),
            );
        };
        compare("name", [old.name(pair[OLD]), new.name(pair[NEW])]);
        compare("kind", [old[pair[OLD]].noun, new[pair[NEW]].noun]);
        let parents = [old[pair[OLD]].parent, new[pair[NEW]].parent];
        if self.partner(OLD, parents[OLD]) != Some(parents[NEW]) {
            compare("source", [&old.qualified_name(parents[OLD]), &new.qualified_name(parents[NEW])]);
        }
        if self.own_prints[OLD][pair[OLD] as usize] != self.own_prints[NEW][pair[NEW] as usize] {
            let kept = new.properties(pair[NEW]).map(|it| [old.property(pair[OLD], it.key), Some(it)]);
            let dropped = old.properties(pair[OLD]).filter(|it| new.property(pair[NEW], it.key).is_none());
            differences.extend(kept.chain(dropped.map(|it| [Some(it), None])).filter_map(|it| self.difference(it)));
        }
        differences.extend(self.reordering(pair));
        differences
    }

    fn difference(&self, properties: [Option<&Property>; 2]) -> Option<Difference> {
        let prints = [OLD, NEW].map(|side| properties[side].map(|property| self.print(side, property)));
        let name = properties[OLD].or(properties[NEW]).filter(|_| prints[OLD] != prints[NEW])?.key.name;
        let mut values = [OLD, NEW].map(|side| properties[side].map(|it| self.outlines[side].value(it).to_owned()));
        if values[OLD] == values[NEW] {
            // The same words now mean something else.
            values = [OLD, NEW].map(|side| properties[side].map(|it| self.outlines[side].qualified_value(it)));
        }
        Some(Difference { name, values })
    }

    /// Parameters, and transitions of equal priority, that have swapped places.
    fn reordering(&self, pair: [EntryId; 2]) -> Option<Difference> {
        let new = self.outlines[NEW];
        let in_sequence = |side: usize| {
            let (outline, other) = (self.outlines[side], self.outlines[1 - side]);
            outline.children(pair[side]).filter_map(move |child| {
                let sequence = outline[child].sequence?;
                let partner = self.partner(side, child).filter(|&it| other[it].parent == pair[1 - side])?;
                (other[partner].sequence == Some(sequence)).then_some((child, partner))
            })
        };
        let rank = |id: EntryId| (new[id].class, new[id].sequence);
        let mut neighbours = in_sequence(NEW).zip(in_sequence(NEW).skip(1));
        neighbours.find(|(one, next)| rank(one.0) == rank(next.0) && one.1 > next.1)?;
        let list = |side: usize| {
            let outline = self.outlines[side];
            let label = |(id, _)| match outline[id].class {
                Class::Edge | Class::Statement => outline.head(id),
                _ => outline.name(id).to_owned(),
            };
            Some(in_sequence(side).map(label).collect::<Vec<_>>().join(", "))
        };
        Some(Difference { name: "order", values: [OLD, NEW].map(list) })
    }
}
