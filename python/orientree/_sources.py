"""Other libraries' graphs as the arguments of `Graph`. None of those libraries is imported here."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from orientree import _checks


@dataclass(frozen=True)
class Extras:
    """What the source knew besides, to hand back with a tree."""

    keys: Sequence[Hashable] | None = None
    arc_data: Sequence[Mapping[Any, Any]] | None = None
    node_data: Sequence[Mapping[Any, Any]] | None = None
    graph_data: Mapping[Any, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    tails: Any
    heads: Any
    cost: Any
    options: dict[str, Any]
    extras: Extras = field(default_factory=Extras)


def is_networkx(graph: object) -> bool:
    return hasattr(graph, "is_multigraph") and hasattr(graph, "adj")


def has_numbers(graph: Any, attribute: str) -> bool:
    """Whether every edge of a networkx graph has a number under this name."""
    return all(isinstance(value, numbers.Real) for _, _, value in graph.edges(data=attribute))


def from_networkx(graph: Any, cost: str | None, length: str | None, priority: str | None) -> Source:
    if not is_networkx(graph):
        raise TypeError(f"G must be a networkx graph, not {type(graph).__name__}")
    number = {label: index for index, label in enumerate(graph)}
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))

    def column(argument: str, attribute: str | None) -> list[Any] | None:
        if attribute is None:
            return None
        for edge in edges:
            if attribute not in edge[-1]:
                has = f"it has {_checks.listing(edge[-1])}" if edge[-1] else "it has no attributes"
                raise ValueError(
                    f"{argument}: edge {edge[:2]!r} has no attribute {attribute!r} ({has}); "
                    f"name another with Graph.from_networkx(G, {argument}=...)"
                )
        return [edge[-1][attribute] for edge in edges]

    node_data = [dict(data) for _, data in graph.nodes(data=True)]
    options = {
        "length": column("length", length),
        "priority": column("priority", priority),
        "directed": graph.is_directed(),
        "labels": list(number),
        "coordinates": _coordinates(node_data),
    }
    keys = [edge[2] for edge in edges] if graph.is_multigraph() else None
    extras = Extras(keys, [dict(edge[-1]) for edge in edges], node_data, dict(graph.graph))
    tails, heads = ([number[edge[end]] for edge in edges] for end in (0, 1))
    return Source(tails, heads, 1.0 if cost is None else column("cost", cost), options, extras)


def _coordinates(node_data: Sequence[Mapping[Any, Any]]) -> _checks.Floats | None:
    """From "x" and "y", as OSMnx has them, or from "pos", as networkx's generators do."""
    places = [(data["x"], data["y"]) if "x" in data and "y" in data else data.get("pos") for data in node_data]
    try:
        array = np.array([(np.nan, np.nan) if place is None else place for place in places], dtype=np.float64)
    except (TypeError, ValueError):
        return None
    usable = array.shape == (len(places), 2) and np.isfinite(array).any() and not np.isinf(array).any()
    return array if usable else None
