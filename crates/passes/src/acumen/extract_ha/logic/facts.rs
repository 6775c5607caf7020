//! What is assumed to hold, and what follows from it.

use std::rc::Rc;

use ir::BinaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::elimination::{self, Row};
use super::formula::{Atom, Bound, Direction, Formula, negated};

/// How many comparisons one question may look at before the answer is "possible".
const FUEL: usize = 4000;

/// How many of the latest disjunctions, and of the latest bounds on sums, a question takes into account.
const HORIZON: usize = 48;

#[derive(Default)]
pub struct Facts {
    ranges: FxHashMap<usize, Range>,
    /// Values that a direction does not have.
    holes: FxHashSet<(usize, u64)>,
    /// The directions with a range: those that are one term, by that term, and the others.
    singles: FxHashMap<usize, usize>,
    sums: Vec<Rc<Direction>>,
    /// Of each, at least one option holds.
    choices: Vec<Rc<[Formula]>>,
    trail: Vec<Change>,
    is_absurd: bool,
}

enum Change {
    Range(usize, Option<Range>),
    Hole(usize, u64),
    Sum,
    Choice,
    Absurd,
}

/// Each end is a value and whether it is excluded.
#[derive(Clone, Copy)]
struct Range {
    lower: (f64, bool),
    upper: (f64, bool),
}

impl Range {
    const ALL: Range = Range { lower: (f64::NEG_INFINITY, true), upper: (f64::INFINITY, true) };

    fn narrowed(mut self, bound: &Bound, op: BinaryOp) -> Range {
        use BinaryOp::*;
        let is_strict = matches!(op, Less | Greater) && bound.slack(op) == 0.0;
        let round_up = |value: f64| if is_strict { value.floor() + 1.0 } else { value.ceil() };
        let end = |value: f64| if bound.direction.is_integer { (round_up(value), false) } else { (value, is_strict) };
        if matches!(op, Greater | GreaterEqual | Equal) && end(bound.value - bound.slack(op)) > self.lower {
            self.lower = end(bound.value - bound.slack(op));
        }
        let (mirrored, is_open) = end(-bound.value - bound.slack(op));
        if matches!(op, Less | LessEqual | Equal) && (mirrored, is_open) > (-self.upper.0, self.upper.1) {
            self.upper = (-mirrored, is_open);
        }
        self
    }

    fn bits(self) -> [(u64, bool); 2] {
        [self.lower, self.upper].map(|(value, is_open)| (key(value), is_open))
    }

    fn contains(self, value: f64) -> bool {
        (value, false) >= self.lower && (-value, false) >= (-self.upper.0, self.upper.1)
    }
}

fn key(value: f64) -> u64 {
    (value + 0.0).to_bits()
}

impl Facts {
    pub fn of(formula: &Formula) -> Facts {
        let mut facts = Facts::default();
        facts.assume(formula);
        facts
    }

    /// Runs `work` while `formula` is assumed, and then forgets all that was assumed since.
    pub fn with<T>(&mut self, formula: &Formula, work: impl FnOnce(&mut Facts) -> T) -> T {
        let mark = self.trail.len();
        self.assume(formula);
        let result = work(self);
        for change in self.trail.split_off(mark).into_iter().rev() {
            match change {
                Change::Range(id, Some(range)) => drop(self.ranges.insert(id, range)),
                Change::Range(id, None) => drop(self.ranges.remove(&id)),
                Change::Hole(id, value) => drop(self.holes.remove(&(id, value))),
                Change::Sum => drop(self.sums.pop()),
                Change::Choice => drop(self.choices.pop()),
                Change::Absurd => self.is_absurd = false,
            }
        }
        result
    }

    pub fn assume(&mut self, formula: &Formula) {
        match formula {
            _ if self.is_absurd => {}
            Formula::All(parts) => parts.iter().for_each(|part| self.assume(part)),
            _ if self.refutes(formula) => {
                self.is_absurd = true;
                self.trail.push(Change::Absurd);
            }
            Formula::Any(options) => {
                self.choices.push(options.clone());
                self.trail.push(Change::Choice);
            }
            Formula::Atom(atom, holds) => atom.bounds.iter().for_each(|bound| self.record(bound, *holds)),
        }
    }

