//! The factors, numbered by step, and the substitutions that solve with them.
//!
//! P R A Q = L U + F. The *leading* steps are the zero-fill pivots. The rest is block upper
//! triangular: only its diagonal blocks are factored, and F holds the entries above them.

use std::ops::Range;

use crate::graph::{Compressed, both, places};
use crate::lu::Scalar;
use crate::lu::numeric::supernodal::SharedSolver;
use crate::lu::scalar::{all_finite, larger, largest};
use crate::lu::search::steps::Steps;

#[derive(Clone, Debug)]
pub(in crate::lu) struct Block<T> {
    pub steps: Range<u32>,
    /// If faer has the block, L and U are the identity there.
    pub solver: Option<SharedSolver<T>>,
}

/// What a search for pivots finds besides its steps. The fields are those of [`Factors`].
pub(in crate::lu) struct Layout<T> {
    pub scales: Vec<f64>,
    pub blocks: Vec<Block<T>>,
    pub zero_fill_pivots: usize,
    pub dense_pivots: usize,
}

#[derive(Clone, Debug)]
pub(in crate::lu) struct Factors<T> {
    /// P and Q: the caller's row and column of each step.
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    /// R, by the caller's rows.
    pub scales: Vec<f64>,
    /// The columns of L below the diagonal.
    pub lower: Compressed<T>,
    /// The columns of U + F above the diagonal, ascending.
    pub upper: Compressed<T>,
    /// The diagonal of U, and its inverse.
    pub pivots: Vec<T>,
    pub inverses: Vec<T>,
    pub blocks: Vec<Block<T>>,
    pub zero_fill_pivots: usize,
    pub dense_pivots: usize,
}

impl<T: Scalar> Factors<T> {
    pub fn new(steps: Steps<T>, Layout { scales, blocks, zero_fill_pivots, dense_pivots }: Layout<T>) -> Self {
        let Steps { rows, cols, pivots, mut lower, mut upper } = steps;
        let renumber = |factor: &mut Compressed<T>, order: &[u32]| {
            let steps = places(order, order.len());
            factor.lines.members.iter_mut().for_each(|line| *line = steps[*line as usize]);
        };
        let entries = lower.values.len() + upper.values.len();
        let finish_lower = || {
            renumber(&mut lower, &rows);
            lower.lines.members.shrink_to_fit();
            lower.values.shrink_to_fit();
            pivots.iter().map(|pivot| pivot.inverse()).collect()
        };
        let finish_upper = || {
            renumber(&mut upper, &cols);
            upper.transpose(cols.len())
        };
        let (inverses, upper) = both(entries, finish_lower, finish_upper);
        Self { rows, cols, scales, lower, upper, pivots, inverses, blocks, zero_fill_pivots, dense_pivots }
    }

    pub fn len(&self) -> usize {
        self.pivots.len()
    }

    pub fn leading(&self) -> Range<u32> {
        0..self.blocks.first().map_or(self.len() as u32, |block| block.steps.start)
    }

    /// The rows that faer factored.
    pub fn supernodal_pivots(&self) -> usize {
        self.blocks.iter().filter(|block| block.solver.is_some()).map(|block| block.steps.len()).sum()
    }

    /// The largest entry of U and F, where that of each row of R A is between 1 and 2.
    pub fn growth(&self) -> f64 {
        let is_finite = all_finite(&self.upper.values) && all_finite(&self.pivots) && all_finite(&self.lower.values);
        if is_finite { larger(largest(&self.upper.values), largest(&self.pivots)) } else { f64::INFINITY }
    }

    /// Overwrites `x` with A⁻¹x, or with A⁻ᵀx.
    pub fn solve(&self, x: &mut [T], work: &mut [T], transpose: bool) {
        if transpose {
            work.iter_mut().zip(&self.cols).for_each(|(value, &col)| *value = x[col as usize]);
            self.substitute_transposed(work);
            work.iter()
                .zip(&self.rows)
                .for_each(|(value, &row)| x[row as usize] = value.times(self.scales[row as usize]));
        } else {
            work.iter_mut()
                .zip(&self.rows)
                .for_each(|(value, &row)| *value = x[row as usize].times(self.scales[row as usize]));
            self.substitute(work);
            work.iter().zip(&self.cols).for_each(|(&value, &col)| x[col as usize] = value);
        }
    }

    /// Overwrites `x` with (L U + F)⁻¹x.
    pub fn substitute(&self, x: &mut [T]) {
        let forward =
            |steps: Range<u32>, x: &mut [T]| steps.for_each(|k| subtract(self.lower.slices(k), x[k as usize], x));
        let backward = |steps: Range<u32>, x: &mut [T]| {
            for k in steps.rev() {
                x[k as usize] *= self.inverses[k as usize];
                subtract(self.upper.slices(k), x[k as usize], x);
            }
        };
        forward(self.leading(), x);
        for Block { steps, solver } in self.blocks.iter().rev() {
            match solver {
                Some(solver) => solver.solve(&mut x[steps.start as usize..steps.end as usize], false),
                None => forward(steps.clone(), x),
            }
            backward(steps.clone(), x);
        }
        backward(self.leading(), x);
    }

    /// Overwrites `x` with (L U + F)⁻ᵀx.
    pub fn substitute_transposed(&self, x: &mut [T]) {
        let forward = |steps: Range<u32>, x: &mut [T]| {
            steps.for_each(|k| {
                x[k as usize] = (x[k as usize] - dot(self.upper.slices(k), x)) * self.inverses[k as usize]
            });
        };
        let backward =
            |steps: Range<u32>, x: &mut [T]| steps.rev().for_each(|k| x[k as usize] -= dot(self.lower.slices(k), x));
        forward(self.leading(), x);
        for Block { steps, solver } in &self.blocks {
            forward(steps.clone(), x);
            match solver {
                Some(solver) => solver.solve(&mut x[steps.start as usize..steps.end as usize], true),
                None => backward(steps.clone(), x),
            }
        }
        backward(self.leading(), x);
    }
}

/// x −= factor × line.
#[inline]
pub(in crate::lu) fn subtract<T: Scalar>((members, values): (&[u32], &[T]), factor: T, x: &mut [T]) {
    for (&member, &value) in members.iter().zip(values) {
        x[member as usize] -= value * factor;
    }
}

#[inline]
pub(in crate::lu) fn dot<T: Scalar>((members, values): (&[u32], &[T]), x: &[T]) -> T {
    members.iter().zip(values).fold(T::zero(), |sum, (&member, &value)| sum + value * x[member as usize])
}
