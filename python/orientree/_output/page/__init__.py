"""An interactive map, as one HTML file. Leaflet pans and zooms; `page.js` draws the arrays that are made here."""

from __future__ import annotations

import base64
import json
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orientree import _geometry as geometry
from orientree import _wording as wording
from orientree._base import optional
from orientree._base.checks import Floats, Indices
from orientree._base.sets import among, ascending, without
from orientree._formats.record import Record, Spot
from orientree._output import drawing, ground, tables
from orientree._problems.base import Problem, Tree
from orientree._result_data import ResultData, plain

NEEDS = ("xstatic.pkg.leaflet", "an interactive map", "maps")
#: The width of a web map's world at zoom 0, in pixels, and the latitude at which it ends.
_WORLD, _POLE = 256, 85.05
_OSM, _OSM_LICENCE = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "https://www.openstreetmap.org/copyright"
#: A tooltip has room for so many of the input's attributes.
_MOST_ATTRIBUTES = 12


@dataclass(frozen=True)
class Look:
    """As `Result.explore` describes them."""

    title: str | None = None
    currency: str | None = None
    unit_names: Mapping[str, str] | None = None
    base_map: str | None = None
    attribution: str | None = None

    def tiles(self) -> dict[str, Any] | None:
        """The base map, with its credit as pairs of a text and perhaps an address."""
        if self.base_map is None:
            return {
                "address": _OSM,
                "credit": [["\u00a9 ", None], ["OpenStreetMap", _OSM_LICENCE], [" contributors", None]],
                "osm": True,
            }
        if self.base_map == "none":
            return None
        if not (
            re.match("https?://", self.base_map)
            and all(f"{{{name}}}" in self.base_map.replace("{-y}", "{y}") for name in "zxy")
        ):
            raise ValueError(
                f"base_map must be none, or a web address with {{z}}, {{x}} and {{y}}, not {self.base_map!r}"
            )
        parts = re.split(r"(https?://[^\s<>\"]*[^\s<>\".,;)])", self.attribution or "")
        credit = [[part.partition("//")[2], part] if at % 2 else [part, None] for at, part in enumerate(parts)]
        return {"address": self.base_map, "credit": credit, "osm": False}


def html(results: Sequence[ResultData], budgets: Sequence[float] | None = None, look: Look | None = None) -> str:
    """The page for one result, or for those of a sweep."""
    problem, trees, look = results[-1].problem, [result._shape() for result in results], look or Look()
    words = wording.Wording.of(problem, look.currency, look.unit_names)
    data, arcs, nodes = _network(problem, trees, [], priced=results[-1].cables is None)
    data |= {
        "tiles": look.tiles(),
        "units": dict(words.units),
        "budgets": None if budgets is None else plain(list(budgets)),
    }
    data["plans"] = [_plan(result, words, tree, arcs, nodes) for result, tree in zip(results, trees, strict=True)]
    # A client gets the files' names, and not the folders of whoever made the page.
    inputs = results[-1]._inputs if problem._inputs else {}
    data["inputs"] = [
        [name.replace("_", "-"), _without_folders(value, inputs["sha256"])]
        for name, value in inputs.items()
        if name != "sha256" and value is not None
    ]
    return _page(data, look.title or ("Network plans by budget" if budgets else "Network plan"))


def _without_folders(value: Any, files: Iterable[str]) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace("\\\\", "\\")
    for file in files:
        text = text.replace(file, os.path.basename(file))
    return text


