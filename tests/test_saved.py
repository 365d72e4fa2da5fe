"""Trees that the second release saved on maps still open, though today's rules number the arcs differently.

The files in `format-2/` are what that release wrote for the maps below. They are never to be edited.
"""

from pathlib import Path

import numpy as np
import pytest
from shapely import LineString, Point, box
from town import STREET, layer, printed, raster, saved

from orientree._cli import main

pytestmark = pytest.mark.usefixtures("_in_a_folder")
FOLDER = Path(__file__).parent / "format-2"


def lines():
    """Coincident lines, a bend within the snap, a building that a street runs through, and a choice of roots."""
    roads = layer(STREET, STREET, LineString([(20, 60), (50, 0.3), (80, 60), (100, 0)]))
    homes, plants = (
        layer(Point(30, -9), box(60, -5, 90, 5), Point(15, 60)),
        layer(Point(0, 0), Point(100, -9), root_cost=[1, 90]),
    )
    return [
        saved(roads, "roads.gpkg"),
        "--nodes",
        saved(homes, "homes.gpkg"),
        "--root-at",
        saved(plants, "plants.gpkg"),
    ]


def cells():
    patches = layer(box(-5, -25, 16, 5), Point(60, -20), box(68, -4, 73, 4))
    return [raster(1 + np.arange(24).reshape(3, 8) % 5), "--nodes", saved(patches, "patches.gpkg")]


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "geojson", "gpkg", "xlsx"])
@pytest.mark.parametrize("town", [lines, cells])
def test_a_tree_of_the_second_release_is_checked_and_started_from(town, suffix, capsys):
    words, tree = town(), str(FOLDER / f"{town.__name__}.{suffix}")
    assert main(["check", *words, tree]) == 0
    out, err = capsys.readouterr()
    assert "by other rules" in err
    start = printed(capsys, "solve", *words, "--initial", tree, "--time-limit", 0)
    assert start["objective"] <= float(out.split()[-1]) + 1e-6


def test_a_wrong_tree_is_valid_under_neither_rules():
    Path("tree.json").write_text((FOLDER / "lines.json").read_text().replace('"objective": ', '"objective": 1'))
    assert main(["check", *lines(), "tree.json"]) == 1
