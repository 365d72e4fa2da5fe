"""What the columns of a table of cable types mean."""

from __future__ import annotations

import math
from typing import NamedTuple

from orientree._formats.table import Table
from orientree._roles import tidy
from orientree._roles.columns import Columns, assign, report
from orientree._roles.edges import per_length
from orientree._roles.headings import CABLES
from orientree._roles.units import Unit


class CableType(NamedTuple):
    """Prices are for a unit of the network's length."""

    fixed: float
    per_unit: float
    name: str | None
    capacity: float


def with_roles(table: Table) -> Columns:
    columns = tidy.tidied(assign(table, CABLES))
    report(columns, all_unused=True)
    return columns


def read(columns: Columns, length: Unit) -> list[CableType]:
    """A blank is no cost per unit, no limit, or no name."""
    blanks = [None] * len(columns.lines)
    fixed, per_unit, capacities = (
        columns.numbers(role, infinite=role == "capacity") if role in columns else blanks
        for role in ("fixed", "per_unit", "capacity")
    )
    scale = per_length(columns, "fixed", length)
    # A price for each unit of flow is for the same length as the fixed one, unless it names its own.
    unit_scale = per_length(columns, "per_unit", length) if columns.unit("per_unit").per_metres else scale
    names, cables = columns.texts("name") if "name" in columns else blanks, []
    for line, name, price, rate, most in zip(columns.lines, names, fixed, per_unit, capacities, strict=True):
        if price is None:
            raise columns.origin.error(line, "the cable's cost is missing")
        cables.append(
            CableType(price * scale, (rate or 0.0) * unit_scale, name or None, math.inf if most is None else most)
        )
    return cables
