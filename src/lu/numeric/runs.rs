//! Runs of columns of L with one pattern. Applying four at once reads and writes each row once.

use std::ops::Range;

use crate::graph::Compressed;
use crate::lu::Scalar;
use crate::lu::numeric::factors::{Factors, subtract};

const WIDTH: usize = 4;

#[derive(Clone, Debug)]
pub(in crate::lu) struct Runs {
    /// Whether a step's column of L starts a run: each column in it holds just the next step and
    /// that step's column.
    starts: Vec<bool>,
    /// Whether a step's column of U meets enough runs to pay for looking.
    pays: Vec<bool>,
    is_marked: bool,
}

impl Runs {
    pub fn new(steps: usize) -> Self {
        Self { starts: vec![false; steps], pays: vec![false; steps], is_marked: false }
    }

    /// Finds the runs on the first call, so that a single factorization does not pay for them. It
    /// sorts the columns of L without their values, which must then be computed again.
    pub fn mark<T: Scalar>(&mut self, factors: &mut Factors<T>) {
        if std::mem::replace(&mut self.is_marked, true) {
            return;
        }
        // A run must not go on from the leading steps into rows of F.
        let (first_block, lower, mut length) = (factors.leading().end, &mut factors.lower.lines, 0);
        for step in lower.ids().rev() {
            let (span, next) = (lower.span(step), step + 1);
            lower.members[span].sort_unstable();
            let column = lower.line(step);
            let goes_on = next != first_block && column.first() == Some(&next) && column[1..] == *lower.line(next);
            length = if goes_on { length + 1 } else { 1 };
            self.starts[step as usize] = length >= WIDTH && column.len() >= 2 * WIDTH;
        }
        for (pays, column) in self.pays.iter_mut().zip(factors.upper.lines.iter()) {
            *pays = 8 * column.iter().filter(|&&step| self.starts[step as usize]).count() > column.len();
        }
    }

    #[inline]
    pub fn pay_in(&self, step: u32) -> bool {
        self.pays[step as usize]
    }

    /// Moves a column of U out of `work`, and subtracts its multiples of the columns of L, but for
    /// the steps `outside`.
    #[inline(never)]
    pub fn apply<T: Scalar>(
        &self,
        lower: &Compressed<T>,
        (steps, above): (&[u32], &mut [T]),
        outside: &Range<u32>,
        work: &mut [T],
    ) {
        let mut at = 0;
        while let Some(&step) = steps.get(at) {
            let is_applied = !outside.contains(&step);
            // A column of U that meets a run meets the rest of it, down to the diagonal.
            if let Some(above) = above[at..].first_chunk_mut().filter(|_| is_applied && self.starts[step as usize]) {
                apply_run(lower, step, above, work);
                at += WIDTH;
            } else {
                above[at] = std::mem::take(&mut work[step as usize]);
                if is_applied {
                    subtract(lower.slices(step), above[at], work);
                }
                at += 1;
            }
        }
    }
}

#[inline]
fn apply_run<T: Scalar>(lower: &Compressed<T>, first: u32, above: &mut [T; WIDTH], work: &mut [T]) {
    let rows = lower.lines.line(first + WIDTH as u32 - 1);
    let [a, b, c, d] = std::array::from_fn::<_, WIDTH, _>(|k| {
        above[k] = std::mem::take(&mut work[first as usize + k]);
        let (members, values) = lower.slices(first + k as u32);
        let (within, below) = values.split_at(WIDTH - 1 - k);
        subtract((members, within), above[k], work);
        &below[..rows.len()]
    });
    let [p, q, r, s] = *above;
    for (at, &row) in rows.iter().enumerate() {
        work[row as usize] -= (a[at] * p + b[at] * q) + (c[at] * r + d[at] * s);
    }
}
