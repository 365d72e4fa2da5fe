"""A network as it was read: its places, its roots and its doubtful spots."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from orientree import _geometry as geometry
from orientree._base import optional
from orientree._formats.record import Spot
from orientree._output import drawing
from orientree._output.drawing import BOUND, DOUBT, INK, LEFT_OUT
from orientree._problems.base import Problem

#: More spots are drawn without their causes, which would overlap.
_LABELLED_SPOTS = 15


def figure(problem: Problem, spots: Sequence[Spot]) -> Any:
    """For a network with coordinates."""
    drawn = optional.require("matplotlib.figure", "plotting", "plot").Figure(figsize=(8, 7))
    from matplotlib.collections import LineCollection

    ax, layout = drawn.subplots(), drawing.layout(problem.graph, [])
    in_degrees = geometry.is_geographic(problem.graph)
    ax.set_aspect(1 / math.cos(math.radians(np.nanmean(layout.places[:, 1]))) if in_degrees else 1)
    ax.add_collection(LineCollection(layout.shapes(layout.background).split(), colors=LEFT_OUT, linewidths=0.6))
    noun = next(iter(problem._marked()), "required node")
    ax.scatter(*layout.places[problem._sites()].T, 8, color=BOUND, label=noun, zorder=3)
    ax.scatter(*layout.places[problem._roots].T, 60, marker="s", color=INK, label="root", zorder=4)
    x, y = np.reshape([spot[:2] for spot in spots], (-1, 2)).T
    ax.scatter(x, y, 140, facecolors="none", edgecolors=DOUBT, label=f"doubtful spots: {len(spots):,}", zorder=5)
    for spot in spots if len(spots) <= _LABELLED_SPOTS else []:
        ax.annotate(spot.cause, spot[:2], (8, 8), textcoords="offset points", fontsize=8, color=DOUBT, parse_math=False)
    ax.autoscale_view()
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    return drawn
