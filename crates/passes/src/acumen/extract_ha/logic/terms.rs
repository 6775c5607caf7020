//! Numbers expressions so that those written alike get the same number, and finds their linear parts.

use std::collections::BTreeMap;
use std::sync::Arc;

use ir::*;
use rustc_hash::FxHashMap;

pub type Term = usize;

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
    /// The total size of the constants that went into it.
    pub magnitude: f64,
    /// Whether one of its numbers is no short binary fraction, so that computing with it rounds.
    pub rounds: bool,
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
        Sum { rounds: false, ..sum }
    }

    /// `left - right`, with sums and constant factors multiplied out, unless a term then cancels inexactly.
    pub fn difference(&mut self, model: &Model, left: ExprId, right: ExprId) -> Sum {
        let (mut sum, mut pending) = (Sum::default(), vec![(left, 1.0), (right, -1.0)]);
        while let Some((expr, factor)) = pending.pop() {
            match self.linear_parts(model, expr) {
                Some(parts) => pending.extend(parts.into_iter().map(|(part, scale)| (part, factor * scale))),
                None => self.add_whole(model, expr, factor, &mut sum),
            }
        }
        // A real that cancels leaves its rounding error, which can have any size: `x + 0.2 - x` is seldom 0.2.
        let is_exact = !sum.rounds && sum.terms.keys().all(|&term| self.is_integer(term));
        if !is_exact && sum.terms.values().any(|&factor| factor == 0.0) {
            return self.difference_of_sides(model, left, right);
        }
        sum.terms.retain(|_, factor| *factor != 0.0);
        sum.rounds |= sum.terms.values().next().is_some_and(|first| !is_short(sum.constant / first));
        sum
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
        sum.rounds |= !is_short(factor);
        let Some(number) = self.number(model, expr) else {
            *sum.terms.entry(self.of(model, expr)).or_default() += factor;
            return;
        };
        sum.constant += factor * number;
        sum.magnitude += (factor * number).abs();
        sum.rounds |= !is_short(number);
    }
}

fn is_short(number: f64) -> bool {
    (number * 1024.0).fract() == 0.0 && number.abs() < 1e12
}
