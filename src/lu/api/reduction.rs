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

/// A system made smaller: at no cost in fill, or down to the unknowns that are to be [kept](Self::keeping).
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

    /// Eliminates all but the `kept` unknowns and the equations of the same numbers: Kron's reduction, or static
    /// condensation. The smaller system has them in the order listed, and in general has fill.
    ///
    /// ```
    /// // Two unit resistors in series.
    /// let a = nalgebra::dmatrix![1.0, -1.0, 0.0; -1.0, 2.0, -1.0; 0.0, -1.0, 1.0];
    /// let ends = zerofill::Reduction::keeping(&a, &[0, 2], &zerofill::LuOptions::new())?;
    /// assert_eq!(ends.matrix().data(), [0.5, -0.5, -0.5, 0.5]);
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the matrix is not square or not finite, an index repeats or is out of range, or the part that is to be eliminated
    /// is [singular](Error::SingularPart).
    pub fn keeping(matrix: &impl Matrix<Element = T>, kept: &[usize], options: &LuOptions) -> Result<Self, Error> {
        options.check()?;
        (T::table().keeping)(InputMatrix::new(matrix)?, kept, options).map(Self)
    }

    /// The Schur complement, as CSR. After zero-fill pivots its pattern is that of the matrix in the rows and columns left.
    pub fn matrix(&self) -> &CsMat<T> {
        &self.0.matrix
    }

    /// The (row, column) of each pivot taken.
    pub fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + '_ {
        (0..self.0.taken()).map(|step| self.0.pivot(step).map(|line| line as usize).into())
    }

    /// The equations that are left: ascending, or as they were listed.
    pub fn rows(&self) -> &[usize] {
        &self.0.rows
    }

    /// The unknowns that are left, likewise.
    pub fn cols(&self) -> &[usize] {
        &self.0.cols
    }

    /// The right-hand sides of the smaller system.
    ///
    /// # Errors
    /// If `rhs` has the wrong number of rows or is not finite, or the result overflows.
    pub fn reduce<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        let reduced = (T::table().reduce)(&self.0, &checked_values(RHS, rhs, self.0.dim())?)?;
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
        let mut x = checked_values(RHS, rhs, self.0.dim())?;
        if !self.0.cols.is_empty() {
            Error::check_length("a row of the smaller solution", rhs.dimensions().1, y.dimensions().1)?;
        }
        (T::table().expand)(&self.0, &mut x, &checked_values("the smaller solution", y, self.0.cols.len())?)?;
        Ok(rhs.like(self.0.dim(), x))
    }
}
