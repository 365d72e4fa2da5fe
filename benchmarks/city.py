"""The paper's other problems on a city's roads, with made-up sites: the gap that a solve certifies."""

from __future__ import annotations

import argparse
import gzip
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

import orientree as ot

#: The matroid has its own sites, in blocks at random, of which two each count.
SITES, BLOCK_SITES, BLOCK, BLOCK_RANK = 400, 2000, 5, 2


class City(NamedTuple):
    graph: ot.Graph
    root: int


def network(folder: Path, name: str) -> City:
    """The roads of the first case with this in its name. Each arc gets a length near its cost, and a priority."""
    case = json.loads(gzip.decompress(min(folder.glob(f"*{name}*.json.gz")).read_bytes()))
    rng, cost = np.random.default_rng(0), np.array(case["cost"], float)
    length = np.ceil(cost * rng.uniform(0.5, 1.5, len(cost)))
    priority = rng.choice([1, 2, 3], len(cost), p=[0.05, 0.05, 0.9])
    ends, size = (case["tail"], case["head"]), case["nodes"]
    graph = ot.Graph(*ends, cost, length=length, priority=priority, num_nodes=size, directed=case["directed"])
    return City(graph, case["root"])


def problems(city: City) -> dict[str, ot.Problem]:
    graph, root = city
    rng = np.random.default_rng(1)

    lengths, priorities = graph.length, graph.priority
    assert lengths is not None
    assert priorities is not None

    def distances(least_priority: int) -> NDArray[np.float64]:
        kept = priorities >= least_priority
        # A sparse matrix would drop an arc of no length.
        arcs = lengths[kept] + 1e-9, (graph.tails[kept], graph.heads[kept])
        matrix: Any = csr_array(arcs, shape=(graph.num_nodes, graph.num_nodes))
        return np.asarray(csgraph.dijkstra(matrix, directed=graph.directed, indices=[root])[0])

    earliest = distances(1)
    reached = np.flatnonzero(np.isfinite(earliest) & (earliest > 0))
    sites = rng.choice(reached, SITES, replace=False).tolist()
    prizes = dict(zip(sites, rng.integers(1, 100, SITES).tolist(), strict=True))
    demands = dict(zip(sites, (rng.integers(1, 10, SITES) / 100).tolist(), strict=True))
    highest = np.isfinite([distances(level) for level in (1, 2, 3)]).sum(axis=0)
    levels = {site: int(rng.integers(1, highest[site] + 1)) for site in sites}
    whole = ot.solve(ot.SteinerTree(graph, root, sites), gap=np.inf)
    budget, deadlines = round(0.3 * whole.cost), {site: 1.3 * earliest[site] for site in sites}
    total = 0.15 * earliest[np.array(whole.nodes)].sum()
    cables = [ot.Cable(1, 1), ot.Cable(1.5, 0.25), ot.Cable(3, 0.03)]
    members = rng.choice(reached, BLOCK_SITES, replace=False).tolist()
    rank = ot.rewards.PartitionMatroid({site: at // BLOCK for at, site in enumerate(members)}, BLOCK_RANK)
    return {
        "buy-at-bulk": ot.BuyAtBulk(graph, root, demands),
        "priorities": ot.PrioritySteinerTree(graph, root, levels),
        "deadlines": ot.Orienteering(graph, root, budget, prizes, deadlines=deadlines),
        "total length": ot.Orienteering(graph, root, budget, prizes, max_total_length=total),
        "three cables": ot.BuyAtBulk(graph, root, demands, cables=cables),
        "partition matroid": ot.PolymatroidSteinerTree(graph, root, rank),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of cases")
    parser.add_argument("name", help="a part of the name of the case whose roads are used")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    options = parser.parse_args()
    print("| Problem | Certified, % |\n|---|---|")
    for name, problem in problems(network(options.folder, options.name)).items():
        result = ot.solve(problem, time_limit=options.time_limit, threads=2)
        print(f"| {name} | {100 * result.gap:.1f} |", flush=True)


if __name__ == "__main__":
    main()
