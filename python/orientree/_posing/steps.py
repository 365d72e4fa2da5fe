"""The steps from files to a problem, in their order. Each takes values and returns new ones."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orientree._base import checks
from orientree._formats import opening
from orientree._formats.maps.layers import Layer
from orientree._formats.maps.raster import Raster
from orientree._formats.origin import Origin
from orientree._formats.record import Record
from orientree._graph import Graph
from orientree._instances import stp
from orientree._networks.instance import Instance
from orientree._posing import arcs, built, catalogue, graphs, maps, nodes, plan, roots, sensing
from orientree._posing.infer import KINDS, NEGATIVE_PRIZE, Parts, infer
from orientree._posing.labels import Labels
from orientree._posing.nodes import NodeTable
from orientree._posing.options import Options, several
from orientree._problems.base import Problem
from orientree._problems.roots import ChooseRoots
from orientree._roles import conversion
from orientree._roles.columns import Columns, find, missing
from orientree._roles.headings import CABLES, NODES, TARGETS
from orientree._roles.units import Unit


def pose(path: Any, options: Options, record: Record, *, version_2: bool = False) -> Problem:
    """`version_2` reads the files as they were read for the trees of that format version."""
    if options.radius is None and (options.targets is not None or options.detection is not None):
        raise ValueError("targets and detection need a sensing radius; see --radius")
    reading = Origin("", overrides=options.overrides(version_2), record=record)
    shared = any(opening.same(path, each) for each in several(options.nodes))
    base = opening.load(
        reading, path, "the lines" if hasattr(path, "set_crs") else "path", lines=True, or_points=True, shared=shared
    )
    laid = built.opened(reading, options)
    if isinstance(base, Layer | Raster) or (graphs.format_of(base) == "a table of places" and maps.places_it(options)):
        network: graphs.Network = maps.read(base, path, laid, options)
    else:
        network = graphs.read(base, options)
    origin, instance = network.origin, network.instance
    listed_cables = catalogue.opened(reading, several(options.cables))
    cable_tables = [each for each in listed_cables if isinstance(each, Columns)]
    targets = [sensing.opened(reading, each) for each in several(options.targets)]
    _check_named_columns(network, cable_tables, [columns for _, columns in targets])

    labels = Labels(instance)
    tables = [nodes.matched(table, labels) for table in network.tables]
    if options.weighted and network.kind == "an edge list" and not options.listed.keys() - {"leaves"}:
        instance = nodes.with_lone_nodes(instance, tables, labels)
        labels = Labels(instance)
    tables = [nodes.without_absent(table, labels) for table in tables]
    units = _common_units(instance, tables, cable_tables, options)
    instance = _overridden(nodes.annotated(instance, tables, labels, units), options, labels)
    if instance.edge_prizes is not None:
        scale = conversion.factor(origin, "edge_prize", instance.units.get("edge_prize", Unit()), units["prize"])
        instance = replace(instance, edge_prizes=scale * instance.edge_prizes)
    wanted = {*KINDS.get(options.problem or "", ()), *["group"] * (options.group_quota is not None)}
    for table in reversed(tables):
        instance = nodes.with_loose_columns(instance, table, labels, wanted)
    if isinstance(network, maps.Map):
        instance = maps.with_places(network, instance, options)

    start = roots.settled(instance, options, labels, origin, strict=network.kind == "STP")
    hubs = list(start.among or []) if isinstance(start, ChooseRoots) else start
    instance = replace(instance, roots=[] if isinstance(start, ChooseRoots) else start)
    if network.kind == "STP":
        instance = stp.with_roots(instance, origin)
    if network.kind == "a table of places":
        instance = graphs.with_edges(network, instance, hubs, options)
    instance = _with_limits_on_children(instance, origin, options, hubs)
    instance = _in_units_of_demand(arcs.measured(instance, options, origin), origin, units["demand"])
    if laid and network.kind != "a map":
        instance = built.by_ends(instance, laid, labels, units["demand"])
    instance = arcs.with_hub_penalty(arcs.with_trenches(instance, options, origin), options, origin)
    graph = _graph(instance, options)

    negative, reward, cables = nodes.negative_prize(instance, tables, NEGATIVE_PRIZE), None, None
    if options.radius is not None:
        reward = sensing.reward(graph, targets, instance.values.get("prize"), options, origin)
        instance = instance if targets else replace(instance, values={**instance.values, "prize": {}})
    if options.cables is not None:
        cables = catalogue.types(listed_cables, units["deadline"], units["cost"], units["demand"])
    problem = infer(graph, instance, Parts(start, cables, reward, negative), options, origin)
    problem._set(_inputs=plan.inputs(path, options), _unit_names=_unit_names(instance, units, options))
    return problem


def _unit_names(instance: Instance, units: Mapping[str, Unit], options: Options) -> dict[str, str]:
    """The units that the files state, as they are written there."""
    length = Unit() if instance.hop_limit is not None else instance.units.get("length", Unit())
    stated = {"length": length, **{name: units[name] for name in ("cost", "demand", "prize")}}
    by_length = np.array_equal(instance.network.cost, instance.network.options.get("length", []))
    if by_length and options.cables is None and not (instance.values.get("demand") and options.budget is None):
        stated["cost"] = length
    names = {name: unit.written.strip("()[] ") for name, unit in stated.items() if unit.base or unit.unknown}
    return names | ({"cost": re.split(r"/|[\s_](per|pro|je)\b", names["cost"])[0]} if "cost" in names else {})


def _check_named_columns(network: graphs.Network, cables: Sequence[Columns], targets: Sequence[Columns]) -> None:
    """A column that the user names for a role must be in one of the tables that can have that role."""
    for schema, tables in (NODES, [each.columns for each in network.tables]), (CABLES, cables), (TARGETS, targets):
        for role, name in schema.named(network.origin).items():
            if (
                not name
                or any(find(each.table, name) for each in tables)
                or (role == "node" and network.kind in graphs.ATTRIBUTED)
            ):
                continue
            if tables:
                raise tables[0].error(
                    missing(name, list(dict.fromkeys(h for each in tables for h in each.table.header)))
                )
            network.origin.warn(
                None, f"no table is given that could have the column {name!r} for the {schema.flag(role)}"
            )


def _common_units(
    instance: Instance, tables: Sequence[NodeTable], cables: Sequence[Columns], options: Options
) -> dict[str, Unit]:
    """For each role of a node's numbers, the unit of what they are compared with: the first that is stated."""

    def stated(*roles: str) -> list[Unit]:
        return [table.columns.unit(role) for role in roles for table in tables]

    own = {name: instance.units.get(name, Unit()) for name in ("length", "cost", "capacity", "edge_prize")}
    prices = [*(each.unit("fixed") for each in cables), own["cost"], *stated("root_cost", "cost")]
    money = conversion.first_stated(unit for unit in prices if unit.base not in ("m", "s"))
    flow = conversion.first_stated([*stated("demand"), own["capacity"], *(each.unit("capacity") for each in cables)])
    # Under a budget, prizes are compared only with each other.
    prize = conversion.first_stated([*[money] * (options.budget is None), *stated("prize"), own["edge_prize"]])
    return {
        "deadline": own["length"],
        "cost": money,
        "root_cost": money,
        "prize": prize,
        "demand": flow,
        "supply": flow,
    }


