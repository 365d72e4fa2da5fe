"""A plane around the network, in which distances are metres on the ground."""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree._checks import Floats
from orientree._maps.layers import Layer, require

#: The Earth's mean radius, in metres.
EARTH = 6_371_008.8


def transformed(points: Floats, source: Any, target: Any) -> Floats:
    """East comes first, whatever the projections say. A point that one of them cannot hold becomes infinite."""
    transformer = require("pyproj").Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(*np.array(points.T).tolist() if len(points) == 1 else points.T))


class Plane:
    """The stereographic projection. It keeps angles, so the nearest point in it is the nearest on the ground."""

    def __init__(self, points: Floats, crs: Any, name: str) -> None:
        """Around some points, of the file that has this name."""
        longitude, latitude = transformed(np.median(points, axis=0)[None], crs, 4326)[0]
        if not abs(latitude) <= 90:
            raise ValueError(f"{name}: the coordinates lie outside their projection")
        self.crs = f"+proj=stere +lat_0={latitude:.4f} +lon_0={longitude:.4f} +datum=WGS84 +units=m"

    def shapes(self, layer: Layer) -> Any:
        shapely = require("shapely")
        shapes = shapely.transform(layer.shapes, lambda points: transformed(points, layer.crs, self.crs))
        if (lost := ~np.isfinite(shapely.bounds(shapes)).all(axis=1)).any():
            raise layer.error(f"{layer.features(lost)} lies outside its projection")
        return shapes


def metres(starts: Floats, ends: Floats) -> Floats:
    """The distances between near points of a plane, which swells them away from its centre."""
    swelling = 1 + np.square((starts + ends) / (4 * EARTH)).sum(axis=1)
    return np.asarray(np.hypot(*(ends - starts).T) / swelling, dtype=np.float64)
