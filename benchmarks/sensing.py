"""Dense rewards: native, as a callable with gains and as a plain one, beside a greedy that adds the densest path."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import cases
import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray

import orientree as ot

Floats = NDArray[np.float64]
Value = Callable[[Collection[int]], float]
Gains = Callable[[Collection[int], list[int]], Floats]
#: The greedy finds the true gain of so many paths, which are the densest by their nodes' single gains.
SHORTLIST = 100


def over_rows(spec: dict[str, Any]) -> tuple[Value, Gains]:
    loads, weights = cases.entries(spec), np.array(spec["weights"])
    curve: Callable[[Floats], Floats] = np.sqrt if spec["kind"] == "concave" else lambda load: -np.expm1(-load)
    if spec["kind"] == "probabilistic":
        loads.data = -np.log1p(-loads.data)

    def gains(nodes: Collection[int], candidates: list[int]) -> Floats:
        added = loads[:, candidates]
        before = loads[:, list(nodes)].sum(axis=1)[added.indices]
        added.data = curve(before + added.data) - curve(before)
        return np.asarray(weights @ added)

    return lambda nodes: float(weights @ curve(loads[:, list(nodes)].sum(axis=1))), gains


def information(spec: dict[str, Any], count: int) -> tuple[Value, Gains]:
    scaled, row = cases.covariance(spec) / spec["noise"], np.full(count, -1)
    row[spec["sites"]] = range(len(scaled))

    def factor(nodes: Collection[int]) -> tuple[NDArray[np.intp], Floats]:
        rows = np.extract(row[list(nodes)] >= 0, row[list(nodes)])
        return rows, np.asarray(np.linalg.cholesky(np.eye(len(rows)) + scaled[np.ix_(rows, rows)]), dtype=np.float64)

    def gains(nodes: Collection[int], candidates: list[int]) -> Floats:
        (rows, lower), new = factor(nodes), row[candidates]
        sites, result = new[new >= 0], np.zeros(len(new))
        known = scipy.linalg.solve_triangular(lower, scaled[np.ix_(rows, sites)], lower=True, check_finite=False)
        result[new >= 0] = 0.5 * np.log1p(scaled[sites, sites] - (known**2).sum(axis=0))
        return result

    return lambda nodes: float(np.log(factor(nodes)[1].diagonal()).sum()), gains


def greedy(case: cases.Case, value: Value, gains: Gains) -> float:
    """The reward of a tree that takes the densest shortest path from itself, until none fits."""
    count, arcs = case["nodes"], cases.cheapest_arcs(case)
    costs = [case["cost"][arc] + 1e-9 for arc in arcs.values()]
    roads = scipy.sparse.csr_array((costs, tuple(np.array(list(arcs), dtype=np.int32).T)), (count, count))
    tree, left = [case["root"]], case["budget"] + 1e-4
    while True:
        distance, parent, _ = scipy.sparse.csgraph.dijkstra(roads, True, tree, True, limit=left, min_only=True)
        ends = sorted(np.flatnonzero(parent >= 0).tolist(), key=distance.__getitem__)
        if not ends:
            return value(tree)
        hoped, paths = dict.fromkeys(tree, 0.0), {node: list[int]() for node in tree}
        for end, gain in zip(ends, gains(tree, ends), strict=True):
            hoped[end], paths[end] = hoped[parent[end]] + gain, [*paths[parent[end]], end]
        shortlist, now = sorted(ends, key=lambda end: -hoped[end] / distance[end])[:SHORTLIST], value(tree)
        density, best = max(((value(tree + paths[end]) - now) / distance[end], end) for end in shortlist)
        if density <= 0:
            return now
        tree, left = tree + paths[best], left - distance[best]


def row(case: cases.Case, time_limit: float) -> list[str]:
    spec, graph = case["reward"], cases.problem(case).graph
    value, gains = information(spec, case["nodes"]) if spec["kind"] == "information" else over_rows(spec)
    start = time.perf_counter()
    baseline = greedy(case, value, gains)
    cells = [spec["kind"], f"{case['nodes']:,}", f"{time.perf_counter() - start:.1f}"]
    native, batched, plain = (
        ot.solve(ot.Orienteering(graph, case["root"], case["budget"], reward), time_limit=time_limit)
        for reward in (cases.reward(spec), ot.rewards.Custom(value, gains=gains), value)
    )
    over = [f"{100 * (result.objective / baseline - 1):+.1f}" for result in (native, batched, plain)]
    calls = f"{batched.stats['value_calls']:,} + {batched.stats['gains_calls']:,}"
    return [*cells, over[0], f"{100 * native.gap:.0f}", over[1], calls, over[2], f"{plain.stats['value_calls']:,}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    options = parser.parse_args()
    print("| Reward | Nodes | Greedy, s | Native, % | Certified, % | With gains, % | Calls | Plain, % | Calls |")
    print("|---" * 9 + "|")
    for case in sorted(
        cases.load(options.folder, ["sensing"]), key=lambda each: (each["reward"]["kind"], each["nodes"])
    ):
        print("| " + " | ".join(row(case, options.time_limit)) + " |", flush=True)


if __name__ == "__main__":
    main()
