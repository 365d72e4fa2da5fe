"""A GeoTIFF of costs."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from orientree._base import optional
from orientree._base.checks import Floats
from orientree._formats import layers, projections
from orientree._formats.origin import Origin

SUFFIXES = (".tif", ".tiff")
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
            with rasterio.open(Path(os.path.abspath(path)), driver="GTiff") as file:
                if file.count != 1 or file.width * file.height > MOST_CELLS:
                    size = f"{file.count} of {file.width * file.height:,}"
                    raise origin.error(None, f"a cost raster has one band of up to {MOST_CELLS:,} cells, not {size}")
                costs = file.read(1, masked=True).astype(np.float64).filled(np.nan) * file.scales[0] + file.offsets[0]
                transform, own = file.transform, projections.projection(file.crs.to_wkt()) if file.crs else None
    except (rasterio.errors.RasterioError, rasterio.errors.NotGeoreferencedWarning) as error:
        raise origin.error(None, f"this cannot be read as a GeoTIFF: {error}") from None
    origin.note("format", f"a GeoTIFF of {costs.shape[0]:,} rows and {costs.shape[1]:,} columns")
    crs = layers.settled_projection(origin, own, projections.on_earth(own))
    if (costs < 0).any():
        raise origin.error(None, f"a cell costs {np.nanmin(costs):g}; if that means no data, the file must say so")
    if not np.isfinite(costs).any():
        raise origin.error(None, "no cell has data")
    return Raster(origin, costs, np.reshape(transform.to_gdal(), (2, 3))[:, [1, 2, 0]], crs)
