"""What the pattern alone decides: zero-fill pivots, and whether the matrix is chordal bipartite."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from . import _core
from ._matrix import Array, Compressed, Matrix, dropped_zeros, entries_of, graph_of, in_floats


class Hole(NamedTuple):
    """A cycle with no shortcut: ``rows[k]`` meets ``cols[k]`` and ``cols[k + 1]``, cyclically."""

    rows: Array
    cols: Array


class Kernel(NamedTuple):
    """The size of what is left when no zero-fill pivot remains, empty lines included."""

    rows: int
    cols: int
    entries: int


def require(holds: object, claim: str) -> None:
    if not holds:
        raise ValueError(f"the proof fails: {claim}")


def pattern_of(graph: _core.Graph) -> Matrix:
    return sp.csr_array(graph.arrays(), shape=graph.shape())


@dataclass(frozen=True, eq=False)
class Proven:
    """A result that keeps the pattern which it is about. A SciPy matrix, so that the result pickles."""

    _pattern: Matrix = field(repr=False)
    _keep_zeros: bool = field(repr=False)
    dropped_zeros: int = field(default=0, repr=False, kw_only=True)

    @property
    def rows(self) -> int:
        return int(self._pattern.shape[0])

    @property
    def cols(self) -> int:
        return int(self._pattern.shape[1])

    @property
    def entries(self) -> int:
        return int(self._pattern.nnz)

    def _graph(self, A: Matrix | None) -> _core.Graph:
        return graph_of(self._pattern, True) if A is None else graph_of(A, self._keep_zeros)


@dataclass(frozen=True, eq=False)
class Order(Proven):
    """Every pivot that makes no fill, and a complete order that starts with them, from `order`.

    Attributes
    ----------
    pivots : ndarray, shape (k, 2)
        Each (row, column), in an order in which they can be taken.
    perfect : bool
        Whether they leave no entry.
    row_order, col_order : ndarray
        ``A[row_order][:, col_order]`` has the pivots first on its diagonal, and then large entries of the kernel
        in a fill-reducing order. They are worked out when one is first read.
    symmetric : bool
        Whether all this is of A + A.T + I, with the pivots on its diagonal. The two orders are then the same.
    structural_rank : int
    kernel : Kernel
    chordal_bipartite : bool
    hole : Hole or None
    """

    pivots: Array = field(repr=False)
    perfect: bool
    structural_rank: int
    kernel: Kernel
    chordal_bipartite: bool
    hole: Hole | None = field(repr=False)
    # What the orders are worked out from. A pickle has the orders in its place.
    _source: tuple[_core.Pivots, Compressed] = field(repr=False)
    symmetric: bool = field(default=False, repr=False)

    @cached_property
    def _orders(self) -> tuple[Array, Array]:
        pivots, entries = self._source
        matrix = in_floats(entries)
        return pivots.orders(matrix.shape, matrix.by_rows, matrix.structure, matrix.data)

    @cached_property
    def row_order(self) -> Array:
        return self._orders[0]

    @cached_property
    def col_order(self) -> Array:
        return self._orders[1]

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self) | {"row_order": self.row_order, "col_order": self.col_order}
        return {name: value for name, value in state.items() if name not in ("_source", "_orders")}

    def verify(self, A: Matrix | None = None) -> bool:
        """Check the pivots, the kernel and any hole against `A`, by default the matrix that was ordered.

        Returns True, or raises `ValueError` with what fails.
        """
        graph, taken = self._graph(A).symmetrized() if self.symmetric else self._graph(A), len(self.pivots)
        orders = self.row_order, self.col_order
        for order, lines, length in zip(orders, self.pivots.T, graph.shape(), strict=True):
            require(np.array_equal(np.sort(order), np.arange(length)), "an order is no permutation of this matrix's")
            require(np.array_equal(order[:taken], lines), "an order does not start with the pivots")
        graph.verify_pivots([(row, col) for row, col in self.pivots.tolist()])
        kernel = pattern_of(graph)[self.row_order[taken:]][:, self.col_order[taken:]]
        require((*kernel.shape, kernel.nnz) == self.kernel and self.perfect == (kernel.nnz == 0), "the kernel differs")
        require(len(bisimplicial_edges(kernel)) == 0, "the kernel has a pivot that makes no fill")
        if self.hole is not None:
            graph.verify_hole(self.hole.rows.tolist(), self.hole.cols.tolist())
        return True


@dataclass(frozen=True, eq=False)
class Check(Proven):
    """Whether a matrix is chordal bipartite, from `check`.

    Attributes
    ----------
    chordal_bipartite : bool
    hole : Hole or None
        The proof that it is not.
    row_order, col_order : ndarray
        A doubly lexical order: without a hole, the standard greedy form that proves that it is.
    greedy_as_given : bool
        Whether the rows as they stand are a nest ordering.
    """

    chordal_bipartite: bool
    hole: Hole | None = field(repr=False)
    row_order: Array = field(repr=False)
    col_order: Array = field(repr=False)
    greedy_as_given: bool

    def verify(self, A: Matrix | None = None) -> bool:
        """Check the proof against `A`, by default the matrix that was checked.

        Returns True, or raises `ValueError` with what fails.
        """
        if self.hole is None:
            self._graph(A).verify_gamma_free(self.row_order.tolist(), self.col_order.tolist())
        else:
            self._graph(A).verify_hole(self.hole.rows.tolist(), self.hole.cols.tolist())
        return True


def order(A: Matrix, *, symmetric: bool = False, keep_zeros: bool = False) -> Order:
    """Order a matrix for another solver: every pivot that makes no fill, and then the kernel with little.

    Parameters
    ----------
    A : sparse matrix
    symmetric : bool
        Keep the pivots on the diagonal of A + A.T, and give one order for rows and columns, as Cholesky needs.
        One triangle will do. The order is perfect if and only if the graph is chordal.
    keep_zeros : bool
        Count stored zeros as entries.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.order([[1, 1, 1], [1, 1, 0], [1, 0, 1]])
    Order(perfect=True, structural_rank=3, kernel=Kernel(rows=0, cols=0, entries=0), chordal_bipartite=True)
    """
    matrix = entries_of(A, keep_zeros)
    graph = _core.Graph(matrix.shape, matrix.by_rows, matrix.structure)
    found = graph.eliminate(symmetric)
    pivots, rank, entries, hole = found.parts()
    taken = len(pivots) // 2
    return Order(
        pattern_of(graph),
        keep_zeros,
        pivots=pivots.reshape(-1, 2),
        perfect=not entries,
        structural_rank=rank,
        kernel=Kernel(matrix.shape[0] - taken, matrix.shape[1] - taken, entries),
        chordal_bipartite=not hole,
        hole=Hole(*hole) if hole else None,
        _source=(found, matrix),
        symmetric=symmetric,
        dropped_zeros=dropped_zeros(A, keep_zeros),
    )


def check(A: Matrix, *, keep_zeros: bool = False) -> Check:
    """Decide whether a matrix is chordal bipartite (totally balanced), with a proof either way.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.check([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    Check(chordal_bipartite=False, greedy_as_given=False)
    """
    graph = graph_of(A, keep_zeros)
    rows, cols, as_given, found = graph.check()
    return Check(
        pattern_of(graph),
        keep_zeros,
        not found,
        Hole(*found) if found else None,
        rows,
        cols,
        as_given,
        dropped_zeros=dropped_zeros(A, keep_zeros),
    )


def bisimplicial_edges(A: Matrix, *, keep_zeros: bool = False) -> Array:
    """Every (row, column) that would make no fill as the first pivot, sorted, in an array of shape (k, 2).

    Examples
    --------
    >>> import zerofill
    >>> zerofill.bisimplicial_edges([[1, 1, 1], [1, 1, 0], [1, 0, 1]]).tolist()
    [[1, 1], [2, 2]]
    """
    return graph_of(A, keep_zeros).bisimplicial_edges().reshape(-1, 2)
