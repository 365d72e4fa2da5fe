"""`read`: recognise a file, lay the user's arguments over it, and make the problem."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, cast

from orientree import _checks
from orientree._files import catalogue, edges, graphml, maps, records, roles, roots, sensing, sites, stp, tntp, tsplib
from orientree._files.infer import KINDS, NEGATIVE_PRIZE, Options, infer
from orientree._files.instance import Instance
from orientree._files.nodes import NodeTable
from orientree._files.table import Table
from orientree._files.text import Text, load
from orientree._problems.base import Problem
from orientree._problems.roots import ChooseRoots
from orientree._types import CableLike, File, Integer, MapLayer, Nodes, Number, Roots

_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")
#: For each format but tables: the test of its content, and its suffixes.
_FORMATS = {
    "stp": (stp.recognises, (".stp", ".gr")),
    "tntp": (tntp.recognises, (".tntp",)),
    "tsplib": (tsplib.recognises, (".tsp", ".atsp", ".hcp", ".vrp", ".gtsp", ".oplib")),
    "graphml": (graphml.recognises, (".graphml",)),
}


def read(
    path: File | MapLayer,
    *,
    nodes: File | MapLayer | None = None,
    problem: str | None = None,
    root: Roots = None,
    terminals: Nodes | None = None,
    leaves: Nodes | None = None,
    budget: Number | None = None,
    hop_limit: Integer | None = None,
    max_total_length: Number | None = None,
    group_quota: Integer | None = None,
    cables: Iterable[CableLike] | File | None = None,
    directed: bool | None = None,
    reverse: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    radius: Number | None = None,
    targets: File | None = None,
    detection: Number | None = None,
    max_children: Integer | None = None,
    feeders: Integer | None = None,
    root_at: File | MapLayer | Iterable[Number] | None = None,
    snap: Number | None = None,
    spur_cost: Number | None = None,
    crs: object = None,
) -> Problem:
    r"""Reads the problem in an STP, TNTP, TSPLIB or GraphML file, a table, a layer of lines or a cost raster.

    The keywords override what the files say, as the command line's flags do. The manual's page on files has the
    formats.

    Args:
        path: The network, or a table of places to be joined by straight lines:
            a path, an open file, "-" for standard input, or a GeoDataFrame.
        nodes: A table of data for nodes, such as prizes. On a map, a layer or a table of places.
        problem: The kind of problem, which is otherwise inferred: "steiner", "orienteering", "prize-collecting",
            "group", "polymatroid", "priority", "priority-orienteering", "buy-at-bulk" or "connected-subgraph".
        root: The root, a list or set of them, or a `ChooseRoots`, whose candidates and cost may be left to the table.
        terminals: The nodes that the tree must reach.
        leaves: Nodes that no path may pass through, besides those of the files.
        budget: The most that the tree may cost.
        hop_limit: The most arcs on a path.
        max_total_length: A limit on the sum of the lengths of the paths to all the tree's nodes.
        group_quota: How many nodes of each group the tree must reach.
        cables: The cable types for buy-at-bulk, or a table of them.
        directed: False lets a tree use each arc either way. By default, as the file says.
        reverse: Whether to turn every arc around, for a tree that drains to its root.
        columns: The heading for each role, as in `{"cost": "euros"}`. An empty heading names none.
        decimal: The decimal mark, "." or ",". By default, as the numbers show.
        encoding: The code page, such as "cp1250". By default UTF-8, UTF-16 or Windows-1252, as the text shows.
        radius: Each node of the tree senses what is within this distance, and the reward is the weight sensed. It needs
            a budget and coordinates. On longitudes and latitudes it is in metres.
        targets: A table of what is to be sensed: x, y and perhaps a weight. By default the nodes, by their prizes.
        detection: The chance that a node detects a target within the radius; by default, 1.
        max_children: The most children of a node that has no limit in the files.
        feeders: The most children of a root, or of a candidate for one.
        root_at: On a map, where the roots are: a layer or a table of places, or an x and a y.
        snap: The widest gap between lines that is closed, in metres; by default, 0.5.
        spur_cost: What a metre of a spur from a line to a place costs; by default, 1.
        crs: The projection of a layer that has none.

    Returns:
        The problem, ready for `solve`.

    Raises:
        OSError: If a file cannot be read.
        TypeError: If an argument is of the wrong kind.
        ValueError: If a file has a fault, or asks for what is not supported. The message has its name, line and cause.

    Warns:
        FileWarning: If something in a file is assumed, or is not used.

    Examples:
        >>> import io
        >>> streets = io.StringIO("source,target,cost\ndepot,square,4\nsquare,school,1")
        >>> ot.solve(ot.read(streets, root="depot", terminals=["school"])).cost
        5.0
    """
    named = dict(columns or {})
    if unknown := named.keys() - set(roles.ROLES):
        raise ValueError(f"columns: {min(unknown)!r} is not one of {', '.join(roles.ROLES)}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    lists: dict[str, Any] = {"roots": root if root is None or isinstance(root, list | set) else [root]}
    choice = root if isinstance(root, ChooseRoots) else None
    lists |= {"roots": [], "candidates": choice.among} if choice else {}
    lists |= {"terminals": terminals, "leaves": leaves}
    listed = {name: _checks.collection(names, name) for name, names in lists.items() if names is not None}

    weighted = problem == "connected-subgraph"
    options = maps.Options(root_at, snap, spur_cost, crs, named, decimal, encoding)
    layers = maps.Map(path, nodes, options, weighted) if maps.recognises(path) else None
    if layers:
        text, kind, instance, tables = layers.text, "map", layers.instance, layers.tables
        if root is not None and not choice and root_at is not None:
            raise ValueError("give root or root_at, not both")
        if directed is False:
            instance.graph._set(directed=False)
        elif directed and not instance.graph.directed:
            raise ValueError("lines go both ways; name the column of one-way lines with --column direction=NAME")
    else:
        maps.refuse(nodes, options)
        text, kind, instance, tables = _files(cast(File, path), cast(File, nodes), options, directed, weighted, listed)
    if reverse:
        instance.graph._set(tails=instance.graph.heads, heads=instance.graph.tails)
    for each in tables:
        each.annotate(instance)
    _override(instance, listed, budget, hop_limit)
    for each in reversed(tables):
        each.settle(instance, {*KINDS.get(problem or "", ()), *["group"] * (group_quota is not None)})
    if layers:
        layers.settle(choice is not None, cables is not None)
    if radius is not None:
        listed_targets = None if targets is None else sensing.read_targets(load(targets, encoding), named, decimal)
        sensing.add(instance, listed_targets, radius, detection, text)
    elif targets is not None or detection is not None:
        raise ValueError("targets and detection need a sensing radius; see --radius")
    roots.settle(instance, choice, weighted, kind == "stp", text)
    if kind == "stp":
        stp.settle_roots(instance, text)
    if kind == "sites":
        sites.join(instance, tables[0])
    _limit_children(instance, max_children, feeders)
    if isinstance(cables, str | os.PathLike) or hasattr(cables, "read"):
        cables = catalogue.read(load(cast(File, cables), encoding), named, decimal)
    wishes = Options(problem or instance.kind, budget is not None, max_total_length, group_quota, cables)
    negative = next((each.table.text.error(each.negative, NEGATIVE_PRIZE) for each in tables if each.negative), None)
    return infer(instance, wishes, text, negative)


def _files(
    path: File,
    nodes: File | None,
    options: maps.Options,
    directed: bool | None,
    weighted: bool,
    listed: Mapping[str, list[Any]],
) -> tuple[Text, str, Instance, list[NodeTable]]:
    """A network that is text, its format, what it says, and the tables that will annotate it."""
    named, decimal, encoding = options.named, options.decimal, options.encoding
    text = load(path, encoding)
    if tntp.is_node_file(text) and (network := _sibling(text, "node", "net")):
        text = load(network, encoding)
    kind = _format(text)
    if nodes is None and kind == "tntp":
        nodes = _sibling(text, "net", "node")
    node_text = None if nodes is None else load(nodes, encoding)
    places = node_text if node_text and tntp.is_node_file(node_text) else None
    table = records.parse(node_text, roles.NODES, named, decimal) if node_text and not places else None
    if kind == "graphml":
        instance, tables = _graphml(text, table, named, directed, weighted, listed)
    elif kind == "table" and sites.recognises(text, named):
        kind, (instance, own) = "sites", sites.read(text, named, decimal, weighted)
        tables = [own, *([NodeTable(table, {}, weighted=weighted)] if table else [])]
    else:
        instance = _network(text, kind, named, directed, decimal)
        tables = [NodeTable(table, named, weighted=weighted or bool(instance.kind))] if table else []
    if places:
        tntp.place(instance, places)
    return text, kind, instance, tables


def _format(text: Text) -> str:
    if text.suffix not in _TABLES:
        for name, (recognises, suffixes) in _FORMATS.items():
            if recognises(text) or text.suffix in suffixes:
                return name
    return "table"


def _network(text: Text, kind: str, named: Mapping[str, str], directed: bool | None, decimal: str | None) -> Instance:
    if kind == "table":
        instance = edges.read(text, named, directed, decimal)
        # A table is directed to begin with, so saying so closes no way back that it lists.
        directed = None if directed else directed
    else:
        instance = tntp.read(text, named) if kind == "tntp" else {"stp": stp.read, "tsplib": tsplib.read}[kind](text)
    if directed is not None:
        instance.graph._set(directed=directed)
    return instance


def _graphml(
    text: Text,
    table: Table | None,
    named: Mapping[str, str],
    directed: bool | None,
    weighted: bool,
    listed: Mapping[str, list[Any]],
) -> tuple[Instance, list[NodeTable]]:
    """The file has data for nodes of its own. A column that the user names is the node table's if that has it."""
    theirs = {
        flag: name
        for flag, name in named.items()
        if table and flag in roles.QUALIFIED.values() and (not name or table.find(name))
    }
    tables = [NodeTable(table, theirs, weighted=weighted)] if table else []
    mentioned = {str(name) for names in (*listed.values(), *(each.names() for each in tables)) for name in names}
    own = {flag: name for flag, name in named.items() if flag not in theirs or not name}
    instance, attributes = graphml.read(text, own, directed, weighted, mentioned)
    return instance, [attributes, *tables]


