"""What is laid or dug already, trenches, supply and reach, from files and from one solve to the next."""

import math

import pytest
from shapely import LineString, Point
from town import STREET, best, layer, printed, raster, saved, solved, text

import orientree as ot
from orientree._cli import main

pytestmark = pytest.mark.usefixtures("_in_a_folder")
HOMES = layer(Point(30, 2), Point(70, 2), name=["A", "B"], demand=[5, 5])
TOWN = {"nodes": HOMES, "root_at": (0, 0), "cables": [(1, 0)]}
MAIN = LineString([(0, 0), (50, 0)])
EDGES = "from,to,length\nr,a,10\na,b,10\nr,b,15\n"


def lengths(result):
    return {row["work"]: round(row["length"], 2) for row in result.bill_of_materials}


@pytest.mark.parametrize(
    ("capacity", "works"),
    [
        (None, {"new": 24, "reused": 50}),
        (7, {"new": 24, "replaced": 30, "reused": 20}),
        (4, {"new": 24, "replaced": 50}),
    ],
)
def test_an_existing_line_is_free_up_to_its_capacity(capacity, works):
    result = solved(layer(STREET), existing=layer(MAIN, capacity=[capacity]), **TOWN)
    assert lengths(result) == works
    assert result.objective == pytest.approx(74 - works.get("reused", 0), abs=0.01)


def test_an_existing_line_may_leave_the_streets_but_must_be_reached():
    bend, short_cut = layer(LineString([(0, 0), (0, 100), (100, 100), (100, 0)])), layer(STREET)
    assert best(bend, nodes=layer(Point(100, 0)), root_at=(0, 0), existing=short_cut) == 0
    assert best(layer(STREET), existing=layer(LineString([(40, 0), (60, 0)])), **TOWN) == 54
    with pytest.raises(ValueError, match="feature 1 is 900 m from every street"):
        ot.read(layer(STREET), existing=layer(LineString([(0, 900), (9, 900)])), **TOWN)


@pytest.mark.parametrize(("cells", "objective"), [("yes", 10), ("1.5", 20), ("2", 10), ("", 20)])
def test_a_column_says_what_exists(cells, objective):
    edges = text("e.csv", f"from,to,length,existing\nr,a,10,{cells}\na,b,10,\n")
    assert best(edges, root="r", terminals=["a", "b"], cables=[(1, 0)]) == objective


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_a_saved_plan_is_the_next_phases_network_on_a_map(suffix, capsys):
    flags = [saved(layer(STREET), "roads.gpkg"), "--root-at", "0,0", "--cable", "1,0,capacity=6", "--cable", "3,0"]
    printed(capsys, "solve", *flags, "--nodes", saved(HOMES[:1], "first.gpkg"), "-o", f"one.{suffix}")
    flags += ["--nodes", saved(HOMES, "all.gpkg"), "--existing", f"one.{suffix}"]
    second = printed(capsys, "solve", *flags, "-o", "two.xlsx")
    assert second["objective"] == pytest.approx(3 * 30 + 42, abs=0.1)
    assert {"new", "replaced", "reused"} == set(second["work"])
    assert main(["check", *flags, "two.xlsx"]) == 0


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_plan_is_the_next_phases_network_on_a_graph(suffix):
    options = {"root": "r", "cables": [ot.Cable(1, 0, capacity=2)]}
    first = solved(text("e.csv", EDGES), terminals=["a"], **options)
    first.save(f"one.{suffix}")
    assert best("e.csv", terminals=["a", "b"], existing=f"one.{suffix}", **options) == 10
    assert ot.solve(ot.BuyAtBulk(first.as_built(), "r", ["a", "b"], cables=options["cables"])).work == ["reused", "new"]
    with pytest.raises(ValueError, match="line 2: the network has no arc between 'r' and 'c'"):
        ot.read("e.csv", existing=text("old.csv", "from,to\nr,c\n"), terminals=["a"], **options)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_plan_keeps_the_unit_of_its_capacities(suffix):
    options = {"root": "r", "cables": text("pipes.csv", "name,cost,capacity_kW\nS,1,50\nL,2,500\n")}
    solved(text("e.csv", EDGES), nodes=text("a.csv", "node,demand_kW\na,30\n"), **options).save(f"one.{suffix}")
    for demand, objective in (0.04, 0), (0.15, 20):
        nodes = text("b.csv", f"node,demand_MW\na,{demand}\n")
        assert best("e.csv", nodes=nodes, existing=f"one.{suffix}", **options) == objective


