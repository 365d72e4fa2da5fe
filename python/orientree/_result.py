"""`Result` and `Curve`: their data, with methods that call the writers and the plots. No other module joins the two."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from orientree import plot
from orientree._files import writers
from orientree._result_data import CurveData, ResultData

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(ResultData):
    """A valid tree and a proven statement of how good it is. `solve` returns one.

    Attributes:
        problem: The problem that was solved.
        arcs: The positions of the tree's arcs or edges in the input, parents first.
        edges: The same arcs as (parent, child) labels.
        nodes: The roots, then each edge's child.
        objective: The tree's reward if the problem maximises; otherwise the total that it minimises.
        cost: What the tree's arcs and nodes cost.
        bound: No tree's objective is better than this.
        guarantee: The best proven approximation factor, from the bound or from the paper's theorem.
        status: "optimal" if that is proven, or else "feasible".
        stats: `seconds`, `threads`, and the `history` as a list of `Progress`. Its other keys count the work, and may
            change.
        flows: For buy-at-bulk, the flow on each arc.
        cables: For buy-at-bulk with a catalogue, each arc's cable.
        utilisation: For buy-at-bulk with capacities, each arc's flow as a share of what it and its cable can carry.
        bill_of_materials: For buy-at-bulk with a catalogue, a row for each type that is laid: its `cable`, and the
            `arcs`, `length` and `cost` of it.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
        >>> result
        <Result: optimal, objective 3, bound 3, 2 arcs>
        >>> result.arcs, result.edges
        ([0, 1], [(0, 1), (1, 2)])
    """

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the tree over its network, as `orientree.plot.tree` does.

        Args:
            ax: The axes to draw on; by default, those of a new figure.

        Returns:
            The axes.

        Raises:
            ImportError: If matplotlib is not installed.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
            >>> result.plot().figure.savefig("tree.png")
        """
        return plot.tree(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the tree, atomically: a reader sees the old file or the whole new one.

        Args:
            path: The file. Its suffix picks the format: .json, .csv, .graphml or .geojson.

        Raises:
            ValueError: If the suffix is another, or is .geojson and the graph has no coordinates.
            ImportError: If the suffix is .graphml and networkx is not installed.
            OSError: If the file cannot be written.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
            >>> result.save("tree.csv")
            >>> ot.read("tree.csv", root=0, terminals=[2]).graph
            <Graph of 3 nodes and 2 arcs>
        """
        writers.save(self, path)


@dataclass(frozen=True, repr=False)
class Curve(CurveData[Result]):
    """A sequence with a `Result` for each budget of a sweep. Neither the rewards nor the bounds ever fall.

    Attributes:
        budgets: The budgets, which rise.
        results: The result at each.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
        >>> curve.budgets, curve[-1].nodes
        ([2.0, 3.0], [0, 1, 2])
    """

    results: list[Result]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws reward against budget, as `orientree.plot.curve` does.

        Args:
            ax: The axes to draw on; by default, those of a new figure.

        Returns:
            The axes.

        Raises:
            ImportError: If matplotlib is not installed.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
            >>> curve.plot().get_xlabel()
            'budget'
        """
        return plot.curve(self, ax)
