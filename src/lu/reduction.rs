//! Preprocessing for any other solver: the stable zero-fill pivots, and the system that they leave.

use sprs::CsMat;

use super::columns::{RHS, checked_values};
use super::scalar::all_finite;
use super::{LuOptions, Rhs, Scalar};
use crate::Error;
use crate::graph::{Compressed, Matrix, widen};
use crate::lu::numeric::factors::{dot, subtract};
use crate::lu::search::steps::Steps;
use crate::lu::search::zero_fill::{Rules, checked_rows, take_pivots};

/// A system made smaller at no cost in fill.
///
/// Solve [`matrix`](Self::matrix) for [`reduce`](Self::reduce)d right-hand sides with any solver,
/// then [`expand`](Self::expand) the result. The smaller system may be the whole one, or empty.
///
/// ```
/// use nalgebra::DMatrix;
/// use zerofill::Reduction;
///
/// let a: sprs::CsMat<f64> = zerofill::io::read_path("data/circuit.mtx")?;
/// let b = nalgebra::DVector::from_element(a.rows(), 1.0);
/// let reduction = Reduction::new(&a)?;
///
/// let small = reduction.matrix();
/// let dense = DMatrix::from_fn(small.rows(), small.cols(), |i, j| *small.get(i, j).unwrap_or(&0.0));
/// let y = dense.lu().solve(&reduction.reduce(&b)?).ok_or("singular")?;
///
/// let x = reduction.expand(&b, &y)?;
/// zerofill::verify::solution(&a, zerofill::System::Plain, &x, &b, 1e-14)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reduction<T> {
    scales: Vec<f64>,
    steps: Steps<T>,
    rows: Vec<usize>,
    cols: Vec<usize>,
    matrix: CsMat<T>,
}

impl<T: Scalar> Reduction<T> {
    /// Takes the zero-fill pivots that pass the default threshold and let no entry grow by more than
    /// ε^(−1/4). The same matrix always gives the same reduction.
    ///
    /// # Errors
    /// If the matrix is not square, not finite or structurally singular, or a column cancels to zero.
    /// Other singular matrices give a singular smaller one.
    pub fn new(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        Self::with_options(matrix, &LuOptions::default())
    }

    /// Takes the zero-fill pivots that pass the options' threshold.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if the threshold is out of range.
    pub fn with_options(matrix: &impl Matrix<Element = T>, options: &LuOptions) -> Result<Self, Error> {
        options.check()?;
        let rows = checked_rows(matrix)?;
        let mut steps = Steps::with_capacity(rows.lines.len(), rows.values.len());
        // No refinement follows, so growth may cost only a quarter of the digits.
        let rules = Rules { threshold: options.threshold, most_growth: T::EPSILON.powf(-0.25), dense_from: usize::MAX };
        let (scales, mut rest) = take_pivots(&rows, rules, &mut steps)?;
        for (row, &name) in (0..).zip(&rest.rows) {
            rest.values[rest.graph.rows.span(row)]
                .iter_mut()
                .for_each(|value| *value = value.times(scales[name as usize].recip()));
        }
        let matrix = Compressed { lines: rest.graph.rows, values: finite(rest.values)? }.into_csr(rest.cols.len());
        Ok(Self { scales, steps, rows: widen(rest.rows), cols: widen(rest.cols), matrix })
    }

    /// The Schur complement, as CSR. Its pattern is that of the matrix in the rows and columns left.
    pub fn matrix(&self) -> &CsMat<T> {
        &self.matrix
    }

    /// The (row, column) of each pivot taken.
    pub fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + '_ {
        self.steps.rows.iter().zip(&self.steps.cols).map(|(&row, &col)| (row as usize, col as usize))
    }

    /// The equations that are left, ascending.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The unknowns that are left, ascending.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// The right-hand sides of the smaller system.
    ///
    /// # Errors
    /// If `rhs` has the wrong number of rows or is not finite, or the result overflows.
    pub fn reduce<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        let eliminated = self.eliminated(rhs)?;
        let columns = eliminated.chunks(self.scales.len().max(1));
        let reduced = columns.flat_map(|b| self.rows.iter().map(|&row| b[row].times(self.scales[row].recip())));
        Ok(rhs.like(self.rows.len(), finite(reduced.collect())?))
    }

    /// The solution for the original `rhs`, from the solution `y` of the smaller system.
    ///
    /// # Errors
    /// If either has the wrong shape or is not finite, or the result overflows.
    pub fn expand<B: Rhs<T> + ?Sized>(&self, rhs: &B, y: &(impl Rhs<T> + ?Sized)) -> Result<B::Owned, Error> {
        let (n, eliminated) = (self.scales.len(), self.eliminated(rhs)?);
        if !self.cols.is_empty() {
            Error::check_length("a row of the smaller solution", rhs.dimensions().1, y.dimensions().1)?;
        }
        let mut y = checked_values("the smaller solution", y, self.cols.len())?.into_iter();
        let mut solution = vec![T::zero(); eliminated.len()];
        let Steps { rows, cols, pivots, upper, .. } = &self.steps;
        for (x, b) in solution.chunks_mut(n.max(1)).zip(eliminated.chunks(n.max(1))) {
            self.cols.iter().zip(&mut y).for_each(|(&col, value)| x[col] = value);
            for k in (0..pivots.len()).rev() {
                x[cols[k] as usize] = (b[rows[k] as usize] - dot(upper.slices(k as u32), x)) * pivots[k].inverse();
            }
        }
        Ok(rhs.like(n, finite(solution)?))
    }

    /// L⁻¹ R B, in the caller's rows.
    fn eliminated(&self, rhs: &(impl Rhs<T> + ?Sized)) -> Result<Vec<T>, Error> {
        let mut values = checked_values(RHS, rhs, self.scales.len())?;
        for b in values.chunks_mut(self.scales.len().max(1)) {
            b.iter_mut().zip(&self.scales).for_each(|(value, &scale)| *value = value.times(scale));
            for (k, &row) in (0..).zip(&self.steps.rows) {
                subtract(self.steps.lower.slices(k), b[row as usize], b);
            }
        }
        Ok(values)
    }
}

fn finite<T: Scalar>(values: Vec<T>) -> Result<Vec<T>, Error> {
    if all_finite(&values) { Ok(values) } else { Err(Error::Overflow) }
}
