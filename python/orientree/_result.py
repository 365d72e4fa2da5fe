"""`Result` and `Curve`: their data, with methods that call the writers and the plots. No other module joins the two."""

from __future__ import annotations

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from orientree import plot
from orientree._output import geopackage, page, writers
from orientree._result_data import CurveData, ResultData

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Map:
    """An interactive map, which a notebook shows. It is one page that works offline.

    Attributes:
        html: The page.

    Examples:
        >>> result = ot.solve(ot.SteinerTree(ot.datasets.street_network(), 0, [40, 90]))
        >>> result.explore().html[:15]
        '<!doctype html>'
    """

    html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page, atomically.

        Args:
            path: The file.

        Raises:
            OSError: If the file cannot be written.

        Examples:
            >>> result = ot.solve(ot.SteinerTree(ot.datasets.street_network(), 0, [40, 90]))
            >>> result.explore().save("plan.html")
        """
        writers.write_atomically(path, self.html.encode(errors="backslashreplace"))

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self.html)}" style="width:100%;height:600px;border:0"></iframe>'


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
        stats: `seconds`, `threads`, and the `history` as a list of `Progress`, and the solve's `options`. Its other
            keys count the work, and may change.
        flows: For buy-at-bulk, the flow on each arc.
        cables: For buy-at-bulk with a catalogue, each arc's cable. That of a reused arc is free, and called "existing".
        utilisation: For buy-at-bulk with capacities, each arc's flow as a share of what it and its cable can carry.
        bill_of_materials: For buy-at-bulk with a catalogue, a row for each type that is laid: its `cable`, and the
            `arcs`, `length` and `cost` of it, trenches included. With existing arcs, a row is for one `work`.
        can_carry: For buy-at-bulk with capacities, the most flow that each arc can carry once the tree is built.
        work: On a network with existing arcs, whether each arc is "new", "replaced" or "reused".
        supplied: For buy-at-bulk, the demand that each of `roots` serves.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
        >>> result
        <Result: optimal, objective 3, bound 3, 2 arcs>
        >>> result.arcs, result.edges
        ([0, 1], [(0, 1), (1, 2)])
    """

    def plot(
        self,
        ax: Axes | None = None,
        *,
        title: str | None = None,
        currency: str | None = None,
        unit_names: Mapping[str, str] | None = None,
    ) -> Axes:
        """Draws the tree over its network, as `orientree.plot.tree` does.

        Args:
            ax: The axes to draw on; by default, those of a new figure.
            title: The heading; by default, the kind of problem.
            currency: What costs are counted in, as in `summary`.
            unit_names: The units of `"length"`, `"demand"` and `"prize"`, as in `summary`.

        Returns:
            The axes.

        Raises:
            ImportError: If matplotlib is not installed.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
            >>> result.plot().figure.savefig("tree.png")
        """
        return plot.tree(self, ax, title=title, currency=currency, unit_names=unit_names)

    def explore(
        self,
        title: str | None = None,
        *,
        currency: str | None = None,
        unit_names: Mapping[str, str] | None = None,
        base_map: str | None = None,
        attribution: str | None = None,
    ) -> Map:
        """Makes an interactive map of the tree over its network. A network without coordinates gets a layout.

        Args:
            title: The page's heading.
            currency: What costs are counted in. By default, as the files say.
            unit_names: The same for "length", "demand" and "prize". No number is converted.
            base_map: The address of the tiles that the reader may switch on, with {z}, {x} and {y} in it; or "none".
                By default OpenStreetMap's, whose terms allow them only on a page that a web server shows.
            attribution: The credit that those tiles need. An address in it becomes a link.

        Returns:
            The map.

        Raises:
            ImportError: If the `maps` extra is not installed.
            ValueError: If `base_map` is no such address, or `unit_names` has another key.

        Examples:
            >>> result = ot.solve(ot.SteinerTree(ot.datasets.street_network(), 0, [40, 90]))
            >>> result.explore("Fibre to the schools").save("plan.html")
        """
        return Map(page.html([self], None, page.Look(title, currency, unit_names, base_map, attribution)))

    def to_geopandas(self, *, nodes: bool = False) -> Any:
        """Converts the tree to a GeoDataFrame, in the input's projection and with its attributes.

        Args:
            nodes: Whether to list, in place of the arcs, the tree's nodes and the sites that it leaves out.

        Returns:
            A row for each arc, drawn away from the root. An attribute whose name is taken has "input_" before it.

        Raises:
            ImportError: If GeoPandas is not installed.
            ValueError: If the graph has no coordinates.

        Examples:
            >>> result = ot.solve(ot.SteinerTree(ot.datasets.street_network(), 0, [40, 90]))
            >>> list(result.to_geopandas())
            ['source', 'target', 'arc', 'cost', 'length', 'geometry']
        """
        return geopackage.frame(self, nodes=nodes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the tree, atomically: a reader sees the old file or the whole new one.

        Args:
            path: The file. Its suffix picks the format: .json, .csv, .graphml, .geojson, .gpkg, .xlsx or .html.

        Raises:
            ValueError: If the suffix is another, or is .geojson or .gpkg and the graph has no coordinates.
            ImportError: If the library that the format needs is not installed.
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

    def explore(
        self,
        title: str | None = None,
        *,
        currency: str | None = None,
        unit_names: Mapping[str, str] | None = None,
        base_map: str | None = None,
        attribution: str | None = None,
    ) -> Map:
        """Makes an interactive map, with a slider that moves through the budgets beside the curve.

        Args:
            title: The page's heading.
            currency: What costs are counted in. By default, as the files say.
            unit_names: The same for "length", "demand" and "prize". No number is converted.
            base_map: The address of the tiles that the reader may switch on, with {z}, {x} and {y} in it; or "none".
                By default OpenStreetMap's, whose terms allow them only on a page that a web server shows.
            attribution: The credit that those tiles need. An address in it becomes a link.

        Returns:
            The map.

        Raises:
            ImportError: If the `maps` extra is not installed.

        Examples:
            >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
            >>> ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3]).explore().save("plans.html")
        """
        return Map(page.html(self.results, self.budgets, page.Look(title, currency, unit_names, base_map, attribution)))
