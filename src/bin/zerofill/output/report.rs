//! The pieces that reports are made of, in plain words and in JSON. Indices turn 1-based here.

use std::fmt::{self, Display};
use std::path::Path;

use serde::{Serialize, Serializer};
use zerofill::io::MatrixFile;
pub use zerofill::table::text::count;
use zerofill::{BipartiteGraph, Hole, Submatrix};

use crate::failure::input_name;
use crate::text::{first_few, grouped, shown};

const WIDTH: usize = 79;
const LABEL_WIDTH: usize = 11;

/// Stands for a space within a path until the lines are broken. No path or shown text has it.
const UNBROKEN: &str = "\0";

/// Paragraphs, each under a label in the margin.
#[derive(Default)]
pub struct Report(Vec<(&'static str, String)>);

impl Report {
    pub fn line(&mut self, label: &'static str, text: impl Into<String>) {
        self.0.push((label, text.into()));
    }

    pub fn matrix(&mut self, path: &Path, shape: &Shape) {
        let Shape { rows, cols, entries, dropped_zeros } = *shape;
        let (rows, cols, entries) = (grouped(rows), grouped(cols), count(entries, "entry"));
        self.line("Matrix", format!("{}: {rows} x {cols}, {entries}", self::path(path)));
        if dropped_zeros > 0 {
            self.line(
                "",
                format!(
                    "Dropped {}; --keep-zeros counts stored zeros as entries.",
                    count(dropped_zeros, "stored zero")
                ),
            );
        }
    }

    pub fn hole(&mut self, label: &'static str, hole: &Hole) {
        let (len, rows, cols) = (grouped(hole.rows().len()), indices(hole.rows()), indices(hole.cols()));
        self.line(
            label,
            format!("A cycle with no shortcut (a hole) runs through {len} rows ({rows}) and as many columns ({cols})."),
        );
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, text) in &self.0 {
            let mut line = format!("{label:LABEL_WIDTH$}");
            for word in text.split(' ') {
                let used = line.chars().count();
                if used > LABEL_WIDTH && used + 1 + word.chars().count() > WIDTH {
                    writeln!(f, "{line}")?;
                    line = " ".repeat(LABEL_WIDTH);
                }
                line = format!("{line} {}", shown(&word.replace(UNBROKEN, " ")));
            }
            writeln!(f, "{line}")?;
        }
        Ok(())
    }
}

/// A path for a report, where no line break may fall within it.
pub fn path(path: &Path) -> String {
    shown(&input_name(path)).replace(' ', UNBROKEN)
}

pub fn indices(indices: &[usize]) -> String {
    first_few(indices.iter().map(|index| index + 1))
}

pub fn positions(positions: &[(usize, usize)]) -> String {
    first_few(positions.iter().map(|(row, col)| format!("({},{})", row + 1, col + 1)))
}

/// The keys that describe the matrix of any command.
#[derive(Clone, Copy, Serialize)]
pub struct Shape {
    pub rows: usize,
    pub cols: usize,
    pub entries: usize,
    pub dropped_zeros: usize,
}

impl From<&MatrixFile> for Shape {
    fn from(file: &MatrixFile) -> Self {
        Self { rows: file.nrows(), cols: file.ncols(), entries: file.nnz(), dropped_zeros: file.dropped_zeros() }
    }
}

impl From<&BipartiteGraph> for Shape {
    fn from(graph: &BipartiteGraph) -> Self {
        Self { rows: graph.nrows(), cols: graph.ncols(), entries: graph.nnz(), dropped_zeros: 0 }
    }
}

/// A matrix that a command has made.
#[derive(Serialize)]
pub struct Size {
    pub rows: usize,
    pub cols: usize,
    pub entries: usize,
}

/// Serializes indices, or pairs of them, counted from 1.
pub struct OneBased<'a, T>(pub &'a [T]);

impl Serialize for OneBased<'_, usize> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|index| index + 1))
    }
}

impl Serialize for OneBased<'_, (usize, usize)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|(row, col)| [row + 1, col + 1]))
    }
}

/// The rows and the columns of a hole, or of a part of the matrix.
#[derive(Serialize)]
pub struct LinesJson<'a> {
    rows: OneBased<'a, usize>,
    cols: OneBased<'a, usize>,
}

impl<'a> From<&'a Submatrix> for LinesJson<'a> {
    fn from(part: &'a Submatrix) -> Self {
        Self { rows: OneBased(part.rows()), cols: OneBased(part.cols()) }
    }
}

impl<'a> From<&'a Hole> for LinesJson<'a> {
    fn from(hole: &'a Hole) -> Self {
        Self { rows: OneBased(hole.rows()), cols: OneBased(hole.cols()) }
    }
}
