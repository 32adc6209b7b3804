//! The crate's errors as Python's exceptions.

use numpy::PyArray1;
use pyo3::create_exception;
use pyo3::exceptions::{PyArithmeticError, PyKeyboardInterrupt, PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use zerofill::{Error, VerifyError};

create_exception!(
    zerofill,
    SingularError,
    PyRuntimeError,
    "The matrix is singular. The arrays `rows` and `cols` list the rows that depend on each other, and the columns."
);
create_exception!(zerofill._core, NotFinite, PyValueError, "An input holds an infinity or a NaN.");
create_exception!(zerofill._core, Unsolved, PyArithmeticError, "A result overflows, or is not accurate.");

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        _ if error.is_singular() => Python::attach(|py| singular(py, &error).unwrap_or_else(|failure| failure)),
        Error::NotFinite { .. } => NotFinite::new_err(message),
        Error::Overflow | Error::Inaccurate => Unsolved::new_err(message),
        Error::OutOfMemory { .. } | Error::TooLarge { .. } => PyMemoryError::new_err(message),
        Error::NoFactors => PyRuntimeError::new_err(message),
        Error::Interrupted => crate::signals::take().unwrap_or_else(|| PyKeyboardInterrupt::new_err(message)),
        _ => PyValueError::new_err(message),
    }
}

fn singular(py: Python<'_>, error: &Error) -> PyResult<PyErr> {
    let indices = |lines: &[usize]| PyArray1::from_iter(py, lines.iter().map(|&line| line as isize));
    let exception = SingularError::new_err(error.to_string());
    exception.value(py).setattr("rows", indices(error.dependent_rows()))?;
    exception.value(py).setattr("cols", indices(error.dependent_cols()))?;
    Ok(exception)
}

pub fn disproof(error: VerifyError) -> PyErr {
    PyValueError::new_err(format!("the proof fails: {error}"))
}
