"""`ldl`, the inverse's diagonal, and reductions that keep given unknowns."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
import zerofill
from numpy.testing import assert_allclose
from scipy.linalg import LinAlgWarning

SADDLE = np.array([[2.0, 0, 1], [0, 3, 1], [1, 1, 0]])


@pytest.mark.parametrize("dtype", "fdFD")
@pytest.mark.parametrize("form", [np.triu, np.tril, np.array, lambda A: sp.coo_matrix(np.triu(A))])
def test_any_form_of_a_matrix_gives_its_factors(dtype, form):
    phases = np.array([1, 1j, -1j]) if dtype.isupper() else np.ones(3)
    A = (phases[:, None] * SADDLE * phases.conj()).astype(dtype)
    factors, b = zerofill.ldl(form(A)), np.arange(3, dtype=dtype)
    assert factors.inertia == (2, 1, 0) and factors.solve(b).dtype == dtype
    assert_allclose(A @ factors.solve(b), b, atol=1e-6)
    assert_allclose(A.T @ factors.solve(b, "T", refine=False), b, atol=1e-6)
    assert_allclose(factors.slogdet(), (-1, np.log(5)), atol=1e-6)
    assert_allclose(factors.inverse_diagonal(), np.linalg.inv(A).diagonal(), atol=1e-6)


def test_a_pickle_holds_the_latest_matrix_in_whichever_form_it_came():
    factors = zerofill.ldl(sp.csc_matrix(np.triu(SADDLE)))
    factors.refactor(np.tril(SADDLE + np.eye(3)))
    copy = pickle.loads(pickle.dumps(factors))
    assert copy.inertia == (3, 0, 0)
    copy.refactor(np.array([-2.0, -3, 1, 1]))
    assert copy.inertia == (1, 2, 0)

    with pytest.raises(ValueError, match="pattern"):
        factors.refactor(np.ones((3, 3)))
    with pytest.raises(ValueError, match="shape"):
        copy.refactor(np.ones(5))
    with pytest.raises(RuntimeError, match="no factors"):
        copy.solve(np.ones(3))
    with pytest.raises(RuntimeError, match="no factors"):
        pickle.loads(pickle.dumps(factors)).solve(np.ones(3))
    with pytest.raises(ValueError, match="version 99"):
        factors.__setstate__(factors.__getstate__() | {"version": 99})


def test_the_first_version_of_the_pickle_opens():
    factors = pickle.loads((Path(__file__).parent / "pickles/ldl_version1.pickle").read_bytes())
    assert_allclose((SADDLE + np.eye(3)) @ factors.solve([1, 2, 3]), [1, 2, 3])


def test_a_singular_matrix_solves_what_has_a_solution():
    floating = zerofill.ldl(np.array([[1.0, -1, 0], [0, 2, -1], [0, 0, 1]]))
    assert floating.inertia == (2, 0, 1)
    assert_allclose(np.diff(floating.solve([1, 0, -1])), -1)
    with pytest.warns(LinAlgWarning):
        floating.solve([1, 0, 0])
    with pytest.raises(ValueError, match="not positive definite"):
        floating.solve_sqrt(np.ones(3))
    with pytest.raises(zerofill.SingularError):
        floating.inverse_diagonal()


@pytest.mark.parametrize("bad", [[[1, 2], [3, 1]], [[1, 1j], [1j, 1]], [[np.nan]], np.ones((2, 3))])
def test_a_matrix_that_is_not_hermitian_is_refused(bad):
    with pytest.raises(ValueError, match=r"symmetric|finite|square"):
        zerofill.ldl(bad)


def test_kept_unknowns_are_listed_or_masked_and_checked():
    small = zerofill.reduce(SADDLE, keep=[2, 0])
    assert small.verify() and small.cols.tolist() == [2, 0]
    assert_allclose(small.matrix.toarray(), [[-1 / 3, 1], [1, 2]])
    with pytest.raises(ValueError, match="differs"):
        small.verify(2 * SADDLE)
    assert zerofill.reduce(SADDLE, keep=np.array([False, False, True])).cols.tolist() == [2]

    for keep in [0, 0], [3], [-1], [0.5]:
        with pytest.raises(ValueError, match=r"index|integers"):
            zerofill.reduce(SADDLE, keep=keep)
    with pytest.raises(zerofill.SingularError, match="not kept") as raised:
        zerofill.reduce(SADDLE, keep=[0, 1])
    assert raised.value.rows.tolist() == [2]