    fn record(&mut self, bound: &Bound, holds: bool) {
        let (direction, op) = (&bound.direction, if holds { bound.op } else { negated(bound.op) });
        if op == BinaryOp::NotEqual {
            if bound.slack(op) == 0.0 && self.holes.insert((direction.id, key(bound.value))) {
                self.trail.push(Change::Hole(direction.id, key(bound.value)));
            }
            return;
        }
        let before = self.ranges.insert(direction.id, self.range(direction.id).narrowed(bound, op));
        self.trail.push(Change::Range(direction.id, before));
        match direction.terms[..] {
            [(term, _)] => drop(self.singles.insert(term, direction.id)),
            _ if before.is_some() => {}
            _ => {
                self.sums.push(direction.clone());
                self.trail.push(Change::Sum);
            }
        }
    }

    fn range(&self, direction: usize) -> Range {
        self.ranges.get(&direction).copied().unwrap_or(Range::ALL)
    }

    /// Whether the known ranges alone rule out `formula`. Quick, and weaker than [`Facts::allows`].
    pub fn refutes(&self, formula: &Formula) -> bool {
        self.decides(formula, false)
    }

    /// Whether the known ranges alone show `formula`. Quick, and weaker than [`Facts::implies`].
    pub fn shows(&self, formula: &Formula) -> bool {
        self.decides(formula, true)
    }

    fn decides(&self, formula: &Formula, as_true: bool) -> bool {
        match (formula, as_true) {
            (Formula::Atom(atom, holds), _) => !self.admits(atom, *holds != as_true),
            (Formula::All(parts), true) | (Formula::Any(parts), false) => {
                parts.iter().all(|it| self.decides(it, as_true))
            }
            (Formula::All(parts) | Formula::Any(parts), _) => parts.iter().any(|it| self.decides(it, as_true)),
        }
    }

    fn admits(&self, atom: &Atom, holds: bool) -> bool {
        atom.bounds.iter().all(|bound| {
            let (direction, op) = (&bound.direction, if holds { bound.op } else { negated(bound.op) });
            let range = self.range(direction.id).narrowed(bound, op);
            let is_excluded = |value| op == BinaryOp::NotEqual && bound.slack(op) == 0.0 && value == bound.value;
            let is_free = |value| {
                range.contains(value) && !is_excluded(value) && !self.holes.contains(&(direction.id, key(value)))
            };
            let Some(domain) = &direction.domain else {
                return range.lower.0 < range.upper.0 || is_free(range.lower.0);
            };
            let from_lower = &domain[domain.partition_point(|&value| value < range.lower.0)..];
            from_lower.iter().take_while(|&&value| value <= range.upper.0).any(|&value| is_free(value))
        })
    }

    /// Whether `formula` may hold along with the facts.
    pub fn allows(&mut self, formula: &Formula) -> bool {
        !self.refutes(formula) && self.with(formula, |facts| facts.search(&mut Vec::new(), &mut { FUEL }))
    }

    pub fn implies(&mut self, formula: &Formula) -> bool {
        self.shows(formula) || !self.allows(&formula.not())
    }

    /// Tries the options of the narrowest open choice in turn. `made` lists the choices that are no longer open.
    fn search(&mut self, made: &mut Vec<usize>, fuel: &mut usize) -> bool {
        if self.is_absurd || !self.sums_fit(fuel) {
            return false;
        }
        let mut narrowest: Option<(usize, Vec<Formula>)> = None;
        for (index, options) in self.choices.iter().enumerate().rev().take(HORIZON) {
            *fuel = fuel.saturating_sub(options.len());
            if *fuel == 0 {
                return true;
            }
            if made.contains(&index) || options.iter().any(|option| self.shows(option)) {
                continue;
            }
            let open: Vec<Formula> = options.iter().filter(|option| !self.refutes(option)).cloned().collect();
            if narrowest.as_ref().is_none_or(|(_, fewest)| open.len() < fewest.len()) {
                narrowest = Some((index, open));
            }
        }
        let Some((index, open)) = narrowest else { return true };
        made.push(index);
        let found = open.iter().any(|option| self.with(option, |facts| facts.search(made, fuel)));
        made.pop();
        found
    }

