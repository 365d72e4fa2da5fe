"""The package's own error and warning."""

from __future__ import annotations

from collections.abc import Hashable, Iterable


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
