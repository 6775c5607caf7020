//! Who can fire together. A pair ranks where its first member does, so a transition seeks its partner among later ones.
//!
//! No list of all pairs is kept: the regions that are concurrent with one hold a range of ranks per enclosing state.

use std::ops::Range;

use crate::chart::{Members, Selector, Step};
use crate::ids::{RegionId, StateId, TransitionId};

impl Step {
    /// The transitions that this one can take as its partner, the preferred one first. It takes the first whose own
    /// conditions hold, whose selector is equal, and that nothing [outranks](Step::outranking).
    pub fn partners(&self, transition: TransitionId) -> impl Iterator<Item = TransitionId> + '_ {
        self.fitting_in(transition, |region, holder| self[region].all_transitions.end..self[holder].all_transitions.end)
    }

    /// The transitions that can take this one as their partner, those of nearer regions first.
    pub fn callers(&self, transition: TransitionId) -> impl Iterator<Item = TransitionId> + '_ {
        self.fitting_in(transition, |region, holder| self[holder].transitions.end..self[region].all_transitions.start)
    }

    /// The [partners](Step::partners) as one slice, found without a search through them. It may hold further
    /// transitions of their side, whose source is never active together with this one's or whose selector differs.
    pub fn candidates(&self, transition: TransitionId) -> &[TransitionId] {
        let Some(others) = self.other_side(transition) else { return &[] };
        let fitting = match self.fitting(transition) {
            [only, []] => only,
            _ => &others.all,
        };
        within(fitting, self[self[transition].region].all_transitions.end..usize::MAX)
    }

    /// Whether the selectors of two partners have to be compared when the statechart runs.
    pub fn compares_selectors(&self, one: TransitionId, other: TransitionId) -> bool {
        self.constant(one).is_none() || self.constant(other).is_none()
    }

    /// Whether two partners wait for the same message of one buffer, which they then consume only once.
    pub fn share_message(&self, one: TransitionId, other: TransitionId) -> bool {
        self[one].awaited.is_some() && self[one].awaited == self[other].awaited
    }

    fn constant(&self, transition: TransitionId) -> Option<i64> {
        match self[transition].offer?.selector {
            Selector::Constant(value) => Some(value),
            Selector::Computed(_) => None,
        }
    }

    fn other_side(&self, transition: TransitionId) -> Option<&Members> {
        Some(&self[self[transition].offer?.channel].sides[self[transition].side.opposite() as usize])
    }

    /// Those on the other side of the channel whose selector can be equal, in two lists.
    fn fitting(&self, transition: TransitionId) -> [&[TransitionId]; 2] {
        match (self.other_side(transition), self.constant(transition)) {
            (None, _) => [&[], &[]],
            (Some(others), None) => [&others.all, &[]],
            (Some(others), Some(value)) => {
                [others.by_constant.get(&value).map_or(&[], Vec::as_slice), &others.computed]
            }
        }
    }

    /// `ranks` gives a range for each region around the transition and the state that holds it.
    fn fitting_in(
        &self,
        transition: TransitionId,
        ranks: impl Fn(RegionId, StateId) -> Range<usize>,
    ) -> impl Iterator<Item = TransitionId> {
        let fitting = self.fitting(transition);
        let held = |region: RegionId| Some((region, self[region].parent?));
        let innermost = held(self[transition].region).filter(|_| fitting.iter().any(|list| !list.is_empty()));
        std::iter::successors(innermost, move |&(_, holder)| held(self[holder].region))
            .flat_map(move |(region, holder)| merged(fitting.map(|list| within(list, ranks(region, holder)))))
    }

    /// Sets `can_join` and `outranks_partners`.
    pub(crate) fn mark_partners(&mut self) {
        for id in self.transitions() {
            let can_join = self.callers(id).next().is_some();
            if let Some(offer) = &mut self.transitions[id.index()].offer {
                offer.can_join = can_join;
            }
        }
        for id in self.transitions().rev() {
            let matters = self[id].outranks_partners || self[id].offer.is_some();
            if let Some(better) = self[id].outranked_by {
                self.transitions[better.index()].outranks_partners |= matters;
            }
        }
    }
}

fn within(sorted: &[TransitionId], ranks: Range<usize>) -> &[TransitionId] {
    let [start, end] = [ranks.start, ranks.end].map(|rank| sorted.partition_point(|id| id.index() < rank));
    &sorted[start..end]
}

/// Two sorted lists as one.
fn merged(mut lists: [&[TransitionId]; 2]) -> impl Iterator<Item = TransitionId> {
    std::iter::from_fn(move || {
        let first = lists.iter_mut().filter(|list| !list.is_empty()).min_by_key(|list| list[0])?;
        first.split_off_first().copied()
    })
}
