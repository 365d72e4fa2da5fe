"""A problem as the core takes it: directed arcs, one root, and what each node asks for."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from orientree._checks import NONE, Floats, Indices, Mask
from orientree._functions import NO_REWARD, Function, Memberships, Prizes

#: Sinks tighten the bound, but their arcs slow every search. They may add so many arcs for each of the network's, or
#: else a number that is quick to search on any network.
SINK_ARCS_PER_ARC, SINK_ARCS_ALWAYS = 4, 200_000


@dataclass(frozen=True, eq=False)
class Model:
    """The graph's nodes keep their numbers; a transformation adds its own after them. The bindings read the fields."""

    nodes: int
    root: int
    tails: Indices
    heads: Indices
    costs: Floats
    #: The input's arc behind each arc, or NONE.
    origins: Indices
    #: Each arc's length or, with priorities, the rank of its priority.
    lengths: Floats | None = None
    #: What a path carries besides its cost: the sum of its `lengths`, or the largest of them.
    track: Literal["nothing", "length", "priority"] = "nothing"
    #: Least cost to the required nodes; least cost plus prizes left out; least cost to the reward's full value; or
    #: most reward within the budget.
    goal: Literal["connect", "collect", "cover", "earn"] = "connect"
    budget: float = math.inf
    #: A limit on the load: the sum over the tree's nodes of weight times path length.
    max_load: float = math.inf
    required: Mask | None = None
    #: For each node, the most that its path may carry if the node is to count.
    due: Floats | None = None
    #: Each node's weight in the load, such as its demand.
    weights: Floats | None = None
    reward: Function = NO_REWARD
    #: Nodes whose reward is earned already, so that only what others add to them counts.
    given: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.uint32))

    def with_arcs(self, kept: Mask | Indices) -> Model:
        """With only some arcs, or with some of them repeated."""
        columns = {name: getattr(self, name) for name in ("tails", "heads", "costs", "origins", "lengths")}
        return replace(self, **{name: column[kept] for name, column in columns.items() if column is not None})

    def paid_for(self, arcs: Indices, nodes: Indices) -> Model:
        """With some arcs free, and some nodes weightless."""
        costs, weights = self.costs.copy(), None if self.weights is None else self.weights.copy()
        costs[arcs] = 0
        if weights is not None:
            weights[nodes] = 0
        return replace(self, costs=costs, weights=weights)

    def extended(self, nodes: int, tails: Indices, heads: Indices, costs: Floats | None = None) -> Model:
        """With more nodes, which ask for nothing, and more arcs, which have no length and by default no cost."""
        free = np.zeros(len(tails))
        return replace(
            self,
            nodes=self.nodes + nodes,
            tails=np.concatenate([self.tails, tails.astype(np.uint32)]),
            heads=np.concatenate([self.heads, heads.astype(np.uint32)]),
            costs=np.concatenate([self.costs, free if costs is None else costs]),
            origins=np.concatenate([self.origins, np.full(len(tails), NONE, dtype=np.uint32)]),
            lengths=None if self.lengths is None else np.concatenate([self.lengths, free]),
            required=None if self.required is None else np.pad(self.required, (0, nodes)),
            due=None if self.due is None else np.pad(self.due, (0, nodes), constant_values=math.inf),
            weights=None if self.weights is None else np.pad(self.weights, (0, nodes)),
        )

    def with_sinks(self, memberships: Memberships) -> Model:
        """The Steiner tree problem with a terminal for each group: its only node, or a new one behind all of them."""
        nodes, names = memberships
        sizes = np.bincount(names)
        shared = sizes[names] > 1
        sinks = self.nodes + np.cumsum(sizes > 1) - 1
        model = self.extended(int(np.sum(sizes > 1)), nodes[shared], sinks[names[shared]])
        required = np.arange(model.nodes) >= self.nodes
        required[nodes[~shared]] = True
        return replace(model, goal="connect", required=required, reward=NO_REWARD)

    def simplified(self) -> Model:
        """The same problem with terminals or prizes in place of a reward, where extra sinks can stand for it."""
        if self.goal == "cover" and self.required is None and (groups := self.reward.groups()) is not None:
            return self.with_sinks(groups)
        if self.goal != "earn" or self.due is not None or isinstance(self.reward, Prizes):
            return self
        sinks = self.reward.sinks(self.nodes)
        if sinks is None or len(sinks.tails) > max(SINK_ARCS_PER_ARC * len(self.tails), SINK_ARCS_ALWAYS):
            return self
        model = self.extended(len(sinks.prizes) - self.nodes, sinks.tails, sinks.heads)
        return replace(model, reward=Prizes(sinks.prizes))

    def with_penalties(self) -> Model:
        """A prize-collecting problem as a Steiner tree: each prize is a terminal that the root may buy outright."""
        assert isinstance(self.reward, Prizes)
        nodes = np.flatnonzero(self.reward.prizes).astype(np.uint32)
        sinks, roots = self.nodes + np.arange(len(nodes), dtype=np.uint32), np.full_like(nodes, self.root)
        costs = np.concatenate([np.zeros(len(nodes)), self.reward.prizes[nodes]])
        model = self.extended(len(nodes), np.concatenate([nodes, roots]), np.tile(sinks, 2), costs)
        required = np.arange(model.nodes) >= self.nodes
        required |= False if model.required is None else model.required
        return replace(model, goal="connect", required=required, reward=NO_REWARD)

    def input_arcs(self, arcs: Indices) -> Indices:
        origins = self.origins[arcs]
        return origins.compress(origins != NONE)
