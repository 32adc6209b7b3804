"""Times one solve of each generated system, beside SciPy's SuperLU, KLU, UMFPACK and any PARDISO.

python3 benches/once.py [--size N] [--threads T] [--seed S] [--peers A,B] [KIND ...]

Each solver runs in a process of its own, on Linux. PARDISO needs `pip install pypardiso`. KLU and UMFPACK are
timed without their solve, and only on real systems.
"""

import argparse
import importlib.util
import multiprocessing
import os
import signal
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import suitesparse
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve
from systems import KINDS, generate

# A solver is timed up to this often, within about this many seconds. It is given up after the last.
REPEATS, SECONDS, PATIENCE = 5, 1.5, 20
ACCURATE = 1e-9


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def klu(A: Any, _: Any) -> None:
    with suitesparse.Klu(A) as solver:
        solver.numeric.value = solver.klu.klu_factor(*solver.a.pointers, solver.symbolic, solver.settings)


def pardiso(solver: Any, A: Any, b: Any) -> Any:
    x = solver.solve(A.tocsr(), b)
    solver.free_memory(everything=True)
    return x


def solver_of(name: str) -> Callable[[Any, Any], Any]:
    if name == "zerofill":
        return importlib.import_module("zerofill").spsolve
    if name == "PARDISO":
        # Making one searches the disk for MKL.
        return partial(pardiso, importlib.import_module("pypardiso").PyPardisoSolver())
    return {"SciPy": spsolve, "KLU": klu, "UMFPACK": lambda A, _: suitesparse.umfpack(A) and None}[name]


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def measure(name: str, A: Any) -> Cost | None:
    """None if the solution is not accurate."""
    warnings.simplefilter("ignore")
    solve, b, times = solver_of(name), A @ np.ones(A.shape[0]), []
    solve(csc_array(np.eye(3, dtype=A.dtype)), np.ones(3, A.dtype))  # loads the libraries
    peak = 0.0
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    signal.alarm(PATIENCE)

    while len(times) < REPEATS and sum(times) < SECONDS:
        start, x = perf_counter(), solve(A, b)
        times.append(perf_counter() - start)
        peak = max(1, megabytes("VmHWM") - before) if len(times) == 1 else peak
    is_accurate = x is None or abs(A @ x - b).max() <= ACCURATE * abs(A).sum(axis=1).max() * abs(x).max()
    return Cost(min(times), peak) if is_accurate else None


def apart(name: str, A: Any) -> Cost | None:
    if A.dtype.kind == "c" and name not in ("zerofill", "SciPy"):
        return None
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        job = pool.submit(measure, name, A)
        return Cost(PATIENCE, np.inf) if isinstance(job.exception(), BrokenProcessPool) else job.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--size", type=int, default=30_000)
    parser.add_argument("--threads", default="1")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--peers", default="SciPy,KLU,UMFPACK" + ",PARDISO" * bool(importlib.util.find_spec("pypardiso"))
    )
    given = parser.parse_args()
    os.environ.update({f"{library}_NUM_THREADS": given.threads for library in ("RAYON", "MKL", "OPENBLAS")})

    ratios: dict[str, dict[str, float]] = {}
    for kind in given.kinds:
        A = generate(kind, given.size, given.seed)
        ours, peers = apart("zerofill", A), {name: cost for name in given.peers.split(",") if (cost := apart(name, A))}
        assert ours is not None, f"{kind} was not solved accurately"
        own = {name: ours.seconds / cost.seconds for name, cost in peers.items()}
        if peers:
            own |= {
                "best": max(own.values()),
                "memory": ours.megabytes / min(cost.megabytes for cost in peers.values()),
            }
        shown = "  ".join(f"{name} {ratio:5.2f}" for name, ratio in own.items())
        print(f"{kind:24} {ours.seconds:7.3f} s {ours.megabytes:6.0f} MB  {shown}", flush=True)
        for name, ratio in own.items():
            ratios.setdefault(name, {})[kind] = ratio

    for name, by_kind in ratios.items():
        known = {kind: ratio for kind, ratio in by_kind.items() if ratio > 0}
        if known:
            worst = max(known, key=known.__getitem__)
            print(f"{name:8} geometric mean {geometric_mean(known.values()):.2f}, worst {known[worst]:.2f} ({worst})")


if __name__ == "__main__":
    main()
