"""What SuperLU's arguments ask of the pivots."""

from collections.abc import Mapping
from typing import Any, NamedTuple

DEFAULT_THRESHOLD = 0.01
# By SuperLU's numbers, which SciPy takes too.
COLUMN_ORDERS = {0: "NATURAL", 1: "MMD_ATA", 2: "MMD_AT_PLUS_A", 3: "COLAMD"}


class Pivoting(NamedTuple):
    threshold: float = DEFAULT_THRESHOLD
    # Whether the columns stay in their order, and whether only a zero moves a row off the diagonal.
    is_natural: bool = False
    keeps_diagonal: bool = False


def is_natural(permc_spec: object) -> bool:
    """SciPy pays no heed to case, underscores and blanks."""
    if permc_spec is None:
        return False
    text = permc_spec.decode("latin-1") if isinstance(permc_spec, bytes) else str(permc_spec)
    for number, name in COLUMN_ORDERS.items():
        if permc_spec == number or "".join(text.replace("_", "").upper().split()) == name.replace("_", ""):
            return name == "NATURAL"
    raise ValueError(f"permc_spec is {permc_spec!r}, and must be one of {tuple(COLUMN_ORDERS.values())}")


def asked(permc_spec: object, threshold: float | None, options: Mapping[str, Any] | None, default: float) -> Pivoting:
    """As in SciPy, the options come before the arguments, and a threshold past an end of [0, 1] acts as that end."""
    given = {"ColPerm": permc_spec, "DiagPivotThresh": threshold, **(options or {})}
    share = default if given["DiagPivotThresh"] is None else float(given["DiagPivotThresh"])
    keeps_diagonal = share <= 0
    return Pivoting(
        default if keeps_diagonal else share if share < 1 else 1.0, is_natural(given["ColPerm"]), keeps_diagonal
    )
