//! The factored matrix itself, kept for residuals and for loading new values.

use super::Scalar;
use crate::graph::{Compressed, Matrix};

/// One entry of the caller's matrix, and its place in [`Stored::cols`].
#[derive(Clone, Copy, Debug)]
struct Visit {
    row: u32,
    col: u32,
    slot: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Stored<T> {
    /// Sorted, unscaled, and in the caller's numbering.
    pub cols: Compressed<T>,
    /// In the order in which the caller's matrix stores its entries.
    visits: Vec<Visit>,
}

impl<T: Scalar> Stored<T> {
    /// `rows` are those of `matrix`.
    pub fn new(matrix: &impl Matrix<Element = T>, rows: &Compressed<T>) -> Self {
        let cols = rows.transpose(rows.lines.len());
        let mut visits = Vec::with_capacity(cols.values.len());
        // CSR and CSC both meet the rows of each column in turn, and need no search.
        let mut next = cols.lines.starts.clone();
        matrix.for_each_entry(|row, col, _| {
            let (row, guess) = (row as u32, next[col]);
            let is_right = guess < cols.lines.starts[col + 1] && cols.lines.members[guess as usize] == row;
            let slot = if is_right { guess } else { cols.lines.find(col as u32, row).unwrap_or_default() as u32 };
            next[col] = slot + 1;
            visits.push(Visit { row, col: col as u32, slot });
        });
        Self { cols, visits }
    }

    /// Takes the values of a matrix that stores the same entries in the same order, without
    /// allocating. For any other matrix it returns false and leaves no valid values.
    pub fn load(&mut self, matrix: &impl Matrix<Element = T>) -> bool {
        let (n, values) = (self.cols.lines.len(), &mut self.cols.values[..]);
        let has_repeats = self.visits.len() > values.len();
        if has_repeats {
            values.fill(T::zero());
        }
        let (mut visits, mut is_same) = (self.visits.iter(), matrix.dimensions() == (n, n));
        matrix.for_each_entry(|row, col, &value| match visits.next() {
            Some(visit) if (visit.row as usize, visit.col as usize) == (row, col) => {
                let slot = &mut values[visit.slot as usize];
                *slot = if has_repeats { *slot + value } else { value };
            }
            _ => is_same = false,
        });
        is_same && visits.next().is_none()
    }
}
