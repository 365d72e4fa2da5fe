"""What the plots share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from orientree._base import optional
from orientree._output.drawing import INK, NETWORK

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def require(subject: object, kind: type, name: str) -> None:
    """Checks an argument, which is named after its public class."""
    if not isinstance(subject, kind):
        raise TypeError(f"{name} must be a {name.capitalize()}, not {type(subject).__name__}")


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    if ax is None:
        ax = optional.require("matplotlib.pyplot", "plotting", "plot").subplots(figsize=size, layout="constrained")[1]
    assert ax is not None
    return ax


def finish_chart(ax: Axes, title: str, across: str, up: str) -> Axes:
    ax.set(xlabel=across, ylabel=up)
    ax.set_title(title, loc="left", color=INK)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=NETWORK, linewidth=0.5)
    ax.set_axisbelow(True)
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.legend(frameon=False)
    return ax
