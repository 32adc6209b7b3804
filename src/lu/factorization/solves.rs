//! Solving with the factors: refined, or in place for an inner loop.

use super::state::Factorization;
use crate::Error;
use crate::interrupt::Meter;
use crate::lu::matrix::lanes::LANES;
use crate::lu::matrix::number::{Number, check_finite};
use crate::lu::memory::check_available;
use crate::lu::recover::solution::Recovery;
use crate::lu::solve::condition::ErrorBounds;
use crate::lu::solve::equations::Equations;
use crate::lu::solve::refine::{REFINING_VECTORS, RefinedSolution, refine, refine_further};
use crate::lu::solve::substitution::SolveWorkspace;
use crate::lu::solve::system::{RHS, System};
use crate::lu::solve::unrefined::least_row_share;

/// The largest errors, and the most steps of refinement, over some solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Accuracy {
    pub backward: f64,
    pub componentwise: f64,
    pub forward: f64,
    pub refinement_steps: usize,
}

impl<T: Number> Factorization<T> {
    pub fn solve_in_place(&mut self, x: &mut [T], system: System) -> Result<(), Error> {
        self.equations(false)?;
        Error::check_length(RHS, self.matrix.dim(), x.len())?;
        let mut scratch = std::mem::take(&mut self.scratch);
        let solved = self.solve_with_workspace(x, system, &mut scratch, &mut Vec::new());
        self.scratch = scratch;
        solved
    }

    pub fn solve_with_workspace(
        &self,
        x: &mut [T],
        system: System,
        scratch: &mut SolveWorkspace<T>,
        lanes: &mut Vec<T::Batched>,
    ) -> Result<(), Error> {
        let equations = self.checked(x, system)?;
        if self.numeric.dependence.is_some() {
            // Only the residual tells whether there is a solution.
            check_finite(RHS, x, equations.len())?;
            return self.solve(x, system);
        }

        let needs_residual_check = self.numeric.needs_residual_check(&self.matrix.values);
        let least_share =
            if needs_residual_check { f64::INFINITY } else { least_row_share::<T>(self.numeric.stability.growth) };
        self.for_each_group(x, system, &mut |group| {
            let needs_check = scratch.solve(equations, least_share, group, lanes)?;
            if needs_check { self.refine_where_needed(equations, group, scratch) } else { Ok(()) }
        })
    }

    pub fn apply_inverse(&self, x: &mut [T], system: System) -> Result<(), Error> {
        let equations = self.checked(x, system)?;
        let mut scratch = SolveWorkspace::default();
        let mut lanes = Vec::new();
        self.for_each_group(x, system, &mut |group| scratch.solve(equations, 0.0, group, &mut lanes).map(drop))
    }

    /// The equations, if `x` holds whole columns that are finite. A single column is checked on its way into the
    /// factors.
    #[inline]
    fn checked(&self, x: &[T], system: System) -> Result<Equations<'_, T>, Error> {
        let equations = self.equations(system.transposes())?;
        let n = self.matrix.dim();
        Error::check_length(RHS, x.len().checked_next_multiple_of(n).unwrap_or(0), x.len())?;
        if x.len() > n {
            check_finite(RHS, x, n)?;
        }
        Ok(equations)
    }

    /// Takes as many columns at a time as share a sweep. Between them the caller may interrupt.
    #[inline]
    fn for_each_group(
        &self,
        x: &mut [T],
        system: System,
        solve: &mut dyn FnMut(&mut [T]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let columns = self.numeric.factors.columns_per_sweep();
        let (len, entries) =
            (columns * self.matrix.dim().max(1), columns.div_ceil(LANES) * self.numeric.pivots.entries);
        let watch = (x.len() > len).then(|| self.options.watch());
        let mut meter = watch.as_ref().map(Meter::new);
        for (number, group) in x.chunks_mut(len).enumerate() {
            meter.as_mut().map_or(Ok(()), |meter| meter.note(number.saturating_mul(entries)))?;
            system.conjugate(group);
            let solved = solve(group);
            system.conjugate(group);
            solved?;
        }
        Ok(())
    }

    /// Refines those columns whose residual is not small.
    fn refine_where_needed(
        &self,
        equations: Equations<'_, T>,
        group: &mut [T],
        scratch: &mut SolveWorkspace<T>,
    ) -> Result<(), Error> {
        let (n, mut inaccurate) = (equations.len(), Vec::new());
        for (x, b) in group.chunks_mut(n).zip(scratch.rhs.chunks(n)) {
            let (pattern, values) = (&self.matrix.pattern, &self.matrix.values);
            let sizes = scratch.residuals.measure::<T>(
                pattern,
                values.iter().copied(),
                equations.transpose,
                x,
                b.iter().copied(),
            );
            if !sizes.are_small(values, x) {
                inaccurate.push((b, x));
            }
        }

        let mut recovery = Recovery::new(&self.matrix, &self.numeric, &self.options, equations.transpose);
        for (column, (b, x)) in refine_further(equations, &inaccurate).into_iter().zip(inaccurate) {
            let (column, equations) = recovery.accurate(column, b)?;
            column.write(equations, x)?;
        }
        Ok(())
    }

    /// Overwrites finite right-hand sides with refined solutions.
    pub fn solve(&self, x: &mut [T], system: System) -> Result<(), Error> {
        self.refined(x, system, &mut |_, _| ())
    }

    pub fn solve_with_errors(&self, x: &mut [T], system: System) -> Result<Accuracy, Error> {
        let mut errors = ErrorBounds::new(self.equations(system.transposes())?);
        let mut accuracy = Accuracy::default();
        self.refined(x, system, &mut |column, equations| {
            errors.note(column, equations);
            accuracy.componentwise = accuracy.componentwise.max(column.residual.componentwise());
            accuracy.refinement_steps = accuracy.refinement_steps.max(column.steps);
        })?;

        let least = if self.numeric.dependence.is_some() { 1.0 } else { 0.0 };
        Ok(Accuracy { backward: errors.backward, forward: errors.forward().max(least), ..accuracy })
    }

    /// `note` sees each solved column, with the equations in whose units it is.
    fn refined(&self, x: &mut [T], system: System, note: &mut SolutionVisitor<'_, T>) -> Result<(), Error> {
        let own = self.equations(system.transposes())?;
        let mut recovery = Recovery::new(&self.matrix, &self.numeric, &self.options, own.transpose);
        check_available(x.len().min(own.factors.columns_per_sweep() * own.len()) * REFINING_VECTORS * size_of::<T>())
            .map_err(|failed| failed.error(own.len()))?;
        self.for_each_group(x, system, &mut |group| {
            for (column, x) in refine(own, group).into_iter().zip(group.chunks_mut(own.len())) {
                let (column, equations) = recovery.accurate(column, x)?;
                column.write(equations, x)?;
                note(&column, equations);
            }
            Ok(())
        })
    }
}

type SolutionVisitor<'a, T> = dyn FnMut(&RefinedSolution<T>, Equations<'_, T>) + 'a;
