//! `Reduction` in whichever of the four types the values have.

use num_complex::{Complex32, Complex64};
use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use zerofill::{Error, LuOptions, Reduction};

use crate::arrays::{Indices, compressed, index_array, view, with_indices};
use crate::errors::exception;
use crate::signals::is_interrupted;
use crate::typed::{Values, each, of_each_type};

of_each_type!(AnyReduction, Reduction);

#[pyclass(frozen, module = "zerofill._core")]
pub struct Reducer(AnyReduction);

#[pymethods]
impl Reducer {
    #[new]
    fn new(
        py: Python<'_>,
        n: usize,
        by_rows: bool,
        indices: Indices<'_>,
        values: Values<'_>,
        threshold: f64,
        keep: Option<Vec<usize>>,
    ) -> PyResult<Self> {
        let options = LuOptions::new().threshold(threshold).interrupt(is_interrupted);
        Ok(Self(each!(Values into AnyReduction, &values, |values| {
            let values = values.as_slice()?;
            let reduction = with_indices!(&indices, |starts, members| {
                py.detach(|| {
                    let matrix = view((n, n), by_rows, (starts, members), values)?;
                    match &keep {
                        Some(kept) => Reduction::keeping(&matrix, kept, &options),
                        None => Reduction::with_options(&matrix, &options),
                    }
                })
            });
            reduction.map_err(exception)?
        })))
    }

    fn parts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyReduction, &self.0, |reduction| {
            let pivots: Vec<usize> = reduction.pivots().flat_map(<[usize; 2]>::from).collect();
            let [pivots, rows, cols] =
                [&pivots, reduction.rows(), reduction.cols()].map(|indices| index_array(py, indices));
            (compressed(py, reduction.matrix())?, pivots, rows, cols).into_bound_py_any(py)
        })
    }

    fn reduce<'py>(&self, b: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyReduction, &self.0, |reduction| apply(b, b, |b, _| reduction.reduce(b)))
    }

    fn expand<'py>(&self, b: &Bound<'py, PyAny>, y: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyReduction, &self.0, |reduction| apply(b, y, |b, y| reduction.expand(b, y)))
    }
}

fn apply<'py, T: Element>(
    b: &Bound<'py, PyAny>,
    y: &Bound<'py, PyAny>,
    job: impl FnOnce(&[T], &[T]) -> Result<Vec<T>, Error>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, b, y) = (b.py(), b.extract::<PyReadonlyArray1<'_, T>>()?, y.extract::<PyReadonlyArray1<'_, T>>()?);
    Ok(job(b.as_slice()?, y.as_slice()?).map_err(exception)?.into_pyarray(py).into_any())
}
