"""The tree and the bound over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from orientree._output.drawing import BOUND, TREE
from orientree._result_data import ResultData
from orientree.plot._style import axes, finish_chart, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: When a solve lasts this many times as long as its first tree took, a linear axis would hide the early progress.
LOG_SCALE_RATIO = 20


def history(result: ResultData, ax: Axes | None = None) -> Axes:
    """The best tree's objective and the bound, as the solve went on. The optimum lies between them.

    Args:
        result: A `Result`.
        ax: The axes to draw on; by default, those of a new figure.

    Returns:
        The axes.

    Raises:
        TypeError: If `result` is not a `Result`.
        ImportError: If matplotlib is not installed.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]))
        >>> ot.plot.history(result).figure.savefig("history.png")
    """
    require(result, ResultData, "result")
    ax = axes(ax, (7, 4.2))
    moments = [*result.stats["history"], (result.stats["seconds"], result.objective, result.bound)]
    seconds, objectives, bounds = np.array(moments).T
    ax.fill_between(seconds, objectives, bounds, step="post", color=TREE, alpha=0.08, linewidth=0)
    for values, colour, name in (objectives, TREE, "best tree"), (bounds, BOUND, "proven bound"):
        ax.step(seconds, values, where="post", color=colour, label=name, marker="o", markevery=[-1], markersize=4)
    if seconds[-1] > LOG_SCALE_RATIO * seconds[0] > 0:
        ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    # The first bound is often so weak that it would flatten all the rest.
    reach = 3 * max(abs(objectives[0] - result.bound), 0.01 * result.objective)
    if 0 < reach < abs(bounds[0] - result.objective):
        low, high = sorted((objectives[0], result.bound + np.sign(bounds[0] - result.objective) * 0.5 * reach))
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
    title = "Proven optimal" if result.status == "optimal" else f"Proven within {result.gap:.2%} of optimal"
    return finish_chart(ax, title, "seconds", "reward" if result.problem.maximizes else "objective")
