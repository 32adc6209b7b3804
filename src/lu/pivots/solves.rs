//! Solving with the factors: refined, or in place for an inner loop.

use super::factorization::Factorization;
use super::pivoting::Pivoting;
use crate::Error;
use crate::lu::accuracy::condition::Errors;
use crate::lu::accuracy::equations::Equations;
use crate::lu::accuracy::krylov::{MOST_DIRECTIONS, rescued};
use crate::lu::accuracy::refine::{Column, refine};
use crate::lu::accuracy::rough::{Residuals, has_small_row, least_row_share};
use crate::lu::base::lanes::{LANES, Wide, usable_lanes};
use crate::lu::base::memory::ask;
use crate::lu::base::number::{Number, all_finite, check_finite};
use crate::lu::base::options::LuOptions;
use crate::lu::base::simd::extremes;
use crate::lu::base::watch::{Meter, Watch};

/// About the vectors that refinement holds for each column.
const REFINING_VECTORS: usize = 10;

/// How often the matrix is factored again in the units of the latest solution, while that still grows. Each round can
/// find it 1/ε times as large as the last.
const MOST_RESCALINGS: usize = 8;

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
    /// Where the residual is looked at: the right-hand sides of a group, and the residuals of one.
    rhs: Vec<T>,
    residuals: Residuals<T>,
}

impl<T: Number> Scratch<T> {
    pub(super) fn new(len: usize) -> Self {
        Self { single: Vec::with_capacity(len), rhs: Vec::with_capacity(len), residuals: Residuals::with_capacity(len) }
    }

    /// Applies the factors to as many columns as there are lanes, or fewer, in the caller's units. Returns whether the
    /// residuals must be looked at, because some row's terms may be under `least_share` of ‖x‖; the right-hand sides are
    /// then kept. An infinite share always asks for that, and 0 never.
    fn solve(
        &mut self,
        equations: Equations<'_, T>,
        least_share: f64,
        group: &mut [T],
        lanes: &mut Vec<T::Wide>,
    ) -> Result<bool, Error> {
        let (n, (rows, cols)) = (equations.len(), equations.passages());
        let Equations { factors, scaling, transpose, .. } = equations;
        let is_single = group.len() == n;
        let needs_look = if is_single {
            self.single.resize(n, T::zero());
            if !rows.enter(group, &mut self.single) {
                check_finite(RHS, group, n)?;
            }
            factors.solve(transpose, &mut self.single);

            let (smallest, largest) = extremes(&self.single);
            let least = least_share * largest;
            smallest < least
                && has_small_row(&factors.layout, transpose, scaling, group, least, |step| self.single[step].size())
        } else {
            lanes.resize(n, T::Wide::default());
            rows.enter_lanes(group, lanes);
            factors.solve(transpose, lanes);

            let (smallest, largest) = extremes(lanes);
            group.chunks(n).enumerate().any(|(lane, rhs)| {
                let least = least_share * largest.lane(lane);
                smallest.lane(lane) < least
                    && has_small_row(&factors.layout, transpose, scaling, rhs, least, |step| {
                        lanes[step].lane(lane).size()
                    })
            })
        };

        if needs_look {
            group.clone_into(&mut self.rhs);
        }
        let is_finite = if is_single {
            cols.leave(&self.single, group)
        } else {
            cols.leave_lanes(lanes, group);
            all_finite(group)
        };
        if is_finite || needs_look { Ok(needs_look) } else { Err(Error::Overflow) }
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
        let equations = self.checked(x, system)?;
        if self.pivoting.dependence.is_some() {
            // Only the residual tells whether there is a solution.
            check_finite(RHS, x, equations.len())?;
            return self.solve(x, system);
        }

        let is_rough = self.pivoting.is_rough(&self.matrix.values);
        let least_share = if is_rough { f64::INFINITY } else { least_row_share::<T>(self.pivoting.health.growth) };
        self.for_each_group(x, system, &mut |group| {
            let needs_look = scratch.solve(equations, least_share, group, lanes)?;
            if needs_look { self.smooth(equations, group, scratch) } else { Ok(()) }
        })
    }

    pub fn apply_inverse(&self, x: &mut [T], system: System) -> Result<(), Error> {
        let equations = self.checked(x, system)?;
        let (mut scratch, mut lanes) = (Scratch::default(), Vec::new());
        self.for_each_group(x, system, &mut |group| scratch.solve(equations, 0.0, group, &mut lanes).map(drop))
    }

