//! Products that read their operands where they stand: small ones, and all of those in lanes.

use crate::lu::dense::kernels::{Places, Product};
use crate::lu::matrix::rows::Rows;
use crate::lu::matrix::simd::{Arithmetic, with_arithmetic};
use crate::lu::matrix::value::Value;

/// The columns of a tile. With two vectors of rows, its sums take half of AVX2's registers.
const COLS: usize = 4;
/// Up to this many terms are subtracted straight from their targets. More are summed in tiles first, which costs a
/// pass more and is vectorized.
pub(super) const THIN: usize = 4;

/// Subtracts a product from its places in the target. `sums` is workspace.
#[inline]
pub(super) fn subtract<V: Value, X: Rows<V>>(
    product: Product<'_, V>,
    target: &mut [V],
    places: Places<'_>,
    sums: &mut Vec<V>,
) {
    let Product { left, depth, .. } = product;
    if depth <= THIN || left.rows < X::LEN {
        return subtract_by_entries(product, target, places);
    }
    if sums.len() < COLS * left.rows {
        sums.resize(2 * COLS * left.rows, V::default());
    }
    subtract_by_tiles::<V, X>(product, target, places, sums);
}

#[inline(never)]
fn subtract_by_tiles<V: Value, X: Rows<V>>(
    product: Product<'_, V>,
    target: &mut [V],
    places: Places<'_>,
    sums: &mut [V],
) {
    with_arithmetic::<V, _>(
        #[inline(always)]
        move |arithmetic| {
            let (rows, cols) = (product.left.rows, product.right.rows);
            for first in (0..cols).step_by(COLS) {
                // The last tile of a column may overlap the one before, and its spare columns repeat one.
                let tile_cols = std::array::from_fn(|j| (first + j).min(cols - 1));
                let mut row = 0;
                while row < rows {
                    row = if size_of::<X>() <= 32 && row + X::LEN < rows && rows >= 2 * X::LEN {
                        sum_tile::<V, X, 2>(product, row.min(rows - 2 * X::LEN), tile_cols, sums, arithmetic)
                    } else {
                        sum_tile::<V, X, 1>(product, row.min(rows - X::LEN), tile_cols, sums, arithmetic)
                    };
                }
                places.add(target, first..cols.min(first + COLS), (sums, rows), rows);
            }
        },
    );
}

/// Writes minus the product to `sums`, for `N` vectors of rows from `row` on. Returns the next row.
#[inline(always)]
fn sum_tile<V: Value, X: Rows<V>, const N: usize>(
    Product { left, right, depth }: Product<'_, V>,
    row: usize,
    cols: [usize; COLS],
    sums: &mut [V],
    arithmetic: Arithmetic,
) -> usize {
    let mut tile = [[X::default(); N]; COLS];
    for (column, factors) in left.with_rows(row..row + N * X::LEN).columns().zip(right.columns()).take(depth) {
        for j in 0..COLS {
            for i in 0..N {
                tile[j][i] = tile[j][i].less_multiple(X::read(&column[i * X::LEN..]), factors[cols[j]], arithmetic);
            }
        }
    }

    for j in 0..COLS {
        let sums = &mut sums[j * left.rows + row..][..N * X::LEN];
        (0..N).for_each(|i| tile[j][i].write(&mut sums[i * X::LEN..]));
    }
    row + N * X::LEN
}

#[inline(never)]
fn subtract_by_entries<V: Value>(product: Product<'_, V>, target: &mut [V], places: Places<'_>) {
    with_arithmetic::<V, _>(
        #[inline(always)]
        move |arithmetic| {
            let mut first = 0;
            while first < product.depth {
                first += match product.depth - first {
                    1 => subtract_terms::<V, 1>(product, first, target, places, arithmetic),
                    2 | 3 => subtract_terms::<V, 2>(product, first, target, places, arithmetic),
                    _ => subtract_terms::<V, 4>(product, first, target, places, arithmetic),
                };
            }
        },
    );
}

/// Subtracts `N` terms from term `first` on, and returns their number.
#[inline(always)]
fn subtract_terms<V: Value, const N: usize>(
    Product { left, right, .. }: Product<'_, V>,
    first: usize,
    target: &mut [V],
    places: Places<'_>,
    arithmetic: Arithmetic,
) -> usize {
    let (mut columns, mut factors): ([&[V]; N], [&[V]; N]) = ([&[]; N], [&[]; N]);
    for k in 0..N {
        (columns[k], factors[k]) = (left.column(first + k), right.column(first + k));
    }

    for j in 0..right.rows {
        let mut row = [V::default(); N];
        row.iter_mut().zip(factors).for_each(|(factor, factors)| *factor = factors[j]);
        places.change_column(
            target,
            j,
            left.rows,
            #[inline(always)]
            |i, mut value| {
                for k in 0..N {
                    value = arithmetic.less_product(value, columns[k][i], row[k]);
                }
                value
            },
        );
    }
    N
}
