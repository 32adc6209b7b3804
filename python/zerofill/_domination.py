"""Dominating a graph."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from . import _core
from ._covering import Bounded, Progress, Status, Weights, check_cover, verdict
from ._matrix import Array, Matrix, dropped_zeros, graph_of
from ._patterns import Hole, Proven, pattern_of, require
from ._tables import (
    AS_GIVEN,
    Columns,
    Headers,
    Options,
    Table,
    is_frame,
    is_networkx,
    of_frame,
    of_networkx,
    of_weights,
)


@dataclass(frozen=True, eq=False)
class Domination(Proven, Bounded):
    """A set of vertices that every other has a neighbour in, from `dominate`.

    Attributes
    ----------
    status : {'optimal', 'bounded'}
    objective, lower_bound, whole_bound, gap : float
        The set's cost, and what any such set costs: by the prices, and by all that the search has proven.
    strongly_chordal : bool
    vertices : ndarray or list
        Indices, or the nodes of a NetworkX graph or the labels of a frame.
    hole : Hole or None
        In the adjacency matrix plus the identity, if the graph is not strongly chordal.
    exact, unused_columns
        As for `Cover`.
    """

    status: Status
    objective: float
    lower_bound: float
    whole_bound: float
    strongly_chordal: bool
    vertices: Array | list[Hashable] = field(repr=False)
    hole: Hole | None = field(repr=False)
    exact: bool = field(repr=False)
    unused_columns: dict[str, list[str]] = field(repr=False)
    _options: Options = field(repr=False)
    _nodes: dict[Hashable, int] | None = field(repr=False)
    _cost: Array = field(repr=False)
    _y: Array = field(repr=False)
    _independent: bool = field(repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles lack these two.
        vars(self).update({"unused_columns": {}, "_options": AS_GIVEN} | state)

    def verify(self, G: Matrix | None = None) -> bool:
        """Check that the set dominates `G`, by default the graph that was solved, and its cost.

        Returns True, or raises `ValueError` with what fails.
        """
        graph = self._graph(None) if G is None else _core.read_graph(_pattern(G, self._keep_zeros), self._options)
        adjacency, n = pattern_of(graph), len(self._cost)
        closed = graph_of(adjacency + sp.identity(adjacency.shape[0]), False)
        chosen = self.vertices if self._nodes is None else [self._nodes[node] for node in self.vertices]
        x = np.bincount(np.array(chosen, int), minlength=n)
        data = [self._cost, np.ones(n), np.full(n, np.inf), np.zeros(n), np.full(n, np.inf)]
        check_cover(closed, data, [x, np.zeros(n), self._y], self.objective)
        require(not self._independent or x @ (pattern_of(closed) @ x) == len(chosen), "two vertices are neighbours")
        return True


def _pattern(G: Any, keep_zeros: bool) -> _core.Graph | Table:
    if is_networkx(G):
        return of_networkx("G", G, attributes=[])
    return of_frame("G", G) if is_frame(G) else graph_of(G, keep_zeros)


def dominate(
    G: Any,
    cost: Weights | str = 1,
    *,
    independent: bool = False,
    undirected: bool = False,
    effort: float = 1,
    whole: bool = False,
    progress: Progress | None = None,
    keep_zeros: bool = False,
    column: Columns = None,
    ignore: Headers = None,
    decimal: str | None = None,
    exact_names: bool = False,
) -> Domination:
    """Find a cheapest set of vertices that every other vertex has a neighbour in.

    Parameters
    ----------
    G : sparse matrix, networkx.Graph or pandas.DataFrame
        A symmetric adjacency matrix, whose diagonal is ignored; an undirected graph; or a frame of either, or
        of edges with the columns ``from`` and ``to``.
    cost : number, array_like, pandas.Series, pandas.DataFrame, mapping or str
        A series, a frame or a mapping goes by its labels, and for a frame of edges nothing else serves.
        A string names an attribute of a NetworkX graph's nodes.
    independent : bool
        Pick no two neighbours.
    undirected : bool
        Let each arc of a directed graph serve both ways.
    effort, whole, progress, keep_zeros, column, ignore, decimal, exact_names
        As for `cover`.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.dominate([[0, 1, 0], [1, 0, 1], [0, 1, 0]], cost=[1, 3, 1]).vertices.tolist()
    [0, 2]
    """
    pattern = _pattern(G, keep_zeros)
    options = Options.of(column, ignore, decimal, exact_names, undirected=undirected).for_graph(G)
    if isinstance(cost, str) and is_networkx(G):
        cost = dict(G.nodes(data=cost))

    given = of_weights("cost", cost, pattern)
    found = _core.dominate(pattern, is_networkx(G), given, options, independent, (effort, progress))
    chosen, names = np.flatnonzero(found["x"]), pattern.labels(found["names"]) if isinstance(pattern, Table) else None
    return Domination(
        pattern_of(found["graph"]),
        keep_zeros,
        **verdict(found, whole, rounded=True),
        strongly_chordal=not found["hole"],
        vertices=chosen if names is None else [names[vertex] for vertex in chosen],
        hole=found["hole"] and Hole(*found["hole"]),
        _options=options,
        _nodes=None if names is None else {name: vertex for vertex, name in enumerate(names)},
        _cost=found["cost"],
        _y=found["y"],
        _independent=independent,
        dropped_zeros=dropped_zeros(G, keep_zeros),
    )
