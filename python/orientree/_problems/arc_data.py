"""A number for each arc, from any of the ways in which a user may give one."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from orientree import _sources
from orientree._base import checks
from orientree._base.checks import Floats
from orientree._graph import Graph


def read_arc_data(graph: Graph, data: Any, name: str, *, signed: bool = False) -> Floats:
    if isinstance(data, str):
        data = graph._attribute(data, name)
    elif isinstance(data, Mapping) or (checks.is_mapping(data) and data.index.nlevels > 1):
        data = _by_ends(graph, _sources.pairs(data, name), name)
    return graph._arc_values(data, name, signed=signed)


def _by_ends(graph: Graph, pairs: list[tuple[Any, Any]], name: str) -> Floats:
    """A pair of labels names all the arcs between them. In a multigraph, a key after it names one."""
    arcs: dict[tuple[Any, ...], list[int]] = {}
    for arc, ends in enumerate(zip(graph._named(graph.tails), graph._named(graph.heads), strict=True)):
        for way in {ends, ends if graph.directed else ends[::-1]}:
            for key in [way] if graph._metadata.keys is None else [way, (*way, graph._metadata.keys[arc])]:
                arcs.setdefault(key, []).append(arc)
    values, given = np.zeros(graph.num_arcs), np.zeros(graph.num_arcs, dtype=bool)
    for (key, _), value in zip(pairs, checks.floats([value for _, value in pairs], name), strict=True):
        if key not in arcs:
            raise ValueError(f"{name}: {reprlib.repr(key)} is not the tail and head of an arc")
        if any(given[arc] and values[arc] != value for arc in arcs[key]):
            raise ValueError(f"{name} has two different values for {reprlib.repr(key)}")
        values[arcs[key]], given[arcs[key]] = value, True
    return values
