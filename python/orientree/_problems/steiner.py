"""The cheapest tree that reaches given terminals."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace

from orientree._base.checks import Floats, Indices, Mask
from orientree._base.sets import among, distinct, mask
from orientree._base.types import Integer, Nodes, NodeValues, Number, Roots
from orientree._graph import GraphLike
from orientree._model import Model
from orientree._problems.base import Evaluation, Infeasibility, Problem, Tree
from orientree._problems.deadlines import deadline_facts, late, read_deadlines, with_deadlines
from orientree._problems.levels import read_levels, underserved, with_levels


class Connecting(Problem):
    """A problem with terminals, all of which the tree must reach."""

    _terminals: Indices

    @property
    def terminals(self) -> list[Hashable]:
        """The labels of the nodes that the tree must reach.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.SteinerTree(graph, 0, [2, 1, 2]).terminals
            [2, 1]
        """
        return self.graph._named(self._terminals)

    def _evaluate(self, tree: Tree) -> Evaluation:
        self._require_reached(tree, self._terminals, "terminal")
        return Evaluation(tree.cost, tree.cost)

    def _formulate(self, network: Model) -> Model:
        return replace(network, required=mask(network.nodes, self._terminals))

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        return self._unreachable(reachable, self._terminals, "terminal")

    def _marked(self) -> Mapping[str, Indices]:
        return {"terminal": self._terminals}


class SteinerTree(Connecting):
    """The cheapest tree that reaches every terminal.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        terminals: The nodes to reach.
        deadlines: The most that a terminal's path may be long: one number for each node, or one for all.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        deadlines: An array in node order, with infinity for none; or None.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if the graph has no lengths, and an
            argument needs them.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4], length=[5, 5, 1])
        >>> ot.solve(ot.SteinerTree(graph, 0, [2])).edges
        [(0, 1), (1, 2)]
        >>> ot.solve(ot.SteinerTree(graph, 0, [2], deadlines=3)).edges
        [(0, 2)]
    """

    deadlines: Floats | None

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        terminals: Nodes,
        *,
        deadlines: Number | NodeValues | None = None,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, max_children=max_children, crossings=crossings)
        self._set(_terminals=distinct(self.graph._nodes(terminals, "terminals")))
        self._set(deadlines=read_deadlines(self, deadlines))

    def _evaluate(self, tree: Tree) -> Evaluation:
        tardy = tree.heads[:0] if self.deadlines is None else late(self, tree, self.deadlines)
        if len(missed := self._terminals[among(self._terminals, tardy)]):
            raise ValueError(f"the path to terminal {self._listing(missed)} is longer than its deadline")
        return super()._evaluate(tree)

    def _formulate(self, network: Model) -> Model:
        return with_deadlines(self, super()._formulate(network), self.deadlines)

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        cut = super()._infeasibility(reachable)
        return cut and cut._replace(cause=cut.cause + " in time" * (self.deadlines is not None))

    def _reversible(self) -> bool:
        return super()._reversible() and self.deadlines is None

    def _facts(self) -> list[str]:
        return super()._facts() + deadline_facts(self.deadlines)


class PrioritySteinerTree(Connecting):
    """The cheapest tree in which each terminal's path has only arcs of at least the terminal's priority.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        priorities: Each terminal's priority. In a sequence, None marks a node that is no terminal.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range. Also if the graph has no priorities.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4], priority=[2, 1, 2])
        >>> ot.solve(ot.PrioritySteinerTree(graph, 0, {2: 2})).edges
        [(0, 2)]
    """

    _levels: Floats

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        priorities: NodeValues,
        *,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        crossings: bool = True,
    ) -> None:
        super().__init__(graph, root, node_costs, leaves, max_children=max_children, crossings=crossings)
        self._column("priority", "PrioritySteinerTree")
        terminals, levels = read_levels(self.graph, priorities)
        self._set(_terminals=terminals, _levels=levels)

    def _evaluate(self, tree: Tree) -> Evaluation:
        if len(short := underserved(tree, self._column("priority", "priorities"), self._levels)):
            raise ValueError(f"the path to terminal {self._listing(short)} has an arc below the terminal's priority")
        return super()._evaluate(tree)

    def _reversible(self) -> bool:
        return False

    def _formulate(self, network: Model) -> Model:
        return with_levels(super()._formulate(network), self._column("priority", "priorities"), self._levels)

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        missed = self._terminals[~reachable[self._terminals]]
        if not len(missed):
            return None
        level = self._levels[missed[0]]
        cut = self._unreachable(reachable, missed[self._levels[missed] == level], "terminal")
        return cut and Infeasibility(f"{cut.cause} on arcs of priority {level:g} or more", missed)
