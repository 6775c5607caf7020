//! Conditions with `not` moved onto the comparisons.

use std::cell::RefCell;
use std::rc::Rc;

use ir::*;
use rustc_hash::FxHashMap;
use source::Span;

use super::terms::{Slack, Term};

/// Operands keep their order, since an earlier one may protect a later one from a division by zero.
#[derive(Clone)]
pub enum Formula {
    /// With whether it holds.
    Atom(Rc<Atom>, bool),
    All(Rc<[Formula]>),
    Any(Rc<[Formula]>),
}

pub struct Atom {
    pub expr: ExprId,
    /// The first says exactly what `expr` says; a second one follows from it.
    pub bounds: Vec<Bound>,
    pub reads: Vec<VariableId>,
    pub is_timed: bool,
    pub is_partial: bool,
}

/// `direction op value`, true to within `slack`.
#[derive(Clone)]
pub struct Bound {
    pub direction: Rc<Direction>,
    pub op: BinaryOp,
    pub value: f64,
    pub slack: Slack,
}

impl Bound {
    /// For `op`, which is the bound's own operator or its negation.
    pub fn slack(&self, op: BinaryOp) -> f64 {
        if op.compare(0.0, 0.0) == Some(true) { self.slack.touching } else { self.slack.apart }
    }
}

/// A sum of multiples of terms.
pub struct Direction {
    pub id: usize,
    pub terms: Vec<(Term, f64)>,
    pub is_integer: bool,
    pub domain: Option<Vec<f64>>,
    /// Whether a set of ranges, the first of which is on this sum, can hold at once. The same sets come up often.
    pub verdicts: RefCell<FxHashMap<Vec<RangeKey>, bool>>,
}

/// A direction and the two ends of its range, as bits.
pub type RangeKey = (usize, [(u64, bool); 2]);

impl Formula {
    pub fn constant(value: bool) -> Formula {
        if value { Formula::All(Rc::new([])) } else { Formula::Any(Rc::new([])) }
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Formula::All(parts) if parts.is_empty() => Some(true),
            Formula::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(false, parts)
    }

    fn join(is_all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match (&part, is_all) {
                (Formula::All(inner), true) | (Formula::Any(inner), false) => flat.extend_from_slice(inner),
                _ if part.as_constant().is_some() => return part,
                _ => flat.push(part),
            }
        }
        match (flat.len(), is_all) {
            (1, _) => flat.remove(0),
            (_, true) => Formula::All(flat.into()),
            (_, false) => Formula::Any(flat.into()),
        }
    }

    pub fn and(&self, other: &Formula) -> Formula {
        Formula::all([self.clone(), other.clone()])
    }

    pub fn not(&self) -> Formula {
        match self {
            Formula::Atom(atom, holds) => Formula::Atom(atom.clone(), !holds),
            Formula::All(parts) => Formula::Any(parts.iter().map(Formula::not).collect()),
            Formula::Any(parts) => Formula::All(parts.iter().map(Formula::not).collect()),
        }
    }

    pub fn conjuncts(&self) -> &[Formula] {
        if let Formula::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The conjuncts that pass `keep`.
    pub fn filter(&self, mut keep: impl FnMut(&Formula) -> bool) -> Formula {
        Formula::all(self.conjuncts().iter().filter(|part| keep(part)).cloned())
    }

    pub fn has_atom(&self, test: &impl Fn(&Atom) -> bool) -> bool {
        match self {
            Formula::Atom(atom, _) => test(atom),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().any(|part| part.has_atom(test)),
        }
    }

    pub fn reads_any(&self, test: impl Fn(VariableId) -> bool) -> bool {
        self.has_atom(&|atom| atom.reads.iter().any(|&variable| test(variable)))
    }

    pub fn each_read(&self, visit: &mut impl FnMut(VariableId)) {
        match self {
            Formula::Atom(atom, _) => atom.reads.iter().copied().for_each(visit),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|part| part.each_read(visit)),
        }
    }

    /// The number of comparisons.
    pub fn size(&self) -> usize {
        match self {
            Formula::Atom(..) => 1,
            Formula::All(parts) | Formula::Any(parts) => parts.iter().map(Formula::size).sum(),
        }
    }

    /// The tightest reading of a single comparison: its direction, operator and value.
    pub fn as_bound(&self) -> Option<(usize, BinaryOp, f64)> {
        let Formula::Atom(atom, holds) = self else { return None };
        let bound = atom.bounds.last()?;
        Some((bound.direction.id, if *holds { bound.op } else { negated(bound.op) }, bound.value))
    }

    pub fn to_exprs(&self, model: &mut Model, span: Span) -> Vec<ExprId> {
        self.conjuncts().iter().map(|part| part.to_expr(model, span)).collect()
    }

    pub fn to_expr(&self, model: &mut Model, span: Span) -> ExprId {
        match self {
            Formula::Atom(atom, true) => atom.expr,
            Formula::Atom(atom, false) => match model[atom.expr].kind {
                ExprKind::Binary(op, left, right) if op.compare(0.0, 0.0).is_some() => {
                    model.expr(ExprKind::Binary(negated(op), left, right), TypeId::BOOL, model[atom.expr].span)
                }
                _ => model.not(atom.expr),
            },
            Formula::All(parts) | Formula::Any(parts) => {
                let parts: Vec<ExprId> = parts.iter().map(|part| part.to_expr(model, span)).collect();
                if matches!(self, Formula::All(_)) { model.all_of(parts, span) } else { model.any_of(parts, span) }
            }
        }
    }
}

/// `a negated b` says that `a op b` is false.
pub fn negated(op: BinaryOp) -> BinaryOp {
    use BinaryOp::*;
    match op {
        Less => GreaterEqual,
        LessEqual => Greater,
        Greater => LessEqual,
        GreaterEqual => Less,
        Equal => NotEqual,
        _ => Equal,
    }
}

/// `b mirrored a` says the same as `a op b`.
pub fn mirrored(op: BinaryOp) -> BinaryOp {
    use BinaryOp::*;
    match op {
        Less => Greater,
        LessEqual => GreaterEqual,
        Greater => Less,
        GreaterEqual => LessEqual,
        _ => op,
    }
}
