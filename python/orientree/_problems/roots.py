"""Roots that the solver chooses, and their reduction to one added root."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree._base import checks
from orientree._base.checks import NONE, Floats, Frozen, Indices, Mask
from orientree._base.sets import among, ascending, distinct, mask, without
from orientree._base.types import Integer, Nodes, NodeValues, Number
from orientree._functions import Prizes
from orientree._graph import Graph
from orientree._model import Model
from orientree.rewards._base import snapshot


class ChooseRoots(Frozen):
    """A problem's `root`, where the solver is to choose it. `root=None` is short for `ChooseRoots()`.

    The solver takes at least one root, and returns a tree from each. A chosen root pays its node cost too.

    Args:
        among: The candidates; by default, all nodes.
        cost: What each root costs: one number for all, or data for nodes, where one that is left out is free. It counts
            in the tree's cost, and so against a budget.
        at_most: The most roots, or None for any number.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If `among` is empty, a cost is negative or not finite, or `at_most` is below 1.

    Examples:
        >>> graph = ot.Graph([0, 1, 2], [1, 2, 3], cost=[1, 9, 1], directed=False)
        >>> plants = ot.ChooseRoots([0, 1, 3], cost={0: 2, 1: 5, 3: 4}, at_most=2)
        >>> result = ot.solve(ot.SteinerTree(graph, plants, [1, 2]))
        >>> result.roots, result.objective
        ([0, 3], 8.0)
    """

    among: tuple[Any, ...] | None
    cost: Any
    at_most: int | None

    def __init__(
        self, among: Nodes | None = None, *, cost: Number | NodeValues = 0, at_most: Integer | None = 1
    ) -> None:
        listed = None if among is None else tuple(checks.collection(among, "among"))
        if listed == ():
            raise ValueError("among must name at least one candidate for a root")
        costs = checks.number(cost, "cost") if isinstance(cost, numbers.Real | Decimal) else snapshot(cost, "cost")
        most = None if at_most is None else checks.whole(at_most, "at_most", least=1)
        self._set(among=listed, cost=costs, at_most=most)

    def __repr__(self) -> str:
        count = "all nodes" if self.among is None else checks.counted(len(self.among), "candidate")
        return f"<ChooseRoots: {_how_many(self.at_most or math.inf)} among {count}>"

    def _bind(self, graph: Graph) -> RootChoice:
        if not graph.num_nodes:
            raise ValueError("root: the graph has no node to choose")
        everything = np.arange(graph.num_nodes, dtype=np.uint32)
        candidates = everything if self.among is None else ascending(graph._nodes(self.among, "root (among)"))
        costs = np.full(graph.num_nodes, self.cost) if isinstance(self.cost, float) else self.cost
        return RootChoice(candidates, graph._node_values(costs, "root (cost)", 0.0), self.at_most or math.inf)


def _how_many(most: float) -> str:
    return "any number of roots" if math.isinf(most) else "a root" if most == 1 else f"up to {most:,} roots"


@dataclass(frozen=True, eq=False)
class RootChoice:
    """`ChooseRoots` over one graph's node numbers."""

    candidates: Indices
    #: For every node.
    costs: Floats
    most: float

    def __str__(self) -> str:
        priced = ", at a cost" * bool(self.costs[self.candidates].any())
        return f"{_how_many(self.most)} of {checks.counted(len(self.candidates), 'candidate')}{priced}"

    def checked(self, graph: Graph, roots: Indices) -> Indices:
        """Raises ValueError unless a tree may have these roots."""
        if len(others := without(roots, self.candidates)):
            raise ValueError(f"the tree has root {checks.listing(graph._named(others))}, which is not a candidate")
        if len(distinct(roots)) < len(roots):
            raise ValueError("roots names a node twice")
        if not 1 <= len(roots) <= self.most:
            limit = f"at most {self.most:,}" if len(roots) else "at least one"
            raise ValueError(f"the tree has {checks.counted(len(roots), 'root')}, but must have {limit}")
        return roots

    def cheapest_in_each_tree(self, tails: Indices, heads: Indices, nodes: NDArray[np.integer[Any]]) -> Indices:
        """A root for each connected part of a subgraph that holds a candidate."""
        leaders = {node: node for node in nodes.tolist()}

        def leader(node: int) -> int:
            while leaders[node] != node:
                leaders[node] = leaders[leaders[node]]
                node = leaders[node]
            return node

        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            leaders[leader(tail)] = leader(head)
        held = self.candidates[among(self.candidates, nodes)]
        dearest_first = held[np.argsort(self.costs[held], kind="stable")[::-1]].tolist()
        return np.array(sorted({leader(node): node for node in dearest_first}.values()), dtype=np.uint32)

    def added_to(self, model: Model, leaves: Indices) -> Model:
        """With a new root, which has an arc to each candidate, and with no path through a leaf.

        A leaf may have children if it is a root. So as a root it is a copy, with its arcs out and a free one to it.
        """
        copied = self.candidates[among(self.candidates, leaves)]
        if len(leaves):
            model = model.with_arcs(~among(model.tails, leaves) | among(model.tails, copied))
        as_root = np.arange(model.nodes, dtype=np.uint32)
        as_root[copied] = model.nodes + np.arange(len(copied), dtype=np.uint32)
        model = replace(model, tails=as_root[model.tails]).extended(len(copied) + 1, as_root[copied], copied)
        root, opens = model.nodes - 1, np.concatenate([np.full(len(model.tails), NONE, np.uint32), self.candidates])
        starts = np.full_like(self.candidates, root), as_root[self.candidates], self.costs[self.candidates]
        return replace(model.extended(0, *starts), root=root, opens=opens, max_roots=self.most)

    def without_symmetry(self, model: Model) -> Model:
        """For a problem in which it makes no difference to a tree which of its nodes is the root, but for its cost."""
        assert model.opens is not None
        cheapest = self.costs[self.candidates] == self.costs[self.candidates].min()
        may_root = mask(model.nodes, self.candidates[cheapest])
        if model.required is not None and len(held := np.flatnonzero(may_root & model.required)):
            opens_it = model.opens == held[0]
            if self.most > 1:
                return model.with_arcs(opens_it | (model.heads != held[0]))
            # The arc back keeps the graph symmetric, which the undirected reduction tests need.
            model = model.extended(0, model.heads[opens_it], model.tails[opens_it], model.costs[opens_it])
            return model.with_arcs((model.opens == NONE) | (model.opens == held[0]))
        wanted = _wanted(model)
        if wanted is not None and may_root[wanted].all():
            kept = (model.opens == NONE) | wanted[model.heads]
            kept[np.argmax(_lone_worths(model))] = True
            model = model.with_arcs(kept)
        return replace(model, may_root=may_root)


