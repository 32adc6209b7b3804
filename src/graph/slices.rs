//! A matrix in plain CSC or CSR arrays, as C libraries, SciPy and simulators keep it.

use super::{Entries, Matrix, Storage};
use crate::Error;

/// `i32`, `i64`, `u32` or `usize`. The trait is sealed.
pub trait SparseIndex: Position {}

/// Cannot be named outside the crate, which seals [`SparseIndex`].
pub trait Position: Copy {
    /// A negative index becomes one that is too large for any matrix.
    fn position(self) -> usize;
}

macro_rules! indices {
    ($($type:ty)*) => {$(
        impl SparseIndex for $type {}
        impl Position for $type {
            #[inline(always)]
            fn position(self) -> usize {
                // A plain cast would drop the high half of an `i64` on a 32-bit target.
                if size_of::<$type>() <= size_of::<usize>() { self as usize } else { self.try_into().unwrap_or(usize::MAX) }
            }
        }
    )*};
}
indices!(i32 i64 u32 usize);

/// A [`Matrix`] that borrows compressed arrays. Indices count from 0, and within a line they may be in
/// any order; values at one position are summed.
///
/// ```
/// use zerofill::{Lu, SparseView};
///
/// // 4 1
/// // . 2
/// let a = SparseView::csc(2, 2, &[0, 1, 3], &[0, 0, 1], &[4.0, 1.0, 2.0])?;
/// assert_eq!(Lu::new(&a)?.solve(&[5.0, 2.0])?, [1.0, 1.0]);
/// # Ok::<(), zerofill::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SparseView<'a, T, I> {
    shape: (usize, usize),
    by_rows: bool,
    starts: &'a [I],
    indices: &'a [I],
    values: &'a [T],
}

impl<'a, T, I: SparseIndex> SparseView<'a, T, I> {
    /// Column `j` has its `rows` and `values` from `starts[j]` up to `starts[j + 1]`.
    ///
    /// # Errors
    /// If a length is wrong, `starts` does not rise from 0 to the number of entries, or a row is out of range.
    pub fn csc(nrows: usize, ncols: usize, starts: &'a [I], rows: &'a [I], values: &'a [T]) -> Result<Self, Error> {
        Self { shape: (nrows, ncols), by_rows: false, starts, indices: rows, values }
            .checked(["column starts", "row indices"])
    }

    /// Row `i` has its `cols` and `values` from `starts[i]` up to `starts[i + 1]`.
    ///
    /// # Errors
    /// As [`csc`](Self::csc).
    pub fn csr(nrows: usize, ncols: usize, starts: &'a [I], cols: &'a [I], values: &'a [T]) -> Result<Self, Error> {
        Self { shape: (nrows, ncols), by_rows: true, starts, indices: cols, values }
            .checked(["row starts", "column indices"])
    }

    fn checked(self, [starts, indices]: [&'static str; 2]) -> Result<Self, Error> {
        let (nrows, ncols) = self.shape;
        let (lines, width) = if self.by_rows { (nrows, ncols) } else { (ncols, nrows) };
        Error::check_size("rows", nrows)?;
        Error::check_size("columns", ncols)?;
        Error::check_length("the array of starts", lines + 1, self.starts.len())?;
        Error::check_length("the array of values", self.indices.len(), self.values.len())?;

        let (nnz, start) = (self.indices.len(), |line: usize| self.starts[line].position());
        let is_sound =
            |line: usize| if line == 0 { start(0) == 0 } else { (start(line - 1)..=nnz).contains(&start(line)) };
        if let Some(index) = (0..=lines).find(|&line| !is_sound(line)) {
            return Err(Error::BadStorage { what: starts, index });
        }
        Error::check_length("the array of indices", start(lines), nnz)?;

        // The first pass has no early exit, and so is vectorized.
        let is_outside = |index: &I| index.position() >= width;
        if self.indices.iter().fold(false, |any, index| any | is_outside(index)) {
            let index = self.indices.iter().take_while(|index| !is_outside(index)).count();
            return Err(Error::BadStorage { what: indices, index });
        }
        Ok(self)
    }
}

impl<T, I: SparseIndex> Matrix for SparseView<'_, T, I> {
    type Element = T;
}

impl<T, I: SparseIndex> Entries<T> for SparseView<'_, T, I> {
    fn dimensions(&self) -> (usize, usize) {
        self.shape
    }

    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, &T)) {
        for (line, ends) in self.starts.windows(2).enumerate() {
            for at in ends[0].position()..ends[1].position() {
                let member = self.indices[at].position();
                let (row, col) = if self.by_rows { (line, member) } else { (member, line) };
                visit(row, col, &self.values[at]);
            }
        }
    }

    fn storage(&self) -> Option<Storage<'_, T, impl Iterator<Item = usize>, impl Iterator<Item = usize>>> {
        let [starts, members] = [self.starts, self.indices].map(|array| array.iter().map(|index| index.position()));
        Some(Storage { by_rows: self.by_rows, starts, members, values: self.values })
    }
}
