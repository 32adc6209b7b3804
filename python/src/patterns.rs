//! The bipartite graph: its orders, and the checks of their certificates.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use zerofill::{BipartiteGraph, Hole, verify};

use crate::arrays::{Indices, compressed, index_array, view, with_indices};
use crate::errors::{disproof, exception};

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
        compressed(py, self.0.to_sprs::<f64>())
    }

    fn order<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let elimination = py.detach(|| self.0.eliminate());
        let [rows, cols] = [elimination.row_order(), elimination.col_order()].map(|order| index_array(py, &order));
        let (rank, kernel_entries) = (elimination.structural_rank(), elimination.kernel().graph().nnz());
        (pairs(py, elimination.pivots()), rows, cols, rank, kernel_entries, hole(py, elimination.hole())?)
            .into_bound_py_any(py)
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

    fn verify_hole(&self, rows: Vec<usize>, cols: Vec<usize>) -> PyResult<()> {
        verify::hole(&self.0, &rows, &cols).map_err(disproof)
    }

    fn verify_gamma_free(&self, rows: Vec<usize>, cols: Vec<usize>) -> PyResult<()> {
        verify::gamma_free(&self.0, &rows, &cols).map_err(disproof)
    }
}
