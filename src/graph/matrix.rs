//! The one way in which matrices of other crates come in.

use std::iter::Empty;

/// A matrix that zerofill can read in place.
///
/// It is implemented for sprs (`CsMat` in either storage, its views and slices, `TriMat`),
/// nalgebra (dense matrices and their views) and nalgebra-sparse (`CsrMatrix`, `CscMatrix`,
/// `CooMatrix`), for faer (`SparseColMat`, `SparseRowMat`, `Mat` and their views, with the feature
/// `faer`), and for a [`SparseView`](crate::SparseView) of plain slices. A sparse matrix's pattern is what it stores, zeros included, so that it survives a
/// change of values. A dense matrix's pattern is its nonzeros. Repeated triplets are summed.
///
/// The trait is sealed.
pub trait Matrix: Entries<<Self as Matrix>::Element> {
    /// The type of the values.
    type Element;
}

/// Cannot be named outside the crate, which seals [`Matrix`].
pub trait Entries<T> {
    fn dimensions(&self) -> (usize, usize);

    /// Visits each (row, column, value) in storage order. Triplets may lie outside the dimensions.
    fn for_each_entry(&self, visit: impl FnMut(usize, usize, &T));

    /// The arrays of a compressed matrix, which are read faster whole than entry by entry.
    fn storage(&self) -> Option<Storage<'_, T, impl Iterator<Item = usize>, impl Iterator<Item = usize>>> {
        None::<Storage<'_, T, Empty<usize>, Empty<usize>>>
    }
}

/// CSR or CSC arrays. The starts count from 0, and every member is within the dimensions.
pub struct Storage<'a, T, S, M> {
    pub by_rows: bool,
    pub starts: S,
    pub members: M,
    pub values: &'a [T],
}

impl<M: Matrix> Matrix for &M {
    type Element = M::Element;
}

impl<T, M: Entries<T>> Entries<T> for &M {
    fn dimensions(&self) -> (usize, usize) {
        M::dimensions(self)
    }

    fn for_each_entry(&self, visit: impl FnMut(usize, usize, &T)) {
        M::for_each_entry(self, visit);
    }

    fn storage(&self) -> Option<Storage<'_, T, impl Iterator<Item = usize>, impl Iterator<Item = usize>>> {
        M::storage(self)
    }
}
