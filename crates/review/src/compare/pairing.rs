//! Decides which entry of the old outline is which of the new one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::fingerprint::{self, mix, of_text};
use super::similarity::{Candidate, equal_pairs, pair_up};
use super::{NEW, OLD};
use crate::outline::{Class, EntryId, Outline, Property, keys};

/// How much of its content and its uses an entry must keep to count as renamed, and a nameless one as changed.
const RENAMED_FROM: f64 = 0.6;
const CHANGED_FROM: f64 = 0.3;

type Pair = [EntryId; 2];

/// The entries of one kind that are left over under two paired parents, by side.
type Leftovers = [Vec<EntryId>; 2];

pub struct Pairing<'a> {
    pub outlines: [&'a Outline; 2],
    pub partners: [Vec<Option<EntryId>>; 2],
    /// By side and entry: the fingerprint of its properties.
    pub own_prints: [Vec<u64>; 2],
}

impl<'a> Pairing<'a> {
    pub fn of(outlines: [&'a Outline; 2]) -> Pairing<'a> {
        let partners = outlines.map(|outline| vec![None; outline.entries.len()]);
        let mut pairing = Pairing { outlines, partners, own_prints: Default::default() };
        let mut found = vec![[0, 0]];
        while !found.is_empty() {
            let leftovers = pairing.pair_by_name(found);
            found = pairing.renamed(&leftovers);
        }
        pairing.own_prints = [OLD, NEW].map(|side| pairing.fingerprints(side));
        pairing.pair_nameless();
        pairing
    }

    pub fn partner(&self, side: usize, id: EntryId) -> Option<EntryId> {
        self.partners[side][id as usize]
    }

    fn join(&mut self, [old, new]: Pair) {
        self.partners[OLD][old as usize] = Some(new);
        self.partners[NEW][new as usize] = Some(old);
    }

    /// A number that an entry shares with its partner.
    fn identity(&self, side: usize, id: EntryId) -> Option<u64> {
        let partner = self.partner(side, id)?;
        Some(1 + u64::from(if side == NEW { id } else { partner }))
    }

    /// Entries without a partner go by name, so that moving a declaration does not change its uses.
    pub fn print(&self, side: usize, property: &Property) -> u64 {
        let outline = self.outlines[side];
        fingerprint::of_property(outline, property, |id| {
            self.identity(side, id).unwrap_or_else(|| of_text(outline.name(id)))
        })
    }

    fn fingerprints(&self, side: usize) -> Vec<u64> {
        let outline = self.outlines[side];
        let print =
            |id| outline.properties(id).fold(0, |sum: u64, property| sum.wrapping_add(self.print(side, property)));
        (0..outline.entries.len() as EntryId).map(print).collect()
    }

    fn free_children(&self, side: usize, parent: EntryId, named: bool) -> impl Iterator<Item = EntryId> + '_ {
        let outline = self.outlines[side];
        outline
            .children(parent)
            .filter(move |&id| outline[id].class.is_named() == named && self.partner(side, id).is_none())
    }

    /// Pairs the children with equal keys. Most are still in their order, which needs no table.
    fn pair_equal<K: std::hash::Hash + Eq>(
        &mut self,
        parents: Pair,
        named: bool,
        key: impl Fn(usize, EntryId) -> K,
    ) -> Vec<Pair> {
        let children = |side: usize| self.free_children(side, parents[side], named);
        let in_order = children(OLD).zip(children(NEW)).take_while(|&(old, new)| key(OLD, old) == key(NEW, new));
        let mut pairs: Vec<Pair> = in_order.map(Into::into).collect();
        let key = &key;
        let rest = |side: usize| children(side).skip(pairs.len()).map(move |id| (key(side, id), id));
        let moved = equal_pairs(rest(OLD), rest(NEW));
        pairs.extend(moved);
        pairs.iter().for_each(|&pair| self.join(pair));
        pairs
    }

    fn leftovers(&self, parents: Pair, named: bool) -> impl Iterator<Item = Leftovers> + use<> {
        let mut groups = BTreeMap::<(Class, &str), Leftovers>::new();
        for side in [OLD, NEW] {
            for id in self.free_children(side, parents[side], named) {
                let entry = &self.outlines[side][id];
                groups.entry((entry.class, entry.noun)).or_default()[side].push(id);
            }
        }
        groups.into_values().filter(|group| group.iter().all(|side| !side.is_empty()))
    }

    /// Pairs `pending` and all namesakes below them.
    fn pair_by_name(&mut self, mut pending: Vec<Pair>) -> Vec<Leftovers> {
        let (outlines, mut leftovers) = (self.outlines, Vec::new());
        pending.iter().for_each(|&pair| self.join(pair));
        while let Some(parents) = pending.pop() {
            if [OLD, NEW].iter().all(|&side| self.free_children(side, parents[side], true).next().is_some()) {
                pending.extend(
                    self.pair_equal(parents, true, |side, id| (outlines[side][id].class, outlines[side].name(id))),
                );
                leftovers.extend(self.leftovers(parents, true));
            }
        }
        leftovers
    }

    fn renamed(&self, groups: &[Leftovers]) -> Vec<Pair> {
        if groups.is_empty() {
            return Vec::new();
        }
        let mut features =
            [OLD, NEW].map(|side| self.rename_features(side, groups.iter().flat_map(|group| &group[side])));
        let pair_group = |group: &Leftovers| {
            let candidates = [OLD, NEW].map(|side| {
                let candidate = |&id| Candidate { id, features: features[side].remove(&id).unwrap_or_default() };
                group[side].iter().map(candidate).collect()
            });
            pair_up(candidates, RENAMED_FROM)
        };
        groups.iter().flat_map(pair_group).collect()
    }

    /// What each entry holds and where it is used, blind to the names that may have changed.
    fn rename_features<'i>(&self, side: usize, ids: impl Iterator<Item = &'i EntryId>) -> FxHashMap<EntryId, Vec<u64>> {
        let outline = self.outlines[side];
        let blind = |property| fingerprint::of_property(outline, property, |id| self.identity(side, id).unwrap_or(0));
        let content = |&id: &EntryId| {
            let names =
                (id + 1..outline[id].end).map(|inner| mix(of_text(outline[inner].noun), of_text(outline.name(inner))));
            (id, (id..outline[id].end).flat_map(|inner| outline.properties(inner)).map(blind).chain(names).collect())
        };
        let mut features: FxHashMap<EntryId, Vec<u64>> = ids.map(content).collect();
        for user in 0..outline.entries.len() as EntryId {
            for property in outline.properties(user) {
                let mut usage = None;
                for (position, target) in outline.references(property).enumerate() {
                    let Some(found) = features.get_mut(&target) else { continue };
                    let holder = || outline.ancestry(user).find_map(|id| self.identity(side, id)).unwrap_or(0);
                    let usage = *usage.get_or_insert_with(|| mix(blind(property), holder()));
                    found.extend([usage, mix(usage, position as u64)]);
                }
            }
        }
        features
    }

