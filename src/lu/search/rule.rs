//! Which entries may be pivots: those that are large in their column, or cause little growth.
//!
//! A step adds up to (column's largest / pivot) × (row's largest) to entries of the scaled matrix,
//! which start below 2.

use crate::lu::LuOptions;
use crate::lu::value::Size;

/// A pivot with this share of its column's largest entry is always accepted. Less would save a little
/// fill, and let a chain of steps multiply the entries faster.
const SAFE_SHARE: f64 = 0.25;
/// The most that any smaller pivot may add to an entry. More leaves more choice, and costs the
/// unrefined solve digits.
const STEP_GROWTH: f64 = 64.0;
/// A step that adds no more than this is stable however large its multipliers: so are the diagonal
/// pivots of a dominant or a definite matrix.
const HARMLESS_GROWTH: f64 = 4.0;
/// A rook pivot's share of the largest entry of its row, and of its column.
const ROOK_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// By growth, and by this least share of the column's largest entry.
    Threshold(f64),
    /// Large in both its row and its column, which bounds growth where partial pivoting does not.
    Rook,
}

impl Rule {
    /// The thresholds to fall back on.
    const LADDER: [f64; 2] = [0.1, 1.0];

    pub fn threshold(self) -> f64 {
        match self {
            Self::Threshold(threshold) => threshold,
            Self::Rook => 1.0,
        }
    }

    pub fn stricter(self) -> Option<Self> {
        let Self::Threshold(threshold) = self else { return None };
        Some(Self::LADDER.into_iter().find(|&next| next > threshold).map_or(Self::Rook, Self::Threshold))
    }

    /// The least pivot for a column and a row with these largest entries.
    #[inline(always)]
    pub fn least_pivot(self, col: f64, row: f64) -> f64 {
        let Self::Threshold(threshold) = self else { return ROOK_SHARE * col.max(row) };
        // A caller who asks for more than the default means the multipliers.
        let floor =
            if threshold > LuOptions::DEFAULT_THRESHOLD { threshold } else { threshold.smaller(row / HARMLESS_GROWTH) };
        let by_growth = SAFE_SHARE.smaller(row / STEP_GROWTH);
        col * by_growth.larger(floor)
    }

    /// `row` is called only if the column alone does not decide.
    #[inline(always)]
    pub fn accepts(self, pivot: f64, col: f64, row: impl FnOnce() -> f64) -> bool {
        let is_safe = matches!(self, Self::Threshold(threshold) if pivot >= threshold.max(SAFE_SHARE) * col);
        is_safe || pivot >= self.least_pivot(col, row())
    }
}
