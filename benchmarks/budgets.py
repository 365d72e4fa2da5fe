"""A made-up town of 100,000 arcs and 1,000 prizes: one budget, and a sweep of ten in a third of their time."""

from __future__ import annotations

import argparse

from scaling import roads

import orientree as ot

STEPS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    limit, problem = parser.parse_args().time_limit, roads("orienteering", 100_000)
    assert isinstance(problem, ot.Orienteering)
    print(f"One budget in {limit:g} s: certified to {ot.solve(problem, time_limit=limit).gap:.1%}", flush=True)
    curve = ot.sweep(problem, steps=STEPS, time_limit=STEPS * limit / 3)
    print(f"A sweep in {STEPS * limit / 3:.0f} s: certified to", *(f"{result.gap:.1%}" for result in curve))


if __name__ == "__main__":
    main()
