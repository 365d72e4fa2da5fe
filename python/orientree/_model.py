"""A problem as the core takes it: directed arcs, one root, and what each node asks for."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from orientree._base.checks import NONE, Floats, Indices, Mask
from orientree._base.sets import among, ascending, mask
from orientree._base.tolerance import REORDERING, slack
from orientree._functions import NO_REWARD, Function, Memberships, Prizes
from orientree._sources.rows import Positions, ranges

#: Sinks tighten the bound, but their arcs slow every search. They may add so many arcs for each of the network's, or
#: else a number that is quick to search on any network.
SINK_ARCS_PER_ARC, SINK_ARCS_ALWAYS = 4, 200_000


#: The columns that a model may have for its arcs and for its nodes, and what an added arc or node gets in each.
_ARC_COLUMNS = {
    "origins": NONE,
    "lengths": 0.0,
    "opens": NONE,
    "expenses": 0.0,
    "capacities": math.inf,
    "existing": -math.inf,
    "renewals": 0.0,
    "parents": NONE,
}
_NODE_COLUMNS = {"required": False, "due": math.inf, "weights": 0.0, "may_root": False, "demands": 0.0}


class Resources(NamedTuple):
    """Limits on what a tree's arcs use together, as the entries of a sparse matrix. The bindings read the fields."""

    arcs: Indices
    resources: Indices
    amounts: Floats
    limits: Floats
    #: The resource that counts the roots.
    roots: int | None


