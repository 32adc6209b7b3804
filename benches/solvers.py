"""zerofill and its peers behind one interface, each told all that is known of the matrix.

A solver is a function that converts the matrix, which is not timed, and returns the first factorization, which is. It
returns None for a matrix that it does not take. None is asked to refine. The libraries come from Python's prefix.
"""

import ctypes as c
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import splu


class System(NamedTuple):
    # Sorted CSC with 32-bit indices.
    A: Any
    # A equals its transpose, be it real or complex.
    is_symmetric: bool
    is_definite: bool

    @property
    def is_real(self) -> bool:
        return bool(self.A.dtype.kind == "f")


class Factors(NamedTuple):
    refactor: Callable[[], Any]
    solve: Callable[[Any], Any]


Factor = Callable[[], Factors] | None


def shared_library(name: str, mode: int = c.DEFAULT_MODE) -> Any:
    return c.CDLL(str(next(Path(sys.prefix, "lib").glob(f"lib{name}.so*"))), mode)


def address(array: Any) -> c.c_void_p:
    return c.c_void_p(array.ctypes.data)


def by_columns(solve: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda B: solve(B) if B.ndim == 1 else np.stack([solve(b) for b in B.T]).T


def from_scratch(run: Callable[[], Any], solve: Callable[[Any, Any], Any]) -> Factor:
    """For a solver that has no refactorization. It frees its factors, and starts again."""

    def factor() -> Factors:
        held = [run()]

        def refactor() -> None:
            held.clear()
            held.append(run())

        return Factors(refactor, lambda b: solve(held[0], b))

    return factor


def zerofill(system: System) -> Factor:
    package, has_ldl = import_module("zerofill"), system.is_symmetric and system.is_real
    A = sp.tril(system.A, format="csc") if has_ldl else system.A

    def factor() -> Factors:
        factors = package.ldl(A) if has_ldl else package.splu(A)
        return Factors(lambda: factors.refactor(A), lambda b: factors.solve(b, refine=False))

    return factor


def superlu(system: System) -> Factor:
    settings = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}

    def run() -> Any:
        return splu(system.A, **settings) if system.is_definite else splu(system.A)

    return from_scratch(run, lambda factors, b: factors.solve(b))


def cholmod(system: System) -> Factor:
    cholesky, lower = import_module("sksparse.cholmod").cholesky, sp.csc_matrix(sp.tril(system.A))

    def factor() -> Factors:
        factors = cholesky(lower)
        return Factors(lambda: factors.cholesky_inplace(lower), factors.solve_A)

    return factor if system.is_definite else None


def qdldl(system: System) -> Factor:
    solver, upper = import_module("qdldl").Solver, sp.csc_matrix(sp.triu(system.A))

    def factor() -> Factors:
        factors = solver(upper, upper=True)
        return Factors(lambda: factors.update(upper, upper=True), by_columns(factors.solve))

    return factor if system.is_symmetric and system.is_real else None


def mumps(system: System) -> Factor:
    package, entries = import_module("mumps"), sp.coo_matrix(sp.triu(system.A) if system.is_symmetric else system.A)

    def factor() -> Factors:
        context = package.Context()
        context.set_matrix(entries, symmetric=system.is_symmetric)
        context.factor()
        return Factors(lambda: context.factor(reuse_analysis=True), context.solve)

    return factor


def best_mkl() -> Any:
    """MKL asks whether Intel made the processor, and takes slower kernels if not. This answers for it."""
    with tempfile.TemporaryDirectory() as folder:
        answer = b"int mkl_serv_intel_cpu_true(void) { return 1; }"
        subprocess.run(["cc", "-x", "c", "-shared", "-o", f"{folder}/vendor.so", "-"], input=answer, check=True)
        c.CDLL(f"{folder}/vendor.so", c.RTLD_GLOBAL)
    return shared_library("mkl_rt")


