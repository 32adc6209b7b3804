//! Solving with the factors: refined, or in place for an inner loop.

use std::cell::LazyCell;

use super::factorization::Factorization;
use super::pivoting::Pivoting;
use crate::Error;
use crate::lu::accuracy::condition::Errors;
use crate::lu::accuracy::equations::Equations;
use crate::lu::accuracy::krylov::{MOST_DIRECTIONS, rescued};
use crate::lu::accuracy::refine::{Column, refine};
use crate::lu::accuracy::rough::Residuals;
use crate::lu::base::lanes::{LANES, usable_lanes};
use crate::lu::base::memory::ask;
use crate::lu::base::number::{Number, all_finite, check_finite};
use crate::lu::base::options::LuOptions;
use crate::lu::base::watch::{Meter, Watch};

/// About the vectors that refinement holds for each column.
const REFINING_VECTORS: usize = 10;

/// For a solution that refinement cannot mend. Its own units nearly always do that alone. Partial pivoting in them gains a
/// few digits more, but keeps so many pivots waiting that it takes ten times as long.
const MENDING_THRESHOLDS: [f64; 2] = [LuOptions::DEFAULT_THRESHOLD, 1.0];

pub const RHS: &str = "the right-hand side";

/// Which system to solve with the factors of A.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum System {
    /// A X = B.
    #[default]
    Plain,
    /// Aᵀ X = B, with no conjugation.
    Transposed,
    /// Aᴴ X = B.
    Adjoint,
}

impl System {
    pub(in crate::lu) fn transposes(self) -> bool {
        self != Self::Plain
    }

    /// The adjoint system is the transposed one with B and X conjugated.
    pub(in crate::lu) fn conjugate<T: Number>(self, values: &mut [T]) {
        if self == Self::Adjoint {
            values.iter_mut().for_each(|value| *value = value.conjugate());
        }
    }
}

/// What an unrefined solve needs, beside room for lanes.
#[derive(Clone, Debug, Default)]
pub struct Scratch<T> {
    single: Vec<T>,
    /// For rough factors: the right-hand sides of a group, and the residuals of one.
    rhs: Vec<T>,
    residuals: Residuals<T>,
}

impl<T: Number> Scratch<T> {
    pub(super) fn new(len: usize) -> Self {
        Self { single: Vec::with_capacity(len), ..Self::default() }
    }

    /// As many columns as there are lanes, or fewer, in the caller's units. False if the result is not finite.
    fn solve(&mut self, equations: Equations<'_, T>, group: &mut [T], lanes: &mut Vec<T::Wide>) -> Result<bool, Error> {
        let (n, (rows, cols)) = (equations.len(), equations.passages());
        if group.len() > n {
            lanes.resize(n, T::Wide::default());
            rows.enter_lanes(group, lanes);
            equations.factors.solve(equations.transpose, lanes);
            cols.leave_lanes(lanes, group);
            return Ok(all_finite(group));
        }

        self.single.resize(n, T::zero());
        if !rows.enter(group, &mut self.single) {
            check_finite(RHS, group, n)?;
        }
        equations.factors.solve(equations.transpose, &mut self.single);
        Ok(cols.leave(&self.single, group))
    }
}

