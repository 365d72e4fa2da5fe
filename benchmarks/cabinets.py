"""Siting fibre cabinets in a made-up town: 2,000 homes, 200 candidates with 96 ports each, and a limit on reach."""

from __future__ import annotations

import argparse

import numpy as np

import orientree as ot

HOMES, CANDIDATES, PORTS = 2000, 200, 96
#: For each metre, by the homes that it serves.
CABLES = [ot.Cable(2, 0, "12 fibres", capacity=12), ot.Cable(5, 0, "96 fibres", capacity=96)]
#: The price of a metre of trench and of a cabinet, and the longest path to a home in metres.
TRENCH, CABINET, REACH = 40, 15_000, 900


def problem(seed: int, reach: float | None) -> ot.BuyAtBulk:
    roads, homes, _ = ot.datasets.district(21, seed=seed)
    rng = np.random.default_rng(seed)
    homes = homes.iloc[rng.choice(len(homes), HOMES, replace=False)]
    graph = ot.Graph.from_lines(roads, homes, cost_per_metre=TRENCH, spur_cost=TRENCH)
    degrees = np.bincount(np.concatenate([graph.tails, graph.heads]))
    sites = [graph.labels[node] for node in rng.choice(np.flatnonzero(degrees[HOMES:] >= 3) + HOMES, CANDIDATES, False)]
    cabinets = ot.ChooseRoots(sites, cost=CABINET, at_most=None)
    return ot.BuyAtBulk(
        graph, cabinets, list(homes.index), cables=CABLES, trench=graph.cost, supply=PORTS, deadlines=reach
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    limit = parser.parse_args().time_limit
    print("| Town | Reach | Cabinets | Cost | Bound | Gap, % |\n" + "|---" * 6 + "|")
    for seed, reach in (0, None), (1, None), (0, REACH), (1, REACH):
        result = ot.solve(problem(seed, reach), time_limit=limit)
        figures = f"{len(result.roots)} | {result.objective:,.0f} | {result.bound:,.0f} | {100 * result.gap:.1f}"
        print(f"| {seed} | {reach or 'Any'} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
