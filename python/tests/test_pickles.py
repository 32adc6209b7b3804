"""Pickles of today, and those that a release wrote. A file in pickles/ is never changed."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import zerofill
from numpy.testing import assert_allclose, assert_array_equal


def test_version_1_opens():
    by_columns, triplets, solver = pickle.loads((Path(__file__).parent / "pickles/version1.pickle").read_bytes())
    assert_allclose(by_columns.solve([6, 4]), [1, 2])
    assert_allclose(solver([[4, 1], [2, 1]], [6, 4]), [1, 2])

    # Its entries were given at (1, 1), (0, 1) and (0, 0).
    assert triplets.dtype == np.complex64
    triplets.refactor(np.array([1j, 2, 4], np.complex64))
    assert_allclose(triplets.solve(np.array([8, 2j], np.complex64)), [1, 2])


def test_version_2_opens():
    natural, failed = pickle.loads((Path(__file__).parent / "pickles/version2.pickle").read_bytes())
    assert_allclose(natural.U.toarray(), [[1e-3, 1], [0, -999]])

    with pytest.raises(RuntimeError, match="no factors"):
        failed.solve([1, 1])
    failed.refactor(np.array([4.0, 2, 1, 1]))
    assert_allclose(failed.solve([6, 4]), [1, 2])


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 wrote its arrays")
def test_the_results_of_version_2_open_and_verify():
    results = pickle.loads((Path(__file__).parent / "pickles/version2_results.pickle").read_bytes())
    order, cover, domination, plan, infeasible = results
    assert all(result.verify() for result in results)
    assert (order.perfect, cover.chosen, cover.unused_columns, list(domination.vertices)) == (True, [1], {}, [1])
    assert (plan.sites_of, plan.underserved, plan.unreachable) == ({"farm": ["tap"], "mill": []}, ["mill"], [])
    assert infeasible.unreachable == ["mill"]


def test_a_pickle_holds_the_latest_values(system):
    A = system()
    lu = zerofill.splu(A)
    lu.refactor(2 * A)
    assert_allclose(A @ pickle.loads(pickle.dumps(lu)).solve(np.ones(40)), 0.5)


@pytest.mark.parametrize("stored", [zerofill.splu([[1.0]]), zerofill.Solver()])
def test_a_later_version_is_refused(stored):
    with pytest.raises(ValueError, match="version 99"):
        stored.__setstate__(stored.__getstate__() | {"version": 99})


def test_results_can_be_sent_to_another_process(system):
    order = zerofill.order(system())
    copy = pickle.loads(pickle.dumps(order))
    assert copy.verify()
    assert_array_equal(copy.pivots, order.pivots)
