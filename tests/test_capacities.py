"""Capacities, limits on children and optional customers, outside the brute-force tests."""

import copy
import io
import json
import math
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading import objective, read

import orientree as ot
from orientree._cli import main

#: A root, and three nodes in a row beyond it.
ROW = ot.Graph([0, 1, 2, 0, 0], [1, 2, 3, 2, 3], [1, 1, 1, 2.5, 4], directed=False)
THIN, THICK = ot.Cable(1, 0, "thin", capacity=1), ot.Cable(1.5, 0, "thick", capacity=2)


def test_a_cable_is_still_a_tuple_of_three():
    fixed, per_unit, name = THICK
    assert (fixed, per_unit, name, len(THICK), THICK.capacity) == (1.5, 0, "thick", 3, 2)
    assert ot.Cable(1, 2) == (1, 2, None) == ot.Cable._make([1, 2])
    assert ot.Cable(1, 2)._asdict() == {"fixed": 1, "per_unit": 2, "name": None}
    assert ot.Cable(*THICK) != THICK == pickle.loads(pickle.dumps(THICK)) == copy.deepcopy(THICK)
    assert THICK._replace(name="x").capacity == 2
    assert len({THIN, THIN._replace(capacity=5), THIN._replace()}) == 2
    with pytest.raises(AttributeError):
        THIN.capacity = 9


def test_a_result_lists_what_is_laid():
    result = ot.solve(ot.BuyAtBulk(ROW, 0, [1, 2, 3], cables=[THIN, THICK._replace(capacity=2.5)]))
    assert (result.edges, result.flows, result.utilisation) == ([(0, 1), (0, 2), (2, 3)], [1, 2, 1], [1, 0.8, 1])
    assert result.bill_of_materials == [
        {"cable": "thin", "arcs": 2, "length": 2, "cost": 2},
        {"cable": "thick", "arcs": 1, "length": 2.5, "cost": 3.75},
    ]
    assert result.to_dict()["cables"][0] == {"fixed": 1, "per_unit": 0, "name": "thin", "capacity": 1}
    assert [text.get_text() for text in result.plot().get_legend().get_texts()][:2] == ["thin", "thick"]
    assert result.plot(title="$A$", currency="EUR").get_title("left").startswith(f"$A$\nCost {result.cost:g} EUR")
    plt.close("all")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"demands": {1: 1, 3: 2.5}}, "node 3 has demand 2.5, but no cable or arc into it carries more than 2"),
        ({"max_children": {0: 1}}, "total demand is 3, but at the root 1 feeder can carry 2"),
        ({"demands": {1: 1.5, 2: 1.5, 3: 1}, "max_children": {0: 2}}, "no tree within the limits reaches"),
    ],
)
def test_what_does_not_fit_is_infeasible_with_its_figures(arguments, cause):
    with pytest.raises(ot.InfeasibleError, match=cause):
        ot.solve(ot.BuyAtBulk(ROW, 0, **{"demands": [1, 2, 3], "cables": [THIN, THICK]} | arguments))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ot.SteinerTree(ROW, 0, [1], max_children=1.5), "must be whole"),
        (lambda: ot.SteinerTree(ROW, 0, [1], max_children={2: -1}), "non-negative, but is -1 at node 2"),
        (lambda: ot.Graph([0], [1], 1, capacity=[math.nan]), "capacity must be a number"),
        (lambda: ot.BuyAtBulk(ROW, 0, [1], cables=[ot.Cable(1, 0, capacity=-1)]), r"cables\[0\].capacity"),
        (lambda: ot.BuyAtBulk(ROW, 0, [1, 2, 3], cables=[THICK]).evaluate([0, 1, 2]), "carries 3, but its capacity"),
        (lambda: ot.SteinerTree(ROW, 0, [1], max_children=1).evaluate([0, 3]), "node 0 has 2 children"),
        (lambda: ot.solve(ot.BuyAtBulk(ROW, 0, [2, 3], cables=[THIN]), ot.RecursiveGreedy()), "honour capacities"),
        (lambda: ot.solve(ot.SteinerTree(ROW, 0, [3], max_children=1), ot.RecursiveGreedy()), "honour max_children"),
    ],
)
def test_a_fault_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_other_libraries_capacities_are_taken_by_name():
    G = nx.DiGraph([(0, 1, {"amps": 3}), (1, 2, {})])
    assert ot.Graph.from_networkx(G, capacity="amps").capacity.tolist() == [3, math.inf]
    frame = pd.DataFrame({"source": [0], "target": [1], "cost": [1], "amps": [4]})
    assert ot.Graph.from_pandas(frame, capacity="amps").capacity.tolist() == [4]


def test_a_roll_out_is_swept():
    problem = ot.BuyAtBulk(ROW, 0, [1, 2, 3], cables=[THIN, THICK], prizes={1: 2, 2: 5, 3: 1})
    assert (ot.solve(problem).objective, ot.solve(problem).nodes) == (3.5, [0, 1, 2])
    assert ot.sweep(problem, [1, 2.5, 6]).rewards == [2, 7, 8]
    assert ot.sweep(problem, steps=2).rewards[-1] == 8


