//! The public face of the factorization: making it, renewing it, and what it reports.

use super::accuracy::condition::condition;
use super::accuracy::equations::Equations;
use super::accuracy::singular::NullVectors;
use super::numeric::factors::Part;
use super::pivoting::Pivoting;
use super::reuse::Reuse;
use super::stored::Stored;
use super::value::Size;
use super::{LuOptions, Scalar};
use crate::Error;
use crate::graph::Matrix;

/// Factors of up to this many entries are compiled at once. That takes some microseconds, and makes the
/// first factorization round exactly as later ones do.
const EAGER_ENTRIES: usize = 512;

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
    pub(super) options: LuOptions,
    pub(super) matrix: Stored<T>,
    pub(super) pivoting: Pivoting<T>,
    /// Made by the first refactorization with these pivots.
    pub(super) reuse: Option<Reuse<T>>,
    /// False after a failed refactorization, which leaves the pivots but not their values.
    is_valid: bool,
    pub(super) work: Vec<T>,
}

/// What [`Lu::refactor`] had to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refactored {
    /// The old pivots served.
    SamePivots,
    /// The old pivots were no longer stable, so the matrix was factored afresh.
    NewPivots,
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
        let matrix = Stored::new(matrix)?;
        let (pivoting, work) = (Pivoting::new(&matrix, options)?, vec![T::zero(); matrix.dim()]);
        let mut lu = Self { options: options.clone(), matrix, pivoting, reuse: None, is_valid: true, work };

        if lu.pivoting.found.entries <= EAGER_ENTRIES {
            let mut compiled = lu.clone();
            if compiled.reuse_pivots() {
                lu = compiled;
            }
        }
        Ok(lu)
    }

    /// Factors new values on the same pattern, with the same pivots if they are still stable.
    ///
    /// The first call compiles the elimination. After it there is no search and no allocation, for as
    /// long as the pivots and the units of the unknowns hold. A matrix is singular here if and only if
    /// it is for [`new`](Self::new).
    ///
    /// # Errors
    /// If the pattern differs, or the matrix is not finite or singular. Until a later `refactor`
    /// succeeds, every use of the factors then gives [`Error::NoFactors`].
    pub fn refactor(&mut self, matrix: &impl Matrix<Element = T>) -> Result<Refactored, Error> {
        self.is_valid = false;
        self.matrix.load(matrix)?;
        self.renew()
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
        self.is_valid = false;
        self.matrix.load_values(values)?;
        self.renew()
    }

    /// False if the pivots do not serve the current values; the factors are then invalid.
    fn reuse_pivots(&mut self) -> bool {
        let Self { options, matrix, pivoting, reuse, .. } = self;
        pivoting.singular_col.is_none()
            && reuse.get_or_insert_with(|| Reuse::new(pivoting, matrix)).refactor(pivoting, matrix, options)
    }

    fn renew(&mut self) -> Result<Refactored, Error> {
        let is_kept = self.reuse_pivots();
        if !is_kept {
            (self.pivoting, self.reuse) = (Pivoting::new(&self.matrix, &self.options)?, None);
        }
        self.is_valid = true;
        Ok(if is_kept { Refactored::SamePivots } else { Refactored::NewPivots })
    }

    /// Estimates ‖A‖ ‖A⁻¹‖ in the 1-norm from below, in about six solves.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn condition_estimate(&self) -> Result<f64, Error> {
        Ok(condition(self.equations(true)?))
    }

    /// Estimates the least relative change of the entries that makes the matrix singular, in four solves.
    ///
    /// Unlike the condition number it does not depend on the units of rows and columns. At ε/2 or less
    /// the matrix counts as singular; an exactly singular one gives far less than that.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn distance_to_singular(&self) -> Result<f64, Error> {
        Ok(NullVectors::new(self.dim()).distance(self.equations(false)?).min(1.0))
    }

    /// The largest entry of U over that of the matrix, both equilibrated; about its logarithm in digits
    /// is lost before refinement.
    ///
    /// # Errors
    /// If there are no factors.
    pub fn pivot_growth(&self) -> Result<f64, Error> {
        let (equations, mut given, mut grown) = (self.equations(false)?, 0.0, 0.0);
        equations.for_each(|_, _, value| given = value.size().larger(given));
        equations.factors.for_each(|part, _, _, value| {
            if part != Part::Lower {
                grown = value.size().larger(grown);
            }
        });
        Ok((grown / given).max(1.0))
    }

    /// The number of rows and of columns.
    pub fn dim(&self) -> usize {
        self.matrix.dim()
    }

    /// nnz(L) + nnz(U) − n, plus the entries outside the diagonal blocks. It is never `None`.
    pub fn factor_entries(&self) -> Option<usize> {
        Some(self.pivoting.found.entries)
    }

    /// How many pivots are known to have made no fill, at whatever step they were taken.
    pub fn zero_fill_pivots(&self) -> usize {
        self.pivoting.found.counts.zero_fill
    }

    /// How many pivots were taken in a dense finish of 32 rows or more.
    pub fn dense_pivots(&self) -> usize {
        self.pivoting.found.counts.dense
    }

    /// How many pivots lie in blocks that fill heavily, and were taken in dense fronts.
    pub fn supernodal_pivots(&self) -> usize {
        self.pivoting.found.counts.supernodal
    }

    /// The threshold in force. It is above the one asked for where that let the entries grow too much.
    pub fn threshold(&self) -> f64 {
        self.pivoting.found.rule.threshold()
    }

    pub(super) fn equations(&self, transpose: bool) -> Result<Equations<'_, T>, Error> {
        if self.is_valid { Ok(self.pivoting.equations(&self.matrix, transpose)) } else { Err(Error::NoFactors) }
    }
}