/// The worst figures of some solutions.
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
        scratch: &mut Scratch<T>,
        lanes: &mut Vec<T::Wide>,
    ) -> Result<(), Error> {
        let (equations, n) = (self.equations(system.transposes())?, self.matrix.dim());
        Error::check_length(RHS, x.len().checked_next_multiple_of(n).unwrap_or(0), x.len())?;
        // A single column is checked on its way in.
        if x.len() > n || self.pivoting.singular_col.is_some() {
            check_finite(RHS, x, n)?;
        }
        if let Some(col) = self.pivoting.singular_col {
            // Without a residual there is no telling whether `x` is in the range.
            return Err(Error::NumericallySingular { col });
        }

        let is_rough = self.pivoting.is_rough(&self.matrix.values);
        self.for_each_group(x, system, &mut |group| {
            if is_rough {
                group.clone_into(&mut scratch.rhs);
            }
            match scratch.solve(equations, group, lanes)? {
                _ if is_rough => self.smooth(equations, group, scratch),
                is_finite => is_finite.then_some(()).ok_or(Error::Overflow),
            }
        })
    }

    /// Takes as many columns at a time as there are lanes. Between them the caller may interrupt.
    #[inline]
    fn for_each_group(
        &self,
        x: &mut [T],
        system: System,
        solve: &mut dyn FnMut(&mut [T]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (len, entries) = (usable_lanes() * self.matrix.dim().max(1), self.pivoting.found.entries);
        let watch = (x.len() > len).then(|| Watch::new(&self.options));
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
    fn smooth(&self, equations: Equations<'_, T>, group: &mut [T], scratch: &mut Scratch<T>) -> Result<(), Error> {
        let (matrix, n) = ((&*self.matrix.pattern, &self.matrix.values[..]), equations.len());
        for (x, b) in group.chunks_mut(n).zip(scratch.rhs.chunks(n)) {
            if !scratch.residuals.are_small(matrix, equations.transpose, x, b) {
                x.copy_from_slice(b);
                self.refine_group(equations, x, &mut None, &mut |_, _| ())?;
            }
        }
        Ok(())
    }

    /// Overwrites finite right-hand sides with refined solutions.
    pub fn solve(&self, x: &mut [T], system: System) -> Result<(), Error> {
        self.refined(x, system, &mut |_, _| ())
    }

    pub fn solve_with_errors(&self, x: &mut [T], system: System) -> Result<Accuracy, Error> {
        let (mut errors, mut accuracy) = (Errors::new(self.equations(system.transposes())?), Accuracy::default());
        self.refined(x, system, &mut |column, equations| {
            errors.note(column, equations);
            accuracy.componentwise = accuracy.componentwise.max(column.residual.componentwise());
            accuracy.refinement_steps = accuracy.refinement_steps.max(column.steps);
        })?;

        let least = if self.pivoting.singular_col.is_some() { 1.0 } else { 0.0 };
        Ok(Accuracy { backward: errors.backward, forward: errors.forward().max(least), ..accuracy })
    }

    /// `note` sees each solved column, with the equations in whose units it is.
    fn refined(&self, x: &mut [T], system: System, note: &mut Note<'_, T>) -> Result<(), Error> {
        let (own, mut stricter) = (self.equations(system.transposes())?, None);
        ask(x.len().min(LANES * own.len()) * REFINING_VECTORS * size_of::<T>())
            .map_err(|lack| lack.error(own.len()))?;
        self.for_each_group(x, system, &mut |group| self.refine_group(own, group, &mut stricter, note))
    }

    fn refine_group(
        &self,
        own: Equations<'_, T>,
        group: &mut [T],
        stricter: &mut Option<Pivoting<T>>,
        note: &mut Note<'_, T>,
    ) -> Result<(), Error> {
        for (column, x) in refine(own, group).into_iter().zip(group.chunks_mut(own.len())) {
            if let Some(col) = self.pivoting.singular_col.filter(|_| !column.is_consistent()) {
                return Err(Error::NumericallySingular { col });
            }
            let (column, equations) = self.mended(column, own, x, stricter)?;
            column.write(equations, x)?;
            note(&column, equations);
        }
        Ok(())
    }

    /// The column if it is accurate or can be rescued, and otherwise the best that stricter pivots give for `rhs`. Those
    /// are kept in `stricter`, as they will often serve the next column too.
    fn mended<'a>(
        &'a self,
        column: Column<T>,
        own: Equations<'a, T>,
        rhs: &[T],
        stricter: &'a mut Option<Pivoting<T>>,
    ) -> Result<(Column<T>, Equations<'a, T>), Error> {
        let tolerated =
            |best: (Column<T>, _)| if best.0.residual.is_tolerable() { Ok(best) } else { Err(Error::Inaccurate) };
        if column.residual.is_small() {
            return Ok((column, own));
        }
        if !all_finite(&column.x) {
            return Err(Error::Overflow);
        }
        if self.pivoting.singular_col.is_some() {
            return tolerated((column, own));
        }

        let bytes = (REFINING_VECTORS + 2 * MOST_DIRECTIONS) * size_of_val(rhs);
        ask(bytes).map_err(|lack| lack.error(own.len()))?;
        let solve = |pivoting: &Pivoting<T>| {
            let equations = pivoting.equations(&self.matrix, own.transpose);
            rescued(equations, refine(equations, rhs).swap_remove(0))
        };
        let mut again = stricter.as_ref().map(solve).filter(|again| again.residual.is_small());
        let column = if again.is_none() { rescued(own, column) } else { column };

        let units = LazyCell::new(|| column.units(own));
        for threshold in MENDING_THRESHOLDS {
            let best = again.as_ref().unwrap_or(&column);
            if best.residual.is_small() {
                break;
            }
            let pivoting = match self.pivoting.for_solution(&self.matrix, &units, threshold, &self.options) {
                Err(error @ (Error::Interrupted | Error::OutOfMemory { .. })) => return Err(error),
                Err(_) => continue,
                Ok(pivoting) => pivoting,
            };
            let next = solve(&pivoting);
            if next.residual.componentwise() < best.residual.componentwise() {
                (again, *stricter) = (Some(next), Some(pivoting));
            }
        }

        let mended = again.zip(stricter.as_ref().map(|pivoting| pivoting.equations(&self.matrix, own.transpose)));
        tolerated(mended.unwrap_or((column, own)))
    }
}

type Note<'a, T> = dyn FnMut(&Column<T>, Equations<'_, T>) + 'a;

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::lu::base::stored::Given;
    use crate::lu::search::rule::Rule;

    /// Solves with the factors of the identity, where the diagonal has so many values that plain refinement diverges for
    /// each. Returns the rule of the new pivots, if any.
    fn solve_with_wrong_factors(distinct: usize) -> Option<Rule> {
        let (len, options) = (200, LuOptions::new());
        let mut lu = Factorization::new(Given::new(&sprs::CsMat::<Complex64>::eye(len)).unwrap(), &options).unwrap();
        let diagonal: Vec<Complex64> = (0..len).map(|k| Complex64::from_polar(3.0, (k % distinct) as f64)).collect();
        lu.matrix.load_values(&diagonal).unwrap();

        let (mut x, mut stricter) = (diagonal, None);
        lu.refine_group(lu.equations(false).unwrap(), &mut x, &mut stricter, &mut |_, _| ()).unwrap();
        assert!(x.iter().all(|x| (x - 1.0).norm() <= 1e-12), "{x:?}");
        stricter.map(|pivoting| pivoting.found.rule)
    }

    #[test]
    fn a_few_faults_of_the_factors_are_rescued_and_many_take_new_pivots() {
        assert_eq!(solve_with_wrong_factors(MOST_DIRECTIONS - 2), None);
        assert_eq!(solve_with_wrong_factors(4 * MOST_DIRECTIONS), Some(Rule::Threshold(LuOptions::DEFAULT_THRESHOLD)));
    }
}
