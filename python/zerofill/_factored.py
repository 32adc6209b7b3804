"""The crate's factors under SciPy's conventions: a column that cannot be solved is NaN, and spoils no other."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _core
from ._matrix import Array, Compressed
from ._pivoting import Pivoting

# The values of the right-hand sides that are solved in one call, which copies them.
CHUNK = 1 << 21
# Why a matrix has no factors, or a column no solution.
FAULTS = (_core.SingularError, _core.NotFinite, _core.Unsolved)


@dataclass(frozen=True, eq=False)
class Factored:
    """Factors of a matrix that may be singular to working precision. The crate decides that, and what is solved."""

    core: _core.Factors
    rows: int
    dtype: np.dtype[Any]

    @staticmethod
    def of(matrix: Compressed, pivoting: Pivoting) -> "Factored":
        def factor(values: Array) -> _core.Factors:
            return _core.Factors(matrix.shape[0], matrix.by_rows, matrix.structure, values, pivoting, False)

        try:
            core = factor(matrix.data)
        except _core.NotFinite:
            core = factor(_grounded(matrix))
        return Factored(core, matrix.shape[0], matrix.data.dtype)

    def refactor(self, matrix: Compressed) -> bool:
        """Takes new values on the same pattern, and tells whether they took a search. It may follow a failure."""
        try:
            return self.core.refactor(matrix.data)
        except _core.NotFinite:
            return self.core.refactor(_grounded(matrix))

    def copy(self) -> "Factored":
        return replace(self, core=self.core.copy())

    def solve(self, x: Array, trans: str, refine: bool, *, for_eigenvectors: bool = False) -> list[Exception]:
        """Overwrites `x`, which is in Fortran order, and returns the faults of the finite columns that had no solution.

        Those become NaN; or, `for_eigenvectors`, the huge null vector that the factors of a singular matrix give.
        """
        columns, faults = x.reshape(len(x), -1, order="F") if x.size else x[:0].reshape(0, 0), []
        step = 4 * max(1, CHUNK // 4 // max(1, len(x)))
        pending = [columns[:, start : start + step] for start in reversed(range(0, columns.shape[1], step))]
        while pending:
            part = pending.pop()
            # A lone column is left as it was if the system has no solution.
            given = part if part.shape[1] == 1 else part.copy(order="F")
            try:
                self.core.solve(part.reshape(-1, order="F"), trans, refine)
            except FAULTS as fault:
                part[...] = given
                if part.shape[1] > 1:
                    pending += reversed(np.split(part, [part.shape[1] // 2], axis=1))
                    continue
                if isinstance(fault, _core.SingularError) and for_eigenvectors:
                    faults.append(self._null_vector(part.reshape(-1), trans) or fault)
                    continue
                part[...] = np.nan
                if not isinstance(fault, _core.NotFinite):
                    faults.append(fault)
        return faults

    def _null_vector(self, column: Array, trans: str) -> Exception | None:
        try:
            self.core.apply_inverse(column, trans)
        except _core.Unsolved as overflow:
            column[...] = np.nan
            return overflow
        return None


def _grounded(matrix: Compressed) -> Array:
    """An infinity on the diagonal holds its unknown at 0, as NetworkX relies on. A huge number does so too."""
    values, info = matrix.data.copy(), np.finfo(matrix.data.dtype)
    on_diagonal = matrix.indices == np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=1))
    values[on_diagonal & np.isinf(values) & ~np.isnan(values)] = min(
        largest / float(info.eps) ** 2, float(info.max) / 4
    )
    return values