def test_the_columns_of_an_existing_layer_count():
    halves = LineString([(0, 0), (30, 0)]), LineString([(30, 0), (50, 0)])
    for columns, reused in ({"existing": ["yes", "no"]}, 30), ({"existing": [7, 7]}, 20), ({"capacity_kW": [7, 7]}, 20):
        assert lengths(solved(layer(STREET), existing=layer(*halves, **columns), **TOWN))["reused"] == reused
    rated = layer(*halves, rating=[7, 7], DN=[25, 25])
    assert best(layer(STREET), existing=rated, columns={"built_capacity": "rating"}, **TOWN) == 54
    with pytest.warns(ot.FileWarning, match="'DN' is no capacity, so each line is free for any flow"):
        ot.read(layer(STREET), existing=rated, **TOWN)
    with pytest.raises(ValueError, match="existing: there is no column 'kW'"):
        ot.read(layer(STREET), existing=layer(MAIN), columns={"built_capacity": "kW"}, **TOWN)


def test_yes_is_any_flow_and_one_under_a_unit_is_a_flow():
    options = {"root": "r", "terminals": ["a", "b"], "cables": [(1, 0)]}
    assert best(text("e.csv", "from,to,length,existing (MW)\nr,a,10,1\na,b,10,0\n"), **options) == 20
    assert best(text("e.csv", "from,to,length,existing\nr,a,10,yes\na,b,10,0.5\nr,b,99,no\n"), **options) == 10
    assert ot.Graph([0, 1], [1, 2], 1, existing=[True, False]).existing.tolist() == [math.inf, 0]


def test_digging_is_paid_beside_the_cable_unless_it_is_done():
    assert best(layer(STREET, cost_per_metre=[3]), spur_cost=0, **TOWN) == 74 + 3 * 70
    assert best(layer(STREET), trench_cost=2, **TOWN) == 3 * 74
    assert best(layer(STREET), trench_cost=2, dug=layer(MAIN), **TOWN) == 3 * 74 - 2 * 50
    assert best(raster([[4] * 5]), nodes=layer(Point(40, 0)), root_at=(0, 0), cables=[(1, 0)]) == 5 * 40
    with pytest.raises(ValueError, match="trench_cost is paid on top of cables"):
        ot.read(layer(STREET), nodes=HOMES, root_at=(0, 0), trench_cost=2)


def test_a_supply_limits_each_root():
    def plants(*supply):
        return TOWN | {"root_at": layer(Point(0, 0), Point(100, 0), name=["west", "east"], supply=supply)}

    assert solved(layer(STREET), **plants(9, 9)).supplied == [5, 5]
    assert solved(layer(STREET), **plants(10, 4)).supplied == [10, 0]
    with pytest.raises(ot.InfeasibleError, match="total demand is 10, but the roots can supply 9"):
        solved(layer(STREET), **plants(5, 4))
    with pytest.raises(ValueError, match=r"supply.*-4"):
        solved(layer(STREET), **plants(10, -4))
    with pytest.raises(ValueError, match="node 'a' is neither a root nor a candidate"):
        ot.BuyAtBulk(ot.Graph([0], [1], [1], labels=["r", "a"]), "r", ["a"], supply={"a": 1})


def test_check_sees_a_supply_and_a_reach(capsys):
    flags = [text("e.csv", EDGES), "--root", "r", "--terminals", "a,b", "--cable", "1,0"]
    assert printed(capsys, "solve", *flags, "-o", "tree.json")["objective"] == 20
    assert printed(capsys, "solve", *flags, "--max-distance", 16)["objective"] == 25
    for limit, cause in ("--max-distance=16", "longer than its deadline"), ("--supply=1", "serves 2, but supplies 1"):
        assert main(["check", *flags, limit, "tree.json"]) == 1
        assert cause in capsys.readouterr().err


def test_the_chosen_roots_are_the_next_tiers_customers(capsys):
    roads, sites = saved(layer(STREET), "roads.gpkg"), layer(Point(30, 0), Point(70, 0), root_cost=[1, 1])
    flags = ["--nodes", saved(HOMES, "homes.gpkg"), "--root-at", saved(sites, "sites.gpkg"), "--choose-roots", "any"]
    assert len(printed(capsys, "solve", roads, *flags, "--cable", "1,0", "-o", "tier.gpkg")["roots"]) == 2
    feeder = printed(capsys, "solve", roads, "--nodes", "tier.gpkg:roots", "--root-at", "0,0", "--cable", "0,1")
    assert feeder["objective"] == pytest.approx(5 * 30 + 5 * 70, abs=0.1)


@pytest.mark.parametrize("scale", [1, 1000])
def test_the_likeliest_path_is_the_cheapest_unless_it_passes_a_hub(scale):
    rows = [("A", "H", 0.9), ("H", "B", 0.9), ("A", "C", 0.8), ("C", "B", 0.8), ("A", "B", 0.1), ("H", "D", 0.5)]
    links = text(
        "links.txt", "protein1 protein2 combined_score\n" + "".join(f"{u} {v} {p * scale:g}\n" for u, v, p in rows)
    )
    ends = {"root": "A", "terminals": ["B"], "directed": False}
    assert solved(links, **ends).cost == pytest.approx(-math.log(0.81))
    assert solved(links, hub_penalty=0.3, **ends).nodes == ["A", "C", "B"]
    with pytest.raises(ValueError, match=r"over the scale of 0\.5"):
        ot.read(links, confidence_scale=0.5, **ends)
