//! Parsers of text whose lines end in LF.
//!
//! Every table is split into `cells` once. Its columns are then decided, by `table`, and only then are its cells
//! read. A choice that is not certain gets a warning, and a file that could be two things is refused.

mod cells;
mod edge_list;
pub mod epanet;
pub mod graph;
mod grid;
pub mod header;
pub mod keys;
pub mod names;
pub mod numbers;
mod records;
mod separator;
pub mod sets;
pub mod table;
#[cfg(test)]
mod tests;
pub mod vector;

use std::fmt;

/// What a parser is told, and how it tells of a doubt.
pub struct Context<'a> {
    /// Each (column, header) of `--column`.
    pub columns: &'a [(String, String)],
    pub warn: &'a dyn Fn(String),
    /// Told of each column that is taken, with its header or else its place.
    pub note: &'a dyn Fn(&'static str, Result<&str, usize>),
}

#[derive(Debug)]
pub struct Fault {
    line: Option<usize>,
    cause: String,
}

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    pub fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        f.write_str(&self.cause)
    }
}

/// The lines that are not blank, trimmed, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}
