"""A problem from map layers: lines or a cost raster, the places to serve, and the place of the root."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree._checks import Floats
from orientree._files import records, roles, workbooks
from orientree._files.instance import Instance
from orientree._files.nodes import NodeTable
from orientree._files.roles import heading
from orientree._files.table import Table
from orientree._files.text import Text, load
from orientree._graph import Graph
from orientree._maps import layers, raster, streets
from orientree._maps.layers import Layer
from orientree._maps.plane import transformed
from orientree._maps.sites import Sites

#: A place with any of these is not a terminal for that alone.
_GOALS = ("prize", "demand", "priority", "root_cost")


@dataclass(frozen=True)
class Options:
    """The arguments of `read` that say how to open its files."""

    root_at: Any
    snap: Any
    spur_cost: Any
    crs: Any
    named: Mapping[str, str]
    decimal: str | None
    encoding: str | None


def recognises(source: Any) -> bool:
    return layers.is_layer(source) or raster.is_raster(source)


def refuse(nodes: Any, options: Options) -> None:
    """For a network that is no map layer."""
    given = [name for name in ("root_at", "snap", "spur_cost", "crs") if getattr(options, name) is not None]
    if given := given + ["a map layer as nodes"] * layers.is_layer(nodes):
        raise ValueError(f"{given[0]} needs a layer of lines or a raster as the network")


class Map:
    """What the layers say. `settle` follows once the table has annotated the instance."""

    def __init__(self, source: Any, nodes: Any, options: Options, weighted: bool) -> None:
        self.options, self.tables = options, list[NodeTable]()
        grid = raster.is_raster(source)
        network = (
            raster.load(source, options.crs) if grid else layers.load(source, "the lines", options.crs, lines=True)
        )
        self.text, crs = Text(network.name, "", "feature"), network.crs
        sites = []
        if nodes is not None:
            layer, table = self._places(nodes, crs)
            labels, column = _labelled(table, options.named, "point", set())
            self.tables = [NodeTable(table, {**options.named, "node": column, "x": "", "y": ""}, weighted=weighted)]
            sites.append(Sites(layer, labels))
        self.places: Sequence[Hashable] = sites[0].labels if sites else []
        self.roots: Sequence[Hashable] = []
        if options.root_at is not None:
            layer, self.root_table = self._root(crs, network.corner)
            self.roots = _labelled(self.root_table, {}, "root", set(self.places))[0]
            sites.append(Sites(layer, self.roots))
        if isinstance(network, Layer):
            found = streets.network(network, sites, self._columns(network))
        elif (options.snap, options.spur_cost) == (None, None):
            found = raster.network(network, sites)
        else:
            raise ValueError("snap and spur_cost are for lines, not for a raster")
        self.instance = Instance(Graph._from(found))

    def _columns(self, lines: Layer) -> streets.Options:
        table, named = _table(lines, rows=False), self.options.named
        if unusable := named.keys() & {"source", "target", "length", "reverse_cost", "edge_prize"}:
            raise lines.error(f"lines have no {min(unusable)} column; their geometry gives their ends and lengths")
        # Pipes and cables run both ways, whatever the traffic does.
        table.assign(roles.LINES, {"direction": "", **named})
        _name_unused(table, roles.headings(roles.EDGES, "edge_prize") + roles.way_back("cost"), "lines")
        columns = {role: table.name(role) for role in table.roles}
        if chosen := named.keys() & columns.keys() & {"cost", "cost_per_metre"}:
            columns = {role: name for role, name in columns.items() if role in chosen or not role.startswith("cost")}
        if columns.keys() & {"cost", "cost_per_metre"} and self.options.spur_cost is None and self.places:
            lines.warn("the lines have costs, but a spur costs 1 for each metre; see --spur-cost")
        given = {name: value for name in ("snap", "spur_cost") if (value := getattr(self.options, name)) is not None}
        return streets.Options(oneway=columns.pop("direction", None), **columns, **given)

    def _places(self, source: Any, crs: Any) -> tuple[Layer, Table]:
        options = self.options
        if layers.is_layer(source):
            layer = layers.load(source, "nodes", options.crs)
            return layer, _table(layer)
        table = records.parse(load(source, options.encoding), roles.NODES, options.named, options.decimal, ("x", "y"))
        table.assign({axis: roles.NODES[axis] for axis in "xy"}, options.named)
        table.drop_units_and_totals()
        table.settle_decimal("xy")
        axes = [table.numbers(axis, signed=True) for axis in "xy"]
        for line, *place in zip(table.lines, *axes, strict=True):
            if None in place:
                raise table.text.error(line, "a coordinate is missing")
        degrees = heading(table.name("x")) in roles.LONGITUDES
        geopandas, kept = layers.require("geopandas"), table.unassigned()
        cells = {table.header[at]: table.column(at) for at in kept}
        frame = geopandas.GeoDataFrame(cells, geometry=geopandas.points_from_xy(*axes), crs=4326 if degrees else crs)
        table.header = [name if at in kept else "" for at, name in enumerate(table.header)]
        table.roles = {}
        return layers.load(frame, table.text.name), table

    def _root(self, crs: Any, corner: Floats) -> tuple[Layer, Table]:
        """`corner` is one of the network's."""
        place = self.options.root_at
        if isinstance(place, str | os.PathLike) or layers.is_layer(place) or hasattr(place, "read"):
            return self._places(place, crs)
        try:
            point = np.array(place, dtype=np.float64).reshape(1, 2)
        except (TypeError, ValueError):
            raise TypeError(f"root_at must be a layer, or an x and a y, not {place!r}") from None
        if crs.is_projected and (np.abs(point) <= (180, 90)).all():
            # They are degrees, unless the projection's own origin is nearer to the network.
            as_given, as_degrees = (math.dist(each[0], corner) for each in (point, transformed(point, 4326, crs)))
            crs = crs if as_given < as_degrees else 4326
        geopandas = layers.require("geopandas")
        layer = layers.load(geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*point.T), crs=crs), "root_at")
        return layer, _table(layer)

    def settle(self, choosing: bool, cabled: bool) -> None:
        """Takes the roots, or if the solver is `choosing` the candidates, and makes terminals of the other places."""
        instance = self.instance
        if cabled and not np.array_equal(instance.graph.cost, np.asarray(instance.graph.length)):
            raise self.text.error(
                None, "cables are priced by the metre, so no other cost can count; see --column cost="
            )
        if self.roots:
            table = self.root_table
            table.assign({role: roles.NODES[role] for role in ("root_cost", "max_children")}, {})
            _name_unused(table, [*roles.headings(roles.NODES, "prize", "demand", "cost"), "capacity"], "roots")
            table.settle_decimal(table.roles)
            for role in table.roles:
                values = zip(self.roots, table.numbers(role), strict=True)
                instance.values.setdefault(role, {}).update({root: each for root, each in values if each is not None})
            (instance.candidates if choosing or "root_cost" in table.roles else instance.roots).extend(self.roots)
        if instance.terminals is None and self.places:
            busy = {
                *instance.roots,
                *instance.candidates,
                *(node for nodes in instance.groups.values() for node in nodes),
            }
            busy.update(*(instance.values.get(goal, {}) for goal in _GOALS))
            instance.terminals = [place for place in self.places if place not in busy]


