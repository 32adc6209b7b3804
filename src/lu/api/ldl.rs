//! The public type for real symmetric and Hermitian matrices.

use std::sync::OnceLock;

use super::columns::Rhs;
use super::scalar::Scalar;
use super::solution::Solution;
use super::solver::Lu;
use super::solves::Workspace;
use crate::Error;
use crate::graph::Matrix;
use crate::lu::factorization::hermitian::Inertia;
use crate::lu::factorization::state::Refactored;
use crate::lu::options::LuOptions;
use crate::lu::report::Report;
use crate::lu::solve::dependence::Dependence;
use crate::lu::solve::system::System;

/// The factorization P A Pᵀ = L D Lᴴ of a real symmetric or Hermitian matrix, with 1 × 1 and 2 × 2 blocks in D.
///
/// The matrix may be indefinite or singular, and only L and D are stored. `docs/symmetric.md` has more.
///
/// ```
/// use nalgebra::dmatrix;
/// use zerofill::Ldl;
///
/// // The upper triangle of a saddle point.
/// let ldl = Ldl::new(&dmatrix![2.0, 0.0, 1.0; 0.0, 2.0, 1.0; 0.0, 0.0, 0.0])?;
/// assert_eq!(<(_, _, _)>::from(ldl.inertia()?), (2, 1, 0));
/// assert_eq!(ldl.solve(&[3.0, 3.0, 2.0])?, [1.0, 1.0, 1.0]);
/// # Ok::<(), zerofill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ldl<T> {
    lu: Lu<T>,
    inertia: OnceLock<Inertia>,
}

