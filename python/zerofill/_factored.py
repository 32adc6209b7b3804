"""The crate's factors under SciPy's rules: a nearly singular matrix is factored, and NaN gives NaN."""

import warnings
from dataclasses import dataclass

import numpy as np

from . import _core
from ._matrix import Array, Compressed

DEFAULT_THRESHOLD = 0.01
# A matrix that is singular in exact arithmetic measures about eps squared from singular, and one that is
# only rounded to singular about eps. This power of eps lies between them.
EXACTLY_SINGULAR = 1.5


@dataclass(frozen=True, eq=False)
class Factored:
    """Factors, and whether their matrix is singular to working precision."""

    core: _core.Factors
    nearly_singular: bool

    @staticmethod
    def of(matrix: Compressed, threshold: float) -> "Factored":
        """Raises `_core.Singular` only for a matrix that is exactly singular."""
        arguments = matrix.shape[0], matrix.by_rows, matrix.structure, matrix.data, threshold
        try:
            return Factored(_core.Factors(*arguments, True), False)
        except _core.Singular as error:
            verdict = error
        core = _core.Factors(*arguments, False)
        if core.distance_to_singular() <= float(np.finfo(matrix.data.dtype).eps) ** EXACTLY_SINGULAR:
            raise verdict
        return Factored(core, True)

    def renewed(self, matrix: Compressed, threshold: float) -> tuple["Factored", bool]:
        """The factors of new values on the same pattern, and whether they took a search."""
        if not self.nearly_singular:
            try:
                return self, self.core.refactor(matrix.data)
            except _core.Singular:
                pass
        return Factored.of(matrix, threshold), True

    def solve(self, x: Array, trans: str = "N", refine: bool = True) -> Array:
        """Overwrites `x`, which is in Fortran order. A column that is not finite becomes NaN, as in SciPy."""
        try:
            self.core.solve(x.reshape(-1, order="F"), trans, refine)
        except _core.NotFinite:
            columns = x.reshape(len(x), -1, order="F")
            finite = np.isfinite(columns).all(axis=0)
            columns[:, finite] = self.solve(np.asfortranarray(columns[:, finite]), trans, refine)
            columns[:, ~finite] = np.nan
        except _core.Unsolved as error:
            warnings.warn(f"the solution is NaN: {error}", RuntimeWarning, stacklevel=3)
            x.fill(np.nan)
        return x
