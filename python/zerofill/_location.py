"""The cheapest facilities on a network."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._covering import Bounded, Progress, Status, check_cover, verdict
from ._domination import is_networkx
from ._matrix import Array
from ._network import Kind, Places, Units, edges_of, number, places_of
from ._patterns import pattern_of, require
from ._tables import numbered


@dataclass(frozen=True, eq=False)
class Location(Bounded):
    """The sites to open and who serves whom, from `locate`.

    Attributes
    ----------
    status : {'optimal', 'bounded', 'infeasible'}
    objective, lower_bound, whole_bound, gap : float or None
        The costs plus the penalties, and what any plan costs, as for `dominate`. None if infeasible.
    open, unserved : list
        The names of the open sites, and of the clients that none of them reaches.
    unreachable : list
        Those of the latter that have no penalty, and so make the problem infeasible.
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

    @property
    def unreachable(self) -> list[Hashable]:
        return [client for client in self.unserved if math.isinf(self._siting[3][self._names[1][client]][4])]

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


def locate(
    edges: Any,
    sites: Places | None = None,
    clients: Places | None = None,
    *,
    radius: float | None = None,
    cost: float | None = None,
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
    edges : iterable of (from, to, length), pandas.DataFrame or networkx.Graph
    sites, clients : iterable, mapping, pandas.Series or pandas.DataFrame, optional
        Nodes, or rows with ``node`` and perhaps ``name``, ``radius``, ``toward`` and ``offset``, and ``cost``
        for a site or ``penalty`` for a client. A mapping or a series gives that number for each node. By default
        there is one of each at every node.
    radius, cost, penalty : float, optional
        A site's radius and cost, and a client's penalty, where its row has none. By default they are 0 and 1,
        a site's empty cell is an error, and a client must be served.
    length : str, optional
        The column of a frame, or the attribute of a NetworkX graph's edges: by default ``length``, or if no
        edge has that, ``weight``.
    effort, whole, progress
        As for `cover`.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.locate([("well", "barn", 0.1), ("barn", "mill", 0.2)], sites=["well"], radius=0.3).served_by
    {'well': 'well', 'barn': 'well', 'mill': 'well'}
    """
    units = Units()
    triples = edges_of(edges, length, units)
    nodes = numbered(list(edges) if is_networkx(edges) else [node for edge in triples for node in edge[:2]])
    links = [(nodes[a], nodes[b], number(far, f"the length from {a!r} to {b!r}")) for a, b, far in triples]

    given = {key: value for key, value in {"cost": cost, "radius": radius}.items() if value is not None}
    site = Kind("site", "cost", {"cost": 1.0, "radius": 0.0, **given}, frozenset(given))
    unserved = {"penalty": math.inf if penalty is None else penalty, "radius": 0.0}
    client = Kind("client", "penalty", unserved, frozenset(["radius"] if penalty is None else unserved))
    site_places, site_names = places_of(list(nodes) if sites is None else sites, nodes, site, units)
    client_places, client_names = places_of(list(nodes) if clients is None else clients, nodes, client, units)
    siting = len(nodes), links, site_places, client_places

    found, names = _core.locate(siting, (effort, progress)), list(site_names)
    served = dict(zip(client_names, found["served_by"], strict=True))
    return Location(
        **verdict(found, whole, rounded=True),
        open=[names[at] for at in found["open"]],
        unserved=[name for name, at in served.items() if at is None],
        served_by={name: names[at] for name, at in served.items() if at is not None},
        _siting=siting,
        _names=(site_names, client_names),
        _y=found["y"],
    )
