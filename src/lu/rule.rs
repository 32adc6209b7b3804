//! Which entries may be pivots: those that are large in their column, or cause little growth.
//!
//! A step adds up to (column's largest / pivot) × (row's largest) to entries of the scaled matrix,
//! which start below 2.

use super::factors::stability::Candidate;
use super::matrix::number::Number;
use super::matrix::value::Size;
use super::options::LuOptions;
use crate::graph::side::{Both, Lower, Upper};

/// A pivot with this share of its column's largest entry is accepted, unless its row has grown. Less
/// would save a little fill, and let a chain of steps multiply the entries faster.
const SAFE_SHARE: f64 = 0.25;
/// The share then rises, to keep a step from adding more than this.
const GROWN: f64 = 512.0;
/// A symmetric front that is asked for more than this share might have no pivot.
const SYMMETRIC_SHARE: f64 = 0.5;
/// The most that any smaller pivot may add to an entry. More leaves more choice, and costs the
/// unrefined solve digits.
const STEP_GROWTH: f64 = 64.0;
/// A step that adds no more than this is stable however large its multipliers: so are the diagonal
/// pivots of a dominant or a definite matrix.
const HARMLESS_GROWTH: f64 = 4.0;
/// An entry under this many ε of its column's largest is taken for a zero, even where the diagonal is kept.
const ROUNDING: f64 = 64.0;
/// A sum no larger than this many rounding errors of its terms has cancelled.
const CANCELLED: f64 = 2.0;
/// No scaled entry is this large, even with both parts of a complex one.
const ABOVE_ENTRIES: f64 = 4.0;
/// A rook pivot's shares of the largest entries of its column and of its row.
const ROOK_SHARES: [f64; 2] = [0.5, 0.25];
/// A row up to this size needs none, but only this threshold. With a smaller size, rows in mixed units wait for nothing.
/// With a larger one, rows outgrow every pivot before they are stopped, and wait for ever.
const ROOK_FROM: f64 = 1.0;
const ROOK_THRESHOLD: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule {
    kind: Kind,
    /// The least share of its column's largest entry that a pivot may have.
    threshold: f64,
    /// A smaller entry counts as zero. It is above 0 only for a matrix that is known to be singular.
    null_size: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// By growth, and by the threshold.
    Threshold,
    /// The same, for fronts that stay symmetric.
    Symmetric,
    /// By the threshold, and large in its row too unless that is small. It bounds growth where partial pivoting does not.
    Rook,
}

impl Rule {
    /// Any pivot passes but a zero, or the rounding error that is left of one.
    pub const DIAGONAL: Self = Self::with_threshold(0.0);

    pub const fn with_threshold(threshold: f64) -> Self {
        Self { kind: Kind::Threshold, threshold, null_size: 0.0 }
    }

    #[inline]
    pub fn threshold(self) -> f64 {
        self.threshold
    }

    /// The rule for symmetric values: mirrored, unless it is too strict for that.
    pub fn symmetric(self) -> Self {
        let is_possible = self.kind == Kind::Threshold && self.threshold <= SYMMETRIC_SHARE;
        if is_possible { Self { kind: Kind::Symmetric, ..self } } else { self }
    }

    /// The rule for a singular matrix. Where a row and a column have both cancelled to ε^(3/4), they get a *null pivot*
    /// of a few ε, with no multipliers. The factors are then those of a regular matrix that near to the given one.
    pub fn with_null_pivots<T: Number>(self) -> Self {
        Self { null_size: T::EPSILON.powf(0.75), ..self }
    }

    #[inline]
    pub fn takes_null_pivots(self) -> bool {
        self.null_size > 0.0
    }

    /// The least size that does not count as zero.
    #[inline]
    pub fn least_nonzero<T: Number>(self) -> f64 {
        self.null_size.larger(T::TINY)
    }

    #[inline]
    pub fn is_rook(self) -> bool {
        self.kind == Kind::Rook
    }

    #[inline]
    pub fn is_symmetric(self) -> bool {
        self.kind == Kind::Symmetric
    }

