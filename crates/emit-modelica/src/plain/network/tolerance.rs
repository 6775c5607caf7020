//! A solver finds the instant of a crossing only nearly, so a `Runtime.Threshold` compares reals that change.

use ir::{BinaryOp, ExprId, ExprKind, Item, LocationId, Model, UnaryOp, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::references::{Here, View};
use super::variables::{Definitions, defined_value, defined_variable};
use crate::plain::declare::relation;
use crate::syntax::{Code, Crossing, Motion, Printer, References, Watcher, real};

pub const THRESHOLD: &str = "Runtime.Threshold";

/// The algebraic variables whose value, and the continuous ones whose derivative, may change as time passes.
pub type Timed = FxHashSet<VariableId>;

pub fn timed(model: &Model, definitions: &Definitions) -> Timed {
    let (mut pending, mut readers) = (Vec::new(), FxHashMap::<VariableId, Vec<VariableId>>::default());
    for (&variable, values) in definitions {
        for part in values.iter().flat_map(|&(_, value)| model.subexprs(value)) {
            pending.extend(is_flowing(model, part).then_some(variable));
            defined_variable(model, part).into_iter().for_each(|read| readers.entry(read).or_default().push(variable));
        }
    }
    let mut timed = Timed::default();
    while let Some(variable) = pending.pop() {
        timed.insert(variable);
        pending.extend(readers.remove(&variable).unwrap_or_default());
    }
    timed
}

fn is_flowing(model: &Model, node: ExprId) -> bool {
    match model[node].kind {
        ExprKind::Ref(Item::Variable(variable)) => matches!(model[variable].kind, VariableKind::Continuous { .. }),
        ref kind => *kind == ExprKind::Time,
    }
}

impl<'h> Here<'h> {
    /// Whether `expr` may change as time passes.
    pub fn is_timed(&self, expr: ExprId) -> bool {
        let model = self.model;
        let is_timed = |part| defined_variable(model, part).is_some_and(|variable| self.timed.contains(&variable));
        model.subexprs(expr).any(|part| is_flowing(model, part) || is_timed(part))
    }

    /// The view for a state invariant while time passes. `holds` is false under a negation.
    pub fn invariant(&'h self, predicate: ExprId, holds: bool) -> Invariant<'h> {
        let (mut at_bound, mut pending) = (FxHashMap::default(), vec![(predicate, holds)]);
        while let Some((expr, holds)) = pending.pop() {
            match self.model[expr].kind {
                ExprKind::Unary(UnaryOp::Not, operand) => pending.push((operand, !holds)),
                ExprKind::Binary(BinaryOp::Implies, left, right) => pending.extend([(left, !holds), (right, holds)]),
                ExprKind::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                    pending.extend([(left, holds), (right, holds)]);
                }
                ExprKind::If { ref branches, otherwise } => {
                    pending.extend(branches.iter().map(|it| it.then).chain([otherwise]).map(|it| (it, holds)));
                }
                ExprKind::Switch { ref cases, .. } => pending.extend(cases.iter().map(|&(_, it)| (it, holds))),
                // A pass may have put one node on both sides of a negation.
                _ if *at_bound.entry(expr).or_insert(Some(holds)) != Some(holds) => _ = at_bound.insert(expr, None),
                _ => {}
            }
        }
        Invariant { view: self.view(), at_bound }
    }

    /// `modifiers` are more for the threshold, each with a comma behind it.
    fn threshold(&self, printer: &mut Printer, crossing: Crossing, modifiers: &str) -> Code {
        let Crossing { op, left, right, .. } = &crossing;
        let nominal = self.nominal(crossing.node).map_or(String::new(), |it| format!("nominal = {}, ", real(it)));
        let rest = format!("({modifiers}{nominal}left = {left}, right = {right})");
        let name = printer.watch(THRESHOLD, &format!("{left} vs {right}"), &rest);
        self.uses.threshold.set(true);
        let [less, greater] = ["less", "greater"].map(|output| Code::primary(format!("{name}.{output}")));
        match op {
            BinaryOp::Less => less,
            BinaryOp::Greater => greater,
            BinaryOp::LessEqual => greater.negated(),
            BinaryOp::GreaterEqual => less.negated(),
            BinaryOp::NotEqual => Code::any([less, greater]),
            _ => Code::any([less, greater]).negated(),
        }
    }

    /// The scale of a comparison with a constant so small that the usual tolerance would be a large part of it.
    fn nominal(&self, comparison: ExprId) -> Option<f64> {
        let ExprKind::Binary(_, left, right) = self.model[comparison].kind else { return None };
        let size = |side| Some(self.model.evaluate(side).ok()?.as_real()?.abs());
        let bound = size(right).or_else(|| size(left))?;
        (bound > 0.0 && bound < 1e-3).then(|| 10_f64.powi(bound.log10().floor() as i32 + 3))
    }
}

impl Watcher for View<'_> {
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion {
        let here = self.here;
        match here.model[variable].kind {
            VariableKind::Continuous { .. } if !is_derivative => Motion::Changing,
            _ if here.timed.contains(&variable) => Motion::Changing,
            VariableKind::Discrete(_) if here.assigned.contains(&variable) => Motion::Discrete,
            _ => Motion::Still,
        }
    }

    fn is_instant(&self) -> bool {
        self.is_update
    }

    fn tolerance(&self) -> Option<&'static str> {
        self.here.events.has_scheduler.then_some("Runtime.tolerance")
    }

    fn crossing(&self, printer: &mut Printer, crossing: Crossing) -> Code {
        if !self.here.events.has_scheduler {
            return printer.exact_crossing(crossing);
        }
        if !self.is_update {
            return self.here.threshold(printer, crossing, "");
        }
        self.here.uses.side.set(true);
        let Crossing { op, left, right, node, .. } = crossing;
        let operator = match op {
            BinaryOp::Equal => "==",
            BinaryOp::NotEqual => "<>",
            _ => op.as_str(),
        };
        let nominal = real(self.here.nominal(node).unwrap_or(1.0));
        relation(format!("Runtime._side({left}, {right}, {nominal}, time) {operator} 0"))
    }
}

