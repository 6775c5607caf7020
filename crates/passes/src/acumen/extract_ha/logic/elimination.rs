//! Decides linear inequalities over the reals, by Fourier-Motzkin elimination.

use std::collections::BTreeMap;

use super::Term;

/// Differences this small, relative to their operands, are rounding errors.
const NOISE: f64 = 1e-14;

/// The sum of the terms is below the limit, or at most the limit. Terms are in ascending order.
pub struct Row {
    pub terms: Vec<(Term, f64)>,
    pub limit: f64,
    pub is_strict: bool,
}

/// True also when the fuel runs out.
pub fn is_feasible(rows: Vec<Row>, fuel: &mut usize) -> bool {
    let mut by_first_term = BTreeMap::<Term, Vec<Row>>::new();
    let mut fresh = rows;
    loop {
        for row in fresh.drain(..) {
            match row.terms.first() {
                Some(&(term, _)) => by_first_term.entry(term).or_default().push(row),
                None if row.limit < 0.0 || (row.limit == 0.0 && row.is_strict) => return false,
                None => {}
            }
        }
        let Some((_, rows)) = by_first_term.pop_first() else { return true };
        let (uppers, lowers): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.terms[0].1 > 0.0);
        *fuel = fuel.saturating_sub(1 + uppers.len() * lowers.len());
        if *fuel == 0 {
            return true;
        }
        fresh.extend(uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| combine(upper, lower))));
    }
}

/// The sum of multiples of both rows in which their first term cancels.
fn combine(upper: &Row, lower: &Row) -> Row {
    let add = |a: f64, b: f64| if (a + b).abs() <= NOISE * a.abs() { 0.0 } else { a + b };
    let (mut terms, mut limit) = (BTreeMap::<Term, f64>::new(), 0.0);
    for row in [upper, lower] {
        let scale = row.terms[0].1.abs();
        limit = add(limit, row.limit / scale);
        for &(term, factor) in &row.terms[1..] {
            let sum = terms.entry(term).or_default();
            *sum = add(*sum, factor / scale);
        }
    }
    terms.retain(|_, factor| *factor != 0.0);
    Row { terms: terms.into_iter().collect(), limit, is_strict: upper.is_strict || lower.is_strict }
}
