//! The Γ test, and the chain that grows a Γ into a hole or a peak.
//!
//! A Γ is rows i < i' and columns j < j' with entries at (i, j), (i, j') and (i', j), and none at
//! (i', j'). Both functions take a matrix that is already permuted, with sorted lines.

use crate::graph::{BipartiteGraph, Lines, NONE};

pub(crate) struct Gamma {
    rows: [u32; 2],
    cols: [u32; 2],
}

/// Some Γ, if there is one.
///
/// It is enough to test each entry against the next of its row and the next of its column. Where
/// two neighbours in a row have the same next row, that needs no search.
pub(crate) fn find_gamma(rows: &Lines, ncols: usize) -> Option<Gamma> {
    let mut next_row = vec![NONE; ncols];
    for row in rows.ids().rev() {
        let line = rows.line(row);
        for pair in line.windows(2) {
            let below = next_row[pair[0] as usize];
            if below != next_row[pair[1] as usize] && below != NONE && rows.find(below, pair[1]).is_none() {
                return Some(Gamma { rows: [row, below], cols: [pair[0], pair[1]] });
            }
        }
        for &col in line {
            next_row[col as usize] = row;
        }
    }
    None
}

/// A chordless path or cycle, in the numbering of the unpermuted matrix.
pub(crate) struct Chain {
    /// A cycle has as many rows as columns, and `rows[k]` meets `cols[k]` and `cols[k + 1]`.
    /// A path has one row more, and `cols[k]` joins `rows[k]` and `rows[k + 1]`.
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
}

impl Gamma {
    /// Grows the chain of Theorem 3.4 of Hoffman, Kolen and Sakarovitch, in linear time.
    ///
    /// The columns must be lexical, and so must the rows of each class. The chain closes into a
    /// cycle, or ends as a path where it leaves the class of the Γ's first row.
    pub fn grow(self, graph: &BipartiteGraph, orders: &super::Orders, same_class: impl Fn(u32, u32) -> bool) -> Chain {
        // Two arms grow in turn from rows[0]: rows[k] meets cols[k - 1] and cols[k + 1].
        let (mut rows, mut cols) = (self.rows.to_vec(), self.cols.to_vec());
        loop {
            let k = rows.len();
            rows.push(last_difference(&graph.cols, cols[k - 1], cols[k - 2]));
            if !same_class(orders.rows[rows[k - 2] as usize], orders.rows[rows[k - 1] as usize]) {
                break;
            }
            cols.push(last_difference(&graph.rows, rows[k - 1], rows[k - 2]));
            if graph.rows.find(rows[k], cols[k]).is_some() {
                break;
            }
        }
        let mut chain = Chain { rows: unfold(&rows, 1, &orders.rows), cols: unfold(&cols, 0, &orders.cols) };
        // `unfold` puts the closing column of a cycle at either end, and it belongs in front.
        if rows.len() == cols.len() && cols.len().is_multiple_of(2) {
            chain.cols.rotate_right(1);
        }
        chain
    }
}

/// Down the arm whose indices have this parity and up the other, under the lines' old names.
fn unfold(lines: &[u32], parity: usize, names: &[u32]) -> Vec<usize> {
    let arm = |parity: usize| lines[parity..].iter().step_by(2);
    arm(parity).rev().chain(arm(1 - parity)).map(|&line| names[line as usize] as usize).collect()
}

/// The last member of line `later` that line `earlier` lacks. As the two are in lexical order and
/// differ, that is where they first differ when read from the end.
fn last_difference(lines: &Lines, later: u32, earlier: u32) -> u32 {
    let (later, earlier) = (lines.line(later), lines.line(earlier));
    let common = later.iter().rev().zip(earlier.iter().rev()).take_while(|(a, b)| a == b).count();
    later[later.len() - 1 - common]
}
