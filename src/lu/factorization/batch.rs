//! Batched refactorization and solve. A *scenario* is one set of values on the pattern, with its right-hand side. Each
//! takes a SIMD lane, and groups of lanes are shared out among threads.

use std::array::from_fn;
use std::borrow::Cow;

use super::reuse::ReuseCriteria;
use super::state::{Factorization, Refactored};
use crate::interrupt::{Meter, Watch};
use crate::lu::dense::product::InLanes;
use crate::lu::factors::permute::ScaledPermutation;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::lanes::{Batched, LANES, Lanes};
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::simd::{has_vectors, only_vectorized};
use crate::lu::matrix::stored::{Pattern, VALUES};
use crate::lu::memory::check_available;
use crate::lu::recover::verdict::judge;
use crate::lu::refactor::{Plan, RefactorWorkspace};
use crate::lu::solve::equations::Equations;
use crate::lu::solve::refine::refine;
use crate::lu::solve::singular::{NullVectors, is_suspect};
use crate::lu::solve::system::System;
use crate::lu::solve::unrefined::{ResidualCheck, ResidualSizes, has_small_row, least_row_share, refinable_growth};
use crate::{Error, threads};

/// Larger factors take their scenarios one at a time. Their time is in dense products, which fill the
/// vectors already, and lanes would take four times the memory.
const MOST_LANE_ENTRIES: usize = 1 << 22;
/// The entries, over all its scenarios, that repay waking a thread.
const ENTRIES_PER_THREAD: usize = 1 << 16;

/// What became of the scenarios of [`Lu::solve_batch`](crate::Lu::solve_batch). They count from 0, and each list
/// ascends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use = "a failed scenario is named only here, and its solution is NaN"]
pub struct BatchReport {
    failures: Vec<(usize, Error)>,
    new_pivots: Vec<usize>,
}

impl BatchReport {
    /// The scenarios that have no solution, each with the reason.
    pub fn failures(&self) -> &[(usize, Error)] {
        &self.failures
    }

    /// The scenarios that were solved with pivots of their own.
    pub fn new_pivots(&self) -> &[usize] {
        &self.new_pivots
    }

    fn fail<T: Number>(&mut self, scenario: usize, error: Error, x: &mut [T]) {
        x.fill(T::of_real(f64::NAN));
        self.failures.push((scenario, error));
    }
}

impl<T: Number> Factorization<T> {
    pub fn solve_batch(&self, values: &[T], x: &mut [T]) -> Result<BatchReport, Error> {
        let n = self.equations(false)?.len();
        let nnz = self.matrix.pattern.given_len();
        let count = if n == 0 { 0 } else { x.len().div_ceil(n) };
        Error::check_length("the array of right-hand sides", count * n, x.len())?;
        Error::check_length(VALUES, count.saturating_mul(nnz), values.len())?;
        if count == 0 {
            return Ok(BatchReport::default());
        }

        let plan = self.numeric.pivots.plan(&self.numeric.factors, &self.matrix)?;
        let criteria = match &self.reuse {
            Some(reuse) => Cow::Borrowed(&reuse.criteria),
            None => Cow::Owned(ReuseCriteria::new(&self.numeric, plan, &self.matrix)),
        };
        let batch = Batch { lu: self, plan, criteria: &criteria, values, nnz, watch: &self.options.watch() };

        // Each thread takes one run of whole groups, so that it allocates its workspace once.
        let worthwhile = count.saturating_mul(plan.layout.entries) / ENTRIES_PER_THREAD;
        let threads = if worthwhile > 1 { threads::count_for(0).min(worthwhile) } else { 1 };
        let share = count.div_ceil(threads).next_multiple_of(LANES);
        let shares = x.chunks_mut(share * n).enumerate().collect();

        let bytes = plan.layout.entries.min(MOST_LANE_ENTRIES) * size_of::<T::Batched>() * threads;
        let all = || threads::map(shares, &|(index, x)| batch.solve(index * share, x));
        let mut report = BatchReport::default();
        for part in if threads > 1 { batch.watch.over(bytes, all) } else { all() } {
            let part = part?;
            report.failures.extend(part.failures);
            report.new_pivots.extend(part.new_pivots);
        }
        Ok(report)
    }
}

/// What all threads of one batch share.
struct Batch<'a, T: Number> {
    lu: &'a Factorization<T>,
    plan: &'a Plan,
    criteria: &'a ReuseCriteria,
    values: &'a [T],
    /// The values of one scenario.
    nnz: usize,
    watch: &'a Watch,
}

