"""The tree over its network."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from orientree import _geometry as geometry
from orientree._base.checks import Floats, Indices
from orientree._base.sets import among, ascending
from orientree._output import drawing, ground
from orientree._output.drawing import BOUND, INK, LEFT_OUT, NETWORK, TREE
from orientree._problems.base import Tree
from orientree._result_data import ResultData
from orientree._wording import Wording, brief_proof, kind, noun
from orientree.plot._style import axes, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: In a larger tree the labels would overlap: on a map, and in a layout that spreads the nodes evenly.
_LABELLED_NODES, _LABELLED_OFF_MAP = 40, 100
#: A larger tree still has its roots named, and its sites, if there are no more of them than this.
_LABELLED_PLACES = 12
_BARRIER = "#9aa7b4"


def tree(
    result: ResultData,
    ax: Axes | None = None,
    *,
    title: str | None = None,
    currency: str | None = None,
    unit_names: Mapping[str, str] | None = None,
) -> Axes:
    """The tree on the map. Without coordinates, it spreads out from the root.

    An arc is the wider, the larger its cable is, or the more of the tree or of the flow lies beyond it.

    Args:
        result: A `Result`.
        ax: The axes to draw on; by default, those of a new figure.
        title: The heading; by default, the kind of problem.
        currency: What costs are counted in, as in `summary`.
        unit_names: The units of `"length"`, `"demand"` and `"prize"`, as in `summary`.

    Returns:
        The axes.

    Raises:
        TypeError: If `result` is not a `Result`.
        ImportError: If matplotlib is not installed.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
        >>> ot.plot.tree(result).figure.savefig("tree.png")
    """
    require(result, ResultData, "result")
    facts = Wording.of(result.problem, currency, unit_names).figures(result)
    ax = axes(ax, (8, 7))
    from matplotlib.collections import LineCollection

    problem, graph = result.problem, result.problem.graph
    shape = result._shape()
    layout = drawing.layout(graph, [shape])
    places, network, branches = (
        layout.places,
        layout.shapes(layout.background).split(),
        layout.shapes(shape.arcs).split(),
    )
    in_degrees = layout.on_map and geometry.is_geographic(graph)
    ax.set_aspect(1 / math.cos(math.radians(np.nanmean(places[:, 1]))) if in_degrees else 1)
    scale = float(np.clip(28 / math.sqrt(max(len(network), len(branches), 1)), 0.35, 1.3))
    strokes = drawing.strokes(result, shape)
    colours, widths = [colour for colour, _ in strokes], [0.75 * math.sqrt(scale) * width for _, width in strokes]
    if graph._metadata.site is not None:
        _draw_site(ax, *graph._metadata.site)
    if layout.on_map and graph._metadata.surface is not None:
        _draw_surface(ax, *graph._metadata.surface)
    if layout.on_map:
        _draw_outlines(ax, ground.outlines(graph, ascending(problem._sites(), problem._roots)))
    ax.add_collection(LineCollection(network, colors=NETWORK, linewidths=max(scale, 0.5), zorder=1))
    ax.add_collection(LineCollection(branches, colors=colours or TREE, linewidths=widths, capstyle="round", zorder=2))
    if result.cables and (
        replaced := [line for line, work in zip(branches, result.work or [], strict=False) if work == "replaced"]
    ):
        ax.add_collection(
            LineCollection(replaced, colors=drawing.HALO, linewidths=max(widths) + 4, label="replaced", zorder=1.5)
        )
    works = {work: (colour, 3.0) for work, colour in drawing.WORK.items() if work in (result.work or [])}
    for name, (colour, width) in (drawing.cable_strokes(result) or works).items():
        # A legend hides a label that starts with an underscore, and takes dollars for mathematics.
        ax.plot(
            [],
            [],
            color=colour,
            linewidth=0.75 * width,
            label="\u200b" * name.startswith("_") + name.replace("$", r"\$"),
        )
    _mark_nodes(ax, result, shape, places, scale)
    if len(shape.nodes) <= (_LABELLED_NODES if layout.on_map else _LABELLED_OFF_MAP):
        ax.scatter(places[shape.nodes, 0], places[shape.nodes, 1], 22, facecolors="white", edgecolors=TREE, zorder=2.5)
        _name_nodes(ax, result, shape.nodes, places)
    else:
        few = (nodes for nodes in (shape.roots, problem._sites()) if len(nodes) <= _LABELLED_PLACES)
        _name_nodes(ax, result, ascending(shape.roots[:0], *few), places)
    ax.autoscale_view()
    ax.set_axis_off()
    headline = (
        f"Reward {facts['Reward']} at cost {facts['Cost']}"
        if problem.maximizes
        else next(f"{name} {facts[name]}" for name in ("Objective", "Cost") if name in facts)
    )
    title = f"{kind(problem) if title is None else title}\n{headline}, {brief_proof(result)}"
    ax.set_title(title, loc="left", color=INK, fontsize=11, parse_math=False)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    return ax


def _draw_site(ax: Axes, borders: list[Floats], obstacles: list[Floats]) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    for rings, colour in (each for each in ((borders, drawing.SITE), (obstacles, drawing.OBSTACLE)) if each[0]):
        outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        ax.add_patch(PathPatch(outline, facecolor=colour, edgecolor=drawing.LEFT_OUT, linewidth=0.8, zorder=0))


def _draw_surface(ax: Axes, costs: Floats, transform: Floats) -> None:
    from matplotlib import colormaps
    from matplotlib.image import AxesImage
    from matplotlib.transforms import Affine2D

    placed = Affine2D(np.vstack([transform, (0, 0, 1)])) + ax.transData
    low, high = np.nanpercentile(costs, ground.SHADED)
    extent, limits = (0, costs.shape[1], costs.shape[0], 0), {"vmin": low, "vmax": high + 0.5 * (high - low)}
    shades = colormaps["YlOrBr"].with_extremes(bad=_BARRIER)
    image = AxesImage(ax, cmap=shades, extent=extent, alpha=0.6, interpolation="nearest", transform=placed, zorder=0)
    image.set_data(costs)
    image.set_clim(**limits)
    ax.add_image(image)
    for colour, name in [(shades(0.6), "dear ground"), *[(_BARRIER, "barrier")] * bool(np.isnan(costs).any())]:
        ax.fill([], [], color=colour, alpha=0.6, label=name)


def _draw_outlines(ax: Axes, outlines: ground.Outlines) -> None:
    from matplotlib.collections import LineCollection

    if len(outlines.starts):
        rings = np.split(outlines.points, outlines.starts[1:])
        ax.add_collection(LineCollection(rings, colors=INK, linewidths=0.6, alpha=0.6, zorder=1))


def _mark_nodes(ax: Axes, result: ResultData, shape: Tree, places: Floats, scale: float) -> None:
    problem = result.problem
    prizes = drawing.prizes(problem)
    for nodes in problem._marked().values():
        nodes = nodes[np.isfinite(places[nodes]).all(axis=1)]
        sizes = np.full(len(nodes), 30.0) if prizes is None else 8 + 50 * prizes[nodes] / (prizes.max() or 1)
        reached = among(nodes, shape.nodes)
        for chosen, fill, edge, name in (
            (~reached, LEFT_OUT, "white", f"{noun(problem)} left out"),
            (reached, BOUND, "white", noun(problem)),
        ):
            if chosen.any():
                x, y = places[nodes[chosen]].T
                ax.scatter(
                    x,
                    y,
                    sizes[chosen] * scale**0.7,
                    facecolors=fill,
                    edgecolors=edge,
                    linewidths=0.6 * scale,
                    label=name,
                    zorder=3,
                )
    x, y = places[shape.roots].T
    ax.scatter(x, y, 90, marker="s", facecolors=INK, edgecolors="white", label="root", zorder=4)


def _name_nodes(ax: Axes, result: ResultData, nodes: Indices, places: Floats) -> None:
    from matplotlib.patheffects import withStroke

    style: dict[str, Any] = {
        "fontsize": 8,
        "color": INK,
        "path_effects": [withStroke(linewidth=2.5, foreground="white")],
        "zorder": 5,
    }
    for node, label in zip(nodes, result.problem.graph._named(nodes), strict=True):
        ax.annotate(str(label), places[node], (5, 5), textcoords="offset points", parse_math=False, **style)
