//! The things that a firing does.

use ir::VariableId;

use crate::ids::{Ids, RegionId, StateId, TransitionId};

#[derive(Clone, Debug, PartialEq)]
pub enum Work {
    /// Takes the trigger out of its buffer. Its arguments stay readable for the rest of the firing.
    /// Partners that [share a message](crate::Step::share_message) take it only once.
    Consume(TransitionId),
    /// Runs [statements](crate::Step::statements); there is at least one.
    Run(Action),
    Reset(VariableId),
    /// Evaluates the arguments of the transition's message, and sends it.
    Raise(TransitionId),
    /// Does the work of the state that was active in the region when the firing began. States without work are not listed.
    InActive(RegionId, Vec<(StateId, Vec<Work>)>),
    /// From now on no state of these regions is active. Some were inactive before.
    Deactivate(Ids<RegionId>),
    /// The state becomes the active one of its region.
    Activate(StateId),
}

/// Where in the model some statements stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// They keep the arguments of the trigger that are read away from it.
    Stores(TransitionId),
    Exit(StateId),
    Effect(TransitionId),
    Entry(StateId),
}

impl Action {
    /// The transition whose trigger's arguments the statements may read.
    pub fn transition(self) -> Option<TransitionId> {
        match self {
            Action::Stores(transition) | Action::Effect(transition) => Some(transition),
            Action::Exit(_) | Action::Entry(_) => None,
        }
    }
}