    fn pair_nameless(&mut self) {
        let whole = [OLD, NEW].map(|side| self.whole_prints(side));
        let (outlines, mut unsettled) = (self.outlines, Vec::new());
        // Parents come before their children, so those of a nameless entry get their turn too.
        for new in 0..outlines[NEW].entries.len() as EntryId {
            let Some(old) = self.partner(NEW, new).filter(|_| outlines[NEW][new].end > new + 1) else { continue };
            self.pair_equal([old, new], false, |side, id| whole[side][id as usize]);
            for group in self.leftovers([old, new], false) {
                match outlines[NEW][group[NEW][0]].class {
                    Class::Edge => unsettled.push(group),
                    _ => self.pair_changed(group),
                }
            }
        }
        self.pair_moved_edges(&whole);
        unsettled.into_iter().for_each(|group| self.pair_changed(group));
    }

    /// The fingerprint of each nameless entry with all that it holds.
    fn whole_prints(&self, side: usize) -> Vec<u64> {
        let mut prints = self.own_prints[side].clone();
        for (id, entry) in self.outlines[side].entries.iter().enumerate().rev().filter(|(_, it)| !it.class.is_named()) {
            prints[id] = mix(prints[id], of_text(entry.noun));
            prints[entry.parent as usize] = prints[entry.parent as usize].wrapping_add(prints[id]);
        }
        prints
    }

    /// An edge that only has another source within its automaton.
    fn pair_moved_edges(&mut self, whole: &[Vec<u64>; 2]) {
        let free = |side: usize| {
            let (outline, this) = (self.outlines[side], &*self);
            let is_free = move |&id: &EntryId| outline[id].class == Class::Edge && this.partner(side, id).is_none();
            (0..outline.entries.len() as EntryId).filter(is_free).filter_map(move |id| {
                this.partner(side, outline[id].parent)?;
                let automaton = this.identity(side, outline[outline[id].parent].parent)?;
                Some(((automaton, whole[side][id as usize]), id))
            })
        };
        equal_pairs(free(OLD), free(NEW)).into_iter().for_each(|pair| self.join(pair));
    }

    /// Pairs what is alike, and then the last entry of each side.
    fn pair_changed(&mut self, group: Leftovers) {
        let free = |this: &Self, side: usize| -> Vec<EntryId> {
            group[side].iter().copied().filter(|&id| this.partner(side, id).is_none()).collect()
        };
        let candidates =
            [OLD, NEW].map(|side| free(self, side).into_iter().map(|id| self.nameless(side, id)).collect());
        pair_up(candidates, CHANGED_FROM).into_iter().for_each(|pair| self.join(pair));
        if let ([old], [new]) = (&free(self, OLD)[..], &free(self, NEW)[..]) {
            self.join([*old, *new]);
        }
    }

    fn nameless(&self, side: usize, id: EntryId) -> Candidate {
        let outline = self.outlines[side];
        let mut features: Vec<u64> =
            (id + 1..outline[id].end).map(|inner| self.own_prints[side][inner as usize]).collect();
        for property in outline.properties(id) {
            // Priorities shift when a transition is added, so they count least.
            let weight = if property.key == keys::PRIORITY { 1 } else { 2 };
            features.extend(std::iter::repeat_n(self.print(side, property), weight));
            features.extend(outline.references(property).filter_map(|target| self.identity(side, target)));
        }
        Candidate { id, features }
    }
}
