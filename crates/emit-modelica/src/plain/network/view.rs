//! The present state, as the equations of a component read it.

use ir::{EventId, ExprId, ExprKind, LocationId, Type, VariableId, VariableKind};

use super::here::Here;
use super::names::Key;
use super::thresholds;
use crate::translate::{Crossing, Motion, Part, References, Translator, Watcher};
use crate::tree::{Expr, name};

#[derive(Clone, Copy)]
pub struct View<'h> {
    pub here: &'h Here<'h>,
    /// Whether the value is needed only at the instant of an edge.
    pub is_update: bool,
    /// The channels that the edge receives from.
    pub receives: &'h [EventId],
}

impl<'h> View<'h> {
    pub fn of(here: &'h Here<'h>) -> View<'h> {
        View { here, is_update: false, receives: &[] }
    }

    fn received(&self, field: usize) -> Option<Expr> {
        let value = |&event: &EventId| self.here.refer(Key::Value(event, field));
        let (last, earlier) = self.receives.split_last()?;
        Some(Expr::choice(earlier.iter().map(|event| (self.here.happens(*event), value(event))), value(last)))
    }
}

impl References for View<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        let key = Key::Variable(variable);
        self.here.facts.names.of(key).map(|_| part.of(self.here.refer(key)))
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        Some(self.here.is_at(location))
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, _: &mut Translator<'_>, expr: ExprId) -> Option<Expr> {
        let model = self.here.model;
        match model[expr].kind {
            ExprKind::Derivative(variable) => Some(self.here.refer(Key::Derivative(variable))),
            ExprKind::Received if !matches!(model.type_of(expr), Type::Tuple(_)) => self.received(0),
            ExprKind::Field(base, field) if model[base].kind == ExprKind::Received => self.received(field as usize),
            _ => None,
        }
    }
}

impl Watcher for View<'_> {
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion {
        let here = self.here;
        match here.model[variable].kind {
            VariableKind::Continuous { .. } if !is_derivative => Motion::Changing,
            _ if here.facts.definitions.is_timed(variable) => Motion::Changing,
            VariableKind::Discrete(_) if here.assigned.contains(&variable) => Motion::Discrete,
            _ => Motion::Still,
        }
    }

    fn is_instant(&self) -> bool {
        self.is_update
    }

    fn tolerance(&self) -> Option<Expr> {
        self.here.facts.events.has_scheduler.then(|| name("Runtime.tolerance"))
    }

    fn crossing(&self, translator: &mut Translator, crossing: Crossing) -> Expr {
        let facts = self.here.facts;
        if !facts.events.has_scheduler {
            translator.exact_crossing(crossing)
        } else if self.is_update {
            thresholds::at_instant(facts, crossing)
        } else {
            thresholds::watched(translator, facts, crossing, None)
        }
    }
}
