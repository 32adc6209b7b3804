//! What the search needs of the part of a block that is still to be factored.

use super::recorder::Recorder;

pub(super) trait Active<T> {
    fn row_degree(&self, row: u32) -> u32;
    fn col_degree(&self, col: u32) -> u32;
    fn column(&self, col: u32) -> impl Iterator<Item = (u32, T)> + Clone;
    fn row(&self, row: u32) -> impl Iterator<Item = u32>;
    /// The first of the candidate rows that makes the least fill in this column, and that fill.
    /// Other columns with the same pattern are added to `twins`.
    fn least_fill(&mut self, col: u32, candidates: &[u32], twins: &mut Vec<u32>) -> (u32, u64);
    /// Takes the step, records its pivot, its multipliers and its row, and lists their lines in `front`.
    fn eliminate(&mut self, row: u32, col: u32, front: &mut Front, recorder: &mut Recorder<'_, '_, T>);
}

/// The rows and columns that a step changed. They now form a full block.
#[derive(Default)]
pub(super) struct Front {
    pub rows: Vec<u32>,
    /// Each with the fill that it took.
    pub cols: Vec<(u32, u32)>,
}
