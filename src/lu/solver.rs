//! The public face of the factorization.

use super::accuracy::refine::Equations;
use super::columns::{RHS, check_finite, checked_values};
use super::scalar::all_finite;
use super::search::{Factored, factor_stably};
use super::stored::Stored;
use super::{LuOptions, LuParts, Rhs, Scalar, Solution, System};
use crate::Error;
use crate::graph::{Compressed, Matrix, both};
use crate::lu::accuracy::singular::{Singular, SingularityTest};
use crate::lu::numeric::factors::Factors;
use crate::lu::numeric::refactor::Reuse;
use crate::lu::search::zero_fill::checked_rows;

/// A sparse LU factorization that makes no fill where none is needed, and little elsewhere.
///
/// It keeps a copy of the matrix for iterative refinement. `docs/solving.md` gives the method.
///
/// ```
/// use nalgebra::dmatrix;
/// use zerofill::Lu;
///
/// let mut lu = Lu::new(&dmatrix![4.0, 1.0; 2.0, 1.0])?;
/// assert_eq!(lu.solve(&[6.0, 4.0])?, [1.0, 2.0]);
///
/// lu.refactor(&dmatrix![2.0, 1.0; 1.0, 1.0])?;
/// assert_eq!(lu.solve(&[6.0, 4.0])?, [2.0, 2.0]);
/// # Ok::<(), zerofill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lu<T> {
    options: LuOptions,
    stored: Stored<T>,
    pivoting: Pivoting<T>,
    /// False after a failed `refactor`, which leaves the pivots but not their values.
    is_valid: bool,
}

/// Everything that one search for pivots settles.
#[derive(Clone, Debug)]
struct Pivoting<T> {
    factors: Factors<T>,
    threshold: f64,
    reuse: Reuse,
    singularity: SingularityTest<T>,
    /// Set if the matrix is singular and that is tolerated.
    singular_col: Option<usize>,
    work: Vec<T>,
}

/// What [`Lu::refactor`] had to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refactored {
    /// The old pivots served.
    SamePivots,
    /// An old pivot had become too small, or faer has a block, so the matrix was factored afresh.
    NewPivots,
}

impl<T: Scalar> Pivoting<T> {
    fn new(
        Factored { factors, threshold, growth }: Factored<T>,
        cols: &Compressed<T>,
        options: &LuOptions,
    ) -> Result<Self, Error> {
        let (mut singularity, mut work) = (SingularityTest::new(factors.len()), vec![T::zero(); factors.len()]);
        let singular_col = match singularity.run(&factors, cols, &mut work) {
            Some(Singular { col, outright }) if outright || !options.tolerate_singular => {
                return Err(Error::NumericallySingular { col });
            }
            singular => singular.map(|singular| singular.col),
        };
        let reuse = Reuse::new(&factors, threshold, growth);
        Ok(Self { factors, threshold, reuse, singularity, singular_col, work })
    }

    fn try_again(&mut self, cols: &Compressed<T>) -> bool {
        self.factors.supernodal_pivots() == 0
            && self.singular_col.is_none()
            && self.reuse.refactor(&mut self.factors, cols, &mut self.work)
            && self.singularity.run(&self.factors, cols, &mut self.work).is_none()
    }
}

impl<T: Scalar> Lu<T> {
    /// Factors a matrix with the default options.
    ///
    /// # Errors
    /// If it is not square, not finite, or [singular](Error::is_singular).
    pub fn new(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        Self::with_options(matrix, &LuOptions::default())
    }

    /// Factors a matrix.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the threshold is out of range.
    pub fn with_options(matrix: &impl Matrix<Element = T>, options: &LuOptions) -> Result<Self, Error> {
        options.check()?;
        let rows = checked_rows(matrix)?;
        let (stored, factored) = both(rows.values.len(), || Stored::new(&rows), || factor_stably(&rows, options));
        let pivoting = Pivoting::new(factored?, &stored.cols, options)?;
        Ok(Self { options: options.clone(), stored, pivoting, is_valid: true })
    }

    /// Factors new values on the same pattern, with the same pivots if they are still stable.
    ///
    /// That takes no search and no allocation. If a pivot has become too small, it searches afresh.
    ///
    /// # Errors
    /// If the pattern differs, or the matrix is not finite or singular. Until a later `refactor`
    /// succeeds, every use of the factors then gives [`Error::NoFactors`].
    pub fn refactor(&mut self, matrix: &impl Matrix<Element = T>) -> Result<Refactored, Error> {
        self.is_valid = false;
        if !self.stored.load(matrix) {
            return Err(Error::PatternChanged);
        }
        let mut outcome = Refactored::SamePivots;
        if !self.pivoting.try_again(&self.stored.cols) {
            self.pivoting =
                Pivoting::new(factor_stably(&checked_rows(matrix)?, &self.options)?, &self.stored.cols, &self.options)?;
            outcome = Refactored::NewPivots;
        }
        self.is_valid = true;
        Ok(outcome)
    }

