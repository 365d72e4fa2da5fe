"""What pictures and maps share: the colours, where the nodes go, and which arcs lie behind the tree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orientree._base.checks import Floats, Indices
from orientree._functions import Prizes
from orientree._graph import Graph
from orientree._output import geometry
from orientree._problems.base import Problem, Tree
from orientree._result_data import ResultData
from orientree._sources.rows import Shapes

TREE, BOUND, NETWORK, INK, LEFT_OUT = "#0b5cad", "#d95f02", "#cfd3d8", "#22262b", "#7d848d"
DOUBT = "#d0021b"
#: For cable types, in the catalogue's order. Each is told from the others without seeing colour well.
CABLES = ("#56b4e9", "#0b5cad", "#009e73", "#cc79a7", "#7b3294", "#8c6d31", "#e6ab02", "#444444")
#: A larger network is thinned to about this many arcs, to keep drawing quick.
_BACKGROUND_ARCS = 300_000
_DENSE_ARCS_PER_NODE = 8


@dataclass(frozen=True)
class Layout:
    """Where some trees of one network are drawn: on the map if their nodes have coordinates."""

    graph: Graph
    on_map: bool
    #: NaN for a node that is not drawn.
    places: Floats
    background: Indices

    def shapes(self, arcs: Indices) -> Shapes:
        if self.on_map:
            return geometry.shapes(self.graph, arcs)
        chords = np.stack([self.places[self.graph.tails[arcs]], self.places[self.graph.heads[arcs]]], axis=1)
        return Shapes(chords.reshape(-1, 2), 2 * np.arange(len(arcs)), np.full(len(arcs), 2))


def layout(graph: Graph, trees: Sequence[Tree]) -> Layout:
    """Without coordinates, the trees fan out from their roots, over the arcs between their own nodes."""
    places = graph.coordinates
    on_map = places is not None and all(np.isfinite(places[tree.nodes]).all() for tree in trees)
    places = places if on_map and places is not None else _radial(trees, graph.num_nodes)
    placed = np.isfinite(places[:, 0] + places[:, 1])
    shown = np.flatnonzero(placed[graph.tails] & placed[graph.heads]).astype(np.uint32)
    if not on_map:
        return Layout(graph, False, places, shown[: 4 * placed.sum()])
    # Lines between nearly all pairs of places show nothing.
    sparse = graph.num_arcs < _DENSE_ARCS_PER_NODE * graph.num_nodes
    return Layout(graph, True, places, shown[: len(shown) * sparse : 1 + graph.num_arcs // _BACKGROUND_ARCS])


def _radial(trees: Sequence[Tree], count: int) -> Floats:
    """Each node at its depth from the centre, in a sector as wide as its share of the leaves. NaN for the others."""
    # The number after all nodes is the centre.
    parents: dict[int, int] = {}
    for tree in trees:
        for node, parent in zip(tree.nodes.tolist(), [count] * len(tree.roots) + tree.tails.tolist(), strict=True):
            parents.setdefault(node, parent)
    leaves = [0] * (count + 1)
    for node, parent in reversed(parents.items()):
        leaves[node] = leaves[node] or 1
        leaves[parent] += leaves[node]
    free, angle, depth = np.zeros(count + 1), np.zeros(count + 1), np.full(count + 1, np.nan)
    depth[count] = -(list(parents.values()).count(count) == 1)
    for node, parent in parents.items():
        free[node], angle[node], depth[node] = free[parent], free[parent] + leaves[node] / 2, depth[parent] + 1
        free[parent] += leaves[node]
    turn, radius = 2 * math.pi * angle[:count] / leaves[count], depth[:count] ** 0.8
    return np.column_stack([np.cos(turn) * radius, np.sin(turn) * radius])


def prizes(problem: Problem) -> Floats | None:
    reward = getattr(problem, "_reward", None)
    return reward.prizes if isinstance(reward, Prizes) else getattr(problem, "prizes", None)


def strokes(result: ResultData, tree: Tree) -> tuple[Floats, list[str]]:
    """For each arc of the tree: the flow or else the nodes beyond it, and its colour."""
    beyond = np.array(result.flows) if result.flows else tree.walk.subtree_sums(np.ones(len(tree.arcs)))
    colours = cable_colours(result)
    return beyond, [colours[cable._label] for cable in result.cables] if result.cables else [TREE] * len(tree.arcs)


def cable_colours(result: ResultData) -> dict[str, str]:
    """For each type that is laid. A type has one colour at every budget."""
    catalogue = [cable._label for cable in getattr(getattr(result.problem, "_arc_costs", None), "cables", [])]
    return {row["cable"]: CABLES[catalogue.index(row["cable"]) % len(CABLES)] for row in result.bill_of_materials or []}
