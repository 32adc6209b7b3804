"""Covering the rows of a 0/1 pattern, and what all covering results share."""

import math
import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._matrix import Array, Matrix, dropped_zeros, graph_of
from ._patterns import Proven, pattern_of, require
from ._tables import Labels, by_label, incidence

Progress: TypeAlias = Callable[[float, float], object]
# One number for all, one for each, or a series or a mapping by label.
Weights: TypeAlias = ArrayLike | Mapping[Any, float]
Status: TypeAlias = Literal["optimal", "bounded", "infeasible"]

# Results are exact decimals rounded to floats, and are checked in floats.
TOLERANCE = 1e-9


class Obstruction(NamedTuple):
    """Why a cover is not proven optimal: a ``hole``, a ``peak`` of demand, or ``uncovered`` rows."""

    kind: str
    rows: Array
    cols: Array


def weights(given: Weights, name: str, labels: Labels, length: int, *, may_be_infinite: bool = False) -> Array:
    """One number for all, or one for each."""
    array = np.asarray(by_label(given, name, labels, length))
    if array.dtype.kind not in "biufO":
        raise TypeError(f"the {name} must be real numbers, and not {array.dtype}")
    # A float32 stands for its own shortest digits, and not for those of its float64.
    array = (array.astype(str) if array.dtype == np.float32 else array).astype(float)
    if array.ndim > 0 and array.size != length:
        raise ValueError(f"the {name} has shape {array.shape}, and must be one number or {length}")

    values = np.array(np.broadcast_to(array.ravel(), length))
    if len(bad := np.flatnonzero(~(values >= 0) | (np.isinf(values) & (not may_be_infinite)))):
        label = bad[0] if labels is None else repr(labels[bad[0]])
        raise ValueError(f"{name} {label} is {values[bad[0]]}: negative, or not a finite number")
    return values


def verdict(found: Mapping[str, Any], whole: bool, *, rounded: bool) -> dict[str, Any]:
    """The fields that every covering result has. Where only whole answers exist, the bound is `rounded` up."""
    if found["interrupted"]:
        warnings.warn("the search was interrupted; this is the best so far", RuntimeWarning, stacklevel=3)
    is_proven = (whole and found["meets_whole_bound"]) or (rounded and found["meets_rounded_bound"])
    keys = {
        "objective": "objective",
        "lower_bound": "rounded_bound" if rounded else "lower_bound",
        "whole_bound": "whole_bound",
    }
    numbers = {name: None if found["status"] == "infeasible" else found[key] for name, key in keys.items()}
    return {"status": "optimal" if is_proven else found["status"], "exact": found["exact"], **numbers}


class Bounded:
    """A result with a status, a cost and a bound."""

    status: Status
    objective: float | None
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.lower_bound is None:
            return None
        return (
            0.0 if self.status == "optimal" else float(Decimal(repr(self.objective)) - Decimal(repr(self.lower_bound)))
        )


def check_cover(graph: _core.Graph, data: list[Array], solution: list[Array], objective: float | None) -> float:
    """Checks that (x, z, y) are feasible for (cost, demand, penalty) at that cost, and returns y's bound."""
    cost, bound = _core.verify_cover(graph, data, [np.array(vector, float) for vector in solution])
    require(objective is None or math.isclose(cost, objective, rel_tol=TOLERANCE), f"the cost is {cost}")
    return bound


@dataclass(frozen=True, eq=False)
class Cover(Proven, Bounded):
    """A cover and the prices that bound its cost, from `cover`.

    Attributes
    ----------
    status : {'optimal', 'bounded', 'infeasible'}
    objective, lower_bound, whole_bound, gap : float or None
        The cost; what `y` proves that any cover costs; what any whole cover costs; the first less the second.
        None if infeasible.
    chosen : list
        The labels of the columns that are taken, or else their indices.
    x, z, y : ndarray
        How often each column is taken, each row's demand that is left to its penalty, and each row's price.
    obstruction : Obstruction or None
        Why the greedy pass proved no optimum. It stays if the search then does.
    exact : bool
        Whether the sums were exact, in decimals.
    """

    status: Status
    objective: float | None
    lower_bound: float | None
    whole_bound: float | None
    x: Array = field(repr=False)
    z: Array = field(repr=False)
    y: Array = field(repr=False)
    obstruction: Obstruction | None = field(repr=False)
    exact: bool = field(repr=False)
    _data: list[Array] = field(repr=False)
    _labels: Labels = field(default=None, repr=False)

    @property
    def chosen(self) -> list[Hashable]:
        return [col if self._labels is None else self._labels[col] for col in np.flatnonzero(self.x).tolist()]

    def verify(self, A: Matrix | None = None) -> bool:
        """Check the cover, its cost and the lower bound against `A`, by default the matrix that was covered.

        Returns True, or raises `ValueError` with what fails.
        """
        graph, (cost, demand, penalty) = self._graph(None if A is None else incidence(A)[0]), self._data
        if self.obstruction is not None and self.obstruction.kind == "uncovered":
            require(pattern_of(graph)[self.obstruction.rows].nnz == 0, "a column covers an uncovered row")
            demand = np.where(np.isin(np.arange(len(demand)), self.obstruction.rows), 0, demand)
        bound = check_cover(graph, [cost, demand, penalty], [self.x, self.z, self.y], self.objective)
        require(
            self.lower_bound is None or math.isclose(bound, self.lower_bound, rel_tol=TOLERANCE), f"y proves {bound}"
        )
        return True


def cover(
    A: Matrix,
    cost: Weights = 1,
    demand: Weights = 1,
    penalty: Weights | None = None,
    *,
    effort: float = 1,
    whole: bool = False,
    progress: Progress | None = None,
    keep_zeros: bool = False,
) -> Cover:
    """Cover the rows of a matrix's 0/1 pattern with columns at the least cost.

    Ctrl-C ends a long search with a warning, and returns the best so far.

    Parameters
    ----------
    A : sparse matrix, array or pandas.DataFrame
        A frame is a grid in which NaN is no entry, or has the columns ``item`` and ``set``.
    cost, demand, penalty : number, array_like, pandas.Series or mapping
        The cost of each column, how often each row must be covered, and the cost of each unit of its
        demand that is not. With no penalty, or an infinite one, a row must be covered. A series or
        a mapping goes by its labels.
    effort : float
        Scales the search where no greedy order exists; 0 is the greedy pass alone.
    whole : bool
        Call a cover optimal if no whole cover is cheaper.
    progress : callable, optional
        Called with the cost and the bound, up to ten times a second.
    keep_zeros : bool
        Count stored zeros as entries.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.cover([[1, 1, 0], [0, 1, 1], [1, 0, 1]], whole=True)
    Cover(status='optimal', objective=2.0, lower_bound=1.5, whole_bound=2.0)
    """
    matrix, items, sets = incidence(A)
    graph = graph_of(matrix, keep_zeros)
    nrows, ncols = graph.shape()
    penalties = weights(np.inf if penalty is None else penalty, "penalty", items, nrows, may_be_infinite=True)
    data = [weights(cost, "cost", sets, ncols), weights(demand, "demand", items, nrows), penalties]
    if whole and (data[1] % 1).any():
        raise ValueError("whole=True needs whole demands; round them up")

    found = _core.cover(graph, data, (effort, progress))
    return Cover(
        pattern_of(graph),
        keep_zeros,
        **verdict(found, whole, rounded=False),
        **{name: found[name] for name in "xzy"},
        obstruction=found["obstruction"] and Obstruction(*found["obstruction"]),
        _data=data,
        _labels=sets,
        dropped_zeros=dropped_zeros(matrix, keep_zeros),
    )
