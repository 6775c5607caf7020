//! How guards and actions refer to variables, clocks, arguments and states.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ir::{LocationId, VariableId};
use step::TransitionId;

use super::names::{Names, Slot, scheduler};
use crate::stategraph2::graph::Graph;
use crate::translate::{Motion, Part, References, Watcher};
use crate::tree::{Expr, name};

/// The time of the instant, in the function with the actions.
pub const NOW: &str = "_now";

#[derive(Clone, Copy)]
pub struct InEquations<'r> {
    pub names: &'r Names,
    pub graph: &'r Graph,
    /// The transition whose trigger gives the arguments.
    pub transition: Option<TransitionId>,
}

/// In the function with the actions, everything is an input, an output or a local variable.
pub struct InActions<'r> {
    pub outside: InEquations<'r>,
    /// Beside each stands whether the actions assign it.
    pub uses: &'r RefCell<BTreeMap<Slot, bool>>,
}

impl InEquations<'_> {
    /// `None` for a constant of the whole model.
    fn slot(&self, variable: VariableId) -> Option<Slot> {
        match self.transition.filter(|&transition| self.names.received.contains_key(&(transition, variable))) {
            Some(transition) => Some(Slot::Received(transition, variable)),
            None => self.names.variables.contains_key(&variable).then_some(Slot::Variable(variable)),
        }
    }

    fn place(&self, location: LocationId) -> Option<Slot> {
        self.graph.place_of(self.graph.step.state_of(location)?).map(Slot::Place)
    }

    fn is_clock(&self, variable: VariableId) -> bool {
        self.names.resets.contains_key(&variable)
    }
}

impl References for InEquations<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        let stored = self.names.read(self.slot(variable)?, part);
        Some(if self.is_clock(variable) { self.now() - stored } else { stored })
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        Some(self.place(location).map_or(Expr::FALSE, |place| self.names.read(place, &Part::WHOLE)))
    }

    fn now(&self) -> Expr {
        scheduler("now")
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }
}

impl Watcher for InEquations<'_> {
    fn motion(&self, variable: VariableId, _: bool) -> Motion {
        if matches!(self.slot(variable), Some(Slot::Received(..))) { Motion::Still } else { Motion::Discrete }
    }
}

impl InActions<'_> {
    pub fn use_slot(&self, slot: Slot, assigns: bool) -> Expr {
        *self.uses.borrow_mut().entry(slot).or_default() |= assigns;
        name(self.outside.names.of_slot(slot))
    }
}

impl References for InActions<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        let stored = part.of(self.use_slot(self.outside.slot(variable)?, false));
        Some(if self.outside.is_clock(variable) { self.now() - stored } else { stored })
    }

    fn target(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        Some(part.of(self.use_slot(self.outside.slot(variable)?, true)))
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        Some(self.outside.place(location).map_or(Expr::FALSE, |place| self.use_slot(place, false)))
    }

    fn now(&self) -> Expr {
        name(NOW)
    }
}
