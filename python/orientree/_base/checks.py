"""Turning arguments into clean values, or into errors that name them."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from orientree._base.tolerance import as_written

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]
Mask = NDArray[np.bool_]

#: Sums and products of values up to here stay finite.
LARGEST = 1e100
#: These leave room in 32-bit indices for the nodes and arcs that transformations add.
MAX_NODES = 50_000_000
MAX_ARCS = 100_000_000
#: The core's "no node" and "no arc".
NONE = 2**32 - 1
#: How many values a message shows: a few of a list, and more of a set that the user may want to try a reward on.
SHOWN_OF_A_LIST, SHOWN_OF_A_SET = 8, 30

_Array = TypeVar("_Array", bound=NDArray[Any])


class Frozen:
    """An object whose attributes are set once, by `_set`."""

    def _set(self, **attributes: object) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __setstate__(self, state: dict[str, object]) -> None:
        self._set(
            **{name: read_only(value) if isinstance(value, np.ndarray) else value for name, value in state.items()}
        )


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def is_mapping(value: object) -> bool:
    """True for mappings, and for a pandas Series, whose index holds its keys."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and getattr(value, "ndim", None) == 1)


def _is_narrow(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "f" and dtype.itemsize < 8


def listing(values: Iterable[object], most: int = SHOWN_OF_A_LIST) -> str:
    """The first few of some values, for a message."""
    values = list(values)
    rest = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(repr, values[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def collection(values: Any, name: str) -> list[Any]:
    """A list of anything iterable but text, which would fall apart into letters."""
    if isinstance(values, np.ndarray) and values.ndim > 0:
        return list((as_written(values) if _is_narrow(values.dtype) else values).tolist())
    if isinstance(values, str | bytes | np.ndarray) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a collection, not {reprlib.repr(values)}")
    return list(values)


def number(value: Any, name: str, *, infinite: bool = False) -> float:
    """A non-negative real number."""
    if not isinstance(value, numbers.Real | Decimal | np.bool_ | np.ndarray) or getattr(value, "ndim", 0) > 0:
        raise TypeError(f"{name} must be a number, not {reprlib.repr(value)}")
    return float(reals([value], name, infinite=infinite, where=lambda _: "")[0])


def gap(value: Any) -> float:
    """A share, or infinity."""
    share = number(value, "gap", infinite=True)
    if 1 < share < math.inf:
        raise ValueError(f"gap is a share, so {share:g}% is {share / 100:g}; infinity takes the first valid tree")
    return share


def whole(value: Any, name: str, *, least: int = 0, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {reprlib.repr(value)}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most:,}, not {int(value):,}")
    return int(value)


def floats(values: Any, name: str, *, ndim: int = 1) -> Floats:
    """A new array of floats, of any value."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values")
    if isinstance(values, Iterable) and not hasattr(values, "__array__"):
        values = list(values)
        if not {np.float32, np.float16}.isdisjoint(map(type, values)):
            values = [
                float(str(value)) if isinstance(value, np.floating) and not value.is_integer() else value
                for value in values
            ]
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged: its rows differ in length") from None
    if array.dtype.kind not in "biuf":
        for value in np.asarray(values, dtype=object).flat if array.dtype.kind in "US" else array.flat:
            if not isinstance(value, numbers.Real | Decimal | np.bool_) or array.dtype.kind in "mM":
                raise TypeError(f"{name} must hold numbers, not {reprlib.repr(value)}")
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension{'s' * (ndim > 1)}, not shape {array.shape}")
    try:
        return as_written(array) if _is_narrow(array.dtype) else np.array(array, dtype=np.float64, order="C")
    except OverflowError:
        raise ValueError(f"{name} holds a number too large for a float") from None


def reals(
    values: Any,
    name: str,
    *,
    ndim: int = 1,
    signed: bool = False,
    infinite: bool = False,
    where: Callable[[int], str] | None = None,
) -> Floats:
    """A new read-only array of finite, non-negative floats. `where` describes a position in a message."""
    array = floats(values, name, ndim=ndim)
    sound = ((np.abs(array) <= LARGEST) | (infinite & np.isinf(array))) & (signed | (array >= 0))
    if not sound.all():
        at = int(np.argmin(sound))
        value = array.flat[at]
        if np.isnan(value):
            rule = "a number"
        elif value < 0 and not signed:
            rule = "non-negative"
        else:
            rule = "finite" if np.isinf(value) else f"at most {LARGEST:g}"
        place = where(at) if where else f" at position {', '.join(map(str, np.unravel_index(at, array.shape)))}"
        raise ValueError(f"{name} must be {rule}, but is {value:g}{place}")
    array += 0.0  # Turns -0.0 into 0.0, which sorts differently.
    return read_only(array)


def indices(values: Any, name: str, count: int) -> Indices:
    """A new read-only array of whole numbers below `count`."""
    plain = isinstance(values, np.ndarray) and type(values) is np.ndarray and values.dtype.kind in "iu"
    array = values if plain and values.ndim == 1 else floats(values, name)
    sound = (array >= 0) & (array < count)
    if array.dtype.kind == "f":
        sound &= array == np.floor(array)
    if not sound.all():
        at = int(np.argmin(sound))
        raise ValueError(
            f"{name} must hold integers from 0 to {count - 1:,}, but has {array[at]:.15g} at position {at}"
        )
    return read_only(np.array(array, dtype=np.uint32))
