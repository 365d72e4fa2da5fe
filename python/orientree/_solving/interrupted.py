"""Ctrl-C, with what was found before it."""

from __future__ import annotations

from orientree._result import Curve, Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best tree so far, or None if there was none yet.

    In a sweep, `curve` holds the budgets that were reached.
    """

    def __init__(self, result: Result | None = None, curve: Curve | None = None) -> None:
        super().__init__()
        self.result, self.curve = result, curve
