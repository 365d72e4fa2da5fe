"""Projections, as pyproj knows them."""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree._base import optional
from orientree._base.checks import Floats

#: The Earth's mean radius, in metres.
EARTH = 6_371_008.8
#: Longitudes and latitudes.
DEGREES = "EPSG:4326"
#: The largest longitude and latitude of a web map.
_MAX_DEGREES = (180, 85)
#: A town in degrees is small beside its latitude, whereas made-up coordinates start near zero. This share parts them.
_MAX_EXTENT = 0.2


def require(module: str) -> Any:
    return optional.require(module, "working with map layers", "maps")


def projection(crs: Any) -> Any:
    pyproj = require("pyproj")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"crs: {crs!r} is no projection; one is EPSG:25832") from None


def is_geographic(crs: Any) -> bool:
    """Whether its coordinates are degrees. Any but the usual one needs pyproj to tell."""
    return (isinstance(crs, str) and crs.upper() == DEGREES) or bool(projection(crs).is_geographic)


def look_like_degrees(points: Floats) -> bool:
    """For coordinates with no projection: whether they make a small patch of degrees, far from the origin."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    return bool((np.maximum(-low, high) <= _MAX_DEGREES).all() and (high - low).max() < _MAX_EXTENT * abs(low[1]))


def on_earth(crs: Any) -> bool:
    """False for none, and for a local grid, which says nothing of where it lies."""
    return crs is not None and (crs.is_geographic or crs.is_projected)


def named(crs: Any) -> str:
    code = crs.to_authority(min_confidence=100)
    return f"{crs.name} ({':'.join(code)})" if code else str(crs.srs if crs.name == "unknown" else crs.name)[:80]


def transformed(points: Floats, source: Any, target: Any) -> Floats:
    """East comes first, whatever the projections say. A point that one of them cannot hold becomes infinite."""
    if isinstance(source, str) and source.upper() == target:
        return points
    transformer = require("pyproj").Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(*np.array(points.T).tolist() if len(points) == 1 else points.T))


def in_space(degrees: Floats) -> Floats:
    """Longitudes and latitudes as points on the globe, in metres. Within a region, a chord is as long as its arc."""
    longitude, latitude = np.radians(degrees).T
    across = np.cos(latitude)
    return np.multiply(EARTH, [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]).T
