//! `Lu` and `Reduction` in whichever of the four types the values have.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use num_complex::{Complex32, Complex64};
use numpy::{Element, IntoPyArray, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyBaseException, PyMemoryError};
use pyo3::prelude::*;
use zerofill::{Error, Lu, LuOptions, Permutation, Reduction, Refactored, Scalar, System, Workspace};

use crate::arrays::{Indices, compressed, index_array, view, with_indices};
use crate::errors::exception;
use crate::signals::is_interrupted;
use crate::typed::{Values, each, of_each_type};

/// About what factors hold for each row, beside their entries.
const NUMBERS_PER_ROW: usize = 10;

of_each_type!(AnyLu, Shared);
of_each_type!(AnyReduction, Reduction);

/// Threads solve side by side, and a refactorization waits for them. The lock is taken only without the GIL.
pub struct Shared<T>(RwLock<Lu<T>>);

impl<T: Scalar> Shared<T> {
    fn read<R: Send>(&self, py: Python<'_>, job: impl FnOnce(&Lu<T>) -> Result<R, Error> + Send) -> PyResult<R> {
        py.detach(|| job(&self.0.read().unwrap_or_else(PoisonError::into_inner))).map_err(exception)
    }
}

impl<T: Scalar + Element> Shared<T> {
    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        let entries = self.read(py, |lu| Ok(lu.factor_entries() + NUMBERS_PER_ROW * lu.dim()))?;
        Vec::<[T; 3]>::new().try_reserve_exact(entries).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
        self.read(py, |lu| Ok(Self(RwLock::new(lu.clone()))))
    }

    fn refactor(&self, values: &Bound<'_, PyAny>) -> PyResult<bool> {
        let (py, values) = (values.py(), values.extract::<PyReadonlyArray1<'_, T>>()?);
        let values = values.as_slice()?;
        let refactored = py.detach(|| self.0.write().unwrap_or_else(PoisonError::into_inner).refactor_values(values));
        Ok(refactored.map_err(exception)? != Refactored::SamePivots)
    }

    fn solve(&self, x: &Bound<'_, PyAny>, system: System, refines: bool) -> PyResult<()> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |lu| {
            if !refines {
                return lu.solve_with_workspace(x, system, &mut Workspace::default());
            }
            let columns = nalgebra::DMatrixView::from_slice(x, lu.dim(), x.len() / lu.dim().max(1));
            let solution = match system {
                System::Plain => lu.solve(&columns),
                System::Transposed => lu.solve_transpose(&columns),
                _ => lu.solve_adjoint(&columns),
            }?;
            x.copy_from_slice(solution.as_slice());
            Ok(())
        })
    }

    fn apply_inverse(&self, x: &Bound<'_, PyAny>, system: System) -> PyResult<()> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |lu| lu.apply_inverse(x, system))
    }

    fn solve_with_errors(&self, x: &Bound<'_, PyAny>, system: System) -> PyResult<(f64, f64, f64, bool, usize)> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |lu| {
            let columns = nalgebra::DMatrixView::from_slice(x, lu.dim(), x.len() / lu.dim().max(1));
            let found = lu.solve_with_errors(&columns, system)?;
            x.copy_from_slice(found.x().as_slice());
            let (normwise, componentwise) = (found.backward_error(), found.componentwise_backward_error());
            Ok((normwise, componentwise, found.forward_error(), found.is_reliable(), found.refinement_steps()))
        })
    }

    fn solve_batch(&self, values: &Bound<'_, PyAny>, x: &Bound<'_, PyAny>) -> PyResult<Vec<(usize, String)>> {
        let (py, values) = (x.py(), values.extract::<PyReadonlyArray1<'_, T>>()?);
        let mut x = x.extract::<PyReadwriteArray1<'_, T>>()?;
        let (values, x) = (values.as_slice()?, x.as_slice_mut()?);
        let report = self.read(py, |lu| lu.solve_batch(values, x))?;
        Ok(report.failures().iter().map(|(scenario, error)| (*scenario, error.to_string())).collect())
    }
}

/// It becomes a dictionary.
#[derive(IntoPyObject)]
struct Report {
    zero_fill_pivots: usize,
    threshold: f64,
    methods: BTreeMap<String, usize>,
    restarts: Vec<String>,
}

impl Report {
    fn of<T: Scalar>(lu: &Lu<T>) -> Self {
        Self {
            zero_fill_pivots: lu.zero_fill_pivots(),
            threshold: lu.threshold(),
            methods: lu.report().methods().map(|(method, pivots)| (method.to_string(), pivots)).collect(),
            restarts: lu.report().restarts().iter().map(ToString::to_string).collect(),
        }
    }
}

fn system(trans: char) -> System {
    match trans {
        'N' => System::Plain,
        'T' => System::Transposed,
        _ => System::Adjoint,
    }
}

#[pyclass(frozen, module = "zerofill._core")]
pub struct Factors(AnyLu);

