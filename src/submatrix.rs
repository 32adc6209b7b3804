//! Some rows and columns of a matrix.

/// Some rows and some columns of a matrix, each in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Submatrix {
    pub(crate) rows: Vec<usize>,
    pub(crate) cols: Vec<usize>,
}

impl Submatrix {
    /// Its rows.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// Its columns.
    pub fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// Whether it has neither a row nor a column.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.cols.is_empty()
    }
}
