"""A network from map layers: lines, a cost raster or open ground, the places to serve, and the places of the roots."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from orientree._base.checks import counted, listing
from orientree._formats import opening
from orientree._formats.maps.layers import Layer, has_only_points
from orientree._formats.maps.projections import DEGREES, projection
from orientree._formats.maps.raster import Raster
from orientree._formats.origin import Origin
from orientree._formats.record import Record
from orientree._formats.table import Sheet, Table, spelt
from orientree._formats.text import Text
from orientree._networks import lines, points, raster
from orientree._networks.instance import Instance
from orientree._networks.laid import Laid
from orientree._networks.sites import Sites
from orientree._posing.built import Built
from orientree._posing.graphs import Network, node_schema
from orientree._posing.nodes import NodeTable
from orientree._posing.options import GROUND_OPTIONS, LINE_OPTIONS, Options, refuse, root_places, several
from orientree._roles import conversion, header, places
from orientree._roles import lines as line_roles
from orientree._roles.columns import Columns, assign
from orientree._roles.edges import spelling
from orientree._roles.headings import ROOTS, Schema
from orientree._roles.places import Anchor
from orientree._roles.units import METRE, Unit
from orientree._sources.rows import Rows

#: A layer with any of these says by them, place by place, what the tree is for.
_GOALS = ("prize", "demand", "priority")


@dataclass(frozen=True)
class Map(Network):
    #: The labels of each layer of places, and of all the places that `root_at` gives.
    places: list[list[str]]
    root_places: list[str]


def places_it(options: Options) -> bool:
    """Whether the options put a table of places on a map. Without them its coordinates may be of any plane."""
    others = [*several(options.root_at), *several(options.nodes)]
    layers = (opening.is_layer(each) for each in others if opening.is_source(each))
    return any(each is not None for each in (options.within, options.avoid, options.crs)) or any(layers)


def read(base: Layer | Raster | Text | Sheet, path: Any, built: Sequence[Built], options: Options) -> Map:
    """`path` is where `base` came from, which may hold places too."""
    origin, schema, own = opening.origin_of(base), node_schema(options.weighted), list[tuple[Layer | None, Columns]]()
    areas = [opening.load_area(origin, getattr(options, name), name) for name in ("within", "avoid")]
    if isinstance(base, Text | Sheet):
        columns = places.with_roles(header.table(base, schema.keyed("x", "y")), schema)
        base = places.as_layer(columns, _anchor_of_table(columns, [*areas[0], *areas[1]], options))
        own = [(base, columns)]
    elif isinstance(base, Layer) and has_only_points(base):
        own = [(base, places.with_roles(base.table, schema))]
    anchor = Anchor(base.crs, base.corner)
    if options.listed.get("roots") and options.root_at is not None:
        raise ValueError("give root or root_at, not both")
    opened = own + [
        _opened(origin, source, "nodes", schema, anchor, opening.same(source, path))
        for source in several(options.nodes)
        if not (own and opening.same(source, path))
    ]
    joined = [columns for layer, columns in opened if layer is None]
    mentioned = options.mentioned.union(*(map(spelt, columns.column("node")) for columns in joined))
    homes = _labelled([(layer, columns) for layer, columns in opened if layer], "point", mentioned, set())
    taken = {label for sites, _ in homes for label in sites.labels}
    plants = _labelled(_roots(origin, options.root_at, anchor), "root", mentioned, taken)
    if joined and not (homes or plants):
        raise joined[0].error(
            "no header names the x (x, lon, lng) and the y (y, lat, northing), and no layer has places"
        )

    tables = [NodeTable(columns, of_places=True) for _, columns in homes]
    tables += [NodeTable(columns, of_places=True, descriptive=True) for _, columns in plants]
    tables += map(NodeTable, joined)
    _name_unjoined(joined, [each for each, _ in homes])
    sites, plant_labels = [each for each, _ in homes + plants], [label for each, _ in plants for label in each.labels]
    roots = {*plant_labels, *map(str, options.listed.get("roots") or options.listed.get("candidates", []))}
    roots = roots.union(*(_marked_as_roots(table.columns) for table in tables))
    flow = conversion.first_stated(table.columns.unit("demand") for table in tables)
    laid = [] if own else [_laid(each, flow) for each in built]
    refuse(options, *(LINE_OPTIONS if own else GROUND_OPTIONS))
    if own:
        ground = points.Ground(points.area(areas[0], base.crs), points.area(areas[1], base.crs), options.span)
        instance = Instance(points.of_layers(sites, roots, ground), units={"length": METRE})
    elif isinstance(base, Layer):
        instance = _streets(base, sites, roots, laid, options)
    elif (options.snap, options.spur_cost, options.stray) == (None, None, None):
        passable = taken - roots if _may_pass_places(tables, options) else set()
        instance = raster.network(base, sites, roots, passable, roots if _chooses_roots(tables, options) else (), laid)
        instance = replace(
            instance, trench=None if (base.costs[np.isfinite(base.costs)] == 1).all() else instance.network.cost
        )
    else:
        raise ValueError("snap, spur_cost and stray are for lines, not for a raster")
    if options.directed and not instance.directed:
        raise ValueError("lines go both ways; name the column of one-way lines with --column direction=NAME")
    network = instance.network.with_options(directed=instance.directed and options.directed is not False)
    labels = [list(map(str, each.labels)) for each, _ in homes]
    return Map(
        origin,
        "open ground" if own else "a map",
        replace(instance, network=network),
        tables,
        labels,
        list(map(str, plant_labels)),
    )


def _anchor_of_table(columns: Columns, areas: Sequence[Layer], options: Options) -> Anchor:
    """What shows the projection of a table that is the network: another layer, or else the user or the headings."""
    origin, others = columns.origin, [*several(options.root_at), *several(options.nodes)]
    quiet = replace(origin, record=Record(quiet=True))
    known = [each for each in areas if each.crs is not None]
    known += [
        opening.load_layer(quiet, each, "root_at")
        for each in others
        if opening.is_source(each) and opening.is_layer(each)
    ]
    if known:
        return Anchor(known[0].crs, known[0].corner)
    if (crs := origin.overrides.crs.get(origin.name) or (DEGREES if places.in_degrees(columns) else None)) is None:
        raise columns.error("the coordinates have no projection; name it with crs, as in --crs EPSG:25832")
    return Anchor(projection(crs), places.coordinates(columns)[0])


def _laid(built: Built, flow: Unit) -> Laid:
    if built.layer is None:
        cause = "on a map, what is built must be a layer of lines"
        raise built.columns.origin.error(None, f"{cause}; save a plan as .gpkg or .geojson to build on it")
    return Laid(built.layer, None if built.dug else built.flows(flow))


def _streets(
    layer: Layer, sites: Sequence[Sites], roots: set[Hashable], laid: Sequence[Laid], options: Options
) -> Instance:
    values = line_roles.guessed(layer)
    priced = values.cost is not None or values.cost_per_metre is not None
    if priced and options.spur_cost is None and options.nodes is not None:
        layer.warn("the lines have costs, but a spur costs 1 for each metre; see --spur-cost")
    given = {name: value for name in ("snap", "spur_cost", "stray") if (value := getattr(options, name)) is not None}
    instance = lines.network(layer, values, sites, lines.Options(**given), roots, laid)
    cost, rows = instance.network.cost, instance.network.metadata.arc_data
    if np.array_equal(cost, instance.network.options["length"]):
        return instance
    assert isinstance(rows, Rows)
    return replace(instance, trench=cost if priced else np.where(rows.positions < 0, cost, 0.0))


def _name_unjoined(joined: Sequence[Columns], homes: Sequence[Sites]) -> None:
    """Says which places of a layer have no row in a table that has rows for others of that layer."""
    for columns in joined:
        names = {spelling(spelt(cell)) for cell in columns.column("node")}
        for sites in homes:
            lacking = [label for label in sites.labels if spelling(str(label)) not in names]
            if 0 < len(lacking) < len(sites.labels):
                places = f"{counted(len(lacking), 'place')} of {sites.layer.origin.name}"
                columns.origin.warn(None, f"no row is for {places}: {listing(lacking, 20)}")


def _opened(
    reading: Origin, source: Any, argument: str, schema: Schema, anchor: Anchor, shared: bool = False
) -> tuple[Layer | None, Columns]:
    """Places and their columns; or, from a table without coordinates, only columns."""
    opened = opening.load(reading, source, argument, shared=shared)
    assert not isinstance(opened, Raster), "its cells are read as places"
    if isinstance(opened, Layer):
        return opened, places.with_roles(opened.table, schema)
    if argument == "nodes" and not header.has(opened, schema.keyed("x", "y")) and header.has(opened, schema):
        return None, assign(header.table(opened, schema), schema.without("x", "y"))
    columns = places.with_roles(header.table(opened, schema.keyed("x", "y")), schema)
    return places.as_layer(columns, anchor), columns


def _roots(reading: Origin, root_at: Any, anchor: Anchor) -> list[tuple[Layer, Columns]]:
    files, pairs = root_places(root_at)
    found = [_opened(reading, each, "root_at", ROOTS, anchor) for each in files]
    for point in pairs[:, None]:
        origin = reading.beside("root_at", "feature")
        layer = places.points_layer(origin, point, places.projection_of(origin, point, anchor, degrees=False), {})
        found.append((layer, Columns(Table(origin, [], None, [], [1]), ROOTS, {})))
    return [(layer, columns) for layer, columns in found if layer]


def _labelled(
    layers: list[tuple[Layer, Columns]], noun: str, mentioned: set[str], taken: set[Hashable]
) -> list[tuple[Sites, Columns]]:
    """Each place gets a different label: its name, or else the noun and its number among all these places."""
    labelled, before, total = [], 0, sum(len(columns.lines) for _, columns in layers)
    for layer, columns in layers:
        at, count, word = places.label_column(columns.table, mentioned, taken), len(columns.lines), noun
        while True:
            numbered = [f"{word} {before + number + 1}" for number in range(count)] if total > 1 else [word]
            if taken.isdisjoint(numbered):
                break
            word = f"new {word}"
        columns = places.labelled(columns, at, numbered)
        labelled.append((Sites(layer, columns.labels("node")), columns))
        taken, before = taken | set(labelled[-1][0].labels), before + count
    return labelled


def _marked_as_roots(columns: Columns) -> set[str]:
    marks = [columns.flags(role) for role in ("root", "candidate") if role in columns] + [columns.filled("root_cost")]
    return {name for each in marks for name in compress(columns.texts("node"), each)}


def _given(tables: Sequence[NodeTable], *roles: str) -> bool:
    """Whether some table has a value for any of these roles."""
    return any(any(table.columns.filled(role)) for table in tables for role in roles)


def _chooses_roots(tables: Sequence[NodeTable], options: Options) -> bool:
    marked = _given(tables, "candidate", "root_cost")
    return not options.listed.get("roots") and bool(options.choice or marked or options.listed.get("candidates"))


def _may_pass_places(tables: Sequence[NodeTable], options: Options) -> bool:
    """Whether reaching a place can cost or bind the tree, so that it may want to pass one by."""
    prizes = (table.columns.numbers("prize", signed=True) for table in tables if "prize" in table.columns)
    loaded = _given(tables, "demand", "supply") or options.cables is not None or options.supply is not None
    optional_load = loaded and (_given(tables, "prize") or options.budget is not None)
    negative = any((prize or 0) < 0 for each in prizes for prize in each)
    limited = options.max_children is not None or options.max_distance is not None or "leaves" in options.listed
    return optional_load or negative or limited or _given(tables, "cost", "leaf", "deadline", "max_children")


def with_places(found: Map, instance: Instance, options: Options) -> Instance:
    """Takes the roots, or the candidates for one, and makes terminals of the places of each layer that has no goal."""
    choosing = options.choice or not instance.values.get("root_cost", {}).keys().isdisjoint(found.root_places)
    if choosing:
        instance = replace(instance, candidates=[*instance.candidates, *found.root_places])
    else:
        instance = replace(instance, roots=[*instance.roots, *found.root_places])
    # On open ground the places are the network, so under a sensing radius they are where the sensors may go.
    if "terminals" in options.listed or (found.kind == "open ground" and options.radius is not None):
        return instance
    told: set[Hashable] = {node for nodes in instance.groups.values() for node in nodes}
    told.update(*(instance.values.get(goal, {}) for goal in _GOALS))
    told.update(*(table.columns.texts("node") for table in found.tables if "terminal" in table.columns))
    hubs, plain = {*instance.roots, *instance.candidates, *instance.values.get("root_cost", {})}, list[Hashable]()
    for labels, table in zip(found.places, found.tables, strict=False):
        others = [label for label in labels if label not in hubs and label not in told]
        blank = any(goal in table.columns and instance.values.get(goal) for goal in _GOALS)
        if told.isdisjoint(set(labels) - hubs) and not blank:
            plain += others
            table.columns.origin.note("terminals", f"{counted(len(others), 'place')} with no other role", "--terminals")
        elif others:
            table.columns.origin.note("left out", f"{counted(len(others), 'place')} with a blank, which is none")
    return replace(instance, plain_places=plain, everywhere=[] if found.places else None)