def _name_unused(table: Table, headings: list[str], what: str) -> None:
    """Most attributes only describe a feature, but these look as if they should count."""
    for name in (table.header[at] for at in table.unassigned() if heading(table.header[at]) in headings):
        table.warn(f"column {name!r} is left out, as {what} have no such role")


def _table(layer: Layer, *, rows: bool = True) -> Table:
    frame = layer.attributes if rows else layer.attributes[:0]
    columns = [map(workbooks.cell, cells.astype(object).where(cells.notna(), None)) for _, cells in frame.items()]
    cells = [[cell.strip() for cell in row] for row in zip(*columns, strict=True)] or [[] for _ in range(len(frame))]
    return Table(Text(layer.name, "", "feature"), list(map(str, frame)), None, cells, list(range(1, len(cells) + 1)))


def _labelled(table: Table, named: Mapping[str, str], noun: str, taken: set[Hashable]) -> tuple[list[str], str]:
    """A different label for each row, and the heading of their column. Rows without names are numbered from 1."""
    likely = [at for name in roles.headings(roles.NODES, "node") for at in table.find(name)]
    for at in table.find(named["node"]) if named.get("node") else likely:
        labels = table.column(at)
        if all(labels) and len(set(labels) - taken) == len(labels):
            return labels, table.header[at]
    if named.get("node"):
        raise table.error(f"there is no column {named['node']!r} with a different name for each place")
    while True:
        labels = [f"{noun} {number}" for number in range(1, len(table.rows) + 1)] if len(table.rows) > 1 else [noun]
        if taken.isdisjoint(labels) and not table.find(noun + "s"):
            break
        noun = f"new {noun}"
    table.header.append(noun + "s")
    table.rows = [[*row, label] for row, label in zip(table.rows, labels, strict=True)]
    return labels, noun + "s"
