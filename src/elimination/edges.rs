//! All bisimplicial edges of a matrix.

use super::Search;
use crate::graph::{BipartiteGraph, Lines, NONE};
use crate::nest::Sorted;

impl BipartiteGraph {
    /// Every (row, column) on which a pivot makes no fill, sorted.
    ///
    /// It costs a [`lexical_order`](Self::lexical_order) and then linear time if the matrix is
    /// chordal bipartite. Otherwise each row is tested once, as in [`eliminate`](Self::eliminate).
    pub fn bisimplicial_edges(&self) -> Vec<(usize, usize)> {
        let (orders, sorted) = self.sorted();
        // The edges fall into full blocks of equal rows and equal columns, and no line is in two.
        let (mut block_of_row, mut block_of_col) = (vec![NONE; self.nrows()], vec![NONE; self.ncols()]);
        let mut mark_block = |row: u32, col: u32| {
            let (row, col) = (orders.rows[row as usize], orders.cols[col as usize]);
            if block_of_row[row as usize] == NONE {
                mark_twins(&self.rows, row, self.cols.line(col), &mut block_of_row, row);
                mark_twins(&self.cols, col, self.rows.line(row), &mut block_of_col, row);
            }
        };
        match sorted {
            // Each block has an entry that is first in both its row and its column.
            Sorted::GammaFree(rows) => {
                let mut seen = vec![false; self.ncols()];
                for (row, cols) in (0..).zip(rows.iter()) {
                    if let Some(&first) = cols.first().filter(|&&first| !seen[first as usize]) {
                        mark_block(row, first);
                    }
                    cols.iter().for_each(|&col| seen[col as usize] = true);
                }
            }
            Sorted::Holed(permuted, _) => {
                let mut search = Search::new(&permuted.rows, &permuted.cols);
                while let Some((row, col)) = search.next_edge() {
                    mark_block(row, col);
                    search.pass_over_twins();
                }
            }
        }
        self.entries()
            .filter(|&(row, col)| block_of_row[row] != NONE && block_of_row[row] == block_of_col[col])
            .collect()
    }
}

/// Every one of `peers` contains `line`, so those of the same degree are equal to it.
fn mark_twins(lines: &Lines, line: u32, peers: &[u32], blocks: &mut [u32], block: u32) {
    for &peer in peers.iter().filter(|&&peer| lines.degree(peer) == lines.degree(line)) {
        blocks[peer as usize] = block;
    }
}
