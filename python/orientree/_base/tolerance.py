"""The one rule for when two totals count as the same. `tolerance.rs` is the same rule in the core.

Totals are the same if they differ by under a billionth of their size *and* by under 0.0001. Past 2.5e10 a float cannot
promise that, and its last five bits are forgiven instead, but never more than a quarter. So whole numbers are compared
exactly for as long as a float holds them, up to 2**53.
"""

from __future__ import annotations

from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

# The numbers of the rule above.
RELATIVE = 1e-9
_ABSOLUTE = 1e-4
_LAST_BITS = 4e-15
_BELOW_A_UNIT = 0.25
_EXACT = 2.0**53
#: The order of a sum changes it by less than this share.
REORDERING = 1e-12
#: A covariance may miss being symmetric or semidefinite by this share of its variances, as one in float32 does.
COVARIANCE = 1e-6
#: A bound that passes a tree by more than this share is not the work of rounding, even in a user's own function.
CONTRADICTION = 1e-6

_Totals = TypeVar("_Totals", float, NDArray[np.float64])


def slack(total: _Totals) -> _Totals:
    """How far another total may be from this one, and be the same."""
    lesser: Any = np.minimum if isinstance(total, np.ndarray) else min
    greater: Any = np.maximum if isinstance(total, np.ndarray) else max
    size = abs(total)
    forgiven = lesser(greater(_LAST_BITS * size, _ABSOLUTE), _BELOW_A_UNIT + size * (size >= _EXACT))
    allowed: _Totals = lesser(RELATIVE * size, forgiven)
    return allowed


@overload
def exceeds(total: float, limit: float) -> bool: ...
@overload
def exceeds(total: NDArray[np.float64], limit: NDArray[np.float64]) -> NDArray[np.bool_]: ...
def exceeds(total: Any, limit: Any) -> Any:
    """Whether a total is over a limit, and not the same as it."""
    return total > limit + slack(limit)


def widened(limit: _Totals) -> _Totals:
    """A limit for the core, with the slack but for a few bits: its sums may round differently from `exceeds`'s."""
    spare = slack(limit)
    with np.errstate(invalid="ignore"):
        wider: _Totals = np.fmax(limit + 0.5 * spare, limit + (spare - 0.5 * _LAST_BITS * limit))
    return wider


def as_written(values: NDArray[np.floating[Any]]) -> NDArray[np.float64]:
    """Narrow floats as the shortest decimals that give them, so that a float32 0.1 is 0.1. Whole numbers stay."""
    wide = np.array(values, dtype=np.float64, order="C")
    flat, narrow = wide.reshape(-1), values.reshape(-1)
    with np.errstate(invalid="ignore"):
        unsettled = np.flatnonzero(np.isfinite(flat) & (flat != np.floor(flat)))
    precision = np.finfo(values.dtype).precision
    for digits in range(precision, precision + 4):
        scale = 10.0 ** np.maximum(digits - 1 - np.floor(np.log10(np.abs(flat[unsettled]))), 0)
        decimals = np.round(flat[unsettled] * scale) / scale
        same = decimals.astype(values.dtype) == narrow[unsettled]
        flat[unsettled[same]], unsettled = decimals[same], unsettled[~same]
    return wide
