//! Reading matrices.

use std::path::PathBuf;

use num_complex::Complex64;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use zerofill::io::{Field, ReadError, ReadErrorKind, Reader};

use crate::arrays::compressed;

#[derive(FromPyObject)]
pub enum Source {
    Bytes(PyBackedBytes),
    Path(PathBuf),
}

fn exception(error: ReadError) -> PyErr {
    match error.kind() {
        ReadErrorKind::Io(kind) => std::io::Error::new(kind, error.to_string()).into(),
        ReadErrorKind::TooLarge => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// The CSR arrays, the shape and the warnings.
#[pyfunction]
pub fn read(py: Python<'_>, source: Source, keep_zeros: bool, zero_based: bool) -> PyResult<Bound<'_, PyAny>> {
    let reader = Reader::new().keep_zeros(keep_zeros).zero_based(zero_based);
    let read = || match &source {
        Source::Bytes(bytes) => reader.read(&bytes[..]),
        Source::Path(path) => reader.read_path(path),
    };
    let file = py.detach(read).map_err(exception)?;

    let (shape, warnings) =
        ((file.nrows(), file.ncols()), file.warnings().iter().map(ToString::to_string).collect::<Vec<_>>());
    let arrays = match file.field() {
        Field::Complex => compressed::<Complex64>(py, &file.into_matrix().map_err(exception)?),
        Field::Integer => compressed::<i64>(py, &file.into_matrix().map_err(exception)?),
        _ => compressed::<f64>(py, &file.into_matrix().map_err(exception)?),
    };
    (arrays?, shape, warnings).into_bound_py_any(py)
}
