//! The pattern of a matrix as a graph.

use super::{Lines, Matrix, NONE, Scatter, check_shape, checked_places, count, maximum_matching, places, rows_of};
use crate::Error;

/// The pattern of a matrix: row `i` and column `j` are joined where it has an entry.
///
/// Build one with [`from_pairs`](Self::from_pairs), from any [`Matrix`], or from a file with
/// [`io::read_path`](crate::io::read_path). It takes 8 bytes for each entry and 4 for each line.
///
/// ```
/// use zerofill::BipartiteGraph;
///
/// let dense = nalgebra::dmatrix![1.0, 0.0; 2.0, 3.0];
/// let graph = BipartiteGraph::try_from(&dense)?;
/// assert_eq!(graph, BipartiteGraph::from_pairs(2, 2, [(0, 0), (1, 0), (1, 1)])?);
/// # Ok::<(), zerofill::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BipartiteGraph {
    /// The columns of each row, ascending and distinct.
    pub(crate) rows: Lines,
    /// The transpose of `rows`.
    pub(crate) cols: Lines,
}

impl BipartiteGraph {
    /// From (row, column) pairs in any order. A repeated pair counts once.
    ///
    /// # Errors
    /// If a pair lies outside the shape, or the matrix is past the limits or the memory.
    pub fn from_pairs(
        nrows: usize,
        ncols: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        check_shape(nrows, ncols)?;
        let (mut rows, mut cols) = (Vec::new(), Vec::new());
        for (row, col) in pairs {
            if row >= nrows || col >= ncols {
                return Err(Error::OutOfBounds { row, col, nrows, ncols });
            }
            Error::check_size("entries", rows.len() + 1)?;
            rows.push(row as u32);
            cols.push(col as u32);
        }
        let mut scatter = Scatter::new(count(nrows, &rows), ());
        for (row, col) in rows.into_iter().zip(cols) {
            scatter.push(row, col, ());
        }
        let mut pattern = scatter.finish();
        pattern.sort_and_merge(|(), ()| ());
        Ok(Self::from_rows(pattern.lines, ncols))
    }

    /// The pattern of a matrix from sprs, nalgebra or nalgebra-sparse. `try_from` does the same.
    ///
    /// # Errors
    /// If the matrix is past the limits or the memory.
    pub fn from_matrix(matrix: &impl Matrix) -> Result<Self, Error> {
        let pattern = rows_of(matrix, |_| (), |(), ()| ())?;
        Ok(Self::from_rows(pattern.lines, matrix.dimensions().1))
    }

    /// Each row must be ascending and distinct.
    pub(crate) fn from_rows(rows: Lines, ncols: usize) -> Self {
        Self { cols: rows.transpose(ncols), rows }
    }

    /// The most entries that share no row and no column. A square matrix with less than full rank here is singular
    /// whatever its values.
    pub fn structural_rank(&self) -> usize {
        maximum_matching(&self.rows, &self.cols, &[]).iter().filter(|&&row| row != NONE).count()
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.cols.len()
    }

    /// The number of entries, which are the edges.
    pub fn nnz(&self) -> usize {
        self.rows.nnz()
    }

    /// The columns of a row, ascending. A row outside the matrix has none.
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone + '_ {
        members(&self.rows, row)
    }

    /// The rows of a column, ascending. A column outside the matrix has none.
    pub fn col(&self, col: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone + '_ {
        members(&self.cols, col)
    }

    /// Every (row, column), sorted.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..self.nrows()).flat_map(|row| self.row(row).map(move |col| (row, col)))
    }

    /// Whether there is an entry at this position, by binary search.
    pub fn contains(&self, row: usize, col: usize) -> bool {
        row < self.nrows() && col < self.ncols() && self.rows.find(row as u32, col as u32).is_some()
    }

    /// The graph with rows and columns exchanged.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self { rows: self.cols.clone(), cols: self.rows.clone() }
    }

    /// The pattern of A + Aᵀ + I.
    ///
    /// # Errors
    /// If the matrix is not square, or the sum has too many entries.
    pub fn symmetrized(&self) -> Result<Self, Error> {
        Error::check_square(self.nrows(), self.ncols())?;
        let rows = self.rows.symmetrized(&self.cols)?;
        Ok(Self { cols: rows.clone(), rows })
    }

    /// The rows and columns listed, in the order listed. Two [`Permutation`](super::Permutation)s
    /// give the permuted matrix. Linear time.
    ///
    /// # Errors
    /// If an index is repeated or out of range.
    pub fn submatrix(&self, rows: &[usize], cols: &[usize]) -> Result<Self, Error> {
        let row_names = checked_places(rows, self.nrows())?;
        checked_places(cols, self.ncols())?;
        let unsorted = self.cols.select(cols.iter().map(|&col| col as u32), &row_names);
        Ok(Self::from_rows(unsorted.transpose(rows.len()), cols.len()))
    }

    /// The sorted rows of the matrix with both orders applied.
    pub(crate) fn permuted_rows(&self, row_order: &[u32], col_order: &[u32]) -> Lines {
        let row_places = places(row_order, self.nrows());
        let lengths = row_order.iter().map(|&row| self.rows.degree(row) as u32).collect();
        self.cols.scatter(lengths, Some((col_order, &row_places)))
    }
}

fn members(lines: &Lines, line: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone + '_ {
    let members = if line < lines.len() { lines.line(line as u32) } else { &[] };
    members.iter().map(|&member| member as usize)
}
