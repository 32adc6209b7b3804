//! Norms in the caller's units.
//!
//! They are computed on the scaled system, and powers of two are put back last, so that no step
//! overflows unless the figure itself does.

use super::equations::Equations;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::{Size, Value};
use crate::lu::scale::scaling::exponent_of;

/// error / size, with 0 / 0 = 0.
pub fn ratio(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

/// The vector `sizes` × 2^`exponent`, which may be out of range as floats. The largest of `sizes` is about 1.
pub struct ScaledSizes {
    pub sizes: Vec<f64>,
    pub exponent: i32,
}

impl ScaledSizes {
    /// From each size with its own exponent.
    pub fn new(parts: impl Iterator<Item = (f64, i32)> + Clone) -> Self {
        let nonzeros = parts.clone().filter(|part| part.0 > 0.0);
        let exponent = nonzeros.map(|(size, exponent)| exponent_of(size) + exponent).max().unwrap_or(0);
        Self { sizes: parts.map(|(size, own)| size.shifted(own - exponent)).collect(), exponent }
    }

    /// The vector of these powers of two.
    pub fn powers(exponents: &[i32]) -> Self {
        Self::new(exponents.iter().map(|&exponent| (1.0, exponent)))
    }

    /// The ∞-norm, as (size, exponent).
    pub fn norm(&self) -> (f64, i32) {
        (self.sizes.iter().copied().fold(0.0, f64::larger), self.exponent)
    }
}

/// The ∞-norm of the system's matrix, unscaled, as (size, exponent).
pub fn matrix_norm<T: Number>(equations: Equations<'_, T>) -> (f64, i32) {
    let exponent = equations.matrix.values.iter().map(|&value| exponent_of(value)).max().unwrap_or(0);
    let mut sums = vec![0.0; equations.len()];
    equations.matrix.for_each(|row, col, value| {
        sums[if equations.transpose { col } else { row }] += value.shifted(-exponent).length();
    });
    (sums.into_iter().fold(0.0, f64::larger), exponent)
}

/// The ∞-norm of a scaled solution, unscaled, as (size, exponent).
pub fn solution_norm<T: Number>(equations: Equations<'_, T>, x: &[T]) -> (f64, i32) {
    ScaledSizes::new(x.iter().zip(equations.exponents().1).map(|(x, &col)| (x.length(), col))).norm()
}

/// ‖b − Ax‖ / (‖A‖ ‖x‖ + ‖b‖), from the [`matrix_norm`] and the [`solution_norm`], and from b and the residual as
/// scaled.
pub fn normwise_error<T: Number>(
    equations: Equations<'_, T>,
    matrix: (f64, i32),
    x: (f64, i32),
    b: &[T],
    residual: &[(T, f64)],
) -> f64 {
    let rows = equations.exponents().0;
    let b = ScaledSizes::new(b.iter().zip(rows).map(|(b, &row)| (b.length(), -row))).norm();
    let residual = ScaledSizes::new(residual.iter().zip(rows).map(|(r, &row)| (r.0.length(), -row))).norm();

    ratio(residual.0, (matrix.0 * x.0).shifted(matrix.1 + x.1 - residual.1) + b.0.shifted(b.1 - residual.1))
}
