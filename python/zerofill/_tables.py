"""Frames, series and mappings, by their headers and labels. A choice that is not certain is said."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from . import _core
from ._matrix import Array, Matrix

# What a cell of a grid may hold beside a number.
MARKS = {"x": 1, "true": 1, "yes": 1, "": 0, "false": 0, "no": 0}

Labels = list[Hashable] | None


def is_frame(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "iloc")


def is_series(given: object) -> bool:
    return hasattr(given, "iloc") and not hasattr(given, "columns")


def say(doubt: str) -> None:
    warnings.warn(doubt, stacklevel=4)


def labels_of(index: Any) -> Labels:
    """None if they only count from 0."""
    labels = list(index)
    return None if index.name is None and labels == list(range(len(labels))) else labels


class Columns(NamedTuple):
    # The place of each column that was found, and the unit that its header names.
    places: dict[str, int]
    units: dict[str, str]
    unused: list[int]


def find_columns(headers: Sequence[Hashable], wanted: Sequence[str]) -> Columns:
    texts = [header if isinstance(header, str) else "" for header in headers]
    found = {column: fit for column in wanted if (fit := _core.find_column(texts, column))[0]}
    places = {column: fit[0][0] for column, fit in found.items()}
    unused = [place for place in range(len(texts)) if place not in places.values()]

    for column, (best, _, is_doubtful) in found.items():
        if len(best) > 1:
            raise ValueError(f"the column {column} is there twice, as {[headers[place] for place in best]}")
        if is_doubtful[bool(unused)]:
            others = [headers[place] for place in unused]
            say(f"{headers[best[0]]!r} is taken for the {column}, and not {others}; name the right one {column!r}")
    return Columns(places, {column: unit for column, (_, unit, _) in found.items() if unit}, unused)


def cells(frame: Any, place: int) -> list[Any]:
    """A column, with None where a cell is empty. A float32 keeps its type, and so its digits."""
    column = frame.iloc[:, place]
    values = list(column.to_numpy()) if str(column.dtype).lower() == "float32" else column.tolist()
    return [None if is_empty else value for value, is_empty in zip(values, column.isna(), strict=True)]


def by_label(given: Any, name: str, labels: Labels, length: int) -> Any:
    """The values of a series, a mapping or a frame of one column, in the order of the labels. Others stay."""
    if is_frame(given) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    keys = list(range(length)) if labels is None else labels

    if is_series(given):
        own, wanted = list(given.index), set(keys)
        if labels_of(given.index) is None and set(own) != wanted:
            return given.to_numpy(na_value=np.nan) if given.hasnans else given.to_numpy()
        if labels is None and wanted.isdisjoint(own):
            say(f"the {name} goes by position, as the matrix has no labels to match those of the series")
            return given.to_numpy()
        if given.index.has_duplicates:
            raise ValueError(f"the {name} of {given.index[given.index.duplicated()][0]!r} is repeated")
        if unknown := [key for key in own if key not in wanted]:
            raise ValueError(f"there is a {name} for {unknown[0]!r}, which is not in the problem")
        given = dict(zip(own, cells(given.to_frame(), 0), strict=True))

    if not isinstance(given, Mapping):
        return given
    if missing := [key for key in keys if given.get(key) is None]:
        raise ValueError(f"{missing[0]!r} has no {name}: it is missing")
    if len(given) > len(keys):
        say(f"the {name} of {next(iter(given.keys() - set(keys)))!r} is ignored, as that is not in the problem")
    return [given[key] for key in keys]


def pairs(frame: Any, places: Sequence[int]) -> list[tuple[Hashable, ...]]:
    found = list(zip(*(cells(frame, place) for place in places), strict=True))
    if gaps := [label for label, pair in zip(frame.index, found, strict=True) if any(end is None for end in pair)]:
        raise ValueError(f"the row {gaps[0]!r} of the table has an empty cell")
    return found


def numbered(labels: Sequence[Hashable]) -> dict[Hashable, int]:
    """In the order of their first mention."""
    return {label: index for index, label in enumerate(dict.fromkeys(labels))}


def _marks(frame: Any, place: int) -> Array:
    def number(cell: Any) -> float:
        if isinstance(cell, str) and cell.strip().lower() not in MARKS:
            advice = "if that column has the names, make it the index with set_index"
            raise ValueError(f"the cell {cell!r} under {frame.columns[place]!r} is neither an entry nor none; {advice}")
        return MARKS[cell.strip().lower()] if isinstance(cell, str) else float(cell or 0)

    return np.array([number(cell) for cell in cells(frame, place)], float)


def grid(given: Any) -> tuple[Matrix, Labels, Labels]:
    """A matrix in which NaN is no entry, with the labels of its rows and of its columns."""
    labels: tuple[Labels, Labels] = None, None
    if is_frame(given):
        if given.index.has_duplicates or given.columns.has_duplicates:
            say("the table has a label twice, so its rows and columns go by position")
        else:
            labels = labels_of(given.index), labels_of(given.columns)
        is_plain = all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in given.dtypes)
        given = given.to_numpy(float) if is_plain else np.array([_marks(given, k) for k in range(given.shape[1])]).T

    if (
        not (sp.issparse(given) or hasattr(given, "to_scipy_sparse"))
        and (given := np.asarray(given)).dtype.kind in "iuf"
    ):
        given = np.where(np.isnan(given), 0, given)
        if ((given != 0) & (given != 1)).any():
            say("the values are ignored, and each that is not 0 counts as 1; for distances, pass `A <= radius`")
    return given, *labels


def incidence(given: Any) -> tuple[Matrix, Labels, Labels]:
    """As `grid`, or from a frame with the columns item and set."""
    columns = find_columns(list(given.columns), ["item", "set"]) if is_frame(given) else None
    if columns is None or len(columns.places) < 2:
        return grid(given)

    if columns.unused:
        say(f"each row is an entry, and the columns {[given.columns[place] for place in columns.unused]} are ignored")
    entries = pairs(given, list(columns.places.values()))
    items, sets = (numbered([entry[side] for entry in entries]) for side in (0, 1))
    positions = np.array([(items[item], sets[name]) for item, name in entries], int).reshape(-1, 2)
    return sp.coo_array((np.ones(len(entries)), tuple(positions.T)), (len(items), len(sets))), list(items), list(sets)