def _override(
    instance: Instance, listed: Mapping[str, list[Any]], budget: Number | None, hop_limit: Integer | None
) -> None:
    labels = {name: [instance.label(node) for node in nodes] for name, nodes in listed.items()}
    instance.roots = labels.get("roots", instance.roots)
    instance.candidates = labels.get("candidates", instance.candidates)
    instance.terminals = labels.get("terminals", instance.terminals)
    instance.leaves += labels.get("leaves", [])
    if budget is not None:
        instance.budget = budget
        instance.lines.pop("budget", None)
    if hop_limit is not None:
        instance.hop_limit, instance.arc_limit = _checks.whole(hop_limit, "hop_limit"), None
        instance.lines.pop("hop limit", None)
        instance.caveats.pop("hop limit", None)


def _limit_children(instance: Instance, most: Integer | None, feeders: Integer | None) -> None:
    limits = instance.values.get("max_children", {})
    if most is not None:
        limits = dict.fromkeys(instance.graph.labels, _checks.whole(most, "max_children")) | limits
    if feeders is not None:
        if not (hubs := instance.roots or (instance.choice and instance.choice.among)):
            raise ValueError("feeders needs a root or candidates for one; see --root and --candidates")
        limits |= dict.fromkeys(hubs, _checks.whole(feeders, "feeders"))
    instance.values["max_children"] = limits


def _sibling(text: Text, own: str, other: str) -> str | None:
    """The other file of a TNTP pair, if it lies beside this one."""
    path = re.sub(rf"_{own}(\.tntp(\.gz)?)$", rf"_{other}\1", text.name)
    return path if path != text.name and os.path.isfile(path) else None
