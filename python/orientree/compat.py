"""Stand-ins for other packages' functions, which take their arguments and return their results."""

from __future__ import annotations

import operator
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orientree import _core
from orientree._base import checks
from orientree._base.checks import Floats
from orientree._base.sets import mask
from orientree._base.types import Integer, Number
from orientree._graph import Graph
from orientree._problems.prize import PrizeCollecting
from orientree._problems.roots import ChooseRoots
from orientree._solving.solve import solve

__all__ = ["pcst_fast"]

_PRUNINGS = ("none", "simple", "gw", "strong")


def pcst_fast(
    edges: ArrayLike,
    prizes: ArrayLike,
    costs: ArrayLike,
    root: Integer = -1,
    num_clusters: Integer = 1,
    pruning: str = "gw",
    verbosity_level: Integer = 0,
    *,
    time_limit: Number | None = None,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """A prize-collecting Steiner forest, as the function of this name in the pcst_fast package returns one.

    It runs the algorithm of Goemans and Williamson and a quick improvement, in the calling thread.

    Args:
        edges: A row of two node numbers for each undirected edge.
        prizes: Each node's prize.
        costs: Each edge's cost.
        root: The node that the tree must hold, or -1 for none.
        num_clusters: The number of trees, which must be 1 with a root.
        pruning: In any case of letters. "strong" gives the least cost plus prizes left out. "gw" keeps the guarantee of
            Goemans and Williamson on the cost plus twice those prizes. "simple" keeps whole clusters of the growth
            phase, and "none" all of its edges.
        verbosity_level: Above zero, a summary is printed on standard error.
        time_limit: Seconds in which `orientree.solve` may improve the forest of "gw" or "strong", on one thread, for
            the least cost plus prizes left out. It ends sooner if it proves the forest optimal.

    Returns:
        The forest's nodes, and the positions of its edges.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If shapes differ, a node is out of range, a cost or prize is negative or NaN, `pruning` is unknown,
            or `num_clusters` or `time_limit` does not go with the other arguments.

    Examples:
        >>> from orientree.compat import pcst_fast
        >>> nodes, edges = pcst_fast([[0, 1], [1, 2], [2, 3]], [5, 0, 5, 1], [1, 1, 4], -1, 1, "strong", 0)
        >>> nodes.tolist(), sorted(edges.tolist())
        ([0, 1, 2], [0, 1])
    """
    ends, prizes, costs = _ends(edges), _column(prizes, "prizes"), _column(costs, "costs")
    start, trees, kind = operator.index(root), operator.index(num_clusters), str(pruning).lower()
    if kind not in _PRUNINGS:
        raise ValueError(f"pruning must be one of {checks.listing(_PRUNINGS)}, not {pruning!r}")
    if not -1 <= start < len(prizes):
        raise ValueError(f"root must be -1 or a node from 0 to {len(prizes) - 1}, not {start}")
    if trees < 0 or (start >= 0 and trees != 1):
        raise ValueError(f"num_clusters must be {'1 with a root' if start >= 0 else 'non-negative'}, not {trees}")
    trees = min(trees, len(prizes))
    forest = _core.prize_forest(ends, prizes, costs, None if start < 0 else start, trees, kind)
    if time_limit is not None:
        if kind in ("none", "simple"):
            raise ValueError(f"pruning={pruning!r} returns a stage of the algorithm, which time_limit cannot improve")
        forest = _improved(ends, prizes, costs, start, trees, forest, time_limit) if trees else forest
    if operator.index(verbosity_level) > 0:
        cost, left = costs[forest[1]].sum(), np.delete(prizes, forest[0]).sum()
        print(f"{len(forest[0])} nodes, {len(forest[1])} edges, cost {cost:g}, prizes left {left:g}", file=sys.stderr)
    return forest


def _ends(edges: Any) -> NDArray[np.int64]:
    ends = np.asarray(edges)
    if ends.ndim != 2 or ends.shape[1] != 2:
        if ends.size:
            raise ValueError(f"edges must have a row of two nodes for each edge, not shape {ends.shape}")
        ends = ends.reshape(0, 2)
    if ends.dtype.kind not in "iu" and ends.size:
        raise TypeError(f"edges must hold integers, not {ends.dtype}")
    return ends.astype(np.int64, copy=False)


def _column(values: Any, name: str) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or array.ndim != 1:
        return checks.floats(values, name)
    return array.astype(np.float64, copy=False)


def _improved(
    ends: NDArray[np.int64],
    prizes: Floats,
    costs: Floats,
    root: int,
    trees: int,
    forest: tuple[NDArray[np.int64], NDArray[np.int64]],
    time_limit: Number,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    usable, finite = np.flatnonzero(np.isfinite(costs)), np.isfinite(prizes)
    graph = Graph(ends[usable, 0], ends[usable, 1], costs[usable], num_nodes=len(prizes), directed=False)
    capped = np.where(finite, prizes, 2 * (prizes[finite].sum() + graph.cost.sum()) + 1)
    problem = PrizeCollecting(graph, ChooseRoots(at_most=trees) if root < 0 else root, capped)
    arcs = np.searchsorted(usable, forest[1]).astype(np.uint32)
    roots = problem._choice and problem._choice.cheapest_in_each_tree(graph.tails[arcs], graph.heads[arcs], forest[0])
    result = solve(problem, time_limit=time_limit, threads=1, initial=problem._tree(arcs, roots))  # type: ignore[arg-type]
    held, edges = mask(len(prizes), np.array(result.nodes)), usable[result.arcs]
    # One more tree is never worse: another node, or else the two sides of an edge.
    lacking = trees - len(result.roots)
    added = np.flatnonzero(~held)[:lacking]
    held[added] = True
    return np.flatnonzero(held), edges[np.argsort(costs[edges], kind="stable")[: len(edges) - lacking + len(added)]]
