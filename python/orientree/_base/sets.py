"""Sets of numbers, as arrays.

numpy's own set routines are banned in this package. From version 2.3 they go through a hash table whose code aborts the
process if the interpreter exits while a daemon thread is inside it.
"""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

_Number = TypeVar("_Number", bound="np.number[Any]")


def mask(count: int, members: NDArray[np.integer[Any]]) -> NDArray[np.bool_]:
    marked = np.zeros(count, dtype=bool)
    marked[members] = True
    return marked


def among(numbers: NDArray[np.number[Any]], members: NDArray[np.integer[Any]]) -> NDArray[np.bool_]:
    """Whether each number is one of `members`."""
    if not len(members):
        return np.zeros(len(numbers), dtype=bool)
    ordered = np.sort(members)
    found: NDArray[np.bool_] = ordered[np.searchsorted(ordered, numbers) % len(ordered)] == numbers
    return found


def without(numbers: NDArray[_Number], members: NDArray[np.integer[Any]]) -> NDArray[_Number]:
    return numbers[~among(numbers, members)]


def distinct(values: NDArray[_Number]) -> NDArray[_Number]:
    """Without repeats, in order of first mention."""
    order = np.argsort(values, kind="stable")
    first = np.ones(len(values), dtype=bool)
    first[order[1:]] = values[order[1:]] != values[order[:-1]]
    return values[first]


def ascending(*arrays: NDArray[_Number]) -> NDArray[_Number]:
    """The values of some arrays, sorted, without repeats."""
    values = np.sort(np.concatenate(arrays))
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])
