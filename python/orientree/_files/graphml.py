"""A GraphML network. Its attributes mean what the columns of an edge list and a node table do."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any

from orientree import _sources
from orientree._files import edges, graphml_document, roles
from orientree._files.graphml_document import Document, Edge
from orientree._files.instance import Instance
from orientree._files.nodes import NodeTable
from orientree._files.roles import heading
from orientree._files.table import Table
from orientree._files.text import Text

#: Attributes of the whole graph that only a flag can set.
_FLAGS = {"root": "--root", "terminals": "--terminals", "budget": "--budget", "hoplimit": "--hop-limit"}
#: A doubt tends to repeat for every element, and the first few show it.
_MOST_WARNINGS = 5


def recognises(text: Text) -> bool:
    return bool(re.search(r"<(\w+:)?graphml\b", text.head))


def read(
    text: Text, named: Mapping[str, str], directed: bool | None, weighted: bool, mentioned: Set[str]
) -> tuple[Instance, NodeTable]:
    """The network, and its nodes' attributes. `mentioned` holds what the user calls nodes elsewhere."""
    document = graphml_document.parse(text)
    if not document.edges:
        raise text.error(None, "the graph has no edge")
    for line, cause in document.doubts[:_MOST_WARNINGS]:
        text.warn(line, cause)
    for name in (name for name in document.data if heading(name) in _FLAGS):
        text.warn(
            document.key_lines.get(name), f"the graph's {name!r} is left out; give it with {_FLAGS[heading(name)]}"
        )
    _drop_containers(document)
    labels = _labels(text, document, named.get("node"), mentioned)
    node_data = [document.defaults["node"] | node.data for node in document.nodes.values()]
    edge_data = [document.defaults["edge"] | edge.data for edge in document.edges]

    ends = [[labels[edge.source], labels[edge.target]] for edge in document.edges]
    table = _table(text, document, ["source", "target"], ends, edge_data, [edge.line for edge in document.edges])
    edges.assign(table, {role: name for role, name in named.items() if role not in ("source", "target")})
    undirected = [not (edge.directed or directed) for edge in document.edges]
    instance, rows = edges.network(table, named, list(labels.values()), undirected)
    graph = instance.graph
    if directed is False:
        graph._set(directed=False)

    keys, arc_data = _keys(document.edges), [edge_data[row] for row in rows]
    if {"cost", "reverse_cost"} <= table.roles.keys():
        arc_data = [data | {table.name("cost"): cost} for data, cost in zip(arc_data, graph.cost.tolist(), strict=True)]
    graph._set(
        _metadata=_sources.Metadata(
            [keys[row] for row in rows], arc_data, node_data, document.data, document.networkx_order
        )
    )
    if directed is None and graph.directed and (streets := _sources.one_way_streets(document.data, edge_data)):
        text.warn(document.key_lines.get("oneway"), f"{streets}; for pipes and cables, give --undirected")
    lines = [node.line for node in document.nodes.values()]
    nodes = _table(text, document, ["node"], [[label] for label in labels.values()], node_data, lines)
    own = {role: name for role, name in named.items() if role != "node"}
    return instance, NodeTable(nodes, own, in_graph=True, weighted=weighted)


def _drop_containers(document: Document) -> None:
    """A node that only holds other nodes is no place for a tree to reach."""
    ends = {end for edge in document.edges for end in (edge.source, edge.target)}
    goals = set(roles.headings(roles.NODES, "prize", "terminal", "root", "demand"))
    for identity, node in list(document.nodes.items()):
        wanted = any(value and heading(name) in goals for name, value in node.data.items())
        if node.container and identity not in ends and not wanted:
            del document.nodes[identity]


def _labels(text: Text, document: Document, chosen: str | None, mentioned: Set[str]) -> dict[str, str]:
    """Each node's label: its id, unless the user goes by names, as igraph and yEd make up the ids."""
    strangers = mentioned - document.nodes.keys()
    for attribute in [chosen] if chosen else ["name", "label", "id"]:
        names = {
            identity: next(
                (str(value).strip() for key, value in node.data.items() if heading(key) == heading(attribute)), ""
            )
            for identity, node in document.nodes.items()
        }
        if chosen and not any(names.values()):
            raise text.error(None, f"no node has an attribute {chosen!r}")
        if chosen or strangers & set(names.values()):
            labels, owners = {identity: name or identity for identity, name in names.items()}, dict[str, str]()
            for identity, label in labels.items():
                if owners.setdefault(label, identity) != identity:
                    cause = f"nodes {owners[label]!r} and {identity!r} are both called {label!r}; use their ids"
                    raise text.error(document.nodes[identity].line, cause)
            return labels
    return {identity: identity for identity in document.nodes}


def _keys(listed: Sequence[Edge]) -> list[Hashable]:
    """What tells parallel edges apart, as in networkx: an id, or else a count."""
    keys: list[Hashable] = []
    counts: dict[object, int] = {}
    for edge in listed:
        ends = (edge.source, edge.target) if edge.directed else frozenset((edge.source, edge.target))
        counts[ends] = counts.get(ends, -1) + 1
        number = edge.id and re.fullmatch(r"-?[0-9]{1,30}", edge.id)
        keys.append(int(number[0]) if number else edge.id or edge.data.get("key", counts[ends]))
    return keys


def _table(
    text: Text,
    document: Document,
    keys: list[str],
    starts: list[list[str]],
    data: Sequence[Mapping[str, Any]],
    lines: list[int],
) -> Table:
    """Each row holds its keys, and then its attributes."""
    names = [name for name in dict.fromkeys(name for each in data for name in each) if heading(name) not in keys]
    rows = [[*start, *(_cell(each.get(name, "")) for name in names)] for start, each in zip(starts, data, strict=True)]
    declared = min((document.key_lines[name] for name in names if name in document.key_lines), default=None)
    return Table(text, keys + names, declared, rows, lines)


def _cell(value: Any) -> str:
    """igraph and pandas write NaN where there is no value."""
    return "" if isinstance(value, float) and math.isnan(value) else str(value).strip()
