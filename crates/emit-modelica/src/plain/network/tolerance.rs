//! A solver finds the instant of a crossing only nearly, so comparisons of changing reals get a tolerance.

use ir::{
    BinaryOp, ExprId, ExprKind, Item, Language, LocationId, Model, Type, TypeId, UnaryOp, VariableId, VariableKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::references::{Here, View};
use super::variables::{Definitions, defined_value, defined_variable};
use crate::plain::declare::relation;
use crate::syntax::{Code, Level, Printer, References, is_partial, scalar_of};

/// Decides which way a comparison of changing reals leans while the two are within the tolerance.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Exact.
    Value,
    /// Exact, and only needed at the instant of an edge.
    Update,
    /// `<` needs the distance, and `<=` is exact, so that an edge fires at the bound itself.
    Guard,
    /// The two count as equal.
    Level,
    /// It holds, so that an edge at the bound comes before the invariant stops time.
    Invariant,
    /// It fails, for the same reason.
    NegatedInvariant,
}

impl Purpose {
    pub fn negated(self) -> Purpose {
        match self {
            Purpose::Guard => Purpose::Level,
            Purpose::Level => Purpose::Guard,
            Purpose::Invariant => Purpose::NegatedInvariant,
            Purpose::NegatedInvariant => Purpose::Invariant,
            Purpose::Value | Purpose::Update => self,
        }
    }

    fn is_invariant(self) -> bool {
        matches!(self, Purpose::Invariant | Purpose::NegatedInvariant)
    }
}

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

/// Whether `node` is a root, a logarithm or an inverse function.
pub fn has_domain(model: &Model, node: ExprId) -> bool {
    matches!(model[node].kind, ExprKind::Builtin(builtin, _) if is_partial(builtin))
}

impl<'h> Here<'h> {
    /// Whether `expr` may change as time passes.
    pub fn is_timed(&self, expr: ExprId) -> bool {
        let model = self.model;
        let is_timed = |part| defined_variable(model, part).is_some_and(|variable| self.timed.contains(&variable));
        model.subexprs(expr).any(|part| is_flowing(model, part) || is_timed(part))
    }

    /// Whether `expr` is such a real, or such an array of reals.
    pub fn changes(&self, expr: ExprId) -> bool {
        scalar_of(self.model, self.model[expr].ty) == TypeId::REAL && self.is_timed(expr)
    }

    /// The view for `roots`, in which a negation turns `purpose` round.
    pub fn condition(&'h self, roots: &[ExprId], purpose: Purpose) -> Condition<'h> {
        let view = self.view(if purpose.is_invariant() { Purpose::Value } else { Purpose::Guard });
        let (mut purposes, mut pending) = (FxHashMap::default(), Vec::from_iter(roots.iter().map(|&it| (it, purpose))));
        while let Some((expr, purpose)) = pending.pop() {
            match self.model[expr].kind {
                ExprKind::Unary(UnaryOp::Not, operand) => pending.push((operand, purpose.negated())),
                ExprKind::Binary(BinaryOp::Implies, left, right) => {
                    pending.extend([(left, purpose.negated()), (right, purpose)]);
                }
                ExprKind::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                    pending.extend([(left, purpose), (right, purpose)]);
                }
                ExprKind::If { ref branches, otherwise } => {
                    pending.extend(branches.iter().map(|it| it.then).chain([otherwise]).map(|it| (it, purpose)));
                }
                ExprKind::Switch { ref cases, .. } => pending.extend(cases.iter().map(|&(_, it)| (it, purpose))),
                // A pass may have put one node on both sides of a negation.
                _ if *purposes.entry(expr).or_insert(purpose) != purpose => _ = purposes.insert(expr, view.purpose),
                _ => {}
            }
        }
        Condition { view, purposes }
    }
}

pub struct Condition<'h> {
    /// For the parts that can count either way, such as the test of an `if`.
    view: View<'h>,
    purposes: FxHashMap<ExprId, Purpose>,
}

