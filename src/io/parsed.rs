//! Entries that another reader has parsed, put through the same checks and assembly as our own.

use super::assemble::assemble;
use super::entries::{Part, Values};
use super::error::Warnings;
use super::header::Header;
use super::{Element, Field, MatrixFile, ReadError, Symmetry};
use crate::Error;
use crate::graph::check_shape;

impl MatrixFile {
    /// `positions` count from 0. Without them, the values are a whole array, column by column,
    /// or the triangle that a file of this symmetry stores.
    pub(crate) fn from_parsed<T: Element>(
        [nrows, ncols]: [usize; 2],
        symmetry: Symmetry,
        positions: Option<&[[usize; 2]]>,
        values: &[T],
    ) -> Result<Self, ReadError> {
        let malformed = |error: Error| ReadError::malformed(error.one_based().to_string());
        check_shape(nrows, ncols).and(Error::check_size("entries", values.len())).map_err(ReadError::too_large)?;
        if symmetry != Symmetry::General {
            Error::check_square(nrows, ncols).map_err(malformed)?;
        }
        let triangle = (0..ncols).map(|col| nrows - symmetry.first_stored_row(col)).fold(0, usize::saturating_add);
        let is_spelled_out = positions.is_none() && values.len() != triangle;
        let in_array = if is_spelled_out { nrows.saturating_mul(ncols) } else { triangle };
        let expected = positions.map_or(in_array, <[_]>::len);
        Error::check_length("the list of values", expected, values.len()).map_err(malformed)?;

        // Both triangles go through the check that they agree.
        let all: Vec<_> = (0..if is_spelled_out { expected } else { 0 }).map(|at| [at % nrows, at / nrows]).collect();
        let listed = positions.unwrap_or(&all);
        if let Some(&[row, col]) = listed.iter().find(|&&[row, col]| row >= nrows || col >= ncols) {
            return Err(malformed(Error::OutOfBounds { row, col, nrows, ncols }));
        }
        let (rows, cols) = listed.iter().map(|&[row, col]| (row as u32, col as u32)).unzip();
        let complex = || values.iter().map(|value| value.to_complex());
        let values = match (T::FIELD, values.iter().map(|value| value.to_integer()).collect()) {
            (Field::Integer, Some(integers)) => Values::Integer(integers),
            (Field::Complex, _) => Values::Complex(complex().collect()),
            _ => Values::Real(complex().map(|value| value.re).collect()),
        };
        let indices = if positions.is_some() || is_spelled_out { 2 } else { 0 };
        let header = Header { indices, field: values.field(), symmetry, nrows, ncols, ..Header::PLAIN };
        let part = Part { rows, cols, values, lines: 0, warnings: Warnings::default() };
        let file = assemble(&header, vec![part], Warnings::default(), false)?;
        Ok(if is_spelled_out { Self { warnings: Vec::new(), dropped_zeros: 0, ..file } } else { file })
    }
}
