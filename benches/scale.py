"""Times each command on generated input of two sizes, and gives its peak memory on the larger.

    python3 benches/scale.py

It needs cargo, `pip install scipy`, GNU time (`apt-get install time`) and 16 GiB of memory.
"""

import json
import subprocess
import tempfile
from pathlib import Path

from common import RANDOM, cargo_built, generated  # first, as it says what to install

import numpy as np
import scipy.io

SIZES = 1_000_000, 10_000_000


def measure(zerofill, *arguments):
    """The least seconds of a run, reading and writing aside, and the peak bytes of all of it."""
    results = []
    for _ in range(1 if arguments[0] in ("solve", "locate") else 3):
        command = ["time", "--quiet", "--format=%M", zerofill, *arguments, "--timings"]
        run = subprocess.run(command, capture_output=True, text=True)
        assert run.stdout, run.stderr
        timings, kibibytes = map(json.loads, run.stderr.splitlines()[-2:])
        results.append((sum(timings.values()) - timings["read"] - timings.get("write", 0), 1024 * kibibytes))
    return min(results)


def jobs(size, scratch):
    """Each with its input written, and the entries or nodes of that input."""
    a, b, x, edges = (scratch / name for name in ("a.mtx", "b.txt", "x.mtx", "edges.csv"))
    for name, matrix in generated(size):
        scipy.io.mmwrite(a, matrix, symmetry="general")
        np.savetxt(b, matrix @ np.ones(matrix.shape[0]))
        for command in "order", "check", "edges", "cover":
            yield name, matrix.nnz, [command, a, *(["--effort", "0"] if command == "cover" else [])]
        yield name, matrix.nnz, ["solve", a, b, "-o", x]
    # Radius 4 puts about 20 nodes in reach of each.
    children = np.arange(1, size)
    parents = RANDOM.integers(np.maximum(children - 1000, 0), children)
    np.savetxt(edges, np.c_[children, parents], "%d,%d,1", header="from,to,length", comments="")
    yield "network", size, ["locate", edges, "--radius", "4"]


def main():
    zerofill, small = cargo_built("build", "--release", "--bin", "zerofill"), {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, _, arguments in jobs(SIZES[0], Path(scratch)):
            small[name, arguments[0]] = measure(zerofill, *arguments)[0]
        print(f"{'':20}{'1M, s':>8}{'10M, s':>8}{'ratio':>7}{'bytes each':>12}")
        for name, size, arguments in jobs(SIZES[1], Path(scratch)):
            before, (after, peak) = small[name, arguments[0]], measure(zerofill, *arguments)
            print(f"{name:12}{arguments[0]:8}{before:8.3f}{after:8.2f}{after / before:7.1f}{peak / size:12.0f}", flush=True)


if __name__ == "__main__":
    main()