/// One thread's memory for a group of scenarios.
struct LaneWorkspace<T: Number> {
    factors: Factors<T::Batched>,
    workspace: RefactorWorkspace<T::Batched, InLanes<T::Batched>>,
    x: Vec<T::Batched>,
    rhs: Vec<T>,
    residuals: LaneResiduals<T>,
}

/// The memory for the residuals of a group.
#[derive(Default)]
struct LaneResiduals<T: Number> {
    check: ResidualCheck<T::Batched, Lanes<f64>>,
    /// In the caller's order and units.
    x: Vec<T::Batched>,
}

impl<T: Number> LaneResiduals<T> {
    /// One pass over the pattern for all lanes. `x` and `b` hold their columns end to end.
    fn measure(&mut self, pattern: &Pattern, values: [&[T]; LANES], x: &[T], b: &[T]) -> ResidualSizes<Lanes<f64>> {
        #[inline(always)]
        fn in_lanes<T: Number>(lists: [&[T]; LANES]) -> impl Iterator<Item = T::Batched> {
            let [first, second, third, fourth] = lists;
            let entries = first.iter().zip(second).zip(third).zip(fourth);
            entries.map(|(((&a, &b), &c), &d)| T::Batched::gather(|lane| [a, b, c, d][lane]))
        }

        let n = pattern.lines.len();
        let [x, b] = [x, b].map(|all| from_fn(|lane| &all[lane * n % all.len()..][..n]));
        self.x.resize(n, T::Batched::default());
        only_vectorized(
            #[inline(always)]
            || {
                for (lanes, given) in self.x.iter_mut().zip(in_lanes(x)) {
                    *lanes = given;
                }
                self.check.measure::<T>(pattern, in_lanes(values), false, &self.x, in_lanes(b))
            },
        )
    }
}

/// The result of one scenario in its lane. One that has `Failed` is solved again by itself.
#[derive(Clone, Copy)]
enum LaneOutcome {
    Solved,
    NeedsChecks(LaneChecks),
    Failed,
}

/// What must still be done before a lane's solution is returned.
#[derive(Clone, Copy)]
struct LaneChecks {
    growth: f64,
    needs_singular_test: bool,
    needs_refinement: bool,
}

