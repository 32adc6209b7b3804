"""The factorization: SciPy's `splu` and `factorized`, and what the object can do beyond SuperLU's."""

import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.linalg import MatrixRankWarning

from . import _core
from ._factored import FAULTS, Factored
from ._factorization import Factorization, check_pickle_version, packed, unpacked
from ._matrix import Array, Compressed, Matrix, embed, floating, square
from ._pivoting import DEFAULT_THRESHOLD, Pivoting, asked
from ._superlu import factor_class
from ._values import ValueOrder

# Up to this many rows fill costs next to nothing, and `splu` spends it on factors that are as exact as SciPy's.
SMALL_ROWS, SMALL_THRESHOLD = 64, 0.5
# Version 1 has only the threshold of the pivoting, and no doubt about the order of values.
PICKLE_VERSION = 2


class NotFiniteError(ValueError, RuntimeError):
    """The matrix holds an infinity or a NaN. SciPy calls that singular, with a `RuntimeError`."""


class LU(Factorization):
    """The factors of a square sparse matrix, from `splu`. Threads may share one.

    Attributes
    ----------
    shape : tuple of int
    dtype : numpy.dtype
    nnz : int
        The entries stored, with L's diagonal of ones counted, as SuperLU counts them.
    L, U : sparse matrix
        In CSC format, of the class that this version of SciPy gives.
    perm_r, perm_c : ndarray
        With the two factors, ``Pr @ A @ Pc == L @ U``, as for `scipy.sparse.linalg.SuperLU`.
    factor_entries, zero_fill_pivots, methods, restarts, threshold
        As in the JSON of ``zerofill solve``.
    """

    # Where it stands in for SciPy's in a program that does not know of it: makes SciPy's own factors of a matrix.
    _scipy_splu: Callable[[Matrix], Any] | None = None

    def __init__(self, A: Matrix, threshold: float | None = None) -> None:
        matrix = square(A)
        self._start(A, matrix, pivoting_for(matrix, None, None, None) if threshold is None else Pivoting(threshold))

    def _start(
        self,
        A: Matrix,
        matrix: Compressed,
        pivoting: Pivoting,
        factor: Callable[[Compressed, Pivoting, object], Factored] | None = None,
    ) -> None:
        own = matrix.astype(floating(matrix.data.dtype)).copy()
        self._hold(own, pivoting, ValueOrder.of(A), isinstance(A, sp.spmatrix))
        with _as_in_scipy():
            self._factored = factor(own, pivoting, self) if factor else Factored.of(own, pivoting)
            _refuse_exact_dependence(self._factored)

    def _hold(self, matrix: Compressed, pivoting: Pivoting, order: ValueOrder, is_matrix: bool) -> None:
        self._matrix, self._pivoting, self._order, self._is_matrix = matrix, pivoting, order, is_matrix
        self._lock = threading.RLock()
        self._parts: tuple[Matrix, Matrix, Array, Array] | None = None
        self._factored = None

    @property
    def nnz(self) -> int:
        return self.factor_entries + self.shape[0]

    def _copied_out(self) -> tuple[Matrix, Matrix, Array, Array]:
        with self._lock:
            if self._parts is None:
                lower, upper, rows, cols = self._current.core.parts()
                kind = factor_class(self._is_matrix)
                factors = [kind(arrays, shape=self.shape) for arrays in (lower, upper)]
                self._parts = factors[0], factors[1], rows.astype(np.intc), cols.astype(np.intc)
            return self._parts

    @property
    def L(self) -> Matrix:
        return self._copied_out()[0]

    @property
    def U(self) -> Matrix:
        return self._copied_out()[1]

    @property
    def perm_r(self) -> Array:
        return self._copied_out()[2]

    @property
    def perm_c(self) -> Array:
        return self._copied_out()[3]

    def solve(self, rhs: ArrayLike, trans: str = "N", *, refine: bool | None = None) -> Array:
        """Solve for one right-hand side, or for one in each column.

        Parameters
        ----------
        rhs : array_like, shape (n,) or (n, k)
        trans : {'N', 'T', 'H'}
            Solve with A, its transpose or its conjugate transpose.
        refine : bool, optional
            Refine to a backward error near eps. Without it a solve is about four times as fast, and
            within about 1e-12. It is the default, but for factors from `patch_scipy`.

        Returns
        -------
        ndarray
            Of the shape of `rhs`. A column that is not finite, or overflows, gives NaN.

        Warns
        -----
        LinAlgWarning
            Once, if the matrix is singular to working precision and a column has no solution. That column is then a
            huge null vector, as inverse iteration needs.

        Examples
        --------
        >>> import zerofill
        >>> zerofill.splu([[4.0, 1.0], [2.0, 1.0]]).solve([8.0, 3.0], trans="T")
        array([1., 2.])
        """
        factored, (x, trans) = self._current, self._copy_rhs(rhs, trans)
        refines = self._scipy_splu is None if refine is None else refine
        faults = factored.solve(x, trans, refines, for_eigenvectors=True)
        if faults and self._scipy_splu is not None:
            x = self._scipy_splu(self._matrix.oriented(by_rows=False).to_scipy()).solve(*self._copy_rhs(rhs, trans))
        else:
            self._warn(faults)
        return x

    def refactor(self, A: Matrix) -> bool:
        """Factor new values on the same pattern, keeping the pivots while they are stable.

        Parameters
        ----------
        A : sparse matrix or 1-D array
            A matrix with no entry outside the first one's pattern, or its values in the order of the first
            one's ``data``. That one must have been sorted CSC or CSR, or COO that SciPy has not sorted since.

        Returns
        -------
        bool
            Whether new pivots had to be found.

        Raises
        ------
        SingularError
            As `splu` does. There are then no factors until a later call succeeds.
        ValueError
            If the order of the values is not certain.

        Examples
        --------
        >>> import scipy.sparse as sp, zerofill
        >>> A = sp.csc_array([[4.0, 1.0], [2.0, 1.0]])
        >>> lu = zerofill.splu(A)
        >>> lu.refactor(2 * A.data)
        False
        >>> lu.solve([12.0, 8.0])
        array([1., 2.])
        """
        if self._has_pattern(A):
            matrix = square(A)
            values = embed(matrix, self._matrix) if matrix.shape == self.shape else None
            if values is None:
                raise ValueError("the matrix has another shape, or entries outside the pattern that was factored")
            values = self._cast(values, "the values")
        else:
            values = self._values(A, 1)

        with self._lock, _as_in_scipy():
            factored, self._factored = self._factored, None
            self._parts, self._has_warned = None, False
            self._matrix = replace(self._matrix, data=np.array(values, self.dtype))
            if factored is None:
                factored, searched = Factored.of(self._matrix, self._pivoting), True
            else:
                searched = factored.refactor(self._matrix)
            _refuse_exact_dependence(factored)
            self._factored = factored
        return searched

    def solve_batch(self, values: ArrayLike, B: ArrayLike) -> Array:
        """Solve k systems on this pattern, in vector lanes and on threads. These factors stay as they are.

        Parameters
        ----------
        values : array_like, shape (k, nnz)
            Each scenario's values, as `refactor` takes them.
        B : array_like, shape (k, n) or (n,)
            Each scenario's right-hand side, or one for all.

        Returns
        -------
        ndarray, shape (k, n)
            Unrefined solutions. A scenario that has no solution, or is not finite, is NaN.

        Warns
        -----
        MatrixRankWarning
            Once, naming every such scenario.

        Examples
        --------
        >>> import numpy as np, scipy.sparse as sp, zerofill
        >>> A = sp.csc_array([[4.0, 1.0], [2.0, 1.0]])
        >>> zerofill.splu(A).solve_batch(np.outer([1, 2], A.data), [6.0, 4.0])
        array([[1. , 2. ],
               [0.5, 1. ]])
        """
        scenarios, b = self._values(values, 2), self._cast(B, "the right-hand sides")
        shape = len(scenarios), self.shape[0]
        if b.shape not in (shape, shape[1:]):
            raise ValueError(f"the right-hand sides have shape {b.shape}, and must be {shape} or {shape[1:]}")
        x = np.array(np.broadcast_to(b, shape), self.dtype, order="C")

        if failures := self._current.core.solve_batch(scenarios.reshape(-1), x.reshape(-1)):
            names, (first, reason) = [scenario for scenario, _ in failures], failures[0]
            warnings.warn(f"scenarios {names} are NaN; in scenario {first}, {reason}", MatrixRankWarning, stacklevel=2)
        return x

    def __repr__(self) -> str:
        entries = "no factors" if self._factored is None else f"{self.nnz} entries"
        return f"<zerofill.LU of a {self.shape[0]} x {self.shape[1]} {self.dtype} matrix: {entries}>"

    def __getstate__(self) -> dict[str, Any]:
        """The matrix and the options, in built-in types alone. Loading factors it again."""
        form = {"doubt": self._order.current_doubt(), "is_matrix": self._is_matrix}
        return {"version": PICKLE_VERSION, **packed(self._matrix), **self._pivoting._asdict(), **form}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        check_pickle_version(state, PICKLE_VERSION)
        matrix = unpacked(state)
        pivoting = Pivoting(**{name: state[name] for name in Pivoting._fields if name in state})
        self._hold(matrix, pivoting, ValueOrder(state.get("doubt")), state.get("is_matrix", False))

        # One that was stored after a failed refactorization has no factors, as it had none then.
        with suppress(*FAULTS):
            factored = Factored.of(matrix, pivoting)
            _refuse_exact_dependence(factored)
            self._factored = factored


