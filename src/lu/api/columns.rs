//! Right-hand sides, in whatever container the caller has them.

use super::scalar::Scalar;
use crate::Error;
use crate::lu::matrix::number::check_finite;
use crate::lu::memory::check_available;

/// One or more right-hand sides: a slice, an array or a `Vec`, or a dense vector, matrix or view of
/// nalgebra or faer with one in each column.
///
/// The trait is sealed.
pub trait Rhs<T>: Columns<T, <Self as Rhs<T>>::Owned> {
    /// What results come back as: a `Vec` for the first three, else that crate's owned vector or matrix.
    type Owned: Rhs<T>;
}

/// Cannot be named outside the crate, which seals [`Rhs`].
pub trait Columns<T, Owned> {
    fn dimensions(&self) -> (usize, usize);
    /// Column by column.
    fn values(&self) -> Vec<T>;
    /// As many columns as `self`, of `nrows` each.
    fn like(&self, nrows: usize, values: Vec<T>) -> Owned;
}

macro_rules! one_column {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<T: Scalar, $($generics)*> Rhs<T> for $type {
            type Owned = Vec<T>;
        }

        impl<T: Scalar, $($generics)*> Columns<T, Vec<T>> for $type {
            fn dimensions(&self) -> (usize, usize) {
                (self.len(), 1)
            }

            fn values(&self) -> Vec<T> {
                self.to_vec()
            }

            fn like(&self, _: usize, values: Vec<T>) -> Vec<T> {
                values
            }
        }
    )*};
}
one_column!([] [T], [] &[T], [] Vec<T>, [const N: usize] [T; N]);

/// The values of columns that have `nrows` rows and are finite.
pub(super) fn checked_values<T: Scalar, B: Rhs<T> + ?Sized>(
    what: &'static str,
    columns: &B,
    nrows: usize,
) -> Result<Vec<T>, Error> {
    Error::check_length(what, nrows, columns.dimensions().0)?;
    check_available(nrows.saturating_mul(columns.dimensions().1).saturating_mul(size_of::<T>()))
        .map_err(|failed| failed.error(nrows))?;
    let values = columns.values();
    check_finite(what, &values, nrows)?;
    Ok(values)
}
