"""Other libraries' graphs as the arguments of `Graph`. None of those libraries is imported here."""

from __future__ import annotations

import numbers
import warnings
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


def optional_column(graph: Any, attribute: str) -> str | None:
    """The attribute if every edge of a networkx graph has a number under it. If only some do, that gives a warning."""
    if has_numbers(graph, attribute):
        return attribute
    edges = graph.edges(data=attribute)
    if any(isinstance(value, numbers.Real) for _, _, value in edges):
        gaps = _checks.listing(((u, v) for u, v, value in edges if not isinstance(value, numbers.Real)), 3)
        cause = f"edge {gaps} has no number as its {attribute!r}, so no edge's {attribute} is used"
        warnings.warn(cause, UserWarning, stacklevel=5)
    return None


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
                    f"name another with Graph.from_networkx(G, {argument}=...), or none with {argument}=None"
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


def is_rustworkx(graph: object) -> bool:
    return hasattr(graph, "weighted_edge_list") and hasattr(graph, "node_indices")


def from_rustworkx(graph: Any, cost: Any, length: Any, priority: Any) -> Source:
    if not is_rustworkx(graph):
        raise TypeError(f"G must be a rustworkx graph, not {type(graph).__name__}")
    number = {index: position for position, index in enumerate(graph.node_indices())}
    edges = list(graph.weighted_edge_list())

    def value(argument: str, key: Any, edge: tuple[int, int, Any]) -> Any:
        if callable(key):
            return key(edge[2])
        if isinstance(edge[2], Mapping) and key in edge[2]:
            return edge[2][key]
        if argument == "cost" and isinstance(edge[2], numbers.Real):
            return edge[2]
        raise ValueError(f"{argument}: edge {edge[:2]} has no {key!r}; give Graph.from_rustworkx a key or a function")

    def column(argument: str, key: Any) -> list[Any] | None:
        return None if key is None else [value(argument, key, edge) for edge in edges]

    options = {
        "length": column("length", length),
        "priority": column("priority", priority),
        "directed": hasattr(graph, "in_degree"),
        "labels": list(number),
        "coordinates": _coordinates([data if isinstance(data, Mapping) else {} for data in graph.nodes()]),
    }
    tails, heads = ([number[edge[end]] for edge in edges] for end in (0, 1))
    return Source(tails, heads, 1.0 if cost is None else column("cost", cost), options)


def from_pandas(edges: Any, names: Mapping[str, Hashable | None], directed: bool) -> Source:
    if not (hasattr(edges, "columns") and hasattr(edges, "iloc")):
        raise TypeError(f"edges must be a pandas DataFrame, not {type(edges).__name__}")
    columns: dict[str, Any] = {}
    for argument, name in names.items():
        if name is None:
            continue
        if list(edges.columns).count(name) != 1:
            raise ValueError(
                f"{argument}: edges needs one column {name!r}, and has {_checks.listing(edges.columns, 20)}"
            )
        if (gaps := edges[name].isna().to_numpy()).any():
            raise ValueError(f"{argument}: column {name!r} has no value in row {edges.index[gaps.argmax()]!r}")
        columns[argument] = edges[name].tolist() if argument in ("source", "target") else edges[name].to_numpy()
    tails, heads, labels = numbered(columns["source"], columns["target"])
    options = {"length": columns.get("length"), "priority": columns.get("priority"), "labels": labels}
    return Source(tails, heads, columns.get("cost", 1.0), options | {"directed": directed})


def numbered(sources: Sequence[Hashable], targets: Sequence[Hashable]) -> tuple[list[int], list[int], list[Hashable]]:
    """Tails, heads and labels, with nodes numbered in order of first mention."""
    number: dict[Hashable, int] = {}
    ends = [number.setdefault(label, len(number)) for arc in zip(sources, targets, strict=True) for label in arc]
    return ends[::2], ends[1::2], list(number)


def from_scipy(matrix: Any, labels: Any, directed: bool) -> Source:
    if not hasattr(matrix, "tocoo"):
        raise TypeError(f"matrix must be a scipy sparse matrix, not {type(matrix).__name__}; see Graph.from_matrix")
    _require_square(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    order = np.lexsort((entries.col, entries.row))
    options = {"num_nodes": matrix.shape[0], "labels": labels, "directed": directed}
    return Source(entries.row[order], entries.col[order], entries.data[order], options)


def from_matrix(matrix: Any, labels: Any, directed: bool, no_arc: float | None) -> Source:
    if hasattr(matrix, "tocoo"):
        return from_scipy(matrix, labels, directed)
    if hasattr(matrix, "columns"):
        if set(matrix.columns) == set(matrix.index):
            matrix = matrix[list(matrix.index)]
        labels = list(matrix.index) if labels is None else labels
    filled = np.ma.filled(matrix.astype(np.float64), np.nan) if np.ma.isMaskedArray(matrix) else matrix
    costs = _checks.floats(filled, "matrix", ndim=2)
    _require_square(costs.shape)
    present = ~(np.isnan(costs) | np.isposinf(costs) | (costs == no_arc) | np.eye(len(costs), dtype=bool))
    if not directed:
        # One edge stands for both entries where they agree.
        present &= ~np.tril(costs == costs.T)
    tails, heads = np.nonzero(present)
    return Source(tails, heads, costs[present], {"num_nodes": len(costs), "labels": labels, "directed": directed})


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"matrix must be square, not of shape {shape}")
