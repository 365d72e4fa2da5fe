"""Lines that are laid or dug already, on a network of streets.

Where such a line follows a street to within the snap, it marks that street. Elsewhere it is a line of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require
from orientree._networks.plane import Plane
from orientree._networks.segments import TOUCH, components

#: A line that is further than so many metres from every street, with all that it touches, is in the wrong place.
_FAR = 500.0
#: A line that runs for so many metres beside a street, within the second distance, was probably meant to be in it.
_LONG_BESIDE, _BESIDE = 25.0, 5.0


@dataclass(frozen=True)
class Laid:
    layer: Layer
    #: The flow that each feature can carry. With None, only their trenches are there.
    flows: Floats | None


class Overlay:
    """Some laid lines and the streets, in one plane."""

    def __init__(self, laid: Sequence[Laid], streets: Layer, plane: Plane, snap: float) -> None:
        shapely = require("shapely")
        self.laid, self.tolerance = laid, max(snap, TOUCH)
        drawn = [plane.shapes(each.layer) for each in laid]
        self.shapes, features = shapely.get_parts(np.concatenate(drawn), return_index=True)
        flows = [np.full(len(each.layer.frame), np.nan) if each.flows is None else each.flows for each in laid]
        #: NaN for a trench.
        self.flows: Floats = np.concatenate(flows)[features]
        self.owners = np.repeat(np.arange(len(laid)), list(map(len, drawn)))[features]
        self.features = np.concatenate([np.arange(len(each)) for each in drawn])[features]
        self.streets = plane.shapes(streets)
        self.index = shapely.STRtree(self.streets)
        self._refuse_far()

    def _about(self, marks: Mask) -> tuple[Layer, str]:
        """The first layer that has a marked line, and its marked features."""
        owner = self.owners[marks][0]
        layer = self.laid[owner].layer
        own = np.bincount(self.features[marks & (self.owners == owner)], minlength=len(layer.frame)) > 0
        return layer, layer.features(own)

    def _refuse_far(self) -> None:
        touching = require("shapely").STRtree(self.shapes).query(self.shapes, "dwithin", self.tolerance)
        pieces = components(len(self.shapes), *touching)
        (found, _), gaps = self.index.query_nearest(self.shapes, return_distance=True, all_matches=False)
        nearest = np.full(len(self.shapes), np.inf)
        np.minimum.at(nearest, pieces[found], gaps)
        if (far := nearest[pieces] > _FAR).any():
            (layer, features), gap = self._about(far), nearest[pieces][far].min()
            cause = "so no tree can use it; is its place or its projection wrong?"
            raise layer.error(f"{features} is {gap:,.0f} m from every street, {cause}")

    def off_street(self) -> Any:
        """The parts that follow no street. Each ends near enough to one to be joined to it."""
        shapely = require("shapely")
        rest = self._without(self.shapes, 0.99 * self.tolerance)
        beside = shapely.length(rest) - shapely.length(self._without(rest, _BESIDE)) > _LONG_BESIDE
        if beside.any():
            layer, features = self._about(beside)
            cause = "runs beside a street, and is joined to it only where they meet"
            layer.warn(f"{features} {cause}; if it lies in that street, give a --snap that is wider than the gap")
        parts = shapely.get_parts(rest)
        parts = parts[shapely.length(parts) > TOUCH]
        # Two phases of one plan hold the same spurs.
        return parts[np.sort(np.array(list({shape.wkb: at for at, shape in enumerate(parts)}.values()), dtype=int))]

    def _without(self, shapes: Any, distance: float) -> Any:
        shapely, rest = require("shapely"), shapes.copy()
        lines, streets = self.index.query(shapes, "dwithin", distance)
        zones = np.full(len(self.streets), None)
        zones[streets] = shapely.buffer(self.streets[streets], distance, quad_segs=2)
        while len(lines):
            first = np.diff(lines, prepend=-1) > 0
            rest[lines[first]] = shapely.difference(rest[lines[first]], zones[streets[first]])
            lines, streets = lines[~first], streets[~first]
        return rest

    def ends(self) -> Any:
        """The points at which a street must be cut, as what is laid in it may change there."""
        shapely = require("shapely")
        ends = np.concatenate([shapely.get_point(self.shapes, at) for at in (0, -1)])
        return ends[np.bincount(self.index.query(ends, "dwithin", self.tolerance)[0], minlength=len(ends)) > 0]

    def on(self, edges: Any) -> tuple[Floats, Mask]:
        """For some edges in the plane: the flow that each can carry already, and whether its trench is dug."""
        shapely, flows, dug = require("shapely"), np.zeros(len(edges)), np.zeros(len(edges), dtype=bool)
        probes = [shapely.line_interpolate_point(edges, share, normalized=True) for share in (0.5, 0, 0.25, 0.75, 1)]
        for trenches in False, True:
            own = np.isnan(self.flows) == trenches
            index, covered = shapely.STRtree(self.shapes[own]), np.ones(len(edges), dtype=bool)
            hits = [index.query(points, "dwithin", 1.02 * self.tolerance) for points in probes]
            for edge, _ in hits:
                covered &= np.bincount(edge, minlength=len(edges)) > 0
            edge, line = hits[0][:, covered[hits[0][0]]]
            if trenches:
                dug[edge] = True
                continue
            # At a junction, a short edge is near several lines. Those that it lies on count.
            gaps, least = shapely.distance(probes[0][edge], self.shapes[own][line]), np.full(len(edges), np.inf)
            np.minimum.at(least, edge, gaps)
            nearest = gaps <= least[edge] + TOUCH
            np.maximum.at(flows, edge[nearest], self.flows[own][line[nearest]])
        return flows, dug
