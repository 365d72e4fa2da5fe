"""Lines in a plane, as straight segments in an index, and the graph that cuts in them make."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._base.sets import mask
from orientree._formats.maps.projections import require
from orientree._networks.plane import metres, swelling
from orientree._sources.rows import Positions

#: Places this many metres apart are the same. Seven decimals of a degree are about as precise.
TOUCH = 0.02
#: The children of a node in the index. With shapely's ten, a search for the nearest takes twice as long.
_FAN_OUT = 3
#: So many points at a time stay in the processor's cache.
_CHUNK = 8192


def components(count: int, first: Positions, second: Positions) -> Positions:
    """For each of so many items, the number of its component under some links."""
    links = require("scipy.sparse").coo_matrix((np.ones(len(first), dtype=bool), (first, second)), (count, count))
    return np.asarray(require("scipy.sparse.csgraph").connected_components(links, directed=False)[1], dtype=np.intp)


def cross(a: Floats, b: Floats) -> Floats:
    """Positive where the second vector points to the left of the first."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def rows(points: Floats, positions: Positions) -> Floats:
    """`points[positions]`, which numpy does several times more slowly."""
    return np.take(points, positions, axis=0)


class Lines:
    """A *segment* is known by its first point, and a *cut* is a segment and a share of it."""

    def __init__(self, points: Floats, line: Positions, levels: Floats, sags: Floats) -> None:
        """`line` numbers each point's line, in order. `levels` has 0 for a line on the ground.

        A long segment that is straight in its own projection is bent in the plane. `sags` has how far to the left its
        middle then lies.
        """
        self.points, self.line, self.levels, self.sags = points, line, levels, sags
        inner = line[1:] == line[:-1]
        self.segments = np.flatnonzero(inner)
        self.steps, self.lengths = np.diff(points, axis=0), np.where(inner, metres(points[:-1], points[1:]), 1.0)
        #: The metres to each point along all lines, with a gap between each two.
        self.along = np.r_[0.0, np.cumsum(self.lengths)]
        self.first, self.last = np.flatnonzero(np.r_[True, ~inner]), np.flatnonzero(np.r_[~inner, True])
        #: The two ends of line `i` are numbers `i` and `i + len(first)`.
        self.ends = np.r_[self.first, self.last]
        self.shapes = require("shapely").linestrings(np.stack([points[self.segments], points[self.segments + 1]], 1))
        self.index = require("shapely").STRtree(self.shapes, _FAN_OUT)

    def position(self, segments: Positions, shares: Floats) -> Floats:
        return np.asarray(self.along[segments] + shares * self.lengths[segments], dtype=np.float64)

    def at(self, segments: Positions, shares: Floats) -> Floats:
        return rows(self.points, segments) + shares[:, None] * rows(self.steps, segments)

    def feet(self, places: Floats, segments: Positions) -> tuple[Floats, Floats]:
        """For each place, the share of its segment at which that is nearest, and the metres to there."""
        shares, distances = np.empty(len(places)), np.empty(len(places))
        for start in range(0, len(places), _CHUNK):
            part = slice(start, start + _CHUNK)
            starts, steps = rows(self.points, segments[part]), rows(self.steps, segments[part])
            (x, y), (east, north), (u, v) = (places[part] - starts).T, steps.T, places[part].T
            shares[part] = share = np.clip((x * east + y * north) / (east * east + north * north), 0, 1)
            x, y = x - share * east, y - share * north
            distances[part] = np.sqrt(x * x + y * y) / swelling(u - x / 2, v - y / 2)
        return shares, distances

    def within(self, lows: Floats, highs: Floats, reach: Any) -> tuple[Positions, Positions]:
        """The pairs of a box and a segment that may be within `reach` of it."""
        margin = np.reshape(1.01 * reach, (-1, 1))
        # The index compares only boxes, and a diagonal is quicker to make than a polygon.
        boxes, found = self.index.query(require("shapely").linestrings(np.stack([lows - margin, highs + margin], 1)))
        return boxes, self.segments[found]

    def nearest(self, shapes: Any, allowed: Mask) -> Positions:
        """For each shape, the nearest segment on an allowed line."""
        segments = np.flatnonzero(allowed[self.line[self.segments]])
        index = self.index if allowed.all() else require("shapely").STRtree(self.shapes[segments], _FAN_OUT)
        return np.asarray(self.segments[segments[index.query_nearest(shapes, all_matches=False)[1]]], dtype=np.intp)


@dataclass(frozen=True)
class Cuts:
    """Cuts, of which the lines' ends are the first, and how they are joined."""

    segments: Positions
    shares: Floats
    #: Two rows of cuts. Each two in `links` are one place, and between each two in `gaps` a line falls short.
    links: Positions
    gaps: Positions

    def __len__(self) -> int:
        return len(self.segments)

    def adding(self, segments: Positions, shares: Floats) -> tuple[Cuts, Positions]:
        """With more cuts, and their numbers."""
        more = Cuts(np.r_[self.segments, segments], np.r_[self.shares, shares], self.links, self.gaps)
        return more, len(self) + np.arange(len(segments))

    def linking(self, pairs: Positions, apart: Mask) -> Cuts:
        """With more pairs of cuts joined: by a gap where they are `apart`."""
        if not pairs.size:
            return self
        links, gaps = np.hstack([self.links, pairs[:, ~apart]]), np.hstack([self.gaps, pairs[:, apart]])
        return Cuts(self.segments, self.shares, links, gaps)

    def split(self, lines: Lines) -> tuple[Positions, Positions, Floats]:
        """Each cut's node. Then two rows of cuts, for the parts of the lines and then the gaps, and their metres."""
        position, line = lines.position(self.segments, self.shares), lines.line[self.segments]
        order = np.argsort(position, kind="stable")
        # Cuts at one place of a line are joined first, which leaves far fewer to search for components.
        starts = np.r_[True, np.diff(position[order]) > TOUCH]
        leaders, group = np.minimum.reduceat(order, np.flatnonzero(starts)), np.empty_like(order)
        group[order] = (np.cumsum(mask(len(order), leaders)) - 1)[leaders][np.cumsum(starts) - 1]
        node = components(len(leaders), *group[self.links])[group]
        pairs = np.array([order[:-1], order[1:]])[:, starts[1:] & (np.diff(line[order]) == 0)]
        parts = pairs[:, node[pairs[0]] != node[pairs[1]]]
        closed = metres(*(lines.at(self.segments[end], self.shares[end]) for end in self.gaps))
        return node, np.hstack([parts, self.gaps]), np.r_[position[parts[1]] - position[parts[0]], closed]
