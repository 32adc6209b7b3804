//! The pivot search: among the entries that the rule accepts, one that makes the least fill.
//!
//! A column's score is the true fill of the better of its two shortest acceptable rows. Counting that costs as much as
//! a step, so scores are updated lazily: a column whose fill a step may have changed gets an estimate, and is scored
//! again only when it reaches the head of the queue. A wrong estimate costs time or fill, never correctness.

use super::active::{ActiveSubmatrix, UpdatedLines};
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
const SECOND_ROW_LENGTH: f64 = 1.5;
/// A column with this share of its rows in a step's update gets a new estimate. Less rescores more columns.
const SHARE_IN_UPDATE: f32 = 0.6;
/// A step that makes less fill changes other columns' scores too little to repay looking for them.
const LEAST_SHARED_FILL: u64 = 3;
/// Rows this many times longer than the pivot's are not read for such columns.
const LONG_ROW: usize = 8;

#[derive(Clone, Copy)]
struct ColumnScore {
    fill: u64,
    /// The best row when the column was last scored, or [`NONE`].
    row: u32,
    /// The step before which `fill` was counted; 0 for an estimate.
    counted: u32,
    /// The step before which the column last changed.
    changed: u32,
    /// Its rows in the last update, while those are being counted.
    in_update: u32,
}

pub(super) struct PivotSearch {
    rule: Rule,
    /// About the largest entry of each row: the most that it began with or that a step added.
    row_sizes: Vec<f64>,
    scores: Vec<ColumnScore>,
    /// The columns that are left, by fill.
    queue: Buckets,
    /// The step before which each row last changed; [`NONE`] once it is a pivot's.
    row_steps: Vec<u32>,
    /// Those of the last step.
    updated: UpdatedLines,
    /// Columns to come back to within one call.
    noted: Vec<u32>,
    /// The next step, counted from 1.
    step: u32,
    /// The rows that are left, and the entries.
    pub len: usize,
    pub nnz: usize,
}

impl PivotSearch {
    pub fn new<T: Number>(cols: &Compressed<T>, rule: Rule) -> Self {
        let mut row_sizes = vec![0.0; cols.lines.len()];
        for (&row, value) in cols.lines.members.iter().zip(&cols.values) {
            row_sizes[row as usize] = value.size().larger(row_sizes[row as usize]);
        }
        Self::with_estimates(cols.lines.iter().map(|col| col.len() as u64 - 1), row_sizes, cols.values.len(), rule)
    }

