//! Checks of orders and holes. They use the graph's public view only, and nothing of the search.

use crate::error::require;
use crate::graph::BipartiteGraph;
use crate::{Error, VerifyError};

fn permuted(graph: &BipartiteGraph, row_order: &[usize], col_order: &[usize]) -> Result<BipartiteGraph, Error> {
    Error::check_length("the row order", graph.nrows(), row_order.len())?;
    Error::check_length("the column order", graph.ncols(), col_order.len())?;
    graph.submatrix(row_order, col_order)
}

/// Checks that two orders are doubly lexical, in linear time.
///
/// # Errors
/// If they are not permutations, or a line is greater than the next.
pub fn verify_doubly_lexical(
    graph: &BipartiteGraph,
    row_order: &[usize],
    col_order: &[usize],
) -> Result<(), VerifyError> {
    let matrix = permuted(graph, row_order, col_order)?;
    for k in 1..matrix.nrows() {
        let ascends = matrix.row(k - 1).rev().le(matrix.row(k).rev());
        require!(ascends, "row {} is greater than the next row", row_order[k - 1]);
    }
    for k in 1..matrix.ncols() {
        let ascends = matrix.col(k - 1).rev().le(matrix.col(k).rev());
        require!(ascends, "column {} is greater than the next column", col_order[k - 1]);
    }
    Ok(())
}

/// Checks that two orders leave no Γ, in O(nnz log n).
///
/// # Errors
/// If they are not permutations, or leave a Γ.
pub fn verify_gamma_free(graph: &BipartiteGraph, row_order: &[usize], col_order: &[usize]) -> Result<(), VerifyError> {
    let matrix = permuted(graph, row_order, col_order)?;
    // What is left of each row to the right of the column in hand.
    let mut rests: Vec<_> = (0..matrix.nrows()).map(|row| matrix.row(row).skip(1)).collect();
    for col in 0..matrix.ncols() {
        let mut rows = matrix.col(col).peekable();
        while let Some(row) = rows.next() {
            if let (Some(right), Some(&below)) = (rests[row].next(), rows.peek()) {
                let (rows, cols) = ([row_order[row], row_order[below]], [col_order[col], col_order[right]]);
                require!(matrix.contains(below, right), "rows {rows:?} and columns {cols:?} form a Γ");
            }
        }
    }
    Ok(())
}

/// Checks that `rows[k]` meets `cols[k]`, `cols[k + 1]` and no other of `cols`, cyclically.
///
/// # Errors
/// If the cycle is too short, repeats a line, or has a gap or a chord.
pub fn verify_hole(graph: &BipartiteGraph, rows: &[usize], cols: &[usize]) -> Result<(), VerifyError> {
    let len = rows.len();
    require!(len >= 3 && cols.len() == len, "a hole has three or more rows and as many columns");
    let cycle = graph.submatrix(rows, cols)?;
    for (k, row) in rows.iter().enumerate() {
        require!(cycle.contains(k, k) && cycle.contains(k, (k + 1) % len), "the hole has a gap at row {row}");
        require!(cycle.row(k).len() == 2, "the hole has a chord at row {row}");
    }
    Ok(())
}
