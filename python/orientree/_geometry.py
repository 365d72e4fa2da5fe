"""Where arcs lie on the map."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from orientree._checks import Floats, Indices
from orientree._graph import Graph

#: The Earth's mean radius, in metres.
EARTH = 6_371_008.8
#: The largest longitude and latitude of a web map.
MAX_DEGREES = (180, 85)
#: A town in degrees is small beside its latitude, whereas made-up coordinates start near zero. This share parts them.
MAX_EXTENT = 0.2


def lines(graph: Graph, arcs: Indices, starts: Indices) -> list[Floats]:
    """Each arc's points from its given end on: its "geometry" if the source had one, or else a straight line."""
    assert graph.coordinates is not None
    ends = np.where(graph.tails[arcs] == starts, graph.heads[arcs], graph.tails[arcs])
    drawn = list(np.stack([graph.coordinates[starts], graph.coordinates[ends]], axis=1))
    for at, arc in enumerate(arcs.tolist() if graph._metadata.arc_data else []):
        if (points := _points((graph._metadata.arc_data or [])[arc].get("geometry"))) is not None:
            first, last = np.linalg.norm(points[[0, -1]] - drawn[at][0], axis=1)
            drawn[at] = points[::-1] if last < first else points
    return drawn


def _points(shape: Any) -> Floats | None:
    """The points of a shapely line, or of its well-known text."""
    try:
        if isinstance(shape, str) and (found := re.fullmatch(r"LINESTRING[ Z]*\((.*)\)", shape)):
            points = np.array([point.split() for point in found[1].split(",")], dtype=np.float64)
        else:
            points = np.array(shape.coords, dtype=np.float64)
    except (AttributeError, NotImplementedError, ValueError):
        return None
    return points[:, :2] if points.ndim == 2 and min(points.shape) > 1 else None


def is_geographic(graph: Graph) -> bool:
    """Whether the coordinates are degrees: by the source's CRS, or else as a small patch far from the origin."""
    if (crs := graph._metadata.graph_data.get("crs")) is not None:
        return bool(getattr(crs, "is_geographic", "4326" in str(crs)))
    assert graph.coordinates is not None
    low, high = np.nanmin(graph.coordinates, axis=0), np.nanmax(graph.coordinates, axis=0)
    return bool((np.maximum(-low, high) <= MAX_DEGREES).all() and (high - low).max() < MAX_EXTENT * abs(low[1]))


def in_space(degrees: Floats) -> Floats:
    """Longitudes and latitudes as points on the globe, in metres. Within a region, a chord is as long as its arc."""
    longitude, latitude = np.radians(degrees).T
    across = np.cos(latitude)
    return np.multiply(EARTH, [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]).T
