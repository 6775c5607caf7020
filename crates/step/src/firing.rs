//! What a firing does, in order: for one transition or pair, or for a phase of the whole statechart.

use crate::chart::{Side, Step};
use crate::ids::{RegionId, StateId, TransitionId};
use crate::work::Work;

/// An earlier phase is less than a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    Consume,
    Leave,
    Act,
    Enter,
}

impl Phase {
    /// The order for one transition.
    pub const ALL: [Phase; 4] = [Phase::Consume, Phase::Leave, Phase::Act, Phase::Enter];
}

/// The order for a pair. A transition that fires alone takes the sender's turns.
pub const PHASES: [(Phase, Side); 8] = {
    let mut turns = [(Phase::Consume, Side::Sender); 8];
    let mut turn = 0;
    while turn < turns.len() {
        turns[turn] = (Phase::ALL[turn / 2], if turn % 2 == 0 { Side::Sender } else { Side::Receiver });
        turn += 1;
    }
    turns
};

/// Work that is done if any of some transitions fires.
#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    pub transitions: Vec<TransitionId>,
    pub work: Vec<Work>,
}

impl Step {
    /// What happens before the first firing.
    pub fn start(&self) -> Vec<Work> {
        let mut work = Vec::new();
        if let Some(top) = self.top() {
            self.add_start(top, &mut work);
        }
        work
    }

    /// All that a transition does, or a pair in either order.
    pub fn firing(&self, members: &[TransitionId]) -> Vec<Work> {
        let mut work = Vec::new();
        for (phase, side) in PHASES {
            for &member in members.iter().filter(|&&member| self[member].side == side) {
                work.extend(self.work(member, phase));
            }
        }
        if let [one, other] = *members
            && self.share_message(one, other)
        {
            let receiver = if self[one].side == Side::Receiver { one } else { other };
            work.retain(|work| *work != Work::Consume(receiver));
        }
        work
    }

    /// What one transition does in one phase.
    pub fn work(&self, transition: TransitionId, phase: Phase) -> Vec<Work> {
        let transition = &self[transition];
        match (phase, transition.target) {
            (Phase::Consume, _) => transition.consume.clone(),
            (Phase::Act, _) => transition.act.clone(),
            (Phase::Leave | Phase::Enter, None) => Vec::new(),
            (Phase::Leave, Some(_)) => self.leave(transition.source),
            (Phase::Enter, Some(target)) => self.enter(target),
        }
    }

    /// One of the [`PHASES`] for the whole statechart. Transitions that leave or enter the same state have one share,
    /// and a firing does at most one share of each phase.
    pub fn shares(&self, phase: Phase, side: Side) -> Vec<Share> {
        let mut groups = vec![Vec::new(); self.states.len().max(self.transitions.len())];
        for id in self.transitions().filter(|&id| self[id].side == side) {
            match (phase, self[id].target) {
                (Phase::Consume | Phase::Act, _) => groups[id.index()].push(id),
                (Phase::Leave | Phase::Enter, None) => {}
                (Phase::Leave, Some(_)) => groups[self[id].source.index()].push(id),
                (Phase::Enter, Some(target)) => groups[target.index()].push(id),
            }
        }
        let share = |transitions: Vec<TransitionId>| {
            let work = self.work(*transitions.first()?, phase);
            (!work.is_empty()).then_some(Share { transitions, work })
        };
        groups.into_iter().filter_map(share).collect()
    }

    /// Leaves the regions of a state by descending priority, each inner state first, and then the state.
    pub fn leave(&self, state: StateId) -> Vec<Work> {
        let mut work = self.leave_regions(state);
        if !self[state].all_regions.is_empty() {
            work.push(Work::Deactivate(self[state].all_regions));
        }
        work.extend_from_slice(&self[state].exit);
        work
    }

    fn leave_regions(&self, state: StateId) -> Vec<Work> {
        let case = |&inner: &StateId| {
            let mut work = ir::deep(|| self.leave_regions(inner));
            work.extend_from_slice(&self[inner].exit);
            (inner, work)
        };
        let working = self[state].regions.iter().filter(|&&region| !self[region].working_on_exit.is_empty());
        working.map(|&region| Work::InActive(region, self[region].working_on_exit.iter().map(case).collect())).collect()
    }

    /// Enters a state, and then its regions by descending priority, each to full depth before the next.
    pub fn enter(&self, state: StateId) -> Vec<Work> {
        let mut work = Vec::new();
        self.add_entry(state, &mut work);
        work
    }

    fn add_entry(&self, state: StateId, work: &mut Vec<Work>) {
        work.push(Work::Activate(state));
        work.extend_from_slice(&self[state].entry);
        for &region in &self[state].regions {
            ir::deep(|| self.add_start(region, work));
        }
    }

    fn add_start(&self, region: RegionId, work: &mut Vec<Work>) {
        work.extend(self[region].clocks.iter().copied().map(Work::Reset));
        if let Some(initial) = self[region].initial {
            self.add_entry(initial, work);
        }
    }
}
