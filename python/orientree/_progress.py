"""Telling the user how a solve is going."""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

#: Seconds between lines: often enough to look live in a terminal, and seldom enough to keep a log short.
TERMINAL_INTERVAL, LOG_INTERVAL = 0.1, 1.0


def relative_gap(objective: float, bound: float) -> float:
    """The distance between a tree and a bound, as a share of the larger."""
    low, high = sorted((objective, bound))
    return 0.0 if low == high else 1.0 if math.isinf(high - low) else (high - low) / max(high, -low)


class Progress(NamedTuple):
    """The best tree's objective and the best bound, some seconds into a solve.

    Attributes:
        seconds: The time since the solve began.
        objective: The objective of the best tree so far.
        bound: No tree's objective is better than this.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> reports = []
        >>> result = ot.solve(ot.SteinerTree(graph, 0, [2]), progress=reports.append)
        >>> reports[-1].objective
        3.0
    """

    seconds: float
    objective: float
    bound: float

    @property
    def gap(self) -> float:
        """The distance between `objective` and `bound`, as a share of the larger.

        Examples:
            >>> ot.Progress(seconds=1.0, objective=100.0, bound=95.0).gap
            0.05
        """
        return relative_gap(self.objective, self.bound)


class LiveLine:
    """One line on standard error that is rewritten in a terminal; elsewhere, a new line now and then."""

    def __init__(self, delay: float = 0.0) -> None:
        self.live = sys.stderr.isatty()
        self.delay = delay
        self.due = delay
        self.width = 0
        self.unshown: Progress | None = None

    def __call__(self, progress: Progress) -> None:
        self.unshown = progress
        if progress.seconds >= self.due:
            self.due = progress.seconds + (TERMINAL_INTERVAL if self.live else LOG_INTERVAL)
            self._show(progress)

    def _show(self, now: Progress) -> None:
        text = f"{now.seconds:6.1f} s   tree {now.objective:,.10g}   bound {now.bound:,.10g}   gap {now.gap:.2%}"
        print(
            f"\r{text:{self.width}}" if self.live else text, end="" if self.live else "\n", file=sys.stderr, flush=True
        )
        self.width, self.unshown = len(text), None

    def close(self) -> None:
        if self.unshown and self.unshown.seconds >= self.delay:
            self._show(self.unshown)
        if self.live and self.width:
            print(file=sys.stderr)
