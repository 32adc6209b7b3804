"""Puts our solver in the place of SciPy's, in a whole program."""

import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any

from ._factored import Factored
from ._lu import LU, pivoting_for
from ._matrix import Array, Compressed, Matrix, square
from ._pivoting import Pivoting, is_natural
from ._recent import Recent
from ._spsolve import solve_with
from ._superlu import ORIGINALS

_lock = threading.Lock()
_holders: set["_Patch"] = set()
_recent: Recent | None = None


def _factor(matrix: Compressed, pivoting: Pivoting, owner: object) -> Factored:
    recent = _recent
    return Factored.of(matrix, pivoting) if recent is None else recent.factor(matrix, pivoting, owner)


class _Call:
    """Owns the factors of one call."""


def spsolve(A: Matrix, b: Matrix, permc_spec: str | int | None = None, use_umfpack: bool = True) -> Matrix:
    is_natural(permc_spec)
    call = _Call()
    return solve_with(A, b, lambda matrix: _factor(matrix, Pivoting(), call), refine=True, quiet=True)


def splu(
    A: Matrix,
    permc_spec: str | int | None = None,
    diag_pivot_thresh: float | None = None,
    relax: int | None = None,
    panel_size: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> LU:
    matrix, lu = square(A), LU.__new__(LU)
    lu._start(A, matrix, pivoting_for(matrix, permc_spec, diag_pivot_thresh, options), _factor)
    lu._is_stand_in = True
    return lu


def factorized(A: Matrix) -> Callable[..., Array]:
    return splu(A).solve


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
    pivots, so a time stepper searches for them once. As in SciPy, the factors' `solve` does not refine, and a
    nearly singular matrix gives no warning.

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
