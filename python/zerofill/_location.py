"""The cheapest facilities on a network."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._covering import Bounded, Progress, Status, check_cover, verdict
from ._matrix import Array
from ._network import Places, of_edges, of_places
from ._patterns import pattern_of, require
from ._tables import AS_GIVEN, Columns, Headers, Options, Table, digits


class Siting(NamedTuple):
    """The arguments of `locate`, as the reader takes them."""

    edges: Table
    sites: Table | None
    clients: Table | None
    radius: str | None
    cost: str | None
    penalty: str | None
    demand: int | None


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
    underserved : list
        The clients that fewer open sites reach than their demand.
    unreachable : list
        Those of them that have no penalty, and so make the problem infeasible.
    served_by, sites_of : dict
        For each client, the nearest open site that reaches it, if any; and a list of the nearest, up to its demand.
    exact, unused_columns
        As for `Cover`.
    """

    status: Status
    objective: float | None
    lower_bound: float | None
    whole_bound: float | None
    open: list[Hashable] = field(repr=False)
    unserved: list[Hashable] = field(repr=False)
    underserved: list[Hashable] = field(repr=False)
    unreachable: list[Hashable] = field(repr=False)
    served_by: dict[Hashable, Hashable] = field(repr=False)
    sites_of: dict[Hashable, list[Hashable]] = field(repr=False)
    exact: bool = field(repr=False)
    unused_columns: dict[str, list[str]] = field(repr=False)
    _siting: Siting = field(repr=False)
    _options: Options = field(repr=False)
    _names: tuple[list[Hashable], list[Hashable]] = field(repr=False)
    _y: Array = field(repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "_options" in state else _migrated(state))

    def verify(self) -> bool:
        """Measure the distances anew, and check the plan and its cost against them.

        Returns True, or raises `ValueError` with what fails.
        """
        graph, data = _core.reach(self._siting, self._options)
        sites, clients = ({name: index for index, name in enumerate(names)} for names in self._names)
        reach, x = pattern_of(graph), np.bincount(np.array([sites[site] for site in self.open], int), None, len(sites))
        assigned = [*self.served_by.items(), *((client, site) for client, own in self.sites_of.items() for site in own)]
        for client, site in assigned:
            require(x[sites[site]] and reach[clients[client], sites[site]], f"{site!r} does not serve {client!r}")

        excused, shortfall = [clients[client] for client in self.unreachable], np.maximum(data[1] - reach @ x, 0)
        shortfall[excused] = 0
        check_cover(graph, data, [x, shortfall, self._y], self.objective, excused)
        return True


