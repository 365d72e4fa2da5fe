"""The shortest ways across a site with obstacles. They bend only at corners, which a visibility graph joins."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._formats.maps.projections import require
from orientree._networks.segments import cross
from orientree._sources.rows import Positions

#: Finding which corners see each other takes time with their square.
MOST_CORNERS = 10_000
#: So many pairs of a point and a corner are tried at once.
_BLOCK = 2_000_000


class Site:
    """The ground on which cables may lie, in a plane. They may follow its edge, and pass it by `tolerance`."""

    def __init__(self, allowed: Any, tolerance: float) -> None:
        shapely = require("shapely")
        self.tolerance = tolerance
        self.loose = shapely.buffer(allowed, tolerance, join_style="mitre")
        shapely.prepare(self.loose)
        corners, vertices = [np.zeros((0, 3, 2))], [np.zeros(0, dtype=complex)]
        for part in (part for part in shapely.get_parts(allowed) if part.geom_type == "Polygon" and not part.is_empty):
            for ring in shapely.get_rings(shapely.geometry.polygon.orient(shapely.remove_repeated_points(part))):
                points = shapely.get_coordinates(ring)[:-1]
                before, after = np.roll(points, 1, axis=0) - points, np.roll(points, -1, axis=0) - points
                corners.append(np.stack([points, before, after], axis=1)[cross(before, after) > 0])
                vertices.append(points @ (1, 1j))
        # Where two obstacles touch, a way may pass between them and bend in any direction.
        ordered = np.sort(np.concatenate(vertices))
        corners += [np.array([[(z.real, z.imag), (0, 0), (0, 0)]]) for z in ordered[1:][ordered[1:] == ordered[:-1]]]
        #: The corners that point into the site, and the steps from each to its two neighbours.
        self.corners, self._before, self._after = np.concatenate(corners).transpose(1, 0, 2)
        if len(self.corners) > MOST_CORNERS:
            raise ValueError(f"the site and its obstacles have over {MOST_CORNERS:,} corners; simplify them")

    def parts(self, points: Floats) -> Positions:
        """The connected part of the site that each point lies in, or -1."""
        shapely, found = require("shapely"), np.full(len(points), -1)
        part, point = shapely.STRtree(shapely.points(points)).query(shapely.get_parts(self.loose), "intersects")
        found[point] = part
        return found

    def holds(self, lines: Any) -> Mask:
        return np.asarray(require("shapely").covers(self.loose, lines), dtype=bool)

    def clear(self, starts: Floats, ends: Floats) -> Mask:
        """Whether the straight way between each two points is allowed."""
        lines = require("shapely").linestrings(np.stack([starts, ends], axis=1))
        return np.asarray(self.holds(lines) | (starts == ends).all(axis=1))

    def _grazes(self, corners: Any, steps: Floats) -> Mask:
        """Whether a line in each direction leaves the corner's two sides on one hand. Only such a way bends there."""
        before, after = cross(steps, self._before[corners]), cross(steps, self._after[corners])
        return np.asarray(before * after >= -1e-9 * (before * before + after * after))

    def _seen(self, points: Floats, *, of_corners: bool = False) -> list[list[tuple[int, float]]]:
        """For each point, the corners at which a way from it can first bend, with their distances."""
        seen: list[list[tuple[int, float]]] = [[] for _ in points]
        size = max(_BLOCK // max(len(self.corners), 1), 1)
        for first in range(0, len(points), size):
            own, met = np.nonzero(self._grazes(slice(None), self.corners - points[first : first + size, None]))
            own, steps = own + first, self.corners[met] - points[own + first]
            kept = self._grazes(own, steps) if of_corners else np.ones(len(own), dtype=bool)
            kept[kept] = self.clear(points[own[kept]], self.corners[met[kept]])
            for at, corner, way in zip(*(each[kept].tolist() for each in (own, met, np.hypot(*steps.T))), strict=True):
                seen[at].append((corner, way))
        return seen

    def bends(self, points: Floats, tails: Positions, heads: Positions) -> list[Floats | None]:
        """The corners on the shortest way between each two points, or None if there is no way."""
        ends = sorted({*tails.tolist(), *heads.tolist()})
        if not ends:
            return []
        seen, onward = dict(zip(ends, self._seen(points[ends]), strict=True)), self._seen(self.corners, of_corners=True)
        by_tail, found = defaultdict[int, list[int]](list), dict[int, list[int]]()
        for at, tail in enumerate(tails.tolist()):
            by_tail[tail].append(at)
        for tail, pairs in by_tail.items():
            found |= _dijkstra(seen[tail], onward, {at: seen[heads[at]] for at in pairs})
        return [self.corners[found[at]] if at in found else None for at in range(len(tails))]


def _dijkstra(
    first: list[tuple[int, float]], onward: list[list[tuple[int, float]]], goals: dict[int, list[tuple[int, float]]]
) -> dict[int, list[int]]:
    """The corners on the way to each goal, given those that the start, each corner and each goal see."""
    # A goal is a node with a negative number.
    exits, parents, left = defaultdict[int, list[tuple[int, float]]](list), dict[int, int | None](), len(goals)
    for goal, corners in goals.items():
        for corner, way in corners:
            exits[corner].append((~goal, way))
    heap: list[tuple[float, int, int | None]] = sorted((way, corner, None) for corner, way in first)
    best = dict(first)
    while heap and left:
        distance, node, parent = heapq.heappop(heap)
        if node in parents:
            continue
        parents[node], left = parent, left - (node < 0)
        for other, way in [*onward[node], *exits[node]] if node >= 0 else []:
            if distance + way < best.get(other, math.inf):
                best[other] = distance + way
                heapq.heappush(heap, (distance + way, other, node))

    def path(node: int | None) -> list[int]:
        nodes = []
        while node is not None:
            nodes.append(node)
            node = parents[node]
        return nodes[::-1]

    return {goal: path(parents[~goal]) for goal in goals if ~goal in parents}
