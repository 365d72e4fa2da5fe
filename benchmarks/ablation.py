"""What each part of the solver is worth: every case is solved with its whole strategy, and then without each part.

Solves have a fixed amount of work and one thread, so the gaps are the same on every machine. A row gives the mean
change that switching a part off makes, with its standard error: a positive change means that the part pays.
"""

from __future__ import annotations

import argparse
import json
import math
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

import cases

import orientree as ot
from orientree._solving import anytime

#: The names in a strategy that are not switches: the traits, and what runs if nothing else does.
FIXED = {"greedy tree", "alternating starts", "annealing", "dual ascent", "branching"}
#: A solve counts as at least so many seconds, as shorter times are mostly noise.
LEAST_SECONDS = 0.02


class Figures(NamedTuple):
    """Percent from the best known tree, percent certified, and the logarithm of the processor time in percent."""

    gap: float
    certified: float
    time: float


def solve(case: cases.Case, without: list[str], effort: float, seed: int) -> tuple[Figures, list[str]]:
    """The figures of one solve, and the parts of its strategy."""
    anytime.SWITCHED_OFF[:] = without
    problem, began = cases.problem(case), time.process_time()
    try:
        result = ot.solve(problem, ot.Anytime(effort=effort), seed=seed, threads=1)
    except TimeoutError:
        return Figures(100, 100, 100 * math.log(time.process_time() - began + LEAST_SECONDS)), []
    seconds = time.process_time() - began + LEAST_SECONDS
    chosen = [name for heading, names in result.stats["strategy"].items() if heading != "traits" for name in names]
    certified = cases.certified(case, result.objective, result.bound)
    return Figures(cases.gap(case, result.objective), certified, 100 * math.log(seconds)), chosen


def changes(case: cases.Case, options: argparse.Namespace) -> list[tuple[str, str, Figures]]:
    """For each seed and each part that the case uses: the suite, the part, and how the figures change without it."""
    rows = []
    for seed in range(options.seeds):
        whole, chosen = solve(case, [], options.effort, seed)
        for part in options.parts or chosen:
            if set(names := part.split("+")) & set(chosen) - FIXED:
                figures, _ = solve(case, names, options.effort, seed)
                rows.append((case["suite"], part, Figures(*(a - b for a, b in zip(figures, whole, strict=True)))))
    return rows


def mean_and_error(values: tuple[float, ...]) -> str:
    error = stdev(values) / math.sqrt(len(values)) if len(values) > 1 else math.inf
    return f"{fmean(values):+.3f} ± {error:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("suites", nargs="*")
    parser.add_argument("--parts", nargs="+", metavar="PART", help="only these; A+B switches two off together")
    parser.add_argument("--effort", type=float, default=0.2)
    parser.add_argument("--seeds", type=int, default=1, metavar="N")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take one case in so many")
    parser.add_argument("--most-arcs", type=int, default=100_000, metavar="N", help="leave out larger cases")
    parser.add_argument("--by-suite", action="store_true", help="a row for each part in each suite")
    parser.add_argument("--save", type=Path, metavar="JSON", help="keep every change")
    options = parser.parse_args()
    loaded = cases.load(options.folder, options.suites, options.every)
    with ProcessPoolExecutor() as pool:
        small = (case for case in loaded if len(case["cost"]) <= options.most_arcs)
        rows = [row for found in pool.map(partial(changes, options=options), small) for row in found]
    if options.save:
        options.save.write_text(json.dumps(rows), "utf-8")
    groups: dict[str, list[Figures]] = {}
    for suite, part, change in rows:
        groups.setdefault(f"{part}, on {suite}" if options.by_suite else part, []).append(change)
    print("| Without | Solves | Gap, % | Certified, % | Time, % |\n" + "|---" * 5 + "|")
    for name, found in sorted(groups.items()):
        print(f"| {name} | {len(found)} | {' | '.join(map(mean_and_error, zip(*found, strict=True)))} |")


if __name__ == "__main__":
    main()
