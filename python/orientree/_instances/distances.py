"""TSPLIB's distance functions, each with the rounding that its specification gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from orientree._base.checks import Floats

#: TSPLIB's own values, on which its published optima rest.
_PI, _EARTH_RADIUS = 3.141592, 6378.388


def degrees(points: Floats) -> Floats:
    """From DDD.MM, degrees and minutes."""
    whole: Floats = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _spans(points: Floats) -> Iterator[Floats]:
    return (np.abs(np.subtract.outer(axis, axis)) for axis in points.T)


def _squared(points: Floats) -> Floats:
    return reduce(np.add, (span * span for span in _spans(points)))


def _nearest(distances: Floats) -> Floats:
    return np.floor(distances + 0.5)


def _geographical(points: Floats) -> Floats:
    latitude, longitude = (_PI * degrees(points) / 180).T
    along, across = np.cos(np.subtract.outer(longitude, longitude)), np.cos(np.subtract.outer(latitude, latitude))
    cosine = 0.5 * ((1 + along) * across - (1 - along) * np.cos(np.add.outer(latitude, latitude)))
    distances: Floats = np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)
    return distances


_NORMS: dict[str, Callable[[Floats], Floats]] = {
    "EUC": lambda points: _nearest(np.sqrt(_squared(points))),
    "MAN": lambda points: _nearest(reduce(np.add, _spans(points))),
    "MAX": lambda points: _nearest(reduce(np.maximum, _spans(points))),
    "CEIL": lambda points: np.ceil(np.sqrt(_squared(points))),
}
#: For each EDGE_WEIGHT_TYPE: the number of axes, and the matrix of distances between points.
FUNCTIONS: dict[str, tuple[int, Callable[[Floats], Floats]]] = {
    **{f"{name}_{axes}D": (axes, norm) for name, norm in _NORMS.items() for axes in (2, 3)},
    "GEO": (2, _geographical),
    "ATT": (2, lambda points: np.ceil(np.sqrt(_squared(points) / 10))),
}
