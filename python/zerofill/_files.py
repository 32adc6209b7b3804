"""Reading matrices."""

import os
import warnings
from typing import IO

import scipy.sparse as sp

from . import _core
from ._matrix import Matrix


def mmread(
    source: str | os.PathLike[str] | IO[bytes] | IO[str], *, keep_zeros: bool = False, zero_based: bool = False
) -> Matrix:
    """Read a Matrix Market, Harwell-Boeing or Rutherford-Boeing file: plain, compressed or in its archive.

    Parameters
    ----------
    source : path or open file
    keep_zeros : bool
        Keep stored zeros as entries. Do so for a matrix whose values will change.
    zero_based : bool
        Read the indices as counting from 0.

    Returns
    -------
    scipy.sparse.csr_array
        Also for a dense file. What was off the format, and was read all the same, gives a warning.

    Examples
    --------
    >>> import io, zerofill
    >>> text = "%%MatrixMarket matrix coordinate real symmetric\\n2 2 1\\n2 1 1.5D0\\n"
    >>> zerofill.mmread(io.StringIO(text)).toarray()
    array([[0. , 1.5],
           [1.5, 0. ]])
    """
    if isinstance(source, str | bytes | os.PathLike):
        given: str | bytes = os.fsdecode(source)
    elif hasattr(source, "read"):
        content = source.read()
        given = content.encode() if isinstance(content, str) else content
    else:
        raise TypeError(f"the source must be a path or an open file, and not {type(source).__name__}")

    arrays, shape, notes = _core.read(given, keep_zeros, zero_based)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return sp.csr_array(arrays, shape=shape)
