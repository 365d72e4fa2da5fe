"""Cable layouts without crossings on real wind farms, beside OptiWindNet, which must be installed."""

from __future__ import annotations

import argparse
import json
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import orientree as ot


def ours(site: dict[str, Any], seconds: float) -> ot.Result:
    places, turbines = site["turbines"] + site["substations"], len(site["turbines"])
    roots, obstacles = list(range(turbines, len(places))), list(map(shapely.Polygon, site["obstacles"]))
    graph = ot.Graph.from_points(places, within=shapely.Polygon(site["border"]), avoid=obstacles, roots=roots)
    cables = [ot.Cable(1, 0, capacity=site["capacity"])]
    return ot.solve(ot.BuyAtBulk(graph, roots, range(turbines), cables=cables, crossings=False), time_limit=seconds)


def theirs(site: dict[str, Any], seconds: float) -> list[float]:
    """The lengths from its Esau-Williams, from its genetic search, and from its CP-SAT model, which starts at that."""
    from optiwindnet import api

    shapes = (np.array(site[name], dtype=float) for name in ("turbines", "substations", "border"))
    network = api.WindFarmNetwork(site["capacity"], *shapes, obstacleC_=list(map(np.array, site["obstacles"])))
    lengths = []
    for router in api.EWRouter(), api.HGSRouter(seconds / 2), api.MILPRouter("ortools", seconds / 2, 0.001):
        network.optimize(router=router)
        lengths.append(network.length())
    return lengths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sites", type=Path, help="JSON files with turbines, substations, border, obstacles and capacity"
    )
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    options = parser.parse_args()
    print(
        "| Site | Turbines | orientree, m | Certified, % | Seconds | OptiWindNet, m | Seconds | Over it, % |\n"
        + "|---" * 8
        + "|"
    )
    for path in sorted(options.sites.glob("*.json")):
        site = json.loads(path.read_text())
        result, start = ours(site, options.time_limit), time.perf_counter()
        peer = min(theirs(site, options.time_limit))
        own = f"{result.objective:,.0f} | {100 * result.gap:.1f} | {result.stats['seconds']:.1f}"
        other = f"{peer:,.0f} | {time.perf_counter() - start:.1f} | {100 * (result.objective / peer - 1):+.2f}"
        print(f"| {path.stem} | {len(site['turbines'])} | {own} | {other} |", flush=True)


if __name__ == "__main__":
    main()
