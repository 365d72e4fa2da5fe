"""A GraphML, GML or GEXF network. Its attributes mean what the columns of an edge list and a node table do."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from orientree import _sources
from orientree._formats import graphml
from orientree._formats.graphml import Document, Edge
from orientree._formats.table import Table, cell
from orientree._formats.text import Text
from orientree._networks import edges
from orientree._networks.instance import Instance
from orientree._roles import edges as edge_roles
from orientree._roles.headings import EDGES, NODES, heading

#: Attributes of the whole graph that only a flag can set.
_FLAGS = {"root": "--root", "terminals": "--terminals", "budget": "--budget", "hoplimit": "--hop-limit"}
#: A doubt tends to repeat for every element, and the first few show it.
_MOST_WARNINGS = 5


def read(
    text: Text, document: Document, directed: bool | None, label: str | None, mentioned: Set[str]
) -> tuple[Instance, Table]:
    """The network, and its nodes' attributes, with their labels first.

    `label` is the attribute that the user wants nodes to go by, and `mentioned` has what the user calls them elsewhere.
    """
    if not document.edges:
        raise text.error(None, "the graph has no edge")
    for line, cause in document.doubts[:_MOST_WARNINGS]:
        text.warn(line, cause)
    for name in (name for name in document.data if heading(name) in _FLAGS):
        text.warn(
            document.key_lines.get(name), f"the graph's {name!r} is left out; give it with {_FLAGS[heading(name)]}"
        )
    document = replace(document, nodes=_without_containers(document))
    labels = _labels(text, document, label, mentioned)
    node_data = [document.defaults["node"] | node.data for node in document.nodes.values()]
    edge_data = [document.defaults["edge"] | edge.data for edge in document.edges]

    ends = [[labels[edge.source], labels[edge.target]] for edge in document.edges]
    table = _table(text, document, ["source", "target"], ends, edge_data, [edge.line for edge in document.edges])
    columns = edge_roles.with_roles(table, EDGES.without("source", "target")).with_roles(source=0, target=1)
    links = edge_roles.links(columns, [not (edge.directed or directed) for edge in document.edges])
    instance, rows = edges.network(links, list(labels.values()))
    network = instance.network

    keys, arc_data = _keys(document.edges), [edge_data[row] for row in rows]
    if "cost" in columns and "reverse_cost" in columns:
        costs = network.cost.tolist()
        arc_data = [data | {columns.name("cost"): cost} for data, cost in zip(arc_data, costs, strict=True)]
    metadata = _sources.Metadata(
        [keys[row] for row in rows], arc_data, node_data, document.data, document.networkx_order
    )
    if (
        directed is None
        and network.options["directed"]
        and (streets := _sources.one_way_streets(document.data, edge_data))
    ):
        text.warn(document.key_lines.get("oneway"), f"{streets}; for pipes and cables, give --undirected")
    lines = [node.line for node in document.nodes.values()]
    nodes = _table(text, document, ["node"], [[each] for each in labels.values()], node_data, lines)
    return replace(instance, network=replace(network, metadata=metadata)), nodes


def _without_containers(document: Document) -> dict[str, graphml.Node]:
    """A node that only holds other nodes is no place for a tree to reach."""
    ends = {end for edge in document.edges for end in (edge.source, edge.target)}
    goals = set(NODES.headings("prize", "terminal", "root", "demand"))

    def is_wanted(node: graphml.Node) -> bool:
        return any(value and heading(name) in goals for name, value in node.data.items())

    nodes = document.nodes.items()
    return {identity: node for identity, node in nodes if not node.container or identity in ends or is_wanted(node)}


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
            text.note("names", f"nodes go by their {attribute!r}", "--column node=NAME")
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
    columns = [*zip(*starts, strict=True), *([cell(each.get(name)) for each in data] for name in names)]
    declared = min((document.key_lines[name] for name in names if name in document.key_lines), default=None)
    return Table(text, keys + names, declared, columns, lines)
