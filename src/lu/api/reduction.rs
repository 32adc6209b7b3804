//! Preprocessing for any other solver: the stable zero-fill pivots, and the system that they leave.

use sprs::CsMat;

use super::columns::Rhs;
use super::columns::checked_values;
use super::scalar::Scalar;
use crate::Error;
use crate::graph::Matrix;
use crate::lu::matrix::stored::InputMatrix;
use crate::lu::options::LuOptions;
use crate::lu::reduce::reduced::ReducedSystem;
use crate::lu::solve::system::RHS;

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
pub struct Reduction<T>(ReducedSystem<T>);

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
        (T::table().reduction)(InputMatrix::new(matrix)?, options).map(Self)
    }

    /// The Schur complement, as CSR. Its pattern is that of the matrix in the rows and columns left.
    pub fn matrix(&self) -> &CsMat<T> {
        &self.0.matrix
    }

    /// The (row, column) of each pivot taken.
    pub fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + '_ {
        let [rows, cols] = &self.0.factors.layout.orders;
        rows[..self.0.taken()].iter().zip(cols).map(|(&row, &col)| (row as usize, col as usize))
    }

    /// The equations that are left, ascending.
    pub fn rows(&self) -> &[usize] {
        &self.0.rows
    }

    /// The unknowns that are left, ascending.
    pub fn cols(&self) -> &[usize] {
        &self.0.cols
    }

    /// The right-hand sides of the smaller system.
    ///
    /// # Errors
    /// If `rhs` has the wrong number of rows or is not finite, or the result overflows.
    pub fn reduce<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        let reduced = (T::table().reduce)(&self.0, &checked_values(RHS, rhs, self.0.factors.len())?)?;
        Ok(rhs.like(self.0.rows.len(), reduced))
    }

    /// The solution for the original `rhs`, from the solution `y` of the smaller system.
    ///
    /// It is checked against the whole system. If its residual is not within a thousandth of `rhs`, or it is so large
    /// that rounding could hide the residual, the whole matrix is factored once to tell whether it is singular.
    ///
    /// # Errors
    /// If either has the wrong shape or is not finite, the result overflows, `y` is
    /// [not a solution](Error::NotASolution), or the system is [singular](Error::is_singular) and has none.
    pub fn expand<B: Rhs<T> + ?Sized>(&self, rhs: &B, y: &(impl Rhs<T> + ?Sized)) -> Result<B::Owned, Error> {
        let mut x = checked_values(RHS, rhs, self.0.factors.len())?;
        if !self.0.cols.is_empty() {
            Error::check_length("a row of the smaller solution", rhs.dimensions().1, y.dimensions().1)?;
        }
        (T::table().expand)(&self.0, &mut x, &checked_values("the smaller solution", y, self.0.cols.len())?)?;
        Ok(rhs.like(self.0.factors.len(), x))
    }
}