class Conflicts(NamedTuple):
    """Sets of the input's arcs, of each of which a tree may have only so many, as the entries of a sparse matrix."""

    rows: Positions
    arcs: Positions
    limits: Floats
    #: The arcs whose conflicts with each other are all here; None for all arcs. With others, a tree may still cross.
    listed: Mask | None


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
    #: Added to the core's loss, this gives the problem's.
    offset: float = 0.0
    #: The most that rounding in the transformations has moved any loss.
    rounding: float = 0.0
    #: What each arc takes from a budget that is not the goal's, and that budget.
    expenses: Floats | None = None
    max_expense: float = math.inf
    #: Where the solver chooses the roots, `root` is an added node. This is the root that each arc opens, or NONE.
    opens: Indices | None = None
    max_roots: float = math.inf
    #: The root that stands for the core's empty forest, as a tree must have one. It is chosen once, by the problem's
    #: own amounts. Later transformations shift costs and prizes, which then no longer show what a root is worth.
    lone_root: int | None = None
    #: The nodes at which any tree that holds them may as well be rooted.
    may_root: Mask | None = None
    #: Where flows are limited: the most that each arc may carry, each node's demand, and for each cable what it costs
    #: beyond the arcs' costs and the load, for a unit of length: a fixed part, a part per unit, and its capacity.
    capacities: Floats | None = None
    demands: Floats | None = None
    cables: list[tuple[float, float, float]] | None = None
    #: The flow up to which an arc has no surcharge, or minus infinity; and what it costs more above that flow.
    existing: Floats | None = None
    renewals: Floats | None = None
    load_in_budget: bool = False
    #: The graph's node that each arc gives a child, or NONE; and the most children for each of the graph's nodes.
    parents: Indices | None = None
    max_children: Floats | None = None
    conflicts: Conflicts | None = None
    #: Whether the core is to get no resources, as the recursion heeds none.
    relaxed: bool = False

    @property
    def resources(self) -> Resources | None:
        """The limits that the core takes as resources, if any of them can bind."""
        tables: list[tuple[Indices, Indices, Floats, Floats]] = []

        def limit(arcs: Mask, names: Indices, amounts: Floats, limits: Floats) -> None:
            first, used = sum(len(table[3]) for table in tables), np.flatnonzero(arcs).astype(np.uint32)
            tables.append((used, names[used] + np.uint32(first), amounts[used], limits))

        if self.relaxed or all(column is None for column in (self.opens, self.expenses, self.parents, self.conflicts)):
            return None
        same, ones = np.zeros(len(self.tails), dtype=np.uint32), np.ones(len(self.tails))
        starts = same != 0 if self.opens is None else self.opens != NONE
        if counts_roots := np.count_nonzero(starts) > self.max_roots:
            limit(starts, same, ones, np.array([float(self.max_roots)]))
        if self.expenses is not None and self.expenses.sum() > self.max_expense:
            limit(self.expenses > 0, same, self.expenses, np.array([self.max_expense]))
        if self.parents is not None and self.max_children is not None:
            limited = np.flatnonzero(np.isfinite(self.max_children))
            names = np.searchsorted(limited, self.parents).astype(np.uint32)
            limit(among(self.parents, limited), names, ones, self.max_children[limited])
        if self.opens is not None and self.goal == "collect" and len(copied := self._copied_roots()):
            # An arc into a root is dropped from the tree, which only a prize on that arc can make worse.
            entered = np.where(self.opens != NONE, self.opens, np.where(self.origins != NONE, self.heads, NONE))
            limit(
                among(entered, copied), np.searchsorted(copied, entered).astype(np.uint32), ones, np.ones(len(copied))
            )
        if self.conflicts is not None and len(self.conflicts.limits):
            order, first = np.argsort(self.origins, kind="stable"), sum(len(table[3]) for table in tables)
            low, high = np.searchsorted(self.origins[order], [self.conflicts.arcs, self.conflicts.arcs + 1])
            used, rows = order[ranges(low, high - low)], first + np.repeat(self.conflicts.rows, high - low)
            tables.append((used.astype(np.uint32), rows.astype(np.uint32), np.ones(len(used)), self.conflicts.limits))
        if not tables:
            return None
        arcs, names, amounts, limits = map(np.concatenate, zip(*tables, strict=True))
        return Resources(arcs, names, amounts, limits, 0 if counts_roots else None)

    def _copied_roots(self) -> Indices:
        """The candidates for a root that have a copy, which stands for them as a root."""
        assert self.opens is not None
        return ascending(self.opens[(self.opens != NONE) & (self.opens != self.heads)])

    def with_arcs(self, kept: Mask | Indices) -> Model:
        """With only some arcs, or with some of them repeated."""
        columns = {name: getattr(self, name) for name in ("tails", "heads", "costs", *_ARC_COLUMNS)}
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
        padded: dict[str, Any] = {
            name: np.pad(column, (0, count), constant_values=blank)
            for count, columns in ((len(tails), _ARC_COLUMNS), (nodes, _NODE_COLUMNS))
            for name, blank in columns.items()
            if (column := getattr(self, name)) is not None
        }
        return replace(
            self,
            nodes=self.nodes + nodes,
            tails=np.concatenate([self.tails, tails.astype(np.uint32)]),
            heads=np.concatenate([self.heads, heads.astype(np.uint32)]),
            costs=np.concatenate([self.costs, np.zeros(len(tails)) if costs is None else costs]),
            **padded,
        )

    def with_max_children(self, most: Floats) -> Model:
        """All arcs must still be the input's. A limit that no tree could pass is dropped."""
        model = self.with_arcs(most[self.tails] > 0)
        most = np.where(most < np.bincount(model.tails, minlength=len(most)), most, math.inf)
        return replace(model, parents=model.tails, max_children=most) if np.isfinite(most).any() else model

    def on_entry(self, values: Floats) -> Floats:
        """For each arc, the value of the graph's node that it brings into a tree, or else zero."""
        entered = np.where(self.origins != NONE, self.heads, NONE if self.opens is None else self.opens)
        return np.append(values, 0.0)[np.minimum(entered, len(values))]

    def on_arcs(self, values: Floats) -> Floats:
        """For each arc, the value of the input's arc behind it, or else zero."""
        return np.append(values, 0.0)[np.minimum(self.origins, len(values))]

    @property
    def prizes(self) -> Floats:
        """Each node's prize, where the reward is a sum of them."""
        assert isinstance(self.reward, Prizes)
        return np.pad(self.reward.prizes, (0, self.nodes - len(self.reward.prizes)))

    def without_negative_costs(self) -> Model:
        """The same prize-collecting problem. All arcs into a node rise by one amount, and so does its prize."""
        usable = (self.heads != self.root) & (self.heads != self.tails)
        shifts = np.zeros(self.nodes)
        np.maximum.at(shifts, self.heads[usable & (self.costs < 0)], -self.costs[usable & (self.costs < 0)])
        costs = np.where(usable, self.costs + shifts[self.heads], 0.0)
        model = replace(self, costs=costs, offset=self.offset - math.fsum(shifts))
        model = replace(model, rounding=self.rounding + 4 * math.ulp(1.0) * math.fsum(np.abs(shifts)))
        if self.due is None:
            return replace(model, reward=Prizes(self.prizes + shifts))
        # A late node loses its own prize, and must not lose this one.
        nodes = np.flatnonzero(shifts).astype(np.uint32)
        model = model.extended(len(nodes), nodes, self.nodes + np.arange(len(nodes), dtype=np.uint32))
        return replace(model, reward=Prizes(np.concatenate([self.prizes, shifts[nodes]])))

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
        # The moves on strings allow a node no second child, not even a sink.
        strings = self.max_children is not None and np.count_nonzero(self.max_children == 1) > self.nodes / 2
        if self.goal != "earn" or self.due is not None or isinstance(self.reward, Prizes) or strings:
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
        if (due := model.due) is not None:
            due = np.concatenate([np.where(required, due, math.inf)[: self.nodes], due[nodes]])
        return replace(model, goal="connect", required=required, reward=NO_REWARD, due=due)

    @property
    def has_plain_loss(self) -> bool:
        """Whether a loss is a sum of the input's amounts, so that only rounding can make two scores of it differ."""
        return self.goal in ("connect", "collect") or isinstance(self.reward, Prizes)

    @property
    def least_offset(self) -> float:
        """What may be added to a bound from the core. The offset may cancel most of that, and leave its rounding."""
        return self.offset - REORDERING * abs(self.offset) - self.rounding

    def loss_range(self, loss: float) -> tuple[float, float]:
        """The least and the most that a loss in the core can be in the problem's terms, given rounding."""
        spare = slack(abs(loss) + abs(self.offset)) + self.rounding if math.isfinite(loss) else 0.0
        return loss + self.offset - spare, loss + self.offset + spare

    def input_tree(self, arcs: Indices) -> tuple[Indices, Indices | None]:
        """The input's arcs behind a tree, and any chosen roots. A forest with none gets the lone root."""
        origins = self.origins[arcs]
        if self.opens is None:
            return origins.compress(origins != NONE), None
        roots = self.opens[arcs][self.opens[arcs] != NONE]
        kept = (origins != NONE) & ~mask(self.nodes, roots)[self.heads[arcs]]
        return origins[kept], np.sort(roots) if len(roots) else np.array([self.lone_root], dtype=np.uint32)
