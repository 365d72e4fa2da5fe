"""What the recursion costs: its tuning, its threads, its rewards, and the largest graph for each depth.

Graphs are random digraphs with 4n arcs of cost 1 to 10 and prizes of 1 to 19. Ratios are measured within this run.
"""

from __future__ import annotations

import argparse
import statistics
import time
from typing import Any

import numpy as np

import orientree as ot


def problem(nodes: int, budget: float, seed: int = 0, reward: Any = None) -> ot.Orienteering:
    rng = np.random.default_rng(seed)
    tails, heads = np.repeat(np.arange(nodes), 4), rng.integers(0, nodes, 4 * nodes)
    graph = ot.Graph(tails, heads, rng.integers(1, 11, 4 * nodes), num_nodes=nodes)
    return ot.Orienteering(graph, 0, budget, rng.integers(1, 20, nodes) if reward is None else reward)


def seconds(case: ot.Problem, method: ot.RecursiveGreedy, threads: int, repeats: int = 1) -> float:
    def once() -> float:
        start = time.perf_counter()
        ot.solve(case, method, threads=threads)
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def tuning() -> None:
    ratios = []
    for seed in range(3):
        case = problem(20, 20, seed)
        plain = seconds(case, ot.RecursiveGreedy(4, split="budgets"), 1)
        tuned = seconds(case, ot.RecursiveGreedy(4), 1, repeats=5)
        ratios.append(plain / tuned)
        print(f"  seed {seed}: budgets {plain:.2f} s, frontier {1000 * tuned:.1f} ms")
    print(f"frontier against budgets, 20 nodes, budget 20, depth 4: {statistics.geometric_mean(ratios):,.0f}x")


def reference() -> None:
    for nodes, budget, depth in (50, 30, 3), (20, 20, 4), (100, 60, 4), (30, 40, 5):
        taken = seconds(problem(nodes, budget), ot.RecursiveGreedy(depth), 1, repeats=2)
        print(f"{nodes} nodes, budget {budget}, depth {depth}, one thread: {1000 * taken:,.1f} ms")


def threads() -> None:
    case, method = problem(120, 40), ot.RecursiveGreedy(5)
    one, two = seconds(case, method, 1, repeats=2), seconds(case, method, 2, repeats=2)
    print(f"two threads against one, 120 nodes, budget 40, depth 5: {one / two:.2f}x ({one:.2f} s, {two:.2f} s)")


def rewards() -> None:
    rng = np.random.default_rng(1)
    sets = [frozenset(rng.choice(120, 6, replace=False).tolist()) for _ in range(150)]
    native, callback = (
        seconds(problem(150, 60, reward=reward), ot.RecursiveGreedy(4), 1)
        for reward in (ot.rewards.Coverage(sets), lambda nodes: len(frozenset().union(*(sets[v] for v in nodes))))
    )
    print(f"native coverage against a callable, 150 nodes, depth 4: {callback / native:.1f}x ({native:.2f} s native)")


def largest(limit: float = 10) -> None:
    def finishes(nodes: int, depth: int) -> bool:
        result = ot.solve(problem(nodes, 60 if depth < 5 else 40), ot.RecursiveGreedy(depth), time_limit=limit)
        return bool(result.stats["seconds"] < limit)

    for depth, start in {2: 8000, 3: 2800, 4: 600, 5: 200, 6: 60}.items():
        step = 1.4 if finishes(start, depth) else 1 / 1.4
        nodes = start
        while finishes(round(nodes * step), depth) == (step > 1):
            nodes = round(nodes * step)
        best = nodes if step > 1 else round(nodes * step)
        print(f"depth {depth}, budget {60 if depth < 5 else 40}: {best:,} nodes in {limit:g} s (in steps of 1.4x)")


PARTS = {part.__name__: part for part in (tuning, reference, threads, rewards, largest)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    for name in parser.parse_args().parts or PARTS:
        PARTS[name]()
