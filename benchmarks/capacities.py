"""Cables with capacities on a made-up town of 10,000 crossings: the first valid tree, and the last gap."""

from __future__ import annotations

import argparse

import numpy as np

import orientree as ot

#: For each metre. The largest carries under half of the demand, so the plant needs three of its four streets.
CABLES = [
    ot.Cable(10, 0, "small", capacity=40),
    ot.Cable(17, 0, "medium", capacity=300),
    ot.Cable(30, 0, "large", capacity=1400),
]


def problem(seed: int) -> ot.BuyAtBulk:
    town, rng = ot.datasets.street_network(100, 100, seed=seed), np.random.default_rng(seed)
    assert town.length is not None
    assert town.coordinates is not None
    streets = ot.Graph(town.tails, town.heads, town.length, directed=False, coordinates=town.coordinates)
    ends = {(min(pair), max(pair)) for pair in zip(town.tails.tolist(), town.heads.tolist(), strict=True)}
    crossings = np.flatnonzero(np.bincount(np.ravel(list(ends))) == 4)
    plant = crossings[np.argmin(np.square(town.coordinates[crossings] - town.coordinates.mean(axis=0)).sum(axis=1))]
    customers = rng.choice(town.num_nodes, 1000, replace=False).tolist()
    return ot.BuyAtBulk(streets, int(plant), dict(zip(customers, rng.integers(1, 6, 1000), strict=True)), cables=CABLES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    limit = parser.parse_args().time_limit
    print("| Town | First valid tree, s | Over the last, % | Last tree | Bound | Gap, % |\n" + "|---" * 6 + "|")
    for seed in range(3):
        result = ot.solve(problem(seed), time_limit=limit)
        first = result.stats["history"][0]
        figures = (
            f"{first.seconds:.2f} | {100 * (first.objective / result.objective - 1):.1f} | {result.objective:,.0f}"
        )
        print(f"| {seed} | {figures} | {result.bound:,.0f} | {100 * result.gap:.1f} |")


if __name__ == "__main__":
    main()
