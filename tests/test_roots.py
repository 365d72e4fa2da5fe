"""Chosen roots outside the brute-force tests: bad arguments, scoring, files and the command line."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from cases import random_digraph

import orientree as ot
from orientree._cli import main

PATH = ot.Graph([0, 1, 2], [1, 2, 3], [1, 9, 1], length=1, directed=False)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"among": []}, ValueError, "at least one candidate"),
        ({"among": "ab"}, TypeError, "among must be a collection"),
        ({"among": [7]}, ValueError, "7 is not a node"),
        ({"cost": -1}, ValueError, "cost must be non-negative"),
        ({"cost": math.nan}, ValueError, "cost must be a number"),
        ({"cost": {1: -2}}, ValueError, "non-negative, but is -2 at node 1"),
        ({"cost": [1, 2]}, ValueError, "has 2 values"),
        ({"at_most": 0}, ValueError, "at_most must be at least 1"),
        ({"at_most": 1.5}, TypeError, "at_most must be an integer"),
    ],
)
def test_a_bad_choice_is_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        ot.SteinerTree(PATH, ot.ChooseRoots(**arguments), [0])


def test_what_no_choice_can_serve_is_infeasible():
    with pytest.raises(ot.InfeasibleError, match="cheapest root costs 5, which is over the budget of 4"):
        ot.solve(ot.Orienteering(PATH, ot.ChooseRoots(cost=5), 4, [1, 1, 1, 1]))
    apart = ot.Graph([0, 2], [1, 3], 1, directed=False)
    with pytest.raises(ot.InfeasibleError, match="no tree from a root of 4 candidates"):
        ot.solve(ot.GroupSteinerTree(apart, None, [[0, 1], [2, 3]]))
    with pytest.raises(ot.InfeasibleError, match=r"terminal 3 cannot be reached from .* candidate"):
        ot.solve(ot.SteinerTree(apart, ot.ChooseRoots([0, 1], at_most=2), [0, 3]))


def test_a_label_of_none_is_still_a_root():
    graph = ot.Graph([0], [1], 1, labels=[None, "a"])
    assert ot.solve(ot.SteinerTree(graph, None, ["a"])).nodes == [None, "a"]


def test_a_tree_is_scored_from_its_roots():
    problem = ot.SteinerTree(PATH, ot.ChooseRoots([0, 1, 3], cost=[4, 2, 0, 3], at_most=2), [1, 2])
    assert (problem.evaluate([0, 2], roots=[0, 3]), problem.evaluate([0, 2])) == (9, 7)
    for arcs, roots, cause in [
        ([1], [2], "root 2, which is not a candidate"),
        ([2], [0, 1, 3], "has 3 roots, but must have at most 2"),
        ([2], [3, 3], "names a node twice"),
        ([], [], "at least one"),
        ([], None, "give roots="),
    ]:
        with pytest.raises(ValueError, match=cause):
            problem.evaluate(arcs, roots=roots)
    with pytest.raises(ValueError, match="give roots="):
        ot.SteinerTree(PATH, None, [1, 2], deadlines=1).evaluate([1])
    with pytest.raises(ValueError, match="the problem has root 0"):
        ot.SteinerTree(PATH, 0, [1]).evaluate([0], roots=[1])


@pytest.mark.parametrize("deadlines", [None, 9])
def test_a_huge_prize_costs_the_small_ones_no_precision(deadlines):
    result = ot.solve(ot.PrizeCollecting(PATH, None, [1.25, 0, 1e18, 0.5], deadlines=deadlines))
    assert (result.objective, result.status) == (1.75, "optimal")


def test_a_first_tree_has_one_root_at_any_limit():
    graph, _ = random_digraph(300)
    reached = list(nx.descendants(nx.DiGraph(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)), 0))[::9]
    for deadlines in None, 60:
        assert len(ot.solve(ot.SteinerTree(graph, None, reached, deadlines=deadlines), time_limit=0).roots) == 1


def test_sweeps_and_executors_keep_the_roots():
    problem = pickle.loads(pickle.dumps(ot.Orienteering(PATH, ot.ChooseRoots(cost=1, at_most=2), 4, [1, 2, 3, 5])))
    with ThreadPoolExecutor(2) as pool:
        assert ot.sweep(problem, [1, 2, 4], executor=pool).rewards == [5, 8, 11]
        assert ot.solve(problem, executor=pool).objective == 11
    assert ot.sweep(ot.ConnectedSubgraph(PATH, None, [4, -1, 3, 1]), [0, 10, 11]).rewards == [4, 6, 7]


def test_too_many_guesses_are_refused_without_a_time_limit():
    graph, prizes = random_digraph(200)
    problem = ot.Orienteering(graph, ot.ChooseRoots(at_most=3), 5, prizes)
    with pytest.raises(ValueError, match="guesses the roots"):
        ot.solve(problem, ot.RecursiveGreedy(1, repeat=True))
    assert ot.solve(problem, ot.RecursiveGreedy(1, repeat=True), time_limit=0.05).status == "feasible"


def test_data_for_arcs_goes_by_order_ends_or_attribute():
    G = nx.Graph([("a", "b", {"score": 3}), ("b", "c", {}), ("c", "a", {"score": -1})])
    for weights in [3, -1, 0], {("b", "a"): 3, ("a", "c"): -1}, "score":
        assert ot.ConnectedSubgraph(G, None, {}, edge_weights=weights).edge_weights.tolist() == [3, -1, 0]
    for weights, cause in ({("a", "z"): 1}, "not the tail and head"), ({("a", "b"): 1, ("b", "a"): 2}, "two different"):
        with pytest.raises(ValueError, match=cause):
            ot.ConnectedSubgraph(G, None, {}, edge_weights=weights)


def test_only_the_trees_edges_count():
    triangle = ot.Graph([0, 1, 2], [1, 2, 0], 1, directed=False)
    assert ot.solve(ot.ConnectedSubgraph(triangle, None, np.zeros(3), edge_weights=[1, 2, 3])).objective == 5


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("source,target,cost,prize\n007,=b,1,\n=b,c,9,\nc,d,9,\n")

    def with_nodes(table):
        rows = table.splitlines()
        Path("nodes.csv").write_text(
            "\n".join([rows[0] + ",x,y", *(f"{row},{at},0" for at, row in enumerate(rows[1:]))])
        )
        return ["edges.csv", "--nodes", "nodes.csv", "--undirected"]

    return with_nodes


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "geojson"])
@pytest.mark.parametrize(
    ("table", "flags", "roots", "objective"),
    [
        ("node,prize\n007,\n=b,\nc,\nd,5", "", ["d"], 0),
        ("node,prize\n007,5\n=b,-1\nc,\nd,1", "", ["007"], 1),
        ("node,prize,root_cost\n007,5,3\n=b,4,1\nc,,\nd,6,2", "--choose-roots any", ["=b", "d"], 4),
        ("node,terminal,candidate\n007,1,\n=b,,1\nc,,\nd,,1", "--root-cost 2", ["=b"], 3),
        ("node,prize\n007,5\n=b,4\nc,\nd,6", "--candidates =b,d --hop-limit 1", ["=b"], 7),
        ("node,score\n007,-5\n=b,-4\nc,-1\nd,-6", "--problem connected-subgraph --budget 5", ["c"], -1),
    ],
)
def test_chosen_roots_survive_every_format(table, flags, roots, objective, suffix, files, capsys):
    problem = [*files(table), *flags.split()]
    assert main(["solve", *problem, "-o", f"tree.{suffix}", "--json"]) == 0
    solved = json.loads(capsys.readouterr().out)
    assert (solved["roots"], solved["objective"], solved["format_version"]) == (roots, objective, 3)
    assert main(["check", *problem, f"tree.{suffix}"]) == 0
    assert f"objective {objective}" in capsys.readouterr().out
    assert main(["solve", *problem, "--initial", f"tree.{suffix}", "--time-limit", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == objective


def test_check_refuses_roots_that_the_problem_does_not_allow(files, capsys):
    problem = files("node,prize\n007,5\n=b,4\nc,\nd,6")
    assert main(["solve", *problem, "--choose-roots", "2", "-o", "tree.csv"]) == 0
    assert main(["check", *problem, "tree.csv"]) == 1
    assert "has 2 roots, but must have at most 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--budget 3", "line 3: a prize is negative"), ("--root c --choose-roots 2", "cannot go with --choose-roots")],
)
def test_the_command_line_names_what_it_cannot_take(flags, cause, files, capsys):
    assert main(["solve", *files("node,prize\n007,5\n=b,-4"), *flags.split()]) == 2
    assert cause in capsys.readouterr().err


def test_an_edge_lists_prizes_are_collected(files):
    Path("edges.csv").write_text("source,target,cost,prize\na,b,2,5\nb,c,2,1\n")
    assert ot.solve(ot.read("edges.csv", problem="prize-collecting")).objective == 3


def test_a_huge_prize_on_an_arc_leaves_no_rounding_in_the_bound():
    graph = ot.Graph([0, 1, 2, 2, 2, 2], [1, 2, 3, 4, 3, 4], [1.42, 4.3, 0.52, 0, 0.52, 0.58])
    prizes, on_arcs = [2.91, 1e12, 0, 0, 5.51], [2.29, 0, 6.13, 0, 1e12, 3.72]
    for cost in np.arange(12) * 0.37:
        result = ot.solve(ot.PrizeCollecting(graph, ot.ChooseRoots(cost=cost, at_most=2), prizes, edge_prizes=on_arcs))
        assert result.bound <= result.objective