    /// Whether the bounds on sums agree with each other and with the bounds on their terms.
    fn sums_fit(&self, fuel: &mut usize) -> bool {
        let sums = self.sums.iter().rev().take(HORIZON).filter(|sum| sum.terms.len() <= HORIZON);
        let Some(latest) = sums.clone().next() else { return true };
        let mut terms: Vec<usize> = sums.clone().flat_map(|sum| &sum.terms).map(|&(term, _)| term).collect();
        terms.sort_unstable();
        terms.dedup();
        let singles = terms.iter().filter_map(|&term| Some((term, *self.singles.get(&term)?)));
        let directions = sums.clone().map(|sum| sum.id).chain(singles.clone().map(|(_, direction)| direction));
        let ranges = directions.map(|direction| (direction, self.range(direction).bits()));
        *fuel = fuel.saturating_sub(terms.len());
        *latest.verdicts.borrow_mut().entry(ranges.collect()).or_insert_with(|| {
            let singles = singles.map(|(term, direction)| (vec![(term, 1.0)], direction));
            let mut rows = Vec::new();
            for (terms, direction) in sums.map(|sum| (sum.terms.clone(), sum.id)).chain(singles) {
                let Range { lower, upper } = self.range(direction);
                let opposite = terms.iter().map(|&(term, factor)| (term, -factor)).collect();
                rows.push(Row { terms: opposite, limit: -lower.0, is_strict: lower.1 });
                rows.push(Row { terms, limit: upper.0, is_strict: upper.1 });
            }
            rows.retain(|row| row.limit.is_finite());
            elimination::is_feasible(rows, fuel)
        })
    }

    /// A formula that says the same wherever the facts hold, without the parts that they or its other parts decide.
    pub fn simplify(&mut self, formula: &Formula) -> Formula {
        self.reduce(formula, formula.size() <= 4 * HORIZON)
    }

    fn reduce(&mut self, formula: &Formula, is_thorough: bool) -> Formula {
        match formula {
            Formula::Any(_) => self.reduce(&formula.not(), is_thorough).not(),
            Formula::All(parts) => {
                let parts = self.without_implied(parts.iter(), |facts, part| facts.reduce(part, is_thorough));
                // A later part makes an earlier one needless, unless that one keeps a part between them from failing.
                let mut protects = false;
                let mut parts = self.without_implied(parts.iter().rev(), |facts, part| {
                    let part = if protects || facts.is_absurd { part.clone() } else { facts.trim(part, is_thorough) };
                    protects |= part.has_atom(&|atom| atom.is_partial);
                    part
                });
                parts.reverse();
                Formula::all(parts)
            }
            _ if self.refutes(formula) || is_thorough && !self.allows(formula) => Formula::constant(false),
            _ if self.shows(formula) || is_thorough && self.implies(formula) => Formula::constant(true),
            _ => formula.clone(),
        }
    }

    /// Like [`Facts::reduce`], but for the outermost level only.
    fn trim(&mut self, formula: &Formula, is_thorough: bool) -> Formula {
        match formula {
            _ if self.shows(formula) || is_thorough && self.implies(formula) => Formula::constant(true),
            Formula::Any(options) if !formula.has_atom(&|atom| atom.is_partial) => {
                Formula::any(options.iter().filter(|option| !self.refutes(option)).cloned())
            }
            _ => formula.clone(),
        }
    }

    /// Maps each part while the results so far are assumed.
    fn without_implied<'f>(
        &mut self,
        parts: impl Iterator<Item = &'f Formula>,
        mut map: impl FnMut(&mut Facts, &Formula) -> Formula,
    ) -> Vec<Formula> {
        self.with(&Formula::constant(true), |facts| {
            let step = |part| {
                let mapped = map(facts, part);
                facts.assume(&mapped);
                mapped
            };
            parts.map(step).collect()
        })
    }
}
