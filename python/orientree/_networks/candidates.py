"""The candidate arcs between places on open ground: a triangulation, its diagonals, and the feeders from the roots."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._base.sets import among, ascending, mask
from orientree._formats.maps.projections import require
from orientree._networks.segments import cross
from orientree._networks.visibility import Site
from orientree._sources.rows import Positions

#: Where no root is known, up to so many places are all joined.
ALL_JOINED = 300
#: Among up to so many places, each is also joined to so many of its nearest.
_FEW_PLACES, _NEAREST = 2000, 10
#: Up to so many roots get feeders, of which there are at most so many in all.
_MOST_HUBS, _MOST_FEEDERS = 200, 2000
#: A feeder leads to a place that is at most so many times as far as from the nearest root, and a spacing more.
_FEEDER_REACH = 1.2
#: Up to so many feeders also bend, around so many places on each side. That adds at most this share of a spacing.
_MOST_BENT, _BENDS, _LONGEST_BEND = 600, 2, 0.35
#: A cable keeps this share of a spacing away from a place that it does not serve.
_CLEARANCE = 0.002


@dataclass(frozen=True)
class Arcs:
    tails: Positions
    heads: Positions
    #: The points between the ends, for the arcs that are not straight.
    bends: dict[int, Floats]


def between(points: Floats, hubs: Positions, site: Site | None, parts: Positions) -> Arcs:
    """`hubs` has the roots or the candidates for one, and `parts` each place's part of the site."""
    count = len(points)
    if not len(hubs) and count <= ALL_JOINED:
        tails, heads = np.triu_indices(count, 1)
        return _routed(points, np.array([tails, heads])[:, parts[tails] == parts[heads]], site, hubs)
    members = [np.flatnonzero(parts == part) for part in ascending(parts)]
    pairs = np.hstack([own[_near_pairs(points[own])] for own in members])
    lengths, shortest = np.hypot(*(points[pairs[0]] - points[pairs[1]]).T), np.full(count, np.inf)
    np.minimum.at(shortest, pairs[:, lengths > 0].ravel(), np.tile(lengths[lengths > 0], 2))
    # The spacing is the usual distance from a place to its nearest neighbour.
    spacing = float(np.median(shortest[np.isfinite(shortest)])) if (lengths > 0).any() else 0.0
    feeders = _feeders(points, hubs, spacing)
    feeders = feeders[:, parts[feeders[0]] == parts[feeders[1]]]
    keys = [np.sort(each, axis=0).T @ (count, 1) for each in (pairs, feeders)]
    pairs = np.array(np.divmod(ascending(keys[0][~among(keys[0], keys[1])]), count))
    over = _passes_a_place(points, pairs, _CLEARANCE * spacing, site)
    # Among very many places, two arcs by way of the third must do.
    pairs, over = (pairs, over) if over.sum() <= _MOST_BENT else (pairs[:, ~over], over[~over])
    arcs = _routed(points, np.hstack([feeders, pairs]), site, hubs)
    fed, passing = (among(arcs.tails * count + arcs.heads, each.T @ (count, 1)) for each in (feeders, pairs[:, over]))
    detours = np.where(fed & (fed.sum() <= _MOST_BENT), _LONGEST_BEND * spacing, np.where(passing, 0, np.nan))
    return _with_bends(points, arcs, detours, spacing, site)


def _near_pairs(points: Floats) -> Positions:
    """Two rows of places. Those that coincide are joined, and the first of them stands for all in the triangulation."""
    shapely, keys = require("shapely"), points @ (1, 1j)
    order = np.argsort(keys, kind="stable")
    pairs = [np.array([order[:-1], order[1:]])[:, keys[order[:-1]] == keys[order[1:]]]]
    rings = shapely.get_coordinates(shapely.delaunay_triangles(shapely.multipoints(points))).reshape(-1, 4, 2)
    triangles = order[np.searchsorted(keys[order], rings[:, :3] @ (1, 1j))]
    sides = np.concatenate([np.roll(triangles, shift, axis=1) for shift in range(3)])
    sides[:, :2].sort(axis=1)
    low, high, apex = sides[np.lexsort(sides[:, :2].T)].T
    shared = np.flatnonzero((low[:-1] == low[1:]) & (high[:-1] == high[1:]))
    one, other = apex[shared], apex[shared + 1]
    left, right = (cross(points[other] - points[one], points[end[shared]] - points[one]) for end in (low, high))
    pairs += [np.array([low, high]), np.array([one, other])[:, left * right < 0]]
    if len(ascending(triangles.ravel())) < len(ascending(keys)):
        # Places in one row make no triangle.
        pairs.append(np.array([order[:-1], order[1:]]))
    if len(points) <= _FEW_PLACES:
        nearest = np.argsort(np.abs(keys[:, None] - keys), axis=1, kind="stable")[:, : _NEAREST + 1]
        pairs.append(np.array([np.repeat(np.arange(len(points)), nearest.shape[1]), nearest.ravel()]))
    joined = np.hstack(pairs)
    return joined[:, joined[0] != joined[1]]


