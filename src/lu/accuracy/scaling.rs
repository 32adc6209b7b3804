//! Equilibration by powers of two, which rounds nothing.
//!
//! In R A C every entry is below 2, and each row is matched with a column whose entry is not small.
//! Sizes can then be compared across the matrix, whatever the units of its equations and unknowns.

pub use super::assignment::Diagonal;
use super::assignment::{Assignment, assign};
use crate::lu::Scalar;
use crate::lu::stored::Stored;
use crate::lu::value::{MOST_EXPONENT, exponent};

/// The exponent of a stored zero: far below any other, and safe to add to.
const NO_EXPONENT: i32 = i32::MIN / 2;

/// The exponents of R and C, by the caller's rows and columns.
#[derive(Clone, Debug)]
pub struct Scaling {
    pub rows: Vec<i32>,
    pub cols: Vec<i32>,
}

/// A scaling, and the large entries that it rests on.
#[derive(Clone, Debug)]
pub struct Equilibrium {
    pub scaling: Scaling,
    /// The row matched with each column, or `NONE`.
    pub row_of_col: Vec<u32>,
    pub diagonal: Diagonal,
}

#[inline(always)]
pub(super) fn exponent_of<T: Scalar>(value: T) -> i32 {
    exponent(value.size()) + NO_EXPONENT * i32::from(value.size() == 0.0)
}

impl Scaling {
    /// Scales each row's largest entry into [1, 2), and leaves the columns alone.
    pub fn of_rows<T: Scalar>(matrix: &Stored<T>) -> Self {
        let mut scaling = Self::none(matrix.dim());
        scaling.fit_rows(matrix);
        scaling
    }

    /// Then each column's.
    pub fn of_largest<T: Scalar>(matrix: &Stored<T>) -> Self {
        let mut scaling = Self::of_rows(matrix);
        scaling.fit_cols(matrix);
        scaling
    }

    /// The scaling that leads from `other` to this one.
    pub fn relative_to(&self, other: &Self) -> Self {
        let difference = |own: &[i32], other: &[i32]| own.iter().zip(other).map(|(own, other)| own - other).collect();
        Self { rows: difference(&self.rows, &other.rows), cols: difference(&self.cols, &other.cols) }
    }

    pub fn none(len: usize) -> Self {
        Self { rows: vec![0; len], cols: vec![0; len] }
    }

    fn fit_rows<T: Scalar>(&mut self, matrix: &Stored<T>) {
        let Self { rows, cols } = self;
        rows.fill(NO_EXPONENT);
        matrix.for_each(|row, col, value| rows[row] = rows[row].max(exponent_of(value) + cols[col]));
        // R is shown to callers as floats.
        rows.iter_mut().for_each(|row| *row = undoing(*row).clamp(-MOST_EXPONENT, MOST_EXPONENT));
    }

    fn fit_cols<T: Scalar>(&mut self, matrix: &Stored<T>) {
        let Self { rows, cols } = self;
        cols.fill(NO_EXPONENT);
        matrix.for_each(|row, col, value| cols[col] = cols[col].max(exponent_of(value) + rows[row]));
        cols.iter_mut().for_each(|col| *col = undoing(*col));
    }

    /// Follows new values, starting from the units of the unknowns in `old`. It does not allocate.
    pub fn follow<T: Scalar>(&mut self, matrix: &Stored<T>, old: &Self) {
        self.cols.copy_from_slice(&old.cols);
        self.fit_rows(matrix);
        self.fit_cols(matrix);
    }

    /// The entry of R A C.
    #[inline(always)]
    pub fn apply<T: Scalar>(&self, row: usize, col: usize, value: T) -> T {
        value.shifted(self.rows[row] + self.cols[col])
    }
}

/// The exponent that brings a line's largest entry to 1. A line of zeros stays as it is.
fn undoing(largest: i32) -> i32 {
    if largest < NO_EXPONENT / 2 { 0 } else { -largest }
}

impl Equilibrium {
    pub fn new<T: Scalar>(matrix: &Stored<T>) -> Self {
        let mut scaling = Scaling::of_largest(matrix);

        // Largest entries alone mislead where several rows have theirs in one column.
        let Assignment { row_of_col, row_shifts, col_shifts, diagonal } = assign(matrix, &scaling);

        // A long graded chain asks for a scaling that would push its solution out of range.
        let most_shift = -exponent(T::TINY) * 3 / 4;
        let fits = |(&row, &shift): (&i32, &i32)| (row + shift).abs() <= MOST_EXPONENT;
        if row_shifts.iter().chain(&col_shifts).all(|shift| shift.abs() <= most_shift)
            && scaling.rows.iter().zip(&row_shifts).all(fits)
        {
            scaling.rows.iter_mut().zip(row_shifts).for_each(|(row, shift)| *row += shift);
            scaling.cols.iter_mut().zip(col_shifts).for_each(|(col, shift)| *col += shift);
        }
        Self { scaling, row_of_col, diagonal }
    }
}
