"""Times the installed Python package beside SciPy's `spsolve`, on the matrices in a folder.

python3 benches/beside_scipy.py FOLDER
"""

import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import zerofill
from scipy.sparse.linalg import spsolve


def least_seconds(solve: Callable[[Any, Any], object], A: Any) -> float:
    b = A @ np.ones(A.shape[0])
    return min(timeit.repeat(lambda: solve(A, b), number=1, repeat=5))


def main(folder: Path) -> None:
    ratios: dict[str, dict[str, float]] = {"spsolve": {}, "Solver": {}}
    for path in sorted(folder.glob("*.mtx*")):
        A = zerofill.mmread(path).tocsc()
        theirs = least_seconds(spsolve, A)
        ratios["spsolve"][path.name] = least_seconds(zerofill.spsolve, A) / theirs
        ratios["Solver"][path.name] = least_seconds(zerofill.Solver(), A) / theirs

    for what, by_name in ratios.items():
        mean, (worst, name) = geometric_mean(by_name.values()), max((ratio, name) for name, ratio in by_name.items())
        print(f"{what:8} {len(by_name)} matrices, geometric mean {mean:.3g}, worst {worst:.3g} ({name})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
