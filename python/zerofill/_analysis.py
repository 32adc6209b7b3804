"""The equations at fault, the blocks, and the cost of factoring."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from . import _core
from ._matrix import Array, Matrix, dropped_zeros, entries_of, in_floats
from ._patterns import Proven, require


class Submatrix(NamedTuple):
    """Some rows and some columns of a matrix, each ascending."""

    rows: Array
    cols: Array


class Blocks(NamedTuple):
    """``A[row_order][:, col_order]`` is block upper triangular, with a full diagonal and blocks of these `sizes`."""

    row_order: Array
    col_order: Array
    sizes: Array


class Prediction(NamedTuple):
    """What `splu` is expected to take. It is too high where the pattern is far from symmetric."""

    factor_entries: int
    flops: float
    peak_bytes: int


@dataclass(frozen=True, eq=False)
class Analysis(Proven):
    """The Dulmage-Mendelsohn decomposition of a matrix, from `analyze`.

    Attributes
    ----------
    structural_rank : int
        The greatest rank that values on this pattern can give.
    overdetermined : Submatrix
        The equations that compete for too few unknowns, and those unknowns.
    underdetermined : Submatrix
        The unknowns that have too few equations, and those equations.
    blocks : Blocks
        The square rest, in its finest blocks. They can be solved in turn, from the last to the first.
    predicted : Prediction or None
        None unless the matrix is square and of full structural rank.
    matching : ndarray, shape (structural_rank, 2)
        Entries with no two in one row or column. It is the proof of the rest.
    """

    structural_rank: int
    overdetermined: Submatrix
    underdetermined: Submatrix
    blocks: Blocks = field(repr=False)
    predicted: Prediction | None
    matching: Array = field(repr=False)

    def verify(self, A: Matrix | None = None) -> bool:
        """Check the rank, the parts and the blocks against `A`, by default the matrix that was analyzed.

        Returns True, or raises `ValueError` with what fails.
        """
        under, blocks, over = self.underdetermined, self.blocks, self.overdetermined
        wide, tall = [(len(part.rows), len(part.cols)) for part in (under, over)]
        require(wide[0] < wide[1] or not any(wide), "the underdetermined part is not wide")
        require(tall[0] > tall[1] or not any(tall), "the overdetermined part is not tall")
        require(self.structural_rank == len(self.matching), "the rank is not that of the matching")
        self._graph(A).verify_decomposition(
            [(row, col) for row, col in self.matching.tolist()],
            np.concatenate([under.rows, blocks.row_order, over.rows]).tolist(),
            np.concatenate([under.cols, blocks.col_order, over.cols]).tolist(),
            [wide] * any(wide) + [(size, size) for size in blocks.sizes.tolist()] + [tall] * any(tall),
        )
        return True


def analyze(A: Matrix, *, keep_zeros: bool = False) -> Analysis:
    """Find the equations at fault, the blocks that can be solved in turn, and the cost of factoring.

    Parameters
    ----------
    A : sparse matrix
        Of any shape.
    keep_zeros : bool
        Count stored zeros as entries, as `splu` does.

    Examples
    --------
    >>> import zerofill
    >>> found = zerofill.analyze([[1, 1, 1], [0, 0, 2], [0, 0, 3]])
    >>> found.overdetermined.rows.tolist(), found.underdetermined.cols.tolist()
    ([1, 2], [0, 1])
    """
    matrix = in_floats(entries_of(A, keep_zeros))
    matching, over, under, blocks, cost = _core.analyze(matrix.shape, matrix.by_rows, matrix.structure, matrix.data)
    return Analysis(
        matrix.with_data(np.ones(len(matrix.data), bool)).to_scipy(),
        keep_zeros,
        structural_rank=len(matching) // 2,
        overdetermined=Submatrix(*over),
        underdetermined=Submatrix(*under),
        blocks=Blocks(*blocks),
        predicted=Prediction(*cost) if cost else None,
        matching=matching.reshape(-1, 2),
        dropped_zeros=dropped_zeros(A, keep_zeros),
    )
