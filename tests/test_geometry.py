"""How a map was drawn changes nothing: coincident lines, shapes that meet the lines, gaps, bridges and patches."""

import numpy as np
import pytest
from shapely import LineString, MultiPoint, Point, box
from town import GRID, STREET, best, layer, raster, solved

import orientree as ot

pytestmark = pytest.mark.usefixtures("_in_a_folder")
ORIGIN = {"root_at": (0, 0)}
HOMES = layer(Point(30, 10), Point(70, 10))


@pytest.mark.parametrize("rates", [[50, 2], [2, 50]])
@pytest.mark.parametrize("other", [STREET, STREET.reverse(), LineString([(-20, 0), (41, 0), (90, 0), (90, -9)])])
def test_coincident_lines_all_serve_a_place(rates, other):
    assert best(layer(STREET, other, cost_per_metre=rates), nodes=HOMES, spur_cost=1, **ORIGIN) == 160


def test_opposed_one_way_lines_both_serve_a_place():
    for lines in (STREET, STREET.reverse()), (STREET.reverse(), STREET):
        assert best(layer(*lines, oneway=["yes"] * 2), nodes=HOMES, columns={"direction": "oneway"}, **ORIGIN) == 90


@pytest.mark.parametrize(
    ("root", "cost"),
    [
        (LineString([(-9, 5), (109, 5)]), 30),
        (LineString([(0, -0.3), (100, -0.2), (100, -50)]), 40.5),
        (box(-9, -9, 109, 5), 30),
        (MultiPoint([(0, 5), (100, -3)]), 38),
        (box(-9, -9, 109, 25), 0),
    ],
)
def test_a_root_is_a_root_wherever_it_meets_the_lines(root, cost):
    lines = layer(LineString([(0, 0), (0, 90), (100, 90), (100, 0)]))
    assert best(lines, nodes=layer(Point(0, 20), Point(100, 20)), root_at=layer(root)) == cost


@pytest.mark.parametrize("ccw", [True, False])
@pytest.mark.parametrize(("building", "spur"), [((20, -5, 70, 5), 0), ((20, 4, 70, 9), 4)])
def test_a_building_is_served_at_its_nearer_end_and_is_no_shortcut(ccw, building, spur):
    building = box(*building, ccw=ccw)
    assert best(layer(STREET), nodes=layer(building), **ORIGIN) == 20 + spur
    assert best(layer(STREET), nodes=layer(building), root_at=(100, 0)) == 30 + spur
    graph = ot.Graph.from_lines(layer(STREET), layer(Point(0, 0), building, Point(100, 0)))
    result = ot.solve(ot.SteinerTree(graph, 0, [1, 2]))
    assert (result.cost, result.to_geopandas().length.sum()) == pytest.approx((100 + spur, 100 + spur))
    assert best(layer(STREET), nodes=layer(building, Point(0, 0), Point(100, 0))) == 100 + spur


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("gap", [0.01, 0.3])
def test_a_bend_snaps_as_an_end_does(split, gap):
    bent = [(20, 60), (50, gap), (80, 60)]
    parts = [bent[:2], bent[1:]] if split else [bent]
    lines = layer(LineString([(0, 0), (100, 0), (100, 60), (80, 60)]), *map(LineString, parts))
    assert best(lines, nodes=layer(Point(20, 60)), **ORIGIN) == pytest.approx(
        50 + gap + np.hypot(30, 60 - gap), abs=0.03
    )


def test_a_near_miss_is_reported_only_if_the_way_round_is_long():
    def lines(width):
        return layer(LineString([(0, 0), (width, 0), (width, 20), (10, 20), (10, 0.8)]))

    with pytest.warns(ot.FileWarning, match=r"just misses another.* at 10, 0.8, and a snap of 0.81 m"):
        assert best(lines(200), nodes=layer(Point(10, 5)), **ORIGIN) == 425
    assert best(lines(200), nodes=layer(Point(10, 5)), snap=0.81, **ORIGIN) == 15
    assert best(lines(20), nodes=layer(Point(10, 5)), **ORIGIN) == 65


@pytest.mark.filterwarnings("ignore:.*(fall into 2 pieces|lines apart)")
def test_a_stray_fragment_takes_no_spur_unless_it_is_a_network_of_its_own():
    lines, beside, along = layer(STREET, LineString([(50, 30), (55, 30)])), Point(52, 20), Point(10, 0)
    for home, plant in (beside, along), (along, beside):
        with pytest.warns(ot.FileWarning, match="feature 1 is nearest to a stray fragment"):
            assert best(lines, nodes=layer(home), root_at=layer(plant)) == 62
    with pytest.raises(ot.InfeasibleError):
        best(lines, nodes=layer(beside), root_at=layer(along), stray=0)
    assert best(lines, nodes=layer(beside, Point(20, 0)), root_at=layer(along, Point(50, 30))) == 22


@pytest.mark.parametrize(
    ("columns", "cost"),
    [
        ({"other_tags": [None, '"bridge"=>"yes","layer"=>"1"', None]}, 200),
        ({"tags": [None, '{"tunnel": "culvert"}', None]}, 200),
        ({"bridge": ["nein", "ja", "no"]}, 200),
        ({"bridge": [None, "nein", None]}, 100),
    ],
)
def test_a_bridge_is_known_by_its_tags(columns, cost):
    lines = layer(STREET, LineString([(50, -50), (50, 50)]), LineString([(0, 0), (0, -50), (50, -50)]), **columns)
    ends = layer(Point(0, 0), Point(50, 50), name=["a", "b"])
    lines.loc[3] = {"geometry": LineString([(50, 50), (51, 50)])}
    lines = lines.set_crs(GRID, allow_override=True)
    assert best(lines, nodes=ends) == cost
    assert best(lines, nodes=ends, columns={"bridge": "", "tunnel": ""}) == 100


