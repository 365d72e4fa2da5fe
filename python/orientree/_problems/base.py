"""What every problem has: a network, a root, and a way to check and score a tree."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from orientree import _core
from orientree._base import checks
from orientree._base.checks import Floats, Frozen, Indices, Mask
from orientree._base.errors import InfeasibleError
from orientree._base.sets import among, ascending, distinct, mask, without
from orientree._base.tolerance import RELATIVE, exceeds
from orientree._base.types import Arcs, Integer, Nodes, NodeValues, Roots
from orientree._functions import Function
from orientree._graph import Graph, GraphLike, as_graph
from orientree._model import Model
from orientree._problems import children
from orientree._problems.crossings import Routes
from orientree._problems.roots import ChooseRoots, RootChoice, with_some_root
from orientree._shutdown import guarded
from orientree._sources import Metadata

_Problem = TypeVar("_Problem", bound="Problem")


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
    #: The cost of the nodes alone, with that of chosen roots.
    node_cost: float
    #: Computes sums along paths and over subtrees.
    walk: _core.Walk

    @property
    def roots(self) -> Indices:
        return self.nodes[: len(self.nodes) - len(self.arcs)]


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
        root: The root's label, or a list or set of them for a tree from each. None or a `ChooseRoots` leaves
            the choice to the solver.
        node_costs: Paid for each node of the tree but the given roots.
        leaves: Nodes that no path may pass through.
        required: Nodes that the tree must reach, in a problem that has a reward or prizes.
        max_children: The most children of a node: one number for all, or data for nodes.
        crossings: False keeps any two arcs of the tree from crossing on the map. They may touch, or run side by side.

    Attributes:
        graph: The network, as a `Graph`.
        root: The first root, or None if the solver chooses.
        node_costs: An array in node order, or None.
        max_children: An array in node order, with infinity for no limit; or None.
        crossings: Whether arcs may cross.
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
    max_children: Floats | None
    crossings: bool
    maximizes: bool = False
    #: The given roots. There are none where there is a choice.
    _roots: Indices
    _choice: RootChoice | None
    #: What the given roots have taken from the budget, where they are a guess at that choice.
    _prepaid: float = 0.0
    _leaves: Indices
    #: Where the arcs lie, if they may not cross.
    _routes: Routes | None = None
    #: The nodes that the tree must reach, in a problem that also has a reward.
    _required: Indices = np.zeros(0, dtype=np.uint32)
    #: For a problem that was read: the files and options, and the names of the units that the files state.
    _inputs: Mapping[str, Any] | None = None
    _unit_names: Mapping[str, str] = MappingProxyType({})

    def __init__(
        self,
        graph: GraphLike,
        root: Roots,
        node_costs: NodeValues | None = None,
        leaves: Nodes | None = None,
        required: Nodes | None = None,
        max_children: Integer | NodeValues | None = None,
        *,
        crossings: bool = True,
    ) -> None:
        graph = as_graph(graph)
        if root is None and (isinstance(graph.labels, range) or None not in graph._numbers):
            root = ChooseRoots()
        choice, roots = None, np.zeros(0, dtype=np.uint32)
        if isinstance(root, ChooseRoots):
            choice = root._bind(graph)
        else:
            roots = distinct(graph._nodes(root if isinstance(root, list | set | np.ndarray) else [root], "root"))
            if not len(roots):
                raise ValueError("root must name at least one node")
            roots = np.sort(roots) if isinstance(root, set) else roots
        self._set(graph=graph, root=None if choice else graph.labels[roots[0]], _roots=roots, _choice=choice)
        self._set(node_costs=None if node_costs is None else graph._node_values(node_costs, "node_costs", 0.0))
        self._set(max_children=children.read_limits(graph, max_children))
        for name, nodes in ("leaves", leaves), ("required", required):
            self._set(**{f"_{name}": without(ascending(graph._nodes([] if nodes is None else nodes, name)), roots)})
        self._set(_leaves=without(ascending(self._leaves, np.array(graph._metadata.leaves, dtype=np.uint32)), roots))
        if not isinstance(crossings, bool | np.bool_):
            raise TypeError(f"crossings must be True or False, not {crossings!r}")
        self._set(crossings=bool(crossings), _routes=None if crossings else Routes(graph, roots))

    @property
    def roots(self) -> list[Hashable]:
        """The labels of all the given roots. There are none if the solver chooses.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.SteinerTree(graph, [0, 1], [2]).roots
            [0, 1]
        """
        return self.graph._named(self._roots)

    def evaluate(self, arcs: Arcs, *, roots: Nodes | None = None) -> float:
        """Checks and scores a tree, whoever found it.

        Args:
            arcs: The positions of the tree's arcs in the graph, in any order.
            roots: The tree's roots, where the solver chooses them. They may be left out if the arcs show them, or if it
                makes no difference which of a tree's candidates is its root; the cheapest is then taken.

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
        return self._evaluate(self._tree(arcs, None if roots is None else self.graph._nodes(roots, "roots"))).objective

    def __repr__(self) -> str:
        return f"<{type(self).__name__} from {self._choice or repr(self.root)} on {repr(self.graph)[10:-1]}>"

    @abstractmethod
    def _evaluate(self, tree: Tree) -> Evaluation:
        """Scores a tree. Raises ValueError if it breaks one of this problem's own constraints."""

    @abstractmethod
    def _formulate(self, network: Model) -> Model:
        """Adds this problem's goal to its network."""

    def _finish(self, model: Model) -> Model:
        """Changes the model once all its arcs are there, with the costs of nodes and roots on them."""
        return model

    def _reversible(self) -> bool:
        """Whether a tree is as good from any of its nodes."""
        return not self.graph.directed and not len(self._leaves) and self.max_children is None

    @property
    def _budget(self) -> float | None:
        """The most that a tree may cost, in a problem that has a budget."""
        budget: float | None = getattr(self, "budget", None)
        return budget

    def _with_budget(self: _Problem, budget: Any) -> _Problem:
        other = copy.copy(self)
        other._set(budget=checks.number(budget, "budget", infinite=True))
        return other

    def _budget_facts(self) -> list[str]:
        return [] if self._budget is None else [f"budget {self._budget:,.10g}"]

    def _require_within_budget(self, cost: float) -> None:
        if self._budget is not None and exceeds(cost, self._budget):
            raise ValueError(f"the tree costs {cost:.16g}, which is over the budget of {self._budget:.16g}")

    def _root_costs(self, roots: Indices) -> Floats:
        """What each of these nodes costs as a chosen root."""
        assert self._choice is not None
        return self._choice.costs[roots] + (0 if self.node_costs is None else self.node_costs[roots])

    def _affordable(self) -> RootChoice:
        """The choice of roots, without the candidates that alone are over the budget."""
        assert self._choice is not None
        candidates, budget = self._choice.candidates, math.inf if self._budget is None else self._budget
        costs = self._root_costs(candidates)
        if exceeds(costs.min(), budget):
            raise InfeasibleError(
                f"the cheapest root costs {costs.min():.12g}, which is over the budget of {budget:.12g}"
            )
        return replace(self._choice, candidates=candidates[~exceeds(costs, np.asarray(budget))])

    def _start(self) -> str:
        """The roots, for a message."""
        return "any candidate for a root" if self._choice else f"root {self._listing(self._roots)}"

    def _infeasibility(self, reachable: Mask) -> Infeasibility | None:
        """Why no tree is feasible, given the nodes that some path reaches on time; None if one is."""
        return self._unreachable(reachable, self._required, "required node")

    def _bottleneck(self) -> Infeasibility | None:
        """A cause that takes too long to seek before a solve has failed."""
        return None

    def _model_error(self) -> float:
        """A factor by which a tree's objective can exceed that in the model, which is never the higher."""
        return 1.0

    def _marked(self) -> Mapping[str, Indices]:
        """The nodes that the problem is about, under what to call them."""
        return {}

    def _sites(self) -> Indices:
        """All nodes that the problem is about."""
        return ascending(self._required, *self._marked().values())

    def _existing(self) -> Floats | None:
        """The flow that each arc can carry already; None if nothing is built."""
        existing = self.graph.existing
        return existing if existing is not None and existing.any() else None

    def _facts(self) -> list[str]:
        """Short phrases that tell this problem from others on the same network."""
        counts = [checks.counted(len(nodes), noun) for noun, nodes in self._marked().items()]
        roots = str(self._choice or (f"root {self.root}" if len(self._roots) == 1 else f"{len(self._roots)} roots"))
        extras = {"required": len(self._required), "as leaves only": len(self._leaves)}
        counts += [f"{count:,} {phrase}" for phrase, count in extras.items() if count]
        counts += ["costs on nodes"] * (self.node_costs is not None)
        counts += ["partly built"] * (self._existing() is not None)
        counts += ["no crossings"] * (not self.crossings)
        return [roots, *counts, *["limits on children"] * (self.max_children is not None)]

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
        root, costs = 0 if self._choice else int(self._roots[0]), graph._unbuilt_cost
        conflicts = self._routes.conflicts if self._routes else None
        model = Model(graph.num_nodes, root, graph.tails, graph.heads, costs, arcs, conflicts=conflicts)
        if not graph.directed:
            tails, heads = np.concatenate([graph.tails, graph.heads]), np.concatenate([graph.heads, graph.tails])
            model = replace(model, tails=tails, heads=heads, costs=np.tile(costs, 2), origins=np.tile(arcs, 2))
        model = self._formulate(model)
        if len(self._required):
            held = mask(model.nodes, self._required)
            model = replace(model, required=held if model.required is None else model.required | held)
        if self.max_children is not None:
            model = model.with_max_children(self.max_children)
        choice = self._choice and self._affordable()
        if choice:
            model = choice.added_to(model, self._leaves)
        elif len(self._leaves):
            model = model.with_arcs(~mask(model.nodes, self._leaves)[model.tails])
        if not choice:
            model = self._from_given_roots(model)
        if self.node_costs is not None:
            model = replace(model, costs=model.costs + model.on_entry(self.node_costs))
        model = self._finish(model)
        if choice:
            model = with_some_root(choice.without_symmetry(model) if self._reversible() else model)
        if model.goal == "collect" and (model.costs < 0).any():
            model = model.without_negative_costs()
        if model.goal == "earn" and not model.load_in_budget:
            left = max(model.budget - self._prepaid, 0)
            model = replace(model, budget=min(left, float(model.costs.sum()) * (1 + RELATIVE)))
        return model

    def _from_given_roots(self, model: Model) -> Model:
        """The model has one root, from which the others must be reached for nothing."""
        if not len(others := self._roots[1:]):
            return model
        model = model.with_arcs(~mask(model.nodes, self._roots)[model.heads])
        if model.cables is None:
            return model.extended(0, np.full_like(others, model.root), others)
        # As one node, the roots leave every other node a demand, which the bound on flows needs.
        tails = np.where(among(model.tails, others), model.root, model.tails).astype(np.uint32)
        required = None if model.required is None else model.required & ~mask(model.nodes, others)
        return replace(model, tails=tails, required=required, given=others if model.goal != "connect" else model.given)

    def _tree(self, arcs: Any, roots: Indices | None = None) -> Tree:
        """Orders arcs from the roots. Raises ValueError unless they are a tree that keeps `leaves` and `required`."""
        graph = self.graph
        arcs = graph._arcs(arcs, "arcs")
        tails, heads = graph.tails[arcs], graph.heads[arcs]
        if self._choice:
            roots = self._choice.checked(graph, roots) if roots is not None else self._shown_roots(tails, heads)
        elif roots is not None and ascending(roots).tolist() != ascending(self._roots).tolist():
            raise ValueError(f"the tree has root {self._listing(roots)}, but the problem has {self._start()}")
        else:
            roots = self._roots
        walk = _core.Walk(graph.num_nodes, roots, tails, heads, graph.directed)
        order, below = walk.order, walk.nodes
        nodes = np.concatenate([roots, below])
        if len(order) < len(arcs):
            at = int(np.argmin(mask(len(arcs), order)))
            if np.count_nonzero(arcs == arcs[at]) > 1:
                fault = "is repeated"
            elif tails[at] in nodes:
                fault = "leads to a node that the tree already has"
            else:
                fault = "is not connected to the root"
            raise ValueError(f"arcs is not a tree: {graph._arc_name(arcs[at])} {fault}")
        parents = np.where(heads[order] == below, tails[order], heads[order])
        if len(crossed := without(self._leaves[among(self._leaves, parents)], roots)):
            raise ValueError(f"the tree passes through {self._listing(crossed)}, which must be a leaf")
        if self.max_children is not None:
            children.check(graph, self.max_children, parents)
        if self._routes:
            self._routes.check(graph, arcs)
        paid = [] if self.node_costs is None else self.node_costs[below].tolist()
        paid += self._root_costs(roots).tolist() if self._choice else []
        cost = math.fsum([*graph._unbuilt_cost[arcs].tolist(), *paid])
        tree = Tree(arcs[order], parents, below, nodes, cost, math.fsum(paid), walk)
        self._require_reached(tree, self._required, "required node")
        return tree

    def _shown_roots(self, tails: Indices, heads: Indices) -> Indices:
        """The roots of a tree that was given without them."""
        assert self._choice is not None
        if not len(tails) or not (self.graph.directed or self._reversible()):
            raise ValueError("the arcs do not show the tree's roots; give roots= too, or start from a Result")
        if self.graph.directed:
            return self._choice.checked(self.graph, ascending(without(tails, heads)))
        roots = self._choice.cheapest_in_each_tree(tails, heads, np.concatenate([tails, heads]))
        return self._choice.checked(self.graph, roots)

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
        graph, blocking = self.graph, mask(len(reachable), self._leaves) & reachable
        ways = [(graph.tails, graph.heads), (graph.heads, graph.tails)][: 1 if graph.directed else 2]
        barred = " without passing through a leaf" * any(
            (blocking[one] & ~reachable[other]).any() for one, other in ways
        )
        barred += " over the candidate arcs; is max_span too short?" * (self.graph._metadata.site is not None)
        return Infeasibility(f"{noun} {self._listing(missed)} cannot be reached from {self._start()}{barred}", missed)

    def _listing(self, nodes: Any, most: int = checks.SHOWN_OF_A_LIST) -> str:
        return checks.listing(self.graph._named(nodes), most)

    def _show_set(self, nodes: list[int]) -> str:
        return "{" + self._listing(sorted(nodes), checks.SHOWN_OF_A_SET) + "}"

    @contextmanager
    def _native(self, function: Function) -> Iterator[_core.Reward]:
        """A function in the core, outside any solve. Leaving raises what a user's callable did."""
        control = _core.Control(None, 1)
        with guarded(control):
            yield function.native(control)
            control.check(self._show_set)
