//! The regions, states, transitions and channels of a statechart. They borrow nothing, so a pass may change the model.

use std::ops::Index;

use ir::{ComponentId, Edge, EventId, ExprId, LocationId, MessageId, Model, PortId, Stmt, VariableId};
use rustc_hash::FxHashMap;

use crate::ids::{ChannelId, Ids, RegionId, StateId, TransitionId};
use crate::work::{Action, Work};

/// Each list has the order of a walk that takes a state's own transitions and then its regions, all by descending priority.
#[derive(Debug, Default)]
pub struct Step {
    pub(crate) regions: Vec<Region>,
    pub(crate) states: Vec<State>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) transient_states: Vec<StateId>,
    pub(crate) state_of: FxHashMap<LocationId, StateId>,
}

#[derive(Debug)]
pub struct Region {
    pub automaton: ComponentId,
    /// The state that holds it; `None` for the statechart itself.
    pub parent: Option<StateId>,
    /// In the order of the model.
    pub states: Vec<StateId>,
    pub initial: Option<StateId>,
    /// Entering the region resets them.
    pub(crate) clocks: Vec<VariableId>,
    /// Those in it, at any depth.
    pub all_transitions: Ids<TransitionId>,
    /// The states with an exit action or exit resets, of their own or further in.
    pub(crate) working_on_exit: Vec<StateId>,
}

#[derive(Debug)]
pub struct State {
    pub location: LocationId,
    pub region: RegionId,
    pub is_transient: bool,
    /// By descending priority.
    pub regions: Vec<RegionId>,
    /// Those in it, at any depth.
    pub(crate) all_regions: Ids<RegionId>,
    /// Its own, by descending priority.
    pub transitions: Ids<TransitionId>,
    /// Its own and those in it, at any depth.
    pub all_transitions: Ids<TransitionId>,
    /// What leaving it does, apart from its regions.
    pub(crate) exit: Vec<Work>,
    /// What entering it does once it is active, apart from its regions.
    pub(crate) entry: Vec<Work>,
}

#[derive(Debug)]
pub struct Transition {
    pub source: StateId,
    /// `None` if it neither leaves nor enters a state.
    pub target: Option<StateId>,
    pub region: RegionId,
    /// `None` if it fires alone.
    pub offer: Option<Offer>,
    pub side: Side,
    /// What its trigger waits for.
    pub awaited: Option<(PortId, MessageId)>,
    /// Whether it has no channel, and [outranks](Step::outranking) a transition that has one.
    pub outranks_partners: bool,
    /// The last transition without a channel that ranks before it, in its own state or an enclosing one.
    pub(crate) outranked_by: Option<TransitionId>,
    pub(crate) consume: Vec<Work>,
    pub(crate) act: Vec<Work>,
}

/// A transition without a channel counts as a sender. The lesser side is first in each phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Sender,
    Receiver,
}

/// How a transition synchronises.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub channel: ChannelId,
    /// Among the transitions of its side of the channel, from 0.
    pub position: usize,
    pub selector: Selector,
    /// Whether a transition that ranks earlier can take it as its partner.
    pub can_join: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    /// A truth value is 0 or 1, and a missing selector is 0.
    Constant(i64),
    Computed(ExprId),
}

#[derive(Debug)]
pub struct Channel {
    pub event: EventId,
    pub(crate) sides: [Members; 2],
}

/// The transitions on one side of a channel, by rank.
#[derive(Debug, Default)]
pub(crate) struct Members {
    pub all: Vec<TransitionId>,
    pub by_constant: FxHashMap<i64, Vec<TransitionId>>,
    pub computed: Vec<TransitionId>,
}

impl Side {
    pub fn opposite(self) -> Side {
        match self {
            Side::Sender => Side::Receiver,
            Side::Receiver => Side::Sender,
        }
    }
}

impl Channel {
    /// By rank.
    pub fn transitions(&self, side: Side) -> &[TransitionId] {
        &self.sides[side as usize].all
    }
}

impl Step {
    /// The statechart itself, if the instance has one.
    pub fn top(&self) -> Option<RegionId> {
        self.regions().next()
    }

    /// Each comes before the regions in it.
    pub fn regions(&self) -> impl DoubleEndedIterator<Item = RegionId> + ExactSizeIterator + Clone + use<> {
        (0..self.regions.len()).map(RegionId::from)
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + Clone + use<> {
        (0..self.states.len()).map(StateId::from)
    }

    /// In the order of their ids. [`Step::ranked`] has the order of choosing.
    pub fn transitions(&self) -> impl DoubleEndedIterator<Item = TransitionId> + ExactSizeIterator + Clone + use<> {
        (0..self.transitions.len()).map(TransitionId::from)
    }

    /// Those that a transition uses.
    pub fn channels(&self) -> impl DoubleEndedIterator<Item = ChannelId> + ExactSizeIterator + Clone + use<> {
        (0..self.channels.len()).map(ChannelId::from)
    }

    pub fn state_of(&self, location: LocationId) -> Option<StateId> {
        self.state_of.get(&location).copied()
    }

    pub fn edge<'m>(&self, model: &'m Model, transition: TransitionId) -> &'m Edge {
        let source = &self[self[transition].source];
        &model[source.location].edges[transition.index() - source.transitions.start]
    }

    pub fn statements<'m>(&self, model: &'m Model, action: Action) -> &'m [Stmt] {
        match action {
            Action::Stores(id) => self.edge(model, id).transition.trigger.as_ref().map_or(&[], |it| &it.stores),
            Action::Exit(id) => &model[self[id].location].state.exit.action,
            Action::Effect(id) => &self.edge(model, id).transition.effect.action,
            Action::Entry(id) => &model[self[id].location].state.entry.action,
        }
    }
}

macro_rules! index {
    ($($id:ty => $list:ident: $item:ty),*) => {$(
        impl Index<$id> for Step {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.index()]
            }
        }
    )*};
}

index!(
    RegionId => regions: Region,
    StateId => states: State,
    TransitionId => transitions: Transition,
    ChannelId => channels: Channel
);
