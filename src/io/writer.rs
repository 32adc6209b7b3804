//! Writes Matrix Market files.

use std::cell::Cell;
use std::io::{self, Write};

use super::element::Convert;
use super::entries::{Values, with_values};
use super::header::{FIELDS, FORMATS, SYMMETRIES, standard_word};
use super::{Element, Field, Format, MatrixFile, Symmetry};
use crate::Error;
use crate::graph::{BipartiteGraph, Lines, Matrix, rows_of};

/// The format allows 1024 characters on a line, and a character takes up to four bytes.
const COMMENT_CHARS: usize = 250;
const BUFFER_BYTES: usize = 1 << 16;

/// Writes only what the format allows, with the shortest digits that read back exactly.
///
/// It needs no buffering. Every method fails before it writes anything, with
/// [`io::ErrorKind::InvalidInput`], if a value is not finite or the matrix lacks the symmetry asked
/// for. Rows and columns in those messages count from 1.
///
/// ```
/// use zerofill::io::{Symmetry, Writer};
///
/// let mut text = Vec::new();
/// Writer::new().symmetry(Symmetry::Symmetric).write(&mut text, &nalgebra::dmatrix![0.1, 2.0; 2.0, 0.0])?;
/// assert_eq!(text, b"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 0.1\n2 1 2\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Writer {
    format: Format,
    symmetry: Symmetry,
    comment: String,
}

#[allow(clippy::missing_errors_doc, reason = "the type's text gives them")]
impl Writer {
    /// Coordinate, general, and no comment.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses between a list of entries and an array of all values.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Writes the lower triangle only, after checking that the upper follows from it.
    pub fn symmetry(self, symmetry: Symmetry) -> Self {
        Self { symmetry, ..self }
    }

    /// Puts this text below the banner.
    pub fn comment(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }

    /// Writes a matrix from sprs, nalgebra or nalgebra-sparse.
    pub fn write<M: Matrix<Element: Element>>(&self, out: impl Write, matrix: &M) -> io::Result<()> {
        let overflow = Cell::new(false);
        let add = |a: M::Element, b| {
            overflow.set(overflow.get() || a.plus(b).is_none());
            a.plus(b).unwrap_or(a)
        };
        let rows = rows_of(matrix, |&value| value, add).map_err(invalid)?;
        if overflow.get() {
            return Err(invalid(Error::Overflow));
        }
        self.write_rows(out, &rows.lines, matrix.dimensions().1, M::Element::FIELD, |at| rows.values[at])
    }

    /// Writes a pattern.
    pub fn write_pattern(&self, out: impl Write, graph: &BipartiteGraph) -> io::Result<()> {
        self.write_rows(out, &graph.rows, graph.ncols(), Field::Pattern, |_| 1)
    }

    /// Writes a slice as an array of one column, whatever the format and symmetry.
    pub fn write_vector<T: Element>(&self, out: impl Write, vector: &[T]) -> io::Result<()> {
        Error::check_size("rows", vector.len()).map_err(invalid)?;
        let rows = Lines { starts: (0..=vector.len() as u32).collect(), members: vec![0; vector.len()] };
        let writer = self.clone().format(Format::Array).symmetry(Symmetry::General);
        writer.write_rows(out, &rows, 1, T::FIELD, |at| vector[at])
    }

    /// Writes a matrix that was read, in its own field.
    pub fn write_file(&self, out: impl Write, file: &MatrixFile) -> io::Result<()> {
        let field = match &file.values {
            Values::Pattern(counts) if counts.iter().any(|&count| count != 1) => Field::Integer,
            values => values.field(),
        };
        with_values!(&file.values, values => self.write_rows(out, &file.rows, file.ncols, field, |at| values[at]))
    }

    /// `value` gives the value for each place in `rows.members`.
    fn write_rows<T: Element>(
        &self,
        out: impl Write,
        rows: &Lines,
        ncols: usize,
        field: Field,
        value: impl Fn(usize) -> T,
    ) -> io::Result<()> {
        let entries = || rows.ids().flat_map(|row| rows.span(row).map(move |at| (row, rows.members[at], at)));
        let value_at = |row: u32, col: u32| rows.find(row, col).map_or_else(T::default, &value);
        let is_stored = |row: u32, col: u32| row as usize >= self.symmetry.first_stored_row(col as usize);
        if self.symmetry != Symmetry::General {
            Error::check_square(rows.len(), ncols).map_err(invalid)?;
        }
        let mut stored = 0usize;
        for (row, col, at) in entries() {
            if !value(at).finite() {
                return Err(invalid(Error::NotFinite { what: "the matrix", row: row as usize, col: col as usize }));
            }
            if self.symmetry != Symmetry::General && value(at).mirror(self.symmetry) != Some(value_at(col, row)) {
                let fault = format!(
                    "the matrix is not {} at ({}, {})",
                    standard_word(SYMMETRIES, self.symmetry),
                    row + 1,
                    col + 1
                );
                return Err(io::Error::new(io::ErrorKind::InvalidInput, fault));
            }
            stored += usize::from(is_stored(row, col));
        }

        let mut text = Text { out, buffer: self.banner(field).into_bytes() };
        if self.format == Format::Array {
            writeln!(text.buffer, "{} {ncols}", rows.len())?;
            for col in 0..ncols as u32 {
                for row in rows.ids().filter(|&row| is_stored(row, col)) {
                    value_at(row, col).print(&mut text.buffer);
                    text.end_line()?;
                }
            }
        } else {
            writeln!(text.buffer, "{} {ncols} {stored}", rows.len())?;
            for (row, col, at) in entries().filter(|&(row, col, _)| is_stored(row, col)) {
                (row + 1).print(&mut text.buffer);
                text.buffer.push(b' ');
                (col + 1).print(&mut text.buffer);
                if field != Field::Pattern {
                    text.buffer.push(b' ');
                    value(at).print(&mut text.buffer);
                }
                text.end_line()?;
            }
        }
        text.out.write_all(&text.buffer)?;
        text.out.flush()
    }

    /// The format has no pattern arrays and no real hermitian matrices, so those get their equals.
    fn banner(&self, field: Field) -> String {
        let field = if field == Field::Pattern && self.format == Format::Array { Field::Integer } else { field };
        let symmetry = if self.symmetry == Symmetry::Hermitian && field != Field::Complex {
            Symmetry::Symmetric
        } else {
            self.symmetry
        };
        let words =
            [standard_word(FORMATS, self.format), standard_word(FIELDS, field), standard_word(SYMMETRIES, symmetry)];
        let mut banner = format!("%%MatrixMarket matrix {}\n", words.join(" "));
        for line in self.comment.split(['\n', '\r']) {
            for piece in line.chars().collect::<Vec<_>>().chunks(COMMENT_CHARS) {
                banner.extend(['%', ' '].iter().chain(piece).chain(&['\n']));
            }
        }
        banner
    }
}

fn invalid(error: Error) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, error.one_based().to_string())
}

struct Text<W> {
    out: W,
    buffer: Vec<u8>,
}

impl<W: Write> Text<W> {
    fn end_line(&mut self) -> io::Result<()> {
        self.buffer.push(b'\n');
        if self.buffer.len() >= BUFFER_BYTES {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }
}
