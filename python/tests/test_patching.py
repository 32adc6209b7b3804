"""`patch_scipy`: what it replaces, what it keeps, and what it leaves behind."""

import sys
import types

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
        assert isinstance(early.factor(sp.identity(2)), zerofill.LU)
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
            linalg.splu(sp.identity(n))
        assert searches[-2:] == [18, 10]

        monkeypatch.setattr(_recent, "MOST_BYTES", 1000)
        linalg.splu(A := system()), linalg.splu(A)
        assert searches[-2:] == [40, 40]


def test_it_gives_no_warning_that_scipy_would_not():
    with zerofill.patch_scipy():
        assert np.isfinite(linalg.spsolve(sp.csc_array([[1, 1], [1, 1 + 2**-52]]), [1, 2])).all()
        with pytest.warns(linalg.MatrixRankWarning):
            linalg.spsolve(sp.csc_array(np.ones((2, 2))), [1, 2])


def test_a_time_stepper_searches_once(searches):
    A = sp.csc_array(sp.diags([100.0, -200, 100], [-1, 0, 1], shape=(80, 80)))

    def integrate():
        return solve_ivp(lambda _, u: A @ u, (0, 1), np.ones(80), method="BDF", jac=A)

    with zerofill.patch_scipy():
        patched = integrate()
    assert_allclose(patched.y, integrate().y)
    assert len(searches) == 1 < patched.nlu
