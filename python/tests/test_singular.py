"""What each function does with a singular matrix. The verdict itself is tested with the crate."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
import zerofill
from numpy.testing import assert_allclose
from scipy.linalg import LinAlgWarning
from scipy.sparse.linalg import MatrixRankWarning

DTYPES = [np.float32, np.float64, np.complex64, np.complex128]


def path(nodes, dtype=np.float64):
    step = sp.diags([-1.0, 1.0], [0, 1], shape=(nodes - 1, nodes))
    A = sp.csc_array(step.T @ step).astype(dtype)
    A.sort_indices()
    return A


def grounded(A):
    return sp.csc_array(A + sp.identity(A.shape[0], A.dtype))


def after_a_regular_matrix(A, b):
    solver = zerofill.Solver()
    solver(grounded(A), b)
    return solver(A, b)


@pytest.mark.parametrize("solve", [zerofill.spsolve, after_a_regular_matrix])
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("nodes", [3, 30])
def test_a_column_with_no_solution_is_nan_and_one_with_many_gets_one(solve, dtype, nodes):
    A = path(nodes, dtype)
    B = np.column_stack([np.ones(nodes), A @ np.arange(nodes) ** 2]).astype(dtype)
    with pytest.warns(MatrixRankWarning, match=r"rows 0, 1.* depend on each other"):
        X = solve(A, B)
    with pytest.warns(LinAlgWarning, match="one of many"):
        x = solve(A, B[:, 1])

    assert np.isnan(X[:, 0]).all()
    for found in x, X[:, 1]:
        assert_allclose(A @ found, B[:, 1], atol=1e4 * np.finfo(dtype).eps)


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_batch_is_judged_alike_from_regular_and_from_singular_factors(dtype):
    A, b = path(30, dtype), np.ones(30, dtype)
    for lu in zerofill.splu(A), zerofill.splu(grounded(A)):
        with pytest.warns(MatrixRankWarning, match=r"scenarios \[1\]"):
            X = lu.solve_batch([grounded(A).data, A.data], b)
        assert_allclose(X, [b, b * np.nan], rtol=1e-5)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("refine", [False, True])
def test_factors_give_the_null_vector_after_one_warning(dtype, refine):
    lu, b = zerofill.splu(path(30, dtype)), np.ones(30, dtype)
    with pytest.warns(LinAlgWarning, match="null vector") as caught:
        found = [lu.solve(b, refine=refine), lu.solve(b, "T", refine=refine)]
    assert len(caught) == 1
    for x in found:
        assert_allclose(x / x[0], 1, rtol=1e-3)
    with pytest.raises(zerofill.SingularError):
        lu.solve_with_errors(b)


def test_the_error_lists_the_lines_at_fault_and_can_be_pickled(system):
    repeated = system().toarray()
    repeated[7] = repeated[30]
    for A, side in (repeated, "rows"), (repeated.T, "cols"):
        with pytest.raises(RuntimeError, match=r"exactly singular.* 7 and 30 depend") as raised:
            zerofill.splu(A)
        error = pickle.loads(pickle.dumps(raised.value))
        assert isinstance(error, zerofill.SingularError)
        assert getattr(error, side).tolist() == [7, 30]


def test_expand_checks_the_whole_system():
    A = sp.csc_array(sp.kronsum(path(5), path(5)))
    small, b = zerofill.reduce(A), np.ones(25)
    with pytest.raises(zerofill.SingularError):
        small.expand(b, np.full(len(small.cols), 1e16))
    with pytest.raises(ValueError, match="does not solve"):
        zerofill.reduce(grounded(A)).expand(b, 2 * b)
