"""The graphs of networkx, OSMnx and rustworkx."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.tolerance import RELATIVE
from orientree._base.types import EdgeAttribute
from orientree._sources.base import Metadata, Source, warn

#: Attributes that a user who has no "weight" may well expect to count.
_COSTS = ("cost", "length", "distance", "price", "Weight", "weights")


def is_networkx(graph: object) -> bool:
    return hasattr(graph, "is_multigraph") and hasattr(graph, "adj")


def _parsed(value: Any) -> Any:
    """A number that was loaded as text, as OSMnx leaves all but its own attributes. Anything else as it is."""
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    return value


def _gaps(graph: Any, attribute: str) -> list[tuple[Hashable, Hashable]]:
    """The edges that have no number under this name."""
    values = graph.edges(data=attribute)
    return [(u, v) for u, v, value in values if not isinstance(_parsed(value), numbers.Real | Decimal)]


def optional_column(graph: Any, attribute: str) -> str | None:
    """The attribute if every edge of a networkx graph has a number under it. If only some do, that gives a warning."""
    if not (gaps := _gaps(graph, attribute)):
        return attribute
    if len(gaps) < graph.number_of_edges():
        warn(f"edge {checks.listing(gaps, 3)} has no number as its {attribute!r}, so no edge's {attribute} is used")
    return None


def one_way_streets(graph_data: Mapping[Any, Any], edge_data: Iterable[Mapping[Any, Any]]) -> str | None:
    """What to tell the user of an OSMnx graph that has any."""
    count = sum(str(data.get("oneway")).lower() in ("true", "yes", "1") for data in edge_data) * ("crs" in graph_data)
    return f"one-way streets ({count:,}) bind the tree, which follows them only as traffic does" if count else None


def from_networkx(
    graph: Any,
    cost: EdgeAttribute,
    length: EdgeAttribute,
    priority: EdgeAttribute,
    capacity: EdgeAttribute,
    directed: bool | None,
) -> Source:
    if not is_networkx(graph):
        raise TypeError(f"G must be a networkx graph, not {type(graph).__name__}")
    if directed and not graph.is_directed():
        raise ValueError("directed=True needs a directed graph; see G.to_directed()")
    number = {label: index for index, label in enumerate(graph)}
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    arc_data, node_data = [dict(edge[-1]) for edge in edges], [dict(data) for _, data in graph.nodes(data=True)]
    if directed is None and graph.is_directed() and (streets := one_way_streets(graph.graph, arc_data)):
        warn(f"{streets}; for pipes and cables use Graph.from_networkx(G, directed=False), or else directed=True")
    cost = _default_cost(graph) if cost == "weight" else cost
    attributes = {"cost": cost, "length": length, "priority": priority, "capacity": capacity}
    columns = {name: _column(graph, edges, name, each) for name, each in attributes.items() if each is not None}
    tails, heads = ([number[edge[end]] for edge in edges] for end in (0, 1))
    costs = columns.pop("cost", [1.0] * len(edges))
    for at in (at for at, value in enumerate(costs) if value is None and callable(cost)):
        # A hidden edge keeps its place as a loop, which no tree uses.
        heads[at], costs[at] = tails[at], 0.0
        for column in columns.values():
            column[at] = 0.0
    options = {
        **columns,
        "directed": graph.is_directed() if directed is None else directed,
        "labels": list(number),
        "coordinates": _coordinates(node_data),
    }
    keys = [edge[2] for edge in edges] if graph.is_multigraph() else None
    return Source(tails, heads, costs, options, Metadata(keys, arc_data, node_data, dict(graph.graph)))


def _default_cost(graph: Any) -> str:
    """The weight, but for OSMnx's streets, which cost their length unless each has a weight."""
    gaps = _gaps(graph, "weight")
    weighted = any("weight" in data for _, _, data in graph.edges(data=True))
    if gaps and "crs" in graph.graph and not _gaps(graph, "length"):
        if weighted:
            warn(f"edge {checks.listing(gaps, 3)} has no number as its 'weight', so every street costs its length")
        return "length"
    if not weighted and (other := next((name for name in _COSTS if len(_gaps(graph, name)) < len(gaps)), None)):
        warn(f"no edge has a 'weight', so each costs 1; to use {other!r}, give Graph.from_networkx(G, cost={other!r})")
    return "weight"


def _column(graph: Any, edges: Sequence[Any], argument: str, attribute: EdgeAttribute) -> list[Any]:
    if callable(attribute):
        return [_call(graph, edge, argument, attribute) for edge in edges]
    lacking = [edge for edge in edges if attribute not in edge[-1]]
    if argument == "capacity" and len(lacking) < len(edges):
        return [_parsed(edge[-1].get(attribute, np.inf)) for edge in edges]
    # As in networkx, a missing cost is 1. But a name that no edge has is a slip.
    if lacking and (argument != "cost" or (attribute != "weight" and len(lacking) == len(edges))):
        has = f"it has {checks.listing(lacking[0][-1])}" if lacking[0][-1] else "it has no attributes"
        raise ValueError(
            f"{argument}: edge {lacking[0][:2]!r} has no attribute {attribute!r} ({has}); "
            f"name another with Graph.from_networkx(G, {argument}=...), or none with {argument}=None"
        )
    if lacking and attribute != "weight":
        warn(f"edge {checks.listing((edge[:2] for edge in lacking), 3)} has no {attribute!r}, and so costs 1")
    return [_parsed(edge[-1].get(attribute, 1.0)) for edge in edges]


def _call(graph: Any, edge: Any, argument: str, function: Callable[[Any, Any, Any], Any]) -> Any:
    u, v = edge[:2]
    data = _KeyedEdge(edge[2], graph[u][v]) if graph.is_multigraph() else edge[2]
    value = function(u, v, data)
    back = value if graph.is_directed() else function(v, u, data)
    if back != value and (None in (back, value) or not np.isclose(back, value, RELATIVE, atol=0, equal_nan=True)):
        raise ValueError(f"{argument}: edge {(u, v)!r} gets {value} one way and {back} back; use G.to_directed()")
    return value


class _KeyedEdge(dict[Any, Any]):
    """For a multigraph, networkx hands a function the parallel edges by their keys, and takes the least.

    This holds one of them, so that each gets its own value. It also answers for that edge's attributes.
    """

    def __init__(self, key: Hashable, parallel: Mapping[Any, Any]) -> None:
        super().__init__({key: parallel[key]})
        self._others = {**parallel, **parallel[key]}

    def __missing__(self, name: Hashable) -> Any:
        return self._others[name]

    def __contains__(self, name: object) -> bool:
        return name in self._others

    def get(self, name: Any, default: Any = None, /) -> Any:
        return self._others.get(name, default)


def _coordinates(node_data: Sequence[Mapping[Any, Any]]) -> checks.Floats | None:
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
        if (argument, key) == ("cost", "weight") and edge[2] is None:
            return 1.0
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
