"""Puts our solver in the place of SciPy's, in a whole program.

A matrix that is singular, or that we cannot solve, goes to SciPy's own function, for its own errors and warnings.
"""

import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import scipy.sparse as sp

from ._factored import FAULTS, Factored
from ._lu import LU, NotFiniteError, pivoting_for
from ._matrix import Array, Compressed, Matrix, square
from ._pivoting import Pivoting, is_natural
from ._recent import Recent
from ._spsolve import solve_with
from ._superlu import ORIGINALS

CONVERTED = "splu converted its input to CSC format"

_ONE = sp.csc_array([[1.0]])
_lock = threading.Lock()
_holders: set["_Patch"] = set()
_recent: Recent | None = None


def _factor(matrix: Compressed, pivoting: Pivoting, owner: object) -> Factored:
    recent = _recent
    return Factored.of(matrix, pivoting) if recent is None else recent.factor(matrix, pivoting, owner)


class _Call:
    """Owns the factors of one call."""


def _warn_of_format(given: Matrix, formats: tuple[str, ...], message: str) -> None:
    """In SciPy's words, which programs filter. It says nothing of pydata's arrays."""
    if not (given.format in formats if sp.issparse(given) else hasattr(given, "to_scipy_sparse")):
        warnings.warn(message, sp.SparseEfficiencyWarning, stacklevel=3)


def spsolve(A: Matrix, b: Matrix, permc_spec: str | int | None = None, use_umfpack: bool = True) -> Matrix:
    is_natural(permc_spec)
    call = _Call()
    solved = solve_with(A, b, lambda matrix: _factor(matrix, Pivoting(), call), refine=True)
    if solved.fault is not None or solved.singular is not None:
        return ORIGINALS["spsolve"](A, b, permc_spec, use_umfpack)

    _warn_of_format(A, ("csc", "csr"), "spsolve requires A be CSC or CSR matrix format")
    if sp.issparse(b) and sp.issparse(solved.x):
        if sp.issparse(A) and A.format == "csr":
            _warn_of_format(A, ("csc",), CONVERTED)
        _warn_of_format(b, ("csc",), "spsolve is more efficient when sparse b is in the CSC matrix format")
    return solved.x


def splu(
    A: Matrix,
    permc_spec: str | int | None = None,
    diag_pivot_thresh: float | None = None,
    relax: int | None = None,
    panel_size: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    def scipy_splu(matrix: Matrix) -> Any:
        return ORIGINALS["splu"](matrix, permc_spec, diag_pivot_thresh, relax, panel_size, options)

    if options:
        # Only SciPy knows which options it refuses.
        scipy_splu(_ONE)

    matrix, lu = square(A), LU.__new__(LU)
    try:
        lu._start(A, matrix, pivoting_for(matrix, permc_spec, diag_pivot_thresh, options), _factor)
    except (*FAULTS, NotFiniteError):
        return scipy_splu(A)
    if lu._current.core.dependence() is not None:
        return scipy_splu(A)

    _warn_of_format(A, ("csc",), CONVERTED)
    lu._scipy_splu = scipy_splu
    return lu


def factorized(A: Matrix) -> Callable[..., Array]:
    solve: Callable[..., Array] = splu(A).solve
    return solve


_OURS = {"spsolve": spsolve, "splu": splu, "factorized": factorized}


def _replace(old: Mapping[str, object], new: Mapping[str, object]) -> None:
    """In every module but ours, under whatever name it has imported them."""
    names = {id(function): name for name, function in old.items()}
    for module_name, module in list(sys.modules.items()):
        if module_name.partition(".")[0] == __package__:
            continue
        try:
            # A module that loads lazily is not woken.
            members = object.__getattribute__(module, "__dict__")
        except AttributeError:
            continue
        if isinstance(members, dict) and not names.keys().isdisjoint(map(id, list(members.values()))):
            members.update({key: new[names[id(value)]] for key, value in list(members.items()) if id(value) in names})


class _Patch:
    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        global _recent
        with _lock:
            _holders.discard(self)
            if not _holders:
                _replace(_OURS, ORIGINALS)
                _recent = None


def patch_scipy() -> _Patch:
    """Put our `spsolve`, `splu` and `factorized` in the place of SciPy's, in every module and thread.

    That holds from this call on, or until the end of a ``with`` block. Meanwhile the last few patterns keep their
    pivots, so a time stepper searches for them once. A singular matrix goes to SciPy's own function, so the errors and
    the warnings are SciPy's. Call it before importing a library that wraps those functions, as SimPEG's solvers do.

    Examples
    --------
    >>> import scipy.sparse as sp, scipy.sparse.linalg, zerofill
    >>> with zerofill.patch_scipy():
    ...     sp.linalg.splu(sp.csc_array([[4.0, 1.0], [2.0, 1.0]]))
    <zerofill.LU of a 2 x 2 float64 matrix: 6 entries>
    """
    global _recent
    patch = _Patch()
    with _lock:
        _holders.add(patch)
        _recent = _recent or Recent()
        _replace(ORIGINALS, _OURS)
    return patch
