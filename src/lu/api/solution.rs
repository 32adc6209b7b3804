//! A solution with its accuracy, and the check of one against the matrix alone.

use super::columns::Rhs;
use super::columns::checked_values;
use super::scalar::Scalar;
use crate::error::require;
use crate::graph::Matrix;
use crate::lu::factorization::solves::Accuracy;
use crate::lu::matrix::stored::InputMatrix;
use crate::lu::solve::system::RHS;
use crate::lu::solve::system::System;
use crate::{Error, VerifyError};

/// A solution, and how far it can be trusted. With several columns, each figure is the worst one's.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution<X> {
    pub(super) x: X,
    pub(super) system: System,
    pub(super) accuracy: Accuracy,
}

impl<X> Solution<X> {
    /// The solution.
    pub fn x(&self) -> &X {
        &self.x
    }

    /// The solution, by value.
    pub fn into_x(self) -> X {
        self.x
    }

    /// ‖b − Ax‖ / (‖A‖ ‖x‖ + ‖b‖) in the ∞-norm: x solves a system this near to the one given.
    pub fn backward_error(&self) -> f64 {
        self.accuracy.backward
    }

    /// The largest |b − Ax| / (|A||x| + |b|) of any row: x solves a system whose every entry is this
    /// near to the one given, whatever the units. A row with b = 0 whose terms are all rounding
    /// errors is measured against the whole of x instead, if the matrix is so conditioned that this hides no error.
    pub fn componentwise_backward_error(&self) -> f64 {
        self.accuracy.componentwise
    }

    /// An estimated bound on ‖x − exact‖ / ‖x‖ in the ∞-norm. It is seldom too low, and often high.
    pub fn forward_error(&self) -> f64 {
        self.accuracy.forward
    }

    /// Whether the [`forward_error`](Self::forward_error) leaves three correct digits or more, and every row holds to
    /// as many.
    pub fn is_reliable(&self) -> bool {
        self.accuracy.forward <= 1e-3 && self.accuracy.componentwise <= 1e-3
    }

    /// How many steps of iterative refinement were taken.
    pub fn refinement_steps(&self) -> usize {
        self.accuracy.refinement_steps
    }

    /// Checks from `matrix` and `rhs` alone that the backward error is at most `tolerance`.
    ///
    /// # Errors
    /// If it is not, or the shapes do not agree.
    pub fn verify<T: Scalar>(
        &self,
        matrix: &impl Matrix<Element = T>,
        rhs: &(impl Rhs<T> + ?Sized),
        tolerance: f64,
    ) -> Result<(), VerifyError>
    where
        X: Rhs<T>,
    {
        verify_solution(matrix, self.system, &self.x, rhs, tolerance)
    }
}

/// Checks that each column of `x` solves the system with a backward error of at most `tolerance`:
/// ‖b − Ax‖ ≤ tolerance (‖A‖ ‖x‖ + ‖b‖) in the ∞-norm. Linear time for each column.
///
/// # Errors
/// If one does not, or the shapes do not agree.
pub fn verify_solution<T: Scalar>(
    matrix: &impl Matrix<Element = T>,
    system: System,
    x: &(impl Rhs<T> + ?Sized),
    rhs: &(impl Rhs<T> + ?Sized),
    tolerance: f64,
) -> Result<(), VerifyError> {
    let mut matrix = (T::table().store)(InputMatrix::new(matrix)?)?;
    let n = matrix.dim();
    system.conjugate(&mut matrix.values);
    Error::check_length("a row of the solution", rhs.dimensions().1, x.dimensions().1)?;
    let x = checked_values("the solution", x, n)?;
    let b = checked_values(RHS, rhs, n)?;

    let oriented = |row: usize, col: usize| if system.transposes() { (col, row) } else { (row, col) };
    let mut row_sums = vec![0.0; n];
    matrix.for_each(|row, col, value| row_sums[oriented(row, col).0] += value.length());
    let matrix_norm = row_sums.into_iter().fold(0.0, f64::max);
    let norm = |v: &[T]| v.iter().map(|value| value.length()).fold(0.0, f64::max);

    for (column, (x, b)) in x.chunks(n.max(1)).zip(b.chunks(n.max(1))).enumerate() {
        let allowed = tolerance * (matrix_norm * norm(x) + norm(b));
        let mut residuals = b.to_vec();
        matrix.for_each(|row, col, value| {
            let (row, col) = oriented(row, col);
            residuals[row] -= value * x[col];
        });
        for (row, residual) in residuals.into_iter().map(T::length).enumerate() {
            require!(
                residual <= allowed,
                "row {row} of column {column} is off by {residual:e}, and {allowed:e} is allowed"
            );
        }
    }
    Ok(())
}
