//! The triangular solves. `F` is the factors' type, and `X` the same or lanes of it.

use super::dense::{columns_from, group, in_groups};
use super::factors::Factors;
use super::layout::{Run, Shape, Stage, spans, specialized};
use crate::lu::value::{Value, vectorized};

impl<F: Value> Factors<F> {
    /// Overwrites `x` with (L U + F)⁻¹x, or with (L U + F)⁻ᵀx.
    pub fn substitute<X: Value + From<F>>(&self, x: &mut [X], transpose: bool) {
        let (leading, blocks) = self.layout.stages.split_first().expect("the leading stage is always there");
        if transpose {
            self.sweep::<X, UPPER_TRANSPOSED>(leading, x);
            for stage in blocks {
                self.sweep::<X, UPPER_TRANSPOSED>(stage, x);
                self.sweep::<X, LOWER_TRANSPOSED>(stage, x);
                for ((row, col), value) in self.outside(stage.outside.clone()) {
                    x[col as usize] = x[col as usize] - X::from(value) * x[row as usize];
                }
            }
            self.sweep::<X, LOWER_TRANSPOSED>(leading, x);
        } else {
            self.sweep::<X, LOWER>(leading, x);
            for stage in blocks.iter().rev() {
                for ((row, col), value) in self.outside(stage.outside.clone()) {
                    x[row as usize] = x[row as usize] - X::from(value) * x[col as usize];
                }
                self.sweep::<X, LOWER>(stage, x);
                self.sweep::<X, UPPER>(stage, x);
            }
            self.sweep::<X, UPPER>(leading, x);
        }
    }

    /// Solves with one triangle of one stage.
    pub fn sweep<X: Value + From<F>, const TRIANGLE: u8>(&self, stage: &Stage, x: &mut [X]) {
        // One number at a time gains nothing from wider vectors, and would be compiled twice.
        if const { size_of::<X>() <= 16 } {
            return self.sweep_inlined::<X, TRIANGLE>(stage, x);
        }
        vectorized(
            #[inline(always)]
            || self.sweep_inlined::<X, TRIANGLE>(stage, x),
        );
    }

    #[inline(always)]
    fn sweep_inlined<X: Value + From<F>, const TRIANGLE: u8>(&self, stage: &Stage, x: &mut [X]) {
        let runs = &self.layout.runs[stage.runs.clone()];
        let is_forward = matches!(TRIANGLE, LOWER | UPPER_TRANSPOSED);
        let mut panels = self.cursor(runs);
        for at in 0..runs.len() {
            let run = runs[if is_forward { at } else { runs.len() - 1 - at }];
            let shape = run.first.shape;
            if matches!(TRIANGLE, LOWER | LOWER_TRANSPOSED) && shape.height() == 1 {
                panels.skip(run, is_forward);
                continue;
            }

            specialized!(shape => for _ in 0..run.count {
                let view = panels.next(shape, is_forward);
                match TRIANGLE {
                    LOWER => view.solve_lower(x, true),
                    UPPER => view.solve_upper(x),
                    UPPER_TRANSPOSED => view.solve_upper_transposed(x, true),
                    _ => view.solve_lower_transposed(x),
                }
            });
        }
    }

    #[inline(always)]
    pub(super) fn cursor(&self, runs: &[Run]) -> Cursor<'_, F> {
        let [steps, values, indices] = spans(runs);
        Cursor {
            step: steps.start,
            inverses: &self.inverses[steps],
            values: &self.values[values],
            indices: &self.layout.indices[indices],
        }
    }
}

/// The panels of some runs that are still to come. Shrinking slices need one bounds check each.
pub(super) struct Cursor<'a, F> {
    step: usize,
    inverses: &'a [F],
    values: &'a [F],
    indices: &'a [u32],
}

impl<'a, F> Cursor<'a, F> {
    /// The first panel or the last. `shape` is its own, which the compiler may know.
    #[inline(always)]
    pub fn next(&mut self, shape: Shape, is_forward: bool) -> View<'a, F> {
        let (step, inverses) = self.take_steps(shape.width as usize, is_forward);
        let (lower, upper) = take(&mut self.values, shape.values_len(), is_forward).split_at(shape.lower_len());
        let (rows, cols) = take(&mut self.indices, shape.indices_len(), is_forward).split_at(shape.below as usize);
        View { shape, step, lower, upper, rows, cols, inverses }
    }

    /// Passes over a whole run, and returns its first step and its inverses.
    #[inline(always)]
    pub fn skip(&mut self, Run { first, count }: Run, is_forward: bool) -> (usize, &'a [F]) {
        take(&mut self.values, count as usize * first.shape.values_len(), is_forward);
        take(&mut self.indices, count as usize * first.shape.indices_len(), is_forward);
        self.take_steps((count * first.shape.width) as usize, is_forward)
    }

    #[inline(always)]
    fn take_steps(&mut self, count: usize, is_forward: bool) -> (usize, &'a [F]) {
        let inverses = take(&mut self.inverses, count, is_forward);
        let step = if is_forward { self.step } else { self.step + self.inverses.len() };
        self.step += if is_forward { count } else { 0 };
        (step, inverses)
    }
}