impl<T: Number> Batch<'_, T> {
    fn values(&self, scenario: usize) -> &[T] {
        &self.values[scenario * self.nnz..][..self.nnz]
    }

    /// Solves the scenarios from `first` on.
    fn solve(&self, first: usize, x: &mut [T]) -> Result<BatchReport, Error> {
        let n = self.lu.matrix.dim();
        let has_lanes = has_vectors() && self.plan.layout.entries <= MOST_LANE_ENTRIES;
        let factors = has_lanes.then(|| self.plan.zeros()).transpose().map_err(|failed| failed.error(n))?;
        let mut group = factors.map(|factors| LaneWorkspace {
            factors,
            workspace: RefactorWorkspace::new(self.plan),
            x: vec![T::Batched::default(); n],
            rhs: Vec::new(),
            residuals: LaneResiduals::default(),
        });

        let mut report = BatchReport::default();
        let mut meter = Meter::new(self.watch);
        for (first, x) in (first..).step_by(LANES).zip(x.chunks_mut(LANES * n)) {
            meter.note(first.saturating_mul(self.plan.layout.entries))?;
            let outcomes =
                group.as_mut().map_or(Ok([LaneOutcome::Failed; LANES]), |group| self.solve_lanes(first, x, group))?;

            for (lane, x) in x.chunks_mut(n).enumerate() {
                let is_solved = match (outcomes[lane], &group) {
                    (LaneOutcome::Solved, _) => true,
                    (LaneOutcome::NeedsChecks(checks), Some(group)) => {
                        self.check_lane(checks, first + lane, &group.factors.lane(lane), &group.rhs[lane * n..][..n], x)
                    }
                    _ => false,
                };
                if !is_solved {
                    if let Some(group) = &group {
                        x.copy_from_slice(&group.rhs[lane * n..][..n]);
                    }
                    self.solve_alone(first + lane, x, &mut report)?;
                }
            }
        }
        Ok(report)
    }

    /// Refactors and solves the scenarios from `first` on, one in each lane. `x` gets the solutions, and `group` keeps
    /// the right-hand sides.
    fn solve_lanes(
        &self,
        first: usize,
        x: &mut [T],
        group: &mut LaneWorkspace<T>,
    ) -> Result<[LaneOutcome; LANES], Error> {
        let Self { lu, plan, criteria, .. } = self;
        let n = self.lu.matrix.dim();
        let arranged: [Cow<'_, [T]>; LANES] =
            from_fn(|lane| lu.matrix.arranged(self.values(first + lane % (x.len() / n))));
        let sources: [&[T]; LANES] = from_fn(|lane| &*arranged[lane]);

        let combine = |entries: [&T; LANES]| T::Batched::gather(|lane| *entries[lane]);
        let [least_matched, largest_entry] = plan.load(&mut group.factors, sources, combine, &criteria.entry_scales);
        let stability = plan.run_lu(&mut group.factors, &mut group.workspace, false, self.watch)?;

        let (rows, cols) = ScaledPermutation::both(&plan.layout, &lu.numeric.scaling);
        rows.permute_lanes_in(x, &mut group.x);
        x.clone_into(&mut group.rhs);
        group.factors.solve(false, &mut group.x);
        let (smallest, largest) = cols.permute_lanes_out(&group.x, x);

        let mut again = None;
        let mut residuals = None;
        let (all_x, all_b) = (&*x, &group.rhs[..]);
        let mut outcomes = [LaneOutcome::Failed; LANES];
        for (lane, (x, b)) in x.chunks(n).zip(group.rhs.chunks(n)).enumerate() {
            let stability = stability.lane(lane);
            let values = sources[lane];
            let is_stable = criteria.is_stable(stability);
            let is_usable = is_stable || stability.growth <= refinable_growth::<T>();
            if is_usable
                && ReuseCriteria::scaling_holds(least_matched.lane(lane), largest_entry.lane(lane))
                && all_finite(x)
            {
                let probe_again =
                    || again.get_or_insert_with(|| group.workspace.probe(plan, &group.factors, true)).lane(lane);
                let needs_residual_check =
                    !is_stable || criteria.unscaled_growth.needs_residual_check(stability.growth, values);
                let least = least_row_share::<T>(stability.growth) * largest.lane(lane);
                let unknown = |step: usize| group.x[step].lane(lane).size();
                let needs_check = needs_residual_check
                    || (smallest.lane(lane) < least
                        && has_small_row(&plan.layout, false, &lu.numeric.scaling, b, least, unknown));
                let measure = || group.residuals.measure(&lu.matrix.pattern, sources, all_x, all_b);
                let checks = LaneChecks {
                    growth: stability.growth,
                    needs_singular_test: lu.options.singular_check && is_suspect::<T>(stability, probe_again),
                    needs_refinement: needs_check
                        && !residuals.get_or_insert_with(measure).lane(lane).are_small(values, x),
                };
                let needs_checks = checks.needs_singular_test || checks.needs_refinement;
                outcomes[lane] = if needs_checks { LaneOutcome::NeedsChecks(checks) } else { LaneOutcome::Solved };
            }
        }
        Ok(outcomes)
    }

    /// Runs the test for singularity and refines, as `checks` asks, with one lane's factors. False if they do not
    /// serve.
    fn check_lane(&self, checks: LaneChecks, scenario: usize, factors: &Factors<T>, b: &[T], x: &mut [T]) -> bool {
        let mut matrix = self.lu.matrix.clone();
        if matrix.load_values(self.values(scenario)).is_err() {
            return false;
        }

        let scaling = &self.lu.numeric.scaling;
        let mut equations = Equations { matrix: &matrix, scaling, factors, transpose: false, trusts_norms: true };
        if checks.needs_singular_test {
            match judge(
                equations,
                checks.growth,
                self.lu.numeric.most_steps,
                &mut NullVectors::new(x.len()),
                &self.lu.options,
            ) {
                Ok(verdict) if verdict.dependence.is_none() && verdict.factors_serve && !verdict.is_close => {
                    equations.trusts_norms = verdict.trusts_norms;
                }
                _ => return false,
            }
        }
        if !checks.needs_refinement {
            return true;
        }

        let column = refine(equations, b).swap_remove(0);
        column.residual.is_small() && column.write(equations, x).is_ok()
    }

    /// Solves one scenario with no lanes, on a copy of the factorization, so that no scenario depends on another.
    fn solve_alone(&self, scenario: usize, x: &mut [T], report: &mut BatchReport) -> Result<(), Error> {
        self.watch.check()?;
        check_available(self.plan.layout.entries.saturating_mul(size_of::<T>()))
            .map_err(|failed| failed.error(x.len()))?;
        let mut own = self.lu.clone();
        let refactored = own.refactor_values(self.values(scenario));
        match refactored.and_then(|pivots| own.solve_in_place(x, System::Plain).map(|()| pivots)) {
            Ok(Refactored::SamePivots) => {}
            Ok(Refactored::NewPivots) => report.new_pivots.push(scenario),
            Err(error @ (Error::Interrupted | Error::OutOfMemory { .. })) => return Err(error),
            Err(error) => report.fail(scenario, error, x),
        }
        Ok(())
    }
}
