//! The factored matrix itself, kept for residuals and for loading new values.

use super::Scalar;
use crate::graph::{Compressed, Matrix};

#[derive(Clone, Debug)]
pub(super) struct Stored<T> {
    /// Sorted, unscaled, and in the caller's numbering.
    pub cols: Compressed<T>,
    /// Room for loading: each column's next entry, and whether each entry was met.
    next: Vec<u32>,
    is_met: Vec<bool>,
}

impl<T: Scalar> Stored<T> {
    pub fn new(rows: &Compressed<T>) -> Self {
        let n = rows.lines.len();
        Self { cols: rows.transpose(n), next: vec![0; n], is_met: vec![false; rows.values.len()] }
    }

    /// Takes the values of a matrix with the same pattern, without allocating. For any other matrix
    /// it returns false and leaves no valid values.
    pub fn load(&mut self, matrix: &impl Matrix<Element = T>) -> bool {
        matrix.dimensions() == (self.next.len(), self.next.len())
            && (self.load_sorted(matrix) || self.load_triplets(matrix))
    }

    /// CSR and CSC both meet the rows of each column in turn, and need no search.
    fn load_sorted(&mut self, matrix: &impl Matrix<Element = T>) -> bool {
        let Compressed { lines, values } = &mut self.cols;
        let (rows, values, next) = (&lines.members[..], &mut values[..lines.members.len()], &mut self.next[..]);
        next.copy_from_slice(&lines.starts[..next.len()]);
        let mut is_same = true;
        matrix.for_each_entry(|row, col, &value| {
            let at = next[col] as usize;
            match rows.get(at) {
                Some(&stored) if stored as usize == row => (values[at], next[col]) = (value, at as u32 + 1),
                _ => is_same = false,
            }
        });
        // A column that ran on into the next does not end where it should.
        is_same && *next == lines.starts[1..]
    }

    fn load_triplets(&mut self, matrix: &impl Matrix<Element = T>) -> bool {
        self.cols.values.fill(T::zero());
        self.is_met.fill(false);
        let mut is_within = true;
        matrix.for_each_entry(|row, col, &value| match self.cols.lines.find(col as u32, row as u32) {
            Some(at) => (self.cols.values[at], self.is_met[at]) = (self.cols.values[at] + value, true),
            None => is_within = false,
        });
        is_within && !self.is_met.contains(&false)
    }
}
