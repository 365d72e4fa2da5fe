"""The cheapest tree that reaches the full value of a rank function."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from orientree import _sources
from orientree._base import checks
from orientree._base.checks import Indices, Mask
from orientree._base.sets import among, ascending, mask
from orientree._base.types import Integer, Keyed, Nodes, NodeValues, Roots
from orientree._functions import Covers, Function
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.base import Evaluation, Infeasibility, Problem, Tree
from orientree.rewards._base import RewardLike, bind


class Covering(Problem):
    """A problem whose tree must reach the full value of a set function."""

    _rank: Function

    def _formulate(self, network: Model) -> Model:
        return replace(network, goal="cover", reward=self._rank)


class PolymatroidSteinerTree(Covering):
    """The cheapest tree whose nodes reach the value that `rank` has on all nodes.

    A set has the full value if no node adds anything to it, however little.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        rank: A matroid or any other reward of `orientree.rewards`, or a callable on frozensets of labels.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> ot.solve(ot.PolymatroidSteinerTree(graph, 0, ot.rewards.UniformMatroid(2))).nodes
        [0, 1]
    """

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        rank: RewardLike,
        *,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, max_children=max_children, crossings=crossings)
        self._set(_rank=bind(rank, self.graph, "rank"))

    def _shortfall(self, nodes: Indices) -> str | None:
        with self._native(self._rank) as rank:
            if rank.is_full(nodes):
                return None
            everything = np.arange(self.graph.num_nodes, dtype=np.uint32)
            value, full, missing = rank.value(nodes), rank.value(everything), rank.gain(nodes, everything)
        return f"rank {value:.12g} of {full:.12g}: {missing:.12g} is missing"

    def _evaluate(self, tree: Tree) -> Evaluation:
        if shortfall := self._shortfall(tree.nodes):
            raise ValueError(f"the tree has {shortfall}")
        return Evaluation(tree.cost, tree.cost)

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        inside, outside = (np.flatnonzero(side).astype(np.uint32) for side in (reachable, ~reachable))
        if (shortfall := self._shortfall(inside)) is None:
            return None
        with self._native(self._rank) as rank:
            needed = outside[rank.gains(inside, outside) > 0]
        return Infeasibility(f"the nodes that {self._start()} can reach have {shortfall}", needed)


class GroupSteinerTree(Covering):
    """The cheapest tree that reaches a node of each group.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        groups: A sequence of collections of nodes, or a mapping from names to them.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> ot.solve(ot.GroupSteinerTree(graph, 0, {"schools": [1, 2]})).nodes
        [0, 1]
    """

    _rank: Covers
    _names: list[Hashable]

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        groups: Mapping[Any, Nodes] | Keyed[Nodes] | Iterable[Nodes],
        *,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, max_children=max_children, crossings=crossings)
        keyed = checks.is_mapping(groups)
        named = dict(_sources.pairs(groups, "groups") if keyed else enumerate(checks.collection(groups, "groups")))
        members = [self.graph._nodes(group, f"groups[{name!r}]") for name, group in named.items()]
        nodes = np.concatenate([np.zeros(0, dtype=np.uint32), *members])
        numbers = np.repeat(np.arange(len(members), dtype=np.uint32), [len(group) for group in members] or 0)
        self._set(_names=list(named), _rank=Covers(self.graph.num_nodes, nodes, numbers, np.ones(len(members))))

    def _missed(self, reached: Mask) -> list[int]:
        return list(np.flatnonzero(~mask(len(self._names), self._rank.elements[reached[self._rank.nodes]])))

    def _evaluate(self, tree: Tree) -> Evaluation:
        if missed := self._missed(mask(self.graph.num_nodes, tree.nodes)):
            raise ValueError(f"the tree misses group {checks.listing(self._names[group] for group in missed)}")
        return Evaluation(tree.cost, tree.cost)

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        if not (missed := self._missed(reachable)):
            return None
        members = self._listing(self._rank.nodes[self._rank.elements == missed[0]]) or "it is empty"
        others = f", nor of group {checks.listing(self._names[group] for group in missed[1:])}" if missed[1:] else ""
        start = "the candidates for a root" if self._choice else self._start()
        cause = f"{start} can reach no node of group {self._names[missed[0]]!r} ({members}){others}"
        return Infeasibility(cause, ascending(self._rank.nodes[among(self._rank.elements, np.array(missed))]))

    def _marked(self) -> Mapping[str, Indices]:
        return {"group member": ascending(self._rank.nodes)}
