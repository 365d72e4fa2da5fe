"""Networks from map layers and rasters."""

import itertools
import json
import re
import zipfile

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from shapely import LineString, MultiLineString, Point, Polygon, box
from town import GRID, STREET, layer, raster

import orientree as ot
from orientree._cli import main

pytestmark = pytest.mark.usefixtures("_in_a_folder")
ROADS, HOMES, PLANT = ot.datasets.district(3)


def cost(lines, *places, **keywords):
    graph = ot.Graph.from_lines(lines, layer(*map(Point, places)), **keywords)
    return round(ot.solve(ot.SteinerTree(graph, 0, range(len(places)))).cost, 2)


@pytest.fixture(scope="module")
def district():
    return ot.solve(ot.read(ROADS, nodes=HOMES[["geometry"]], root_at=PLANT))


@pytest.mark.filterwarnings("ignore:.*(pieces|just misses)")
@pytest.mark.parametrize("seed", range(40))
def test_distances_are_those_of_shapelys_own_noding(seed):
    rng = np.random.default_rng(seed)
    # Whole coordinates make lines share points, overlap, and end on each other.
    points = rng.integers(0, 5, (5, 4, 2)) * 100.0 if seed % 2 else rng.random((5, 4, 2)) * 400
    lines = [line for line in shapely.linestrings(points) if line.length]
    noded = nx.Graph()
    for piece in shapely.get_parts(shapely.union_all(lines)):
        for ends in itertools.pairwise(piece.coords):
            noded.add_edge(*(tuple(np.round(end, 5)) for end in ends), weight=LineString(ends).length)
    places = [tuple(np.round(line.coords[0], 5)) for line in lines]
    graph = ot.Graph.from_lines(
        layer(MultiLineString(lines[:2]), *lines[2:]), layer(*map(Point, places)), snap=0, stray=0
    )
    ours = nx.MultiGraph()
    ours.add_weighted_edges_from(zip(graph.tails.tolist(), graph.heads.tolist(), graph.cost, strict=True))
    found, expected = (nx.single_source_dijkstra_path_length(*each) for each in ((ours, 0), (noded, places[0])))
    assert [found.get(at, -1) for at in range(len(places))] == pytest.approx(
        [expected.get(p, -1) for p in places], abs=0.2
    )


@pytest.mark.parametrize(
    ("suffix", "crs"), [("gpkg", 3857), ("shp", 4326), ("zip", 2263), ("geojson", 4326), ("parquet", 3035)]
)
def test_a_district_is_as_long_in_any_format_and_projection(suffix, crs, district, tmp_path, capsys):
    # The third is in feet, and far from where it is meant for.
    for name, frame in ("roads", ROADS.to_crs(crs)), ("homes", HOMES[["geometry"]]), ("plant", PLANT.to_crs(4326)):
        if suffix == "parquet":
            frame.to_parquet(f"{name}.parquet")
        else:
            frame.to_file(f"{name}.{suffix.replace('zip', 'shp')}")
        with zipfile.ZipFile(f"{name}.zip", "w") as archive:
            for part in "shp", "shx", "dbf", "prj":
                if suffix == "zip":
                    archive.write(f"{name}.{part}", f"folder/{name}.{part}")
    assert (
        main(["solve", f"roads.{suffix}", "--nodes", f"homes.{suffix}", "--root-at", f"plant.{suffix}", "--json"]) == 0
    )
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(district.cost, rel=1e-5)


def test_lengths_are_on_the_ground_even_across_a_country():
    line = shapely.segmentize(LineString([(5, 45), (15, 55)]), 0.1)
    assert ot.Graph.from_lines(layer(line, crs=4326)).length[0] == pytest.approx(
        pyproj.Geod(ellps="WGS84").geometry_length(line), rel=1e-4
    )


def test_a_gap_is_closed_by_the_snap_that_the_warning_names():
    lines = layer(STREET, LineString([(40, 2.5), (40, 50)]), LineString([(0, 90), (9, 90)]))
    with pytest.warns(ot.FileWarning) as warned, pytest.raises(ot.InfeasibleError):
        cost(lines, (0, 0), (40, 50))
    assert re.search(r"3 pieces.* at 40, 2.5, and a snap of 2.51 m", str(warned[0].message))
    assert "feature 2 is nearest to lines apart" in str(warned[1].message)
    assert cost(lines[:2], (0, 0), (40, 50), snap=2.51) == 90