def _overridden(instance: Instance, options: Options, labels: Labels) -> Instance:
    changes: dict[str, Any] = {name: list(map(labels.of, names)) for name, names in options.listed.items()}
    changes["leaves"] = [*instance.leaves, *changes.get("leaves", [])]
    replaced = []
    if options.budget is not None:
        changes["budget"] = options.budget
        replaced.append("budget")
    if options.hop_limit is not None:
        changes |= {"hop_limit": checks.whole(options.hop_limit, "hop_limit"), "arc_limit": None}
        replaced.append("hop limit")
    for name in "lines", "caveats":
        changes[name] = {fact: each for fact, each in getattr(instance, name).items() if fact not in replaced}
    return replace(instance, **changes)


def _with_limits_on_children(
    instance: Instance, origin: Origin, options: Options, hubs: Sequence[Hashable]
) -> Instance:
    limits: Mapping[Hashable, float] = instance.values.get("max_children", {})
    if options.feeders is not None and (
        own := [hub for hub in hubs if limits.get(hub, options.feeders) != options.feeders]
    ):
        origin.warn(None, f"root {checks.listing(own)} has its own limit on feeders, which --feeders replaces")
    if options.max_children is not None:
        limits = {**dict.fromkeys(instance.labels, checks.whole(options.max_children, "max_children")), **limits}
    if options.feeders is not None:
        if not hubs:
            raise ValueError("feeders needs a root or candidates for one; see --root and --candidates")
        limits = {**limits, **dict.fromkeys(hubs, checks.whole(options.feeders, "feeders"))}
    limits = {**limits, **{node: limits.get(node, math.inf) + more for node, more in instance.links.items() if limits}}
    return replace(instance, values={**instance.values, "max_children": limits})


def _in_units_of_demand(instance: Instance, origin: Origin, flow: Unit) -> Instance:
    network = instance.network
    for name in (name for name in ("capacity", "existing") if network.options.get(name) is not None):
        scale = conversion.factor(origin, name, instance.units.get(name, Unit()), flow)
        network = network.with_options(**{name: np.multiply(network.options[name], scale)})
    return replace(instance, network=network)


def _graph(instance: Instance, options: Options) -> Graph:
    network = instance.network
    if options.reverse:
        network = replace(network, tails=network.heads, heads=network.tails)
    return Graph._from(network if instance.hop_limit is None else network.with_options(length=1))
