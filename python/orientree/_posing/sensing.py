"""The reward for a sensing radius: what lies within that distance of the tree's nodes."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree import rewards
from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.tolerance import widened
from orientree._formats import opening
from orientree._formats.maps import projections
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import DEGREES, in_space, require, transformed
from orientree._formats.maps.raster import Raster
from orientree._formats.origin import Origin
from orientree._graph import Graph
from orientree._posing.options import Options
from orientree._roles import header, places, tidy
from orientree._roles.columns import Columns, assign, report
from orientree._roles.headings import TARGETS
from orientree.rewards._matrix import Triplets

Targets = tuple[Layer | None, Columns]


def opened(reading: Origin, source: Any) -> Targets:
    """A layer of targets, or a table of them."""
    file = opening.load(reading, source, "targets")
    assert not isinstance(file, Raster), "its cells are read as points"
    if isinstance(file, Layer):
        found: Targets = file, assign(file.table, TARGETS.without("x", "y"))
    else:
        found = None, tidy.tidied(assign(header.table(file, TARGETS), TARGETS))
    report(found[1], all_unused=True)
    return found


def reward(
    graph: Graph, targets: Sequence[Targets], prizes: Mapping[Hashable, float] | None, options: Options, origin: Origin
) -> rewards.Reward:
    """Without targets the nodes are those, weighted by their prizes or else by 1."""
    chance = 1.0 if options.detection is None else checks.number(options.detection, "detection")
    if not 0 < chance <= 1:
        raise ValueError(f"detection must be a probability above 0 and at most 1, not {chance:g}")
    if graph.coordinates is None or np.isnan(graph.coordinates).any(axis=1).all():
        raise origin.error(None, "a sensing radius needs the nodes' coordinates; give x and y in a table with --nodes")
    if targets:
        points = np.concatenate([_points(graph, *each) for each in targets])
        weights = np.concatenate([_weights(columns) for _, columns in targets])
    else:
        points = graph.coordinates
        weights = graph._node_values(prizes, "prizes", 0.0) if prizes else np.ones(graph.num_nodes)
    return _coverage(graph, (points, weights), checks.number(options.radius, "radius"), chance, origin)


def _weights(columns: Columns) -> Floats:
    """A blank is none."""
    if "weight" not in columns:
        return np.ones(len(columns.lines))
    return np.array([weight or 0.0 for weight in columns.numbers("weight")])


def _points(graph: Graph, layer: Layer | None, columns: Columns) -> Floats:
    """In the network's coordinates."""
    crs = graph._metadata.graph_data.get("crs")
    if layer is not None:
        if crs is None:
            raise layer.error("the network has no projection, so a layer of targets cannot be placed on it")
        shapely = require("shapely")
        return transformed(shapely.get_coordinates(shapely.centroid(layer.shapes)), layer.crs, crs)
    points, degrees = places.coordinates(columns), places.in_degrees(columns)
    if not graph._metadata.on_ground and (crs is None or not degrees or projections.is_geographic(crs)):
        return points
    assert graph.coordinates is not None
    anchor = places.Anchor(projections.projection(crs), np.nanmin(graph.coordinates, axis=0))
    own = places.projection_of(columns.origin, points, anchor, degrees)
    columns.origin.note("projection", f"{projections.named(own)}, by its headings and numbers", "--crs FILE=CRS")
    return transformed(points, own, crs)


def _coverage(
    graph: Graph, targets: tuple[Floats, Floats], radius: float, detection: float, origin: Origin
) -> rewards.Reward:
    """The weight of the targets that a node within the radius detects."""
    assert graph.coordinates is not None
    (points, weights), sensors = targets, graph.coordinates
    if len(unplaced := np.flatnonzero(np.isnan(sensors).any(axis=1))):
        origin.warn(
            None,
            f"node {checks.listing(graph._named(unplaced))} has no coordinates, so it neither senses nor is sensed",
        )
    crs = graph._metadata.graph_data.get("crs")
    if crs is None and projections.look_like_degrees(sensors):
        origin.warn(None, "the coordinates are taken for longitude and latitude, and the radius for metres")
        crs = DEGREES
    if crs is not None and (graph._metadata.on_ground or projections.is_geographic(crs)):
        origin.note("radius", "metres on the ground")
        points, sensors = (in_space(transformed(each, crs, DEGREES)) for each in (points, sensors))
    seen = _within(sensors, points, radius)
    if not any(map(len, seen)):
        raise origin.error(None, f"no target is within {radius:g} of a node; are the units and the axes the same?")
    if detection == 1:
        return rewards.Coverage(seen, weights)
    rows = np.concatenate(seen)
    columns = np.repeat(np.arange(len(seen)), [len(each) for each in seen])
    entries: Any = Triplets(rows, columns, np.full(len(rows), detection), (len(points), len(sensors)))
    return rewards.ProbabilisticCoverage(entries, weights)


def _within(sensors: Floats, points: Floats, radius: float) -> list[NDArray[np.intp]]:
    """For each sensor, the points within the radius. Only a strip along the widest axis is measured for each."""
    axis = int(np.argmax(np.nanmax(sensors, axis=0) - np.nanmin(sensors, axis=0)))
    order = np.argsort(points[:, axis])
    ordered, reach = points[order], float(widened(radius))
    starts = np.searchsorted(ordered[:, axis], sensors[:, axis] - reach)
    ends = np.searchsorted(ordered[:, axis], sensors[:, axis] + reach, side="right")
    return [
        order[start:end][np.linalg.norm(ordered[start:end] - sensor, axis=1) <= reach]
        for sensor, start, end in zip(sensors, starts, ends, strict=True)
    ]
