"""Where lines meet. shapely's own noding forgets which line each piece is from, and knows no bridges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree._checks import Floats, Mask
from orientree._maps.layers import require
from orientree._maps.plane import metres
from orientree._sources.rows import Positions

#: Places this many metres apart are the same. Seven decimals of a degree are about as precise.
TOUCH = 0.02
#: Two bridges whose ends meet go on in one line if the cosine between them is below this.
_STRAIGHT = -0.7
#: The children of a node in the index. With shapely's ten, a search for the nearest takes twice as long.
_FAN_OUT = 3


def components(count: int, first: Positions, second: Positions) -> Positions:
    """For each of so many items, the number of its component under some links."""
    links = require("scipy.sparse").coo_matrix((np.ones(len(first), dtype=bool), (first, second)), (count, count))
    return np.asarray(require("scipy.sparse.csgraph").connected_components(links, directed=False)[1], dtype=np.intp)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


class Lines:
    """Lines in a plane. A *segment* is known by its first point, and a *cut* is a segment and a share of it."""

    def __init__(self, points: Floats, line: Positions, levels: Floats) -> None:
        """`line` numbers each point's line, in order. `levels` has 0 for a line on the ground."""
        self.points, self.line, self.levels = points, line, levels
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

    def feet(self, places: Floats, segments: Positions) -> tuple[Floats, Floats]:
        """For each place, the share of its segment at which that is nearest, and the metres to there."""
        starts, steps = self.points[segments], self.steps[segments]
        shares = np.clip(((places - starts) * steps).sum(axis=1) / np.square(steps).sum(axis=1), 0, 1)
        return shares, metres(places, starts + shares[:, None] * steps)

    def nearest(self, shapes: Any, allowed: Mask) -> Positions:
        """For each shape, the nearest segment on an allowed line."""
        segments = np.flatnonzero(allowed[self.line[self.segments]])
        index = self.index if allowed.all() else require("shapely").STRtree(self.shapes[segments], _FAN_OUT)
        return np.asarray(self.segments[segments[index.query_nearest(shapes, all_matches=False)[1]]], dtype=np.intp)


@dataclass(frozen=True)
class Junctions:
    """Cuts, of which the lines' ends are the first, and how they are joined."""

    segments: Positions
    shares: Floats
    #: Two rows of cuts. Each two in `links` are one place, and between each two in `gaps` a line falls short.
    links: Positions
    gaps: Positions
    #: For each line, the number of its piece of the network.
    pieces: Positions


def junctions(lines: Lines, snap: float) -> Junctions:
    starts, ends = lines.points[lines.segments], lines.points[lines.segments + 1]
    reach = 1.01 * max(snap, TOUCH)
    boxes = require("shapely").box(*(np.minimum(starts, ends) - reach).T, *(np.maximum(starts, ends) + reach).T)
    one, other = lines.segments[lines.index.query(boxes)]
    crossed, crossed_at = _crossings(lines, one[one < other], other[one < other])
    end, met, met_at, distance = _contacts(lines, one[one != other], other[one != other], max(snap, TOUCH))
    count, touching = len(lines.first), distance <= TOUCH
    own, theirs = end % count, lines.line[met]
    meeting = np.hstack([lines.line[crossed], [own[touching], theirs[touching]]])
    pieces = components(count, *meeting)
    # An end at a junction needs no shortcut to the lines around it.
    loose = np.bincount(end[touching], minlength=2 * count) == 0
    kept = touching | loose[end] | (pieces[own] != pieces[theirs])
    pairs = np.array([end[kept], 2 * count + np.arange(kept.sum())])
    crossings = 2 * count + kept.sum() + np.arange(crossed.size).reshape(crossed.shape)
    return Junctions(
        np.r_[lines.first, lines.last - 1, met[kept], crossed.ravel()],
        np.r_[np.zeros(count), np.ones(count), met_at[kept], crossed_at.ravel()],
        np.hstack([pairs[:, touching[kept]], crossings]),
        pairs[:, ~touching[kept]],
        components(count, *np.hstack([meeting, [own[kept], theirs[kept]]])),
    )


