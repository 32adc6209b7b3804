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
use crate::lu::matrix::number::Number;
use crate::lu::numeric::Numeric;
use crate::lu::recover::attempts;
use crate::lu::rule::Rule;
use crate::lu::solve::convergence::refinement_converges;
use crate::lu::strategy::Strategy;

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
        if self.numeric.dependence.is_none() && self.numeric.has_sure_signs(&self.matrix) {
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

    /// Overwrites columns z, given end to end, with C Pᵀ L⁻ᴴ D^(−1/2) P z, where C is the scaling. The matrix is positive
    /// definite, and so needs no pivoting. P is always the pattern's order, so that the result depends on the matrix alone.
    pub fn solve_sqrt(&self, columns: &mut [T]) -> Result<(), Error> {
        self.equations(false)?;
        let watch = self.options.watch();
        let strategy = Strategy { is_hermitian: true, keeps_own_diagonal: true, ..Strategy::with_rule(Rule::DIAGONAL) };
        let unpivoted = (!self.numeric.pivots.follow_pattern)
            .then(|| attempts::until_done(&self.matrix, strategy, &watch, &mut |_| Ok(())))
            .transpose()?;
        let Numeric { factors, scaling, .. } = unpivoted.as_ref().unwrap_or(&self.numeric);
        if !factors.pairs.is_empty() {
            return Err(Error::Inaccurate);
        }

        let layout = &factors.layout;
        let roots: Vec<f64> = factors.inverses.iter().map(|inverse| inverse.length().sqrt()).collect();
        let mut x = vec![T::zero(); factors.len()];
        for z in columns.chunks_mut(factors.len().max(1)) {
            watch.check()?;
            for ((x, &root), &row) in x.iter_mut().zip(&roots).zip(&layout.orders[0]) {
                *x = z[row as usize].times(root);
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
