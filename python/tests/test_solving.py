"""SciPy's three functions, against dense arithmetic."""

import pickle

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


def test_a_nearly_singular_matrix_serves_an_eigensolver():
    A = sp.csc_array(sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(50, 50)))
    least = 2 - 2 * np.cos(np.pi / 51)
    shifted = sp.csc_array(A - least * sp.identity(50))
    inverse = linalg.LinearOperator(A.shape, zerofill.factorized(shifted), dtype=float)

    with pytest.warns(LinAlgWarning) as caught:
        assert_allclose(linalg.eigsh(A, 1, sigma=least, OPinv=inverse)[0], [least])
    assert len(caught) == 1


def laplacian(side):
    step = sp.diags([-1.0, 1.0], [0, 1], shape=(side - 1, side))
    return sp.csc_array(sp.kronsum(step.T @ step, step.T @ step))


@pytest.mark.parametrize("side", [4, 5, 6, 7, 10, 31])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex128])
def test_a_laplacian_is_factored_and_a_consistent_system_solved(rng, side, dtype):
    A = laplacian(side).astype(dtype)
    b, lu, solver = A @ rng.normal(size=side**2).astype(dtype), zerofill.splu(A), zerofill.Solver()
    lu.refactor(3 * A)
    with pytest.warns(LinAlgWarning):
        found = [zerofill.spsolve(A, b), solver(A, b), 2 * solver(2 * A, b), 3 * lu.solve(b)]
    for x in found:
        assert_allclose(A @ x, b, atol=1e4 * np.finfo(dtype).eps)


@pytest.mark.parametrize("asked", [{"permc_spec": "natural"}, {"permc_spec": 0}, {"options": {"ColPerm": b"NATURAL"}}])
def test_the_natural_order_with_no_pivoting_gives_a_cholesky_factor(asked):
    A = laplacian(12) + sp.identity(144) / 100
    lu = zerofill.splu(A, diag_pivot_thresh=0, **asked)
    lu.refactor(A)
    for own in lu, pickle.loads(pickle.dumps(lu)):
        assert_allclose(own.L.toarray() * np.sqrt(own.U.diagonal()), np.linalg.cholesky(A.toarray()), atol=1e-13)


def test_threshold_zero_keeps_the_pivots_on_the_diagonal(rng):
    A, eigenvalues = laplacian(12), np.linalg.eigvalsh(laplacian(12).toarray())
    for shift in rng.uniform(0, 8, 5):
        lu = zerofill.splu(A - shift * sp.identity(144), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        assert_array_equal(lu.perm_r, lu.perm_c)
        assert (lu.U.diagonal() < 0).sum() == (eigenvalues < shift).sum()


@pytest.mark.parametrize("kind", [sp.csc_array, sp.csc_matrix])
@pytest.mark.parametrize("asked", [{"permc_spec": 3}, {"permc_spec": "mmd ata"}, {"diag_pivot_thresh": 5}])
def test_what_scipy_takes_gives_its_classes(system, kind, asked):
    A = kind(system())
    ours, theirs = zerofill.splu(A, **asked), linalg.splu(A, **asked)
    assert (type(ours.L), type(ours.U)) == (type(theirs.L), type(theirs.U))
    assert_allclose(ours.solve(np.ones(40)), theirs.solve(np.ones(40)))


def test_an_overflow_spoils_its_own_column_alone():
    B = np.ones((2, 11))
    B[0, 5] = 1e300
    with pytest.warns(RuntimeWarning, match="NaN"):
        X = zerofill.spsolve(sp.identity(2, format="csc") / 1e10, B)
    assert_allclose(X, np.where(np.arange(11) == 5, np.nan, [[1e10], [1e10]]))


def test_an_infinity_on_the_diagonal_grounds_its_unknown(rng):
    A, b = laplacian(6), rng.random(36)
    A[7, 7] = np.inf
    lu = zerofill.splu(A, "MMD_AT_PLUS_A", 0)
    lu.refactor(A)
    for x in lu.solve(b), zerofill.spsolve(A, b):
        assert_allclose(x, linalg.spsolve(A, b), atol=1e-12)

    A[7, 8] = np.inf
    with pytest.warns(linalg.MatrixRankWarning, match="not finite at row 7, column 8"):
        zerofill.spsolve(A, b)


def test_a_repeated_true_is_true():
    assert_allclose(zerofill.spsolve(sp.coo_array((np.ones(3, bool), ([0, 0, 1], [0, 0, 1]))), [1, 1]), 1)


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
    with pytest.raises(ValueError, match="permc_spec"):
        zerofill.splu(A, permc_spec="METIS")
    with pytest.raises(TypeError, match="complex128"):
        zerofill.splu(A).solve(np.ones(40, complex))
