"""Adding what node tables say to an instance."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._formats.maps.projections import DEGREES
from orientree._networks.instance import Instance
from orientree._posing.labels import Labels
from orientree._roles import conversion, places, tidy
from orientree._roles.columns import Columns, report
from orientree._roles.headings import heading
from orientree._roles.units import Unit

_MARKS = {"terminal": "terminals", "root": "roots", "leaf": "leaves", "candidate": "candidates"}
#: Headings that often mean something else: a storey in any table, and a colour or a size in a drawn graph.
_LOOSE = {"level"}
_LOOSE_IN_GRAPHS = {"level", "group", "value"}
#: A warning names enough nodes to correct a table by, without flooding the terminal.
_MOST_NAMED = 50


@dataclass(frozen=True)
class NodeTable:
    columns: Columns
    #: Whether these are the attributes in a graph's file, which a table's column of the same role replaces.
    in_graph: bool = False
    #: Whether its rows are the network's places, and not remarks on nodes that are known from elsewhere.
    of_places: bool = False
    #: Whether most of its columns only describe the nodes, so that an unused one is worth no warning.
    descriptive: bool = False

    @property
    def loose(self) -> list[str]:
        """The roles that wait for `with_loose_columns`."""
        columns, loose = self.columns, _LOOSE_IN_GRAPHS if self.in_graph else _LOOSE
        return [role for role in columns.roles if not columns.chosen(role) and heading(columns.name(role)) in loose]

    def gives(self, role: str) -> bool:
        return role in self.columns and role not in self.loose


def matched(table: NodeTable, labels: Labels) -> NodeTable:
    """Without the rows that name no node, and with its columns recorded."""
    if not (table.in_graph or table.of_places):
        table = replace(table, columns=tidy.tidied(table.columns, labels.has))
    report(table.columns, all_unused=not table.descriptive)
    if table.gives("prize") and not table.columns.chosen("prize") and heading(table.columns.name("prize")) == "value":
        _announce(table.columns, "prize")
    return table


def with_lone_nodes(instance: Instance, tables: Sequence[NodeTable], labels: Labels) -> Instance:
    """An edge list cannot hold a node without edges, though that may be the best connected subgraph by itself."""
    lone: dict[Hashable, None] = {}
    for columns in (table.columns for table in tables if table.gives("prize")):
        names, weights = columns.labels("node"), columns.numbers("prize", signed=True)
        own = [name for name, weight in zip(names, weights, strict=True) if (weight or 0) > 0 and not labels.has(name)]
        if own and any(map(labels.has, names)):
            cause = f"node {checks.listing(own, _MOST_NAMED)} is on no edge, so it can only be a subgraph by itself"
            columns.origin.warn(columns.lines[names.index(own[0])], cause)
            lone |= dict.fromkeys(own)
    return replace(instance, network=instance.network.with_options(labels=[*instance.labels, *lone]))


def without_absent(table: NodeTable, labels: Labels) -> NodeTable:
    """A node that the network lacks is left out aloud, unless the tree may have to reach it."""
    columns, names = table.columns, table.columns.labels("node")
    origin, absent = columns.origin, [at for at, name in enumerate(names) if not labels.has(name)]
    if not (table.in_graph or table.of_places):
        origin.note("joined", f"{len(names) - len(absent):,} of {checks.counted(len(names), 'row')} name a node")
    if not absent:
        return table
    needs = [columns.flags(role) for role in ("terminal", "root", "candidate") if role in columns]
    needs += [columns.filled(role) for role in ("group", "priority") if table.gives(role)]
    if "demand" in columns:
        needs.append([bool(demand) for demand in columns.numbers("demand")])
    for at in absent:
        if len(absent) == len(names) or any(need[at] for need in needs):
            raise origin.error(columns.lines[at], f"node {names[at]!r} is on no arc of the network, and is no place")
    prized = columns.filled("prize")
    if 0 < sum(prized) == sum(prized[at] for at in absent):
        first = prized.index(True)
        raise origin.error(columns.lines[first], f"no node with a prize is in the network, such as {names[first]!r}")
    lacking = list(dict.fromkeys(names[at] for at in absent))
    what = "prizes" if "prize" in columns else "rows"
    origin.warn(
        columns.lines[absent[0]],
        f"the network lacks {checks.counted(len(lacking), 'node')}, whose {what} "
        f"are left out: {checks.listing(lacking, _MOST_NAMED)}",
    )
    return replace(table, columns=columns.without_rows(set(absent)))


def annotated(instance: Instance, tables: Sequence[NodeTable], labels: Labels, units: Mapping[str, Unit]) -> Instance:
    """With the columns whose meaning is plain. Tables add to each other, and replace what the network's file has.

    `units` has the unit that a role's numbers must be brought to.
    """
    # A map has placed its nodes already.
    settled = ("node", "x", "y") if instance.network.metadata.on_ground else ("node",)
    for role in dict.fromkeys(role for table in tables for role in table.columns.roles if role not in settled):
        givers = [table for table in tables if table.gives(role)]
        givers = [table for table in givers if not table.in_graph] or givers
        if givers:
            instance = _taken(instance, [table.columns for table in givers], role, labels, units.get(role, Unit()))
    if "x" not in instance.values or "y" not in instance.values:
        return instance
    x, y = instance.values["x"], instance.values["y"]
    coordinates = np.array([(x.get(label, math.nan), y.get(label, math.nan)) for label in instance.labels])
    network = instance.network.with_options(coordinates=coordinates)
    last = next(table.columns for table in reversed(tables) if "x" in table.columns)
    if places.in_degrees(last) and not (np.abs(coordinates) > (360, 90)).any():
        last.origin.note("projection", "longitudes and latitudes, by their headings")
        metadata = replace(network.metadata, graph_data={**network.metadata.graph_data, "crs": DEGREES})
        network = replace(network, metadata=metadata)
    return replace(instance, network=network)


def with_loose_columns(instance: Instance, table: NodeTable, labels: Labels, wanted: Collection[str]) -> Instance:
    """With a loosely named column if its role is `wanted`, or if nothing else says what the tree is for."""
    columns = table.columns
    for role in (role for role in table.loose if any(columns.filled(role))):
        goals = instance.terminals, instance.groups, *map(instance.values.get, ("prize", "demand", "priority"))
        usable = role == "group" or columns.holds_numbers(columns.roles[role])
        given = bool(instance.groups if role == "group" else instance.values.get(role))
        usable &= role != "priority" or instance.network.options.get("priority") is not None
        # Arcs that plainly have priorities show what a node's level is.
        shown = role == "priority" and usable and "priority" not in instance.caveats
        if not given and (role in wanted or shown):
            instance = _taken(instance, [columns], role, labels, Unit())
        elif usable and not any(goals):
            _announce(columns, role)
            instance = _taken(instance, [columns], role, labels, Unit())
        else:
            flag = f"--column {columns.schema.flag(role)}={columns.name(role)}"
            columns.warn(f"the nodes' {columns.name(role)!r} is left out; if it is their {role}, say so with {flag}")
    return instance


def negative_prize(instance: Instance, tables: Sequence[NodeTable], cause: str) -> ValueError | None:
    """An error that points at the first negative prize in the tables, if the instance has one."""
    if min(instance.values.get("prize", {}).values(), default=0) < 0:
        for columns in (table.columns for table in reversed(tables) if "prize" in table.columns):
            for line, prize in zip(columns.lines, columns.numbers("prize", signed=True), strict=True):
                if (prize or 0) < 0:
                    return columns.origin.error(line, cause)
    return None


def _announce(columns: Columns, role: str) -> None:
    name, flag = columns.name(role), f"--column {columns.schema.flag(role)}="
    columns.warn(f"the nodes' {name!r} is taken for their {role}; {flag}{name} says so, and {flag} leaves it out")


def _taken(instance: Instance, tables: Sequence[Columns], role: str, labels: Labels, unit: Unit) -> Instance:
    named = [(columns, [labels.of(name) for name in columns.texts("node")]) for columns in tables]
    if role in _MARKS:
        marked = (label for each, nodes in named for label, on in zip(nodes, each.flags(role), strict=True) if on)
        changes: dict[str, Any] = {_MARKS[role]: list(marked)}
        return replace(instance, **changes)
    if role == "group":
        groups: dict[Hashable, list[Hashable]] = {}
        for columns, nodes in named:
            for label, cell in zip(nodes, columns.texts("group"), strict=True):
                for name in filter(None, map(str.strip, cell.split("|"))):
                    groups.setdefault(name, []).append(label)
        return replace(instance, groups=groups)
    values: dict[Hashable, float] = {}
    for columns, nodes in named:
        values = _numbers(columns, role, nodes, unit, values)
    return replace(instance, values={**instance.values, role: values})


def _numbers(
    columns: Columns, role: str, nodes: list[Hashable], unit: Unit, earlier: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    origin, values, repeated = columns.origin, dict(earlier), dict[Hashable, int]()
    signed, infinite = role in ("prize", "priority", "x", "y"), role in ("deadline", "max_children", "supply")
    scale = conversion.factor(origin, columns.schema.flag(role), columns.unit(role), unit)
    numbers = columns.numbers(role, signed=signed, infinite=infinite)
    for line, label, number in zip(columns.lines, nodes, numbers, strict=True):
        if number is None:
            continue
        if role == "max_children" and number != np.floor(number):
            raise origin.error(line, f"the most children must be a whole number, not {number:g}")
        if number and label in values:
            repeated.setdefault(label, line)
        if values.setdefault(label, number * scale) != number * scale:
            hint = "; an earlier file gives one too, so keep the column in only one" * (label in earlier)
            raise origin.error(line, f"node {label!r} has a second, different {role}{hint}")
    if repeated and role in ("prize", "demand"):
        cause = f"node {checks.listing(repeated)} has its {role} on several rows, and it counts once"
        origin.warn(min(repeated.values()), cause)
    return values
