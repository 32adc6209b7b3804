//! nalgebra-sparse: CSR, CSC and coordinate matrices in and out.

use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use super::matrix;
use crate::graph::{Compressed, Entries, Storage, widen};
use crate::io::{Element, FromFile, MatrixFile, ReadError};

macro_rules! from_triplets {
    ($($type:ident $(($by_rows:literal, $arrays:ident))?)*) => {$(
        matrix!([T] $type<T>);

        impl<T> Entries<T> for $type<T> {
            fn dimensions(&self) -> (usize, usize) {
                (self.nrows(), self.ncols())
            }

            #[inline]
            fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
                self.triplet_iter().for_each(|(row, col, value)| visit(row, col, value));
            }

            $(fn storage(&self) -> Option<Storage<'_, T, impl Iterator<Item = usize>, impl Iterator<Item = usize>>> {
                let (starts, members, values) = self.$arrays();
                Some(Storage { by_rows: $by_rows, starts: starts.iter().copied(), members: members.iter().copied(), values })
            })?
        }
    )*};
}
from_triplets!(CsrMatrix(true, csr_data) CscMatrix(false, csc_data) CooMatrix);

impl<T: Element> FromFile for CsrMatrix<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        let (nrows, ncols) = (file.nrows(), file.ncols());
        let Compressed { lines, values } = file.into_rows()?;
        let matrix = Self::try_from_csr_data(nrows, ncols, widen(lines.starts), widen(lines.members), values);
        matrix.map_err(|error| ReadError::mismatch(error.to_string()))
    }
}

impl<T: Element> FromFile for CscMatrix<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        Ok(Self::from(&CsrMatrix::from_file(file)?))
    }
}

impl<T: Element> FromFile for CooMatrix<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        let mut matrix = Self::new(file.nrows(), file.ncols());
        file.into_rows()?.entries().for_each(|(row, col, value)| matrix.push(row as usize, col as usize, value));
        Ok(matrix)
    }
}
