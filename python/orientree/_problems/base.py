"""What every problem has: a network, a root, and a way to check and score a tree."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from orientree import _checks, _core
from orientree._checks import Floats, Frozen, Indices, Mask
from orientree._functions import Function
from orientree._graph import Graph, GraphLike, as_graph
from orientree._model import Model
from orientree._sets import among, ascending, distinct, mask, without
from orientree._shutdown import guarded
from orientree._sources import Metadata
from orientree._tolerance import RELATIVE
from orientree._types import Arcs, Nodes, NodeValues, Roots


@dataclass(frozen=True, eq=False)
class Tree:
    """Checked arcs of the input, parents first, each with the way that the tree uses it."""

    arcs: Indices
    tails: Indices
    heads: Indices
    #: The roots, then the heads.
    nodes: Indices
    #: The cost of the arcs and the nodes together.
    cost: float
    #: The cost of the nodes alone.
    node_cost: float
    #: Computes sums along paths and over subtrees.
    walk: _core.Walk


@dataclass(frozen=True)
class Evaluation:
    """A feasible tree's score, in the user's terms."""

    objective: float
    cost: float
    #: More to tell of each arc, by the name of its field in `Result`.
    columns: Mapping[str, list[Any]] = field(default_factory=dict)


class Infeasibility(NamedTuple):
    """Why no tree is feasible, and the nodes that are out of reach."""

    cause: str
    nodes: Indices


class Problem(Frozen, ABC):
    """The base of the problems, which are immutable and picklable. Use it in annotations and `isinstance`.

    Args:
        graph: The network.
        root: The root's label, or a list or set of them for a tree from each.
        node_costs: Paid for each node of the tree but the roots.
        leaves: Nodes that no path may pass through.
        required: Nodes that the tree must reach, in a problem that has a reward or prizes.

    Attributes:
        graph: The network, as a `Graph`.
        root: The first root.
        node_costs: An array in node order, or None.
        maximizes: Whether a larger objective is better.

    Raises:
        TypeError: If an argument is of the wrong kind.
        ValueError: If a label is not a node, or a number is out of range.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> isinstance(ot.SteinerTree(graph, 0, [2]), ot.Problem)
        True
    """

    graph: Graph
    root: Hashable
    node_costs: Floats | None
    maximizes: ClassVar[bool] = False
    _roots: Indices
    _leaves: Indices
    #: The nodes that the tree must reach, in a problem that also has a reward.
    _required: Indices = np.zeros(0, dtype=np.uint32)

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        required: Nodes | None = None,
    ) -> None:
        graph = as_graph(graph)
        roots = distinct(graph._nodes(root if isinstance(root, list | set | np.ndarray) else [root], "root"))
        if not len(roots):
            raise ValueError("root must name at least one node")
        roots = np.sort(roots) if isinstance(root, set) else roots
        self._set(graph=graph, root=graph.labels[roots[0]], _roots=roots)
        self._set(node_costs=None if node_costs is None else graph._node_values(node_costs, "node_costs", 0.0))
        for name, nodes in ("leaves", leaves), ("required", required):
            self._set(**{f"_{name}": without(ascending(graph._nodes([] if nodes is None else nodes, name)), roots)})

    @property
    def roots(self) -> list[Hashable]:
        """The labels of all the roots.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.SteinerTree(graph, [0, 1], [2]).roots
            [0, 1]
        """
        return self.graph._named(self._roots)

    def evaluate(self, arcs: Arcs) -> float:
        """Checks and scores a tree, whoever found it.

        Args:
            arcs: The positions of the tree's arcs in the graph, in any order.

        Returns:
            The tree's objective.

        Raises:
            TypeError: If `arcs` holds something other than positions, such as pairs of nodes.
            ValueError: If the arcs are not a feasible tree. The message names the fault.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.SteinerTree(graph, 0, [2]).evaluate([0, 1])
            3.0
        """
        return self._evaluate(self._tree(arcs)).objective

    def __repr__(self) -> str:
        return f"<{type(self).__name__} from {self.root!r} on {repr(self.graph)[10:-1]}>"

    @abstractmethod
    def _evaluate(self, tree: Tree) -> Evaluation:
        """Scores a tree. Raises ValueError if it breaks one of this problem's own constraints."""

    @abstractmethod
    def _formulate(self, network: Model) -> Model:
        """Adds this problem's goal to its network."""

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        """Why no tree is feasible, given the nodes that some path reaches on time; None if one is."""
        return self._unreachable(reachable, self._required, "required node")

    def _model_error(self) -> float:
        """A factor by which a tree's objective can exceed that in the model, which is never the higher."""
        return 1.0

    def _marked(self) -> Mapping[str, Indices]:
        """The nodes that the problem is about, under what to call them."""
        return {}

    def _facts(self) -> list[str]:
        """Short phrases that tell this problem from others on the same network."""
        counts = [_checks.counted(len(nodes), noun) for noun, nodes in self._marked().items()]
        roots = f"root {self.root}" if len(self._roots) == 1 else f"{len(self._roots)} roots"
        extras = {"required": len(self._required), "as leaves only": len(self._leaves)}
        counts += [f"{count:,} {phrase}" for phrase, count in extras.items() if count]
        return [roots, *counts, *["costs on nodes"] * (self.node_costs is not None)]

    def _portable(self) -> Problem:
        """A copy to send to a worker, without what only results and plots need."""
        other, graph = copy.copy(self), copy.copy(self.graph)
        graph._set(_metadata=Metadata(), coordinates=None)
        other._set(graph=graph)
        return other

    def _model(self) -> Model:
        """This problem as the core takes it: edges become two arcs, and a node's cost moves to the arcs into it."""
        graph = self.graph
        arcs = np.arange(graph.num_arcs, dtype=np.uint32)
        model = Model(graph.num_nodes, int(self._roots[0]), graph.tails, graph.heads, graph.cost, arcs)
        if not graph.directed:
            tails, heads = np.concatenate([graph.tails, graph.heads]), np.concatenate([graph.heads, graph.tails])
            model = replace(model, tails=tails, heads=heads, costs=np.tile(graph.cost, 2), origins=np.tile(arcs, 2))
        model = self._formulate(model)
        if len(self._required):
            model = replace(model, required=mask(model.nodes, self._required))
        if self.node_costs is not None:
            model = replace(model, costs=model.costs + self.node_costs[model.heads])
        if len(self._leaves):
            model = model.with_arcs(~mask(model.nodes, self._leaves)[model.tails])
        if len(others := self._roots[1:]):
            model = model.with_arcs(~mask(model.nodes, self._roots)[model.heads])
            model = model.extended(0, np.full_like(others, model.root), others)
        if model.goal == "earn":
            model = replace(model, budget=min(model.budget, float(model.costs.sum()) * (1 + RELATIVE)))
        return model

    def _tree(self, arcs: Any) -> Tree:
        """Orders arcs from the roots. Raises ValueError unless they are a tree that keeps `leaves` and `required`."""
        graph = self.graph
        arcs = graph._arcs(arcs, "arcs")
        tails, heads = graph.tails[arcs], graph.heads[arcs]
        walk = _core.Walk(graph.num_nodes, self._roots, tails, heads, graph.directed)
        order, children = walk.order, walk.nodes
        nodes = np.concatenate([self._roots, children])
        if len(order) < len(arcs):
            at = int(np.argmin(mask(len(arcs), order)))
            if np.count_nonzero(arcs == arcs[at]) > 1:
                fault = "is repeated"
            elif tails[at] in nodes:
                fault = "leads to a node that the tree already has"
            else:
                fault = "is not connected to the root"
            raise ValueError(f"arcs is not a tree: {graph._arc_name(arcs[at])} {fault}")
        parents = np.where(heads[order] == children, tails[order], heads[order])
        if len(crossed := self._leaves[among(self._leaves, parents)]):
            raise ValueError(f"the tree passes through {self._listing(crossed)}, which must be a leaf")
        paid = [] if self.node_costs is None else self.node_costs[children].tolist()
        tree = Tree(
            arcs[order], parents, children, nodes, math.fsum([*graph.cost[arcs].tolist(), *paid]), math.fsum(paid), walk
        )
        self._require_reached(tree, self._required, "required node")
        return tree

    def _column(self, name: str, needed_by: str) -> Floats:
        """The graph's lengths or priorities."""
        column: Floats | None = getattr(self.graph, name)
        if column is None:
            raise ValueError(f"{needed_by} needs a {name} on each arc: build the graph with {name}=...")
        return column

    def _require_reached(self, tree: Tree, nodes: Indices, noun: str) -> None:
        if len(missed := without(nodes, tree.nodes)):
            raise ValueError(f"the tree misses {noun} {self._listing(missed)}")

    def _unreachable(self, reachable: Mask, nodes: Indices, noun: str) -> Infeasibility | None:
        missed = nodes[~reachable[nodes]]
        if not len(missed):
            return None
        barred = " without passing through a leaf" if len(self._leaves) else ""
        roots = self._listing(self._roots)
        return Infeasibility(f"{noun} {self._listing(missed)} cannot be reached from root {roots}{barred}", missed)

    def _listing(self, nodes: Any, most: int = _checks.SHOWN_OF_A_LIST) -> str:
        return _checks.listing(self.graph._named(nodes), most)

    def _show_set(self, nodes: list[int]) -> str:
        return "{" + self._listing(sorted(nodes), _checks.SHOWN_OF_A_SET) + "}"

    @contextmanager
    def _native(self, function: Function) -> Iterator[_core.Reward]:
        """A function in the core, outside any solve. Leaving raises what a user's callable did."""
        control = _core.Control(None, 1)
        with guarded(control):
            yield function.native(control)
            control.check(self._show_set)
