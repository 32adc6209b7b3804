//! Vectors on their way between the caller's numbering and units, and the factors'.
//!
//! Every loop runs in the caller's order: those arrays may be out of the cache, and the work vector is not.

use std::array::from_fn;

use crate::lu::base::lanes::{LANES, Wide};
use crate::lu::base::number::Number;
use crate::lu::base::scaling::Scaling;
use crate::lu::base::side::{Lower, Upper};
use crate::lu::base::simd::only_vectorized;
use crate::lu::base::value::Value;
use crate::lu::numeric::layout::Layout;

/// The step and the exponent of each of the caller's rows, or of each column.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    steps: &'a [u32],
    exponents: &'a [i32],
}

impl<'a> Passage<'a> {
    /// For (rows, columns).
    pub fn both(layout: &'a Layout, scaling: &'a Scaling) -> (Self, Self) {
        let rows = Self { steps: &layout.steps[Lower], exponents: &scaling.rows };
        (rows, Self { steps: &layout.steps[Upper], exponents: &scaling.cols })
    }

    #[inline]
    fn lines(self) -> impl Iterator<Item = (usize, i32)> {
        self.steps.iter().zip(self.exponents).map(|(&step, &exponent)| (step as usize, exponent))
    }

    pub fn enter<T: Number>(self, given: &[T], by_step: &mut [T]) {
        self.lines().zip(given).for_each(|((step, exponent), value)| by_step[step] = value.shifted(exponent));
    }

    pub fn leave<T: Number>(self, by_step: &[T], result: &mut [T]) {
        self.lines().zip(result).for_each(|((step, exponent), value)| *value = by_step[step].shifted(exponent));
    }

    /// Up to [`LANES`] columns, given end to end. Spare lanes repeat a column.
    pub fn enter_lanes<T: Number>(self, given: &[T], by_step: &mut [T::Wide]) {
        let n = self.steps.len();
        only_vectorized(
            #[inline(always)]
            move || {
                let column = |lane: usize| &given[lane * n % given.len()..][..n];
                let columns: [&[T]; LANES] = [column(0), column(1), column(2), column(3)];
                for (line, (step, exponent)) in (0..n).zip(self.lines()) {
                    by_step[step] = T::Wide::gather(|lane| columns[lane][line]).shifted(exponent);
                }
            },
        );
    }

    /// As many columns as there is room for.
    pub fn leave_lanes<T: Number>(self, by_step: &[T::Wide], results: &mut [T]) {
        let mut results = results.chunks_mut(self.steps.len());
        let mut columns: [&mut [T]; LANES] = from_fn(|_| results.next().unwrap_or_default());
        only_vectorized(
            #[inline(always)]
            move || {
                for (line, (step, exponent)) in self.lines().enumerate() {
                    let lanes = by_step[step].shifted(exponent);
                    for (lane, column) in columns.iter_mut().enumerate() {
                        if let Some(value) = column.get_mut(line) {
                            *value = lanes.lane(lane);
                        }
                    }
                }
            },
        );
    }
}
