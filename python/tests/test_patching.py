"""`patch_scipy`: what it replaces, what it keeps, and what it leaves behind."""

import sys
import types
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
import zerofill
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.sparse import linalg
from zerofill import _core, _recent


@pytest.fixture
def searches(monkeypatch):
    """Grows by one for each factorization that starts from nothing."""
    made, make = [], _core.Factors
    monkeypatch.setattr(_core, "Factors", lambda *arguments: made.append(arguments[0]) or make(*arguments))
    return made


def test_every_module_gets_its_functions_back(monkeypatch):
    originals, early, late = [linalg.splu, linalg.spsolve], types.ModuleType("early"), types.ModuleType("late")
    early.factor = linalg.splu
    for module in early, late:
        monkeypatch.setitem(sys.modules, module.__name__, module)

    with pytest.raises(ZeroDivisionError), zerofill.patch_scipy():
        with zerofill.patch_scipy():
            late.solve = linalg.spsolve
        assert isinstance(early.factor(sp.identity(2, format="csc")), zerofill.LU)
        raise ZeroDivisionError
    assert [early.factor, late.solve] == [linalg.splu, linalg.spsolve] == originals


def test_factors_of_one_pattern_share_their_search_and_nothing_else(system, searches):
    A, b = system(100), np.ones(100)
    with zerofill.patch_scipy():
        solves = [linalg.factorized(scale * A) for scale in (1, 2, 3)]
        linalg.splu(A).refactor(7 * A)
        assert_allclose(A @ linalg.spsolve(4 * A, b), 1 / 4)
    assert_allclose([A @ solve(b) for solve in solves], np.outer([1, 1 / 2, 1 / 3], b))
    assert len(searches) == 1


def test_memory_bounds_what_is_kept(system, searches, monkeypatch):
    with zerofill.patch_scipy():
        for n in [*range(10, 10 + _recent.MOST_PATTERNS + 1), 18, 10]:
            linalg.splu(sp.identity(n, format="csc"))
        assert searches[-2:] == [18, 10]

        monkeypatch.setattr(_recent, "MOST_BYTES", 1000)
        linalg.splu(A := system()), linalg.splu(A)
        assert searches[-2:] == [40, 40]


def outcome(call):
    """What a caller can tell: the error, or the warnings and which elements are finite."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            x = call()
        except (RuntimeError, TypeError) as error:
            return type(error)
    return [(warning.category, str(warning.message)) for warning in caught], np.isfinite(x).tolist()


STEP = sp.diags([-1.0, 1.0], [0, 1], shape=(29, 30))
MATRICES = {
    "regular": sp.csc_array([[4.0, 1], [2, 1]]),
    "in another format": sp.coo_array([[4.0, 1], [2, 1]]),
    "by rows": sp.csr_array([[4.0, 1], [2, 1]]),
    "nearly singular": sp.csc_array([[1, 1], [1, 1 + 2**-52]]),
    "of rank one": sp.csc_array(np.ones((2, 2))),
    "with an empty row": sp.csc_array([[1.0, 1], [0, 0]]),
    "floating": sp.csc_array(STEP.T @ STEP),
    "with NaN": sp.csc_array([[1, np.nan], [1, 2]]),
    "whose inverse overflows": sp.csc_array(sp.diags([1, -2], [0, -1], shape=(200, 200), dtype="f4")),
}


@pytest.mark.parametrize("name", MATRICES)
def test_errors_and_warnings_are_scipys(name):
    A = MATRICES[name]
    b = np.ones(A.shape[0], A.dtype)
    calls = [
        lambda: linalg.spsolve(A, b),
        lambda: linalg.spsolve(A, sp.csr_array(np.column_stack([b, b]))).toarray(),
        lambda: linalg.splu(A).solve(b),
        lambda: linalg.splu(A, options={"NoSuchOption": 1}).solve(b),
        lambda: linalg.factorized(A)(b),
    ]
    expected = [outcome(call) for call in calls]
    with zerofill.patch_scipy():
        assert [outcome(call) for call in calls] == expected


def test_a_row_that_had_to_move_is_not_kept_for_the_next_matrix():
    with zerofill.patch_scipy():
        for diagonal in 0.0, 5.0:
            A = sp.csc_array(sp.diags([-1.0, 1, -1], [-1, 0, 1], shape=(40, 40)))
            A.setdiag(diagonal)
            lu = linalg.splu(A, diag_pivot_thresh=0)
            assert (lu.perm_r == lu.perm_c).all() == (diagonal == 5)


def test_a_time_stepper_searches_once(searches):
    A = sp.csc_array(sp.diags([100.0, -200, 100], [-1, 0, 1], shape=(80, 80)))

    def integrate():
        return solve_ivp(lambda _, u: A @ u, (0, 1), np.ones(80), method="BDF", jac=A)

    with zerofill.patch_scipy():
        patched = integrate()
    assert_allclose(patched.y, integrate().y)
    assert len(searches) == 1 < patched.nlu