def _refuse_exact_dependence(factored: Factored) -> None:
    """SuperLU meets a pivot of zero where a few lines depend on each other exactly."""
    if (dependence := factored.core.dependence()) is not None and dependence[1]:
        raise dependence[0]


@contextmanager
def _as_in_scipy() -> Iterator[None]:
    try:
        yield
    except _core.SingularError as error:
        error.args = (f"Factor is exactly singular: {error}",)
        raise
    except _core.NotFinite as error:
        raise NotFiniteError(str(error)) from None


def pivoting_for(
    matrix: Compressed, permc_spec: object, threshold: float | None, options: Mapping[str, Any] | None
) -> Pivoting:
    return asked(
        permc_spec, threshold, options, SMALL_THRESHOLD if matrix.shape[0] <= SMALL_ROWS else DEFAULT_THRESHOLD
    )


def splu(
    A: Matrix,
    permc_spec: str | int | None = None,
    diag_pivot_thresh: float | None = None,
    relax: int | None = None,
    panel_size: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> LU:
    """Factor a square sparse matrix, as `scipy.sparse.linalg.splu` does.

    Parameters
    ----------
    A : sparse matrix
        In any format. Its pattern is what it stores, zeros included.
    permc_spec : str or int, optional
        "NATURAL" keeps the columns in their order. SuperLU's other orders all give our own.
    diag_pivot_thresh : float, optional
        The least share of its column's largest entry that a pivot may have: 1 is partial pivoting, and
        the default is 0.01, or 0.5 up to 64 rows. At 0 the pivots stay on the diagonal, unless one is zero.
    relax, panel_size, options
        These tune SuperLU and have no effect, but for the options "ColPerm" and "DiagPivotThresh".

    Returns
    -------
    LU

    Raises
    ------
    SingularError
        A `RuntimeError` that names the `rows` and the `cols` at fault: if the matrix is structurally singular, or up to
        eight rows or columns depend on each other exactly. Any other singular matrix is factored, as a Laplacian is.

    Examples
    --------
    >>> import scipy.sparse as sp, zerofill
    >>> zerofill.splu(sp.csc_array([[4.0, 1.0], [2.0, 1.0]]))
    <zerofill.LU of a 2 x 2 float64 matrix: 6 entries>
    """
    matrix, lu = square(A), LU.__new__(LU)
    lu._start(A, matrix, pivoting_for(matrix, permc_spec, diag_pivot_thresh, options))
    return lu


def factorized(A: Matrix) -> Callable[..., Array]:
    """A function that solves with this matrix, as `scipy.sparse.linalg.factorized` returns.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.factorized([[4.0, 1.0], [2.0, 1.0]])([6.0, 4.0])
    array([1., 2.])
    """
    return splu(A).solve
