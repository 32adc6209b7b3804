//! Many scenarios on one pattern: each in a vector lane, and groups of lanes on threads.

use std::array::from_fn;
use std::borrow::Cow;

use super::reuse::Reference;
use super::state::{Factorization, Refactored};
use crate::interrupt::{Meter, Watch};
use crate::lu::dense::product::InLanes;
use crate::lu::factors::permute::ScaledPermutation;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::lanes::{LANES, Wide};
use crate::lu::matrix::number::{Number, all_finite};
use crate::lu::matrix::simd::{extremes, has_vectors};
use crate::lu::matrix::stored::VALUES;
use crate::lu::memory::check_available;
use crate::lu::recover::verdict::judge;
use crate::lu::refactor::{Plan, RefactorWorkspace};
use crate::lu::solve::equations::Equations;
use crate::lu::solve::refine::refine;
use crate::lu::solve::singular::{NullVectors, is_suspect};
use crate::lu::solve::system::System;
use crate::lu::solve::unrefined::refinable_growth;
use crate::lu::solve::unrefined::{Residuals, has_small_row, least_row_share};
use crate::{Error, threads};

/// Larger factors take their scenarios one at a time. Their time is in dense products, which fill the
/// vectors already, and lanes would take four times the memory.
const MOST_LANE_ENTRIES: usize = 1 << 22;
/// The entries, over all its scenarios, that repay waking a thread.
const ENTRIES_PER_THREAD: usize = 1 << 16;

/// What became of the scenarios of [`Lu::solve_batch`](crate::Lu::solve_batch). They count from 0, and each list ascends.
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
        let (n, nnz) = (self.equations(false)?.len(), self.matrix.pattern.given_len());
        let count = if n == 0 { 0 } else { x.len().div_ceil(n) };
        Error::check_length("the array of right-hand sides", count * n, x.len())?;
        Error::check_length(VALUES, count.saturating_mul(nnz), values.len())?;
        if count == 0 {
            return Ok(BatchReport::default());
        }

        let plan = self.numeric.pivots.plan(&self.numeric.factors, &self.matrix)?;
        let reference = match &self.reuse {
            Some(reuse) => Cow::Borrowed(&reuse.reference),
            None => Cow::Owned(Reference::new(&self.numeric, plan, &self.matrix)),
        };
        let batch = Batch { lu: self, plan, reference: &reference, values, nnz, watch: &self.options.watch() };

        // Whole groups of lanes to each thread, so that it makes its room once.
        let worthwhile = count.saturating_mul(plan.layout.entries) / ENTRIES_PER_THREAD;
        let threads = if worthwhile > 1 { threads::count_for(0).min(worthwhile) } else { 1 };
        let share = count.div_ceil(threads).next_multiple_of(LANES);
        let shares = x.chunks_mut(share * n).enumerate().collect();

        let bytes = plan.layout.entries.min(MOST_LANE_ENTRIES) * size_of::<T::Wide>() * threads;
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

struct Batch<'a, T: Number> {
    lu: &'a Factorization<T>,
    plan: &'a Plan,
    reference: &'a Reference,
    values: &'a [T],
    nnz: usize,
    watch: &'a Watch,
}

/// One thread's memory for a group of scenarios.
struct Group<T: Number> {
    factors: Factors<T::Wide>,
    room: RefactorWorkspace<T::Wide, InLanes<T::Wide>>,
    x: Vec<T::Wide>,
    rhs: Vec<T>,
    residuals: Residuals<T>,
}

/// What the factors in a lane are good for.
#[derive(Clone, Copy)]
enum Outcome {
    Solved,
    Doubtful(Doubts),
    Failed,
}

/// What stands between a lane's solution and the caller.
#[derive(Clone, Copy)]
struct Doubts {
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
        let mut group = factors.map(|factors| Group {
            factors,
            room: RefactorWorkspace::new(self.plan),
            x: vec![T::Wide::default(); n],
            rhs: Vec::new(),
            residuals: Residuals::default(),
        });

