//! What is measured of the factors, a stretch at a time, while its values are still in the cache.
//!
//! The *probe* solves L z = b and Uᵀw = c for two fixed arbitrary vectors. Then cᵀA⁻¹b is the sum of
//! z(k) w(k) over the steps, and the sizes of those terms estimate ‖A⁻¹‖. Small pivots alone would
//! not do: a singular matrix can amplify its rounding errors until every pivot looks sound.

use super::factors::Factors;
use super::layout::{Run, Shape, spans, specialized, stretches};
use super::substitute::View;
use crate::lu::scalar::arbitrary;
use crate::lu::value::{Lanes, Size, Value, Wide, largest, vectorized};

/// Growth up to this is only bounded, by one vector pass. More would measure fewer stretches step by
/// step, and overstate the risk that the matrix is singular.
const SLIGHT_GROWTH: f64 = 128.0;

/// Two figures of scaled factors, or of each lane of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Health<S> {
    /// The largest term of |L||U|, or a bound on it of up to [`SLIGHT_GROWTH`].
    pub growth: S,
    /// The probe's estimate of ‖A⁻¹‖. It is NaN if any value that a later pivot depends on is.
    pub inverse_norm: S,
}

impl Health<Lanes<f64>> {
    pub fn lane(&self, lane: usize) -> Health<f64> {
        Health { growth: self.growth.lane(lane), inverse_norm: self.inverse_norm.lane(lane) }
    }
}

/// The probe's two right-hand sides, end to end. Reversed, they serve a second probe.
pub(super) fn seeds(len: usize) -> impl DoubleEndedIterator<Item = f32> {
    (0..2 * len).map(|k| arbitrary(k) as f32)
}

pub(super) struct Probe<'a, V: Value> {
    z: &'a mut [V],
    w: &'a mut [V],
    pub inverse_norm: V::Size,
}

impl<'a, V: Value> Probe<'a, V> {
    /// `room` is for two vectors.
    pub fn new(room: &'a mut [V], seeds: impl Iterator<Item = f32>) -> Self {
        vectorized(
            #[inline(always)]
            || room.iter_mut().zip(seeds).for_each(|(value, seed)| *value = V::of_real(seed.into())),
        );
        let (z, w) = room.split_at_mut(room.len() / 2);
        Self { z, w, inverse_norm: V::Size::default() }
    }

    /// Goes on through the next runs, which are factored.
    pub fn advance(&mut self, factors: &Factors<V>, runs: &[Run]) {
        let [steps, ..] = spans(runs);
        vectorized(
            #[inline(always)]
            || {
                solve(factors, runs, self.z, self.w);
                let terms = sum_terms(&self.z[steps.clone()], &self.w[steps.clone()], &factors.inverses[steps]);
                self.inverse_norm = self.inverse_norm + terms;
            },
        );
    }
}

#[inline(always)]
fn solve<V: Value>(factors: &Factors<V>, runs: &[Run], z: &mut [V], w: &mut [V]) {
    let (w, mut panels) = (&mut w[..z.len()], factors.cursor(runs));
    for &run in runs {
        if run.is_inert() {
            let (step, inverses) = panels.skip(run, true);
            w[step..].iter_mut().zip(inverses).for_each(|(w, &inverse)| *w = *w * inverse);
            continue;
        }

        // A panel without rows or without columns changes no later pivot.
        let shape = run.first.shape;
        specialized!(shape => for _ in 0..run.count {
            let view = panels.next(shape, true);
            view.solve_lower(z, shape.updates() > 0);
            view.solve_upper_transposed(w, shape.updates() > 0);
        });
    }
}

/// The added terms keep a small pivot from hiding behind a probe that happens to cancel.
#[inline(always)]
fn sum_terms<V: Value>(z: &[V], w: &[V], inverses: &[V]) -> V::Size {
    /// Independent sums: each addition waits for the one before it.
    const CHAINS: usize = 4;
    let term = |z: V, w: V, inverse: V| (z.size() + V::Size::of_real(1.0)) * (w.size() + inverse.size());
    let [(z, z_rest), (w, w_rest), (inverses, inverses_rest)] = [z, w, inverses].map(<[V]>::as_chunks::<CHAINS>);

    let mut sums = [V::Size::default(); CHAINS];
    for ((z, w), inverses) in z.iter().zip(w).zip(inverses) {
        for k in 0..CHAINS {
            sums[k] = sums[k] + term(z[k], w[k], inverses[k]);
        }
    }
    let rest = z_rest.iter().zip(w_rest).zip(inverses_rest).map(|((&z, &w), &inverse)| term(z, w, inverse));
    sums.into_iter().chain(rest).fold(V::Size::default(), |sum, term| sum + term)
}

/// The largest product of a step's largest multiplier and the largest entry of its row, or a slight bound.
pub(super) fn growth<V: Value>(factors: &Factors<V>, runs: &[Run]) -> V::Size {
    let [_, values, _] = spans(runs);
    vectorized(
        #[inline(always)]
        || {
            let largest = largest(&factors.values[values]).larger(V::Size::of_real(1.0));
            let bound = largest * largest;
            if !bound.exceeds(SLIGHT_GROWTH) {
                return bound;
            }

            // No lane's figure may depend on whether another lane asked for this closer look.
            let (mut most, mut panels) = (bound.smaller(V::Size::of_real(SLIGHT_GROWTH)), factors.cursor(runs));
            for run in runs {
                let shape = run.first.shape;
                specialized!(shape; (1, 1, 1) (2, 2, 2); 1 => for _ in 0..run.count {
                    most = panel_growth(panels.next(shape, true)).larger(most);
                });
            }
            most
        },
    )
}

#[inline(always)]
fn panel_growth<V: Value>(View { shape, lower, upper, .. }: View<'_, V>) -> V::Size {
    let ((width, _, right), height, mut most) = (shape.sizes(), shape.height(), V::Size::default());
    for k in 0..width {
        let multiplier = largest(&lower[k * height..][k + 1..height]).larger(V::Size::of_real(1.0));
        let mut entry = largest(&upper[k * right..][..right]);
        for j in k..width {
            entry = lower[j * height + k].size().larger(entry);
        }
        most = (multiplier * entry).larger(most);
    }
    most
}

impl<V: Value> Factors<V> {
    /// For factors that a search has left.
    pub fn health(&self) -> Health<V::Size> {
        let growths = stretches(&self.layout.runs).map(|runs| growth(self, runs));
        let inverse_norm = self.probe(&mut vec![V::default(); 2 * self.len()], seeds(self.len()));
        Health { growth: growths.fold(V::Size::default(), |most, growth| growth.larger(most)), inverse_norm }
    }

    /// A second estimate of ‖A⁻¹‖ for the same.
    pub fn probe_again(&self) -> V::Size {
        self.probe(&mut vec![V::default(); 2 * self.len()], seeds(self.len()).rev())
    }

    pub(super) fn probe(&self, room: &mut [V], seeds: impl Iterator<Item = f32>) -> V::Size {
        let mut probe = Probe::new(room, seeds);
        probe.advance(self, &self.layout.runs);
        probe.inverse_norm
    }
}
