"""SciPy's `spsolve`, and one that remembers the pattern."""

import threading
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import LinAlgWarning
from scipy.sparse.linalg import MatrixRankWarning

from . import _core
from ._factored import FAULTS, Factored
from ._factorization import check_pickle_version
from ._matrix import Array, Compressed, Matrix, compress, embed, floating, square
from ._pivoting import DEFAULT_THRESHOLD, Pivoting, is_natural

# A pattern with up to this many times a matrix's entries still serves it. More saves searches, and
# factors more zeros.
MOST_PADDING = 1.5
# The pivot threshold for a pattern whose entries come and go. Small pivots save fill, and are the ones to go.
FLICKER_THRESHOLD = 0.5
# The values of a sparse right-hand side that are made dense at a time.
CHUNK = 1 << 22
PICKLE_VERSION = 1


def spsolve(A: Matrix, b: Matrix, permc_spec: str | int | None = None, use_umfpack: bool = True) -> Matrix:
    """Solve ``A @ x = b``, as `scipy.sparse.linalg.spsolve` does, with iterative refinement.

    Parameters
    ----------
    A : sparse matrix
        Square, in any format.
    b : ndarray or sparse matrix, shape (n,) or (n, k)
    permc_spec, use_umfpack
        These choose among SciPy's methods, and have no effect.

    Returns
    -------
    ndarray or sparse matrix
        A vector for one column, and sparse for a sparse `b` of several.

    Warns
    -----
    MatrixRankWarning
        If `A` is not finite, or is singular and the system has no solution. The result is then NaN, and the message
        names the rows and the columns that depend on each other.
    LinAlgWarning
        If `A` is singular to working precision, as a Laplacian is, and the result is one of many solutions.

    Examples
    --------
    >>> import scipy.sparse as sp, zerofill
    >>> zerofill.spsolve(sp.csr_array([[4, 1], [2, 1]]), [6, 4])
    array([1., 2.])
    """
    is_natural(permc_spec)
    return _warned(solve_with(A, b, lambda matrix: Factored.of(matrix, Pivoting()), refine=True))


