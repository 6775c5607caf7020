//! An edge is possible only if the state after it satisfies the invariants. So they become part of its condition, with
//! the updates of the edge filled in.

use ir::{ComponentId, Edge, ExprId, ExprKind, Item, LocationId, Stmt, Uses, VariableId, VariableKind};

use super::definitions::defined_variable;
use super::events::event_of;
use super::updates::values_after;
use super::view::View;
use crate::translate::{Crossing, Motion, Part, References, Translator, Watcher};
use crate::tree::Expr;

/// `enabled`, and that the invariants hold after `edge`. `None` if they cannot forbid it.
pub fn keeps_invariants(
    translator: &mut Translator,
    before: View,
    source: LocationId,
    edge: &Edge,
    enabled: &Expr,
) -> Option<Expr> {
    let (model, facts, target) = (translator.model, before.here.facts, edge.target.unwrap_or(source));
    let automaton = model.component_of(source);
    let mut changed: Vec<Item> =
        if target == source { Vec::new() } else { vec![automaton.into(), source.into(), target.into()] };
    model.each_assigned(&edge.updates, &mut |variable| changed.push(variable.into()));
    let affected = facts.readers.of(&changed);
    if affected.is_empty() {
        return None;
    }

    let mut is_timed = false;
    edge.updates.each_expr(&mut |value| is_timed |= facts.definitions.changes_with_time(model, value));
    let after = After { before, automaton, target, updates: &edge.updates, enabled, is_timed };
    let (mut conditions, mut any_can_fail) = (Vec::new(), false);
    for index in affected {
        let (place, predicate) = facts.readers.invariants[index];
        let can_fail = model.can_fail(predicate);
        any_can_fail |= can_fail;
        let applies = place.and_then(|place| after.location(place)).unwrap_or(Expr::TRUE);
        if applies.is_false() && place != Some(source) {
            continue;
        }
        for event in edge.events.iter().filter_map(|used| event_of(model, used.event?)) {
            if !facts.readers.is_only_changer(index, event, automaton) {
                let what = format!("an invariant that several automata can change on event `{}`", model.name(event));
                translator.refuse(model[predicate].span, &what, "write it as guards of the edges");
            }
        }
        if !applies.is_false() {
            let holds = translator.provided(&enabled.and_then(applies.clone()), |it| it.expr(predicate, &after));
            conditions.push(implication(applies, holds, can_fail));
        }
    }
    let holds = Some(Expr::all(conditions)).filter(|holds| !holds.is_true())?;
    Some(if any_can_fail { enabled.and_then(holds) } else { enabled.and(holds) })
}

/// If `holds` can fail, it is only evaluated where the invariant applies.
pub fn implication(applies: Expr, holds: Expr, can_fail: bool) -> Expr {
    if can_fail { applies.then_else(holds, true) } else { (!applies).or(holds) }
}

/// The state after an edge, in terms of the state before it.
struct After<'e> {
    before: View<'e>,
    automaton: ComponentId,
    target: LocationId,
    updates: &'e [Stmt],
    enabled: &'e Expr,
    /// Whether the updates read what changes with time.
    is_timed: bool,
}

impl References for After<'_> {
    fn variable(&self, variable: VariableId, part: &Part) -> Option<Expr> {
        self.before.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Expr> {
        if self.before.here.model.component_of(location) == self.automaton {
            return Some(Expr::Bool(location == self.target));
        }
        self.before.location(location)
    }

    /// An update may leave the range while its edge is not enabled.
    fn keeps_ranges(&self) -> bool {
        false
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, translator: &mut Translator<'_>, expr: ExprId) -> Option<Expr> {
        let (model, definitions) = (translator.model, self.before.here.facts.definitions);
        if let Some(variable) = defined_variable(model, expr) {
            let value = definitions.value(translator, variable, self, |it, value| ir::deep(|| it.expr(value, self)))?;
            if !definitions.of(variable).iter().any(|&(_, value)| model.can_fail(value)) {
                return Some(value);
            }
            return Some(self.enabled.then_else(value, translator.expr(expr, &self.before)));
        }
        match model[expr].kind {
            ExprKind::Ref(Item::Variable(variable)) => self.assigned(translator, variable),
            ExprKind::Project(..) => {
                let (variable, _) = translator.path(expr, &self.before)?;
                let is_algebraic = matches!(model[variable].kind, VariableKind::Algebraic(_));
                (is_algebraic || model.assigns(self.updates, variable)).then(|| translator.element_of_value(expr, self))
            }
            _ => None,
        }
    }
}

impl Watcher for After<'_> {
    /// A variable may stand for what an update gives it.
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion {
        self.before.motion(variable, is_derivative).max(if self.is_timed { Motion::Changing } else { Motion::Still })
    }

    fn tolerance(&self) -> Option<Expr> {
        self.before.tolerance()
    }

    fn crossing(&self, translator: &mut Translator, crossing: Crossing) -> Expr {
        self.before.crossing(translator, crossing)
    }
}

impl After<'_> {
    /// The value that the edge gives `variable`, if it assigns it.
    fn assigned(&self, translator: &mut Translator, variable: VariableId) -> Option<Expr> {
        let model = translator.model;
        let is_own = |update: &&Stmt| model.assigns(std::slice::from_ref(update), variable);
        let updates: Vec<Stmt> = self.updates.iter().filter(is_own).cloned().collect();
        let mut receives = false;
        updates.each_expr(&mut |root| receives |= model.subexprs(root).any(|it| model[it].kind == ExprKind::Received));
        if receives {
            let what = format!("receiving into `{}`, which an invariant reads", model.name(variable));
            translator.refuse(updates[0].span, &what, "write the invariant as a guard of the sender");
            return None;
        }
        let value = values_after(translator, &self.before, &updates).remove(&variable)?;
        let mut can_fail = false;
        updates.each_expr(&mut |root| can_fail |= model.can_fail(root));
        if !can_fail {
            return Some(value);
        }
        // OpenModelica 1.26 and rumoca 0.10 evaluate a comparison also in a branch that is not taken, so the test has to
        // stand inside it.
        Some(self.enabled.then_else(value, self.before.variable(variable, &Part::WHOLE)?))
    }
}
