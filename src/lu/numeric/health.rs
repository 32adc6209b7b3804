//! What is measured of each panel as it is finished, while its values are still at hand.
//!
//! The *probe* solves L z = b and Uᵀw = c for two fixed arbitrary vectors. Then cᵀA⁻¹b is the sum of
//! z(k) w(k) over the steps, and the sizes of those terms estimate ‖A⁻¹‖. Small pivots alone would
//! not do: a singular matrix can amplify its rounding errors until every pivot looks sound.

use super::factors::Factors;
use super::layout::{Shape, specialized};
use super::substitute::View;
use crate::lu::scalar::arbitrary;
use crate::lu::value::{Size, Value, largest};

/// Two figures of scaled factors, or of each lane of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Health<S> {
    /// The largest term of |L||U|.
    pub growth: S,
    /// The probe's estimate of ‖A⁻¹‖. It is NaN if any value of a panel is.
    pub inverse_norm: S,
}

/// The probe's two right-hand sides, end to end.
pub fn seeds(len: usize) -> Vec<f32> {
    (0..2 * len).map(|k| arbitrary(k) as f32).collect()
}

#[inline(always)]
pub(super) fn seed<V: Value>(probe: &mut [V], seeds: &[f32]) {
    probe.iter_mut().zip(seeds).for_each(|(value, &seed)| *value = V::of_real(seed.into()));
}

pub(super) struct Monitor<'a, V: Value> {
    pub health: Health<V::Size>,
    z: &'a mut [V],
    w: &'a mut [V],
}

impl<'a, V: Value> Monitor<'a, V> {
    #[inline(always)]
    pub fn new(probe: &'a mut [V], health: Health<V::Size>) -> Self {
        let (z, w) = probe.split_at_mut(probe.len() / 2);
        Self { health, w: &mut w[..z.len()], z }
    }

    #[inline(always)]
    pub fn note(&mut self, view: View<'_, V>) {
        let ((width, below, right), height) = (view.shape.sizes(), view.shape.height());

        // A panel without rows or without columns changes no later pivot.
        let spreads = below > 0 && right > 0;
        view.solve_lower(self.z, spreads);
        view.solve_upper_transposed(self.w, spreads);

        let one = V::Size::of_real(1.0);
        let (z, w) = (&self.z[view.step..][..width], &self.w[view.step..][..width]);
        let health = &mut self.health;
        for k in 0..width {
            let multiplier = largest(&view.lower[k * height..][k + 1..height]).larger(one);
            let mut entry = largest(&view.upper[k * right..][..right]);
            for j in k..width {
                entry = view.lower[j * height + k].size().larger(entry);
            }
            let inverse = view.inverses[k].size();
            health.growth = (multiplier * entry).larger(health.growth);
            // The added terms keep a small pivot from hiding behind a probe that happens to cancel.
            health.inverse_norm = health.inverse_norm + (z[k].size() + one) * (w[k].size() + inverse);
        }
    }
}

impl<V: Value<Size = f64>> Factors<V> {
    /// For factors that a search has left.
    pub fn health(&self) -> Health<f64> {
        let mut probe: Vec<V> = (0..2 * self.len()).map(|k| V::of_real(arbitrary(k))).collect();
        let mut monitor = Monitor::new(&mut probe, Health::default());
        for run in &self.layout.runs {
            let (shape, mut panels) = (run.first.shape, self.cursor(*run));
            specialized!(shape; (1, 1, 1) (1, 2, 2) (2, 2, 2) (2, 4, 4); 1 2 => while let Some(view) = panels.next(shape, true) {
                monitor.note(view);
            });
        }
        monitor.health
    }
}
