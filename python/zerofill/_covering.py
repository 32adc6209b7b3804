"""Covering the rows of a 0/1 pattern, and what all covering results share."""

import math
import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _core
from ._matrix import Array, Matrix, dropped_zeros, graph_of
from ._patterns import Proven, pattern_of, require
from ._tables import AS_GIVEN, Columns, Headers, Options, Table, is_frame, of_frame, of_weights

Progress: TypeAlias = Callable[[float, float], object]
# One number for all, one for each, or a series or a mapping by label.
Weights: TypeAlias = ArrayLike | Mapping[Any, float]
Status: TypeAlias = Literal["optimal", "bounded", "infeasible"]

# Results are exact decimals rounded to floats, and are checked in floats.
TOLERANCE = 1e-9


class Obstruction(NamedTuple):
    """Why no optimum is proven: a ``hole``, a ``peak`` of demand, ``limited`` columns or ``uncovered`` rows."""

    kind: str
    rows: Array
    cols: Array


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
    status = "optimal" if is_proven else found["status"]
    return {"status": status, "exact": found["exact"], "unused_columns": dict(found["unused_columns"]), **numbers}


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


def check_cover(
    graph: _core.Graph, data: list[Array], solution: list[Array], objective: float | None, excused: ArrayLike = ()
) -> float:
    """Checks that (x, z, y) are feasible at that cost, and returns y's bound.

    `data` is cost, demand, penalty, at_least and at_most. The `excused` rows cannot get their demand, and must get
    what they can.
    """
    cost, demand, penalty, at_least, at_most = data
    rows, demand = np.array(excused, int), demand.copy()
    supply = pattern_of(graph)[rows] @ at_most
    require((supply < demand[rows]).all() and np.isinf(penalty[rows]).all(), "an uncovered row can be covered")
    demand[rows] = supply

    vectors = [np.array(vector, float) for vector in solution]
    total, bound = _core.verify_cover(graph, [cost, demand, penalty, at_least, at_most], vectors)
    require(objective is None or math.isclose(total, objective, rel_tol=TOLERANCE), f"the cost is {total}")
    return bound


def _pattern(A: Matrix, keep_zeros: bool) -> _core.Graph | Table:
    if is_frame(A):
        return of_frame("A", A)
    if not (sp.issparse(A) or hasattr(A, "to_scipy_sparse")) and (A := np.asarray(A)).dtype.kind in "iuf":
        A = np.where(np.isnan(A), 0, A)
        if ((A != 0) & (A != 1)).any():
            doubt = "the values are ignored, and each that is not 0 counts as 1; for distances, pass `A <= radius`"
            warnings.warn(doubt, stacklevel=3)
    return graph_of(A, keep_zeros)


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
    unused_columns : dict
        For each frame that has any, the headers of the columns that were not used.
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
    unused_columns: dict[str, list[str]] = field(repr=False)
    _data: list[Array] = field(repr=False)
    _labels: list[Hashable] | None = field(repr=False)
    _options: Options = field(repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from before there were limits.
        if "_options" not in state:
            sets = len(state["x"])
            limits = [np.zeros(sets), np.full(sets, np.inf)]
            state |= {"unused_columns": {}, "_options": AS_GIVEN, "_data": [*state["_data"], *limits]}
        vars(self).update(state)

    @property
    def chosen(self) -> list[Hashable]:
        return [col if self._labels is None else self._labels[col] for col in np.flatnonzero(self.x).tolist()]

    def verify(self, A: Matrix | None = None) -> bool:
        """Check the cover, its limits, its cost and the bound against `A`, by default the matrix that was covered.

        Returns True, or raises `ValueError` with what fails.
        """
        graph = self._graph(None) if A is None else _core.read_sets(_pattern(A, self._keep_zeros), self._options)
        excused = self.obstruction.rows if self.obstruction and self.obstruction.kind == "uncovered" else ()
        bound = check_cover(graph, self._data, [self.x, self.z, self.y], self.objective, excused)
        if self.objective is not None and self.lower_bound is not None:
            require(abs(bound - self.lower_bound) <= TOLERANCE * self.objective, f"y proves {bound}")
        return True


def cover(
    A: Matrix,
    cost: Weights | None = None,
    demand: Weights | None = None,
    penalty: Weights | None = None,
    *,
    at_least: Weights | None = None,
    at_most: Weights | None = None,
    effort: float = 1,
    whole: bool = False,
    progress: Progress | None = None,
    keep_zeros: bool = False,
    column: Columns = None,
    ignore: Headers = None,
    decimal: str | None = None,
    exact_names: bool = False,
) -> Cover:
    """Cover the rows of a matrix's 0/1 pattern with columns at the least cost.

    A frame is read as the command reads a table: right, or with a `ValueError` that names the keyword to pass.
    Ctrl-C ends a long search with a warning, and returns the best so far.

    Parameters
    ----------
    A : sparse matrix, array or pandas.DataFrame
        A frame is a grid of marks in which NaN is no entry, or has the columns ``item`` and ``set``.
    cost, demand, penalty : number, array_like, pandas.Series, pandas.DataFrame or mapping, optional
        The cost of each column, how often each row must be covered, and the cost of each unit of its
        demand that is not. By default they are those in the frame, or else 1, 1 and infinite. A series, a frame
        or a mapping goes by its labels, and for a frame of pairs nothing else serves.
    at_least, at_most : the same, optional
        How often each column must and may be taken, in whole numbers. By default they are the columns ``min`` and
        ``max`` beside the costs, or else 0 and infinite.
    effort : float
        Scales the search where no greedy order exists; 0 is the greedy pass alone.
    whole : bool
        Call a cover optimal if no whole cover is cheaper.
    progress : callable, optional
        Called with the cost and the bound, up to ten times a second.
    keep_zeros : bool
        Count stored zeros as entries.
    column : mapping, optional
        The header of each column that has another, as in ``{"cost": "wage"}``.
    ignore : header or list of headers, optional
        Columns, or rows of a grid, to leave out.
    decimal : {'.', ','}, optional
        The decimal mark of numbers that are text, such as ``"2.400"``.
    exact_names : bool
        Take names as they stand: ``"NA"`` is no missing name, ``"Total"`` no total, and ``"Mill"`` is not ``"mill"``.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.cover([[1, 1, 0], [0, 1, 1], [1, 0, 1]], whole=True)
    Cover(status='optimal', objective=2.0, lower_bound=1.5, whole_bound=2.0)
    >>> zerofill.cover([[1, 1]], cost=[1, 5], demand=2, at_most=1).x
    array([1., 1.])
    """
    pattern, options = _pattern(A, keep_zeros), Options.of(column, ignore, decimal, exact_names)
    arguments = {"cost": cost, "demand": demand, "penalty": penalty, "min": at_least, "max": at_most}
    given = [None if value is None else of_weights(name, value, pattern) for name, value in arguments.items()]

    found = _core.cover(pattern, given, options, whole, (effort, progress))
    return Cover(
        pattern_of(found["graph"]),
        keep_zeros,
        **verdict(found, whole, rounded=False),
        **{name: found[name] for name in "xzy"},
        obstruction=found["obstruction"] and Obstruction(*found["obstruction"]),
        _data=found["data"],
        _labels=pattern.labels(found["names"]) if isinstance(pattern, Table) else None,
        _options=options,
        dropped_zeros=dropped_zeros(A, keep_zeros),
    )
