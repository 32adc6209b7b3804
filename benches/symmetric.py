"""Times what is taken from symmetric factors, beside the factorization itself.

RAYON_NUM_THREADS=1 python3 benches/symmetric.py
"""

from collections.abc import Callable
from timeit import repeat
from typing import Any

import numpy as np
import scipy.sparse as sp
import zerofill
from systems import stencil

SIDE = 200


def beside(work: Callable[[], Any], other: Callable[[], Any]) -> str:
    return f"{min(repeat(work, number=1)) / min(repeat(other, number=1)):.1f}"


def interior_point_step(constraints: Any, decades: float) -> Callable[[], Any]:
    """Factors and solves a step whose barrier terms lie at either end of so many decades."""
    (m, n), random = constraints.shape, np.random.default_rng(1)
    barrier = sp.diags_array(10 ** (random.choice([-decades, decades], n) / 2 + random.uniform(-0.5, 0.5, n)))
    upper = sp.block_array([[barrier, constraints.T], [None, -1e-8 * sp.eye_array(m)]], format="csc")
    return lambda: zerofill.ldl(upper).solve(np.ones(m + n))


def main() -> None:
    mesh = sp.csc_array(stencil(SIDE**2, 2, 1, 1))
    print("inverse_diagonal / ldl", beside(zerofill.ldl(mesh).inverse_diagonal, lambda: zerofill.ldl(mesh)))
    border = np.flatnonzero(np.diff(mesh.indptr) < 5)
    print("Schur complement / splu", beside(lambda: zerofill.reduce(mesh, keep=border), lambda: zerofill.splu(mesh)))

    covering = sp.random_array((1200, 5000), density=0.003, rng=1) + sp.eye_array(1200, 5000)
    for name, constraints in {"random": covering, "a mesh": sp.hstack([mesh, -sp.eye_array(SIDE**2)])}.items():
        first = interior_point_step(constraints, 0)
        late = (beside(interior_point_step(constraints, decades), first) for decades in (12, 20))
        print(f"a late step / the first, over 12 and 20 decades, with {name} constraints", *late)


if __name__ == "__main__":
    main()
