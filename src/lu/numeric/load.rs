//! Puts a matrix's values, scaled, in their places among the factors'.

use super::factors::Factors;
use super::plan::Plan;
use crate::lu::value::{Size, Value, vectorized};

/// The entries that are scaled before any is stored, so that their loads and products are vector instructions.
const CHUNK: usize = 4;

/// A scaling, entry by entry.
#[derive(Clone, Debug, Default)]
pub struct Loading {
    /// Single precision holds these powers of two exactly, and takes half the cache.
    pub scales: Vec<f32>,
    /// The entries whose scale is beyond that range, each with its exponent.
    pub extremes: Vec<(usize, i32)>,
    /// The slots of the large entries that the scaling rests on. While they stay large, it holds.
    pub anchors: Vec<u32>,
}

impl Plan {
    /// `combine` makes a value of one entry from each of the `sources`. Returns the size of the least anchor.
    pub fn load<T: Copy + Default, V: Value, const N: usize>(
        &self,
        factors: &mut Factors<V>,
        sources: [&[T]; N],
        combine: impl Fn([T; N]) -> V,
        loading: &Loading,
    ) -> V::Size {
        let values = &mut factors.values[..];
        vectorized(
            #[inline(always)]
            move || {
                if values.len() > self.slots.len() {
                    values.fill(V::default());
                }

                let chunks = self.slots.as_chunks::<CHUNK>().0.iter().zip(loading.scales.as_chunks::<CHUNK>().0);
                for (chunk, (slots, scales)) in chunks.enumerate() {
                    let (entries, mut scaled) = (across::<T, N, CHUNK>(sources, CHUNK * chunk), [V::default(); CHUNK]);
                    (0..CHUNK).for_each(|k| scaled[k] = combine(entries[k]).times(scales[k].into()));
                    (0..CHUNK).for_each(|k| values[slots[k] as usize] = scaled[k]);
                }

                let entry = |at: usize| combine(across::<T, N, 1>(sources, at)[0]);
                for at in self.slots.len() / CHUNK * CHUNK..self.slots.len() {
                    values[self.slots[at] as usize] = entry(at).times(loading.scales[at].into());
                }
                for &(at, exponent) in &loading.extremes {
                    values[self.slots[at] as usize] = entry(at).shifted(exponent);
                }
                least(values, &loading.anchors)
            },
        )
    }
}

/// `LEN` entries from `first` on, each as all the sources have it.
#[inline(always)]
fn across<T: Copy + Default, const N: usize, const LEN: usize>(sources: [&[T]; N], first: usize) -> [[T; N]; LEN] {
    let mut entries = [[T::default(); N]; LEN];
    for (lane, source) in sources.into_iter().enumerate() {
        entries.iter_mut().zip(&source[first..first + LEN]).for_each(|(entry, &value)| entry[lane] = value);
    }
    entries
}

/// The least size in these slots, by two chains of comparisons, as each waits for the last.
#[inline(always)]
fn least<V: Value>(values: &[V], slots: &[u32]) -> V::Size {
    let (pairs, odd) = slots.as_chunks::<2>();
    let mut least = [odd.first().map_or(V::Size::of_real(f64::INFINITY), |&slot| values[slot as usize].size()); 2];
    for &[a, b] in pairs {
        least = [values[a as usize].size().smaller(least[0]), values[b as usize].size().smaller(least[1])];
    }
    least[0].smaller(least[1])
}
