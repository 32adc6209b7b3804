//! The kernels that refactor L D Lᴴ, of which only L and D are stored.
//!
//! During a refactorization a 2 × 2 block of D is stored uninverted: its diagonal in the slots of the two pivots, and its
//! off-diagonal entry in the unused L(k + 1, k). Later panels read it there for their updates.

use std::cell::Cell;
use std::ops::Range;

use super::blocked::{PanelWorkspace, SharedState};
use super::cursor::{Cursor, take_and_reset};
use super::plan::{LeftUpdate, PairSlots, pairs_among};
use super::segment::Kernels;
use super::unrolled::{ANY, take, take_lines};
use crate::Error;
use crate::graph::side::{Lower, Upper};
use crate::lu::dense::kernels::Places;
use crate::lu::dense::open_panel::OpenPanel;
use crate::lu::dense::product::Multiplier;
use crate::lu::dense::product::{Packed, tile_rows};
use crate::lu::factors::pair::PairPivot;
use crate::lu::factors::panel::{Panel, Shape};
use crate::lu::factors::stability::{Stability, probe_term, step_growth};
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::{has_vectors, only_vectorized};
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::Size;

pub(super) struct HermitianKernels;

impl<T: Number> Kernels<T, Packed<T>> for HermitianKernels {
    #[inline(always)]
    fn take_run(
        cursor: &mut Cursor<'_, T>,
        shared: &SharedState<'_, T, Packed<T>>,
        count: usize,
        left_updates: &[LeftUpdate],
        targets: &[u32],
        workspace: &mut PanelWorkspace<T, Packed<T>>,
    ) -> Result<(), Error> {
        let Shape { width, lens: [len, _] } = cursor.next.shape;
        if width > 4 || !left_updates.is_empty() || !has_vectors() {
            let per_panel = targets.len() / count;
            return (0..count).try_for_each(|number| {
                cursor.take_wide(shared, left_updates, &targets[number * per_panel..][..per_panel], workspace)
            });
        }
        match (width, len) {
            (1, 1) => cursor.take_narrow::<1, 1>(count, targets),
            (1, 2) => cursor.take_narrow::<1, 2>(count, targets),
            (1, _) => cursor.take_narrow::<1, ANY>(count, targets),
            (2, _) => cursor.take_narrow::<2, ANY>(count, targets),
            (3, _) => cursor.take_narrow::<3, ANY>(count, targets),
            _ => cursor.take_narrow::<4, ANY>(count, targets),
        }
        cursor.next = cursor.next.after(count);
        Ok(())
    }
}

/// Puts the 2 × 2 blocks in the form that the solves read.
pub(super) fn finish_pairs<T: Number>(slots: &[PairSlots], factors: &mut Factors<T>) {
    let Factors { buffers, pairs, .. } = factors;
    let values = &mut buffers[0];
    pairs.clear();
    pairs.extend(slots.iter().map(|&PairSlots { step, pivot, below }| {
        let (pivot, below) = (pivot as usize, std::mem::take(&mut values[below as usize]));
        let block = PairPivot::invert(step as usize, [values[pivot], values[pivot + 1]], below);
        values[pivot..pivot + 2].copy_from_slice(&block.eigenvalues);
        block.pivot
    }));
}

/// What the entries of a block's inverse off its diagonal add to the estimate of ‖A⁻¹‖.
#[inline(always)]
fn pair_terms<T: Number>(z: [T; 2], w: [T; 2], inverse_below: T) -> f64 {
    probe_term(z[0], w[1] * inverse_below, inverse_below) + probe_term(z[1], w[0] * inverse_below, inverse_below)
}