impl References for Condition<'_> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.view.variable(variable, part)
    }

    fn location(&self, location: LocationId) -> Option<Code> {
        self.view.location(location)
    }

    fn special(&self, printer: &mut Printer<'_>, expr: ExprId) -> Option<Code> {
        let (here, Some(&purpose)) = (self.view.here, self.purposes.get(&expr)) else {
            return self.view.special(printer, expr);
        };
        match defined_variable(here.model, expr) {
            // The variable itself leans like a guard, so an invariant needs its definition.
            Some(variable) if purpose.is_invariant() && here.timed.contains(&variable) => {
                let value = |value| ir::deep(|| printer.expr(value, &here.condition(&[value], purpose)));
                defined_value(here.definitions.get(&variable)?, self, value)
            }
            _ => {
                let leaning = here.view(purpose).comparison(printer, expr, &self.view);
                leaning.or_else(|| self.view.special(printer, expr))
            }
        }
    }
}

impl View<'_> {
    /// `expr` with its tolerance, if it is a comparison that needs one.
    pub fn comparison(&self, printer: &mut Printer, expr: ExprId, operands: &dyn References) -> Option<Code> {
        use BinaryOp::*;
        let (here, model) = (self.here, self.here.model);
        let ExprKind::Binary(op, left, right) = model[expr].kind else { return None };
        let is_sampled = model.language == Language::Acumen;
        let sign = match (op, self.purpose) {
            (Equal | NotEqual, _) => "",
            (_, Purpose::Value | Purpose::Update) => return None,
            (LessEqual | GreaterEqual, Purpose::Guard) if !is_sampled => return None,
            (Less | LessEqual, Purpose::Invariant) | (Greater | GreaterEqual, Purpose::NegatedInvariant) => "+",
            (Less | LessEqual, Purpose::NegatedInvariant) | (Greater | GreaterEqual, Purpose::Invariant) => "-",
            (Greater | LessEqual, _) => "+",
            (Less | GreaterEqual, _) => "-",
            _ => return None,
        };
        let is_array = matches!(model.type_of(left), Type::List(..));
        if !here.events.has_scheduler || is_array || !(here.changes(left) || here.changes(right)) {
            return None;
        }
        let is_time = model[left].kind == ExprKind::Time;
        let [left, right] = [left, right].map(|operand| printer.expr(operand, operands).at(Level::Sum));
        let compare = |op: &str, sign: &str| relation(format!("{left} {op} {right} {sign} Runtime.tolerance"));
        Some(match op {
            Equal if is_time => Code::all([relation(format!("time >= {right}")), compare("<=", "+")]),
            Equal => Code::all([compare(">=", "-"), compare("<=", "+")]),
            NotEqual => Code::any([compare("<", "-"), compare(">", "+")]),
            _ => compare(op.as_str(), sign),
        })
    }

    /// Some tools watch a comparison also where a guard protects its root or quotient. One that holds still needs no
    /// watching.
    pub fn still_comparison(&self, printer: &mut Printer, expr: ExprId, operands: &dyn References) -> Option<Code> {
        use BinaryOp::*;
        let model = self.here.model;
        let ExprKind::Binary(op @ (Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual), left, right) =
            model[expr].kind
        else {
            return None;
        };
        let is_risky = |part: ExprId| match model[part].kind {
            ExprKind::Binary(Divide, _, divisor) => model.first_dynamic_part(divisor).is_some(),
            _ => has_domain(model, part),
        };
        let is_real = [left, right].iter().any(|&operand| *model.type_of(operand) == Type::Real);
        // Only the nearest nodes, so that a deep nest of these takes linear time.
        if !is_real || !model.subexprs(expr).take(200).any(is_risky) || self.here.is_timed(expr) {
            return None;
        }
        let [left, right] = [left, right].map(|operand| printer.expr(operand, operands).at(Level::Sum));
        Some(Code::primary(match op {
            Equal => format!("noEvent({left} >= {right} and {left} <= {right})"),
            NotEqual => format!("noEvent({left} < {right} or {left} > {right})"),
            _ => format!("noEvent({left} {} {right})", op.as_str()),
        }))
    }
}