    #[inline]
    pub fn keeps_diagonal(self) -> bool {
        self.threshold() == 0.0
    }

    /// Whether a pivot may pass with its row and its column exchanged. That bounds the growth, but not the multipliers.
    #[inline]
    pub fn goes_by_rows_too(self) -> bool {
        !self.keeps_diagonal() && self.threshold() <= LuOptions::DEFAULT_THRESHOLD
    }

    /// Of a column's largest entry, where no row can be seen.
    #[inline]
    pub fn least_share<T: Number>(self) -> f64 {
        match self.kind {
            Kind::Rook => 1.0,
            _ if self.keeps_diagonal() => ROUNDING * T::EPSILON,
            _ => self.threshold(),
        }
    }

    /// The same with rook pivoting.
    pub fn rook(self) -> Self {
        Self { kind: Kind::Rook, threshold: self.threshold.max(ROOK_THRESHOLD), ..self }
    }

    /// The least pivot for a column and a row with these largest entries.
    #[inline]
    pub fn least_pivot(self, col: f64, row: f64) -> f64 {
        let threshold = self.threshold;
        if self.is_rook() && row > ROOK_FROM {
            return (ROOK_SHARES[Lower].larger(threshold) * col).larger(ROOK_SHARES[Upper] * row);
        }
        let strictest = if self.is_symmetric() { SYMMETRIC_SHARE } else { 1.0 };
        // A caller who asks for more than the default means the multipliers.
        let floor =
            if threshold > LuOptions::DEFAULT_THRESHOLD { threshold } else { threshold.smaller(row / HARMLESS_GROWTH) };
        let by_growth = SAFE_SHARE.smaller(row / STEP_GROWTH).larger(strictest.smaller(row / GROWN));
        col * by_growth.larger(floor)
    }

    /// From the size of a pivot, and the largest of the other entries in its column and in its row.
    #[inline]
    pub fn accepts<T: Number>(self, pivot: f64, [col, row]: [f64; 2]) -> bool {
        let is_largest = pivot >= col && !self.is_rook();
        let least = || {
            if self.keeps_diagonal() {
                self.least_share::<T>() * col
            } else {
                self.least_pivot(col.larger(pivot), row.larger(pivot))
            }
        };
        pivot >= self.least_nonzero::<T>() && (is_largest || pivot >= least())
    }

    #[inline]
    pub fn accepts_step<T: Number>(self, candidate: Candidate<T>) -> bool {
        self.accepts::<T>(candidate.pivot.size(), candidate.largest)
    }

    /// Whether both steps are accepted that pivot on `across` and its mirror image, in a symmetric matrix.
    /// The candidates are the two diagonal entries, with their lines beyond the pair.
    pub fn accepts_pair<T: Number>(self, across: T, [first, second]: [Candidate<T>; 2]) -> bool {
        let ([first_most, _], [second_most, _]) = (first.largest, second.largest);
        let largest = [first_most.larger(first.pivot.size()), second_most.larger(second.pivot.size())];

        let [first_share, second_share] = [first.pivot, second.pivot].map_both(|diagonal| diagonal * across.inverse());
        let next = [second_most + first_most * second_share.size(), first_most + second_most * first_share.size()];
        self.accepts::<T>(across.size(), largest)
            && self.accepts::<T>((across - first_share * second.pivot).size(), next)
    }
}

/// The value of a [null pivot](Rule::with_null_pivots). A smaller one would blow the rounding errors of b up to a large null
/// vector in x, and a larger one would blur the null vectors themselves.
pub fn null_pivot<T: Number>() -> T {
    T::of_real(8.0 * T::EPSILON)
}

/// Whether a scaled entry, which now has this value, is no more than the rounding error of what it was.
#[inline]
pub fn has_cancelled<T: Number>(value: T, original: impl FnOnce() -> T) -> bool {
    let is_lost_in = |original: f64| value.size() <= CANCELLED * T::EPSILON * original;
    // The first test nearly always saves a cache miss.
    is_lost_in(ABOVE_ENTRIES) && is_lost_in(original().size())
}
