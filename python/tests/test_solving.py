"""SciPy's three functions, against dense arithmetic."""

import numpy as np
import pytest
import scipy.sparse as sp
import zerofill
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import LinAlgWarning
from scipy.sparse import linalg


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
def test_the_factors_multiply_back_and_solve_all_three_systems(system, rng, dtype):
    A, B, close = system(dtype=dtype), rng.random((40, 5)).astype(dtype), 100 * np.finfo(dtype).eps
    lu, dense = zerofill.splu(A), A.toarray()

    assert_allclose((lu.L @ lu.U).toarray()[lu.perm_r][:, lu.perm_c], dense, atol=6 * close)
    for trans, matrix in {"N": dense, "T": dense.T, "H": dense.conj().T}.items():
        X = lu.solve(B, trans)
        assert X.dtype == dtype
        assert_allclose(matrix @ X, B, atol=close)
    assert_allclose(lu.slogdet(), np.linalg.slogdet(dense), rtol=close)


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csc_matrix, sp.coo_array, sp.lil_array, sp.dok_array, sp.bsr_array])
def test_every_format_gives_the_same_solution(system, rng, kind):
    A, b = system(), rng.random(80)[::-2]
    b.flags.writeable = False
    assert_allclose(zerofill.spsolve(kind(A), b), np.linalg.solve(A.toarray(), b))


@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_unsorted_and_repeated_entries_are_summed_and_left_as_they_are(index):
    A = sp.csc_array(([1.0, 3.0, 1.0, 2.0, 1.0], np.array([1, 0, 0, 1, 0], index), np.array([0, 3, 5], index)))
    assert_allclose(zerofill.spsolve(A, [6, 5]), [1, 2])
    assert_array_equal(A.indices, [1, 0, 0, 1, 0])


def test_results_have_scipys_types_and_shapes(system, rng):
    A, B = system(), rng.random((40, 3))
    for b in B, B[:, :1], 1j * B[:, 0], B.astype(np.float32), sp.csc_array(B), sp.csc_array(B[:, :1]):
        ours, theirs = zerofill.spsolve(A, b), linalg.spsolve(A, b)
        assert (type(ours), ours.shape, ours.dtype) == (type(theirs), theirs.shape, theirs.dtype)
        assert abs(ours - theirs).max() < 1e-14


def test_an_exactly_singular_matrix_raises_or_gives_nan():
    A = sp.csc_array([[1.0, 2.0], [2.0, 4.0]])
    with pytest.raises(RuntimeError, match="exactly singular"):
        zerofill.splu(A)
    with pytest.warns(linalg.MatrixRankWarning):
        assert np.isnan(zerofill.spsolve(A, [1, 2])).all()


def test_a_nearly_singular_matrix_serves_an_eigensolver():
    A = sp.csc_array(sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(50, 50)))
    least = 2 - 2 * np.cos(np.pi / 51)
    shifted = sp.csc_array(A - least * sp.identity(50))
    inverse = linalg.LinearOperator(A.shape, zerofill.factorized(shifted), dtype=float)

    assert_allclose(linalg.eigsh(A, 1, sigma=least, OPinv=inverse)[0], [least])
    with pytest.warns(LinAlgWarning):
        assert np.isfinite(zerofill.spsolve(sp.csc_array([[1, 1], [1, 1 + 2**-52]]), [1, 2])).all()


def test_nan_spoils_its_own_column_alone(system):
    A, B = system(), np.ones((40, 2))
    B[3, 0] = np.nan
    X = zerofill.splu(A).solve(B)
    assert np.isnan(X[:, 0]).all()
    assert_allclose(A @ X[:, 1], 1)


@pytest.mark.parametrize("call", [zerofill.splu, zerofill.order, zerofill.cover, zerofill.reduce])
@pytest.mark.parametrize(("array", "value"), [("indices", 40), ("indices", -1), ("indptr", 10**6), ("indptr", -5)])
def test_broken_arrays_are_value_errors(system, call, array, value):
    A = system()
    getattr(A, array)[7] = value
    with pytest.raises(ValueError, match=r"\w"):
        call(A)


def test_bad_arguments_name_their_cause(system):
    A = system()
    with pytest.raises(ValueError, match="square"):
        zerofill.splu(A[:, :5])
    with pytest.raises(ValueError, match="dimension mismatch"):
        zerofill.spsolve(A, np.ones(3))
    with pytest.raises(ValueError, match="diag_pivot_thresh"):
        zerofill.splu(A, diag_pivot_thresh=2)
    with pytest.raises(TypeError, match="complex128"):
        zerofill.splu(A).solve(np.ones(40, complex))
