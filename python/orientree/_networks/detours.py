"""Points that come near another line, though the way there along the lines is long. They are joined, or reported."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Mask
from orientree._networks.segments import TOUCH, Cuts, Lines
from orientree._sources.rows import Positions

#: A gap of up to so many metres, or of twice the snap, is a near miss if the way round is at least `_LONG_WAY` metres.
NEAR_MISS, _LONG_WAY = 3.0, 100.0
#: A bend within the snap is joined if the way round is so many snaps long. A shorter way is the junction that it is at.
_SNAPS_ROUND = 10
#: Lines whose points are closer than this were drawn to share them, and have been joined as crossing there.
_SHARED = 1e-6


@dataclass(frozen=True)
class Approaches:
    """Points of the lines, each with its nearest cut on a line nearby. They are sorted by point, and then by line."""

    points: Positions
    segments: Positions
    shares: Floats
    metres: Floats

    def only(self, chosen: Any) -> Approaches:
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Approaches(self.points[chosen], self.segments[chosen], self.shares[chosen], self.metres[chosen])


def closed(lines: Lines, cuts: Cuts, near: Approaches, snap: float) -> tuple[Cuts, Approaches]:
    """The cuts with the gaps at bends closed, and the near misses. So it is no matter where a line is split."""
    near = near.only(_worth_a_look(lines, near, snap))
    snapped = near.metres <= max(snap, TOUCH)
    ways = _ways_round(lines, cuts, near, np.where(snapped, _SNAPS_ROUND * max(snap, TOUCH), _LONG_WAY))
    joined = near.only(snapped & np.isinf(ways))
    if len(joined.points):
        cuts, pairs = _with_cuts(lines, cuts, joined)
        cuts = cuts.linking(pairs, joined.metres > TOUCH)
    misses = near.only(~snapped & np.isinf(ways))
    if len(joined.points):
        misses = misses.only(np.isinf(_ways_round(lines, cuts, misses, np.full(len(misses.points), _LONG_WAY))))
    return cuts, misses


def _worth_a_look(lines: Lines, near: Approaches, snap: float) -> Mask:
    """Those that are on one level, and not joined yet."""
    own, theirs = lines.line[near.points], lines.line[near.segments]
    is_end = (near.points == lines.first[own]) | (near.points == lines.last[own])
    shared = (near.metres <= _SHARED) & (lines.sags[near.segments] == 0)
    worth: Mask = (lines.levels[own] == lines.levels[theirs]) & ~shared & ~(is_end & (near.metres <= TOUCH))
    if not worth.any():
        return worth
    keys, along = near.points * len(lines.first) + theirs, lines.position(near.segments, near.shares)
    for step in -1, 1:
        at = np.minimum(np.searchsorted(keys, keys + step * len(lines.first)), len(keys) - 1)
        beside = (keys[at] == keys + step * len(lines.first)) & (own[at] == own)
        beside &= np.abs(along[at] - along) <= 2 * np.abs(lines.along[near.points[at]] - lines.along[near.points])
        # Lines that run side by side, or towards a junction, are no near miss.
        worth &= (near.metres <= max(snap, TOUCH)) | ~beside | (is_end & (near.metres <= near.metres[at]))
    return worth


def _with_cuts(lines: Lines, cuts: Cuts, near: Approaches) -> tuple[Cuts, Positions]:
    last = near.points == lines.last[lines.line[near.points]]
    cuts, own = cuts.adding(near.points - last, last.astype(np.float64))
    cuts, theirs = cuts.adding(near.segments, near.shares)
    return cuts, np.array([own, theirs])


def _ways_round(lines: Lines, cuts: Cuts, near: Approaches, limits: Floats) -> Floats:
    """The metres along the lines from each point to its cut, by Dijkstra's method; infinite beyond its limit."""
    if not len(near.points):
        return np.zeros(0)
    cuts, pairs = _with_cuts(lines, cuts, near)
    node, ends, lengths = cuts.split(lines)
    tails, heads = node[ends].ravel(), node[ends[::-1]].ravel()
    order = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[order], np.arange(node.max() + 2)).tolist()
    others, spans = heads[order].tolist(), np.tile(lengths, 2)[order].tolist()

    def way(start: int, goal: int, limit: float) -> float:
        heap, seen = [(0.0, start)], set()
        while heap:
            so_far, here = heapq.heappop(heap)
            if here == goal:
                return so_far
            if here not in seen:
                seen.add(here)
                for arc in range(starts[here], starts[here + 1]):
                    if so_far + spans[arc] <= limit:
                        heapq.heappush(heap, (so_far + spans[arc], others[arc]))
        return math.inf

    return np.array(list(map(way, *node[pairs].tolist(), limits.tolist())))
