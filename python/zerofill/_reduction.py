"""Preprocessing for any other solver."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _core
from ._matrix import Array, Matrix, compress, entries_of, floating, graph_of, plain, square
from ._patterns import Kernel, require
from ._pivoting import DEFAULT_THRESHOLD


class Reduction:
    """A smaller system, from `reduce`.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        The Schur complement. It may be the whole matrix, or empty.
    pivots : ndarray, shape (k, 2)
    rows, cols : ndarray
        The equations and the unknowns that are left.
    zero_fill_pivots : int or None
        None with `keep`, whose pivots may make fill.
    reduced : Kernel
        The size of `matrix`.
    """

    def __init__(self, A: Matrix, threshold: float, keep_zeros: bool, keep: ArrayLike | None = None) -> None:
        given = square(A)
        summed = given.astype(floating(given.data.dtype)).to_scipy()
        summed.sum_duplicates()
        if not keep_zeros:
            summed.eliminate_zeros()

        matrix = compress(summed)
        self._given, self._keep_zeros = summed, keep_zeros
        kept = None if keep is None else _indices(keep, matrix.shape[0])
        self._has_kept = kept is not None
        self._core = _core.Reducer(matrix.shape[0], matrix.by_rows, matrix.structure, matrix.data, threshold, kept)
        arrays, pivots, self.rows, self.cols = self._core.parts()
        self.pivots: Array = pivots.reshape(-1, 2)
        self.matrix: Matrix = sp.csr_array(arrays, shape=(len(self.rows), len(self.cols)))

    @property
    def zero_fill_pivots(self) -> int | None:
        return None if self._has_kept else len(self.pivots)

    @property
    def reduced(self) -> Kernel:
        return Kernel(len(self.rows), len(self.cols), self.matrix.nnz)

    def _by_columns(self, job: Callable[..., Array], length: int, *given: ArrayLike) -> Array:
        arrays, dtype = [np.asarray(array) for array in given], self.matrix.dtype
        if arrays[0].ndim not in (1, 2) or any(array.shape[1:] != arrays[0].shape[1:] for array in arrays):
            raise ValueError(f"vectors, or matrices with as many columns, are needed; not {[a.shape for a in arrays]}")
        if dtype.kind != "c" and any(array.dtype.kind == "c" for array in arrays):
            real = self._by_columns(job, length, *(array.real for array in arrays))
            imaginary = self._by_columns(job, length, *(array.imag for array in arrays))
            both: Array = real + 1j * imaginary
            return both
        if arrays[0].ndim == 1:
            return job(*(plain(array, dtype) for array in arrays))

        result = np.empty((length, arrays[0].shape[1]), dtype)
        for k in range(result.shape[1]):
            result[:, k] = job(*(plain(array[:, k], dtype) for array in arrays))
        return result

    def reduce(self, b: ArrayLike) -> Array:
        """The right-hand side of the smaller system, or one for each column of `b`."""
        return self._by_columns(self._core.reduce, len(self.rows), b)

    def expand(self, b: ArrayLike, y: ArrayLike) -> Array:
        """The solution for the original `b`, from the solution `y` of the smaller system.

        It is checked against the whole system. `SingularError` says that this has no solution, and `ValueError` that
        `y` is not one.
        """
        return self._by_columns(self._core.expand, self._given.shape[0], b, y)

    def verify(self, A: Matrix | None = None) -> bool:
        """Check that the pivots make no fill in `A`, by default the matrix that was reduced.

        With `keep` it checks instead that `matrix` and `reduce` agree on an arbitrary solution of `A`.

        Returns True, or raises `ValueError` with what fails.
        """
        if self._has_kept:
            whole = self._given if A is None else entries_of(A, True).to_scipy()
            # Large terms from the other unknowns would only cancel, and leave their rounding errors.
            x = np.zeros(whole.shape[1])
            x[self.cols] = np.random.default_rng(0).uniform(1, 2, len(self.cols))
            terms = abs(self.matrix) @ x[self.cols] + (abs(whole) @ x)[self.rows]
            error = abs(self.matrix @ x[self.cols] - self.reduce(whole @ x))
            require((error <= np.finfo(self.matrix.dtype).eps ** 0.4 * terms).all(), "the Schur complement differs")
            return True
        graph = graph_of(self._given if A is None else A, self._keep_zeros)
        graph.verify_pivots([(row, col) for row, col in self.pivots.tolist()])
        require(len(self.pivots) + len(self.rows) == graph.shape()[0], "lines are missing")
        return True

    def __repr__(self) -> str:
        return f"<zerofill.Reduction from {self._given.shape[0]} to {len(self.cols)} unknowns>"


def _indices(keep: ArrayLike, length: int) -> list[int]:
    given = np.asarray(keep)
    if given.dtype == bool and given.shape == (length,):
        given = np.flatnonzero(given)
    if given.ndim != 1 or (given.size and given.dtype.kind not in "iu"):
        raise ValueError(f"keep must be a list of integers, or a mask of length {length}")
    if given.size and given.min() < 0:
        raise ValueError(f"keep has the negative index {given.min()}")
    return [int(index) for index in given.tolist()]


def reduce(
    A: Matrix, *, keep: ArrayLike | None = None, threshold: float = DEFAULT_THRESHOLD, keep_zeros: bool = False
) -> Reduction:
    """Take the stable zero-fill pivots, and leave a smaller system for any other solver.

    Parameters
    ----------
    A : sparse matrix
    keep : array_like of int or bool, optional
        Leave exactly these unknowns and equations, in this order, whatever the fill: the Schur complement, or Kron's
        reduction. If the rest of the matrix is singular, `SingularError` names its rows and columns.
    threshold : float
        The least share of its column's largest entry that a pivot may have.
    keep_zeros : bool
        Count stored zeros as entries.

    Examples
    --------
    >>> import numpy as np, zerofill
    >>> A, b = [[2, 1, 0, 1], [0, 2, 1, 0], [1, 0, 2, 0], [0, 0, 0, 1]], [4, 3, 3, 1]
    >>> small = zerofill.reduce(A)
    >>> small
    <zerofill.Reduction from 4 to 3 unknowns>
    >>> small.expand(b, np.linalg.solve(small.matrix.toarray(), small.reduce(b)))
    array([1., 1., 1., 1.])
    """
    return Reduction(A, threshold, keep_zeros, keep)
