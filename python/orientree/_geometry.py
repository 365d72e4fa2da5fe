"""Where arcs lie on the map."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np

from orientree._checks import Floats, Indices
from orientree._graph import Graph
from orientree._maps.plane import EARTH, transformed
from orientree._sources.rows import Shapes, ranges

#: The largest longitude and latitude of a web map.
MAX_DEGREES = (180, 85)
#: A town in degrees is small beside its latitude, whereas made-up coordinates start near zero. This share parts them.
MAX_EXTENT = 0.2


def shapes(graph: Graph, arcs: Indices) -> Shapes:
    """Each arc's points, in either order: its "geometry" if the source had one, or else a straight line."""
    assert graph.coordinates is not None
    if (own := graph._metadata.shapes) is not None:
        points, counts = own.points[ranges(own.starts[arcs], own.counts[arcs])], own.counts[arcs]
    else:
        drawn = np.stack([graph.coordinates[graph.tails[arcs]], graph.coordinates[graph.heads[arcs]]], axis=1)
        points, counts, data = drawn.reshape(-1, 2), np.full(len(arcs), 2), graph._metadata.arc_data
        curves = [_points(data[arc].get("geometry")) for arc in arcs.tolist()] if data else []
        if any(curve is not None for curve in curves):
            parts = [chord if curve is None else curve for chord, curve in zip(drawn, curves, strict=True)]
            points, counts = np.concatenate(parts), np.array([len(part) for part in parts])
    return Shapes(points, np.cumsum(counts) - counts, counts)


def oriented(graph: Graph, arcs: Indices, starts: Indices) -> Shapes:
    """The same, each from its given end on."""
    assert graph.coordinates is not None
    own, places = shapes(graph, arcs), graph.coordinates[starts]
    lasts = own.starts + own.counts - 1
    turned = np.hypot(*(own.points[lasts] - places).T) < np.hypot(*(own.points[own.starts] - places).T)
    order = np.arange(len(own.points))
    order = np.where(np.repeat(turned, own.counts), np.repeat(own.starts + lasts, own.counts) - order, order)
    return Shapes(own.points[order], own.starts, own.counts)


def in_degrees(graph: Graph, points: Floats) -> Floats | None:
    """Points of the network's projection as longitudes and latitudes. None if that is not known, or needs pyproj."""
    if (crs := graph._metadata.graph_data.get("crs")) is not None:
        # pyproj's errors are RuntimeErrors.
        with suppress(ImportError, RuntimeError):
            return transformed(points, crs, 4326)
    return points if is_geographic(graph) else None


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
