"""The edges, the sites and the clients of `locate`, in each form that it takes."""

import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _core
from ._domination import is_networkx
from ._tables import cells, find_columns, is_frame, is_series, labels_of, pairs, say

# Nodes; rows with the columns of the command's tables, as mappings or in a frame; or a number for each node.
Places: TypeAlias = Iterable[Hashable | Mapping[str, Any]] | Any
Row: TypeAlias = dict[str, Any]

EDGE = ("from", "to", "length")


class Kind(NamedTuple):
    """Sites or clients, and what stands in for a radius or an amount that a row lacks."""

    noun: str
    amount: str
    defaults: dict[str, float]
    # Those that the caller has given, and which so may also fill an empty cell.
    given: frozenset[str]

    @property
    def columns(self) -> list[str]:
        return ["node", "name", "toward", "offset", "radius", self.amount]


class Units:
    """Refuses headers that name two units for distances, or for amounts."""

    def __init__(self) -> None:
        self._first: dict[bool, tuple[str, str]] = {}

    def note(self, units: Mapping[str, str]) -> None:
        for column in units.keys() & {"length", "radius", "offset", "cost", "penalty"}:
            other, unit = self._first.setdefault(column in ("cost", "penalty"), (column, units[column]))
            if unit != units[column]:
                raise ValueError(f"the {other} is in {unit}, and the {column} in {units[column]}; use one unit")


def number(value: Any, what: str, *, may_be_infinite: bool = False) -> float:
    found = math.nan if value is None else float(str(value) if isinstance(value, np.float32) else value)
    if not found >= 0 or (math.isinf(found) and not may_be_infinite):
        raise ValueError(f"{what} is {value}: missing, negative, or not a finite number")
    return found


def edges_of(network: Any, length: str | None, units: Units) -> list[tuple[Any, ...]]:
    if is_frame(network):
        return _frame_edges(network if length is None else _with_length(network, length), units)
    if not is_networkx(network):
        edges = [tuple(edge) for edge in network]
        if any(len(edge) != 3 for edge in edges):
            raise ValueError("each edge must be (from, to, length)")
        return edges

    # The attribute is chosen first, so that a gap in it is an error.
    name = length or ("length" if any("length" in edge[2] for edge in network.edges(data=True)) else "weight")
    edges = list(network.edges(data=name))
    if gap := next((edge for edge in edges if edge[2] is None), None):
        raise ValueError(f"the edge {gap[:2]} has no attribute {name!r}; `length` names the one with the lengths")
    return edges


def _with_length(frame: Any, length: str) -> Any:
    if length not in frame.columns:
        raise ValueError(f"the edges have no column {length!r}, but {list(frame.columns)}")
    return (
        frame
        if length == "length"
        else frame.drop(columns="length", errors="ignore").rename(columns={length: "length"})
    )


def _frame_edges(frame: Any, units: Units) -> list[tuple[Any, ...]]:
    places, found_units, unused = find_columns(list(frame.columns), EDGE)
    units.note(found_units)
    if missing := [column for column in EDGE if column not in places]:
        if len(missing) != len(unused):
            raise ValueError(f"the edges have no column {missing[0]!r} among {list(frame.columns)}")
        if len(missing) > 1 and labels_of(frame.columns) is not None:
            say(f"{[frame.columns[place] for place in unused]} are taken for {missing}, by their positions")
        places |= dict(zip(missing, unused, strict=True))

    one_way = [header for header in frame.columns if str(header).lower().replace("_", "") == "oneway"]
    if one_way and frame[one_way[0]].isin([True, "yes", "True"]).any():
        say(f"the column {one_way[0]!r} is ignored, and each edge serves both ways")
    return pairs(frame, [places[column] for column in EDGE])


def _frame_rows(frame: Any, kind: Kind, units: Units) -> list[Row]:
    places, found_units, unused = find_columns(list(frame.columns), kind.columns)
    units.note(found_units)
    columns = {column: cells(frame, place) for column, place in places.items()}
    if "node" not in columns:
        if labels_of(frame.index) is None:
            raise ValueError(f"the {kind.noun}s have no column 'node' among {list(frame.columns)}, and no index")
        columns["node"] = list(frame.index)

    if unused and (lacking := [column for column in kind.defaults if column not in {*columns, *kind.given}]):
        say(f"{[frame.columns[place] for place in unused]} is ignored, and a default stands in for the {lacking[0]}")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _series_rows(series: Any, kind: Kind, units: Units) -> list[Row]:
    """Its values are nodes, or a number for each node of its index."""
    values, places = cells(series.to_frame(), 0), find_columns([series.name], kind.columns).places
    if "node" in places or series.dtype.kind not in "iuf":
        return [{"node": node} for node in values]
    if not places and series.index.dtype.kind in "iu":
        raise ValueError(f"the series may hold nodes or their {kind.amount}; name it 'node' or {kind.amount!r}")
    if not places and series.name is not None:
        say(f"{series.name!r} is taken for the {kind.amount} of each node")
    frame = series.rename(series.name if places else kind.amount).rename_axis("node").reset_index()
    return _frame_rows(frame, kind, units)


def _rows(given: Places, kind: Kind, units: Units) -> list[Row]:
    if is_frame(given):
        return _frame_rows(given, kind, units)
    if is_series(given):
        return _series_rows(given, kind, units)
    if not isinstance(given, Mapping):
        return [dict(item) if isinstance(item, Mapping) else {"node": item} for item in given]

    def row(node: Hashable, value: Any) -> Row:
        known = {key: value[key] for key in kind.defaults if key in value} if isinstance(value, Mapping) else {}
        return {"node": node, **({kind.amount: value} if isinstance(value, Real) else known)}

    return [row(*item) for item in given.items()]


def places_of(
    given: Places, nodes: Mapping[Hashable, int], kind: Kind, units: Units
) -> tuple[list["_core._Place"], dict[Hashable, int]]:
    places: list[_core._Place] = []
    names: dict[Hashable, int] = {}
    for cells_of_row in _rows(given, kind, units):
        # NaN is the one value that differs from itself.
        row = {key: cell for key, cell in cells_of_row.items() if cell is not None and cell == cell}
        _check(row, nodes, kind)
        if names.setdefault(name := row.get("name", row["node"]), len(places)) != len(places):
            raise ValueError(f"the {kind.noun} name {name!r} is repeated")
        if kind.noun == "site" and (
            gaps := sorted(kind.defaults.keys() & cells_of_row.keys() - row.keys() - kind.given)
        ):
            raise ValueError(f"the {gaps[0]} of {name!r} is missing; fill it in, or pass `{gaps[0]}`")

        offset, radius, amount = (
            number(row.get(key, kind.defaults.get(key, 0)), f"the {key} of {name!r}", may_be_infinite=key == "penalty")
            for key in ("offset", "radius", kind.amount)
        )
        places.append((nodes[row["node"]], nodes[row["toward"]] if "toward" in row else None, offset, radius, amount))
    return places, names


def _check(row: Row, nodes: Mapping[Hashable, int], kind: Kind) -> None:
    if unknown := sorted(map(str, row.keys() - set(kind.columns))):
        raise ValueError(f"a {kind.noun} has the keys {unknown}, and may have only {sorted(kind.columns)}")
    ends = ("node", "toward") if "toward" in row else ("node",)
    if missing := [row.get(key) for key in ends if row.get(key) not in nodes]:
        raise ValueError(f"the node {missing[0]!r} of a {kind.noun} is not in the network")
    if ("toward" in row) != ("offset" in row) and row.get("offset") != 0:
        raise ValueError(f"a {kind.noun} along an edge needs both 'toward' and 'offset'")
