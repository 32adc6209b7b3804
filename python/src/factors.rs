//! `Lu` and `Ldl` in whichever of the four types the values have.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use num_complex::{Complex32, Complex64};
use numpy::{Element, IntoPyArray, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyBaseException, PyMemoryError};
use pyo3::prelude::*;
use zerofill::{Error, Ldl, Lu, LuOptions, Permutation, Refactored, Scalar, System, Workspace};

use crate::arrays::{Indices, compressed, index_array, view, with_indices};
use crate::errors::exception;
use crate::signals::is_interrupted;
use crate::typed::{Values, each, of_each_type};

/// About what factors hold for each row, beside their entries.
const NUMBERS_PER_ROW: usize = 10;

of_each_type!(AnyLu, Shared);

#[derive(Clone)]
enum Face<T> {
    Lu(Lu<T>),
    Ldl(Ldl<T>),
}

/// Evaluates `$body` with either, as they have the same methods.
macro_rules! either {
    ($face:expr, |$inner:ident| $body:expr) => {
        match $face {
            Face::Lu($inner) => $body,
            Face::Ldl($inner) => $body,
        }
    };
}

/// The package calls each method on the face that has it.
impl<T> Face<T> {
    fn lu(&self) -> Result<&Lu<T>, Error> {
        if let Self::Lu(lu) = self { Ok(lu) } else { Err(Error::NoFactors) }
    }

    fn ldl(&self) -> Result<&Ldl<T>, Error> {
        if let Self::Ldl(ldl) = self { Ok(ldl) } else { Err(Error::NoFactors) }
    }
}

/// The result of a method without arguments that both faces have.
macro_rules! ask {
    ($factors:expr, $py:expr, |$inner:ident| $body:expr) => {
        each!(AnyLu, &$factors.0, |shared| shared.read($py, |face| either!(face, |$inner| $body)))
    };
}

/// Threads solve side by side, and a refactorization waits for them. The lock is taken only without the GIL.
pub struct Shared<T>(RwLock<Face<T>>);

impl<T: Scalar> Shared<T> {
    fn read<R: Send>(&self, py: Python<'_>, job: impl FnOnce(&Face<T>) -> Result<R, Error> + Send) -> PyResult<R> {
        py.detach(|| job(&self.0.read().unwrap_or_else(PoisonError::into_inner))).map_err(exception)
    }

    /// Tells whether the refactorization has found new pivots.
    fn renew(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut Face<T>) -> Result<Refactored, Error> + Send,
    ) -> PyResult<bool> {
        let refactored = py.detach(|| job(&mut self.0.write().unwrap_or_else(PoisonError::into_inner)));
        Ok(refactored.map_err(exception)? != Refactored::SamePivots)
    }
}

