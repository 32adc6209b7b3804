//! Detects an *accidental* diagonal: one that does not pair each equation with its own unknown, as when the rows are
//! shuffled or shifted. A matching that started from it would keep chains of rows off their largest entries.

use super::dense_lines::dense_degree_limit;
use super::scaling::{NO_EXPONENT, Scaling};
use super::weighted_matching::EntrySizes;
use crate::graph::NONE;
use crate::graph::side::{Lower, Upper};
use crate::lu::matrix::adjacency::{Adjacency, HARMLESS_ASYMMETRY};
use crate::lu::matrix::value::{Value, argmax};

/// A diagonal is accidental if more than this share of its entries is missing.
const MOST_MISSING: f64 = 0.875;
/// The asymmetry is estimated from about so many columns, at least `LEAST_STRIDE` apart, as each reads its neighbours
/// too.
const SAMPLED_COLS: usize = 32;
const LEAST_STRIDE: usize = 16;
/// The factor by which the largest entries must lower the asymmetry. So small a sample seldom gains that much by luck.
const LEAST_SYMMETRY_GAIN: f64 = 4.0;

/// True if the diagonal is mostly missing, or if the pattern is far more symmetric with each column's largest entry on
/// the diagonal. `missing_share` is that of the core. The singletons' lines are at [`NO_EXPONENT`].
pub(super) fn is_accidental(
    adjacency: &Adjacency<'_>,
    sizes: EntrySizes<'_>,
    scaling: &Scaling,
    missing_share: f64,
) -> bool {
    if missing_share > MOST_MISSING || adjacency.is_symmetric() {
        return missing_share > MOST_MISSING;
    }

    // Dense lines meet nearly all others, so they look symmetric about any diagonal.
    let cols = adjacency.lines(Lower);
    let most_degree = dense_degree_limit(adjacency);
    let col_counts = |col: u32| scaling.cols[col as usize] != NO_EXPONENT && cols.degree(col) <= most_degree;
    let row_counts =
        |row: u32| scaling.rows[row as usize] != NO_EXPONENT && adjacency.lines(Upper).degree(row) <= most_degree;
    let asymmetry = |row_of: &dyn Fn(u32) -> Option<u32>| {
        let row_of = |col: u32| col_counts(col).then(|| row_of(col)).flatten().unwrap_or(NONE);
        adjacency.asymmetry(cols.ids().step_by((cols.len() / SAMPLED_COLS).max(LEAST_STRIDE) | 1), row_of)
    };

    let size =
        |at: usize| (sizes.exact)(adjacency.position(Lower, at)).shifted(scaling.rows[cols.members[at] as usize]);
    let largest =
        |col: u32| Some(cols.members[argmax(cols.span(col).filter(|&at| row_counts(cols.members[at])), size)?]);
    let own = asymmetry(&|col| row_counts(col).then_some(col));
    own > HARMLESS_ASYMMETRY && LEAST_SYMMETRY_GAIN * asymmetry(&largest) < own
}