def _crossings(lines: Lines, one: Positions, other: Positions) -> tuple[Positions, Floats]:
    """The pairs of segments on one level that cross or touch, but not at a line's end, and their shares there."""
    level = lines.levels[lines.line]
    apart = (level[one] == level[other]) & (other > one + 1)
    pairs = np.array([one[apart], other[apart]])
    (a, b), between = lines.steps[pairs], lines.points[pairs[1]] - lines.points[pairs[0]]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.array([_cross(between, b), _cross(between, a)]) / _cross(a, b)
        within = (np.abs(shares - 0.5) <= 0.5 + TOUCH / lines.lengths[pairs]).all(axis=0)
    pairs, shares = pairs[:, within], np.clip(shares[:, within], 0, 1)
    inner = ~_at_end(lines, pairs, shares, TOUCH / 2).any(axis=0)
    return pairs[:, inner], shares[:, inner]


def _at_end(lines: Lines, segments: Positions, shares: Floats, within: Any) -> NDArray[Any]:
    position, line = lines.position(segments, shares), lines.line[segments]
    rest = np.minimum(position - lines.along[lines.first[line]], lines.along[lines.last[line]] - position)
    return np.asarray(rest <= within)


def _contacts(
    lines: Lines, one: Positions, other: Positions, reach: float
) -> tuple[Positions, Positions, Floats, Floats]:
    """Each end with each line in reach that it may join: the end, the nearest cut, and the metres to that."""
    count, line = len(lines.first), lines.line[one]
    opens, closes = one == lines.first[line], one + 1 == lines.last[line]
    end, met = np.r_[line[opens], line[closes] + count], np.r_[other[opens], other[closes]]
    shares, distance = lines.feet(lines.points[lines.ends[end]], met)
    # An end is near its own line, unless that comes back in a loop.
    detour = np.abs(lines.position(met, shares) - lines.along[lines.ends[end]]) > 3 * (distance + TOUCH)
    near = np.flatnonzero((distance <= reach) & (detour | (lines.line[met] != end % count)))
    near = near[np.argsort(distance[near], kind="stable")]
    pair = end[near] * count + lines.line[met[near]]
    order = np.argsort(pair, kind="stable")
    near = near[order][np.diff(pair[order], prepend=-1) > 0]
    end, met, shares, distance = end[near], met[near], shares[near], distance[near]
    if not lines.levels.any():
        return end, met, shares, distance
    allowed = _may_join(lines, end, met, shares, distance)
    return end[allowed], met[allowed], shares[allowed], distance[allowed]


def _may_join(lines: Lines, end: Positions, met: Positions, shares: Floats, distance: Floats) -> Mask:
    """A bridge or tunnel joins another level only where it ends, and not where it is merely split above a road."""
    count = len(lines.first)
    own, theirs = lines.levels[end % count], lines.levels[lines.line[met]]
    at_end = _at_end(lines, met, shares, TOUCH)
    inward = np.r_[lines.steps[lines.first], -lines.steps[lines.last - 1]][end]
    onward = lines.steps[met] * np.where(shares < 0.5, 1, -1)[:, None]
    cosine = (inward * onward).sum(axis=1) / np.hypot(*inward.T) / np.hypot(*onward.T)
    goes_on = np.bincount(end, (own == theirs) & (distance <= TOUCH) & (cosine < _STRAIGHT), 2 * count) > 0
    crosses = np.bincount(end, (own != theirs) * np.where(at_end, 1, 2), 2 * count) > 1
    return np.asarray((own == theirs) | ((own != 0) & ((theirs == 0) | at_end) & ~(goes_on & crosses)[end]))


def narrowest_gap(lines: Lines, pieces: Positions) -> tuple[float, int] | None:
    """The least `snap` that joins the largest piece to another, and the point from which; None if no end could."""
    inside, gaps = pieces == np.bincount(pieces).argmax(), []
    for side in inside, ~inside:
        ends, ground = lines.ends[np.tile(side, 2)], ~side & (lines.levels == 0)
        if ground.any():
            places = lines.points[ends]
            distances = lines.feet(places, lines.nearest(require("shapely").points(places), ground))[1]
            gaps.append((float(distances.min()), int(ends[distances.argmin()])))
    return min(gaps, default=None)
