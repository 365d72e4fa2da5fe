"""Each guess about a file is recorded and can be overruled, and a role means the same in every kind of file."""

import warnings
from pathlib import Path

import networkx as nx
import pytest
from shapely import LineString, Point, box
from town import GRID, STREET, best, book, layer, printed, raster, saved, solved, text

import orientree as ot
from orientree._cli import main

pytestmark = pytest.mark.usefixtures("_in_a_folder")
ENDS = {"root": "p", "terminals": ["r"]}
ORIGIN = {"root_at": (0, 0)}


def path():
    return text("path.csv", "from,to,length\np,q,1\nq,r,1\n")


def test_the_record_has_each_guess_with_its_flag(capsys):
    text("a.csv", "A survey\nfrom;to;Cost (EUR);note\np;q;1,5;\nq;r;2;old\nTotal;;3,5;\n")
    found = printed(capsys, "inspect", "a.csv", "--nodes", text("n.csv", "id,prize\nr,9\nz,1\n"), "--time-limit", 1)
    notes = {(note["file"], note["topic"], note["text"], note["flag"].split(" ")[0]) for note in found["notes"]}
    assert notes >= {
        ("a.csv", "header", "line 2", "--header"),
        ("a.csv", "separator", "';'", "--separator"),
        ("a.csv", "decimal", "',', as 1,5 shows", "--decimal"),
        ("a.csv", "column", "'Cost (EUR)' is the cost, in EUR", "--column"),
        ("a.csv", "left out", "column 'note'", "--column"),
        ("a.csv", "warning", "line 5: this row is taken for totals, and left out; --keep-rows keeps it", ""),
        ("a.csv", "problem", "prize-collecting, by the prize", "--problem"),
        ("a.csv", "root", "none is given, so the solver chooses one", "--root"),
        ("n.csv", "joined", "1 of 2 rows name a node", ""),
    }


def test_the_record_so_far_comes_with_an_error(capsys):
    assert main(["inspect", text("a.csv", "from|to|cost\np|q|dear\n")]) == 2
    out, err = capsys.readouterr()
    assert ("separator   '|'" in out, "must be a number" in err) == (True, True)


@pytest.mark.parametrize("suffix", ["html", "png"])
def test_doubtful_spots_are_drawn(suffix):
    lines = layer(LineString([(0, 0), (900, 0)]), LineString([(50, 30), (55, 30)]))
    found = ot.inspect_input(lines, nodes=layer(Point(52, 20), name=["<b>"]), **ORIGIN)
    spots = {(round(spot["x"]), round(spot["y"]), spot["cause"]) for spot in found.to_dict()["spots"]}
    assert spots == {(50, 30, "a piece of 5 m, apart"), (52, 20, "<b>: joined past a stray fragment")}
    found.save(f"read.{suffix}")
    assert (b"\\u003cb>: joined past" if suffix == "html" else b"\x89PNG") in Path(f"read.{suffix}").read_bytes()


@pytest.mark.parametrize(
    ("content", "flags", "objective"),
    [
        ("from,to,cost\nfrom,to,price\np,r,4\n", "--header 2", 4),
        ("p,x,r,7,4\n", "--header 0 --column target=3 --column cost=5", 4),
        ("from:to:cost\np:r:4\n", "--separator :", 4),
        ("from,to,cost\np,total,2\np,q,2\ntotal,total,4\ntotal,r,2\n", "--keep-rows", 4),
        ("from,to,length,cost (EUR/m)\np,r,2,4\n", "--unit cost=", 4),
        ("from,to,length,cost\np,r,500,8\n", "--unit cost=EUR/km --unit length=m", 4),
        ('from,to,cost\np,r,"4,000"\n', "--decimal a.csv=,", 4),
    ],
)
def test_a_flag_overrules_a_guess(content, flags, objective, capsys):
    words = ["solve", text("a.csv", content), "--root", "p", "--terminals", "r", *flags.split()]
    assert printed(capsys, *words)["objective"] == objective
    assert not capsys.readouterr().err


def test_each_file_may_have_its_own_setting():
    edges, nodes = text("a.csv", 'u,v,cost\np,r,"1,000"\n'), text("n.csv", "r;1,500\n")
    options = {"decimal": {None: ".", nodes: ","}, "header": {nodes: 0}, "columns": {"prize": "2"}}
    assert best(edges, nodes=nodes, root="p", **options) == 1.5


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("id,x,y\n1,10,0\n2,20,0\n3,90,0\n", ["1", "2", "3"]),
        ("name,x,y\nA,10,1\nB,20,1\nTotal Fitness,30,1\n", ["A", "B", "Total Fitness"]),
        ("name,x,y\nA,10,1\nTotal,20,1\n", ["A", "Total"]),
        ("x,y\n10,1\n20,1\n30,2\n", ["point 1", "point 2", "point 3"]),
    ],
)
def test_a_place_is_no_total_on_one_sign(table, names):
    assert ot.read(layer(STREET), nodes=text("p.csv", table), **ORIGIN).terminals == names