def pardiso(system: System) -> Factor:
    mkl, n, rows = best_mkl(), system.A.shape[0], sp.csr_array(system.A)
    if system.is_symmetric:
        # It wants the upper triangle, with the whole diagonal stored.
        rows = sp.csr_array(sp.triu(system.A, 1) + sp.eye_array(n))
        rows.setdiag(system.A.diagonal())
        matrix_type = 2 if system.is_definite else -2 if system.is_real else 6
    else:
        matrix_type = 11 if system.is_real else 13
    rows.sort_indices()
    arrays = rows.data, np.intc(rows.indptr), np.intc(rows.indices)

    def given(number: int) -> Any:
        return c.byref(c.c_int(number))

    def factor() -> Factors:
        handle, iparm = (c.c_void_p * 64)(), (c.c_int * 64)()
        mkl.pardisoinit(handle, given(matrix_type), iparm)
        iparm[7], iparm[34] = 0, 1  # no refinement unless a pivot was perturbed; indices from 0

        def run(phase: int, b: Any) -> Any:
            x, error = np.empty_like(b), c.c_int()
            problem = *map(given, (1, 1, matrix_type, phase, n)), *map(address, arrays), None, given(b.size // n)
            mkl.pardiso(handle, *problem, iparm, given(0), address(b), address(x), c.byref(error))
            if error.value:
                raise ArithmeticError(f"PARDISO gave error {error.value}")
            return x

        run(12, np.empty(0))
        return Factors(lambda: run(22, np.empty(0)), lambda b: run(33, b))

    return factor


def umfpack(system: System) -> Factor:
    library, A, n = shared_library("umfpack"), system.A, system.A.shape[0]
    # A complex array is one pointer, and a null one in place of separate imaginary parts.
    prefix, parts = ("umfpack_di_", []) if system.is_real else ("umfpack_zi_", [None])
    matrix, control = [*map(address, (A.indptr, A.indices, A.data)), *parts], (c.c_double * 20)()
    library[prefix + "defaults"](control)
    control[7], control[10] = 0, 0  # UMFPACK_IRSTEP; UMFPACK_ORDERING_CHOLMOD, which also tries METIS

    def factor() -> Factors:
        symbolic, numeric = c.c_void_p(), c.c_void_p()

        def refactor() -> None:
            library[prefix + "free_numeric"](c.byref(numeric))
            library[prefix + "numeric"](*matrix, symbolic, c.byref(numeric), control, None)

        def solve(b: Any) -> Any:
            x = np.zeros_like(b)
            library[prefix + "solve"](0, *matrix, address(x), *parts, address(b), *parts, numeric, control, None)
            return x

        library[prefix + "symbolic"](n, n, *matrix, c.byref(symbolic), control, None)
        refactor()
        return Factors(refactor, by_columns(solve))

    return factor


def klu(system: System) -> Factor:
    library, A, n = shared_library("klu"), system.A, system.A.shape[0]
    prefix, common = "klu_" if system.is_real else "klu_z_", (c.c_double * 256)()
    matrix = [*map(address, (A.indptr, A.indices, A.data))]
    analyze, factor_values = library["klu_analyze"], library[prefix + "factor"]
    analyze.restype = factor_values.restype = c.c_void_p
    library.klu_defaults(common)

    def factor() -> Factors:
        symbolic = c.c_void_p(analyze(n, *matrix[:2], common))
        numeric = c.c_void_p(factor_values(*matrix, symbolic, common))

        def solve(b: Any) -> Any:
            x = np.array(b, order="F")
            library[prefix + "solve"](symbolic, numeric, n, b.size // n, address(x), common)
            return x

        return Factors(lambda: library[prefix + "refactor"](*matrix, symbolic, numeric, common), solve)

    return factor


def lapack(system: System) -> Factor:
    """Its dense, banded or tridiagonal solver, by Cholesky where it can, if a tenth of that storage is nonzero."""
    A, n, linalg = system.A.tocoo(), system.A.shape[0], scipy.linalg
    below, above = int((A.row - A.col).max()), int((A.col - A.row).max())
    if min(n, below + above + 1) * n > 10 * A.nnz:
        return None
    if below + above >= n:
        dense = A.toarray(order="F")
        return from_scratch(
            partial(linalg.lu_factor, dense, check_finite=False), partial(linalg.lu_solve, check_finite=False)
        )

    def routines(kind: str) -> Any:
        return linalg.get_lapack_funcs([kind + "trf", kind + "trs"], [A.data])

    if below == above == 1:
        factor, solve = routines("pt" if system.is_definite else "gt")
        diagonals = [A.diagonal(k) for k in ((0, 1) if system.is_definite else (-1, 0, 1))]
        return from_scratch(lambda: factor(*diagonals)[:-1], lambda factors, b: solve(*factors, b)[0])

    band = np.zeros((n, 2 * below + above + 1), A.dtype).T
    band[below + above + A.row - A.col, A.col] = A.data
    factor, solve = routines("pb" if system.is_definite else "gb")
    if system.is_definite:
        lower = np.asfortranarray(band[below + above :])
        return from_scratch(lambda: factor(lower, lower=1)[0], lambda factors, b: solve(factors, b, lower=1)[0])
    return from_scratch(lambda: factor(band, below, above), lambda lu, b: solve(lu[0], below, above, b, lu[1])[0])


PEERS: dict[str, Callable[[System], Factor]] = {
    "SuperLU": superlu,
    "KLU": klu,
    "UMFPACK": umfpack,
    "PARDISO": pardiso,
    "MUMPS": mumps,
    "CHOLMOD": cholmod,
    "QDLDL": qdldl,
    "LAPACK": lapack,
}
