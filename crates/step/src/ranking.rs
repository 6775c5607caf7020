//! Which transition is the best: the first enabled one in a walk over the active states.

use crate::chart::Step;
use crate::ids::{RegionId, StateId, TransitionId};

/// What may fire while a state is active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    Transition(TransitionId),
    /// The contenders of its active state, unless that is transient.
    Region(RegionId),
}

impl Step {
    /// By rank. While one of them is active, only their transitions count.
    pub fn transient_states(&self) -> &[StateId] {
        &self.transient_states
    }

    /// The ranking as a tree, best first. Its roots are the transient states and then the top region.
    pub fn contenders(&self, state: StateId) -> impl Iterator<Item = Contender> + '_ {
        let own = self[state].transitions.into_iter().map(Contender::Transition);
        own.chain(self[state].regions.iter().copied().map(Contender::Region))
    }

    /// The ranking as two lists, best first: the one that counts while a transient state is active, and the other.
    pub fn ranked(&self) -> (Vec<TransitionId>, Vec<TransitionId>) {
        self.transitions().partition(|&id| self[self[id].source].is_transient)
    }

    /// The transitions without a channel that rank before this one in its own state or an enclosing one, worst first.
    /// While one of them is enabled, this one neither fires nor is a partner.
    pub fn outranking(&self, transition: TransitionId) -> impl Iterator<Item = TransitionId> + '_ {
        std::iter::successors(self[transition].outranked_by, |&better| self[better].outranked_by)
    }
}
