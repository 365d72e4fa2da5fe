"""A plane around the network, in which distances are metres on the ground."""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree._base.checks import Floats
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import DEGREES, EARTH, require, transformed


class Plane:
    """The stereographic projection. It keeps angles, so the nearest point in it is the nearest on the ground."""

    def __init__(self, points: Floats, crs: Any, name: str) -> None:
        """Around some points, of the file that has this name."""
        longitude, latitude = transformed(np.median(points, axis=0)[None], crs, DEGREES)[0]
        if not abs(latitude) <= 90:
            raise ValueError(f"{name}: the coordinates lie outside their projection")
        self.crs = f"+proj=stere +lat_0={latitude:.4f} +lon_0={longitude:.4f} +datum=WGS84 +units=m"

    def shapes(self, layer: Layer) -> Any:
        shapely = require("shapely")
        shapes = shapely.transform(layer.shapes, lambda points: transformed(points, layer.crs, self.crs))
        drawn = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
        if (lost := drawn & ~np.isfinite(shapely.bounds(shapes)).all(axis=1)).any():
            raise layer.error(f"{layer.features(lost)} lies outside its projection")
        return shapes


def swelling(x: Floats, y: Floats) -> Floats:
    """How many times too long a plane makes distances at these points. It is 1 at its centre."""
    return 1 + (x * x + y * y) / (2 * EARTH) ** 2


def metres(starts: Floats, ends: Floats) -> Floats:
    """The distances between near points of a plane."""
    east, north = (ends - starts).T
    return np.asarray(np.sqrt(east * east + north * north) / swelling(*((starts + ends) / 2).T), dtype=np.float64)
