//! The record of an elimination, in the caller's numbering.

use crate::graph::Compressed;
use crate::lu::Scalar;

/// For each step: its pivot, its column of L and its row of U, both without the diagonal.
#[derive(Clone, Debug)]
pub(in crate::lu) struct Steps<T> {
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub pivots: Vec<T>,
    pub lower: Compressed<T>,
    pub upper: Compressed<T>,
}

impl<T: Scalar> Steps<T> {
    /// Room for `len` steps on a matrix with `nnz` entries.
    pub fn with_capacity(len: usize, nnz: usize) -> Self {
        Self {
            rows: Vec::with_capacity(len),
            cols: Vec::with_capacity(len),
            pivots: Vec::with_capacity(len),
            lower: Compressed::with_capacity(len, nnz),
            upper: Compressed::with_capacity(len, nnz),
        }
    }

    pub fn len(&self) -> usize {
        self.pivots.len()
    }

    /// Ends the step whose entries have been pushed on `lower` and `upper`.
    #[inline]
    pub fn end_step(&mut self, row: u32, col: u32, pivot: T) {
        self.rows.push(row);
        self.cols.push(col);
        self.pivots.push(pivot);
        self.lower.lines.end_line();
        self.upper.lines.end_line();
    }

    /// Forgets all but the first `len` steps.
    pub fn truncate(&mut self, len: usize) {
        self.rows.truncate(len);
        self.cols.truncate(len);
        self.pivots.truncate(len);
        for Compressed { lines, values } in [&mut self.lower, &mut self.upper] {
            lines.starts.truncate(len + 1);
            lines.members.truncate(lines.starts[len] as usize);
            values.truncate(lines.members.len());
        }
    }
}

/// Where the steps of one diagonal block go. It takes the block's own row and column numbers.
pub(in crate::lu) struct Recorder<'a, T> {
    pub steps: &'a mut Steps<T>,
    /// The caller's number for each row and column of the block.
    pub rows: &'a mut Vec<u32>,
    pub cols: &'a mut Vec<u32>,
    /// For each of the caller's rows, its entries to the right of its block.
    pub outside: &'a Compressed<T>,
    pub zero_fill_pivots: &'a mut usize,
}

impl<T: Scalar> Recorder<'_, T> {
    #[inline]
    pub fn lower(&mut self, row: u32, multiplier: T) {
        self.steps.lower.push(self.rows[row as usize], multiplier);
    }

    #[inline]
    pub fn upper(&mut self, col: u32, value: T) {
        self.steps.upper.push(self.cols[col as usize], value);
    }

    pub fn end_step(&mut self, row: u32, col: u32, pivot: T, made_fill: bool) {
        let (row, col) = (self.rows[row as usize], self.cols[col as usize]);
        self.outside.line(row).for_each(|(col, value)| self.steps.upper.push(col, value));
        self.steps.end_step(row, col, pivot);
        *self.zero_fill_pivots += usize::from(!made_fill);
    }

    /// From now on the block is just these rows and columns, which ascend.
    pub fn renumber(&mut self, rows: &[u32], cols: &[u32]) {
        for (names, kept) in [(&mut *self.rows, rows), (&mut *self.cols, cols)] {
            kept.iter().enumerate().for_each(|(new, &old)| names[new] = names[old as usize]);
            names.truncate(kept.len());
        }
    }

    pub fn singular(&self, col: u32) -> crate::Error {
        crate::Error::NumericallySingular { col: self.cols[col as usize] as usize }
    }
}
