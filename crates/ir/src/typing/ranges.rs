//! Interval arithmetic. Results saturate, so one beyond 32 bits is seen to be so.

use crate::Range;

impl Range {
    /// What an `int` without a range can hold.
    pub const INT: Range = Range { lower: i32::MIN as i64, upper: i32::MAX as i64 };
    /// How long a list without a range can be.
    pub const LENGTH: Range = Range { lower: 0, upper: i32::MAX as i64 };

    /// The one value in the range, if it has no more.
    pub fn single(self) -> Option<i64> {
        (self.lower == self.upper).then_some(self.lower)
    }

    pub fn covers(self, other: Range) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    pub(super) fn overlaps(self, other: Range) -> bool {
        self.lower <= other.upper && other.lower <= self.upper
    }

    pub fn hull(self, other: Range) -> Range {
        Range { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// For a function that never decreases.
    pub(super) fn map(self, function: impl Fn(i64) -> i64) -> Range {
        Range { lower: function(self.lower), upper: function(self.upper) }
    }

    /// For a function that decreases in neither argument.
    pub(super) fn zip(self, other: Range, function: fn(i64, i64) -> i64) -> Range {
        Range { lower: function(self.lower, other.lower), upper: function(self.upper, other.upper) }
    }

    pub(super) fn negated(self) -> Range {
        Range { lower: self.upper.saturating_neg(), upper: self.lower.saturating_neg() }
    }

    pub(super) fn absolute(self) -> Range {
        self.extremes(Range::exactly(0), |value, _| Some(value.saturating_abs()))
    }

    pub(super) fn times(self, other: Range) -> Range {
        self.extremes(other, |a, b| Some(a.saturating_mul(b)))
    }

    /// `divisor` must hold more than zero.
    pub(super) fn quotient(self, divisor: Range) -> Range {
        self.extremes(divisor, i64::checked_div)
    }

    /// Wider than need be: only the sign of the dividend counts.
    pub(super) fn remainder(self, divisor: Range) -> Range {
        let largest = (divisor.absolute().upper - 1).max(0);
        Range { lower: if self.lower < 0 { -largest } else { 0 }, upper: if self.upper < 0 { 0 } else { largest } }
    }

    /// `exponent` must not be negative.
    pub(super) fn power(self, exponent: Range) -> Range {
        self.extremes(exponent, |base, exponent| Some(base.saturating_pow(u32::try_from(exponent).ok()?)))
    }

    /// The least and greatest result of an operation that takes them next to a bound or next to zero.
    fn extremes(self, other: Range, operation: fn(i64, i64) -> Option<i64>) -> Range {
        let results = self.landmarks().flat_map(|a| other.landmarks().filter_map(move |b| operation(a, b)));
        results.map(Range::exactly).reduce(Range::hull).unwrap_or(Range::INT)
    }

    fn landmarks(self) -> impl Iterator<Item = i64> {
        let near = [self.lower, self.lower.saturating_add(1), -1, 0, 1, self.upper.saturating_sub(1), self.upper];
        near.into_iter().filter(move |&value| self.contains(value))
    }
}
