"""What `LU` and `LDL` have in common."""

import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgWarning

from . import _core
from ._factored import Factored
from ._matrix import Array, Compressed, Matrix, plain
from ._values import ValueOrder, is_sorted, refusal


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution and how far it can be trusted. With several columns, each figure is the worst one's.

    Attributes
    ----------
    x : ndarray
    backward_error, componentwise_backward_error : float
        How near a system `x` solves: in the infinity norm, and entry by entry.
    forward_error : float
        An estimated bound on the relative error of `x`.
    reliable : bool
        Whether that leaves three correct digits.
    refinement_steps : int
    """

    x: Array = field(repr=False)
    backward_error: float
    componentwise_backward_error: float
    forward_error: float
    reliable: bool
    refinement_steps: int


class Factorization:
    # The first matrix's arrays, and the order of its values.
    _matrix: Compressed
    _order: ValueOrder
    # None after a refactorization that failed.
    _factored: Factored | None
    # Held by a refactorization.
    _lock: threading.RLock
    # Whether these values have had their one warning of a system with no solution.
    _has_warned = False

    @property
    def _current(self) -> Factored:
        with self._lock:
            if self._factored is None:
                raise RuntimeError("the last refactorization failed, so there are no factors")
            return self._factored

    @property
    def shape(self) -> tuple[int, int]:
        return self._matrix.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._matrix.data.dtype

    @property
    def factor_entries(self) -> int:
        return self._current.core.entries()

    @property
    def zero_fill_pivots(self) -> int:
        return self._current.core.report()["zero_fill_pivots"]

    @property
    def methods(self) -> dict[str, int]:
        return self._current.core.report()["methods"]

    @property
    def restarts(self) -> list[str]:
        return self._current.core.report()["restarts"]

    @property
    def threshold(self) -> float:
        return self._current.core.report()["threshold"]

    def _cast(self, given: ArrayLike, what: str) -> Array:
        array = np.asarray(given)
        if not np.can_cast(array.dtype, self.dtype, "safe"):
            raise TypeError(f"Cannot cast array data of {what} safely from {array.dtype} to the factors' {self.dtype}")
        return array

    def _copy_rhs(self, rhs: ArrayLike, trans: str) -> tuple[Array, str]:
        if not isinstance(trans, str) or trans.upper() not in ("N", "T", "H"):
            raise ValueError("trans must be N, T, or H")
        b = self._cast(rhs, "the right-hand side")
        if b.ndim > 2:
            raise ValueError(f"object too deep for desired array: b has {b.ndim} dimensions, and may have 2")
        if b.ndim == 0 or len(b) != self.shape[0]:
            raise ValueError(f"b is of incompatible size: it has shape {b.shape}, and the matrix {self.shape}")
        return np.array(b, self.dtype, order="F"), trans.upper()

    def _warn(self, faults: list[Exception]) -> None:
        """Of the columns that a solve has left without a solution."""
        if faults and not isinstance(faults[0], _core.SingularError):
            warnings.warn(f"the solution is NaN: {faults[0]}", RuntimeWarning, stacklevel=3)
        elif faults and not self._has_warned:
            self._has_warned = True
            warnings.warn(f"the result may be a null vector, and no solution: {faults[0]}", LinAlgWarning, stacklevel=3)

    def solve_with_errors(self, rhs: ArrayLike, trans: str = "N") -> Solution:
        """As `solve`, with the backward and forward errors, for about ten more solves.

        Where a singular system has no solution, it raises `SingularError`.

        Examples
        --------
        >>> import zerofill
        >>> zerofill.splu([[4.0, 1.0], [2.0, 1.0]]).solve_with_errors([6.0, 4.0]).reliable
        True
        """
        x, trans = self._copy_rhs(rhs, trans)
        return Solution(x, *self._current.core.solve_with_errors(x.reshape(-1, order="F"), trans))

    @cached_property
    def _is_sorted(self) -> bool:
        return is_sorted(self._matrix)

    def _has_pattern(self, A: Matrix) -> bool:
        """Whether `refactor` has been given a matrix, and not its values alone."""
        return sp.issparse(A) or (np.ndim(A) == 2 and self._order.doubt != ValueOrder.OF_DIAGONALS)

    def _values(self, given: ArrayLike, ndim: int) -> Array:
        """From the order of ``A.data`` to that of the factored arrays."""
        if doubt := self._order.current_doubt() if self._is_sorted else "the first matrix was not sorted":
            raise refusal(doubt)
        values, nnz = self._cast(given, "the values"), len(self._matrix.data)
        if values.ndim != ndim or values.shape[-1] != nnz:
            raise ValueError(f"the values have shape {values.shape}, and must be {('(k, ', '(')[ndim == 1]}{nnz})")
        return plain(values if self._matrix.triplets is None else values[..., self._matrix.triplets], self.dtype)

    def inverse_diagonal(self) -> Array:
        """The diagonal of the inverse, such as variances or short-circuit impedances, by Takahashi's recurrence.

        It takes about as long as one or two factorizations, and raises `SingularError` for a singular matrix. After the
        restart ``static_pivots`` it first factors again with stable ones, at many times the cost.

        Examples
        --------
        >>> import zerofill
        >>> zerofill.splu([[4.0, 1.0], [2.0, 1.0]]).inverse_diagonal()
        array([0.5, 2. ])
        """
        return self._current.core.inverse_diagonal()

    def slogdet(self) -> tuple[Any, float]:
        """The determinant's sign and the logarithm of its modulus, as `numpy.linalg.slogdet` gives them.

        For a matrix that is singular to working precision they are 0 and -inf.

        Examples
        --------
        >>> import zerofill
        >>> zerofill.splu([[0.0, 1.0], [1.0, 0.0]]).slogdet()
        (-1.0, 0.0)
        """
        sign, log = self._current.core.slogdet()
        return sign.item(), log

    def condition_estimate(self) -> float:
        """An estimate, from below, of the condition number in the 1-norm."""
        return self._current.core.condition_estimate()

    def distance_to_singular(self) -> float:
        """An estimate of the least relative change of the entries that makes the matrix singular."""
        return self._current.core.distance_to_singular()

    def pivot_growth(self) -> float:
        """The largest entry of U over that of the matrix, both equilibrated."""
        return self._current.core.pivot_growth()


def packed(matrix: Compressed) -> dict[str, Any]:
    """A square matrix in built-in types alone, for a pickle."""
    arrays = {name: getattr(matrix, name) for name in ("indptr", "indices", "data", "triplets")}
    stored = {name: (array.dtype.str, array.tobytes()) for name, array in arrays.items() if array is not None}
    return {"n": int(matrix.shape[0]), "by_rows": matrix.by_rows, "arrays": stored}


def unpacked(state: Mapping[str, Any]) -> Compressed:
    stored = {name: np.frombuffer(content, dtype) for name, (dtype, content) in state["arrays"].items()}
    arrays = {name: array.astype(array.dtype.newbyteorder("=")) for name, array in stored.items()}
    return Compressed((state["n"], state["n"]), state["by_rows"], **arrays)


def check_pickle_version(state: Mapping[str, Any], latest: int) -> None:
    if state.get("version") not in range(1, latest + 1):
        raise ValueError(f"this pickle has version {state.get('version')}; upgrade zerofill to read it")
