//! Numbers expressions so that those written alike get the same number, and finds their linear parts.

use std::collections::BTreeMap;
use std::sync::Arc;

use ir::*;
use rustc_hash::FxHashMap;

pub type Term = usize;

/// The rounding error that is allowed for, as a part of the constants in a comparison.
const TOLERANCE: f64 = 1e-12;

/// No constant bounds the rounding error of a sum of several terms, so it is taken for terms of this size.
const LARGEST_TERM: f64 = 1e6;

#[derive(PartialEq, Eq, Hash)]
enum Head {
    Value(Value),
    Item(Item),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Builtin(Builtin),
    Cast,
    Call,
    Time,
}

struct Properties {
    value: Option<Value>,
    size: u64,
    is_integer: bool,
    /// Whether evaluating it can fail.
    is_partial: bool,
}

#[derive(Default)]
pub struct Terms {
    by_expr: FxHashMap<ExprId, Term>,
    by_shape: FxHashMap<(Head, Vec<Term>), Term>,
    properties: Vec<Properties>,
    strings: FxHashMap<Arc<str>, f64>,
}

/// A constant plus multiples of terms.
#[derive(Default)]
pub struct Sum {
    pub terms: BTreeMap<Term, f64>,
    pub constant: f64,
    pub slack: Slack,
}

/// How far a sum may be from the difference that a run computes, if that is near zero.
#[derive(Clone, Copy, Default)]
pub struct Slack {
    /// Where the two sides come out different.
    pub apart: f64,
    /// Where they may come out equal, since rounding can close a gap.
    pub touching: f64,
}

impl Terms {
    pub fn of(&mut self, model: &Model, expr: ExprId) -> Term {
        if let Some(&term) = self.by_expr.get(&expr) {
            return term;
        }
        let mut operands = Vec::new();
        model[expr].kind.each_expr(&mut |operand| operands.push(deep(|| self.of(model, operand))));
        let value = self.fold(model, expr, &operands);
        let head = match (value.clone(), &model[expr].kind) {
            (Some(value), _) => {
                operands.clear();
                Head::Value(value)
            }
            (_, ExprKind::Ref(item)) => Head::Item(*item),
            (_, ExprKind::Unary(op, _)) => Head::Unary(*op),
            (_, ExprKind::Binary(op, ..)) => Head::Binary(*op),
            (_, ExprKind::Builtin(builtin, _)) => Head::Builtin(*builtin),
            (_, ExprKind::Cast(_)) => Head::Cast,
            (_, ExprKind::Time) => Head::Time,
            _ => Head::Call,
        };
        let properties = Properties {
            value,
            size: operands.iter().fold(1, |size, &operand| self.properties[operand].size.saturating_add(size)),
            is_integer: matches!(model.type_of(expr), Type::Int(_)),
            is_partial: self.can_fail(&head, &operands) || operands.iter().any(|&it| self.properties[it].is_partial),
        };
        let term = *self.by_shape.entry((head, operands)).or_insert_with(|| {
            self.properties.push(properties);
            self.properties.len() - 1
        });
        self.by_expr.insert(expr, term);
        term
    }

    fn can_fail(&self, head: &Head, operands: &[Term]) -> bool {
        match head {
            Head::Binary(BinaryOp::Divide | BinaryOp::Modulo) => self.properties[operands[1]].value.is_none(),
            Head::Builtin(builtin) => !matches!(builtin, Builtin::Abs | Builtin::Sin | Builtin::Cos),
            _ => false,
        }
    }

    fn fold(&self, model: &Model, expr: ExprId, operands: &[Term]) -> Option<Value> {
        let values: Vec<Value> = operands.iter().map(|&it| self.properties[it].value.clone()).collect::<Option<_>>()?;
        match (&model[expr].kind, &values[..]) {
            (ExprKind::Ref(Item::Function(_)), _) => None,
            (_, []) => model.evaluate(expr).ok(),
            (ExprKind::Unary(op, _), [operand]) => operand.clone().unary(*op).ok(),
            (ExprKind::Binary(op, ..), [left, right]) => left.clone().binary(*op, right).ok(),
            (ExprKind::Cast(_), [operand]) => operand.clone().cast(model, model[expr].ty).ok(),
            (ExprKind::Builtin(builtin, _), _) => builtin.apply(model, &values, model[expr].ty).ok(),
            _ => None,
        }
    }

    pub fn value(&mut self, model: &Model, expr: ExprId) -> Option<&Value> {
        let term = self.of(model, expr);
        self.properties[term].value.as_ref()
    }

    /// The value of a constant expression of any type, as a number.
    pub fn number(&mut self, model: &Model, expr: ExprId) -> Option<f64> {
        let next = self.strings.len() as f64;
        match self.value(model, expr)?.clone() {
            Value::Bool(value) => Some(f64::from(value)),
            Value::String(text) => Some(*self.strings.entry(text).or_insert(next)),
            value => value.as_real(),
        }
    }

    /// How many nodes it has when written out, with each constant part as one.
    pub fn size(&mut self, model: &Model, expr: ExprId) -> u64 {
        let term = self.of(model, expr);
        self.properties[term].size
    }

    pub fn is_partial(&mut self, model: &Model, expr: ExprId) -> bool {
        let term = self.of(model, expr);
        self.properties[term].is_partial
    }

    pub fn is_integer(&self, term: Term) -> bool {
        self.properties[term].is_integer
    }