def test_a_wide_snap_does_not_shorten_a_street_of_short_lines():
    assert cost(layer(*(LineString([(x, 0), (x + 1, 0)]) for x in range(50))), (0, 0), (50, 0), snap=5) == 50


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(
    ("column", "mark", "expected"), [("bridge", "yes", 200), ("Tunnel", 1, 200), ("bridge", "F", 100)]
)
def test_a_bridge_joins_only_at_its_ends(split, column, mark, expected):
    over = [(50, -50), (50, 0), (50, 50)]
    bridges = list(map(LineString, itertools.pairwise(over) if split else [over]))
    lines = layer(
        STREET, LineString([(0, 0), (0, -50), (80, -50)]), *bridges, **{column: [None, None, *[mark] * len(bridges)]}
    )
    lines.loc[len(lines), "geometry"] = LineString([(50, 50), (60, 50)])
    assert cost(lines.set_crs(GRID, allow_override=True), (0, 0), (50, 50)) == expected


def test_a_spur_ends_at_a_buildings_wall_and_no_path_passes_through():
    lines = layer(LineString([(0, 0), (100, 0), (100, 30), (0, 30)]))
    graph = ot.Graph.from_lines(lines, layer(Point(0, 0), box(0, 4, 10, 25), Point(0, 30)))
    assert ot.solve(ot.SteinerTree(graph, 0, [1, 2])).cost == pytest.approx(234)


def test_costs_directions_and_capacities_come_from_columns():
    lines = layer(STREET, LineString([(0, 0), (0, 10), (100, 10), (100, 0)]), euros=[500, 240], oneway=["yes", "no"])
    ends = (60, -1), (20, 0)
    assert cost(lines, *ends) == 41
    assert cost(lines, *ends, cost="euros", spur_cost=7) == 207
    assert cost(lines, *ends, cost_per_metre=lambda frame: frame.euros / 100) == 201
    assert cost(lines, *ends, oneway="oneway") == 181
    homes = layer(Point(100, 0), demand=[5])
    assert ot.solve(ot.read(lines.assign(capacity=[4, None]), nodes=homes, root_at=(0, 0))).cost == pytest.approx(120)
    dug = ot.read(lines, nodes=homes, root_at=(0, 0), spur_cost=1, columns={"cost": "euros"}, cables=[(1, 0)])
    assert ot.solve(dug).cost == pytest.approx(240 + 120)


def test_places_without_another_role_are_terminals():
    homes = layer(Point(10, 0), Point(50, 0), Point(99, 0), name=["=a", "b", "c"], prize=[None, 100, 3])
    result = ot.solve(ot.read(layer(STREET), nodes=[homes, layer(Point(20, 1), name=["d"])], root_at=(0, 0)))
    assert {"b", "c", "d"} & set(result.nodes) == {"b", "d"}
    plants = layer(Point(0, 0), Point(60, 0), root_cost=[1, 5])
    assert ot.solve(ot.read(layer(STREET), nodes=homes[["geometry"]], root_at=plants)).roots == ["root 2"]


