"""Bringing numbers that are compared, such as demands and capacities, to one unit."""

from __future__ import annotations

from collections.abc import Iterable

from orientree._formats.origin import Origin
from orientree._roles import units
from orientree._roles.units import Unit


def first_stated(candidates: Iterable[Unit]) -> Unit:
    return next((unit for unit in candidates if unit.base or unit.unknown), Unit())


def factor(origin: Origin, flag: str, unit: Unit, wanted: Unit) -> float:
    """What turns the numbers of the role that the user calls `flag` into the wanted unit."""
    found, what = units.factor(unit, wanted), flag.replace("_", " ")
    if found is None:
        cause = f"the {what} is in {unit.written}, but is compared with numbers in {wanted.written}"
        origin.warn(None, f"{cause}, and is not converted; see --unit {flag}=UNIT")
    elif found != 1:
        origin.note("unit", f"the {what} is converted from {unit.written} to {wanted.written}", f"--unit {flag}=UNIT")
    return found or 1.0
