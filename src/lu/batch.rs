//! Many scenarios on one pattern: each in a vector lane, and groups of lanes on threads.

use std::array::from_fn;
use std::borrow::Cow;
use std::sync::Arc;

use super::accuracy::equations::Equations;
use super::accuracy::passage::Passage;
use super::accuracy::refine::refine;
use super::accuracy::singular::{NullVectors, is_suspect};
use super::numeric::dense::ByColumns;
use super::numeric::factors::Factors;
use super::numeric::plan::Plan;
use super::numeric::refactor::Room;
use super::reuse::{Reference, may_be_singular};
use super::stored::{VALUES, are_finite};
use super::value::{LANES, Value, Wide, vectorized};
use super::{Lu, Refactored, Scalar, System};
use crate::{Error, threads};

/// Larger factors take their scenarios one at a time. Their time is in dense products, which fill the
/// vectors already, and lanes would take four times the memory.
const MOST_LANE_ENTRIES: usize = 1 << 22;
/// The entries, over all its scenarios, that repay waking a thread.
const ENTRIES_PER_THREAD: usize = 1 << 16;

/// A lane that has grown by up to ε to this power is refined, which costs far less than new pivots. From
/// −1/2 on, its factors could no longer tell a singular matrix.
const REFINABLE_GROWTH: f64 = -0.375;

/// What became of the scenarios of [`Lu::solve_batch`]. They count from 0, and each list ascends.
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

    fn fail<T: Scalar>(&mut self, scenario: usize, error: Error, x: &mut [T]) {
        x.fill(T::of_real(f64::NAN));
        self.failures.push((scenario, error));
    }
}

impl<T: Scalar> Lu<T> {
    /// Solves many systems with this pattern, several times as fast as one by one.
    ///
    /// `values` holds the scenarios' values end to end, each as [`refactor_values`](Self::refactor_values)
    /// takes them. `x` holds their right-hand sides end to end, and is overwritten with the solutions.
    /// Each is as accurate as from [`solve_in_place`](Self::solve_in_place), at any number of threads.
    ///
    /// A scenario whose pivots fail gets its own. One that is singular or not finite gets NaN, is named
    /// in the report, and spoils no other. These factors stay as they are.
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
    /// If the lengths do not agree, or there are no factors.
    pub fn solve_batch(&self, values: &[T], x: &mut [T]) -> Result<BatchReport, Error> {
        let (n, nnz) = (self.equations(false)?.len(), self.matrix.pattern.given_len());
        let count = if n == 0 { 0 } else { x.len().div_ceil(n) };
        Error::check_length("the array of right-hand sides", count * n, x.len())?;
        Error::check_length(VALUES, count.saturating_mul(nnz), values.len())?;
        if count == 0 {
            return Ok(BatchReport::default());
        }

        let plan = self.pivoting.found.plan(&self.pivoting.factors, &self.matrix);
        let reference = match &self.reuse {
            Some(reuse) => Cow::Borrowed(&reuse.reference),
            None => Cow::Owned(Reference::new(&self.pivoting, plan, &self.matrix)),
        };
        let batch = Batch { lu: self, plan, reference: &reference, values, nnz };

        // Whole groups of lanes to each thread, so that it makes its room once.
        let worthwhile = count.saturating_mul(plan.layout.entries()) / ENTRIES_PER_THREAD;
        let threads = if worthwhile > 1 { threads::count().min(worthwhile) } else { 1 };
        let share = count.div_ceil(threads).next_multiple_of(LANES);
        let shares = x.chunks_mut(share * n).enumerate().collect();

        let mut report = BatchReport::default();
        for part in threads::map(shares, &|(index, x)| batch.solve(index * share, x)) {
            report.failures.extend(part.failures);
            report.new_pivots.extend(part.new_pivots);
        }
        Ok(report)
    }
}

struct Batch<'a, T> {
    lu: &'a Lu<T>,
    plan: &'a Plan,
    reference: &'a Reference,
    values: &'a [T],
    nnz: usize,
}

/// One thread's memory for a group of scenarios.
struct Group<W> {
    factors: Factors<W>,
    room: Room<W>,
    x: Vec<W>,
}

/// What the factors in a lane are good for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Solved,
    /// They may serve with refinement, and if they are suspect after a test of singularity.
    Doubtful {
        is_suspect: bool,
    },
    Failed,
}

