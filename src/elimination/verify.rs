//! Checks of pivots and kernels, straight from the definitions.

use super::Elimination;
use crate::VerifyError;
use crate::error::require;
use crate::graph::BipartiteGraph;

/// Checks that each pivot is an entry and makes no fill after the pivots before it.
///
/// It takes a binary search for each multiplication that the elimination would do.
///
/// # Errors
/// At the first pivot that fails.
pub fn verify_pivots(graph: &BipartiteGraph, pivots: &[(usize, usize)]) -> Result<(), VerifyError> {
    let (mut row_left, mut col_left) = (vec![true; graph.nrows()], vec![true; graph.ncols()]);
    for &(row, col) in pivots {
        require!(graph.contains(row, col), "pivot ({row}, {col}) is not an entry");
        require!(row_left[row] && col_left[col], "pivot ({row}, {col}) uses a line again");
        (row_left[row], col_left[col]) = (false, false);
        let cols: Vec<usize> = graph.row(row).filter(|&j| col_left[j]).collect();
        for i in graph.col(col).filter(|&i| row_left[i]) {
            for &j in &cols {
                require!(graph.contains(i, j), "pivot ({row}, {col}) makes fill at ({i}, {j})");
            }
        }
    }
    Ok(())
}

impl Elimination {
    /// Checks the pivots, that the kernel is what they leave and offers no further pivot, that the
    /// matching is a maximum one, and the hole. It costs about as much as [`verify_pivots`].
    ///
    /// That there is *no* hole is proven by a [`NestOrdering`](crate::NestOrdering).
    ///
    /// # Errors
    /// If one of these fails for `graph`.
    pub fn verify(&self, graph: &BipartiteGraph) -> Result<(), VerifyError> {
        let symmetrized = self.is_symmetric.then(|| graph.symmetrized()).transpose()?;
        let graph = symmetrized.as_ref().unwrap_or(graph);
        verify_pivots(graph, self.pivots())?;
        let kernel = self.kernel();
        let shape = (self.pivots().len() + kernel.rows().len(), self.pivots().len() + kernel.cols().len());
        require!(shape == (graph.nrows(), graph.ncols()), "the order is for a matrix of another shape");
        let left = graph.submatrix(kernel.rows(), kernel.cols())?;
        require!(&left == kernel.graph(), "the kernel is not what the pivots leave");
        for row in 0..left.nrows() {
            // A column that all the others of the row contain is one of the shortest.
            if let Some(col) = left.row(row).min_by_key(|&col| left.col(col).len()) {
                let fills = left.col(col).any(|i| left.row(row).any(|j| !left.contains(i, j)));
                require!(fills, "the kernel has a zero-fill pivot in row {}", kernel.rows()[row]);
            }
        }
        verify_maximum_matching(graph, self.matching())?;
        self.hole().map_or(Ok(()), |hole| hole.verify(graph))
    }
}

/// A matching is maximum when no alternating path leads from a free row to a free column.
fn verify_maximum_matching(graph: &BipartiteGraph, matching: &[(usize, usize)]) -> Result<(), VerifyError> {
    let (mut row_of_col, mut reached) = (vec![None; graph.ncols()], vec![true; graph.nrows()]);
    for &(row, col) in matching {
        require!(graph.contains(row, col), "({row}, {col}) of the matching is not an entry");
        require!(reached[row] && row_of_col[col].is_none(), "({row}, {col}) of the matching uses a line again");
        (reached[row], row_of_col[col]) = (false, Some(row));
    }
    let mut rows: Vec<usize> = (0..graph.nrows()).filter(|&row| reached[row]).collect();
    while let Some(row) = rows.pop() {
        for col in graph.row(row) {
            require!(row_of_col[col].is_some(), "the matching can grow to column {col}");
            rows.extend(row_of_col[col].filter(|&mate| !std::mem::replace(&mut reached[mate], true)));
        }
    }
    Ok(())
}
