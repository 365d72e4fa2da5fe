"""One random problem, posed in many ways, has one answer. A tree that is saved from each of them opens again."""

import itertools
import os
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, MultiLineString, Point, box
from town import layer, printed

from orientree._cli import main

pytestmark = pytest.mark.usefixtures("_in_a_folder")
SEEDS = range(int(os.environ.get("ORIENTREE_POSINGS", 12)))
WAYS = 4
SAVED = ["json", "csv", "graphml", "geojson", "gpkg", "xlsx"]
#: The places' columns, and the flags that go with them.
GOALS = [
    ([], ""),
    (["prize"], ""),
    (["prize"], "--budget 500"),
    (["demand"], "--problem steiner"),
    (["demand"], "--cable 1,0.2 --cable 3,0.01"),
    (["demand", "prize"], "--cable 1,0,a,capacity=4 --cable 2,0,b,capacity=99"),
]


def write_table(rng, frame, stem):
    frame, suffix = frame.sample(frac=1, random_state=rng.randrange(99)), rng.choice(["csv", "txt", "xlsx", "parquet"])
    frame = frame[rng.sample(list(frame), len(frame.columns))]
    path = f"{stem}.{suffix}"
    {
        "csv": lambda: frame.to_csv(path, index=False),
        "txt": lambda: frame.to_csv(path, index=False, sep=";", decimal=",", float_format="%.12f"),
        "xlsx": lambda: frame.to_excel(path, index=False, startrow=rng.randrange(3), engine="xlsxwriter"),
        "parquet": lambda: frame.to_parquet(path),
    }[suffix]()
    return path


def write_layer(rng, frame, stem):
    frame = frame.sample(frac=1, random_state=rng.randrange(99)).to_crs(rng.choice([frame.crs, 4326, 3857, 25832]))
    kinds = {kind.removeprefix("Multi") for kind in frame.geom_type}
    suffix = rng.choice(["gpkg", "fgb", "parquet", "geojson", *["shp"] * (len(kinds) == 1)])
    frame = frame.to_crs(4326) if suffix == "geojson" else frame
    frame.to_parquet(f"{stem}.parquet") if suffix == "parquet" else frame.to_file(f"{stem}.{suffix}")
    return f"{stem}.{suffix}"


def blanked(rng, frame, columns):
    """Some zeros become blanks."""
    return frame.assign(**{name: [value or rng.choice([0, np.nan]) for value in frame[name]] for name in columns})


def node_values(rng, count, columns):
    most = {"prize": 600, "demand": 4}
    return {
        name: [rng.randint(1, most[name]) * (at < 2 or rng.random() < 0.6) for at in range(count)] for name in columns
    }


def redrawn(rng, line):
    """The same line: split at bends or between them, reversed, doubled, or as one feature of several parts."""
    points = list(shapely.segmentize(line, rng.choice([37, 1000])).coords)
    cuts = sorted({0, len(points) - 1, *rng.choices(range(len(points)), k=rng.randrange(3))})
    parts = [LineString(points[a : b + 1][:: rng.choice([1, -1])]) for a, b in itertools.pairwise(cuts)]
    return ([MultiLineString(parts)] if rng.random() < 0.3 else parts) + [line] * (rng.random() < 0.3)


def answer(capsys, rng, words):
    tree = f"tree.{rng.choice(SAVED)}"
    result = printed(capsys, "solve", *words, "--threads", 1, "-o", tree)
    assert main(["check", *words, tree]) == 0
    again = printed(capsys, "solve", *words, "--initial", tree, "--time-limit", 0)
    assert again["objective"] == pytest.approx(result["objective"])
    return result["objective"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_map_has_one_answer(seed, capsys):
    rng = random.Random(seed)
    columns, flags = GOALS[seed % len(GOALS)]

    def spot():
        return rng.uniform(5, 295), rng.uniform(5, 295)

    ring = LineString([(0, 0), (300, 0), (300, 300), (0, 300), (0, 0)])
    # One line shares a side with the ring, one ends just short of it, and one has a bend just beside it.
    lines = [ring, LineString([(60, 0), (240, 0)]), LineString([(0, 90), spot(), (299.7, rng.uniform(9, 290))])]
    lines += [LineString([(rng.uniform(9, 290), 0), spot(), (150, 299.8), spot()])]
    rates = [rng.randint(1, 5) if "cable" not in flags else 1 for _ in lines]
    shapes = [Point(spot()) for _ in range(3)] + [box(x, y, x + 25, y + 12) for x, y in (spot(), (90, -5), (-30, 200))]
    plant = rng.choice([Point(spot()), LineString([(-9, 40), (309, 50)]), box(280, 280, 320, 320)])
    values, answers = node_values(rng, len(shapes), columns), []
    for way in range(WAYS):
        drawn = [(part, rate) for line, rate in zip(lines, rates, strict=True) for part in redrawn(rng, line)]
        roads = layer(
            *(part for part, _ in drawn), **({} if "cable" in flags else {"cost_per_m": [r for _, r in drawn]})
        )
        homes = layer(*(rng.choice([each, each.reverse()]) for each in shapes), name=list("abcdef"), **values)
        homes, words = blanked(rng, homes, columns), [write_layer(rng, roads, f"roads{way}"), *flags.split()]
        if columns and rng.random() < 0.5:
            words += ["--nodes", write_table(rng, pd.DataFrame(homes[["name", *columns]]), f"values{way}")]
            homes = homes.drop(columns=columns)
        words += ["--nodes", write_layer(rng, homes, f"homes{way}")]
        words += ["--root-at", write_layer(rng, layer(rng.choice([plant, plant.reverse()])), f"plant{way}")]
        answers.append(answer(capsys, rng, words))
    assert answers == pytest.approx([answers[0]] * WAYS, rel=1e-4, abs=0.2)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_edge_list_has_one_answer(seed, capsys):
    rng = random.Random(seed)
    (columns, flags), names = GOALS[seed % len(GOALS)], ["007", "7", "src", "Total", "Töölö", "a b", "-1", "NA"]
    pairs = [(names[rng.randrange(at)], names[at]) for at in range(1, 8)] + [rng.sample(names, 2) for _ in range(5)]
    arcs = [(u, v, rng.randint(100, 2000) / 8) for u, v in pairs]
    nodes = pd.DataFrame({"node": names, "x": range(8), "y": 0, **node_values(rng, 8, columns)})
    answers = []
    for way in range(WAYS):
        rows = [(*rng.sample([u, v], 2), length) for u, v, length in arcs + rng.sample(arcs, 2)]
        if way:
            network = write_table(rng, pd.DataFrame(rows, columns=["from", "to", "length"]), f"arcs{way}")
        else:
            nx.write_graphml(nx.MultiGraph((u, v, {"length": length}) for u, v, length in rows), network := "a.graphml")
        table = write_table(rng, blanked(rng, nodes, columns), f"nodes{way}")
        answers.append(answer(capsys, rng, [network, "--nodes", table, "--root", "7", "--undirected", *flags.split()]))
    assert answers == pytest.approx([answers[0]] * WAYS)