    /// Solves A X = B, with iterative refinement.
    ///
    /// # Errors
    /// If B has the wrong number of rows or is not finite, X overflows, or there are no factors.
    pub fn solve<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        Ok(self.refined(rhs, System::Plain)?.x)
    }

    /// Solves Aᵀ X = B, with no conjugation and with iterative refinement.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_transpose<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        Ok(self.refined(rhs, System::Transposed)?.x)
    }

    /// Solves either system and reports the backward and forward errors, for about six more solves.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_with_errors<B: Rhs<T> + ?Sized>(&self, rhs: &B, system: System) -> Result<Solution<B::Owned>, Error> {
        let solution = self.refined(rhs, system)?;
        let (n, mut equations) = (self.dim().max(1), self.equations(system)?);
        let mut weights = vec![0.0; self.dim()];
        for (x, b) in super::Columns::values(&solution.x).chunks(n).zip(rhs.values().chunks(n)) {
            equations.note_uncertainty(x, b, &mut weights);
        }
        let least = if self.pivoting.singular_col.is_some() { 1.0 } else { 0.0 };
        Ok(Solution { forward_error: equations.inverse_norm(&weights).max(least), ..solution })
    }

    /// Overwrites one right-hand side with the solution, with no refinement and no allocation: the
    /// solve for an inner loop, where Newton's method does the refining.
    ///
    /// # Errors
    /// As [`solve`](Self::solve). After [`Error::Overflow`], `x` holds no solution.
    pub fn solve_in_place(&mut self, x: &mut [T], system: System) -> Result<(), Error> {
        Error::check_length(RHS, self.factors()?.len(), x.len())?;
        check_finite(RHS, x, x.len())?;
        if let Some(col) = self.pivoting.singular_col {
            // Without a residual there is no telling whether `x` is in the range.
            return Err(Error::NumericallySingular { col });
        }
        self.pivoting.factors.solve(x, &mut self.pivoting.work, system == System::Transposed);
        if all_finite(x) { Ok(()) } else { Err(Error::Overflow) }
    }

    /// Estimates ‖A‖ ‖A⁻¹‖ in the 1-norm from below, in about six solves.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn condition_estimate(&self) -> Result<f64, Error> {
        let mut transposed = self.equations(System::Transposed)?;
        Ok(transposed.inverse_norm(&vec![transposed.norm(); self.dim()]))
    }

    /// The largest entry of U over that of the scaled matrix; about its logarithm in digits is lost
    /// before refinement. Blocks that faer factored are left out.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn pivot_growth(&self) -> Result<f64, Error> {
        let factors = self.factors()?;
        let scaled = self.stored.cols.entries().map(|(_, row, value)| value.size() * factors.scales[row as usize]);
        Ok((factors.growth() / scaled.fold(0.0, f64::max)).max(1.0))
    }

    /// Copies out L, U, the permutations and the scaling.
    ///
    /// # Errors
    /// If there are no factors, or faer hides some: see [`LuOptions::supernodal`].
    pub fn parts(&self) -> Result<LuParts<T>, Error> {
        let factors = self.factors()?;
        if factors.supernodal_pivots() == 0 { Ok(LuParts::new(factors)) } else { Err(Error::HiddenFactors) }
    }

    /// The number of rows and of columns.
    pub fn dim(&self) -> usize {
        self.pivoting.factors.len()
    }

    /// nnz(L) + nnz(U) − n, plus the entries outside the diagonal blocks; `None` if faer hides some.
    pub fn factor_entries(&self) -> Option<usize> {
        let Factors { lower, upper, .. } = &self.pivoting.factors;
        (self.supernodal_pivots() == 0).then(|| lower.values.len() + upper.values.len() + self.dim())
    }

    /// How many pivots made no fill, at whatever step they were taken.
    pub fn zero_fill_pivots(&self) -> usize {
        self.pivoting.factors.zero_fill_pivots
    }

    /// How many pivots were taken in dense blocks of 32 rows or more.
    pub fn dense_pivots(&self) -> usize {
        self.pivoting.factors.dense_pivots
    }

    /// How many pivots were left to faer.
    pub fn supernodal_pivots(&self) -> usize {
        self.pivoting.factors.supernodal_pivots()
    }

    /// The threshold in force. It is above the one asked for where that let the entries grow too much.
    pub fn threshold(&self) -> f64 {
        self.pivoting.threshold
    }

    fn factors(&self) -> Result<&Factors<T>, Error> {
        if self.is_valid { Ok(&self.pivoting.factors) } else { Err(Error::NoFactors) }
    }

    fn equations(&self, system: System) -> Result<Equations<'_, T>, Error> {
        Ok(Equations::new(self.factors()?, &self.stored.cols, system == System::Transposed))
    }

    /// All but the forward error.
    fn refined<B: Rhs<T> + ?Sized>(&self, rhs: &B, system: System) -> Result<Solution<B::Owned>, Error> {
        let mut equations = self.equations(system)?;
        let mut x = checked_values(RHS, rhs, self.dim())?;
        let (mut backward_error, mut refinement_steps) = (0f64, 0);
        for column in x.chunks_mut(self.dim().max(1)) {
            let refined = equations.solve(column)?;
            if let Some(col) = self.pivoting.singular_col.filter(|_| !refined.is_consistent) {
                return Err(Error::NumericallySingular { col });
            }
            backward_error = backward_error.max(refined.backward_error);
            refinement_steps = refinement_steps.max(refined.steps);
        }
        Ok(Solution { x: rhs.like(self.dim(), x), system, backward_error, forward_error: f64::NAN, refinement_steps })
    }
}
