//! Dense LU of one panel, by recursive blocking. A panel is *open* while its steps are being taken, in a factorization
//! or a refactorization.
//!
//! Each line is a column of a rectangle here, and is indexed by *place*: the panel's own steps, then
//! its later indices. Line `k` has its pivot at place `k`, on both sides. What stands before is unused.

use std::ops::Range;

use super::group::{GROUP, StepGroup};
use super::kernels::{DenseView, Places, Product, scale, subtract_columns};
use super::product::{Multiplier, tile_rows};
use crate::graph::side::{Both, Lower, SIDES, Side, Upper};
use crate::lu::factors::pair::PairPivot;
use crate::lu::factors::stability::{Candidate, largest_in};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::{Size, Value};

/// The columns of L and the rows of U of a panel, each side as a column-major rectangle.
#[derive(Clone, Debug, Default)]
pub struct OpenPanel<V> {
    values: [Vec<V>; 2],
    heights: [usize; 2],
    /// Unless it is general, each upper line is the image of the lower one before its division, and is not computed.
    pub symmetry: Symmetry,
    /// Whether a symmetric panel has taken a 2 × 2 pivot, so that its U must be stored all the same.
    pub has_pair: bool,
    /// The 2 × 2 pivots of a Hermitian panel, by its own steps.
    pub pairs: Vec<PairPivot<V>>,
    /// One over the pivot of each step that was taken.
    pub inverses: Vec<V>,
    /// Workspace for [`update_line`](Self::update_line).
    factors: Vec<V>,
}

impl<V: Value> OpenPanel<V> {
    /// Sizes the panel for `width` lines. Their values are not cleared.
    pub fn reset(&mut self, width: usize, heights: [usize; 2], symmetry: Symmetry) {
        self.heights = heights;
        self.symmetry = symmetry;
        self.has_pair = false;
        self.pairs.clear();
        self.inverses.clear();
        for (values, height) in self.values.iter_mut().zip(heights) {
            let len = width * height + tile_rows::<V>();
            if values.len() < len {
                *values = vec![V::default(); len.next_power_of_two()];
            }
        }
    }

    pub fn taken(&self) -> usize {
        self.inverses.len()
    }

    pub fn height(&self, side: Side) -> usize {
        self.heights[side]
    }

