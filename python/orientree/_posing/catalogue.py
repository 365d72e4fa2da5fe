"""The cable types, from tables and from arguments."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from orientree._formats import opening
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.raster import Raster
from orientree._formats.origin import Origin
from orientree._problems.cables import Cable
from orientree._roles import cables, conversion, header, units
from orientree._roles.columns import Columns
from orientree._roles.headings import CABLES
from orientree._roles.units import Unit


def spelt_cable(text: str) -> Cable:
    """From the words of `--cable`."""
    try:
        prices, limited, capacity = text.partition(",capacity=")
        fixed, per_unit, *name = prices.split(",", 2)
        return Cable(float(fixed), float(per_unit), *name, capacity=float(capacity) if limited else math.inf)
    except ValueError:
        raise ValueError(
            f"a cable is two costs and perhaps a name and a capacity, as in 5,0.2,thin,capacity=7, not {text!r}"
        ) from None


def opened(reading: Origin, given: Sequence[Any]) -> list[Any]:
    """The same list, with each file as its `Columns`."""
    return [_table(reading, each) if opening.is_source(each) else each for each in given]


def _table(reading: Origin, source: Any) -> Columns:
    file = opening.load(reading, source, "cables")
    if isinstance(file, Layer | Raster):
        raise file.origin.error(None, "the cables must be a table, not a map")
    return cables.with_roles(header.table(file, CABLES))


def types(listed: Sequence[Any], length: Unit, money: Unit, flow: Unit) -> list[Any]:
    """The cables of what `opened` returns, in the units of the rest of the problem."""
    found = []
    for each in listed:
        if not isinstance(each, Columns):
            found.append(each)
            continue
        price = conversion.factor(each.origin, CABLES.flag("fixed"), each.unit("fixed"), money)
        size = conversion.factor(each.origin, CABLES.flag("capacity"), each.unit("capacity"), flow)
        rate_money, rate_flow = units.parts_of_rate(each.unit("per_unit"))
        rate = conversion.factor(each.origin, CABLES.flag("per_unit"), rate_money, money) if rate_money.base else price
        rate /= conversion.factor(each.origin, CABLES.flag("per_unit"), rate_flow, flow)
        found += [
            Cable(price * fixed, rate * per_unit, name, capacity=size * capacity)
            for fixed, per_unit, name, capacity in cables.read(each, length)
        ]
    return found
