"""From map layers to a graph, beside the time to read them and run shapely's own noding."""

from __future__ import annotations

import argparse
import math
import tempfile
import time
from pathlib import Path

import geopandas
import numpy as np
import shapely

import orientree as ot


def write(segments: int, folder: Path) -> tuple[Path, Path]:
    """A made-up town with about so many street segments, and half as many buildings."""
    side, rng = round(math.sqrt(segments / 1.7)), np.random.default_rng(0)
    town = ot.datasets.street_network(side, side)
    assert town.coordinates is not None
    ends = np.unique(np.sort([town.tails, town.heads], axis=0), axis=1)
    places = np.add(town.coordinates, (450_000, 6_100_000))
    corners = rng.uniform(places.min(axis=0), places.max(axis=0), (segments // 2, 2))
    layers = shapely.linestrings(places[ends.T]), shapely.box(*corners.T, *(corners + 10).T)
    paths = folder / "roads.gpkg", folder / "buildings.gpkg"
    for path, shapes in zip(paths, layers, strict=True):
        geopandas.GeoDataFrame(geometry=shapes, crs=25832).to_file(path)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100_000, 1_000_000], help="numbers of segments")
    ot.Graph.from_lines(*ot.datasets.district()[:2])
    print("| Segments | Buildings | Reading and noding, s | `from_lines`, s | Ratio |\n" + "|---" * 5 + "|")
    for size in parser.parse_args().sizes:
        with tempfile.TemporaryDirectory() as folder:
            paths, start = write(size, Path(folder)), time.perf_counter()
            roads, buildings = map(geopandas.read_file, paths)
            shapely.union_all(roads.geometry.array)
            middle = time.perf_counter()
            ot.Graph.from_lines(*paths)
            theirs, ours = middle - start, time.perf_counter() - middle
        print(f"| {len(roads):,} | {len(buildings):,} | {theirs:.2f} | {ours:.2f} | {ours / theirs:.1f} |", flush=True)


if __name__ == "__main__":
    main()
