"""Single-source buy-at-bulk: the cheapest way to carry a demand to each terminal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Indices, Mask
from orientree._base.sets import ascending, distinct, mask, without
from orientree._base.tolerance import exceeds, widened
from orientree._base.types import CableLike, CostCurve, Integer, Nodes, NodeValues, Number, Roots
from orientree._functions import Prizes
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems import capacities
from orientree._problems.base import Evaluation, Infeasibility, Tree
from orientree._problems.cables import ArcCosts, Cable, Catalogue, Curves
from orientree._problems.steiner import Connecting

_SAMPLED = "these demands make too many flows for a curve to be priced exactly, which a budget needs; use cables"


class BuyAtBulk(Connecting):
    """The tree of least cost plus the sum, over terminals, of demand times path length.

    An arc's flow is the demand beyond it. Either `cables` or `curves` prices the arcs by their flow, in place of the
    graph's cost and length. Cables and a single curve are for a unit of length: they scale with the arc's length, or
    with its cost in a graph without lengths.

    No arc may carry more than its `Graph.capacity`, or than the largest cable. The result is a tree, so no flow is ever
    split between two paths.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        demands: A mapping from terminals to demands, or a list of terminals of demand 1.
        cables: `Cable` types or (fixed, per unit) pairs. Each arc gets the cheapest that carries its flow.
        curves: A monotone concave function from flow to cost, or a sequence with one for each arc.
        prizes: With these, a customer may be left out, and its prize is added to the objective. Every customer that the
            tree reaches is served.
        budget: The most that the tree may cost in all. The objective is then the prizes that it earns, which by default
            are the demands.
        required: With prizes or a budget, the customers that must be served.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.

    Attributes:
        prizes: An array in node order, or None.
        budget: A float, or None.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if both `cables` and `curves` are given,
            if neither is and the graph has no lengths or capacities, or if a curve is not monotone and concave.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> cables = [ot.Cable(1, 1, "thin"), ot.Cable(5, 0.1, "thick")]
        >>> result = ot.solve(ot.BuyAtBulk(graph, 0, {1: 9, 2: 1}, cables=cables))
        >>> result.flows, [cable.name for cable in result.cables]
        ([10.0, 1.0], ['thick', 'thin'])
    """

    prizes: Floats | None
    budget: float | None
    _demands: Floats
    #: The most that each arc may carry, or None if all can carry everything.
    _capacities: Floats | None
    _arc_costs: ArcCosts | None

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        demands: NodeValues | Nodes,
        *,
        cables: Iterable[CableLike] | None = None,
        curves: CostCurve | Iterable[CostCurve] | None = None,
        prizes: NodeValues | None = None,
        budget: Number | None = None,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required, max_children)
        if not checks.is_mapping(demands):
            listed = self.graph._nodes(demands, "demands")
            if len(distinct(listed)) < len(listed):
                raise ValueError("demands lists a terminal twice; to give amounts, map each terminal to its demand")
            demands = dict.fromkeys(self.graph._named(listed), 1.0)
        terminals = distinct(self.graph._node_items(demands, "demands")[0])
        self._set(_terminals=terminals, _demands=self.graph._node_values(demands, "demands", 0.0), _arc_costs=None)
        spans = self.graph.cost if self.graph.length is None else self.graph.length
        # A prize or a requirement may bring in a node without a demand.
        idle = [0.0] * (prizes is not None or required is not None)
        if cables is not None and curves is not None:
            raise ValueError("give cables or curves, not both")
        if cables is not None:
            self._set(_arc_costs=Catalogue(cables, spans))
        elif curves is not None:
            self._set(_arc_costs=Curves(curves, spans, np.append(self._demands[without(terminals, self._roots)], idle)))
        elif self.graph.capacity is None:
            self._column("length", "BuyAtBulk without cables or curves")
        if budget is not None and self._model_error() > 1:
            raise ValueError(_SAMPLED)
        self._set(budget=None if budget is None else checks.number(budget, "budget", infinite=True))
        earned = self.graph._node_values(prizes, "prizes", 0.0) if prizes is not None else None
        self._set(
            prizes=self._demands if earned is None and budget is not None else earned, maximizes=budget is not None
        )
        limits = np.full(self.graph.num_arcs, math.inf) if self.graph.capacity is None else self.graph.capacity
        if isinstance(self._arc_costs, Catalogue):
            limits = np.minimum(limits, self._arc_costs.capacities.max())
        self._set(_capacities=limits if np.isfinite(limits).any() else None)

    def _with_budget(self, budget: Any) -> BuyAtBulk:
        if self._model_error() > 1:
            raise ValueError(_SAMPLED)
        other = super()._with_budget(budget)
        other._set(maximizes=True)
        return other

    def _needed(self) -> Indices:
        return ascending(self._required, self._terminals) if self.prizes is None else self._required

    def _evaluate(self, tree: Tree) -> Evaluation:
        if self.prizes is None:
            self._require_reached(tree, self._terminals, "terminal")
        flows = tree.walk.subtree_sums(self._demands[tree.heads])
        limits = np.full(len(flows), math.inf) if self._capacities is None else self._capacities[tree.arcs]
        if len(over := np.flatnonzero(exceeds(flows, limits))):
            name, at = self.graph._arc_name(tree.arcs[over[0]]), over[0]
            raise ValueError(f"{name} carries {flows[at]:.12g}, but its capacity or largest cable is {limits[at]:.12g}")
        columns: dict[str, Any] = {"flows": flows.tolist()}
        if self._arc_costs is None:
            cost, total = tree.cost, tree.cost + math.fsum(flows * self._lengths()[tree.arcs])
        else:
            prices, cables = self._arc_costs.price(tree.arcs, flows)
            cost = total = math.fsum(prices) + tree.node_cost
            if cables is not None and isinstance(self._arc_costs, Catalogue):
                bill = _bill(self._arc_costs.cables, cables, self._arc_costs.spans[tree.arcs], prices)
                columns |= {"cables": cables, "bill_of_materials": bill}
                limits = np.minimum(limits, [cable.capacity for cable in cables])
        if self._limited():
            columns["utilisation"] = np.divide(flows, limits, out=np.zeros(len(flows)), where=limits > 0).tolist()
        if self.prizes is None:
            return Evaluation(total, cost, columns)
        self._require_within_budget(total)
        if self.budget is not None:
            return Evaluation(math.fsum(self.prizes[tree.nodes]), total, columns)
        return Evaluation(total + math.fsum(self.prizes[~mask(len(self.prizes), tree.nodes)]), cost, columns)

    def _lengths(self) -> Floats:
        return np.zeros(self.graph.num_arcs) if self.graph.length is None else self.graph.length

    def _limited(self) -> bool:
        """Whether some arc or cable has a capacity."""
        stepped = isinstance(self._arc_costs, Catalogue) and np.isfinite(self._arc_costs.capacities).any()
        return bool(stepped) or self._capacities is not None

    def _formulate(self, network: Model) -> Model:
        model = replace(network, track="length", weights=self._demands, required=mask(network.nodes, self._needed()))
        if self.prizes is not None:
            model = replace(model, goal="collect", reward=Prizes(self.prizes), required=None)
        if self.budget is not None:
            model = replace(model, goal="earn", budget=widened(min(self.budget, checks.LARGEST)), load_in_budget=True)
        total, limits = math.fsum(self._demands), self._capacities
        stepped = isinstance(self._arc_costs, Catalogue) and (self._arc_costs.capacities < total).any()
        if stepped or (limits is not None and (limits < total).any()):
            limits = np.full(self.graph.num_arcs, math.inf) if limits is None else limits
            model = replace(model, capacities=widened(limits)[model.origins], demands=self._demands)
            model = replace(model, cables=[(0.0, 0.0, math.inf)])
        if stepped and isinstance(self._arc_costs, Catalogue) and limits is not None:
            ends = ascending(self._terminals, self._required, *self._marked().values())
            most = min(total, limits.max(initial=0))
            least = min(self._demands[without(ends, self._roots)].min(initial=most), most)
            return capacities.with_steps(model, self._arc_costs, self._demands, (least, most))
        if self._arc_costs is None:
            return replace(model, lengths=self._lengths()[model.origins])
        lines = self._arc_costs.lines()
        ways = 1 if self.graph.directed else 2
        if ways * len(lines.arcs) > checks.MAX_ARCS:
            raise ValueError(f"the cables or curves make more than {checks.MAX_ARCS:,} parallel arcs, the limit")
        copies = np.concatenate([lines.arcs + way * self.graph.num_arcs for way in range(ways)])
        return replace(model.with_arcs(copies), costs=np.tile(lines.fixed, ways), lengths=np.tile(lines.per_unit, ways))

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        customers = without(self._needed(), self._roots)
        if cut := self._unreachable(reachable, customers, "terminal"):
            return cut
        if self._capacities is None:
            return None
        # A candidate for a root may serve itself.
        customers = without(customers, self._choice.candidates) if self._choice else customers
        fault = capacities.overload(
            self.graph, self._capacities, self._roots, customers, self._demands, self.max_children
        )
        return fault and Infeasibility(*fault)

    def _reversible(self) -> bool:
        return False

    def _model_error(self) -> float:
        return 1.0 if self._arc_costs is None else self._arc_costs.error

    def _marked(self) -> Mapping[str, Indices]:
        if self.prizes is None:
            return super()._marked()
        return {"customer": ascending(self._terminals, np.flatnonzero(self.prizes).astype(np.uint32))}

    def _facts(self) -> list[str]:
        return [*super()._facts(), *["capacities"] * self._limited(), *self._budget_facts()]


def _bill(types: list[Cable], cables: list[Cable], lengths: Floats, prices: Floats) -> list[dict[str, Any]]:
    """For each type that is laid: on how many arcs, how long it is in all, and what that costs."""
    position = {id(cable): at for at, cable in enumerate(types)}
    kinds = np.array([position[id(cable)] for cable in cables], dtype=np.intp)
    return [
        {
            "cable": cable._label,
            "arcs": int(laid.sum()),
            "length": math.fsum(lengths[laid]),
            "cost": math.fsum(prices[laid]),
        }
        for at, cable in enumerate(types)
        if (laid := kinds == at).any()
    ]
