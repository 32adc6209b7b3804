"""Measures zerofill beside KLU, UMFPACK, SuperLU, HiGHS and SciPy's reader.

    python3 benches/peers.py                  generated matrices
    python3 benches/peers.py FOLDER           the Matrix Market files in a folder

It needs cargo, `pip install scipy`, and SuiteSparse (`apt-get install libsuitesparse-dev`).
Every figure is ours / theirs, so lower is better. Times are the best of three on both sides.
"""

import argparse
import json
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

from common import RANDOM, cargo_built, generated  # first, as it says what to install

import numpy as np
import scipy.io
import scipy.sparse as sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import splu

from suitesparse import Klu, timed, umfpack

# Below this, a time is mostly that of starting up.
LEAST_TIMED_ENTRIES = 3000


def from_folder(folder):
    for path in sorted(folder.glob("*.mtx*")):
        if scipy.io.mminfo(path)[4] in ("real", "integer"):
            a = sparse.csr_array(scipy.io.mmread(path), dtype=float)
            a.eliminate_zeros()
            if a.shape[0] == a.shape[1]:
                yield path.name.split(".mtx")[0], a


def superlu(a):
    try:
        lu, seconds = timed(splu, a.tocsc())
    except RuntimeError:
        return None
    return lu.L.nnz + lu.U.nnz - a.shape[0], seconds


def klu(a):
    with Klu(a) as solver:
        return solver.factor()


def klu_analyze(a):
    with Klu(a) as solver:
        return solver.analyze_seconds


class Comparison:
    def __init__(self, scratch, peers):
        self.zerofill = cargo_built("build", "--release", "--bin", "zerofill")
        self.refactor = cargo_built("bench", "--no-run", "--bench", "refactor")
        self.a, self.b, self.x = (scratch / name for name in ("a.mtx", "b.txt", "x.mtx"))
        self.peers = peers

    def ours(self, *arguments):
        """The JSON, and the least seconds for each phase; None for a singular matrix."""
        runs = [subprocess.run([self.zerofill, *arguments, "--json", "--timings"], capture_output=True) for _ in range(3)]
        if not runs[0].stdout:
            return None
        timings = [json.loads(run.stderr.splitlines()[-1]) for run in runs]
        return json.loads(runs[0].stdout) | {phase: min(each[phase] for each in timings) for phase in timings[0]}

    def ratios(self, a):
        scipy.io.mmwrite(self.a, a, symmetry="general")
        if a.nnz >= LEAST_TIMED_ENTRIES:
            order = self.ours("order", self.a)
            yield "read/SciPy", order["read"] / min(timed(lambda: scipy.io.mmread(self.a).tocsr())[1] for _ in range(3))
            yield "order/KLU", order["compute"] / min(klu_analyze(a) for _ in range(3))
            if order["chordal_bipartite"] and "HiGHS" in self.peers:
                yield "cover/HiGHS", self.cover(a)
        yield from self.factor(a)

    def cover(self, a):
        cost = RANDOM.integers(1, 100, a.shape[1])
        np.savetxt(self.b, cost, "%d")
        ours = self.ours("cover", self.a, "--cost", self.b)
        theirs, seconds = timed(linprog, cost, -1.0 * (a != 0), -np.ones(a.shape[0]))
        assert ours["objective"] == (round(theirs.fun) if theirs.success else None), "HiGHS finds another optimum"
        return ours["compute"] / seconds

    def factor(self, a):
        np.savetxt(self.b, a @ np.ones(a.shape[0]))
        if (ours := self.ours("solve", self.a, self.b, "-o", self.x)) is None:
            return
        sizes = []
        for name, peer in ("KLU", klu), ("UMFPACK", umfpack), ("SuperLU", superlu):
            if name not in self.peers or (first := peer(a)) is None:
                continue
            sizes.append(first[0])
            yield f"size/{name}", ours["factor_entries"] / first[0]
            if a.nnz >= LEAST_TIMED_ENTRIES:
                again = [peer(a)[1] for _ in range(2 if first[1] < 5 else 0)]
                yield f"factor/{name}", ours["factor"] / min([first[1], *again])
        if sizes:
            yield "size/best", ours["factor_entries"] / min(sizes)
        if sizes and a.nnz >= LEAST_TIMED_ENTRIES:
            yield from self.repeat(a)

    def repeat(self, a):
        """The library on one thread, beside KLU's first factorization and its refactorization."""
        ours = json.loads(subprocess.run([self.refactor, self.a], check=True, capture_output=True).stdout)
        with Klu(a) as solver:
            if ours is None or not solver.factor():
                return
            again = min(solver.refactor_and_solve() for _ in range(int(0.15 / solver.refactor_and_solve()) + 3))
        first = min(klu(a)[1] for _ in range(int(0.15 / klu(a)[1]) + 3))

        yield "new/KLU", ours["new"] / first
        yield "ready/KLU", ours["ready"] / first
        for work in "refactor", "values", "batch":
            yield f"{work}/KLU", ours[work] / again
        yield "batch 2/1", ours["on_two"] / ours["batch"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--entries", type=int, default=200_000, help="the size of the generated matrices")
    parser.add_argument("--peers", default="KLU,UMFPACK,SuperLU,HiGHS", help="some are very slow on large input")
    arguments = parser.parse_args()
    results = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        comparison = Comparison(Path(scratch), arguments.peers.split(","))
        for name, a in from_folder(arguments.folder) if arguments.folder else generated(arguments.entries):
            ratios = dict(comparison.ratios(a))
            print(f"{name}:", ", ".join(f"{what} {ratio:.3g}" for what, ratio in ratios.items()), flush=True)
            for what, ratio in ratios.items():
                results[what].append((ratio, name))
    print(f"\n{'':16}{'matrices':>9}{'geometric mean':>16}  worst")
    for what, ratios in sorted(results.items()):
        mean, (worst, name) = np.exp(np.mean([np.log(ratio) for ratio, _ in ratios])), max(ratios)
        print(f"{what:16}{len(ratios):9}{mean:16.3g}  {worst:.3g} ({name})")


if __name__ == "__main__":
    main()
