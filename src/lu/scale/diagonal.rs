//! Whether a matrix's own diagonal is there by chance, as when its rows are shuffled or shifted. A matching that started
//! from it would push chains of rows off their largest entries.

use super::dense_lines::most_short_degree;
use super::scaling::{NO_EXPONENT, Scaling};
use super::weighted_matching::Sizes;
use crate::graph::NONE;
use crate::graph::side::{Lower, Upper};
use crate::lu::matrix::adjacency::{Adjacency, HARMLESS_ASYMMETRY};
use crate::lu::matrix::value::{Value, argmax};

/// A diagonal that lacks more of its entries has the others by chance.
const MOST_GAPS: f64 = 0.875;
/// About so many columns are asked, and at most one in so many: each reads the columns around it.
const ASKED_COLS: usize = 32;
const LEAST_STRIDE: usize = 16;
/// So few columns are seldom this many times more symmetric by luck.
const SURE_GAIN: f64 = 4.0;

/// If it is mostly gaps, which are this share of the core; or if the pattern is far more symmetric about the largest
/// entries. The singletons' lines are at [`NO_EXPONENT`].
pub(super) fn is_by_chance(adjacency: &Adjacency<'_>, sizes: Sizes<'_>, scaling: &Scaling, gaps: f64) -> bool {
    if gaps > MOST_GAPS || adjacency.is_symmetric() {
        return gaps > MOST_GAPS;
    }

    // Long lines meet nearly all others, and so tell nothing.
    let (cols, most_degree) = (adjacency.lines(Lower), most_short_degree(adjacency));
    let col_tells = |col: u32| scaling.cols[col as usize] != NO_EXPONENT && cols.degree(col) <= most_degree;
    let row_tells =
        |row: u32| scaling.rows[row as usize] != NO_EXPONENT && adjacency.lines(Upper).degree(row) <= most_degree;
    let asymmetry = |row_of: &dyn Fn(u32) -> Option<u32>| {
        let row_of = |col: u32| col_tells(col).then(|| row_of(col)).flatten().unwrap_or(NONE);
        adjacency.asymmetry(cols.ids().step_by((cols.len() / ASKED_COLS).max(LEAST_STRIDE) | 1), row_of)
    };

    let size =
        |at: usize| (sizes.exact)(adjacency.position(Lower, at)).shifted(scaling.rows[cols.members[at] as usize]);
    let largest =
        |col: u32| Some(cols.members[argmax(cols.span(col).filter(|&at| row_tells(cols.members[at])), size)?]);
    let own = asymmetry(&|col| row_tells(col).then_some(col));
    own > HARMLESS_ASYMMETRY && SURE_GAIN * asymmetry(&largest) < own
}
