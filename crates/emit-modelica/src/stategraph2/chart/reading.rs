//! How guards and actions refer to variables, clocks, arguments and states.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ir::{ExprId, LocationId, TypeId, VariableId};

use super::Names;
use super::timing::clock_test;
use crate::stategraph2::graph::Graph;
use crate::syntax::clocks::as_constraint;
use crate::syntax::{Code, Level, Motion, Printer, References, Watcher};

/// In equations, what actions assign has its value of the last event iteration. That avoids algebraic loops.
pub(super) struct InEquations<'r> {
    pub names: &'r Names,
    pub graph: &'r Graph<'r>,
    /// The transition whose trigger gives the arguments.
    pub transition: Option<usize>,
}

/// In the function with the actions, everything is an input or a local variable.
pub(super) struct InActions<'r> {
    pub names: &'r Names,
    pub graph: &'r Graph<'r>,
    pub transition: Option<usize>,
    pub uses: &'r RefCell<BTreeMap<Slot, bool>>,
}

/// What actions can use. Beside it stands whether they assign it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Slot {
    /// Of a clock, the time of its last reset.
    Variable(VariableId),
    /// An argument of the trigger of a transition.
    Received(usize, VariableId),
    /// An argument of a raised message, by its place in [`Names::sent`].
    Sent(usize),
    /// Whether a step is active.
    Step(usize),
}

impl Names {
    pub(super) fn in_equations<'r>(&'r self, graph: &'r Graph, transition: Option<usize>) -> InEquations<'r> {
        InEquations { names: self, graph, transition }
    }

    pub(super) fn active(&self, step: usize) -> Code {
        Code::primary(format!("{}.active", self.steps[step]))
    }

    pub(super) fn of_slot(&self, slot: Slot) -> &str {
        match slot {
            Slot::Variable(variable) => self.resets.get(&variable).unwrap_or_else(|| &self.variables.names[&variable]),
            Slot::Received(transition, parameter) => &self.received[&(transition, parameter)],
            Slot::Sent(index) => &self.sent[index].0,
            Slot::Step(step) => &self.steps[step],
        }
    }

    pub(super) fn type_of(&self, model: &ir::Model, slot: Slot) -> TypeId {
        match slot {
            Slot::Variable(variable) | Slot::Received(_, variable) => model[variable].ty,
            Slot::Sent(index) => model[self.sent[index].1].ty,
            Slot::Step(_) => TypeId::BOOL,
        }
    }

    /// The value of `slot` in equations.
    pub(super) fn read(&self, slot: Slot, part: &str) -> String {
        match slot {
            Slot::Step(step) => self.active(step).text,
            _ if self.changing.contains(&slot) => format!("pre({}{part})", self.of_slot(slot)),
            _ => format!("{}{part}", self.of_slot(slot)),
        }
    }

    /// `None` for a constant of the whole model.
    fn slot(&self, transition: Option<usize>, variable: VariableId) -> Option<Slot> {
        match transition.filter(|&transition| self.received.contains_key(&(transition, variable))) {
            Some(transition) => Some(Slot::Received(transition, variable)),
            None => self.variables.names.contains_key(&variable).then_some(Slot::Variable(variable)),
        }
    }

    /// `stored` is what the slot of `variable` holds.
    fn value(&self, variable: VariableId, now: &str, stored: String) -> Code {
        match self.resets.contains_key(&variable) {
            true => Code::new(format!("{now} - {stored}"), Level::Sum),
            false => Code::primary(stored),
        }
    }
}

impl References for InEquations<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        let slot = self.names.slot(self.transition, variable)?;
        Some(self.names.value(variable, "scheduler.now", self.names.read(slot, part)))
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        Some(self.graph.step_of.get(&location).map_or(Code::primary("false"), |&step| self.names.active(step)))
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        as_constraint(printer.model, expr).map(|constraint| clock_test(printer, &constraint, self))
    }
}

impl Watcher for InEquations<'_> {
    fn motion(&self, variable: VariableId, _: bool) -> Motion {
        let is_argument = self.transition.is_some_and(|it| self.names.received.contains_key(&(it, variable)));
        if is_argument || self.names.resets.contains_key(&variable) { Motion::Still } else { Motion::Discrete }
    }
}

impl InActions<'_> {
    pub fn use_slot(&self, slot: Slot, assigns: bool) -> &str {
        *self.uses.borrow_mut().entry(slot).or_default() |= assigns;
        self.names.of_slot(slot)
    }
}

impl References for InActions<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        let name = self.use_slot(self.names.slot(self.transition, variable)?, false);
        Some(self.names.value(variable, "_now", format!("{name}{part}")))
    }

    fn target(&self, variable: VariableId, part: &str) -> Option<Code> {
        Some(Code::primary(format!("{}{part}", self.use_slot(self.names.slot(self.transition, variable)?, true))))
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        let step = self.graph.step_of.get(&location);
        Some(Code::primary(step.map_or("false", |&step| self.use_slot(Slot::Step(step), false))))
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        as_constraint(printer.model, expr).map(|constraint| clock_test(printer, &constraint, self))
    }
}
