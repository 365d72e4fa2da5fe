"""Priorities: a node is served only if every arc on its path has at least its priority."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base.checks import Floats, Indices
from orientree._base.sets import ascending
from orientree._graph import Graph
from orientree._model import Model
from orientree._problems.base import Tree


def read_levels(graph: Graph, priorities: Any) -> tuple[Indices, Floats]:
    """The nodes that have a priority, and every node's priority: minus infinity for none."""
    levels = graph._node_values(priorities, "priorities", -math.inf, signed=True)
    return np.flatnonzero(levels > -math.inf).astype(np.uint32), levels


def with_levels(network: Model, arc_priorities: Floats, levels: Floats) -> Model:
    """What a path carries must never fall in the core, so an arc's length is its priority's rank, 1 for the highest."""
    descending = ascending(-arc_priorities)
    ranks = np.searchsorted(descending, -arc_priorities, side="right").astype(np.float64)
    due = np.searchsorted(descending, -levels, side="right").astype(np.float64)
    return replace(network, track="priority", lengths=ranks[network.origins], due=due)


def underserved(tree: Tree, arc_priorities: Floats, levels: Floats) -> Indices:
    """The tree's nodes whose path has an arc below their priority."""
    return tree.heads[tree.walk.path_minima(arc_priorities[tree.arcs]) < levels[tree.heads]]
