"""SciPy's own functions, whatever stands in their place, and what they return in this version."""

from functools import cache

import scipy.sparse as sp
from scipy.sparse.linalg import factorized, splu, spsolve

ORIGINALS = {"spsolve": spsolve, "splu": splu, "factorized": factorized}


@cache
def factor_class(is_matrix: bool) -> type:
    """The class of L and U for a sparse matrix, or for a sparse array."""
    return type(ORIGINALS["splu"]((sp.csc_matrix if is_matrix else sp.csc_array)([[1.0]])).L)
