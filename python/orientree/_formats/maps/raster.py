"""A raster of costs or of places, in any format that GDAL reads from a file."""

from __future__ import annotations

import html
import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from orientree._base import checks, optional
from orientree._base.checks import Floats
from orientree._base.sets import ascending
from orientree._formats.maps import layers, projections
from orientree._formats.origin import Origin

SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".nc", ".bil", ".flt", ".grd", ".sdat", ".rst", ".jp2", ".adf")
_LONGEST_XML = 1 << 26
#: Each cell makes four edges, and a solve takes about two kilobytes for it.
MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Raster:
    origin: Origin
    #: Each cell's cost for a metre; NaN for a barrier.
    costs: Floats
    #: Two rows that take a column, a row and 1 to coordinates.
    transform: Floats
    crs: Any

    @property
    def corner(self) -> Floats:
        return self.transform[:, 2]


def read(origin: Origin, path: str) -> Raster:
    rasterio = optional.require("rasterio", "reading a raster", "raster")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", rasterio.errors.NotGeoreferencedWarning)
            _refuse_addresses(origin, path, set())
            with rasterio.open(Path(os.path.abspath(path))) as file:
                if file.count != 1 or file.width * file.height > MOST_CELLS:
                    size = f"{file.count} of {file.width * file.height:,}"
                    raise origin.error(None, f"a raster must have one band of up to {MOST_CELLS:,} cells, not {size}")
                costs = file.read(1, masked=True).astype(np.float64).filled(np.nan) * file.scales[0] + file.offsets[0]
                transform, own = file.transform, projections.projection(file.crs.to_wkt()) if file.crs else None
                kind = "a GeoTIFF" if file.driver == "GTiff" else f"a raster ({file.driver})"
    except (rasterio.errors.RasterioError, rasterio.errors.NotGeoreferencedWarning) as error:
        kind = "GeoTIFF" if path.lower().endswith((".tif", ".tiff")) else "raster"
        raise origin.error(None, f"this cannot be read as a {kind}: {error}") from None
    origin.note("format", f"{kind} of {costs.shape[0]:,} rows and {costs.shape[1]:,} columns")
    crs = layers.settled_projection(origin, own, projections.on_earth(own))
    if (costs < 0).any():
        raise origin.error(None, f"a cell costs {np.nanmin(costs):g}; if that means no data, the file must say so")
    if not np.isfinite(costs).any():
        raise origin.error(None, "no cell has data")
    return Raster(origin, costs, np.reshape(transform.to_gdal(), (2, 3))[:, [1, 2, 0]], crs)


def recognises(path: str) -> bool:
    """Whether GDAL takes a binary file of no known suffix for a raster. It does not say so without rasterio."""
    try:
        rasterio = optional.require("rasterio", "reading a raster", "raster")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with rasterio.open(Path(os.path.abspath(path))) as file:
                return not file.transform.is_identity
    except (ImportError, OSError):
        return False


def _refuse_addresses(origin: Origin, path: str, seen: set[str]) -> None:
    """A raster in XML may stand for a web service, or name other files. Only files that are there are read."""
    if os.path.isdir(path) or os.path.realpath(path) in seen:
        return
    seen.add(os.path.realpath(path))
    with open(path, "rb") as file:
        if not file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            return
        file.seek(0)
        content = file.read(_LONGEST_XML).decode(errors="replace")
    if "<VRTDataset" not in content:
        raise origin.error(None, "this describes a service, which is not read; save its raster as a GeoTIFF")
    for source in re.findall(r"<Source(?:Filename|Dataset)[^>]*>([^<]*)<", content, re.IGNORECASE):
        if not os.path.isfile(found := os.path.join(os.path.dirname(path), html.unescape(source))):
            raise origin.error(None, f"its source {source!r} is no file here; save the raster as a GeoTIFF")
        _refuse_addresses(origin, found, seen)


def as_places(raster: Raster) -> layers.Layer:
    """The cells that are over 0.

    If all are 1, or if each value marks one patch, cells that touch are one place. Otherwise, or if a role is given
    to the column "value", each cell is a point with its value.
    """
    rows, columns = np.nonzero(raster.costs > 0)
    if not len(rows):
        raise raster.origin.error(None, "no cell is over 0, so there is no place")
    values, geopandas = raster.costs[rows, columns], projections.require("geopandas")
    cells, distinct = f"{checks.counted(len(rows), 'cell')} over 0", ascending(values)
    marks = (distinct == np.floor(distinct)).all() and len(distinct) < len(values)
    if marks and "value" not in raster.origin.overrides.columns.values():
        kinds, shapes = _patches(raster, distinct)
        if distinct.tolist() == [1] or len(shapes) == len(distinct):
            patches = f"{len(shapes):,} {'patch' if len(shapes) == 1 else 'patches'}"
            raster.origin.note("places", f"{patches} of {cells}", "--column prize=value")
            names = {} if distinct.tolist() == [1] else {"name": [f"patch {kind:.0f}" for kind in kinds]}
            return layers.Layer(raster.origin, geopandas.GeoDataFrame(names, geometry=shapes, crs=raster.crs))
    x, y = raster.transform @ np.array([columns + 0.5, rows + 0.5, np.ones(len(rows))])
    raster.origin.note("places", cells)
    frame = geopandas.GeoDataFrame({"value": values}, geometry=geopandas.points_from_xy(x, y), crs=raster.crs)
    if distinct.tolist() == [1] and "value" not in raster.origin.overrides.columns.values():
        frame = frame.drop(columns="value")
    return layers.Layer(raster.origin, frame)


def _patches(raster: Raster, distinct: Floats) -> tuple[list[float], list[Any]]:
    """The value and the outline of each patch of equal cells over 0."""
    rasterio, features = (optional.require(n, "reading a raster", "raster") for n in ("rasterio", "rasterio.features"))
    shapely, over = projections.require("shapely"), raster.costs > 0
    kinds = np.searchsorted(distinct, np.where(over, raster.costs, 0)).astype(np.int32)
    found = list(features.shapes(kinds, over, connectivity=8, transform=rasterio.Affine(*raster.transform.ravel())))
    shapes = [shapely.make_valid(shapely.geometry.shape(outline)) for outline, _ in found]
    return [float(distinct[int(kind)]) for _, kind in found], shapes