def test_a_total_goes_and_the_largest_cable_stays():
    cables = text("c.csv", "name,fixed,per_unit\nthin,1,10\nmiddle,2,5\nthick,3,1\n")
    with pytest.warns(ot.FileWarning, match="line 3: this row is taken for totals"):
        assert (
            best(layer(STREET), nodes=text("p.csv", "name,x,y,demand\nA,9,0,5\nSum,,,5\n"), cables=cables, **ORIGIN)
            == 72
        )


@pytest.mark.parametrize(
    "rows", ["A\tDST\t1\tU\nSRC\tDST\t1\tU\n", "SRC\tDST\t1\tU\nA\tDST\t1\tU\n", "DST\tA\nSRC\tDST\n"]
)
def test_nodes_may_be_named_like_headings(rows):
    with pytest.warns(ot.FileWarning, match="no header|every arc costs 1"):
        assert best(text("a.txt", rows), root="SRC", terminals=["A"]) == 2


@pytest.mark.parametrize(
    ("heading", "price"), [("cost (EUR/m)", 9), ("Price [€ per km]", 9000), ("cost_eur_per_ft", 2.7432)]
)
def test_a_price_may_be_for_a_length(heading, price):
    assert best(layer(STREET, **{heading: [price]}), root="j1", terminals=["j2"]) == 900
    assert best(text("a.csv", f"from,to,length (km),{heading}\np,r,0.1,{price}\n"), **ENDS) == 900
    cables = text("c.csv", f"name,{heading}\nthin,{price}\n")
    assert best(layer(STREET), nodes=layer(Point(100, 0)), cables=cables, **ORIGIN) == 900


def test_numbers_that_are_compared_get_one_unit():
    cables = text("c.csv", "name,cost,capacity\n-,EUR/m,MW\nthin,1,0.1\nthick,5,1\n")
    homes, plants = layer(Point(100, 0), **{"demand (kW)": [80]}), layer(Point(0, 0), **{"root cost (kEUR)": [2]})
    with pytest.warns(ot.FileWarning, match="taken for units"):
        assert best(layer(STREET), nodes=homes, root_at=plants, cables=cables) == 2100
    with pytest.warns(ot.FileWarning, match="the deadline is in min, but is compared with numbers in m"):
        ot.read(layer(STREET), nodes=layer(Point(9, 0), **{"deadline (min)": [10]}), **ORIGIN)


def rows(path, content):
    return text(path, content.replace("|", "\n"))


@pytest.mark.parametrize(
    ("edges", "nodes", "objective"),
    [
        ("from,to,cost (EUR),reverse_cost (kEUR)|q,p,100,2", "node,terminal|q,yes", 2000),
        ("from,to,cost (kEUR),prize (EUR)|p,q,1,500", "node,prize (EUR)|q,1", 0.5),
        ("from,to,cost (1000 EUR)|p,q,1", "node,prize (EUR)|q,500", 0.5),
        ("from,to,cost,time (minutes)|p,q,1,90|p,q,2,30", "node,terminal,deadline (hours)|q,yes,1", 2),
        ("from,to,cost,capacity (kWh/a)|p,q,1,1000|p,q,2,6000", "node,demand (MWh/a)|q,5", 2),
        ("from,to,length_m,cost (EUR/km)|p,q,2000,100", "node,terminal|q,yes", 200),
    ],
)
def test_every_column_of_money_time_or_flow_is_converted(edges, nodes, objective):
    assert best(rows("e.csv", edges), nodes=rows("n.csv", nodes), root="p") == objective


@pytest.mark.parametrize(("unit", "objective"), [("EUR/m", 7), ("EUR/kW/m", 6001)])
def test_a_cables_price_for_its_flow_is_converted(unit, objective):
    edges, nodes = rows("e.csv", "from,to,length (m)|p,q,1000"), rows("n.csv", "node,demand (MW)|q,3")
    cables = rows("c.csv", f"name,fixed (kEUR/km),per_unit ({unit})|t,1,2")
    assert best(edges, nodes=nodes, cables=cables, root="p") == objective