def _feeders(points: Floats, hubs: Positions, spacing: float) -> Positions:
    """Two rows: roots, and the places that they feed."""
    hubs = hubs if len(hubs) <= _MOST_HUBS else hubs[:0]
    others, found = np.flatnonzero(~mask(len(points), hubs)), [np.zeros((2, 0), dtype=np.intp)]
    nearest = np.full(len(others), np.inf)
    for hub in hubs:
        nearest = np.minimum(nearest, np.hypot(*(points[others] - points[hub]).T))
    for hub in hubs:
        distances = np.hypot(*(points[others] - points[hub]).T)
        near = np.flatnonzero(distances <= _FEEDER_REACH * nearest + spacing)
        fed = others[np.sort(near[np.argsort(distances[near], kind="stable")[: _MOST_FEEDERS // len(hubs)]])]
        found.append(np.array([np.full(len(fed), hub), fed]))
    return np.hstack(found)


def _passes_a_place(points: Floats, pairs: Positions, clearance: float, site: Site | None) -> Mask:
    """Whether each straight arc runs over a third place."""
    shapely, (starts, ends) = require("shapely"), points[pairs]
    arc, met = shapely.STRtree(shapely.points(points)).query(shapely.linestrings(np.stack([starts, ends], axis=1)))
    steps, offsets = (ends - starts)[arc], points[met] - starts[arc]
    lengths, along = np.hypot(*steps.T), (steps * offsets).sum(axis=1)
    inner = np.minimum(along, lengths**2 - along) > 2 * clearance * lengths
    over = mask(len(starts), arc[inner & (np.abs(cross(steps, offsets)) <= clearance * lengths)])
    if site is not None:
        over[over] = site.clear(starts[over], ends[over])
    return over


def _routed(points: Floats, pairs: Positions, site: Site | None, hubs: Positions) -> Arcs:
    """Each pair by its shortest allowed way. One that has none, or whose way bends at a root, is left out."""
    tails, heads = pairs
    if site is None:
        return Arcs(tails, heads, {})
    blocked = np.flatnonzero(~site.clear(points[tails], points[heads]))
    ways = dict(zip(blocked.tolist(), site.bends(points, tails[blocked], heads[blocked]), strict=True))
    for at, way in ways.items():
        others = points[hubs[(hubs != tails[at]) & (hubs != heads[at])]]
        ways[at] = None if way is None or (np.abs(way[:, None] - others) < site.tolerance).all(axis=2).any() else way
    kept = ~mask(len(tails), np.array([at for at, way in ways.items() if way is None], dtype=np.intp))
    numbers = (np.cumsum(kept) - 1).tolist()
    return Arcs(tails[kept], heads[kept], {numbers[at]: way for at, way in ways.items() if way is not None})


def _with_bends(points: Floats, arcs: Arcs, detours: Floats, spacing: float, site: Site | None) -> Arcs:
    """An arc that would run over places passes them on the left or on the right. A longer one keeps further off.

    It may also pass a near place on its far side, which gets a feeder round the end of a string, if that adds at most
    its `detours`. One with NaN for that stays as it is.
    """
    shapely, kept, added = require("shapely"), np.ones(len(detours), dtype=bool), list[tuple[int, Floats]]()
    spans, bending = np.hypot(*(points[arcs.tails] - points[arcs.heads]).T), np.flatnonzero(detours >= 0)
    clearances = _CLEARANCE * spacing * (1 + spans / (spans[bending].max(initial=0) or 1))
    for arc in bending.tolist():
        way = np.vstack([points[arcs.tails[arc]], arcs.bends.get(arc, points[:0]), points[arcs.heads[arc]]])
        for at, (start, end) in enumerate(pairwise(way)):
            runs_over, others = _bent(points, start, end, clearances[arc], detours[arc])
            ways = [np.vstack([way[: at + 1], bends, way[at + 1 :]]) for bends in others]
            ways = [each for each in ways if site is None or site.holds(shapely.linestrings(each))]
            kept[arc] &= not (runs_over and ways)
            added += [(arc, each[1:-1]) for each in ways]
    chosen = np.array([*np.flatnonzero(kept).tolist(), *(arc for arc, _ in added)], dtype=np.intp)
    bends = {at: arcs.bends[arc] for at, arc in enumerate(np.flatnonzero(kept).tolist()) if arc in arcs.bends}
    bends |= {int(kept.sum()) + at: way for at, (_, way) in enumerate(added)}
    return Arcs(arcs.tails[chosen], arcs.heads[chosen], bends)


def _bent(points: Floats, start: Floats, end: Floats, clearance: float, most: float) -> tuple[bool, list[Floats]]:
    """Whether a straight way runs over a place; and the bends of the ways around it that are at most so much longer."""
    if not (length := float(np.hypot(*(end - start)))):
        return False, []
    ahead = (end - start) / length
    axes = np.array([ahead, (-ahead[1], ahead[0])])
    along, aside = axes @ (points - start).T
    inner = (along > 2 * clearance) & (along < length - 2 * clearance)
    along, aside, ways = along[inner], aside[inner], list[Floats]()
    longer, over = np.hypot(along, aside) + np.hypot(length - along, aside) - length, np.abs(aside) < 0.5 * clearance
    for side in 1, -1:
        near = np.flatnonzero(~over & (side * aside > 0) & (longer <= most))
        near = near[np.argsort(longer[near], kind="stable")[:_BENDS]]
        for count in range(not over.any(), len(near) + 1):
            passed = np.r_[np.flatnonzero(over), near[:count]]
            posts = sorted(zip(along[passed].tolist(), (side * aside[passed] + clearance).tolist(), strict=True))
            way = start + np.array(_upper_hull([(0, 0), *posts, (length, 0)])[1:-1]) * (1, side) @ axes
            ways += [way] * (not ways or not np.array_equal(way, ways[-1]))
    return bool(over.any()), ways


def _upper_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Andrew's chain over points that are sorted from left to right."""
    hull: list[tuple[float, float]] = []
    for x, y in points:
        while len(hull) > 1 and (hull[-1][0] - hull[-2][0]) * (y - hull[-2][1]) >= (hull[-1][1] - hull[-2][1]) * (
            x - hull[-2][0]
        ):
            hull.pop()
        hull.append((x, y))
    return hull
