//! The coarse Dulmage-Mendelsohn decomposition: the parts of a pattern that keep it from full structural rank.
//!
//! An *alternating path* goes from a row to any of its columns, and from there to that column's matched row. The
//! overdetermined part is all that such paths reach from the unmatched rows. The underdetermined part is the same with
//! rows and columns exchanged. Neither depends on which maximum matching is used, and both take linear time. See Pothen
//! and Fan, "Computing the block triangular form of a sparse matrix", 1990.

use super::{Lines, NONE, places, widen};
use crate::Submatrix;

pub(crate) struct Deficiency {
    /// Equations that compete for too few unknowns.
    pub overdetermined: Submatrix,
    /// Unknowns that have too few equations.
    pub underdetermined: Submatrix,
}

impl Deficiency {
    /// `row_of_col` is a maximum matching, with [`NONE`] for a column that has no row.
    pub fn new(rows: &Lines, cols: &Lines, row_of_col: &[u32]) -> Self {
        let col_of_row = places(row_of_col, rows.len());
        let (surplus_rows, their_cols) = reach_from_unmatched(rows, &col_of_row, row_of_col);
        let (surplus_cols, their_rows) = reach_from_unmatched(cols, row_of_col, &col_of_row);
        Self {
            overdetermined: Submatrix { rows: surplus_rows, cols: their_cols },
            underdetermined: Submatrix { rows: their_rows, cols: surplus_cols },
        }
    }
}

/// The lines that alternating paths reach from the unmatched ones, and the members of those lines. Both ascend.
fn reach_from_unmatched(lines: &Lines, member_of_line: &[u32], line_of_member: &[u32]) -> (Vec<usize>, Vec<usize>) {
    let mut reached: Vec<u32> = lines.ids().filter(|&line| member_of_line[line as usize] == NONE).collect();
    let mut is_met = vec![false; line_of_member.len()];
    let mut next = 0;
    while let Some(&line) = reached.get(next) {
        for &member in lines.line(line) {
            // The member is matched: otherwise the path would make the matching larger.
            if !std::mem::replace(&mut is_met[member as usize], true) {
                reached.push(line_of_member[member as usize]);
            }
        }
        next += 1;
    }

    reached.sort_unstable();
    (widen(reached), (0..is_met.len()).filter(|&member| is_met[member]).collect())
}
