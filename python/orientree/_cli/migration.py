"""Opening a tree that was saved on a network as format version 2 read it.

A saved tree names its arcs by number. Today's rules give some maps more junctions and spurs, and a raster no links to
its places, so the numbers differ. The earlier network is then built again, to find the tree's arcs in it.
That version also left out existing lines, a cost beside cables, and lengths from coordinates, so its costs differ.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree import _geometry as geometry
from orientree._base.sets import among
from orientree._formats.maps.projections import require
from orientree._formats.record import Record
from orientree._graph import Graph
from orientree._output.saved import Saved
from orientree._posing.options import Options
from orientree._posing.steps import pose
from orientree._problems.base import Problem, Tree
from orientree._problems.steiner import SteinerTree
from orientree._solving.solve import solve

EARLIER = "was saved when maps were joined, or columns read, by other rules"
#: An arc is on a tree if its middle is this near, in degrees or in a projection's units. That is a few centimetres.
_NEAR_IN_DEGREES, _NEAR = 5e-7, 0.05
#: How many times its cost an arc counts that is not on the earlier tree.
_DEARER = 100


def earlier_problem(tree: Saved, problem: Problem, file: str, options: Options) -> Problem | None:
    """The problem on the earlier network, if the tree is valid there and is not on today's."""
    if file == "-" or _is_valid(tree, problem):
        return None
    try:
        earlier = pose(file, options, Record(quiet=True), version_2=True)
    except ValueError:
        return None
    return earlier if _is_valid(tree, earlier) else None


def _is_valid(tree: Saved, problem: Problem) -> bool:
    try:
        tree.verify(problem)
    except (ValueError, TypeError):
        return False
    return True


def relaid(tree: Tree, earlier: Problem, problem: Problem) -> Tree:
    """The cheapest tree of today's arcs that lie along an earlier tree, from its roots to the places that it serves."""
    if not problem.graph._metadata.on_ground:
        return tree
    graph, shapely = problem.graph, require("shapely")
    middles = shapely.line_interpolate_point(_drawn(graph, np.arange(graph.num_arcs)), 0.5, normalized=True)
    near = _NEAR_IN_DEGREES if geometry.is_geographic(graph) else _NEAR
    along = np.zeros(graph.num_arcs, dtype=bool)
    along[shapely.STRtree(_drawn(earlier.graph, tree.arcs)).query(middles, "dwithin", near)[0]] = True
    # Another arc is used only where the earlier tree leaves a gap, as at a place that has a new spur.
    weights = np.where(along, graph.cost, _DEARER * (graph.cost + 1))
    # The places are the first nodes of both networks, under the same numbers.
    roots = tree.roots if problem._choice else problem._roots
    served = tree.heads[among(tree.heads, problem._sites())]
    ways = Graph(graph.tails, graph.heads, weights, num_nodes=graph.num_nodes, directed=graph.directed)
    found = solve(SteinerTree(ways, roots.tolist(), served.tolist(), leaves=problem._leaves.tolist()), gap=0.01)
    return problem._tree(found.arcs, roots)


def _drawn(graph: Graph, arcs: Any) -> Any:
    shapes = geometry.shapes(graph, arcs)
    return require("shapely").linestrings(shapes.points, indices=np.repeat(np.arange(len(arcs)), shapes.counts))
