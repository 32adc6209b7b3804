//! The text of a table's cells, row by row.

use std::ops::Range;

use super::Fault;
use super::numbers::is_number;
use super::records::Records;

struct Row {
    line: usize,
    starts_quoted: bool,
    cells: Range<usize>,
}

/// It has no empty row. A cell past the end of its row is empty.
pub struct Cells {
    pub separator: char,
    /// All cells end to end, and where each starts.
    text: String,
    starts: Vec<usize>,
    rows: Vec<Row>,
}

impl Cells {
    /// The text starts on line `line`.
    pub fn new(text: &str, separator: char, line: usize) -> Result<Self, Fault> {
        let mut cells = Self { separator, text: String::new(), starts: vec![0], rows: Vec::new() };
        for record in Records::new(text, separator, line) {
            let (record, first) = (record?, cells.starts.len() - 1);
            for cell in &record.cells {
                cells.text.push_str(cell);
                cells.starts.push(cells.text.len());
            }
            let (line, starts_quoted) = (record.line, record.starts_quoted);
            cells.rows.push(Row { line, starts_quoted, cells: first..first + record.cells.len() });
        }
        Ok(cells)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.len()
    }

    /// Up to the last column that is not empty.
    pub fn width(&self) -> usize {
        self.rows().map(|row| self.filled(row)).max().unwrap_or(0)
    }

    /// A row's cells up to the last that is not empty.
    pub fn filled(&self, row: usize) -> usize {
        self.row(row).rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    pub fn starts_quoted(&self, row: usize) -> bool {
        self.rows[row].starts_quoted
    }

    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        self.rows[row].cells.clone().map(|cell| &self.text[self.starts[cell]..self.starts[cell + 1]])
    }

    pub fn cell(&self, row: usize, field: usize) -> &str {
        let cell = self.rows[row].cells.clone().nth(field);
        cell.map_or("", |cell| &self.text[self.starts[cell]..self.starts[cell + 1]])
    }

    pub fn column(&self, field: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows().map(move |row| self.cell(row, field))
    }

    /// Whether the column counts the rows.
    pub fn is_index(&self, field: usize) -> bool {
        counts(self.column(field), 0) || counts(self.column(field), 1)
    }

    pub fn is_numeric(&self, field: usize) -> bool {
        self.column(field).all(is_number)
    }

    pub fn retain(&mut self, keeps: impl Fn(&Self, usize) -> bool) {
        let mut kept = self.rows().map(|row| keeps(self, row)).collect::<Vec<_>>().into_iter();
        self.rows.retain(|_| kept.next() == Some(true));
    }

    pub fn fault(&self, row: usize, cause: impl Into<String>) -> Fault {
        Fault::at(self.line(row), cause)
    }
}

/// Whether the cells count up from `first`.
pub fn counts<'a>(cells: impl Iterator<Item = &'a str>, first: usize) -> bool {
    (first..).zip(cells).all(|(number, cell)| cell.parse() == Ok(number))
}
