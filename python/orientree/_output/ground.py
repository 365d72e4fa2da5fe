"""What pages and pictures show under the network: a raster's costs, and the outlines of buildings and patches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orientree._base.checks import Floats, Indices
from orientree._formats.maps.projections import require
from orientree._graph import Graph
from orientree._sources.rows import Positions

#: A raster is drawn in at most so many patches along each side, each of which is flat on the map.
_PATCHES = 8
#: Its shades run between these percentiles of its costs, so that a few cells cannot pale the rest.
SHADED = (2, 98)


class Surface(NamedTuple):
    #: 0 for a barrier, and else from 1 for the cheapest to 255.
    shades: NDArray[np.uint8]
    #: The columns and the rows at which the patches meet, and the place of each such corner, row by row.
    columns: list[int]
    rows: list[int]
    corners: Floats
    costs: list[float]


class Outlines(NamedTuple):
    points: Floats
    #: Where each ring or line starts among the points, which of the nodes it belongs to, and whether it is a ring.
    starts: Positions
    owners: Positions
    closed: NDArray[np.bool_]


def surface(graph: Graph) -> Surface | None:
    if graph._metadata.surface is None:
        return None
    costs, transform = graph._metadata.surface
    known = np.isfinite(costs)
    low, high = np.percentile(costs[known], SHADED).tolist()
    # Costs often span several powers of ten.
    scaled = np.log(np.clip(np.where(known, costs, low), low, high) + 0.01 * high + 1e-30)
    shares = (scaled - scaled.min()) / (np.ptp(scaled) or 1)
    rows, columns = (sorted(set(np.linspace(0, size, _PATCHES + 1).astype(int).tolist())) for size in costs.shape)
    corners = np.array([(column, row, 1) for row in rows for column in columns]) @ transform.T
    return Surface(np.where(known, 1 + 254 * shares, 0).astype(np.uint8), columns, rows, corners, [low, high])


def outlines(graph: Graph, nodes: Indices) -> Outlines:
    """Those of some nodes that are areas or lines. The owners are positions among them."""
    shapes, none = graph._metadata.outlines, np.zeros(0, dtype=np.intp)
    if shapes is None:
        return Outlines(np.zeros((0, 2)), none, none, none > 0)
    shapely, own = require("shapely"), np.flatnonzero(nodes < len(shapes))
    parts, owners = shapely.get_parts(shapes[nodes[own]], return_index=True)
    lines = np.flatnonzero(shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING)
    rings, areas = shapely.get_rings(parts, return_index=True)
    drawn, owners = np.concatenate([rings, parts[lines]]), own[owners[np.r_[areas, lines]]]
    counts = shapely.get_num_coordinates(drawn)
    return Outlines(
        shapely.get_coordinates(drawn), np.cumsum(counts) - counts, owners, np.arange(len(drawn)) < len(rings)
    )