/// Methods that are those of [`Lu`].
macro_rules! as_for_lu {
    ($(fn $name:ident $([$($generics:tt)*])? ($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[doc = concat!("As [`Lu::", stringify!($name), "`].")]
        pub fn $name $(<$($generics)*>)? (&self, $($argument: $type),*) -> $result {
            self.lu.$name($($argument),*)
        }
    )*};
}

impl<T: Scalar> Ldl<T> {
    /// Factors a matrix that is given as its upper triangle, as its lower one, or whole.
    ///
    /// Two triangles must agree to rounding, and their mean is taken. A singular matrix is factored: its
    /// [`inertia`](Self::inertia) has zeros, and a solve gives one of many solutions or an error.
    ///
    /// # Errors
    /// If it is not square, not finite, or [not Hermitian](Error::NotHermitian).
    pub fn new(matrix: &impl Matrix<Element = T>) -> Result<Self, Error> {
        Self::with_options(matrix, &LuOptions::new())
    }

    /// The same with the options' threshold, which counts as at most ½, and with their `keep_diagonal`, `singular_check` and
    /// `interrupt`. The others have no effect.
    ///
    /// # Errors
    /// As [`new`](Self::new), if the threshold is out of range, or if a pivot is zero with `singular_check` off.
    pub fn with_options(matrix: &impl Matrix<Element = T>, options: &LuOptions) -> Result<Self, Error> {
        let options = LuOptions { is_hermitian: true, tolerate_singular: true, order: None, method: None, ..*options };
        Ok(Self { lu: Lu::with_options(matrix, &options)?, inertia: OnceLock::new() })
    }

    /// Factors new values with the old pivots while those are stable, as [`Lu::refactor`] does. Otherwise it chooses new ones,
    /// without ordering the pattern again. Old pivots are also given up where they hide a sign.
    ///
    /// The matrix may be either triangle or whole, may lack entries of the first, and may have any on the diagonal.
    ///
    /// # Errors
    /// If it has another entry or shape, and as [`new`](Self::new). Until a later `refactor` succeeds, every use of the
    /// factors then gives [`Error::NoFactors`].
    pub fn refactor(&mut self, matrix: &impl Matrix<Element = T>) -> Result<Refactored, Error> {
        self.inertia.take();
        self.lu.refactor(matrix)
    }

    /// The same from the values alone, in the [order](Lu::refactor_values) in which the first matrix stores its own.
    ///
    /// # Errors
    /// If their number is wrong, and as [`refactor`](Self::refactor).
    pub fn refactor_values(&mut self, values: &[T]) -> Result<Refactored, Error> {
        self.inertia.take();
        self.lu.refactor_values(values)
    }

    /// How many eigenvalues are positive, negative and zero.
    ///
    /// It takes up to a few solves. Where rounding hides a sign, the first call factors the matrix at least twice more, with
    /// its diagonal shifted up and down.
    ///
    /// # Errors
    /// If there are no factors or too little memory, or it is interrupted.
    pub fn inertia(&self) -> Result<Inertia, Error> {
        if let Some(&known) = self.inertia.get() {
            return Ok(known);
        }
        let inertia = (T::table().inertia)(&self.lu.0)?;
        Ok(*self.inertia.get_or_init(|| inertia))
    }

    /// G Z for a fixed G with G Gᴴ = A⁻¹. If Z is standard normal, that is a sample with the precision matrix A.
    ///
    /// G is the same whatever the pivots. If any was moved or paired, each call first factors the matrix without pivoting.
    ///
    /// # Errors
    /// If the matrix is [not positive definite](Error::NotDefinite), Z has the wrong number of rows or is not finite, or
    /// there are no factors.
    pub fn solve_sqrt<B: Rhs<T> + ?Sized>(&self, z: &B) -> Result<B::Owned, Error> {
        let (mut x, inertia) = (self.lu.checked(z)?, self.inertia()?);
        if inertia.positive() < self.dim() {
            return Err(Error::NotDefinite { negative: inertia.negative(), zero: inertia.zero() });
        }
        (T::table().solve_sqrt)(&self.lu.0, &mut x)?;
        Ok(z.like(self.dim(), x))
    }

    /// The determinant's sign, and the logarithm of its modulus: 0 and −∞ if the [inertia](Self::inertia) has a zero.
    ///
    /// # Errors
    /// As `inertia`.
    pub fn log_determinant(&self) -> Result<(T, f64), Error> {
        let inertia = self.inertia()?;
        if inertia.zero() > 0 {
            return Ok((T::zero(), f64::NEG_INFINITY));
        }
        Ok((if inertia.negative() % 2 == 0 { T::one() } else { -T::one() }, self.lu.log_determinant()?.1))
    }

    /// As [`Lu::solve_in_place`].
    pub fn solve_in_place(&mut self, x: &mut [T], system: System) -> Result<(), Error> {
        self.lu.solve_in_place(x, system)
    }

    /// The entries of L below its diagonal, and one for each row.
    pub fn factor_entries(&self) -> usize {
        (self.lu.factor_entries() + self.dim()) / 2
    }

    as_for_lu! {
        fn solve[B: Rhs<T> + ?Sized](rhs: &B) -> Result<B::Owned, Error>;
        fn solve_transpose[B: Rhs<T> + ?Sized](rhs: &B) -> Result<B::Owned, Error>;
        fn solve_adjoint[B: Rhs<T> + ?Sized](rhs: &B) -> Result<B::Owned, Error>;
        fn solve_with_errors[B: Rhs<T> + ?Sized](rhs: &B, system: System) -> Result<Solution<B::Owned>, Error>;
        fn solve_with_workspace(x: &mut [T], system: System, workspace: &mut Workspace<T>) -> Result<(), Error>;
        fn apply_inverse(x: &mut [T], system: System) -> Result<(), Error>;
        fn inverse_diagonal() -> Result<Vec<T>, Error>;
        fn condition_estimate() -> Result<f64, Error>;
        fn distance_to_singular() -> Result<f64, Error>;
        fn pivot_growth() -> Result<f64, Error>;
        fn dependence() -> Option<&Dependence>;
        fn dim() -> usize;
        fn zero_fill_pivots() -> usize;
        fn report() -> &Report;
        fn threshold() -> f64;
    }
}