def _wanted(model: Model) -> Mask | None:
    """The nodes of which a tree must hold one to do any good, if they are plain to see."""
    if not isinstance(model.reward, Prizes):
        return None
    paying = np.concatenate([model.tails[model.costs < 0], model.heads[model.costs < 0]])
    wanted: Mask = (model.prizes > 0) | mask(model.nodes, paying)
    return wanted if model.required is None else wanted | model.required


def _lone_worths(model: Model) -> Floats:
    """For each arc, what the root that it opens does for the goal alone; minus infinity if it opens none.

    The costs and prizes must still be the problem's own, and not yet shifted.
    """
    assert model.opens is not None
    worths, starts = np.full(len(model.opens), -math.inf), model.opens != NONE
    worths[starts] = (model.prizes[model.opens[starts]] if model.goal == "collect" else 0) - model.costs[starts]
    return worths


def with_some_root(model: Model) -> Model:
    """With the best lone root, to stand for an empty forest.

    Where a prize-collecting forest is better empty than with that root, a required node goes behind all candidates.
    """
    assert model.opens is not None
    worths = _lone_worths(model)
    model = replace(model, lone_root=int(model.opens[np.argmax(worths)]))
    if model.goal != "collect" or model.required is not None or worths.max() >= 0:
        return model
    heads = model.heads[model.opens != NONE]
    model = model.extended(1, heads, np.full_like(heads, model.nodes))
    return replace(model, required=np.arange(model.nodes) == model.nodes - 1)
