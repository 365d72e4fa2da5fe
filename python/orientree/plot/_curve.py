"""Reward against budget."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from orientree._output.drawing import BOUND, TREE
from orientree._result_data import CurveData
from orientree.plot._style import axes, finish_chart, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def curve(curve: CurveData[Any], ax: Axes | None = None) -> Axes:
    """The reward of each budget's tree, under the most that any tree could earn at that budget.

    Args:
        curve: A `Curve`, as `sweep` returns.
        ax: The axes to draw on; by default, those of a new figure.

    Returns:
        The axes.

    Raises:
        TypeError: If `curve` is not a `Curve`.
        ImportError: If matplotlib is not installed.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> curve = ot.sweep(ot.Orienteering(graph, 0, 3, {1: 10, 2: 30}), [2, 3])
        >>> ot.plot.curve(curve).figure.savefig("curve.png")
    """
    require(curve, CurveData, "curve")
    ax = axes(ax, (7, 4.2))
    ax.plot(curve.budgets, curve.bounds, "_", color=BOUND, markersize=14, markeredgewidth=1.5, label="proven bound")
    ax.plot(curve.budgets, curve.rewards, "o-", color=TREE, markersize=4, label="best tree")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_formatter("{x:,.10g}")
    return finish_chart(ax, "What each budget earns", "budget", "reward")
