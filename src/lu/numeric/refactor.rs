//! New values through the old pivots: left-looking, with no search and no allocation.

use crate::graph::{Compressed, places};
use crate::lu::Scalar;
use crate::lu::numeric::factors::{Factors, subtract};
use crate::lu::numeric::runs::Runs;
use crate::lu::scalar::{larger, scale_for};

/// How much worse than at the last search a multiplier or the growth may get. With none, pivots that
/// only just passed the threshold would force a new search at nearly every change.
const SLACK: f64 = 100.0;

/// What the old pivots must still live up to.
#[derive(Clone, Debug)]
pub(in crate::lu) struct Reuse {
    step_of_row: Vec<u32>,
    /// For each step, the largest multiplier allowed.
    limits: Vec<f64>,
    most_growth: f64,
    runs: Runs,
}

impl Reuse {
    pub fn new<T: Scalar>(factors: &Factors<T>, threshold: f64, growth: f64) -> Self {
        // A step with an empty row of U changes nothing, whatever its multipliers.
        let mut limits = vec![f64::MAX; factors.len()];
        factors.upper.lines.members.iter().for_each(|&step| limits[step as usize] = SLACK / threshold);
        let most_growth = SLACK * growth.max(SLACK).min(T::EPSILON.sqrt().recip());
        Self { step_of_row: places(&factors.rows, factors.len()), limits, most_growth, runs: Runs::new(factors.len()) }
    }

    /// Recomputes the factors for the matrix with these columns. False if the old pivots are no
    /// longer stable or a value is not finite; the factors are then invalid.
    pub fn refactor<T: Scalar>(&mut self, factors: &mut Factors<T>, cols: &Compressed<T>, work: &mut [T]) -> bool {
        self.runs.mark(factors);
        factors.scales.fill(0.0);
        for (&row, value) in cols.lines.members.iter().zip(&cols.values) {
            factors.scales[row as usize] = larger(value.size(), factors.scales[row as usize]);
        }
        factors.scales.iter_mut().for_each(|scale| *scale = scale_for::<T>(*scale));
        work.fill(T::zero());
        let leading = factors.leading();
        (0..=factors.blocks.len()).all(|block| {
            let steps = block.checked_sub(1).map_or(leading.clone(), |block| factors.blocks[block].steps.clone());
            let outside = leading.end..steps.start;
            steps.into_iter().all(|step| self.column(factors, cols, step, &outside, work))
        })
    }

    /// Computes one column of L and U. `outside` are the rows that belong to F, and `work` is zero
    /// before and after. A NaN fails every comparison here, so it cannot pass for stable.
    #[inline]
    fn column<T: Scalar>(
        &self,
        factors: &mut Factors<T>,
        cols: &Compressed<T>,
        step: u32,
        outside: &std::ops::Range<u32>,
        work: &mut [T],
    ) -> bool {
        let Factors { lower, upper, scales, .. } = factors;
        for (row, value) in cols.line(factors.cols[step as usize]) {
            work[self.step_of_row[row as usize] as usize] = value.times(scales[row as usize]);
        }
        let (span, mut is_stable) = (upper.lines.span(step), true);
        let (steps, above) = (&upper.lines.members[span.clone()], &mut upper.values[span]);
        if self.runs.pay_in(step) {
            self.runs.apply(lower, (steps, above), outside, work);
            is_stable = above.iter().all(|value| value.is_within(self.most_growth));
        } else {
            for (&earlier, value) in steps.iter().zip(above) {
                *value = std::mem::take(&mut work[earlier as usize]);
                is_stable &= value.is_within(self.most_growth);
                if !outside.contains(&earlier) {
                    subtract(lower.slices(earlier), *value, work);
                }
            }
        }
        let pivot = std::mem::take(&mut work[step as usize]);
        let (inverse, span, limit) = (pivot.inverse(), lower.lines.span(step), self.limits[step as usize]);
        for (&later, value) in lower.lines.members[span.clone()].iter().zip(&mut lower.values[span]) {
            *value = std::mem::take(&mut work[later as usize]) * inverse;
            is_stable &= value.is_within(limit);
        }
        (factors.pivots[step as usize], factors.inverses[step as usize]) = (pivot, inverse);
        is_stable && pivot.is_within(self.most_growth) && pivot.size() >= T::TINY
    }
}
