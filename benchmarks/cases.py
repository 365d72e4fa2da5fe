"""Benchmark cases: a folder for each suite, and in it a gzipped JSON file for each case. See docs/benchmarks.md."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

import orientree as ot

Case = dict[str, Any]


def load(folder: Path, suites: list[str], every: int = 1) -> Iterator[Case]:
    for suite in suites or sorted(path.name for path in folder.iterdir() if path.is_dir()):
        for path in sorted((folder / suite).glob("*.json.gz"))[::every]:
            yield json.loads(gzip.decompress(path.read_bytes())) | {"suite": suite, "name": path.name.split(".")[0]}


def entries(spec: dict[str, Any]) -> Any:
    """The sparse matrix of a probabilistic or concave reward."""
    shape = len(spec["weights"]), spec["nodes"]
    return scipy.sparse.coo_array((spec["values"], (spec["rows"], spec["columns"])), shape).tocsc()


def covariance(spec: dict[str, Any]) -> NDArray[np.float64]:
    """A squared-exponential kernel among the sites of an information reward."""
    x, y = np.transpose(spec["places"])
    return np.asarray(np.exp(-(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2) / (2 * spec["scale"] ** 2)))


def reward(spec: dict[str, Any]) -> ot.rewards.Reward:
    match spec["kind"]:
        case "modular":
            return ot.rewards.Modular(spec["prizes"])
        case "coverage":
            return ot.rewards.Coverage(spec["sets"], spec["weights"])
        case "facility_location":
            return ot.rewards.FacilityLocation(spec["similarity"])
        case "probabilistic":
            return ot.rewards.ProbabilisticCoverage(entries(spec), spec["weights"])
        case "concave":
            return ot.rewards.Concave(entries(spec), "sqrt", spec["weights"])
        case "information":
            return ot.rewards.InformationGain(covariance(spec), spec["noise"], sites=spec["sites"])
    return ot.rewards.PartitionMatroid(spec["blocks"], spec["capacities"])


def problem(case: Case) -> ot.Problem:
    columns = {name: case.get(name) for name in ("length", "priority", "directed")}
    start = ot.Graph(case["tail"], case["head"], case["cost"], num_nodes=case["nodes"], **columns), case["root"]  # type: ignore[arg-type]
    match case["problem"]:
        case "orienteering":
            limits: dict[str, Any] = {name: case.get(name) for name in ("max_total_length", "deadlines", "required")}
            return ot.Orienteering(*start, case["budget"], reward(case["reward"]), **limits)
        case "steiner":
            return ot.SteinerTree(*start, case["terminals"])
        case "group":
            return ot.GroupSteinerTree(*start, case["groups"])
        case "polymatroid":
            return ot.PolymatroidSteinerTree(*start, reward(case["rank"]))
        case "buy_at_bulk":
            return ot.BuyAtBulk(*start, dict(zip(case["terminals"], case["demands"], strict=True)))
        case "priority":
            return ot.PrioritySteinerTree(*start, dict(zip(case["terminals"], case["levels"], strict=True)))
        case "capacitated":
            cables = [ot.Cable(price, 0, capacity=capacity) for capacity, price in case["cables"]]
            demands = dict(zip(case["terminals"], case["demands"], strict=True))
            prizes = dict(zip(case["terminals"], case["prizes"], strict=True)) if "prizes" in case else None
            feeders = {case["root"]: case["max_feeders"]} if "max_feeders" in case else None
            return ot.BuyAtBulk(
                *start, demands, cables=cables, max_children=feeders, prizes=prizes, budget=case.get("budget")
            )
        case "connected_subgraph":
            return ot.ConnectedSubgraph(*start, case["weights"])
    return ot.PrizeCollecting(*start, case["prizes"])


def gap(case: Case, objective: float) -> float:
    """Percent worse than the best known tree, without the offset that every tree pays. Negative if better."""
    excess = (objective - case["best"]) * (-1 if "budget" in case or case["problem"] == "connected_subgraph" else 1)
    return (
        0.0
        if abs(excess) <= max(1e-7 * case["best"], case.get("tolerance", 0))
        else float(100 * excess / max(case["best"] - case.get("offset", 0), 1))
    )


def certified(case: Case, objective: float, bound: float) -> float:
    """Percent between a tree and a bound, of the larger."""
    low, high = sorted(max(value - case.get("offset", 0), 0) for value in (objective, bound))
    return float(100 * (1 - low / high)) if high else 0.0


def cheapest_arcs(case: Case) -> dict[tuple[int, int], int]:
    """The cheapest arc for each ordered pair of nodes; an edge serves both orders."""
    pairs = {}
    for arc in sorted(range(len(case["cost"])), key=case["cost"].__getitem__, reverse=True):
        tail, head = case["tail"][arc], case["head"][arc]
        if tail != head:
            pairs.update(dict.fromkeys([(tail, head)] if case["directed"] else [(tail, head), (head, tail)], arc))
    return pairs


def rooted(case: Case, arcs: Iterable[int], root: int) -> list[int]:
    """The arcs of a peer's answer that a search from the root needs. This can only make its tree cheaper."""
    onward: dict[int, list[tuple[int, int]]] = {}
    for arc in arcs:
        onward.setdefault(case["tail"][arc], []).append((case["head"][arc], arc))
        if not case["directed"]:
            onward.setdefault(case["head"][arc], []).append((case["tail"][arc], arc))
    parents, queue = {root: -1}, [root]
    for node in queue:
        for head, arc in onward.get(node, []):
            if head not in parents:
                parents[head] = arc
                queue.append(head)
    return [parents[node] for node in queue[1:]]