def _migrated(state: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Location` from a pickle that holds its network as numbered nodes, and has no demands."""

    def table(name: str, headers: list[str], rows: list[tuple[Any, ...]]) -> Table:
        return Table.of(name, headers, [[row[field] for row in rows] for field in range(len(headers))])

    def places(name: str, amount: str, rows: list[tuple[Any, ...]]) -> Table:
        cells = [
            (number, node, toward, None if toward is None else offset, radius, None if value == np.inf else value)
            for number, (node, toward, offset, radius, value) in enumerate(rows)
        ]
        return table(name, ["name", "node", "toward", "offset", "radius", amount], cells)

    nodes, links, sites, clients = state["_siting"]
    edges = table("edges", ["from", "to", "length"], [*((node, node, None) for node in range(nodes)), *links])
    site_numbers, client_numbers = state["_names"]
    served_by, unserved = state["served_by"], state["unserved"]
    return state | {
        "underserved": unserved,
        "unreachable": [client for client in unserved if clients[client_numbers[client]][4] == np.inf],
        "sites_of": {client: [served_by[client]] if client in served_by else [] for client in client_numbers},
        "unused_columns": {},
        "_siting": Siting(edges, places("sites", "cost", sites), places("clients", "penalty", clients), *[None] * 4),
        "_options": AS_GIVEN,
        "_names": (list(site_numbers), list(client_numbers)),
    }


def locate(
    edges: Any,
    sites: Places | None = None,
    clients: Places | None = None,
    *,
    radius: float | None = None,
    cost: float | None = None,
    penalty: float | None = None,
    demand: int | None = None,
    length: str | None = None,
    undirected: bool = False,
    distances: bool = False,
    network: bool = False,
    effort: float = 1,
    whole: bool = False,
    progress: Progress | None = None,
    column: Columns = None,
    ignore: Headers = None,
    decimal: str | None = None,
    exact_names: bool = False,
) -> Location:
    """Open the cheapest facilities that serve the clients of a network.

    A site serves a client if their distance is at most the sum of their radii.

    Parameters
    ----------
    edges : iterable of (from, to, length), pandas.DataFrame or networkx.Graph
    sites, clients : iterable, mapping, pandas.Series or pandas.DataFrame, optional
        Nodes, or rows with ``node`` and perhaps ``name``, ``radius``, ``toward`` and ``offset``, and ``cost``
        for a site or ``penalty`` and ``demand`` for a client. A mapping or a series gives the cost or the penalty of
        each node. By default there is one of each at every node.
    radius, cost, penalty : float, optional
        A site's radius and cost, and a client's penalty, where its row has none. By default they are 0 and 1,
        a site's empty cell is an error, and a client must be served.
    demand : int, optional
        How many different open sites must reach a client, where its row does not say. By default 1.
    length : str, optional
        The column of a frame, or the attribute of a NetworkX graph's edges: short for ``column={"length": ...}``.
    undirected : bool
        Let every edge serve both ways, at the shorter length if the two differ.
    distances, network : bool
        The edges are distances from sites to clients, which are not chained into routes; or they are a network,
        though they look like those.
    effort, whole, progress, column, ignore, decimal, exact_names
        As for `cover`.

    Examples
    --------
    >>> import zerofill
    >>> zerofill.locate([("well", "barn", 0.1), ("barn", "mill", 0.2)], sites=["well"], radius=0.3).served_by
    {'well': 'well', 'barn': 'well', 'mill': 'well'}
    """
    if distances and network:
        raise ValueError("the edges are either distances or a network; pass only one of the two")
    if demand is not None and not (demand >= 0 and demand % 1 == 0):
        raise ValueError(f"the demand {demand} is not a number of sites")
    options = Options.of(column, ignore, decimal, exact_names, undirected=undirected)
    renamed = options.column if length is None else [*options.column, ("length", length)]
    options = options._replace(column=renamed, distances=distances, network=network).for_graph(edges)
    siting = Siting(
        of_edges(edges),
        None if sites is None else of_places("sites", sites, "cost"),
        None if clients is None else of_places("clients", clients, "penalty"),
        radius=None if radius is None else digits(radius),
        cost=None if cost is None else digits(cost),
        penalty=None if penalty is None else digits(penalty),
        demand=None if demand is None else int(demand),
    )

    found = _core.locate(siting, options, (effort, progress))
    site_names = (siting.sites or siting.edges).labels(found["site_names"])
    client_names = (siting.clients or siting.edges).labels(found["client_names"])
    served = dict(zip(client_names, found["served_by"], strict=True))
    sites_of = zip(client_names, found["sites_of"], strict=True)
    return Location(
        **verdict(found, whole, rounded=True),
        open=[site_names[at] for at in found["open"]],
        unserved=[name for name, at in served.items() if at is None],
        underserved=[client_names[at] for at in found["underserved"]],
        unreachable=[client_names[at] for at in found["obstruction"][1]] if found["status"] == "infeasible" else [],
        served_by={name: site_names[at] for name, at in served.items() if at is not None},
        sites_of={name: [site_names[at] for at in own] for name, own in sites_of},
        _siting=siting,
        _options=options,
        _names=(site_names, client_names),
        _y=found["y"],
    )
