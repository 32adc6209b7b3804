//! Frames, series and mappings, handed to the reader that the command uses.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString};
use zerofill::table::{self, COLUMNS, Cells, Given, Reader, Refusal, Sheet};

pub fn refused(refusal: Refusal) -> PyErr {
    PyValueError::new_err(refusal.to_string())
}

#[derive(FromPyObject)]
enum Column<'py> {
    Floats(PyReadonlyArray1<'py, f64>),
    Objects(Bound<'py, PyList>),
}

/// (name, headers, columns, rows). Cell k of the reader is at `divmod(k, len(headers))`, with the headers as row 0.
#[derive(FromPyObject)]
pub struct Table<'py>(String, Bound<'py, PyList>, Vec<Column<'py>>, usize);

impl Table<'_> {
    pub fn sheet(&self) -> PyResult<Sheet> {
        let Self(name, headers, columns, rows) = self;
        let mut cells = Cells::default();
        headers.iter().try_for_each(|header| push(&mut cells, &header))?;
        cells.end_row(0);
        for row in 0..*rows {
            for column in columns {
                match column {
                    Column::Floats(floats) => cells.push_float(floats.get(row).copied().unwrap_or(f64::NAN)),
                    Column::Objects(objects) => push(&mut cells, &objects.get_item(row)?)?,
                }
            }
            cells.end_row(row);
        }
        Ok(Sheet::frame(name.clone(), cells))
    }
}

fn push(cells: &mut Cells, value: &Bound<'_, PyAny>) -> PyResult<()> {
    if let Ok(text) = value.cast::<PyString>() {
        cells.push(&text.to_string_lossy(), false);
    } else if value.is_none() {
        cells.push("", false);
    } else if value.is_instance_of::<PyBool>() {
        cells.push(if value.is_truthy()? { "1" } else { "0" }, true);
    } else if let Ok(float) = value.cast::<PyFloat>() {
        cells.push_float(float.value());
    } else if let Some(whole) = value.cast::<PyInt>().ok().and_then(|whole| whole.extract::<i64>().ok()) {
        cells.push(&whole.to_string(), true);
    } else {
        // A decimal or a float32 stands for its own digits, and a fraction for the nearest float.
        let text = value.str()?;
        let text = text.to_string_lossy();
        match value.extract::<f64>() {
            Ok(float) if float.is_nan() || text.parse::<f64>().is_err() => cells.push_float(float),
            number => cells.push(&text, number.is_ok()),
        }
    }
    Ok(())
}

/// The digits of one number for all, or a table.
#[derive(FromPyObject)]
pub enum Weights<'py> {
    Same(String),
    Table(Table<'py>),
}

impl Weights<'_> {
    pub fn given(&self) -> PyResult<Given> {
        Ok(match self {
            Self::Same(digits) => Given::Same(digits.clone()),
            Self::Table(table) => Given::Table(table.sheet()?),
        })
    }
}

#[derive(FromPyObject)]
pub struct Options {
    column: Vec<(String, String)>,
    ignore: Vec<String>,
    decimal: Option<String>,
    exact_names: bool,
    undirected: bool,
    distances: bool,
    network: bool,
}

impl Options {
    pub fn reader(self) -> PyResult<Reader> {
        let Self { column: columns, ignore, decimal, exact_names, undirected, distances, network } = self;
        if let Some((column, _)) = columns.iter().find(|(column, _)| !COLUMNS.contains(&&column[..])) {
            return Err(PyValueError::new_err(format!("{column:?} is none of the columns {}", COLUMNS.join(", "))));
        }
        let decimal = match decimal.as_deref() {
            None => None,
            Some(mark @ ("." | ",")) => mark.chars().next(),
            Some(other) => {
                return Err(PyValueError::new_err(format!("decimal must be \".\" or \",\", and not {other:?}")));
            }
        };
        let are_keywords = true;
        Ok(Reader::new(table::Options {
            columns,
            ignore,
            decimal,
            exact_names,
            undirected,
            distances,
            network,
            are_keywords,
        }))
    }
}

/// Comes after the last table. It gives the headers that were not used, by table.
pub fn finish(reader: &Reader) -> PyResult<Vec<(String, Vec<String>)>> {
    reader.check_headers().map_err(refused)?;
    Ok(reader
        .usage()
        .into_iter()
        .filter(|usage| !usage.unused.is_empty())
        .map(|usage| (usage.table, usage.unused))
        .collect())
}