#[pymethods]
impl Factors {
    #[new]
    fn new(
        py: Python<'_>,
        n: usize,
        by_rows: bool,
        indices: Indices<'_>,
        values: Values<'_>,
        pivoting: (f64, bool, bool),
    ) -> PyResult<Self> {
        let (threshold, is_natural, keeps_diagonal) = pivoting;
        let mut options = LuOptions::new().threshold(threshold).keep_diagonal(keeps_diagonal);
        if is_natural {
            options = options.order(Permutation::identity(n), Permutation::identity(n));
        }
        let options = options.tolerate_singular(true).interrupt(is_interrupted);

        Ok(Self(each!(Values into AnyLu, &values, |values| {
            let values = values.as_slice()?;
            let lu = with_indices!(&indices, |starts, members| {
                py.detach(|| Lu::with_options(&view((n, n), by_rows, (starts, members), values)?, &options))
            });
            Shared(RwLock::new(lu.map_err(exception)?))
        })))
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        Ok(Self(each!(AnyLu into AnyLu, &self.0, |lu| lu.copy(py)?)))
    }

    fn refactor(&self, values: &Bound<'_, PyAny>) -> PyResult<bool> {
        each!(AnyLu, &self.0, |lu| lu.refactor(values))
    }

    fn solve(&self, x: &Bound<'_, PyAny>, trans: char, refine: bool) -> PyResult<()> {
        each!(AnyLu, &self.0, |lu| lu.solve(x, system(trans), refine))
    }

    fn apply_inverse(&self, x: &Bound<'_, PyAny>, trans: char) -> PyResult<()> {
        each!(AnyLu, &self.0, |lu| lu.apply_inverse(x, system(trans)))
    }

    fn solve_with_errors(&self, x: &Bound<'_, PyAny>, trans: char) -> PyResult<(f64, f64, f64, bool, usize)> {
        each!(AnyLu, &self.0, |lu| lu.solve_with_errors(x, system(trans)))
    }

    fn solve_batch(&self, values: &Bound<'_, PyAny>, x: &Bound<'_, PyAny>) -> PyResult<Vec<(usize, String)>> {
        each!(AnyLu, &self.0, |lu| lu.solve_batch(values, x))
    }

    fn parts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyLu, &self.0, |lu| {
            let parts = lu.read(py, Lu::plain_parts)?;
            let (lower, upper) = (compressed(py, parts.lower().clone())?, compressed(py, parts.upper().clone())?);
            let [rows, cols] = [parts.row_order(), parts.col_order()].map(|order| index_array(py, &order.inverse()));
            (lower, upper, rows, cols).into_bound_py_any(py)
        })
    }

    fn slogdet<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyLu, &self.0, |lu| {
            let (sign, log) = lu.read(py, Lu::log_determinant)?;
            (vec![sign].into_pyarray(py), log).into_bound_py_any(py)
        })
    }

    fn entries(&self, py: Python<'_>) -> PyResult<usize> {
        each!(AnyLu, &self.0, |lu| lu.read(py, |lu| Ok(lu.factor_entries())))
    }

    fn report(&self, py: Python<'_>) -> PyResult<Report> {
        each!(AnyLu, &self.0, |lu| lu.read(py, |lu| Ok(Report::of(lu))))
    }

    fn condition_estimate(&self, py: Python<'_>) -> PyResult<f64> {
        each!(AnyLu, &self.0, |lu| lu.read(py, Lu::condition_estimate))
    }

    fn distance_to_singular(&self, py: Python<'_>) -> PyResult<f64> {
        each!(AnyLu, &self.0, |lu| lu.read(py, Lu::distance_to_singular))
    }

    fn dependence(&self, py: Python<'_>) -> PyResult<Option<(Py<PyBaseException>, bool)>> {
        let found = each!(AnyLu, &self.0, |lu| {
            lu.read(py, |lu| Ok(lu.dependence().map(|found| (found.to_error(), found.is_exact_among_few()))))
        })?;
        Ok(found.map(|(error, is_exact_among_few)| (exception(error).into_value(py), is_exact_among_few)))
    }

    fn pivot_growth(&self, py: Python<'_>) -> PyResult<f64> {
        each!(AnyLu, &self.0, |lu| lu.read(py, Lu::pivot_growth))
    }
}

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
    ) -> PyResult<Self> {
        let options = LuOptions::new().threshold(threshold);
        Ok(Self(each!(Values into AnyReduction, &values, |values| {
            let values = values.as_slice()?;
            let reduction = with_indices!(&indices, |starts, members| {
                py.detach(|| Reduction::with_options(&view((n, n), by_rows, (starts, members), values)?, &options))
            });
            reduction.map_err(exception)?
        })))
    }

    fn parts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyReduction, &self.0, |reduction| {
            let pivots: Vec<usize> = reduction.pivots().flat_map(<[usize; 2]>::from).collect();
            let [pivots, rows, cols] =
                [&pivots, reduction.rows(), reduction.cols()].map(|indices| index_array(py, indices));
            (compressed(py, reduction.matrix().clone())?, pivots, rows, cols).into_bound_py_any(py)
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
