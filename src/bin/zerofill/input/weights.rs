//! A flag that takes one number for all, or a file.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use zerofill::io::{Field, MatrixFile, ReadError, Reader};
use zerofill::table::{Cells, Given, Keys, Sheet, Weights};

use super::source::Source;
use crate::failure::{Failure, Outcome, input_name};
use crate::run::Run;

#[derive(Clone)]
pub enum NumberOrFile {
    Number(String),
    File(PathBuf),
}

impl FromStr for NumberOrFile {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(if text.parse::<f64>().is_ok() { Self::Number(text.into()) } else { Self::File(text.into()) })
    }
}

impl NumberOrFile {
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// Adds it to `weights`, as that column.
    pub fn read(&self, run: &Run, column: &'static str, keys: Keys<'_>, weights: &mut Weights) -> Outcome<()> {
        let given = match self {
            Self::Number(text) => Given::Same(text.clone()),
            Self::File(path) => match Source::open(run, path)? {
                source if source.is_matrix() => {
                    let cells = cells(source.matrix(run, Reader::new())?, column).map_err(Failure::reading(path))?;
                    Given::Table(Sheet::frame(input_name(path), cells))
                }
                source => Given::Table(source.sheet(run)?),
            },
        };
        Ok(run.tables.weights(given, column, keys, weights)?)
    }
}

/// A Matrix Market vector as a table of one column. A real number goes back to its shortest digits, which are those
/// that were typed.
fn cells(file: MatrixFile, header: &str) -> Result<Cells, ReadError> {
    let texts: Vec<String> = match file.field() {
        Field::Integer => file.into_matrix::<Vec<i128>>()?.iter().map(i128::to_string).collect(),
        _ => file.into_matrix::<Vec<f64>>()?.iter().map(|&value| zmij::Buffer::new().format(value).into()).collect(),
    };
    let mut cells = Cells::default();
    for (row, text) in std::iter::once(header).chain(texts.iter().map(String::as_str)).enumerate() {
        cells.push(text, true);
        cells.end_row(row);
    }
    Ok(cells)
}
