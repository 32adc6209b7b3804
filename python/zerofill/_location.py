"""The cheapest facilities on a network."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._covering import Progress, Status, check_cover, is_networkx, verdict
from ._matrix import Array
from ._patterns import pattern_of, require

# Nodes, or rows with the columns of the command's tables: as mappings, or in a pandas DataFrame.
Places: TypeAlias = Iterable[Hashable | Mapping[str, Any]] | Any


@dataclass(frozen=True, eq=False)
class Location:
    """The sites to open and who serves whom, from `locate`.

    Attributes
    ----------
    status : {'optimal', 'bounded', 'infeasible'}
    objective, lower_bound, whole_bound : float or None
        The costs plus the penalties, and what any plan costs, as for `dominate`. None if infeasible.
    open, unserved : list
        The names of the open sites, and of the clients that none of them reaches.
    served_by : dict
        For each other client, the nearest open site that reaches it.
    exact : bool
    """

    status: Status
    objective: float | None
    lower_bound: float | None
    whole_bound: float | None
    open: list[Hashable] = field(repr=False)
    unserved: list[Hashable] = field(repr=False)
    served_by: dict[Hashable, Hashable] = field(repr=False)
    exact: bool = field(repr=False)
    _siting: "_core._Siting" = field(repr=False)
    _names: tuple[dict[Hashable, int], dict[Hashable, int]] = field(repr=False)
    _y: Array = field(repr=False)

    def verify(self) -> bool:
        """Measure the distances anew, and check the plan and its cost against them.

        Returns True, or raises `ValueError` with what fails.
        """
        graph, (sites, clients) = _core.reach(self._siting), self._names
        reach, x = (
            pattern_of(graph),
            np.bincount(np.array([sites[site] for site in self.open], int), minlength=len(sites)),
        )
        for client, site in self.served_by.items():
            require(x[sites[site]] and reach[clients[client], sites[site]], f"{site!r} does not serve {client!r}")

        cost, penalty = (np.array([place[4] for place in places], float) for places in self._siting[2:])
        is_stranded, is_unserved = (np.diff(reach.indptr) == 0) & np.isinf(penalty), reach @ x == 0
        solution = [x, is_unserved & ~is_stranded, self._y]
        check_cover(graph, [cost, 1.0 - is_stranded, penalty], solution, self.objective)
        return True


def _number(value: Any, what: str, *, may_be_infinite: bool = False) -> float:
    number = float(str(value) if isinstance(value, np.float32) else value)
    if not number >= 0 or (math.isinf(number) and not may_be_infinite):
        raise ValueError(f"{what} is {value}: negative, or not a finite number")
    return number


def _edges(network: Any, length: str | None) -> list[tuple[Any, ...]]:
    if not is_networkx(network):
        edges = [
            tuple(edge) for edge in (network.itertuples(index=False) if hasattr(network, "itertuples") else network)
        ]
        if any(len(edge) != 3 for edge in edges):
            raise ValueError("each edge must be (from, to, length)")
        return edges

    for name in [length] if length else ["length", "weight"]:
        edges = list(network.edges(data=name))
        if all(edge[2] is not None for edge in edges):
            return edges
    raise ValueError(f"an edge has no attribute {length or 'length'!r}; name the one with the lengths in `length`")


def _places(
    given: Places, nodes: Mapping[Hashable, int], kind: str, radius: float, weight: tuple[str, float]
) -> tuple[list["_core._Place"], dict[Hashable, int]]:
    """`weight` is the column of costs or of penalties, with its default."""
    columns = {"node", "name", "toward", "offset", "radius", weight[0]}
    places: list[_core._Place] = []
    names: dict[Hashable, int] = {}
    for item in given.to_dict("records") if hasattr(given, "to_dict") else given:
        # pandas has NaN for an empty cell, and NaN is the one value that differs from itself.
        row = (
            {key: cell for key, cell in item.items() if cell is not None and cell == cell}
            if isinstance(item, Mapping)
            else {"node": item}
        )
        if unknown := sorted(map(str, row.keys() - columns)):
            raise ValueError(f"a {kind} has the keys {unknown}, and may have only {sorted(columns)}")
        if missing := [
            row.get(key) for key in ("node", "toward")[: 1 + ("toward" in row)] if row.get(key) not in nodes
        ]:
            raise ValueError(f"the node {missing[0]!r} of a {kind} is not in the network")
        if ("toward" in row) != ("offset" in row) and row.get("offset") != 0:
            raise ValueError(f"a {kind} along an edge needs both 'toward' and 'offset'")
        if names.setdefault(name := row.get("name", row["node"]), len(places)) != len(places):
            raise ValueError(f"the {kind} name {name!r} is repeated")

        offset, reach = (
            _number(row.get(key, default), f"the {key} of {name!r}")
            for key, default in (("offset", 0), ("radius", radius))
        )
        amount = _number(row.get(*weight), f"the {weight[0]} of {name!r}", may_be_infinite=kind == "client")
        places.append((nodes[row["node"]], nodes[row["toward"]] if "toward" in row else None, offset, reach, amount))
    return places, names


def locate(
    edges: Any,
    sites: Places | None = None,
    clients: Places | None = None,
    *,
    radius: float = 0,
    cost: float = 1,
    penalty: float | None = None,
    length: str | None = None,
    effort: float = 1,
    whole: bool = False,
    progress: Progress | None = None,
) -> Location:
    """Open the cheapest facilities that serve the clients of a network.

    A site serves a client if their distance is at most the sum of their radii.

    Parameters
    ----------
    edges : iterable of (from, to, length), or networkx.Graph
    sites, clients : iterable or pandas.DataFrame, optional
        Nodes, or rows with ``node`` and perhaps ``name``, ``radius``, ``toward`` and ``offset``, and ``cost``
        for a site or ``penalty`` for a client. By default there is one of each at every node.
    radius, cost, penalty : float
        A site's radius and cost, and a client's penalty, where its row has none. By default a client must
        be served.
    length : str, optional
        The attribute of a NetworkX graph's edges; by default ``length``, or else ``weight``.
    effort, whole, progress
        As for `cover`.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.locate([("well", "barn", 0.1), ("barn", "mill", 0.2)], sites=["well"], radius=0.3).served_by
    {'well': 'well', 'barn': 'well', 'mill': 'well'}
    """
    triples = _edges(edges, length)
    mentions = edges if is_networkx(edges) else (node for edge in triples for node in edge[:2])
    nodes = {node: index for index, node in enumerate(dict.fromkeys(mentions))}
    numbered = [(nodes[a], nodes[b], _number(far, f"the length from {a!r} to {b!r}")) for a, b, far in triples]

    site_places, site_names = _places(nodes if sites is None else sites, nodes, "site", radius, ("cost", cost))
    unserved = "penalty", math.inf if penalty is None else penalty
    client_places, client_names = _places(nodes if clients is None else clients, nodes, "client", 0, unserved)
    siting = len(nodes), numbered, site_places, client_places

    found, names = _core.locate(siting, (effort, progress)), list(site_names)
    served = dict(zip(client_names, found["served_by"], strict=True))
    return Location(
        **verdict(found, whole, rounded=True),
        open=[names[site] for site in found["open"]],
        unserved=[client for client, site in served.items() if site is None],
        served_by={client: names[site] for client, site in served.items() if site is not None},
        _siting=siting,
        _names=(site_names, client_names),
        _y=found["y"],
    )