def test_a_large_farm_gets_a_valid_tree_and_a_fair_bound():
    places = np.random.default_rng(0).random((41, 2))
    tails, heads = np.triu_indices(41, 1)
    farm = ot.Graph(tails, heads, np.linalg.norm(places[tails] - places[heads], axis=1), directed=False)
    cables = [ot.Cable(1, 0, capacity=4), ot.Cable(1.4, 0, capacity=7)]
    result = ot.solve(ot.BuyAtBulk(farm, 0, range(1, 41), cables=cables, max_children=[6] + [1] * 40))
    assert max(result.flows) <= 7
    assert result.gap < 0.1


def test_tntps_capacity_counts_only_when_it_is_named():
    links = "<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ init_node term_node capacity length free_flow_time ;"
    links += "\n1 2 1 5 0 ;\n1 2 9 7 0 ;\n"
    with pytest.warns(ot.FileWarning, match="capacity is left out, as it is for traffic"):
        assert objective(links, "node,demand\n2,3\n") == 5
    assert objective(links, "node,demand\n2,3\n", columns={"capacity": "capacity"}) == 7


def test_places_in_degrees_are_joined_in_metres():
    assert objective("lon,lat\n10,60\n10.02,60\n10,60.01\n", root=1) == pytest.approx(2 * 1112, rel=1e-3)
    with pytest.raises(ValueError, match="out of range"):
        read("lon,lat\n10,160\n10,161\n", root=1)


def test_many_places_get_their_nearest_edges_and_stay_connected():
    rows = [f"{at % 20 + 1000 * (at >= 200)},{at // 20}" for at in range(400)]
    with pytest.warns(ot.FileWarning, match="joined to its 20 nearest"):
        problem = read("x,y\n" + "\n".join(rows), root=ot.ChooseRoots())
    assert problem.graph.num_arcs < 400 * 21
    assert ot.solve(problem).objective == pytest.approx(398 + math.hypot(981, 1))


@pytest.mark.parametrize(
    ("flags", "best"),
    [
        ("--cables cables.csv", 5),
        ("--cable 1,0,thin,capacity=1 --cable 1.5,0,capacity=2", 5),
        ("--cable 1,0,capacity=3 --feeders 1", 3),
        ("--cable 1,0,capacity=1 --budget 3", 2),
        ("--max-children 1", 3),
    ],
)
def test_a_farm_is_solved_from_its_coordinates_alone(flags, best, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("farm.csv").write_text("Farm A\nName;X;Y;Root\nS;0;0;yes\nT1;1;0;\nT2;2;0;\nT3;3;0;\n")
    Path("cables.csv").write_text("Type,Price (EUR/m),Capacity\nthin,1,1\n=thick,1.5,2\n")
    problem = ["farm.csv", *flags.split()]
    assert main(["solve", *problem, "-o", "tree.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == best
    assert main(["check", *problem, "tree.csv"]) == 0
    if best > 2:
        assert main(["check", "farm.csv", "--cable", "1,0,capacity=1", "tree.csv"]) == 1
        assert "but its capacity or largest cable is 1" in capsys.readouterr().err


def test_a_node_table_gives_limits_and_optional_customers():
    edges = "u,v,cost\nr,a,1\nr,b,1\na,b,5\nr,c,9\n"
    nodes = "node,demand,prize,terminal,max_children\nr,,,,1\na,1,,yes,\nb,1,7,,\nc,1,2,,\n"
    assert objective(edges, nodes, root="r", cables=[(1, 0)]) == 8
    with pytest.raises(ValueError, match="line 2: the most children must be a whole number"):
        read(edges, "node,max_children\nr,1.5\n", root="r")


def test_feeders_say_that_they_replace_a_roots_own_limit():
    farm = "name,x,y,root,max_children\nS,0,0,yes,1\nA,1,0,,\nB,-1,0,,\n"
    with pytest.warns(UserWarning, match="root 'S' has its own limit on feeders"):
        assert ot.solve(ot.read(io.StringIO(farm), feeders=2)).objective == 2
    assert ot.solve(ot.read(io.StringIO(farm), feeders=1)).objective == 3


def test_a_leaf_is_blamed_only_if_it_blocks_the_way():
    graph = ot.Graph([0, 1], [1, 2], [1, 1], num_nodes=4)
    with pytest.raises(ot.InfeasibleError, match="through a leaf"):
        ot.solve(ot.SteinerTree(graph, 0, [2], leaves=[1]))
    with pytest.raises(ot.InfeasibleError) as caught:
        ot.solve(ot.SteinerTree(graph, 0, [3], leaves=[2]))
    assert "leaf" not in str(caught.value)


@pytest.mark.parametrize("directed", [True, False])
def test_the_streets_that_are_too_small_are_named(directed):
    tails, heads, capacity = [0, 1, 1, 2, 3, 4, 4], [1, 2, 3, 4, 4, 5, 6], [99, 3, 99, 99, 4, 99, 99]
    graph = ot.Graph(tails, heads, np.ones(7), capacity=capacity, directed=directed, labels=list("rabcdef"))
    with pytest.raises(ot.InfeasibleError, match=r"of 8 lies behind arc .*'b'.*'d'.*, which can carry 7") as caught:
        ot.solve(ot.BuyAtBulk(graph, "r", {"c": 1, "e": 4, "f": 4}, cables=[ot.Cable(1, 0)]))
    assert list(caught.value.nodes) == ["e", "f"]
