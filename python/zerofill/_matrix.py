"""Any of SciPy's matrices as compressed arrays, copied only where their layout demands it."""

import os
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from . import _core

Array: TypeAlias = NDArray[Any]
# A SciPy sparse array or matrix, or anything that NumPy makes a 2-D array of. SciPy ships no types.
Matrix: TypeAlias = Any

MOST_LINES = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Compressed:
    """CSR or CSC arrays. Lines may be unsorted and repeat an index, and the indices are not yet checked."""

    shape: tuple[int, int]
    by_rows: bool
    indptr: Array
    indices: Array
    data: Array
    # For a matrix that came as triplets, the triplet behind each entry.
    triplets: Array | None = None

    @property
    def structure(self) -> tuple[Array, Array]:
        return self.indptr, self.indices

    def has_structure_of(self, other: "Compressed") -> bool:
        return self.by_rows == other.by_rows and _core.are_equal(self.structure, other.structure)

    def to_scipy(self) -> Matrix:
        """A checked copy, which SciPy is free to sort."""
        _core.check_compressed(self.shape, self.by_rows, self.structure)
        kind = sp.csr_array if self.by_rows else sp.csc_array
        return kind((self.data, self.indices, self.indptr), shape=self.shape, copy=True)

    def oriented(self, by_rows: bool) -> "Compressed":
        return self if by_rows == self.by_rows else compress(self.to_scipy().asformat("csr" if by_rows else "csc"))

    def astype(self, dtype: np.dtype[Any]) -> "Compressed":
        return self.with_data(plain(self.data, dtype))

    def with_data(self, data: Array) -> "Compressed":
        return self if data is self.data else replace(self, data=data)

    def copy(self) -> "Compressed":
        return replace(self, indptr=self.indptr.copy(), indices=self.indices.copy(), data=self.data.copy())


def plain(array: Array, dtype: Any) -> Array:
    """Contiguous and aligned, as Rust's slices are."""
    is_plain = array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned
    return array if is_plain else np.array(array, dtype, order="C")


