"""Dominating a graph."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from . import _core
from ._covering import Bounded, Progress, Status, Weights, check_cover, verdict, weights
from ._matrix import Array, Matrix, dropped_zeros, graph_of
from ._patterns import Hole, Proven, pattern_of, require
from ._tables import find_columns, grid, is_frame, numbered, pairs, say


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
    if is_networkx(G):
        return _of_edges(list(G.edges()), numbered(list(G)))
    if not is_frame(G):
        return G, None

    if G.index.is_unique and len(G.index) == len(G.columns) and set(G.index) == set(G.columns):
        matrix, labels, _ = grid(G[list(G.index)])
        return matrix, None if labels is None else numbered(labels)
    columns = find_columns(list(G.columns), ["from", "to"])
    if len(columns.places) < 2 or _counts_like_a_matrix(G):
        say("the frame's rows and columns have different labels and no `from` and `to`, so they go by position")
        return grid(G)[0], None

    edges = pairs(G, list(columns.places.values()))
    weighted = [place for place in columns.unused if "weight" in str(G.columns[place]).lower()]
    if zeros := [G.columns[place] for place in weighted if G.iloc[:, place].eq(0).any()]:
        say(f"each row is an edge, even where {zeros[0]!r} is 0")
    return _of_edges(edges, numbered([end for edge in edges for end in edge]))


def _counts_like_a_matrix(frame: Any) -> bool:
    """Its columns may be vertices called a and b, or 1 and 2."""
    return bool(frame.shape[0] == frame.shape[1] > 2 and frame.isin([0, 1]).to_numpy().all())


def _of_edges(edges: list[tuple[Hashable, ...]], nodes: dict[Hashable, int]) -> tuple[Matrix, dict[Hashable, int]]:
    ends = np.array([(nodes[a], nodes[b]) for a, b in edges], int).reshape(-1, 2)
    one_way = sp.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(nodes), len(nodes)))
    return one_way + one_way.T, nodes


def dominate(
    G: Any,
    cost: Weights | str = 1,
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
    G : sparse matrix, networkx.Graph or pandas.DataFrame
        A symmetric adjacency matrix, whose diagonal is ignored; an undirected graph; or a frame of either, or
        of edges with the columns ``from`` and ``to``.
    cost : number, array_like, pandas.Series, mapping or str
        A series or a mapping goes by its labels. A string names an attribute of a NetworkX graph's nodes.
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
    if isinstance(cost, str) and is_networkx(G):
        cost = dict(G.nodes(data=cost))
    costs = weights(cost, "cost", None if nodes is None else list(nodes), graph.shape()[0])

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
        dropped_zeros=dropped_zeros(adjacency, keep_zeros),
    )
