//! Pivoting within a dense square *front*, some of whose rows and columns are complete.
//!
//! A panel's columns and rows are computed one at a time from the untouched front (Crout's order), so
//! a candidate that fails costs nothing to undo. The rest then takes one matrix product per panel.

use super::rule::Rule;
use super::steps::Recorder;
use crate::Error;
use crate::lu::Scalar;
use crate::lu::numeric::dense::{Block, Blocked, Multiplier, Product, factor_panel, subtract_columns};
use crate::lu::numeric::layout::{MOST_WIDTH, Shape, specialized};
use crate::lu::value::{Size, largest};

/// A front with up to this many pivots and lines, as nearly all of a network's are, first tries its
/// diagonal as a whole. More would save less, and lose more when a pivot fails.
const SMALL_PIVOTS: usize = 3;
const SMALL_LINES: usize = 12;

#[derive(Default)]
pub struct Front<T> {
    /// In the block's numbering, the complete ones first.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    /// Column by column. It may be longer than the front.
    pub values: Vec<T>,
    /// The open panel's columns of L and rows of U, each as long as the front.
    lower: Vec<T>,
    upper: Vec<T>,
}

impl<T: Scalar> Front<T> {
    pub fn full(values: Vec<T>, len: usize) -> Self {
        Self { rows: (0..len as u32).collect(), cols: (0..len as u32).collect(), values, ..Self::default() }
    }

    /// Takes pivots among the first `complete` rows and columns, moves them to the top, and counts
    /// them. What is left of the front is then their Schur complement.
    #[inline(always)]
    pub fn factor(&mut self, complete: usize, rule: Rule, recorder: &mut Recorder<'_, T>) -> Result<usize, Error> {
        let len = self.rows.len();
        if (1..=SMALL_PIVOTS).contains(&complete) && len <= SMALL_LINES {
            let shape = Shape::new(complete, len - complete, len - complete);
            if specialized!(shape => self.try_diagonal(shape, rule, recorder))? {
                return Ok(complete);
            }
        }

        let room = len * complete.min(MOST_WIDTH);
        if self.lower.len() < room {
            self.lower.resize(room, T::zero());
            self.upper.resize(room, T::zero());
        }

        // The candidates take turns, until each has failed since the last pivot.
        let (mut first, mut taken, mut candidate, mut failures) = (0, 0, 0, 0);
        while failures < complete - taken {
            if self.try_column(candidate, first..taken, complete, rule, recorder)? {
                (taken, failures) = (taken + 1, 0);
            } else {
                failures += 1;
            }
            candidate = if candidate + 1 < complete { candidate + 1 } else { taken };

            if taken - first == MOST_WIDTH || (taken > first && failures == complete - taken) {
                self.end_panel(first..taken, recorder)?;
                first = taken;
            }
        }
        if taken < len && complete == len {
            // The largest entry always passes, unless the values have overflowed.
            return Err(Error::Overflow);
        }
        Ok(taken)
    }

    /// Takes the first steps of a small front as one panel, if each of their diagonal entries is accepted.
    #[inline(always)]
    fn try_diagonal(&mut self, shape: Shape, rule: Rule, recorder: &mut Recorder<'_, T>) -> Result<bool, Error> {
        let ((width, _, right), len) = (shape.sizes(), shape.height());
        let (mut room, mut inverses) = ([T::zero(); 2 * SMALL_PIVOTS * SMALL_LINES], [T::zero(); SMALL_PIVOTS]);
        let (panel, (columns, rest)) =
            (&mut room[..shape.values_len()], self.values[..len * len].split_at_mut(width * len));

        let (lower, upper) = panel.split_at_mut(shape.lower_len());
        lower.copy_from_slice(columns);
        for k in 0..width {
            (0..right).for_each(|j| upper[k * right + j] = rest[j * len + k]);
        }
        factor_panel(shape, lower, upper, &mut inverses[..width]);

        for k in 0..width {
            let (pivot, multiplier) = (lower[k * len + k].size(), largest(&lower[k * len..][k + 1..len]));
            let row = || {
                (k..width).fold(largest(&upper[k * right..][..right]), |most, j| lower[j * len + k].size().larger(most))
            };
            if !(pivot >= T::TINY && rule.accepts(pivot, pivot * multiplier.larger(1.0), row)) {
                return Ok(false);
            }
        }

        for j in 0..right {
            subtract_columns(
                &mut rest[j * len + width..],
                Block::new(lower, len, width..len),
                width,
                &upper[j..],
                right,
            );
        }

        let Recorder { steps, rows, cols } = recorder;
        let ((pivot_rows, below), (pivot_cols, beside)) =
            (self.rows[..len].split_at(width), self.cols[..len].split_at(width));
        for k in 0..width {
            steps.name_step(rows[pivot_rows[k] as usize], cols[pivot_cols[k] as usize], inverses[k]);
        }
        steps.values.extend_from_slice(panel);
        steps.layout.indices.extend(below.iter().map(|&row| rows[row as usize]));
        steps.layout.indices.extend(beside.iter().map(|&col| cols[col as usize]));
        steps.end_panel(shape).map(|()| true)
    }

