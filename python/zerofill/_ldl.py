"""The factorization of a real symmetric or Hermitian matrix."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._factored import Factored
from ._factorization import Factorization, check_pickle_version, packed, unpacked
from ._matrix import Array, Compressed, Matrix, floating, square
from ._pivoting import DEFAULT_THRESHOLD, Pivoting
from ._values import ValueOrder

PICKLE_VERSION = 1


class Inertia(NamedTuple):
    """How many eigenvalues have each sign. One whose sign rounding errors could change counts as zero."""

    positive: int
    negative: int
    zero: int


class LDL(Factorization):
    """The factors L D Lᴴ of a real symmetric or Hermitian matrix, from `ldl`. Threads may share one.

    Attributes
    ----------
    shape : tuple of int
    dtype : numpy.dtype
    inertia : Inertia
        Where rounding hides a sign, reading it first takes at least two more factorizations.
    factor_entries : int
        Those of L below its diagonal, and one for each row.
    zero_fill_pivots, methods, restarts, threshold
        As in the JSON of ``zerofill solve``.
    """

    def __init__(self, A: Matrix, threshold: float = DEFAULT_THRESHOLD) -> None:
        matrix = square(A)
        self._start(matrix.astype(floating(matrix.data.dtype)).copy(), threshold, ValueOrder.of(A))

    def _start(self, matrix: Compressed, threshold: float, order: ValueOrder) -> None:
        core = _core.Factors(matrix.shape[0], matrix.by_rows, matrix.structure, matrix.data, Pivoting(threshold), True)
        self._matrix, self._threshold, self._order = matrix, threshold, order
        # The core outlives a refactorization that fails, as it has the pattern and its order.
        self._factored = self._kept = Factored(core, matrix.shape[0], matrix.data.dtype)
        # The latest matrix, if it was stored in another way than the first.
        self._other: Compressed | None = None
        self._lock = threading.RLock()

    @property
    def inertia(self) -> Inertia:
        return Inertia(*self._current.core.inertia())

    def solve(self, rhs: ArrayLike, trans: str = "N", *, refine: bool = True) -> Array:
        """Solve for one right-hand side, or for one in each column, as `LU.solve` does.

        Examples
        --------
        >>> import zerofill
        >>> zerofill.ldl([[0.0, 2.0], [0.0, 0.0]]).solve([4.0, 2.0])
        array([1., 2.])
        """
        factored, (x, trans) = self._current, self._copy_rhs(rhs, trans)
        self._warn(factored.solve(x, trans, refine, for_eigenvectors=True))
        return x

    def solve_sqrt(self, z: ArrayLike) -> Array:
        """``G @ z``, for a fixed G with ``G @ G.conj().T == inv(A)``.

        If `z` is standard normal, that is a sample with the precision matrix A, or one for each column.

        Raises
        ------
        ValueError
            Unless A is positive definite.

        Examples
        --------
        >>> import zerofill
        >>> zerofill.ldl([[4.0, 0.0], [0.0, 16.0]]).solve_sqrt([1.0, 1.0])
        array([0.5 , 0.25])
        """
        x, _ = self._copy_rhs(z, "N")
        self._current.core.solve_sqrt(x.reshape(-1, order="F"))
        return x

    def refactor(self, A: Matrix) -> bool:
        """Factor new values, with the old pivots while those are stable and hide no sign.

        Parameters
        ----------
        A : sparse matrix or 1-D array
            Either triangle or the whole, with no entry outside the first matrix's pattern but on the diagonal. Or
            values in the order of the first one's ``data``, as for `LU.refactor`.

        Returns
        -------
        bool
            Whether new pivots had to be searched for.

        Raises
        ------
        ValueError
            As `ldl` does, or if the pattern differs. There are then no factors until a later call succeeds.
        """
        with self._lock:
            self._factored, self._has_warned = None, False
            if self._has_pattern(A):
                matrix = square(A)
                return self._renew(matrix.with_data(self._cast(matrix.data, "the values")))
            return self._renew(replace(self._matrix, data=self._values(A, 1)))

    def _renew(self, matrix: Compressed) -> bool:
        values = np.array(matrix.data, self.dtype)
        if matrix.indices is self._matrix.indices or matrix.has_structure_of(self._matrix):
            searched = self._kept.core.refactor(values)
            self._matrix, self._other = replace(self._matrix, data=values), None
        else:
            searched = self._kept.core.refactor_matrix(matrix.shape[0], matrix.by_rows, matrix.structure, values)
            self._other = matrix.with_data(values).copy()
        self._factored = self._kept
        return searched

    def __repr__(self) -> str:
        entries = "no factors" if self._factored is None else f"{self.factor_entries} entries"
        return f"<zerofill.LDL of a {self.shape[0]} x {self.shape[1]} {self.dtype} matrix: {entries}>"

    def __getstate__(self) -> dict[str, Any]:
        """The matrices and the options, in built-in types alone. Loading factors them again."""
        return {
            "version": PICKLE_VERSION,
            "first": packed(self._matrix),
            "other": None if self._other is None else packed(self._other),
            "threshold": float(self._threshold),
            "doubt": self._order.current_doubt(),
            "has_factors": self._factored is not None,
        }

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        check_pickle_version(state, PICKLE_VERSION)
        self._start(unpacked(state["first"]), state["threshold"], ValueOrder(state["doubt"]))
        if not state["has_factors"]:
            self._factored = None
        elif state["other"] is not None:
            self._renew(unpacked(state["other"]))


def ldl(A: Matrix, *, threshold: float = DEFAULT_THRESHOLD) -> LDL:
    """Factor a real symmetric or Hermitian sparse matrix as L D Lᴴ. It may be indefinite or singular.

    Parameters
    ----------
    A : sparse matrix
        Its upper triangle, its lower one, or both if they agree to rounding.
    threshold : float
        The least share of its column's largest entry that a pivot may have. Above 0.5 it counts as 0.5.

    Returns
    -------
    LDL

    Raises
    ------
    ValueError
        If the matrix is not square or not finite, or its triangles do not agree.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.ldl([[2.0, 0.0, 1.0], [0.0, 2.0, 1.0], [0.0, 0.0, 0.0]]).inertia
    Inertia(positive=2, negative=1, zero=0)
    """
    return LDL(A, threshold)
