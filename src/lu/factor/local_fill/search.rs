//! Among the entries that the rule accepts, pivot on one that makes the least fill.
//!
//! A column's score is the true fill of the better of its two shortest acceptable rows. Counting
//! that costs as much as a step, so a column whose fill a step may have changed gets a guess, and is
//! scored again only if the guess comes first. A wrong guess costs time or fill, never correctness.

use super::active::{Active, Front};
use super::recorder::Recorder;
use crate::graph::side::{Lower, Upper};
use crate::graph::{Buckets, Compressed, NONE, graded_key};
use crate::lu::factor::steps::Steps;
use crate::lu::factors::panel::Shape;
use crate::lu::factors::stability::largest_in;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::value::Size;
use crate::lu::rule::Rule;
use crate::lu::strategy::Stop;

/// The second shortest row is scored too if it is at most this many times as long as the first. More
/// finds a little less fill, at twice the cost of a score.
const RIVAL_LENGTH: f64 = 1.5;
/// A column with this share of its rows in a step's front gets a new guess. Less rescores more columns.
const SHARE_IN_FRONT: f32 = 0.6;
/// A step that makes less fill does too little for other columns to repay looking for them.
const LEAST_SHARED_FILL: u64 = 3;
/// Rows this many times longer than the front are not read for such columns.
const LONG_ROW: usize = 8;

#[derive(Clone, Copy)]
struct Score {
    fill: u64,
    /// The best row when the column was last scored, or [`NONE`].
    row: u32,
    /// The step before which `fill` was counted; 0 for a guess.
    counted: u32,
    /// The step before which the column last changed.
    changed: u32,
    /// Its rows in the last front, while that is being counted.
    in_front: u32,
}

pub(super) struct Search {
    rule: Rule,
    /// About the largest entry of each row: the most that it began with or that a step added.
    row_sizes: Vec<f64>,
    scores: Vec<Score>,
    queue: Buckets,
    /// The step before which each row last changed; [`NONE`] once it is a pivot's.
    row_steps: Vec<u32>,
    front: Front,
    /// Columns to come back to within one call.
    noted: Vec<u32>,
    /// The next step, counted from 1.
    step: u32,
    /// The rows that are left, and the entries.
    pub len: usize,
    pub nnz: usize,
}

impl Search {
    pub fn new<T: Number>(cols: &Compressed<T>, rule: Rule) -> Self {
        let mut row_sizes = vec![0.0; cols.lines.len()];
        for (&row, value) in cols.lines.members.iter().zip(&cols.values) {
            row_sizes[row as usize] = value.size().larger(row_sizes[row as usize]);
        }
        Self::with_guesses(cols.lines.iter().map(|col| col.len() as u64 - 1), row_sizes, cols.values.len(), rule)
    }

    fn with_guesses(guesses: impl Iterator<Item = u64>, row_sizes: Vec<f64>, nnz: usize, rule: Rule) -> Self {
        let scores: Vec<Score> =
            guesses.map(|fill| Score { fill, row: NONE, counted: 0, changed: 0, in_front: 0 }).collect();
        let len = scores.len();
        let mut queue = Buckets::new(len);
        (0..len).rev().for_each(|col| queue.set(col as u32, graded_key(scores[col].fill)));
        Self {
            rule,
            row_sizes,
            scores,
            queue,
            row_steps: vec![0; len],
            front: Front::default(),
            noted: Vec::new(),
            step: 1,
            len,
            nnz,
        }
    }

    /// The rows and the columns that are left, ascending.
    pub fn remaining(&self) -> (Vec<u32>, Vec<u32>) {
        let all = || 0..self.scores.len() as u32;
        (
            all().filter(|&row| self.row_steps[row as usize] != NONE).collect(),
            all().filter(|&col| self.queue.contains(col)).collect(),
        )
    }

    /// The same search on just these lines, renumbered.
    pub fn renumbered(&self, rows: &[u32], cols: &[u32]) -> Self {
        let row_sizes = rows.iter().map(|&row| self.row_sizes[row as usize]).collect();
        Self::with_guesses(cols.iter().map(|&col| self.scores[col as usize].fill), row_sizes, self.nnz, self.rule)
    }

    pub fn take_pivot<T: Number>(
        &mut self,
        active: &mut impl Active<T>,
        recorder: &mut Recorder<'_, '_, T>,
    ) -> Result<(), Stop> {
        while let Some((col, _)) = self.queue.peek() {
            let Score { row, counted, .. } = self.scores[col as usize];
            // While neither line changes, the fill can only fall.
            if counted > 0 && self.row_steps[row as usize] <= counted {
                return self.eliminate(active, row, col, recorder);
            }

            let (row, fill) = self.score(active, col).ok_or_else(|| recorder.singular(col))?;
            while let Some(twin) = self.noted.pop() {
                self.scores[twin as usize].row = row;
                self.guess(twin, fill);
            }
            self.guess(col, fill);
            (self.scores[col as usize].row, self.scores[col as usize].counted) = (row, self.step);
        }
        Ok(())
    }

    #[inline]
    fn guess(&mut self, col: u32, fill: u64) {
        let score = &mut self.scores[col as usize];
        (score.fill, score.counted) = (fill, 0);
        self.queue.set(col, graded_key(fill));
    }

