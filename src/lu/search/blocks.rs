//! What the zero-fill pivots leave, in block triangular form.

use super::steps::{Recorder, Steps};
use super::zero_fill::Remainder;
use crate::graph::{Compressed, Lines, NONE, diagonal_blocks, group_by_key, places};
use crate::lu::Scalar;

/// The leading steps may update F this many times for each entry of theirs. A compiled
/// refactorization lists each such update, so past that the remainder is left as one block.
const OUTSIDE_UPDATES_PER_ENTRY: usize = 4;

pub struct Split<'a, T> {
    rest: &'a Remainder<T>,
    /// The remainder's columns in each block, ascending. Each goes with its matched row.
    blocks: Lines,
    /// The blocks of each stage. Entries between blocks lead from an earlier stage to a later one.
    pub stages: Lines,
    /// Each column's place in `blocks.members`.
    places: Vec<u32>,
}

impl<'a, T: Scalar> Split<'a, T> {
    pub fn new(rest: &'a Remainder<T>, leading: &Steps<T>) -> Self {
        let (len, col_of_row) = (rest.cols.len(), places(&rest.row_of_col, rest.rows.len()));
        let found = diagonal_blocks(&rest.graph.cols, &col_of_row);
        let mut block_of_col = vec![0; len];
        found.ids().for_each(|block| found.line(block).iter().for_each(|&col| block_of_col[col as usize] = block));

        let mut count = found.len();
        if count > 1 && !updates_few_outside(rest, leading, &block_of_col) {
            block_of_col.fill(0);
            count = 1;
        }
        let blocks = group_by_key(count, &block_of_col);

        // A block's stage is past that of each block with an entry in its columns.
        let mut stage_of_block = vec![0; count];
        for block in 1..count as u32 {
            for &row in blocks.line(block).iter().flat_map(|&col| rest.graph.cols.line(col)) {
                let above = block_of_col[col_of_row[row as usize] as usize];
                if above != block {
                    stage_of_block[block as usize] =
                        stage_of_block[block as usize].max(stage_of_block[above as usize] + 1);
                }
            }
        }
        let stages = group_by_key(stage_of_block.iter().max().map_or(0, |&last| last as usize + 1), &stage_of_block);
        Self { rest, places: places(&blocks.members, len), blocks, stages }
    }

    /// The sorted rows of a block in its own numbering, which has the matching on the diagonal, and
    /// the recorder for its steps. The rest of those rows is recorded as entries of F.
    pub fn take<'b>(&self, block: u32, steps: &'b mut Steps<T>) -> (Compressed<T>, Recorder<'b, T>) {
        let (rest, span, cols) = (self.rest, self.blocks.span(block), self.blocks.line(block));
        let rows = cols.iter().map(|&col| rest.row_of_col[col as usize]);

        let mut inside =
            Compressed::with_capacity(cols.len(), rows.clone().map(|row| rest.graph.rows.degree(row)).sum());
        for row in rows.clone() {
            for (col, value) in rest.row(row) {
                let place = self.places[col as usize] as usize;
                if span.contains(&place) {
                    inside.push((place - span.start) as u32, value);
                } else {
                    steps.layout.outside.push((rest.rows[row as usize], rest.cols[col as usize]));
                    steps.outside_values.push(value);
                }
            }
            inside.lines.end_line();
        }

        let rows = rows.map(|row| rest.rows[row as usize]).collect();
        (inside, Recorder { steps, rows, cols: cols.iter().map(|&col| rest.cols[col as usize]).collect() })
    }
}

fn updates_few_outside<T: Scalar>(rest: &Remainder<T>, leading: &Steps<T>, block_of_col: &[u32]) -> bool {
    let n = leading.len() + rest.cols.len();
    let (mut row_blocks, mut col_blocks) = (vec![NONE; n], vec![NONE; n]);
    for (col, &block) in block_of_col.iter().enumerate() {
        row_blocks[rest.rows[rest.row_of_col[col] as usize] as usize] = block;
        col_blocks[rest.cols[col] as usize] = block;
    }

    let straddling = leading.layout.all_panels().filter(|panel| {
        let (rows, cols) = panel.indices(&leading.layout.indices);
        let first_row = rows.iter().map(|&row| row_blocks[row as usize]).min().unwrap_or(NONE);
        cols.iter().map(|&col| col_blocks[col as usize]).any(|block| block != NONE && block > first_row)
    });
    straddling.map(|panel| panel.shape.updates()).sum::<usize>()
        <= OUTSIDE_UPDATES_PER_ENTRY * (leading.values.len() + rest.values.len())
}
