"""What the attributes of a layer of lines mean."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orientree import _sources
from orientree._base import checks
from orientree._base.checks import Floats, Mask
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.projections import require
from orientree._formats.table import Cell, SeriesCells
from orientree._roles import existing, numerals
from orientree._roles.columns import Columns, assign, find, missing, report
from orientree._roles.headings import LINES, heading
from orientree._roles.numerals import FLAGS
from orientree._roles.units import Unit

_NO = {*(word for word, flag in FLAGS.items() if not flag), "none", "nan", "null", "<na>"}
_YES = {word for word, flag in FLAGS.items() if flag} - {"t", "x"}
#: Whether a line goes as it is drawn, and whether it goes back.
_WAYS = {
    **dict.fromkeys((*_NO, "b", "both", "reversible", "alternating"), (True, True)),
    **dict.fromkeys((*_YES, "ft", "forward"), (True, False)),
    **dict.fromkeys(("-1", "-1.0", "tf", "t", "backward", "reverse"), (False, True)),
}
#: OpenStreetMap's kinds of bridges and tunnels.
_STRUCTURES = {
    *(*_YES, "t", "x", "bridge", "viaduct", "aqueduct", "boardwalk", "cantilever", "covered", "movable", "trestle"),
    *("low_water_crossing", "suspension", "simple_brunnel", "tunnel", "culvert", "building_passage", "passage"),
    *("avalanche_protector", "flooded", "underpass"),
}
#: The columns in which GDAL and pyrosm keep the tags that have none of their own.
_TAGS = ("other_tags", "all_tags", "tags")
_LENGTH = re.compile(r"length(m|km|ft)?")
_LEVELS = ("bridge", "tunnel", "layer")


@dataclass(frozen=True)
class LineValues:
    """A value for each feature."""

    #: 0 on the ground. For a bridge or a tunnel, its `layer` as OpenStreetMap has it, or else 1 or -1.
    levels: Floats
    #: Whether it was merged from several ways, of which perhaps only one is a bridge or a tunnel.
    merged: Mask
    #: The cost of the whole line, or of a metre of it.
    cost: Floats | None = None
    cost_per_metre: Floats | None = None
    capacity: Floats | None = None
    priority: Floats | None = None
    existing: Floats | None = None
    #: Two columns: whether it goes as it is drawn, and whether it goes back.
    ways: Mask | None = None
    #: The heading and the numbers of a column of lengths, which the geometry overrules.
    stated_lengths: tuple[str, Floats] | None = None
    units: dict[str, Unit] = field(default_factory=dict)


def guessed(layer: Layer) -> LineValues:
    """By the columns' headings, and the user's names for them."""
    named = layer.origin.overrides.columns
    if unusable := named.keys() & {"source", "target", "length", "reverse_cost", "edge_prize", "confidence"}:
        raise layer.error(f"lines have no {min(unusable)} column; their geometry gives their ends and lengths")
    columns = existing.settled(assign(layer.table, LINES))
    if "cost" in columns and "cost_per_metre" in columns:
        if columns.chosen("cost") == columns.chosen("cost_per_metre"):
            names = f"{columns.name('cost')!r} and {columns.name('cost_per_metre')!r}"
            raise layer.error(f"columns {names} both price the lines; pick one with --column cost=NAME")
        columns = columns.without_roles("cost_per_metre" if columns.chosen("cost") else "cost")
    report(columns)
    return replace(_values(columns, by_heading=True), stated_lengths=_stated_lengths(columns))


def given(layer: Layer, arguments: Mapping[str, Any]) -> LineValues:
    """By the arguments of `Graph.from_lines`: an attribute, a function of the frame, values, or one for all."""
    if arguments["cost"] is not None and arguments["cost_per_metre"] is not None:
        raise ValueError("give the lines a cost or a cost_per_metre, not both")
    columns = replace(assign(layer.table, LINES.only(*_LEVELS)), schema=LINES)
    for role, argument in arguments.items():
        if isinstance(argument, str):
            if argument not in layer.table.header:
                raise layer.error(missing(argument, layer.table.header))
            columns = columns.with_roles(**{role: layer.table.header.index(argument)})
        elif argument is not None:
            values = _sources.aligned(argument(layer.frame) if callable(argument) else argument, layer.frame.geometry)
            if np.ndim(values) and len(values) != len(layer.frame):
                raise ValueError(f"{role} has {len(values)} values, but there are {len(layer.frame)} features")
            cells = SeriesCells(require("pandas").Series(np.broadcast_to(values, len(layer.frame))))
            table = columns.table.with_column(role, cells)
            columns = replace(columns, table=table).with_roles(**{role: len(table.header) - 1})
    return _values(columns, by_heading=False)


def _values(columns: Columns, by_heading: bool) -> LineValues:
    """`by_heading` lets a column's unit say whether its price is for a length. An argument says that itself."""
    values: dict[str, Any] = {"units": {"capacity": columns.unit("capacity")}}
    for role in (role for role in ("cost", "cost_per_metre") if role in columns):
        prices, unit = np.array(columns.complete(role)), columns.unit(role)
        per_metres = unit.per_metres if by_heading else float(role != "cost")
        values |= {"cost_per_metre": prices / per_metres} if per_metres else {"cost": prices}
        values["units"]["cost"] = unit
        if unit.per_metres and unit.per_metres != per_metres:
            columns.warn(
                f"{columns.name(role)!r} is used as the {role.replace('_', ' ')}, though it is in {unit.written}"
            )
    if "capacity" in columns:
        limits = columns.numbers("capacity", infinite=True)
        values["capacity"] = np.array([math.inf if most is None else most for most in limits])
    if "priority" in columns:
        values["priority"] = np.array(columns.complete("priority"))
    values["units"]["existing"] = columns.unit(existing.flow_role(columns))
    return LineValues(
        _levels(columns), _merged(columns), ways=_ways(columns), existing=existing.flows(columns), **values
    )


