"""Which problem an instance makes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from orientree import rewards
from orientree._base.checks import counted, listing, number
from orientree._base.types import Integer
from orientree._formats.origin import Origin
from orientree._graph import Graph
from orientree._networks.instance import Instance
from orientree._posing.options import Options
from orientree._problems.base import Problem
from orientree._problems.bulk import BuyAtBulk
from orientree._problems.cables import Cable
from orientree._problems.orienteering import Orienteering, PriorityOrienteering
from orientree._problems.prize import PrizeCollecting
from orientree._problems.rank import GroupSteinerTree, PolymatroidSteinerTree
from orientree._problems.roots import ChooseRoots
from orientree._problems.steiner import PrioritySteinerTree, SteinerTree
from orientree._problems.subgraph import ConnectedSubgraph

#: Each problem's name, and what shows that it is meant. The first that fits is inferred.
KINDS = {
    "priority-orienteering": ("budget", "priority"),
    "orienteering": ("budget",),
    "buy-at-bulk": ("demand",),
    "priority": ("priority",),
    "polymatroid": ("group", "group quota"),
    "group": ("group",),
    "prize-collecting": ("prize",),
    "steiner": (),
    "connected-subgraph": (),
}
NEGATIVE_PRIZE = "a prize is negative, which only prize-collecting and connected-subgraph problems take"
#: The problems that take deadlines.
_TIMED = ("orienteering", "steiner", "prize-collecting")
#: Limits that would change the answer, so that a problem which cannot honour one is refused.
_LIMITS = ("hop limit", "deadline", "total length", "cables", "supply", "group quota", "sensing radius")


@dataclass(frozen=True)
class Parts:
    """What the earlier steps have made for the problem, beside the instance."""

    roots: list[Hashable] | ChooseRoots
    cables: list[Any] | None
    #: Under a sensing radius, the reward that stands in for the prizes.
    sensing: rewards.Reward | None
    #: The error to raise if the problem cannot take a negative prize.
    negative: ValueError | None


def infer(graph: Graph, instance: Instance, parts: Parts, options: Options, origin: Origin) -> Problem:
    facts = _facts(instance, parts, options)
    kind = _kind(graph, facts, options.problem or instance.kind, origin)
    signed = kind in ("prize-collecting", "connected-subgraph")
    if parts.negative and not signed:
        raise parts.negative
    if signed and "edge prize" in facts:
        facts.setdefault("prize", {})
    _check_needs(kind, graph, instance, facts, origin)
    if kind == "steiner" and instance.terminals is None and (customers := _customers(facts)):
        origin.note("terminals", f"{counted(len(customers), 'node')} with a demand, prize or priority", "--terminals")
        facts["terminal"] = list(dict.fromkeys([*facts.get("terminal", []), *customers]))

    def terminals() -> Any:
        if "terminal" in facts or instance.terminals is not None:
            return facts.pop("terminal", [])
        nodes = graph.labels if instance.everywhere is None else instance.everywhere
        hubs = {*instance.candidates, *instance.values.get("root_cost", {})}
        others = [node for node in nodes if node not in hubs]
        but = ", but for the candidates for a root" * (0 < len(others) < len(nodes))
        if instance.everywhere is None:
            origin.warn(None, f"no terminal is given, so every node is one{but}; see --terminals and --nodes")
        else:
            origin.note(
                "terminals", f"none is given, so they are {counted(len(others or nodes), 'node')}{but}", "--terminals"
            )
        return others or list(nodes)

    given = set(facts)
    problem = _build(kind, (graph, parts.roots), instance, facts, terminals, options.crossings)
    used = given - facts.keys()
    used |= {"length"} if used & {"deadline", "total length", "demand"} else set()
    for name in sorted(used & instance.caveats.keys()):
        origin.warn(*instance.caveats[name])
    for name in facts:
        line = instance.lines.get(name)
        if name in _LIMITS or (name == "budget" and options.budget is not None):
            raise origin.error(line, f"a {kind} problem cannot honour the {name}; --problem picks another")
        origin.warn(line, f"a {kind} problem does not use the {name}; --problem picks another")
    if kind != "buy-at-bulk" and graph.capacity is not None and np.isfinite(graph.capacity).any():
        cause = f"a {kind} problem has no flows, so the arcs' capacities do not count"
        origin.warn(None, f"{cause}; give demands or --problem buy-at-bulk, or leave them out with --column capacity=")
    if "priority" not in KINDS[kind] and graph.priority is not None:
        origin.note("left out", f"the arcs' priorities, which a {kind} problem does not use", "--problem")
    return problem


def _facts(instance: Instance, parts: Parts, options: Options) -> dict[str, Any]:
    """All that may shape the problem, by the name that messages give it."""
    facts: dict[str, Any] = {
        **{name: instance.values.get(name) or None for name in ("prize", "demand", "priority", "deadline")},
        "edge prize": instance.edge_prizes,
        "terminal": [*(instance.terminals or []), *instance.plain_places] or None,
        "group": instance.groups or None,
        "budget": instance.budget,
        "hop limit": instance.hop_limit,
        "total length": options.max_total_length,
        "group quota": options.group_quota,
        "cables": parts.cables,
        "sensing radius": parts.sensing,
    }
    if options.max_distance is not None:
        limit, own = number(options.max_distance, "max_distance", infinite=True), facts["deadline"]
        facts["deadline"] = {node: min(limit, own.get(node, limit)) for node in instance.labels} if own else limit
    facts["supply"] = _supply(instance, parts, options)
    facts = {name: fact for name, fact in facts.items() if fact is not None}
    customers = [*facts.get("terminal", []), *(node for node, prize in facts.get("prize", {}).items() if prize)]
    if facts.keys() & {"cables", "supply"} and "demand" not in facts and customers:
        facts["demand"] = dict.fromkeys(customers, 1.0) | dict.fromkeys(set(instance.roots) & set(customers), 0.0)
    return facts


def _supply(instance: Instance, parts: Parts, options: Options) -> dict[Hashable, float] | None:
    own = instance.values.get("supply", {})
    if not own and options.supply is None:
        return None
    roots = parts.roots.among or instance.labels if isinstance(parts.roots, ChooseRoots) else parts.roots
    usual, known = math.inf if options.supply is None else number(options.supply, "supply", infinite=True), set(roots)
    if others := [node for node, supply in own.items() if supply and node not in known]:
        raise ValueError(f"node {listing(others)} has a supply, but is no root; see --root and --candidates")
    return {root: own.get(root, usual) for root in roots}


def _customers(facts: dict[str, Any]) -> list[Hashable]:
    wanting = [node for name in ("demand", "prize") for node, value in facts.get(name, {}).items() if value > 0]
    return list(dict.fromkeys([*wanting, *facts.get("priority", {})]))


def _kind(graph: Graph, facts: dict[str, Any], stated: str | None, origin: Origin) -> str:
    if "sensing radius" in facts and "budget" not in facts:
        raise origin.error(None, "a sensing radius needs a budget; see --budget")
    flows = "cables" in facts or "supply" in facts or ("demand" in facts and graph.capacity is not None)
    fitting = (kind for kind, signs in KINDS.items() if all(sign in facts for sign in signs))
    kind = stated or ("buy-at-bulk" if flows else next(fitting))
    if kind not in KINDS:
        raise ValueError(f"problem must be one of {', '.join(KINDS)}, not {kind!r}")
    signs = " and the ".join([name for name in ("cables", "supply") if name in facts][:1] or KINDS[kind])
    why = "as stated" if stated else f"by the {signs}" if signs else "as nothing points to another"
    origin.note("problem", f"{kind}, {why}", "--problem")
    return kind


def _check_needs(kind: str, graph: Graph, instance: Instance, facts: dict[str, Any], origin: Origin) -> None:
    """Raises ValueError if something is missing for this kind of problem."""
    if kind == "connected-subgraph" and "prize" not in facts:
        raise origin.error(None, "a connected-subgraph problem needs weights; name them with --column prize=NAME")
    if kind == "connected-subgraph" and "budget" not in facts and len(graph.cost) and np.ptp(graph.cost):
        origin.warn(None, "costs count only against a budget; if they are weights, give --column edge_prize=NAME")
    if missing := [sign for sign in KINDS[kind] if sign not in facts and (sign, kind) != ("demand", "buy-at-bulk")]:
        raise origin.error(None, f"a {kind} problem needs a {missing[0]}, from the node table or a flag")
    if instance.arc_limit is not None and instance.arc_limit < graph.num_nodes - 1:
        raise origin.error(
            instance.lines["hop limit"],
            "HopLimit in a directed Steiner file limits the arcs of the whole tree, which no problem here can; "
            f"to limit each path instead, give --hop-limit {instance.arc_limit}",
        )
    if "priority" in KINDS[kind] and graph.priority is None:
        raise origin.error(None, "priorities need a number on each arc too; name it with --column priority=NAME")
    if "hop limit" in facts and facts.keys() & {"deadline", "total length"}:
        raise origin.error(None, "a hop limit gives every arc length 1, so it cannot go with other limits on length")
    timed = {"deadline", *["total length"] * (kind == "orienteering")} if kind in (*_TIMED, "buy-at-bulk") else set()
    if graph.length is None and (limits := timed & facts.keys()):
        raise origin.error(None, f"a {min(limits)} needs a length on each arc; name one with --column length=NAME")


def _build(
    kind: str, start: tuple[Graph, Any], instance: Instance, facts: dict[str, Any], terminals: Any, crossings: bool
) -> Problem:
    """Takes from `facts` what the problem uses."""
    take, graph = facts.pop, start[0]
    shared: dict[str, Any] = {"node_costs": instance.values.get("cost") or None, "leaves": instance.leaves}
    shared |= {"max_children": instance.values.get("max_children") or None, "crossings": crossings}
    if kind in _TIMED:
        shared["deadlines"] = take("hop limit") if "hop limit" in facts else take("deadline", None)
    if kind == "steiner":
        return SteinerTree(*start, terminals(), **shared)
    if kind == "buy-at-bulk":
        demands = {node: demand for node, demand in take("demand", {}).items() if demand > 0}
        if "prize" in facts or "budget" in facts:
            shared |= {"prizes": take("prize", None), "budget": take("budget", None)}
            # Terminals that are the only customers are what a budget chooses among.
            chosen_among = not shared["prizes"] and not instance.values.get("demand")
            shared["required"] = None if chosen_among else take("terminal", None)
        if demands:
            demands = dict.fromkeys(take("terminal", []), 0.0) | demands
        else:
            demands = {node: float(node not in instance.roots) for node in terminals()}
        shared |= {"cables": take("cables", None), "trench": instance.trench, "deadlines": take("deadline", None)}
        if shared["cables"] is None:
            # Ports only count their customers, who then cost nothing to carry.
            ports = "supply" in facts and not instance.values.get("demand")
            shared |= {"cables": [Cable(0, 0, "cable")], "trench": graph.cost} if ports else {"trench": None}
        return BuyAtBulk(*start, demands, supply=take("supply", None), **shared)
    if kind == "priority":
        lowest = min([*facts["priority"].values(), *([] if graph.priority is None else graph.priority)])
        return PrioritySteinerTree(*start, dict.fromkeys(take("terminal", []), lowest) | take("priority"), **shared)
    if kind == "group":
        alone = {("terminal", node): [node] for node in take("terminal", [])}
        return GroupSteinerTree(*start, take("group") | alone, **shared)
    if kind == "polymatroid":
        return PolymatroidSteinerTree(*start, _group_reward(take("group"), take("group quota")), **shared)
    if kind == "prize-collecting":
        shared |= {"edge_prizes": take("edge prize", None), "required": take("terminal", None)}
        return PrizeCollecting(*start, take("prize"), **shared)
    if kind == "connected-subgraph":
        shared |= {"edge_weights": take("edge prize", None), "required": take("terminal", None)}
        return ConnectedSubgraph(*start, take("prize"), budget=take("budget", None), **shared)
    if kind == "priority-orienteering":
        shared |= {"reward": take("sensing radius", None) or take("prize", None), "required": take("terminal", None)}
        return PriorityOrienteering(*start, take("budget"), take("priority"), **shared)
    if name := next((name for name in ("sensing radius", "prize", "group", "demand") if name in facts), None):
        reward = _group_reward(take(name), take("group quota", 1)) if name == "group" else take(name)
        shared["required"] = take("terminal", None)
    else:
        reward = dict.fromkeys(terminals(), 1.0)
    return Orienteering(*start, take("budget"), reward, max_total_length=take("total length", None), **shared)


def _group_reward(groups: dict[Any, list[Any]], quota: Integer) -> rewards.Reward:
    """The number of nodes reached in each group, up to the quota."""
    if max(Counter(node for members in groups.values() for node in set(members)).values()) == 1:
        return rewards.PartitionMatroid({node: name for name, members in groups.items() for node in members}, quota)
    return rewards.Sum(rewards.PartitionMatroid(dict.fromkeys(members, 0), quota) for members in groups.values())
