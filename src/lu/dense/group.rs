//! Takes up to four steps of an open panel on its diagonal, in one pass over their lines.

use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::lu::factors::stability::Candidate;
use crate::lu::matrix::rows::Rows;
use crate::lu::matrix::simd::{Arithmetic, with_arithmetic};
use crate::lu::matrix::value::{Size, Value};

pub const GROUP: usize = 4;

/// Lines that have had the updates of all earlier steps.
pub struct Group<'a, V> {
    /// On each side, from the first pivot on.
    pub lines: [&'a mut [V]; 2],
    pub heights: [usize; 2],
    /// The panel's steps before these.
    pub step: usize,
    pub len: usize,
    pub is_symmetric: bool,
}

/// What turns one side's lines into those of the factors: each less multiples of the earlier ones, and then scaled.
struct Substitution<V> {
    multiples: [[V; GROUP]; GROUP],
    scales: [V; GROUP],
}

impl<V: Value> Group<'_, V> {
    /// Each step as a candidate, and its pivot's inverse. After one that is not acceptable, the lines mean nothing.
    #[inline(never)]
    pub fn take<X: Rows<V>>(mut self) -> ([Candidate<V>; GROUP], [V; GROUP]) {
        with_arithmetic::<V, _>(
            #[inline(always)]
            move |arithmetic| {
                let (mut candidates, substitutions) = self.take_block(arithmetic);
                for &side in &SIDES[..if self.is_symmetric { 1 } else { 2 }] {
                    let (substitution, end) = (&substitutions[side], self.heights[side] - self.step);
                    let odd = self.len + (end - self.len) % X::LEN;
                    let first = self.substitute::<V>(side, self.len..odd, substitution, arithmetic);
                    let rest = self.substitute::<X>(side, odd..end, substitution, arithmetic);

                    for (k, Candidate { largest, .. }) in candidates.iter_mut().enumerate() {
                        largest[side] = first[k].larger(rest[k]).larger(largest[side]);
                        largest[Upper] = if self.is_symmetric { largest[Lower] } else { largest[Upper] };
                    }
                }
                (candidates, substitutions[Lower].scales)
            },
        )
    }

    /// Factors the block in which the lines meet. Spare steps are those of an identity.
    #[inline(always)]
    fn take_block(&mut self, arithmetic: Arithmetic) -> ([Candidate<V>; GROUP], [Substitution<V>; 2]) {
        let ([lower, upper], [height, width], one) = (&mut self.lines, self.heights, V::of_real(1.0));
        let mut block = [[V::default(); GROUP]; GROUP];
        for k in 0..GROUP {
            block[k][k] = if k < self.len { lower[k * height + k] } else { one };
            for i in (k + 1..GROUP).filter(|&i| i < self.len) {
                block[i][k] = lower[k * height + i];
                block[k][i] = if self.is_symmetric { block[i][k] } else { upper[k * width + i] };
            }
        }

        let mut candidates = [Candidate { pivot: one, largest: Default::default() }; GROUP];
        let (mut inverses, mut transposed) = ([one; GROUP], block);
        for k in 0..GROUP {
            let Candidate { pivot, largest: [below, right] } = &mut candidates[k];
            (*pivot, inverses[k]) = (block[k][k], block[k][k].inverse());
            // Only the columns are kept, so the rounding errors of the rows must not count.
            if self.is_symmetric {
                (k + 1..GROUP).for_each(|i| block[k][i] = block[i][k]);
            }
            for i in k + 1..GROUP {
                (*below, *right) = (block[i][k].size().larger(*below), block[k][i].size().larger(*right));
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

    /// Takes these places of a side's lines, and returns the largest entry of each before it was scaled.
    #[inline(always)]
    fn substitute<X: Rows<V>>(
        &mut self,
        side: Side,
        places: std::ops::Range<usize>,
        Substitution { multiples, scales }: &Substitution<V>,
        arithmetic: Arithmetic,
    ) -> [V::Size; GROUP] {
        let ([lower, upper], height) = (&mut self.lines, self.heights[side]);
        let (lines, images) = if side == Lower { (lower, upper) } else { (upper, lower) };
        let mut largest = [X::Size::default(); GROUP];
        for place in places.step_by(X::LEN) {
            let mut row = [X::default(); GROUP];
            for k in 0..GROUP {
                if k == self.len {
                    break;
                }
                let (at, mut value) = (k * height + place, X::read(&lines[k * height + place..]));
                for t in 0..k {
                    value = value.less_multiple(row[t], multiples[k][t], arithmetic);
                }
                (row[k], largest[k]) = (value.multiple(scales[k]), value.size().larger(largest[k]));
                row[k].write(&mut lines[at..]);
                if self.is_symmetric {
                    value.write(&mut images[at..]);
                }
            }
        }
        [X::largest(largest[0]), X::largest(largest[1]), X::largest(largest[2]), X::largest(largest[3])]
    }
}
