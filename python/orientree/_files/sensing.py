"""The reward for a sensing radius: what lies within that distance of the tree's nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orientree import _checks, _geometry, rewards
from orientree._checks import Floats
from orientree._files import records, roles
from orientree._files.instance import Instance
from orientree._files.text import Text
from orientree._graph import Graph
from orientree._maps.plane import transformed
from orientree._tolerance import widened
from orientree._types import Number
from orientree.rewards._matrix import Triplets


def read_targets(text: Text, named: Mapping[str, str], decimal: str | None) -> tuple[Floats, Floats]:
    """The places and weights in a table of targets."""
    chosen = {role: named[flag] for role, flag in roles.TARGET_FLAGS.items() if flag in named}
    table = records.parse(text, roles.TARGETS, chosen, decimal, ("x", "y"))
    table.assign(roles.TARGETS, chosen, roles.TARGET_FLAGS)
    for axis in "xy":
        if axis not in table.roles:
            raise table.error(f"the targets have no {axis}; name its column with --column target_{axis}=NAME")
    table.warn_of_unassigned()
    table.drop_units_and_totals()
    numeric = [role for role in ("x", "y", "weight") if role in table.roles]
    table.settle_decimal(numeric)
    columns = {role: table.numbers(role, signed=role != "weight") for role in numeric}
    for role, values in columns.items():
        if None in values:
            raise text.error(table.lines[values.index(None)], f"the {role} is missing")
    weights = columns.get("weight", [1.0] * len(table.rows))
    return np.array([columns["x"], columns["y"]], dtype=np.float64).T, np.array(weights, dtype=np.float64)


def add(
    instance: Instance, targets: tuple[Floats, Floats] | None, radius: Number, detection: Number | None, text: Text
) -> None:
    """Gives an instance its reward. Without targets the nodes are those, weighted by their prizes or else by 1."""
    graph, chance = instance.graph, 1.0 if detection is None else _checks.number(detection, "detection")
    if not 0 < chance <= 1:
        raise ValueError(f"detection must be a probability above 0 and at most 1, not {chance:g}")
    if graph.coordinates is None or np.isnan(graph.coordinates).any(axis=1).all():
        raise text.error(None, "a sensing radius needs the nodes' coordinates; give x and y in a table with --nodes")
    if targets is None:
        prizes = instance.values.pop("prize", None)
        targets = graph.coordinates, graph._node_values(prizes, "prizes", 0.0) if prizes else np.ones(graph.num_nodes)
    instance.sensing = _coverage(graph, targets, _checks.number(radius, "radius"), chance, text)


def _coverage(
    graph: Graph, targets: tuple[Floats, Floats], radius: float, detection: float, text: Text
) -> rewards.Reward:
    """The weight of the targets that a node within the radius detects."""
    assert graph.coordinates is not None
    (places, weights), sensors = targets, graph.coordinates
    if len(unplaced := np.flatnonzero(np.isnan(sensors).any(axis=1))):
        text.warn(
            None,
            f"node {_checks.listing(graph._named(unplaced))} has no coordinates, so it neither senses nor is sensed",
        )
    if graph._metadata.on_ground:
        places, sensors = (
            _geometry.in_space(transformed(each, graph._metadata.graph_data["crs"], 4326)) for each in (places, sensors)
        )
    elif _geometry.is_geographic(graph):
        text.warn(None, "the coordinates are taken for longitude and latitude, and the radius for metres")
        places, sensors = _geometry.in_space(places), _geometry.in_space(sensors)
    seen = _within(sensors, places, radius)
    if not any(map(len, seen)):
        raise text.error(None, f"no target is within {radius:g} of a node; are the units and the axes the same?")
    if detection == 1:
        return rewards.Coverage(seen, weights)
    rows = np.concatenate(seen)
    columns = np.repeat(np.arange(len(seen)), [len(each) for each in seen])
    entries: Any = Triplets(rows, columns, np.full(len(rows), detection), (len(places), len(sensors)))
    return rewards.ProbabilisticCoverage(entries, weights)


def _within(sensors: Floats, places: Floats, radius: float) -> list[NDArray[np.intp]]:
    """For each sensor, the places within the radius. Only a strip along the widest axis is measured for each."""
    axis = int(np.argmax(np.nanmax(sensors, axis=0) - np.nanmin(sensors, axis=0)))
    order = np.argsort(places[:, axis])
    ordered, reach = places[order], float(widened(radius))
    starts = np.searchsorted(ordered[:, axis], sensors[:, axis] - reach)
    ends = np.searchsorted(ordered[:, axis], sensors[:, axis] + reach, side="right")
    return [
        order[start:end][np.linalg.norm(ordered[start:end] - sensor, axis=1) <= reach]
        for sensor, start, end in zip(sensors, starts, ends, strict=True)
    ]
