"""The tree that best trades its cost against the prizes that it leaves."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._checks import Floats, Indices
from orientree._functions import Prizes
from orientree._model import Model
from orientree._problems.base import Evaluation, Problem, Tree
from orientree._sets import mask
from orientree.rewards import Modular


class PrizeCollecting(Problem):
    """The tree with the least sum of its cost and the prizes of the nodes that it leaves out.

    It must reach the nodes in `required`.
    """

    prizes: Floats

    def __init__(
        self, graph: Any, root: Any, prizes: Any, *, required: Any = None, node_costs: Any = None, leaves: Any = None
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
