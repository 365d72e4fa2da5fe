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
from orientree._roles import conversion, existing, header, units
from orientree._roles.columns import Columns, assign, find, missing, report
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
        if "capacity" in columns:
            cells = columns.numbers("capacity", infinite=True)
            role, limits = "capacity", np.array([math.inf if each is None else each for each in cells])
        elif "flow" in columns and "utilisation" in columns:
            carried, shares = (np.array(columns.complete(role)) for role in ("flow", "utilisation"))
            role, limits = "flow", np.divide(carried, shares, out=np.full(len(shares), math.inf), where=shares > 0)
        elif "existing" in columns:
            role, limits = "existing", existing.stated(columns)
        else:
            return np.full(len(columns.lines), math.inf)
        own = units.parse(columns.texts("unit")[0]) if "unit" in columns else columns.unit(role)
        return np.asarray(limits * conversion.factor(columns.origin, BUILT.flag(role), own, unit))


def opened(reading: Origin, options: Options) -> list[Built]:
    found = [_built(reading, each, name) for name in ("existing", "dug") for each in several(getattr(options, name))]
    for role, name in BUILT.named(reading).items():
        if name and not any(find(each.columns.table, name) for each in found):
            if not found:
                raise ValueError(f"{BUILT.flag(role)} names a column of what is laid already; see --existing")
            raise found[0].columns.error(missing(name, found[0].columns.table.header))
    return found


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
    if "arc" in columns and "source" in columns:
        # A saved plan's other columns are its network's, and tell of the time before it.
        columns = columns.without_roles("existing", "size")
    else:
        report(columns, all_unused=False)
    if "existing" in columns:
        if not (kept := existing.stated(columns) > 0).any():
            raise columns.error(f"{columns.name('existing')!r} says that no line exists; see --column built_existing=")
        layer, columns = layer and layer.only(kept), columns.without_rows(set(np.flatnonzero(~kept).tolist()))
    if argument == "existing" and "size" in columns and not columns.roles.keys() & {"capacity", "existing"}:
        cause = f"{columns.name('size')!r} is no capacity, so each line is free for any flow"
        columns.warn(f"{cause}; see --column built_capacity=NAME")
    if argument == "existing":
        limits = [columns.name(role) for role in ("capacity", "utilisation", "existing") if role in columns]
        limit = f"up to what {limits[0]!r} says" if limits else "for any flow"
        text = f"{checks.counted(len(columns.lines), 'line')}, each free {limit}"
        columns.origin.note("existing", text, "--column built_capacity=NAME")
    return Built(layer, columns, argument == "dug")


def _saved_arcs(text: Any) -> Sheet:
    try:
        plan = json.loads(text.content)
        names = [name for name in ("can_carry", "flows", "utilisation") if name in plan]
        cells = zip(plan["edges"], plan["arcs"], *(plan[name] for name in names), strict=True)
        unit = [plan["flow_unit"]] if "flow_unit" in plan else []
        rows = [Row(at, [str(ends[0]), str(ends[1]), *rest, *unit]) for at, (ends, *rest) in enumerate(cells, 2)]
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise text.error(None, f"this is not a saved plan ({type(error).__name__}: {error})") from None
    return Sheet(
        text,
        [
            Row(
                1, ["source", "target", "arc", *(name.removesuffix("s") for name in names), *["flow_unit"] * len(unit)]
            ),
            *rows,
        ],
        headed=True,
    )


def by_ends(instance: Instance, built: Sequence[Built], labels: Labels, unit: Unit) -> Instance:
    """With the arcs that some tables name by their ends, in either order. Of parallel arcs, the cheapest is meant."""
    network, numbers = instance.network, {label: at for at, label in enumerate(instance.labels)}
    cost, tails, heads = np.array(network.cost, dtype=np.float64), np.asarray(network.tails), np.asarray(network.heads)
    cheapest = {(tails[arc], heads[arc]): arc for arc in np.argsort(-cost, kind="stable").tolist()}
    given = network.options.get("existing")
    flows, dug = np.zeros(len(cost)) if given is None else np.array(given), np.zeros(len(cost), dtype=bool)

    def number(name: str) -> int | None:
        # A saved table has an apostrophe before a name that a spreadsheet would change.
        return numbers.get(labels.of(name), numbers.get(labels.of(name.removeprefix("'"))))

    for each in built:
        columns = each.columns
        if "source" not in columns or "target" not in columns:
            raise columns.error(
                "the network has no streets, so what is built needs columns for each arc's source and target"
            )
        for line, *ends, flow in zip(
            columns.lines, *map(columns.labels, ("source", "target")), each.flows(unit), strict=True
        ):
            pair = tuple(map(number, ends))
            if not (arcs := [cheapest[way] for way in (pair, pair[::-1]) if way in cheapest]):
                raise columns.origin.error(line, f"the network has no arc between {ends[0]!r} and {ends[1]!r}")
            arcs = arcs if instance.directed else [min(arcs, key=cost.__getitem__)]
            dug[arcs] |= each.dug
            flows[arcs] = np.maximum(flows[arcs], 0 if each.dug else flow)
    return replace(instance, network=network.with_options(existing=flows), dug=dug if dug.any() else None)
