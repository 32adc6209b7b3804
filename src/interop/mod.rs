//! Conversions, a file for each outside crate.

#[cfg(feature = "faer")]
mod faer;
#[cfg(feature = "matrix-market-rs")]
mod matrix_market_rs;
mod nalgebra;
mod nalgebra_sparse;
mod sprs;

/// Implements [`Matrix`](crate::Matrix) and the graph's `TryFrom` for a type that has `Entries<T>`.
macro_rules! matrix {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Matrix for $type {
            type Element = T;
        }

        impl<$($generics)*> TryFrom<&$type> for $crate::BipartiteGraph {
            type Error = $crate::Error;

            fn try_from(matrix: &$type) -> Result<Self, Self::Error> {
                Self::from_matrix(matrix)
            }
        }
    };
}
use matrix;
