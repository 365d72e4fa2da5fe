"""The tree that best trades its cost against the prizes that it leaves."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from orientree._checks import Floats, Indices
from orientree._functions import Prizes
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.base import Evaluation, Problem, Tree
from orientree._sets import mask
from orientree._types import Nodes, NodeValues, Roots
from orientree.rewards import Modular


class PrizeCollecting(Problem):
    """The tree with the least sum of its cost and the prizes of the nodes that it leaves out.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each.
        prizes: What it costs to leave each node out.
        required: Nodes that the tree must reach.
        node_costs: Paid for each node of the tree but the roots.
        leaves: Nodes that no path may pass through.

    Attributes:
        prizes: An array in node order.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.PrizeCollecting(graph, 0, {1: 5, 2: 1.5}))
        >>> result.nodes, result.objective
        ([0, 1], 2.5)
    """

    prizes: Floats

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        prizes: NodeValues | Modular,
        *,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required)
        prizes = prizes._prizes if isinstance(prizes, Modular) else prizes
        self._set(prizes=self.graph._node_values(prizes, "prizes", 0.0))

    def _evaluate(self, tree: Tree) -> Evaluation:
        return Evaluation(tree.cost + math.fsum(self.prizes[~mask(len(self.prizes), tree.nodes)]), tree.cost)

    def _formulate(self, network: Model) -> Model:
        return replace(network, goal="collect", reward=Prizes(self.prizes))

    def _marked(self) -> Mapping[str, Indices]:
        return {"prize": np.flatnonzero(self.prizes).astype(np.uint32)}
