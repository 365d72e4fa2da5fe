"""The straight spurs that join places to lines. A place gets one wherever it is nearest to them."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._base.sets import mask
from orientree._formats.maps.projections import require
from orientree._networks.plane import metres
from orientree._networks.segments import TOUCH, Cuts, Lines, cross, rows
from orientree._sources.rows import Positions, ranges

#: Spurs whose lengths differ by fewer metres are equally short, as from a wall that is parallel to its street.
_TIE = 0.001
#: The box of a shape with more points holds too many segments to try each with each point.
_FEW_POINTS = 16


@dataclass(frozen=True)
class Spurs:
    #: The shape that each serves, and its foot on the lines.
    owners: Positions
    segments: Positions
    shares: Floats
    #: Where it meets its shape.
    tips: Floats
    lengths: Floats

    def only(self, chosen: Any) -> Spurs:
        return Spurs(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __add__(self, other: Spurs) -> Spurs:
        return Spurs(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))

    def renumbered(self, owners: Positions) -> Spurs:
        return replace(self, owners=owners[self.owners])


def nearest(lines: Lines, shapes: Any, allowed: Mask) -> Spurs:
    """For each shape, a shortest spur to an allowed line."""
    shapely, segments = require("shapely"), lines.nearest(shapes, allowed)
    drawn = shapely.shortest_line(shapes, lines.shapes[np.searchsorted(lines.segments, segments)])
    tips = shapely.get_coordinates(drawn)[::2]
    shares, lengths = lines.feet(tips, segments)
    return Spurs(np.arange(len(shapes)), segments, shares, tips, lengths)


def reaches(first: Spurs, least: Floats) -> Floats:
    """For each shape, how long its other spurs may be: as long as its first, or else `least`."""
    return np.maximum(first.lengths + _TIE, least)


def others(lines: Lines, shapes: Any, first: Spurs, reach: Floats, allowed: Mask) -> tuple[Spurs, Mask]:
    """More spurs within each shape's reach: from its corners, where it crosses a line, and to the lines' points.

    Also, for each shape, whether a second segment passes through its first spur's foot.
    """
    shapely, bounds = require("shapely"), require("shapely").bounds(shapes)
    owners, segments = lines.within(bounds[:, :2], bounds[:, 2:], reach + TOUCH)
    foot, second = lines.at(first.segments, first.shares), segments != first.segments[owners]
    shared = mask(len(shapes), owners[second][lines.feet(rows(foot, owners[second]), segments[second])[1] <= TOUCH])
    corners, counts = shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)
    kept = allowed[lines.line[segments]]
    if len(large := np.flatnonzero(kept & (counts[owners] > _FEW_POINTS))):
        shapely.prepare(shapes[counts > _FEW_POINTS])
        drawn = lines.shapes[np.searchsorted(lines.segments, segments[large])]
        kept[large] = shapely.dwithin(shapes[owners[large]], drawn, 1.01 * reach[owners[large]])
    owners, segments = owners[kept], segments[kept]

    pair = np.repeat(np.arange(len(owners)), counts[owners])
    points, met = rows(corners, ranges((np.cumsum(counts) - counts)[owners], counts[owners])), segments[pair]
    left = cross(rows(lines.steps, met), points - rows(lines.points, met))
    edges = np.flatnonzero((left[:-1] * left[1:] < 0) & (pair[:-1] == pair[1:]))
    share = (left[edges] / (left[edges] - left[edges + 1]))[:, None]
    crossings = (1 - share) * points[edges] + share * points[edges + 1]
    # Only a corner that is near a segment's whole line can be near the segment.
    close = np.abs(left) <= 1.05 * reach[owners[pair]] * lines.lengths[met]
    pair = np.r_[pair[close], pair[edges]]
    shares, distances = lines.feet(np.r_[points[close], crossings], segments[pair])
    near = distances <= reach[owners[pair]]
    every = np.arange(len(owners))
    pair, shares = np.r_[pair[near], every, every], np.r_[shares[near], 0 * every, 0 * every + 1]

    owners, segments = owners[pair], segments[pair]
    feet = lines.at(segments, shares)
    # Around the first spur's foot, a line is all but as near.
    spread = TOUCH + 1.5 * np.sqrt(np.square(reach) - np.square(first.lengths))
    apart = metres(feet, rows(foot, owners)) > spread[owners]
    boxed = np.clip(feet, rows(bounds[:, :2], owners), rows(bounds[:, 2:], owners))
    kept = apart & (metres(feet, boxed) <= reach[owners])
    return _within_reach(lines, shapes, reach, owners[kept], segments[kept], shares[kept]), shared


def at_cuts(lines: Lines, shapes: Any, reach: Floats, found: Spurs, cuts: Cuts) -> Spurs:
    """A shape that lies along or over a segment also gets a spur to each junction and each other spur's foot there."""
    inner = np.flatnonzero((cuts.shares > 0) & (cuts.shares < 1))
    inner = inner[np.argsort(cuts.segments[inner], kind="stable")]
    pairs = np.sort(found.owners * len(lines.points) + found.segments)
    # Such a shape has two spurs to the segment.
    twice = pairs[1:][pairs[1:] == pairs[:-1]]
    owners, segments = np.divmod(twice[np.diff(twice, prepend=-1) > 0], len(lines.points))
    low, high = np.searchsorted(cuts.segments[inner], np.array([segments, segments + 1]))
    owners, chosen = np.repeat(owners, high - low), inner[ranges(low, high - low)]
    feet, bounds = lines.at(cuts.segments[chosen], cuts.shares[chosen]), require("shapely").bounds(shapes[owners])
    kept = metres(feet, np.clip(feet, bounds[:, :2], bounds[:, 2:])) <= reach[owners]
    known = np.sort(found.owners + 1j * lines.position(found.segments, found.shares))
    keys = owners + 1j * lines.position(cuts.segments[chosen], cuts.shares[chosen])
    kept &= known[np.searchsorted(known, keys) % len(known)] != keys
    return _within_reach(lines, shapes, reach, owners[kept], cuts.segments[chosen[kept]], cuts.shares[chosen[kept]])


def _within_reach(
    lines: Lines, shapes: Any, reach: Floats, owners: Positions, segments: Positions, shares: Floats
) -> Spurs:
    shapely, feet = require("shapely"), lines.at(segments, shares)
    tips = shapely.get_coordinates(shapely.shortest_line(shapes[owners], shapely.points(feet)))[::2]
    lengths = metres(feet, tips)
    return Spurs(owners, segments, shares, tips, lengths).only(lengths <= reach[owners])


def on_coincident_lines(lines: Lines, cuts: Cuts, feet: Positions) -> Cuts:
    """Cuts every line that passes through a spur's foot, so that all lines in one trench serve the spur."""
    segments, shares = cuts.segments[feet], cuts.shares[feet]
    places = lines.at(segments, shares)
    foot, met = lines.within(places, places, TOUCH)
    level = lines.levels[lines.line]
    other = (met != segments[foot]) & (level[met] == level[segments[foot]])
    foot, met = foot[other], met[other]
    met_at, distances = lines.feet(places[foot], met)
    along, line = lines.position(met, met_at), lines.line[met]
    # A line's end is joined already.
    inner = np.minimum(along - lines.along[lines.first[line]], lines.along[lines.last[line]] - along) > TOUCH
    kept = (distances <= TOUCH) & inner & (np.abs(along - lines.position(segments, shares)[foot]) > 2 * TOUCH)
    cuts, added = cuts.adding(met[kept], met_at[kept])
    return cuts.linking(np.array([feet[foot[kept]], added]), np.zeros(len(added), dtype=bool))