impl<T: Number> Cursor<'_, T> {
    /// Takes the next panel by dense kernels.
    #[inline(never)]
    fn take_wide(
        &mut self,
        shared: &SharedState<'_, T, Packed<T>>,
        left_updates: &[LeftUpdate],
        targets: &[u32],
        workspace: &mut PanelWorkspace<T, Packed<T>>,
    ) -> Result<(), Error> {
        let panel = self.next;
        let pairs = pairs_among(self.pairs, panel.steps());
        self.pairs = &self.pairs[pairs.len()..];
        self.open_next(shared, Symmetry::Hermitian, left_updates, workspace)?;

        let PanelWorkspace { open, updater, .. } = workspace;
        let growth = take_steps(open, panel, 0..panel.shape.width(), pairs, &mut updater.multiplier);
        self.stability.growth = growth.larger(self.stability.growth);
        self.store(open, &[Lower]);
        if self.layout.forks.is_empty() {
            self.sweep_probe(true);
            for pair in &open.pairs {
                let step = (panel.step + pair.step) as usize;
                let [z, w] = [&self.z, &self.w].map(|vector| [vector[step], vector[step + 1]]);
                self.stability.inverse_norm += pair_terms(z, w, pair.inverse_below);
            }
            self.add_probe_terms(true);
        }

        let values = &mut *self.branch.values;
        for k in open.pairs.iter().map(|pair| pair.step as usize) {
            values[panel.pivots as usize + k] = open.line(Upper, k)[k];
            values[panel.pivots as usize + k + 1] = open.line(Upper, k + 1)[k + 1];
            values[panel.line(Lower, k).start] = open.line(Upper, k)[k + 1].conjugated();
        }

        if !targets.is_empty() {
            // Row i of the update's lower triangle is the conjugate of the top of its column i.
            let (len, update) = (panel.shape.len(Lower), &mut updater.tile);
            update.clear();
            update.resize(len * len + tile_rows::<T>(), T::zero());
            updater.multiplier.subtract_product(open.update(), update, Places::Together { stride: len });
            let mut targets = targets;
            for (i, column) in update.chunks(len).take(len).enumerate() {
                for (&slot, change) in take(&mut targets, i + 1).iter().zip(column) {
                    values[slot as usize] += change.conjugated();
                }
            }
        }
        self.next = panel.after(1);
        Ok(())
    }

    /// Takes `count` panels of `W` steps, with `LEN` indices or [`ANY`] number.
    fn take_narrow<const W: usize, const LEN: usize>(&mut self, count: usize, mut targets: &[u32]) {
        only_vectorized(
            #[inline(always)]
            || {
                let first = self.next;
                let len = if LEN == ANY { first.shape.len(Lower) } else { LEN };
                let steps = first.step as usize..first.step as usize + count * W;
                let own = self.branch.own(&steps);
                let values = Cell::from_mut(&mut *self.branch.values).as_slice_of_cells();
                let (mut pivots, mut lines) =
                    (&values[first.pivots as usize..], &values[first.values[Lower] as usize..]);
                let mut later = &self.layout.indices[Lower][first.indices[Lower] as usize..];
                let (z, w, mut pairs) = (&mut *self.z, &mut *self.w, self.pairs);

                let Stability { mut growth, mut inverse_norm } = self.stability;
                let inverses = self.branch.inverses[own].as_chunks_mut::<W>().0;
                let probe_rhs = self.probe_rhs[steps.clone()].as_chunks::<W>().0;
                for (number, (inverses, probe_rhs)) in inverses.iter_mut().zip(probe_rhs).enumerate() {
                    let step = steps.start + number * W;
                    let ([near, far], pivots) = (take_lines::<T, W>(&mut lines, len), take(&mut pivots, W));
                    let mut block = NarrowBlock::<T, W>::new();
                    for k in 0..W {
                        block.z[k] = take_and_reset(&mut z[step + k], probe_rhs[k][0]);
                        block.w[k] = take_and_reset(&mut w[step + k], probe_rhs[k][1]);
                    }
                    block.factor(step, near, pivots, &mut pairs);
                    *inverses = block.inverses;

                    for (i, &row) in take(&mut later, len).iter().enumerate() {
                        let (undivided, multipliers) = block.solve_row(W, |k| far[k][i].get());
                        (0..W).for_each(|k| far[k][i].set(multipliers[k]));
                        let row = row as usize;
                        (z[row], w[row]) =
                            (less_dot(z[row], multipliers, block.z), less_dot(w[row], multipliers, block.w));

                        // There are no targets if the update is left-looking.
                        if let Some((own, rest)) = targets.split_at_checked(i + 1) {
                            targets = rest;
                            for (j, &slot) in own.iter().enumerate() {
                                let target = &values[slot as usize];
                                let other = std::array::from_fn(|k| far[k][j].get().conjugated());
                                target.set(less_dot(target.get(), undivided, other));
                            }
                        }
                    }

                    for (k, pivot) in pivots.iter().enumerate() {
                        growth = step_growth(pivot.get(), block.most[Lower][k], block.most[Upper][k]).larger(growth);
                        inverse_norm += probe_term(block.z[k], block.w[k] * block.inverses[k], block.inverses[k]);
                    }
                    inverse_norm += block.pair_terms;
                }
                self.pairs = pairs;
                self.stability = Stability { growth, inverse_norm };
            },
        );
    }
}