        let (mut report, mut meter) = (BatchReport::default(), Meter::new(self.watch));
        for (first, x) in (first..).step_by(LANES).zip(x.chunks_mut(LANES * n)) {
            meter.note(first.saturating_mul(self.plan.layout.entries))?;
            let outcomes =
                group.as_mut().map_or(Ok([Outcome::Failed; LANES]), |group| self.solve_lanes(first, x, group))?;

            for (lane, x) in x.chunks_mut(n).enumerate() {
                let is_solved = match (outcomes[lane], &group) {
                    (Outcome::Solved, _) => true,
                    (Outcome::Doubtful(doubts), Some(group)) => {
                        self.settle(doubts, first + lane, &group.factors.lane(lane), &group.rhs[lane * n..][..n], x)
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

    /// Moves the right-hand sides to the group, and puts what the lanes give in their place.
    fn solve_lanes(&self, first: usize, x: &mut [T], group: &mut Group<T>) -> Result<[Outcome; LANES], Error> {
        let (Self { lu, plan, reference, .. }, n) = (self, self.lu.matrix.dim());
        let arranged: [Cow<'_, [T]>; LANES] =
            from_fn(|lane| lu.matrix.arranged(self.values(first + lane % (x.len() / n))));
        let sources: [&[T]; LANES] = from_fn(|lane| &*arranged[lane]);

        let combine = |entries: [&T; LANES]| T::Wide::gather(|lane| *entries[lane]);
        let entry_sizes = plan.load(&mut group.factors, sources, combine, &reference.loading);
        let stability = plan.run(&mut group.factors, &mut group.room, false, self.watch)?;

        let (rows, cols) = ScaledPermutation::both(&plan.layout, &lu.numeric.scaling);
        rows.enter_lanes(x, &mut group.x);
        x.clone_into(&mut group.rhs);
        group.factors.solve(false, &mut group.x);
        cols.leave_lanes(&group.x, x);
        let (smallest, largest) = extremes(&group.x);

        let (mut again, mut outcomes) = (None, [Outcome::Failed; LANES]);
        for (lane, (x, b)) in x.chunks(n).zip(group.rhs.chunks(n)).enumerate() {
            let (stability, values) = (stability.lane(lane), sources[lane]);
            let is_stable = reference.is_stable(stability);
            let is_usable = is_stable || stability.growth <= refinable_growth::<T>();
            if is_usable && Reference::holds(entry_sizes.map(|sizes| sizes.lane(lane))) && all_finite(x) {
                let probe_again =
                    || again.get_or_insert_with(|| group.room.probe(plan, &group.factors, true)).lane(lane);
                let is_rough = !is_stable || reference.exposure.is_rough(stability.growth, values);
                let least = least_row_share::<T>(stability.growth) * largest.lane(lane);
                let unknown = |step: usize| group.x[step].lane(lane).size();
                let needs_look = is_rough
                    || (smallest.lane(lane) < least
                        && has_small_row(&plan.layout, false, &lu.numeric.scaling, b, least, unknown));
                let doubts = Doubts {
                    growth: stability.growth,
                    needs_singular_test: lu.options.singular_check && is_suspect::<T>(stability, probe_again),
                    needs_refinement: needs_look
                        && !group.residuals.are_small((&lu.matrix.pattern, values), false, x, b),
                };
                let is_in_doubt = doubts.needs_singular_test || doubts.needs_refinement;
                outcomes[lane] = if is_in_doubt { Outcome::Doubtful(doubts) } else { Outcome::Solved };
            }
        }
        Ok(outcomes)
    }

    /// Tests and refines with one lane's factors. False if they do not serve.
    fn settle(&self, doubts: Doubts, scenario: usize, factors: &Factors<T>, b: &[T], x: &mut [T]) -> bool {
        let mut matrix = self.lu.matrix.clone();
        if matrix.load_values(self.values(scenario)).is_err() {
            return false;
        }

        let scaling = &self.lu.numeric.scaling;
        let mut equations = Equations { matrix: &matrix, scaling, factors, transpose: false, trusts_norms: true };
        if doubts.needs_singular_test {
            match judge(equations, doubts.growth, &mut NullVectors::new(x.len()), &self.lu.options) {
                Ok(verdict) if verdict.dependence.is_none() && verdict.factors_serve && !verdict.is_close => {
                    equations.trusts_norms = verdict.trusts_norms;
                }
                _ => return false,
            }
        }
        if !doubts.needs_refinement {
            return true;
        }

        let column = refine(equations, b).swap_remove(0);
        column.residual.is_small() && column.write(equations, x).is_ok()
    }

    /// Each starts from the same pivots, so that no scenario depends on another.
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
