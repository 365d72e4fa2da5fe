"""The package's own exceptions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orientree._result import Result
    from orientree._sweep import Curve


class InfeasibleError(Exception):
    """No tree meets the problem's requirements. The message names the cause.

    `nodes` lists every node that is cut off: one that the problem needs, and that no allowed path reaches. It is empty
    if the cause is another, such as the budget.
    """

    def __init__(self, *args: object, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(*args)
        self.nodes = list(nodes)


class FileWarning(UserWarning):
    """A file was read, but something in it, or something assumed of it, is worth a look."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best tree so far, or None if there was none yet.

    In a sweep, `curve` holds the budgets that were reached.
    """

    def __init__(self, result: Result | None = None, curve: Curve | None = None) -> None:
        super().__init__()
        self.result, self.curve = result, curve