def inspection(problem: Problem, record: Record) -> str:
    """The page for a problem that is not solved: its network and places, and the doubtful spots."""
    data, _, nodes = _network(problem, [], record.spots, priced=True)
    roots = _packed(np.flatnonzero(among(nodes, problem._roots)), "<u4")
    plan = dict.fromkeys(("arcs", "tails", "heads", "stroke"), "") | {"roots": roots}
    data |= {"plans": [plan | {"palette": []}], "tiles": Look().tiles(), "units": {}, "inputs": []}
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
    graph, sites = problem.graph, without(problem._sites(), problem._roots)
    layout = drawing.layout(graph, trees[::-1])
    arcs, nodes = ascending(sites[:0], *(tree.arcs for tree in trees)), ascending(sites, problem._roots)
    nodes = ascending(nodes[np.isfinite(layout.places[nodes]).all(axis=1)], *(tree.nodes for tree in trees))
    shapes = layout.shapes(np.concatenate([arcs, without(layout.background, arcs)]))
    # The spots follow the nodes, as if they were more of them.
    marked = len(nodes) + len(spots)
    surface, outlines = ground.surface(graph), ground.outlines(graph, nodes)
    corners = np.zeros((0, 2)) if surface is None else surface.corners
    borders, obstacles = graph._metadata.site or ([], [])
    drawn = [
        layout.places[nodes],
        np.reshape([spot[:2] for spot in spots], (-1, 2)),
        shapes.points,
        outlines.points,
        corners,
        *borders,
        *obstacles,
    ]
    points = np.concatenate(drawn)
    degrees = geometry.in_degrees(graph, points) if layout.on_map else None
    geographic = degrees is not None and bool((np.abs(degrees[:, 1]) < _POLE).all())
    points = _mercator(degrees) if geographic and degrees is not None else points * (1, -1)
    origin = points.min(axis=0)
    points = (points - origin) * (1 if geographic else _WORLD / (np.ptp(points, axis=0).max() or 1))
    places, lines, rings, corners, *site = np.split(points, np.cumsum([marked, *map(len, drawn[2:-1])]))
    known = {name: values[arcs].tolist() for name in ("length", "cost") if (values := getattr(graph, name)) is not None}
    if not priced or known.get("length") == known["cost"]:
        del known["cost"]
    data = {
        "geographic": geographic,
        "origin": origin.tolist() if geographic else [0, 0],
        "colours": {
            name: getattr(drawing, name.upper())
            for name in ("tree", "bound", "network", "ink", "left_out", "doubt", "site", "obstacle", "halo")
        }
        | drawing.WORK,
        "problem": wording.kind(problem),
        "noun": wording.noun(problem),
        "named": not layout.on_map,
        "surface": surface
        and {**surface._asdict(), "shades": _packed(surface.shades, "u1"), "corners": corners.tolist()},
        "outlines": {
            "points": _packed(rings, "<f4"),
            "starts": _packed(np.append(outlines.starts, len(rings)), "<u4"),
            "owners": _packed(outlines.owners, "<u4"),
            "closed": _packed(outlines.closed, "u1"),
        },
        "borders": [ring.tolist() for ring in site[: len(borders)]],
        "obstacles": [ring.tolist() for ring in site[len(borders) :]],
        "siteCount": len(sites),
        "places": _packed(places, "<f4"),
        "points": _packed(lines, "<f4"),
        "starts": _packed(np.append(shapes.starts, len(shapes.points)), "<u4"),
        "sites": _packed(np.flatnonzero(among(nodes, sites)), "<u4"),
        "labels": [str(label) for label in graph._named(nodes)] + [spot.cause for spot in spots],
        "spots": list(range(len(nodes), marked)),
        "nodeDetails": _details(tables.node_values(problem, nodes)),
        "arcDetails": _details(tables.joined(known, tables.attributes(graph._metadata.arc_data, arcs.tolist()))),
    }
    return data, arcs, nodes


def _plan(result: ResultData, words: wording.Wording, tree: Tree, arcs: Indices, nodes: Indices) -> dict[str, Any]:
    """One tree. Its arcs and nodes are positions among those of all trees."""
    strokes, columns, cables = drawing.strokes(result, tree), result._columns(), drawing.cable_strokes(result)
    # Without cables, the colour shows the work.
    marked = [
        (*stroke, bool(cables) and work == "replaced")
        for stroke, work in zip(strokes, result.work or strokes, strict=True)
    ]
    palette = {stroke: at for at, stroke in enumerate(sorted(set(marked), key=lambda stroke: (stroke[1], stroke)))}
    own: tables.Columns = {name: columns[name] for name in ("flow", "cable", "utilisation", "work") if name in columns}
    return {
        **{name: plain(getattr(result, name)) for name in ("objective", "cost", "bound")},
        "figures": list(words.figures(result).items()),
        "proof": words.proof(result),
        "bill": words.bill(result),
        "billed": [cables[row["cable"]] for row in result.bill_of_materials or []],
        "works": [work for work in drawing.WORK if work in (result.work or [])],
        "carries": "flow" if result.flows else "nodes beyond",
        "arcs": _packed(np.searchsorted(arcs, tree.arcs), "<u4"),
        **{name: _packed(np.searchsorted(nodes, getattr(tree, name)), "<u4") for name in ("tails", "heads", "roots")},
        "palette": list(palette),
        "stroke": _packed([palette[stroke] for stroke in marked], "<u2"),
        "details": _details(own),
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
