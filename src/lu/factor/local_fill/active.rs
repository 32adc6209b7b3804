//! The *active submatrix*, which is the part of a block that is still to be factored, as the pivot search sees it.

use super::recorder::Recorder;

pub(super) trait ActiveSubmatrix<T> {
    fn row_degree(&self, row: u32) -> u32;
    fn col_degree(&self, col: u32) -> u32;
    fn column(&self, col: u32) -> impl Iterator<Item = (u32, T)> + Clone;
    fn row(&self, row: u32) -> impl Iterator<Item = u32>;
    /// The first of the candidate rows that makes the least fill in this column, and that fill. Other columns with the
    /// same pattern are added to `identical_cols`.
    fn minimum_fill(&mut self, col: u32, candidates: &[u32], identical_cols: &mut Vec<u32>) -> (u32, u64);
    /// Eliminates a pivot, records it with its column of L and its row of U, and lists their lines in `updated`.
    fn eliminate(&mut self, row: u32, col: u32, updated: &mut UpdatedLines, recorder: &mut Recorder<'_, '_, T>);
}

/// The rows and columns of a step's rank-one update. They now form a full block.
#[derive(Default)]
pub(super) struct UpdatedLines {
    pub rows: Vec<u32>,
    /// Each with the fill that it took.
    pub cols: Vec<(u32, u32)>,
}
