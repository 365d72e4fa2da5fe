"""A network from links that each go one way, the other way, both or neither."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orientree._sources.base import Source


def network(
    tails: ArrayLike,
    heads: ArrayLike,
    forth: ArrayLike,
    back: ArrayLike,
    labels: Sequence[Hashable],
    **columns: Sequence[float],
) -> tuple[Source, NDArray[np.intp]]:
    """The network, and the link of each of its arcs. A link costs `forth` and `back`, infinite where it does not go.

    Each link is the arc at its own position, so one that goes neither way stays as a loop, which no tree uses. If every
    link costs the same both ways, it is undirected. Otherwise the ways back follow, after all links.
    """
    start, end = np.asarray(tails), np.asarray(heads)
    cost, other = np.asarray(forth, dtype=np.float64), np.asarray(back, dtype=np.float64)
    turned, closed = np.isinf(cost), np.isinf(cost) & np.isinf(other)
    directed = not np.array_equal(cost, other)
    both = np.flatnonzero(np.isfinite(cost) & np.isfinite(other) & directed)
    origins = np.r_[np.arange(len(cost)), both]
    built = Source(
        np.r_[np.where(turned & ~closed, end, start), end[both]],
        np.r_[np.where(turned, start, end), start[both]],
        np.r_[np.where(closed, 0.0, np.where(turned, other, cost)), other[both]],
        {name: np.take(values, origins) for name, values in columns.items()} | {"directed": directed, "labels": labels},
    )
    return built, origins
