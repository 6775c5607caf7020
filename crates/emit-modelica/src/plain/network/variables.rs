//! The variables of a component, and their equations.

use ir::{VariableId, VariableKind};
use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::names::Key;
use super::thresholds::threshold;
use super::view::View;
use crate::plain::output::dotted;
use crate::translate::{in_range, trace};
use crate::tree::{Equation, Expr, Type, name};

/// The parts of a continuous variable that edges assign.
///
/// They stand in for `reinit`, after which rumoca 0.10 repeats a time event, and so doubles jumps and loses updates.
pub struct Jumping {
    integral: Expr,
    /// The value of the variable after the latest round.
    base: Expr,
    /// The value of the integral then.
    mark: Expr,
}

impl Jumping {
    fn declare(draft: &mut Draft, variable: &str, start: Expr) -> Jumping {
        let [integral, base, mark] = ["integral", "base", "mark"]
            .map(|part| Type::REAL.declare(draft.here.claim(&format!("{variable}_{part}"))));
        let jumping = Jumping { integral: integral.expr(), base: base.expr(), mark: mark.expr() };
        let mark = mark.described(format!("{} then", integral.name));
        draft.class.hide(integral.starting_at(0));
        draft.class.hide(base.discrete().starting_at(start).described(format!("{variable} after the latest event")));
        draft.class.hide(mark.discrete().starting_at(0));
        draft.class.equate(name(variable), &jumping.base + (&jumping.integral - &jumping.mark));
        jumping
    }

    /// The equations of a `when` that make the variable go on from `value`.
    pub fn set(&self, value: Expr) -> [Equation; 2] {
        [Equation::equal(&self.base, value), Equation::equal(&self.mark, &self.integral)]
    }
}

pub fn declare(draft: &mut Draft) -> FxHashMap<VariableId, Jumping> {
    let (here, mut jumping) = (draft.here, FxHashMap::default());
    let (model, facts) = (here.model, here.facts);
    for variable in model[here.id].variables() {
        let Some(own) = facts.names.of(Key::Variable(variable)) else { continue };
        let is_assigned = here.assigned.contains(&variable);
        let plain = draft.translator.declare(variable, own);
        let mut start = || facts.initial.start(draft.translator, variable);
        let declaration = match model[variable].kind {
            VariableKind::Algebraic(_) => plain,
            VariableKind::Input => plain.parameter(start()),
            VariableKind::Continuous { .. } if is_assigned => {
                let start = start();
                jumping.insert(variable, Jumping::declare(draft, own, start));
                plain
            }
            VariableKind::Continuous { .. } => plain.starting_at(start()),
            _ if is_assigned => plain.discrete().starting_at(start()),
            _ => plain.bound_to(start()),
        };
        draft.class.declare(declaration.annotated(trace::column(model, variable, &dotted(draft.path, own))));
        if is_assigned && let Some(inside) = in_range(model, variable, &name(own)) {
            let message = Expr::string(format!("{} leaves its range.", model.trace_name(variable)));
            draft.class.equations.push(Equation::assert(inside, message));
        }
        define(draft, variable, jumping.get(&variable).map_or(name(own), |it| it.integral.clone()));
    }
    jumping
}

/// Adds the equation of `variable`, if it has one. `own` is what that gives the value or the derivative of.
fn define(draft: &mut Draft, variable: VariableId, own: Expr) {
    let (facts, view) = (draft.here.facts, View::of(draft.here));
    let Some(value) = facts.definitions.value(draft.translator, variable, &view, |it, value| it.expr(value, &view))
    else {
        return;
    };
    if !matches!(facts.model[variable].kind, VariableKind::Continuous { .. }) {
        return draft.class.equate(own, value);
    }
    match facts.names.of(Key::Derivative(variable)) {
        Some(derivative) => {
            draft.class.declare(Type::REAL.declare(derivative));
            draft.class.equate(own.der(), name(derivative));
            draft.class.equate(name(derivative), value);
        }
        None => draft.class.equate(own.der(), value),
    }
}

/// The conditions that a test in one of the equations so far has just changed.
pub fn switching(draft: &mut Draft) -> Vec<Expr> {
    let mut changes = Vec::new();
    if !draft.here.facts.events.has_scheduler {
        return changes;
    }
    for (ty, watched) in draft.translator.watched() {
        let watched = Expr::Name(watched.clone());
        if *ty == threshold() {
            changes.push(watched.field("changing"));
        } else {
            let before = if *ty == Type::BOOLEAN { Expr::FALSE } else { Expr::Int(0) };
            draft.class.initial_equations.push(Equation::equal(watched.pre(), before));
            changes.push(watched.differs(watched.pre()));
        }
    }
    changes
}
