//! The base case of a panel's factorization: up to four diagonal pivots, in one pass over their lines.

use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::lu::factors::stability::Candidate;
use crate::lu::matrix::rows::Rows;
use crate::lu::matrix::simd::{Arithmetic, with_arithmetic};
use crate::lu::matrix::symmetry::Symmetry;
use crate::lu::matrix::value::{Size, Value};

/// The most steps that are taken together.
pub const GROUP: usize = 4;

/// Consecutive steps of an open panel, whose lines have had the updates of all earlier steps.
pub struct StepGroup<'a, V> {
    /// On each side, from the first pivot on.
    pub lines: [&'a mut [V]; 2],
    /// The distance from one line to the next, on each side.
    pub heights: [usize; 2],
    /// The panel's steps before these.
    pub step: usize,
    /// How many steps there are.
    pub len: usize,
    pub symmetry: Symmetry,
}

/// The triangular solve for one side: line k = (line k − Σ `multiples[k][t]` × line t, over t < k) × `scales[k]`.
struct Substitution<V> {
    multiples: [[V; GROUP]; GROUP],
    scales: [V; GROUP],
}

impl<V: Value> StepGroup<'_, V> {
    /// Eliminates with no test, and returns each step as a candidate for the caller to test, with its pivot's inverse.
    /// The lines after a step that fails are garbage.
    #[inline(never)]
    pub fn take<X: Rows<V>>(mut self) -> ([Candidate<V>; GROUP], [V; GROUP]) {
        debug_assert!(self.len <= GROUP);
        with_arithmetic::<V, _>(
            #[inline(always)]
            move |arithmetic| {
                let (mut candidates, substitutions) = self.take_block(arithmetic);
                for &side in &SIDES[..if self.symmetry.is_lower_only() { 1 } else { 2 }] {
                    let substitution = &substitutions[side];
                    let end = self.heights[side] - self.step;
                    let odd = self.len + (end - self.len) % X::LEN;
                    let first = self.substitute::<V>(side, self.len..odd, substitution, arithmetic);
                    let rest = self.substitute::<X>(side, odd..end, substitution, arithmetic);

                    for (k, Candidate { largest, .. }) in candidates.iter_mut().enumerate() {
                        largest[side] = first[k].larger(rest[k]).larger(largest[side]);
                        largest[Upper] = if self.symmetry.is_lower_only() { largest[Lower] } else { largest[Upper] };
                    }
                }
                for k in 0..self.len {
                    let height = self.heights[Upper];
                    self.symmetry.mirror_all(&mut self.lines[Upper][k * height..][self.len..height - self.step]);
                }
                (candidates, substitutions[Lower].scales)
            },
        )
    }

    /// Factors the diagonal block, padded with the identity to [`GROUP`] steps.
    #[inline(always)]
    fn take_block(&mut self, arithmetic: Arithmetic) -> ([Candidate<V>; GROUP], [Substitution<V>; 2]) {
        let [lower, upper] = &mut self.lines;
        let [height, width] = self.heights;
        let one = V::of_real(1.0);
        let mut block = [[V::default(); GROUP]; GROUP];
        for k in 0..GROUP {
            block[k][k] = if k < self.len { lower[k * height + k] } else { one };
            for i in (k + 1..GROUP).filter(|&i| i < self.len) {
                block[i][k] = lower[k * height + i];
                block[k][i] = if self.symmetry.is_lower_only() { block[i][k] } else { upper[k * width + i] };
            }
        }

        let mut candidates = [Candidate { pivot: one, largest: Default::default() }; GROUP];
        let mut inverses = [one; GROUP];
        let mut transposed = block;
        for k in 0..GROUP {
            let Candidate { pivot, largest: [below, right] } = &mut candidates[k];
            block[k][k] = self.symmetry.on_diagonal(block[k][k]);
            (*pivot, inverses[k]) = (block[k][k], block[k][k].inverse());
            // Only L is stored, so U must be its exact transpose, without rounding errors of its own.
            if self.symmetry.is_lower_only() {
                (k + 1..GROUP).for_each(|i| block[k][i] = self.symmetry.mirrored(block[i][k]));
            }
            for i in k + 1..GROUP {
                *below = block[i][k].size().larger(*below);
                *right = block[k][i].size().larger(*right);
                (block[i][k], transposed[i][k]) = (block[i][k] * inverses[k], block[k][i]);
                for j in k + 1..GROUP {
                    block[i][j] = arithmetic.less_product(block[i][j], block[i][k], block[k][j]);
                }
            }
            for i in (k..GROUP).filter(|&i| i < self.len) {
                (lower[k * height + i], upper[k * width + i]) = (block[i][k], block[k][i]);
            }
        }
        let lower = Substitution { multiples: transposed, scales: inverses };
        (candidates, [lower, Substitution { multiples: block, scales: [one; GROUP] }])
    }

    /// Solves for these places of a side's lines, and returns the largest entry of each line before it was scaled.
    #[inline(always)]
    fn substitute<X: Rows<V>>(
        &mut self,
        side: Side,
        places: std::ops::Range<usize>,
        Substitution { multiples, scales }: &Substitution<V>,
        arithmetic: Arithmetic,
    ) -> [V::Size; GROUP] {
        let [lower, upper] = &mut self.lines;
        let height = self.heights[side];
        let (lines, transposed) = if side == Lower { (lower, upper) } else { (upper, lower) };
        let mut largest = [X::Size::default(); GROUP];
        for place in places.step_by(X::LEN) {
            let mut row = [X::default(); GROUP];
            for k in 0..GROUP {
                if k == self.len {
                    break;
                }
                let at = k * height + place;
                let mut value = X::read(&lines[k * height + place..]);
                for t in 0..k {
                    value = value.less_multiple(row[t], multiples[k][t], arithmetic);
                }
                (row[k], largest[k]) = (value.multiple(scales[k]), value.size().larger(largest[k]));
                row[k].write(&mut lines[at..]);
                if self.symmetry.is_lower_only() {
                    value.write(&mut transposed[at..]);
                }
            }
        }
        [X::largest(largest[0]), X::largest(largest[1]), X::largest(largest[2]), X::largest(largest[3])]
    }
}
