"""KLU and UMFPACK through their C interfaces."""

import ctypes as c
from ctypes.util import find_library
from time import perf_counter

import numpy as np

INSTALL = "install SuiteSparse: apt-get install libsuitesparse-dev, or brew install suite-sparse"


def load(name):
    if (found := find_library(name)) is None:
        raise SystemExit(f"lib{name} was not found; {INSTALL}")
    return c.CDLL(found)


def timed(call, *arguments):
    began = perf_counter()
    return call(*arguments), perf_counter() - began


class Columns:
    """A matrix in compressed columns, as the three pointers that both libraries take."""

    def __init__(self, matrix):
        matrix = matrix.tocsc().sorted_indices()
        self.n = matrix.shape[0]
        self.kept = [np.array(matrix.indptr, np.intc), np.array(matrix.indices, np.intc), np.array(matrix.data, float)]
        self.pointers = [c.c_void_p(array.ctypes.data) for array in self.kept]


class Klu:
    """Analyzes on entering a `with` block, in any given `orders` of the rows and columns, and frees on leaving it."""

    def __init__(self, matrix, *orders):
        self.klu, self.a = load("klu"), Columns(matrix)
        self.orders = [np.array(order, np.intc) for order in orders]
        self.analyze = self.klu.klu_analyze_given if orders else self.klu.klu_analyze
        self.analyze.restype = self.klu.klu_factor.restype = c.c_void_p
        self.settings = (c.c_double * 256)()  # more room than klu_common needs
        self.klu.klu_defaults(self.settings)
        self.symbolic, self.numeric = c.c_void_p(), c.c_void_p()

    def __enter__(self):
        given = [*self.a.pointers[:2], *(c.c_void_p(order.ctypes.data) for order in self.orders)]
        self.symbolic.value, self.analyze_seconds = timed(self.analyze, self.a.n, *given, self.settings)
        return self

    def __exit__(self, *_):
        self.klu.klu_free_numeric(c.byref(self.numeric), self.settings)
        self.klu.klu_free_symbolic(c.byref(self.symbolic), self.settings)

    def factor(self):
        """The entries in the factors and the seconds with the analysis, or None if singular."""
        self.numeric.value, seconds = timed(self.klu.klu_factor, *self.a.pointers, self.symbolic, self.settings)
        if not self.numeric:
            return None
        # klu_numeric starts with n, nblocks, lnz and unz. Extracting F alone gives its size.
        in_blocks = sum(c.cast(self.numeric, c.POINTER(c.c_int))[2:4])
        room = len(self.a.kept[1]) + self.a.n + 1
        off = [np.zeros(room, kind) for kind in (np.intc, np.intc, float)]
        wanted = [None] * 6 + [c.c_void_p(array.ctypes.data) for array in off] + [None] * 4
        self.klu.klu_extract(self.numeric, self.symbolic, *wanted, self.settings)
        return in_blocks + int(off[0][self.a.n]) - self.a.n, self.analyze_seconds + seconds

    def refactor_and_solve(self):
        """The seconds for both, after `factor`."""
        x = np.ones(self.a.n)
        factors = (self.symbolic, self.numeric)
        refactor = timed(self.klu.klu_refactor, *self.a.pointers, *factors, self.settings)
        solve = timed(self.klu.klu_solve, *factors, self.a.n, 1, c.c_void_p(x.ctypes.data), self.settings)
        return refactor[1] + solve[1]


def umfpack(matrix, settings=None):
    """The entries in the factors and the seconds, or None if singular. `settings` change its array Control."""
    library, a, control = load("umfpack"), Columns(matrix), (c.c_double * 20)()
    library.umfpack_di_defaults(control)
    for place, value in (settings or {}).items():
        control[place] = value
    symbolic, numeric, counts = c.c_void_p(), c.c_void_p(), [c.c_int() for _ in range(5)]
    _, analysis = timed(library.umfpack_di_symbolic, a.n, a.n, *a.pointers, c.byref(symbolic), control, None)
    failed, seconds = timed(library.umfpack_di_numeric, *a.pointers, symbolic, c.byref(numeric), control, None)
    library.umfpack_di_get_lunz(*map(c.byref, counts), numeric)
    library.umfpack_di_free_numeric(c.byref(numeric))
    library.umfpack_di_free_symbolic(c.byref(symbolic))
    return None if failed else (counts[0].value + counts[1].value - a.n, analysis + seconds)