@pytest.mark.parametrize(
    ("edges", "nodes", "cause"),
    [
        ("from,to,cost,capacity (l/s)|p,q,1,1000", "node,demand (m3/s)|q,5", "not converted"),
        ("from,to,cost (TEUR)|p,q,1", "node,prize (EUR)|q,500", "not converted"),
        ("from,to,cost|p,q,$100", "node,prize|q,500 €", "not converted"),
        ("from\tto\tcost|p\tq\t1.200|q\tr\t950", "node,prize|q,5", "1.200 is taken to have a decimal point"),
    ],
)
def test_numbers_that_may_be_on_another_scale_are_named(edges, nodes, cause):
    with pytest.warns(UserWarning, match=cause):
        ot.read(rows("e.csv", edges), nodes=rows("n.csv", nodes), root="p")


def test_merged_headings_may_stand_over_a_row_of_units():
    def merge(sheet):
        sheet.merge_range("A1:A2", "from")
        sheet.merge_range("B1:B2", "to")

    table = book([["from", "to", "length", "cost"], [None, None, "km", "EUR/m"], ["p", "r", 10, 3]], finish=merge)
    with pytest.warns(UserWarning, match="taken for units|merged"):
        assert best(table, **ENDS) == 30_000


def test_a_layer_of_blanks_beside_one_of_demands_asks_for_nothing():
    homes = [layer(Point(10, 10), demand=[1]), layer(Point(90, 10), demand=[float("nan")])]
    assert solved(layer(STREET), nodes=homes, **ORIGIN).cost == pytest.approx(20)


def test_an_id_that_two_layers_share_is_named():
    homes = [layer(Point(10, 10), id=[2]), layer(Point(90, 10), id=[2]), rows("n.csv", "id,prize|2,50")]
    with pytest.warns(UserWarning, match="another layer has too|not understood") as said:
        ot.read(layer(STREET), nodes=homes, **ORIGIN)
    assert "another layer has too" in str(said[0].message)


def test_on_a_raster_a_limit_on_a_places_children_leaves_its_cell_open():
    places = layer(Point(50, 0), Point(100, 0), max_children=[0, None])
    assert best(raster([[1] * 11]), nodes=places, **ORIGIN) == 100


@pytest.mark.parametrize(("cost", "objective"), [(1000, 101), (5, 25)])
def test_on_a_raster_a_candidate_area_is_crossed_for_nothing_only_if_it_is_chosen(cost, objective):
    sites = layer(Point(0, 0), box(16, -4, 84, 4), root_cost=[1, cost])
    assert best(raster([[1] * 11]), nodes=layer(Point(100, 0)), root_at=sites) == objective


def test_a_confidence_is_no_cost():
    links = text("links.txt", "a b combined_score\np q 999\nq r 999\np r 150\n")
    ends = {"source": "a", "target": "b"}
    assert solved(links, columns=ends, **ENDS).nodes == ["p", "q", "r"]
    with pytest.warns(ot.FileWarning, match="favours the least trusted"):
        ot.read(links, columns=ends | {"cost": "combined_score"}, **ENDS)
    assert best(links, columns=ends | {"cost": ""}, **ENDS) == 1


@pytest.mark.parametrize("heading", ["capex_2030", "supply_kw"])
def test_a_column_that_looks_as_if_it_counts_is_named(heading):
    for network in text("a.csv", f"u,v,cost,{heading}\nj1,j2,1,1\n"), layer(STREET, **{heading: [1]}):
        with pytest.warns(ot.FileWarning, match=f"'{heading}' is left out"):
            ot.read(network, root="j1", terminals=["j2"])


@pytest.mark.parametrize(
    ("role", "options"), [("demand", {"cables": [(1, 0)]}), ("prize", {}), ("demand", {"problem": "steiner"})]
)
@pytest.mark.parametrize("nothing", [None, 0])
@pytest.mark.filterwarnings("ignore:.*does not use the demand")
def test_a_blank_is_none_on_a_map(role, options, nothing):
    homes = layer(Point(10, 1), Point(90, 1), **{role: [50, nothing]})
    assert best(layer(STREET), nodes=homes, **ORIGIN, **options) == 11


def test_a_candidate_that_is_not_chosen_is_no_customer():
    farm = text("farm.csv", "name,x,y,root_cost\nS1,0,0,100\nS2,9000,0,100\nT1,1000,0,\nT2,2000,0,\n")
    assert best(farm, cables=[ot.Cable(1, 0, capacity=3)]) == best(farm) == 2100
    with pytest.warns(ot.FileWarning, match="every node is one, but for the candidates"):
        assert best(path(), root=ot.ChooseRoots(["p", "r"]), directed=False) == 1


