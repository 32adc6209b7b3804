//! Whether a singular system has a solution: the residual is measured against b, and not against |A||x|.
//!
//! Where there is none, the factors give an x of about ‖b‖/ε along a null vector. Its backward error is tiny, and yet
//! the rounding errors of Ax alone are as large as b.

use super::refine::Column;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::Stored;
use crate::lu::matrix::value::Size;

/// The share of b that the residual of a singular system may reach: 6e-6 in double precision. Less would refuse a
/// Neumann problem on a fine mesh, or one whose data have six digits.
pub fn consistency_tolerance<T: Number>() -> f64 {
    T::EPSILON.cbrt()
}

/// The connected components of a matrix's nonzeros. Each is a system of its own, so the small load of an island is not
/// measured against the large ones of the main network.
#[derive(Clone, Debug)]
pub struct Components {
    /// The root of each row's component, and then of each column's. Rows are numbered from 0, and columns from n.
    roots: Vec<u32>,
}

impl Components {
    /// By union and find, with path halving.
    pub fn new<T: Number>(matrix: &Stored<T>) -> Self {
        fn find(parents: &mut [u32], mut line: usize) -> usize {
            while parents[line] as usize != line {
                parents[line] = parents[parents[line] as usize];
                line = parents[line] as usize;
            }
            line
        }

        let len = matrix.dim();
        let mut parents: Vec<u32> = (0..2 * len).map(|line| line as u32).collect();
        matrix.for_each(|row, col, value| {
            if !value.is_zero() {
                let (first, second) = (find(&mut parents, row), find(&mut parents, len + col));
                parents[first.max(second)] = first.min(second) as u32;
            }
        });
        debug_assert!((0..).zip(&parents).all(|(line, &parent)| parent <= line));
        // A parent comes before its children, and so is already settled.
        (0..2 * len).for_each(|line| parents[line] = parents[parents[line] as usize]);
        Self { roots: parents }
    }

    /// Whether in each row `error(|r|, |A||x| + |b|)` is at most the largest |b| of the row's component, in scaled
    /// units.
    pub fn are_within_rhs<T: Number>(
        &self,
        column: &Column<T>,
        transpose: bool,
        error: impl Fn(f64, f64) -> f64,
    ) -> bool {
        let (of_rows, of_cols) = self.roots.split_at(self.roots.len() / 2);
        let roots = if transpose { of_cols } else { of_rows };
        let mut largest_rhs = vec![0.0; self.roots.len()];
        for (&root, b) in roots.iter().zip(&column.b) {
            largest_rhs[root as usize] = b.size().larger(largest_rhs[root as usize]);
        }

        let mut rows = roots.iter().zip(&column.residual.rows);
        rows.all(|(&root, &(residual, terms))| error(residual.size(), terms) <= largest_rhs[root as usize])
    }

    /// Whether the residual, with the rounding error of computing it, is small against b.
    pub fn is_solved<T: Number>(&self, column: &Column<T>, transpose: bool) -> bool {
        let tolerance = consistency_tolerance::<T>();
        self.are_within_rhs(column, transpose, |residual, terms| (residual + T::EPSILON * terms) / tolerance)
    }
}
