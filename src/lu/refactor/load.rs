//! Scales a matrix's values, and scatters them to their [slots](super::slots) in the factors.

use super::plan::Plan;
use crate::lu::factors::values::Factors;
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::{prefetch, vectorized};
use crate::lu::matrix::stored::StoredMatrix;
use crate::lu::matrix::value::{Size, Value};
use crate::lu::scale::scaling::Scaling;

/// The entries that are scaled before any is stored, so that their loads and products are vector instructions.
const CHUNK: usize = 4;
/// Larger factors may have left the cache, so their slots and the matrix's values are prefetched.
const CACHED_BYTES: usize = 1 << 19;
/// The prefetch distances, in entries. Less does not hide the latency, and more is evicted before its use.
const SLOTS_AHEAD: usize = 32;
const ENTRIES_AHEAD: usize = 128;
/// Powers of two up to this one, and their inverses, are normal in single precision.
const MOST_SCALE: i32 = 126;

/// The scale rᵢ cⱼ of each entry of the matrix.
#[derive(Clone, Debug, Default)]
pub struct EntryScales {
    /// Single precision holds these powers of two exactly, and takes half the cache.
    scales: Vec<f32>,
    /// The entries whose scale is beyond that range or that fill no chunk, each with its exponent.
    rest: Vec<(usize, i32)>,
    /// The slots of the matching's large entries. The scaling is good for as long as they stay large.
    pub matched_slots: Vec<u32>,
}

impl EntryScales {
    /// Takes a new scaling. Of the entries matched in `row_of_col`, those whose scaled size is at least `least` are
    /// watched.
    pub fn set<T: Number>(
        &mut self,
        plan: &Plan,
        matrix: &StoredMatrix<T>,
        scaling: &Scaling,
        row_of_col: &[u32],
        least: f64,
    ) {
        let Self { scales, rest, matched_slots } = self;
        let pattern = &matrix.pattern;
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

        matched_slots.clear();
        matched_slots.reserve(row_of_col.len());
        for (col, &row) in row_of_col.iter().enumerate() {
            let is_large = |&at: &usize| scaling.apply(row as usize, col, matrix.values[at]).size() >= least;
            if let Some(at) = pattern.find(row as usize, col).filter(is_large) {
                let is_above = plan.is_hermitian && plan.layout.steps[0][row as usize] < plan.layout.steps[1][col];
                let at = if is_above { pattern.find(col, row as usize).expect("the pattern is symmetric") } else { at };
                matched_slots.push(plan.slots[at]);
            }
        }
    }
}

impl Plan {
    /// Whether the loaded values are symmetric but for rounding. Always false for a plan in which that would save
    /// little.
    pub fn is_symmetric<T: Number>(&self, factors: &Factors<T>) -> bool {
        let is_symmetric = |slots: &[u32; 2]| {
            let [value, transposed] = slots.map(|slot| factors.buffers[0][slot as usize]);
            (value - transposed).size() <= T::EPSILON * (1.0 + 4.0 * value.size())
        };
        self.transposed_slots.as_ref().is_some_and(|transposed_slots| transposed_slots.iter().all(is_symmetric))
    }

    /// Loads one matrix, or one for each lane: `combine` makes a value of one entry from each of the `sources`. Returns
    /// the sizes of the least matched entry and of the largest entry.
    pub fn load<T, V: Value, const N: usize>(
        &self,
        factors: &mut Factors<V>,
        sources: [&[T]; N],
        combine: impl Fn([&T; N]) -> V,
        entry_scales: &EntryScales,
    ) -> [V::Size; 2] {
        let values = &mut factors.buffers[0][..];
        vectorized::<V, _>(
            #[inline(always)]
            move || {
                // Where there is no fill, every slot is overwritten below.
                if self.layout.entries > self.slots.len() {
                    values.fill(V::default());
                }

                let mut most = [V::Size::default(); CHUNK];
                let chunks = self.slots.as_chunks::<CHUNK>().0.iter().zip(entry_scales.scales.as_chunks::<CHUNK>().0);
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
                for &(at, exponent) in &entry_scales.rest {
                    let value = combine(across::<T, N, 1>(sources, at)[0]).shifted(exponent);
                    values[self.slots[at] as usize] = value;
                    most = value.size().larger(most);
                }
                [least(values, &entry_scales.matched_slots), most]
            },
        )
    }
}

/// Transposes `LEN` entries of each source, from `first` on, to `[entry][source]`.
#[inline(always)]
fn across<T, const N: usize, const LEN: usize>(sources: [&[T]; N], first: usize) -> [[&T; N]; LEN] {
    let mut entries = [[&sources[0][0]; N]; LEN];
    for (lane, source) in sources.into_iter().enumerate() {
        entries.iter_mut().zip(&source[first..first + LEN]).for_each(|(entry, value)| entry[lane] = value);
    }
    entries
}

/// The least size in these slots. Two independent minima hide the latency of a comparison.
#[inline(always)]
fn least<V: Value>(values: &[V], slots: &[u32]) -> V::Size {
    let (pairs, odd) = slots.as_chunks::<2>();
    let mut least = [odd.first().map_or(V::Size::of_real(f64::INFINITY), |&slot| values[slot as usize].size()); 2];
    for &[a, b] in pairs {
        least = [values[a as usize].size().smaller(least[0]), values[b as usize].size().smaller(least[1])];
    }
    least[0].smaller(least[1])
}