def test_a_named_column_is_found_in_whichever_table_has_it():
    plants, homes = layer(Point(0, 0), Point(100, 0), capex=[500, 2]), layer(Point(10, 0))
    assert best(layer(STREET), nodes=homes, root_at=plants, columns={"root_cost": "capex"}) == 92
    with pytest.raises(ValueError, match="there is no column 'opex'"):
        ot.read(layer(STREET), nodes=homes, root_at=plants, columns={"root_cost": "opex"})


def test_a_heading_that_a_shapefile_cut_short_still_counts():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plants = saved(layer(Point(0, 0), Point(100, 0), opening_cost=[500, 2]), "plants.shp")
    with pytest.warns(ot.FileWarning, match="'opening_co' is taken for the root cost"):
        assert best(layer(STREET), nodes=layer(Point(10, 0)), root_at=plants) == 92
    assert best(layer(STREET), nodes=layer(Point(10, 0)), root_at=plants, columns={"root_cost": "opening_cost"}) == 92


def test_repeated_flags_add(capsys):
    saved(layer(STREET), "street.gpkg")
    saved(layer(Point(10, 0), Point(50, 0), id=[1, 2], name=["a", "b"]), "homes.gpkg")
    flags = ["--nodes", "homes.gpkg", "--nodes", text("shops.csv", "name,x,y\nc,80,0\n")]
    flags += ["--nodes", text("loads.csv", "name,demand\na,1\nc,3\n"), "--root-at", "0,0", "--root-at", "100,0"]
    flags += ["--cables", text("c.csv", "name,cost,capacity\nthin,1,2\n"), "--cable", "2,0,thick"]
    result = printed(capsys, "solve", "street.gpkg", *flags)
    assert (result["roots"], result["objective"]) == (["root 1", "root 2"], pytest.approx(50))


def test_node_tables_add_and_must_agree():
    one, two = text("one.csv", "node,prize\nq,5\n"), text("two.csv", "id,prize\nr,0.5\n")
    assert best(path(), nodes=[one, two], root="p") == 1.5
    with pytest.raises(ValueError, match=r"two\.csv, line 2: node 'q' has a second, different prize"):
        ot.read(path(), nodes=[one, text("two.csv", "id,prize\nq,6\n")], root="p")


def test_the_best_subgraph_may_be_a_node_without_edges():
    scores = text("scores.csv", "node,score\nlone,9\np,1\nq,-3\n")
    with pytest.warns(ot.FileWarning, match="'lone' is on no edge"):
        assert solved(path(), nodes=scores, problem="connected-subgraph", directed=False).nodes == ["lone"]


def test_places_that_share_a_name_are_told_apart():
    with pytest.warns(ot.FileWarning, match="several places are called 'Hill'"):
        assert best(text("v.csv", "name,x,y\nHill,0,0\nFord,30,0\nHill,70,0\nFord,30,0\n"), root="Ford") == 70


def test_a_tables_projection_is_the_one_that_puts_it_on_the_network():
    street, degrees = layer(LineString([(5000, 0), (5100, 0)])), layer(Point(5090, 0)).to_crs(4326).geometry[0]
    for lines in street, street.to_crs(4326):
        for row in f"{degrees.x},{degrees.y}", "5090,0":
            table = text("p.csv", f"x,y\n{row}\n")
            assert best(lines, nodes=table, root_at=(5000, 0), crs=GRID) == 90
            assert best(lines, root="j2", budget=0, radius=11, targets=table, crs=GRID) == 1
    assert best(street, root="j2", budget=0, radius=11, targets=layer(degrees, crs=4326, weight=[4])) == 4


@pytest.mark.parametrize(("crs", "sensed"), [("epsg:4258", 1), ("+proj=longlat +ellps=GRS80", 1), ("EPSG:3857", 3)])
def test_pyproj_tells_whether_coordinates_are_degrees(crs, sensed):
    graph = nx.path_graph(3)
    graph.graph["crs"] = crs
    nx.set_edge_attributes(graph, 717.0, "length")
    nx.set_node_attributes(graph, {node: {"x": 9 + node / 100, "y": 50.0} for node in graph})
    nx.write_graphml(graph, "g.graphml")
    assert best("g.graphml", root=0, budget=1, radius=100) == sensed


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_networkx_may_give_a_function_as_the_weight(kind):
    graph = kind([(0, 2, {"c": 9}), (0, 1, {"c": 1}), (1, 2, {"c": 1}), (0, 3, {}), (3, 2, {})])

    def weight(u, v, data):
        return (data[0] if graph.is_multigraph() else data).get("c")

    assert nx.approximation.steiner_tree(graph, [0, 2], weight=weight, backend="orientree").size("c") == 2
