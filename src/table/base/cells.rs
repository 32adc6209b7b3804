//! The text of a table's cells, row by row.

use std::ops::Range;

use super::records::{OpenQuote, Records};

#[derive(Clone, Copy, Default)]
pub struct Cell<'a> {
    pub text: &'a str,
    /// A number of a workbook or a frame, whose point is decimal beyond doubt.
    pub is_typed: bool,
    /// How many cells were pushed before it, by which a program finds its own object for a name.
    pub id: usize,
}

struct Row {
    line: usize,
    starts_quoted: bool,
    ids: Range<usize>,
}

/// A cell past the end of its row is empty.
#[derive(Default)]
pub struct Cells {
    /// All cells end to end, and where each ends.
    text: String,
    ends: Vec<usize>,
    are_typed: Vec<bool>,
    rows: Vec<Row>,
    /// The first cell of the row that is being pushed.
    next_id: usize,
}

impl Cells {
    pub(crate) fn split(text: &str, separator: char) -> Result<Self, OpenQuote> {
        let mut cells = Self::default();
        for record in Records::new(text, separator) {
            let record = record?;
            record.cells.iter().for_each(|cell| cells.push(cell, false));
            cells.end_row(record.line);
            cells.rows.last_mut().into_iter().for_each(|row| row.starts_quoted = record.starts_quoted);
        }
        Ok(cells)
    }

    /// `is_typed` says that the text is a number with a decimal point and no other marks.
    pub fn push(&mut self, text: &str, is_typed: bool) {
        self.text.push_str(text.trim());
        self.ends.push(self.text.len());
        self.are_typed.push(is_typed);
    }

    /// By its shortest digits. NaN is an empty cell.
    pub fn push_float(&mut self, number: f64) {
        let mut buffer = zmij::Buffer::new();
        let digits = if number.is_nan() { "" } else { buffer.format(number) };
        self.push(digits.strip_suffix(".0").unwrap_or(digits), true);
    }

    /// Makes a row of the cells that were pushed since the last. Messages call it `line`.
    pub fn end_row(&mut self, line: usize) {
        self.rows.push(Row { line, starts_quoted: false, ids: self.next_id..self.ends.len() });
        self.next_id = self.ends.len();
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn rows(&self) -> Range<usize> {
        0..self.len()
    }

    /// Up to the last column that is not empty.
    pub(crate) fn width(&self) -> usize {
        self.rows().map(|row| self.filled(row)).max().unwrap_or(0)
    }

    /// A row's cells up to the last that is not empty.
    pub(crate) fn filled(&self, row: usize) -> usize {
        self.row(row).rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub(crate) fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    pub(crate) fn starts_quoted(&self, row: usize) -> bool {
        self.rows[row].starts_quoted
    }

    fn by_id(&self, id: usize) -> Cell<'_> {
        let start = id.checked_sub(1).map_or(0, |before| self.ends[before]);
        Cell { text: &self.text[start..self.ends[id]], is_typed: self.are_typed[id], id }
    }

    /// A *field* is a place in a row.
    pub(crate) fn cell(&self, row: usize, field: usize) -> Cell<'_> {
        self.rows[row].ids.clone().nth(field).map_or(Cell::default(), |id| self.by_id(id))
    }

    pub(crate) fn text(&self, row: usize, field: usize) -> &str {
        self.cell(row, field).text
    }

    pub(crate) fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        self.rows[row].ids.clone().map(|id| self.by_id(id).text)
    }

    pub(crate) fn column(&self, field: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows().map(move |row| self.text(row, field))
    }

    pub(crate) fn retain(&mut self, keeps: impl Fn(&Self, usize) -> bool) {
        let mut kept = self.rows().map(|row| keeps(self, row)).collect::<Vec<_>>().into_iter();
        self.rows.retain(|_| kept.next() == Some(true));
    }
}

/// Whether the cells count up from 0 or from 1.
pub fn counts<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1].into_iter().any(|first: usize| (first..).zip(cells.clone()).all(|(number, cell)| cell.parse() == Ok(number)))
}
