"""What the columns of an edge list and of a node table mean."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping

import numpy as np

from orientree import _sources
from orientree._files import table
from orientree._files.instance import Instance
from orientree._files.table import Table, heading
from orientree._files.text import Text
from orientree._graph import Graph

EDGES = {
    "source": [
        *("source", "from", "tail", "u", "src", "start", "origin"),
        *("fromnode", "sourcenode", "initnode", "node1", "fromid", "sourceid"),
    ],
    "target": [
        *("target", "to", "head", "v", "dst", "dest", "end", "destination"),
        *("tonode", "targetnode", "termnode", "node2", "toid", "targetid"),
    ],
    "cost": ["cost", "weight", "price", "costs", "w"],
    "length": ["length", "distance", "dist", "len", "delay", "time"],
    "priority": ["priority", "level", "quality"],
}
NODES = {
    "node": ["node", "id", "name", "label", "nodeid", "vertex", "osmid"],
    "prize": ["prize", "reward", "profit", "value", "revenue"],
    "terminal": ["terminal", "isterminal", "required"],
    "root": ["root", "isroot"],
    "leaf": ["leaf", "isleaf"],
    "group": ["group", "groups"],
    "deadline": ["deadline", "due"],
    "demand": ["demand"],
    "priority": ["priority", "level"],
    "cost": ["cost", "nodecost"],
    "x": ["x", "lon", "lng", "long", "longitude", "easting"],
    "y": ["y", "lat", "latitude", "northing"],
}
#: What the user calls a node table's role, where an edge list has one of the same name.
_QUALIFIED = {role: f"node_{role}" if role in EDGES else role for role in NODES}
ROLES = [*EDGES, *_QUALIFIED.values()]
_NODE_NUMBERS = ("prize", "deadline", "demand", "priority", "cost", "x", "y")


def parse(text: Text, synonyms: table.Synonyms, named: Mapping[str, str], decimal: str | None) -> Table:
    keys = [role for role in ("source", "target", "node") if role in synonyms]
    return table.parse(
        text, {role: [heading(named[role])] if role in named else synonyms[role] for role in keys}, decimal
    )


def network(edges: Table, named: Mapping[str, str], directed: bool, labels: list[Hashable] | None = None) -> Graph:
    """The graph of an edge list. Its nodes are `labels`, or else those that it mentions."""
    edges.assign(EDGES, named)
    edges.settle_decimal(("cost", "length", "priority"))
    values: dict[str, list[float]] = {}
    for role in (role for role in ("cost", "length", "priority") if role in edges.roles):
        numbers = edges.numbers(role, signed=role == "priority")
        if None in numbers:
            raise edges.text.error(edges.lines[numbers.index(None)], f"the {role} is missing")
        values[role] = [number or 0.0 for number in numbers]
    if not values.keys() & {"cost", "length"}:
        if others := edges.unassigned():
            raise edges.error(f"no column is called cost; name one, as in --column cost={others[0]}")
        edges.text.warn(edges.header_line, "there is no cost column, so every arc costs 1")
    known = labels or []
    tails, heads, names = _sources.numbered(known + edges.labels("source"), known + edges.labels("target"))
    cost = values.get("cost", values.get("length", 1.0))
    length, priority, skip = values.get("length"), values.get("priority"), len(known)
    return Graph(tails[skip:], heads[skip:], cost, length=length, priority=priority, directed=directed, labels=names)


def annotate(instance: Instance, nodes: Table, named: Mapping[str, str]) -> None:
    """Adds a node table to an instance. A column replaces what the instance had of its kind."""
    nodes.assign(NODES, {role: named[own] for role, own in _QUALIFIED.items() if own in named})
    nodes.settle_decimal(_NODE_NUMBERS)
    labels = [instance.label(name) for name in nodes.labels("node")]
    for line, label in zip(nodes.lines, labels, strict=True):
        try:
            instance.graph._node(label, "node")
        except ValueError:
            raise nodes.text.error(line, f"node {label!r} is on no arc of the network") from None
    for role in (role for role in _NODE_NUMBERS if role in nodes.roles):
        numbers = nodes.numbers(role, signed=role in ("priority", "x", "y"), infinite=role == "deadline")
        values = instance.values[role] = dict[Hashable, float]()
        for line, label, number in zip(nodes.lines, labels, numbers, strict=True):
            if number is not None and values.setdefault(label, number) != number:
                raise nodes.text.error(line, f"node {label!r} has a second, different {role}")
    for role, attribute in ("terminal", "terminals"), ("root", "roots"), ("leaf", "leaves"):
        if role in nodes.roles:
            setattr(instance, attribute, [label for label, flag in zip(labels, nodes.flags(role), strict=True) if flag])
    if "group" in nodes.roles:
        instance.groups = {}
        for label, (_, cell) in zip(labels, nodes.cells("group"), strict=True):
            for name in filter(None, map(str.strip, cell.split("|"))):
                instance.groups.setdefault(name, []).append(label)
    if "x" in instance.values and "y" in instance.values:
        columns = [instance.graph._node_values(instance.values[axis], axis, math.nan, signed=True) for axis in "xy"]
        instance.graph._set(coordinates=instance.graph._places(np.column_stack(columns)))