    /// Makes the next step of `panel` in column `col`, if that has a pivot in a complete row.
    #[inline(always)]
    fn try_column(
        &mut self,
        col: usize,
        panel: std::ops::Range<usize>,
        complete: usize,
        rule: Rule,
        recorder: &Recorder<'_, T>,
    ) -> Result<bool, Error> {
        let (len, step, depth) = (self.rows.len(), panel.end, panel.len());
        let (lower, column) = self.lower.split_at_mut(depth * len);
        let (upper, row_values) = self.upper.split_at_mut(depth * len);
        let (column, row_values) = (&mut column[step..len], &mut row_values[step..len]);

        column.iter_mut().zip(&self.values[col * len + step..]).for_each(|(value, &given)| *value = given);
        if depth > 0 {
            subtract_columns(column, Block::new(lower, len, step..len), depth, &upper[col..], len);
        }
        let most = largest(column);
        if most < T::TINY {
            return Err(recorder.singular(self.cols[col]));
        }

        // The diagonal first: its pivots are the likeliest to stay stable when the values change.
        let mut row = col;
        loop {
            row_values.iter_mut().enumerate().for_each(|(j, value)| *value = self.values[(step + j) * len + row]);
            if depth > 0 {
                subtract_columns(row_values, Block::new(upper, len, step..len), depth, &lower[row..], len);
            }
            let size = column[row - step].size();
            if size >= T::TINY && rule.accepts(size, most, || largest(row_values)) {
                break;
            }
            let larger = |best: usize, other: usize| {
                if column[other - step].size() > column[best - step].size() { other } else { best }
            };
            match (step..complete).fold(row, larger) {
                best if best == row => return Ok(false),
                best => row = best,
            }
        }

        if (row, col) != (step, step) {
            self.swap(step, (row, col), depth + 1);
        }
        let column = &mut self.lower[depth * len..][step..len];
        let inverse = column[0].inverse();
        column[1..].iter_mut().for_each(|value| *value *= inverse);
        Ok(true)
    }

    /// Brings a row and a column to place `step`, in the front and in the first `depth` lines of the panel.
    #[inline(never)]
    fn swap(&mut self, step: usize, (row, col): (usize, usize), depth: usize) {
        let len = self.rows.len();
        self.rows.swap(step, row);
        self.cols.swap(step, col);
        self.lower.chunks_exact_mut(len).take(depth).for_each(|column| column.swap(step, row));
        self.upper.chunks_exact_mut(len).take(depth).for_each(|row| row.swap(step, col));
        (step..len).for_each(|j| self.values.swap(j * len + step, j * len + row));
        (step..len).for_each(|i| self.values.swap(step * len + i, col * len + i));
    }

    /// Records the panel, and subtracts its product from the rest of the front.
    #[inline(always)]
    fn end_panel(&mut self, panel: std::ops::Range<usize>, recorder: &mut Recorder<'_, T>) -> Result<(), Error> {
        let (len, depth, rest) = (self.rows.len(), panel.len(), panel.end..self.rows.len());
        let Recorder { steps, rows, cols } = recorder;

        for (k, step) in panel.clone().enumerate() {
            let column = &self.lower[k * len..][step..len];
            steps.name_step(rows[self.rows[step] as usize], cols[self.cols[step] as usize], column[0].inverse());
            steps.values.extend((0..k).map(|above| self.upper[above * len + step]));
            steps.values.extend_from_slice(column);
        }
        for k in 0..depth {
            steps.values.extend_from_slice(&self.upper[k * len..][rest.clone()]);
        }
        steps.layout.indices.extend(self.rows[rest.clone()].iter().map(|&row| rows[row as usize]));
        steps.layout.indices.extend(self.cols[rest.clone()].iter().map(|&col| cols[col as usize]));
        steps.end_panel(Shape::new(depth, rest.len(), rest.len()))?;

        if !rest.is_empty() {
            let [left, right] = [&self.lower, &self.upper].map(|lines| Block::new(lines, len, rest.clone()));
            Blocked::subtract(Product { left, right, depth }, &mut self.values[rest.start * (len + 1)..], len);
        }
        Ok(())
    }
}
