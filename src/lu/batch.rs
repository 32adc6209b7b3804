//! Many scenarios on one pattern: each in a vector lane, and groups of lanes on threads.

use std::array::from_fn;
use std::borrow::Cow;
use std::sync::Arc;

use super::accuracy::singular::is_suspect;
use super::numeric::dense::ByColumns;
use super::numeric::factors::Factors;
use super::numeric::health::Health;
use super::numeric::plan::Plan;
use super::numeric::refactor::Room;
use super::reuse::Reference;
use super::solves::{gather_lanes, scatter};
use super::stored::{VALUES, are_finite};
use super::value::{LANES, Wide};
use super::{Lu, Refactored, Scalar, System};
use crate::{Error, threads};

/// Larger factors take their scenarios one at a time. Their time is in dense products, which fill the
/// vectors already, and lanes would take four times the memory.
const MOST_LANE_ENTRIES: usize = 1 << 22;
/// The entries, over all its scenarios, that repay waking a thread.
const ENTRIES_PER_THREAD: usize = 1 << 16;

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

        let (mut report, mut solution) = (BatchReport::default(), vec![T::zero(); n]);
        for (first, x) in (first..).step_by(LANES).zip(x.chunks_mut(LANES * n)) {
            let is_sound = group.as_mut().map(|group| self.solve_lanes(first, x, group));
            for (lane, x) in x.chunks_mut(n).enumerate() {
                // The right-hand side is kept until the lane's solution is known to be finite.
                let is_solved = group.as_ref().zip(is_sound).is_some_and(|(group, is_sound)| {
                    let by_step = group.x.iter().map(|lanes| lanes.lane(lane));
                    scatter(by_step, &layout.cols, &self.lu.pivoting.scaling.cols, &mut solution);
                    is_sound[lane] && are_finite(&solution)
                });
                if is_solved {
                    x.copy_from_slice(&solution);
                } else {
                    self.solve_alone(first + lane, x, &mut report);
                }
            }
        }
        report
    }

    /// Leaves the solutions in the group, and says of each lane whether its factors need no second look.
    fn solve_lanes(&self, first: usize, rhs: &[T], group: &mut Group<T::Wide>) -> [bool; LANES] {
        let (Self { lu, plan, reference, .. }, count) = (self, rhs.len() / self.lu.dim());
        let arranged: [Cow<'_, [T]>; LANES] = from_fn(|lane| lu.matrix.arranged(self.values(first + lane % count)));
        let sources: [&[T]; LANES] = from_fn(|lane| &arranged[lane][..plan.slots.len()]);

        let anchors = plan.load(
            &mut group.factors,
            #[inline(always)]
            move |at| T::Wide::gather(|lane| sources[lane][at]),
            &reference.loading,
        );
        let Health { growth, inverse_norm } = plan.run::<_, ByColumns>(&mut group.factors, &mut group.room);

        gather_lanes(rhs, &plan.layout.rows, &lu.pivoting.scaling.rows, &mut group.x);
        group.factors.substitute(&mut group.x, false);

        from_fn(|lane| {
            let health = Health { growth: growth.lane(lane), inverse_norm: inverse_norm.lane(lane) };
            Reference::holds(anchors.lane(lane))
                && reference.is_stable(health)
                && !(lu.options.singular_check && is_suspect::<T>(health))
        })
    }

    /// Each starts from the same pivots, so that no scenario depends on another.
    fn solve_alone(&self, scenario: usize, x: &mut [T], report: &mut BatchReport) {
        let mut own = self.lu.clone();
        let refactored = own.refactor_values(self.values(scenario));
        match refactored.and_then(|pivots| own.solve_in_place(x, System::Plain).map(|()| pivots)) {
            Ok(Refactored::SamePivots) => {}
            Ok(Refactored::NewPivots) => report.new_pivots.push(scenario),
            Err(error) => {
                x.fill(T::of_real(f64::NAN));
                report.failures.push((scenario, error));
            }
        }
    }
}
