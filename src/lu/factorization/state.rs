//! A matrix with its factors: making them, renewing them, and what is estimated from them.

use super::reuse::Reuse;
use crate::Error;
use crate::lu::factors::layout::Layout;
use crate::lu::factors::values::Part;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::stored::{InputMatrix, StoredMatrix};
use crate::lu::matrix::value::Size;
use crate::lu::numeric::Numeric;
use crate::lu::options::LuOptions;
use crate::lu::recover;
use crate::lu::solve::condition::condition;
use crate::lu::solve::equations::Equations;
use crate::lu::solve::singular::NullVectors;
use crate::lu::solve::substitution::SolveWorkspace;

/// Factors of up to this many entries get their refactorization plan at once, and are recomputed by it. That takes some
/// microseconds, and makes the first factorization round exactly as later ones do.
const EAGER_ENTRIES: usize = 512;

/// What [`Lu::refactor`](crate::Lu::refactor) had to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refactored {
    /// The old pivots served.
    SamePivots,
    /// The old pivots were no longer stable, so the matrix was factored afresh.
    NewPivots,
}

/// The state behind [`Lu`](crate::Lu).
#[derive(Clone, Debug)]
pub struct Factorization<T> {
    pub options: LuOptions,
    pub matrix: StoredMatrix<T>,
    pub numeric: Numeric<T>,
    /// Made by the first refactorization with these pivots.
    pub(super) reuse: Option<Reuse<T>>,
    /// False after a failed refactorization, which leaves the pivots but not their values.
    pub is_valid: bool,
    pub(super) scratch: SolveWorkspace<T>,
}

impl<T: Number> Factorization<T> {
    pub fn new(matrix: InputMatrix<T>, options: &LuOptions) -> Result<Self, Error> {
        let matrix = if options.is_hermitian { StoredMatrix::hermitian(matrix)? } else { StoredMatrix::new(matrix)? };
        Self::of_stored(matrix, options)
    }

    pub fn of_stored(matrix: StoredMatrix<T>, options: &LuOptions) -> Result<Self, Error> {
        for order in options.order.iter().flat_map(|orders| &**orders) {
            Error::check_length("the order", matrix.dim(), order.len())?;
        }
        let numeric = recover::factor(&matrix, options)?;
        let scratch = SolveWorkspace::new(matrix.dim());
        let mut lu = Self { options: options.clone(), matrix, numeric, reuse: None, is_valid: true, scratch };

        if lu.numeric.pivots.entries <= EAGER_ENTRIES && lu.numeric.dependence.is_none() {
            let searched = lu.numeric.clone();
            if !lu.reuse_pivots()? {
                lu.numeric = searched;
                lu.reuse = None;
            }
        }
        Ok(lu)
    }

    pub fn refactor_values(&mut self, values: &[T]) -> Result<Refactored, Error> {
        self.is_valid = false;
        if self.options.is_hermitian {
            self.matrix.load_hermitian(values)?
        } else {
            self.matrix.load_values(values)?
        }
        self.refactor_loaded()
    }

    /// Factors the values that have been loaded from a matrix.
    pub fn renew(&mut self) -> Result<Refactored, Error> {
        if self.options.is_hermitian {
            self.matrix.complete_triangles()?;
        }
        self.refactor_loaded()
    }

    fn refactor_loaded(&mut self) -> Result<Refactored, Error> {
        let is_kept = self.reuse_pivots()?;
        if !is_kept {
            self.numeric = recover::factor(&self.matrix, &self.options)?;
            self.reuse = None;
        }
        self.is_valid = true;
        Ok(if is_kept { Refactored::SamePivots } else { Refactored::NewPivots })
    }

    /// False if the pivots do not serve the current values; the factors are then invalid.
    fn reuse_pivots(&mut self) -> Result<bool, Error> {
        let Self { options, matrix, numeric, reuse, .. } = self;
        if !has_asked_rows(&numeric.factors.layout, options) {
            return Ok(false);
        }
        let reuse = match reuse {
            Some(reuse) => reuse,
            None => reuse.insert(Reuse::new(numeric, matrix)?),
        };
        // Old pivots must not hide a sign that new ones might show.
        Ok(reuse.refactor(numeric, matrix, options)?
            && (!options.is_hermitian || numeric.dependence.is_some() || numeric.has_sure_signs(matrix)))
    }

    pub fn condition_estimate(&self) -> Result<f64, Error> {
        let estimate = condition(self.equations(true)?);
        // A null pivot stands for a row and a column of zeros, whose scale it does not know.
        Ok(if self.numeric.dependence.is_some() { estimate.max(T::EPSILON.recip()) } else { estimate })
    }

    pub fn distance_to_singular(&self) -> Result<f64, Error> {
        let equations = self.equations(false)?;
        let distance = match &self.numeric.dependence {
            Some(dependence) => dependence.distance,
            None => NullVectors::new(equations.len()).estimate(equations, self.numeric.stability.growth).distance,
        };
        Ok(distance.min(1.0))
    }

    pub fn may_be_singular(&self) -> Result<bool, Error> {
        self.equations(false).map(|_| self.numeric.is_suspect())
    }

    /// A 2 × 2 block of D counts with its eigenvalues as two pivots.
    pub fn pivot_growth(&self) -> Result<f64, Error> {
        let equations = self.equations(false)?;
        let mut given = 0.0;
        let mut grown = 0.0;
        equations.for_each(|_, _, value| given = value.size().larger(given));
        equations.factors.for_each(&mut |part, _, _, value| {
            if part != Part::Lower {
                grown = value.size().larger(grown);
            }
        });
        Ok((grown / given).max(1.0))
    }

    pub(super) fn equations(&self, transpose: bool) -> Result<Equations<'_, T>, Error> {
        if self.is_valid { Ok(self.numeric.equations(&self.matrix, transpose)) } else { Err(Error::NoFactors) }
    }
}

/// Whether each pivot is in the row that the caller has asked for, if any. A row that had to move for one matrix must
/// not stay moved for the next.
fn has_asked_rows(layout: &Layout, options: &LuOptions) -> bool {
    let [row_steps, col_steps] = &layout.steps;
    match options.order.as_deref() {
        Some([rows, cols]) => rows.iter().zip(cols.iter()).all(|(&row, &col)| row_steps[row] == col_steps[col]),
        None => !options.keep_diagonal || row_steps == col_steps,
    }
}
