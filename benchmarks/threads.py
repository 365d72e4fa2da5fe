"""What a second thread is worth: how much longer one thread takes to certify the gap that two end with."""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import geometric_mean

import cases

import orientree as ot

#: One thread gets this multiple of the time limit. If that is too little, it is the ratio.
PATIENCE = 2.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder for each suite, with its cases")
    parser.add_argument("suites", nargs="*", help="default: all")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="run every Nth case")
    options = parser.parse_args()
    print("| Case | Certified on two threads, % | Two threads, s | One thread, s | Ratio |\n" + "|---" * 5 + "|")
    ratios = []
    for case in cases.load(options.folder, options.suites, options.every):
        problem = cases.problem(case)
        two = ot.solve(problem, time_limit=options.time_limit, threads=2)
        one = ot.solve(problem, time_limit=PATIENCE * options.time_limit, gap=two.gap, threads=1)
        seconds = two.stats["seconds"], one.stats["seconds"]
        ratios.append(seconds[1] / seconds[0])
        more = "over " * (one.gap > two.gap)
        figures = f"{100 * two.gap:.2f} | {seconds[0]:.1f} | {more}{seconds[1]:.1f} | {more}{ratios[-1]:.2f}"
        print(f"| {case['name']} | {figures} |", flush=True)
    print(f"\nGeometric mean: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
