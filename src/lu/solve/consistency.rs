//! Whether a singular system has a solution: the residual is measured against b, and not against |A||x|.
//!
//! Where there is none, the factors give an x of about ‖b‖/ε along a null vector. Its backward error is tiny, and yet
//! the rounding errors of Ax alone are as large as b.

use super::equations::Equations;
use super::refine::RefinedSolution;
use crate::graph::{NONE, diagonal_blocks, maximum_matching, places};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::matrix::value::{Size, Value};

/// The share of b that the residual may reach in the caller's units, which can differ widely from row to row. A zero
/// vector leaves all of b, and a solution must do clearly better.
const UNSCALED_TOLERANCE: f64 = 0.1;

/// The share of b that the residual of a singular system may reach in scaled units: 6e-6 in double precision. Less would
/// refuse a Neumann problem on a fine mesh, or one whose data have six digits.
pub fn consistency_tolerance<T: Number>() -> f64 {
    T::EPSILON.cbrt()
}

/// The block triangular form of a matrix's nonzeros. A diagonal block, with the blocks whose unknowns it reads, is a system
/// of its own. So the small load of an island is not measured against the large ones of the main network.
#[derive(Clone, Debug)]
pub struct Subsystems {
    block_of_row: Vec<u32>,
    block_of_col: Vec<u32>,
    /// The row's block and the column's for the entries above the diagonal blocks, ascending by the column's.
    links: Vec<(u32, u32)>,
}

impl Subsystems {
    pub fn new<T: Number>(matrix: &StoredMatrix<T>) -> Self {
        let len = matrix.dim();
        let cols = matrix.nonzeros_by_cols().lines;
        let col_of_row = places(&maximum_matching(&cols.transpose(len), &cols, &[]), len);
        // With no perfect matching there is no such form, and the matrix is one block.
        if col_of_row.contains(&NONE) {
            return Self { block_of_row: vec![0; len], block_of_col: vec![0; len], links: Vec::new() };
        }

        let blocks = diagonal_blocks(&cols, &col_of_row);
        let mut block_of_col = vec![0; len];
        blocks.ids().for_each(|block| blocks.line(block).iter().for_each(|&col| block_of_col[col as usize] = block));
        let block_of_row: Vec<u32> = col_of_row.iter().map(|&col| block_of_col[col as usize]).collect();

        let mut links = Vec::new();
        for &col in &blocks.members {
            let of_entries = cols.line(col).iter().map(|&row| (block_of_row[row as usize], block_of_col[col as usize]));
            links.extend(of_entries.filter(|(of_row, of_col)| of_row != of_col));
        }
        debug_assert!(links.iter().all(|(of_row, of_col)| of_row < of_col));
        Self { block_of_row, block_of_col, links }
    }

    /// Whether in each row `error(|r|, |A||x| + |b|)` is at most the largest |b| of the row's subsystem, in scaled units.
    /// One with b = 0 has a solution in any case, and is measured against all of b.
    pub fn are_within_rhs<T: Number>(
        &self,
        column: &RefinedSolution<T>,
        transpose: bool,
        error: impl Fn(f64, f64) -> f64,
    ) -> bool {
        let blocks = if transpose { &self.block_of_col } else { &self.block_of_row };
        let mut largest_rhs = vec![0.0; blocks.len()];
        for (&block, b) in blocks.iter().zip(&column.b) {
            largest_rhs[block as usize] = b.size().larger(largest_rhs[block as usize]);
        }
        let mut pass_on = |from: u32, to: u32| {
            largest_rhs[to as usize] = largest_rhs[from as usize].larger(largest_rhs[to as usize]);
        };
        if transpose {
            self.links.iter().for_each(|&(of_row, of_col)| pass_on(of_row, of_col));
        } else {
            self.links.iter().rev().for_each(|&(of_row, of_col)| pass_on(of_col, of_row));
        }

        let of_all = largest(&column.b);
        blocks.iter().zip(&column.residual.rows).all(|(&block, &(residual, terms))| {
            let of_subsystem = largest_rhs[block as usize];
            error(residual.size(), terms) <= if of_subsystem > 0.0 { of_subsystem } else { of_all }
        })
    }

    /// Whether the residual, with the rounding error of computing it, is small against b.
    pub fn is_solved<T: Number>(&self, column: &RefinedSolution<T>, equations: Equations<'_, T>) -> bool {
        let tolerance = consistency_tolerance::<T>();
        let error = |residual: f64, terms: f64| (residual + T::EPSILON * terms) / tolerance;
        self.are_within_rhs(column, equations.transpose, error) && is_within_unscaled_rhs(column, equations)
    }
}

/// The scaling of a row with a huge penalty takes its b for nothing, and the caller does not.
fn is_within_unscaled_rhs<T: Number>(column: &RefinedSolution<T>, equations: Equations<'_, T>) -> bool {
    let (mut worst, mut largest_rhs) = (0.0, 0.0);
    for ((&(residual, terms), b), &scale) in column.residual.rows.iter().zip(&column.b).zip(equations.exponents().0) {
        worst = (residual.size() + T::EPSILON * terms).shifted(column.exponent - scale).larger(worst);
        largest_rhs = b.size().shifted(column.exponent - scale).larger(largest_rhs);
    }
    worst <= UNSCALED_TOLERANCE * largest_rhs
}
