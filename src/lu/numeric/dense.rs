//! Small kernels on dense columns. Each is compiled once, behind a call that picks the instruction set.

use std::ops::Range;

use super::panel::trapezoid;
use crate::lu::base::simd::vectorized;
use crate::lu::base::value::Value;

/// Some rows of columns that stand end to end: all of one length, or each shorter by one than the last.
#[derive(Clone, Copy)]
pub struct Block<'a, V> {
    values: &'a [V],
    stride: usize,
    is_tapered: bool,
    pub rows: usize,
}

impl<'a, V> Block<'a, V> {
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

    #[inline]
    pub fn without_columns(self, count: usize) -> Self {
        let (start, tapered) = (self.start(count), if self.is_tapered { count } else { 0 });
        Self { values: &self.values[start..], stride: self.stride - tapered, ..self }
    }

    /// Copies a row, as far as there is room.
    #[inline]
    pub fn read_row(&self, row: usize, values: &mut [V])
    where
        V: Copy,
    {
        let (mut at, mut stride) = (row, self.stride);
        for value in values {
            *value = self.values[at];
            stride = stride.wrapping_sub(usize::from(self.is_tapered));
            at = at.wrapping_add(stride);
        }
    }
}

/// The update left × rightᵀ, both of `depth` columns.
#[derive(Clone, Copy)]
pub struct Product<'a, V> {
    pub left: Block<'a, V>,
    pub right: Block<'a, V>,
    pub depth: usize,
}

/// Where the entries of a product go.
#[derive(Clone, Copy)]
pub enum Scattered<'a> {
    /// One place for each, column by column.
    Listed(&'a [u32]),
    /// Each column goes to these places in one of these lines, which lie a stride apart.
    InLines { places: &'a [u32], lines: &'a [u32], stride: usize },
}

/// Subtracts a product entry by entry, four of its terms at a time.
#[inline(never)]
pub fn subtract_scattered<V: Value>(target: &mut [V], product: Product<'_, V>, scattered: Scattered<'_>) {
    vectorized::<V, _>(
        #[inline(always)]
        move || {
            let mut first = 0;
            while first < product.depth {
                first += match product.depth - first {
                    1 => subtract_terms::<V, 1>(target, product, first, scattered),
                    2 | 3 => subtract_terms::<V, 2>(target, product, first, scattered),
                    _ => subtract_terms::<V, 4>(target, product, first, scattered),
                };
            }
        },
    );
}

/// Subtracts `N` terms from term `first` on, and returns their number.
#[inline(always)]
fn subtract_terms<V: Value, const N: usize>(
    target: &mut [V],
    Product { left, right, .. }: Product<'_, V>,
    first: usize,
    scattered: Scattered<'_>,
) -> usize {
    let (mut columns, mut factors): ([&[V]; N], [&[V]; N]) = ([&[]; N], [&[]; N]);
    for k in 0..N {
        (columns[k], factors[k]) = (left.column(first + k), right.column(first + k));
    }

    for j in 0..right.rows {
        let (target, places) = match scattered {
            Scattered::Listed(places) => (&mut *target, &places[j * left.rows..][..left.rows]),
            Scattered::InLines { places, lines, stride } => {
                (&mut target[lines[j] as usize * stride..], &places[..left.rows])
            }
        };
        let mut row = [V::default(); N];
        for k in 0..N {
            row[k] = factors[k][j];
        }
        for i in 0..left.rows {
            let value = &mut target[places[i] as usize];
            for k in 0..N {
                *value = *value - columns[k][i] * row[k];
            }
        }
    }
    N
}

/// target −= Σ column(k) × factors[k].
#[inline(never)]
pub fn subtract_columns<V: Value>(target: &mut [V], block: Block<'_, V>, factors: &[V]) {
    vectorized::<V, _>(
        #[inline(always)]
        move || {
            // Four columns at a time read and write the target once.
            let (target, (fours, rest)) = (&mut target[..block.rows], factors.as_chunks::<4>());
            for (k, &[p, q, r, s]) in (0..).step_by(4).zip(fours) {
                let (a, b, c, d) = (block.column(k), block.column(k + 1), block.column(k + 2), block.column(k + 3));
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
    /// Places that lie together in this number are changed as a vector.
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
