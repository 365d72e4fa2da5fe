"""The TNTP road networks of the Transportation Networks for Research collection."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import replace

from orientree import _sources
from orientree._base import checks
from orientree._formats.text import Text
from orientree._networks.instance import Instance
from orientree._roles.headings import EDGES, NODES, heading

#: A link's fields where no header says otherwise.
_FIELDS = ["initnode", "termnode", "capacity", "length", "freeflowtime", "b", "power", "speed", "toll", "linktype"]
_SYNONYMS = {
    **dict.fromkeys([*EDGES.headings("source"), "init", "anode"], "initnode"),
    **dict.fromkeys([*EDGES.headings("target"), "term", "bnode"], "termnode"),
    **dict.fromkeys(("fftt", "fft", "fftime", "ftime", "freeflow", "freeflowtraveltime"), "freeflowtime"),
    **dict.fromkeys(("distance", "dist", "len"), "length"),
    **{"cap": "capacity", "speedlimit": "speed", "type": "linktype"},
}
#: Headings of several words, which spaces alone would take apart.
_PHRASES = re.compile(
    r"\b(?:(?:init|term|from|to|start|end|tail|head|a|b) node"
    r"|free[ -]flow(?: travel)?(?: time)?|speed limit|link type)\b",
    re.IGNORECASE,
)
_LARGEST_ID = 2**63
#: Stands for an infinite length, which a graph cannot hold.
_FOREVER = 1e15
#: Some zones may lack a link. More zones than twice the linked nodes and this many is a fault in the header.
_SPARE_ZONES = 1000

Row = tuple[int, list[str]]


def recognises(text: Text) -> bool:
    return bool(re.search(r"<\s*(number of (zones|nodes|links)|end of metadata)\s*>", text.head, re.I))


def read(text: Text) -> Instance:
    """An arc costs its length, and its free-flow time is its length, unless the user names other fields."""
    named = text.overrides.columns
    facts, header, rows = _parse(text)
    columns = _columns(text, header, len(rows[0][1]), named)
    ends: tuple[list[int], list[int]] = [], []
    costs, lengths, capacities = [], [], []
    for line, row in rows:
        if len(row) <= max(columns.values()):
            raise text.error(line, f"a link needs {max(columns.values()) + 1} fields, but has {len(row)}")
        for end, role in zip(ends, ("source", "target"), strict=True):
            end.append(text.whole(line, row[columns[role]], "a node", 0, _LARGEST_ID))
        costs.append(text.number(line, row[columns["cost"]], f"the cost ({header[1][columns['cost']]})"))
        if "length" in columns:
            lengths.append(min(text.number(line, row[columns["length"]] or "inf", "a length", infinite=True), _FOREVER))
        if "capacity" in columns:
            capacities.append(text.number(line, row[columns["capacity"]] or "inf", "a capacity", infinite=True))
    stated, announced = facts.get("numberoflinks", (None, len(rows)))
    if announced != len(rows):
        text.warn(stated, f"the header announces {announced:,} links, but {len(rows):,} follow; those are used")
    linked = {*ends[0], *ends[1]}
    zones = _zones(text, facts, linked)
    ids = sorted(linked.union(zones))
    tails, heads, labels = _sources.numbered(*ends, ids)
    options = {"length": lengths or None, "capacity": capacities or None, "labels": labels, "directed": True}
    for role, at in columns.items():
        text.note("column", f"field {at + 1} is the {role}", f"--column {role}=NAME")
    first_thru = facts.get("firstthrunode", (None, 0))[1]
    leaves: list[Hashable] = [node for node in ids if node < first_thru]
    caveats: dict[str, tuple[int | None, str]] = {}
    if "capacity" in header[1] and "capacity" not in named:
        cause = "the links' capacity is left out, as it is for traffic; --column capacity=capacity limits flows by it"
        caveats["demand"] = header[0], cause
    if "length" in columns and (gap := next((line for line, row in rows if not row[columns["length"]]), None)):
        caveats["length"] = gap, f"the link has no {header[1][columns['length']]}, which is taken for infinite"
    network = _sources.Source(tails, heads, costs, options)
    return Instance(network, labels[:1], leaves=leaves, everywhere=[*zones] or labels, caveats=caveats)


def _parse(text: Text) -> tuple[dict[str, tuple[int, int]], tuple[int | None, list[str]], list[Row]]:
    """The metadata, the header and the links, each with its line."""
    facts, rows = {}, list[Row]()
    header: tuple[int | None, list[str]] = None, _FIELDS
    for line, content in text.lines():
        if tag := re.match(r"<([^>]*)>([^~]*)", content):
            if (name := heading(tag[1])) == "totalodflow":
                raise text.error(line, "this is a table of trips; the network is in the _net.tntp file")
            if name in ("numberofzones", "numberofnodes", "numberoflinks", "firstthrunode"):
                facts[name] = line, text.whole(line, tag[2].strip(), f"<{tag[1]}>", 0, _LARGEST_ID)
        elif not rows and not content[0].isdigit() and (names := _header(content)):
            header = line, names
        else:
            link, _, rest = content.partition("~")[0].partition(";")
            if rest.strip("; \t"):
                raise text.error(line, "a link ends at its semicolon, but more follows")
            fields = link.split()
            if len(fields) < len(header[1]) == len(cells := link.strip().split("\t")):
                # An empty cell must not move those after it.
                fields = [cell.strip() for cell in cells]
            rows += [(line, fields)] if fields else []
    if not rows:
        raise text.error(None, "there is no link")
    return facts, header, rows


def _field(name: str) -> str:
    return _SYNONYMS.get(heading(name), heading(name))


def _header(content: str) -> list[str] | None:
    """The fields that a line names, unless it is only a comment."""
    content = re.sub(r"\([^)]*\)|\[[^\]]*\]", "", content).strip("~; \t")
    by_tabs = content.split("\t")
    by_spaces = _PHRASES.sub(lambda phrase: phrase[0].replace(" ", "_"), content).split()
    spellings = [[_field(name) for name in names if heading(name)] for names in (by_tabs, by_spaces)]
    names = max(spellings, key=lambda names: len(set(names) & set(_FIELDS)))
    known = [name for name in names if name in _FIELDS]
    ends_first = {"initnode", "termnode"} <= set(names[:3]) and len(known) > 2
    return names if ends_first or (len(known) > 1 and 2 * len(known) >= len(names) > 2 and _has_ends(names)) else None


def _has_ends(names: list[str]) -> bool:
    """Whether it names a link's ends, or leaves room for them at its start."""
    return {"initnode", "termnode"} <= set(names) or not set(names[:2]) & set(_FIELDS[2:5])


