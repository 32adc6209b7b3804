//! The scaling of dense rows and columns.
//!
//! Elimination accumulates the entries of such a line, so it is scaled by their sum and not by their maximum. The
//! accumulation then does not count as growth, and the line supplies no early pivot.

use super::scaling::{NO_EXPONENT, Scaling};
use super::weighted_matching::EntrySizes;
use crate::graph::most_sparse_degree;
use crate::graph::side::{Both, SIDES, Side};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{MOST_EXPONENT, Value, exponent};

/// The sum of sizes to which a dense line is scaled down. It is about that of a sparse one.
const DENSE_SUM: f64 = 4.0;
/// A line also counts as dense with more than `DENSE_BASE` + `DENSE_PER_AVERAGE` × the average number of entries.
/// Shorter ones cannot delay many pivots.
const DENSE_BASE: usize = 32;
const DENSE_PER_AVERAGE: usize = 4;

/// The dense columns, and the dense rows, that were scaled down.
#[derive(Clone, Debug, Default)]
pub struct DenseLines([Vec<u32>; 2]);

impl DenseLines {
    /// Finds the dense lines, and scales each down until its sizes sum to about [`DENSE_SUM`].
    pub(super) fn shrink(adjacency: &Adjacency<'_>, sizes: EntrySizes<'_>, scaling: &mut Scaling) -> Self {
        Self(SIDES.map_both(|side| shrink_dense_lines(adjacency, sizes, side, scaling)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// Scales the dense lines down by a further ε^(3/8). Along a beam their entries grow like a double sum, and then
    /// fail every pivot's threshold test or count as growth. Demoted, they do neither. Their equations may lose as many
    /// digits as refinement brings back.
    pub fn demote<T: Number>(&self, scaling: &mut Scaling) {
        for side in SIDES {
            let own = scaling.lines_and_members(side).0;
            for &line in &self.0[side] {
                own[line as usize] = (own[line as usize] + exponent(T::EPSILON) * 3 / 8).max(-MOST_EXPONENT);
            }
        }
    }
}

/// A line with more entries than this is dense.
pub(super) fn dense_degree_limit(adjacency: &Adjacency<'_>) -> usize {
    let len = adjacency.len();
    most_sparse_degree(len).min(DENSE_BASE + DENSE_PER_AVERAGE * adjacency.pattern.lines.nnz() / len.max(1))
}

/// Returns the lines of one side that it has scaled down. Entries where two dense lines cross are not summed.
fn shrink_dense_lines(adjacency: &Adjacency<'_>, sizes: EntrySizes<'_>, side: Side, scaling: &mut Scaling) -> Vec<u32> {
    let most_degree = dense_degree_limit(adjacency);
    let (own, crossing) = scaling.lines_and_members(side);
    let mut dense = Vec::new();
    for line in adjacency.lines(side).longer_than(most_degree) {
        let mut sum = 0.0;
        adjacency.for_each_in(side, line, |member, at| {
            let shift = own[line as usize] + crossing[member as usize];
            if shift > NO_EXPONENT / 2 && adjacency.lines(side.other()).degree(member) <= most_degree {
                sum += (sizes.exact)(at).shifted(shift);
            }
        });
        if sum > DENSE_SUM {
            own[line as usize] = (own[line as usize] - exponent(sum / DENSE_SUM)).max(-MOST_EXPONENT);
            dense.push(line);
        }
    }
    dense
}
