//! nalgebra: dense matrices in and out.

use nalgebra::{DMatrix, DVector, Dim, Dyn, RawStorage, VecStorage};
use num_traits::Zero;

use super::matrix;
use crate::graph::Entries;
use crate::io::{Element, FromFile, MatrixFile, ReadError};
use crate::lu::{Columns, Rhs, Scalar};

matrix!([T: Zero, R: Dim, C: Dim, S: RawStorage<T, R, C>] nalgebra::Matrix<T, R, C, S>);

impl<T: Zero, R: Dim, C: Dim, S: RawStorage<T, R, C>> Entries<T> for nalgebra::Matrix<T, R, C, S> {
    fn dimensions(&self) -> (usize, usize) {
        self.shape()
    }

    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
        for col in 0..self.ncols() {
            for row in (0..self.nrows()).filter(|&row| !self[(row, col)].is_zero()) {
                visit(row, col, &self[(row, col)]);
            }
        }
    }
}

impl<T: Element> FromFile for DMatrix<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        Ok(Self::from_vec(file.nrows(), file.ncols(), file.into_dense()?))
    }
}

impl<T: Element> FromFile for DVector<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        Vec::from_file(file).map(Self::from_vec)
    }
}

/// A `DVector` for one column, and a `DMatrix` for a number that is known only at run time.
type Owned<T, C> = nalgebra::Matrix<T, Dyn, C, VecStorage<T, Dyn, C>>;

impl<T: Scalar, R: Dim, C: Dim, S: RawStorage<T, R, C>> Rhs<T> for nalgebra::Matrix<T, R, C, S> {
    type Owned = Owned<T, C>;
}

impl<T: Scalar, R: Dim, C: Dim, S: RawStorage<T, R, C>> Columns<T, Owned<T, C>> for nalgebra::Matrix<T, R, C, S> {
    fn dimensions(&self) -> (usize, usize) {
        self.shape()
    }

    fn values(&self) -> Vec<T> {
        self.iter().copied().collect()
    }

    fn like(&self, nrows: usize, values: Vec<T>) -> Owned<T, C> {
        nalgebra::Matrix::from_data(VecStorage::new(Dyn(nrows), self.shape_generic().1, values))
    }
}
