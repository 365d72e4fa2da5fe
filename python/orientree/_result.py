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
    """A valid tree and a proven statement of how good it is."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the tree over its network, as `orientree.plot.tree` does."""
        return plot.tree(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the tree, atomically: a reader sees the old file or the whole new one."""
        writers.save(self, path)


@dataclass(frozen=True, repr=False)
class Curve(CurveData[Result]):
    """A sequence with a `Result` for each budget of a sweep. Neither the rewards nor the bounds ever fall."""

    results: list[Result]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws reward against budget, as `orientree.plot.curve` does."""
        return plot.curve(self, ax)
