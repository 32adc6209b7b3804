//! Iterative refinement, and the estimates that say how far a solution can be trusted.

use crate::Error;
use crate::graph::Compressed;
use crate::lu::Scalar;
use crate::lu::numeric::factors::{Factors, dot, subtract};
use crate::lu::scalar::{all_finite, larger};

const MOST_REFINEMENTS: usize = 10;
const MOST_ESTIMATES: usize = 5;

/// A x = b or Aᵀx = b. "Row" here means a row of that system.
pub(in crate::lu) struct Equations<'a, T> {
    factors: &'a Factors<T>,
    cols: &'a Compressed<T>,
    transpose: bool,
    /// The 1-norm of each row.
    row_norms: Vec<f64>,
    work: Vec<T>,
}

/// How well one column was solved.
pub(in crate::lu) struct Refined {
    pub backward_error: f64,
    pub steps: usize,
    /// Whether x is of a size with b, and not blown up along a null vector.
    pub is_consistent: bool,
}

fn norm<T: Scalar>(x: &[T]) -> f64 {
    x.iter().fold(0.0, |most, value| larger(value.length(), most))
}

/// 0 / 0 is no error at all.
fn ratio(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}

impl<'a, T: Scalar> Equations<'a, T> {
    pub fn new(factors: &'a Factors<T>, cols: &'a Compressed<T>, transpose: bool) -> Self {
        let (row_norms, work) = (vec![0.0; factors.len()], vec![T::zero(); factors.len()]);
        let mut equations = Self { factors, cols, transpose, row_norms, work };
        equations.row_norms = equations.magnitudes(|_| 1.0);
        equations
    }

    /// |A| v.
    fn magnitudes(&self, v: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.factors.len()];
        self.cols.entries().for_each(|(col, row, value)| {
            let (row, col) = if self.transpose { (col, row) } else { (row, col) };
            sums[row as usize] += value.length() * v(col as usize);
        });
        sums
    }

    /// The ∞-norm of the system's matrix.
    pub fn norm(&self) -> f64 {
        self.row_norms.iter().copied().fold(0.0, larger)
    }

    fn residual(&self, x: &[T], b: &[T]) -> Vec<T> {
        let mut residual = b.to_vec();
        for col in self.cols.lines.ids() {
            if self.transpose {
                residual[col as usize] -= dot(self.cols.slices(col), x);
            } else {
                subtract(self.cols.slices(col), x[col as usize], &mut residual);
            }
        }
        residual
    }

    /// The worst row's backward error. It bounds the normwise one, and ignores how rows are scaled.
    fn row_error(&self, residual: &[T], x: &[T], b: &[T]) -> f64 {
        let x_norm = norm(x);
        let errors = residual
            .iter()
            .zip(b)
            .zip(&self.row_norms)
            .map(|((r, b), row)| ratio(r.length(), row * x_norm + b.length()));
        if all_finite(residual) { errors.fold(0.0, larger) } else { f64::INFINITY }
    }

    /// Overwrites b with x. It refines for as long as that halves the error.
    pub fn solve(&mut self, x: &mut [T]) -> Result<Refined, Error> {
        let b = x.to_vec();
        self.factors.solve(x, &mut self.work, self.transpose);
        let mut residual = self.residual(x, &b);
        let (mut error, mut steps) = (self.row_error(&residual, x, &b), 0);
        while error > T::EPSILON && steps < MOST_REFINEMENTS {
            let mut next = residual.clone();
            self.factors.solve(&mut next, &mut self.work, self.transpose);
            next.iter_mut().zip(&*x).for_each(|(next, &old)| *next += old);
            let next_residual = self.residual(&next, &b);
            let (next_error, last_error) = (self.row_error(&next_residual, &next, &b), error);
            if next_error < error {
                x.copy_from_slice(&next);
                (residual, error, steps) = (next_residual, next_error, steps + 1);
            }
            if 2.0 * next_error >= last_error {
                break;
            }
        }
        if !all_finite(x) || !error.is_finite() {
            return Err(Error::Overflow);
        }
        let scaled_b = b.iter().zip(&self.row_norms).map(|(b, &row)| ratio(b.length(), row)).fold(0.0, larger);
        let is_consistent = T::EPSILON.sqrt() * norm(x) <= scaled_b;
        Ok(Refined { is_consistent, backward_error: ratio(norm(&residual), self.norm() * norm(x) + norm(&b)), steps })
    }

    /// Raises each weight to that row's residual plus its rounding error, relative to ‖x‖.
    pub fn note_uncertainty(&self, x: &[T], b: &[T], weights: &mut [f64]) {
        let (residual, magnitudes, x_norm) = (self.residual(x, b), self.magnitudes(|col| x[col].length()), norm(x));
        for (row, weight) in weights.iter_mut().enumerate() {
            let uncertainty = residual[row].length() + T::EPSILON * (magnitudes[row] + b[row].length());
            *weight = larger(ratio(uncertainty, x_norm), *weight);
        }
    }

    /// Estimates ‖A⁻¹ W‖∞ from below, for a diagonal W, in about five solves (Hager, 1984, with the
    /// extra vector of Higham, 1988). That is the 1-norm of B = W A⁻ᵀ.
    pub fn inverse_norm(&mut self, weights: &[f64]) -> f64 {
        let n @ 1.. = weights.len() else { return 0.0 };
        let Self { factors, transpose, work, .. } = self;
        let weigh = |v: &mut [T]| v.iter_mut().zip(weights).for_each(|(value, &weight)| *value = value.times(weight));
        let times_b = |v: &mut [T], work: &mut [T]| {
            factors.solve(v, work, !*transpose);
            weigh(v);
            if all_finite(v) { v.iter().map(|value| value.length()).sum() } else { f64::INFINITY }
        };
        let alternating = |k: usize| (1.0 + k as f64 / n as f64) * if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        let mut v: Vec<T> = (0..n).map(|k| T::one().times(alternating(k) / (1.5 * n as f64))).collect();
        let (safeguard, mut estimate) = (times_b(&mut v, work), 0.0);
        v.fill(T::one().times(1.0 / n as f64));
        for _ in 0..MOST_ESTIMATES {
            let next = times_b(&mut v, work);
            if next <= estimate {
                break;
            }
            estimate = next;
            // The largest element of Bᴴ sign(B v) names the most promising column of B.
            for value in &mut v {
                *value =
                    if value.size() < T::TINY { T::one() } else { value.conjugate().times(value.length().recip()) };
            }
            weigh(&mut v);
            factors.solve(&mut v, work, *transpose);
            let best = (0..n).fold(0, |best, k| if v[k].size() > v[best].size() { k } else { best });
            v.fill(T::zero());
            v[best] = T::one();
        }
        larger(estimate, safeguard)
    }
}
