"""Where arcs lie on the map."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Indices
from orientree._formats.maps import projections
from orientree._graph import Graph
from orientree._sources.rows import Shapes, ranges


def shapes(graph: Graph, arcs: Indices) -> Shapes:
    """Each arc's points, in either order: its "geometry" if the source had one, or else a straight line."""
    assert graph.coordinates is not None
    drawn = np.stack([graph.coordinates[graph.tails[arcs]], graph.coordinates[graph.heads[arcs]]], axis=1)
    if (own := graph._metadata.shapes) is not None:
        straight = own.counts[arcs] == 0
        starts = np.where(straight, len(own.points) + 2 * np.arange(len(arcs)), own.starts[arcs])
        counts = np.where(straight, 2, own.counts[arcs]).astype(np.intp)
        points = np.concatenate([own.points, drawn.reshape(-1, 2)])[ranges(starts, counts)]
    else:
        points, counts, data = drawn.reshape(-1, 2), np.full(len(arcs), 2), graph._metadata.arc_data
        curves = [_points(data[arc].get("geometry")) for arc in arcs.tolist()] if data else []
        if any(curve is not None for curve in curves):
            parts = [chord if curve is None else curve for chord, curve in zip(drawn, curves, strict=True)]
            points, counts = np.concatenate(parts), np.array([len(part) for part in parts])
    return Shapes(points, np.cumsum(counts) - counts, counts)


def oriented(graph: Graph, arcs: Indices, starts: Indices) -> Shapes:
    """The same, each from its given end on."""
    assert graph.coordinates is not None
    own, stops = shapes(graph, arcs), np.where(graph.tails[arcs] == starts, graph.heads[arcs], graph.tails[arcs])
    lasts, ends = own.starts + own.counts - 1, graph.coordinates[np.array([starts, stops])]
    # A spur may meet a building or a line far from the place of its node, so both ends are compared.
    forth, back = (
        np.linalg.norm(own.points[np.array(way)] - ends, axis=2).sum(axis=0)
        for way in ((own.starts, lasts), (lasts, own.starts))
    )
    turned = back < forth
    order = np.arange(len(own.points))
    order = np.where(np.repeat(turned, own.counts), np.repeat(own.starts + lasts, own.counts) - order, order)
    return Shapes(own.points[order], own.starts, own.counts)


def in_degrees(graph: Graph, points: Floats) -> Floats | None:
    """Points of the network's projection as longitudes and latitudes. None if that is not known, or needs pyproj."""
    if (crs := graph._metadata.graph_data.get("crs")) is not None:
        # pyproj's errors are RuntimeErrors.
        with suppress(ImportError, RuntimeError):
            return projections.transformed(points, crs, projections.DEGREES)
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
    """Whether the coordinates are degrees: by the source's projection, or else by their looks."""
    assert graph.coordinates is not None
    if (crs := graph._metadata.graph_data.get("crs")) is not None:
        with suppress(ImportError, ValueError):
            return projections.is_geographic(crs)
    return projections.look_like_degrees(graph.coordinates)
