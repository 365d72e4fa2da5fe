"""Budgeted paths on OPLib, to a copy of the depot, beside the tours that EA4OP found."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

import numpy as np

import orientree as ot

CASES = ("gil262", "pr264", "a280", "pr299", "lin318")


def problem(path: Path) -> ot.Orienteering:
    tree = ot.read(path)
    assert isinstance(tree, ot.Orienteering)
    graph, count = tree.graph, tree.graph.num_nodes
    home = np.flatnonzero((graph.tails == 0) | (graph.heads == 0))
    tails = np.concatenate([graph.tails, graph.tails[home] + graph.heads[home]])
    heads, costs = np.concatenate([graph.heads, np.full(len(home), count)]), np.append(graph.cost, graph.cost[home])
    scores = path.read_text().partition("NODE_SCORE_SECTION")[2].split()
    prizes = list(map(float, scores[1 : 2 * count : 2]))
    closed = ot.Graph(tails, heads, costs, directed=False)
    return ot.Orienteering(closed, 0, tree.budget, [*prizes, 0], required=[count], leaves=[count], max_children=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a copy of OPLib")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    options = parser.parse_args()
    print("| Case | EA4OP | orientree | Over EA4OP, % |\n" + "|---" * 4 + "|")
    for name in CASES:
        solution = (options.folder / f"solutions/ea4op/gen2/{name}-gen2-50.sol").read_text()
        published = int(re.findall(r"ROUTE_SCORE\s*:\s*(\d+)", solution)[0])
        posed = problem(options.folder / f"instances/gen2/{name}-gen2-50.oplib")
        found = ot.solve(posed, time_limit=options.time_limit).objective
        print(f"| {name} | {published:,} | {found:,.0f} | {100 * (found / published - 1):+.2f} |", flush=True)


if __name__ == "__main__":
    main()
