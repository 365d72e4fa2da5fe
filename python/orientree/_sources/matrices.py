"""Dense and sparse matrices of costs."""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Mask
from orientree._base.types import Number
from orientree._sources import frames
from orientree._sources.base import Source, warn

#: A full matrix with a zero in one of this many entries more likely means them as missing arcs than as free ones.
PAIRS_PER_ZERO = 4


def from_scipy(matrix: Any, labels: Any, directed: bool, no_arc: Number | None) -> Source:
    if not hasattr(matrix, "tocoo"):
        raise TypeError(f"matrix must be a scipy sparse matrix, not {type(matrix).__name__}; see Graph.from_matrix")
    _require_square(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format == "bsr" and matrix.blocksize != (1, 1):
        # Its zeros pad its blocks.
        entries.eliminate_zeros()
    costs = checks.floats(entries.data, "matrix")
    order = np.lexsort((entries.col, entries.row))
    order = order[_are_arcs(costs, no_arc)[order]]
    options = {"num_nodes": matrix.shape[0], "labels": labels, "directed": directed}
    return Source(entries.row[order], entries.col[order], costs[order], options)


def from_matrix(matrix: Any, labels: Any, directed: bool, no_arc: Number | None) -> Source:
    if hasattr(matrix, "tocoo"):
        return from_scipy(matrix, labels, directed, no_arc)
    if frames.is_frame(matrix):
        costs, labels = frames.square(matrix, labels)
    elif np.ma.isMaskedArray(matrix):
        costs = checks.floats(matrix.filled(0), "matrix", ndim=2)
        costs[np.ma.getmaskarray(matrix)] = np.nan
    else:
        costs = checks.floats(matrix, "matrix", ndim=2)
    _require_square(costs.shape)
    present = _are_arcs(costs, no_arc) & ~np.eye(len(costs), dtype=bool)
    pairs = len(costs) * (len(costs) - 1)
    if no_arc is None and 0 < np.count_nonzero(present) == pairs <= PAIRS_PER_ZERO * np.count_nonzero(
        present & (costs == 0)
    ):
        warn(
            "the matrix has many zeros, and each is a free arc; give no_arc=0 if a zero is no arc, as in networkx and "
            "scipy, or no_arc=math.inf if it is free"
        )
    if not directed:
        # One edge stands for both entries where they agree.
        present &= ~np.tril(costs == costs.T)
    tails, heads = np.nonzero(present)
    return Source(tails, heads, costs[present], {"num_nodes": len(costs), "labels": labels, "directed": directed})


def _are_arcs(costs: Floats, no_arc: Number | None) -> Mask:
    absent: Mask = np.isnan(costs) | np.isposinf(costs)
    if no_arc is not None:
        absent |= costs == checks.floats([no_arc], "no_arc")[0]
    return ~absent


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"matrix must be square, not of shape {shape}")
