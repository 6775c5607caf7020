//! Reasoning about guards: enumerated values, and linear bounds on numbers.
//!
//! Every comparison becomes a bound on a sum of terms. What is not linear, such as `sin(x)`, is a term like a variable;
//! a string is a number that stands for it. The reasoning may miss a contradiction, but never invents one,
//! short of the limit on sums of very large terms that `specs/passes/extract-ha.md` states.

mod elimination;
mod facts;
mod formula;
mod terms;

use std::rc::Rc;

use ir::*;
use rustc_hash::FxHashMap;

pub use facts::Facts;
pub use formula::Formula;
use formula::{Atom, Bound, Direction};
pub use terms::Term;
use terms::{Slack, Sum, Terms};

use crate::acumen::reads;

/// Below this depth of `and` in `or`, a condition is one opaque fact.
const DEEPEST_FORMULA: usize = 100;

/// `a == b` on Booleans is written out, which repeats both sides, if they have at most this many nodes.
const LARGEST_REPEATED: u64 = 16;

#[derive(Default)]
pub struct Logic {
    pub terms: Terms,
    /// The values that an enumerated variable can have, in ascending order.
    domains: FxHashMap<Term, Vec<f64>>,
    directions: FxHashMap<Vec<(Term, u64)>, Rc<Direction>>,
    clauses: FxHashMap<ExprId, ExprId>,
    formulas: FxHashMap<ExprId, Formula>,
}

impl Logic {
    /// Must come before any formula names the variable.
    pub fn enumerate(&mut self, model: &mut Model, variable: VariableId, values: &[ExprId]) {
        let reference = model.reference(variable, model[variable].header.span);
        let mut domain: Vec<f64> = values.iter().filter_map(|&value| self.terms.number(model, value)).collect();
        domain.sort_by(f64::total_cmp);
        self.domains.insert(self.terms.of(model, reference), domain);
    }

    pub fn formula(&mut self, model: &Model, condition: ExprId) -> Formula {
        if !self.formulas.contains_key(&condition) {
            let formula = self.translate(model, condition, 0);
            self.formulas.insert(condition, formula);
        }
        self.formulas[&condition].clone()
    }

    pub fn conjunction(&mut self, model: &Model, conditions: &[ExprId]) -> Formula {
        Formula::all(conditions.iter().map(|&condition| self.formula(model, condition)))
    }

    /// `subject == key`. The key of a clause is used with one subject, so it identifies the formula.
    pub fn matches(&mut self, model: &mut Model, subject: ExprId, key: ExprId) -> Formula {
        let equality = *self.clauses.entry(key).or_insert_with(|| model.predicate(BinaryOp::Equal, subject, key));
        self.formula(model, equality)
    }

    /// `variable == value`.
    pub fn equals(&mut self, model: &mut Model, variable: VariableId, value: ExprId) -> Formula {
        let reference = model.reference(variable, model[value].span);
        let equality = model.predicate(BinaryOp::Equal, reference, value);
        self.translate(model, equality, 0)
    }

    fn translate(&mut self, model: &Model, expr: ExprId, depth: usize) -> Formula {
        use BinaryOp::*;
        if let Some(value) = self.terms.number(model, expr) {
            return Formula::constant(value != 0.0);
        }
        match model[expr].kind {
            _ if depth == DEEPEST_FORMULA => self.opaque(model, expr),
            ExprKind::Unary(UnaryOp::Not, operand) => self.translate(model, operand, depth + 1).not(),
            ExprKind::Binary(op @ (And | Or), ..) => {
                let parts = chain(model, op, expr).into_iter().map(|part| self.translate(model, part, depth + 1));
                if op == And { Formula::all(parts) } else { Formula::any(parts) }
            }
            ExprKind::Binary(op, left, right) if model[left].ty != TypeId::BOOL => {
                self.comparison(model, expr, op, left, right)
            }
            ExprKind::Binary(op @ (Equal | NotEqual), left, right) => {
                let is_constant = [left, right].iter().any(|&side| self.terms.number(model, side).is_some());
                if !is_constant && self.terms.size(model, expr) > LARGEST_REPEATED {
                    return self.opaque(model, expr);
                }
                let [a, b] = [left, right].map(|side| self.translate(model, side, depth + 1));
                let same = Formula::any([Formula::all([a.clone(), b.clone()]), Formula::all([a.not(), b.not()])]);
                if op == Equal { same } else { same.not() }
            }
            _ => self.opaque(model, expr),
        }
    }