def _stated_lengths(columns: Columns) -> tuple[str, Floats] | None:
    names = {at: columns.table.header[at] for at in columns.unassigned()}
    at = next((at for at, name in names.items() if _LENGTH.fullmatch(heading(name))), None)
    if at is None or columns.roles.keys() & {"cost", "cost_per_metre"}:
        return None
    pandas = require("pandas")
    return names[at], pandas.to_numeric(pandas.Series(list(columns.table.columns[at])), errors="coerce").to_numpy(float)


def _ways(columns: Columns) -> Mask | None:
    if "direction" not in columns:
        return None
    words = [text.lower() for text in columns.texts("direction")]
    if unknown := [line for line, word in zip(columns.lines, words, strict=True) if word not in _WAYS]:
        raise columns.error(f"the oneway of feature {checks.listing(unknown)} must be yes, no or -1")
    # Geofabrik's layers have B for both ways, F for forward, and T for back. Without a B, T and F are true and false.
    meanings = _WAYS | ({"f": _WAYS["ft"]} if "b" in words else {"t": _WAYS["ft"]})
    return np.array([meanings[word] for word in words], dtype=bool)


def _tag(columns: Columns, role: str) -> list[str] | None:
    """Each line's word for a tag: in its own column, or else among its other tags."""
    words = list(map(numerals.word, columns.column(role))) if role in columns else None
    pattern = re.compile(rf"""["']{role}["']\s*(?:=>|:)\s*["']?([^"',}}]*)""")
    skipped = columns.chosen(role) or columns.origin.overrides.version_2
    for at in (at for name in _TAGS if not skipped for at in find(columns.table, name)):
        found = [pattern.search(str(cell)) for cell in columns.table.columns[at]]
        words = [
            own or (tag[1].lower() if tag else "") for own, tag in zip(words or [""] * len(found), found, strict=True)
        ]
    return words


def _levels(columns: Columns) -> Floats:
    level = np.zeros(len(columns.lines))
    for role, sign in ("bridge", 1), ("tunnel", -1):
        words = _tag(columns, role) or []
        # OSMnx lists the words of all the ways that it merged.
        parts = {word: set(re.findall(r"\w+", word)) - _NO for word in set(words) - _NO}
        unknown = sorted(word for word, each in parts.items() if each and not each & _STRUCTURES)
        raised = {word for word, each in parts.items() if each & _STRUCTURES or columns.origin.overrides.version_2}
        if unknown:
            columns.warn(f"the {role} {checks.listing(unknown)} is not understood, and is taken for no {role}")
        if raised:
            level[marks := np.array([word in raised for word in words])] = sign
            columns.origin.note("levels", f"{checks.counted(int(marks.sum()), role)}", f"--column {role}=NAME")
    if level.any() and (words := _tag(columns, "layer") or []):
        stated = np.array([float(word) if re.fullmatch(r"[-+]?\d+(\.\d*)?", word) else 0.0 for word in words])
        level = np.where((level != 0) & (stated != 0), stated, level)
    return level


def _merged(columns: Columns) -> Mask:
    def is_list(cell: Cell) -> bool:
        return cell.startswith("[") and "," in cell if isinstance(cell, str) else np.size(cell) > 1

    merged = np.zeros(len(columns.lines), dtype=bool)
    structures = [columns.roles[role] for role in ("bridge", "tunnel") if role in columns]
    if structures and not columns.origin.overrides.version_2:
        for at in [*find(columns.table, "osmid"), *structures]:
            merged |= [cell is not None and is_list(cell) for cell in columns.table.columns[at]]
    return merged
