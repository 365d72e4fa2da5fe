"""The TNTP road networks of the Transportation Networks for Research collection."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Mapping

import numpy as np

from orientree import _sources
from orientree._files.instance import Instance
from orientree._files.table import heading
from orientree._files.text import Text
from orientree._graph import Graph

_FIELDS = ["initnode", "termnode", "capacity", "length", "freeflowtime", "b", "power", "speed", "toll", "linktype"]
_LARGEST_ID = 2**63
#: Stands for an infinite length, which a graph cannot hold.
_FOREVER = 1e15


def recognises(text: Text) -> bool:
    return bool(re.search(r"<\s*(number of (zones|nodes|links)|end of metadata)\s*>", text.content[:5000], re.I))


def read(text: Text, named: Mapping[str, str]) -> Instance:
    """An arc costs its length, and its free-flow time is its length, unless `named` picks other fields."""
    fields = {
        role: heading(named.get(role, default)) for role, default in [("cost", "length"), ("length", "free flow time")]
    }
    if unknown := [name for name in fields.values() if name not in _FIELDS]:
        raise text.error(None, f"a link has no field {unknown[0]!r}, only {', '.join(_FIELDS[2:])}")
    cost_at, length_at = (_FIELDS.index(name) for name in fields.values())
    facts: dict[str, int] = {}
    ends: tuple[list[Hashable], list[Hashable]] = [], []
    costs, lengths = [], []
    for line, content in text.lines():
        if tag := re.match(r"<([^>]*)>(.*)", content):
            if (name := heading(tag[1])) in ("numberofzones", "numberoflinks", "firstthrunode"):
                facts[name] = text.whole(line, tag[2].strip(), f"<{tag[1]}>", 0, _LARGEST_ID)
        elif not content.startswith("~") and (row := content.rstrip(";").split()):
            if len(row) <= max(cost_at, length_at):
                raise text.error(line, f"a link needs {max(cost_at, length_at) + 1} fields, but has {len(row)}")
            for end, field in zip(ends, row, strict=False):
                end.append(text.whole(line, field, "a node", 0, _LARGEST_ID))
            costs.append(text.number(line, row[cost_at], f"the cost ({fields['cost']})"))
            lengths.append(min(text.number(line, row[length_at], "a length", infinite=True), _FOREVER))
    if not costs:
        raise text.error(None, "there is no link")
    if facts.get("numberoflinks", len(costs)) != len(costs):
        text.warn(
            None, f"the header announces {facts['numberoflinks']:,} links, but {len(costs):,} follow; those are used"
        )
    ids = sorted({*ends[0], *ends[1]})  # type: ignore[type-var]
    tails, heads, labels = _sources.numbered(ids + ends[0], ids + ends[1])
    graph = Graph(tails[len(ids) :], heads[len(ids) :], costs, length=lengths, labels=labels)
    numbers = np.array(ids, dtype=np.uint64)
    zones = labels[: np.count_nonzero(numbers <= facts.get("numberofzones", 0))]
    leaves = labels[: np.count_nonzero(numbers < facts.get("firstthrunode", 0))]
    return Instance(graph, labels[:1], leaves=leaves, everywhere=zones or labels)


def is_node_file(text: Text) -> bool:
    return text.suffix == ".tntp" and not recognises(text)


def place(instance: Instance, text: Text) -> None:
    """Adds the coordinates of a node file."""
    places = {}
    for line, content in text.lines():
        row = content.rstrip(";").split()
        if row and row[0].lower() not in ("node", "nodeid", "~"):
            if len(row) < 3:
                raise text.error(line, "a node needs a number, an x and a y")
            node = instance.label(text.whole(line, row[0], "a node", 0, _LARGEST_ID))
            places[node] = [text.number(line, field, "a coordinate", signed=True) for field in row[1:3]]
    graph = instance.graph
    graph._set(coordinates=graph._places([places.get(label, [math.nan] * 2) for label in graph.labels]))