#[inline(always)]
fn take<'a, I>(slice: &mut &'a [I], len: usize, is_forward: bool) -> &'a [I] {
    let taken = if is_forward { slice.split_off(..len) } else { slice.split_off(slice.len().wrapping_sub(len)..) };
    taken.expect("the cursor spans its runs")
}

pub const LOWER: u8 = 0;
pub const UPPER: u8 = 1;
const UPPER_TRANSPOSED: u8 = 2;
const LOWER_TRANSPOSED: u8 = 3;

/// A factored panel.
#[derive(Clone, Copy)]
pub(super) struct View<'a, F> {
    pub shape: Shape,
    pub step: usize,
    pub lower: &'a [F],
    pub upper: &'a [F],
    pub rows: &'a [u32],
    pub cols: &'a [u32],
    pub inverses: &'a [F],
}

impl<F: Value> View<'_, F> {
    /// The diagonal block's entry.
    #[inline(always)]
    fn at<X: From<F>>(&self, row: usize, col: usize) -> X {
        self.lower[col * self.shape.height() + row].into()
    }

    #[inline(always)]
    pub fn solve_lower<X: Value + From<F>>(&self, x: &mut [X], spreads: bool) {
        let width = self.shape.width as usize;
        let own = &mut x[self.step..self.step + width];
        for k in 0..width {
            for i in k + 1..width {
                own[i] = own[i] - self.at::<X>(i, k) * own[k];
            }
        }
        if spreads {
            self.scatter(&self.lower[width..], self.shape.height(), self.rows, x);
        }
    }

    #[inline(always)]
    fn solve_upper<X: Value + From<F>>(&self, x: &mut [X]) {
        self.gather(self.upper, self.cols.len(), self.cols, x);
        let own = &mut x[self.step..][..self.shape.width as usize];
        for k in (0..own.len()).rev() {
            own[k] = own[k] * self.inverses[k].into();
            for i in 0..k {
                own[i] = own[i] - self.at::<X>(i, k) * own[k];
            }
        }
    }

    #[inline(always)]
    pub fn solve_upper_transposed<X: Value + From<F>>(&self, x: &mut [X], spreads: bool) {
        let own = &mut x[self.step..][..self.shape.width as usize];
        for k in 0..own.len() {
            own[k] = own[k] * self.inverses[k].into();
            for j in k + 1..own.len() {
                own[j] = own[j] - self.at::<X>(k, j) * own[k];
            }
        }
        if spreads {
            self.scatter(self.upper, self.cols.len(), self.cols, x);
        }
    }

    #[inline(always)]
    fn solve_lower_transposed<X: Value + From<F>>(&self, x: &mut [X]) {
        let width = self.shape.width as usize;
        self.gather(&self.lower[width..], self.shape.height(), self.rows, x);
        let own = &mut x[self.step..self.step + width];
        for k in (0..width).rev() {
            for j in 0..k {
                own[j] = own[j] - self.at::<X>(k, j) * own[k];
            }
        }
    }

    /// x[later] −= columns × x[own].
    #[inline(always)]
    fn scatter<X: Value + From<F>>(&self, columns: &[F], stride: usize, later: &[u32], x: &mut [X]) {
        in_groups!(self.shape.width as usize, |first, GROUP| {
            let own: [X; GROUP] = group(&x[self.step + first..]);
            let columns: [&[F]; GROUP] = columns_from(columns, stride, first, later.len());
            for (i, &step) in later.iter().enumerate() {
                let mut value = x[step as usize];
                for k in 0..GROUP {
                    value = value - X::from(columns[k][i]) * own[k];
                }
                x[step as usize] = value;
            }
        });
    }

    /// x[own] −= columnsᵀ × x[later].
    #[inline(always)]
    fn gather<X: Value + From<F>>(&self, columns: &[F], stride: usize, later: &[u32], x: &mut [X]) {
        in_groups!(self.shape.width as usize, |first, GROUP| {
            let mut own: [X; GROUP] = group(&x[self.step + first..]);
            let columns: [&[F]; GROUP] = columns_from(columns, stride, first, later.len());
            for (i, &step) in later.iter().enumerate() {
                let value = x[step as usize];
                for k in 0..GROUP {
                    own[k] = own[k] - X::from(columns[k][i]) * value;
                }
            }
            x[self.step + first..][..GROUP].copy_from_slice(&own);
        });
    }
}