impl<T: Scalar + Element> Shared<T> {
    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        let entries = self.read(py, |face| either!(face, |lu| Ok(lu.factor_entries() + NUMBERS_PER_ROW * lu.dim())))?;
        Vec::<[T; 3]>::new().try_reserve_exact(entries).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
        self.read(py, |face| Ok(Self(RwLock::new(face.clone()))))
    }

    fn refactor(&self, values: &Bound<'_, PyAny>) -> PyResult<bool> {
        let (py, values) = (values.py(), values.extract::<PyReadonlyArray1<'_, T>>()?);
        let values = values.as_slice()?;
        self.renew(py, |face| either!(face, |lu| lu.refactor_values(values)))
    }

    fn refactor_matrix(
        &self,
        n: usize,
        by_rows: bool,
        indices: &Indices<'_>,
        values: &Bound<'_, PyAny>,
    ) -> PyResult<bool> {
        let (py, values) = (values.py(), values.extract::<PyReadonlyArray1<'_, T>>()?);
        let values = values.as_slice()?;
        with_indices!(indices, |starts, members| {
            let matrix = view((n, n), by_rows, (starts, members), values).map_err(exception)?;
            self.renew(py, |face| either!(face, |lu| lu.refactor(&matrix)))
        })
    }

    fn solve_sqrt(&self, x: &Bound<'_, PyAny>) -> PyResult<()> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |face| {
            let ldl = face.ldl()?;
            let samples = ldl.solve_sqrt(&columns(x, ldl.dim()))?;
            x.copy_from_slice(samples.as_slice());
            Ok(())
        })
    }

    fn solve(&self, x: &Bound<'_, PyAny>, system: System, refines: bool) -> PyResult<()> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |face| {
            either!(face, |lu| {
                if !refines {
                    return lu.solve_with_workspace(x, system, &mut Workspace::default());
                }
                let columns = columns(x, lu.dim());
                let solution = match system {
                    System::Plain => lu.solve(&columns),
                    System::Transposed => lu.solve_transpose(&columns),
                    _ => lu.solve_adjoint(&columns),
                }?;
                x.copy_from_slice(solution.as_slice());
                Ok(())
            })
        })
    }

    fn apply_inverse(&self, x: &Bound<'_, PyAny>, system: System) -> PyResult<()> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |face| either!(face, |lu| lu.apply_inverse(x, system)))
    }

    fn solve_with_errors(&self, x: &Bound<'_, PyAny>, system: System) -> PyResult<(f64, f64, f64, bool, usize)> {
        let (py, mut x) = (x.py(), x.extract::<PyReadwriteArray1<'_, T>>()?);
        let x = x.as_slice_mut()?;
        self.read(py, |face| {
            let found = either!(face, |lu| lu.solve_with_errors(&columns(x, lu.dim()), system))?;
            x.copy_from_slice(found.x().as_slice());
            let (normwise, componentwise) = (found.backward_error(), found.componentwise_backward_error());
            Ok((normwise, componentwise, found.forward_error(), found.is_reliable(), found.refinement_steps()))
        })
    }

    fn solve_batch(&self, values: &Bound<'_, PyAny>, x: &Bound<'_, PyAny>) -> PyResult<Vec<(usize, String)>> {
        let (py, values) = (x.py(), values.extract::<PyReadonlyArray1<'_, T>>()?);
        let mut x = x.extract::<PyReadwriteArray1<'_, T>>()?;
        let (values, x) = (values.as_slice()?, x.as_slice_mut()?);
        let report = self.read(py, |face| face.lu()?.solve_batch(values, x))?;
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

/// Columns that stand end to end.
fn columns<T: Scalar>(x: &[T], len: usize) -> nalgebra::DMatrixView<'_, T> {
    nalgebra::DMatrixView::from_slice(x, len, x.len() / len.max(1))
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
        is_hermitian: bool,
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
                py.detach(|| {
                    let matrix = view((n, n), by_rows, (starts, members), values)?;
                    match is_hermitian {
                        true => Ldl::with_options(&matrix, &options).map(Face::Ldl),
                        false => Lu::with_options(&matrix, &options).map(Face::Lu),
                    }
                })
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
            let parts = lu.read(py, |face| face.lu()?.plain_parts())?;
            let (lower, upper) = (compressed(py, parts.lower())?, compressed(py, parts.upper())?);
            let [rows, cols] = [parts.row_order(), parts.col_order()].map(|order| index_array(py, &order.inverse()));
            (lower, upper, rows, cols).into_bound_py_any(py)
        })
    }

    fn slogdet<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyLu, &self.0, |lu| {
            let (sign, log) = lu.read(py, |face| either!(face, |lu| lu.log_determinant()))?;
            (vec![sign].into_pyarray(py), log).into_bound_py_any(py)
        })
    }

    fn refactor_matrix(
        &self,
        n: usize,
        by_rows: bool,
        indices: Indices<'_>,
        values: &Bound<'_, PyAny>,
    ) -> PyResult<bool> {
        each!(AnyLu, &self.0, |lu| lu.refactor_matrix(n, by_rows, &indices, values))
    }

    fn solve_sqrt(&self, x: &Bound<'_, PyAny>) -> PyResult<()> {
        each!(AnyLu, &self.0, |lu| lu.solve_sqrt(x))
    }

    fn inertia(&self, py: Python<'_>) -> PyResult<(usize, usize, usize)> {
        each!(AnyLu, &self.0, |lu| lu.read(py, |face| face.ldl()?.inertia().map(Into::into)))
    }

    fn inverse_diagonal<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        each!(AnyLu, &self.0, |lu| {
            Ok(lu.read(py, |face| either!(face, |lu| lu.inverse_diagonal()))?.into_pyarray(py).into_any())
        })
    }

    fn entries(&self, py: Python<'_>) -> PyResult<usize> {
        ask!(self, py, |lu| Ok(lu.factor_entries()))
    }

    fn report(&self, py: Python<'_>) -> PyResult<Report> {
        ask!(self, py, |lu| Ok(Report {
            zero_fill_pivots: lu.zero_fill_pivots(),
            threshold: lu.threshold(),
            methods: lu.report().methods().map(|(method, pivots)| (method.to_string(), pivots)).collect(),
            restarts: lu.report().restarts().iter().map(ToString::to_string).collect(),
        }))
    }

    fn condition_estimate(&self, py: Python<'_>) -> PyResult<f64> {
        ask!(self, py, |lu| lu.condition_estimate())
    }

    fn distance_to_singular(&self, py: Python<'_>) -> PyResult<f64> {
        ask!(self, py, |lu| lu.distance_to_singular())
    }

    fn dependence(&self, py: Python<'_>) -> PyResult<Option<(Py<PyBaseException>, bool)>> {
        let found =
            ask!(self, py, |lu| Ok(lu.dependence().map(|found| (found.to_error(), found.is_exact_among_few()))))?;
        Ok(found.map(|(error, is_exact_among_few)| (exception(error).into_value(py), is_exact_among_few)))
    }

    fn pivot_growth(&self, py: Python<'_>) -> PyResult<f64> {
        ask!(self, py, |lu| lu.pivot_growth())
    }
}
