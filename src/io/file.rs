//! A matrix as a file gave it, before a type is chosen for it.

use std::path::PathBuf;

use super::element::Convert;
use super::entries::{Stored, Values, with_values};
use super::{Element, Field, ReadError, Warning};
use crate::Error;
use crate::graph::{BipartiteGraph, Compressed, Lines, NONE, checked_places};
use crate::memory::can_allocate;

/// A matrix that was read: whole, with any symmetry expanded, and with what the reader noticed.
///
/// Look at its [`field`](Self::field) and [`warnings`](Self::warnings), then turn it into the type
/// you need with [`into_matrix`](Self::into_matrix).
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixFile {
    /// Ascending and distinct, with one value for each member.
    pub(super) rows: Lines,
    pub(super) ncols: usize,
    pub(super) values: Values,
    pub(super) warnings: Vec<Warning>,
    pub(super) dropped_zeros: usize,
    pub(super) rhs: Option<Box<MatrixFile>>,
    pub(super) path: Option<PathBuf>,
}

/// A type that a file can be read into: [`BipartiteGraph`], sprs's `CsMat` (as CSR), nalgebra's
/// `DMatrix` and `DVector`, nalgebra-sparse's `CsrMatrix`, `CscMatrix` and `CooMatrix`, or a `Vec`.
///
/// The elements may be any [`Element`]. A vector needs a file of one column or one row.
pub trait FromFile: Sized {
    /// Converts what was read.
    ///
    /// # Errors
    /// If a value, the shape or the size does not fit the type.
    fn from_file(file: MatrixFile) -> Result<Self, ReadError>;
}

impl MatrixFile {
    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.ncols
    }

    /// The number of entries, in both triangles.
    pub fn nnz(&self) -> usize {
        self.rows.nnz()
    }

    /// The kind of values found. It is wider than the banner's where a warning says so.
    pub fn field(&self) -> Field {
        self.values.field()
    }

    /// Whether every entry is 1, so that the pattern says all.
    pub fn is_zero_one(&self) -> bool {
        with_values!(&self.values, values => values.iter().all(|&value| value.convert() == Some(1.0)))
    }

    /// What was off the format: one warning for each kind, with a count.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How many stored zeros were left out of the pattern, in both triangles.
    pub fn dropped_zeros(&self) -> usize {
        self.dropped_zeros
    }

    /// Takes out the right-hand side, if the file is an archive or a Harwell-Boeing file that has one.
    pub fn take_rhs(&mut self) -> Option<MatrixFile> {
        self.rhs.take().map(|rhs| *rhs)
    }

    /// The pattern.
    pub fn to_graph(&self) -> BipartiteGraph {
        BipartiteGraph::from_rows(self.rows.clone(), self.ncols)
    }

    /// The matrix as any [`FromFile`] type.
    ///
    /// # Errors
    /// If a value, the shape or the size does not fit that type.
    pub fn into_matrix<M: FromFile>(mut self) -> Result<M, ReadError> {
        let path = self.path.take();
        M::from_file(self).map_err(|error| error.in_file(path.as_deref()))
    }

    /// The rows and columns listed, in the order listed, with their values.
    ///
    /// # Errors
    /// If an index is repeated or out of range.
    pub fn submatrix(&self, rows: &[usize], cols: &[usize]) -> Result<Self, Error> {
        checked_places(rows, self.nrows())?;
        let names = checked_places(cols, self.ncols)?;
        let (rows, values) = with_values!(&self.values, values => self.select(values, rows, &names));
        Ok(Self { rows, ncols: cols.len(), values, warnings: Vec::new(), dropped_zeros: 0, rhs: None, path: None })
    }

    fn select<V: Stored>(&self, values: &[V], rows: &[usize], names: &[u32]) -> (Lines, Values) {
        let mut chosen = Compressed::with_capacity(rows.len(), 0);
        for &row in rows {
            let entries = self.rows.span(row as u32).map(|at| (names[self.rows.members[at] as usize], values[at]));
            chosen.push_line(entries.filter(|&(name, _)| name != NONE));
        }
        chosen.sort_and_merge(|first, _| first);
        (chosen.lines, V::wrap(chosen.values))
    }

    pub(crate) fn into_rows<T: Element>(self) -> Result<Compressed<T>, ReadError> {
        let lines = self.rows;
        let misfit = |at: usize, value: String| {
            let (row, col) = (lines.line_at(at) + 1, lines.members[at] + 1);
            let name = std::any::type_name::<T>().replace("num_complex::", "");
            ReadError::mismatch(format!("entry ({row}, {col}) is {value}, which does not fit the type {name}"))
        };
        let values = with_values!(self.values, values => {
            let converted = values.into_iter().enumerate().map(|(at, value)| value.convert().ok_or_else(|| misfit(at, value.printed())));
            converted.collect::<Result<_, _>>()?
        });
        Ok(Compressed { lines, values })
    }

    /// Every value, column by column.
    pub(crate) fn into_dense<T: Element>(self) -> Result<Vec<T>, ReadError> {
        let (nrows, ncols) = (self.nrows(), self.ncols);
        let len = nrows.saturating_mul(ncols);
        let bytes = len.saturating_mul(size_of::<T>());
        if !can_allocate(bytes) {
            return Err(ReadError::too_large(Error::OutOfMemory { nrows, ncols, bytes }));
        }
        let mut dense = vec![T::default(); len];
        self.into_rows()?.entries().for_each(|(row, col, value)| dense[col as usize * nrows + row as usize] = value);
        Ok(dense)
    }
}

impl FromFile for BipartiteGraph {
    fn from_file(MatrixFile { rows, ncols, values, .. }: MatrixFile) -> Result<Self, ReadError> {
        drop(values);
        Ok(Self::from_rows(rows, ncols))
    }
}

impl<T: Element> FromFile for Vec<T> {
    fn from_file(file: MatrixFile) -> Result<Self, ReadError> {
        match (file.nrows(), file.ncols()) {
            (1, _) | (_, 1) | (0, 0) => file.into_dense(),
            (nrows, ncols) => {
                Err(ReadError::mismatch(format!("a vector has one column or one row, and this is {nrows} x {ncols}")))
            }
        }
    }
}
