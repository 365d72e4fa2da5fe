"""The most reward within a budget."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Indices
from orientree._base.sets import mask, without
from orientree._base.tolerance import exceeds, widened
from orientree._base.types import Integer, Nodes, NodeValues, Number, Roots
from orientree._functions import Function, Prizes
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.base import Evaluation, Problem, Tree
from orientree._problems.deadlines import arrivals, deadline_facts, late, read_deadlines, with_deadlines
from orientree._problems.levels import read_levels, underserved, with_levels
from orientree.rewards._base import RewardLike, bind


class Budgeted(Problem):
    """A problem with a budget and a reward."""

    maximizes = True
    budget: float
    _reward: Function

    def _earning(self, tree: Tree) -> Indices:
        """The tree's nodes that count toward its reward."""
        return tree.nodes

    def _evaluate(self, tree: Tree) -> Evaluation:
        self._require_within_budget(tree.cost)
        earning = self._earning(tree)
        if len(short := without(self._required, earning)):
            raise ValueError(f"the path to required node {self._listing(short)} misses its deadline or priority")
        with self._native(self._reward) as reward:
            return Evaluation(reward.value(earning), tree.cost)

    def _formulate(self, network: Model) -> Model:
        return replace(network, goal="earn", budget=widened(self.budget), reward=self._reward)

    def _marked(self) -> Mapping[str, Indices]:
        groups = self._reward.groups() if isinstance(self._reward, Prizes) else None
        return {"prize": groups[0]} if groups else {}

    def _facts(self) -> list[str]:
        return [*super()._facts(), *self._budget_facts()]


class Orienteering(Budgeted):
    """The tree of most reward, the root's included, within a budget.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        budget: The most that the tree may cost. It may be infinite.
        reward: One of `orientree.rewards`, a mapping or array of prizes, or a callable on frozensets of labels.
        max_total_length: A limit on the sum, over all the tree's nodes, of the length of the path to each.
        deadlines: One for each node, or one for all. A node earns only if its path is no longer; a node without one
            always earns, and a late node may still relay. Unit lengths make deadlines hop limits.
        required: Nodes that the tree must reach, on time. They are the paper's responsibilities.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        budget: The budget, as a float.
        max_total_length: A float, or None.
        deadlines: An array in node order, with infinity for none; or None.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if the graph has no lengths, and an
            argument needs them.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> ot.solve(ot.Orienteering(graph, 0, budget=2, reward={1: 10, 2: 30})).objective
        10.0
    """

    max_total_length: float | None
    deadlines: Floats | None

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        budget: Number,
        reward: RewardLike,
        *,
        max_total_length: Number | None = None,
        deadlines: Number | NodeValues | None = None,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required, max_children, crossings=crossings)
        self._set(budget=checks.number(budget, "budget", infinite=True), _reward=bind(reward, self.graph, "reward"))
        if max_total_length is not None:
            max_total_length = checks.number(max_total_length, "max_total_length", infinite=True)
            self._column("length", "max_total_length")
        self._set(max_total_length=max_total_length, deadlines=read_deadlines(self, deadlines))

    def _earning(self, tree: Tree) -> Indices:
        return tree.nodes if self.deadlines is None else without(tree.nodes, late(self, tree, self.deadlines))

    def _reversible(self) -> bool:
        return super()._reversible() and self.deadlines is None and self.max_total_length is None

    def _facts(self) -> list[str]:
        total = [] if self.max_total_length is None else [f"total length at most {self.max_total_length:,.10g}"]
        return super()._facts() + total + deadline_facts(self.deadlines)

    def _evaluate(self, tree: Tree) -> Evaluation:
        limit = self.max_total_length
        if limit is not None and exceeds(total := math.fsum(arrivals(self, tree)), limit):
            raise ValueError(f"the tree's total length is {total:.16g}, which is over max_total_length, {limit:.16g}")
        return super()._evaluate(tree)

    def _formulate(self, network: Model) -> Model:
        model = super()._formulate(network)
        if self.max_total_length is not None and self.max_total_length < math.inf:
            model = replace(model, max_load=widened(self.max_total_length), weights=np.ones(model.nodes))
            model = replace(model, track="length", lengths=self._column("length", "a path's length")[model.origins])
        return with_deadlines(self, model, self.deadlines)


class PriorityOrienteering(Budgeted):
    """The budgeted form of the priority Steiner tree: serve as many terminals as a budget allows.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        budget: The most that the tree may cost. It may be infinite.
        priorities: Each terminal's priority. A terminal is served if every arc on its path has at least that.
        reward: The value of the served nodes, among which any node without a priority counts. By default each terminal
            is worth 1.
        required: Nodes that the tree must serve.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        budget: The budget, as a float.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if the graph has no priorities.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4], priority=[2, 1, 2])
        >>> ot.solve(ot.PriorityOrienteering(graph, 0, budget=3, priorities={1: 2, 2: 2})).objective
        1.0
    """

    _levels: Floats

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        budget: Number,
        priorities: NodeValues,
        *,
        reward: RewardLike | None = None,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required, max_children, crossings=crossings)
        self._column("priority", "PriorityOrienteering")
        terminals, levels = read_levels(self.graph, priorities)
        reward = mask(self.graph.num_nodes, terminals) if reward is None else reward
        self._set(budget=checks.number(budget, "budget", infinite=True), _levels=levels)
        self._set(_reward=bind(reward, self.graph, "reward"))

    def _earning(self, tree: Tree) -> Indices:
        return without(tree.nodes, underserved(tree, self._column("priority", "priorities"), self._levels))

    def _reversible(self) -> bool:
        return False

    def _formulate(self, network: Model) -> Model:
        return with_levels(super()._formulate(network), self._column("priority", "priorities"), self._levels)
