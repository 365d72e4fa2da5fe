"""What is laid or dug already: a layer of lines, a table of arcs, or a saved plan."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._base.checks import Floats
from orientree._formats import opening
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.raster import Raster
from orientree._formats.origin import Origin
from orientree._formats.table import Row, Sheet
from orientree._formats.text import Text
from orientree._networks.instance import Instance
from orientree._posing.labels import Labels
from orientree._posing.options import Options, several
from orientree._roles import conversion, header
from orientree._roles.columns import Columns, assign
from orientree._roles.headings import BUILT
from orientree._roles.units import Unit


@dataclass(frozen=True)
class Built:
    layer: Layer | None
    columns: Columns
    #: Whether only the trenches are there.
    dug: bool

    def flows(self, unit: Unit) -> Floats:
        """What each row can carry, in the demands' unit. A blank is any flow."""
        columns = self.columns
        if "capacity" not in columns and "flow" in columns and "utilisation" in columns:
            carried, shares = (np.array(columns.complete(role)) for role in ("flow", "utilisation"))
            return np.asarray(np.divide(carried, shares, out=np.full(len(shares), math.inf), where=shares > 0))
        if "capacity" not in columns:
            return np.full(len(columns.lines), math.inf)
        scale = conversion.factor(columns.origin, BUILT.flag("capacity"), columns.unit("capacity"), unit)
        limits = columns.numbers("capacity", infinite=True)
        return np.array([math.inf if each is None else scale * each for each in limits])


def opened(reading: Origin, options: Options) -> list[Built]:
    return [_built(reading, each, name) for name in ("existing", "dug") for each in several(getattr(options, name))]


def _built(reading: Origin, source: Any, argument: str) -> Built:
    file = opening.load(reading, source, argument, lines=True, saved=True)
    if isinstance(file, Raster):
        raise file.origin.error(
            None, f"what is {argument} must be lines, a table of arcs or a saved plan, not a raster"
        )
    if isinstance(file, Layer):
        layer, columns = file, assign(file.table, BUILT)
    else:
        saved = isinstance(file, Text) and file.head.lstrip().startswith("{")
        layer, columns = None, assign(header.table(_saved_arcs(file) if saved else file, BUILT), BUILT)
    if argument == "existing":
        limit = f"up to its {columns.name('capacity')!r}" if "capacity" in columns else "for any flow"
        limit = (
            "up to its flow over its utilisation" if "utilisation" in columns and "capacity" not in columns else limit
        )
        text = f"{checks.counted(len(columns.lines), 'line')}, each free {limit}"
        columns.origin.note("existing", text, "--column existing_capacity=NAME")
    return Built(layer, columns, argument == "dug")


def _saved_arcs(text: Any) -> Sheet:
    try:
        plan = json.loads(text.content)
        names = [name for name in ("can_carry", "flows", "utilisation") if name in plan]
        cells = zip(plan["edges"], *(plan[name] for name in names), strict=True)
        rows = [Row(at, [str(ends[0]), str(ends[1]), *rest]) for at, (ends, *rest) in enumerate(cells, 2)]
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise text.error(None, f"this is not a saved plan ({type(error).__name__}: {error})") from None
    return Sheet(text, [Row(1, ["source", "target", *(name.removesuffix("s") for name in names)]), *rows], headed=True)


def by_ends(instance: Instance, built: Sequence[Built], labels: Labels, unit: Unit) -> Instance:
    """With the arcs that some tables name by their ends, in either order. Of parallel arcs, the cheapest is meant."""
    network, numbers = instance.network, {label: at for at, label in enumerate(instance.labels)}
    cost, tails, heads = np.array(network.cost, dtype=np.float64), np.asarray(network.tails), np.asarray(network.heads)
    cheapest = {(tails[arc], heads[arc]): arc for arc in np.argsort(-cost, kind="stable").tolist()}
    given = network.options.get("existing")
    existing, dug = np.zeros(len(cost)) if given is None else np.array(given), np.zeros(len(cost), dtype=bool)

    def number(name: str) -> int | None:
        # A saved table has an apostrophe before a name that a spreadsheet would change.
        return numbers.get(labels.of(name), numbers.get(labels.of(name.removeprefix("'"))))

    for each in built:
        columns = each.columns
        if "source" not in columns or "target" not in columns:
            raise columns.error(
                "the network is no map, so what is built needs columns for each arc's source and target"
            )
        for line, *ends, flow in zip(
            columns.lines, *map(columns.labels, ("source", "target")), each.flows(unit), strict=True
        ):
            pair = tuple(map(number, ends))
            if not (arcs := [cheapest[way] for way in (pair, pair[::-1]) if way in cheapest]):
                raise columns.origin.error(line, f"the network has no arc between {ends[0]!r} and {ends[1]!r}")
            arcs = arcs if instance.directed else [min(arcs, key=cost.__getitem__)]
            dug[arcs] |= each.dug
            existing[arcs] = np.maximum(existing[arcs], 0 if each.dug else flow)
    return replace(instance, network=network.with_options(existing=existing), dug=dug if dug.any() else None)
