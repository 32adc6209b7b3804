//! Kernels on dense columns. They are inlined into callers that dispatch on the instruction set.

use super::layout::Shape;
use crate::lu::Scalar;
use crate::lu::value::Value;

/// Some rows of a matrix that is stored column by column.
#[derive(Clone, Copy)]
pub struct Block<'a, V> {
    pub values: &'a [V],
    pub stride: usize,
    pub rows: usize,
}

impl<'a, V> Block<'a, V> {
    #[inline(always)]
    pub fn new(values: &'a [V], stride: usize, rows: std::ops::Range<usize>) -> Self {
        Self { values: &values[rows.start..], stride, rows: rows.len() }
    }
}

/// Runs `$body` on `$count` columns in groups of four and then on those left, each time with the
/// group's first column and its size as a constant. A group reads and writes each row once.
macro_rules! in_groups {
    ($count:expr, |$first:ident, $size:ident| $body:block) => {{
        let (count, mut $first): (usize, usize) = ($count, 0);
        while count - $first >= 4 {
            const $size: usize = 4;
            $body
            $first += 4;
        }
        in_groups!(count - $first, $size, $body, 1 2 3)
    }};
    ($rest:expr, $size:ident, $body:block, $($sizes:literal)*) => {
        match $rest {
            $($sizes => {
                const $size: usize = $sizes;
                $body
            })*
            _ => {}
        }
    };
}
pub(super) use in_groups;

#[inline(always)]
pub(super) fn group<V: Copy, const N: usize>(values: &[V]) -> [V; N] {
    *values.first_chunk().expect("a group lies within its panel")
}

/// `N` columns of `rows` values each, from column `first` on.
#[inline(always)]
pub(super) fn columns_from<V, const N: usize>(values: &[V], stride: usize, first: usize, rows: usize) -> [&[V]; N] {
    let mut columns = [&values[..0]; N];
    for (k, column) in columns.iter_mut().enumerate() {
        *column = &values[(first + k) * stride..][..rows];
    }
    columns
}

/// `N` values of one row, from column `first` on.
#[inline(always)]
pub(super) fn row_from<V: Value, const N: usize>(row: &[V], stride: usize, first: usize) -> [V; N] {
    let mut values = [V::default(); N];
    for (k, value) in values.iter_mut().enumerate() {
        *value = row[(first + k) * stride];
    }
    values
}

/// target −= Σ column(k) × factors[k × stride], over `depth` columns.
#[inline(always)]
pub fn subtract_columns<V: Value>(target: &mut [V], block: Block<'_, V>, depth: usize, factors: &[V], stride: usize) {
    let target = &mut target[..block.rows];
    in_groups!(depth, |first, GROUP| {
        let columns: [&[V]; GROUP] = columns_from(block.values, block.stride, first, target.len());
        let factors: [V; GROUP] = row_from(factors, stride, first);
        for i in 0..target.len() {
            let mut value = target[i];
            for k in 0..GROUP {
                value = value - columns[k][i] * factors[k];
            }
            target[i] = value;
        }
    });
}

/// target[places] −= Σ columns × factors.
#[inline(always)]
pub(super) fn subtract_at<V: Value, const N: usize>(
    target: &mut [V],
    places: &[u32],
    columns: [&[V]; N],
    factors: [V; N],
) {
    for (i, &place) in places.iter().enumerate() {
        let mut value = target[place as usize];
        for k in 0..N {
            value = value - columns[k][i] * factors[k];
        }
        target[place as usize] = value;
    }
}

/// Takes the steps of a panel that has had all its updates.
#[inline(always)]
pub fn factor_panel<V: Value>(shape: Shape, lower: &mut [V], upper: &mut [V], inverses: &mut [V]) {
    let ((width, _, right), height) = (shape.sizes(), shape.height());
    for (k, inverse) in inverses.iter_mut().enumerate().take(width) {
        let (done, rest) = lower.split_at_mut(k * height);
        let (above, column) = rest[..height].split_at_mut(k);
        if k > 0 {
            for t in 0..k {
                for i in t + 1..k {
                    above[i] = above[i] - done[t * height + i] * above[t];
                }
            }
            subtract_columns(column, Block::new(done, height, k..height), k, above, 1);

            let (rows_done, row) = upper.split_at_mut(k * right);
            subtract_columns(row, Block::new(rows_done, right, 0..right), k, &done[k..], height);
        }

        let own = column[0].inverse();
        column[1..].iter_mut().for_each(|value| *value = *value * own);
        *inverse = own;
    }
}

/// The update left × rightᵀ, both of `depth` columns.
#[derive(Clone, Copy)]
pub struct Product<'a, V> {
    pub left: Block<'a, V>,
    pub right: Block<'a, V>,
    pub depth: usize,
}

/// Subtracts a product from a matrix whose columns lie a stride apart.
pub trait Multiplier<V> {
    fn subtract(product: Product<'_, V>, target: &mut [V], stride: usize);
}

/// Column by column: right for lanes, where each operation already fills a register.
pub struct ByColumns;

impl<V: Value> Multiplier<V> for ByColumns {
    #[inline(always)]
    fn subtract(Product { left, right, depth }: Product<'_, V>, target: &mut [V], stride: usize) {
        for j in 0..right.rows {
            subtract_columns(&mut target[j * stride..], left, depth, &right.values[j..], right.stride);
        }
    }
}

/// By faer's blocked kernels, where the feature is on and the product repays the call.
pub struct Blocked;

impl<T: Scalar> Multiplier<T> for Blocked {
    #[inline(always)]
    fn subtract(product: Product<'_, T>, target: &mut [T], stride: usize) {
        #[cfg(feature = "faer")]
        if product.right.rows.min(product.depth) >= 2
            && product.left.rows * product.right.rows * product.depth >= WORTH_A_CALL
        {
            return subtract_with_faer(product, target, stride);
        }
        ByColumns::subtract(product, target, stride);
    }
}

/// Multiplications from which faer's set-up costs less than its register blocking saves.
#[cfg(feature = "faer")]
const WORTH_A_CALL: usize = 500;

#[cfg(feature = "faer")]
#[inline(never)]
fn subtract_with_faer<T: Scalar>(Product { left, right, depth }: Product<'_, T>, target: &mut [T], stride: usize) {
    use faer::{Accum, MatMut, MatRef, Par};

    let target = MatMut::from_column_major_slice_with_stride_mut(target, left.rows, right.rows, stride);
    let [left, right] = [left, right]
        .map(|block| MatRef::from_column_major_slice_with_stride(block.values, block.rows, depth, block.stride));
    // One thread, so that the result does not depend on their number.
    faer::linalg::matmul::matmul(target, Accum::Add, left, right.transpose(), -T::one(), Par::Seq);
}
