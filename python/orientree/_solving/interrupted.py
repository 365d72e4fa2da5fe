"""Ctrl-C, with what was found before it."""

from __future__ import annotations

from orientree._result import Curve, Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve or a sweep. It is a `KeyboardInterrupt` that holds what was found.

    Args:
        result: The best tree so far, or None if there was none yet.
        curve: In a sweep, the budgets that were reached.

    Attributes:
        result: The best tree so far, or None.
        curve: The sweep so far, or None outside a sweep.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> def press_ctrl_c(progress):
        ...     raise KeyboardInterrupt
        >>> try:
        ...     ot.solve(ot.SteinerTree(graph, 0, [2]), progress=press_ctrl_c)
        ... except ot.Interrupted as interrupt:
        ...     print(interrupt.result.nodes[-1])
        2
    """

    def __init__(self, result: Result | None = None, curve: Curve | None = None) -> None:
        super().__init__()
        self.result, self.curve = result, curve
