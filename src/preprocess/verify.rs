//! The check of a Dulmage-Mendelsohn decomposition, straight from its definition.

use crate::error::require;
use crate::graph::{BipartiteGraph, Permutation};
use crate::{Error, VerifyError};

/// Checks that these orders give the Dulmage-Mendelsohn decomposition, and so that the matching is a maximum one.
///
/// `shapes` has the rows and the columns of each diagonal block: any underdetermined part, the square blocks, and any
/// overdetermined part. No entry may lie below them. The matching must fill the short side of each, and be the diagonal
/// of the square ones. None can be split if its alternating paths reach all of it: from the lines that are not matched,
/// or in a square block from its first row and from its first column.
///
/// # Errors
/// At the first of these that fails.
pub fn verify_decomposition(
    graph: &BipartiteGraph,
    matching: &[(usize, usize)],
    row_order: &[usize],
    col_order: &[usize],
    shapes: &[(usize, usize)],
) -> Result<(), VerifyError> {
    let row_blocks = block_of_each(row_order, graph.nrows(), shapes.iter().map(|shape| shape.0))?;
    let col_blocks = block_of_each(col_order, graph.ncols(), shapes.iter().map(|shape| shape.1))?;
    for (row, col) in graph.entries() {
        require!(row_blocks[row] <= col_blocks[col], "entry ({row}, {col}) lies below the diagonal blocks");
    }

    let (mut col_of_row, mut row_of_col) = (vec![None; graph.nrows()], vec![None; graph.ncols()]);
    for &(row, col) in matching {
        require!(graph.contains(row, col), "({row}, {col}) of the matching is not an entry");
        require!(row_blocks[row] == col_blocks[col], "({row}, {col}) of the matching is in no block");
        let is_new = col_of_row[row].replace(col).is_none() && row_of_col[col].replace(row).is_none();
        require!(is_new, "({row}, {col}) of the matching uses a line again");
    }
    let rank: usize = shapes.iter().map(|&(rows, cols)| rows.min(cols)).sum();
    require!(matching.len() == rank, "the matching has {} entries, and the blocks need {rank}", matching.len());

    let (mut row_roots, mut col_roots) = (Vec::new(), Vec::new());
    let (mut rows_left, mut cols_left) = (row_order, col_order);
    for (number, &(nrows, ncols)) in shapes.iter().enumerate() {
        let (rows, cols);
        (rows, rows_left) = rows_left.split_at(nrows);
        (cols, cols_left) = cols_left.split_at(ncols);
        if nrows < ncols {
            require!(number == 0, "block {number} is wide, and is not the first");
            col_roots.extend(cols.iter().filter(|&&col| row_of_col[col].is_none()));
        } else if nrows > ncols {
            require!(number + 1 == shapes.len(), "block {number} is tall, and is not the last");
            row_roots.extend(rows.iter().filter(|&&row| col_of_row[row].is_none()));
        } else {
            let is_diagonal = rows.iter().zip(cols).all(|(&row, &col)| col_of_row[row] == Some(col));
            require!(nrows > 0 && is_diagonal, "block {number} is empty, or its diagonal is not the matching");
            row_roots.push(rows[0]);
            col_roots.push(cols[0]);
        }
    }

    let rows = reach(row_roots, &row_blocks, |row| graph.row(row).filter_map(|col| row_of_col[col]));
    let cols = reach(col_roots, &col_blocks, |col| graph.col(col).filter_map(|row| col_of_row[row]));
    for (row, &block) in row_blocks.iter().enumerate() {
        require!(rows[row] || shapes[block].0 < shapes[block].1, "row {row} can be split off block {block}");
    }
    for (col, &block) in col_blocks.iter().enumerate() {
        require!(cols[col] || shapes[block].0 > shapes[block].1, "column {col} can be split off block {block}");
    }
    Ok(())
}

/// The block of each line, if the order is a permutation that these sizes divide.
fn block_of_each(
    order: &[usize],
    len: usize,
    sizes: impl Iterator<Item = usize> + Clone,
) -> Result<Vec<usize>, VerifyError> {
    Error::check_length("the order", len, order.len())?;
    Error::check_length("the list of the blocks' lines", len, sizes.clone().fold(0, usize::saturating_add))?;
    let by_place: Vec<usize> = sizes.enumerate().flat_map(|(block, size)| std::iter::repeat_n(block, size)).collect();
    Ok(Permutation::try_from(order.to_vec())?.inverse().iter().map(|&place| by_place[place]).collect())
}

/// Whether each line is reached from the root of its own block, by steps within that block.
fn reach<I: Iterator<Item = usize>>(mut pending: Vec<usize>, blocks: &[usize], next: impl Fn(usize) -> I) -> Vec<bool> {
    let mut is_reached = vec![false; blocks.len()];
    pending.iter().for_each(|&root| is_reached[root] = true);
    while let Some(line) = pending.pop() {
        let within = next(line).filter(|&other| blocks[other] == blocks[line]);
        pending.extend(within.filter(|&other| !std::mem::replace(&mut is_reached[other], true)));
    }
    is_reached
}
