//! Unrolled kernels for runs of panels with up to four steps, as nearly all of a network's are.
//!
//! While a panel's values are in registers, one loop factors it, measures its growth, adds its terms to the estimate of
//! ‖A⁻¹‖, and makes its right-looking update.

use std::cell::Cell;

use super::cursor::{Cursor, take_and_reset};
use crate::graph::side::{Both, Lower, SIDES, Upper};
use crate::lu::factors::panel::{Shape, trapezoid};
use crate::lu::factors::stability::{probe_term, step_growth};
use crate::lu::matrix::simd::{has_vectors, only_vectorized};
use crate::lu::matrix::value::{Size, Value};

/// Stands for the length of a side that is known only at run time.
pub(super) const ANY: usize = usize::MAX;

impl<V: Value> Cursor<'_, V> {
    /// Takes the next `count` panels, or returns false if no kernel fits. `targets` has the slots of all their updates,
    /// or is empty if those are left-looking.
    #[inline]
    pub fn take_unrolled(&mut self, count: usize, targets: &[u32]) -> bool {
        let Shape { width, lens: [below, right] } = self.next.shape;
        if width > 4 || !has_vectors() {
            return false;
        }

        // In the commonest shapes, loop overhead would cost more than the arithmetic. Lanes repay only the smallest.
        if below == right {
            let mut is_done = true;
            match (width, below) {
                (1, 1) => self.unrolled::<1, 1>(count, targets),
                (1, 2) => self.unrolled::<1, 2>(count, targets),
                (2, 2) => self.unrolled::<2, 2>(count, targets),
                _ if V::HAS_LANES => is_done = false,
                (1, 3) => self.unrolled::<1, 3>(count, targets),
                (1, 4) => self.unrolled::<1, 4>(count, targets),
                (2, 4) => self.unrolled::<2, 4>(count, targets),
                (3, 3) => self.unrolled::<3, 3>(count, targets),
                _ => is_done = false,
            }
            if is_done {
                return true;
            }
        }
        match width {
            1 if below == 0 || right == 0 => self.without_updates(count),
            1 => self.unrolled::<1, ANY>(count, targets),
            2 => self.unrolled::<2, ANY>(count, targets),
            3 => self.unrolled::<3, ANY>(count, targets),
            _ => self.unrolled::<4, ANY>(count, targets),
        }
        true
    }

    /// Takes single steps with an empty row or column. They update nothing, so they cause no growth, and change no
    /// later element of z or w.
    fn without_updates(&mut self, count: usize) {
        only_vectorized(
            #[inline(always)]
            || {
                let first = self.next;
                let below = self.next.shape.len(Lower);
                let steps = first.step as usize..first.step as usize + count;
                let own = self.branch.own(&steps);
                let (pivots, lower) = self.branch.values.split_at_mut(first.values[Lower] as usize);
                let pivots = &pivots[first.pivots as usize..][..count];
                let inverses = &mut self.branch.inverses[own];
                let z = &mut self.z[steps.clone()];
                let w = &mut self.w[steps.clone()];
                let probe_rhs = &self.probe_rhs[steps];

                let mut sum = self.stability.inverse_norm;
                for k in 0..count {
                    let inverse = pivots[k].inverse();
                    inverses[k] = inverse;
                    let z = take_and_reset(&mut z[k], probe_rhs[k][0]);
                    let w = take_and_reset(&mut w[k], probe_rhs[k][1]);
                    sum = sum + probe_term(z, w * inverse, inverse);
                    for value in &mut lower[k * below..][..below] {
                        *value = *value * inverse;
                    }
                }
                self.stability.inverse_norm = sum;
            },
        );
    }

    /// Takes `count` panels of `W` steps, with `LEN` indices on each side, or [`ANY`] number.
    fn unrolled<const W: usize, const LEN: usize>(&mut self, count: usize, targets: &[u32]) {
        only_vectorized(
            #[inline(always)]
            || {
                let first = self.next;
                let steps = self.next.step as usize..self.next.step as usize + count * W;
                let [below, right] = first.shape.lens.map_both(|len| if LEN == ANY { len as usize } else { LEN });
                let own = self.branch.own(&steps);
                let values = Cell::from_mut(&mut *self.branch.values).as_slice_of_cells();
                let mut run = UnrolledRun {
                    values,
                    pivots: &values[first.pivots as usize..],
                    lines: first.values.map_both(|start| &values[start as usize..]),
                    later: SIDES.map_both(|side| &self.layout.indices[side][first.indices[side] as usize..]),
                    targets,
                    z: self.z,
                    w: self.w,
                };

                let mut growth = self.stability.growth;
                let mut sum = self.stability.inverse_norm;
                let inverses = self.branch.inverses[own].as_chunks_mut::<W>().0;
                let probe_rhs = self.probe_rhs[steps.clone()].as_chunks::<W>().0;
                for (panel, (inverses, probe_rhs)) in inverses.iter_mut().zip(probe_rhs).enumerate() {
                    if self.is_symmetric {
                        run.copy_lower_to_upper(trapezoid(W, W + below));
                    }
                    let (own_growth, terms) = run.take(steps.start + panel * W, below, right, inverses, probe_rhs);
                    growth = own_growth.larger(growth);
                    sum = sum + terms;
                }
                self.stability.growth = growth;
                self.stability.inverse_norm = sum;
            },
        );
    }
}

