"""Places on open ground: the candidate arcs, the rule against crossings, and the searches for strings and packings."""

import itertools
import math
import random

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from cases import random_case
from shapely import LineString, Point, box
from town import GRID, best, layer, printed, saved, solved, text

import orientree as ot
from orientree._cli import main
from orientree._problems import crossings

pytestmark = pytest.mark.usefixtures("_in_a_folder")


def cross(*routes):
    """Whether some routes cross. Those that end at one point share a node."""
    ends = list(dict.fromkeys(point for route in routes for point in (route[0], route[-1])))
    graph = nx.MultiGraph()
    graph.add_nodes_from((point, {"x": point[0], "y": point[1]}) for point in ends)
    graph.add_edges_from((route[0], route[-1], {"geometry": LineString(route)}) for route in routes)
    found = crossings.Routes(ot.Graph.from_networkx(graph), np.zeros(0, dtype=np.uint32))
    return found.cross(np.arange(len(routes), dtype=np.uint32))


MAIN = [(0, 0), (9, 0)]


@pytest.mark.parametrize(
    ("routes", "crossing"),
    [
        ([MAIN, [(4, -1), (5, 1)]], True),
        ([MAIN, [(4, 0), (5, 1)]], False),
        ([MAIN, [(2, 0), (12, 0)]], False),
        ([MAIN, [(3, 1), (4, 0), (5, 1)]], False),
        ([MAIN, [(3, 1), (4, 0), (5, -1)]], True),
        ([MAIN, [(3, 1), (4, 0), (6, 0), (7, 1)]], False),
        ([MAIN, [(3, 1), (4, 0), (6, 0), (7, -1)]], True),
        ([MAIN, [(0, 1), (0, 0), (0, -1)]], False),
        ([MAIN, [(0, 0), (4, 0), (5, 1)], [(0, 0), (4, 0), (5, -1)]], False),
        ([MAIN, [(4, 0), (4, 1)], [(4, 0), (5, 1)]], False),
        ([MAIN, [(4, 0), (4, 1)], [(4, 0), (5, -1)]], True),
        ([[(0, 0), (4, 4), (8, 0)], [(2, 0), (4, 4), (6, 0)]], False),
        ([[(0, 0), (4, 4), (8, 0)], [(2, 0), (4, 4), (9, 0)]], True),
    ],
)
def test_routes_may_touch_but_not_change_sides(routes, crossing):
    for angle, step in itertools.product([0, 1, 2.5], [1, -1]):
        turned = [[complex(*point) * np.exp(1j * angle) + 5e5 for point in route] for route in routes]
        assert cross(*([(z.real, z.imag) for z in route[::step]] for route in turned[::step])) == crossing


@pytest.mark.parametrize("kind", ["steiner", "orienteering", "prize-collecting", "cables"])
def test_conflicts_that_are_listed_only_as_needed_give_true_answers(kind, monkeypatch):
    for name, value in ("_FEW", 0), ("_FEW_PER_ARC", 0), ("_LIKELY_PER_NODE", 1):
        monkeypatch.setattr(crossings, name, value)
    cases = (random_case(seed, kind, options=True) for seed in range(500))
    lazy = [case for case in cases if not case.problem.crossings and case.problem._routes.conflicts.listed is not None]
    assert len(lazy) > 10
    for case in lazy:
        if case.optimum is None:
            with pytest.raises(ot.InfeasibleError):
                ot.solve(case.problem)
        else:
            case.check(result := ot.solve(case.problem))
            assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(5))
def test_each_edge_is_the_shortest_allowed_way(seed):
    rng = np.random.default_rng(seed)
    site = shapely.Polygon([(0, 0), (20, 0), (20, 20), (10, 8), (0, 20)])
    obstacles = [box(x, y, x + 1 + rng.integers(3), y + 1) for x, y in rng.integers(2, 15, (6, 2))]
    allowed = site - shapely.union_all(obstacles)
    # Whole coordinates put places on the border, at corners and in rows.
    places = [point for point in rng.integers(0, 21, (25, 2)).tolist() if allowed.covers(Point(point))]
    points = [*map(tuple, places), *map(tuple, shapely.get_coordinates(allowed).tolist())]
    sight, loose = nx.Graph(), allowed.buffer(1e-7)
    pairs = itertools.combinations(points, 2)
    sight.add_weighted_edges_from(
        (a, b, math.dist(a, b)) for a, b in pairs if a == b or loose.covers(LineString([a, b]))
    )
    graph, ways = (
        ot.Graph.from_points(places, within=site, avoid=obstacles),
        dict(nx.all_pairs_dijkstra_path_length(sight)),
    )
    assert graph.num_arcs == math.comb(len(places), 2)
    assert graph.cost == pytest.approx(
        [ways[points[u]][points[v]] for u, v in zip(graph.tails, graph.heads, strict=True)]
    )


