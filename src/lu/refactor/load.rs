//! Puts a matrix's values, scaled, in their places among the factors'.

use super::plan::Plan;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::{prefetch, vectorized};
use crate::lu::matrix::stored::Stored;
use crate::lu::matrix::value::{Size, Value};
use crate::lu::scale::scaling::Scaling;

/// The entries that are scaled before any is stored, so that their loads and products are vector instructions.
const CHUNK: usize = 4;
/// Larger factors may have left the cache. Their slots are then asked for so many entries ahead, and so are the values.
/// Less does not hide the wait, and more is lost again.
const CACHED_BYTES: usize = 1 << 19;
const SLOTS_AHEAD: usize = 32;
const ENTRIES_AHEAD: usize = 128;
/// The powers of two that are normal in single precision.
const MOST_SCALE: i32 = 126;

/// A scaling, entry by entry.
#[derive(Clone, Debug, Default)]
pub struct Loading {
    /// Single precision holds these powers of two exactly, and takes half the cache.
    scales: Vec<f32>,
    /// The entries whose scale is beyond that range or that fill no chunk, each with its exponent.
    rest: Vec<(usize, i32)>,
    /// The slots of the large entries that the scaling rests on. While they stay large, it holds.
    pub anchors: Vec<u32>,
}

impl Loading {
    /// The anchors are those of the entries in `row_of_col` that have at least this size.
    pub fn set<T: Number>(
        &mut self,
        plan: &Plan,
        matrix: &Stored<T>,
        scaling: &Scaling,
        (row_of_col, least): (&[u32], f64),
    ) {
        let (Self { scales, rest, anchors }, pattern) = (self, &matrix.pattern);
        scales.resize(matrix.values.len(), 0.0);
        rest.clear();

        let (own, crossing) = pattern.orient(&scaling.rows[..], &scaling.cols[..]);
        let chunked = scales.len() / CHUNK * CHUNK;
        for (at, ((line, member), scale)) in pattern.entries().zip(scales).enumerate() {
            let exponent = own[line] + crossing[member];
            *scale = f32::from_bits(((exponent + 127) as u32) << 23);
            if !(-MOST_SCALE..=MOST_SCALE).contains(&exponent) || at >= chunked {
                *scale = 0.0;
                rest.push((at, exponent));
            }
        }

        anchors.clear();
        anchors.reserve(row_of_col.len());
        for (col, &row) in row_of_col.iter().enumerate() {
            let is_large = |&at: &usize| scaling.apply(row as usize, col, matrix.values[at]).size() >= least;
            if let Some(at) = pattern.find(row as usize, col).filter(is_large) {
                anchors.push(plan.slots[at]);
            }
        }
    }
}

impl Plan {
    /// Whether the loaded values are symmetric but for rounding, and that saves work.
    pub fn is_symmetric<T: Number>(&self, factors: &Factors<T>) -> bool {
        let is_symmetric = |slots: &[u32; 2]| {
            let [value, image] = slots.map(|slot| factors.buffers[0][slot as usize]);
            (value - image).size() <= T::EPSILON * (1.0 + 4.0 * value.size())
        };
        self.mirrors.as_ref().is_some_and(|mirrors| mirrors.iter().all(is_symmetric))
    }

    /// `combine` makes a value of one entry from each of the `sources`. Returns the sizes of the least anchor
    /// and of the largest entry.
    pub fn load<T, V: Value, const N: usize>(
        &self,
        factors: &mut Factors<V>,
        sources: [&[T]; N],
        combine: impl Fn([&T; N]) -> V,
        loading: &Loading,
    ) -> [V::Size; 2] {
        let values = &mut factors.buffers[0][..];
        vectorized::<V, _>(
            #[inline(always)]
            move || {
                // Where there is no fill, every slot is overwritten below.
                if values.len() > self.slots.len() {
                    values.fill(V::default());
                }

                let mut most = [V::Size::default(); CHUNK];
                let chunks = self.slots.as_chunks::<CHUNK>().0.iter().zip(loading.scales.as_chunks::<CHUNK>().0);
                let ahead =
                    if size_of_val(values) > CACHED_BYTES { &self.slots[..] } else { &[] }.as_chunks::<CHUNK>().0;
                for (chunk, (slots, scales)) in chunks.enumerate() {
                    if let Some(slots) = ahead.get(chunk + SLOTS_AHEAD / CHUNK) {
                        slots.iter().for_each(|&slot| prefetch(values, slot as usize));
                        sources.iter().for_each(|source| prefetch(source, CHUNK * chunk + ENTRIES_AHEAD));
                    }

                    let (entries, mut scaled) = (across::<T, N, CHUNK>(sources, CHUNK * chunk), [V::default(); CHUNK]);
                    (0..CHUNK).for_each(|k| scaled[k] = combine(entries[k]).times(scales[k].into()));
                    (0..CHUNK).for_each(|k| most[k] = scaled[k].size().larger(most[k]));
                    (0..CHUNK).for_each(|k| values[slots[k] as usize] = scaled[k]);
                }

                let mut most = most.into_iter().fold(V::Size::default(), Size::larger);
                for &(at, exponent) in &loading.rest {
                    let value = combine(across::<T, N, 1>(sources, at)[0]).shifted(exponent);
                    (values[self.slots[at] as usize], most) = (value, value.size().larger(most));
                }
                [least(values, &loading.anchors), most]
            },
        )
    }
}

/// `LEN` entries from `first` on, each as all the sources have it.
#[inline(always)]
fn across<T, const N: usize, const LEN: usize>(sources: [&[T]; N], first: usize) -> [[&T; N]; LEN] {
    let mut entries = [[&sources[0][0]; N]; LEN];
    for (lane, source) in sources.into_iter().enumerate() {
        entries.iter_mut().zip(&source[first..first + LEN]).for_each(|(entry, value)| entry[lane] = value);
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
