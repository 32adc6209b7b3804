"""What the two benchmark scripts share: the programs and the generated matrices."""

import json
import subprocess
from pathlib import Path

try:
    import numpy as np
    import scipy.sparse as sparse
except ImportError as missing:
    raise SystemExit(f"{missing}; run: pip install scipy")

ROOT = Path(__file__).resolve().parent.parent
RANDOM = np.random.default_rng(1)


def cargo_built(*arguments):
    """The program that a cargo command builds last."""
    command = ["cargo", *arguments, "--message-format=json-render-diagnostics"]
    messages = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    built = [message for message in map(json.loads, messages) if message.get("executable")]
    return next(message["executable"] for message in built if message["target"]["name"] == arguments[-1])


def undirected(n, first, second):
    edges = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(n, n))
    return edges + edges.T + sparse.eye_array(n)


def generated(entries):
    """Diagonally dominant systems. All but the grid have their rows and columns shuffled apart."""
    def tree(n):
        return undirected(n, np.arange(1, n), RANDOM.integers(np.arange(1, n)))

    def banded(n, width):
        return sum(sparse.eye_array(n, k=k) for k in range(-width, width + 1))

    third, side, order = entries // 3, int((entries / 5) ** 0.5), int((2 * entries) ** 0.5)
    patterns = {
        "tree": lambda: tree(third),
        "tridiagonal": lambda: banded(third, 1),
        "block tree": lambda: sparse.kron(tree(entries // 108), np.ones((6, 6))),
        "band": lambda: banded(entries // 41, 20),
        "arrow": lambda: undirected(third, np.arange(1, third), np.zeros(third - 1, int)),
        "Hessenberg": lambda: np.tri(order, k=1).T,
        "ring": lambda: sum(sparse.eye_array(entries // 2, k=k) for k in (0, 1, 1 - entries // 2)),
        "grid": lambda: sparse.kronsum(banded(side, 1), banded(side, 1)),
    }
    for name, pattern in patterns.items():
        a = sparse.csr_array(pattern())
        a.data = RANDOM.uniform(-1, 1, a.nnz)
        a = sparse.csr_array(a + sparse.diags_array(abs(a).sum(axis=0) + abs(a).sum(axis=1) + 2))
        yield name, a if name == "grid" else a[RANDOM.permutation(a.shape[0])][:, RANDOM.permutation(a.shape[0])]
