"""When bare values have a certain order. SciPy sorts a matrix in place even for `abs(A)` or `A.max()`."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy.sparse as sp

from ._matrix import Array, Compressed, Matrix

# The formats whose values have one documented order.
ORDERED = ("csr", "csc", "coo", "lil", "dok")


@dataclass(frozen=True, eq=False)
class ValueOrder:
    # The values of such a matrix have two dimensions, and may look like a dense one.
    OF_DIAGONALS: ClassVar[str] = "the first matrix was dia"

    # Why the order of the first matrix's values is not certain, if that is known at once.
    doubt: str | None = None
    # Triplets that SciPy may yet sort, with the rows and the columns that they had.
    watched: tuple[Matrix, Array, Array] | None = None

    @staticmethod
    def of(A: Matrix) -> "ValueOrder":
        form = A.format if sp.issparse(A) else "dense"
        if form not in ORDERED:
            return ValueOrder(f"the first matrix was {form}")
        return ValueOrder(watched=(A, A.row, A.col) if form == "coo" and not A.has_canonical_format else None)

    def current_doubt(self) -> str | None:
        if self.watched is not None:
            A, rows, cols = self.watched
            if A.has_canonical_format and not (np.array_equal(A.row, rows) and np.array_equal(A.col, cols)):
                return "SciPy has since sorted the first matrix in place"
        return self.doubt


def is_sorted(matrix: Compressed) -> bool:
    falls = np.flatnonzero(matrix.indices[1:] < matrix.indices[:-1]) + 1
    starts = np.zeros(len(matrix.indices) + 1, bool)
    starts[matrix.indptr] = True
    return bool(starts[falls].all())


def refusal(doubt: str) -> ValueError:
    advice = "pass the matrix itself to refactor, or factor a CSC or CSR matrix after its sum_duplicates()"
    return ValueError(f"the order of bare values is not certain, as {doubt}: {advice}")
