"""The connected subgraph of most weight."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from orientree._base import checks
from orientree._base.checks import NONE, Floats, Indices
from orientree._base.tolerance import widened
from orientree._base.types import ArcData, Integer, Nodes, NodeValues, Number, Roots
from orientree._functions import Prizes
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.arc_data import read_arc_data
from orientree._problems.base import Evaluation, Problem, Tree


class ConnectedSubgraph(Problem):
    """The connected subgraph of most weight, where weights have either sign.

    The result is a tree that spans the subgraph. Only that tree's edges count, so an edge of positive weight that would
    close a cycle is neither returned nor counted. The graph's costs and `node_costs` count only against a budget. So do
    the costs of chosen roots if there is a budget; without one, they are taken off the weight.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        weights: Each node's weight. A root's counts too.
        edge_weights: Each arc's or edge's weight.
        budget: The most that the tree may cost.
        required: Nodes that the tree must reach.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        weights: An array in node order.
        edge_weights: An array in the order of the arcs, or None.
        budget: A float, or None.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range.

    Examples:
        >>> graph = ot.Graph([0, 1, 2], [1, 2, 3], cost=1, directed=False)
        >>> result = ot.solve(ot.ConnectedSubgraph(graph, None, [4, -1, 3, -2]))
        >>> sorted(result.nodes), result.objective
        ([0, 1, 2], 6.0)
    """

    maximizes = True
    weights: Floats
    edge_weights: Floats | None
    budget: float | None

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        weights: NodeValues,
        *,
        edge_weights: ArcData | None = None,
        budget: Number | None = None,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required, max_children, crossings=crossings)
        on_arcs = None if edge_weights is None else read_arc_data(self.graph, edge_weights, "edge_weights", signed=True)
        self._set(weights=self.graph._node_values(weights, "weights", 0.0, signed=True), edge_weights=on_arcs)
        self._set(budget=None if budget is None else checks.number(budget, "budget", infinite=True))

    def _evaluate(self, tree: Tree) -> Evaluation:
        self._require_within_budget(tree.cost)
        terms = [self.weights[tree.nodes]]
        terms += [] if self.edge_weights is None else [self.edge_weights[tree.arcs]]
        terms += [-self._choice.costs[tree.roots]] if self._choice and self.budget is None else []
        return Evaluation(math.fsum(np.concatenate(terms).tolist()), tree.cost)

    def _formulate(self, network: Model) -> Model:
        model = replace(network, goal="collect", reward=Prizes(np.maximum(self.weights, 0)))
        monotone = (self.weights >= 0).all() and (self.edge_weights is None or not self.edge_weights.any())
        return (
            replace(model, goal="earn", budget=widened(self.budget)) if monotone and self.budget is not None else model
        )

    def _finish(self, model: Model) -> Model:
        """Negative weights become the costs, and the graph's own costs an expense."""
        if model.goal == "earn":
            return model
        penalties = np.maximum(-self.weights, 0)
        costs = model.on_entry(penalties) - (0 if self.edge_weights is None else model.on_arcs(self.edge_weights))
        if self.budget is not None:
            model = replace(model, expenses=model.costs, max_expense=widened(self.budget))
        elif self._choice and model.opens is not None:
            costs[model.opens != NONE] += self._choice.costs[model.opens[model.opens != NONE]]
        return replace(model, costs=costs, offset=math.fsum([*penalties[self._roots], *-model.prizes]))

    def _marked(self) -> Mapping[str, Indices]:
        return {"positive node": np.flatnonzero(self.weights > 0).astype(np.uint32)}

    def _facts(self) -> list[str]:
        return [*super()._facts(), *["weights on arcs"] * (self.edge_weights is not None), *self._budget_facts()]