@cache
def floating(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The least of the four types that are factored which holds this one, as in SciPy."""
    for candidate in "fdFD":
        if np.can_cast(dtype, candidate):
            return np.dtype(candidate)
    raise TypeError(f"values of type {dtype} cannot be solved for: use float32, float64, complex64 or complex128")


def compress(matrix: Matrix) -> Compressed:
    if hasattr(matrix, "to_scipy_sparse"):
        matrix = matrix.to_scipy_sparse()
    if isinstance(matrix, str | os.PathLike):
        raise TypeError("the matrix must be sparse, or an array of numbers; zerofill.mmread reads one from a file")
    if {"item", "set"} <= set(getattr(matrix, "columns", ())):
        raise TypeError('a frame of pairs is no matrix; pandas.crosstab(frame["item"], frame["set"]) makes one')
    if not sp.issparse(matrix):
        matrix = np.asarray(matrix)
        if matrix.dtype.kind not in "biufc":
            raise TypeError(f"the matrix must be sparse, or an array of numbers, and not of {matrix.dtype}")
    if matrix.ndim != 2:
        raise ValueError(f"the matrix must have two dimensions (has shape {matrix.shape})")
    if max(matrix.shape) > MOST_LINES:
        raise MemoryError(f"the matrix has shape {matrix.shape}, and the limit is {MOST_LINES} rows and columns")

    if not sp.issparse(matrix):
        matrix = sp.csc_array(matrix.astype(floating(matrix.dtype), copy=False))
    elif matrix.format == "bsr":
        blocks = tuple(size // block for size, block in zip(matrix.shape, matrix.blocksize, strict=True))
        _core.check_compressed((blocks[0], blocks[1]), True, _index_arrays(matrix.indptr, matrix.indices))
    elif matrix.format not in ("csr", "csc"):
        return _from_triplets(matrix if matrix.format == "coo" else matrix.tocoo())
    if matrix.format == "bsr":
        matrix = matrix.tocsc()

    indptr, indices = _index_arrays(matrix.indptr, matrix.indices)
    return Compressed(matrix.shape, matrix.format == "csr", indptr, indices, np.asarray(matrix.data)[: len(indices)])


def _index_arrays(indptr: Array, indices: Array) -> tuple[Array, Array]:
    indptr, indices = np.asarray(indptr), np.asarray(indices)
    if not (indptr.ndim == indices.ndim == 1 and indptr.dtype.kind in "iu" and indices.dtype.kind in "iu"):
        raise TypeError("indptr and indices must be 1-D arrays of integers")
    dtype = np.int32 if indptr.dtype == indices.dtype == np.int32 else np.int64

    # SciPy allows spare room after the last entry.
    if len(indptr) and 0 <= indptr[-1] < len(indices):
        indices = indices[: indptr[-1]]
    return plain(indptr, dtype), plain(indices, dtype)


def _from_triplets(matrix: Matrix) -> Compressed:
    """Repeats are kept, so that new values can come in the order of ``matrix.data``."""
    rows, cols = np.asarray(matrix.row), np.asarray(matrix.col)
    if not len(rows) == len(cols) == len(matrix.data):
        raise ValueError("the matrix's row, col and data differ in length")
    for name, indices, size in zip(("row", "column"), (rows, cols), matrix.shape, strict=True):
        if len(indices) and not 0 <= indices.min() <= indices.max() < size:
            raise ValueError(f"a {name} index is out of range for the shape {matrix.shape}")

    triplets = np.lexsort((rows, cols))
    indptr = np.concatenate(([0], np.cumsum(np.bincount(cols, minlength=matrix.shape[1]))))
    return Compressed(matrix.shape, False, *_index_arrays(indptr, rows[triplets]), matrix.data[triplets], triplets)


def square(matrix: Matrix) -> Compressed:
    compressed = compress(matrix)
    if compressed.shape[0] != compressed.shape[1]:
        raise ValueError(
            f"matrix must be square (has shape {compressed.shape}): can only factor square matrices. "
            "zerofill.analyze names the equations or the unknowns that are too many"
        )
    if compressed.data.dtype == bool:
        # True plus True is True.
        summed = compressed.to_scipy()
        summed.sum_duplicates()
        return compressed if summed.nnz == len(compressed.data) else compress(summed)
    return compressed


def embed(matrix: Compressed, pattern: Compressed) -> Array | None:
    """The matrix's values on a pattern of its shape, padded with zeros; None if it has an entry outside."""
    if matrix.has_structure_of(pattern):
        return matrix.data
    matrix = matrix.oriented(pattern.by_rows)
    places, repeats = _core.find_entries(pattern.structure, matrix.structure)
    if len(matrix.data) != len(places):
        raise ValueError("the matrix's data and indices differ in length")
    if len(places) and places.min() < 0:
        return None

    values = np.zeros(len(pattern.indices), matrix.data.dtype)
    if repeats:
        np.add.at(values, places, matrix.data)
    else:
        values[places] = matrix.data
    return values


def entries_of(matrix: Matrix, keep_zeros: bool) -> Compressed:
    """A sorted copy of the entries as the commands see them: the nonzeros, unless stored zeros are kept."""
    summed = compress(matrix).to_scipy()
    summed.sum_duplicates()
    if not keep_zeros:
        summed.eliminate_zeros()
    return compress(summed)


def graph_of(matrix: Matrix, keep_zeros: bool) -> _core.Graph:
    compressed = compress(matrix) if keep_zeros else entries_of(matrix, keep_zeros)
    return _core.Graph(compressed.shape, compressed.by_rows, compressed.structure)


def in_floats(matrix: Compressed) -> Compressed:
    """In a type that is factored. Longer floats are rounded, as only their sizes are asked for."""
    dtype = matrix.data.dtype
    return matrix.astype(floating(dtype) if np.can_cast(dtype, "D") and dtype != "g" else np.dtype("D"))


def dropped_zeros(matrix: Matrix, keep_zeros: bool) -> int:
    return 0 if keep_zeros or not sp.issparse(matrix) else int(np.count_nonzero(compress(matrix).data == 0))
