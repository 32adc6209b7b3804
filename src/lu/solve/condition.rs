//! The condition estimate (Hager and Higham), and the normwise backward and forward errors, all in the caller's units.

use super::equations::Equations;
use super::norms::{ScaledSizes, matrix_norm, normwise_error, ratio, solution_norm};
use super::refine::{RefinedSolution, refine_scaled};
use crate::graph::side::Both;
use crate::lu::matrix::number::{Number, all_finite, conjugate_sign};
use crate::lu::matrix::value::{Size, Value};

/// The estimator nearly always settles in two or three rounds, of two solves each.
const MOST_ESTIMATES: usize = 5;

/// Estimates ‖A‖ ‖A⁻¹‖ in the ∞-norm from below.
pub fn condition<T: Number>(equations: Equations<'_, T>) -> f64 {
    let (rows, cols) = equations.exponents();
    let (norm, exponent) = matrix_norm(equations);
    let [rows, cols] = [rows, cols].map_both(ScaledSizes::powers);
    (norm * inverse_norm(equations, &cols.sizes, &rows.sizes)).shifted(exponent + rows.exponent + cols.exponent)
}

/// Gathers the worst errors of several solutions.
pub struct ErrorBounds<'a, T> {
    equations: Equations<'a, T>,
    matrix_norm: (f64, i32),
    /// The column scales, which turn scaled unknowns into the caller's.
    units: ScaledSizes,
    /// For each row, the largest (|r| + ε (|A||x| + |b|)) / ‖x‖ so far.
    uncertainties: Vec<f64>,
    /// The largest normwise backward error so far.
    pub backward: f64,
}

impl<'a, T: Number> ErrorBounds<'a, T> {
    pub fn new(equations: Equations<'a, T>) -> Self {
        let units = ScaledSizes::powers(equations.exponents().1);
        let uncertainties = vec![0.0; equations.len()];
        Self { equations, matrix_norm: matrix_norm(equations), units, uncertainties, backward: 0.0 }
    }

    /// Takes in one solution. It is in the units of `equations`, which may be another scaling of the same system.
    pub fn note(&mut self, column: &RefinedSolution<T>, equations: Equations<'_, T>) {
        let rows = equations.exponents().0;
        let x = solution_norm(equations, &column.x);
        let backward = normwise_error(equations, self.matrix_norm, x, &column.b, &column.residual.rows);
        self.backward = backward.larger(self.backward);

        for (row, (residual, magnitude)) in column.residual.rows.iter().enumerate() {
            let rescaled = self.equations.exponents().0[row] - rows[row] + self.units.exponent - x.1;
            let own = ratio(residual.length() + T::EPSILON * magnitude, x.0).shifted(rescaled);
            self.uncertainties[row] = own.larger(self.uncertainties[row]);
        }
    }

    /// Estimates the bound ‖ |A⁻¹| (|r| + ε (|A||x| + |b|)) ‖ / ‖x‖.
    pub fn forward(&self) -> f64 {
        let weights = ScaledSizes::new(self.uncertainties.iter().map(|&size| (size, 0)));
        inverse_norm(self.equations, &self.units.sizes, &weights.sizes).shifted(weights.exponent)
    }
}

/// Overwrites `x` with its refined solution. An element that is mere rounding error in scaled units may be huge in the
/// caller's, so one that the next correction would still change by half is set to zero.
fn solve_every_element<T: Number>(equations: Equations<'_, T>, x: &mut [T]) {
    let column = refine_scaled(Equations { trusts_norms: false, ..equations }, x.to_vec());
    if column.residual.is_small() || !all_finite(&column.x) {
        return x.copy_from_slice(&column.x);
    }

    x.iter_mut().zip(&column.residual.rows).for_each(|(value, row)| *value = row.0);
    equations.solve(x, &mut vec![T::zero(); x.len()]);
    for (value, &refined) in x.iter_mut().zip(&column.x) {
        *value = if 2.0 * value.size() <= refined.size() { refined } else { T::zero() };
    }
}

/// Estimates ‖D A⁻¹ W‖∞ from below, for diagonal D and W, in about ten solves (Hager, 1984, with the
/// extra vector of Higham, 1988). That is the 1-norm of B = W A⁻ᵀ D.
fn inverse_norm<T: Number>(equations: Equations<'_, T>, left: &[f64], right: &[f64]) -> f64 {
    let n @ 1.. = equations.len() else { return 0.0 };
    let weigh = |v: &mut [T], weights: &[f64]| {
        v.iter_mut().zip(weights).for_each(|(value, &weight)| *value = value.times(weight))
    };
    let multiply = |v: &mut [T]| {
        weigh(v, left);
        solve_every_element(equations.transposed(), v);
        weigh(v, right);
        if all_finite(v) { v.iter().map(|value| value.length()).sum() } else { f64::INFINITY }
    };

    // Alternating signs catch what the iteration's smooth start can miss.
    let alternating = |k: usize| (1.0 + k as f64 / n as f64) * if k.is_multiple_of(2) { 1.0 } else { -1.0 };
    let mut v: Vec<T> = (0..n).map(|k| T::of_real(alternating(k) / (1.5 * n as f64))).collect();
    let safeguard = multiply(&mut v);

    v.fill(T::of_real(1.0 / n as f64));
    let mut estimate = 0.0;
    for _ in 0..MOST_ESTIMATES {
        let next = multiply(&mut v);
        if next <= estimate {
            break;
        }
        estimate = next;

        // The largest element of Bᴴ sign(B v) names the most promising column of B.
        v.iter_mut().for_each(|value| *value = conjugate_sign(*value));
        weigh(&mut v, right);
        equations.solve(&mut v, &mut vec![T::zero(); n]);
        weigh(&mut v, left);
        let best = (0..n).fold(0, |best, k| if v[k].size() > v[best].size() { k } else { best });
        v.fill(T::zero());
        v[best] = T::one();
    }
    estimate.larger(safeguard)
}