    /// The sides that are computed.
    pub fn sides(&self) -> &'static [Side] {
        if self.symmetry.is_lower_only() { &[Lower] } else { &SIDES }
    }

    #[inline]
    pub fn line(&self, side: Side, k: usize) -> &[V] {
        &self.values[side][k * self.heights[side]..][..self.heights[side]]
    }

    #[inline]
    pub fn line_mut(&mut self, side: Side, k: usize) -> &mut [V] {
        &mut self.values[side][k * self.heights[side]..][..self.heights[side]]
    }

    /// All lines of a side, end to end.
    pub fn lines_mut(&mut self, side: Side) -> &mut [V] {
        &mut self.values[side]
    }

    /// The update to the Schur complement from the steps that were taken.
    pub fn update(&self) -> Product<'_, V> {
        let depth = self.taken();
        let [left, right] =
            SIDES.map_both(|side| DenseView::new(&self.values[side], self.heights[side], depth..self.heights[side]));
        Product { left, right, depth }
    }

    /// Takes these steps with diagonal pivots, until `accepts` refuses one. Their lines have had the updates of all
    /// earlier steps. True if all were taken.
    pub fn take_diagonal<M: Multiplier<V>>(
        &mut self,
        steps: Range<usize>,
        multiplier: &mut M,
        accepts: &mut impl FnMut(Candidate<V>) -> bool,
    ) -> bool {
        if steps.len() <= GROUP {
            let Self { values: [lower, upper], heights, symmetry, .. } = &mut *self;
            let step = steps.start;
            let lines = [&mut lower[step * heights[Lower] + step..], &mut upper[step * heights[Upper] + step..]];
            let group = StepGroup { lines, heights: *heights, step, len: steps.len(), symmetry: *symmetry };
            let (candidates, inverses) = group.take::<M::Rows>();
            return (0..steps.len()).all(|k| accepts(candidates[k]).then(|| self.inverses.push(inverses[k])).is_some());
        }

        // The second half is updated by a product.
        let middle = steps.start + (steps.len() / 2).next_multiple_of(GROUP);
        self.take_diagonal(steps.start..middle, multiplier, accepts) && {
            self.update_lines(middle..steps.end, steps.start, multiplier);
            self.take_diagonal(middle..steps.end, multiplier, accepts)
        }
    }

    /// The same with no test. Returns their growth.
    pub fn take_all(&mut self, steps: Range<usize>, multiplier: &mut impl Multiplier<V>) -> V::Size {
        let mut growth = V::Size::default();
        self.take_diagonal(steps, multiplier, &mut |step| {
            growth = step.growth().larger(growth);
            true
        });
        growth
    }

    /// Applies the updates of the steps `first..next.start` to the lines of the steps `next`.
    pub fn update_lines(&mut self, next: Range<usize>, first: usize, multiplier: &mut impl Multiplier<V>) {
        for &side in self.sides().iter().filter(|_| first < next.start) {
            let (height, other_height) = (self.heights[side], self.heights[side.other()]);
            let (earlier, later, other) = self.split(side, next.start);
            let left = DenseView::new(&earlier[first * height..], height, next.start..height);
            let right = DenseView::new(&other[first * other_height..], other_height, next.clone());
            let product = Product { left, right, depth: next.start - first };
            multiplier.subtract_product(product, &mut later[next.start..], Places::Together { stride: height });
        }
    }

    /// A side's lines before line `k` and from it on, and the other side's.
    fn split(&mut self, side: Side, k: usize) -> (&[V], &mut [V], &[V]) {
        let [lower, upper] = &mut self.values;
        let (own, other) = if side == Lower { (lower, upper) } else { (upper, lower) };
        let (earlier, later) = own.split_at_mut(k * self.heights[side]);
        (earlier, later, other)
    }

    /// Subtracts the steps from `first` on from line `k`, which holds the row or the column at `place`.
    pub fn update_line(&mut self, side: Side, k: usize, place: usize, first: usize) {
        let end = self.taken();
        let height = self.heights[side];
        let other_height = self.heights[side.other()];
        if first == end {
            return;
        }

        let mut factors = std::mem::take(&mut self.factors);
        let (earlier, line, other) = self.split(side, k);
        factors.clear();
        factors.extend((first..end).map(|step| other[step * other_height + place]));
        subtract_columns(&mut line[k..], DenseView::new(&earlier[first * height..], height, k..height), &factors);
        self.factors = factors;
    }

    /// The next step, if its pivot were on the diagonal.
    #[inline]
    fn candidate(&self) -> Candidate<V> {
        let step = self.taken();
        let below = largest_in(&self.line(Lower, step)[step + 1..]);
        let right = if self.symmetry.is_lower_only() { below } else { largest_in(&self.line(Upper, step)[step + 1..]) };
        Candidate { pivot: self.line(Lower, step)[step], largest: [below, right] }
    }

    /// Takes the next step, on the diagonal.
    pub fn take(&mut self) {
        let step = self.taken();
        let height = self.heights[Lower];
        let inverse = self.line(Lower, step)[step].inverse();
        let [lower, upper] = &mut self.values;
        let line = step * height + step + 1..(step + 1) * height;
        if self.symmetry.is_lower_only() {
            upper[line.clone()].copy_from_slice(&lower[line.clone()]);
            self.symmetry.mirror_all(&mut upper[line.clone()]);
        }
        scale(&mut lower[line], inverse);
        self.inverses.push(inverse);
    }

    /// Takes a 2 × 2 pivot of a symmetric panel, as two steps with their rows exchanged. What they leave is symmetric
    /// again. Both lower lines have had the updates of all earlier steps. Returns their growth.
    pub fn take_pair(&mut self) -> V::Size {
        let k = self.taken();
        let height = self.heights[Lower];
        self.line_mut(Lower, k + 1)[k] = self.line(Lower, k)[k + 1];
        let [lower, upper] = self.values.each_mut().map_both(|values| &mut values[k * height..(k + 2) * height]);
        upper[..height].copy_from_slice(&lower[height..]);
        upper[height..].copy_from_slice(&lower[..height]);
        self.swap(Lower, k, k + 1, k + 2);

        self.symmetry = Symmetry::General;
        let first = self.candidate();
        self.take();
        SIDES.into_iter().for_each(|side| self.update_line(side, k + 1, k + 1, k));
        let second = self.candidate();
        self.take();
        self.symmetry = Symmetry::Symmetric;
        self.has_pair = true;
        first.growth().larger(second.growth())
    }

    /// Takes a 2 × 2 pivot B of a Hermitian panel as a block of D: the two columns W below it become W B⁻¹. Its eigenvalues
    /// stand in for the two pivots, and the diagonal of B⁻¹ for their inverses. Returns the growth.
    pub fn take_block(&mut self) -> f64
    where
        V: Number,
    {
        let (k, height) = (self.taken(), self.heights[Lower]);
        let [lower, upper] = self.values.each_mut().map_both(|values| &mut values[k * height..(k + 2) * height]);
        upper.copy_from_slice(lower);
        self.symmetry.mirror_all(upper);

        let (first, second) = lower.split_at_mut(height);
        let block = PairPivot::invert(k, [first[k], second[k + 1]], first[k + 1]);
        let ([first_inverse, second_inverse], across) = (block.diagonal, block.pivot.inverse_below);
        let largest = |first: &[V], second: &[V]| largest_in(&first[k + 2..]).larger(largest_in(&second[k + 2..]));
        let entry = largest(first, second).larger(largest_in(&block.eigenvalues));
        for (one, other) in first[k + 2..].iter_mut().zip(&mut second[k + 2..]) {
            (*one, *other) =
                (*one * first_inverse + *other * across, *one * across.conjugated() + *other * second_inverse);
        }

        [first[k], second[k + 1]] = block.eigenvalues;
        first[k + 1] = V::default();
        self.inverses.extend(block.diagonal);
        self.pairs.push(block.pivot);
        largest(first, second).larger(1.0) * entry
    }

    /// Exchanges two places in the first `count` lines of a side.
    pub fn swap(&mut self, side: Side, a: usize, b: usize, count: usize) {
        self.values[side].chunks_exact_mut(self.heights[side]).take(count).for_each(|line| line.swap(a, b));
    }
}
