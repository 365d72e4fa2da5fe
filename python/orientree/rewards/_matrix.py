"""A reward's matrix, with a row for each thing that is served and a column for each node."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from orientree._base import checks
from orientree._base.checks import Floats, Indices
from orientree._functions import Entries
from orientree._graph import Graph
from orientree.rewards._base import snapshot


class Triplets(NamedTuple):
    """A sparse matrix that needs no scipy. No entry is listed twice."""

    row: NDArray[np.intp]
    col: NDArray[np.intp]
    data: Floats
    shape: tuple[int, int]


class NodeMatrix:
    """The positive entries of a dense or sparse matrix, a DataFrame, or a mapping from labels to columns."""

    def __init__(self, matrix: Any, name: str) -> None:
        self.name = name
        #: The node of each column, and whether columns may go by position if none of those is a node.
        self.labels: list[Hashable] | None = None
        self.framed = hasattr(matrix, "columns")
        #: A DataFrame without its columns, by whose index a Series for the rows is aligned.
        self.frame = matrix.iloc[:, :0] if self.framed else None
        self.width: int | None
        if isinstance(matrix, Triplets) or hasattr(matrix, "tocoo"):
            sparse = matrix if isinstance(matrix, Triplets) else _summed(matrix, name)
            rows, columns, (self.height, self.width) = sparse.row, sparse.col, sparse.shape
            values = checks.reals(sparse.data, name, where=lambda at: f" at ({rows[at]}, {columns[at]})")
        else:
            if self.framed:
                self.labels = list(matrix.columns)
            elif checks.is_mapping(matrix):
                by_node = snapshot(matrix, name)
                self.labels, matrix = list(by_node), list(by_node.values())
            empty = isinstance(matrix, list | tuple) and not matrix
            dense = checks.floats(np.zeros((0, 0)) if empty else matrix, name, ndim=2)
            dense = dense if self.labels is None or self.framed else dense.T
            rows, columns = np.nonzero(dense)
            self.height, self.width = len(dense), None if empty else dense.shape[1]
            values = checks.reals(dense[rows, columns], name, where=lambda at: self._place(rows[at], columns[at]))
        kept = values > 0
        self.rows: Indices = rows[kept].astype(np.uint32)
        self.columns: Indices = columns[kept].astype(np.uint32)
        self.values = values[kept]

    def _place(self, row: int, column: int) -> str:
        return f" at ({row}, {column})" if self.labels is None else f" in row {row} of node {self.labels[column]!r}"

    def where(self, entry: SupportsIndex) -> str:
        """An entry's place, for a message."""
        return self._place(int(self.rows[entry]), int(self.columns[entry]))

    def entries(self, graph: Graph, argument: str) -> Entries:
        return Entries(self.rows, self._nodes(graph, argument), self.values)

    def _nodes(self, graph: Graph, argument: str) -> Indices:
        if self.labels is not None and not (self.framed and not _names_nodes(self.labels, graph)):
            nodes = graph._nodes(self.labels, f"{argument} ({self.name})")
            if len(set(nodes.tolist())) < len(nodes):
                raise ValueError(f"{argument}: {self.name} has more than one column for a node")
            return nodes[self.columns]
        if self.width not in (None, graph.num_nodes):
            cause = f"{self.name} has {self.width} columns, but the graph has {graph.num_nodes} nodes"
            raise ValueError(f"{argument}: {cause}")
        return self.columns


def _summed(matrix: Any, name: str) -> Triplets:
    sparse = matrix.tocoo(copy=True)
    if sparse.ndim != 2:
        raise ValueError(f"{name} must have 2 dimensions, not shape {sparse.shape}")
    sparse.sum_duplicates()
    return Triplets(sparse.row, sparse.col, sparse.data, sparse.shape)


def _names_nodes(headings: list[Hashable], graph: Graph) -> bool:
    """Whether a DataFrame's headings are labels. Those that pandas makes up, 0 to n - 1, are only if all are nodes."""
    known = set(headings) & set(graph.labels)
    return len(known) == len(headings) if headings == list(range(graph.num_nodes)) else bool(known)