    /// The best row and its fill, unless the column is all zeros. It notes the twins that share them.
    fn score<T: Number>(&mut self, active: &mut impl Active<T>, col: u32) -> Option<(u32, u64)> {
        let most = active.column(col).fold(0.0, |most, (_, value)| value.size().larger(most));
        let (mut first, mut second, mut shortest) = (u64::MAX, u64::MAX, u64::MAX);
        for (row, value) in active.column(col) {
            let rank = rank(row, active.row_degree(row), value.size());
            shortest = shortest.min(rank);
            let needed = self.rule.least_pivot(most, self.row_sizes[row as usize]).larger(T::TINY);
            let rank = if value.size() >= needed { rank } else { u64::MAX };
            (first, second) = (first.min(rank), second.min(first.max(rank)));
        }
        let rows = [first as u32, second as u32];
        let length = Some(rows[0]).filter(|&row| row != NONE).map(|row| active.row_degree(row) as usize)?;

        // Lines that lie wholly in the last front cannot fill.
        let in_front = self.scores[col as usize].changed == self.step && self.row_steps[rows[0] as usize] == self.step;
        if in_front && (active.col_degree(col) as usize, length) == (self.front.rows.len(), self.front.cols.len()) {
            return Some((rows[0], 0));
        }

        let has_rival = rows[1] != NONE && f64::from(active.row_degree(rows[1])) <= RIVAL_LENGTH * length as f64;
        let best = active.least_fill(col, &rows[..1 + usize::from(has_rival)], &mut self.noted);
        // A twin has other values, and may accept the shorter row that this column cannot.
        if (active.row_degree(shortest as u32) as usize) < length {
            self.noted.clear();
        }
        Some(best)
    }

    fn eliminate<T: Number>(
        &mut self,
        active: &mut impl Active<T>,
        row: u32,
        col: u32,
        recorder: &mut Recorder<'_, '_, T>,
    ) -> Result<(), Stop> {
        let mut front = std::mem::take(&mut self.front);
        front.rows.clear();
        front.cols.clear();
        active.eliminate(row, col, &mut front, recorder);
        let fill: u64 = front.cols.iter().map(|&(_, gained)| u64::from(gained)).sum();
        self.note_growth(&front, recorder.steps);
        recorder.steps.end_panel(Shape::new(1, front.rows.len(), front.cols.len()))?;
        recorder.steps.zero_fill += usize::from(fill == 0);

        let border = front.rows.len() + front.cols.len();
        self.nnz = self.nnz + fill as usize - (border + 1);
        (self.len, self.step) = (self.len - 1, self.step + 1);
        self.queue.remove(col);
        self.row_steps[row as usize] = NONE;
        front.rows.iter().for_each(|&other| self.row_steps[other as usize] = self.step);

        self.guess_within(active, &front, fill);
        if fill >= LEAST_SHARED_FILL && 2 * fill >= border as u64 {
            self.guess_beside(active, &front, fill);
        }
        self.front = front;
        Ok(())
    }

    #[inline]
    fn note_growth<T: Number>(&mut self, front: &Front, steps: &mut Steps<'_, T>) {
        let (entry, mut largest) = (largest_in(steps.last(Upper, front.cols.len()).1), 0.0);
        for (&row, multiplier) in front.rows.iter().zip(steps.last(Lower, front.rows.len()).1) {
            self.row_sizes[row as usize] = (multiplier.size() * entry).larger(self.row_sizes[row as usize]);
            largest = multiplier.size().larger(largest);
        }
        if !front.rows.is_empty() && !front.cols.is_empty() {
            steps.note_growth(largest, entry);
        }
    }

    /// A column of the front may have had all of this step's fill done for it, and loses the fill
    /// of the pivot's lines. Each row that it gained adds fill with the lines outside the front.
    fn guess_within<T>(&mut self, active: &impl Active<T>, front: &Front, fill: u64) {
        for &(col, gained) in &front.cols {
            let old = self.scores[col as usize];
            let col_outside = u64::from(active.col_degree(col)) - front.rows.len() as u64;
            let row_outside = match self.row_steps.get(old.row as usize) {
                None | Some(&NONE) => col_outside,
                Some(&step) if step == self.step => u64::from(active.row_degree(old.row)) - front.cols.len() as u64,
                Some(_) => u64::from(active.row_degree(old.row)) - 1,
            };
            // A column far longer than the front is costly to score, and little of its fill was done.
            let least = if col_outside > 2 * front.rows.len() as u64 { old.fill.min(col_outside) } else { 0 };
            let kept = old.fill.saturating_sub(fill + row_outside + col_outside).max(least);
            let added = 2 * u64::from(gained) * row_outside.min(col_outside);
            self.scores[col as usize].changed = self.step;
            self.guess(col, if col_outside == 0 { 0 } else { kept.saturating_add(added) });
        }
    }

    /// A column outside the front, but with most of its rows in it, may have had its fill done too.
    /// Bordered matrices are full of these.
    fn guess_beside<T>(&mut self, active: &impl Active<T>, front: &Front, fill: u64) {
        for &row in front.rows.iter().filter(|&&row| active.row_degree(row) as usize <= LONG_ROW * front.cols.len()) {
            for col in active.row(row) {
                let score = &mut self.scores[col as usize];
                if score.in_front == 0 {
                    self.noted.push(col);
                }
                score.in_front += 1;
            }
        }

        while let Some(col) = self.noted.pop() {
            let score = &mut self.scores[col as usize];
            let share = (std::mem::take(&mut score.in_front) as f32 / (active.col_degree(col) - 1) as f32).min(1.0);
            if score.changed != self.step && share >= SHARE_IN_FRONT {
                let guess = score.fill.saturating_sub(fill).max((score.fill as f32 * (1.0 - share * share)) as u64);
                self.guess(col, guess);
            }
        }
    }
}

/// Orders rows by length, then by the size of their entry (the top bits of a float order it), and
/// has the row itself in its low half. One integer lets the loop that ranks them go without branches.
#[inline]
fn rank(row: u32, length: u32, size: f64) -> u64 {
    u64::from(length.min(1 << 19)) << 44 | (!size.to_bits() >> 51 & 0xfff) << 32 | u64::from(row)
}
