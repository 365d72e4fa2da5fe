"""An interactive map, as one HTML file. Leaflet pans and zooms; `page.js` draws the arrays that are made here."""

from __future__ import annotations

import base64
import json
import math
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orientree._base import optional
from orientree._base.checks import Floats, Indices
from orientree._base.sets import among, ascending, without
from orientree._formats.record import Record, Spot
from orientree._output import drawing, geometry, tables
from orientree._problems.base import Problem, Tree
from orientree._result_data import ResultData, plain

NEEDS = ("xstatic.pkg.leaflet", "an interactive map", "maps")
#: The width of a web map's world at zoom 0, in pixels, and the latitude at which it ends.
_WORLD, _POLE = 256, 85.05
#: A tooltip has room for so many of the input's attributes.
_MOST_ATTRIBUTES = 12


def html(results: Sequence[ResultData], budgets: Sequence[float] | None = None, title: str | None = None) -> str:
    """The page for one result, or for those of a sweep."""
    problem, trees = results[-1].problem, [result._shape() for result in results]
    data, arcs, nodes = _network(problem, trees, [], priced=results[-1].cables is None)
    data["budgets"] = None if budgets is None else plain(list(budgets))
    data["plans"] = [_plan(result, tree, arcs, nodes) for result, tree in zip(results, trees, strict=True)]
    return _page(data, title or ("Network plans by budget" if budgets else "Network plan"))


def inspection(problem: Problem, record: Record) -> str:
    """The page for a problem that is not solved: its network and places, and the doubtful spots."""
    data, _, nodes = _network(problem, [], record.spots, priced=True)
    roots = _packed(np.flatnonzero(among(nodes, problem._roots)), "<u4")
    plan = dict.fromkeys(("arcs", "tails", "heads", "beyond", "colour"), "") | {"roots": roots}
    data["plans"] = [plan | {"palette": [], "cables": []}]
    data["warnings"] = [f"{note.file}: {note.text}" for note in record.notes if note.topic == "warning"]
    return _page(data, "The network as it was read")


def _page(data: dict[str, Any], title: str) -> str:
    leaflet, own = Path(optional.require(*NEEDS).BASE_DIR), Path(__file__).parent
    script, style = ((leaflet / f"leaflet.{kind}").read_text("utf-8") for kind in ("js", "css"))
    parts = {
        "title": escape(title),
        "style": style + (own / "page.css").read_text("utf-8"),
        # With no angle bracket in it, no label can end the element.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "script": re.sub(r"//# sourceMappingURL=\S+", "", script) + ";\n" + (own / "page.js").read_text("utf-8"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], (own / "page.html").read_text("utf-8"))


def _network(
    problem: Problem, trees: Sequence[Tree], spots: Sequence[Spot], *, priced: bool
) -> tuple[dict[str, Any], Indices, Indices]:
    """What all plans share, and the arcs and nodes that it lists. `priced` says that the graph's costs count."""
    graph, sites = problem.graph, tables.sites(problem)
    layout = drawing.layout(graph, trees[::-1])
    arcs, nodes = ascending(sites[:0], *(tree.arcs for tree in trees)), ascending(sites, problem._roots)
    nodes = ascending(nodes[np.isfinite(layout.places[nodes]).all(axis=1)], *(tree.nodes for tree in trees))
    shapes = layout.shapes(np.concatenate([arcs, without(layout.background, arcs)]))
    # The spots follow the nodes, as if they were more of them.
    marked = len(nodes) + len(spots)
    points = np.concatenate([layout.places[nodes], np.reshape([spot[:2] for spot in spots], (-1, 2)), shapes.points])
    degrees = geometry.in_degrees(graph, points) if layout.on_map else None
    geographic = degrees is not None and bool((np.abs(degrees[:, 1]) < _POLE).all())
    points = _mercator(degrees) if geographic and degrees is not None else points * (1, -1)
    origin = points.min(axis=0)
    points = (points - origin) * (1 if geographic else _WORLD / (np.ptp(points, axis=0).max() or 1))
    known = {name: values[arcs].tolist() for name in ("length", "cost") if (values := getattr(graph, name)) is not None}
    if not priced or known.get("length") == known["cost"]:
        del known["cost"]
    data = {
        "geographic": geographic,
        "origin": origin.tolist() if geographic else [0, 0],
        "colours": {
            name: getattr(drawing, name.upper()) for name in ("tree", "bound", "network", "ink", "left_out", "doubt")
        },
        "problem": re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(problem).__name__).capitalize(),
        "noun": next(iter(problem._marked()), "required node"),
        "metres": graph._metadata.on_ground and graph.length is not None and bool((graph.length != 1).any()),
        "siteCount": len(sites),
        "places": _packed(points[:marked], "<f4"),
        "points": _packed(points[marked:], "<f4"),
        "starts": _packed(np.append(shapes.starts, len(shapes.points)), "<u4"),
        "sites": _packed(np.flatnonzero(among(nodes, sites)), "<u4"),
        "labels": [str(label) for label in graph._named(nodes)] + [spot.cause for spot in spots],
        "spots": list(range(len(nodes), marked)),
        "nodeDetails": _details(tables.node_values(problem, nodes)),
        "arcDetails": _details(tables.joined(known, tables.attributes(graph._metadata.arc_data, arcs.tolist()))),
    }
    return data, arcs, nodes


def _plan(result: ResultData, tree: Tree, arcs: Indices, nodes: Indices) -> dict[str, Any]:
    """One tree. Its arcs and nodes are positions among those of all trees."""
    (beyond, colours), graph = drawing.strokes(result, tree), result.problem.graph
    palette, columns = list(dict.fromkeys(colours)), result._columns()
    own: tables.Columns = {name: columns[name] for name in ("flow", "cable", "utilisation") if name in columns}
    cables = drawing.cable_colours(result)
    return {
        **{name: plain(getattr(result, name)) for name in ("objective", "cost", "bound", "gap", "status")},
        "maximizes": result.problem.maximizes,
        "length": None if graph.length is None else math.fsum(graph.length[tree.arcs]),
        "carries": "flow" if result.flows else "nodes beyond",
        "arcs": _packed(np.searchsorted(arcs, tree.arcs), "<u4"),
        **{name: _packed(np.searchsorted(nodes, getattr(tree, name)), "<u4") for name in ("tails", "heads", "roots")},
        "beyond": _packed(beyond, "<f8"),
        "palette": palette,
        "colour": _packed([palette.index(colour) for colour in colours], "u1"),
        "details": _details(own),
        "cables": [{**row, "colour": cables[row["cable"]]} for row in result.bill_of_materials or []],
    }


def _mercator(degrees: Floats) -> Floats:
    # A network that crosses the antimeridian stays in one piece.
    east = (degrees[:, 0] - degrees[0, 0] + 180) % 360 + degrees[0, 0]
    north = np.arcsinh(np.tan(np.radians(degrees[:, 1])))
    return _WORLD * np.column_stack([east / 360, 0.5 - north / (2 * math.pi)])


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=kind).tobytes()).decode()


def _details(columns: tables.Columns) -> list[tuple[str, list[Any]]]:
    def shown(cell: Any) -> Any:
        """A whole number is text, as it may be an id."""
        if isinstance(cell, float):
            return float(f"{cell:.7g}") if math.isfinite(cell) else None
        return None if cell is None else str(cell)

    filled = [name for name, cells in columns.items() if any(cell is not None for cell in cells)]
    return [(name, list(map(shown, columns[name]))) for name in filled[:_MOST_ATTRIBUTES]]
