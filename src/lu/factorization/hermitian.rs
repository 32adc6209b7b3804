//! What only L D Lᴴ gives: the inertia, and a square root of the inverse.
//!
//! By Sylvester's law the signs of D are those of the eigenvalues of F = L D Lᴴ. They are A's too if no matrix between F
//! and A is singular, which is so if refinement converges from any start: every eigenvalue of I − F⁻¹A is then below 1.
//!
//! If it does not, rounding hides some signs. For a positive diagonal S, A − δ S has no more positive eigenvalues than A, and
//! A + δ S no more negative ones. Each is factored with the least δ for which refinement converges.

use super::state::Factorization;
use crate::Error;
use crate::lu::factors::permute::ScaledPermutation;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::{Number, all_finite, pseudo_random};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::numeric::Numeric;
use crate::lu::recover::attempts;
use crate::lu::solve::equations::Equations;
use crate::lu::strategy::Strategy;

/// Refinement counts as convergent if it shrinks an arbitrary error by this factor within so many steps. That is about
/// the chance that the error had too little of a direction which does not shrink.
const SHRINKAGE: f64 = 1e-8;
const MOST_STEPS: usize = 12;
/// The first δ in ε, where S has the row sums of the scaled |A|, and its factor from one try to the next. The first covers
/// the rounding errors of the entries themselves.
const FIRST_SHIFT: f64 = 8.0;
const SHIFT_RATIO: f64 = 8.0;

/// How many eigenvalues of a symmetric or Hermitian matrix are positive, negative and zero.
///
/// A sign that rounding errors could change counts as zero. So the true counts of positive and of negative eigenvalues are at
/// least these, and are these if there is no zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inertia {
    positive: usize,
    negative: usize,
    zero: usize,
}

impl Inertia {
    /// The eigenvalues that are sure to be positive.
    pub fn positive(&self) -> usize {
        self.positive
    }

    /// Those that are sure to be negative.
    pub fn negative(&self) -> usize {
        self.negative
    }

    /// The others.
    pub fn zero(&self) -> usize {
        self.zero
    }

    fn of_pivots<T: Number>(factors: &Factors<T>) -> Self {
        let positive = factors.pivots().filter(|pivot| pivot.widened().re > 0.0).count();
        Self { positive, negative: factors.len() - positive, zero: 0 }
    }
}

/// (positive, negative, zero).
impl From<Inertia> for (usize, usize, usize) {
    fn from(Inertia { positive, negative, zero }: Inertia) -> Self {
        (positive, negative, zero)
    }
}

impl<T: Number> Factorization<T> {
    pub fn inertia(&self) -> Result<Inertia, Error> {
        let equations = self.equations(false)?;
        if self.numeric.dependence.is_none() && has_sure_signs(&self.numeric, &self.matrix) {
            return Ok(Inertia::of_pivots(equations.factors));
        }

        let mut row_sums = vec![0.0; equations.len()];
        equations.for_each(|row, _, value| row_sums[row] += value.length());
        row_sums.iter_mut().filter(|sum| **sum == 0.0).for_each(|sum| *sum = 1.0);
        let positive = self.shifted_inertia(-1.0, &row_sums)?.positive;
        let negative = self.shifted_inertia(1.0, &row_sums)?.negative;
        let zero = equations.len().checked_sub(positive + negative).ok_or(Error::Inaccurate)?;
        Ok(Inertia { positive, negative, zero })
    }

    /// The inertia of A + `sign` δ S. From δ = 1 on the matrix is diagonally dominant, so no larger one could help.
    fn shifted_inertia(&self, sign: f64, row_sums: &[f64]) -> Result<Inertia, Error> {
        let (scaling, diagonal) = (&self.numeric.scaling, self.matrix.pattern.diagonal());
        let strategy = Strategy { scaling: Some(scaling), allows_null_pivots: false, ..Strategy::new(&self.options) };
        let mut shifted = self.matrix.clone();
        let mut shift = FIRST_SHIFT * T::EPSILON;
        while shift < SHIFT_RATIO {
            for (k, &at) in diagonal.iter().enumerate() {
                let added = T::of_real(sign * shift * row_sums[k]).shifted(-2 * scaling.rows[k]);
                shifted.values[at as usize] = self.matrix.values[at as usize] + added;
            }
            match attempts::until_done(&shifted, strategy, &self.options.watch(), &mut |_| Ok(())) {
                Ok(numeric) if refinement_converges(numeric.equations(&shifted, false)) => {
                    return Ok(Inertia::of_pivots(&numeric.factors));
                }
                Err(error) if error.is_transient() => return Err(error),
                _ => shift *= SHIFT_RATIO,
            }
        }
        Err(Error::Inaccurate)
    }

    /// Overwrites columns z, given end to end, with C Pᵀ L⁻ᴴ N P z, where C is the scaling and N Nᴴ = D⁻¹.
    /// The matrix is positive definite.
    pub fn solve_sqrt(&self, columns: &mut [T]) -> Result<(), Error> {
        let Equations { factors, scaling, .. } = self.equations(false)?;
        let (layout, watch) = (&factors.layout, self.options.watch());
        let mut roots: Vec<f64> = factors.inverses.iter().map(|inverse| inverse.length().sqrt()).collect();
        for pair in &factors.pairs {
            let step = pair.step as usize;
            roots[step + 1] =
                (roots[step + 1].powi(2) - (pair.inverse_below.length() / roots[step]).powi(2)).max(0.0).sqrt();
        }

        let mut x = vec![T::zero(); factors.len()];
        for z in columns.chunks_mut(factors.len().max(1)) {
            watch.check()?;
            let given = |step: usize| z[layout.orders[0][step] as usize];
            x.iter_mut().zip(&roots).enumerate().for_each(|(step, (x, &root))| *x = given(step).times(root));
            for pair in &factors.pairs {
                let step = pair.step as usize;
                x[step + 1] += given(step) * pair.inverse_below.times(roots[step].recip());
            }

            factors.symmetry.mirror_all(&mut x);
            factors.backward(&layout.stages[0], &[], true, &mut x);
            factors.symmetry.mirror_all(&mut x);
            if !ScaledPermutation::both(layout, scaling).1.permute_out(&x, z) {
                return Err(Error::Overflow);
            }
        }
        Ok(())
    }
}

/// Whether the signs of D are those of the eigenvalues, for a matrix that has not been found singular.
pub fn has_sure_signs<T: Number>(numeric: &Numeric<T>, matrix: &StoredMatrix<T>) -> bool {
    !numeric.is_suspect() || refinement_converges(numeric.equations(matrix, false))
}

/// The power method on I − F⁻¹A. It mostly takes one or two solves.
fn refinement_converges<T: Number>(equations: Equations<'_, T>) -> bool {
    let mut error: Vec<T> = (0..equations.len()).map(|k| T::of_real(pseudo_random(k))).collect();
    let (mut correction, mut work) = (error.clone(), error.clone());
    let mut shrinkage = 1.0;
    for _ in 0..MOST_STEPS {
        correction.fill(T::zero());
        equations.for_each(|row, col, value| correction[row] += value * error[col]);
        equations.solve(&mut correction, &mut work);
        error.iter_mut().zip(&correction).for_each(|(error, &correction)| *error -= correction);

        let size = largest(&error);
        shrinkage *= size;
        if !all_finite(&error) || shrinkage <= SHRINKAGE {
            return all_finite(&error);
        }
        error.iter_mut().for_each(|error| *error = error.times(size.recip()));
    }
    false
}
