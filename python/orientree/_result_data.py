"""What a result and a curve hold. Writers and plots read these; `_result` adds the methods that call them."""

from __future__ import annotations

import html
import json
import math
import numbers
import textwrap
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

import numpy as np

from orientree._base.checks import counted
from orientree._graph import Graph
from orientree._problems.base import Problem, Tree
from orientree._problems.cables import Cable
from orientree._progress import relative_gap
from orientree._wording import Wording, as_table, figure

if TYPE_CHECKING:
    import networkx as nx

#: The latest version of the saved formats. A reader refuses a later one.
FORMAT_VERSION = 3


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ResultData:
    """All of `orientree.Result` but its pictures, maps and files. The fields are described there."""

    problem: Problem
    arcs: list[int]
    edges: list[tuple[Hashable, Hashable]]
    nodes: list[Hashable]
    objective: float
    cost: float
    bound: float
    guarantee: float
    status: Literal["optimal", "feasible"]
    stats: dict[str, Any]
    flows: list[float] | None = None
    cables: list[Cable] | None = None
    utilisation: list[float] | None = None
    bill_of_materials: list[dict[str, Any]] | None = None
    can_carry: list[float] | None = None
    work: list[str] | None = None
    supplied: list[float] | None = None

    @property
    def roots(self) -> list[Hashable]:
        """The labels of the roots, given or chosen. `nodes` starts with them.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.solve(ot.SteinerTree(graph, None, [1, 2])).roots
            [1]
        """
        return self.nodes[: len(self.nodes) - len(self.edges)]

    def _shape(self) -> Tree:
        """Its arcs are in the order of `arcs`, which came from the same walk."""
        return self.problem._tree(self.arcs, self.problem.graph._nodes(self.roots, "roots"))

    @property
    def _format_version(self) -> int:
        """The earliest version that can hold this result."""
        if self.problem._inputs or self.work or self.supplied:
            return 3
        return 2 if self.problem._choice else 1

    def _summary(self) -> dict[str, Any]:
        """What a file of arcs says of the whole tree."""
        return {
            "format_version": self._format_version,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            **({"inputs": json.dumps(self._inputs)} if self.problem._inputs else {}),
        }

    @property
    def _inputs(self) -> dict[str, Any]:
        """The files and options that made it, as far as they are known."""
        return dict(plain({**(self.problem._inputs or {}), **self.stats.get("options", {})}))

    @property
    def gap(self) -> float:
        """The distance between `objective` and `bound`, as a share of the larger.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
            >>> result.gap
            0.0
        """
        return relative_gap(self.objective, self.bound)

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective:,.10g}, bound {self.bound:,.10g}, "
            f"{counted(len(self.arcs), 'arc')}>"
        )

    def _repr_html_(self) -> str:
        facts = {
            "Problem": f"{type(self.problem).__name__}: {', '.join(self.problem._facts())}",
            **self._facts(Wording.of(self.problem)),
        }
        cell = 'style="text-align:left;white-space:pre-wrap"'
        rows = (f"<tr><th {cell}>{name}</th><td {cell}>{html.escape(text)}</td></tr>" for name, text in facts.items())
        return f"<table>{''.join(rows)}</table>"

    def _facts(self, wording: Wording) -> dict[str, str]:
        """The result in a few phrases, by heading."""
        facts, stats = wording.figures(self), self.stats
        if bill := wording.bill(self):
            facts["Cables"] = "\n".join(as_table(bill))
        depth = f" to depth {stats['depth']}" if "depth" in stats else ""
        solved = f"in {stats['seconds']:.2f} s by {stats.get('method', 'the initial tree')}{depth}"
        return facts | {"Proof": wording.proof(self), "Solved": f"{solved}, with {counted(len(self.arcs), 'arc')}"}

    def summary(self, *, currency: str | None = None, unit_names: Mapping[str, str] | None = None) -> str:
        """Describes the result for a person, as `orientree solve` does. The wording may change.

        Args:
            currency: What costs are counted in. By default, as the files say.
            unit_names: The same for "length", "demand" and "prize". No number is converted.

        Returns:
            A few lines: who is reached, the length, the cost, a table of the cables, and what is proven.

        Raises:
            TypeError: If a name is not text.
            ValueError: If `unit_names` has another key.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> print(ot.solve(ot.SteinerTree(graph, 0, [2])).summary(currency="EUR"))
            Reached    1 of 1 site
            Cost       3 EUR
            Proof      Proven optimal: no plan on this network is better.
            Solved     in ...
        """
        return as_rows(self._facts(Wording.of(self.problem, currency, unit_names)))

    def as_built(self) -> Graph:
        """Makes the network as it is once this tree is built, for the next phase of a roll-out.

        Returns:
            A copy of the graph. Each of the tree's arcs is `existing`, for the flow that it can carry.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> built = ot.solve(ot.SteinerTree(graph, 0, [1])).as_built()
            >>> ot.solve(ot.SteinerTree(built, 0, [1, 2])).cost
            2.0
        """
        graph = self.problem.graph
        existing = np.zeros(graph.num_arcs) if graph.existing is None else graph.existing.copy()
        existing[self.arcs] = math.inf if self.can_carry is None else self.can_carry
        return graph.with_existing(existing)

    def left_to_dig(self) -> np.ndarray[Any, np.dtype[np.float64]]:
        """Prices the trenches for a second network, which shares those of this one.

        Returns:
            For each arc of the graph, 0 if this tree has it. Else the problem's `trench`, or the arc's cost.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.solve(ot.SteinerTree(graph, 0, [1])).left_to_dig().tolist()
            [0.0, 2.0, 4.0]
        """
        trench = getattr(self.problem, "trench", None)
        left = np.array(self.problem.graph.cost if trench is None else trench)
        left[self.arcs] = 0
        return left

    def _rows(self) -> list[dict[str, Any]]:
        columns = self._columns()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _columns(self) -> dict[str, list[Any]]:
        """What the problem and this result know of each arc, besides its ends."""
        graph = self.problem.graph
        columns: dict[str, list[Any]] = {"arc": self.arcs}
        if graph._metadata.keys is not None:
            columns["key"] = [graph._metadata.keys[arc] for arc in self.arcs]
        for name in ("cost", "length", "priority"):
            if (column := getattr(graph, name)) is not None:
                columns[name] = column[self.arcs].tolist()
        if self.flows is not None:
            columns["flow"] = self.flows
        if self.cables is not None:
            columns["cable"] = [cable._label for cable in self.cables]
        if self.utilisation is not None:
            columns["utilisation"] = self.utilisation
        if self.can_carry is not None:
            columns["can_carry"] = [flow if math.isfinite(flow) else None for flow in self.can_carry]
        if self.can_carry is not None and (unit := self.problem._unit_names.get("demand")):
            columns["flow_unit"] = [unit] * len(self.arcs)
        if self.work is not None:
            columns["work"] = self.work
        return columns

    def to_networkx(self, *, multigraph: bool = False) -> nx.DiGraph[Any]:
        """Converts the tree to networkx.

        Args:
            multigraph: Whether to return a `MultiDiGraph` with the input's keys, which OSMnx's functions need.

        Returns:
            The tree, directed away from the root, with the input's attributes and each edge's `arc` and `cost`.

        Raises:
            ImportError: If networkx is not installed.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
            >>> list(result.to_networkx().edges(data="cost"))
            [(0, 1, 1.0), (1, 2, 2.0)]
        """
        import networkx as nx

        graph, metadata = self.problem.graph, self.problem.graph._metadata
        tree: nx.DiGraph[Any] = nx.MultiDiGraph() if multigraph else nx.DiGraph()
        tree.graph.update(metadata.graph_data)
        for label in self.nodes:
            tree.add_nodes_from(
                [(label, metadata.node_data[graph._node(label, "nodes")] if metadata.node_data else {})]
            )
        for (parent, child), row in zip(self.edges, self._rows(), strict=True):
            own = metadata.arc_data[row["arc"]] if metadata.arc_data else {"weight": row["cost"]}
            # A layer's attributes are those of a whole line, of which the arc is a part.
            data = {**own, **row} if metadata.shapes else {**row, **own, "arc": row["arc"]}
            if getattr(data.get("geometry"), "geom_type", None) == "LineString" and graph.coordinates is not None:
                start, points = graph.coordinates[graph._node(parent, "nodes")], data["geometry"].coords
                if math.dist(points[-1][:2], start) < math.dist(points[0][:2], start):
                    data["geometry"] = data["geometry"].reverse()
            tree.add_edges_from([(parent, child, data.pop("key", 0), data) if multigraph else (parent, child, data)])  # type: ignore[list-item]
        return tree

    def to_dict(self) -> dict[str, Any]:
        """Converts the result to what a .json file holds.

        Returns:
            Plain values that `json.dumps` takes as strict JSON: an infinite guarantee is None.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
            >>> result.to_dict()["edges"]
            [[0, 1], [1, 2]]
        """
        fields = {
            "format_version": self._format_version,
            "problem": type(self.problem).__name__,
            **{name: getattr(self, name) for name in ("status", "objective", "cost", "bound", "gap", "guarantee")},
            "root": self.roots[0],
            "roots": self.roots,
            **{name: getattr(self, name) for name in ("nodes", "edges", "arcs")},
            **({} if self.flows is None else {"flows": self.flows}),
            **({} if self.cables is None else {"cables": [cable._asdict() for cable in self.cables]}),
            **{
                name: value
                for name in ("utilisation", "bill_of_materials", "can_carry", "work", "supplied")
                if (value := getattr(self, name)) is not None
            },
            **({"flow_unit": unit} if self.flows and (unit := self.problem._unit_names.get("demand")) else {}),
            **({"inputs": self._inputs} if self.problem._inputs else {}),
            "stats": self.stats,
        }
        return dict(plain(fields))