/// A state invariant holds at its bound, so that an edge there comes before time stops. It stops before a guard can hold
/// that needs more.
pub struct Invariant<'h> {
    view: View<'h>,
    /// The value that each part needs for that. The test of an `if` can count either way.
    at_bound: FxHashMap<ExprId, Option<bool>>,
}

impl References for Invariant<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.view.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        self.view.location(location)
    }

    fn watcher(&self) -> Option<&dyn Watcher> {
        Some(self)
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        let here = self.view.here;
        match (defined_variable(here.model, expr), self.at_bound.get(&expr)) {
            // The variable itself need not hold at the bound, so the invariant spells out its definition.
            (Some(variable), Some(&Some(holds))) if here.timed.contains(&variable) => {
                let value =
                    |printer: &mut Printer, value| ir::deep(|| printer.expr(value, &here.invariant(value, holds)));
                defined_value(printer, here.definitions.get(&variable)?, self, value)
            }
            _ => self.view.special(printer, expr),
        }
    }
}

impl Watcher for Invariant<'_> {
    fn motion(&self, variable: VariableId, is_derivative: bool) -> Motion {
        self.view.motion(variable, is_derivative)
    }

    fn tolerance(&self) -> Option<&'static str> {
        self.view.tolerance()
    }

    fn crossing(&self, printer: &mut Printer, crossing: Crossing) -> Code {
        let Some(&Some(holds)) = self.at_bound.get(&crossing.node) else {
            return self.view.crossing(printer, crossing);
        };
        let op = match (crossing.op, holds) {
            (BinaryOp::Less, true) => BinaryOp::LessEqual,
            (BinaryOp::Greater, true) => BinaryOp::GreaterEqual,
            (BinaryOp::LessEqual, false) => BinaryOp::Less,
            (BinaryOp::GreaterEqual, false) => BinaryOp::Greater,
            (op, _) => op,
        };
        self.view.here.threshold(printer, Crossing { op, ..crossing }, "width = 6, ")
    }
}
