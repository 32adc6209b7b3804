//! matrix-market-rs: its parsed files, which leave symmetry unexpanded and indices unchecked.

use matrix_market_rs::{MtxData, SymInfo};
use num_traits::Num;

use crate::io::{Element, MatrixFile, ReadError, Symmetry};

/// Sums repeats, mirrors a triangle and drops zeros, as a [`Reader`](crate::io::Reader) does.
impl<T: Num + Element> TryFrom<&MtxData<T>> for MatrixFile {
    type Error = ReadError;

    fn try_from(data: &MtxData<T>) -> Result<Self, ReadError> {
        let (MtxData::Dense(shape, values, symmetry) | MtxData::Sparse(shape, _, values, symmetry)) = data;
        let symmetry = match symmetry {
            SymInfo::General => Symmetry::General,
            SymInfo::Symmetric => Symmetry::Symmetric,
        };
        let positions = match data {
            MtxData::Sparse(_, positions, ..) => Some(&positions[..]),
            MtxData::Dense(..) => None,
        };
        Self::from_parsed(*shape, symmetry, positions, values)
    }
}
