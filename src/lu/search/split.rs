//! What the zero-fill pivots leave, in block triangular form.

use super::pairing::Pairing;
use super::steps::Steps;
use crate::graph::{Lines, NONE, diagonal_blocks, group_by_key};
use crate::lu::base::crossed::Crossed;
use crate::lu::base::number::Number;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::numeric::layout::Layout;

/// The leading steps may update F this many times for each entry of the matrix. A compiled
/// refactorization lists each such update, so past that the remainder is left as one block.
const OUTSIDE_UPDATES_PER_ENTRY: usize = 4;

pub struct Split {
    /// The columns of each block, ascending. Each goes with its row in the pairing.
    pub blocks: Lines,
    /// The blocks of each stage. Entries between blocks lead from an earlier stage to a later one.
    pub stages: Lines,
    /// [`NONE`] for a column that was taken.
    block_of_col: Vec<u32>,
}

impl Split {
    /// `leading` has the steps so far, in the caller's numbers.
    pub fn new(crossed: &Crossed<'_>, pairing: &Pairing, leading: &Layout) -> Self {
        let (cols, mut block_of_col) = (crossed.lines(Lower), vec![NONE; crossed.len()]);
        let found = diagonal_blocks(cols, &pairing.col_of_row);
        found.ids().for_each(|block| found.line(block).iter().for_each(|&col| block_of_col[col as usize] = block));
        let block_of_row =
            |block_of_col: &[u32], row: u32| block_of_col.get(pairing.col_of_row[row as usize] as usize).copied();

        let mut count = found.len();
        if count > 1 && outside_updates(leading, &block_of_col, block_of_row) > OUTSIDE_UPDATES_PER_ENTRY * cols.nnz() {
            block_of_col.iter_mut().filter(|block| **block != NONE).for_each(|block| *block = 0);
            count = 1;
        }
        let blocks = group_by_key(count, &block_of_col);

        // A block's stage is past that of each block with an entry in its columns.
        let mut stage_of_block = vec![0; count];
        for block in 1..count as u32 {
            let rows = blocks.line(block).iter().flat_map(|&col| cols.line(col));
            let above = rows.filter_map(|&row| block_of_row(&block_of_col, row)).filter(|&above| above != block);
            stage_of_block[block as usize] = above.map(|above| stage_of_block[above as usize] + 1).max().unwrap_or(0);
        }
        let stages = group_by_key(stage_of_block.iter().max().map_or(0, |&last| last as usize + 1), &stage_of_block);
        Self { blocks, stages, block_of_col }
    }

    /// Records the entries of F in a block's rows. `pairs` are its rows and columns.
    pub fn record_outside<T: Number>(
        &self,
        crossed: &Crossed<'_>,
        values: &[T],
        block: u32,
        pairs: impl Iterator<Item = (u32, u32)>,
        steps: &mut Steps<'_, T>,
    ) {
        for (row, _) in pairs.filter(|_| self.stages.len() > 1) {
            crossed.for_each_in(Upper, row, |col, at| {
                if ![block, NONE].contains(&self.block_of_col[col as usize]) {
                    steps.layout.outside.push((row, col));
                    steps.outside_values.push(values[at]);
                }
            });
        }
    }
}

/// The updates of the leading steps that reach from one block to a later one.
fn outside_updates(leading: &Layout, block_of_col: &[u32], block_of_row: impl Fn(&[u32], u32) -> Option<u32>) -> usize {
    let straddling = leading.sections.iter().flat_map(|section| leading.panels(section)).filter(|&panel| {
        let first_row = leading.later(panel, Lower).iter().filter_map(|&row| block_of_row(block_of_col, row)).min();
        let mut blocks = leading.later(panel, Upper).iter().map(|&col| block_of_col[col as usize]);
        first_row.is_some_and(|first_row| blocks.any(|block| block != NONE && block > first_row))
    });
    straddling.map(|panel| panel.shape.updates()).sum()
}
