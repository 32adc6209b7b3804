//! What is measured of the factors: their element growth, and a cheap statistical estimate of ‖A⁻¹‖.
//!
//! That estimate is called the *probe*. It solves L z = b and Uᵀw = c for two fixed pseudo-random vectors. Then cᵀA⁻¹b
//! is the sum of z(k) w(k) over the steps, and the sizes of those terms estimate ‖A⁻¹‖. Small pivots alone would not
//! do: a singular matrix can amplify its rounding errors until every pivot looks sound.

use super::values::{Factors, Part};
use crate::graph::side::{Both, Lower, Upper};
use crate::lu::matrix::lanes::{Batched, Lanes};
use crate::lu::matrix::number::{Number, arbitrary_pair};
use crate::lu::matrix::simd::largest;
use crate::lu::matrix::value::{Size, Value};
use crate::threads;

/// A shorter line is scanned inline, as a call to the vectorized loop would cost more.
const SHORT_LINE: usize = 16;

/// Two figures of scaled factors, or of each lane of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stability<S> {
    /// The largest term of |L||U|.
    pub growth: S,
    /// The probe's estimate of ‖A⁻¹‖. It is NaN if any value that a later pivot depends on is.
    pub inverse_norm: S,
}

impl Stability<Lanes<f64>> {
    pub fn lane(&self, lane: usize) -> Stability<f64> {
        Stability { growth: self.growth.lane(lane), inverse_norm: self.inverse_norm.lane(lane) }
    }
}

/// The right-hand sides b and c at a step, for the first probe or for a second.
#[inline]
pub fn probe_rhs(step: usize, is_second: bool) -> [f32; 2] {
    arbitrary_pair(2 * step + usize::from(is_second))
}

/// A step's term of the estimate, (|z| + 1) (|w| + 1 / |pivot|). The additions let a small pivot show even where z or w
/// happens to cancel.
#[inline(always)]
pub fn probe_term<V: Value>(z: V, w: V, inverse: V) -> V::Size {
    (z.size() + V::Size::of_real(1.0)) * (w.size() + inverse.size())
}

/// A possible pivot, with the largest other entries of its column and of its row, before any division by it.
#[derive(Clone, Copy)]
pub struct Candidate<V: Value> {
    pub pivot: V,
    pub largest: [V::Size; 2],
}

impl<V: Value> Candidate<V> {
    #[inline]
    pub fn growth(self) -> V::Size {
        step_growth(self.pivot, self.largest[Lower] * self.pivot.size().inverse(), self.largest[Upper])
    }
}

/// A step's largest term of |L||U|, from its largest multiplier and the largest entry of its row of U.
#[inline(always)]
pub fn step_growth<V: Value>(pivot: V, multiplier: V::Size, entry: V::Size) -> V::Size {
    multiplier.larger(V::Size::of_real(1.0)) * entry.larger(pivot.size())
}

#[inline(always)]
pub fn largest_in<V: Value>(line: &[V]) -> V::Size {
    if line.len() >= SHORT_LINE {
        return largest(line);
    }
    let mut most = V::Size::default();
    for value in line {
        most = value.size().larger(most);
    }
    most
}

impl<V: Value> Factors<V> {
    /// Estimates ‖A⁻¹‖, from the first pair of right-hand sides or from an independent second one. `workspace` is
    /// resized to two vectors.
    pub fn probe(&self, workspace: &mut Vec<V>, is_second: bool) -> V::Size {
        workspace.resize(2 * self.len(), V::default());
        let (z, w) = workspace.split_at_mut(self.len());
        for (step, (z, w)) in z.iter_mut().zip(&mut *w).enumerate() {
            [*z, *w] = probe_rhs(step, is_second).map_both(|rhs| V::of_real(rhs.into()));
        }

        let sections = || self.layout.sections.iter();
        let mut lower = || sections().for_each(|section| self.triangle(section, Lower).forward(true, z, self.len()));
        let mut upper = || sections().for_each(|section| self.upper_transposed(section, true, w));
        if !self.layout.forks.is_empty() && threads::count_for(0) > 1 {
            threads::join(lower, upper);
        } else {
            lower();
            upper();
        }
        let terms = z.iter().zip(&*w).zip(&self.inverses);
        terms.fold(V::Size::default(), |sum, ((&z, &w), &inverse)| sum + probe_term(z, w, inverse))
    }
}

impl<T: Number> Factors<T> {
    /// The most that a step would add to an entry if the caller's rows and columns were scaled further,
    /// by these exponents.
    pub fn growth_under(&self, row_exponents: &[i32], col_exponents: &[i32]) -> f64 {
        let (mut multipliers, mut entries) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        let [rows, cols] = &self.layout.orders;
        self.for_each(&mut |part, row, col, value| {
            let (row, col) = (row as usize, col as usize);
            match part {
                Part::Lower => {
                    multipliers[col] = value.size().shifted(row_exponents[rows[row] as usize]).larger(multipliers[col])
                }
                Part::Upper if row < col => {
                    entries[row] = value.size().shifted(col_exponents[cols[col] as usize]).larger(entries[row])
                }
                _ => {}
            }
        });
        multipliers.into_iter().zip(entries).fold(0.0, |most, (multiplier, entry)| (multiplier * entry).larger(most))
    }
}
