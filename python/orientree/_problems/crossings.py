"""The rule that no two arcs of a tree cross on the map, as a check and as conflicts for the core."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from orientree import _core, _geometry
from orientree._base import checks
from orientree._base.checks import Indices, Mask
from orientree._base.sets import among, ascending, mask
from orientree._graph import Graph
from orientree._model import Conflicts
from orientree._sources.rows import Positions, ranges

#: Points are one if they are within this share of the network's width.
_TOLERANCE = 1e-7
#: All conflicts are listed if they are at most so many, or at most so many for each arc.
_FEW, _FEW_PER_ARC = 400_000, 6
#: Else only those among each node's so many cheapest arcs and the roots' arcs are, up to this limit.
_LIKELY_PER_NODE, _MOST = 10, 20_000_000


class Routes:
    """The ways that a graph's arcs take. A problem keeps them when it is sent to a worker without its map."""

    def __init__(self, graph: Graph, roots: Indices) -> None:
        if graph.coordinates is None:
            raise ValueError("to keep arcs from crossing, the nodes need coordinates")
        if len(lost := np.flatnonzero(np.isnan(graph.coordinates).any(axis=1))):
            raise ValueError(f"to keep arcs from crossing, node {checks.listing(graph._named(lost))} needs coordinates")
        self._shapes = _geometry.oriented(graph, np.arange(graph.num_arcs, dtype=np.uint32), graph.tails)
        self._ends, self._costs, self._roots = np.column_stack([graph.tails, graph.heads]), graph.cost, roots
        self._tolerance = _TOLERANCE * float(np.ptp(graph.coordinates, axis=0).max())

    def _find(self, arcs: Positions | Indices, most: int) -> tuple[Positions, Positions] | None:
        """The pairs and the triples among some arcs that cannot all be laid, unless there are more than so many."""
        shapes, arcs = self._shapes, arcs.astype(np.intp)
        points = shapes.points[ranges(shapes.starts[arcs], shapes.counts[arcs])].ravel()
        counts, ends = shapes.counts[arcs].astype(np.uint32), self._ends[arcs].ravel()
        found = _core.find_crossings(points, counts, ends, self._tolerance, most)
        return found and (arcs[found[0]].reshape(-1, 2), arcs[found[1]].reshape(-1, 3))

    def cross(self, arcs: Indices) -> bool:
        return self._find(arcs, 0) is None

    def check(self, graph: Graph, arcs: Indices) -> None:
        """Raises ValueError if some of a tree's arcs cross."""
        if (found := self._find(arcs, _MOST)) is None:
            raise ValueError(f"the tree has over {_MOST:,} crossings")
        pairs, triples = ([list(map(graph._arc_name, arcs)) for arcs in each[:1].tolist()] for each in found)
        others = f", and there are {more:,} more crossings" if (more := sum(map(len, found)) - 1) else ""
        if pairs:
            raise ValueError(f"{pairs[0][0]} crosses {pairs[0][1]}{others}")
        if triples:
            raise ValueError("{} passes between {} and {}".format(*triples[0]) + others)

    @cached_property
    def conflicts(self) -> Conflicts:
        """All conflicts or, in a dense network, those among the arcs that a good tree is likely to have."""
        count = len(self._costs)
        if found := self._find(np.arange(count), max(_FEW, _FEW_PER_ARC * count)):
            return self._as_rows(*found, None)
        ends = self._ends.T.ravel()
        order = np.lexsort((np.tile(self._costs, 2), ends))
        ranks = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
        return self.among(mask(count, order[(ranks < _LIKELY_PER_NODE) | among(ends[order], self._roots)] % count))

    def among(self, arcs: Mask) -> Conflicts:
        if (found := self._find(np.flatnonzero(arcs), _MOST)) is None:
            raise ValueError(f"over {_MOST:,} pairs of arcs cross; give fewer arcs, or a shorter max_span")
        return self._as_rows(*found, None if arcs.all() else arcs)

    def _as_rows(self, pairs: Positions, triples: Positions, listed: Mask | None) -> Conflicts:
        """A tree has one arc into a node. So all feeders to one node that cross an arc share a row with it."""
        count, rooted = len(self._costs), among(self._ends.ravel(), self._roots).reshape(-1, 2)
        fed = self._ends[np.arange(count), rooted[:, 0].astype(np.intp)].astype(np.intp)
        groups = np.where(rooted.any(axis=1), count + fed, np.arange(count))
        pairs = np.where((groups[pairs[:, 0]] > groups[pairs[:, 1]])[:, None], pairs[:, ::-1], pairs)
        # Two feeders to one node exclude each other anyway.
        single, grouped = pairs[groups[pairs[:, 0]] != groups[pairs[:, 1]]].T
        keys = groups[grouped] * count + single
        rows = ascending(keys)
        numbers = [np.arange(len(rows)), np.searchsorted(rows, keys), len(rows) + np.arange(triples.size) // 3]
        limits = np.repeat([1.0, 2.0], [len(rows), len(triples)])
        return Conflicts(
            np.concatenate(numbers), np.concatenate([rows % count, grouped, triples.ravel()]), limits, listed
        )
