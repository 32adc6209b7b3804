"""Gives our orders to other solvers, and compares their factors with those in their own orders.

python3 benches/orders.py FOLDER
"""

import ctypes as c
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
import scipy.sparse as sp
import zerofill
from scipy.sparse.linalg import splu
from suitesparse import Columns, Klu, load, umfpack

LEAST_ENTRIES = 3000
# UMFPACK_STRATEGY and UMFPACK_ORDERING: the symmetric strategy, with no ordering.
KEEP_ORDER = {5: 3, 10: 5}


def superlu_entries(A: Any, *settings: object) -> int:
    lu = splu(sp.csc_array(A), *settings)
    return int(lu.L.nnz + lu.U.nnz - A.shape[0])


def klu_entries(A: Any, *orders: Any) -> int:
    with Klu(A, *orders) as klu:
        return int(klu.factor()[0])


def cholesky_entries(A: Any, order: Any) -> int:
    """Those of L and U for a dominant matrix on the pattern, in which no row moves."""
    ordered = -abs(A[order][:, order].sign())
    return superlu_entries(ordered - sp.diags_array(3 * ordered.sum(axis=0)), "NATURAL", 0, 1)


def amd_order(A: Any) -> Any:
    columns, order = Columns(A), np.zeros(A.shape[0], np.intc)
    load("amd").amd_order(columns.n, *columns.pointers[:2], c.c_void_p(order.ctypes.data), None, None)
    return order


def ratios(A: Any) -> Iterator[tuple[str, float]]:
    own_entries, order = superlu_entries(A), zerofill.order(A)
    ordered = A[order.row_order][:, order.col_order]
    yield "SuperLU", superlu_entries(ordered, "NATURAL", 0.001) / own_entries
    for spec in "COLAMD", "MMD_AT_PLUS_A":
        yield f"SuperLU, {spec}", superlu_entries(ordered, "NATURAL", 0.001) / superlu_entries(A, spec, 0.001)
    yield "UMFPACK", umfpack(ordered, KEEP_ORDER)[0] / umfpack(A)[0]
    yield "KLU", klu_entries(A, order.row_order, order.col_order) / klu_entries(A)
    if (A != A.T).nnz == 0 and A.diagonal().all():
        ours = zerofill.order(A, symmetric=True).row_order
        yield "Cholesky / AMD's", cholesky_entries(A, ours) / cholesky_entries(A, amd_order(A))
    yield "Predicted / made", zerofill.analyze(A).predicted.factor_entries / zerofill.splu(A).factor_entries


def main(folder: Path) -> None:
    found: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for path in sorted(folder.glob("*.mtx*")):
        A = sp.csc_array(zerofill.mmread(path))
        if A.shape[0] == A.shape[1] and A.nnz >= LEAST_ENTRIES and A.dtype.kind == "f" and (A.data != 1).any():
            # SuperLU refuses a singular matrix.
            with suppress(RuntimeError):
                for what, ratio in ratios(A):
                    found[what].append((ratio, path.name))

    for what, pairs in found.items():
        mean, (worst, name) = geometric_mean(ratio for ratio, _ in pairs), max(pairs)
        spread = f"least {min(pairs)[0]:.2f}, median {median(ratio for ratio, _ in pairs):.2f}, most {worst:.2f}"
        print(f"{what:22} {len(pairs)} matrices, mean {mean:.2f}, {spread} ({name})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
