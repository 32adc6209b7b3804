//! What the zero-fill pivots leave, in block triangular form.
//!
//! Those pivots are the *leading* steps. The entries above the diagonal blocks are not factored, and make up F. Blocks that
//! do not depend on each other form a *stage*, so a solve alternates between a stage and its rows of F.

use super::matching::Matching;
use crate::graph::side::{Lower, Upper};
use crate::graph::{Compressed, Lines, NONE, Scatter, diagonal_blocks, group_by_key};
use crate::lu::factors::layout::Layout;
use crate::lu::matrix::adjacency::Adjacency;

/// The leading steps may update F this many times for each entry of the matrix. A compiled
/// refactorization lists each such update, so past that the remainder is left as one block.
const OUTSIDE_UPDATES_PER_ENTRY: usize = 4;

pub struct Split {
    /// The columns of each block, ascending. Each goes with its row in the matching.
    pub blocks: Lines,
    /// The blocks of each stage. Entries between blocks lead from an earlier stage to a later one.
    pub stages: Lines,
    /// The entries of F in the rows of each stage: the position of the value, with the row and the column.
    pub outside: Compressed<(u32, u32)>,
}

impl Split {
    /// `leading` has the steps so far, in the caller's numbers.
    pub fn new(adjacency: &Adjacency<'_>, matching: &Matching, leading: &Layout) -> Self {
        let (cols, mut block_of_col) = (adjacency.lines(Lower), vec![NONE; adjacency.len()]);
        let found = diagonal_blocks(cols, &matching.col_of_row);
        found.ids().for_each(|block| found.line(block).iter().for_each(|&col| block_of_col[col as usize] = block));
        let block_of = |&col: &u32| block_of_col.get(col as usize).copied().unwrap_or(NONE);
        let mut block_of_row: Vec<u32> = matching.col_of_row.iter().map(block_of).collect();

        let mut count = found.len();
        if count > 1 && outside_updates(leading, &block_of_row, &block_of_col) > OUTSIDE_UPDATES_PER_ENTRY * cols.nnz()
        {
            let all = block_of_row.iter_mut().chain(&mut block_of_col);
            all.filter(|block| **block != NONE).for_each(|block| *block = 0);
            count = 1;
        }
        let blocks = group_by_key(count, &block_of_col);

        // A block's stage is past that of each block with an entry in its columns.
        let (mut stage_of_block, mut entries) = (vec![0; count], Vec::new());
        for block in 1..count as u32 {
            for &col in blocks.line(block) {
                adjacency.for_each_in(Lower, col, |row, at| {
                    let above = block_of_row[row as usize];
                    if above < block {
                        let stage = stage_of_block[above as usize];
                        stage_of_block[block as usize] = stage_of_block[block as usize].max(stage + 1);
                        entries.push((stage, at as u32, (row, col)));
                    }
                });
            }
        }
        let stages = group_by_key(stage_of_block.iter().max().map_or(0, |&last| last as usize + 1), &stage_of_block);

        let mut lens = vec![0; stages.len()];
        entries.iter().for_each(|&(stage, ..)| lens[stage as usize] += 1);
        let mut outside = Scatter::new(lens, (0, 0));
        entries.into_iter().for_each(|(stage, at, lines)| outside.push(stage, at, lines));
        Self { blocks, stages, outside: outside.finish() }
    }
}

/// The updates of the leading steps that reach from one block to a later one.
fn outside_updates(leading: &Layout, block_of_row: &[u32], block_of_col: &[u32]) -> usize {
    let straddling = leading.sections.iter().flat_map(|section| leading.panels(section)).filter(|&panel| {
        let first_row = leading.later(panel, Lower).iter().map(|&row| block_of_row[row as usize]).fold(NONE, u32::min);
        let mut blocks = leading.later(panel, Upper).iter().map(|&col| block_of_col[col as usize]);
        blocks.any(|block| block != NONE && block > first_row)
    });
    straddling.map(|panel| panel.shape.updates()).sum()
}
