"""Limits on how many children a node may have."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats, Indices
from orientree._graph import Graph


def read_limits(graph: Graph, limits: Any) -> Floats | None:
    """Every node's limit, infinite for none, from one number or from data for nodes."""
    if limits is None:
        return None
    if isinstance(limits, numbers.Real):
        limits = np.full(graph.num_nodes, checks.number(limits, "max_children", infinite=True))
    values = graph._node_values(limits, "max_children", math.inf, infinite=True)
    if len(odd := np.flatnonzero(values != np.floor(values))):
        raise ValueError(f"max_children must be whole, but is {values[odd[0]]:g} at node {graph.labels[odd[0]]!r}")
    return values if np.isfinite(values).any() else None


def check(graph: Graph, limits: Floats, parents: Indices) -> None:
    """Raises ValueError if a tree, given by the parent at each arc, breaks a limit."""
    counts = np.bincount(parents, minlength=len(limits))
    if len(over := np.flatnonzero(counts > limits)):
        node = over[0]
        raise ValueError(f"node {graph.labels[node]!r} has {counts[node]} children, but may have {limits[node]:g}")
