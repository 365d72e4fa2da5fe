"""Networks that the package makes up, for demos, tests and benchmarks."""

from __future__ import annotations

import numpy as np

from orientree import _checks
from orientree._graph import Graph
from orientree._types import Integer

__all__ = ["street_network"]

#: Metres between crossings, and how far each strays from the grid, so that few paths tie.
_BLOCK, _JITTER = 100.0, 30
#: The odds that a street which the town can do without is two-way, one-way forward, one-way backward, or missing.
_STREET_KINDS = (0.3, 0.2, 0.2, 0.3)
#: The range of a metre's price, so that the cheapest path is not always the shortest.
_PRICES = (0.8, 1.6)


def street_network(rows: Integer = 12, columns: Integer = 16, *, seed: Integer = 0) -> Graph:
    """Makes up a town in which each crossing can reach every other.

    Lengths are in metres. An arc costs its length times a price for its street's ground, rounded. Some streets are
    missing and some are one-way. There are about three arcs for each crossing.

    Args:
        rows: The number of crossings from south to north.
        columns: The number from west to east.
        seed: The same seed gives the same town.

    Returns:
        A directed graph with lengths and coordinates, whose crossings are numbered row by row.

    Raises:
        TypeError: If an argument is not an integer.
        ValueError: If a size is below 1, the seed is negative, or the town has more arcs than a graph may.

    Examples:
        >>> ot.datasets.street_network(3, 4).num_nodes
        12
    """
    rows, columns = _checks.whole(rows, "rows", least=1), _checks.whole(columns, "columns", least=1)
    if 4 * rows * columns > _checks.MAX_ARCS:
        raise ValueError(f"rows and columns make more than {_checks.MAX_ARCS:,} arcs, which is the limit")
    rng = np.random.default_rng(_checks.whole(seed, "seed"))
    crossing = np.arange(rows * columns, dtype=np.uint32).reshape(rows, columns)
    y, x = np.divmod(crossing.ravel(), columns)
    places = _BLOCK * np.column_stack([x, y]) + rng.uniform(-_JITTER, _JITTER, (rows * columns, 2))
    first = np.concatenate([crossing[:, :-1].ravel(), crossing[:-1].ravel()])
    second = np.concatenate([crossing[:, 1:].ravel(), crossing[1:].ravel()])

    # Each crossing keeps a two-way street to its west or south neighbour, and those streets connect the town.
    west = ((rng.random(rows * columns) < 0.5) | (y == 0)) & (x > 0)
    spine = west[second] == (np.arange(len(first)) < rows * (columns - 1))
    kind = np.where(spine, 0, rng.choice(4, len(first), p=_STREET_KINDS))
    forward, backward = (kind == 0) | (kind == 1), (kind == 0) | (kind == 2)
    length = np.round(np.hypot(*(places[first] - places[second]).T))
    cost = np.round(length * rng.uniform(*_PRICES, len(first)))
    return Graph(
        np.concatenate([first[forward], second[backward]]),
        np.concatenate([second[forward], first[backward]]),
        np.concatenate([cost[forward], cost[backward]]),
        length=np.concatenate([length[forward], length[backward]]),
        num_nodes=rows * columns,
        coordinates=places,
    )
