//! The matching that shows a pattern to have full rank, and gives it a diagonal.

use crate::graph::side::{Lower, Upper};
use crate::graph::{NONE, maximum_matching, places};
use crate::lu::matrix::adjacency::Adjacency;
use crate::lu::strategy::Stop;

/// A perfect matching of the rows and the columns that are left. The others have [`NONE`].
#[derive(Clone)]
pub struct Matching {
    pub row_of_col: Vec<u32>,
    pub col_of_row: Vec<u32>,
}

impl Matching {
    /// Completes a matching, and keeps as much of it as it can.
    pub fn new(adjacency: &Adjacency<'_>, mut row_of_col: Vec<u32>) -> Result<Self, Stop> {
        if row_of_col.contains(&NONE) {
            let pairs: Vec<(u32, u32)> = row_of_col.into_iter().zip(0..).filter(|pair| pair.0 != NONE).collect();
            row_of_col = maximum_matching(adjacency.lines(Upper), adjacency.lines(Lower), &pairs);
        }
        match row_of_col.iter().position(|&row| row == NONE) {
            Some(col) => Err(Stop::ZeroPivot { col }),
            None => Ok(Self { col_of_row: places(&row_of_col, adjacency.len()), row_of_col }),
        }
    }

    /// For a symmetric pattern. Each column with no diagonal entry exchanges rows with a neighbour, which leaves few to
    /// search for.
    pub fn of_symmetric(adjacency: &Adjacency<'_>) -> Result<Self, Stop> {
        let (lines, diagonal) = (&adjacency.pattern.lines, adjacency.pattern.diagonal());
        let mut row_of_col: Vec<u32> = (0..).zip(diagonal).map(|(k, at)| if at == NONE { NONE } else { k }).collect();
        for col in lines.ids() {
            let is_unpaired = |other: u32| [NONE, other].contains(&row_of_col[other as usize]);
            if row_of_col[col as usize] == NONE
                && let Some(&other) = lines.line(col).iter().find(|&&other| is_unpaired(other))
            {
                row_of_col[col as usize] = other;
                row_of_col[other as usize] = col;
            }
        }
        Self::new(adjacency, row_of_col)
    }

    /// Takes out a pivot. Its elimination joins the row of its column with the column of its row.
    #[inline]
    pub fn take(&mut self, row: u32, col: u32) {
        let (other_row, other_col) = (self.row_of_col[col as usize], self.col_of_row[row as usize]);
        self.row_of_col[other_col as usize] = other_row;
        self.col_of_row[other_row as usize] = other_col;
        self.row_of_col[col as usize] = NONE;
        self.col_of_row[row as usize] = NONE;
    }

    /// The rows of these columns, and the columns.
    pub fn lines(&self, cols: Vec<u32>) -> [Vec<u32>; 2] {
        [self.rows_of(&cols), cols]
    }

    pub fn rows_of(&self, cols: &[u32]) -> Vec<u32> {
        cols.iter().map(|&col| self.row_of_col[col as usize]).collect()
    }
}