def test_a_table_of_longitudes_serves_and_a_root_may_lie_in_the_west(capsys):
    layer(LineString([(-1, 50), (-1, 50.01)]), crs=4326).to_crs(27700).to_file("town.gpkg", layer="roads")
    layer(Point(0, 0)).to_file("town.gpkg", layer="trees")
    pd.DataFrame({"Name": ["mill"], "Lat": [50.01], "Lon": [-1]}).to_excel("homes.xlsx", index=False, startrow=2)
    assert main(["solve", "town.gpkg", "--nodes", "homes.xlsx", "--root-at", "-1,50", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(1112.3, abs=0.1)
    layer(STREET).to_file("town.gpkg", layer="rails")
    with pytest.raises(ValueError, match="pick one of the layers"):
        ot.read("town.gpkg")
    assert ot.Graph.from_lines("town.gpkg:rails").length == pytest.approx([100])


def swapped(frame):
    return frame.set_geometry(frame.geometry.transform(lambda points: points[:, ::-1]))


@pytest.mark.parametrize(
    ("lines", "points", "cause"),
    [
        (layer(STREET, crs=None), None, "no projection"),
        (layer(LineString([(35, 139), (35.1, 139)]), crs=4326), None, "axes are swapped"),
        (swapped(ROADS), None, "axes are swapped"),
        (ROADS, swapped(HOMES.to_crs(4326)), "km from every line: its axes are swapped"),
        (ROADS.set_crs(4326, allow_override=True), None, "it is projected"),
        (layer(STREET), layer(Point(1, 1), None), "feature 2 has no geometry"),
        (layer(STREET), layer(Point(1, 1), Point(0, 90_000)), "feature 2 is 90 km from every line"),
        (layer(Point(0, 0)), None, "no line"),
        (layer(LineString([(0, 0), (np.inf, 0)])), None, "not a number"),
        (layer(LineString([(0, 0), (0, 0)])), None, "no line has a length"),
        (layer(), None, "no feature"),
        (ROADS, pd.concat([HOMES, HOMES]), "none may repeat"),
    ],
)
def test_a_bad_layer_is_named(lines, points, cause):
    with pytest.raises(ValueError, match=cause):
        ot.Graph.from_lines(lines, points)


@pytest.mark.parametrize(
    ("lines", "points", "cause"),
    [
        (layer(STREET, None), None, "feature 2 has no geometry"),
        (layer(STREET, LineString([(0, 0), (0, 0)])), None, "feature 2 is an invalid line"),
        (layer(STREET), layer(Point(0, 800)), "a spur of up to 800 m"),
        (layer(STREET), layer(Polygon([(0, 1), (2, 3), (2, 1), (0, 3)])), "invalid geometry"),
    ],
)
def test_a_doubtful_feature_is_named(lines, points, cause):
    with pytest.warns(ot.FileWarning, match=cause):
        ot.Graph.from_lines(lines, points)


def test_an_attribute_that_cannot_count_is_named():
    for lines, plant in (layer(STREET, prize=[1]), (0, 0)), (layer(STREET), layer(Point(0, 0), Capacity=[5])):
        with pytest.warns(ot.FileWarning, match="is left out, but may be meant to count"):
            ot.read(lines, nodes=layer(Point(9, 0)), root_at=plant)


def test_flags_for_maps_are_refused_elsewhere(tmp_path):
    assert ot.Graph.from_lines(layer(STREET, crs=None), crs=GRID).length == pytest.approx([100])
    (tmp_path / "a.csv").write_text("source,target,cost\na,b,1\n")
    for keywords in {"snap": 1}, {"root_at": (0, 0)}, {"nodes": HOMES}:
        with pytest.raises(ValueError, match="needs a layer"):
            ot.read("a.csv", **keywords)


def test_a_corridor_goes_round_barriers_to_the_edge_of_a_patch():
    path = raster([[1, -1, 1, 9], [1, -1, 1, 9], [3, 1, 1, 9]])
    result = ot.solve(ot.read(path, nodes=layer(box(16, -14, 34, 4)), root_at=(0, 0)))
    assert result.cost == pytest.approx(10 + 2 * 200**0.5)
    assert result.to_geopandas().crs == pyproj.CRS(GRID)
    for place, cause in ((10, 0), "no data"), ((500, 0), "lies outside"):
        with pytest.raises(ValueError, match=cause):
            ot.read(path, nodes=layer(Point(place)), root_at=layer(Point(0, 0)))
    with pytest.raises(ot.InfeasibleError):
        ot.solve(ot.read(raster([[1, -1], [-1, 1]]), nodes=layer(Point(10, -10)), root_at=(0, 0)))


def test_the_tree_comes_back_in_the_inputs_projection_with_its_attributes(district):
    arcs = district.to_geopandas()
    assert arcs.crs == ROADS.crs
    assert arcs.length.to_numpy() == pytest.approx(arcs["length"], rel=1e-3)
    streets = arcs.dropna().merge(ROADS, on="name")
    assert len(streets) == len(arcs) - len(HOMES) - 1
    assert shapely.within(streets.geometry_x, shapely.buffer(streets.geometry_y, 0.05)).all()
    places = district.to_geopandas(nodes=True).set_index("node").geometry
    assert list(shapely.get_point(arcs.geometry, 0)) == list(places[arcs.source])
    district.save("tree.geojson")
    assert gpd.read_file("tree.geojson").total_bounds == pytest.approx(arcs.to_crs(4326).total_bounds)


def test_a_sensing_radius_is_in_metres_on_the_ground():
    lines, homes = layer(STREET).to_crs(3857), layer(Point(0, 0), Point(90, 0), prize=[1, 2])
    assert ot.solve(ot.read(lines, nodes=homes, root_at=layer(Point(0, 0)), budget=0, radius=95)).objective == 3


def test_a_tree_goes_back_into_osmnx():
    import matplotlib.pyplot as plt
    import osmnx as ox

    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from((node, {"x": 9 + node / 1000, "y": 50.0}) for node in range(3))
    bend = LineString([(9.001, 50), (9.0005, 50.001), (9, 50)])
    streets.add_edges_from(
        [(1, 0, 7, {"length": 230.0, "geometry": bend, "osmid": [4, 5]}), (1, 2, 0, {"length": 70.0, "osmid": 6})]
    )
    result = ot.solve(ot.SteinerTree(ot.Graph.from_networkx(streets, directed=False), 0, [2]))
    tree = result.to_networkx(multigraph=True)
    assert ox.graph_to_gdfs(tree, nodes=False).geometry[0, 1, 7] == bend.reverse()
    plt.switch_backend("agg")
    plt.close(ox.plot_graph(tree, show=False)[0])
    ox.save_graphml(tree, "tree.graphml")
    assert list(ox.load_graphml("tree.graphml").edges(data="osmid")) == [(0, 1, [4, 5]), (1, 2, 6)]
    ox.save_graph_geopackage(tree, "theirs.gpkg")
    result.save("ours.gpkg")
    assert len(gpd.read_file("theirs.gpkg", layer="edges")) == len(gpd.read_file("ours.gpkg", layer="arcs")) == 2
