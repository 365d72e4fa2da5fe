"""The formats that GDAL and networkx read for us, plan files, and what a client is shown."""

import gzip
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
import rasterio.shutil
from shapely import Point, box
from town import GRID, STREET, best, layer, printed, raster, saved, solved, text

import orientree as ot
from orientree import _wording
from orientree._cli import main

pytestmark = pytest.mark.usefixtures("_in_a_folder")
HOMES = layer(Point(30, 2), Point(70, 2), name=["A", "B"])


def placemark(name, shape, points):
    places = " ".join(f"{point.x},{point.y}" for point in layer(*map(Point, points)).to_crs(4326).geometry)
    return f"<Placemark><name>{name}</name><{shape}><coordinates>{places}</coordinates></{shape}></Placemark>"


@pytest.mark.parametrize("name", ["town.kml", "town.kmz"])
def test_kml_is_read_whole_or_by_folder(name):
    folders = {
        "Roads": placemark("High Street", "LineString", STREET.coords),
        "Near": placemark("A", "Point", [(30, 2)]),
        "Far": placemark("B", "Point", [(70, 2)]),
    }
    body = "".join(f"<Folder><name>{folder}</name>{marks}</Folder>" for folder, marks in folders.items())
    text("town.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>')
    with zipfile.ZipFile("town.kmz", "w") as archive:
        archive.write("town.kml", "doc.kml")
    assert best(name, nodes=name, root_at=(9, 50)) == 74
    assert best(f"{name}:Roads", nodes=f"{name}:Near", root_at=(9, 50)) == 32


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_drawing_needs_a_projection_and_has_outlines():
    saved(layer(STREET, box(60, 2, 70, 9).exterior, crs=None, Layer=["roads", "houses"]), "town.dxf")
    with pytest.raises(ValueError, match="no projection"):
        ot.read("town.dxf:roads", root_at=(0, 0))
    for roads, houses in ("town.dxf:roads", "town.dxf:houses"), ("town.dxf", "town.dxf"):
        assert best(roads, nodes=houses, root_at=(0, 0), crs=GRID) == 62


def test_an_extract_gives_its_streets_and_its_buildings():
    corners = [(0, 0), (100, 0), (60, 2), (70, 2), (70, 9), (60, 9), (0, 5), (100, 5)]
    points = layer(*map(Point, corners)).to_crs(4326).geometry
    nodes = "".join(f'<node id="{at}" lon="{p.x:.7f}" lat="{p.y:.7f}"/>' for at, p in enumerate(points, 1))
    ways = {"highway": [1, 2], "building": [3, 4, 5, 6, 3], "waterway": [7, 8]}
    for at, (key, members) in enumerate(ways.items(), 1):
        nodes += f'<way id="{at}">' + "".join(f'<nd ref="{n}"/>' for n in members) + f'<tag k="{key}" v="yes"/></way>'
    house = layer(Point(20, 3)).to_crs(4326).geometry[0]
    nodes = f'<node id="-9" lon="{house.x:.7f}" lat="{house.y:.7f}"><tag k="building" v="house"/></node>{nodes}'
    text("town.osm", f'<?xml version="1.0"?>\n<osm version="0.6">{nodes}</osm>')
    assert best("town.osm", nodes="town.osm", root_at=(9, 50)) == pytest.approx(65, abs=0.05)


def test_streets_and_buildings_share_a_layer():
    both = saved(layer(STREET, box(60, 2, 70, 9)), "both.gpkg")
    assert best(both, nodes=both, root_at=(0, 0)) == 62
    with pytest.warns(ot.FileWarning, match="feature 2 is no line, and is left out"):
        assert best(both, nodes=HOMES, root_at=(0, 0)) == 74


@pytest.mark.parametrize(("name", "driver"), [("a.asc", "AAIGrid"), ("a.img", "HFA"), ("a.vrt", "VRT"), ("a.x", "HFA")])
def test_any_raster_is_read(name, driver):
    rasterio.shutil.copy(raster([[2] * 5]), name, driver=driver)
    assert best(name, nodes=layer(Point(40, 0)), root_at=(0, 0)) == 80


def test_a_virtual_raster_may_name_only_files():
    rasterio.shutil.copy(raster([[2] * 5]), "a.vrt", driver="VRT")
    Path("cost.tif").unlink()
    with pytest.raises(ValueError, match=r"its source 'cost\.tif' is no file here"):
        ot.read("a.vrt")


@pytest.mark.parametrize(
    ("cells", "options", "objective"),
    [
        ([0, 1, 1, 1, 0, 1], {}, 30),
        ([0, 7, 7, 7, 0, 3], {}, 30),
        ([0, 1, 1, 1, 0, 1], {"columns": {"prize": "value"}}, 4),
        ([0, 30, 0, 0, 0, 2.5], {"columns": {"prize": "value"}}, 12.5),
    ],
)
def test_a_raster_of_targets_has_patches_or_prizes(cells, options, objective):
    Path(raster([cells])).rename("targets.tif")
    assert best(raster([[1] * 6]), nodes="targets.tif", root_at=(0, 0), **options) == objective


@pytest.mark.parametrize(("name", "write"), [("a.gml", nx.write_gml), ("a.gexf", nx.write_gexf)])
def test_a_graph_takes_its_lengths_from_its_coordinates(name, write):
    graph = nx.Graph([("a", "b"), ("b", "c")])
    for node, (x, y) in zip("abc", [(0, 0), (3, 4), (3, 6)], strict=True):
        graph.nodes[node].update(x=x, y=y)
    write(graph, name)
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    for file in name, f"{name}.gz":
        with pytest.warns(ot.FileWarning, match="distance between its ends"):
            assert best(file, root="c", terminals=["a"]) == 7
    assert best(name, root="c", terminals=["a"], columns={"cost": ""}) == 2
    text(name, Path(name).read_text()[:-12])
    with pytest.raises(ValueError, match=f"{name}: this cannot be read as G"):
        ot.read(name)


@pytest.mark.filterwarnings("ignore:n.sif. there is no cost column")
def test_sif_has_relations_of_either_kind_and_a_prize_list_needs_no_header():
    links = text("n.sif", "a\tpp\tb\tc d\nc d\tpd\te\nlone\n")
    assert best(links, root="b", terminals=["e"]) == 3
    with pytest.raises(ot.InfeasibleError):
        solved(links, root="e", terminals=["b"])
    with pytest.warns(ot.FileWarning, match="no header"):
        assert best(links, nodes=text("hits.txt", "b\t5\ne\t0.5\n"), root="a") == 1.5


def test_a_table_names_the_places_that_it_lacks():
    with pytest.warns(ot.FileWarning, match="no row is for 1 place of nodes: 'B'"):
        assert (
            best(layer(STREET), nodes=[HOMES, text("d.csv", "name,demand\nA,1\n")], root_at=(0, 0), cables=[(1, 0)])
            == 32
        )


def test_a_plan_stands_for_flags_and_a_result_records_them(capsys):
    Path("job").mkdir()
    saved(layer(STREET), "job/roads.gpkg"), saved(HOMES, "job/homes.gpkg")
    plan = text("job/plan.toml", 'network = "roads.gpkg"\nnodes = "homes.gpkg"\nroot-at = [0, 0]\ncable = ["1,0"]\n')
    assert best(plan) == 74
    assert best(plan, cables=[(2, 0)]) == 148
    result = printed(capsys, "solve", plan, "--cable", "3,0", "--seed", 4, "-o", "tree.csv")
    assert (round(result["objective"]), result["format_version"], result["inputs"]["seed"]) == (222, 3, 4)
    assert [Path(name).name for name in result["inputs"]["sha256"]] == ["roads.gpkg", "homes.gpkg"]
    assert main(["check", plan, "tree.csv", "--cable", "3,0"]) == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('network = "a.csv"\nbudgt = 1', "'budgt' is no flag.*is budget meant"),
        ('network = "a.csv"\nbudget = "1"', "budget: this must be a number"),
        ("budget = 1", "needs the file of its network"),
        ("network = a.csv", "cannot be read as TOML"),
    ],
)
def test_a_bad_plan_is_named(content, cause):
    with pytest.raises(ValueError, match=f"plan.toml: .*{cause}"):
        ot.read(text("plan.toml", content))


