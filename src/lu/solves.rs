//! Solving with the factors: refined, or in place for an inner loop.

use std::fmt;

use super::accuracy::condition::Errors;
use super::accuracy::equations::Equations;
use super::accuracy::refine::{Column, refine};
use super::columns::{RHS, check_finite, checked_values};
use super::pivoting::Pivoting;
use super::stored::are_finite;
use super::value::LANES;
use super::{Lu, Rhs, Scalar, Solution, System};
use crate::Error;

/// Scratch space for [`Lu::solve_with_workspace`]. It grows at its first use, and serves any `Lu`.
#[derive(Clone)]
pub struct Workspace<T: Scalar> {
    single: Vec<T>,
    lanes: Vec<T::Wide>,
}

impl<T: Scalar> Default for Workspace<T> {
    fn default() -> Self {
        Self { single: Vec::new(), lanes: Vec::new() }
    }
}

impl<T: Scalar> fmt::Debug for Workspace<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace").finish_non_exhaustive()
    }
}

impl<T: Scalar> Lu<T> {
    /// Solves A X = B, with iterative refinement. Four columns share each sweep of the factors.
    ///
    /// If refinement stalls, the column is solved again with stricter pivots.
    ///
    /// # Errors
    /// If B has the wrong number of rows or is not finite, X overflows or stays
    /// [inaccurate](Error::Inaccurate), or there are no factors.
    pub fn solve<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        self.refined(rhs, System::Plain, |_, _| ())
    }

    /// Solves Aᵀ X = B, with no conjugation and with iterative refinement.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_transpose<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        self.refined(rhs, System::Transposed, |_, _| ())
    }

    /// Solves Aᴴ X = B, with iterative refinement.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_adjoint<B: Rhs<T> + ?Sized>(&self, rhs: &B) -> Result<B::Owned, Error> {
        self.refined(rhs, System::Adjoint, |_, _| ())
    }

    /// Solves any of the systems and reports the backward and forward errors, for about six more solves.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_with_errors<B: Rhs<T> + ?Sized>(&self, rhs: &B, system: System) -> Result<Solution<B::Owned>, Error> {
        let mut errors = Errors::new(self.equations(system.transposes())?);
        let (mut componentwise_error, mut refinement_steps) = (0f64, 0);
        let x = self.refined(rhs, system, |column, equations| {
            errors.note(column, equations);
            componentwise_error = componentwise_error.max(column.residual.componentwise());
            refinement_steps = refinement_steps.max(column.steps);
        })?;

        let least = if self.pivoting.singular_col.is_some() { 1.0 } else { 0.0 };
        let (backward_error, forward_error) = (errors.backward, errors.forward().max(least));
        Ok(Solution { x, system, backward_error, componentwise_error, forward_error, refinement_steps })
    }

    /// Overwrites one right-hand side with the solution, with no refinement and no allocation: the
    /// solve for an inner loop, where Newton's method does the refining.
    ///
    /// # Errors
    /// As [`solve`](Self::solve). After [`Error::Overflow`], `x` holds no solution.
    pub fn solve_in_place(&mut self, x: &mut [T], system: System) -> Result<(), Error> {
        self.equations(false)?;
        Error::check_length(RHS, self.dim(), x.len())?;
        let mut workspace = Workspace { single: std::mem::take(&mut self.work), lanes: Vec::new() };
        let solved = self.solve_with_workspace(x, system, &mut workspace);
        self.work = workspace.single;
        solved
    }

    /// As [`solve_in_place`](Self::solve_in_place), for any number of right-hand sides end to end, and
    /// through `&self`, so that threads can share the factors. Four columns share each sweep.
    ///
    /// # Errors
    /// As [`solve_in_place`](Self::solve_in_place).
    pub fn solve_with_workspace(&self, x: &mut [T], system: System, workspace: &mut Workspace<T>) -> Result<(), Error> {
        let (equations, n) = (self.equations(system.transposes())?, self.dim());
        Error::check_length(RHS, x.len().checked_next_multiple_of(n).unwrap_or(0), x.len())?;
        check_finite(RHS, x, n)?;
        if let Some(col) = self.pivoting.singular_col {
            // Without a residual there is no telling whether `x` is in the range.
            return Err(Error::NumericallySingular { col });
        }

        let (rows, cols) = equations.passages();
        system.conjugate(x);
        for group in x.chunks_mut(LANES * n.max(1)) {
            if group.len() == n {
                workspace.single.resize(n, T::zero());
                rows.enter(group, &mut workspace.single);
                equations.factors.substitute(&mut workspace.single, equations.transpose);
                cols.leave(&workspace.single, group);
            } else {
                workspace.lanes.resize(n, T::Wide::default());
                rows.enter_lanes(group, &mut workspace.lanes);
                equations.factors.substitute(&mut workspace.lanes, equations.transpose);
                cols.leave_lanes(&workspace.lanes, [true; LANES], group);
            }
        }
        system.conjugate(x);
        if are_finite(x) { Ok(()) } else { Err(Error::Overflow) }
    }

    /// `note` sees each solved column, with the equations in whose units it is.
    fn refined<B: Rhs<T> + ?Sized>(
        &self,
        rhs: &B,
        system: System,
        mut note: impl FnMut(&Column<T>, Equations<'_, T>),
    ) -> Result<B::Owned, Error> {
        let (own, n) = (self.equations(system.transposes())?, self.dim().max(1));
        let (mut x, mut stricter) = (checked_values(RHS, rhs, self.dim())?, None);

        system.conjugate(&mut x);
        for group in x.chunks_mut(LANES * n) {
            for (column, x) in refine(own, group).into_iter().zip(group.chunks_mut(n)) {
                if let Some(col) = self.pivoting.singular_col.filter(|_| !column.is_consistent()) {
                    return Err(Error::NumericallySingular { col });
                }
                let (column, equations) = self.mended(column, own, x, &mut stricter)?;
                column.write(equations, x)?;
                note(&column, equations);
            }
        }
        system.conjugate(&mut x);
        Ok(rhs.like(self.dim(), x))
    }

    /// The column if it is accurate, and otherwise the best that stricter pivots give for `rhs`. Those
    /// are kept in `stricter`, as they will often serve the next column too.
    fn mended<'a>(
        &'a self,
        column: Column<T>,
        own: Equations<'a, T>,
        rhs: &[T],
        stricter: &'a mut Option<Pivoting<T>>,
    ) -> Result<(Column<T>, Equations<'a, T>), Error> {
        if column.residual.is_small() {
            return Ok((column, own));
        }
        if !are_finite(&column.x) {
            return Err(Error::Overflow);
        }

        let solve = |pivoting: &Pivoting<T>| refine(pivoting.equations(&self.matrix, own.transpose), rhs).pop();
        let mut again = stricter.as_ref().and_then(solve).filter(|again| again.residual.is_small());
        if again.is_none() && self.pivoting.singular_col.is_none() {
            *stricter = self.pivoting.for_solution(&self.matrix, column.units(own), &self.options);
            again = stricter.as_ref().and_then(solve);
        }

        let best = match again.zip(stricter.as_ref()) {
            Some((again, pivoting)) if again.residual.componentwise() < column.residual.componentwise() => {
                (again, pivoting.equations(&self.matrix, own.transpose))
            }
            _ => (column, own),
        };
        if best.0.residual.is_tolerable() { Ok(best) } else { Err(Error::Inaccurate) }
    }
}
