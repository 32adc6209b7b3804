//! The public face of the factorization: making it, renewing it, and what it reports.

use super::scalar::Scalar;
use crate::Error;
use crate::graph::Matrix;
use crate::lu::factorization::parts::{LuParts, Pivot};
use crate::lu::factorization::state::Factorization;
use crate::lu::factorization::state::Refactored;
use crate::lu::matrix::stored::InputMatrix;
use crate::lu::options::LuOptions;
use crate::lu::report::Report;
use crate::lu::solve::dependence::Dependence;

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
pub struct Lu<T>(pub(super) Factorization<T>);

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
    /// As [`new`](Self::new), or if the threshold is out of range or an order has the wrong length.
    pub fn with_options(matrix: &impl Matrix<Element = T>, options: &LuOptions) -> Result<Self, Error> {
        options.check()?;
        (T::table().factor)(InputMatrix::new(matrix)?, options).map(Self)
    }

    /// Factors new values on the same pattern, with the same pivots if they are still stable. Where the caller has
    /// asked for certain rows and one had to move, the pivots are sought afresh.
    ///
    /// The first call compiles the elimination. After it there is no search and no allocation, for as long as the
    /// pivots and the units of the unknowns hold, but for the workspace of any threads. A matrix is singular here if
    /// and only if it is for [`new`](Self::new).
    ///
    /// # Errors
    /// If the pattern differs, or the matrix is not finite or singular. Until a later `refactor`
    /// succeeds, every use of the factors then gives [`Error::NoFactors`].
    pub fn refactor(&mut self, matrix: &impl Matrix<Element = T>) -> Result<Refactored, Error> {
        self.0.is_valid = false;
        self.0.matrix.load(matrix, self.0.options.is_hermitian)?;
        (T::table().renew)(&mut self.0)
    }

    /// As [`refactor`](Self::refactor), from the values alone, so that no pattern is compared.
    ///
    /// They stand in the order in which the matrix given to [`new`](Self::new) stores its own:
    ///
    /// | Matrix | Order |
    /// |---|---|
    /// | CSC or CSR | That of its array of values, zeros included. Any gaps that faer left are closed |
    /// | Triplets | That of the triplets |
    /// | Dense | Its nonzeros, column by column |
    ///
    /// A position that is stored twice takes two values, which are summed.
    ///
    /// # Errors
    /// If their number is wrong, and as [`refactor`](Self::refactor).
    pub fn refactor_values(&mut self, values: &[T]) -> Result<Refactored, Error> {
        (T::table().refactor_values)(&mut self.0, values)
    }

    /// Makes the present order of the pivots the [given one](LuOptions::order). The columns of [`parts`](Self::parts)
    /// then stay where they are through every refactorization, and a new search moves rows alone.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn keep_order(&mut self) -> Result<(), Error> {
        self.0.keep_order()
    }

    /// Estimates ‖A‖ ‖A⁻¹‖ in the 1-norm from below, in about ten solves.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn condition_estimate(&self) -> Result<f64, Error> {
        (T::table().condition_estimate)(&self.0)
    }

    /// Estimates the least relative change of the entries that makes the matrix singular, in four solves.
    ///
    /// Unlike the condition number it does not depend on the units of rows and columns. At 4 ε or less
    /// the matrix counts as singular; an exactly singular one gives far less than that.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn distance_to_singular(&self) -> Result<f64, Error> {
        (T::table().distance_to_singular)(&self.0)
    }

    /// How the matrix is singular to working precision, if it is and that is [tolerated](LuOptions::tolerate_singular).
    pub fn dependence(&self) -> Option<&Dependence> {
        self.0.numeric.dependence.as_deref().filter(|_| self.0.is_valid)
    }

    /// False if what was measured while factoring rules out a singular matrix, as it nearly always does in `f64`.
    /// With the [check](LuOptions::singular_check) off, that saves calling
    /// [`distance_to_singular`](Self::distance_to_singular).
    ///
    /// # Errors
    /// If there are no factors.
    pub fn may_be_singular(&self) -> Result<bool, Error> {
        (T::table().may_be_singular)(&self.0)
    }

    /// The largest entry of U over that of the matrix, both equilibrated; about its logarithm in digits
    /// is lost before refinement.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn pivot_growth(&self) -> Result<f64, Error> {
        (T::table().pivot_growth)(&self.0)
    }

    /// Copies out L, U, the permutations and the scaling of the rows. That of the columns is undone.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn parts(&self) -> Result<LuParts<T>, Error> {
        (T::table().parts)(&self.0)
    }

    /// The entries that L, U and F have in [`parts`](Self::parts), with both diagonals.
    pub fn part_entries(&self) -> [usize; 3] {
        self.0.part_entries()
    }

    /// Visits the pivots of [`parts`](Self::parts), in no order, and copies nothing.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn for_each_pivot(&self, visit: impl FnMut(Pivot<T>)) -> Result<(), Error> {
        self.0.for_each_pivot(visit)
    }

    /// Plain factors, as SuperLU and LAPACK give them: **P A Q = L U**. Its R is the identity and its F
    /// is empty, so U may have more entries than [`factor_entries`](Self::factor_entries) counts.
    ///
    /// # Errors
    /// If there are no factors, or they leave the range of `T` once the scaling is undone.
    pub fn plain_parts(&self) -> Result<LuParts<T>, Error> {
        (T::table().plain_parts)(&self.0)
    }

    /// The determinant as (sign, natural logarithm of the modulus), which cannot overflow. The sign has
    /// modulus 1; for a singular matrix that was tolerated the pair is (0, −∞).
    ///
    /// # Errors
    /// If there are no factors.
    pub fn log_determinant(&self) -> Result<(T, f64), Error> {
        (T::table().log_determinant)(&self.0)
    }

    /// The diagonal of A⁻¹, such as variances or short-circuit impedances, by Takahashi's recurrence.
    ///
    /// It takes about twice the arithmetic of the factorization on one thread, and as much memory again. It is not refined,
    /// so it loses the digits of the condition number and of the [growth](Self::pivot_growth). Where A stores no diagonal
    /// entry it may take another factorization, or a solve for each.
    ///
    /// # Errors
    /// If there are no factors, the matrix is [singular](Self::dependence), or the result overflows.
    pub fn inverse_diagonal(&self) -> Result<Vec<T>, Error> {
        (T::table().inverse_diagonal)(&self.0)
    }

    /// The number of rows and of columns.
    pub fn dim(&self) -> usize {
        self.0.matrix.dim()
    }

    /// nnz(L) + nnz(U) − n, plus the entries outside the diagonal blocks.
    pub fn factor_entries(&self) -> usize {
        self.0.numeric.pivots.entries
    }

    /// How many pivots are known to have made no fill, at whatever step they were taken.
    pub fn zero_fill_pivots(&self) -> usize {
        self.0.numeric.pivots.zero_fill
    }

    /// Which methods took the present pivots, and how often the search for them started again.
    ///
    /// ```
    /// use zerofill::{Lu, Method};
    ///
    /// let lu = Lu::new(&nalgebra::dmatrix![2.0, 1.0; 0.0, 2.0])?;
    /// assert_eq!(lu.report().pivots(Method::Singletons), 2);
    /// assert!(lu.report().restarts().is_empty());
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    pub fn report(&self) -> &Report {
        &self.0.numeric.report
    }

    /// The threshold in force. It is at least 0.1 where the one asked for let the entries grow too much, and
    /// 0 where the diagonal is kept or the pivots are [static](crate::Restart::StaticPivots).
    pub fn threshold(&self) -> f64 {
        let pivots = &self.0.numeric.pivots;
        let rule = if self.0.options.is_hermitian { pivots.rule.hermitian() } else { pivots.rule };
        if pivots.are_static { 0.0 } else { rule.threshold() }
    }
}
