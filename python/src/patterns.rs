//! The bipartite graph: its orders, its decomposition, and the checks of their certificates.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use zerofill::{Analysis, BipartiteGraph, Elimination, Hole, LuOptions, verify};

use crate::arrays::{Indices, compressed, index_array, view, with_indices};
use crate::errors::{disproof, exception};
use crate::signals::is_interrupted;
use crate::typed::{Values, each};

#[pyclass(frozen, module = "zerofill._core")]
pub struct Graph(pub BipartiteGraph);

fn pairs<'py>(py: Python<'py>, pairs: &[(usize, usize)]) -> Bound<'py, PyAny> {
    index_array(py, &pairs.iter().flat_map(|&pair| <[usize; 2]>::from(pair)).collect::<Vec<_>>()).into_any()
}

pub fn hole<'py>(py: Python<'py>, hole: Option<&Hole>) -> PyResult<Bound<'py, PyAny>> {
    hole.map(|hole| (index_array(py, hole.rows()), index_array(py, hole.cols()))).into_bound_py_any(py)
}

#[pymethods]
impl Graph {
    #[new]
    fn new(py: Python<'_>, shape: (usize, usize), by_rows: bool, indices: Indices<'_>) -> PyResult<Self> {
        let graph = with_indices!(&indices, |starts, members| {
            py.detach(|| {
                BipartiteGraph::from_matrix(&view(shape, by_rows, (starts, members), &vec![(); members.len()])?)
            })
        });
        graph.map(Self).map_err(exception)
    }

    fn shape(&self) -> (usize, usize) {
        (self.0.nrows(), self.0.ncols())
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        compressed(py, &self.0.to_sprs::<f64>())
    }

    fn symmetrized(&self, py: Python<'_>) -> PyResult<Self> {
        py.detach(|| self.0.symmetrized()).map(Self).map_err(exception)
    }

    fn eliminate(&self, py: Python<'_>, symmetric: bool) -> PyResult<Pivots> {
        let elimination = py.detach(|| if symmetric { self.0.eliminate_symmetric() } else { Ok(self.0.eliminate()) });
        elimination.map(Pivots).map_err(exception)
    }

    fn check<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (order, as_given) = py.detach(|| (self.0.lexical_order(), self.0.nest_ordering_as_given().is_some()));
        let [rows, cols] = [order.row_order(), order.col_order()].map(|order| index_array(py, order));
        (rows, cols, as_given, hole(py, order.hole())?).into_bound_py_any(py)
    }

    fn bisimplicial_edges<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        pairs(py, &py.detach(|| self.0.bisimplicial_edges()))
    }

    fn verify_pivots(&self, pivots: Vec<(usize, usize)>) -> PyResult<()> {
        verify::pivots(&self.0, &pivots).map(drop).map_err(disproof)
    }

    fn verify_decomposition(
        &self,
        matching: Vec<(usize, usize)>,
        rows: Vec<usize>,
        cols: Vec<usize>,
        shapes: Vec<(usize, usize)>,
    ) -> PyResult<()> {
        verify::decomposition(&self.0, &matching, &rows, &cols, &shapes).map_err(disproof)
    }

    fn verify_hole(&self, rows: Vec<usize>, cols: Vec<usize>) -> PyResult<()> {
        verify::hole(&self.0, &rows, &cols).map_err(disproof)
    }

    fn verify_gamma_free(&self, rows: Vec<usize>, cols: Vec<usize>) -> PyResult<()> {
        verify::gamma_free(&self.0, &rows, &cols).map_err(disproof)
    }
}

#[pyclass(frozen, module = "zerofill._core")]
pub struct Pivots(Elimination);

#[pymethods]
impl Pivots {
    fn parts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (rank, kernel_entries) = (self.0.structural_rank(), self.0.kernel().graph().nnz());
        (pairs(py, self.0.pivots()), rank, kernel_entries, hole(py, self.0.hole())?).into_bound_py_any(py)
    }

    fn orders<'py>(
        &self,
        py: Python<'py>,
        shape: (usize, usize),
        by_rows: bool,
        indices: Indices<'_>,
        values: Values<'_>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let options = LuOptions::new().interrupt(is_interrupted);
        let orders = each!(Values, &values, |values| {
            let values = values.as_slice()?;
            with_indices!(&indices, |starts, members| {
                py.detach(|| self.0.orders_with_options(&view(shape, by_rows, (starts, members), values)?, &options))
            })
        });
        let (rows, cols) = orders.map_err(exception)?;
        (index_array(py, &rows), index_array(py, &cols)).into_bound_py_any(py)
    }
}

#[pyfunction]
pub fn analyze<'py>(
    py: Python<'py>,
    shape: (usize, usize),
    by_rows: bool,
    indices: Indices<'_>,
    values: Values<'_>,
) -> PyResult<Bound<'py, PyAny>> {
    let options = LuOptions::new().interrupt(is_interrupted);
    let analysis = each!(Values, &values, |values| {
        let values = values.as_slice()?;
        with_indices!(&indices, |starts, members| {
            py.detach(|| Analysis::with_options(&view(shape, by_rows, (starts, members), values)?, &options))
        })
    });
    let analysis = analysis.map_err(exception)?;

    let [over, under] = [analysis.overdetermined(), analysis.underdetermined()]
        .map(|part| (index_array(py, part.rows()), index_array(py, part.cols())));
    let blocks = analysis.blocks();
    let blocks =
        (index_array(py, blocks.row_order()), index_array(py, blocks.col_order()), index_array(py, blocks.sizes()));
    let predicted = analysis.predicted().map(|cost| (cost.factor_entries(), cost.flops().round(), cost.peak_bytes()));
    (pairs(py, analysis.matching()), over, under, blocks, predicted).into_bound_py_any(py)
}