/// Takes these steps of an open panel, among which `pairs` start 2 × 2 blocks. Returns their growth.
fn take_steps<T: Number>(
    open: &mut OpenPanel<T>,
    panel: Panel,
    steps: Range<usize>,
    pairs: &[PairSlots],
    multiplier: &mut Packed<T>,
) -> f64 {
    let Some(pair) = pairs.get(pairs.len() / 2) else { return open.take_all(steps, multiplier) };
    if steps.len() == 2 {
        return open.take_block();
    }

    let start = (pair.step - panel.step) as usize;
    let (middle, before) = if start > steps.start { (start, pairs.len() / 2) } else { (start + 2, 1) };
    let growth = take_steps(open, panel, steps.start..middle, &pairs[..before], multiplier);
    open.update_lines(middle..steps.end, steps.start, multiplier);
    take_steps(open, panel, middle..steps.end, &pairs[before..], multiplier).larger(growth)
}

/// The diagonal block of a narrow panel, in registers. What is not computed yet is zero.
struct NarrowBlock<T, const W: usize> {
    /// L, by rows.
    lower: [[T; W]; W],
    /// D⁻¹ is tridiagonal: its diagonal, and its subdiagonal.
    inverses: [T; W],
    inverses_below: [T; W],
    /// The block's elements of the two vectors of the estimate of ‖A⁻¹‖, which here are both solved with L.
    z: [T; W],
    w: [T; W],
    pair_terms: f64,
    /// The largest entry so far in each column of L, and of L D.
    most: [[f64; W]; 2],
}

impl<T: Number, const W: usize> NarrowBlock<T, W> {
    #[inline(always)]
    fn new() -> Self {
        let zeros = [T::zero(); W];
        Self {
            lower: [zeros; W],
            inverses: zeros,
            inverses_below: zeros,
            z: zeros,
            w: zeros,
            pair_terms: 0.0,
            most: [[0.0; W]; 2],
        }
    }

    /// Row by row, from the panel's first `step`. `near` are the columns of L inside the block.
    #[inline(always)]
    fn factor(&mut self, step: usize, near: [&[Cell<T>]; W], pivots: &[Cell<T>], pairs: &mut &[PairSlots]) {
        for i in 0..W {
            let (undivided, multipliers) = self.solve_row(i, |k| near[k][i - k - 1].get());
            (0..i).for_each(|k| near[k][i - k - 1].set(multipliers[k]));
            self.lower[i] = multipliers;
            let mut pivot = pivots[i].get();
            for k in 0..i {
                pivot = pivot.less_fused(undivided[k], multipliers[k].conjugated());
                self.z[i] = self.z[i].less_fused(multipliers[k], self.z[k]);
                self.w[i] = self.w[i].less_fused(multipliers[k], self.w[k]);
            }
            let pivot = Symmetry::Hermitian.on_diagonal(pivot);
            pivots[i].set(pivot);

            let next_pair = pairs.first().filter(|_| W > 1).map(|pair| pair.step as usize);
            if i > 0 && next_pair == Some(step + i - 1) {
                *pairs = &pairs[1..];
                let block = PairPivot::invert(0, [pivots[i - 1].get(), pivot], undivided[i - 1]);
                near[i - 1][0].set(undivided[i - 1]);
                [self.inverses[i - 1], self.inverses[i]] = block.diagonal;
                self.inverses_below[i - 1] = block.pivot.inverse_below;
                self.pair_terms +=
                    pair_terms([self.z[i - 1], self.z[i]], [self.w[i - 1], self.w[i]], block.pivot.inverse_below);
            } else if next_pair != Some(step + i) {
                self.inverses[i] = pivot.inverse();
            }
        }
    }

    /// The first `len` entries of a row of L D and of L, from those of the Schur complement.
    #[inline(always)]
    fn solve_row(&mut self, len: usize, given: impl Fn(usize) -> T) -> ([T; W], [T; W]) {
        let (mut undivided, mut multipliers) = ([T::zero(); W], [T::zero(); W]);
        for k in 0..len {
            undivided[k] = given(k);
            for t in 0..k {
                undivided[k] = undivided[k].less_fused(undivided[t], self.lower[k][t].conjugated());
            }
        }
        for k in 0..len {
            multipliers[k] = undivided[k] * self.inverses[k];
            if k + 1 < len {
                multipliers[k] = multipliers[k].less_fused(-undivided[k + 1], self.inverses_below[k]);
            }
            if k > 0 {
                multipliers[k] = multipliers[k].less_fused(-undivided[k - 1], self.inverses_below[k - 1].conjugated());
            }
            self.most[Lower][k] = multipliers[k].size().larger(self.most[Lower][k]);
            self.most[Upper][k] = undivided[k].size().larger(self.most[Upper][k]);
        }
        (undivided, multipliers)
    }
}

/// value − Σ a[k] b[k].
#[inline(always)]
fn less_dot<T: Number, const W: usize>(mut value: T, a: [T; W], b: [T; W]) -> T {
    for k in 0..W {
        value = value.less_fused(a[k], b[k]);
    }
    value
}
