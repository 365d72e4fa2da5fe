"""`orientree.compat.pcst_fast` beside pcst_fast itself, on a folder's `unrooted` cases and on small random graphs."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

import cases
import numpy as np
from numpy.typing import NDArray
from pcst_fast import pcst_fast as peer

from orientree.compat import pcst_fast as ours

#: Edges, prizes and costs.
Arrays = tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]


def small_graphs(count: int) -> Iterator[Arrays]:
    """100 nodes and 300 edges, in turn with a few prizes and one cost, as in retrieval, and with all of them random."""
    rng = np.random.default_rng(0)
    for at in range(count):
        spanning = np.column_stack([np.arange(1, 100), rng.integers(0, np.arange(1, 100))])
        edges = np.concatenate([spanning, rng.integers(0, 100, (201, 2))])
        few = rng.permutation(np.maximum(np.arange(-94.0, 6.0), 0))
        yield (edges, few, np.full(300, 0.5)) if at % 2 else (edges, rng.random(100), 2 * rng.random(300))


def measure(function: Callable[..., Any], arrays: Arrays, pruning: str) -> tuple[float, float]:
    """The cost plus the prizes left out, and the least time of five calls."""
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        nodes, edges = function(*arrays, -1, 1, pruning, 0)
        seconds.append(time.perf_counter() - start)
    return float(arrays[2][edges].sum() + np.delete(arrays[1], nodes).sum()), min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder for each suite, with its cases")
    public = [
        (np.column_stack([case["tail"], case["head"]]), np.array(case["prizes"], float), np.array(case["cost"], float))
        for case in cases.load(parser.parse_args().folder, ["unrooted"])
    ]
    print("| Graphs | Pruning | No worse | Better | Mean change, % | Time, as a multiple |\n" + "|---" * 6 + "|")
    for name, graphs in ("`unrooted`", public), ("100 nodes", list(small_graphs(400))):
        for pruning in "gw", "strong":
            runs = [(measure(ours, arrays, pruning), measure(peer, arrays, pruning)) for arrays in graphs]
            changes = [100 * (mine[0] / theirs[0] - 1) for mine, theirs in runs]
            counts = f"{sum(x < 1e-7 for x in changes)} of {len(runs)} | {sum(x < -1e-7 for x in changes)}"
            ratio = geometric_mean(mine[1] / theirs[1] for mine, theirs in runs)
            print(f"| {name} | `{pruning}` | {counts} | {fmean(changes):.2f} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