/// What is left of a run. A panel's targets lie among the same values as its own, hence the cells.
struct UnrolledRun<'a, V> {
    values: &'a [Cell<V>],
    pivots: &'a [Cell<V>],
    lines: [&'a [Cell<V>]; 2],
    later: [&'a [u32]; 2],
    targets: &'a [u32],
    z: &'a mut [V],
    w: &'a mut [V],
}

#[inline(always)]
pub(super) fn take<'a, I>(slice: &mut &'a [I], len: usize) -> &'a [I] {
    let taken;
    (taken, *slice) = slice.split_at(len);
    taken
}

/// The parts of the next `W` lines on one side that lie within the panel, and beyond it.
#[inline(always)]
pub(super) fn take_lines<'a, V, const W: usize>(lines: &mut &'a [Cell<V>], len: usize) -> [[&'a [Cell<V>]; W]; 2] {
    let mut rest = take(lines, trapezoid(W, W + len));
    let (mut near, mut far) = ([rest; W], [rest; W]);
    for k in 0..W {
        (near[k], far[k]) = (take(&mut rest, W - 1 - k), take(&mut rest, len));
    }
    [near, far]
}

impl<V: Value> UnrolledRun<'_, V> {
    /// Copies the next panel's columns to its rows, for symmetric values. They differ by rounding errors, which its
    /// steps would amplify, and which the blocked kernel never sees, as it reads the columns alone.
    #[inline(always)]
    fn copy_lower_to_upper(&self, len: usize) {
        self.lines[Upper]
            .iter()
            .zip(&self.lines[Lower][..len])
            .for_each(|(transposed, value)| transposed.set(value.get()));
    }

    /// Takes one panel, and returns its growth and its terms of the estimate of ‖A⁻¹‖.
    #[inline(always)]
    fn take<const W: usize>(
        &mut self,
        step: usize,
        below: usize,
        right: usize,
        stored_inverses: &mut [V; W],
        probe_rhs: &[[f32; 2]; W],
    ) -> (V::Size, V::Size) {
        let [near_lower, lower] = take_lines::<V, W>(&mut self.lines[Lower], below);
        let [near_upper, upper] = take_lines::<V, W>(&mut self.lines[Upper], right);
        let pivots = take(&mut self.pivots, W);
        let rows = take(&mut self.later[Lower], below);
        let cols = take(&mut self.later[Upper], right);

        // The diagonal block, with its elements of z and w.
        let (mut block, mut inverses) = ([[V::default(); W]; W], [V::default(); W]);
        let (mut z, mut w) = (inverses, inverses);
        let (own_z, own_w) = (&mut self.z[step..step + W], &mut self.w[step..step + W]);
        for k in 0..W {
            block[k][k] = pivots[k].get();
            (z[k], w[k]) =
                (take_and_reset(&mut own_z[k], probe_rhs[k][0]), take_and_reset(&mut own_w[k], probe_rhs[k][1]));
            for i in k + 1..W {
                (block[i][k], block[k][i]) = (near_lower[k][i - k - 1].get(), near_upper[k][i - k - 1].get());
            }
        }
        let (mut multipliers, mut entries) = ([V::Size::default(); W], [V::Size::default(); W]);
        for k in 0..W {
            inverses[k] = block[k][k].inverse();
            w[k] = w[k] * inverses[k];
            for i in k + 1..W {
                block[i][k] = block[i][k] * inverses[k];
                for j in k + 1..W {
                    block[i][j] = block[i][j].less_fused(block[i][k], block[k][j]);
                }
                (z[i], w[i]) = (z[i].less_fused(block[i][k], z[k]), w[i].less_fused(block[k][i], w[k]));
                near_lower[k][i - k - 1].set(block[i][k]);
                near_upper[k][i - k - 1].set(block[k][i]);
                multipliers[k] = block[i][k].size().larger(multipliers[k]);
                entries[k] = block[k][i].size().larger(entries[k]);
            }
            if k > 0 {
                pivots[k].set(block[k][k]);
            }
        }
        *stored_inverses = inverses;

        // The later rows of L.
        for i in 0..below {
            let mut row = [V::default(); W];
            let mut probe = self.z[rows[i] as usize];
            for k in 0..W {
                row[k] = lower[k][i].get();
                for t in 0..k {
                    row[k] = row[k].less_fused(row[t], block[t][k]);
                }
                row[k] = row[k] * inverses[k];
                lower[k][i].set(row[k]);
                (multipliers[k], probe) = (row[k].size().larger(multipliers[k]), probe.less_fused(row[k], z[k]));
            }
            self.z[rows[i] as usize] = probe;
        }

        // The later columns of U, each with its updates.
        for j in 0..right {
            let mut column = [V::default(); W];
            let mut probe = self.w[cols[j] as usize];
            for k in 0..W {
                column[k] = upper[k][j].get();
                for t in 0..k {
                    column[k] = column[k].less_fused(block[k][t], column[t]);
                }
                if k > 0 {
                    upper[k][j].set(column[k]);
                }
                (entries[k], probe) = (column[k].size().larger(entries[k]), probe.less_fused(column[k], w[k]));
            }
            self.w[cols[j] as usize] = probe;

            if let Some((targets, rest)) = self.targets.split_at_checked(below) {
                self.targets = rest;
                for i in 0..below {
                    let target = &self.values[targets[i] as usize];
                    let mut value = target.get();
                    for k in 0..W {
                        value = value.less_fused(lower[k][i].get(), column[k]);
                    }
                    target.set(value);
                }
            }
        }

        let mut figures = (step_growth(block[0][0], multipliers[0], entries[0]), probe_term(z[0], w[0], inverses[0]));
        for k in 1..W {
            let growth = step_growth(block[k][k], multipliers[k], entries[k]);
            figures = (growth.larger(figures.0), figures.1 + probe_term(z[k], w[k], inverses[k]));
        }
        figures
    }
}
