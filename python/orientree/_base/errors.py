"""The package's own error and warning."""

from __future__ import annotations

from collections.abc import Hashable, Iterable


class InfeasibleError(Exception):
    """No tree meets the problem's requirements. The message names the cause.

    Args:
        *args: The message.
        nodes: The labels of the nodes that are cut off.

    Attributes:
        nodes: Every node that the problem needs, and that no allowed path reaches. It is empty if the cause is another,
            such as the budget.

    Examples:
        >>> graph = ot.Graph([0, 1, 0], [1, 2, 2], cost=[1, 2, 4])
        >>> try:
        ...     ot.solve(ot.SteinerTree(graph, 1, [0, 2]))
        ... except ot.InfeasibleError as error:
        ...     print(error.nodes)
        [0]
    """

    def __init__(self, *args: object, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(*args)
        self.nodes = list(nodes)


class FileWarning(UserWarning):
    r"""A file was read, but something in it, or something assumed of it, is worth a look.

    Examples:
        >>> import io, warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", ot.FileWarning)
        ...     ot.read(io.StringIO("source,target,cost\na,b,1"))
        Traceback (most recent call last):
        orientree.FileWarning: the input: no root is given, ...
    """
