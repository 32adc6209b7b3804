//! The product of large matrices, in which large factorizations spend their time (Goto and van de Geijn, "Anatomy
//! of high-performance matrix multiplication", 2008).
//!
//! Both operands are *packed* once, and then serve any number of calls on parts of the target, on any
//! thread. Each entry is summed in one order, so how the target is divided changes no bit.
//!
//! A complex product is a real one of twice the height and the depth (Van Zee, "Implementing
//! high-performance complex matrix multiplication via the 1m method", 2020).

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut, must_cast_slice, must_cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use crate::graph::side::Both;
use crate::lu::dense::kernels::{DenseView, Product, add_at};
use crate::lu::matrix::number::Number;
use crate::lu::matrix::simd::{Real, has_vectors};

/// An operand is packed in *slivers*, or micro-panels: a few rows each, stored column by column. A column of a left
/// sliver has this many bytes, one cache line.
const SLIVER_BYTES: usize = 64;
/// The rows of a right sliver, which are columns of the target.
const COLS: usize = 8;
/// The left slivers that are multiplied by each right one in turn. More would not stay in the L2 cache.
const SLIVERS_PER_PASS: usize = 30;

/// The rows of a scattered product that are computed, and then added in, at a time. More would leave the cache.
const SCATTERED_ROWS: usize = 192;

/// The rows of a left sliver. A target is written in whole slivers, so it needs as many spare values past its last.
pub const fn tile_rows<T>() -> usize {
    SLIVER_BYTES.div_ceil(size_of::<T>())
}

/// The packed operands of a product.
#[derive(Clone, Debug, Default)]
pub struct Packed<T> {
    left: Vec<T>,
    right: Vec<T>,
    /// The inner dimension, in real numbers: a complex column counts twice.
    depth: usize,
    /// Workspace for part of a product, before it is scattered.
    pub(super) sums: Vec<T>,
}

/// Part of a matrix whose columns lie `stride` apart, from row `rows.start` of column `cols.start` on.
pub struct Target<'a, T> {
    pub values: &'a mut [T],
    pub stride: usize,
    /// They start at a sliver. Up to the end of the last one, zeros are subtracted.
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    /// Whether entries above the diagonal may be left out.
    pub is_lower: bool,
}

impl<T: Number> Packed<T> {
    pub(super) const PARTS: usize = size_of::<T>() / size_of::<T::Part>();
    const SLIVER: usize = SLIVER_BYTES / size_of::<T::Part>();

    /// Where the left operand starts: on a cache line, so that no vector straddles two.
    fn left_start(&self) -> usize {
        self.left.as_ptr().cast::<T::Part>().align_offset(SLIVER_BYTES) % Self::SLIVER
    }

    /// Packs both operands as if they started at row `first`. Partial slivers are padded with zeros.
    #[inline(never)]
    pub fn pack(&mut self, Product { left, right, depth }: Product<'_, T>, first: usize) {
        self.depth = depth * Self::PARTS;
        let left_len = ((first + left.rows).div_ceil(tile_rows::<T>()) * self.depth + 1) * Self::SLIVER;
        let right_len = (first + right.rows).next_multiple_of(COLS) * self.depth;
        for (packed, len) in [(&mut self.left, left_len), (&mut self.right, right_len)] {
            if packed.len() * Self::PARTS < len {
                *packed = vec![T::zero(); len.next_power_of_two() / Self::PARTS];
            }
        }

        let start = self.left_start();
        let [all_left, all_right]: [&mut [T::Part]; 2] =
            [&mut self.left, &mut self.right].map_both(|all| must_cast_slice_mut(all));
        let left_len = Self::PARTS * Self::SLIVER;
        let right_len = Self::PARTS * COLS;
        for_each_line(left, depth, first, tile_rows::<T>(), |line, values| {
            let lines: &mut [T] = cast_slice_mut(&mut all_left[start + line * left_len..][..left_len]);
            let (plain, times_i) = lines.split_at_mut(tile_rows::<T>());
            plain.copy_from_slice(values);
            times_i.iter_mut().zip(values).for_each(|(times_i, value)| *times_i = value.times_i());
        });
        for_each_line(right, depth, first, COLS, |line, values| {
            let (lines, parts): (_, &[T::Part]) =
                (&mut all_right[line * right_len..][..right_len], must_cast_slice(values));
            (0..right_len).for_each(|at| lines[at] = parts[at % COLS * Self::PARTS + at / COLS]);
        });
    }

    /// Subtracts the packed product at [`InLines`](crate::lu::dense::kernels::Places::InLines) places.
    pub(super) fn subtract_in_lines(&mut self, target: &mut [T], places: &[u32], lines: &[u32], stride: usize) {
        let mut sums = std::mem::take(&mut self.sums);
        for (first, places) in (0..).step_by(SCATTERED_ROWS).zip(places.chunks(SCATTERED_ROWS)) {
            let rows = first..first + places.len();
            let height = places.len().next_multiple_of(tile_rows::<T>());
            sums.clear();
            sums.resize(height * lines.len(), T::zero());
            self.subtract(Target { values: &mut sums, stride: height, rows, cols: 0..lines.len(), is_lower: false });
            for (&line, sums) in lines.iter().zip(sums.chunks_exact(height)) {
                add_at(&mut target[line as usize * stride..], 0, places, sums);
            }
        }
        self.sums = sums;
    }

