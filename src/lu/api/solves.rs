//! The public solves: refined, in place for an inner loop, or in a batch.

use std::fmt;

use super::columns::Rhs;
use super::columns::checked_values;
use super::scalar::Scalar;
use super::solution::Solution;
use super::solver::Lu;
use crate::Error;
use crate::lu::factorization::batch::BatchReport;
use crate::lu::solve::substitution::SolveWorkspace;
use crate::lu::solve::system::RHS;
use crate::lu::solve::system::System;

/// Memory for [`Lu::solve_with_workspace`]. It grows at its first use, and serves any `Lu`.
#[derive(Clone, Default)]
pub struct Workspace<T: Scalar> {
    scratch: SolveWorkspace<T>,
    lanes: Vec<T::Batched>,
}

impl<T: Scalar> fmt::Debug for Workspace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace").finish_non_exhaustive()
    }
}

impl<T: Scalar> Lu<T> {
    /// Solves A X = B, with iterative refinement. Four columns or more share each sweep of the factors.
    ///
    /// If refinement stalls, the column is solved again with stricter pivots.
    ///
    /// # Errors
    /// If B has the wrong number of rows or is not finite, X overflows or stays [inaccurate](Error::Inaccurate), a
    /// [singular](Self::dependence) system has no solution, or there are no factors.
    pub fn solve<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        self.refined(rhs, System::Plain)
    }

    /// Solves Aᵀ X = B, with no conjugation and with iterative refinement.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_transpose<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        self.refined(rhs, System::Transposed)
    }

    /// Solves Aᴴ X = B, with iterative refinement.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_adjoint<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        self.refined(rhs, System::Adjoint)
    }

    /// Solves any of the systems and reports the backward and forward errors, for about ten more solves.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_with_errors<B: Rhs<T> + ?Sized>(&self, rhs: &B, system: System) -> Result<Solution<B::Owned>, Error> {
        let mut x = self.checked(rhs)?;
        let accuracy = (T::table().solve_with_errors)(&self.0, &mut x, system)?;
        Ok(Solution { x: rhs.like(self.dim(), x), system, accuracy })
    }

    /// Overwrites one right-hand side with the solution, for an inner loop where Newton's method does the refining. It
    /// refines, and so allocates, only if the backward error would pass about 1e-12, or some row would lose half its
    /// digits.
    ///
    /// # Errors
    /// As [`solve`](Self::solve). After [`Error::Overflow`], `x` holds no solution.
    pub fn solve_in_place(&mut self, x: &mut [T], system: System) -> Result<(), Error> {
        (T::table().solve_in_place)(&mut self.0, x, system)
    }

    /// As [`solve_in_place`](Self::solve_in_place), for any number of right-hand sides end to end, and
    /// through `&self`, so that threads can share the factors. Four columns or more share each sweep.
    ///
    /// # Errors
    /// As [`solve_in_place`](Self::solve_in_place).
    pub fn solve_with_workspace(&self, x: &mut [T], system: System, workspace: &mut Workspace<T>) -> Result<(), Error> {
        (T::table().solve_with_workspace)(&self.0, x, system, &mut workspace.scratch, &mut workspace.lanes)
    }

    /// Overwrites right-hand sides, given end to end, by forward and back substitution alone. No residual is checked.
    ///
    /// That is for inverse iteration, or for a preconditioner. For a [singular](Self::dependence) matrix the result is
    /// in general a huge multiple of a null vector, and solves nothing.
    ///
    /// # Errors
    /// If `x` has the wrong length or is not finite, the result overflows, or there are no factors.
    pub fn apply_inverse(&self, x: &mut [T], system: System) -> Result<(), Error> {
        (T::table().apply_inverse)(&self.0, x, system)
    }

    /// Solves many systems with this pattern, several times as fast as one by one.
    ///
    /// `values` holds the scenarios' values end to end, each as [`refactor_values`](Self::refactor_values)
    /// takes them. `x` holds their right-hand sides end to end, and is overwritten with the solutions.
    /// Each is as accurate as from [`solve_in_place`](Self::solve_in_place), at any number of threads.
    ///
    /// A scenario whose pivots fail gets its own. One that is [refused as singular](Self::new), has no solution or is
    /// not finite gets NaN, is named in the report, and spoils no other. These factors stay as they are.
    ///
    /// ```
    /// let lu = zerofill::Lu::new(&nalgebra::dmatrix![2.0, 1.0; 1.0, 2.0])?;
    /// let mut x = [5.0f64, 5.0, /* and */ 1.0, 2.0];
    /// let report = lu.solve_batch(&[4.0, 1.0, 1.0, 4.0, /* and */ 1.0, 1.0, 1.0, 1.0], &mut x)?;
    /// assert_eq!(x[..2], [1.0, 1.0]);
    /// assert!(x[2].is_nan() && report.failures()[0].1.is_singular());
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the lengths do not agree, there are no factors or too little memory, or the batch is interrupted.
    pub fn solve_batch(&self, values: &[T], x: &mut [T]) -> Result<BatchReport, Error> {
        (T::table().solve_batch)(&self.0, values, x)
    }

    fn refined<B: Rhs<T> + ?Sized>(&self, rhs: &B, system: System) -> Result<B::Owned, Error> {
        let mut x = self.checked(rhs)?;
        (T::table().solve)(&self.0, &mut x, system)?;
        Ok(rhs.like(self.dim(), x))
    }

    pub(super) fn checked(&self, rhs: &(impl Rhs<T> + ?Sized)) -> Result<Vec<T>, Error> {
        if self.0.is_valid { checked_values(RHS, rhs, self.dim()) } else { Err(Error::NoFactors) }
    }
}
