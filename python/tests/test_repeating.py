"""New values on one pattern: `refactor`, `solve_batch` and `Solver`, also in threads and forked processes."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
import zerofill
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import MatrixRankWarning


def with_values(A, values):
    B = A.copy()
    B.data = values
    return B


@pytest.mark.parametrize("form", ["csc", "csr", "coo"])
def test_values_come_in_the_order_of_the_first_matrix(system, rng, form):
    A, b = system().asformat(form), rng.random(40)
    lu, values = zerofill.splu(A), A.data * rng.uniform(0.9, 1.1, (9, A.nnz))

    for scenario, x in zip(values, lu.solve_batch(values, b), strict=True):
        assert_allclose(with_values(A, scenario) @ x, b)
        for given in scenario, with_values(A, scenario).tocsr():
            assert lu.refactor(given) is False
            assert_allclose(lu.solve(b), x)


def test_values_in_an_order_that_is_not_certain_are_refused(system):
    full, triplets = sp.csc_array(system(4).toarray() + 1), system().tocoo()
    unsorted = sp.csc_array((full.data, np.tile([3, 2, 1, 0], 4), full.indptr))
    factors = [zerofill.splu(A) for A in (unsorted, full.tobsr((2, 2)), full.toarray(), triplets)]
    triplets.sum_duplicates()

    for lu, values in zip(factors, [full.data] * 3 + [triplets.data], strict=True):
        for own in lu, pickle.loads(pickle.dumps(lu)):
            with pytest.raises(ValueError, match="pass the matrix itself"):
                own.refactor(values)
            with pytest.raises(ValueError, match="not certain"):
                own.solve_batch([values], np.ones(lu.shape[0]))

    bands = sp.dia_array(([[1.0, 1, 1], [4, 4, 4], [2, 2, 2]], [-1, 0, 1]), shape=(3, 3))
    with pytest.raises(ValueError, match="not certain"):
        zerofill.splu(bands).refactor(bands.data)


def test_failed_scenarios_are_nan_and_named_in_one_warning(system):
    A = system()
    values = np.outer([1, 0, 1, np.nan, 1], A.data)
    with pytest.warns(MatrixRankWarning, match=r"\[1, 3\]") as caught:
        X = zerofill.splu(A).solve_batch(values, np.ones(40))
    assert len(caught) == 1
    assert np.isnan(X).all(axis=1).tolist() == [False, True, False, True, False]


def test_a_failed_refactorization_leaves_no_stale_factors(system):
    A = system()
    lu = zerofill.splu(A)
    with pytest.raises(RuntimeError, match="singular"):
        lu.refactor(0 * A.data)
    with pytest.raises(RuntimeError, match="no factors"):
        lu.solve(np.ones(40))

    lu.refactor(A)
    assert_allclose(A @ lu.solve(np.ones(40)), 1)


def test_a_solver_follows_a_flickering_pattern_and_takes_any_other(system, rng):
    A, b, solver = system(), rng.random(40), zerofill.Solver()
    for _ in range(30):
        flickered = with_values(A, A.data * ((abs(A.data) > 1) | (rng.random(A.nnz) < 0.9)))
        flickered.eliminate_zeros()
        assert_allclose(flickered @ solver(flickered, b), b)
    assert solver.searches <= 5

    for other in system(), system(dtype=complex), sp.csr_array(system()):
        assert_allclose(other @ solver(other, b), b)


def test_a_solver_sees_a_matrix_that_changes_in_place():
    A, solver = sp.csr_array([[2.0, 0.0], [0.0, 4.0]]), zerofill.Solver()
    assert_array_equal(solver(A, [2, 4]), [1, 1])
    A.indices[:] = [1, 0]
    assert_array_equal(solver(A, [2, 8]), [2, 1])


def test_threads_share_factors(system, rng):
    lu, B = zerofill.splu(system(300)), rng.random((64, 300))
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(lu.solve, B)), [lu.solve(b) for b in B])


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork here")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_after_threads_does_not_hang(system):
    A = system(300)
    lu, arguments = zerofill.splu(A), (np.outer(np.arange(1, 401), A.data), np.ones(300))
    in_parent = lu.solve_batch(*arguments)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(lu.solve_batch, arguments).get(timeout=300), in_parent)
