"""Puts frames, series, mappings and graphs into columns for the crate's reader, which has all the rules."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._matrix import Array

# The header of each column, as a mapping or in the command's form, "cost=wage".
Columns: TypeAlias = Mapping[str, Hashable] | str | Iterable[str] | None
Headers: TypeAlias = Hashable | Iterable[Hashable]
# An array of float64, in which NaN is an empty cell, or a list, in which None is too.
Column: TypeAlias = Array | list[Any]


def is_frame(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "iloc")


def is_series(given: object) -> bool:
    return hasattr(given, "iloc") and not hasattr(given, "columns")


def is_networkx(given: object) -> bool:
    return hasattr(given, "is_directed")


class Options(NamedTuple):
    column: list[tuple[str, str]]
    ignore: list[str]
    decimal: str | None
    exact_names: bool
    undirected: bool
    distances: bool = False
    network: bool = False

    @staticmethod
    def of(
        column: Columns, ignore: Headers, decimal: str | None, exact_names: bool, *, undirected: bool = False
    ) -> "Options":
        pairs = column.items() if isinstance(column, Mapping) else [text.partition("=")[::2] for text in _all(column)]
        renamed = [(own, str(header)) for own, header in pairs]
        return Options(renamed, [str(header) for header in _all(ignore)], decimal, exact_names, undirected)

    def for_graph(self, given: Any) -> "Options":
        """A NetworkX graph says itself what its nodes are, and whether its edges have a direction."""
        if not is_networkx(given):
            return self
        if given.is_directed() and not (self.undirected or self.distances):
            raise ValueError("the graph is directed; undirected=True lets every edge serve both ways")
        return self._replace(exact_names=True, undirected=self.undirected or not given.is_directed(), network=True)


# For data that have been checked already.
AS_GIVEN = Options([], [], None, exact_names=True, undirected=True, network=True)


def _all(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


class Table(NamedTuple):
    name: str
    headers: list[Any]
    columns: list[Column]
    rows: int

    @staticmethod
    def of(name: str, headers: Sequence[Any], columns: list[Column]) -> "Table":
        return Table(name, list(headers), columns, len(columns[0]))

    def labels(self, cells: list[int]) -> list[Hashable]:
        """The user's own objects in these cells, which count along the rows from the first header."""
        places = [divmod(cell, len(self.headers)) for cell in cells]
        return [_plain(self.columns[field][row - 1]) if row else self.headers[field] for row, field in places]


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.float64) else label


def of_array(values: Array) -> Column:
    """A float32 stands for its own shortest digits, and not for those of its float64."""
    if values.dtype.kind != "f":
        return list(values.tolist())
    return (values if values.dtype == np.float64 else values.astype(str)).astype(float)


def of_pandas(values: Any) -> Column:
    """Of a series or an index."""
    if values.dtype.kind == "f":
        return of_array(values.to_numpy(getattr(values.dtype, "numpy_dtype", None), na_value=np.nan))
    cells: list[Any] = values.tolist()
    if getattr(values, "nlevels", 1) == 1:
        for row in np.flatnonzero(values.isna()):
            cells[row] = None
    return cells


def of_frame(name: str, frame: Any) -> Table:
    """Its index is its first column."""
    headers = frame.columns.tolist()
    index = None if frame.index.name in headers else frame.index.name
    return Table.of(name, [index, *headers], [of_pandas(frame.index), *(of_pandas(own) for _, own in frame.items())])


def of_networkx(name: str, graph: Any, attributes: list[Hashable]) -> Table:
    """A row for each node, with itself, and then one for each edge."""
    if len({str(node).strip() for node in graph}) < len(graph):
        raise ValueError("two nodes of the graph are written alike; relabel one")
    rows: list[tuple[Any, Any, Any]] = [*((node, node, {}) for node in graph), *graph.edges(data=True)]
    ends: list[Column] = [[row[0] for row in rows], [row[1] for row in rows]]
    return Table.of(
        name, ["from", "to", *attributes], [*ends, *([row[2].get(key) for row in rows] for key in attributes)]
    )


def digits(number: Any) -> str:
    if isinstance(number, Integral):
        return str(int(number))
    return str(number if isinstance(number, Decimal | np.floating) else float(number))


def of_weights(column: str, given: Any, pattern: object) -> str | Table:
    """The digits of one number for all, or a table of that column. `pattern` has labels if it is a table."""
    name = {"min": "at_least", "max": "at_most"}.get(column, column)
    if is_frame(given):
        return of_frame(name, given)
    if is_series(given):
        keys = None if given.index.name is None else "name"
        return Table.of(name, [keys, column], [of_pandas(given.index), of_pandas(given)])
    if isinstance(given, Mapping):
        if not isinstance(pattern, Table) and not all(isinstance(key, Integral) for key in given):
            raise ValueError(f"the matrix has no labels, so the keys of `{name}` must be indices")
        return Table.of(name, ["name", column], [list(given), list(given.values())])

    values = np.asarray(given)
    if values.dtype.kind not in "biufO":
        raise TypeError(f"`{name}` must be real numbers, and not {values.dtype}")
    return digits(values[()]) if values.ndim == 0 else Table.of(name, [column], [of_array(values.ravel())])
