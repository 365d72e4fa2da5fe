"""A network from a cost raster: a node for each cell with data, joined to its eight neighbours."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree import _checks, _optional
from orientree._checks import Floats
from orientree._maps.layers import Layer, projection, require
from orientree._maps.plane import Plane, metres, transformed
from orientree._maps.sites import Sites, attributes, labels
from orientree._sources.base import Metadata, Source
from orientree._sources.rows import Positions

#: Each cell makes four edges, and a solve takes about two kilobytes for it.
MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Raster:
    name: str
    #: Each cell's cost for a metre; NaN for a barrier.
    costs: Floats
    #: Two rows that take a column, a row and 1 to coordinates.
    transform: Floats
    crs: Any

    @property
    def corner(self) -> Floats:
        return self.transform[:, 2]


def is_raster(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and os.fsdecode(source).lower().endswith((".tif", ".tiff"))


def load(path: Any, crs: Any = None) -> Raster:
    rasterio, name = _optional.require("rasterio", "reading a raster", "raster"), os.fsdecode(path)
    os.stat(name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(os.path.abspath(name), driver="GTiff") as file:
                if file.count != 1 or file.width * file.height > MOST_CELLS:
                    size = f"{file.count} of {file.width * file.height:,}"
                    raise ValueError(f"{name}: a cost raster has one band of up to {MOST_CELLS:,} cells, not {size}")
                costs = file.read(1, masked=True).astype(np.float64).filled(np.nan) * file.scales[0] + file.offsets[0]
                transform, own = file.transform, file.crs.to_wkt() if file.crs else crs
    except (rasterio.errors.RasterioError, rasterio.errors.NotGeoreferencedWarning) as error:
        raise ValueError(f"{name}: this cannot be read as a GeoTIFF: {error}") from None
    if own is None:
        raise ValueError(f"{name}: there is no projection, so lengths are unknown; name it with crs, as in --crs")
    if (costs < 0).any():
        raise ValueError(f"{name}: a cell costs {np.nanmin(costs):g}; if that means no data, the file must say so")
    if not np.isfinite(costs).any():
        raise ValueError(f"{name}: no cell has data")
    return Raster(name, costs, np.reshape(transform.to_gdal(), (2, 3))[:, [1, 2, 0]], projection(own))


def network(raster: Raster, sites: Sequence[Sites]) -> Source:
    """A step costs its metres times the mean of its two cells. A site is joined to each of its cells for nothing."""
    count, (rows, columns) = sum(len(each.labels) for each in sites), np.nonzero(np.isfinite(raster.costs))
    # The border of barriers gives every cell eight neighbours.
    node = np.full(np.add(raster.costs.shape, 2), -1)
    node[rows + 1, columns + 1] = np.arange(len(rows))
    centres = np.column_stack([columns + 0.5, rows + 0.5, np.ones(len(rows))]) @ raster.transform.T
    flat = transformed(centres, raster.crs, Plane(centres, raster.crs, raster.name).crs)
    steps = []
    for down, across in (0, 1), (1, 0), (1, 1), (1, -1):
        other = node[rows + 1 + down, columns + 1 + across]
        # No step slips between two barriers that touch at a corner.
        passable = (node[rows + 1 + down, columns + 1] >= 0) | (node[rows + 1, columns + 1 + across] >= 0)
        steps.append(np.array([np.arange(len(rows)), other])[:, (other >= 0) & passable])
    ends = np.hstack(steps)
    lengths = metres(*flat[ends])
    costs = lengths * raster.costs[rows, columns][ends].mean(axis=0)
    cells = [held for each in sites for held in _cells(each.layer, raster, node[1:-1, 1:-1])]
    joined = np.repeat(np.arange(count), [len(held) for held in cells]).astype(np.intp)
    tails, heads = np.r_[ends[0] + count, joined], np.concatenate([ends[1], *cells]) + count
    middles = [held[np.square(centres[held] - centres[held].mean(axis=0)).sum(axis=1).argmin()] for held in cells]
    names = labels(sites, map("r{}c{}".format, rows.tolist(), columns.tolist()))
    options = {
        "length": np.r_[lengths, np.zeros(len(joined))],
        "directed": False,
        "labels": names,
        "coordinates": np.r_[centres[np.array(middles, dtype=np.intp)], centres],
    }
    metadata = Metadata(node_data=attributes(sites, len(names)), graph_data={"crs": raster.crs}, on_ground=True)
    return Source(tails, heads, np.r_[costs, np.zeros(len(joined))], options, metadata)


def _cells(layer: Layer, raster: Raster, node: Positions) -> list[Positions]:
    """For each site, the cells with data whose centres it covers, or else the one that it lies in."""
    shapely = require("shapely")

    def in_cells(points: Floats) -> Floats:
        offsets = transformed(points, layer.crs, raster.crs) - raster.corner
        return np.asarray(offsets @ np.linalg.inv(raster.transform[:, :2]).T, dtype=np.float64)

    found, size = [], node.shape[::-1]
    for at, shape in enumerate(shapely.transform(layer.shapes, in_cells)):
        (left, top), (right, bottom) = np.clip(np.nan_to_num(shape.bounds).reshape(2, 2), 0, size).astype(int)
        rows, columns = np.mgrid[top : min(bottom + 1, size[1]), left : min(right + 1, size[0])]
        held = node[rows, columns][shapely.intersects_xy(shape, columns + 0.5, rows + 0.5)]
        if not (held >= 0).any():
            inside = shapely.get_coordinates(shapely.point_on_surface(shape))[0] if len(rows.ravel()) else (-1, -1)
            if not (0 <= inside[0] < size[0] and 0 <= inside[1] < size[1]):
                raise layer.error(f"feature {at + 1} lies outside {raster.name}; are its axes or its projection wrong?")
            held = node[int(inside[1]), int(inside[0])][None]
        found.append(held[held >= 0])
    if barred := [at + 1 for at, held in enumerate(found) if not len(held)]:
        raise layer.error(f"feature {_checks.listing(barred)} lies on a cell of {raster.name} with no data, a barrier")
    return found
