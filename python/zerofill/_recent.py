"""The pivots of the last few patterns, for callers that factor each matrix afresh."""

import threading
import weakref
from dataclasses import dataclass

from ._factored import Factored
from ._matrix import Compressed
from ._pivoting import Pivoting

# What is kept. More serves programs that go through many patterns in turn.
MOST_PATTERNS = 8
MOST_BYTES = 1 << 29
# What factors that are ready for new values hold for each entry, beside its number, and for each row.
BYTES_PER_ENTRY, BYTES_PER_ROW = 24, 200


@dataclass(frozen=True, eq=False)
class _Known:
    pattern: Compressed
    pivoting: Pivoting
    factored: Factored
    # While it lives, the factors are its own and can only be copied.
    owner: "weakref.ref[object]"
    size: int

    def serves(self, matrix: Compressed, pivoting: Pivoting) -> bool:
        has_kind = (matrix.shape, matrix.data.dtype, pivoting) == (
            self.pattern.shape,
            self.factored.dtype,
            self.pivoting,
        )
        return has_kind and matrix.has_structure_of(self.pattern)


class Recent:
    def __init__(self) -> None:
        self._known: list[_Known] = []
        self._lock = threading.Lock()

    def factor(self, matrix: Compressed, pivoting: Pivoting, owner: object) -> Factored:
        """Factors that no one else changes for as long as `owner` lives."""
        with self._lock:
            known = next((known for known in self._known if known.serves(matrix, pivoting)), None)
            self._known = [other for other in self._known if other is not known]

        if known is None:
            factored, pattern = Factored.of(matrix, pivoting), matrix.with_data(matrix.data[:0]).copy()
        else:
            factored, pattern = known.factored if known.owner() is None else known.factored.copy(), known.pattern
            factored.refactor(matrix)

        size = factored.core.entries() * (factored.dtype.itemsize + BYTES_PER_ENTRY) + BYTES_PER_ROW * factored.rows
        if size <= MOST_BYTES:
            self._keep(_Known(pattern, pivoting, factored, weakref.ref(owner), size))
        return factored

    def _keep(self, known: _Known) -> None:
        with self._lock:
            self._known = [known, *self._known[: MOST_PATTERNS - 1]]
            while sum(other.size for other in self._known) > MOST_BYTES:
                self._known.pop()