@pytest.mark.parametrize(
    "places",
    [
        [(x, 0) for x in range(7)],
        [(x, 2 * x) for x in range(-3, 4)],
        [(x, y) for x in range(4) for y in range(4)],
        [(0, 0), (0, 0), (1, 0), (1, 0), (1, 0), (2, 1), (0, 3)],
        [(5, 5)] * 3,
        [(0, 0), (3, 4)],
    ],
)
def test_rows_and_coincident_places_get_a_layout(places):
    graph, everyone = ot.Graph.from_points(places, roots=[0]), range(len(places))
    spanning = nx.Graph(
        (a, b, {"weight": math.dist(places[a], places[b])}) for a, b in itertools.combinations(everyone, 2)
    )
    least = nx.minimum_spanning_tree(spanning).size("weight")
    assert ot.solve(ot.SteinerTree(graph, 0, everyone, crossings=False)).cost == pytest.approx(least)
    star = ot.solve(ot.BuyAtBulk(graph, 0, everyone[1:], cables=[ot.Cable(1, 0, capacity=1)], crossings=False))
    assert star.cost == pytest.approx(sum(math.dist(places[0], place) for place in places), rel=1e-3)


def test_a_farm_is_laid_inside_its_site_and_check_sees_a_crossing(capsys):
    rng, site, wreck = np.random.default_rng(1), box(-500, -500, 5000, 4000), box(1200, 1200, 1700, 2600)
    turbines = [
        Point(1000 * x + dx, 1000 * y + dy) for x in range(5) for y in range(4) for dx, dy in rng.normal(0, 40, (1, 2))
    ]
    flags = [saved(layer(*turbines), "turbines.gpkg"), "--root-at", "-400,-400", "--cable", "1,0,capacity=3"]
    flags += ["--within", saved(layer(site), "site.gpkg"), "--avoid", saved(layer(wreck), "wreck.gpkg")]
    printed(
        capsys,
        "solve",
        *flags,
        "--no-crossings",
        "--time-limit",
        1,
        "-o",
        "plan.gpkg",
        "-o",
        "plan.html",
        "--plot",
        "a.png",
    )
    cables = gpd.read_file("plan.gpkg", layer="arcs").geometry
    assert len(cables) == 20
    assert cables.within(site.buffer(0.1) - wreck.buffer(-0.1)).all()
    assert not any(a.crosses(b) for a, b in itertools.combinations(cables, 2))
    assert main(["check", *flags, "--no-crossings", "plan.gpkg"]) == 0

    flags = [text("e.csv", "from,to,cost\na,b,1\na,c,1\nc,d,1\nb,d,5\n"), "--root", "a", "--terminals", "b,c,d"]
    flags += ["--nodes", text("n.csv", "node,x,y\na,0,0\nb,2,2\nc,2,0\nd,0,2\n")]
    assert printed(capsys, "solve", *flags, "-o", "tree.csv")["objective"] == 3
    assert printed(capsys, "solve", *flags, "--no-crossings")["objective"] == 7
    assert main(["check", *flags, "--no-crossings", "tree.csv"]) == 1
    assert "arc 0 ('a' to 'b') crosses arc 2 ('c' to 'd')" in capsys.readouterr().err


def test_a_table_of_places_takes_its_roots_by_their_places():
    table = text("t.csv", "name,x,y\nA,50,0\nB,200,0\nC,900,0\n")
    stations = text("s.csv", "name,x,y,supply\nwest,0,0,1\neast,1000,0,5\n")
    for more in {}, {"crossings": False}, {"crs": GRID}, {"within": layer(box(-9, -9, 1009, 9))}:
        assert best(table, root_at=(0, 0), **more) == 900
        assert solved(table, root_at=stations, cables=[(1, 0)], **more).supplied == [1, 2]
    with pytest.raises(ot.InfeasibleError, match="terminal 'C' cannot be reached"):
        solved(table, root_at=(0, 0), max_span=650)
    plan = text("plan.toml", 'network = "t.csv"\nroot-at = [0, 0]\nno-crossings = true\nmax-span = 700\n')
    assert not ot.read(plan).crossings


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"within": layer(box(-9, -9, 50, 9))}, "place 'B' lies outside the site"),
        ({"avoid": layer(box(90, -9, 110, 9))}, "place 'B' lies in an obstacle"),
        ({"avoid": layer(box(80, -20, 120, 20) - box(90, -9, 110, 9))}, "place 'B' is walled in"),
        ({"avoid": layer(LineString([(50, -9), (50, 9)]))}, "feature 1 is no area"),
        ({"avoid": layer(shapely.GeometryCollection([box(0, 5, 1, 6), LineString([(5, 5), (6, 6)])]))}, "is no area"),
        ({"nodes": layer(shapely.MultiPoint([(1, 1), (2, 2)]))}, "feature 1 has several points"),
        ({"max_span": -1}, "max_span"),
        ({"snap": 1}, "snap needs a layer of lines"),
    ],
)
def test_a_fault_of_the_site_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ot.read(layer(Point(10, 0), Point(100, 0), name=["A", "B"]), root_at=(0, 0), **options)


