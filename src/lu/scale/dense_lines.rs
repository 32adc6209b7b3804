//! Long lines, whose entries the elimination sums. Scaled by that sum, such a *hub* is not taken for growth, and supplies
//! no pivot before its turn.

use super::scaling::{NO_EXPONENT, Scaling};
use super::weighted_matching::Sizes;
use crate::graph::most_sparse_degree;
use crate::graph::side::{Both, SIDES, Side};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{MOST_EXPONENT, Value, exponent};

/// The sum of sizes to which a long line is scaled down. It is about that of a short one.
const LONG_SUM: f64 = 4.0;
/// A line is long if it is dense, or has so many entries more than a multiple of the average. Shorter ones cannot hold up
/// many pivots.
const LONG_LINE: (usize, usize) = (32, 4);

/// The long columns and rows that were scaled down.
#[derive(Clone, Debug, Default)]
pub struct DenseLines([Vec<u32>; 2]);

impl DenseLines {
    pub(super) fn shrink(adjacency: &Adjacency<'_>, sizes: Sizes<'_>, scaling: &mut Scaling) -> Self {
        Self(SIDES.map_both(|side| shrink_long_lines(adjacency, sizes, side, scaling)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// Along a beam a hub sums the sums of its entries, and then holds up every pivot or is taken for growth. Smaller by
    /// ε^(3/8), it does neither. That may cost its equation as many digits as refinement brings back.
    pub fn demote<T: Number>(&self, scaling: &mut Scaling) {
        for side in SIDES {
            let own = scaling.lines_and_members(side).0;
            for &hub in &self.0[side] {
                own[hub as usize] = (own[hub as usize] + exponent(T::EPSILON) * 3 / 8).max(-MOST_EXPONENT);
            }
        }
    }
}

pub(super) fn most_short_degree(adjacency: &Adjacency<'_>) -> usize {
    let len = adjacency.len();
    most_sparse_degree(len).min(LONG_LINE.0 + LONG_LINE.1 * adjacency.pattern.lines.nnz() / len.max(1))
}

fn shrink_long_lines(adjacency: &Adjacency<'_>, sizes: Sizes<'_>, side: Side, scaling: &mut Scaling) -> Vec<u32> {
    let (most_degree, (own, crossing)) = (most_short_degree(adjacency), scaling.lines_and_members(side));
    let mut hubs = Vec::new();
    for line in adjacency.lines(side).longer_than(most_degree) {
        let mut sum = 0.0;
        adjacency.for_each_in(side, line, |member, at| {
            let shift = own[line as usize] + crossing[member as usize];
            if shift > NO_EXPONENT / 2 && adjacency.lines(side.other()).degree(member) <= most_degree {
                sum += (sizes.exact)(at).shifted(shift);
            }
        });
        if sum > LONG_SUM {
            own[line as usize] = (own[line as usize] - exponent(sum / LONG_SUM)).max(-MOST_EXPONENT);
            hubs.push(line);
        }
    }
    hubs
}
