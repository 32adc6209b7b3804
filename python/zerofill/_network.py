"""The edges, the sites and the clients of `locate` as tables, from each form that it takes."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

from ._tables import Table, is_frame, is_networkx, is_series, of_frame, of_networkx, of_pandas

# Nodes; rows with the columns of the command's tables, as mappings or in a frame; or a number for each node.
Places: TypeAlias = Iterable[Hashable | Mapping[str, Any]] | Any

EDGE = ["from", "to", "length"]


def of_edges(edges: Any) -> Table:
    if is_networkx(edges):
        keys = dict.fromkeys(key for *_, data in edges.edges(data=True) for key in data if key not in EDGE[:2])
        return of_networkx("edges", edges, list(keys) or ["length"])
    if is_frame(edges):
        # A frame that was made from triples has no headers of its own.
        return of_frame("edges", edges.set_axis(EDGE, axis=1) if list(edges.columns) == [0, 1, 2] else edges)

    triples = [tuple(edge) for edge in edges]
    if any(len(edge) != 3 for edge in triples):
        raise ValueError("each edge must be (from, to, length)")
    return Table.of("edges", EDGE, [[edge[field] for edge in triples] for field in range(3)])


def of_places(name: str, given: Places, amount: str) -> Table:
    """`amount` is the column that a bare number belongs to."""
    if is_frame(given):
        return of_frame(name, given)
    if is_series(given):
        return _of_series(name, given, amount)

    if isinstance(given, Mapping):
        rows = [{**(own if isinstance(own, Mapping) else {amount: own}), "node": node} for node, own in given.items()]
    else:
        rows = [dict(item) if isinstance(item, Mapping) else {"node": item} for item in given]
    headers = list(dict.fromkeys(key for row in rows for key in row)) or ["node"]
    return Table.of(name, headers, [[row.get(key) for row in rows] for key in headers])


def _of_series(name: str, series: Any, amount: str) -> Table:
    """Its values are nodes, or a number for each node of its index. If they are numbers, its name says which."""
    if series.dtype.kind not in "iuf":
        return Table.of(name, ["node"], [of_pandas(series)])
    if series.name is None and series.index.dtype.kind in "iu":
        raise ValueError(f"the series may hold nodes or their {amount}; name it 'node' or {amount!r}")
    headers = ["id", amount if series.name is None else series.name]
    return Table.of(name, headers, [of_pandas(series.index), of_pandas(series)])