def test_a_doubtful_bridge_is_named():
    lines, home = [STREET, LineString([(100, 0), (100, 400)])], layer(Point(105, 300))
    with pytest.warns(ot.FileWarning, match="the bridge 'planned' is not understood"):
        assert best(layer(*lines, bridge=[None, "planned"]), nodes=home, **ORIGIN) == 405
    with pytest.warns(ot.FileWarning, match="feature 2 was merged from several ways"):
        assert best(layer(*lines, bridge=[None, "yes"], osmid=["1", "[2, 3]"]), nodes=home, **ORIGIN) == 405
    with pytest.warns(ot.FileWarning, match="feature 1 is nearer to a bridge or tunnel"):
        assert best(layer(*lines, bridge=[None, "yes"]), nodes=home, **ORIGIN) == 400.04


@pytest.mark.parametrize(("drawn", "given"), [(GRID, GRID), (GRID, 4326), (GRID, 3857), (4326, 4326), (4326, 3857)])
def test_a_junction_on_a_long_segment_holds_in_the_projection_of_its_drawing(drawn, given):
    west, east = (np.array(layer(Point(x, 0)).to_crs(drawn).geometry[0].coords[0]) for x in (-5000, 5000))
    middle = (west + east) / 2
    south = layer(Point(0, -300)).to_crs(drawn).geometry[0].coords[0]
    lines = layer(LineString([west, east]), LineString([middle, south, west]), crs=drawn).to_crs(given)
    assert best(lines, nodes=layer(Point(south), Point(east), crs=drawn)) == pytest.approx(5300, abs=3)


@pytest.mark.parametrize(
    ("patch", "cost"),
    [
        (box(-4, 1, 26, 2), 10),
        (box(-5, -5, 25, 5), 20),
        (LineString([(0, 2), (27, 3)]), 10),
        (MultiPoint([(1, 1), (31, 1)]), 10),
    ],
)
def test_a_patch_holds_every_cell_that_it_touches(patch, cost):
    result = solved(raster(np.ones((2, 5))), nodes=layer(patch, Point(40, 0)))
    assert (result.cost, result.to_geopandas().length.sum()) == pytest.approx((cost, cost))


def test_a_places_link_to_its_cell_is_no_cable_and_no_child():
    strait, farm = raster(np.ones((1, 5))), layer(Point(20, 0), Point(0, 0), Point(40, 0), name=["S", "A", "B"])
    assert best(strait, nodes=farm, root="S", cables=[ot.Cable(1, 0, capacity=1)]) == 40
    assert best(strait, nodes=farm, root="A", max_children=1) == best(strait, nodes=farm, root="r0c0") == 40
    twins = layer(Point(0, 0), Point(20, 0), Point(21, 0), Point(40, 0))
    assert best(strait, nodes=twins, max_children=1) == 40
    with pytest.raises(ot.InfeasibleError):
        best(strait, nodes=farm, root="S", feeders=1)


def test_a_tree_may_pass_a_place_on_a_raster_without_serving_it():
    homes = layer(Point(20, 0), Point(40, 0), prize=[1, 90], demand=[9, 1])
    assert best(raster(np.ones((1, 5))), nodes=homes, cables=[(0, 1)], **ORIGIN) == 41


@pytest.mark.parametrize("west", [-180, 0])
def test_a_raster_of_the_world_wraps(west):
    world = raster(np.ones((18, 36)), "EPSG:4326", (10, 0, west, 0, -10, 90))
    for x in 175, 5:
        ends = layer(Point(x, 5), Point(-x, 5), crs=4326)
        assert best(world, nodes=ends) == pytest.approx(1_109_000, rel=1e-3)


def test_a_raster_on_a_local_grid_needs_a_projection():
    cells, ends = raster(np.ones((1, 5)), 'LOCAL_CS["site",UNIT["metre",1]]'), layer(Point(0, 0), Point(40, 0))
    assert best(cells, nodes=ends, crs=GRID) == 40
    with pytest.raises(ValueError, match="there is no projection"):
        ot.read(cells, nodes=ends)


def test_the_places_that_are_apart_are_those_without_a_root():
    lines = layer(STREET, LineString([(0, 50), (160, 50)]))
    homes = layer(Point(30, 10), Point(70, 60), name=["near", "far"])
    with pytest.warns(ot.FileWarning, match="pieces"), pytest.warns(ot.FileWarning, match="feature 2 .* every root"):
        ot.read(lines, nodes=homes, **ORIGIN)


def test_lengths_that_are_not_the_drawn_ones_give_a_warning():
    lines = STREET, LineString([(100, 0), (100, 200)]), LineString([(0, 0), (0, 50)])
    assert best(layer(*lines, length_km=[0.1, 0.2, 0.05]), nodes=HOMES, **ORIGIN) == 90
    with pytest.warns(ot.FileWarning, match="feature 1 has a 'length' that is out of proportion"):
        assert best(layer(*lines, length=[300, 200, 50]), nodes=HOMES, **ORIGIN) == 90
    priced = {"columns": {"cost": "length"}, "spur_cost": 1}
    assert best(layer(*lines, length=[300, 200, 50]), nodes=HOMES, **priced, **ORIGIN) == 230