    /// `left - right`, with each side taken as one term.
    pub fn difference_of_sides(&mut self, model: &Model, left: ExprId, right: ExprId) -> Sum {
        let mut sum = Sum::default();
        self.add_whole(model, left, 1.0, &mut sum);
        self.add_whole(model, right, -1.0, &mut sum);
        sum.terms.retain(|_, factor| *factor != 0.0);
        sum
    }

    /// `left - right`, with sums and constant factors multiplied out, unless a term then cancels inexactly.
    pub fn difference(&mut self, model: &Model, left: ExprId, right: ExprId) -> Sum {
        let (mut sum, mut rounding) = (Sum::default(), Rounding::default());
        let mut pending = vec![(left, 1.0, 0), (right, -1.0, 1)];
        while let Some((expr, factor, side)) = pending.pop() {
            rounding.has_long_number |= !is_short(factor);
            if let Some(parts) = self.linear_parts(model, expr) {
                let is_exact = matches!(parts[..], [(_, scale)] if is_power_of_two(scale));
                rounding.steps[side] += u32::from(!is_exact && *model.type_of(expr) == Type::Real);
                pending.extend(parts.into_iter().map(|(part, scale)| (part, factor * scale, side)));
            } else {
                rounding.count(factor, self.number(model, expr));
                self.add_whole(model, expr, factor, &mut sum);
            }
        }
        // A real that cancels leaves its rounding error, which can have any size: `x + 0.2 - x` is seldom 0.2.
        let is_exact = !rounding.has_long_number && sum.terms.keys().all(|&term| self.is_integer(term));
        if !is_exact && sum.terms.values().any(|&factor| factor == 0.0) {
            return self.difference_of_sides(model, left, right);
        }
        sum.terms.retain(|_, factor| *factor != 0.0);
        rounding.has_long_number |= sum.terms.values().next().is_some_and(|first| !is_short(sum.constant / first));
        if is_exact {
            rounding.steps = [0, 0];
        }
        Sum { slack: rounding.slack(&sum, self.number(model, left).or(self.number(model, right))), ..sum }
    }

    fn linear_parts(&mut self, model: &Model, expr: ExprId) -> Option<Vec<(ExprId, f64)>> {
        if self.value(model, expr).is_some() {
            return None;
        }
        Some(match model[expr].kind {
            ExprKind::Cast(operand) => vec![(operand, 1.0)],
            ExprKind::Unary(UnaryOp::Negate, operand) => vec![(operand, -1.0)],
            ExprKind::Binary(BinaryOp::Add, left, right) => vec![(left, 1.0), (right, 1.0)],
            ExprKind::Binary(BinaryOp::Subtract, left, right) => vec![(left, 1.0), (right, -1.0)],
            ExprKind::Binary(BinaryOp::Multiply, left, right) => match self.number(model, left) {
                Some(factor) => vec![(right, factor)],
                None => vec![(left, self.number(model, right)?)],
            },
            ExprKind::Binary(BinaryOp::Divide, left, right) => {
                vec![(left, 1.0 / self.number(model, right).filter(|&divisor| divisor != 0.0)?)]
            }
            _ => return None,
        })
    }

    fn add_whole(&mut self, model: &Model, expr: ExprId, factor: f64, sum: &mut Sum) {
        match self.number(model, expr) {
            Some(number) => sum.constant += factor * number,
            None => *sum.terms.entry(self.of(model, expr)).or_default() += factor,
        }
    }
}

/// What rounds in the two sides of a comparison.
#[derive(Default)]
struct Rounding {
    /// For each side, how many operations may round.
    steps: [u32; 2],
    /// The total size of the constants.
    magnitude: f64,
    /// The total size of the factors of the terms.
    weight: f64,
    /// Whether a number is no short binary fraction, so that multiplying out rounds too.
    has_long_number: bool,
}

impl Rounding {
    /// Counts a multiple of a constant or of a term.
    fn count(&mut self, factor: f64, constant: Option<f64>) {
        if let Some(number) = constant {
            self.magnitude += (factor * number).abs();
            self.has_long_number |= !is_short(number);
        } else {
            self.weight += factor.abs();
        }
    }

    /// `threshold` is the value of a side that is constant.
    fn slack(&self, sum: &Sum, threshold: Option<f64>) -> Slack {
        let of_constants = TOLERANCE * self.magnitude;
        let of_run = match (self.steps[0] + self.steps[1], threshold) {
            (0, _) => 0.0,
            // The error is a part of the result, so `x - y >= 0` says just what `x >= y` does.
            (1, Some(threshold)) => TOLERANCE * threshold.abs(),
            // Near the bound a lone term is as small as the constants, unless it almost cancels.
            _ if sum.terms.len() == 1 && sum.terms.values().all(|it| self.weight <= 100.0 * it.abs()) => of_constants,
            (steps, _) => of_constants + f64::from(steps) * f64::EPSILON * self.weight * LARGEST_TERM,
        };
        let own = if self.has_long_number { of_constants } else { 0.0 };
        // Rounding each side once never swaps them.
        let keeps_order = self.steps.iter().all(|&steps| steps <= 1);
        Slack { apart: if keeps_order { own } else { own + of_run }, touching: own + of_run }
    }
}

fn is_power_of_two(number: f64) -> bool {
    number.is_normal() && number.to_bits() << 12 == 0
}

fn is_short(number: f64) -> bool {
    (number * 1024.0).fract() == 0.0 && number.abs() < 1e12
}
