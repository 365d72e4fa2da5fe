"""A network that is no map: an edge list, GraphML, a benchmark's format, or a table of places alone."""

from __future__ import annotations

import itertools
import os
import re
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from orientree._base import checks
from orientree._formats import graph_files, opening
from orientree._formats import graphml as graphml_format
from orientree._formats.maps import projections
from orientree._formats.opening import origin_of
from orientree._formats.origin import Origin
from orientree._formats.table import Sheet, Table, spelt
from orientree._formats.text import Text
from orientree._instances import stp, tntp, tsplib
from orientree._networks import edges, graphml, points
from orientree._networks.instance import Instance
from orientree._posing.nodes import NodeTable
from orientree._posing.options import GROUND_OPTIONS, LINE_OPTIONS, Options, refuse, root_places, several
from orientree._roles import columns as column_roles
from orientree._roles import edges as edge_roles
from orientree._roles import header, places, units
from orientree._roles.headings import EDGES, NODES, ROOTS, WEIGHTED_NODES, Schema
from orientree._sources.base import Source

_TABLES = (".csv", ".tsv")
#: For each format but tables: the test of its content, and its suffixes.
_FORMATS: dict[str, tuple[Callable[[Text], bool], tuple[str, ...]]] = {
    "STP": (stp.recognises, (".stp", ".gr")),
    "TNTP": (tntp.recognises, (".tntp",)),
    "TSPLIB": (tsplib.recognises, (".tsp", ".atsp", ".hcp", ".vrp", ".gtsp", ".oplib")),
    "GraphML": (graphml_format.recognises, (".graphml",)),
    "GML": (graph_files.is_gml, ()),
    "GEXF": (graph_files.is_gexf, (".gexf",)),
    "SIF": (lambda text: text.suffix == ".sif" and not header.has(text, EDGES), ()),
}
#: The formats whose nodes and edges have attributes.
ATTRIBUTED = ("GraphML", "GML", "GEXF")
_READERS: dict[str, Callable[[Text], Instance]] = {"STP": stp.read, "TNTP": tntp.read, "TSPLIB": tsplib.read}


@dataclass(frozen=True)
class Network:
    """What the network's file gives, with the tables that will annotate it."""

    origin: Origin
    #: One of `_FORMATS`, "an edge list", "a table of places", "open ground" or "a map".
    kind: str
    instance: Instance
    tables: list[NodeTable]


def node_schema(weighted: bool) -> Schema:
    return WEIGHTED_NODES if weighted else NODES


def read(source: Text | Sheet, options: Options) -> Network:
    refuse(options, *LINE_OPTIONS)
    if (kind := format_of(source)) != "a table of places":
        refuse(options, ("root_at", "crs"), "a layer, a raster or a table of points")
        refuse(options, *GROUND_OPTIONS)
    if isinstance(source, Text) and tntp.is_node_file(source) and (links := _sibling(source, "node", "net")):
        source = _table_or_text(source, links)
        kind = format_of(source)
    origin, files = origin_of(source), several(options.nodes)
    origin.note("format", kind)
    if not files and kind == "TNTP":
        files = several(_sibling(origin, "net", "node"))
    opened = [_table_or_text(origin, file) for file in files]
    node_files = [each for each in opened if isinstance(each, Text) and tntp.is_node_file(each)]
    instance, own = None, list[NodeTable]()
    if isinstance(source, Text) and kind in _READERS:
        instance = _READERS[kind](source)
    elif kind in ("an edge list", "SIF"):
        rows = graph_files.sif(source) if isinstance(source, Text) and kind == "SIF" else source
        instance = edges.network(edge_roles.read(header.table(rows, EDGES), options.directed is not None))[0]
    schema = node_schema(options.weighted or bool(instance and instance.kind))
    tables = [column_roles.assign(header.table(each, schema), schema) for each in opened if each not in node_files]
    mentioned = options.mentioned.union(*(map(spelt, table.column("node")) for table in tables))
    if isinstance(source, Text) and kind in ATTRIBUTED:
        document = graphml_format.parse(source) if kind == "GraphML" else graph_files.parse(source, kind)
        source = source if kind == "GraphML" else replace(source, unit="element")
        label = None if any(table.chosen("node") for table in tables) else origin.overrides.columns.get("node")
        instance, attributes = graphml.read(source, document, options.directed, label, mentioned)
        found = column_roles.assign(attributes, schema.without("node")).with_roles(node=0)
        own = [NodeTable(found, in_graph=True, descriptive=True)]
    elif instance is None:
        instance, own = _places(source, schema, mentioned)
        instance, own = _with_root_places(origin, instance, own, mentioned, options)
    # A table is directed to begin with, so saying so closes no way back that it lists.
    if options.directed is False or (options.directed and kind in _READERS):
        instance = replace(instance, network=instance.network.with_options(directed=options.directed))
    for text in node_files:
        instance = tntp.placed(instance, text)
    return Network(origin, kind, instance, [*own, *map(NodeTable, tables)])


def _table_or_text(reading: Origin, file: object) -> Text | Sheet:
    opened = opening.load(reading, file, "nodes")
    if not isinstance(opened, Text | Sheet):
        raise ValueError("a map layer as nodes needs a layer of lines or a raster as the network")
    return opened


