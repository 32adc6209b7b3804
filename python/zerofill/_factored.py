"""The crate's factors under SciPy's rules: a nearly singular matrix is factored, and NaN gives NaN."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from . import _core
from ._matrix import Array, Compressed
from ._pivoting import Pivoting

# A matrix that is singular in exact arithmetic measures about eps squared from singular, and one that is
# only rounded to singular about eps. This power of eps lies between them.
EXACTLY_SINGULAR = 1.5
# A dependence among at most this many rows, or columns, is a fault of the model and no null space.
FEW = 8
# By how many eps the positive entries are moved, in turn, to be rid of a pivot of exactly zero.
NUDGES = (2, 6)
# The values of the right-hand sides that are solved in one call, which copies them.
CHUNK = 1 << 21


@dataclass(frozen=True, eq=False)
class Factored:
    """Factors, and whether they refuse new values that are singular to working precision."""

    core: _core.Factors
    is_checked: bool
    rows: int
    dtype: np.dtype[Any]
    is_nudged: bool

    @staticmethod
    def of(matrix: Compressed, pivoting: Pivoting, *, for_batches: bool = False) -> "Factored":
        """Raises `_core.Singular` only if a few lines depend on each other exactly, or no pivot but zero is left."""

        try:
            return Factored._of_finite(matrix, pivoting, for_batches)
        except _core.NotFinite:
            return Factored._of_finite(_grounded(matrix), pivoting, for_batches)

    @staticmethod
    def _of_finite(matrix: Compressed, pivoting: Pivoting, for_batches: bool) -> "Factored":
        def factor(values: Array, is_checked: bool) -> Factored:
            core = _core.Factors(matrix.shape[0], matrix.by_rows, matrix.structure, values, pivoting, is_checked)
            return Factored(core, is_checked, matrix.shape[0], values.dtype, values is not matrix.data)

        if for_batches:
            with suppress(_core.Singular):
                return factor(matrix.data, True)

        # Whether the last pivot of a Laplacian is zero or rounding error is chance, and must not decide.
        verdicts = []
        for values in _nudged(matrix.data):
            try:
                factored = factor(values, False)
            except _core.Singular as error:
                verdicts.append(error)
                continue
            if (col := factored._dependent_col()) is None:
                return factored
            verdicts.append(
                _core.Singular(f"the matrix is singular: a few lines depend on each other, at column {col}")
            )
            break
        raise verdicts[0]

    def renewed(self, matrix: Compressed, pivoting: Pivoting) -> tuple["Factored", bool]:
        """The factors of new values on the same pattern, and whether they took a search. These are used up."""
        with suppress(_core.Singular, _core.NotFinite):
            searched = self.core.refactor(matrix.data)
            if self.is_checked:
                return self, searched
            if (renewed := replace(self, is_nudged=False))._dependent_col() is None:
                return renewed, searched
        return Factored.of(matrix, pivoting, for_batches=self.is_checked), True

    def copy(self) -> "Factored":
        return replace(self, core=self.core.copy())

    @cached_property
    def _distance(self) -> float:
        return self.core.distance_to_singular() if self.core.may_be_singular() else 1.0

    @property
    def nearly_singular(self) -> bool:
        return not self.is_checked and self._distance <= (NUDGES[-1] if self.is_nudged else 0.5) * float(
            np.finfo(self.dtype).eps
        )

    def _dependent_col(self) -> int | None:
        """One at fault, if a few rows or a few columns depend on each other exactly."""
        eps = float(np.finfo(self.dtype).eps)
        if not self.is_nudged and self._distance > eps**EXACTLY_SINGULAR:
            return None

        def null_vector(trans: str) -> Array:
            arbitrary = np.sin(np.arange(1.0, self.rows + 1) ** 2).astype(self.dtype)
            return np.abs(self.solve(arbitrary, trans, False, quiet=True))

        right, left = null_vector("N"), null_vector("T")
        is_narrow = any(np.count_nonzero(sizes > eps**0.5 * sizes.max()) <= FEW for sizes in (right, left))
        return int(right.argmax()) if is_narrow else None

    def solve(self, x: Array, trans: str = "N", refine: bool = True, *, quiet: bool = False) -> Array:
        """Overwrites `x`, which is in Fortran order. A column that has no finite solution becomes NaN."""
        columns, faults = x.reshape(len(x), -1, order="F") if x.size else x[:0].reshape(0, 0), []
        step = 4 * max(1, CHUNK // 4 // max(1, len(x)))
        for start in range(0, columns.shape[1], step):
            faults += self._solve_apart(columns[:, start : start + step], trans, refine)
        if faults and not quiet:
            warnings.warn(f"the solution is NaN: {faults[0]}", RuntimeWarning, stacklevel=3)
        return x

    def _solve_apart(self, columns: Array, trans: str, refine: bool) -> list[Exception]:
        """Halves the columns until one that fails is alone."""
        is_alone = columns.shape[1] == 1
        given = columns if is_alone else columns.copy(order="F")
        try:
            self.core.solve(columns.reshape(-1, order="F"), trans, refine)
        except (_core.NotFinite, _core.Unsolved) as error:
            columns[...] = np.nan if is_alone else given
            if is_alone:
                return [error] if isinstance(error, _core.Unsolved) else []
            halves = np.split(columns, [columns.shape[1] // 2], axis=1)
            return [fault for half in halves for fault in self._solve_apart(half, trans, refine)]
        return []


def _grounded(matrix: Compressed) -> Compressed:
    """An infinity on the diagonal holds its unknown at 0, as NetworkX relies on. A huge number does so too."""
    values, info = matrix.data.copy(), np.finfo(matrix.data.dtype)
    on_diagonal = matrix.indices == np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=1))
    values[on_diagonal & np.isinf(values) & ~np.isnan(values)] = min(
        largest / float(info.eps) ** 2, float(info.max) / 4
    )
    return matrix.with_data(values)


def _nudged(values: Array) -> Iterator[Array]:
    """The values, and then others that keep their symmetry and make a Laplacian definite."""
    yield values
    for steps in NUDGES:
        yield np.where(values.real > 0, values * (1 + steps * np.finfo(values.dtype).eps), values).astype(values.dtype)
