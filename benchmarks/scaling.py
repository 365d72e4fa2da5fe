"""Time and memory on road-like digraphs of growing size, on extreme shapes, and on a process pool."""

from __future__ import annotations

import argparse
import contextlib
import math
import multiprocessing
import resource
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import orientree as ot

KINDS = ("Steiner tree", "orienteering")
REPEATS = 5


def seconds(call: Callable[[], Any], repeats: int = 1) -> float:
    def once() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def peak() -> int:
    """This process's most memory so far, in bytes, on Linux."""
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def roads(kind: str, arcs: int) -> ot.Problem:
    side, rng = round(math.sqrt(arcs / 3)), np.random.default_rng(0)
    graph = ot.datasets.street_network(side, side)
    nodes, root = rng.choice(graph.num_nodes, 1000, replace=False).tolist(), side * (side + 1) // 2
    if kind == KINDS[0]:
        return ot.SteinerTree(graph, root, nodes)
    return ot.Orienteering(graph, root, 1000 * side, dict(zip(nodes, rng.integers(1, 100, 1000).tolist(), strict=True)))


class Row(NamedTuple):
    """Seconds and bytes. `first` and `first_peak` are to the first tree."""

    arcs: int
    first: float
    dijkstra: float
    first_peak: int
    whole_peak: int
    stop: float
    gap: float
    delay: float

    def cells(self, smaller: Row | None) -> list[str]:
        growth = [f"{self.first / smaller.first:.1f}", f"{self.first_peak / smaller.first_peak:.1f}"] if smaller else []
        first = [f"{self.arcs:,}", f"{self.first:.3f}", f"{self.first / self.dijkstra:.1f}", *(growth or ["", ""])]
        memory = [f"{peak / self.arcs:.0f}" for peak in (self.first_peak, self.whole_peak)]
        return [*first, *memory, f"{self.stop:.2f}", f"{self.gap:.1%}", f"{self.delay:.2f}"]


def measure(kind: str, arcs: int, limit: float) -> Row:
    """One row, in a process of its own. Memory includes the graph."""
    from scipy.sparse import csgraph, csr_array

    idle, problem = peak(), roads(kind, arcs)
    graph, first = problem.graph, seconds(lambda: ot.solve(problem, gap=math.inf), REPEATS)
    first_peak = peak() - idle
    result = ot.solve(problem, time_limit=limit)
    whole_peak = peak() - idle
    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(limit / 2, signal.raise_signal, [signal.SIGINT]).start()
    start = time.perf_counter()
    with contextlib.suppress(KeyboardInterrupt):
        ot.solve(problem, time_limit=10 * limit)
    delay = time.perf_counter() - start - limit / 2
    matrix: Any = csr_array((graph.cost, (graph.tails, graph.heads)))
    dijkstra = seconds(lambda: csgraph.dijkstra(matrix, indices=[graph.num_nodes // 2]), REPEATS)
    return Row(graph.num_arcs, first, dijkstra, first_peak, whole_peak, result.stats["seconds"], result.gap, delay)


def shapes() -> None:
    leaves, chain = np.arange(1, 100_001), np.arange(1_000_000)
    star, path = ot.Graph(0 * leaves, leaves, 1 + leaves % 7), ot.Graph(chain[:-1], chain[1:], 1, directed=False)
    for name, graph in ("star of 100,000 leaves", star), ("path of 1,000,000 nodes", path):
        everyone = np.arange(graph.num_nodes)
        problems = ot.SteinerTree(graph, 0, everyone), ot.Orienteering(graph, 0, graph.cost.sum() / 2, 1 + everyone % 5)
        for problem in problems:
            result = ot.solve(problem)
            print(
                f"{name}, {type(problem).__name__}: {result.stats['seconds']:.2f} s, gap {result.gap:.2%}", flush=True
            )


def slow_reward(nodes: frozenset[int]) -> float:
    """Coverage, at about a millisecond of pure Python for each call."""
    return len({(node * step) % 97 for node in nodes for step in (1, 3, 7)}) + 0 * sum(i * i for i in range(15_000))


def processes() -> None:
    problem, method = ot.Orienteering(ot.datasets.street_network(6, 6), 14, 800, slow_reward), ot.RecursiveGreedy(5)
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        ot.solve(problem, ot.RecursiveGreedy(2), executor=pool)
        calls: dict[str, Callable[..., Any]] = {
            "the recursion": partial(ot.solve, problem, method),
            "a sweep": partial(ot.sweep, problem, steps=6),
        }
        for name, call in calls.items():
            here, there = seconds(partial(call, threads=2)), seconds(partial(call, executor=pool))
            print(f"slow reward, {name}: two threads {here:.2f} s, two processes {there:.2f} s, {here / there:.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arcs", type=int, nargs="*", default=[10**5, 10**6, 10**7])
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    options = parser.parse_args()
    growth, whole = "Time growth | Memory growth", "In all | Stops at, s | Gap | Ctrl-C, s"
    print(f"| Problem | Arcs | First tree, s | Dijkstras | {growth} | Bytes/arc | {whole} |")
    print("|---" * 11 + "|")
    for kind in KINDS:
        smaller = None
        for arcs in options.arcs:
            with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as child:
                row = child.submit(measure, kind, arcs, options.time_limit).result()
            print(f"| {kind} | {' | '.join(row.cells(smaller))} |", flush=True)
            smaller = row
    shapes()
    processes()


if __name__ == "__main__":
    main()
