//! The stability test for a pivot: threshold partial pivoting, with a threshold that follows the growth, or threshold
//! rook pivoting.
//!
//! Let `col` and `row` be the largest sizes in the pivot's column and row. A step adds at most (`col` / pivot) × `row`
//! to an entry of the scaled matrix, whose entries start below 2. A pivot's *share* is pivot / `col`.

use super::factors::stability::Candidate;
use super::matrix::number::Number;
use super::matrix::symmetry::Symmetry;
use super::matrix::value::Size;
use super::options::LuOptions;
use crate::graph::side::Both;

/// A pivot with this share of its column's largest entry is accepted, unless its row has grown. Less
/// would save a little fill, and let a chain of steps multiply the entries faster.
const SAFE_SHARE: f64 = 0.25;
/// Once a row has grown, the share that is needed rises to `row` / this, so that a step adds no more than this.
const MOST_ADDED: f64 = 512.0;
/// The most that is asked of a symmetric front. With a larger share it might have no pivot.
const SYMMETRIC_SHARE: f64 = 0.5;
/// The most that a pivot below [`SAFE_SHARE`] may add to an entry. More leaves more choice of pivots, and costs the
/// unrefined solve digits.
const STEP_GROWTH: f64 = 64.0;
/// A step that adds no more than this is stable however large its multipliers: so are the diagonal
/// pivots of a dominant or a definite matrix.
const HARMLESS_GROWTH: f64 = 4.0;
/// An entry under this many ε of its column's largest is taken for a zero, even where the diagonal is kept.
const ROUNDING: f64 = 64.0;
/// A sum no larger than this many rounding errors of its terms has cancelled.
const CANCELLED: f64 = 2.0;
/// Above the size of every scaled entry, real or complex.
const ENTRY_BOUND: f64 = 4.0;
/// The least ratios of a rook pivot to the largest entry of its column, and to that of its row.
const ROOK_COL_SHARE: f64 = 0.5;
const ROOK_ROW_SHARE: f64 = 0.25;
/// The rook test applies only to rows with an entry above this size. With a smaller limit, rows in mixed units are
/// delayed needlessly. With a larger one, rows outgrow every pivot before the test applies, and are delayed to the end.
const ROOK_FROM: f64 = 1.0;
/// The least threshold under rook pivoting. It also holds for the rows that are exempt from the rook test.
const ROOK_THRESHOLD: f64 = 0.1;

/// Decides whether an entry may be a pivot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule {
    kind: RuleKind,
    /// The least share of its column's largest entry that a pivot may have.
    threshold: f64,
    /// A smaller entry counts as zero. It is above 0 only for a matrix that is known to be singular.
    null_size: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum RuleKind {
    /// Threshold partial pivoting, with the threshold adjusted for growth.
    Threshold,
    /// The same, for fronts that stay symmetric.
    Symmetric,
    /// The same again, for those of an L D Lᴴ factorization.
    Hermitian,
    /// Threshold rook pivoting: the pivot must be large in its row too. It bounds growth where partial pivoting does
    /// not.
    Rook,
}

impl Rule {
    /// Any pivot passes but a zero, or the rounding error that is left of one.
    pub const DIAGONAL: Self = Self::with_threshold(0.0);

    pub const fn with_threshold(threshold: f64) -> Self {
        Self { kind: RuleKind::Threshold, threshold, null_size: 0.0 }
    }

    #[inline]
    pub fn threshold(self) -> f64 {
        self.threshold
    }

    /// The rule for symmetric values, under which fronts stay symmetric. A rule too strict for that is returned as it
    /// is.
    pub fn symmetric(self) -> Self {
        let is_possible = self.kind == RuleKind::Threshold && self.threshold <= SYMMETRIC_SHARE;
        if is_possible { Self { kind: RuleKind::Symmetric, ..self } } else { self }
    }

    /// The rule for an L D Lᴴ factorization. Its strictest threshold stands in for rook pivoting, and bounds L as that does.
    pub fn hermitian(self) -> Self {
        let threshold = if self.is_rook() { SYMMETRIC_SHARE } else { self.threshold.min(SYMMETRIC_SHARE) };
        Self { kind: RuleKind::Hermitian, threshold, ..self }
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
        self.kind == RuleKind::Rook
    }