def _columns(text: Text, header: tuple[int | None, list[str]], width: int, named: Mapping[str, str]) -> dict[str, int]:
    line, names = header
    wanted = {"source": "initnode", "target": "termnode", "cost": "length", "length": "freeflowtime"}
    wanted |= {"capacity": "capacity"} if named.get("capacity") else {}
    columns = {"source": 0, "target": 1}
    for role, usual in wanted.items():
        name = _field(named.get(role, usual))
        if name in names:
            columns[role] = names.index(name)
        elif role == "cost" or named.get(role):
            raise text.error(line, f"a link has no field {name!r}, only {', '.join(names)}; see --column {role}=NAME")
    before = names[0 if "initnode" in names else 2 : max(columns.values())]
    if len(names) != width and (strange := [name for name in before if name not in _FIELDS]):
        cause = f"the header has {len(names)} fields and a link has {width}, so the place of {strange[0]!r} is in doubt"
        raise text.error(line, cause)
    return columns


def _zones(text: Text, facts: Mapping[str, tuple[int, int]], linked: set[int]) -> list[int]:
    """The nodes from 1 up to the number of zones, also those that no link touches."""
    line, count = facts.get("numberofzones", (None, 0))
    if not count or count == len(linked) == facts.get("numberofnodes", (None, 0))[1]:
        return []
    zones = {node for node in linked if node <= count}
    if not zones:
        text.warn(line, f"no node is numbered from 1 to {count:,}, so every node is taken for a zone")
    elif count > 2 * len(linked) + _SPARE_ZONES:
        raise text.error(line, f"there are {count:,} zones, but the links have only {len(linked):,} nodes")
    elif len(zones) < count:
        first = 0 if 0 in zones else 1
        unlinked = sorted(set(range(first, first + count)) - zones)
        text.warn(line, f"zone {checks.listing(unlinked)} is on no link, so no tree reaches it")
        zones.update(unlinked)
    return sorted(zones)


def is_node_file(text: Text) -> bool:
    return text.suffix == ".tntp" and not recognises(text)


def placed(instance: Instance, text: Text) -> Instance:
    """With the coordinates of a node file."""
    places, columns = dict[Hashable, list[float]](), [0, 1, 2]
    for line, content in text.lines():
        row = content.rstrip(";").split()
        if content.startswith("~") or (row and heading(row[0]) in NODES.headings("node")):
            names = [heading(name) for name in row if heading(name)]
            found = [[at for at, name in enumerate(names) if name in NODES.headings(axis)] for axis in "xy"]
            columns = [0, found[0][0], found[1][0]] if all(found) and not places and min(found)[0] else columns
        elif row:
            if len(row) <= max(columns):
                raise text.error(line, "a node needs a number, an x and a y")
            node = str(text.whole(line, row[0], "a node", 0, _LARGEST_ID))
            places[node] = [text.number(line, row[at], "a coordinate", signed=True) for at in columns[1:]]
    coordinates = [places.get(str(label), [math.nan] * 2) for label in instance.labels]
    return replace(instance, network=instance.network.with_options(coordinates=coordinates))
