"""Where lines meet. shapely's own noding forgets which line each piece is from, and knows no bridges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree._base.checks import Floats, Mask
from orientree._formats.maps.projections import require
from orientree._networks import detours
from orientree._networks.detours import Approaches
from orientree._networks.segments import TOUCH, Cuts, Lines, components, cross, rows
from orientree._sources.rows import Positions

#: Two bridges whose ends meet go on in one line if the cosine between them is below this.
_STRAIGHT = -0.7


@dataclass(frozen=True)
class Junctions:
    cuts: Cuts
    #: For each line, the number of its piece of the network.
    pieces: Positions
    #: The points that are a little too far from another line to be joined, though the way round is long.
    near_misses: Approaches


def junctions(lines: Lines, snap: float, *, bends: bool) -> Junctions:
    """Lines meet where they cross or touch, and where an end, or with `bends` any point, is within `snap` of one."""
    reach = max(detours.NEAR_MISS, 2 * snap) if bends else max(snap, TOUCH)
    starts, ends, sags = rows(lines.points, lines.segments), rows(lines.points, lines.segments + 1), lines.sags
    one, other = lines.within(np.minimum(starts, ends), np.maximum(starts, ends), reach + np.abs(sags[lines.segments]))
    one = lines.segments[one]
    crossed, crossed_at = _crossings(lines, one[one < other], other[one < other])
    # The box of a bent segment is the wider, so it finds segments that do not find it.
    bent = sags[one] != 0
    one, other = np.r_[one, other[bent]], np.r_[other, one[bent]]
    near = _approaches(lines, one[one != other], other[one != other], reach)
    end, met, met_at, distance = _contacts(lines, near, max(snap, TOUCH))
    count, touching = len(lines.first), distance <= TOUCH
    own, theirs = end % count, lines.line[met]
    meeting = np.hstack([lines.line[crossed], [own[touching], theirs[touching]]])
    pieces = components(count, *meeting)
    # An end at a junction needs no shortcut to the lines around it.
    loose = np.bincount(end[touching], minlength=2 * count) == 0
    kept = touching | loose[end] | (pieces[own] != pieces[theirs])
    pairs = np.array([end[kept], 2 * count + np.arange(kept.sum())])
    crossings = 2 * count + kept.sum() + np.arange(crossed.size).reshape(crossed.shape)
    cuts = Cuts(
        np.r_[lines.first, lines.last - 1, met[kept], crossed.ravel()],
        np.r_[np.zeros(count), np.ones(count), met_at[kept], crossed_at.ravel()],
        np.hstack([pairs[:, touching[kept]], crossings]),
        pairs[:, ~touching[kept]],
    )
    misses = near.only(near.points[:0])
    if bends:
        cuts, misses = detours.closed(lines, cuts, near, snap)
    if cuts.gaps.size or cuts.links.shape[1] > meeting.shape[1]:
        pieces = components(count, *lines.line[cuts.segments[np.hstack([cuts.links, cuts.gaps])]])
    return Junctions(cuts, pieces, misses)


def _crossings(lines: Lines, one: Positions, other: Positions) -> tuple[Positions, Floats]:
    """The pairs of segments on one level that cross or touch, but not at a line's end, and their shares there."""
    level = lines.levels[lines.line]
    apart = (level[one] == level[other]) & (other > one + 1)
    pairs = np.array([one[apart], other[apart]])
    (a, b), between = rows(lines.steps, pairs), rows(lines.points, pairs[1]) - rows(lines.points, pairs[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.array([cross(between, b), cross(between, a)]) / cross(a, b)
        within = (np.abs(shares - 0.5) <= 0.5 + TOUCH / lines.lengths[pairs]).all(axis=0)
    pairs, shares = pairs[:, within], np.clip(shares[:, within], 0, 1)
    inner = ~_at_end(lines, pairs, shares, TOUCH / 2).any(axis=0)
    return pairs[:, inner], shares[:, inner]


def _at_end(lines: Lines, segments: Positions, shares: Floats, within: Any) -> NDArray[Any]:
    position, line = lines.position(segments, shares), lines.line[segments]
    rest = np.minimum(position - lines.along[lines.first[line]], lines.along[lines.last[line]] - position)
    return np.asarray(rest <= within)


def _approaches(lines: Lines, one: Positions, other: Positions, reach: float) -> Approaches:
    """Each point of the first segments that is within reach of the second, once for each line that it is near."""
    closes = one + 1 == lines.last[lines.line[one]]
    points, met = np.r_[one, one[closes] + 1], np.r_[other, other[closes]]
    shares, distance = lines.feet(rows(lines.points, points), met)
    if len(bent := np.flatnonzero((lines.sags[met] != 0) & (shares > 0) & (shares < 1))):
        steps, share = lines.steps[met[bent]], shares[bent]
        left = cross(steps, lines.points[points[bent]] - lines.points[met[bent]]) / np.hypot(*steps.T)
        distance[bent] = np.minimum(distance[bent], np.abs(left - 4 * share * (1 - share) * lines.sags[met[bent]]))
    kept = distance <= reach
    # A point is near its own line, unless that comes back in a loop.
    own = np.flatnonzero(kept & (lines.line[met] == lines.line[points]))
    kept[own] = np.abs(lines.position(met[own], shares[own]) - lines.along[points[own]]) > 3 * (distance[own] + TOUCH)
    near = Approaches(points, met, shares, distance).only(kept)
    pair = near.points * len(lines.first) + lines.line[near.segments]
    order = np.argsort(pair, kind="stable")
    starts, distance = np.diff(pair[order], prepend=-1) > 0, near.metres[order]
    least = np.minimum.reduceat(distance, np.flatnonzero(starts)) if len(order) else distance
    order = order[distance == least[np.cumsum(starts) - 1]]
    return near.only(order[np.diff(pair[order], prepend=-1) > 0])


def _contacts(lines: Lines, near: Approaches, reach: float) -> tuple[Positions, Positions, Floats, Floats]:
    """Each end with each line in reach that it may join: the end, the nearest cut, and the metres to that."""
    line, within = lines.line[near.points], near.metres <= reach
    opens, closes = (np.flatnonzero(within & (near.points == ends[line])) for ends in (lines.first, lines.last))
    end, near = np.r_[line[opens], line[closes] + len(lines.first)], near.only(np.r_[opens, closes])
    allowed = _may_join(lines, end, near.segments, near.shares, near.metres) if lines.levels.any() else slice(None)
    return end[allowed], near.segments[allowed], near.shares[allowed], near.metres[allowed]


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


def piece_lengths(lines: Lines, pieces: Positions) -> Floats:
    return np.asarray(np.bincount(pieces, lines.along[lines.last] - lines.along[lines.first]), dtype=np.float64)


def narrowest_gap(lines: Lines, pieces: Positions) -> tuple[float, int] | None:
    """The least `snap` that joins the largest piece to another, and the point from which; None if no end could."""
    inside, gaps = pieces == piece_lengths(lines, pieces).argmax(), []
    for side in inside, ~inside:
        ends, ground = lines.ends[np.tile(side, 2)], ~side & (lines.levels == 0)
        if ground.any():
            places = lines.points[ends]
            distances = lines.feet(places, lines.nearest(require("shapely").points(places), ground))[1]
            gaps.append((float(distances.min()), int(ends[distances.argmin()])))
    return min(gaps, default=None)
