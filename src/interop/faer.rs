//! faer: sparse and dense matrices in, and dense right-hand sides in and out.

use faer::sparse::{SparseColMat, SparseColMatRef, SparseRowMat, SparseRowMatRef};
use faer::{Col, ColRef, Index, Mat, MatRef};
use num_traits::Zero;

use super::matrix;
use crate::graph::{Entries, Storage};
use crate::lu::{Columns, Rhs, Scalar};

macro_rules! sparse {
    ($($type:ty: $by_rows:literal, $starts:ident, $members:ident, $lengths:ident;)*) => {$(
        matrix!([T, I: Index] $type);

        impl<T, I: Index> Entries<T> for $type {
            fn dimensions(&self) -> (usize, usize) {
                (self.nrows(), self.ncols())
            }

            fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
                self.as_ref().triplet_iter().for_each(|entry| visit(entry.row, entry.col, entry.val));
            }

            fn storage(&self) -> Option<Storage<'_, T, impl Iterator<Item = usize>, impl Iterator<Item = usize>>> {
                // faer may leave gaps between the lines, and room before and after them.
                let (starts, members) = (self.symbolic().$starts(), self.symbolic().$members());
                let is_tight = self.symbolic().$lengths().is_none()
                    && (starts.first()?.zx(), starts.last()?.zx()) == (0, members.len());
                let [starts, members] = [starts, members].map(|array| array.iter().map(|index| index.zx()));
                is_tight.then(|| Storage { by_rows: $by_rows, starts, members, values: self.val() })
            }
        }
    )*};
}
sparse! {
    SparseColMat<I, T>: false, col_ptr, row_idx, col_nnz;
    SparseColMatRef<'_, I, T>: false, col_ptr, row_idx, col_nnz;
    SparseRowMat<I, T>: true, row_ptr, col_idx, row_nnz;
    SparseRowMatRef<'_, I, T>: true, row_ptr, col_idx, row_nnz;
}

macro_rules! dense {
    ($($matrix:ty, $column:ty;)*) => {$(
        matrix!([T: Zero] $matrix);

        impl<T: Zero> Entries<T> for $matrix {
            fn dimensions(&self) -> (usize, usize) {
                (self.nrows(), self.ncols())
            }

            fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
                for (col, column) in self.col_iter().enumerate() {
                    column.iter().enumerate().filter(|entry| !entry.1.is_zero()).for_each(|(row, value)| visit(row, col, value));
                }
            }
        }

        impl<T: Scalar> Rhs<T> for $matrix {
            type Owned = Mat<T>;
        }

        impl<T: Scalar> Columns<T, Mat<T>> for $matrix {
            fn dimensions(&self) -> (usize, usize) {
                (self.nrows(), self.ncols())
            }

            fn values(&self) -> Vec<T> {
                self.col_iter().flat_map(|column| column.iter().copied()).collect()
            }

            fn like(&self, nrows: usize, values: Vec<T>) -> Mat<T> {
                Mat::from_fn(nrows, self.ncols(), |row, col| values[col * nrows + row])
            }
        }

        impl<T: Scalar> Rhs<T> for $column {
            type Owned = Col<T>;
        }

        impl<T: Scalar> Columns<T, Col<T>> for $column {
            fn dimensions(&self) -> (usize, usize) {
                (self.nrows(), 1)
            }

            fn values(&self) -> Vec<T> {
                self.iter().copied().collect()
            }

            fn like(&self, nrows: usize, values: Vec<T>) -> Col<T> {
                Col::from_fn(nrows, |row| values[row])
            }
        }
    )*};
}
dense! {
    Mat<T>, Col<T>;
    MatRef<'_, T>, ColRef<'_, T>;
}
