"""Whether the paper's recursion pays as a repair step: the search with and without it, in the same time."""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import fmean

import cases

import orientree as ot

SHARES = (0.0, 0.01, 0.1, 1.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("suites", nargs="+")
    parser.add_argument("--time-limit", type=float, default=0.5, metavar="S")
    parser.add_argument("--every", type=int, default=1, metavar="N")
    options = parser.parse_args()
    print("| Mean gap, % | " + " | ".join(f"`repairs={share:g}`" for share in SHARES) + " |\n" + "|---" * 5 + "|")
    for suite in options.suites:
        problems = [(case, cases.problem(case)) for case in cases.load(options.folder, [suite], options.every)]
        means = [
            fmean(
                cases.gap(case, ot.solve(problem, method, time_limit=options.time_limit).objective)
                for case, problem in problems
            )
            for method in (ot.Anytime(repairs=share) for share in SHARES)
        ]
        print(f"| {suite}, {len(problems)} cases | " + " | ".join(f"{mean:.2f}" for mean in means) + " |", flush=True)


if __name__ == "__main__":
    main()