impl<T: Scalar> Batch<'_, T> {
    fn values(&self, scenario: usize) -> &[T] {
        &self.values[scenario * self.nnz..][..self.nnz]
    }

    /// Solves the scenarios from `first` on.
    fn solve(&self, first: usize, x: &mut [T]) -> BatchReport {
        let (layout, n) = (&self.plan.layout, self.lu.dim());
        let has_lanes = layout.entries() <= MOST_LANE_ENTRIES && self.lu.pivoting.singular_col.is_none();
        let mut group = has_lanes.then(|| Group {
            factors: Factors::zeros(Arc::clone(layout)),
            room: Room::new(self.plan),
            x: vec![T::Wide::default(); n],
        });

        let mut report = BatchReport::default();
        for (first, x) in (first..).step_by(LANES).zip(x.chunks_mut(LANES * n)) {
            let verdicts = group.as_mut().map_or([Verdict::Failed; LANES], |group| self.solve_lanes(first, x, group));

            for (lane, x) in x.chunks_mut(n).enumerate() {
                let is_solved = match (verdicts[lane], &group) {
                    (Verdict::Solved, _) if !are_finite(x) => {
                        report.fail(first + lane, Error::Overflow, x);
                        continue;
                    }
                    (Verdict::Solved, _) => true,
                    (Verdict::Doubtful { is_suspect }, Some(group)) => {
                        self.solve_with_care(first + lane, &group.factors.lane(lane), is_suspect, x)
                    }
                    _ => false,
                };
                if !is_solved {
                    self.solve_alone(first + lane, x, &mut report);
                }
            }
        }
        report
    }

    /// Overwrites the right-hand sides of the lanes that are solved, and leaves the others.
    fn solve_lanes(&self, first: usize, x: &mut [T], group: &mut Group<T::Wide>) -> [Verdict; LANES] {
        let (Self { lu, plan, reference, .. }, count) = (self, x.len() / self.lu.dim());
        let arranged: [Cow<'_, [T]>; LANES] = from_fn(|lane| lu.matrix.arranged(self.values(first + lane % count)));
        let sources: [&[T]; LANES] = from_fn(|lane| &*arranged[lane]);

        let anchors = plan.load(&mut group.factors, sources, T::Wide::of_lanes, &reference.loading);
        let health = plan.run::<_, ByColumns>(&mut group.factors, &mut group.room);

        let (rows, cols) = Passage::both(&plan.layout, &lu.pivoting.scaling);
        rows.enter_lanes(x, &mut group.x);
        group.factors.substitute(&mut group.x, false);
        let is_finite = finite_lanes::<T>(&group.x);

        let mut again = None;
        let verdicts = from_fn(|lane| {
            let health = health.lane(lane);
            let is_stable = reference.is_stable(health);
            let is_usable = is_stable || health.growth <= T::EPSILON.powf(REFINABLE_GROWTH);
            if !(is_usable && is_finite[lane] && Reference::holds(anchors.lane(lane))) {
                return Verdict::Failed;
            }

            let probe_again =
                || again.get_or_insert_with(|| plan.probe_again(&group.factors, &mut group.room)).lane(lane);
            let is_suspect = lu.options.singular_check && is_suspect::<T>(health, probe_again);
            if is_stable && !is_suspect { Verdict::Solved } else { Verdict::Doubtful { is_suspect } }
        });
        cols.leave_lanes(&group.x, verdicts.map(|verdict| verdict == Verdict::Solved), x);
        verdicts
    }

    /// Tests and refines with one lane's factors. False, with `x` as it was, if they do not serve.
    fn solve_with_care(&self, scenario: usize, factors: &Factors<T>, is_suspect: bool, x: &mut [T]) -> bool {
        let mut matrix = self.lu.matrix.clone();
        if matrix.load_values(self.values(scenario)).is_err() {
            return false;
        }

        let equations = Equations { matrix: &matrix, scaling: &self.lu.pivoting.scaling, factors, transpose: false };
        if is_suspect && may_be_singular(&mut NullVectors::new(x.len()), equations) {
            return false;
        }

        let (column, mut solution) = (refine(equations, x).swap_remove(0), x.to_vec());
        let is_solved = column.residual.is_small() && column.write(equations, &mut solution).is_ok();
        if is_solved {
            x.copy_from_slice(&solution);
        }
        is_solved
    }

    /// Each starts from the same pivots, so that no scenario depends on another.
    fn solve_alone(&self, scenario: usize, x: &mut [T], report: &mut BatchReport) {
        let mut own = self.lu.clone();
        let refactored = own.refactor_values(self.values(scenario));
        match refactored.and_then(|pivots| own.solve_in_place(x, System::Plain).map(|()| pivots)) {
            Ok(Refactored::SamePivots) => {}
            Ok(Refactored::NewPivots) => report.new_pivots.push(scenario),
            Err(error) => report.fail(scenario, error, x),
        }
    }
}

fn finite_lanes<T: Scalar>(values: &[T::Wide]) -> [bool; LANES] {
    // Zero times an infinity or a NaN is NaN, and the sum keeps that.
    let zeros = vectorized(
        #[inline(always)]
        || values.iter().fold(T::Wide::default(), |sum, lanes| sum + lanes.times(0.0)),
    );
    from_fn(|lane| zeros.lane(lane).is_finite())
}
