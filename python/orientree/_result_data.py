"""What a result and a curve hold. Writers and plots read these; `_result` adds the methods that call them."""

from __future__ import annotations

import html
import math
import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

from orientree._checks import counted
from orientree._problems.base import Problem
from orientree._problems.cables import Cable
from orientree._progress import relative_gap

if TYPE_CHECKING:
    import networkx as nx

#: The version of the saved formats. A reader refuses a later one.
FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ResultData:
    """All of `orientree.Result` but `plot` and `save`."""

    problem: Problem
    #: Indices into the input's arcs or edges, parents first.
    arcs: list[int]
    #: The same arcs as (parent, child) labels.
    edges: list[tuple[Hashable, Hashable]]
    #: The roots, then each edge's child.
    nodes: list[Hashable]
    objective: float
    cost: float
    #: No tree's objective is better than this.
    bound: float
    #: The best proven approximation factor, from the bound or from the theorem.
    guarantee: float
    status: Literal["optimal", "feasible"]
    stats: dict[str, Any]
    #: For buy-at-bulk, the flow on each arc and, with a catalogue, its cable.
    flows: list[float] | None = None
    cables: list[Cable] | None = None

    @property
    def gap(self) -> float:
        """The distance between `objective` and `bound`, as a share of the larger."""
        return relative_gap(self.objective, self.bound)

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective:,.10g}, bound {self.bound:,.10g}, "
            f"{counted(len(self.arcs), 'arc')}>"
        )

    def _repr_html_(self) -> str:
        facts = {"Problem": f"{type(self.problem).__name__}: {', '.join(self.problem._facts())}", **self._facts()}
        cell = 'style="text-align:left"'
        rows = (f"<tr><th {cell}>{name}</th><td {cell}>{html.escape(text)}</td></tr>" for name, text in facts.items())
        return f"<table>{''.join(rows)}</table>"

    def _facts(self) -> dict[str, str]:
        """The result in a few phrases, by heading."""
        maximizes, stats = self.problem.maximizes, self.stats
        facts = {"Tree": f"{counted(len(self.arcs), 'arc')}, cost {self.cost:,.12g}"}
        facts["Reward" if maximizes else "Objective"] = f"{self.objective:,.12g}"
        if self.status == "optimal":
            facts["Bound"] = "proven optimal"
        else:
            factor = f", factor {self.guarantee:.4g}" if math.isfinite(self.guarantee) else ""
            facts["Bound"] = (
                f"no tree is {'above' if maximizes else 'below'} {self.bound:,.8g} (gap {self.gap:.2%}{factor})"
            )
        depth = f" to depth {stats['depth']}" if "depth" in stats else ""
        return facts | {"Solved": f"in {stats['seconds']:.2f} s by {stats.get('method', 'the initial tree')}{depth}"}

    def _rows(self) -> list[dict[str, Any]]:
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
            columns["cable"] = [cable.name or f"{cable.fixed:g}+{cable.per_unit:g}x" for cable in self.cables]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_networkx(self) -> nx.DiGraph[Any]:
        """The tree, directed away from the root, with the input's attributes and each edge's `arc` and `cost`."""
        import networkx as nx

        graph, metadata = self.problem.graph, self.problem.graph._metadata
        tree: nx.DiGraph[Any] = nx.DiGraph()
        tree.graph.update(metadata.graph_data)
        for label in self.nodes:
            tree.add_nodes_from(
                [(label, metadata.node_data[graph._node(label, "nodes")] if metadata.node_data else {})]
            )
        for (parent, child), row in zip(self.edges, self._rows(), strict=True):
            own = metadata.arc_data[row["arc"]] if metadata.arc_data else {"weight": row["cost"]}
            tree.add_edges_from([(parent, child, {**row, **own, "arc": row["arc"]})])
        return tree

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` takes as strict JSON: an infinite guarantee is None."""
        fields = {
            "format_version": FORMAT_VERSION,
            "problem": type(self.problem).__name__,
            **{name: getattr(self, name) for name in ("status", "objective", "cost", "bound", "gap", "guarantee")},
            "root": self.problem.root,
            "roots": self.problem.roots,
            **{name: getattr(self, name) for name in ("nodes", "edges", "arcs")},
            **({} if self.flows is None else {"flows": self.flows}),
            **({} if self.cables is None else {"cables": [cable._asdict() for cable in self.cables]}),
            "stats": self.stats,
        }
        return dict(plain(fields))


_Result = TypeVar("_Result", bound=ResultData)


@dataclass(frozen=True, repr=False)
class CurveData(Sequence[_Result]):
    """All of `orientree.Curve` but `plot`."""

    budgets: list[float]
    results: list[_Result]

    @property
    def costs(self) -> list[float]:
        return [result.cost for result in self.results]

    @property
    def rewards(self) -> list[float]:
        return [result.objective for result in self.results]

    @property
    def bounds(self) -> list[float]:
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
        lines = ["".join(f"{value:>14,.8g}" for value in row) for row in rows]
        return "\n".join(["".join(f"{name:>14}" for name in ("budget", "cost", "reward", "bound")), *lines])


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