def format_of(source: Text | Sheet) -> str:
    if isinstance(source, Text) and source.suffix not in _TABLES:
        for name, (recognises, suffixes) in _FORMATS.items():
            if recognises(source) or source.suffix in suffixes:
                return name
    placed = header.has(source, NODES.keyed("x", "y")) and not header.has(source, EDGES)
    return "a table of places" if placed else "an edge list"


def _sibling(origin: Origin, own: str, other: str) -> str | None:
    """The other file of a TNTP pair, if it lies beside this one."""
    path = re.sub(rf"_{own}(\.tntp(\.gz)?)$", rf"_{other}\1", origin.name)
    return path if path != origin.name and os.path.isfile(path) else None


def _places(source: Text | Sheet, schema: Schema, mentioned: set[str]) -> tuple[Instance, list[NodeTable]]:
    """The places, with no edge yet. Without names they are numbered from 1."""
    columns = places.with_roles(header.table(source, schema.keyed("x", "y")), schema)
    at = places.label_column(columns.table, mentioned, unique=False)
    columns = places.labelled(columns, at, [str(number + 1) for number in range(len(columns.lines))])
    rows = list(zip(columns.labels("node"), *(columns.numbers(axis, signed=True) for axis in "xy"), strict=True))
    # Rows of one name are one place, unless they lie apart.
    spots = [row for row in dict.fromkeys(rows) if None not in row]
    shared, seen = {name for name, count in Counter(row[0] for row in spots).items() if count > 1}, Counter[str]()
    if shared:
        renamed = {}
        for row in (row for row in spots if row[0] in shared):
            seen[row[0]] += 1
            renamed[row] = f"{row[0]} ({seen[row[0]]})"
        cause = f"several places are called {checks.listing(sorted(shared))}, and are told apart as"
        columns.warn(f"{cause} {checks.listing(renamed.values(), 2)}")
        table = columns.table.with_column(columns.name("node"), [renamed.get(row, row[0]) for row in rows])
        table = replace(table, header=["" if each == at else name for each, name in enumerate(table.header)])
        columns = replace(columns, table=table).with_roles(node=len(table.header) - 1)
    labels: list[Hashable] = list(dict.fromkeys(columns.labels("node")))
    length = units.METRE if places.in_degrees(columns) else columns.unit("x")
    bare = Source([], [], [], {"labels": labels, "directed": False})
    return Instance(bare, everywhere=labels, units={"length": length}), [NodeTable(columns, of_places=True)]


def _with_root_places(
    origin: Origin, instance: Instance, tables: list[NodeTable], mentioned: set[str], options: Options
) -> tuple[Instance, list[NodeTable]]:
    """With the roots that `root_at` gives, in the coordinates of the table of places."""
    (files, pairs), names = root_places(options.root_at), list[Hashable]()
    if options.listed.get("roots") and options.root_at is not None:
        raise ValueError("give root or root_at, not both")
    given = [header.table(_table_or_text(origin, file), ROOTS.keyed("x", "y")) for file in files]
    axes = [tables[0].columns.name(axis) for axis in "xy"]
    given += [Table(origin.beside("root_at"), axes, None, pairs.T.tolist(), range(1, len(pairs) + 1))] * bool(
        len(pairs)
    )
    for table in given:
        columns, taken = places.with_roles(table, ROOTS), {*instance.labels, *names}
        unused = (f"root {number}" for number in itertools.count(1) if f"root {number}" not in taken)
        at = places.label_column(columns.table, mentioned, taken)
        columns = places.labelled(columns, at, list(itertools.islice(unused, len(columns.lines))))
        names, tables = (
            [*names, *columns.labels("node")],
            [*tables, NodeTable(columns, of_places=True, descriptive=True)],
        )
    chosen = options.choice or any("root_cost" in table.columns for table in tables[1:])
    network = instance.network.with_options(labels=[*instance.labels, *names])
    return replace(instance, network=network, roots=[] if chosen else names, candidates=names if chosen else []), tables


def with_edges(network: Network, instance: Instance, hubs: list[Hashable], options: Options) -> Instance:
    """Joins a table's places, once its roots or the candidates for one are known."""
    columns, coordinates = network.tables[0].columns, instance.network.options["coordinates"]
    if (degrees := places.in_degrees(columns)) and (np.abs(coordinates) > (360, 90)).any():
        raise columns.error("a longitude or latitude is out of range; are they swapped, or not in degrees?")
    if not degrees and projections.look_like_degrees(coordinates):
        columns.warn("the coordinates are taken for a plane; if they are degrees, head them lon and lat")
    numbers = {label: at for at, label in enumerate(instance.labels)}
    known = [numbers[hub] for hub in hubs if hub in numbers]
    if not options.crossings or options.max_span is not None or len(coordinates) > points.MOST_PLACES:
        ground = points.Ground(max_span=options.span)
        return replace(instance, network=points.on_open_ground(network.origin, instance.network, known, ground))
    return replace(instance, network=points.joined(network.origin, instance.network, known, degrees))