    fn with_estimates(estimates: impl Iterator<Item = u64>, row_sizes: Vec<f64>, nnz: usize, rule: Rule) -> Self {
        let scores: Vec<ColumnScore> =
            estimates.map(|fill| ColumnScore { fill, row: NONE, counted: 0, changed: 0, in_update: 0 }).collect();
        let len = scores.len();
        let mut queue = Buckets::new(len);
        (0..len).rev().for_each(|col| queue.set(col as u32, graded_key(scores[col].fill)));
        Self {
            rule,
            row_sizes,
            scores,
            queue,
            row_steps: vec![0; len],
            updated: UpdatedLines::default(),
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
        Self::with_estimates(cols.iter().map(|&col| self.scores[col as usize].fill), row_sizes, self.nnz, self.rule)
    }

    /// Scores columns until the head of the queue has a true score, and eliminates that pivot.
    pub fn take_pivot<T: Number>(
        &mut self,
        active: &mut impl ActiveSubmatrix<T>,
        recorder: &mut Recorder<'_, '_, T>,
    ) -> Result<(), Stop> {
        while let Some((col, _)) = self.queue.peek() {
            let ColumnScore { row, counted, .. } = self.scores[col as usize];
            // While neither line changes, the fill can only fall.
            if counted > 0 && self.row_steps[row as usize] <= counted {
                return self.eliminate(active, row, col, recorder);
            }

            let (row, fill) = self.score(active, col).ok_or_else(|| recorder.singular(col))?;
            while let Some(identical) = self.noted.pop() {
                self.scores[identical as usize].row = row;
                self.estimate(identical, fill);
            }
            self.estimate(col, fill);
            self.scores[col as usize].row = row;
            self.scores[col as usize].counted = self.step;
        }
        Ok(())
    }

    /// Queues the column with a fill that is not known to be true.
    #[inline]
    fn estimate(&mut self, col: u32, fill: u64) {
        let score = &mut self.scores[col as usize];
        score.fill = fill;
        score.counted = 0;
        self.queue.set(col, graded_key(fill));
    }

    /// The best row and its fill, or `None` if the rule accepts no entry. Columns with the same pattern are left in
    /// `noted`.
    fn score<T: Number>(&mut self, active: &mut impl ActiveSubmatrix<T>, col: u32) -> Option<(u32, u64)> {
        let most = active.column(col).fold(0.0, |most, (_, value)| value.size().larger(most));
        let mut first = u64::MAX;
        let mut second = u64::MAX;
        let mut shortest = u64::MAX;
        for (row, value) in active.column(col) {
            let rank = rank(row, active.row_degree(row), value.size());
            shortest = shortest.min(rank);
            let needed = self.rule.least_pivot(most, self.row_sizes[row as usize]).larger(T::TINY);
            let rank = if value.size() >= needed { rank } else { u64::MAX };
            second = second.min(first.max(rank));
            first = first.min(rank);
        }
        let rows = [first as u32, second as u32];
        let length = Some(rows[0]).filter(|&row| row != NONE).map(|row| active.row_degree(row) as usize)?;

        // A pivot whose row and column lie wholly in the last update, which is full, makes no fill.
        let in_update = self.scores[col as usize].changed == self.step && self.row_steps[rows[0] as usize] == self.step;
        if in_update && (active.col_degree(col) as usize, length) == (self.updated.rows.len(), self.updated.cols.len())
        {
            return Some((rows[0], 0));
        }

        let tries_second =
            rows[1] != NONE && f64::from(active.row_degree(rows[1])) <= SECOND_ROW_LENGTH * length as f64;
        let best = active.minimum_fill(col, &rows[..1 + usize::from(tries_second)], &mut self.noted);
        // A column with the same pattern has other values, and may accept the shorter row that this one cannot.
        if (active.row_degree(shortest as u32) as usize) < length {
            self.noted.clear();
        }
        Some(best)
    }

    fn eliminate<T: Number>(
        &mut self,
        active: &mut impl ActiveSubmatrix<T>,
        row: u32,
        col: u32,
        recorder: &mut Recorder<'_, '_, T>,
    ) -> Result<(), Stop> {
        let mut updated = std::mem::take(&mut self.updated);
        updated.rows.clear();
        updated.cols.clear();
        active.eliminate(row, col, &mut updated, recorder);
        let fill: u64 = updated.cols.iter().map(|&(_, gained)| u64::from(gained)).sum();
        self.note_growth(&updated, recorder.steps);
        recorder.steps.end_panel(Shape::new(1, updated.rows.len(), updated.cols.len()))?;
        recorder.steps.zero_fill += usize::from(fill == 0);

        let line_entries = updated.rows.len() + updated.cols.len();
        self.nnz = self.nnz + fill as usize - (line_entries + 1);
        self.len -= 1;
        self.step += 1;
        self.queue.remove(col);
        self.row_steps[row as usize] = NONE;
        updated.rows.iter().for_each(|&other| self.row_steps[other as usize] = self.step);

        self.estimate_updated(active, &updated, fill);
        if fill >= LEAST_SHARED_FILL && 2 * fill >= line_entries as u64 {
            self.estimate_neighbours(active, &updated, fill);
        }
        self.updated = updated;
        Ok(())
    }

    #[inline]
    fn note_growth<T: Number>(&mut self, updated: &UpdatedLines, steps: &mut Steps<'_, T>) {
        let entry = largest_in(steps.last(Upper, updated.cols.len()).1);
        let mut largest = 0.0;
        for (&row, multiplier) in updated.rows.iter().zip(steps.last(Lower, updated.rows.len()).1) {
            self.row_sizes[row as usize] = (multiplier.size() * entry).larger(self.row_sizes[row as usize]);
            largest = multiplier.size().larger(largest);
        }
        if !updated.rows.is_empty() && !updated.cols.is_empty() {
            steps.note_growth(largest, entry);
        }
    }

    /// New estimates for the updated columns. Each may have had all of this step's fill in common with the pivot, and
    /// loses the fill in the pivot's lines. Each row that it gained adds fill with the lines outside the update.
    fn estimate_updated<T>(&mut self, active: &impl ActiveSubmatrix<T>, updated: &UpdatedLines, fill: u64) {
        for &(col, gained) in &updated.cols {
            let old = self.scores[col as usize];
            let col_outside = u64::from(active.col_degree(col)) - updated.rows.len() as u64;
            let row_outside = match self.row_steps.get(old.row as usize) {
                None | Some(&NONE) => col_outside,
                Some(&step) if step == self.step => u64::from(active.row_degree(old.row)) - updated.cols.len() as u64,
                Some(_) => u64::from(active.row_degree(old.row)) - 1,
            };
            // A column far longer than the update is costly to score, and shares little of its fill.
            let least = if col_outside > 2 * updated.rows.len() as u64 { old.fill.min(col_outside) } else { 0 };
            let kept = old.fill.saturating_sub(fill + row_outside + col_outside).max(least);
            let added = 2 * u64::from(gained) * row_outside.min(col_outside);
            self.scores[col as usize].changed = self.step;
            self.estimate(col, if col_outside == 0 { 0 } else { kept.saturating_add(added) });
        }
    }

    /// New estimates for columns that were not updated but have most of their rows in the update, so that some of their
    /// fill has now been made. Bordered matrices have many of these.
    fn estimate_neighbours<T>(&mut self, active: &impl ActiveSubmatrix<T>, updated: &UpdatedLines, fill: u64) {
        for &row in updated.rows.iter().filter(|&&row| active.row_degree(row) as usize <= LONG_ROW * updated.cols.len())
        {
            for col in active.row(row) {
                let score = &mut self.scores[col as usize];
                if score.in_update == 0 {
                    self.noted.push(col);
                }
                score.in_update += 1;
            }
        }

        while let Some(col) = self.noted.pop() {
            let score = &mut self.scores[col as usize];
            let share = (std::mem::take(&mut score.in_update) as f32 / (active.col_degree(col) - 1) as f32).min(1.0);
            if score.changed != self.step && share >= SHARE_IN_UPDATE {
                let estimate = score.fill.saturating_sub(fill).max((score.fill as f32 * (1.0 - share * share)) as u64);
                self.estimate(col, estimate);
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
