"""The tree that best trades its cost against the prizes that it leaves."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from orientree._base.checks import Floats, Indices, Mask, read_only
from orientree._base.sets import mask, without
from orientree._base.types import ArcData, Integer, Nodes, NodeValues, Number, Roots
from orientree._functions import Prizes
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.arc_data import read_arc_data
from orientree._problems.base import Evaluation, Infeasibility, Problem, Tree
from orientree._problems.deadlines import deadline_facts, late, read_deadlines, with_deadlines
from orientree.rewards import Modular


class PrizeCollecting(Problem):
    """The tree with the least sum of its cost and the prizes of the nodes that it leaves out.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        prizes: What it costs to leave each node out. A negative prize is a node's cost, and is added to `node_costs`.
        edge_prizes: What it costs to leave each arc or edge out of the tree.
        deadlines: One for each node, or one for all. A node whose path is longer may still relay, but its prize counts
            as left out. Unit lengths make deadlines limits on depth.
        required: Nodes that the tree must reach, on time.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        prizes: An array in node order.
        edge_prizes: An array in the order of the arcs, or None.
        deadlines: An array in node order, with infinity for none; or None.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if there are deadlines, and the graph
            has no lengths.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.PrizeCollecting(graph, 0, {1: 5, 2: 1.5}))
        >>> result.nodes, result.objective
        ([0, 1], 2.5)
    """

    prizes: Floats
    edge_prizes: Floats | None
    deadlines: Floats | None

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        prizes: NodeValues | Modular,
        *,
        edge_prizes: ArcData | None = None,
        deadlines: Number | NodeValues | None = None,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required, max_children, crossings=crossings)
        prizes = prizes._prizes if isinstance(prizes, Modular) else prizes
        self._set(prizes=self.graph._node_values(prizes, "prizes", 0.0, signed=True))
        if (self.prizes < 0).any():
            fees = np.maximum(-self.prizes, 0) + (0 if self.node_costs is None else self.node_costs)
            self._set(node_costs=read_only(fees))
        self._set(edge_prizes=None if edge_prizes is None else read_arc_data(self.graph, edge_prizes, "edge_prizes"))
        self._set(deadlines=read_deadlines(self, deadlines))

    def _evaluate(self, tree: Tree) -> Evaluation:
        served = tree.nodes if self.deadlines is None else without(tree.nodes, late(self, tree, self.deadlines))
        if len(short := without(self._required, served)):
            raise ValueError(f"the path to required node {self._listing(short)} misses its deadline")
        left = [self.prizes[~mask(len(self.prizes), served) & (self.prizes > 0)]]
        left += [] if self.edge_prizes is None else [self.edge_prizes[~mask(self.graph.num_arcs, tree.arcs)]]
        return Evaluation(tree.cost + math.fsum(np.concatenate(left).tolist()), tree.cost)

    def _formulate(self, network: Model) -> Model:
        model = replace(network, goal="collect", reward=Prizes(np.maximum(self.prizes, 0)))
        return with_deadlines(self, model, self.deadlines)

    def _finish(self, model: Model) -> Model:
        if self.edge_prizes is None:
            return model
        return replace(model, costs=model.costs - model.on_arcs(self.edge_prizes), offset=math.fsum(self.edge_prizes))

    def _reversible(self) -> bool:
        return super()._reversible() and self.deadlines is None

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        cut = super()._infeasibility(reachable)
        return cut and cut._replace(cause=cut.cause + " in time" * (self.deadlines is not None))

    def _marked(self) -> Mapping[str, Indices]:
        return {"prize": np.flatnonzero(self.prizes > 0).astype(np.uint32)}

    def _facts(self) -> list[str]:
        return [
            *super()._facts(),
            *["prizes on arcs"] * (self.edge_prizes is not None),
            *deadline_facts(self.deadlines),
        ]
