"""Sparse LU for SciPy that is fastest where one pattern is solved many times.

`spsolve`, `splu` and `factorized` stand in for those of `scipy.sparse.linalg`, and `patch_scipy` puts
them there for a whole program. `Solver` is an `spsolve` that remembers the pattern. The rest gives the
answers of the ``zerofill`` command, with indices that count from 0.

Examples
--------
>>> import numpy as np, scipy.sparse as sp, zerofill
>>> A = sp.csc_array([[4.0, 1.0], [2.0, 1.0]])
>>> zerofill.spsolve(A, np.array([6.0, 4.0]))
array([1., 2.])
"""

from ._analysis import Analysis, Blocks, Prediction, Submatrix, analyze
from ._core import SingularError
from ._core import __version__ as __version__
from ._covering import Cover, Obstruction, cover
from ._domination import Domination, dominate
from ._factorization import Solution
from ._files import mmread
from ._ldl import LDL, Inertia, ldl
from ._location import Location, locate
from ._lu import LU, factorized, splu
from ._patch import patch_scipy
from ._patterns import Check, Hole, Kernel, Order, bisimplicial_edges, check, order
from ._reduction import Reduction, reduce
from ._spsolve import Solver, spsolve

__all__ = [
    "LDL",
    "LU",
    "Analysis",
    "Blocks",
    "Check",
    "Cover",
    "Domination",
    "Hole",
    "Inertia",
    "Kernel",
    "Location",
    "Obstruction",
    "Order",
    "Prediction",
    "Reduction",
    "SingularError",
    "Solution",
    "Solver",
    "Submatrix",
    "analyze",
    "bisimplicial_edges",
    "check",
    "cover",
    "dominate",
    "factorized",
    "ldl",
    "locate",
    "mmread",
    "order",
    "patch_scipy",
    "reduce",
    "splu",
    "spsolve",
]

# Pickles and tracebacks name the package, so that its modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
