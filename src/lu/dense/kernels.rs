//! Small kernels on dense columns. Each is compiled once, behind a call that picks the instruction set.

use std::ops::Range;

use crate::lu::factors::panel::trapezoid;
use crate::lu::matrix::simd::vectorized;
use crate::lu::matrix::value::Value;

/// A block of a column-major matrix, or of a panel's packed trapezoid.
#[derive(Clone, Copy)]
pub struct DenseView<'a, V> {
    values: &'a [V],
    stride: usize,
    /// Whether each column is stored one shorter than the last, as in a trapezoid.
    is_tapered: bool,
    pub rows: usize,
}

impl<'a, V> DenseView<'a, V> {
    #[inline]
    pub fn new(values: &'a [V], stride: usize, rows: Range<usize>) -> Self {
        Self { values: &values[rows.start..], stride, is_tapered: false, rows: rows.len() }
    }

    /// The `places` of a panel's lines, all of which must reach them. `height` counts the first line's pivot.
    #[inline]
    pub fn of_lines(lines: &'a [V], height: usize, places: Range<usize>) -> Self {
        Self { values: &lines[places.start - 1..], stride: height - 1, is_tapered: true, rows: places.len() }
    }

    #[inline]
    fn start(&self, k: usize) -> usize {
        if self.is_tapered { trapezoid(k, self.stride) } else { k * self.stride }
    }

    #[inline]
    pub fn column(&self, k: usize) -> &'a [V] {
        &self.values[self.start(k)..][..self.rows]
    }

    #[inline]
    pub fn with_rows(self, rows: Range<usize>) -> Self {
        Self { values: &self.values[rows.start..], rows: rows.len(), ..self }
    }

    /// Its columns in turn. The iterator has no end, so the caller must limit it.
    #[inline(always)]
    pub fn columns(self) -> impl Iterator<Item = &'a [V]> {
        let mut start = 0;
        let mut stride = self.stride;
        std::iter::repeat_with(
            #[inline(always)]
            move || {
                let column = &self.values[start..][..self.rows];
                stride = stride.wrapping_sub(usize::from(self.is_tapered));
                start = start.wrapping_add(stride);
                column
            },
        )
    }
}

/// The update left × rightᵀ, both of `depth` columns.
#[derive(Clone, Copy)]
pub struct Product<'a, V> {
    pub left: DenseView<'a, V>,
    pub right: DenseView<'a, V>,
    pub depth: usize,
}

/// Where the entries of a product go.
#[derive(Clone, Copy)]
pub enum Places<'a> {
    /// Entry (i, j) goes to `j × stride + i`.
    Together { stride: usize },
    /// Entry (i, j) goes to `lines[j] × stride + places[i]`. The places ascend.
    InLines { places: &'a [u32], lines: &'a [u32], stride: usize },
    /// Entry (i, j) goes to `places[j × stride + i]`.
    Listed { places: &'a [u32], stride: usize },
}

impl Places<'_> {
    /// For each row `i` of column `j`, replaces the target's value `v` by `change(i, v)`.
    #[inline(always)]
    pub fn change_column<V: Value>(self, target: &mut [V], j: usize, rows: usize, change: impl Fn(usize, V) -> V) {
        let (target, places) = match self {
            Self::Together { stride } => {
                for (i, value) in (0..rows).zip(&mut target[j * stride..][..rows]) {
                    *value = change(i, *value);
                }
                return;
            }
            Self::InLines { places, lines, stride } => (&mut target[lines[j] as usize * stride..], &places[..rows]),
            Self::Listed { places, stride } => (target, &places[j * stride..][..rows]),
        };
        for i in 0..rows {
            let value = &mut target[places[i] as usize];
            *value = change(i, *value);
        }
    }

    /// Adds some columns of a product, which are given a stride apart.
    #[inline(always)]
    pub fn add<V: Value>(self, target: &mut [V], cols: Range<usize>, (sums, stride): (&[V], usize), rows: usize) {
        for (start, j) in (0..).step_by(stride).zip(cols) {
            let sums = &sums[start..][..rows];
            self.change_column(
                target,
                j,
                rows,
                #[inline(always)]
                |i, value| value + sums[i],
            );
        }
    }
}

/// target −= Σ column(k) × factors[k].
#[inline(never)]
pub fn subtract_columns<V: Value>(target: &mut [V], block: DenseView<'_, V>, factors: &[V]) {
    vectorized::<V, _>(
        #[inline(always)]
        move || {
            // Four columns at a time read and write the target once.
            let target = &mut target[..block.rows];
            let (fours, rest) = factors.as_chunks::<4>();
            for (k, &[p, q, r, s]) in (0..).step_by(4).zip(fours) {
                let a = block.column(k);
                let b = block.column(k + 1);
                let c = block.column(k + 2);
                let d = block.column(k + 3);
                for i in 0..target.len() {
                    target[i] = target[i] - a[i] * p - b[i] * q - c[i] * r - d[i] * s;
                }
            }
            for (k, &factor) in (4 * fours.len()..).zip(rest) {
                let column = block.column(k);
                for i in 0..target.len() {
                    target[i] = target[i] - column[i] * factor;
                }
            }
        },
    );
}

/// values ×= factor.
#[inline(never)]
pub fn scale<V: Value>(values: &mut [V], factor: V) {
    vectorized::<V, _>(
        #[inline(always)]
        move || {
            for value in values {
                *value = *value * factor;
            }
        },
    );
}

/// target[place − first] += value, for ascending places.
#[inline(never)]
pub fn add_at<V: Value>(target: &mut [V], first: u32, places: &[u32], values: &[V]) {
    change_at(target, first, (places, values), |old, value| old + value);
}

/// target[place] −= value × factor, for ascending places.
#[inline(never)]
pub fn subtract_at<V: Value>(target: &mut [V], places: &[u32], values: &[V], factor: V) {
    change_at(target, 0, (places, values), |old, value| old - value * factor);
}

#[inline(always)]
fn change_at<V: Value>(target: &mut [V], first: u32, (places, values): (&[u32], &[V]), change: impl Fn(V, V) -> V) {
    /// So many consecutive places are changed by vector instructions.
    const CHUNK: usize = 8;
    vectorized::<V, _>(
        #[inline(always)]
        move || {
            let (chunks, rest) = places.as_chunks::<CHUNK>();
            let (value_chunks, rest_values) = values[..places.len()].as_chunks::<CHUNK>();
            for (places, &values) in chunks.iter().zip(value_chunks) {
                if places[CHUNK - 1] - places[0] == CHUNK as u32 - 1 {
                    let target = &mut target[(places[0] - first) as usize..][..CHUNK];
                    for k in 0..CHUNK {
                        target[k] = change(target[k], values[k]);
                    }
                } else {
                    for k in 0..CHUNK {
                        let old = &mut target[(places[k] - first) as usize];
                        *old = change(*old, values[k]);
                    }
                }
            }
            for (&place, &value) in rest.iter().zip(rest_values) {
                let old = &mut target[(place - first) as usize];
                *old = change(*old, value);
            }
        },
    );
}