    /// The equations, if `x` holds whole columns that are finite. A single column is checked on its way into the factors.
    #[inline]
    fn checked(&self, x: &[T], system: System) -> Result<Equations<'_, T>, Error> {
        let (equations, n) = (self.equations(system.transposes())?, self.matrix.dim());
        Error::check_length(RHS, x.len().checked_next_multiple_of(n).unwrap_or(0), x.len())?;
        if x.len() > n {
            check_finite(RHS, x, n)?;
        }
        Ok(equations)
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

        let least = if self.pivoting.dependence.is_some() { 1.0 } else { 0.0 };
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
            let (column, equations) = match &self.pivoting.dependence {
                None => self.mended(column, own, x, stricter)?,
                Some(dependence) => {
                    if dependence.repeats_an_equation(own.transpose) || !dependence.is_solved(&column, own.transpose) {
                        return Err(dependence.to_error());
                    }
                    (column, own)
                }
            };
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
        if column.residual.is_small() {
            return Ok((column, own));
        }
        if !all_finite(&column.x) {
            return Err(Error::Overflow);
        }

        let bytes = (REFINING_VECTORS + 2 * MOST_DIRECTIONS) * size_of_val(rhs);
        ask(bytes).map_err(|lack| lack.error(own.len()))?;
        let solve = |pivoting: &Pivoting<T>| {
            let equations = pivoting.equations(&self.matrix, own.transpose);
            rescued(equations, refine(equations, rhs).swap_remove(0))
        };
        let mut again = stricter.as_ref().map(solve).filter(|again| again.residual.is_small());
        let column = if again.is_none() { rescued(own, column) } else { column };

        let mut units = None;
        let mut next = Some(if own.trusts_norms { Retry::Rescaled { round: 1 } } else { Retry::Diagonal });
        while let Some(retry) = next.filter(|_| !again.as_ref().unwrap_or(&column).residual.is_small()) {
            let units = units.get_or_insert_with(|| column.units(own));
            let scaling = if retry == Retry::Diagonal { own.scaling } else { &*units };
            let pivoting = match self.pivoting.for_solution(&self.matrix, scaling, retry.threshold(), &self.options) {
                Err(error @ (Error::Interrupted | Error::OutOfMemory { .. })) => return Err(error),
                Err(_) => {
                    next = retry.next(false);
                    continue;
                }
                Ok(pivoting) => pivoting,
            };

            let solved = solve(&pivoting);
            let has_grown = retry != Retry::Diagonal && solved.has_outgrown_its_units();
            if has_grown {
                *units = solved.units(pivoting.equations(&self.matrix, own.transpose));
            }
            next = retry.next(has_grown);
            if solved.residual.componentwise() < again.as_ref().unwrap_or(&column).residual.componentwise() {
                again = Some(solved);
                *stricter = Some(pivoting);
            }
        }

        let mended = again.zip(stricter.as_ref().map(|pivoting| pivoting.equations(&self.matrix, own.transpose)));
        let best = mended.unwrap_or((column, own));
        if best.0.residual.is_tolerable() { Ok(best) } else { Err(Error::Inaccurate) }
    }
}

/// The factorizations that are tried in turn for a solution that refinement leaves inaccurate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Retry {
    /// Pivots on the diagonal, which keep the small unknowns of a convection problem apart from its large ones.
    Diagonal,
    /// The usual threshold in the units of the latest solution, again for as long as that grows.
    Rescaled { round: usize },
    /// Partial pivoting in those units. It gains a few digits more, but delays so many pivots that it takes ten times as long.
    Partial,
}

impl Retry {
    fn threshold(self) -> f64 {
        match self {
            Self::Diagonal => 0.0,
            Self::Rescaled { .. } => LuOptions::DEFAULT_THRESHOLD,
            Self::Partial => 1.0,
        }
    }

    fn next(self, has_grown: bool) -> Option<Self> {
        match self {
            Self::Diagonal => Some(Self::Rescaled { round: 1 }),
            Self::Rescaled { round } if has_grown && round < MOST_RESCALINGS => {
                Some(Self::Rescaled { round: round + 1 })
            }
            Self::Rescaled { .. } => Some(Self::Partial),
            Self::Partial => None,
        }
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
        assert_eq!(
            solve_with_wrong_factors(4 * MOST_DIRECTIONS),
            Some(Rule::with_threshold(LuOptions::DEFAULT_THRESHOLD))
        );
    }
}
