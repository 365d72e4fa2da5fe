"""Places, from a layer or from a table with coordinates: where each lies, and what it is called."""

from __future__ import annotations

from collections.abc import Collection, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._formats.maps import layers, projections
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import DEGREES, require
from orientree._formats.origin import Origin
from orientree._formats.table import Table, Unreadable, spelt
from orientree._roles import tidy
from orientree._roles.columns import MARKS, TEXTS, Columns, assign, find
from orientree._roles.headings import LONGITUDES, NODES, Schema, heading


@dataclass(frozen=True)
class Anchor:
    """The network's projection and one of its corners, which tell what a table's coordinates must be."""

    crs: Any
    corner: Floats


def with_roles(table: Table, schema: Schema) -> Columns:
    """Without the role of the node, as `label_column` chooses among several headings for that."""
    if table.origin.unit == "feature":
        return assign(table, schema.without("node", "x", "y"))
    columns = assign(table, schema.without("node").keyed("x", "y"))
    names = _likely_names(table)[:1]
    return tidy.tidied(columns.with_roles(**dict.fromkeys(["node"] * len(names), *names))).without_roles("node")


def in_degrees(columns: Columns) -> bool:
    return heading(columns.name("x")) in LONGITUDES


def coordinates(columns: Columns) -> Floats:
    axes = [columns.numbers(axis, signed=True) for axis in "xy"]
    for line, *place in zip(columns.lines, *axes, strict=True):
        if None in place:
            raise columns.origin.error(line, "a coordinate is missing")
    return np.array(axes, dtype=np.float64).T


def projection_of(origin: Origin, points: Floats, anchor: Anchor, degrees: bool) -> Any:
    """For coordinates that state none: of the given one, the network's and degrees, the nearest to the network."""
    given, in_range = origin.overrides.crs, (np.abs(points) <= (360, 90)).all()
    listed = [given.get(origin.name), anchor.crs, DEGREES]
    if (own := given.own(origin.name)) is not None or (degrees and in_range):
        listed = [DEGREES if own is None else own]
    options = [projections.projection(crs) for crs in listed if crs is not None]
    possible = [crs for crs in options if in_range or not crs.is_geographic]
    if not possible:
        raise origin.error(None, "the coordinates are not degrees; name their projection, as in --crs EPSG:25832")

    def on_globe(point: Floats, crs: Any) -> Floats:
        with np.errstate(invalid="ignore"):
            return projections.in_space(projections.transformed(point[None], crs, DEGREES)).ravel()

    middle, corner = np.median(points, axis=0), on_globe(anchor.corner, anchor.crs)
    # Two datums put one place a little apart, which is no reason to pass over the earlier option.
    gaps = np.nan_to_num([np.linalg.norm(on_globe(middle, crs) - corner) for crs in possible], nan=np.inf)
    return possible[int(np.argmax(gaps <= gaps.min() + 1000 * (gaps.min() > 1000)))]


def as_layer(columns: Columns, anchor: Anchor) -> Layer:
    """A table's rows as points. A column that holds numbers for a role becomes an attribute of numbers."""
    points, table = coordinates(columns), columns.table
    crs = projection_of(columns.origin, points, anchor, in_degrees(columns))
    cells = {at: table.columns[at] for at, name in enumerate(table.header) if name}
    for role, at in columns.roles.items():
        if role in ("x", "y"):
            del cells[at]
        elif role not in (*TEXTS, *MARKS) and columns.holds_numbers(at):
            cells[at] = columns.numbers(role, signed=True, infinite=True)
    attributes = {
        table.header[at]: require("pandas").array([None if isinstance(cell, Unreadable) else cell for cell in column])
        for at, column in cells.items()
        if table.header[at] != "geometry"
    }
    return points_layer(columns.origin, points, crs, attributes)


def points_layer(origin: Origin, points: Floats, crs: Any, attributes: dict[str, Any]) -> Layer:
    geopandas = require("geopandas")
    frame = geopandas.GeoDataFrame(attributes, geometry=geopandas.points_from_xy(*points.T), crs=crs)
    return layers.checked(Layer(origin, frame), lines=False, stated=False)


def _likely_names(table: Table) -> list[int]:
    named = table.origin.overrides.columns.get("node")
    if named is not None and (not named or find(table, named)):
        return find(table, named)
    headings = [heading(name) for name in table.header]
    return [at for name in NODES.headings("node") for at, own in enumerate(headings) if own == name]


def label_column(table: Table, mentioned: Set[str], taken: Collection[Any] = (), *, unique: bool = True) -> int | None:
    """The first likely column with a new name for each place. One that has the names that the user goes by wins."""
    named, usable = table.origin.overrides.columns.get("node"), dict[int, set[str]]()
    chosen = bool(named and find(table, named))
    for at in [*_likely_names(table), *(() if named is not None else table.keys)]:
        names = {spelt(cell) for cell in table.columns[at]}
        if not unique or (len(names - {"", "#error"}) == len(table.lines) and names.isdisjoint(taken)):
            usable.setdefault(at, names)
        elif at not in table.keys and (shared := sorted(names.intersection(taken, mentioned))):
            cause = f"{table.header[at]!r} has {checks.listing(shared)}, which another layer has too"
            table.origin.warn(None, f"{cause}, so it names none of these places")
    if chosen and not usable and not taken:
        raise table.origin.error(table.header_line, f"column {named!r} does not have a different name for each place")
    # A file's key often only counts its features, so it names them only if the user says or shows so.
    known = [at for at, names in usable.items() if chosen or at not in table.keys or names & mentioned]
    return max(known, key=lambda at: len(usable[at] & mentioned), default=None)


def labelled(columns: Columns, at: int | None, labels: list[str]) -> Columns:
    """With the column at this position for the node, or else with these labels as one."""
    if at is not None:
        return columns.with_roles(node=at)
    columns.origin.note("names", f"{labels[0]!r}" + " and so on" * (len(labels) > 1), "--column node=NAME")
    table = columns.table.with_column("", labels)
    return replace(columns, table=table).with_roles(node=len(table.header) - 1)
