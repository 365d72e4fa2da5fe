"""Networks that the package makes up, for demos, tests and benchmarks."""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.types import Integer
from orientree._formats.maps.projections import require
from orientree._graph import Graph

__all__ = ["district", "street_network"]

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
    rows, columns = checks.whole(rows, "rows", least=1), checks.whole(columns, "columns", least=1)
    if 4 * rows * columns > checks.MAX_ARCS:
        raise ValueError(f"rows and columns make more than {checks.MAX_ARCS:,} arcs, which is the limit")
    rng = np.random.default_rng(checks.whole(seed, "seed"))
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


def district(blocks: Integer = 6, *, seed: Integer = 0) -> tuple[Any, Any, Any]:
    """Makes up a planner's map layers. They lie in the North Sea, in EPSG:25832.

    Args:
        blocks: The number of blocks of houses along each side.
        seed: The same seed gives the same district.

    Returns:
        Three GeoDataFrames: the roads, which meet in mid-line; the buildings, with a `demand`; and the plant.

    Raises:
        ImportError: If the `maps` extra is not installed.
        TypeError: If an argument is not an integer.
        ValueError: If there are under 2 or over 500 blocks, or the seed is negative.

    Examples:
        >>> roads, homes, plant = ot.datasets.district()
        >>> len(roads), list(homes), len(plant)
        (14, ['name', 'demand', 'geometry'], 1)
    """
    geopandas, shapely = require("geopandas"), require("shapely")
    blocks, rng = checks.whole(blocks, "blocks", least=2, most=500), np.random.default_rng(checks.whole(seed, "seed"))

    def bent(grid: Floats) -> Floats:
        """From blocks to metres, with the streets gently curved."""
        return (400_000, 6_100_000) + (1.4 * _BLOCK, _BLOCK) * (grid + 0.22 * np.sin(0.9 * grid[..., ::-1] + (0, 2)))

    along, across = np.meshgrid(np.linspace(-0.3, blocks + 0.3, 5 * blocks), np.arange(blocks + 1))
    streets = np.concatenate([np.stack([along, across], axis=-1), np.stack([across, along], axis=-1)])
    names = [f"{kind} {number + 1}" for kind in ("Street", "Avenue") for number in range(blocks + 1)]
    plots = np.array([(x, y) for x in (0.2, 0.4, 0.6, 0.8) for y in (0.17, 0.83)] + [(0.11, 0.5), (0.89, 0.5)])
    corners = np.indices((blocks, blocks)).reshape(2, -1).T
    built = rng.random((len(corners), len(plots))) < rng.uniform(0.1, 1, (len(corners), 1))
    centres = (corners[:, None] + plots)[built] + rng.uniform(-0.02, 0.02, (built.sum(), 2))
    outlines = centres[:, None] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (0.04, 0.05)
    homes = {"name": [f"House {at + 1}" for at in range(len(centres))], "demand": rng.integers(5, 40, len(centres))}
    return (
        geopandas.GeoDataFrame({"name": names}, geometry=shapely.linestrings(bent(streets)), crs=25832),
        geopandas.GeoDataFrame(homes, geometry=shapely.polygons(bent(outlines)), crs=25832),
        geopandas.GeoDataFrame(
            {"name": ["Plant"]}, geometry=shapely.points(bent(np.array([[-0.5, blocks // 2]]))), crs=25832
        ),
    )
