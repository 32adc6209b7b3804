"""The commands' jobs as functions, on the manual's files."""

import dataclasses
import gzip
import io
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import zerofill
from numpy.testing import assert_allclose, assert_array_equal


# Later versions of SciPy warn that the class of their result will change, which does not matter here.
@pytest.mark.filterwarnings("ignore:.*spmatrix.*:DeprecationWarning")
def test_files_are_read_as_scipy_reads_them(data):
    for path in data.glob("*.mtx"):
        expected = scipy.io.mmread(path)
        for source in path, io.BytesIO(gzip.compress(path.read_bytes())):
            assert abs(zerofill.mmread(source) - expected).max() == 0
    with pytest.raises(FileNotFoundError):
        zerofill.mmread(data / "absent.mtx")
    with pytest.raises(ValueError, match="line 3"):
        zerofill.mmread(io.StringIO("%%MatrixMarket matrix coordinate real general\n1 1 1\n2 1 5\n"))


def test_an_order_is_proven_and_a_wrong_one_is_refused(data):
    A = zerofill.mmread(data / "circuit.mtx")
    order = zerofill.order(A)
    assert (len(order.pivots), order.kernel, order.verify()) == (44, (16, 16, 64), True)
    assert order.pivots[0].tolist() in zerofill.bisimplicial_edges(A).tolist()
    with pytest.raises(ValueError, match=r"\w"):
        dataclasses.replace(order, pivots=order.pivots[::-1]).verify()


@pytest.mark.parametrize("dtype", [float, "f4", complex, int, np.longdouble])
def test_an_order_has_the_large_entries_that_the_matrix_had_when_it_was_ordered(dtype):
    A = sp.csr_array(np.eye(5) + 1000 * np.roll(np.eye(5), 1, axis=1)).astype(dtype)
    given, order = A.toarray(), zerofill.order(A)
    A.data[:] = 1
    assert (given[order.row_order, order.col_order] == 1000).all() and order.verify()


def test_a_symmetric_order_takes_one_triangle(data):
    A = zerofill.mmread(data / "circuit.mtx")
    order = pickle.loads(pickle.dumps(zerofill.order(sp.triu(A), symmetric=True)))
    assert order.verify() and order.verify(A) and order.symmetric
    assert_array_equal(order.row_order, order.col_order)
    with pytest.raises(ValueError, match="square"):
        zerofill.order(np.ones((2, 3)), symmetric=True)


def test_an_analysis_is_proven_and_a_coarser_one_is_refused(data):
    found = pickle.loads(pickle.dumps(zerofill.analyze(zerofill.mmread(data / "flowsheet.mtx"))))
    assert found.verify() and found.predicted is None
    assert (found.overdetermined.rows.tolist(), found.underdetermined.cols.tolist()) == ([0, 5], [5, 6, 7])
    with pytest.raises(ValueError, match="split off"):
        dataclasses.replace(found, blocks=found.blocks._replace(sizes=np.array([4]))).verify()

    A = zerofill.mmread(data / "circuit.mtx")
    assert zerofill.analyze(A).predicted.factor_entries == zerofill.splu(A).factor_entries


def test_a_hole_is_a_cycle_with_no_shortcut(data):
    A = zerofill.mmread(data / "sun.mtx")
    rows, cols = zerofill.check(A).hole
    assert_array_equal(A[rows][:, cols].toarray() != 0, np.eye(3) + np.roll(np.eye(3), 1, axis=1))
    assert zerofill.check(zerofill.mmread(data / "feeder.mtx")).hole is None


def test_a_reduced_system_expands_to_the_solution(data, rng):
    A, B = zerofill.mmread(data / "circuit.mtx"), rng.random((60, 2))
    small = zerofill.reduce(A)
    assert small.verify() and small.matrix.shape == (16, 16)
    assert_allclose(A @ small.expand(B, np.linalg.solve(small.matrix.toarray(), small.reduce(B))), B)


def test_a_cover_is_proven_and_a_cheaper_one_is_refused(data):
    cost, demand = (np.loadtxt(data / f"shifts_{name}.txt") for name in ("wages", "staff"))
    cover = zerofill.cover(zerofill.mmread(data / "shifts.mtx"), cost, demand)
    assert (cover.status, cover.objective, cover.verify()) == ("optimal", 804, True)
    with pytest.raises(ValueError, match=r"\w"):
        dataclasses.replace(cover, x=cover.x // 2).verify()
    assert zerofill.cover([[1], [0]]).obstruction.rows.tolist() == [1]


def test_an_interrupted_search_gives_the_best_so_far(rng):
    def press_ctrl_c(cost, bound):
        raise KeyboardInterrupt

    with pytest.warns(RuntimeWarning, match="interrupted"):
        cover = zerofill.cover(rng.random((400, 400)) < 0.03, effort=1e9, progress=press_ctrl_c)
    assert cover.verify() and cover.status == "bounded"


def test_networkx_graphs_keep_their_names():
    graph = nx.relabel_nodes(nx.petersen_graph(), str)
    found = zerofill.dominate(graph, independent=True)
    assert found.verify() and found.objective == 3
    assert nx.is_dominating_set(graph, found.vertices)

    ring = nx.cycle_graph("abcdef")
    nx.set_edge_attributes(ring, 0.1, "length")
    plan = zerofill.locate(ring, radius=0.1)
    assert plan.verify() and (plan.status, len(plan.open)) == ("optimal", 2)
    with pytest.raises(ValueError, match="undirected=True"):
        zerofill.dominate(nx.DiGraph(ring))
