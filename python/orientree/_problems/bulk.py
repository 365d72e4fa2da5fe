"""Single-source buy-at-bulk: the cheapest way to carry a demand to each terminal."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from orientree import _checks
from orientree._checks import Floats
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.base import Evaluation, Tree
from orientree._problems.cables import ArcCosts, Catalogue, Curves
from orientree._problems.steiner import Connecting
from orientree._sets import distinct, without
from orientree._types import CableLike, CostCurve, Nodes, NodeValues, Roots


class BuyAtBulk(Connecting):
    """The tree of least cost plus the sum, over terminals, of demand times path length.

    An arc's flow is the demand beyond it. Either `cables` or `curves` prices the arcs by their flow, in place of the
    graph's cost and length. Cables and a single curve are for a unit of length: they scale with the arc's length, or
    with its cost in a graph without lengths.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        demands: A mapping from terminals to demands, or a list of terminals of demand 1.
        cables: `Cable` types or (fixed, per unit) pairs. Each arc gets the cheapest for its flow.
        curves: A monotone concave function from flow to cost, or a sequence with one for each arc.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if both `cables` and `curves` are given,
            if neither is and the graph has no lengths, or if a curve is not monotone and concave.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> cables = [ot.Cable(1, 1, "thin"), ot.Cable(5, 0.1, "thick")]
        >>> result = ot.solve(ot.BuyAtBulk(graph, 0, {1: 9, 2: 1}, cables=cables))
        >>> result.flows, [cable.name for cable in result.cables]
        ([10.0, 1.0], ['thick', 'thin'])
    """

    _demands: Floats
    _arc_costs: ArcCosts | None

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        demands: NodeValues | Nodes,
        *,
        cables: Iterable[CableLike] | None = None,
        curves: CostCurve | Iterable[CostCurve] | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves)
        if not _checks.is_mapping(demands):
            listed = self.graph._nodes(demands, "demands")
            if len(distinct(listed)) < len(listed):
                raise ValueError("demands lists a terminal twice; to give amounts, map each terminal to its demand")
            demands = dict.fromkeys(self.graph._named(listed), 1.0)
        terminals = distinct(self.graph._node_items(demands, "demands")[0])
        self._set(_terminals=terminals, _demands=self.graph._node_values(demands, "demands", 0.0), _arc_costs=None)
        spans = self.graph.cost if self.graph.length is None else self.graph.length
        if cables is not None and curves is not None:
            raise ValueError("give cables or curves, not both")
        if cables is not None:
            self._set(_arc_costs=Catalogue(cables, spans))
        elif curves is not None:
            self._set(_arc_costs=Curves(curves, spans, self._demands[without(terminals, self._roots)]))
        else:
            self._column("length", "BuyAtBulk without cables or curves")

    def _evaluate(self, tree: Tree) -> Evaluation:
        cost = super()._evaluate(tree).cost
        flows = tree.walk.subtree_sums(self._demands[tree.heads])
        if self._arc_costs is None:
            load = math.fsum(flows * self._column("length", "BuyAtBulk")[tree.arcs])
            return Evaluation(cost + load, cost, {"flows": flows.tolist()})
        prices, cables = self._arc_costs.price(tree.arcs, flows)
        columns = {"flows": flows.tolist()} | ({} if cables is None else {"cables": cables})
        return Evaluation(math.fsum(prices) + tree.node_cost, math.fsum(prices) + tree.node_cost, columns)

    def _formulate(self, network: Model) -> Model:
        model = replace(super()._formulate(network), track="length", weights=self._demands)
        if self._arc_costs is None:
            return replace(model, lengths=self._column("length", "BuyAtBulk")[model.origins])
        lines = self._arc_costs.lines()
        ways = 1 if self.graph.directed else 2
        if ways * len(lines.arcs) > _checks.MAX_ARCS:
            raise ValueError(f"the cables or curves make more than {_checks.MAX_ARCS:,} parallel arcs, the limit")
        copies = np.concatenate([lines.arcs + way * self.graph.num_arcs for way in range(ways)])
        return replace(model.with_arcs(copies), costs=np.tile(lines.fixed, ways), lengths=np.tile(lines.per_unit, ways))

    def _reversible(self) -> bool:
        return False

    def _model_error(self) -> float:
        return 1.0 if self._arc_costs is None else self._arc_costs.error
