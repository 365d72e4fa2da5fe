"""What the columns of a node table mean."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping

import numpy as np

from orientree import _checks
from orientree._files.instance import Instance
from orientree._files.roles import NODES, QUALIFIED, WEIGHTED_NODES, heading
from orientree._files.table import Table

_NUMBERS = ("prize", "deadline", "demand", "priority", "cost", "root_cost", "max_children", "x", "y")
_MARKS = {"terminal": "terminals", "root": "roots", "leaf": "leaves", "candidate": "candidates"}
#: Headings that often mean something else: a storey in any table, and a colour or a size in a drawn graph.
_LOOSE = {"level"}
_LOOSE_IN_GRAPHS = {"level", "group", "value"}
#: A warning names enough nodes to correct a table by, without flooding the terminal.
_MOST_NAMED = 50


class NodeTable:
    """Data for nodes, from a table of its own or from the attributes in a graph's file."""

    def __init__(
        self, table: Table, named: Mapping[str, str], *, in_graph: bool = False, weighted: bool = False
    ) -> None:
        """`weighted` says that the problem is a connected subgraph."""
        self.table, self.in_graph = table, in_graph
        self.named = {role: named[flag] for role, flag in QUALIFIED.items() if flag in named}
        table.assign(WEIGHTED_NODES if weighted else NODES, self.named, QUALIFIED)
        loose = _LOOSE_IN_GRAPHS if in_graph else _LOOSE
        #: The first line with a negative prize.
        self.negative: int | None = None
        #: The roles that wait for `settle`.
        self.loose = [role for role in table.roles if role not in self.named and heading(table.name(role)) in loose]

    def names(self) -> list[str]:
        return self.table.column(self.table.roles["node"])

    def annotate(self, instance: Instance) -> None:
        """Adds the columns whose meaning is plain. A column replaces what the instance had of its kind."""
        table = self.table
        if not self.in_graph:
            table.drop_units_and_totals(lambda name: instance.has(instance.label(name)))
            table.warn_of_unassigned()
        table.settle_decimal([role for role in _NUMBERS if role not in self.loose])
        self._drop_absent(instance)
        for role in (role for role in table.roles if role not in ("node", *self.loose)):
            if role == "prize" and role not in self.named and heading(table.name(role)) == "value":
                self._announce(role)
            self._take(instance, role)
        if "x" in instance.values and "y" in instance.values:
            axes = [instance.graph._node_values(instance.values[axis], axis, math.nan, signed=True) for axis in "xy"]
            instance.graph._set(coordinates=instance.graph._places(np.column_stack(axes)))

    def settle(self, instance: Instance, wanted: Collection[str]) -> None:
        """Adds a loosely named column if its role is `wanted`, or if nothing else says what the tree is for."""
        table = self.table
        for role in (role for role in self.loose if any(cell for _, cell in table.cells(role))):
            goals = instance.terminals, instance.groups, *map(instance.values.get, ("prize", "demand", "priority"))
            usable = role == "group" or table.holds_numbers(table.roles[role])
            given = bool(instance.groups if role == "group" else instance.values.get(role))
            usable &= role != "priority" or instance.graph.priority is not None
            # Arcs that plainly have priorities show what a node's level is.
            matched = role == "priority" and usable and "priority" not in instance.caveats
            if not given and (role in wanted or matched):
                self._take(instance, role)
            elif usable and not any(goals):
                self._announce(role)
                self._take(instance, role)
            else:
                flag = f"--column {QUALIFIED[role]}={table.name(role)}"
                table.warn(f"the nodes' {table.name(role)!r} is left out; if it is their {role}, say so with {flag}")

    def _announce(self, role: str) -> None:
        name, flag = self.table.name(role), f"--column {QUALIFIED[role]}="
        self.table.warn(
            f"the nodes' {name!r} is taken for their {role}; {flag}{name} says so, and {flag} leaves it out"
        )

    def _drop_absent(self, instance: Instance) -> None:
        """A node that the network lacks is left out aloud, unless the tree may have to reach it."""
        table, names = self.table, self.table.labels("node")
        absent = [at for at, name in enumerate(names) if not instance.has(instance.label(name))]
        if not absent:
            return
        goals = [role for role in ("group", "priority") if role in table.roles and role not in self.loose]
        needs: list[list[bool]] = [
            table.flags(role) for role in ("terminal", "root", "candidate") if role in table.roles
        ]
        needs += [[bool(cell) for _, cell in table.cells(role)] for role in goals]
        if "demand" in table.roles:
            needs.append([bool(demand) for demand in table.numbers("demand")])
        for at in absent:
            if len(absent) == len(names) or any(need[at] for need in needs):
                raise table.text.error(table.lines[at], f"node {names[at]!r} is on no arc of the network")
        prized = "prize" in table.roles and [bool(cell) for _, cell in table.cells("prize")]
        if prized and 0 < sum(prized) == sum(prized[at] for at in absent):
            first = prized.index(True)
            raise table.text.error(
                table.lines[first], f"no node with a prize is in the network, such as {names[first]!r}"
            )
        lacking = list(dict.fromkeys(names[at] for at in absent))
        table.text.warn(
            table.lines[absent[0]],
            f"the network lacks {_checks.counted(len(lacking), 'node')}, whose {'prizes' if prized else 'rows'} "
            f"are left out: {_checks.listing(lacking, _MOST_NAMED)}",
        )
        table.drop(set(absent))

    def _take(self, instance: Instance, role: str) -> None:
        table, labels = self.table, [instance.label(name) for name in self.names()]
        if role in _MARKS:
            setattr(instance, _MARKS[role], [label for label, on in zip(labels, table.flags(role), strict=True) if on])
        elif role == "group":
            instance.groups = {}
            for label, (_, cell) in zip(labels, table.cells("group"), strict=True):
                for name in filter(None, map(str.strip, cell.split("|"))):
                    instance.groups.setdefault(name, []).append(label)
        else:
            instance.values[role] = self._numbers(role, labels)

    def _numbers(self, role: str, labels: list[Hashable]) -> dict[Hashable, float]:
        table = self.table
        table.settle_decimal([role])
        numbers = table.numbers(
            role, signed=role in ("prize", "priority", "x", "y"), infinite=role in ("deadline", "max_children")
        )
        values, repeated = dict[Hashable, float](), dict[Hashable, int]()
        for line, label, number in zip(table.lines, labels, numbers, strict=True):
            if role == "max_children" and number is not None and number != np.floor(number):
                raise table.text.error(line, f"the most children must be a whole number, not {number:g}")
            if role == "prize" and (number or 0) < 0:
                self.negative = self.negative or line
            if number and label in values:
                repeated.setdefault(label, line)
            if number is not None and values.setdefault(label, number) != number:
                raise table.text.error(line, f"node {label!r} has a second, different {role}")
        if repeated and role in ("prize", "demand"):
            cause = f"node {_checks.listing(repeated)} has its {role} on several rows, and it counts once"
            table.text.warn(min(repeated.values()), cause)
        return values