def test_the_summary_is_for_a_person():
    cables = [ot.Cable(400, 0, "DN 25", capacity=1), ot.Cable(800, 0, "DN 50")]
    lines = solved(layer(STREET), nodes=HOMES, root_at=(0, 0), cables=cables).summary(currency="EUR").splitlines()
    assert {"Reached 2 of 2 customers", "Length 74 m", "DN 25 44 m 17,600 EUR"} <= {
        " ".join(each.split()) for each in lines
    }


def test_the_summary_names_a_few_sites_that_are_left_out():
    graph = ot.Graph([0, 0], [1, 2], [1, 9], labels=["plant", "school", "farm"])
    result = ot.solve(ot.Orienteering(graph, "plant", 5, {"school": 1, "farm": 1}))
    assert "Left out farm" in {" ".join(line.split()) for line in result.summary().splitlines()}


@pytest.mark.parametrize(
    ("problem", "words"),
    [(ot.SteinerTree, "this one is at most 62% above the best"), (ot.Orienteering, "62% more than this one")],
)
def test_a_gap_is_a_share_of_the_smaller_figure(problem, words):
    posed = problem(ot.Graph([0], [1], [1]), 0, *([[1]] if problem is ot.SteinerTree else [1, [0, 1]]))
    objective, bound = (62, 100) if posed.maximizes else (100, 62)
    result = ot.Result(**vars(ot.solve(posed)) | {"objective": objective, "bound": bound, "status": "feasible"})
    assert words in _wording.Wording.of(posed).proof(result)


def test_a_geopackage_has_a_style_for_its_cables():
    solved(layer(STREET), nodes=HOMES, root_at=(0, 0), cables=[ot.Cable(1, 0, 'a "<b>"')]).save("plan.gpkg")
    with closing(sqlite3.connect("plan.gpkg")) as file:
        ((style,),) = file.execute("SELECT styleQML FROM layer_styles WHERE f_table_name = 'arcs' AND useAsDefault")
    assert ElementTree.fromstring(style).find(".//category").get("value") == 'a "<b>"'


def test_a_base_map_must_be_an_address_of_tiles():
    result = solved(layer(STREET), nodes=HOMES, root_at=(0, 0))
    assert "tile.openstreetmap" not in result.explore(base_map="https://tiles.example/{z}/{x}/{y}.png").html
    with pytest.raises(ValueError, match="base_map must be none, or a web address"):
        result.explore(base_map="javascript:{z}{x}{y}")