class Solver:
    """An `spsolve` that remembers the pattern and its pivots: one line for a Newton loop.

    A matrix that lacks a few entries of the pattern is padded with zeros, and one with a few more widens
    it. Any other is simply solved, and its pattern takes over. Threads that share a solver take turns.

    Parameters
    ----------
    refine : bool
        Refine each solution, as `spsolve` does, for about twice the time. Without it the backward error
        is within about 1e-12.

    Attributes
    ----------
    searches : int
        How often pivots were searched for.

    Examples
    --------
    >>> import scipy.sparse as sp, zerofill
    >>> spsolve, A = zerofill.Solver(), sp.csr_array([[4.0, 1.0], [2.0, 1.0]])
    >>> spsolve(A, [6, 4]), spsolve(2 * A, [6, 4]), spsolve.searches
    (array([1., 2.]), array([0.5, 1. ]), 1)
    """

    def __init__(self, *, refine: bool = False) -> None:
        self.searches = 0
        self._refine, self._lock = refine, threading.Lock()
        self._known: tuple[Compressed, Factored, float] | None = None

    def __call__(self, A: Matrix, b: Matrix, permc_spec: str | int | None = None, use_umfpack: bool = True) -> Matrix:
        """Solve ``A @ x = b``, with the arguments, results and warnings of `spsolve`."""
        is_natural(permc_spec)
        with self._lock:
            return _warned(solve_with(A, b, self._factor, self._refine))

    def _factor(self, matrix: Compressed) -> Factored:
        if self._known is None or not _is_like(matrix, self._known[0]):
            return self._search(matrix, DEFAULT_THRESHOLD)

        pattern, factored, threshold = self._known
        if (values := embed(matrix, pattern)) is None:
            # A symmetric pattern is pivoted on its diagonal, which stays.
            widened, is_symmetric = _widened(matrix, pattern)
            return self._search(widened, threshold if is_symmetric else FLICKER_THRESHOLD)

        padded = matrix if values is matrix.data else pattern.with_data(values)
        searched = factored.refactor(padded)
        self.searches += searched
        if searched and len(matrix.indices) < len(pattern.indices) and threshold < FLICKER_THRESHOLD:
            return self._search(padded, FLICKER_THRESHOLD)
        return factored

    def _search(self, matrix: Compressed, threshold: float) -> Factored:
        self.searches += 1
        factored = Factored.of(matrix, Pivoting(threshold))
        self._known = matrix.copy(), factored, threshold
        return factored

    def __repr__(self) -> str:
        return f"<zerofill.Solver: {self.searches} searches>"

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts with no pattern."""
        return {"version": PICKLE_VERSION, "refine": self._refine}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_version(state, PICKLE_VERSION)
        Solver.__init__(self, refine=state["refine"])


def _is_like(matrix: Compressed, pattern: Compressed) -> bool:
    has_kind = (matrix.shape, matrix.data.dtype) == (pattern.shape, pattern.data.dtype)
    return has_kind and len(pattern.indices) <= MOST_PADDING * len(matrix.indices)


def _widened(matrix: Compressed, pattern: Compressed) -> tuple[Compressed, bool]:
    """The matrix on the union of the two patterns, if that is not much larger, and whether the union is nearly
    symmetric. It is then made wholly so: an entry that has cancelled mostly leaves its mirror image behind."""
    own, old = (replace(part, data=np.ones(len(part.indices))).to_scipy() for part in (matrix, pattern))
    union = own + old
    mirrored = union + union.T
    is_symmetric = mirrored.nnz - union.nnz <= (MOST_PADDING - 1) / 4 * union.nnz

    wide = compress(mirrored if is_symmetric else union)
    values = embed(matrix, wide) if _is_like(matrix, replace(wide, data=matrix.data)) else None
    return matrix if values is None else replace(wide, data=values), is_symmetric


class Solved(NamedTuple):
    x: Matrix
    # Why there are no factors, or why some columns of `x` are NaN.
    fault: Exception | None
    has_factors: bool
    # Set if the matrix is singular to working precision.
    singular: _core.SingularError | None


def _warned(solved: Solved) -> Matrix:
    if isinstance(solved.fault, _core.SingularError):
        # It starts as SciPy's does, which programs filter.
        warnings.warn(
            f"Matrix is exactly singular, so the result is NaN: {solved.fault}", MatrixRankWarning, stacklevel=3
        )
    elif solved.fault is not None:
        category = RuntimeWarning if solved.has_factors else MatrixRankWarning
        warnings.warn(f"the solution is NaN: {solved.fault}", category, stacklevel=3)
    elif solved.singular is not None:
        warnings.warn(f"this is one of many solutions, as {solved.singular}", LinAlgWarning, stacklevel=3)
    return solved.x


def solve_with(A: Matrix, b: Matrix, factor: Callable[[Compressed], Factored], refine: bool) -> Solved:
    """Gives no warning."""
    matrix, like_b = square(A), getattr(b, "from_scipy_sparse", None)
    b = b.to_scipy_sparse() if hasattr(b, "to_scipy_sparse") else b if sp.issparse(b) else np.asarray(b)
    if b.ndim not in (1, 2) or b.shape[0] != matrix.shape[0]:
        raise ValueError(f"matrix - rhs dimension mismatch ({matrix.shape} - {b.shape})")
    dtype = floating(np.promote_types(floating(matrix.data.dtype), b.dtype))

    factored = None
    faults: list[Exception] = []
    try:
        factored = factor(matrix.astype(dtype))
    except FAULTS as fault:
        faults.append(fault)

    def solve(dense: Array) -> Array:
        x = np.array(dense, dtype, order="F")
        if factored is None:
            return np.full_like(x, np.nan)
        faults.extend(factored.solve(x, "N", refine))
        return x

    x = _in_form_of(A, b, solve)
    if like_b is not None and sp.issparse(x):
        x = like_b(x)
    dependence = None if factored is None else factored.core.dependence()
    return Solved(x, faults[0] if faults else None, factored is not None, dependence[0] if dependence else None)


def _in_form_of(A: Matrix, b: Matrix, solve: Callable[[Array], Array]) -> Matrix:
    """As in SciPy, the result is a vector for one column, and sparse for a sparse `b` of several."""
    is_vector = b.ndim == 1 or b.shape[1] == 1
    if not sp.issparse(b):
        return solve(b.ravel() if is_vector else b)
    columns = compress(b.reshape(-1, 1) if b.ndim == 1 else b).oriented(by_rows=False).to_scipy()
    if is_vector:
        return solve(columns.toarray().ravel())

    step = max(1, CHUNK // max(1, b.shape[0]))
    chunks = [sp.csc_array(solve(columns[:, k : k + step].toarray())) for k in range(0, max(1, b.shape[1]), step)]
    kind = type(A) if sp.issparse(A) and A.format in ("csc", "csr") else sp.csc_array
    return kind(sp.hstack(chunks, format="csc"))