_Result = TypeVar("_Result", bound=ResultData)


@dataclass(frozen=True, repr=False)
class CurveData(Sequence[_Result]):
    """All of `orientree.Curve` but `plot` and `explore`."""

    budgets: list[float]
    results: list[_Result]

    @property
    def costs(self) -> list[float]:
        """The cost of each budget's tree.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
            >>> curve.costs
            [1.0, 3.0]
        """
        return [result.cost for result in self.results]

    @property
    def rewards(self) -> list[float]:
        """The reward of each budget's tree.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
            >>> curve.rewards
            [10.0, 40.0]
        """
        return [result.objective for result in self.results]

    @property
    def bounds(self) -> list[float]:
        """For each budget, a reward that no tree within it exceeds.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
            >>> curve.bounds
            [10.0, 40.0]
        """
        return [result.bound for result in self.results]

    @overload
    def __getitem__(self, index: int) -> _Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Result]: ...
    def __getitem__(self, index: int | slice) -> _Result | list[_Result]:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        rows = zip(self.budgets, self.costs, self.rewards, self.bounds, strict=True)
        lines = ["".join(f"{figure(value):>14}" for value in row) for row in rows]
        return "\n".join(["".join(f"{name:>14}" for name in ("budget", "cost", "reward", "bound")), *lines])


def as_rows(rows: Mapping[str, str]) -> str:
    """Headings with their texts beside them. A text of one line is wrapped."""

    def lines(text: str) -> list[str]:
        return text.split("\n") if "\n" in text else textwrap.wrap(text, 89, break_on_hyphens=False) or [""]

    return "\n".join(f"{name:11}" + f"\n{'':11}".join(lines(text)) for name, text in rows.items())


def plain(value: Any) -> Any:
    """A value as JSON can hold it. A label that it cannot hold becomes text."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else str(value)
