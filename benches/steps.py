"""Times each step of solving the generated systems, beside each peer and beside the one that is best at that step.

micromamba create -n peers -c conda-forge python=3.11 pip scipy suitesparse 'scikit-sparse<0.5' python-mumps
micromamba run -n peers pip install . mkl qdldl
micromamba run -n peers python benches/steps.py [--size N] [--threads T] [--seed S] [--peers A,B] [KIND ...]

Each solver runs in a process of its own, on Linux.
"""

import argparse
import ctypes
import multiprocessing
import os
import signal
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp
from solvers import PEERS, Factor, Factors, System, zerofill
from systems import KINDS, generate

STEPS = ["first", "second", "later", "solve", "32 columns", "memory", "memory later"]
# A step is repeated for about so many seconds, and its least time counts.
SECONDS = 0.08
# A peer's first factorization is stopped after so many times ours, and a second more. It then counts with that time.
PATIENCE = 10
# A solver counts where its backward error is below this.
ACCURATE = 1e-9
# Less memory than this is noise, in MiB.
LEAST_MEMORY = 4


def seconds(step: Callable[[], Any], at_least: float = SECONDS) -> float:
    times: list[float] = []
    while not times or (sum(times) < at_least and len(times) < 20):
        start = perf_counter()
        step()
        times.append(perf_counter() - start)
    return min(times)


def mebibytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def measure(solver: Callable[[System], Factor], system: System, limit: float) -> dict[str, float]:
    """Empty if the solver does not take the system, or is not accurate."""
    A, factor = system.A, solver(system)
    if factor is None:
        return {}
    if warm_up := solver(system._replace(A=sp.csc_array(sp.eye_array(2, dtype=A.dtype)))):
        warm_up()
    B = np.asfortranarray(A @ np.random.default_rng(1).normal(size=(A.shape[0], 32)))
    b = B[:, 0].copy()

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = mebibytes("VmRSS")
    signal.setitimer(signal.ITIMER_REAL, limit)
    start, factors = perf_counter(), factor()
    costs = {"first": perf_counter() - start, "memory": max(LEAST_MEMORY, mebibytes("VmHWM") - before)}
    signal.setitimer(signal.ITIMER_REAL, 0)

    costs["second"] = seconds(factors.refactor, 0)
    costs["memory later"] = max(LEAST_MEMORY, mebibytes("VmHWM") - before)
    costs["later"] = seconds(factors.refactor)
    costs["solve"], costs["32 columns"] = seconds(lambda: factors.solve(b)), seconds(lambda: factors.solve(B))
    x = factors.solve(b)
    if costs["first"] < 0.3:
        # Some peers' factors are never freed, so no solver's are: each repeat pays for new pages.
        held: list[Factors] = []
        costs["first"] = min(costs["first"], seconds(lambda: held.append(factor())))
    return costs if abs(A @ x - b).max() <= ACCURATE * abs(A).sum(axis=1).max() * abs(x).max() else {}


def apart(solver: Callable[[System], Factor], system: System, limit: float) -> dict[str, float]:
    """The same in a child process. A peer that raises an error or crashes has not solved the system."""
    results, pipe = multiprocessing.Pipe(duplex=False)
    if (child := os.fork()) == 0:
        try:
            pipe.send(measure(solver, system, limit))
        finally:
            os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return dict(results.recv()) if results.poll() else {"first": limit} if status == -signal.SIGALRM else {}


def described(A: Any) -> System:
    A = sp.csc_array((A.data, np.intc(A.indices), np.intc(A.indptr)), shape=A.shape).sorted_indices()
    is_symmetric = bool(abs(A - A.T).max() <= 1e-15 * abs(A).max())
    has_inertia = is_symmetric and A.dtype.kind == "f"
    return System(A, is_symmetric, has_inertia and import_module("zerofill").ldl(A).inertia.positive == A.shape[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--size", type=int, default=30_000)
    parser.add_argument("--threads", default="1")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peers", default=",".join(PEERS))
    given = parser.parse_args()
    # The libraries read these when they are loaded, which NumPy's has been.
    threads = {f"{library}_NUM_THREADS": given.threads for library in ("RAYON", "MKL", "OPENBLAS", "OMP")}
    if not threads.items() <= os.environ.items():
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | threads)
    warnings.simplefilter("ignore")

    ratios: dict[str, dict[str, tuple[float, str]]] = defaultdict(dict)
    for kind in given.kinds:
        system = described(generate(kind, given.size, given.seed))
        if not (ours := apart(zerofill, system, 0)):
            raise SystemExit(f"zerofill has not solved {kind}")
        peers = {name: apart(PEERS[name], system, PATIENCE * ours["first"] + 1) for name in given.peers.split(",")}
        for name, costs in peers.items():
            if costs:
                ratios[f"first / {name}"][kind] = ours["first"] / costs["first"], name
        for step in STEPS:
            if best := min(((costs[step], name) for name, costs in peers.items() if step in costs), default=None):
                ratios[step][kind] = ours[step] / best[0], best[1]
        shown = ("{:5.2f} {:8}".format(*ratios[step].get(kind, (np.nan, ""))) for step in STEPS)
        print(f"{kind:22} {ours['first']:6.3f} s", *shown, flush=True)

    for title, by_kind in sorted(ratios.items()):
        figures = [ratio for ratio, _ in by_kind.values()]
        lost = f"above 1 on {sum(ratio > 1 for ratio in figures)} of {len(figures)}"
        kind, (worst, peer) = max(by_kind.items(), key=lambda item: item[1])
        print(f"{title:16} {geometric_mean(figures):.2f}; {lost}; {worst:.2f} of {peer}'s on {kind}")


if __name__ == "__main__":
    main()
