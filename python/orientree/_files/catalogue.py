"""A table of cable types."""

from __future__ import annotations

import math
from collections.abc import Mapping

from orientree._files import records, roles
from orientree._files.text import Text
from orientree._problems.cables import Cable


def read(text: Text, named: Mapping[str, str], decimal: str | None) -> list[Cable]:
    """An empty cell is no cost per unit, no limit, or no name."""
    chosen = {role: named[flag] for role, flag in roles.CABLE_FLAGS.items() if flag in named}
    table = records.parse(text, roles.CABLES, chosen, decimal, ["fixed"])
    table.assign(roles.CABLES, chosen, roles.CABLE_FLAGS)
    table.warn_of_unassigned()
    table.drop_units_and_totals()
    table.settle_decimal(("fixed", "per_unit", "capacity"))

    def numbers(role: str) -> list[float | None]:
        return table.numbers(role, infinite=role == "capacity") if role in table.roles else [None] * len(table.rows)

    names = table.column(table.roles["name"]) if "name" in table.roles else [""] * len(table.rows)
    cables = []
    for line, name, fixed, per_unit, capacity in zip(
        table.lines, names, numbers("fixed"), numbers("per_unit"), numbers("capacity"), strict=True
    ):
        if fixed is None:
            raise text.error(line, "the cable's cost is missing")
        cables.append(Cable(fixed, per_unit or 0.0, name or None, capacity=math.inf if capacity is None else capacity))
    return cables
