//! Permutes and scales vectors, between the caller's numbering and units and those of the factors.
//!
//! Every loop runs in the caller's order, as those arrays are the likelier to be out of the cache.

use std::array::from_fn;

use super::layout::Layout;
use crate::graph::side::{Lower, Upper};
use crate::lu::matrix::lanes::{Batched, LANES, Lanes};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::{only_vectorized, prefetch, vectorized};
use crate::lu::matrix::value::{MOST_EXPONENT, Size, Value, power_of_two};
use crate::lu::scale::scaling::Scaling;

/// The values that are scaled and checked together, by vector instructions.
const CHUNK: usize = 4;
/// Vectors of lanes may have left the cache, so they are prefetched so many elements ahead.
const AHEAD: usize = 16;

/// Scales by one multiplication and no branch, and records whether the slow path must redo it.
#[derive(Default)]
struct Scaler<T> {
    /// NaN once a result is not finite, and otherwise zero.
    faults: [T; CHUNK],
    /// The largest |exponent| so far.
    farthest: [u32; CHUNK],
}

impl<T: Number> Scaler<T> {
    #[inline(always)]
    fn scale(&mut self, mut values: [T; CHUNK], exponents: &[i32; CHUNK]) -> [T; CHUNK] {
        for k in 0..CHUNK {
            values[k] = values[k].times(power_of_two(exponents[k]));
            self.faults[k] += values[k].times(0.0);
            self.farthest[k] = self.farthest[k].max(exponents[k].unsigned_abs());
        }
        values
    }

    /// Whether every scale was a normal float, and every result finite.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        (0..CHUNK).all(|k| self.faults[k].is_zero() && self.farthest[k] <= MOST_EXPONENT as u32)
    }
}

/// The step and the exponent of each of the caller's rows, or of each column.
#[derive(Clone, Copy)]
pub struct ScaledPermutation<'a> {
    steps: &'a [u32],
    exponents: &'a [i32],
}

impl<'a> ScaledPermutation<'a> {
    /// That of the rows, and that of the columns.
    pub fn both(layout: &'a Layout, scaling: &'a Scaling) -> (Self, Self) {
        let rows = Self { steps: &layout.steps[Lower], exponents: &scaling.rows };
        (rows, Self { steps: &layout.steps[Upper], exponents: &scaling.cols })
    }

    #[inline]
    fn lines_from(self, first: usize) -> impl Iterator<Item = (usize, i32)> {
        self.steps[first..].iter().zip(&self.exponents[first..]).map(|(&step, &exponent)| (step as usize, exponent))
    }

    #[inline]
    fn chunks(self) -> impl Iterator<Item = (&'a [u32; CHUNK], &'a [i32; CHUNK])> {
        self.steps.as_chunks().0.iter().zip(self.exponents.as_chunks().0)
    }

    /// `by_step[steps[i]] = given[i] × 2^exponents[i]`. False if a given value is not finite.
    pub fn permute_in<T: Number>(self, given: &[T], by_step: &mut [T]) -> bool {
        let (chunks, rest) = given.as_chunks::<CHUNK>();
        let is_plain = vectorized::<T, _>(
            #[inline(always)]
            || {
                let mut scaler = Scaler::default();
                for ((steps, exponents), &values) in self.chunks().zip(chunks) {
                    let scaled = scaler.scale(values, exponents);
                    (0..CHUNK).for_each(|k| by_step[steps[k] as usize] = scaled[k]);
                }
                scaler.is_plain()
            },
        );

        let done = if is_plain { given.len() - rest.len() } else { 0 };
        self.lines_from(done)
            .zip(&given[done..])
            .for_each(|((step, exponent), value)| by_step[step] = value.shifted(exponent));
        given[done..].iter().all(T::is_finite)
    }

    /// `result[i] = by_step[steps[i]] × 2^exponents[i]`. False if a result is not finite.
    pub fn permute_out<T: Number>(self, by_step: &[T], result: &mut [T]) -> bool {
        let is_plain = vectorized::<T, _>(
            #[inline(always)]
            || {
                let mut scaler = Scaler::default();
                for ((steps, exponents), results) in self.chunks().zip(result.as_chunks_mut::<CHUNK>().0) {
                    let mut values = [T::zero(); CHUNK];
                    (0..CHUNK).for_each(|k| values[k] = by_step[steps[k] as usize]);
                    *results = scaler.scale(values, exponents);
                }
                scaler.is_plain()
            },
        );

        let done = if is_plain { result.len() / CHUNK * CHUNK } else { 0 };
        self.lines_from(done)
            .zip(&mut result[done..])
            .for_each(|((step, exponent), value)| *value = by_step[step].shifted(exponent));
        result[done..].iter().all(T::is_finite)
    }

    /// As [`permute_in`](Self::permute_in), for up to [`LANES`] columns end to end. Spare lanes repeat a column.
    pub fn permute_lanes_in<T: Number>(self, given: &[T], by_step: &mut [T::Batched]) {
        let n = self.steps.len();
        only_vectorized(
            #[inline(always)]
            move || {
                let column = |lane: usize| &given[lane * n % given.len()..][..n];
                let columns: [&[T]; LANES] = [column(0), column(1), column(2), column(3)];
                for (line, (step, exponent)) in (0..n).zip(self.lines_from(0)) {
                    self.steps.get(line + AHEAD).into_iter().for_each(|&step| prefetch(by_step, step as usize));
                    by_step[step] = T::Batched::gather(|lane| columns[lane][line]).shifted(exponent);
                }
            },
        );
    }

    /// As [`permute_out`](Self::permute_out), for as many columns as `results` holds. Returns the least size in
    /// `by_step` and the largest, which saves a pass.
    pub fn permute_lanes_out<T: Number>(self, by_step: &[T::Batched], results: &mut [T]) -> (Lanes<f64>, Lanes<f64>) {
        let mut results = results.chunks_mut(self.steps.len());
        let mut columns: [&mut [T]; LANES] = from_fn(|_| results.next().unwrap_or_default());
        only_vectorized(
            #[inline(always)]
            move || {
                let mut least = Lanes::of_real(f64::INFINITY);
                let mut most = Lanes::default();
                for (line, (step, exponent)) in self.lines_from(0).enumerate() {
                    least = by_step[step].size().smaller(least);
                    most = by_step[step].size().larger(most);
                    let lanes = by_step[step].shifted(exponent);
                    for (lane, column) in columns.iter_mut().enumerate() {
                        if let Some(value) = column.get_mut(line) {
                            *value = lanes.lane(lane);
                        }
                    }
                }
                (least, most)
            },
        )
    }
}
