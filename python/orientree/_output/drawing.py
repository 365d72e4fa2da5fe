"""What pictures and maps share: the colours, where the nodes go, and which arcs lie behind the tree."""

from __future__ import annotations

import colorsys
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orientree import _geometry as geometry
from orientree._base.checks import Floats, Indices
from orientree._functions import Prizes
from orientree._graph import Graph
from orientree._problems.base import Problem, Tree
from orientree._result_data import ResultData
from orientree._sources.rows import Shapes

TREE, BOUND, NETWORK, INK, LEFT_OUT = "#0b5cad", "#d95f02", "#cfd3d8", "#22262b", "#7d848d"
DOUBT = "#d0021b"
#: For cable types, from the thinnest on. Neighbours differ in hue and in lightness, and they are drawn ever wider too.
CABLES = (
    "#56b4e9",
    "#0b5cad",
    "#009e73",
    "#b5bd00",
    "#cc79a7",
    "#7b3294",
    "#e6ab02",
    "#8c510a",
    "#00c5d4",
    "#e7298a",
    "#1b4d2e",
    "#99000d",
    "#9e9ac8",
    "#111111",
)
SITE, OBSTACLE = "#e3eef7", "#d9c7b0"
#: Behind a cable that replaces a smaller one.
HALO = "#ffd21f"
WORK = {"new": TREE, "replaced": "#e7298a", "reused": "#6b7785"}
#: The pixels of the thinnest cable and of the thickest.
_WIDTHS = (1.8, 7.0)
#: A tree of up to so many nodes is laid out by its distances, in so many steps. Each takes time with their square.
_MOST_RELAXED, _RELAXATIONS = 1200, 150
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
    """Without coordinates, only the trees are drawn, spread out from their roots."""
    places = graph.coordinates
    if places is None or not all(np.isfinite(places[tree.nodes]).all() for tree in trees):
        return Layout(graph, False, _relaxed(_radial(trees, graph.num_nodes), trees), np.zeros(0, dtype=np.uint32))
    placed = np.isfinite(places[:, 0] + places[:, 1])
    shown = np.flatnonzero(placed[graph.tails] & placed[graph.heads]).astype(np.uint32)
    # Lines between nearly all pairs of places show nothing, and neither do a raster's steps.
    sparse = graph.num_arcs < _DENSE_ARCS_PER_NODE * graph.num_nodes and graph._metadata.surface is None
    sparse &= graph._metadata.site is None
    return Layout(graph, True, places, shown[: len(shown) * sparse : 1 + graph.num_arcs // _BACKGROUND_ARCS])


def _relaxed(places: Floats, trees: Sequence[Tree]) -> Floats:
    """Moves the nodes toward their distances in the trees, by the stress majorisation of Gansner, Koren and North."""
    parents: dict[int, int] = {}
    for tree in trees:
        for node, parent in zip(tree.nodes.tolist(), [-1] * len(tree.roots) + tree.tails.tolist(), strict=True):
            parents.setdefault(node, parent)
    if not 3 < len(parents) <= _MOST_RELAXED:
        return places
    # The last row is for a centre, from which the roots hang.
    numbers = {node: at for at, node in enumerate(parents)} | {-1: len(parents)}
    children, apart = Counter(parents.values()), np.zeros((len(numbers), len(numbers)), dtype=np.float32)
    for at, (node, parent) in enumerate(parents.items()):
        # A hub needs room for its leaves.
        apart[at] = apart[:, at] = apart[numbers[parent]] + 1 + 0.35 * math.sqrt(children[parent] + children[node])
        apart[at, at] = 0
    apart, nodes = apart[:-1, :-1] + np.eye(len(parents), dtype=np.float32), list(parents)
    weights = apart**-2 - np.eye(len(nodes), dtype=np.float32)
    points = (places[nodes] @ (1, 1j) * apart.mean() / np.abs(places[nodes]).mean()).astype(np.complex64)
    for _ in range(_RELAXATIONS):
        pull = weights * apart / np.maximum(np.abs(points[:, None] - points), 1e-6)
        points = (weights @ points + pull.sum(axis=1) * points - pull @ points) / weights.sum(axis=1)
    moved = places.copy()
    moved[nodes] = np.column_stack([points.real, points.imag])
    return moved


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


def strokes(result: ResultData, tree: Tree) -> list[tuple[str, float]]:
    """Each arc's colour and width in pixels: by its cable, or else by its work and by what lies beyond it."""
    if result.cables:
        cables = cable_strokes(result)
        return [cables[cable._label] for cable in result.cables]
    beyond = np.array(result.flows) if result.flows else tree.walk.subtree_sums(np.ones(len(tree.arcs)))
    widths = 1.6 + 0.7 * np.round(5 * np.sqrt(beyond / (beyond.max(initial=0) or 1)))
    # A corridor is one cell wide, and what lies beyond an arc says nothing where any node could be the root.
    if not result.flows and (result.problem.graph._metadata.surface is not None or result.problem._choice):
        widths[:] = 3.0
    return list(zip(map(WORK.__getitem__, result.work or ["new"] * len(widths)), widths.tolist(), strict=True))


def cable_strokes(result: ResultData) -> dict[str, tuple[str, float]]:
    """The colour and the width of each type that is laid. A type has the same at every budget."""
    catalogue = getattr(getattr(result.problem, "_arc_costs", None), "cables", [])
    rising = [cable._label for cable in sorted(catalogue, key=lambda cable: (cable.capacity, cable.fixed))]
    widths = np.linspace(_WIDTHS[0], min(_WIDTHS[1], _WIDTHS[0] + 1.5 * len(rising)), len(rising) or 1).tolist()
    known = {name: (_colour(at), widths[at] + 0.7 * (len(rising) == 1)) for at, name in enumerate(rising)}
    reused = {
        row["cable"]: (WORK["reused"], 3.0) for row in result.bill_of_materials or [] if row.get("work") == "reused"
    }
    laid = {row["cable"] for row in result.bill_of_materials or []}
    return {name: stroke for name, stroke in (reused | known).items() if name in laid}


def _colour(size: int) -> str:
    if size < len(CABLES):
        return CABLES[size]
    # Further hues lie the golden angle apart.
    return "#" + bytes(round(255 * part) for part in colorsys.hsv_to_rgb(0.381966 * size % 1, 0.8, 0.7)).hex()
