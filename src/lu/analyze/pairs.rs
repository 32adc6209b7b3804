//! Pairs each unknown that has a small or missing diagonal entry with a neighbour, for a 2×2 pivot (Duff and Pralet, "Strategies
//! for scaling and pivoting for sparse symmetric indefinite problems", 2005).
//!
//! Where a subtree has more such unknowns than partners for them, the rest are delayed to ever larger fronts.
//! An order that keeps both ends of a large entry together prevents that, at about twice the entries.

use super::block::Block;
use super::survey::WEAK;
use crate::graph::NONE;
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::matrix::number::Number;
use crate::lu::scale::scaling::Scaled;

/// Each unknown's partner, or [`NONE`]. They come from a matching of large entries.
pub fn partners<T: Number>(
    block: &Block<'_>,
    Scaled { values, scaling }: Scaled<'_, T>,
    row_of_col: &[u32],
) -> Vec<u32> {
    let is_weak = |k: usize| {
        let [row, col] = SIDES.map_both(|side| block.lines[side][k]);
        block
            .adjacency
            .find(row, col)
            .is_none_or(|at| scaling.apply(row as usize, col as usize, values[at]).size() < WEAK)
    };
    let matched = |k: usize| {
        let rank = block.ranks[Lower].get(row_of_col[block.lines[Upper][k] as usize] as usize);
        rank.map(|&rank| rank as usize).filter(|&rank| rank != k && rank < block.len())
    };

    // Along each cycle of the matching, so that few are left over.
    let mut partners = vec![NONE; block.len()];
    for mut own in 0..block.len() {
        while let Some(other) = matched(own).filter(|&other| [partners[own], partners[other]] == [NONE; 2])
            && (is_weak(own) || is_weak(other))
        {
            partners[own] = other as u32;
            partners[other] = own as u32;
            own = matched(other).unwrap_or(own);
        }
    }
    partners
}