    /// A Boolean counts as 0 or 1.
    fn opaque(&mut self, model: &Model, expr: ExprId) -> Formula {
        let sum = Sum { terms: [(self.terms.of(model, expr), 1.0)].into(), constant: -0.5, ..Sum::default() };
        let bounds = self.bound(&sum, BinaryOp::Greater).into_iter().collect();
        self.atom(model, expr, bounds)
    }

    /// Where the arithmetic rounds, the two sides as they stand are bounded exactly, and their parts with some slack.
    fn comparison(&mut self, model: &Model, expr: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Formula {
        let sides = self.terms.difference_of_sides(model, left, right);
        let parts = self.terms.difference(model, left, right);
        let (Some(outer), Some(inner)) = (self.bound(&sides, op), self.bound(&parts, op)) else {
            let constant = if sides.terms.is_empty() { sides.constant } else { parts.constant };
            return Formula::constant(op.compare(constant, 0.0) == Some(true));
        };
        let is_plain = outer.direction.id == inner.direction.id && outer.value == inner.value;
        let bounds = match (is_plain || !inner.value.is_finite(), parts.slack.touching > 0.0) {
            (true, _) => vec![outer],
            (false, true) => vec![outer, inner],
            (false, false) => vec![inner],
        };
        self.atom(model, expr, bounds)
    }

    fn atom(&mut self, model: &Model, expr: ExprId, bounds: Vec<Bound>) -> Formula {
        let is_timed = model.subexprs(expr).any(|part| model[part].kind == ExprKind::Time);
        let is_partial = self.terms.is_partial(model, expr);
        Formula::Atom(Rc::new(Atom { expr, bounds, reads: reads(model, expr).collect(), is_timed, is_partial }), true)
    }

    /// `sum op 0`, scaled so that the first coefficient is 1. `None` if the sum is a constant.
    fn bound(&mut self, sum: &Sum, op: BinaryOp) -> Option<Bound> {
        let (_, &first) = sum.terms.first_key_value()?;
        let terms: Vec<(Term, f64)> = sum.terms.iter().map(|(&term, factor)| (term, factor / first)).collect();
        let id = self.directions.len();
        let key = terms.iter().map(|&(term, factor)| (term, factor.to_bits())).collect();
        let direction = self.directions.entry(key).or_insert_with(|| {
            let single = if let [(term, _)] = terms[..] { Some(term) } else { None };
            let is_integer = single.is_some_and(|term| self.terms.is_integer(term));
            let domain = single.and_then(|term| self.domains.get(&term).cloned());
            Rc::new(Direction { id, terms, is_integer, domain, verdicts: Default::default() })
        });
        let op = if first < 0.0 { formula::mirrored(op) } else { op };
        let slack = Slack { apart: sum.slack.apart / first.abs(), touching: sum.slack.touching / first.abs() };
        // Adding zero turns -0.0 into 0.0.
        Some(Bound { direction: direction.clone(), op, value: -sum.constant / first + 0.0, slack })
    }
}

/// The operands of `a op b op ...`, from left to right.
fn chain(model: &Model, op: BinaryOp, expr: ExprId) -> Vec<ExprId> {
    let (mut operands, mut pending) = (Vec::new(), vec![expr]);
    while let Some(next) = pending.pop() {
        match model[next].kind {
            ExprKind::Binary(inner, left, right) if inner == op => pending.extend([right, left]),
            _ => operands.push(next),
        }
    }
    operands
}
