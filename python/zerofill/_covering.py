"""Covering the rows of a 0/1 pattern, and dominating a graph."""

import math
import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _core
from ._matrix import Array, Matrix, graph_of
from ._patterns import Hole, Proven, pattern_of, require

Progress: TypeAlias = Callable[[float, float], object]
Status: TypeAlias = Literal["optimal", "bounded", "infeasible"]

# Results are exact decimals rounded to floats, and are checked in floats.
TOLERANCE = 1e-9


class Obstruction(NamedTuple):
    """Why a cover is not proven optimal: a ``hole``, a ``peak`` of demand, or ``uncovered`` rows."""

    kind: str
    rows: Array
    cols: Array


def weights(given: ArrayLike, name: str, length: int, *, may_be_infinite: bool = False) -> Array:
    """One number for all, or one for each."""
    array = np.asarray(given)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"the {name} must be real numbers, and not {array.dtype}")
    # A float32 stands for its own shortest digits, and not for those of its float64.
    array = (array.astype(str) if array.dtype == np.float32 else array).astype(float)
    if array.ndim > 0 and array.size != length:
        raise ValueError(f"the {name} has shape {array.shape}, and must be one number or {length}")

    values = np.array(np.broadcast_to(array.ravel(), length))
    if len(bad := np.flatnonzero(~(values >= 0) | (np.isinf(values) & (not may_be_infinite)))):
        raise ValueError(f"{name} {bad[0]} is {values[bad[0]]}: negative, or not a finite number")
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


def check_cover(graph: _core.Graph, data: list[Array], solution: list[Array], objective: float | None) -> float:
    """Checks that (x, z, y) are feasible for (cost, demand, penalty) at that cost, and returns y's bound."""
    cost, bound = _core.verify_cover(graph, data, [np.array(vector, float) for vector in solution])
    require(objective is None or math.isclose(cost, objective, rel_tol=TOLERANCE), f"the cost is {cost}")
    return bound


@dataclass(frozen=True, eq=False)
class Cover(Proven):
    """A cover and the prices that bound its cost, from `cover`.

    Attributes
    ----------
    status : {'optimal', 'bounded', 'infeasible'}
    objective, lower_bound, whole_bound : float or None
        The cost; what `y` proves that any cover costs; what any whole cover costs. None if infeasible.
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

    def verify(self, A: Matrix | None = None) -> bool:
        """Check the cover, its cost and the lower bound against `A`, by default the matrix that was covered.

        Returns True, or raises `ValueError` with what fails.
        """
        graph, (cost, demand, penalty) = self._graph(A), self._data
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
    cost: ArrayLike = 1,
    demand: ArrayLike = 1,
    penalty: ArrayLike | None = None,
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
    A : sparse matrix
    cost, demand, penalty : number or array_like
        The cost of each column, how often each row must be covered, and the cost of each unit of its
        demand that is not. With no penalty, or an infinite one, a row must be covered.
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
    graph = graph_of(A, keep_zeros)
    nrows, ncols = graph.shape()
    penalties = weights(np.inf if penalty is None else penalty, "penalty", nrows, may_be_infinite=True)
    data = [weights(cost, "cost", ncols), weights(demand, "demand", nrows), penalties]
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
    )


@dataclass(frozen=True, eq=False)
class Domination(Proven):
    """A set of vertices that every other has a neighbour in, from `dominate`.

    Attributes
    ----------
    status : {'optimal', 'bounded'}
    objective, lower_bound, whole_bound : float
        The set's cost, and what any such set costs: by the prices, and by all that the search has proven.
    strongly_chordal : bool
    vertices : ndarray or list
        Indices, or the nodes of a NetworkX graph.
    hole : Hole or None
        In the adjacency matrix plus the identity, if the graph is not strongly chordal.
    exact : bool
    """

    status: Status
    objective: float
    lower_bound: float
    whole_bound: float
    strongly_chordal: bool
    vertices: Array | list[Hashable] = field(repr=False)
    hole: Hole | None = field(repr=False)
    exact: bool = field(repr=False)
    _nodes: dict[Hashable, int] | None = field(repr=False)
    _cost: Array = field(repr=False)
    _y: Array = field(repr=False)
    _independent: bool = field(repr=False)

    def verify(self, G: Matrix | None = None) -> bool:
        """Check that the set dominates `G`, by default the graph that was solved, and its cost.

        Returns True, or raises `ValueError` with what fails.
        """
        adjacency, n = pattern_of(self._graph(None if G is None else _adjacency(G)[0])), len(self._cost)
        closed = graph_of(adjacency + sp.identity(adjacency.shape[0]), False)
        chosen = self.vertices if self._nodes is None else [self._nodes[node] for node in self.vertices]
        x = np.bincount(np.array(chosen, int), minlength=n)
        check_cover(closed, [self._cost, np.ones(n), np.full(n, np.inf)], [x, np.zeros(n), self._y], self.objective)
        require(not self._independent or x @ (pattern_of(closed) @ x) == len(chosen), "two vertices are neighbours")
        return True


def is_networkx(graph: object) -> bool:
    """Refuses a directed graph."""
    is_directed = getattr(graph, "is_directed", None)
    if is_directed is not None and is_directed():
        raise ValueError("the graph is directed; pass G.to_undirected() if each edge serves both ways")
    return is_directed is not None


def _adjacency(G: Any) -> tuple[Matrix, dict[Hashable, int] | None]:
    if not is_networkx(G):
        return G, None
    nodes = {node: index for index, node in enumerate(G)}
    ends = np.array([(nodes[a], nodes[b]) for a, b in G.edges()], int).reshape(-1, 2)
    one_way = sp.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(nodes), len(nodes)))
    return one_way + one_way.T, nodes


def dominate(
    G: Any,
    cost: ArrayLike | Mapping[Hashable, float] | str = 1,
    *,
    independent: bool = False,
    effort: float = 1,
    whole: bool = False,
    progress: Progress | None = None,
    keep_zeros: bool = False,
) -> Domination:
    """Find a cheapest set of vertices that every other vertex has a neighbour in.

    Parameters
    ----------
    G : sparse matrix or networkx.Graph
        A symmetric adjacency matrix, whose diagonal is ignored, or an undirected graph.
    cost : number, array_like, mapping or str
        For a NetworkX graph also a cost by node, or the name of a node attribute.
    independent : bool
        Pick no two neighbours.
    effort, whole, progress, keep_zeros
        As for `cover`.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.dominate([[0, 1, 0], [1, 0, 1], [0, 1, 0]], cost=[1, 3, 1]).vertices.tolist()
    [0, 2]
    """
    adjacency, nodes = _adjacency(G)
    graph = graph_of(adjacency, keep_zeros)
    try:
        if isinstance(cost, str) and nodes is not None:
            cost = [G.nodes[node][cost] for node in nodes]
        elif isinstance(cost, Mapping):
            cost = [cost[node] for node in nodes or range(graph.shape()[0])]
    except KeyError as error:
        raise ValueError(f"a node has no cost: {error} is missing") from None
    costs = weights(cost, "cost", graph.shape()[0])

    found = _core.dominate(graph, costs, independent, (effort, progress))
    chosen, names = np.flatnonzero(found["x"]), list(nodes or ())
    return Domination(
        pattern_of(graph),
        keep_zeros,
        **verdict(found, whole, rounded=True),
        strongly_chordal=not found["hole"],
        vertices=chosen if nodes is None else [names[vertex] for vertex in chosen],
        hole=found["hole"] and Hole(*found["hole"]),
        _nodes=nodes,
        _cost=costs,
        _y=found["y"],
        _independent=independent,
    )