    /// Subtracts the product from the target.
    pub fn subtract(&self, Target { values, stride, rows, cols, is_lower }: Target<'_, T>) {
        let tiles = Tiles::<T::Part> {
            left: &must_cast_slice(&self.left)[self.left_start()..],
            right: must_cast_slice(&self.right),
            depth: self.depth,
            target: must_cast_slice_mut(values),
            stride: stride * Self::PARTS,
            slivers: rows.start / tile_rows::<T>()..rows.end.div_ceil(tile_rows::<T>()),
            cols,
            lower_sliver_rows: is_lower.then_some(tile_rows::<T>()),
        };
        tiles.subtract();
    }
}

/// Cuts a block, which starts at row `first`, into slivers of `size` rows. Visits each column of each sliver with its
/// number in the packed order, `sliver × depth + column`.
#[inline(always)]
fn for_each_line<T: Number>(
    block: DenseView<'_, T>,
    depth: usize,
    first: usize,
    size: usize,
    mut visit: impl FnMut(usize, &[T]),
) {
    /// The columns that are read side by side. More would be too many for the processor to fetch ahead.
    const STREAMS: usize = 8;

    let end = first + block.rows;
    for k in (0..depth).step_by(STREAMS) {
        let columns: [&[T]; STREAMS] = std::array::from_fn(|j| block.column((k + j).min(depth - 1)));
        let columns = &columns[..STREAMS.min(depth - k)];
        for sliver in first / size..end.div_ceil(size) {
            let lines = sliver * depth + k..;
            let rows = first.max(sliver * size)..end.min((sliver + 1) * size);
            if rows.len() == size {
                lines.zip(columns).for_each(|(line, column)| visit(line, &column[rows.start - first..][..size]));
                continue;
            }

            let mut padded = [T::zero(); tile_rows::<f32>()];
            for (line, column) in lines.zip(columns) {
                rows.clone().for_each(|row| padded[row % size] = column[row - first]);
                visit(line, &padded[..size]);
            }
        }
    }
}

/// The arguments of one product, in real numbers.
struct Tiles<'a, R> {
    left: &'a [R],
    right: &'a [R],
    depth: usize,
    target: &'a mut [R],
    stride: usize,
    slivers: Range<usize>,
    cols: Range<usize>,
    /// The rows of a sliver, if those that end above the diagonal are left out.
    lower_sliver_rows: Option<usize>,
}

impl<R: Real> WithSimd for Tiles<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for pass in self.slivers.clone().step_by(SLIVERS_PER_PASS) {
            let end = self.slivers.end.min(pass + SLIVERS_PER_PASS);

            // A tile takes most of the registers: 24 of AVX-512's 32, and 8 of AVX2's 16.
            let width = if const { size_of::<R::Vector<S>>() == SLIVER_BYTES } { COLS } else { COLS / 2 };
            for col in (self.cols.start / width * width..self.cols.end).step_by(width) {
                let mut sliver = self.lower_sliver_rows.map_or(pass, |rows| pass.max(col / rows));
                while sliver < end {
                    sliver += match const { SLIVER_BYTES / size_of::<R::Vector<S>>() } {
                        1 if end - sliver == 1 => self.tile::<S, 1, 1, COLS>(simd, sliver, col),
                        1 if matches!(end - sliver, 2 | 4) => self.tile::<S, 2, 1, COLS>(simd, sliver, col),
                        1 => self.tile::<S, 3, 1, COLS>(simd, sliver, col),
                        2 => self.tile::<S, 1, 2, 4>(simd, sliver, col),
                        4 => self.tile::<S, 1, 4, 4>(simd, sliver, col),
                        8 => self.tile::<S, 1, 8, 4>(simd, sliver, col),
                        _ => self.tile::<S, 1, 16, 4>(simd, sliver, col),
                    };
                }
            }
        }
    }
}

impl<R: Real> Tiles<'_, R> {
    #[inline(never)]
    fn subtract(self) {
        if has_vectors() { Arch::new() } else { Arch::Scalar }.dispatch(self);
    }

    /// The micro-kernel: updates `SLIVERS` slivers of `VECTORS` vectors each, in `WIDTH` columns. Returns `SLIVERS`.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "these loops are unrolled into registers")]
    fn tile<S: Simd, const SLIVERS: usize, const VECTORS: usize, const WIDTH: usize>(
        &mut self,
        simd: S,
        sliver: usize,
        col: usize,
    ) -> usize {
        let size = SLIVER_BYTES / size_of::<R>();
        let depth = self.depth;
        let mut left: [&[[R::Vector<S>; VECTORS]]; SLIVERS] = [&[]; SLIVERS];
        for s in 0..SLIVERS {
            let vectors = cast_slice(&self.left[(sliver + s) * depth * size..][..depth * size]);
            left[s] = &vectors.as_chunks().0[..depth];
        }
        let right = &self.right[col / COLS * depth * COLS..].as_chunks::<COLS>().0[..depth];
        let offset = col % COLS / WIDTH * WIDTH;

        let mut sums = [[[R::splat(simd, R::default()); VECTORS]; SLIVERS]; WIDTH];
        for k in 0..depth {
            for j in 0..WIDTH {
                let factor = R::splat(simd, right[k][offset + j]);
                for s in 0..SLIVERS {
                    for v in 0..VECTORS {
                        sums[j][s][v] = R::multiply_add(simd, [left[s][k][v], factor, sums[j][s][v]]);
                    }
                }
            }
        }

        for j in 0..WIDTH {
            if self.cols.contains(&(col + j)) {
                let start = (col + j - self.cols.start) * self.stride + (sliver - self.slivers.start) * size;
                let column: &mut [R::Vector<S>] = cast_slice_mut(&mut self.target[start..][..SLIVERS * size]);
                for at in 0..SLIVERS * VECTORS {
                    column[at] = R::subtract(simd, column[at], sums[j][at / VECTORS][at % VECTORS]);
                }
            }
        }
        SLIVERS
    }
}