def test_what_lies_far_off_is_doubted():
    places = layer(Point(10, 0), Point(100, 0), Point(50, 50))
    with pytest.warns(ot.FileWarning, match="root 'root' is over 30 times as far"):
        ot.read(places, root_at=(9e4, 0))
    with pytest.warns(ot.FileWarning, match="every obstacle lies far from the places"):
        ot.read(places, root_at=(0, 0), avoid=box(9e3, 0, 9e4, 1))
    with pytest.raises(ValueError, match="latitude is out of range"):
        ot.Graph.from_points([(0, 95), (1, 1)], crs=4326)


def test_a_path_may_pass_a_place_in_its_row_and_the_places_may_hold_sensors():
    row = layer(Point(0, 0), Point(100, 0), Point(200, 0), name=list("ABC"))
    assert best(row, root="B", max_children=1, crossings=False) == pytest.approx(300, abs=0.01)
    assert best(row, root="A", budget=101, radius=101) == 3


def test_a_way_may_bend_where_two_obstacles_touch():
    graph = ot.Graph.from_points([(0, 1), (9, 1)], within=box(0, 0, 10, 10), avoid=[box(1, 0, 2, 5), box(2, 5, 3, 10)])
    assert graph.cost == pytest.approx([math.hypot(1, 4) + 1 + math.hypot(7, 4)])


def test_no_crossings_needs_coordinates_and_the_default_method():
    with pytest.raises(ValueError, match="the nodes need coordinates"):
        ot.SteinerTree(ot.Graph([0], [1], [1]), 0, [1], crossings=False)
    with pytest.raises(ValueError, match="cannot honour crossings=False"):
        ot.solve(ot.SteinerTree(ot.Graph.from_points([(0, 0), (1, 1)]), 0, [1], crossings=False), ot.RecursiveGreedy())


@pytest.mark.parametrize("seed", range(3))
def test_a_path_through_a_grid_is_found(seed):
    rng, edges = random.Random(seed), list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10)).edges)
    graph = ot.Graph(*zip(*edges, strict=True), [rng.randint(1, 20) for _ in edges], directed=False)
    assert len(ot.solve(ot.SteinerTree(graph, 0, range(100), max_children=1), gap=math.inf).arcs) == 99


@pytest.mark.parametrize("reward", [[1] * 80, ot.rewards.Coverage([[v // 2] for v in range(80)])])
def test_a_budgeted_path_is_straightened_under_any_reward(reward):
    places = np.random.default_rng(0).random((80, 2))
    result = ot.solve(
        ot.Orienteering(ot.Graph.from_points(places), 0, 3, reward, max_children=1), ot.Anytime(effort=0.2)
    )
    assert result.stats["parts"]["string moves"]["trees"] > 0
    assert LineString(places[result.nodes]).is_simple


def test_a_tight_packing_is_found():
    """Eight rays of five places, on cables that carry five."""
    rays = np.outer(np.exp(2j * np.pi * np.arange(8) / 8), np.arange(3, 8)).ravel()
    graph = ot.Graph.from_points([(0, 0), *zip(rays.real, rays.imag, strict=True)], roots=[0])
    problem = ot.BuyAtBulk(
        graph, 0, range(1, 41), cables=[ot.Cable(1, 0, capacity=5)], max_children={0: 8}, crossings=False
    )
    result = ot.solve(problem, ot.Anytime(effort=0.2))
    assert result.cost == pytest.approx(56)
    assert "repacking" in result.stats["strategy"]["search"]


@pytest.mark.parametrize(("thickness", "crs"), [(1e-9, None), (1e-6, None), (0.01, 25832), (0.05, 25832)])
def test_a_thin_fence_is_passed_around(thickness, crs):
    graph = ot.Graph.from_points([(0, 0), (800, 0)], avoid=shapely.box(400, -900, 400 + thickness, 300), crs=crs)
    assert graph.cost.tolist() == pytest.approx([1000], rel=0.01)
