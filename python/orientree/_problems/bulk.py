"""Single-source buy-at-bulk: the cheapest way to carry a demand to each terminal."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import NONE, Floats, Indices, Mask
from orientree._base.errors import InfeasibleError
from orientree._base.sets import among, ascending, distinct, mask, without
from orientree._base.tolerance import exceeds, widened
from orientree._base.types import ArcData, CableLike, CostCurve, Integer, Nodes, NodeValues, Number, Roots
from orientree._functions import Prizes
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems import bills, capacities
from orientree._problems.arc_data import read_arc_data
from orientree._problems.base import Evaluation, Infeasibility, Tree
from orientree._problems.cables import ArcCosts, Catalogue, Curves
from orientree._problems.deadlines import deadline_facts, late, read_deadlines
from orientree._problems.roots import RootChoice
from orientree._problems.steiner import Connecting

_SAMPLED = "these demands make too many flows for a curve to be priced exactly, which a budget needs; use cables"


class BuyAtBulk(Connecting):
    """The tree of least cost plus the sum, over terminals, of demand times path length.

    An arc's flow is the demand beyond it. Either `cables` or `curves` prices the arcs by their flow, in place of the
    graph's cost and length. Cables and a single curve are for a unit of length: they scale with the arc's length, or
    with its cost in a graph without lengths.

    No arc may carry more than its `Graph.capacity`, or than the largest cable. The result is a tree, so no flow is ever
    split between two paths. An arc with a `Graph.existing` line is free up to that flow, and above it is priced as new.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        demands: A mapping from terminals to demands, or a list of terminals of demand 1.
        cables: `Cable` types or (fixed, per unit) pairs. Each arc gets the cheapest that carries its flow.
        curves: A monotone concave function from flow to cost, or a sequence with one for each arc.
        trench: Paid for each arc in use, on top of its cable. `graph.cost` and an edge attribute's name both serve.
        supply: The most demand that a root serves, its own included: one number for all, or data for nodes.
        deadlines: The most that a customer's path may be long: one number for each node, or one for all. An optional
            customer that is reached late earns nothing.
        prizes: With these, a customer may be left out, and its prize is added to the objective. Every customer that the
            tree reaches is served.
        budget: The most that the tree may cost in all. The objective is then the prizes that it earns, which by default
            are the demands.
        required: With prizes or a budget, the customers that must be served.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        prizes: An array in node order, or None.
        budget: A float, or None.
        trench: An array in arc order, or None.
        supply: An array in node order, with infinity for no limit; or None. So is `deadlines`.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if both `cables` and `curves` are given,
            if neither is and the graph has no lengths or capacities, or if a curve is not monotone and concave.
            Curves cannot go with existing arcs or deadlines.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> cables = [ot.Cable(1, 1, "thin"), ot.Cable(5, 0.1, "thick")]
        >>> result = ot.solve(ot.BuyAtBulk(graph, 0, {1: 9, 2: 1}, cables=cables))
        >>> result.flows, [cable.name for cable in result.cables]
        ([10.0, 1.0], ['thick', 'thin'])
    """

    prizes: Floats | None
    budget: float | None
    trench: Floats | None
    supply: Floats | None
    deadlines: Floats | None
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
        trench: ArcData | None = None,
        supply: Number | NodeValues | None = None,
        deadlines: Number | NodeValues | None = None,
        prizes: NodeValues | None = None,
        budget: Number | None = None,
        required: Nodes | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, required, max_children, crossings=crossings)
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
        elif self.graph.capacity is None and supply is None:
            self._column("length", "BuyAtBulk without cables or curves")
        self._set(trench=None if trench is None else read_arc_data(self.graph, trench, "trench"))
        self._set(supply=self._read_supply(supply), deadlines=read_deadlines(self, deadlines))
        if curves is not None and (self._existing() is not None or self._timed()):
            raise ValueError("curves cannot go with existing arcs or deadlines; give cables instead")
        if budget is not None and self._model_error() > 1:
            raise ValueError(_SAMPLED)
        self._set(budget=None if budget is None else checks.number(budget, "budget", infinite=True))
        earned = self.graph._node_values(prizes, "prizes", 0.0) if prizes is not None else None
        self._set(
            prizes=self._demands if earned is None and budget is not None else earned, maximizes=budget is not None
        )
        limits = np.full(self.graph.num_arcs, math.inf) if self.graph.capacity is None else self.graph.capacity
        if isinstance(self._arc_costs, Catalogue):
            existing = self._existing()
            limits = np.minimum(
                limits, np.maximum(self._arc_costs.capacities.max(), 0 if existing is None else existing)
            )
        self._set(_capacities=limits if np.isfinite(limits).any() else None)

    def _read_supply(self, supply: Any) -> Floats | None:
        if supply is None:
            return None
        if isinstance(supply, numbers.Real):
            return checks.read_only(np.full(self.graph.num_nodes, checks.number(supply, "supply", infinite=True)))
        values = self.graph._node_values(supply, "supply", math.inf, infinite=True)
        if len(others := without(np.flatnonzero(np.isfinite(values)).astype(np.uint32), self._sources())):
            raise ValueError(f"supply: node {self._listing(others)} is neither a root nor a candidate for one")
        return values

    def _sources(self) -> Indices:
        return self._choice.candidates if self._choice else self._roots

    def _timed(self) -> bool:
        return self.deadlines is not None and bool(np.isfinite(self.deadlines).any())

    def _short_of_supply(self) -> bool:
        """Whether some root cannot serve everything."""
        return self.supply is not None and bool((self.supply[self._sources()] < math.fsum(self._demands)).any())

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
        tardy = tree.heads[:0] if self.deadlines is None else late(self, tree, self.deadlines)
        if len(missed := tardy[among(tardy, self._needed())]):
            raise ValueError(f"the path to customer {self._listing(missed)} is longer than its deadline")
        flows = tree.walk.subtree_sums(self._demands[tree.heads])
        limits = np.full(len(flows), math.inf) if self._capacities is None else self._capacities[tree.arcs]
        if len(over := np.flatnonzero(exceeds(flows, limits))):
            name, at = self.graph._arc_name(tree.arcs[over[0]]), over[0]
            raise ValueError(f"{name} carries {flows[at]:.12g}, but its capacity or largest cable is {limits[at]:.12g}")
        cost, total, columns = self._priced(tree, flows, limits)
        columns |= {"flows": flows.tolist(), "supplied": self._supplied(tree, flows).tolist()}
        if self.prizes is None:
            return Evaluation(total, cost, columns)
        self._require_within_budget(total)
        served = without(tree.nodes, tardy)
        if self.budget is not None:
            return Evaluation(math.fsum(self.prizes[served]), total, columns)
        return Evaluation(total + math.fsum(self.prizes[~mask(len(self.prizes), served)]), cost, columns)

    def _supplied(self, tree: Tree, flows: Floats) -> Floats:
        """What each root serves. Raises ValueError if that is over its supply."""
        supplied: Floats = (self._demands + np.bincount(tree.tails, flows, self.graph.num_nodes))[tree.roots]
        if self.supply is not None and len(over := np.flatnonzero(exceeds(supplied, self.supply[tree.roots]))):
            root, served = tree.roots[over[0]], supplied[over[0]]
            raise ValueError(
                f"root {self._listing([root])} serves {served:.12g}, but supplies {self.supply[root]:.12g}"
            )
        return supplied

    def _priced(self, tree: Tree, flows: Floats, limits: Floats) -> tuple[float, float, dict[str, Any]]:
        """The tree's cost, that with its load, and what there is to tell of each arc."""
        existing = np.zeros(len(flows)) if self.graph.existing is None else self.graph.existing[tree.arcs]
        new, loads, cables = (existing == 0) | exceeds(flows, existing), np.zeros(len(flows)), None
        prices = np.zeros(len(flows)) if self.trench is None else self.trench[tree.arcs] * new
        if self._arc_costs is None:
            prices, loads = prices + self.graph.cost[tree.arcs] * new, flows * self._lengths()[tree.arcs] * new
        else:
            laid, cables = self._arc_costs.price(tree.arcs[new], flows[new])
            prices[new] += laid
        columns: dict[str, Any] = {} if self._existing() is None else {"work": bills.work(existing, new)}
        if cables is not None and isinstance(self._arc_costs, Catalogue):
            cables = bills.with_existing(cables, existing, new)
            bill = bills.bill(self._arc_costs, cables, tree.arcs, prices, columns.get("work"))
            columns |= {"cables": cables, "bill_of_materials": bill}
            limits = np.minimum(limits, [cable.capacity for cable in cables])
        limits = np.where(new, limits, np.minimum(limits, existing))
        if self._limited() or np.isfinite(limits).any():
            columns["utilisation"] = np.divide(flows, limits, out=np.zeros(len(flows)), where=limits > 0).tolist()
            columns["can_carry"] = limits.tolist()
        cost = math.fsum(prices) + tree.node_cost
        return cost, cost + math.fsum(loads), columns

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
        if self.deadlines is not None and self._timed():
            model = replace(model, due=widened(self.deadlines))
        fixed = np.zeros(self.graph.num_arcs) if self.trench is None else self.trench
        fixed = fixed + self.graph.cost if self._arc_costs is None else fixed
        model = replace(model, costs=fixed[model.origins], lengths=self._lengths()[model.origins])
        total, catalogue, existing = math.fsum(self._demands), self._arc_costs, self._existing()
        limits = np.full(self.graph.num_arcs, math.inf) if self._capacities is None else self._capacities
        if catalogue is None and existing is not None:
            catalogue = Catalogue([(0, 1)], self._lengths())
        # Parallel arcs for the cables would need their lengths for the prices, and know nothing of a flow.
        stepped = isinstance(catalogue, Catalogue) and ((catalogue.capacities < total).any() or self._timed())
        if stepped or existing is not None or (limits < total).any() or self._short_of_supply():
            model = replace(model, capacities=widened(limits)[model.origins], demands=self._demands)
            model = replace(model, cables=[(0.0, 0.0, math.inf)])
            if isinstance(catalogue, Catalogue):
                ends = ascending(self._terminals, self._sites())
                most = min(total, limits.max(initial=0), catalogue.capacities.max())
                least = min(self._demands[without(ends, self._roots)].min(initial=most), most)
                return capacities.with_steps(model, catalogue, self._demands, (least, most), existing)
        if catalogue is None:
            return model
        lines, ways = catalogue.lines(), 1 if self.graph.directed else 2
        if ways * len(lines.arcs) > checks.MAX_ARCS:
            raise ValueError(f"the cables or curves make more than {checks.MAX_ARCS:,} parallel arcs, the limit")
        model = model.with_arcs(np.concatenate([lines.arcs + way * self.graph.num_arcs for way in range(ways)]))
        return replace(model, costs=model.costs + np.tile(lines.fixed, ways), lengths=np.tile(lines.per_unit, ways))

    def _from_given_roots(self, model: Model) -> Model:
        """Each root's supply is the capacity of an arc into it, from an added root."""
        if self.supply is None or not self._short_of_supply():
            return super()._from_given_roots(model)
        model = model.with_arcs(~mask(model.nodes, self._roots)[model.heads])
        model = model.extended(1, np.full_like(self._roots, model.nodes), self._roots)
        assert model.capacities is not None
        limits = np.r_[model.capacities[: -len(self._roots)], widened(self.supply[self._roots])]
        required = mask(model.nodes, self._roots) | (False if model.required is None else model.required)
        return replace(model, root=model.nodes - 1, capacities=limits, required=required)

    def _finish(self, model: Model) -> Model:
        """A chosen root's supply is the capacity of the arc that opens it."""
        if self.supply is None or model.opens is None or model.capacities is None:
            return model
        limits, opening = model.capacities.copy(), model.opens != NONE
        limits[opening] = widened(self.supply[model.opens[opening]])
        # A root that is a leaf has a copy, whose children get what the root's own demand leaves.
        copied = np.flatnonzero(opening & (model.opens != model.heads))
        copies, roots, gates = model.heads[copied], model.opens[copied], model.nodes + np.arange(len(copied))
        gate_of, tails, heads = np.arange(model.nodes), model.tails.copy(), model.heads.copy()
        gate_of[copies], heads[copied] = gates, gates
        tails[model.origins == NONE] = gate_of[tails[model.origins == NONE]]
        model = replace(model, tails=tails, heads=heads).extended(len(copied), gates.astype(np.uint32), copies)
        return replace(model, capacities=np.r_[limits, np.maximum(limits[copied] - self._demands[roots], 0)])

    def _affordable(self) -> RootChoice:
        """Without the candidates that cannot supply themselves either."""
        choice = super()._affordable()
        if self.supply is None:
            return choice
        if not len(able := choice.candidates[~exceeds(self._demands, self.supply)[choice.candidates]]):
            raise InfeasibleError("no candidate for a root can supply its own demand")
        return replace(choice, candidates=able)

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        customers = without(self._needed(), self._roots)
        if cut := self._unreachable(reachable, customers, "terminal"):
            return cut._replace(cause=cut.cause + " within its deadline" * self._timed())
        if self.supply is not None:
            most, served = self._choice.most if self._choice else math.inf, ascending(customers, self._roots)
            if fault := capacities.short_supply(self.graph, self.supply[self._sources()], most, served, self._demands):
                return Infeasibility(*fault)
        if self._capacities is None:
            return None
        # A candidate for a root may serve itself.
        customers = without(customers, self._choice.candidates) if self._choice else customers
        fault = capacities.overload(
            self.graph, self._capacities, self._roots, customers, self._demands, self.max_children
        )
        return fault and Infeasibility(*fault)

    def _bottleneck(self) -> Infeasibility | None:
        if self._capacities is None:
            return None
        roots = self._sources()
        fault = capacities.bottleneck(
            self.graph, self._capacities, roots, without(self._needed(), roots), self._demands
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
        given = {"capacities": self._limited(), "trenches": self.trench is not None, "supply": self.supply is not None}
        extras = [name for name, holds in given.items() if holds]
        return [*super()._facts(), *extras, *deadline_facts(self.deadlines), *self._budget_facts()]
