//! The crate's errors as Python's exceptions.

use pyo3::create_exception;
use pyo3::exceptions::{PyArithmeticError, PyKeyboardInterrupt, PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use zerofill::{Error, VerifyError};

create_exception!(zerofill._core, Singular, PyRuntimeError, "The matrix is singular.");
create_exception!(zerofill._core, NotFinite, PyValueError, "An input holds an infinity or a NaN.");
create_exception!(zerofill._core, Unsolved, PyArithmeticError, "A result overflows, or is not accurate.");

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        _ if error.is_singular() => Singular::new_err(message),
        Error::NotFinite { .. } => NotFinite::new_err(message),
        Error::Overflow | Error::Inaccurate => Unsolved::new_err(message),
        Error::OutOfMemory { .. } | Error::TooLarge { .. } => PyMemoryError::new_err(message),
        Error::NoFactors => PyRuntimeError::new_err(message),
        Error::Interrupted => crate::signals::take().unwrap_or_else(|| PyKeyboardInterrupt::new_err(message)),
        _ => PyValueError::new_err(message),
    }
}

pub fn disproof(error: VerifyError) -> PyErr {
    PyValueError::new_err(format!("the proof fails: {error}"))
}