    #[inline]
    pub fn is_symmetric(self) -> bool {
        self.symmetry().is_lower_only()
    }

    #[inline]
    pub fn symmetry(self) -> Symmetry {
        match self.kind {
            RuleKind::Symmetric => Symmetry::Symmetric,
            RuleKind::Hermitian => Symmetry::Hermitian,
            RuleKind::Threshold | RuleKind::Rook => Symmetry::General,
        }
    }

    /// Whether any diagonal entry that is not a rounding error is a pivot.
    #[inline]
    pub fn keeps_diagonal(self) -> bool {
        self.threshold() == 0.0
    }

    /// Whether a pivot may also pass the test of the transposed matrix. That bounds the growth, but not the
    /// multipliers.
    #[inline]
    pub fn allows_transposed_test(self) -> bool {
        !self.keeps_diagonal() && self.threshold() <= LuOptions::DEFAULT_THRESHOLD
    }

    /// The least ratio of a pivot to its column's largest entry, for a method that cannot see the pivot's row.
    #[inline]
    pub fn least_share<T: Number>(self) -> f64 {
        match self.kind {
            RuleKind::Rook => 1.0,
            _ if self.keeps_diagonal() => ROUNDING * T::EPSILON,
            _ => self.threshold(),
        }
    }

    /// The same with rook pivoting.
    pub fn rook(self) -> Self {
        Self { kind: RuleKind::Rook, threshold: self.threshold.max(ROOK_THRESHOLD), ..self }
    }

    /// The least pivot for a column and a row with these largest entries.
    #[inline]
    pub fn least_pivot(self, col: f64, row: f64) -> f64 {
        let threshold = self.threshold;
        if self.is_rook() && row > ROOK_FROM {
            return (ROOK_COL_SHARE.larger(threshold) * col).larger(ROOK_ROW_SHARE * row);
        }
        let strictest = if self.is_symmetric() { SYMMETRIC_SHARE } else { 1.0 };
        // A threshold above the default is taken as a bound on the multipliers, and is never relaxed.
        let floor =
            if threshold > LuOptions::DEFAULT_THRESHOLD { threshold } else { threshold.smaller(row / HARMLESS_GROWTH) };
        let by_growth = SAFE_SHARE.smaller(row / STEP_GROWTH).larger(strictest.smaller(row / MOST_ADDED));
        col * by_growth.larger(floor)
    }

    /// Tests a pivot of this size, given the largest of the other entries in its column and in its row.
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

    /// Tests a 2 × 2 pivot of a symmetric matrix, taken as two steps: on `off_diagonal`, and then on its transposed
    /// entry. The candidates are the two diagonal entries, each with the largest entries of its lines outside the pair.
    pub fn accepts_pair<T: Number>(self, off_diagonal: T, [first, second]: [Candidate<T>; 2]) -> bool {
        let [first_most, _] = first.largest;
        let [second_most, _] = second.largest;
        let largest = [first_most.larger(first.pivot.size()), second_most.larger(second.pivot.size())];

        let [first_share, second_share] =
            [first.pivot, second.pivot].map_both(|diagonal| diagonal * off_diagonal.inverse());
        let next = [second_most + first_most * second_share.size(), first_most + second_most * first_share.size()];
        self.accepts::<T>(off_diagonal.size(), largest)
            && self.accepts::<T>((off_diagonal - first_share * second.pivot).size(), next)
    }
}

/// The value of a [null pivot](Rule::with_null_pivots). A smaller one would blow the rounding errors of b up to a large
/// null vector in x, and a larger one would blur the null vectors themselves.
pub fn null_pivot<T: Number>() -> T {
    T::of_real(8.0 * T::EPSILON)
}

/// Whether a scaled entry, which now has this value, is no more than the rounding error of what it was.
#[inline]
pub fn has_cancelled<T: Number>(value: T, original: impl FnOnce() -> T) -> bool {
    let is_lost_in = |original: f64| value.size() <= CANCELLED * T::EPSILON * original;
    // The first test nearly always fails, which saves the cache miss of reading the original.
    is_lost_in(ENTRY_BOUND) && is_lost_in(original().size())
}
